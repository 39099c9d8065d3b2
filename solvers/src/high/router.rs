//! The agents of one solve, and the calls to the low level on their behalf.

use std::borrow::Cow;
use std::ops::{Deref, Range};
use std::sync::{Arc, Mutex, OnceLock};

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::Pool;
use super::goals::GoalChoice;
use crate::control::{Budget, Stopped, lock};
use crate::geometry::tolerance::OBSTACLE_HANDOVER;
use crate::hazards::{Hazards, ReservationTable};
use crate::heuristic::{DistanceTables, LegTables};
use crate::low::{Counters, Outcome, Query};
use crate::model::{Agent, AgentRef, Instance, Itinerary, Path, Vertex};
use crate::options::Options;
use crate::space::Space;
use crate::task::Task;

/// What all parts of one solve share.
#[derive(Clone, Copy)]
pub(crate) struct Context<'a> {
    pub instance: &'a Instance,
    pub options: &'a Options,
    pub budget: &'a Budget,
    pub obstacles: &'a ReservationTable,
    /// One for each agent.
    pub spaces: &'a [Arc<Space>],
    pub effort: &'a Mutex<Effort>,
    /// There is none unless some agent has a list of goals.
    pub choice: Option<&'a GoalChoice>,
}

/// An agent with the goal on which it is to end. Without one, it may end anywhere.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Errand {
    pub agent: usize,
    pub goal: Option<Vertex>,
}

/// The calls to the low level so far, and what they have counted.
#[derive(Clone, Copy, Default)]
pub(crate) struct Effort {
    pub searches: u64,
    pub counters: Counters,
}

/// What one call to the low level has given.
pub(crate) struct Searched {
    /// `None` if the low level found no path below the cost limit.
    pub path: Option<Path>,
    pub iterations: u64,
}

/// Finds paths for the agents of a solve, with one low level and one heuristic. It is the only way from the high levels to the low level.
pub(crate) struct Router<'a> {
    context: Context<'a>,
    /// The heuristic: the distance tables of each agent.
    pub tables: &'a DistanceTables,
    /// Whether the low level is exact for every agent.
    pub exact: bool,
    pool: &'a Pool,
    /// Each agent's solo path, once it has been planned.
    solos: Vec<OnceLock<Option<Path>>>,
    /// The same for other goals than those that the agents are bound for.
    other_solos: Mutex<FxHashMap<Errand, Option<Path>>>,
    /// The [heuristic bounds](Self::heuristic_bounds), once they are known.
    bounds: OnceLock<Vec<f64>>,
}

impl<'a> Deref for Router<'a> {
    type Target = Context<'a>;

    fn deref(&self) -> &Context<'a> {
        &self.context
    }
}

impl<'a> Router<'a> {
    pub(crate) fn new(context: Context<'a>, pool: &'a Pool, tables: &'a DistanceTables) -> Self {
        let exact = pool.is_exact(context.spaces);
        let solos = vec![OnceLock::new(); tables.len()];
        Self { context, tables, exact, pool, solos, other_solos: Mutex::default(), bounds: OnceLock::new() }
    }

    /// The same router under another budget.
    pub(crate) fn with_budget(&self, budget: &'a Budget) -> Self {
        let context = Context { budget, ..self.context };
        Self {
            context,
            solos: self.solos.clone(),
            other_solos: Mutex::default(),
            bounds: self.bounds.clone(),
            ..*self
        }
    }

    /// Whether two routers have the same low level.
    pub(crate) fn plans_like(&self, other: &Self) -> bool {
        std::ptr::eq(self.pool, other.pool)
    }

    /// The number of agents.
    pub(crate) fn len(&self) -> usize {
        self.tables.len()
    }

