//! The distance tables that one solve has on loan from the [cache](super::cache), and the rule for their memory.
//!
//! **The rule.** The tables on loan and those in the cache together keep within the solve's share of memory. Beyond
//! it, the tables that have been idle for longest are freed first. If that is not enough, a table is freed as soon as a
//! search has finished with it, and is built again when it is next needed.
//!
//! LaCAM reads its tables at every tick, so they count as its own memory until it hands them in.

use std::ops::Deref;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex, OnceLock};
use std::time::Duration;

use rustc_hash::FxHashMap;

use super::cache::{Kept, Key, StepKey, TableCache};
use super::legs::LegTables;
use super::table::{DistanceTable, TableKind};
use crate::control::{Budget, lock};
use crate::model::{Agent, Instance, Vertex};
use crate::space::{Location, Space};
use crate::task::Task;

/// The tables that a solve has taken or made. They go to the cache when this is dropped.
#[derive(Debug)]
pub(crate) struct Loan {
    cache: Arc<TableCache>,
    /// The bytes that the loan and the cache may take together.
    share: usize,
    tables: Mutex<FxHashMap<Key, Arc<DistanceTable>>>,
    /// The sum of the bytes that those tables had when each was last counted.
    bytes: AtomicUsize,
}

/// The tables of one solve's agents. Those of each kind are borrowed when they are first asked for.
pub(crate) struct SolveTables<'a> {
    loan: Arc<Loan>,
    /// Each agent's task, with the goal that it is bound for.
    tasks: Vec<Arc<Task>>,
    /// The same, except that an agent whose goal is chosen ends anywhere.
    open_tasks: Arc<[Arc<Task>]>,
    spaces: &'a [Arc<Space>],
    budget: &'a Budget,
    by_kind: [OnceLock<DistanceTables>; 4],
}

/// The tables of one kind, indexed by agent.
pub(crate) struct DistanceTables {
    pub loan: Arc<Loan>,
    kind: TableKind,
    of_agents: Vec<Arc<LegTables>>,
    /// Each agent's task, in which it ends anywhere if its goal is chosen.
    pub open_tasks: Arc<[Arc<Task>]>,
    /// The tables for agents with other goals than those they are bound for.
    alternatives: Mutex<FxHashMap<AgentAndGoal, Arc<LegTables>>>,
}

type AgentAndGoal = (usize, Option<Vertex>);

impl Loan {
    /// The table for a leg: the one that another leg to its goal has, or the cache's, or an empty one.
    fn table_for(&self, space: &Space, kind: TableKind, ends: [Location; 2]) -> Arc<DistanceTable> {
        let key = Key::of_leg(space, kind, ends);
        let borrow = || match self.cache.take(key) {
            Some(Kept::Distances(table)) => {
                self.bytes.fetch_add(table.counted_bytes(), Relaxed);
                table
            }
            _ => Arc::new(DistanceTable::new(kind, ends)),
        };
        lock(&self.tables).entry(key).or_insert_with(borrow).clone()
    }

    fn legs_of(&self, kind: TableKind, task: Arc<Task>, space: &Space, budget: &Budget) -> Arc<LegTables> {
        Arc::new(LegTables::new(kind, task, space, budget, |kind, ends| self.table_for(space, kind, ends)))
    }

    /// Takes one of LaCAM's tables out of the cache, if it is there.
    pub(crate) fn take_steps(&self, key: StepKey) -> Option<Arc<[u16]>> {
        match self.cache.take(Key::Steps(key))? {
            Kept::Steps(steps) => Some(steps),
            Kept::Distances(_) => None,
        }
    }

    /// Hands one of LaCAM's tables in to the cache.
    pub(crate) fn keep_steps(&self, key: StepKey, steps: Arc<[u16]>) {
        self.cache.put(Key::Steps(key), Kept::Steps(steps));
        self.make_room();
    }

    /// Frees idle tables as far as the share demands.
    fn make_room(&self) {
        self.cache.shrink_to(self.share.saturating_sub(self.bytes.load(Relaxed)));
    }
}

impl Drop for Loan {
    fn drop(&mut self) {
        for (key, table) in lock(&self.tables).drain() {
            if table.recount(&self.bytes) > 0 {
                self.cache.put(key, Kept::Distances(table));
            }
        }
        self.cache.shrink_to(self.share);
    }
}

impl<'a> SolveTables<'a> {
    /// The tables for the agents of an instance. `spaces` holds each agent's space, and `cache` is that of their map.
    pub(crate) fn new(
        cache: Arc<TableCache>,
        instance: &Instance,
        spaces: &'a [Arc<Space>],
        budget: &'a Budget,
    ) -> Self {
        let loan =
            Loan { cache, share: budget.memory.tables, tables: Mutex::default(), bytes: AtomicUsize::new(0) };
        loan.make_room();
        let task =
            |(agent, space): (&Agent, &Arc<Space>)| Arc::new(Task::new(agent, agent.fixed_goal(), space));
        let tasks: Vec<_> = instance.agents().iter().zip(spaces).map(task).collect();
        let open_tasks = tasks[..].into();
        Self { loan: Arc::new(loan), tasks, open_tasks, spaces, budget, by_kind: Default::default() }
    }

