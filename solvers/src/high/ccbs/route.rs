//! Where two paths collide.

use crate::geometry::{Point, Segment, tolerance::CONFLICT};
use crate::model::Path;

/// A path with its disc, laid out for testing against another.
#[derive(Debug)]
pub(super) struct Route {
    pub path: Path,
    pub radius: f64,
    pub speed: f64,
    /// From time 0 to for ever.
    pub segments: Box<[Segment]>,
    /// The corners of the box that the disc stays in.
    low: Point,
    high: Point,
}

/// Two segments, one of each route, that overlap.
#[derive(Clone, Copy, Debug)]
pub(super) struct Overlap {
    pub segments: [usize; 2],
    /// When it is deepest, and how deep.
    pub time: f64,
    pub depth: f64,
}

impl Route {
    pub(super) fn new(path: Path, radius: f64, speed: f64) -> Self {
        let corner = |pick: fn(f64, f64) -> f64, pad: f64| {
            let points = path.waypoints().iter().map(|waypoint| waypoint.point());
            points.reduce(|a, b| Point::new(pick(a.x, b.x), pick(a.y, b.y))).unwrap_or_default()
                + Point::new(pad, pad)
        };
        let (low, high) = (corner(f64::min, -radius), corner(f64::max, radius));
        Self { segments: path.segments().collect(), path, radius, speed, low, high }
    }

    pub(super) fn bytes(&self) -> usize {
        size_of_val(&self.segments[..]) + size_of_val(self.path.waypoints())
    }

    pub(super) fn collides(&self, other: &Self) -> bool {
        let apart = self.high.x <= other.low.x
            || other.high.x <= self.low.x
            || self.high.y <= other.low.y
            || other.high.y <= self.low.y;
        !apart && self.overlaps(other).next().is_some()
    }

    /// In order of time.
    pub(super) fn overlaps(&self, other: &Self) -> impl Iterator<Item = Overlap> {
        let (reach, mut next) = (self.radius + other.radius, [0, 0]);
        let close = (reach - CONFLICT).max(0.0).powi(2);
        std::iter::from_fn(move || {
            loop {
                let (segments, a, b) = (next, self.segments.get(next[0])?, other.segments.get(next[1])?);
                next[usize::from(a.end > b.end)] += 1;
                if let Some((time, square)) = a.approach(b).filter(|&(_, square)| square < close) {
                    return Some(Overlap { segments, time, depth: reach - square.sqrt() });
                }
            }
        })
    }
}
