//! The walls of a grid, inflated by a disc's radius, and then shaved down to rectangles in horizontal *slabs*.
//!
//! Horizontal *lines* cut the map into slabs. In each slab, a stretch of columns is solid if inflated walls cover it
//! over the slab's whole height, and the rest are *gaps*. The rectangles lie within the inflated walls, so every move
//! of the disc keeps to the gaps. A shortest way through the gaps bends only at the rectangles' [`Corner`]s, and is
//! never longer than a path of the disc.
//!
//! The lines run through the cells' centres, along their sides, and along the flat tops and bottoms of the inflated
//! walls. So only the rounded corners are shaved. If the flat sides fall on the other lines, a large grid gets lines
//! through the middles of those corners instead. Each line and slab is worked out when it is first needed.

use std::f64::consts::FRAC_1_SQRT_2;
use std::sync::OnceLock;

use super::inflated::InflatedGrid;
use super::tuning::{SLABS_MAX_RUNS, SLABS_ROUNDED_MIN_CELLS};
use crate::control::meter;
use crate::geometry::tolerance::{SAME_LINE, SLAB_SHAVING};

/// The stretch of a line or slab from the first `x` to the second, with both ends.
pub(crate) type Gap = [f64; 2];

/// The lines and slabs of one grid and radius. Lines are numbered from the top, and slab `k` lies below line `k`.
#[derive(Debug)]
pub(super) struct SlabCache {
    /// How far each line of a row lies below the row's centre, in ascending order from 0.
    offsets: Vec<f64>,
    gaps: Vec<OnceLock<Box<[Gap]>>>,
    lines: Vec<OnceLock<Line>>,
}

/// What lies on one line, from left to right.
#[derive(Debug)]
pub(crate) struct Line {
    /// The stretches along which a way can run. A passage that is just as high as the disc is a gap of its line alone.
    pub gaps: Box<[Gap]>,
    pub corners: Box<[Corner]>,
}

/// A corner of a rectangle that juts out into the gaps.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Corner {
    pub x: f64,
    /// The signs of `x` and `y` in the direction from the corner into its rectangle.
    pub solid: [i8; 2],
}

/// A view of a [`SlabCache`].
#[derive(Clone, Copy)]
pub(crate) struct Slabs<'a> {
    inflated: &'a InflatedGrid,
    cache: &'a SlabCache,
}

impl SlabCache {
    /// An empty cache, unless the walls are so ragged that the slabs would take too much time and memory.
    pub(super) fn new(inflated: &InflatedGrid) -> Option<Self> {
        let is_new = |height: &f64| [0.0, 0.5, 1.0].iter().all(|offset| (height - offset).abs() > SAME_LINE);
        let [flat, rounded] = [1.0, FRAC_1_SQRT_2].map(|share| (0.5 + share * inflated.clearance).fract());
        let is_large = inflated.width() * inflated.height() > SLABS_ROUNDED_MIN_CELLS;
        let offsets = match [flat].into_iter().chain(is_large.then_some(rounded)).find(is_new) {
            Some(height) => vec![0.0, height.min(1.0 - height), 0.5, height.max(1.0 - height)],
            None => vec![0.0, 0.5],
        };
        // Each run of walls is met by every line within the radius of its row.
        let runs = inflated.grid.walls.run_count() * offsets.len() * (2 * inflated.pad as usize + 2);
        // The first line is the centre of the row above the grid, and the last lies in the row below it.
        let count = (inflated.height() as usize + 2) * offsets.len();
        (runs <= SLABS_MAX_RUNS).then(|| Self {
            offsets,
            gaps: (0..count).map(|_| OnceLock::new()).collect(),
            lines: (0..count).map(|_| OnceLock::new()).collect(),
        })
    }

    pub(super) fn view<'a>(&'a self, inflated: &'a InflatedGrid) -> Slabs<'a> {
        Slabs { inflated, cache: self }
    }
}

