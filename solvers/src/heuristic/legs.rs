//! An agent's task together with the distance tables of its legs.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};

use super::cache::{Kept, Key, TableCache};
use super::corners;
use super::table::{Approach, DistanceTable, TableKind, TableView};
use crate::control::{Budget, Stopped};
use crate::space::{Location, Space};
use crate::task::Task;

/// The bytes that a full table takes for each vertex.
pub(crate) const TABLE_BYTES_PER_VERTEX: usize = 12;

/// One agent's distance tables of one kind.
#[derive(Debug)]
pub(crate) struct LegTables {
    pub task: Arc<Task>,
    /// One for each leg, in order. An agent without stops has just one.
    pub legs: Vec<LegTable>,
}

/// One leg's use of the distance table that leads to its end.
#[derive(Debug)]
pub(crate) struct LegTable {
    start: Location,
    pub(super) table: Arc<DistanceTable>,
    /// How many steps of the table's search this leg has [followed](LegTables::approach).
    steps_followed: AtomicUsize,
    /// Whether its [distance](Self::distance) has been asked for, so that there is nothing left to approach.
    is_measured: AtomicBool,
}

impl LegTable {
    /// A view for one search. `space` must be the agent's own, and `budget` limits the work of extending the table.
    pub(crate) fn view<'a>(&'a self, space: &'a Space, budget: &'a Budget) -> TableView<'a> {
        self.table.view(self.start, space, budget)
    }

    /// The heuristic at the leg's start.
    pub(crate) fn distance(&self, space: &Space, budget: &Budget) -> Result<f64, Stopped> {
        self.view(space, budget).at(self.start).inspect(|_| self.is_measured.store(true, Relaxed))
    }

    /// Whether its values are the true distances, or nearly.
    pub(crate) fn is_tight(&self) -> bool {
        matches!(self.table.kind, TableKind::Corners | TableKind::Exact)
    }

    fn approach(&self, space: &Space, budget: &Budget, work: u64) -> Result<Approach, Stopped> {
        if self.is_measured.load(Relaxed) {
            return Ok(Approach { work: 0, distance: Some(self.distance(space, budget)?) });
        }
        let mut steps = self.steps_followed.load(Relaxed);
        let approach = self.view(space, budget).approach_start(&mut steps, work)?;
        self.steps_followed.store(steps, Relaxed);
        Ok(approach)
    }
}

impl LegTables {
    /// The tables that `table_for` gives for each leg's kind and ends. A search needs all of them at once, so those
    /// that could outgrow its memory are of the straight line.
    pub(super) fn new(
        kind: TableKind,
        task: Arc<Task>,
        space: &Space,
        budget: &Budget,
        table_for: impl Fn(TableKind, [Location; 2]) -> Arc<DistanceTable>,
    ) -> Self {
        let affordable = budget.memory.search / (TABLE_BYTES_PER_VERTEX * space.vertex_count());
        let kind_of = |leg: usize| match leg {
            _ if task.ends_anywhere && leg == task.stops.len() => TableKind::Zero,
            _ if leg > affordable => TableKind::Euclid,
            _ => kind,
        };
        let table = |(leg, ends): (usize, [Location; 2])| LegTable {
            start: ends[0],
            table: table_for(kind_of(leg), ends),
            steps_followed: AtomicUsize::new(0),
            is_measured: AtomicBool::new(false),
        };
        Self { legs: task.legs().enumerate().map(table).collect(), task }
    }

    /// Empty tables that are no part of the cache, for distances that are needed only once.
    pub(crate) fn scratch(kind: TableKind, task: Arc<Task>, space: &Space, budget: &Budget) -> Self {
        Self::new(kind, task, space, budget, |kind, ends| Arc::new(DistanceTable::new(kind, ends)))
    }

    /// Lends `work` the tables of a task from a cache, and then frees the cache's oldest tables beyond `most_bytes`.
    /// Also returns by how many bytes the tables have grown.
    pub(crate) fn with_cached<T>(
        (cache, most_bytes): (&TableCache, usize),
        kind: TableKind,
        task: Task,
        space: &Space,
        work: impl FnOnce(&Self) -> T,
    ) -> (T, usize) {
        let table_for = |kind, ends| match cache.take(Key::of_leg(space, kind, ends)) {
            Some(Kept::Distances(table)) => table,
            _ => Arc::new(DistanceTable::new(kind, ends)),
        };
        let tables = Self::new(kind, Arc::new(task), space, &Budget::default(), table_for);
        let result = work(&tables);
        let growth = AtomicUsize::new(0);
        for (leg, ends) in tables.legs.into_iter().zip(tables.task.legs()) {
            leg.table.recount(&growth);
            cache.put(Key::of_leg(space, leg.table.kind, ends), Kept::Distances(leg.table));
        }
        cache.shrink_to(most_bytes);
        (result, growth.into_inner().cast_signed().max(0).cast_unsigned())
    }

    pub(crate) fn kind(&self) -> TableKind {
        self.legs[0].table.kind
    }

    /// The table of the leg that leads to the goal.
    pub(crate) fn last(&self) -> &LegTable {
        &self.legs[self.legs.len() - 1]
    }

    /// The heuristic for the whole task: a lower bound on the length of all legs together.
    pub(crate) fn distance(&self, space: &Space, budget: &Budget) -> Result<f64, Stopped> {
        self.legs.iter().try_fold(0.0, |sum, leg| Ok(sum + leg.distance(space, budget)?))
    }

    /// The corner heuristic for the whole task, whatever the kind of the tables, and the work that it took. It is 0 if
    /// the space has no slabs.
    pub(crate) fn distance_round_corners(
        &self,
        space: &Space,
        budget: &Budget,
    ) -> Result<(f64, u64), Stopped> {
        let Some(slabs) = space.slabs() else { return Ok((0.0, 0)) };
        if self.kind() == TableKind::Corners {
            // How much of the tables is built by now depends on the threads, so that work is not counted.
            return Ok((self.distance(space, budget)?, 0));
        }
        self.task.legs().try_fold((0.0, 0), |(sum, work), ends| {
            corners::distance(slabs, ends, budget).map(|leg| (sum + leg.0, work + leg.1))
        })
    }

    /// Works towards the [`distance`](Self::distance), by at most about `work`, in iterations of a low level.
    pub(crate) fn approach(&self, space: &Space, budget: &Budget, work: u64) -> Result<Approach, Stopped> {
        let mut total = Approach { work: 0, distance: Some(0.0) };
        for leg in &self.legs {
            let step = leg.approach(space, budget, work.saturating_sub(total.work))?;
            total.work += step.work;
            total.distance = total.distance.zip(step.distance).map(|(sum, distance)| sum + distance);
        }
        Ok(total)
    }
}
