//! Conflict detection: where the discs on two paths overlap, and whether a path breaks a constraint.

use super::tuning::LATER_OVERLAP_DEPTH_SHARE;
use crate::control::meter;
use crate::geometry::tolerance::{CONFLICT, HANDOVER};
use crate::geometry::{Drive, Interval, Point, Segment};
use crate::hazards::Constraint;
use crate::model::Path;
use crate::task::Task;

/// A path together with its agent's radius and speed, laid out for testing against other paths.
#[derive(Debug)]
pub(super) struct Route {
    pub path: Path,
    pub radius: f64,
    pub speed: f64,
    /// The agent's whole motion in order of time, without gaps, for as long as it is on the map.
    pub segments: Box<[Segment]>,
    /// The corner with the least coordinates of a box that the disc never leaves.
    low: Point,
    /// The opposite corner of that box.
    high: Point,
}

/// Two segments, one from each of two routes, during which the discs overlap by enough to be a conflict.
#[derive(Clone, Copy, Debug)]
pub(super) struct Overlap {
    /// For each of the two routes, an index into its segments.
    pub segments: [usize; 2],
    /// The last moment at which the overlap is deepest.
    pub time: f64,
    /// The sum of the radii minus the distance between the centres at that moment.
    pub depth: f64,
}

impl Overlap {
    /// The deepest of some overlaps, which must be in order of time. Of nearly equally deep overlaps the last is taken,
    /// because an agent with time to spare can dodge an early one at no cost.
    pub(super) fn deepest<'a>(overlaps: impl IntoIterator<Item = &'a Self>) -> Option<Self> {
        overlaps.into_iter().copied().reduce(|earlier, later| {
            if later.depth > earlier.depth * LATER_OVERLAP_DEPTH_SHARE { later } else { earlier }
        })
    }

    /// The time at which the discs have parted, or one of the two segments ends.
    pub(super) fn end(&self, routes: [&Route; 2]) -> f64 {
        let [a, b] = self.segments_of(routes);
        let relative = Segment {
            from: a.at(self.time),
            velocity: a.velocity - b.velocity,
            begin: self.time,
            end: a.end.min(b.end),
        };
        relative.near(b.at(self.time), routes[0].radius + routes[1].radius).map_or(self.time, |near| near.end)
    }

    /// The two segments themselves, given the routes in which the overlap was found.
    pub(super) fn segments_of(&self, routes: [&Route; 2]) -> [Segment; 2] {
        [0, 1].map(|k| routes[k].segments[self.segments[k]])
    }
}

impl Route {
    /// The route of an agent that follows `path` to do `task`.
    pub(super) fn new(task: &Task, path: Path, radius: f64) -> Self {
        let (segments, speed) = (task.motion(&path).collect(), task.speed);
        let (low, high) = Point::bounds(path.waypoints().iter().map(|waypoint| waypoint.point()));
        let margin = Point::new(radius, radius);
        Self { segments, path, radius, speed, low: low - margin, high: high + margin }
    }

    pub(super) fn bytes(&self) -> usize {
        size_of::<Self>() + size_of_val(&self.segments[..]) + size_of_val(self.path.waypoints())
    }

    /// The move that the segment at an index is, unless it is a wait.
    pub(super) fn drive(&self, index: usize) -> Option<Drive> {
        let segment = Some(&self.segments[index]).filter(|segment| !segment.rests())?;
        let to = self
            .segments
            .get(index + 1)
            .map(|next| next.from)
            .or_else(|| Some(self.path.waypoints().last()?.point()))?;
        Some(Drive::new(segment.from, to, segment.end - segment.begin))
    }

    /// The time for which the agent is on the map, if there is any.
    pub(super) fn presence(&self) -> Option<Interval> {
        Some(Interval::new(self.segments.first()?.begin, self.segments.last()?.end))
    }

    /// Whether the two routes have a conflict.
    pub(super) fn collides(&self, other: &Self) -> bool {
        let boxes_are_apart = self.high.x <= other.low.x
            || other.high.x <= self.low.x
            || self.high.y <= other.low.y
            || other.high.y <= self.low.y;
        meter::count(usize::from(!boxes_are_apart));
        let is_more_than_handover =
            |(a, b): (Interval, Interval)| a.end.min(b.end) - a.begin.max(b.begin) > HANDOVER;
        !boxes_are_apart
            && self.overlaps(other).next().is_some()
            && self.presence().zip(other.presence()).is_some_and(is_more_than_handover)
    }

    /// Whether the low level would refuse this path under the constraint. A move or a wait counts only if it is on the
    /// wrong side of the constraint by more than `margin` of time.
    pub(super) fn breaks(&self, constraint: &Constraint, margin: f64) -> bool {
        let breaks_in = |(k, segment): (usize, &Segment)| match self.drive(k) {
            Some(drive) => {
                constraint.blocks(&drive, segment.begin).is_some_and(|clear| clear > segment.begin + margin)
            }
            None => constraint
                .unsafe_stay(segment.from)
                .is_some_and(|stay| stay.begin.max(segment.begin) + margin < stay.end.min(segment.end)),
        };
        let earliest_rest = self
            .path
            .waypoints()
            .last()
            .map_or(constraint.earliest_rest(), |end| constraint.earliest_rest_at(end.point()));
        let arrives_too_early = earliest_rest > 0.0 && self.path.last_arrival() < earliest_rest;
        arrives_too_early || self.segments.iter().enumerate().any(breaks_in)
    }

    /// All overlaps with another route, in order of time. In each, this route's segment comes first.
    pub(super) fn overlaps(&self, other: &Self) -> impl Iterator<Item = Overlap> {
        let reach = self.radius + other.radius;
        let conflict_square = (reach - CONFLICT).max(0.0).powi(2);
        let mut next = [0, 0];
        std::iter::from_fn(move || {
            loop {
                let segments = next;
                let ours = self.segments.get(segments[0])?;
                let theirs = other.segments.get(segments[1])?;
                // The route whose segment ends first goes on to its next segment.
                next[usize::from(ours.end > theirs.end)] += 1;
                let closest = ours.approach(theirs).filter(|&(_, square)| square < conflict_square);
                if let Some((time, square)) = closest {
                    // At equal velocities the overlap is equally deep throughout, so its last moment is taken.
                    let time = if ours.velocity == theirs.velocity { ours.end.min(theirs.end) } else { time };
                    return Some(Overlap { segments, time, depth: reach - square.sqrt() });
                }
            }
        })
    }
}