impl<'a> Slabs<'a> {
    /// The line through the centres of a row of cells.
    pub(crate) fn line_of_row(self, row: i64) -> usize {
        (row + 1) as usize * self.cache.offsets.len()
    }

    /// The `y` of a line, and its row if it runs through the centres of cells.
    #[inline]
    pub(crate) fn height_of(self, line: usize) -> (f64, Option<i64>) {
        let per_row = self.cache.offsets.len();
        // A row has two lines or four, so no division is needed.
        let (row, place) = ((line >> per_row.trailing_zeros()) as i64 - 1, line & (per_row - 1));
        (row as f64 + self.cache.offsets[place], (place == 0).then_some(row))
    }

    /// The gaps of a slab, from left to right.
    #[inline]
    pub(crate) fn gaps(self, slab: usize) -> &'a [Gap] {
        self.cache.gaps[slab].get_or_init(|| {
            let heights = [slab, slab + 1].map(|line| self.height_of(line).0);
            self.uncovered(heights, self.inflated.clearance + SAME_LINE).into()
        })
    }

    /// A line that is not the first or the last.
    #[inline]
    pub(crate) fn line(self, line: usize) -> &'a Line {
        self.cache.lines[line].get_or_init(|| self.make_line(line))
    }

    fn make_line(self, line: usize) -> Line {
        let (above, below) = (self.gaps(line - 1), self.gaps(line));
        let (y, row) = self.height_of(line);
        // The disc drives along a line only if that runs through the centres of cells.
        let mut gaps = if row.is_some() {
            self.uncovered([y, y], self.inflated.clearance - SAME_LINE)
        } else {
            Vec::new()
        };
        gaps.extend(above.iter().chain(below));
        unite(&mut gaps);

        // The end of a slab's gap is a corner if the line's gap goes on past it.
        let mut corners = Vec::new();
        for (slab, solid_y) in [(above, -1), (below, 1)] {
            for &[left, right] in slab {
                let [first, last] = gaps[gaps.partition_point(|gap| gap[1] < right)];
                corners.extend((first < left).then_some(Corner { x: left, solid: [-1, solid_y] }));
                corners.extend((last > right).then_some(Corner { x: right, solid: [1, solid_y] }));
            }
        }
        corners.sort_by(|a, b| a.x.total_cmp(&b.x));
        Line { gaps: gaps.into(), corners: corners.into() }
    }

    /// The stretches that no inflated run of walls covers at both of two heights. A row of walls counts only if it is
    /// within `reach` of both.
    fn uncovered(self, heights: [f64; 2], reach: f64) -> Vec<Gap> {
        let InflatedGrid { ref grid, clearance, .. } = *self.inflated;
        let width = grid.width();
        let mut solid: Vec<Gap> = Vec::new();
        for row in (heights[1] - reach - 0.5).ceil() as i64..=(heights[0] + reach + 0.5).floor() as i64 {
            if !grid.contains(0, row) {
                return Vec::new();
            }
            let distance = heights.iter().map(|y| (y - row as f64).abs() - 0.5).fold(0.0, f64::max);
            let half = 0.5 - SLAB_SHAVING + (clearance * clearance - distance * distance).max(0.0).sqrt();
            let runs = grid.walls.runs(true, row as usize, 0, width - 1);
            solid.extend(runs.map(|(first, last)| [first as f64 - half, last as f64 + half]));
        }
        meter::count(1);
        let side = 0.5 + clearance;
        solid.extend([[f64::MIN, -1.0 + side], [width as f64 - side, f64::MAX]]);
        unite(&mut solid);
        solid.windows(2).map(|pair| [pair[0][1], pair[1][0]]).collect()
    }
}

/// Sorts stretches from left to right, and joins those that meet.
fn unite(stretches: &mut Vec<Gap>) {
    stretches.sort_by(|a, b| a[0].total_cmp(&b[0]));
    stretches.dedup_by(|next, kept| {
        let meets = next[0] <= kept[1];
        if meets {
            kept[1] = kept[1].max(next[1]);
        }
        meets
    });
}
