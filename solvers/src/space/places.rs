//! Looking up a roadmap's vertices by position, since paths and constraints hold positions and not vertices.

use rustc_hash::FxHashMap;

use crate::control::{Budget, Stopped};
use crate::geometry::{Bits, Point, bits};
use crate::model::{Roadmap, Vertex};

/// The vertex at each position of a roadmap. A position that several vertices share maps to `None`.
#[derive(Debug)]
pub(super) struct Places(FxHashMap<Bits, Option<Vertex>>);

impl Places {
    pub(super) fn new(roadmap: &Roadmap, budget: &Budget) -> Result<Self, Stopped> {
        let mut places = FxHashMap::with_capacity_and_hasher(roadmap.vertices().len(), Default::default());
        for (vertex, &point) in (0..).zip(roadmap.vertices()) {
            budget.poll(vertex.into())?;
            places.entry(bits(point)).and_modify(|twin| *twin = None).or_insert(Some(vertex));
        }
        Ok(Self(places))
    }

    /// The vertex exactly at a point, if there is just one.
    pub(super) fn get(&self, point: Point) -> Option<Vertex> {
        *self.0.get(&bits(point))?
    }
}
