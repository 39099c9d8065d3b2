//! Straight lines between two points, and where a disc on one comes near something else, whatever the time.

use std::ops::Range;

use super::Point;
use super::tolerance::PLAN;

/// A straight line between two points, with a direction. It may be a single point.
#[derive(Clone, Copy, Debug)]
pub struct Line {
    /// Where it begins.
    pub from: Point,
    /// A unit vector, also if the length is 0.
    pub direction: Point,
    /// How long it is.
    pub length: f64,
}

impl Line {
    /// The line between two points.
    pub fn new(from: Point, to: Point) -> Self {
        let (way, length) = (to - from, from.distance(to));
        let direction =
            if length > 0.0 { Point::new(way.x / length, way.y / length) } else { Point::new(1.0, 0.0) };
        Self { from, direction, length }
    }

    /// The point at a distance along the line.
    pub fn at(&self, distance: f64) -> Point {
        self.from + self.direction * distance
    }

    /// What is left of the line after a distance along it.
    pub fn after(&self, distance: f64) -> Self {
        let distance = distance.max(0.0).min(self.length);
        Self { from: self.at(distance), length: self.length - distance, ..*self }
    }

    /// A point in the line's own coordinates: x runs along it from its beginning, and y across it.
    pub fn local(&self, point: Point) -> Point {
        self.turned(point - self.from)
    }

    fn turned(&self, vector: Point) -> Point {
        Point::new(self.direction.dot(vector), self.direction.cross(vector))
    }

    /// The distance along the line at which it is nearest to a point.
    pub fn nearest(&self, point: Point) -> f64 {
        self.local(point).x.max(0.0).min(self.length)
    }

    /// The open interval of distances along this line that are nearer than `reach` to some point of `other`,
    /// if it meets this line. The interval may extend past either end.
    pub fn near(&self, other: &Self, reach: f64) -> Option<Range<f64>> {
        let (from, direction) = (self.local(other.from), self.turned(other.direction));
        // A point (x, y) of `other` covers x ± √(reach² - y²). The lower end is convex along `other` and the upper end
        // concave, so each is extreme at an end of `other`, or where the line of the two centres is normal to it.
        let (mut low, mut high) = (f64::INFINITY, f64::NEG_INFINITY);
        let mut cover = |x: f64, half: f64| (low, high) = (low.min(x - half), high.max(x + half));
        for end in [from, from + direction * other.length] {
            if end.y.abs() < reach {
                cover(end.x, ((reach - end.y) * (reach + end.y)).sqrt());
            }
        }
        if direction.y != 0.0 {
            for y in [reach * direction.x, -reach * direction.x] {
                let along = (y - from.y) / direction.y;
                if (0.0..=other.length).contains(&along) {
                    cover(from.x + direction.x * along, reach * direction.y.abs());
                }
            }
        }
        (low < self.length && high > 0.0).then_some(low..high)
    }
}

/// Whether a disc that moves between two points overlaps one that stands at `point`. `reach` is the sum of their radii.
/// Unlike a [`Line`], this needs no square root.
pub(crate) fn passes_through([from, to]: [Point; 2], point: Point, reach: f64) -> bool {
    let way = to - from;
    let share = ((point - from).dot(way) / way.dot(way).max(f64::MIN_POSITIVE)).clamp(0.0, 1.0);
    let gap = from + way * share - point;
    gap.dot(gap) < (reach - PLAN).max(0.0).powi(2)
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};
    use rand_chacha::ChaCha8Rng;

    use super::*;

    /// Whole coordinates make parallel, touching and point-like segments common.
    #[test]
    fn the_near_interval_agrees_with_the_distance_of_each_point() {
        let mut rng = ChaCha8Rng::seed_from_u64(1);
        let mut inside = 0;
        for _ in 0..20_000 {
            let mut point = || Point::new(rng.random_range(0..6).into(), rng.random_range(0..6).into());
            let (ours, theirs) = (Line::new(point(), point()), Line::new(point(), point()));
            let reach = f64::from(rng.random_range(1..5)) / 2.0;
            let near = ours.near(&theirs, reach).unwrap_or(0.0..0.0);
            for along in (0..=20).map(|step| ours.length * f64::from(step) / 20.0) {
                let gap = ours.at(along).distance(theirs.at(theirs.nearest(ours.at(along))));
                if (gap - reach).abs() > 1e-9 {
                    assert_eq!(
                        near.start < along && along < near.end,
                        gap < reach,
                        "{ours:?} {theirs:?} {reach}"
                    );
                    inside += usize::from(gap < reach);
                }
            }
        }
        assert!(inside > 50_000, "{inside}");
    }
}
