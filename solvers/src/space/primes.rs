//! Prime moves, and a quick way to list them from a cell that is surrounded by walls.
//!
//! A move that passes through the centre of another cell is no better than the two shorter moves into which that cell
//! splits it. So an exact search needs only the *prime* moves: those whose two offsets have no common factor.
//!
//! The prime moves of one quadrant form the Stern-Brocot tree, in which each subtree fills a *sector* of directions. A
//! wall that blocks every move of a sector rules out the whole subtree. Among many walls, a few tests of bit patterns
//! therefore find all prime moves, without [shadow casting](super::shadows).

use super::inflated::InflatedGrid;
use crate::geometry::{floor, greater};
use crate::model::limits::GRID_SIDE;

/// The side of the square of cells that is looked at in each quadrant. It is the greatest that fits in a [`Square`].
const SIDE: i64 = 11;

/// A set of cells of that square. Bit `y * SIDE + x` is the cell `x` columns and `y` rows from the origin.
type Square = u128;

/// The Stern-Brocot tree of the slanted prime moves in one quadrant, for one radius of at most half a cell.
#[derive(Debug)]
pub(super) struct PrimeMoveTree {
    /// The nodes in preorder: each sector comes just before the sectors that it contains.
    sectors: Vec<Sector>,
}

/// A node of the tree: the moves whose directions lie strictly between two given ones.
#[derive(Clone, Copy, Debug)]
struct Sector {
    /// Cells that the disc sweeps on every move in the sector.
    common: Square,
    /// The offset of the sector's shortest move.
    offset: [i8; 2],
    /// The cells that the disc sweeps on the shortest move. The set is empty if that move leaves the square, and the
    /// sector is then a leaf.
    swept: Square,
    /// The index of the first sector after this one's subtree.
    next: u16,
}

/// Whether a move by these offsets is prime.
///
/// The answer is exact if both offsets are below 64. A longer move counts as prime unless it is parallel to an axis or
/// both offsets are even. That only makes a search try a few moves that it does not need.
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

impl PrimeMoveTree {
    /// Whether a quick test shows that the tree is of no use at a cell. That is so if the disc is wider than a cell,
    /// or if the cell's row and a row next to it are both free of walls across the whole square on one side.
    #[inline]
    pub(super) fn is_too_open(inflated: &InflatedGrid, [x, y]: [i64; 2]) -> bool {
        let own_row = inflated.walls_around([x, y], SIDE - 1);
        let left_side = (1 << SIDE) - 1;
        let is_clear = |walls: u32| walls & left_side == 0 || walls >> (SIDE - 1) == 0;
        inflated.pad > 0
            || (is_clear(own_row)
                && [y - 1, y + 1]
                    .iter()
                    .any(|&y| is_clear(own_row | inflated.walls_around([x, y], SIDE - 1))))
    }

    pub(super) fn new(inflated: &InflatedGrid) -> Self {
        let mut tree = Self { sectors: Vec::new() };
        tree.add_subtree([1, 0], [0, 1], inflated.clearance);
        tree
    }

    /// Adds the sector strictly between the directions `left` and `right`, and then the sectors that it contains.
    fn add_subtree(&mut self, left: [i64; 2], right: [i64; 2], clearance: f64) {
        let mix = |a: i64, b: i64| [0, 1].map(|k| a * left[k] + b * right[k]);
        let middle = mix(1, 1);
        // No move on any grid is nearer to the sector's two sides than these directions are.
        let leftmost = mix(GRID_SIDE as i64, 1);
        let rightmost = mix(1, GRID_SIDE as i64);
        let index = self.sectors.len();
        let is_inside = middle[0].max(middle[1]) < SIDE;
        self.sectors.push(Sector {
            common: swept(leftmost, middle, clearance) & swept(rightmost, middle, clearance),
            offset: middle.map(|offset| offset as i8),
            swept: if is_inside { swept(middle, middle, clearance) } else { 0 },
            next: 0,
        });
        if is_inside {
            self.add_subtree(left, middle, clearance);
            self.add_subtree(middle, right, clearance);
        }
        self.sectors[index].next = self.sectors.len() as u16;
    }

    /// Calls `report` with the offset of each prime move from a cell, and returns true if those were all. It gives up
    /// and returns false as soon as it finds that a move might lead out of the square.
    #[inline]
    pub(super) fn moves(
        &self,
        inflated: &InflatedGrid,
        [x, y]: [i64; 2],
        mut report: impl FnMut([i64; 2]),
    ) -> bool {
        for down in [1, -1] {
            // These are the walls of the two quadrants on this side of the row, mirrored to match the tree.
            let (mut right, mut left): (Square, Square) = (0, 0);
            for row in (0..SIDE).rev() {
                let walls = inflated.walls_around([x, y + down * row], SIDE - 1);
                right = right << SIDE | Square::from(walls >> (SIDE - 1));
                left = left << SIDE | Square::from((walls << (32 - SIDE)).reverse_bits());
            }
            for (across, walls) in [(1, right), (-1, left)] {
                // The tree holds no moves along the axes, so each quadrant tests one of the four side steps.
                let (side_step, cell) = if across == down { ([across, 0], 1) } else { ([0, down], SIDE) };
                if walls >> cell & 1 == 0 {
                    report(side_step);
                }
                let mut index = 0;
                while let Some(sector) = self.sectors.get(index) {
                    if walls & sector.common != 0 {
                        index = sector.next.into();
                        continue;
                    } else if sector.swept == 0 {
                        return false;
                    } else if walls & sector.swept == 0 {
                        report([across * i64::from(sector.offset[0]), down * i64::from(sector.offset[1])]);
                    }
                    index += 1;
                }
            }
        }
        true
    }
}

/// The cells that a disc sweeps as it leaves the origin in a slanted direction, up to the row and column of `corner`.
fn swept(direction: [i64; 2], corner: [i64; 2], clearance: f64) -> Square {
    let [dx, dy] = direction.map(|offset| offset as f64);
    let slope = dx / dy;
    // In each row, the swept cells reach this many columns to either side of the line.
    let half = ((dx + dy) / 2.0 + clearance * (dx * dx + dy * dy).sqrt()) / dy;
    let right = corner[0].min(SIDE - 1);
    let row = |y: i64| {
        let middle = y as f64 * slope;
        let first = floor(greater(middle - half + 1.0, 0.0)).min(SIDE);
        let last = floor(middle + half).min(right);
        ((2u32 << last) - 1) & (!0 << first)
    };
    (0..=corner[1].min(SIDE - 1)).rev().fold(0, |cells, y| cells << SIDE | Square::from(row(y)))
}