    /// The tables for the same agents if some are bound for these goals. They share this loan.
    pub(crate) fn with_goals(
        &self,
        instance: &Instance,
        goals: impl Iterator<Item = (usize, Option<Vertex>)>,
    ) -> Self {
        let mut tasks = self.tasks.clone();
        for (agent, goal) in goals {
            let goal = goal.map(|vertex| instance.map().place(vertex));
            tasks[agent] = Arc::new(Task::new(&instance.agents()[agent], goal, &self.spaces[agent]));
        }
        let (loan, open_tasks) = (self.loan.clone(), self.open_tasks.clone());
        Self { loan, tasks, open_tasks, by_kind: Default::default(), ..*self }
    }

    pub(crate) fn of_kind(&self, kind: TableKind) -> &DistanceTables {
        let tables = |(task, space): (&Arc<Task>, &Arc<Space>)| {
            self.loan.legs_of(kind, task.clone(), space, self.budget)
        };
        self.by_kind[kind as usize].get_or_init(|| DistanceTables {
            loan: self.loan.clone(),
            kind,
            of_agents: self.tasks.iter().zip(self.spaces).map(tables).collect(),
            open_tasks: self.open_tasks.clone(),
            alternatives: Mutex::default(),
        })
    }

    /// Ends the loan, and returns the time that this solve has spent on the tables, summed over threads.
    pub(crate) fn hand_back(self) -> Duration {
        lock(&self.loan.tables).values().map(|table| table.take_time()).sum()
    }
}

impl DistanceTables {
    /// The tables of the agent at `index` if it ends on this goal, or anywhere.
    pub(crate) fn to_goal(
        &self,
        (index, agent): (usize, &Agent),
        goal: Option<Vertex>,
        space: &Space,
        budget: &Budget,
    ) -> Arc<LegTables> {
        if self.of_agents[index].task.destination() == goal {
            return self.of_agents[index].clone();
        }
        let make = || {
            let task = Task::new(agent, goal.map(|vertex| space.map().place(vertex)), space);
            self.loan.legs_of(self.kind, Arc::new(task), space, budget)
        };
        lock(&self.alternatives).entry((index, goal)).or_insert_with(make).clone()
    }

    /// Applies the rule for memory once a search has finished with an agent's tables. They are kept, whatever their
    /// size, if no others take any memory.
    pub(crate) fn trim(&self, used: &LegTables) {
        let loan = &*self.loan;
        let tables = || used.legs.iter().map(|leg| &leg.table);
        let own: usize = tables().map(|table| table.recount(&loan.bytes)).sum();
        loan.make_room();
        if loan.bytes.load(Relaxed) > loan.share.max(own) {
            for table in tables() {
                table.forget();
                table.recount(&loan.bytes);
            }
        }
    }
}

impl Deref for DistanceTables {
    type Target = [Arc<LegTables>];

    fn deref(&self) -> &[Arc<LegTables>] {
        &self.of_agents
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::control::Memory;
    use crate::model::{Grid, Map, Moves};
    use crate::testing::space;

    /// Measures some trips with a share of so many bytes. Returns the tables, and which of them were filled before.
    fn measure(
        cache: &Arc<TableCache>,
        trips: &[[[i64; 2]; 2]],
        share: usize,
    ) -> (Vec<*const DistanceTable>, Vec<bool>) {
        let map = Map::from(Grid::from_fn(40, 40, |x, y| x == 20 && y > 3).unwrap());
        let agents = trips.iter().map(|&[start, goal]| Agent::new(start, goal).leaves(true)).collect();
        let instance = Instance::new(map.clone(), agents, Vec::new()).unwrap();
        let space = Arc::new(space(&map, 0.5, Moves::Eight));
        let spaces = vec![space; trips.len()];
        let budget = Budget::new(None, Default::default(), Memory { tables: share, ..Memory::default() });
        let tables = SolveTables::new(cache.clone(), &instance, &spaces, &budget);
        let exact = tables.of_kind(TableKind::Exact);
        let measure = |agent: usize| {
            let table = &exact[agent].last().table;
            let was_filled = table.counted_bytes() > 0;
            let alone = LegTables::scratch(TableKind::Exact, exact[agent].task.clone(), &spaces[0], &budget);
            let [shared, own] =
                [&*exact[agent], &alone].map(|legs| legs.distance(&spaces[0], &budget).unwrap());
            assert!((shared - own).abs() < 1e-9, "{shared} against {own}");
            exact.trim(&exact[agent]);
            (Arc::as_ptr(table), was_filled)
        };
        (0..trips.len()).map(measure).unzip()
    }

    const STATION: [i64; 2] = [39, 39];

    #[test]
    fn all_trips_to_a_goal_share_its_table_in_this_solve_and_the_next() {
        let cache = Arc::default();
        let (tables, were_filled) =
            measure(&cache, &[[[0, 39], STATION], [[30, 0], STATION], [[0, 0], [5, 5]]], 1 << 20);
        assert!(tables[0] == tables[1] && tables[0] != tables[2]);
        assert_eq!(were_filled, [false, true, false]);
        assert_eq!(measure(&cache, &[[[7, 7], STATION], [[0, 0], [6, 6]]], 1 << 20).1, [true, false]);
    }

    #[test]
    fn the_tables_that_have_been_idle_for_longest_make_room_first() {
        // A table takes 12 bytes for each of 1,600 vertices and a little more, so two fit.
        let (cache, share) = (Arc::default(), 50_000);
        let was_kept = |x: i64| measure(&cache, &[[[0, 0], [x, 1]]], share).1[0];
        assert_eq!([1, 2, 1, 3, 1, 2].map(was_kept), [false, false, true, false, true, false]);
        measure(&cache, &[[[0, 0], [9, 9]]], 25_000);
        assert!(!was_kept(2));
    }
}
