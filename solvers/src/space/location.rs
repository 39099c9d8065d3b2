//! A vertex with its position.

use crate::geometry::Point;
use crate::model::Vertex;

/// A vertex together with its position, which on a grid would take a division to work out again.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Location {
    pub vertex: Vertex,
    pub point: Point,
}

impl Location {
    pub(super) fn on_grid(vertex: Vertex, [x, y]: [i64; 2]) -> Self {
        Self { vertex, point: Point::new(x as f64, y as f64) }
    }

    /// The column and row. They have a meaning only on a grid.
    #[inline]
    pub(crate) fn cell(self) -> [i64; 2] {
        [self.point.x as i64, self.point.y as i64]
    }
}
