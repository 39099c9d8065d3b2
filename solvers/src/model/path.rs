//! Paths: the timed waypoints of an agent or a moving obstacle.

use crate::geometry::{Drive, Heading, Point, Segment};

/// A place at a time.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Waypoint {
    /// The first coordinate.
    pub x: f64,
    /// The second coordinate.
    pub y: f64,
    /// The time.
    pub t: f64,
}

/// The motion of a disc, which is uniform between waypoints. A wait is two waypoints at one place.
///
/// Before its first waypoint and after its last, the disc is at rest, or off the map if it enters or leaves.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Path {
    waypoints: Vec<Waypoint>,
}

impl Waypoint {
    /// At `point` at time `t`.
    pub fn new(point: Point, t: f64) -> Self {
        Self { x: point.x, y: point.y, t }
    }

    /// The place.
    #[inline]
    pub fn point(self) -> Point {
        Point::new(self.x, self.y)
    }
}

impl From<[f64; 3]> for Waypoint {
    fn from([x, y, t]: [f64; 3]) -> Self {
        Self { x, y, t }
    }
}

impl From<Waypoint> for [f64; 3] {
    fn from(Waypoint { x, y, t }: Waypoint) -> Self {
        [x, y, t]
    }
}

impl Path {
    /// A path through waypoints, which may be given as `[x, y, t]`.
    pub fn new(waypoints: impl IntoIterator<Item = impl Into<Waypoint>>) -> Self {
        Self { waypoints: waypoints.into_iter().map(Into::into).collect() }
    }

    /// The waypoints in order.
    pub fn waypoints(&self) -> &[Waypoint] {
        &self.waypoints
    }

    /// The time of the last waypoint, or 0 if there is none.
    pub fn cost(&self) -> f64 {
        self.waypoints.last().map_or(0.0, |last| last.t)
    }

    /// The distance driven.
    pub fn length(&self) -> f64 {
        self.waypoints.windows(2).fold(0.0, |sum, pair| sum + pair[0].point().distance(pair[1].point()))
    }

    /// Where the disc is at time `t`, if the path has any waypoint.
    pub fn position(&self, t: f64) -> Option<Point> {
        let next = self.waypoints.partition_point(|waypoint| waypoint.t <= t);
        let from = self.waypoints.get(next.saturating_sub(1))?;
        Some(match self.waypoints.get(next) {
            Some(to) if to.t > from.t => {
                from.point() + (to.point() - from.point()) * ((t - from.t) / (to.t - from.t))
            }
            _ => from.point(),
        })
    }

    /// The motion from time 0 on, as segments of positive duration. They include the rest before the first waypoint
    /// unless the disc `enters`, and the endless rest after the last unless it `leaves`. For an agent, planners go
    /// through [`Task::motion`](crate::task::Task::motion).
    pub(crate) fn segments(&self, enters: bool, leaves: bool) -> impl Iterator<Item = Segment> {
        let first = self.waypoints.first().filter(|_| !enters);
        let last = self.waypoints.last().filter(|_| !leaves);
        let before = first.map(|first| Segment::rest(first.point(), 0.0, first.t));
        let after = last.map(|last| Segment::rest(last.point(), last.t, f64::INFINITY));
        let between = self.waypoints.windows(2).map(|pair| {
            let drive = Drive::new(pair[0].point(), pair[1].point(), pair[1].t - pair[0].t);
            Segment { end: pair[1].t, ..drive.departing(pair[0].t) }
        });
        before.into_iter().chain(between).chain(after).filter(|segment| segment.end > segment.begin.max(0.0))
    }

    /// Appends a move to `to`. If `departure` is later than the last waypoint, a wait is appended first.
    pub(crate) fn drive(&mut self, departure: f64, to: Point, arrival: f64) {
        self.wait_until(departure);
        self.waypoints.push(Waypoint::new(to, arrival));
    }

    /// Appends a wait, if `time` is later than the last waypoint.
    pub(crate) fn wait_until(&mut self, time: f64) {
        if let Some(&last) = self.waypoints.last().filter(|last| time > last.t) {
            self.waypoints.push(Waypoint { t: time, ..last });
        }
    }

    /// Appends a path that begins where this one ends, or makes it this one if this has no waypoint.
    pub(crate) fn append(&mut self, next: &Self) {
        let end = self.waypoints.last().copied();
        let is_covered = |waypoint: &&Waypoint| {
            end.is_some_and(|end| waypoint.point() == end.point() && waypoint.t <= end.t)
        };
        self.waypoints.extend(next.waypoints.iter().skip_while(is_covered));
    }

    /// Cuts off the part of the first stay that is before `time`.
    pub(crate) fn begin_at(&mut self, time: f64) {
        let Some(&first) = self.waypoints.first() else { return };
        let is_cut = |waypoint: &&Waypoint| waypoint.point() == first.point() && waypoint.t <= time;
        let count = self.waypoints.iter().take_while(is_cut).count();
        if count > 0 {
            self.waypoints.splice(..count, [Waypoint { t: time, ..first }]);
        }
    }

    /// The time from which the disc stands at the end of the path, or 0 if there is no waypoint.
    pub(crate) fn last_arrival(&self) -> f64 {
        self.waypoints.chunk_by(|a, b| a.point() == b.point()).next_back().map_or(0.0, |stay| stay[0].t)
    }

    /// The direction of the last move, if there is one.
    pub(crate) fn last_heading(&self) -> Heading {
        let mut headings =
            self.waypoints.windows(2).map(|pair| Heading::between(pair[0].point(), pair[1].point()));
        headings.rfind(|&heading| heading != Heading::ANY).unwrap_or(Heading::ANY)
    }

    /// The same path with every waypoint later by `delay`.
    pub(crate) fn delayed(&self, delay: f64) -> Self {
        Self::new(self.waypoints.iter().map(|&waypoint| Waypoint { t: waypoint.t + delay, ..waypoint }))
    }
}
