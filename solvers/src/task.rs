//! What one agent has to do, in the terms of its space: where and when its path begins, which stops it serves, how long
//! its turns take, and how the path ends.
//!
//! The start, the stops and the goal cut a task into *legs*. Leg `k` leads to stop `k`, and the last leg to the goal.

use std::sync::Arc;

use crate::geometry::tolerance::{OBSTACLE_HANDOVER, tied_with};
use crate::geometry::{Heading, Interval, Point, Segment};
use crate::hazards::Hazards;
use crate::model::{Agent, Path, Place, Roadmap, Stop, Vertex, Waypoint};
use crate::space::{Location, Space};

/// An agent's task, or one leg of it.
#[derive(Clone, Debug)]
pub(crate) struct Task {
    pub start: Location,
    pub goal: Location,
    /// Whether the last leg may end on any vertex. `goal` is then where that leg begins, so that it counts as having no
    /// length.
    pub ends_anywhere: bool,
    pub stops: Vec<Service>,
    /// The top speed. Bounds may rely on the agent never being faster, but not on its being as fast.
    pub speed: f64,
    /// The roadmap, if some of its speed limits are below the top speed.
    pub limits: Option<Arc<Roadmap>>,
    /// Radians per unit of time. It is infinite if turns take no time.
    pub turn_speed: f64,
    pub start_heading: Heading,
    pub goal_heading: Heading,
    /// The time from which the agent may move, turn or serve a stop.
    pub start_time: f64,
    /// The time from which the agent stands at its start. It is `None` if the agent enters, which it may do at any time
    /// from `start_time` on.
    pub standing_since: Option<f64>,
    pub ending: Ending,
    /// Whether the places of the task lie apart. Two vertices at one position do, unless an edge joins them.
    pub has_to_drive: bool,
}

/// What an agent does at a stop: it stands at a vertex for a time.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Service {
    pub at: Location,
    pub wait: f64,
    /// The earliest time by which the releases of this stop and of those before it let it be done. It is 0 if none of
    /// them has a release.
    pub done_from: f64,
}

/// What follows the last waypoint of a path.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Ending {
    /// The agent rests at its goal for ever.
    Rest,
    /// The agent leaves the map.
    Leave,
    /// The task is a leg, and its goal is a stop. The agent has to stand there for `wait`, within a safe interval that
    /// lasts beyond the time `after`.
    Stop { wait: f64, after: f64 },
}

impl Task {
    /// The task of an agent that ends on this goal, or anywhere.
    pub(crate) fn new(agent: &Agent, goal: Option<Place>, space: &Space) -> Self {
        let location = |place| space.location(space.map().vertex(place).expect("instances are checked"));
        let heading = |angle: Option<f64>| {
            angle.filter(|_| agent.turn_speed.is_finite()).map_or(Heading::ANY, Heading::from_angle)
        };
        let mut done_from = 0.0;
        let service = |stop: &Stop| {
            let released = stop.release.max(done_from);
            done_from = if released > 0.0 { released + stop.wait } else { 0.0 };
            Service { at: location(stop.at), wait: stop.wait, done_from }
        };
        Self {
            start: location(agent.start),
            goal: location(goal.or(agent.stops.last().map(|stop| stop.at)).unwrap_or(agent.start)),
            ends_anywhere: goal.is_none(),
            stops: agent.stops.iter().map(service).collect(),
            speed: agent.speed,
            limits: space.map().limits_below(agent.speed).cloned(),
            turn_speed: agent.turn_speed,
            start_heading: heading(agent.start_heading),
            goal_heading: heading(agent.goal_heading),
            start_time: agent.release,
            standing_since: (!agent.enters).then_some(0.0),
            ending: if agent.leaves { Ending::Leave } else { Ending::Rest },
            has_to_drive: agent.has_to_drive(space.map(), goal),
        }
    }

    /// The vertex of the goal, unless the task may end anywhere.
    pub(crate) fn destination(&self) -> Option<Vertex> {
        (!self.ends_anywhere).then_some(self.goal.vertex)
    }

    /// The time that a move takes.
    pub(crate) fn drive_time(&self, from: Point, to: Point) -> f64 {
        from.distance(to)
            / self.limits.as_ref().map_or(self.speed, |map| map.speed_between(from, to, self.speed))
    }

    /// The time before which releases keep the agent from going on, or from finishing, once so many stops are `served`.
    /// It may turn meanwhile.
    #[inline]
    pub(crate) fn held_until(&self, served: usize) -> f64 {
        served.checked_sub(1).map_or(0.0, |stop| self.stops[stop].done_from)
    }

    /// The direction from a point to the end of the leg that follows once so many stops are `served`, if it has one.
    #[inline]
    pub(crate) fn heading_to_target(&self, from: Point, served: usize) -> Heading {
        let is_open = self.ends_anywhere && served == self.stops.len();
        if is_open { Heading::ANY } else { Heading::between(from, self.target(served).point) }
    }

