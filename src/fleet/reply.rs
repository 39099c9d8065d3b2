//! What a fleet manager answers. Robots are given by index, and all else in the terms of the site's files.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use serde_json::Value;

/// The answer to a [`Request`](super::Request).
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
#[must_use]
pub struct Reply {
    /// The robots whose place is now kept free for them. Their routes begin anew, at distance 0.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub joined: Vec<usize>,
    /// The points that are added to each robot's route.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub go: BTreeMap<usize, Vec<RoutePoint>>,
    /// The orders whose last stop has been served.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub done: Vec<String>,
    /// The orders that have ended otherwise, each with the reason. Their stops on a route need not be served.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub dropped: BTreeMap<String, String>,
    /// The state of the fleet, if it was asked for.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub status: Option<Status>,
}

/// A point of a route. The robot drives straight to it from the one before, which may be at the same position.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct RoutePoint {
    /// Its position.
    pub at: [f64; 2],
    /// How far along the route it lies. A robot that has reached it reports this as `driven`.
    pub distance: f64,
    /// The vertex of the roadmap, if the point is on one.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub vertex: Option<usize>,
    /// The speed limit on the way to the point, if there is one.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub speed_limit: Option<f64>,
    /// The stop that the robot serves here.
    #[serde(flatten)]
    pub service: Option<Service>,
    /// The heading to which the robot may turn here, once it has served the stop.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub face: Option<f64>,
}

/// A stop on a route.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Service {
    /// The order's id.
    pub order: String,
    /// The stop's index in that order.
    pub stop: usize,
    /// The stop's wait.
    #[serde(default, skip_serializing_if = "is_zero")]
    pub wait: f64,
    /// The stop's actions.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub actions: Vec<Value>,
}

/// Where each robot and order is, and who waits for whom.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Status {
    /// Whether the operator has paused the fleet.
    pub paused: bool,
    /// One for each of the site's agents.
    pub robots: Vec<RobotStatus>,
    /// The open orders, the oldest first.
    pub orders: Vec<OrderStatus>,
    /// The positions of the blocked places.
    pub blocked: Vec<[f64; 2]>,
}

/// What one robot is doing.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct RobotStatus {
    /// Its name.
    pub name: Option<String>,
    /// Its state.
    pub state: RobotState,
    /// Where its last report puts it, unless it is off the map.
    pub at: Option<[f64; 2]>,
    /// Its last report.
    pub driven: f64,
    /// The length of its route.
    pub granted: f64,
    /// The id of the order that it is working on or heading for.
    pub order: Option<String>,
    /// The robot that has to pass before this one's route can grow.
    pub waits_for: Option<usize>,
}

/// The state of a robot.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum RobotState {
    /// It has nothing to do.
    Idle,
    /// It has some of its route left to drive.
    Driving,
    /// It stands at a stop that it has yet to finish.
    Serving,
    /// It is at the end of its route, and has further to go.
    Waiting,
    /// It has stood still for long although it may go on. The others drive round it.
    Stuck,
    /// It has been suspended.
    Suspended,
    /// It has asked to join, and its place is not free yet.
    Joining,
    /// It is off the map.
    Removed,
}

/// How far one order has got.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct OrderStatus {
    /// Its id.
    pub id: String,
    /// Its robot. That can still change while none of its stops is on a route.
    pub robot: Option<usize>,
    /// The number of its stops.
    pub stops: usize,
    /// How many of them have been put on a route.
    pub granted: usize,
    /// How many of them have been served.
    pub served: usize,
    /// The seconds since it came.
    pub age: f64,
}

impl Reply {
    /// The line of the protocol, without its end.
    pub fn to_json(&self) -> String {
        serde_json::to_string(self).expect("its keys are texts and numbers")
    }
}

impl Status {
    /// The status as the protocol has it.
    pub fn to_json(&self) -> String {
        serde_json::to_string(self).expect("its keys are texts")
    }
}

fn is_zero(value: &f64) -> bool {
    *value == 0.0
}
