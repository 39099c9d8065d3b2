//! What a fleet manager is told: the reports of robots, orders, and the operator's commands.
//!
//! All positions, distances and headings are in the terms of the site's files, which are metres on a ROS map.

use std::fmt;

use serde_json::Value;

use crate::Point;
use crate::common::quote;

/// One line of the protocol. Its reports, `driven` and `served`, count first. The other fields count in their order
/// here. If any of it is refused, none of it counts.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Request {
    /// A request with the same number as the last gets the same reply again, and has no other effect.
    pub line: Option<f64>,
    /// The caller's clock, in seconds from any origin. If the first request has none, the manager runs on the real one.
    pub time: Option<f64>,
    /// How far robots have driven along their routes, from the beginning.
    pub driven: Vec<(RobotKey, f64)>,
    /// The stops that have been finished, each by its order's id and its index.
    pub served: Vec<(String, usize)>,
    /// The ids of orders that are no longer wanted.
    pub cancel: Vec<String>,
    /// The ids of orders that a robot could not do, each with the reason for which it is dropped.
    pub fail: Vec<(String, String)>,
    /// Robots that have been taken off the map.
    pub remove: Vec<RobotKey>,
    /// Removed robots that ask to be put back.
    pub join: Vec<(RobotKey, Pose)>,
    /// Robots that cannot be commanded for now. Each keeps the space of its route, and the others drive round it.
    pub suspend: Vec<RobotKey>,
    /// Robots that have been found off their routes. Each is suspended, and also keeps the space where it was found,
    /// until it is removed or resumed.
    pub strayed: Vec<(RobotKey, Point)>,
    /// Suspended robots that follow their routes again.
    pub resume: Vec<RobotKey>,
    /// Places that are open again.
    pub unblock: Vec<PlaceKey>,
    /// Places that no new part of a route may touch, except to get off them.
    pub block: Vec<PlaceKey>,
    /// New orders.
    pub orders: Vec<Order>,
    /// Whether to stop all routes from growing, or to go on.
    pub pause: Option<bool>,
    /// Whether the reply is to have the fleet's [`Status`](super::Status).
    pub asks_status: bool,
}

/// How a request names a robot.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum RobotKey {
    /// By its index among the site's agents.
    Index(usize),
    /// By its name. If no robot has that name, it may be an index in digits.
    Name(String),
}

/// How a request names a place.
#[derive(Clone, Debug, PartialEq)]
pub enum PlaceKey {
    /// A cell, or a position in metres.
    Position(Point),
    /// A vertex by its index.
    Vertex(usize),
    /// A vertex by its name.
    Name(String),
}

/// Where a robot stands, and how it faces.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Pose {
    /// A position need not be a cell's centre. On a roadmap it must be on an edge, or within the robot's radius of one.
    pub at: PlaceKey,
    /// In radians from +x towards +y. Without one, the robot's `start_heading` counts.
    pub heading: Option<f64>,
}

/// A job for one robot: stops to serve in turn.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Order {
    /// No two open orders may have the same.
    pub id: String,
    /// There must be at least one.
    pub stops: Vec<OrderStop>,
    /// The robot that must do it. Otherwise the manager chooses one.
    pub robot: Option<RobotKey>,
    /// An order with a higher one is begun sooner. It is 0 by default.
    pub priority: f64,
}

/// One stop of an order.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct OrderStop {
    /// Where the robot stands.
    pub at: PlaceKey,
    /// For how long it is expected to stand there.
    pub wait: f64,
    /// The time before which the stop is not put on a route. On the real clock it is a Unix timestamp.
    pub release: Option<f64>,
    /// What the robot does there. The manager only keeps this, and hands it on with the stop.
    pub actions: Vec<Value>,
}

impl Request {
    /// An empty request at this time of the caller's clock.
    pub fn at(time: f64) -> Self {
        Self { time: Some(time), ..Self::default() }
    }
}

impl Pose {
    /// At this place, with the robot's `start_heading`.
    pub fn new(at: impl Into<PlaceKey>) -> Self {
        Self { at: at.into(), heading: None }
    }

    /// Facing this way.
    #[must_use]
    pub fn heading(self, heading: f64) -> Self {
        Self { heading: Some(heading), ..self }
    }
}

impl Order {
    /// An order for any robot.
    pub fn new(id: impl Into<String>, stops: impl IntoIterator<Item = OrderStop>) -> Self {
        Self { id: id.into(), stops: stops.into_iter().collect(), robot: None, priority: 0.0 }
    }

    /// For this robot alone.
    #[must_use]
    pub fn robot(self, robot: impl Into<RobotKey>) -> Self {
        Self { robot: Some(robot.into()), ..self }
    }

    /// With this priority.
    #[must_use]
    pub fn priority(self, priority: f64) -> Self {
        Self { priority, ..self }
    }
}

impl OrderStop {
    /// A stop without a wait.
    pub fn new(at: impl Into<PlaceKey>) -> Self {
        Self { at: at.into(), wait: 0.0, release: None, actions: Vec::new() }
    }

    /// With this wait.
    #[must_use]
    pub fn wait(self, wait: f64) -> Self {
        Self { wait, ..self }
    }

    /// With this release time.
    #[must_use]
    pub fn release(self, release: f64) -> Self {
        Self { release: Some(release), ..self }
    }
}

impl From<usize> for RobotKey {
    fn from(index: usize) -> Self {
        Self::Index(index)
    }
}

impl From<&str> for RobotKey {
    fn from(name: &str) -> Self {
        Self::Name(name.to_owned())
    }
}

impl From<Point> for PlaceKey {
    fn from(position: Point) -> Self {
        Self::Position(position)
    }
}

impl From<[f64; 2]> for PlaceKey {
    fn from(position: [f64; 2]) -> Self {
        Self::Position(position.into())
    }
}

impl From<usize> for PlaceKey {
    fn from(vertex: usize) -> Self {
        Self::Vertex(vertex)
    }
}

impl From<&str> for PlaceKey {
    fn from(name: &str) -> Self {
        Self::Name(name.to_owned())
    }
}

impl fmt::Display for RobotKey {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Index(index) => write!(f, "robot {index}"),
            Self::Name(name) => write!(f, "robot {}", quote(name)),
        }
    }
}
