//! The moves from a cell among many walls, by testing bit patterns.
//!
//! A move that passes through the centre of another cell is as good as two shorter ones, so only *prime* moves
//! are listed: those whose two offsets have no common factor. They form the Stern-Brocot tree, in which each
//! subtree fills a wedge of directions. One wall that spans a wedge rules out its whole subtree.

use super::floor::Floor;
use crate::geometry::{floor, greater};
use crate::model::limits::GRID_SIDE;

/// The side of the square of cells that is looked at in each quadrant.
const SIDE: i64 = 11;

/// The cells of that square, row by row from the origin.
type Square = u128;

/// The tree for one radius of at most half a cell, each wedge before those that it holds.
#[derive(Debug)]
pub(super) struct Near {
    wedges: Vec<Wedge>,
}

#[derive(Clone, Copy, Debug)]
struct Wedge {
    /// The cells that every move in the wedge sweeps.
    common: Square,
    /// The wedge's shortest move, and the cells that it sweeps. There are none if it leaves the square.
    offset: [i8; 2],
    swept: Square,
    /// Where the list goes on after this wedge's subtree.
    next: u16,
}

/// Whether no cell's centre lies within a move by these offsets. For some long moves, it says so wrongly.
#[inline(always)]
pub(super) fn is_prime(dx: i64, dy: i64) -> bool {
    const PRIME: [u64; 64] = {
        let (mut rows, mut k) = ([0; 64], 0);
        while k < 64 * 64 {
            let (mut a, mut b) = (k / 64, k % 64);
            while b > 0 {
                (a, b) = (b, a % b);
            }
            rows[k / 64] |= ((a == 1) as u64) << (k % 64);
            k += 1;
        }
        rows
    };
    let (dx, dy) = (dx.unsigned_abs(), dy.unsigned_abs());
    if dx | dy < 64 { PRIME[dy as usize] >> dx & 1 == 1 } else { dx != 0 && dy != 0 && (dx | dy) & 1 == 1 }
}

impl Near {
    /// Whether a glance shows that the tree is of no use: the disc is wide, or two rows are clear to one side.
    #[inline]
    pub(super) fn is_too_open(floor: &Floor, [x, y]: [i64; 2]) -> bool {
        let (level, side) = (floor.walls_around([x, y], SIDE - 1), (1 << SIDE) - 1);
        let is_clear = |walls: u32| walls & side == 0 || walls >> (SIDE - 1) == 0;
        floor.pad > 0
            || (is_clear(level)
                && [y - 1, y + 1].iter().any(|&y| is_clear(level | floor.walls_around([x, y], SIDE - 1))))
    }

    pub(super) fn new(floor: &Floor) -> Self {
        let mut near = Self { wedges: Vec::with_capacity(2 * (SIDE * SIDE) as usize) };
        near.grow([1, 0], [0, 1], floor.clearance);
        near
    }

    /// Adds the wedge strictly between two directions.
    fn grow(&mut self, left: [i64; 2], right: [i64; 2], clearance: f64) {
        let mix = |a: i64, b: i64| [0, 1].map(|k| a * left[k] + b * right[k]);
        let (middle, most, place) = (mix(1, 1), GRID_SIDE as i64, self.wedges.len());
        let is_inside = middle[0].max(middle[1]) < SIDE;
        self.wedges.push(Wedge {
            common: swept(mix(most, 1), middle, clearance) & swept(mix(1, most), middle, clearance),
            offset: middle.map(|offset| offset as i8),
            swept: if is_inside { swept(middle, middle, clearance) } else { 0 },
            next: 0,
        });
        if is_inside {
            self.grow(left, middle, clearance);
            self.grow(middle, right, clearance);
        }
        self.wedges[place].next = self.wedges.len() as u16;
    }

    /// Tells `report` the offsets of the prime moves from a cell. Returns false, with some of them told, if
    /// there may be more that are too long to see here.
    #[inline]
    pub(super) fn moves(&self, floor: &Floor, [x, y]: [i64; 2], mut report: impl FnMut([i64; 2])) -> bool {
        for down in [1, -1] {
            let (mut right, mut left): (Square, Square) = (0, 0);
            for row in (0..SIDE).rev() {
                let walls = floor.walls_around([x, y + down * row], SIDE - 1);
                right = right << SIDE | Square::from(walls >> (SIDE - 1));
                left = left << SIDE | Square::from((walls << (32 - SIDE)).reverse_bits());
            }
            for (across, walls) in [(1, right), (-1, left)] {
                // Each of the four side steps is found in one quadrant.
                let (side_step, cell) = if across == down { ([across, 0], 1) } else { ([0, down], SIDE) };
                if walls >> cell & 1 == 0 {
                    report(side_step);
                }
                let mut place = 0;
                while let Some(wedge) = self.wedges.get(place) {
                    if walls & wedge.common != 0 {
                        place = wedge.next.into();
                        continue;
                    } else if wedge.swept == 0 {
                        return false;
                    } else if walls & wedge.swept == 0 {
                        report([across * i64::from(wedge.offset[0]), down * i64::from(wedge.offset[1])]);
                    }
                    place += 1;
                }
            }
        }
        true
    }
}

/// The cells up to `corner` that a disc overlaps as it leaves the origin in a slanted direction.
fn swept(direction: [i64; 2], corner: [i64; 2], clearance: f64) -> Square {
    let [dx, dy] = direction.map(|offset| offset as f64);
    let (slope, half) = (dx / dy, ((dx + dy) / 2.0 + clearance * (dx * dx + dy * dy).sqrt()) / dy);
    let right = corner[0].min(SIDE - 1);
    let row = |y: i64| {
        let middle = y as f64 * slope;
        let (first, last) =
            (floor(greater(middle - half + 1.0, 0.0)).min(SIDE), floor(middle + half).min(right));
        ((2u32 << last) - 1) & (!0 << first)
    };
    (0..=corner[1].min(SIDE - 1)).rev().fold(0, |cells, y| cells << SIDE | Square::from(row(y)))
}
