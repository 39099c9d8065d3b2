//! One robot's part of the timetable: the halts at which it turns, waits or serves, joined by straight moves.
//!
//! A plan begins at the last halt that the robot has passed, and ends in a rest for ever. It has three parts:
//!
//! 1. The *route*, which has been granted and cannot change.
//! 2. The *firm* part, which leads through the robot's next stops. Other robots plan around it.
//! 3. The *tail*, which only takes the robot to a place of rest. Others may plan through all but its beginning, if a
//!    new tail is found.

use super::messages::{OrderId, RoutePoint, Spot};
use crate::geometry::{Drive, Heading, Point, Segment};
use crate::model::Vertex;

/// A stop as the planner sees it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Call {
    /// The order and the stop's index in it. A parking place has none.
    pub stop: Option<(OrderId, usize)>,
    pub at: Vertex,
    pub wait: f64,
    /// On the timetable's clock.
    pub release: f64,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Halt {
    pub at: Point,
    pub spot: Spot,
    /// How far along the robot's route it lies.
    pub distance: f64,
    pub arrival: f64,
    /// For how long after its arrival the robot is busy here, with a stop or with a turn that it has been told to make.
    pub dwell: f64,
    /// The way in which the robot faces after that.
    pub heading: Heading,
    /// It is infinite for the last halt.
    pub departure: f64,
    pub call: Option<Call>,
    /// Whether the halt is on the route.
    pub is_granted: bool,
    /// Whether the halt, and the move to it, are part of the tail.
    pub is_tail: bool,
}

/// The halts. There is at least one, and two in a row may be at the same position.
#[derive(Clone, Debug)]
pub(super) struct Plan(pub Vec<Halt>);

impl Halt {
    /// A robot that stands at a point of its route from a time on.
    pub(super) fn standing(point: &RoutePoint, heading: Heading, since: f64) -> Self {
        Self {
            at: point.at,
            spot: point.spot,
            distance: point.distance,
            arrival: since,
            dwell: 0.0,
            heading,
            departure: f64::INFINITY,
            call: None,
            is_granted: true,
            is_tail: false,
        }
    }

    /// The time from which the robot is free to turn and leave.
    pub(super) fn done(&self) -> f64 {
        self.arrival + self.dwell
    }

    /// The order and the index of the stop that is served here.
    pub(super) fn stop(&self) -> Option<(OrderId, usize)> {
        self.call?.stop
    }

    pub(super) fn route_point(&self) -> RoutePoint {
        RoutePoint { at: self.at, spot: self.spot, distance: self.distance, stop: self.stop(), face: None }
    }

    /// The move from here to the next halt.
    pub(super) fn drive_to(&self, next: &Self) -> Drive {
        Drive::new(self.at, next.at, next.arrival - self.departure)
    }

    /// A halt of no duration on the move from here to `next`, after this share of it.
    pub(super) fn on_way_to(&self, next: &Self, share: f64) -> Self {
        let time = self.departure + (next.arrival - self.departure) * share;
        Self {
            at: self.at + (next.at - self.at) * share,
            spot: self.spot.towards(next.spot),
            distance: self.distance + (next.distance - self.distance) * share,
            arrival: time,
            dwell: 0.0,
            heading: Heading::between(self.at, next.at),
            departure: time,
            call: None,
            ..*next
        }
    }

    /// The same, at a distance along the route.
    pub(super) fn on_way_at(&self, next: &Self, distance: f64) -> Self {
        Self {
            distance,
            ..self.on_way_to(next, (distance - self.distance) / (next.distance - self.distance))
        }
    }
}

impl Plan {
    pub(super) fn last(&self) -> &Halt {
        &self.0[self.0.len() - 1]
    }

    pub(super) fn last_mut(&mut self) -> &mut Halt {
        self.0.last_mut().expect("a plan has a halt")
    }

    /// Appends a move, or with the same position a further halt there.
    pub(super) fn push(&mut self, departure: f64, at: Point, spot: Spot, arrival: f64) {
        let from = *self.last();
        self.last_mut().departure = departure;
        self.0.push(Halt {
            at,
            spot,
            distance: from.distance + from.at.distance(at),
            arrival,
            dwell: 0.0,
            heading: Heading::between(from.at, at).or(from.heading),
            departure: f64::INFINITY,
            call: None,
            is_granted: false,
            is_tail: false,
        });
    }

