//! How far apart the points of a level, or of a band of levels, can be.

use super::Corridor;
use crate::geometry::{Point, greater, lesser};

/// The halvings that find a band's edge to well within the planners' tolerance.
const HALVINGS: usize = 40;

/// The box around some points.
#[derive(Clone, Copy, Debug)]
pub(super) struct Spread {
    low: Point,
    high: Point,
}

/// A vertex's level, with the spread there of the thinner disc's centre.
#[derive(Clone, Copy, Debug)]
pub(super) struct Mark {
    pub level: f64,
    pub spread: Spread,
}

impl Spread {
    pub(super) const NONE: Self =
        Self { low: Point::new(f64::MAX, f64::MAX), high: Point::new(f64::MIN, f64::MIN) };

    #[inline]
    pub(super) fn add(&mut self, point: Point) {
        self.low = Point::new(lesser(self.low.x, point.x), lesser(self.low.y, point.y));
        self.high = Point::new(greater(self.high.x, point.x), greater(self.high.y, point.y));
    }

    /// No point of one is further than this from any point of the other.
    pub(super) fn furthest(self, other: Self) -> f64 {
        let (forth, back) = (self.high - other.low, other.high - self.low);
        Point::new(forth.x.max(back.x).max(0.0), forth.y.max(back.y).max(0.0)).length()
    }

    fn towards(self, other: Self, share: f64) -> Self {
        Self {
            low: self.low + (other.low - self.low) * share,
            high: self.high + (other.high - self.high) * share,
        }
    }

    fn and(mut self, other: Self) -> Self {
        self.add(other.low);
        self.add(other.high);
        self
    }
}

impl Corridor {
    /// How far from a level towards a mouth the band reaches in which any two points are less than `apart` apart.
    pub(crate) fn band(&self, level: f64, mouth: usize, apart: f64) -> f64 {
        let mut near = Mark { level, spread: self.spread(level) };
        let (mut band, fits) = (near.spread, |spread: Spread| spread.furthest(spread) < apart);
        while near.level != self.mouths[mouth] {
            let is_passed = |mark: &Mark| mark.level < near.level || (mouth == 1 && mark.level == near.level);
            let far = self.marks[self.marks.partition_point(is_passed) + mouth - 1];
            if !fits(band.and(far.spread)) {
                let mut shares = [0.0, 1.0];
                for _ in 0..HALVINGS {
                    let share = f64::midpoint(shares[0], shares[1]);
                    shares[usize::from(!fits(band.and(near.spread.towards(far.spread, share))))] = share;
                }
                return (near.level + shares[0] * (far.level - near.level) - level).abs();
            }
            (near, band) = (far, band.and(far.spread));
        }
        (near.level - level).abs()
    }

    /// How far from `level`, away from a mouth, a band of this `width` behind it can move and still be so narrow.
    ///
    /// Its spread is convex in its place between those at which one of its edges is at a mark.
    pub(crate) fn band_holds(&self, level: f64, mouth: usize, width: f64, apart: f64) -> f64 {
        let onwards = [1.0, -1.0][mouth];
        let mut stops: Vec<f64> =
            self.marks.iter().flat_map(|mark| [mark.level, mark.level + onwards * width]).collect();
        stops.retain(|&stop| (stop - level) * onwards > 0.0 && self.holds(stop));
        stops.sort_by(|a, b| (a * onwards).total_cmp(&(b * onwards)));
        stops.into_iter().take_while(|&stop| self.band(stop, mouth, apart) >= width).last().unwrap_or(level)
    }

    /// The spread at any level between the mouths. Every move is straight from one mark to the next.
    fn spread(&self, level: f64) -> Spread {
        let next = self.marks.partition_point(|mark| mark.level < level).max(1);
        let [before, after] = [next - 1, next].map(|k| self.marks[k]);
        let share = (level - before.level) / (after.level - before.level);
        before.spread.towards(after.spread, share)
    }
}
