//! Picking, from all the cells in sight, the few that could improve a search.
//!
//! The cells are tested [`WIDTH`] at a time in single precision. Every limit is loosened by more than the rounding
//! error, so no cell that meets the conditions is lost. The caller tests what passes again, exactly.

use super::field::Field;
use super::location::Location;
use super::primes::is_prime;
use super::shadows::{Span, Window};
use super::tuning::CHORD_MIN_COLUMNS;
use crate::geometry::tolerance;
use crate::geometry::{Point, ceil, floor, tolerance::FILTER};
use crate::model::Vertex;
use crate::simd::{Lanes, WIDTH, ones};

/// The conditions on a move from an origin to a vertex `v` at distance `d`. The move must be
/// [prime](super::primes), and all of these must hold:
///
/// 1. `d + |v - focus| <= length`, which puts `v` in an ellipse whose foci are the origin and `focus`.
/// 2. `d + scale * field[v] <= length`, if there is a `heuristic`.
/// 3. `d <= ceiling[v] + offset`.
///
/// A few vertices that just miss the conditions may pass as well.
#[derive(Clone, Copy)]
pub(crate) struct Filter<'a> {
    /// The point that the search is heading for.
    pub focus: Point,
    /// The greatest length of interest for a route from the origin through `v` to the focus. It may be infinite.
    pub length: f64,
    /// A field and a scale, whose product is a lower bound on the distance from each vertex to the focus.
    pub heuristic: Option<(&'a Field, f32)>,
    /// For each vertex, the longest move to it that is of any use, less `offset`.
    pub ceiling: &'a Field,
    /// The part of that longest move that is the same for all vertices.
    pub offset: f64,
}

/// This stands in for an infinite length, which would turn sums into NaN.
const HUGE_LENGTH: f64 = 1e18;

/// An ellipse with a longer half-axis is shrunk to this many cells, which is more than the diagonal of any grid. That
/// keeps its coordinates within the range of the fast [`floor`].
const LONGEST_HALF_AXIS: f64 = 25_000.0;

/// An ellipse, in a form that gives its horizontal chords.
///
/// The chord `y` rows from the centre has its ends `shear * y ± girth * sqrt(half.y² - y²)` columns from the centre.
struct Ellipse {
    centre: Point,
    /// Half the width and half the height of the bounding box.
    half: Point,
    shear: f64,
    girth: f64,
}

impl Ellipse {
    /// The points whose distances from `origin` and `focus` add up to at most `length`, if there are any.
    #[inline(always)]
    fn new(origin: Point, focus: Point, length: f64) -> Option<Self> {
        // As usual, `a` and `b` are the half-axes, and `c` leads from the centre to a focus.
        let a = (length / 2.0).min(LONGEST_HALF_AXIS) + tolerance::ELLIPSE;
        let c = (focus - origin) * 0.5;
        let b = (a > 0.0 && a * a > c.dot(c)).then(|| (a * a - c.dot(c)).sqrt())?;
        let half_y_squared = a * a - c.x * c.x;
        let half = Point::new((a * a - c.y * c.y).sqrt(), half_y_squared.sqrt());
        Some(Self {
            centre: origin + c,
            half,
            shear: c.x * c.y / half_y_squared,
            girth: a * b / half_y_squared,
        })
    }

    /// The first and the last column of a row that are inside the ellipse.
    #[inline(always)]
    fn chord(&self, row: f64) -> (i64, i64) {
        let y = row - self.centre.y;
        let middle = self.centre.x + self.shear * y;
        let half = self.girth * (self.half.y * self.half.y - y * y).max(0.0).sqrt();
        (ceil(middle - half), floor(middle + half))
    }
}