    /// Whether the agent is off the map until its first waypoint.
    #[inline]
    pub(crate) fn enters(&self) -> bool {
        self.standing_since.is_none()
    }

    /// Whether the agent rests at its goal for ever.
    #[inline]
    pub(crate) fn rests(&self) -> bool {
        matches!(self.ending, Ending::Rest)
    }

    /// Whether turns take time.
    #[inline]
    pub(crate) fn turns(&self) -> bool {
        self.turn_speed < f64::INFINITY
    }

    /// Whether the earliest arrival in a state of SIPP is all that a search needs to know of the ways to that state,
    /// and the path ends on one vertex. That is so unless there are stops or turns, or there is no goal.
    pub(crate) fn is_plain(&self) -> bool {
        self.stops.is_empty() && !self.turns() && !self.ends_anywhere
    }

    /// The start, the stops and the goal, in order. Each leg joins one of them to the next.
    pub(crate) fn places(&self) -> impl Iterator<Item = Location> + Clone {
        [self.start].into_iter().chain(self.stops.iter().map(|stop| stop.at)).chain([self.goal])
    }

    /// The two ends of each leg.
    pub(crate) fn legs(&self) -> impl Iterator<Item = [Location; 2]> {
        self.places().zip(self.places().skip(1)).map(Into::into)
    }

    /// The end of the leg that follows once so many stops are `served`.
    #[inline]
    pub(crate) fn target(&self, served: usize) -> Location {
        self.stops.get(served).map_or(self.goal, |stop| stop.at)
    }

    /// The time that a turn takes.
    #[inline]
    pub(crate) fn turn_time(&self, from: Heading, to: Heading) -> f64 {
        if self.turns() { from.angle_to(to) / self.turn_speed } else { 0.0 }
    }

    /// The time that the longest turn takes.
    #[inline]
    pub(crate) fn half_turn_time(&self) -> f64 {
        std::f64::consts::PI / self.turn_speed
    }

    /// A lower bound on the time of all turns, for an agent that has this heading at the end of the leg `leg`.
    ///
    /// However a leg is driven, the straight line between its ends points between the headings of two of its moves. So
    /// no path turns less than the one that drives each leg in a straight line.
    pub(crate) fn least_turning_after(&self, leg: usize, heading: Heading) -> f64 {
        let mut heading = heading;
        let mut time = 0.0;
        for [from, to] in self.legs().skip(leg + 1).take_while(|_| self.turns()) {
            let onward = Heading::between(from.point, to.point).or(heading);
            time += self.turn_time(std::mem::replace(&mut heading, onward), onward);
        }
        time + self.turn_time(heading, self.goal_heading)
    }

    /// A lower bound on the cost if the legs are at least `distance` long in all.
    pub(crate) fn least_cost(&self, distance: f64) -> f64 {
        self.least_cost_unheld(distance).max(self.least_cost_by_releases())
    }

    /// The same if no stop had a release.
    fn least_cost_unheld(&self, distance: f64) -> f64 {
        let first = Heading::between(self.start.point, self.target(0).point).or(self.start_heading);
        let turning = self.turn_time(self.start_heading, first) + self.least_turning_after(0, first);
        let waiting = self.stops.iter().fold(0.0, |sum, stop| sum + stop.wait);
        self.start_time + distance / self.speed + waiting + turning
    }

    /// A lower bound on the cost from the stops' releases, if the legs after them are straight lines.
    fn least_cost_by_releases(&self) -> f64 {
        let mut done = f64::NEG_INFINITY;
        for (stop, [from, to]) in
            self.stops.iter().zip(self.legs().skip(1)).filter(|(stop, _)| stop.done_from > 0.0)
        {
            done = (done + stop.wait).max(stop.done_from) + from.point.distance(to.point) / self.speed;
        }
        done
    }

    /// A lower bound on the cost that needs no table.
    pub(crate) fn straight_bound(&self) -> f64 {
        self.least_cost(self.straight_distance())
    }

    /// The length of all legs if each is a straight line.
    pub(crate) fn straight_distance(&self) -> f64 {
        self.legs().fold(0.0, |sum, [from, to]| sum + from.point.distance(to.point))
    }

    /// The earliest time at which the agent can be on the map.
    #[inline]
    pub(crate) fn first_moment(&self) -> f64 {
        self.standing_since.unwrap_or(self.start_time)
    }

    /// The time from which the agent can act if its path begins in this safe interval of the start, or `None` if the
    /// path cannot begin there.
    #[inline]
    pub(crate) fn ready_in(&self, safe: Interval) -> Option<f64> {
        let is_there_in_time = self.standing_since.is_none_or(|since| safe.begin <= since);
        (is_there_in_time && self.start_time <= safe.end).then(|| self.start_time.max(safe.begin))
    }

