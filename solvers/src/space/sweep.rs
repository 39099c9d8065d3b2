//! Every cell to which a disc can slide from one cell, by casting shadows row by row.
//!
//! Grow each wall by the disc's radius. A cell `j` rows away is hidden exactly if its slope `dx / j` is
//! the slope of some point of a grown wall at most `j` rows away. So the sweep keeps the open cones of
//! slopes, and at each row cuts from them the walls that reach into the strip it has just crossed.

use super::floor::Floor;
use crate::geometry::{ceil, floor};

/// Columns `first..=last` of row `y`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Span {
    pub y: u16,
    pub first: u16,
    pub last: u16,
}

/// A range of slopes.
type Cone = (f64, f64);

/// The sweep's result and its scratch memory.
#[derive(Debug, Default)]
pub(crate) struct Sweep {
    /// The cells in sight, the origin included, in order of rows.
    pub spans: Vec<Span>,
    /// Whether the range may have hidden a cell.
    pub clipped: bool,
    cones: Vec<Cone>,
    next: Vec<Cone>,
    shadows: Vec<Cone>,
}

/// The columns of a sweep, relative to its origin.
#[derive(Clone, Copy)]
struct Frame<'a> {
    floor: &'a Floor,
    origin: [i64; 2],
    range: i64,
    /// 1 for the rows below the origin, -1 for those above.
    down: i64,
}

impl Sweep {
    /// Sweeps up to `range` rows and columns from a cell on which the disc fits.
    pub(crate) fn run(&mut self, floor: &Floor, origin: [i64; 2], range: i64) {
        let [x, y] = origin;
        let (low, high) = ((x - range).max(0), (x + range).min(floor.width() - 1));
        let first =
            floor.unfit.find_last(y as usize, low as usize, x as usize).map_or(low, |wall| wall as i64 + 1);
        let last = floor
            .unfit
            .find(true, y as usize, x as usize, high as usize)
            .map_or(high, |wall| wall as i64 - 1);
        self.clipped = first == x - range || last == x + range;
        // A small disc's run ends at a wall, which hides every shallower slope.
        let slope = |cells: i64| if floor.pad == 0 { 2.0 * cells as f64 + 1.0 } else { range as f64 + 1.0 };
        let cone = (-slope(x - first), slope(last - x));
        self.spans.clear();
        self.half(Frame { floor, origin, range, down: -1 }, cone);
        self.spans.reverse();
        self.spans.push(Span { y: y as u16, first: first as u16, last: last as u16 });
        self.half(Frame { floor, origin, range, down: 1 }, cone);
    }

    fn half(&mut self, frame: Frame, cone: Cone) {
        let Frame { floor: map, origin: [x, y], range, down } = frame;
        let rows = if down > 0 { map.height() - 1 - y } else { y } - map.pad;
        let (left, right) = ((map.pad - x).max(-range), (map.width() - 1 - map.pad - x).min(range));
        self.cones.clear();
        self.cones.push(cone);
        for row in 1..=rows.min(range) {
            self.next.clear();
            for k in 0..self.cones.len() {
                self.cut(frame, self.cones[k], row);
            }
            self.cones.clear();
            let (j, per_row) = (row as f64, 1.0 / row as f64);
            let (least, most) = ((left as f64 - 0.5) * per_row, (right as f64 + 0.5) * per_row);
            for &(low, high) in &self.next {
                self.clipped |= (left == -range && low < least) || (right == range && high > most);
                let (low, high) = (low.max(least), high.min(most));
                if low <= high {
                    self.cones.push((low, high));
                    let (first, last) = (x + ceil(low * j), x + floor(high * j));
                    if first <= last {
                        self.spans.push(Span {
                            y: (y + down * row) as u16,
                            first: first as u16,
                            last: last as u16,
                        });
                    }
                }
            }
            if self.cones.is_empty() {
                return;
            }
        }
        self.clipped |= range < rows;
    }

    /// Adds to `next` what is left of a cone after the strip between `row - 1` and `row`.
    #[inline]
    fn cut(&mut self, frame: Frame, (mut low, high): Cone, row: i64) {
        let Frame { floor: map, origin: [x, y], range, down } = frame;
        let (j, reach, limit) = (row as f64, map.clearance + 0.5, range as f64 + 1.0);
        let (leftmost, rightmost) = ((low * j).min(low * (j - 1.0)), (high * j).max(high * (j - 1.0)));
        let (first, last) = (x + ceil(leftmost.max(-limit) - reach), x + floor(rightmost.min(limit) + reach));
        let window = (first.max(0) as usize, last.min(map.width() - 1) as usize);
        let is_tight = map.pad == 0 && -limit < leftmost && rightmost < limit;
        self.shadows.clear();
        for k in row - 1 - map.pad..=row + map.pad {
            let (near, far) = (k as f64 - 0.5, k as f64 + 0.5);
            for (a, b) in map.grid.walls.runs(true, (y + down * k) as usize, window.0, window.1) {
                let (left, right) = ((a as i64 - x) as f64 - 0.5, (b as i64 - x) as f64 + 0.5);
                let edge = |side| least_slope(side, near, far, map.clearance, j);
                // A small disc's window is so tight that a wall at its side reaches past the cone on that side.
                let is_past = |column: usize, side: i64| is_tight && column as i64 == side;
                let begin = if is_past(a, first) { f64::NEG_INFINITY } else { edge(left) };
                self.shadows.push((begin, if is_past(b, last) { f64::INFINITY } else { -edge(-right) }));
            }
        }
        if self.shadows.len() > 1 {
            self.shadows.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        }
        for &(begin, end) in &self.shadows {
            if begin > low && low <= high {
                self.next.push((low, begin.min(high)));
            }
            low = low.max(end);
        }
        if low <= high {
            self.next.push((low, high));
        }
    }
}

/// The least `x / y` over the points with `0 < y <= row` of a wall grown by `radius`. The wall begins at
/// `left`, spans the heights `near..far`, and does not cover the origin once grown.
#[inline]
fn least_slope(left: f64, near: f64, far: f64, radius: f64, row: f64) -> f64 {
    if near < 0.0 && left < 0.0 {
        return f64::NEG_INFINITY;
    }
    let corner = if left >= radius || far < 0.0 { far } else { near };
    let square = left * left + corner * corner;
    let tangent = (square - radius * radius).sqrt();
    let (dx, dy) = (left * tangent - corner * radius, corner * tangent + left * radius);
    if dy <= 0.0 {
        f64::NEG_INFINITY
    } else if dy * tangent <= row * square {
        dx / dy
    } else {
        // The tangent point lies beyond the row, so the extreme is where the outline crosses the row.
        let gap = (near - row).max(row - far).max(0.0);
        (left - (radius * radius - gap * gap).max(0.0).sqrt()) / row
    }
}
