//! Shadow casting: finding every cell to which a disc can slide straight from one cell, the *origin*.
//!
//! Inflate each wall by the disc's radius, so that the disc becomes a point. The *slope* of a point is its offset from
//! the origin in columns divided by its distance from the origin in rows. A cell `j` rows away is hidden exactly if an
//! inflated wall has a point of the same slope that is at most `j` rows away.
//!
//! So the rows are visited outwards from the origin, first upwards and then downwards. The slopes that are still
//! unobstructed form a list of *cones*. At each row, the *shadows* of the walls that reach into the strip between that
//! row and the one before are cut out of the cones. The row's cells in what remains are in sight.

use super::inflated::{BEYOND_ANY_CELL, InflatedGrid};
use crate::geometry::tolerance;
use crate::geometry::{ceil, floor, greater, lesser};

/// The cells in columns `first..=last` of row `y`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Span {
    pub y: u16,
    pub first: u16,
    pub last: u16,
}

/// How many columns or rows from the origin a cast looks in each direction.
#[derive(Clone, Copy, Debug)]
pub(super) struct Window {
    pub left: i64,
    pub right: i64,
    pub up: i64,
    pub down: i64,
}

impl Window {
    pub(super) fn cells(self) -> i64 {
        (self.left + self.right + 1) * (self.up + self.down + 1)
    }

    fn most_columns(self) -> i64 {
        self.left.max(self.right)
    }
}

/// The slopes from `low` to `high`.
#[derive(Clone, Copy, Debug)]
struct Cone {
    low: f64,
    high: f64,
}

/// The result of the latest [cast](Self::cast), and scratch memory for the next.
#[derive(Debug, Default)]
pub(crate) struct ShadowCaster {
    /// The cells in sight, in order of rows. The origin is included, and the cells of `lane` are left out.
    pub spans: Vec<Span>,
    /// The spans that consist of one cell in the origin's column, more than one row from the origin. No
    /// [prime move](super::primes) leads to them, so keeping them apart spares a filter the length of a corridor.
    pub lane: Vec<Span>,
    /// Whether cells beyond the window of the cast may be in sight too.
    pub clipped: bool,
    /// The unobstructed slopes up to the previous row, in ascending order.
    cones: Vec<Cone>,
    /// The unobstructed slopes up to the current row, as far as they have been worked out.
    next_cones: Vec<Cone>,
    /// The slopes that walls obstruct in the current strip.
    shadows: Vec<Cone>,
}

/// The rows on one side of the origin. Within them, rows and columns are counted from the origin.
#[derive(Clone, Copy)]
struct HalfPlane<'a> {
    inflated: &'a InflatedGrid,
    origin: [i64; 2],
    window: Window,
    /// 1 for the rows below the origin, and -1 for those above.
    down: i64,
}

impl ShadowCaster {
    /// Finds the cells in sight up to `range` rows and columns from `origin`, on which the disc must fit.
    pub(crate) fn cast(&mut self, inflated: &InflatedGrid, origin: [i64; 2], range: i64) {
        self.cast_within(inflated, origin, Window { left: range, right: range, up: range, down: range });
    }

    /// Finds the cells in sight within a window around `origin`, on which the disc must fit.
    pub(super) fn cast_within(&mut self, inflated: &InflatedGrid, origin: [i64; 2], window: Window) {
        let [x, y] = origin;
        // In the origin's own row, the disc slides to either side for as long as it fits.
        let left = (x - window.left).max(0);
        let right = (x + window.right).min(inflated.width() - 1);
        let unfit = &inflated.unfit;
        let first =
            unfit.find_last(y as usize, left as usize, x as usize).map_or(left, |wall| wall as i64 + 1);
        let last =
            unfit.find(true, y as usize, x as usize, right as usize).map_or(right, |wall| wall as i64 - 1);
        self.clipped = first == x - window.left || last == x + window.right;
        // For a disc no wider than a cell, the walls at the two ends of that run limit the first cone. A wider disc
        // begins with all slopes, because `cut` looks at the origin's row itself.
        let greatest_slope = |free_cells: i64| match inflated.pad {
            0 => least_slope_of_whole_wall(free_cells + 1, 0.0, inflated.clearance),
            _ => window.most_columns() as f64 + 1.0,
        };
        let cone = Cone { low: -greatest_slope(x - first), high: greatest_slope(last - x) };
        self.spans.clear();
        self.lane.clear();
        self.cast_half(HalfPlane { inflated, origin, window, down: -1 }, cone);
        self.spans.reverse();
        self.spans.push(Span { y: y as u16, first: first as u16, last: last as u16 });
        self.cast_half(HalfPlane { inflated, origin, window, down: 1 }, cone);
    }

