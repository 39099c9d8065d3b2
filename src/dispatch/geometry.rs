//! Straight stretches of a route, and where one comes near another.

use std::ops::Range;

use crate::Point;

/// A line segment with a direction. It may be a single point.
#[derive(Clone, Copy, Debug)]
pub(super) struct Segment {
    pub from: Point,
    /// A unit vector, also if the length is 0.
    pub direction: Point,
    pub length: f64,
}

/// A rectangle whose sides are parallel to the axes.
#[derive(Clone, Copy, Debug)]
pub(super) struct Bounds {
    pub low: Point,
    pub high: Point,
}

impl Segment {
    pub fn new(from: Point, to: Point) -> Self {
        let (way, length) = (to - from, from.distance(to));
        let direction =
            if length > 0.0 { Point::new(way.x / length, way.y / length) } else { Point::new(1.0, 0.0) };
        Self { from, direction, length }
    }

    pub fn at(&self, distance: f64) -> Point {
        self.from + self.direction * distance
    }

    /// What is left of the segment after a distance along it.
    pub fn after(&self, distance: f64) -> Self {
        let distance = distance.max(0.0).min(self.length);
        Self { from: self.at(distance), length: self.length - distance, ..*self }
    }

    /// A point in the segment's own coordinates: x runs along it from its beginning, and y across it.
    pub fn local(&self, point: Point) -> Point {
        self.turned(point - self.from)
    }

    fn turned(&self, vector: Point) -> Point {
        let Point { x, y } = self.direction;
        Point::new(x * vector.x + y * vector.y, x * vector.y - y * vector.x)
    }

    /// The distance along the segment at which it is nearest to a point.
    pub fn nearest(&self, point: Point) -> f64 {
        self.local(point).x.max(0.0).min(self.length)
    }

    /// The open interval of distances along this segment's line that are nearer than `reach` to some point of `other`,
    /// if it meets this segment. The interval may extend past either end.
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

impl Bounds {
    /// The least rectangle that holds a disc of this radius at each of the points.
    pub fn around(points: impl IntoIterator<Item = Point>, radius: f64) -> Self {
        let (mut low, mut high) = (Point::new(f64::MAX, f64::MAX), Point::new(f64::MIN, f64::MIN));
        for Point { x, y } in points {
            low = Point::new(low.x.min(x - radius), low.y.min(y - radius));
            high = Point::new(high.x.max(x + radius), high.y.max(y + radius));
        }
        Self { low, high }
    }

    /// The mirror image in which x and y have changed places.
    fn transposed(self) -> Self {
        Self { low: Point::new(self.low.y, self.low.x), high: Point::new(self.high.y, self.high.x) }
    }
}

/// Sweep and prune: finds the pairs among many rectangles that come near each other.
pub(super) struct Sweep<T> {
    /// In order of the least x, after a transposition if that makes x the longer side of the whole.
    boxes: Vec<(Bounds, T)>,
}

impl<T: Copy> Sweep<T> {
    pub fn new(mut boxes: Vec<(Bounds, T)>) -> Self {
        let whole = Bounds::around(boxes.iter().flat_map(|(bounds, _)| [bounds.low, bounds.high]), 0.0);
        if whole.high.y - whole.low.y > whole.high.x - whole.low.x {
            boxes.iter_mut().for_each(|(bounds, _)| *bounds = bounds.transposed());
        }
        boxes.sort_by(|a, b| a.0.low.x.total_cmp(&b.0.low.x));
        Self { boxes }
    }

    /// The items, in the order of the sweep.
    pub fn items(&self) -> impl Iterator<Item = T> {
        self.boxes.iter().map(|&(_, item)| item)
    }

    /// The items after the one at `rank` in the sweep whose rectangles are within `gap` of its own on both axes.
    pub fn neighbours(&self, rank: usize, gap: f64) -> impl Iterator<Item = T> {
        let Bounds { low, high } = self.boxes[rank].0;
        (self.boxes[rank + 1..].iter())
            .take_while(move |(other, _)| other.low.x <= high.x + gap)
            .filter(move |(other, _)| (other.low.y <= high.y + gap) & (low.y <= other.high.y + gap))
            .map(|&(_, item)| item)
    }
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
            let (ours, theirs) = (Segment::new(point(), point()), Segment::new(point(), point()));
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
