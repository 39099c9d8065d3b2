//! A grid whose walls are inflated by the radius of one disc: where the disc fits, and along which lines it slides.

use std::sync::{Arc, OnceLock};

use super::location::Location;
use super::strips::{StripWall, Strips};
use crate::control::{Budget, Stopped, meter};
use crate::geometry::{Point, ceil, floor};
use crate::model::{BitRows, Grid, Vertex};

/// The offsets of the eight cells around a cell, row by row. In a mask of neighbours, bit `k` stands for entry `k`.
pub(crate) const NEIGHBOURS: [[i64; 2]; 8] =
    [[-1, -1], [0, -1], [1, -1], [-1, 0], [1, 0], [-1, 1], [0, 1], [1, 1]];

/// More columns than any grid has. Offsets are clamped to this, to keep them within the range of the fast [`floor`].
pub(super) const BEYOND_ANY_CELL: f64 = 3e4;

/// A grid with what is needed to keep a disc of one radius off its walls.
#[derive(Debug)]
pub(crate) struct InflatedGrid {
    pub grid: Arc<Grid>,
    /// The distance that the disc's centre keeps from walls: its radius less the planners' tolerance.
    pub clearance: f64,
    /// How many rows the disc overlaps on either side of its own. It is 0 for a disc no wider than a cell.
    pub pad: i64,
    /// The cells on which the disc does not fit.
    pub unfit: BitRows,
    /// The walls near each pair of rows. Only a disc wider than a cell needs them.
    strips: Strips,
    /// The walls transposed, so that a steep line is tested as quickly as a shallow one. They are made on first use.
    columns: OnceLock<BitRows>,
}

impl InflatedGrid {
    pub(crate) fn new(grid: Arc<Grid>, radius: f64, budget: &Budget) -> Result<Self, Stopped> {
        let clearance = Grid::clearance(radius);
        let pad = Grid::half_width(clearance, 0);
        let unfit =
            if pad == 0 { grid.walls.clone() } else { inflate(&grid, clearance, pad as usize, budget)? };
        let strips = Strips::new(grid.clone(), clearance, pad);
        Ok(Self { grid, clearance, pad, unfit, strips, columns: OnceLock::new() })
    }

    #[inline]
    pub(crate) fn width(&self) -> i64 {
        self.grid.width() as i64
    }

    #[inline]
    pub(crate) fn height(&self) -> i64 {
        self.grid.height() as i64
    }

    #[inline]
    pub(super) fn location(&self, [x, y]: [i64; 2]) -> Location {
        Location::on_grid((y * self.width() + x) as Vertex, [x, y])
    }

    /// The walls that may reach into a [strip](super::strips) between the columns `left` and `right`. The disc must be
    /// wider than a cell, and stay inside the grid on both of the strip's rows.
    #[inline]
    pub(super) fn walls_in_strip(
        &self,
        strip: i64,
        left: i64,
        right: i64,
    ) -> impl Iterator<Item = &StripWall> {
        self.strips.walls(strip, left, right)
    }

    /// Whether the cell is inside the grid and the disc can stand on it.
    #[inline]
    pub(crate) fn fits(&self, [x, y]: [i64; 2]) -> bool {
        self.grid.contains(x, y) && !self.unfit.get(x as usize, y as usize)
    }

    /// The walls in a cell's row, from `reach` columns to its left to `reach` columns to its right. The lowest bit is
    /// the leftmost cell, and cells outside the grid count as walls. `reach` must be below 16.
    #[inline]
    pub(super) fn walls_around(&self, cell: [i64; 2], reach: i64) -> u32 {
        self.around(&self.grid.walls, cell, reach)
    }

    /// Like [`walls_around`](Self::walls_around), but for the set bits of any `rows`.
    #[inline]
    fn around(&self, rows: &BitRows, [x, y]: [i64; 2], reach: i64) -> u32 {
        let all = (2 << (2 * reach)) - 1;
        if !(0..self.height()).contains(&y) {
            return all;
        }
        let (first, last) = ((x - reach).max(0), (x + reach).min(self.width() - 1));
        let free = !rows.word(first as usize, y as usize) as u32 & ((2 << (last - first)) - 1);
        all & !(free << (first - (x - reach)))
    }