    /// The number of cells in [`spans`](Self::spans).
    pub(super) fn cells(&self) -> u32 {
        self.spans.iter().map(|span| u32::from(span.last - span.first) + 1).sum()
    }

    /// Adds the cells in sight on one side of the origin, row by row, until nothing is left of `first_cone`.
    fn cast_half(&mut self, half: HalfPlane, first_cone: Cone) {
        let HalfPlane { inflated, origin: [x, y], window, down } = half;
        let range = if down > 0 { window.down } else { window.up };
        // The disc has to stay inside the grid, and the cast within its window.
        let rows = if down > 0 { inflated.height() - 1 - y } else { y } - inflated.pad;
        let left = (inflated.pad - x).max(-window.left);
        let right = (inflated.width() - 1 - inflated.pad - x).min(window.right);
        self.cones.clear();
        self.cones.push(first_cone);
        for row in 1..=rows.min(range) {
            let per_row = 1.0 / row as f64;
            let least = (left as f64 - 0.5) * per_row;
            let most = (right as f64 + 0.5) * per_row;
            self.next_cones.clear();
            for k in 0..self.cones.len() {
                let Cone { low, high } = self.cones[k];
                self.clipped |=
                    (left == -window.left && low < least) || (right == window.right && high > most);
                let cone = Cone { low: greater(low, least), high: lesser(high, most) };
                if cone.low <= cone.high && inflated.pad == 0 {
                    self.cut_for_small_disc(half, cone, row);
                } else if cone.low <= cone.high {
                    self.cut(half, cone, row);
                }
            }
            std::mem::swap(&mut self.cones, &mut self.next_cones);
            if self.cones.is_empty() {
                return;
            }
        }
        self.clipped |= range < rows;
    }

    /// Records columns `first..=last` of a row as in sight, unless that range is empty.
    #[inline(always)]
    fn add_span(
        &mut self,
        HalfPlane { origin: [x, y], down, .. }: HalfPlane,
        row: i64,
        first: i64,
        last: i64,
    ) {
        if first <= last {
            let list = if first == 0 && last == 0 && row > 1 { &mut self.lane } else { &mut self.spans };
            list.push(Span {
                y: (y + down * row) as u16,
                first: (x + first) as u16,
                last: (x + last) as u16,
            });
        }
    }

    /// A faster [`cut`](Self::cut) for a disc no wider than a cell, which needs only the walls of `row` itself.
    ///
    /// For such a disc, an inflated wall lies between the rows before and after its own. So its whole shadow can be
    /// cut out of the cone at once. In its own row, it hides only cells on its far side from the origin's column.
    #[inline(always)]
    fn cut_for_small_disc(&mut self, half: HalfPlane, Cone { mut low, high }: Cone, row: i64) {
        let HalfPlane { inflated, origin: [x, y], down, .. } = half;
        let j = row as f64;
        // Only the walls in a window of columns can cast a shadow on the cone.
        let reach = |slope: f64| (inflated.clearance + 0.5) * (1.0 + slope.abs());
        let leftmost = ceil(low * j - reach(low));
        let rightmost = floor(high * j + reach(high));
        let window_first = (x + leftmost).max(0) as usize;
        let window_last = (x + rightmost).min(inflated.width() - 1) as usize;
        // These are the row's columns in the cone that have been neither recorded nor found to be hidden.
        let mut first = ceil(low * j);
        let last = floor(high * j);
        for (a, b) in inflated.grid.walls.runs(true, (y + down * row) as usize, window_first, window_last) {
            // Columns `a..=b` are walls, and their shadow has the slopes from `begin` to `end`. The window is so tight
            // that the shadow of a wall in its outermost column reaches past the cone on that side.
            let (a, b) = (a as i64 - x, b as i64 - x);
            let begin = if a == leftmost {
                f64::NEG_INFINITY
            } else {
                least_slope_of_whole_wall(a, j, inflated.clearance)
            };
            let end = if b == rightmost {
                f64::INFINITY
            } else {
                -least_slope_of_whole_wall(-b, j, inflated.clearance)
            };
            let before = if a > 0 { a - 1 } else { floor(greater(begin * j, -BEYOND_ANY_CELL)) };
            self.add_span(half, row, first, before.min(last));
            first = first.max(if b < 0 { b + 1 } else { ceil(lesser(end * j, BEYOND_ANY_CELL)) });
            if low < begin && low <= high {
                self.next_cones.push(Cone { low, high: lesser(begin, high) });
            }
            low = greater(low, end);
        }
        self.add_span(half, row, first, last);
        if low <= high {
            self.next_cones.push(Cone { low, high });
        }
    }

