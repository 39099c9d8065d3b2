//! A graph of cells that holds a trail for every any-angle move.

use super::floor::Floor;
use super::steps::Steps;
use crate::model::{Moves, Vertex};

/// The eight-neighbour steps that a disc's trail can take.
///
/// The trail of a move is the nearest cell in each column (or row, if it is steep). It has the move's
/// octile length, so octile distances in this graph, scaled down, are bounds on any-angle distances.
#[derive(Debug)]
pub(crate) struct Trails {
    /// A trail's cells are within half a cell of the move, so a disc that much smaller fits on them.
    floor: Floor,
    /// How many of the two cells beside a diagonal step must be free.
    sides: usize,
    steps: Steps,
}

impl Trails {
    /// A move by `(a, b)` with `a >= b` costs `5a + 2b`, which is at most `√29` times its length. This is `1 / √29`.
    pub(crate) const SCALE: f64 = 0.185_695_338_177_051_8;

    /// The octile distance in whole numbers: 5 for a side step, and 7 for a diagonal one.
    #[inline]
    pub(crate) fn cost(a: [i64; 2], b: [i64; 2]) -> u32 {
        let (dx, dy) = (a[0].abs_diff(b[0]) as u32, a[1].abs_diff(b[1]) as u32);
        5 * dx.max(dy) + 2 * dx.min(dy)
    }

    pub(super) fn new(disc: &Floor) -> Self {
        let floor = Floor::new(disc.grid.clone(), (disc.clearance - 0.5).max(0.0));
        // A move passes the corner at a diagonal step by less than √2/4, so a larger disc covers both sides.
        let sides = if disc.clearance > std::f64::consts::SQRT_2 / 4.0 - 1e-6 { 2 } else { 1 };
        Self { steps: Steps::new(&floor, Moves::Eight), floor, sides }
    }

    #[inline]
    pub(crate) fn from(&self, [x, y]: [i64; 2]) -> impl Iterator<Item = (Vertex, [i64; 2])> {
        let free = |x, y| usize::from(!self.floor.grid.is_blocked(x, y));
        self.steps
            .from([x, y], move |to| self.floor.fits(to) && free(to[0], y) + free(x, to[1]) >= self.sides)
    }
}
