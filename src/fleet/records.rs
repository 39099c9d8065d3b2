//! The records of the [ledger](super::ledger). The journal holds them as JSON, so **their fields are a file format**: add
//! to them with defaults, and rename none. Positions and distances are in cells, and times on the fleet's clock.

use std::collections::VecDeque;

use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::reply::Reply;
use crate::lifelong::{self, OrderId, RoutePoint, Spot};
use crate::{Place, Point};

/// What concerns the whole fleet.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(super) struct Head {
    /// The fleet's clock: the seconds by which the caller's clock has gone forwards, in all.
    pub time: f64,
    /// The caller's clock at that moment. On the real clock it is the Unix time.
    pub caller_time: Option<f64>,
    pub is_paused: bool,
    /// How many orders have come, and how many have ended.
    pub opened: OrderId,
    pub ended: u64,
    /// The number of the last line that was answered, if it had one, and the reply.
    pub last_answer: Option<(f64, Reply)>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum Presence {
    Removed,
    Joining,
    OnMap,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct RobotRecord {
    pub presence: Presence,
    /// Its route from the last point that it has passed. There is at least that one.
    pub route: VecDeque<PointRecord>,
    /// The way in which it faced when it came to that point.
    pub heading: Option<f64>,
    pub driven: f64,
    pub is_suspended: bool,
    /// Where it has been found off its route.
    pub stray: Option<[f64; 2]>,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(super) struct PointRecord {
    pub at: [f64; 2],
    pub distance: f64,
    /// The vertex on which the point lies, or the two between which it does.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub vertex: Option<u32>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub between: Option<[u32; 2]>,
    /// The stop that is yet to be served here.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub stop: Option<(OrderId, usize)>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub face: Option<f64>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct OrderRecord {
    pub id: String,
    pub stops: Vec<StopRecord>,
    /// The robot that must do it.
    pub owner: Option<usize>,
    /// The robot on whose route some of its stops are, how many are, and how many of those have been served.
    pub holder: Option<usize>,
    pub granted: usize,
    pub served: usize,
    pub priority: f64,
    pub placed: f64,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct StopRecord {
    pub at: PlaceRecord,
    pub wait: f64,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub release: Option<f64>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub actions: Vec<Value>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(untagged)]
pub(super) enum PlaceRecord {
    Cell([i64; 2]),
    Vertex(usize),
}

impl RobotRecord {
    /// A robot whose route begins at a point.
    pub(super) fn new(presence: Presence, start: RoutePoint, heading: Option<f64>) -> Self {
        Self {
            presence,
            route: [start.into()].into(),
            heading,
            driven: 0.0,
            is_suspended: false,
            stray: None,
        }
    }

    /// The last point of its route.
    pub(super) fn end(&self) -> &PointRecord {
        &self.route[self.route.len() - 1]
    }

    /// Where its last report puts it.
    pub(super) fn position(&self) -> Point {
        let from = self.route[0];
        let Some(to) = self.route.get(1).filter(|to| to.distance > from.distance) else {
            return from.at.into();
        };
        let share = (self.driven - from.distance) / (to.distance - from.distance);
        Point::from(from.at) + (Point::from(to.at) - from.at.into()) * share
    }

    /// Forgets the points before the last that it has passed. It has not passed a stop that it may be serving.
    pub(super) fn forget_passed(&mut self) {
        while let Some(&next) = self.route.get(1)
            && let first = self.route[0]
            && next.distance <= self.driven
            && (first.stop.is_none() || self.driven > first.distance)
        {
            let [x, y] = [0, 1].map(|axis| next.at[axis] - first.at[axis]);
            self.heading = if first.at == next.at { first.face.or(self.heading) } else { Some(y.atan2(x)) };
            self.route.pop_front();
        }
    }
}

impl OrderRecord {
    pub(super) fn for_scheduler(&self) -> lifelong::Order {
        let Self { owner, holder, granted, served, priority, placed, .. } = *self;
        let stop = |stop: &StopRecord| lifelong::OrderStop {
            at: stop.at.into(),
            wait: stop.wait,
            release: stop.release.unwrap_or(f64::NEG_INFINITY),
        };
        lifelong::Order {
            stops: self.stops.iter().map(stop).collect(),
            owner,
            holder,
            granted,
            served,
            priority,
            placed,
        }
    }
}

impl From<RoutePoint> for PointRecord {
    fn from(RoutePoint { at, spot, distance, stop, face }: RoutePoint) -> Self {
        let (vertex, between) = match spot {
            Spot::Vertex(vertex) => (Some(vertex), None),
            Spot::Edge(ends) => (None, Some(ends)),
            Spot::Free => (None, None),
        };
        Self { at: [at.x, at.y], distance, vertex, between, stop, face }
    }
}

impl From<PointRecord> for RoutePoint {
    fn from(PointRecord { at, distance, vertex, between, stop, face }: PointRecord) -> Self {
        let spot = vertex.map(Spot::Vertex).or(between.map(Spot::Edge)).unwrap_or(Spot::Free);
        Self { at: at.into(), spot, distance, stop, face }
    }
}

impl From<Place> for PlaceRecord {
    fn from(place: Place) -> Self {
        match place {
            Place::Cell(cell) => Self::Cell(cell),
            Place::Vertex(vertex) => Self::Vertex(vertex),
            _ => unreachable!("a place is a cell or a vertex"),
        }
    }
}

impl From<PlaceRecord> for Place {
    fn from(place: PlaceRecord) -> Self {
        match place {
            PlaceRecord::Cell(cell) => Self::Cell(cell),
            PlaceRecord::Vertex(vertex) => Self::Vertex(vertex),
        }
    }
}