    /// The index of the last halt on the route.
    pub(super) fn last_granted(&self) -> usize {
        self.0.iter().take_while(|halt| halt.is_granted).count() - 1
    }

    /// The index of the last halt before the tail.
    pub(super) fn last_firm(&self) -> usize {
        self.0.iter().rposition(|halt| !halt.is_tail).unwrap_or(0)
    }

    /// The index of the last halt that serves a stop of an order.
    pub(super) fn last_stop(&self) -> Option<usize> {
        self.0.iter().rposition(|halt| halt.stop().is_some())
    }

    /// The calls from the halt at this index on.
    pub(super) fn calls_from(&self, index: usize) -> impl Iterator<Item = Call> {
        self.0.iter().skip(index).filter_map(|halt| halt.call)
    }

    /// The plan up to the halt at an index, where it ends. All of it is firm.
    pub(super) fn up_to(&self, index: usize) -> Self {
        let mut plan = Self(self.0[..=index].iter().map(|&halt| Halt { is_tail: false, ..halt }).collect());
        plan.last_mut().departure = f64::INFINITY;
        plan
    }

    /// The index of the last halt that a [cut](Self::cut) at this time leaves as it is.
    pub(super) fn last_kept(&self, time: f64) -> usize {
        self.0.partition_point(|halt| halt.arrival <= time).saturating_sub(1).max(self.last_granted())
    }

    /// The plan up to a time, which is not before the end of the route. It then ends where the robot is or, if the robot
    /// may not stop `on_edges`, where its move ends.
    pub(super) fn cut(&self, time: f64, on_edges: bool) -> Self {
        let index = self.last_kept(time);
        let from = &self.0[index];
        let Some(next) = self.0.get(index + 1).filter(|_| from.departure < time) else {
            return self.up_to(index);
        };
        let share = (time - from.departure) / (next.arrival - from.departure);
        if !on_edges || next.at == from.at {
            return self.up_to(index + 1);
        }
        self.ending_in(index, from.on_way_to(next, share))
    }

    /// The route, which is `granted` long, as a plan that ends there.
    pub(super) fn route(&self, granted: f64) -> Self {
        let index = self.last_granted();
        let from = &self.0[index];
        match self.0.get(index + 1).filter(|_| granted > from.distance) {
            Some(next) => self.ending_in(index, Halt { is_granted: true, ..from.on_way_at(next, granted) }),
            None => self.up_to(index),
        }
    }

    /// The plan up to the halt at an index, and then part of the move from there.
    fn ending_in(&self, index: usize, end: Halt) -> Self {
        let mut plan = self.up_to(index);
        plan.last_mut().departure = self.0[index].departure;
        plan.0.push(Halt { departure: f64::INFINITY, is_tail: false, ..end });
        plan
    }

    /// Adds a halt on the route at this distance, unless there is one.
    pub(super) fn split_route_at(&mut self, distance: f64) {
        let next = self.0.partition_point(|halt| halt.distance <= distance);
        if next > 0 && next < self.0.len() && self.0[next - 1].distance < distance {
            let halt = self.0[next - 1].on_way_at(&self.0[next], distance);
            self.0.insert(next, Halt { is_granted: true, ..halt });
        }
    }

    /// Where the robot is at a distance along its route.
    pub(super) fn point_at(&self, distance: f64) -> Point {
        let index = self.0.partition_point(|halt| halt.distance <= distance).saturating_sub(1);
        let from = &self.0[index];
        let next = self.0.get(index + 1).filter(|_| distance > from.distance);
        next.map_or(from.at, |next| from.on_way_at(next, distance).at)
    }

    /// The waits and moves, in order, from the arrival at the halt with this index on.
    pub(super) fn motion_from(&self, index: usize) -> impl Iterator<Item = Segment> {
        let halts = &self.0[index..];
        let segments = halts.iter().enumerate().flat_map(move |(k, halt)| {
            let drive = halts
                .get(k + 1)
                .map(|next| Segment { end: next.arrival, ..halt.drive_to(next).departing(halt.departure) });
            [Segment::rest(halt.at, halt.arrival, halt.departure)].into_iter().chain(drive)
        });
        segments.filter(|segment| segment.begin < segment.end)
    }
}
