//! The constraint of the crossing split: a quarter or a half of the plane, for a moment.

use crate::geometry::tolerance::rounding;
use crate::geometry::{Drive, Interval, Point};

/// Forbids an agent's centre to lie beyond `corner` along both `axes`, at any time of the open interval `during`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Quadrant {
    pub corner: Point,
    /// Two unit vectors at a right angle. If they are the same instead, a half of the plane is forbidden.
    pub axes: [Point; 2],
    pub during: Interval,
}

impl Quadrant {
    /// When standing at a point is forbidden, if ever.
    pub(super) fn unsafe_stay(&self, point: Point) -> Option<Interval> {
        self.axes.iter().all(|&axis| (point - self.corner).dot(axis) > 0.0).then_some(self.during)
    }

    /// If departing on a move at `time` is forbidden, returns the end of the unsafe interval that `time` lies in.
    pub(super) fn blocks(&self, drive: &Drive, time: f64) -> Option<f64> {
        // The times since the departure at which the agent is inside.
        let mut inside = Interval::new(0.0, drive.duration);
        for axis in self.axes {
            let (depth, rate) = ((drive.from - self.corner).dot(axis), drive.velocity.dot(axis));
            if rate > 0.0 {
                inside.begin = inside.begin.max(-depth / rate);
            } else if rate < 0.0 {
                inside.end = inside.end.min(-depth / rate);
            } else if depth <= 0.0 {
                return None;
            }
        }
        let departures = Interval::new(self.during.begin - inside.end, self.during.end - inside.begin);
        (inside.begin < inside.end && departures.surrounds(time))
            .then(|| departures.end + rounding(departures.end))
    }
}
