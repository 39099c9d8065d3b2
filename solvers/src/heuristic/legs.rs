//! An agent's task together with the distance tables of its legs.

use std::sync::Arc;
use std::time::Duration;

use super::{Approach, DistanceTable, TableKind, corners};
use crate::control::{Budget, Stopped};
use crate::space::Space;
use crate::task::Task;

/// The bytes that a full table takes for each vertex.
pub(crate) const TABLE_BYTES_PER_VERTEX: usize = 12;

/// One agent's distance tables of one kind.
#[derive(Debug)]
pub(crate) struct LegTables {
    pub task: Arc<Task>,
    /// One for each leg, in order. An agent without stops has just one.
    pub legs: Vec<DistanceTable>,
}

impl LegTables {
    /// Empty tables. A search needs all of them at once, so those that could outgrow its memory give the straight line.
    pub(crate) fn new(kind: TableKind, task: Arc<Task>, space: &Space, budget: &Budget) -> Self {
        let affordable = budget.memory.search / (TABLE_BYTES_PER_VERTEX * space.vertex_count());
        let table =
            |(leg, ends)| DistanceTable::new(if leg <= affordable { kind } else { TableKind::Euclid }, ends);
        Self { legs: task.legs().enumerate().map(table).collect(), task }
    }

    pub(crate) fn kind(&self) -> TableKind {
        self.legs[0].kind
    }

    /// The table of the leg that leads to the goal.
    pub(crate) fn last(&self) -> &DistanceTable {
        &self.legs[self.legs.len() - 1]
    }

    /// The heuristic for the whole task: a lower bound on the length of all legs together.
    pub(crate) fn distance(&self, space: &Space, budget: &Budget) -> Result<f64, Stopped> {
        self.legs.iter().try_fold(0.0, |sum, leg| Ok(sum + leg.view(space, budget).at(leg.start)?))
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
            let step = leg.view(space, budget).approach_start(work.saturating_sub(total.work))?;
            total.work += step.work;
            total.distance = total.distance.zip(step.distance).map(|(sum, distance)| sum + distance);
        }
        Ok(total)
    }

    /// The time spent on the tables.
    pub(crate) fn time(&self) -> Duration {
        self.legs.iter().map(DistanceTable::time).sum()
    }

    pub(crate) fn bytes(&self) -> usize {
        self.legs.iter().map(DistanceTable::bytes).sum()
    }

    /// Frees the tables. They are built again when they are next needed.
    pub(crate) fn forget(&self) {
        self.legs.iter().for_each(DistanceTable::forget);
    }
}