    /// Whether the agent has to be at its start from some time on, and the hazards do not let it stay until it may act.
    pub(crate) fn is_overrun_at_start(&self, hazards: &Hazards) -> bool {
        let can_begin_in = |safe: &Interval| self.ready_in(*safe).is_some();
        !self.enters()
            && !self.is_never_on_map()
            && !hazards.safe_intervals(self.start.point).iter().any(can_begin_in)
    }

    /// Whether the agent has nothing to do but leave, and may do so at the first moment at which it would be on the
    /// map.
    pub(crate) fn is_never_on_map(&self) -> bool {
        self.ending == Ending::Leave && !self.has_to_drive && self.least_cost(0.0) == self.first_moment()
    }

    /// Whether the agent may do all its task within an instant, in which no obstacle can block it.
    pub(crate) fn may_be_fleeting(&self) -> bool {
        let has_to_go_round = self.has_to_drive && self.straight_distance() == 0.0;
        !self.rests() && !has_to_go_round && self.may_be_fleeting_over(self.straight_distance())
    }

    /// The same if its legs are at least `distance` long in all. An agent that enters can await releases off the map.
    pub(crate) fn may_be_fleeting_over(&self, distance: f64) -> bool {
        let cost = if self.enters() { self.least_cost_unheld(distance) } else { self.least_cost(distance) };
        !self.rests() && cost <= self.first_moment() + OBSTACLE_HANDOVER
    }

    /// The agent standing at its start until `duration` after it may act. An agent that enters need never stand there.
    pub(crate) fn stay_at_start(&self, duration: f64) -> Option<Segment> {
        let since = self.standing_since.filter(|_| !self.is_never_on_map())?;
        let end = self.start_time + duration;
        (end > since).then(|| Segment::rest(self.start.point, since, end))
    }

    /// The path so far of an agent that has not yet moved, and that can act from the time `ready` on.
    pub(crate) fn unmoved_path(&self, ready: f64) -> Path {
        Path::new([Waypoint::new(self.start.point, self.standing_since.unwrap_or(ready))])
    }

    /// Completes a path that has arrived at the goal: the agent awaits its release if it has not moved, and turns to
    /// its goal heading.
    pub(crate) fn finish(&self, mut path: Path) -> Path {
        let turn = self.turn_time(path.last_heading().or(self.start_heading), self.goal_heading);
        path.wait_until(path.cost().max(self.start_time) + turn);
        path
    }

    /// A lower bound on the last arrival at the goal, from the hazards there. It is `None` if they never let the path
    /// end.
    #[inline]
    pub(crate) fn earliest_end(&self, hazards: &Hazards) -> Option<f64> {
        match self.ending {
            _ if self.ends_anywhere => Some(0.0),
            Ending::Rest => hazards.earliest_rest(self.goal.point),
            _ if self.is_never_on_map() => Some(0.0),
            _ => self.final_intervals(hazards).next().map(|safe| safe.begin),
        }
    }

    /// For a path that does not end in a rest: the parts of the goal's safe intervals in which it may make its last
    /// arrival and end.
    pub(crate) fn final_intervals(&self, hazards: &Hazards) -> impl Iterator<Item = Interval> {
        let (not_before, wait, after) = match self.ending {
            Ending::Stop { wait, after } => (0.0, wait, after),
            Ending::Rest | Ending::Leave => (hazards.earliest_last_arrival(), 0.0, f64::NEG_INFINITY),
        };
        let soonest = self.start_time + self.straight_distance() / self.speed;
        let intervals =
            hazards.safe_intervals(self.goal.point).into_iter().filter(move |safe| safe.end > after);
        intervals
            .map(move |safe| Interval::new(safe.begin.max(not_before), safe.end - wait))
            .filter(move |safe| safe.begin <= safe.end && soonest <= tied_with(safe.end))
    }

    /// Whether an agent that is `ready` at its goal with this heading can turn to its goal heading by the end of
    /// `safe`.
    pub(crate) fn can_end_in(&self, safe: Interval, ready: f64, heading: Heading) -> bool {
        ready + self.turn_time(heading, self.goal_heading) <= tied_with(safe.end)
    }

    /// The time for which an agent that rests at its goal occupies it, if it makes its last arrival at `arrival`.
    #[inline]
    pub(crate) fn stay_at_goal(&self, arrival: f64) -> Interval {
        Interval::new(arrival, f64::INFINITY)
    }

    /// Whether a segment of the agent's [motion](Self::motion) is its endless rest at the goal.
    pub(crate) fn is_final_rest(&self, segment: &Segment) -> bool {
        segment.end == f64::INFINITY
    }

    /// Everywhere that the agent is while it follows `path`, its stays before and after included.
    pub(crate) fn motion<'p>(&self, path: &'p Path) -> impl Iterator<Item = Segment> + use<'p> {
        path.segments(self.enters(), !self.rests())
    }
}