    pub(crate) fn agent(&self, agent: usize) -> &'a Agent {
        &self.instance.agents()[agent]
    }

    /// An agent's task, with the goal that it is bound for. If it has a list, that is the goal of the first assignment.
    pub(crate) fn task(&self, agent: usize) -> &'a Task {
        &self.tables[agent].task
    }

    /// The task that an agent does on every path that it may get. It ends anywhere if the agent has a list.
    pub(crate) fn open_task(&self, agent: usize) -> &'a Task {
        &self.tables.open_tasks[agent]
    }

    /// The errand of an agent's [task](Self::task).
    pub(crate) fn errand(&self, agent: usize) -> Errand {
        Errand { agent, goal: self.task(agent).destination() }
    }

    /// The errand that an agent does on this path.
    pub(crate) fn errand_on(&self, agent: usize, path: &Path) -> Errand {
        match self.choice.zip(path.waypoints().last()).filter(|_| self.has_list(agent)) {
            Some((choice, end)) => choice.errand_ending_at(agent, end.point()),
            None => self.errand(agent),
        }
    }

    /// Whether an agent has a list of goals.
    pub(crate) fn has_list(&self, agent: usize) -> bool {
        !self.agent(agent).listed_goals().is_empty()
    }

    /// The task of an errand, with its distance tables.
    pub(crate) fn legs(&self, Errand { agent, goal }: Errand) -> Arc<LegTables> {
        self.tables.to_goal((agent, self.agent(agent)), goal, &self.spaces[agent], self.budget)
    }

    /// The cost of a plan by the objective.
    pub(crate) fn cost_of(&self, paths: &[Path]) -> f64 {
        self.options.objective.of(paths)
    }

    /// The lower bound on the objective that follows from one on each agent's cost for its [task](Self::task). Agents
    /// with lists may end elsewhere, so for them the bound of the assignment counts.
    pub(crate) fn lower_bound(&self, of_agents: impl IntoIterator<Item = f64>) -> f64 {
        let others =
            (0..).zip(of_agents).filter(|&(agent, _)| self.choice.is_none() || !self.has_list(agent));
        self.options
            .objective
            .combine(others.map(|(_, bound)| bound).chain(self.choice.map(|choice| choice.bound)))
    }

    /// How a reason refers to an agent.
    pub(crate) fn reference(&self, agent: usize) -> AgentRef {
        self.agent(agent).reference(agent)
    }

    /// The discs of a reservation table as hazards for an agent.
    pub(crate) fn hazards<'h>(&self, agent: usize, reservations: &'h ReservationTable) -> Hazards<'h>
    where
        'a: 'h,
    {
        Hazards::new(self.agent(agent).planned_radius(), self.agent(agent).speed, reservations)
            .under_limits(self.task(agent).limits.as_deref())
    }

    /// Asks the low level for a path that costs less than `limit`.
    pub(crate) fn search(&self, agent: usize, hazards: Hazards, limit: f64) -> Result<Searched, Stopped> {
        self.search_between(self.errand(agent), hazards, 0.0..limit)
    }

    /// [`search`](Self::search), for any errand and a path whose cost is in a range. The range's start must be a true
    /// lower bound if the low level is exact. For an inexact one it is a hint, and a wrong hint can only make the path
    /// dearer.
    pub(crate) fn search_between(
        &self,
        errand: Errand,
        hazards: Hazards,
        costs: Range<f64>,
    ) -> Result<Searched, Stopped> {
        let (agent, legs) = (errand.agent, self.legs(errand));
        let ask = |hazards: Hazards, costs| self.ask(agent, &legs, hazards, costs);
        if legs.task.may_be_fleeting() {
            let ignored = [hazards.ignored(), &ReservationTable::ALL_OBSTACLES].concat();
            let searched = ask(hazards.ignoring(&ignored), costs.clone())?;
            let appears = |path: &Path| legs.task.standing_since.unwrap_or(path.waypoints()[0].t);
            if searched.path.as_ref().is_none_or(|path| path.cost() <= appears(path) + OBSTACLE_HANDOVER) {
                return Ok(searched);
            }
        }
        if legs.task.rests() || !self.obstacles.has_entrances() {
            return ask(hazards, costs);
        }
        // An agent may be where an obstacle enters if it leaves in the same instant. Low levels know no such rule, so
        // they first plan without those instants. Only by chance does a path use one and stay on the map.
        let ignored = [hazards.ignored(), &[ReservationTable::ENTRANCES]].concat();
        let relaxed = ask(hazards.ignoring(&ignored), costs.clone())?;
        let Some(path) = &relaxed.path else { return Ok(relaxed) };
        if self.outstays_entrance(agent, hazards, path) { ask(hazards, costs) } else { Ok(relaxed) }
    }

    /// Whether a path is where an obstacle enters, and does not end in that instant.
    pub(crate) fn outstays_entrance(&self, agent: usize, hazards: Hazards, path: &Path) -> bool {
        let mut outstays = false;
        hazards.conflicts(self.task(agent).motion(path), |piece, _| {
            outstays |= piece.owner == ReservationTable::ENTRANCES && piece.segment.end < path.cost();
        });
        outstays
    }

    /// One call to the low level.
    fn ask(
        &self,
        agent: usize,
        legs: &LegTables,
        hazards: Hazards,
        costs: Range<f64>,
    ) -> Result<Searched, Stopped> {
        let limit = costs.end;
        self.budget.check()?;
        let mut counters = Counters::default();
        let goal = legs.task.destination().map(|goal| self.instance.map().place(goal));
        let disc = self.agent(agent);
        let disc = if self.has_list(agent) { Cow::Owned(disc.bound_for(goal)) } else { Cow::Borrowed(disc) };
        let query = Query::new(&self.spaces[agent], &disc, legs, hazards, costs, self.budget);
        let outcome = self.pool.plan(query, &mut counters);
        self.tables.trim(legs);
        let mut effort = lock(self.effort);
        effort.searches += 1;
        effort.counters += counters;
        let path = match outcome {
            Outcome::Found(path) => Some(self.entering_late(agent, path)).filter(|path| path.cost() < limit),
            Outcome::NoPath => None,
            Outcome::Stopped => return Err(Stopped),
        };
        Ok(Searched { path, iterations: counters.iterations })
    }

    /// The same path, except that an agent that enters does so as late as it can, and so is in the way of fewer others.
    pub(crate) fn entering_late(&self, agent: usize, mut path: Path) -> Path {
        if self.task(agent).enters()
            && let [first, later @ ..] = Itinerary::new(self.agent(agent), self.instance.map(), &path).stays()
            && (!later.is_empty() || !self.task(agent).rests())
        {
            let busy = first.serving_time(self.agent(agent)) + (first.turning.end - first.turning.start);
            path.begin_at(first.departure.min(path.cost()) - busy);
        }
        path
    }

    /// An agent's solo path: the one that it would take among the moving obstacles if there were no other agents.
    pub(crate) fn solo(&self, agent: usize) -> Result<Option<&Path>, Stopped> {
        if let Some(known) = self.solos[agent].get() {
            return Ok(known.as_ref());
        }
        let path = self.search(agent, self.hazards(agent, self.obstacles), f64::INFINITY)?.path;
        Ok(self.solos[agent].get_or_init(|| path).as_ref())
    }

    /// The solo path of any errand.
    pub(crate) fn solo_of(&self, errand: Errand) -> Result<Option<Cow<'_, Path>>, Stopped> {
        if errand == self.errand(errand.agent) {
            return Ok(self.solo(errand.agent)?.map(Cow::Borrowed));
        } else if let Some(known) = lock(&self.other_solos).get(&errand) {
            return Ok(known.clone().map(Cow::Owned));
        }
        let path =
            self.search_between(errand, self.hazards(errand.agent, self.obstacles), 0.0..f64::INFINITY)?.path;
        lock(&self.other_solos).insert(errand, path.clone());
        Ok(path.map(Cow::Owned))
    }

    /// The time in which an agent drives its own width, or one cell if that is more. Tuning constants measure delays
    /// in this unit.
    pub(crate) fn width_time(&self, agent: usize) -> f64 {
        let cell = if self.instance.map().as_grid().is_some() { 1.0 } else { 0.0 };
        (2.0 * self.agent(agent).planned_radius()).max(cell) / self.agent(agent).speed
    }

    /// A proven bound on an agent's cost, from its heuristic and from when obstacles leave its goal.
    pub(crate) fn bound(&self, agent: usize) -> Result<f64, Stopped> {
        let distance = self.tables[agent].distance(&self.spaces[agent], self.budget);
        self.trim(agent);
        Ok(self.bound_from_distance(agent, distance?))
    }

    /// [`bound`](Self::bound) for every agent.
    pub(crate) fn heuristic_bounds(&self) -> Result<Vec<f64>, Stopped> {
        if let Some(known) = self.bounds.get() {
            return Ok(known.clone());
        }
        let agents: Vec<usize> = (0..self.len()).collect();
        let bounds = self.each(&agents, |&agent| self.budget.check().and_then(|()| self.bound(agent)))?;
        Ok(self.bounds.get_or_init(|| bounds).clone())
    }

    /// A proven bound on the cost of an agent whose legs are at least `distance` long in all.
    pub(crate) fn bound_from_distance(&self, agent: usize, distance: f64) -> f64 {
        self.bound_of_task(agent, self.task(agent), distance)
    }

    /// The same for any task of the agent.
    pub(crate) fn bound_of_task(&self, agent: usize, task: &Task, distance: f64) -> f64 {
        task.least_cost(distance).max(self.earliest_end(agent, task).unwrap_or(f64::INFINITY))
    }

    /// A proven bound on an agent's last arrival, from the obstacles at the goal of this task. It is `None` if they never
    /// let its path end.
    pub(crate) fn earliest_end(&self, agent: usize, task: &Task) -> Option<f64> {
        let ignored: &[_] = if task.may_be_fleeting() {
            &ReservationTable::ALL_OBSTACLES
        } else {
            &[ReservationTable::ENTRANCES]
        };
        task.earliest_end(&self.hazards(agent, self.obstacles).ignoring(ignored))
    }

    /// The straight-line bound on an agent's cost, which needs no table.
    pub(crate) fn straight_bound(&self, agent: usize) -> f64 {
        self.task(agent).straight_bound()
    }

    /// Frees an agent's distance table if the tables have outgrown their share of memory.
    pub(crate) fn trim(&self, agent: usize) {
        self.tables.trim(&self.tables[agent]);
    }

    /// Fails if the high level, which takes `bytes`, has outgrown its share of memory.
    pub(crate) fn check_memory(&self, bytes: usize) -> Result<(), Stopped> {
        self.budget.check_memory(
            bytes + self.obstacles.bytes() + self.choice.map_or(0, GoalChoice::bytes),
            self.budget.memory.high_level,
        )
    }

    /// Does a job for each item, on all threads if there are several. The results keep their order.
    pub(crate) fn each<I: Sync, T: Send>(
        &self,
        items: &[I],
        job: impl Fn(&I) -> Result<T, Stopped> + Sync,
    ) -> Result<Vec<T>, Stopped> {
        if self.options.threads == 1 || items.len() < 2 {
            items.iter().map(job).collect()
        } else {
            items.par_iter().with_max_len(1).map(&job).collect()
        }
    }
}