    /// Cuts out of a cone the shadows of the walls that reach into the strip between `row - 1` and `row`. What remains
    /// is added to `next_cones`, and its cells in `row` are recorded as in sight.
    #[inline]
    fn cut(&mut self, half: HalfPlane, Cone { mut low, high }: Cone, row: i64) {
        let HalfPlane { inflated, origin: [x, y], window, down } = half;
        let j = row as f64;
        // Only the walls that reach into the cone's own columns can cast a shadow on it.
        let limit = window.most_columns() as f64 + 1.0;
        let leftmost = floor(greater(lesser(low * j, low * (j - 1.0)), -limit));
        let rightmost = ceil(lesser(greater(high * j, high * (j - 1.0)), limit));
        let strip = if down > 0 { y + row } else { y - row + 1 };
        self.shadows.clear();
        for wall in inflated.walls_in_strip(strip, x + leftmost, x + rightmost) {
            let k = (i64::from(wall.row) - y) * down;
            let (near, far) = (k as f64 - 0.5, k as f64 + 0.5);
            let [first, last] = wall.columns.map(|column| (i64::from(column) - x) as f64);
            // The greatest slope of a wall is minus the least slope of its mirror image.
            let least = |side| least_slope(side, near, far, inflated.clearance, j);
            self.shadows.push(Cone { low: least(first - 0.5), high: -least(-last - 0.5) });
        }
        self.shadows.sort_unstable_by(|a, b| a.low.total_cmp(&b.low));
        // This sentinel makes the loop also keep the part of the cone after the last shadow.
        self.shadows.push(Cone { low: f64::INFINITY, high: f64::INFINITY });
        for k in 0..self.shadows.len() {
            let shadow = self.shadows[k];
            if shadow.low > low && low <= high {
                self.next_cones.push(Cone { low, high: shadow.low.min(high) });
                self.add_span(half, row, ceil(low * j), floor(shadow.low.min(high) * j));
            }
            low = low.max(shadow.high);
        }
    }
}

/// The least slope of any point of a wall inflated by `radius`, which is at most half a cell. The wall's leftmost cell
/// is in `column` of `row`. Unlike [`least_slope`], this takes in the points of the wall beyond that row.
#[inline(always)]
fn least_slope_of_whole_wall(column: i64, row: f64, radius: f64) -> f64 {
    // The least slope is that of a tangent to the circle around the corner (`left`, `corner`).
    let left = column as f64 - 0.5;
    let corner = if column > 0 { row + 0.5 } else { row - 0.5 };
    let tangent = (left * left + corner * corner - radius * radius).sqrt();
    (left * tangent - corner * radius) / greater(corner * tangent + left * radius, tolerance::LEAST_DIVISOR)
}

/// The least slope `x / y` among the points with `0 < y <= row` of a wall inflated by `radius`.
///
/// The wall's left side is at `x = left`, and runs from `y = near` to `y = far`. The inflated wall must not contain
/// the origin.
#[inline]
fn least_slope(left: f64, near: f64, far: f64, radius: f64, row: f64) -> f64 {
    if near < 0.0 && left < 0.0 {
        return f64::NEG_INFINITY;
    }
    // The tangent to the circle around the corner (`left`, `corner`) has the length `tangent` and the direction
    // (`dx`, `dy`).
    let corner = if left >= radius || far < 0.0 { far } else { near };
    let square = left * left + corner * corner;
    let tangent = (square - radius * radius).sqrt();
    let (dx, dy) = (left * tangent - corner * radius, corner * tangent + left * radius);
    if dy <= 0.0 {
        f64::NEG_INFINITY
    } else if dy * tangent <= row * square {
        dx / dy
    } else {
        // The tangent point lies beyond the row, so the least slope is where the wall's outline crosses the row.
        let gap = (near - row).max(row - far).max(0.0);
        (left - (radius * radius - gap * gap).max(0.0).sqrt()) / row
    }
}