    /// The mask of the [`NEIGHBOURS`] on which the disc fits.
    ///
    /// A diagonal step passes between two side neighbours. It is left out unless both are free of walls or, if
    /// `needs_both_sides` is false, at least one is.
    #[inline]
    pub(super) fn open_neighbours(&self, [x, y]: [i64; 2], needs_both_sides: bool) -> u32 {
        let free = |rows: &BitRows| {
            let row = |y| self.around(rows, [x, y], 1);
            let (above, own, below) = (row(y - 1), row(y), row(y + 1));
            !(above | (own & 1) << 3 | (own & 4) << 2 | below << 5) & 0xff
        };
        let open = free(&self.grid.walls);
        let (up, left, right, down) = (open >> 1 & 1, open >> 3 & 1, open >> 4 & 1, open >> 6 & 1);
        // Each free side neighbour permits the two diagonal neighbours next to it.
        let by_rows = (up * 0b101) | (down * 0b1010_0000);
        let by_columns = (left * 0b10_0001) | (right * 0b1000_0100);
        let sides = 0b0101_1010;
        let allowed = sides | if needs_both_sides { by_rows & by_columns } else { by_rows | by_columns };
        allowed & if self.pad == 0 { open } else { free(&self.unfit) }
    }

    /// The line-of-sight test: whether the disc can slide straight between two cells on which it fits.
    pub(crate) fn slides(&self, a: [i64; 2], b: [i64; 2]) -> bool {
        meter::count(1);
        if (a[0] - b[0]).abs() >= (a[1] - b[1]).abs() {
            self.slides_along(&self.grid.walls, a, b)
        } else {
            self.slides_along(
                self.columns.get_or_init(|| self.grid.walls.transposed(self.grid.width())),
                [a[1], a[0]],
                [b[1], b[0]],
            )
        }
    }

    /// Whether the area that the disc sweeps from `a` to `b` is free of `walls`. It is tested a row at a time, which is
    /// quickest for a move that crosses no more rows than columns.
    fn slides_along(&self, walls: &BitRows, a: [i64; 2], b: [i64; 2]) -> bool {
        let (a, b) = if a[1] <= b[1] { (a, b) } else { (b, a) };
        let way = Point::new((b[0] - a[0]) as f64, (b[1] - a[1]) as f64);
        let (left, right) = (a[0].min(b[0]), a[0].max(b[0]));
        // A point is nearer to the move's line than the clearance if its cross product with `way` is below this.
        let margin = self.clearance * way.length();
        // The cells that come so near to the line form a strip. In each row, it reaches `half` columns to either side
        // of the line, which advances by `slope` columns.
        let (slope, half) = match way.y {
            0.0 => (0.0, (right - left + self.pad) as f64),
            _ => (way.x / way.y, ((way.x.abs() + way.y) / 2.0 + margin) / way.y),
        };
        // A wall in the strip but outside the move's bounding box may lie past an end of the move. It is hit only if
        // one of its corners is beside the move.
        let hits = |x: i64, y: i64| {
            let corners = [[0.5, 0.5], [0.5, -0.5], [-0.5, 0.5], [-0.5, -0.5]];
            let beside = |corner: [f64; 2]| {
                let corner = Point::new((x - a[0]) as f64, (y - a[1]) as f64) + corner.into();
                (0.0..way.dot(way)).contains(&corner.dot(way)) && corner.cross(way).abs() < margin
            };
            ((left..=right).contains(&x) && (a[1]..=b[1]).contains(&y)) || corners.into_iter().any(beside)
        };
        (a[1] - self.pad..=b[1] + self.pad).all(|y| {
            let middle = (y - a[1]) as f64 * slope;
            let first = (a[0] + ceil((middle - half).min(BEYOND_ANY_CELL))).max(left - self.pad);
            let last = (a[0] + floor((middle + half).max(-BEYOND_ANY_CELL))).min(right + self.pad);
            if first > last {
                return true;
            }
            let mut runs = walls.runs(true, y as usize, first as usize, last as usize);
            !runs.any(|(from, to)| self.pad == 0 || (from..=to).any(|x| hits(x as i64, y)))
        })
    }
}

/// The cells on which a disc overlaps a wall or reaches over the grid's edge. `pad` must be at least 1.
fn inflate(grid: &Grid, clearance: f64, pad: usize, budget: &Budget) -> Result<BitRows, Stopped> {
    let (width, height) = (grid.width(), grid.height());
    let mut unfit = BitRows::new(width, height);
    let half_widths: Vec<usize> =
        (0..=pad.min(height)).map(|dy| Grid::half_width(clearance, dy as i64) as usize).collect();
    for y in 0..height {
        budget.check()?;
        let edge = if y < pad || y + pad >= height { width } else { pad.min(width) };
        unfit.fill(y, 0, edge - 1);
        unfit.fill(y, width - edge, width - 1);
        for (first, last) in grid.walls.runs(true, y, 0, width - 1) {
            for row in y.saturating_sub(pad)..(y + pad + 1).min(height) {
                let half = half_widths[row.abs_diff(y)];
                unfit.fill(row, first.saturating_sub(half), (last + half).min(width - 1));
            }
        }
    }
    Ok(unfit)
}
