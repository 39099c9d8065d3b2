//! The part of a vehicle's granted route that it has not left behind, and how far along that it surely is.

use serde::{Deserialize, Serialize};

use super::messages::Action;
use crate::Point;
use crate::fleet::RoutePoint;
use crate::plane::Line;

/// Points that are nearer than this many metres are one node, unless they are different vertices.
const SAME_PLACE: f64 = 1e-3;

/// A point that is less than this many metres off the line between its neighbours is no corner.
const STRAIGHT: f64 = 1e-6;

/// A point of a route, which is or will be a node of an order.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct Waypoint {
    pub at: [f64; 2],
    /// How far along the route it lies.
    pub distance: f64,
    pub vertex: Option<usize>,
    /// The speed limit on the way to it.
    pub speed_limit: Option<f64>,
    /// Whether it is at the place of the point before. No edge leads to it, so it can only begin an order.
    pub repeats: bool,
    /// The stop that is yet to be served here.
    pub stop: Option<Stop>,
    /// Its `sequenceId` and its `nodeId`, once it is in the base of the current order.
    pub node: Option<(u32, String)>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct Stop {
    /// The id of the user's order.
    pub order: String,
    pub index: usize,
    pub wait: f64,
    /// The actions that no state has shown as finished.
    pub actions: Vec<Action>,
    /// When the vehicle was first seen standing here.
    pub arrival: Option<f64>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(super) struct Track {
    /// The first is the last that the vehicle has passed. Those in the base come before all others, and only the last
    /// of them can have a stop. The list is empty while the vehicle has no route.
    pub points: Vec<Waypoint>,
    /// The vehicle will not be behind this distance again. It never shrinks.
    pub driven: f64,
}

impl Waypoint {
    pub fn new(at: Point, distance: f64, vertex: Option<usize>) -> Self {
        Self { at: [at.x, at.y], distance, vertex, speed_limit: None, repeats: false, stop: None, node: None }
    }

    pub fn point(&self) -> Point {
        self.at.into()
    }

    pub fn sequence(&self) -> Option<u32> {
        self.node.as_ref().map(|(sequence, _)| *sequence)
    }
}

impl Track {
    /// A route that has just begun.
    pub fn starting_at(start: &RoutePoint) -> Self {
        Self {
            points: vec![Waypoint::new(start.at.into(), start.distance, start.vertex)],
            driven: start.distance,
        }
    }

    /// Adds a point of the route. Straight runs of short pieces become one edge, as long as they have not been sent.
    pub fn push(&mut self, point: &RoutePoint, stop: Option<Stop>) {
        let mut next = Waypoint::new(point.at.into(), point.distance, point.vertex);
        (next.speed_limit, next.stop) = (point.speed_limit, stop);
        let Some((last, earlier)) = self.points.split_last_mut() else { return };
        let is_open = last.node.is_none() && last.stop.is_none();
        let is_other_vertex = next.vertex.is_some() && next.vertex != last.vertex;
        if last.point().distance(next.point()) < SAME_PLACE && !is_other_vertex {
            if next.stop.is_none() || is_open {
                last.distance = next.distance;
                last.stop = last.stop.take().or(next.stop);
                return;
            }
            (next.at, next.vertex, next.repeats) = (last.at, last.vertex, true);
        } else if let Some(before) = earlier.last()
            && is_open
            && !last.repeats
            && last.vertex.is_none()
            && last.speed_limit == next.speed_limit
            && gap(&Line::new(before.point(), next.point()), last.point()) < STRAIGHT
        {
            self.points.pop();
        }
        self.points.push(next);
    }

    /// How many points are in the base.
    pub fn released(&self) -> usize {
        self.points.iter().take_while(|point| point.node.is_some()).count()
    }

    /// How many points a vehicle may reach before it has served a further stop.
    pub fn leg(&self) -> usize {
        self.points.iter().position(|point| point.stop.is_some()).map_or(self.points.len(), |stop| stop + 1)
    }

    /// Whether there is nothing left to drive or to serve.
    pub fn is_spent(&self) -> bool {
        self.points.len() <= 1 && self.points.iter().all(|point| point.stop.is_none())
    }

    /// The distance at which the route first passes within `reach` of a position, between two distances. A route may
    /// pass a place twice, and the first pass frees the least space.
    pub fn locate(&self, position: Point, [from, to]: [f64; 2], reach: f64) -> Option<f64> {
        let last = self.points.len().checked_sub(1)?;
        (0..last.max(1)).find_map(|k| {
            let (start, end) = (&self.points[k], &self.points[last.min(k + 1)]);
            let line = Line::new(start.point(), end.point());
            let first = from.max(start.distance);
            let until = to.min(end.distance);
            let distance = (start.distance + line.local(position).x).min(until).max(first);
            let nearest = line.at((distance - start.distance).clamp(0.0, line.length));
            (first <= until && nearest.distance(position) <= reach).then_some(distance)
        })
    }

    /// Takes note that the vehicle is at least so far, and forgets the points before the one of index `passed`, as far
    /// as it is beyond them.
    pub fn advance(&mut self, distance: f64, passed: usize) {
        self.driven = self.driven.max(distance);
        let behind =
            self.points.iter().take(passed + 1).skip(1).take_while(|point| point.distance <= self.driven);
        self.points.drain(..behind.count());
    }

    /// Makes the track begin where a vehicle stands that has no order: at the last point that it has reached if that is
    /// within `reach`, or else at a new one. Returns whether the vehicle is on the route.
    pub fn settle(&mut self, position: Point, reach: f64) -> bool {
        let leg = &self.points[..self.leg()];
        let Some(end) = leg.last().map(|point| point.distance) else { return false };
        let Some(distance) = self.locate(position, [self.driven, end], reach) else { return false };
        let reached = leg.iter().rposition(|point| point.distance < distance + SAME_PLACE);
        self.points.drain(..reached.unwrap_or(0));
        if let [start, next, ..] = &self.points[..]
            && start.stop.is_none()
            && start.point().distance(position) > reach
        {
            let at = Line::new(start.point(), next.point()).at(distance - start.distance);
            self.points[0] = Waypoint::new(at, distance, None);
        }
        self.driven = self.driven.max(self.points[0].distance);
        true
    }
}

/// The distance from a point to the nearest point of a line.
pub(super) fn gap(line: &Line, point: Point) -> f64 {
    line.at(line.nearest(point)).distance(point)
}
