//! The distance tables of all agents, kept within their share of memory.

use std::ops::Deref;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::time::Duration;

use super::{LegTables, TableKind};
use crate::control::Budget;
use crate::model::{Agent, Instance};
use crate::space::Space;
use crate::task::Task;

/// The tables of one solve: one of each kind for each agent. A table takes no memory until it is used.
pub(crate) struct TableCache {
    euclid: DistanceTables,
    octile: DistanceTables,
    corners: DistanceTables,
    exact: DistanceTables,
}

/// The tables of one kind, indexed by agent. They are a cache: any of them can be freed and built again.
pub(crate) struct DistanceTables {
    tables: Vec<LegTables>,
    /// The bytes that each table had when [`trim`](Self::trim) last counted it.
    sizes: Vec<AtomicUsize>,
    /// The sum of those sizes over all tables of the solve, of this kind and of the others.
    total: Arc<AtomicUsize>,
}

impl TableCache {
    /// Empty tables for the agents of an instance. `spaces` holds each agent's space.
    pub(crate) fn new(instance: &Instance, spaces: &[Arc<Space>], budget: &Budget) -> Self {
        let total = Arc::new(AtomicUsize::new(0));
        let task = |(agent, space): (&Agent, &Arc<Space>)| Arc::new(Task::new(agent, space));
        let tasks: Vec<Arc<Task>> = instance.agents().iter().zip(spaces).map(task).collect();
        let of_kind = |kind| {
            let tables =
                |(task, space): (&Arc<Task>, &Arc<Space>)| LegTables::new(kind, task.clone(), space, budget);
            DistanceTables {
                tables: tasks.iter().zip(spaces).map(tables).collect(),
                sizes: spaces.iter().map(|_| AtomicUsize::new(0)).collect(),
                total: total.clone(),
            }
        };
        Self {
            euclid: of_kind(TableKind::Euclid),
            octile: of_kind(TableKind::Octile),
            corners: of_kind(TableKind::Corners),
            exact: of_kind(TableKind::Exact),
        }
    }

    pub(crate) fn of_kind(&self, kind: TableKind) -> &DistanceTables {
        match kind {
            TableKind::Euclid => &self.euclid,
            TableKind::Octile => &self.octile,
            TableKind::Corners => &self.corners,
            TableKind::Exact => &self.exact,
        }
    }

    /// The time spent on the tables, summed over threads.
    pub(crate) fn time(&self) -> Duration {
        [&self.octile, &self.corners, &self.exact]
            .into_iter()
            .flat_map(|tables| tables.iter())
            .map(LegTables::time)
            .sum()
    }
}

impl DistanceTables {
    /// Counts the memory of an agent's table, and frees the table if all tables together now take more than `share`
    /// bytes. A table is kept, whatever its size, if no other takes any memory.
    pub(crate) fn trim(&self, agent: usize, share: usize) {
        let mut size = self.tables[agent].bytes();
        let others = self.total.load(Relaxed).saturating_sub(self.sizes[agent].load(Relaxed));
        if others > 0 && others + size > share {
            self.tables[agent].forget();
            size = 0;
        }
        let old_size = self.sizes[agent].swap(size, Relaxed);
        // If the table has shrunk, the difference wraps around and the addition subtracts.
        self.total.fetch_add(size.wrapping_sub(old_size), Relaxed);
    }
}

impl Deref for DistanceTables {
    type Target = [LegTables];

    fn deref(&self) -> &[LegTables] {
        &self.tables
    }
}
