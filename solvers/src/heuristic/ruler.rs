//! The heuristic between any two vertices, for choosing goals.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::corners;
use super::legs::TABLE_BYTES_PER_VERTEX;
use super::table::{DistanceTable, TableKind};
use crate::control::{Budget, Stopped};
use crate::model::Vertex;
use crate::space::{Location, Space};

/// It keeps a table for each goal, so that the distances from many starts share one search.
#[derive(Clone)]
pub(crate) struct Ruler {
    kind: TableKind,
    /// By the address of the space, and by the goal.
    tables: FxHashMap<(usize, Vertex), Arc<DistanceTable>>,
}

impl Ruler {
    pub(crate) fn new(kind: TableKind) -> Self {
        Self { kind, tables: FxHashMap::default() }
    }

    pub(crate) fn distance(
        &mut self,
        ends @ [from, to]: [Location; 2],
        space: &Space,
        budget: &Budget,
    ) -> Result<f64, Stopped> {
        if from.vertex == to.vertex || (space.is_any_angle() && space.joins(from, to)) {
            return Ok(from.point.distance(to.point));
        } else if space.reaches(from, to) == Some(false) {
            return Ok(f64::INFINITY);
        } else if let Some(slabs) = (self.kind == TableKind::Corners).then(|| space.slabs()).flatten() {
            return Ok(corners::distance(slabs, ends, budget)?.0);
        }
        if self.tables.len() * space.vertex_count() * TABLE_BYTES_PER_VERTEX > budget.memory.tables {
            self.forget();
        }
        let key = (std::ptr::from_ref(space).addr(), to.vertex);
        let table = self.tables.entry(key).or_insert_with(|| Arc::new(DistanceTable::new(self.kind, ends)));
        table.view(from, space, budget).at(from)
    }

    /// Frees the tables.
    pub(crate) fn forget(&mut self) {
        self.tables.clear();
    }
}