impl Filter<'_> {
    /// The greatest distance from `origin` of any point in the ellipse.
    pub(super) fn range(&self, origin: Point) -> f64 {
        (self.length + origin.distance(self.focus)) / 2.0
    }

    /// A window around `origin` that holds the ellipse with a column to spare, and reaches no more than `limit` cells
    /// in any direction. Spans that are cut to it take as many tests as whole ones.
    pub(super) fn window(&self, origin: Point, limit: i64) -> Window {
        let (centre, half) = Ellipse::new(origin, self.focus, self.length)
            .map_or((origin, Point::default()), |ellipse| (ellipse.centre, ellipse.half));
        let [left, right, up, down] = [
            origin.x - centre.x + half.x + 1.0,
            centre.x - origin.x + half.x + 1.0,
            origin.y - centre.y + half.y,
            centre.y - origin.y + half.y,
        ]
        .map(|reach| ceil(reach).clamp(1, limit));
        Window { left, right, up, down }
    }

    /// Appends to `passed` the cells of `spans` that pass, and returns how many it has tested. The spans must be in
    /// order of rows, on a grid of `width` columns.
    #[inline(always)]
    pub(super) fn apply<L: Lanes>(
        &self,
        lanes: L,
        spans: &[Span],
        origin: Point,
        width: i64,
        passed: &mut Vec<Location>,
    ) -> u64 {
        let Some(ellipse) = Ellipse::new(origin, self.focus, self.length) else { return 0 };
        let (low, high) = (ellipse.centre - ellipse.half, ellipse.centre + ellipse.half);
        let (left, right, top, bottom) = (ceil(low.x), floor(high.x), ceil(low.y), floor(high.y));
        let loosen = |limit: f64| {
            lanes.splat((limit + limit.abs() * f64::from(FILTER)).min(HUGE_LENGTH) as f32 + FILTER)
        };
        let length = loosen(self.length);
        let offset = loosen(self.offset);
        let shrink = lanes.splat(1.0 - 2.0 * FILTER);
        let columns = lanes.load(std::array::from_fn(|lane| lane as f32));
        let from_origin = columns - lanes.splat(origin.x as f32);
        let from_focus = columns - lanes.splat(self.focus.x as f32);
        let origin_y = lanes.splat(origin.y as f32);
        let focus_y = lanes.splat(self.focus.y as f32);
        let mut tested = 0;
        for span in &spans[spans.partition_point(|span| i64::from(span.y) < top)..] {
            let y = i64::from(span.y);
            let ys = lanes.splat(f32::from(span.y));
            if y > bottom {
                break;
            }
            let (mut x, mut last) = (i64::from(span.first).max(left), i64::from(span.last).min(right));
            if y == origin.y as i64 {
                // In the origin's own row, only the moves to its two neighbours are prime.
                (x, last) = (x.max(origin.x as i64 - 1), last.min(origin.x as i64 + 1));
            } else if last - x >= CHORD_MIN_COLUMNS {
                let chord = ellipse.chord(y as f64);
                (x, last) = (x.max(chord.0), last.min(chord.1));
            }
            let (dy, focus_dy) = (ys - origin_y, ys - focus_y);
            while x <= last {
                let index = (y * width + x) as usize;
                let xs = lanes.splat(x as f32);
                let (dx, focus_dx) = (xs + from_origin, xs + from_focus);
                let straight = (focus_dx * focus_dx + focus_dy * focus_dy).sqrt();
                let to_focus = match self.heuristic {
                    Some((field, scale)) => straight.max(field.load(lanes, index) * lanes.splat(scale)),
                    None => straight,
                };
                let longest_move =
                    (length - to_focus).min(self.ceiling.load(lanes, index) + offset).max(lanes.splat(0.0));
                let mask = ((dx * dx + dy * dy) * shrink).at_most(longest_move * longest_move);
                let in_span = (2 << (last - x).min(WIDTH as i64 - 1)) - 1;
                for lane in ones(mask & in_span) {
                    let column = x + lane as i64;
                    if is_prime(column - origin.x as i64, y - origin.y as i64) {
                        passed.push(Location::on_grid((index + lane) as Vertex, [column, y]));
                    }
                }
                x += WIDTH as i64;
                tested += WIDTH as u64;
            }
        }
        tested
    }
}
