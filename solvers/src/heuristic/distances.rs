//! The values of a distance table whose search is aimed at the start along the straight line.

use crate::geometry::Point;
use crate::geometry::tolerance::TIE;
use crate::model::Vertex;
use crate::space::{Field, Location, Space};

/// For each vertex, the shortest distance to the goal that has been found so far, or infinity.
#[derive(Clone, Debug)]
pub(super) struct Distances {
    /// The bits of each distance, XORed with those of infinity. A new table is thus zeroed memory, which costs nothing
    /// until it is written to.
    exact: Vec<u64>,
    /// The same distances in single precision, for vector filters.
    pub rounded: Field,
    pub start: Point,
    /// How many vertices have a distance.
    touched: usize,
}

impl Distances {
    pub(super) fn new(space: &Space, start: Location) -> Self {
        let count = space.vertex_count();
        Self {
            exact: vec![0; count],
            rounded: Field::new(count, f32::INFINITY),
            start: start.point,
            touched: 0,
        }
    }

    #[inline]
    pub(super) fn get(&self, vertex: Vertex) -> f64 {
        f64::from_bits(self.exact[vertex as usize] ^ f64::INFINITY.to_bits())
    }

    #[inline]
    pub(super) fn set(&mut self, vertex: Vertex, distance: f64) {
        self.touched += usize::from(self.exact[vertex as usize] == 0);
        self.exact[vertex as usize] = distance.to_bits() ^ f64::INFINITY.to_bits();
        self.rounded.set(vertex, distance as f32);
    }

    /// A vertex's distance plus its straight distance from the start.
    #[inline]
    pub(super) fn f(&self, location: Location) -> f64 {
        self.get(location.vertex) + location.point.distance(self.start)
    }

    /// Whether a vertex has its final distance, if all have whose [`f`](Self::f) is below `settled_below`.
    #[inline]
    pub(super) fn is_settled(&self, location: Location, settled_below: f64) -> bool {
        settled_below == f64::INFINITY || self.f(location) < settled_below - TIE
    }

    /// The part of [`bytes`](Self::bytes) that has been written to.
    pub(super) fn touched_bytes(&self) -> usize {
        self.touched * (size_of::<u64>() + size_of::<f32>())
    }

    pub(super) fn bytes(&self) -> usize {
        size_of_val(&self.exact[..]) + self.rounded.bytes()
    }
}
