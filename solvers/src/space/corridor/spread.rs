//! Says how far apart two points in a corridor can be, given their stations.
//!
//! A range of stations is a *tight stretch* if any two points in it are too close for the two discs. The *headway* at a
//! station is the length of the longest tight stretch behind it, so an agent that follows another must stay at least
//! that far back. It is the sum of the radii in a straight lane, and less where the discs can be staggered. See "The
//! single-file split" in `docs/corridors.md`.

use super::Corridor;
use super::tuning::HEADWAY_BISECTIONS;
use crate::control::{Budget, Stopped};
use crate::geometry::{Point, greater, lesser};

/// The axis-parallel box around some points, by its corners.
#[derive(Clone, Copy, Debug)]
pub(super) struct Spread {
    low: Point,
    high: Point,
}

/// Where a disc's centre can be at one station.
#[derive(Clone, Copy, Debug)]
pub(super) struct CrossSection {
    pub station: f64,
    /// The box around the points of the thinner disc's moves that have this station. It holds the wider disc's too.
    pub spread: Spread,
}

impl Spread {
    /// The box around no points.
    pub(super) const EMPTY: Self =
        Self { low: Point::new(f64::MAX, f64::MAX), high: Point::new(f64::MIN, f64::MIN) };

    /// Grows the box to hold a point.
    #[inline]
    pub(super) fn add(&mut self, point: Point) {
        self.low = Point::new(lesser(self.low.x, point.x), lesser(self.low.y, point.y));
        self.high = Point::new(greater(self.high.x, point.x), greater(self.high.y, point.y));
    }

    /// The greatest distance between a point of this box and a point of `other`.
    pub(super) fn furthest(self, other: Self) -> f64 {
        let forth = self.high - other.low;
        let back = other.high - self.low;
        Point::new(forth.x.max(back.x).max(0.0), forth.y.max(back.y).max(0.0)).length()
    }

    /// The box whose corners have moved a `share` of the way to those of `other`.
    fn towards(self, other: Self, share: f64) -> Self {
        Self {
            low: self.low + (other.low - self.low) * share,
            high: self.high + (other.high - self.high) * share,
        }
    }

    /// The box around both boxes.
    fn union(mut self, other: Self) -> Self {
        self.add(other.low);
        self.add(other.high);
        self
    }
}

impl Corridor {
    /// The length of the longest stretch from `station` towards `mouth` in which any two points are less than `apart`
    /// apart, as far as the box around the stretch shows. The stretch ends at the mouth at the latest.
    pub(crate) fn headway(&self, station: f64, mouth: usize, apart: f64) -> f64 {
        let is_tight = |spread: Spread| spread.furthest(spread) < apart;
        // The stretch grows one cross-section at a time, and has got as far as `near`.
        let mut near = CrossSection { station, spread: self.spread(station) };
        let mut stretch = near.spread;
        while near.station != self.mouths[mouth] {
            let is_below = |section: &CrossSection| {
                section.station < near.station || (mouth == 1 && section.station == near.station)
            };
            // The next cross-section towards the mouth.
            let far = self.sections[self.sections.partition_point(is_below) + mouth - 1];
            if !is_tight(stretch.union(far.spread)) {
                // The stretch ends between `near` and `far`, at a share of the way that lies in this range.
                let mut shares = [0.0, 1.0];
                for _ in 0..HEADWAY_BISECTIONS {
                    let share = f64::midpoint(shares[0], shares[1]);
                    let is_too_far = !is_tight(stretch.union(near.spread.towards(far.spread, share)));
                    shares[usize::from(is_too_far)] = share;
                }
                return (near.station + shares[0] * (far.station - near.station) - station).abs();
            }
            near = far;
            stretch = stretch.union(far.spread);
        }
        (near.station - station).abs()
    }

    /// A station up to which the [headway](Self::headway) stays at least `length`, going from `station` away from
    /// `mouth`.
    ///
    /// Think of a stretch of this length that slides along the corridor. Only the places at which one of its ends is at
    /// a cross-section are tested, since the diagonal of its box is convex from each of these places to the next.
    pub(crate) fn headway_holds_to(
        &self,
        station: f64,
        mouth: usize,
        length: f64,
        apart: f64,
        budget: &Budget,
    ) -> Result<f64, Stopped> {
        let sign = Self::inward_sign(mouth);
        let mut fronts: Vec<f64> = self
            .sections
            .iter()
            .flat_map(|section| [section.station, section.station + sign * length])
            .collect();
        fronts.retain(|&front| (front - station) * sign > 0.0 && self.contains(front));
        fronts.sort_by(|a, b| (a * sign).total_cmp(&(b * sign)));
        let mut last = station;
        for (count, front) in (0..).zip(fronts) {
            budget.poll(count)?;
            if self.headway(front, mouth, apart) < length {
                break;
            }
            last = front;
        }
        Ok(last)
    }

    /// A box around the points that have a given station between the mouths. It can be interpolated, because every
    /// move is straight from one cross-section to the next.
    fn spread(&self, station: f64) -> Spread {
        let next = self.sections.partition_point(|section| section.station < station).max(1);
        let [before, after] = [next - 1, next].map(|k| self.sections[k]);
        let share = (station - before.station) / (after.station - before.station);
        before.spread.towards(after.spread, share)
    }
}
