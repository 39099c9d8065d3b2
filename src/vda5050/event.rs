//! What a master control tells its user.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::fleet::Status;

/// Something that has happened. It is written as one JSON object.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[serde(untagged)]
#[non_exhaustive]
pub enum Event {
    /// A request has been taken, and is in the journal if there is one.
    Accepted {
        /// The request's `line`.
        #[serde(skip_serializing_if = "Option::is_none")]
        line: Option<serde_json::Number>,
        /// The ids of its new orders.
        accepted: Vec<String>,
        /// The state of the fleet, if it was asked for.
        #[serde(skip_serializing_if = "Option::is_none")]
        status: Option<Status>,
        /// The condition of each vehicle, if the state of the fleet was asked for.
        #[serde(skip_serializing_if = "Vec::is_empty")]
        vehicles: Vec<VehicleReport>,
    },
    /// A request has been refused as a whole.
    Refused {
        /// The request's `line`.
        #[serde(skip_serializing_if = "Option::is_none")]
        line: Option<serde_json::Number>,
        /// The fault in words.
        error: String,
        /// The fleet manager's [`Code`](crate::fleet::Code) for it.
        code: &'static str,
    },
    /// Orders have ended.
    Ended(Ended),
    /// The condition of a vehicle has changed.
    Vehicle(VehicleReport),
    /// Something is amiss, and the work goes on.
    Warning {
        /// It, in words.
        warning: String,
    },
}

/// Orders that have ended. It is repeated after a restart, until it has been [delivered](super::Master::delivered).
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Ended {
    /// The orders whose last stop has been served.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub done: Vec<String>,
    /// The orders that have ended otherwise, each with the reason.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub dropped: BTreeMap<String, String>,
    /// Counts these events from 1, so that a repeat can be told.
    pub result: u64,
}

/// The condition of one vehicle.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct VehicleReport {
    /// Its name.
    pub vehicle: String,
    /// Its condition.
    pub condition: Condition,
    /// Why, in the vehicle's own words where it has any.
    #[serde(skip_serializing_if = "String::is_empty")]
    pub reason: String,
    /// Where its last state puts it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub at: Option<[f64; 2]>,
}

/// Whether a vehicle gets new routes, and why not. Unless it has been removed, it keeps its space.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Condition {
    /// It follows its route.
    Ready,
    /// It has sent no state yet, has gone silent, or has lost its connection.
    Offline,
    /// Its operating mode is neither automatic nor semiautomatic.
    Manual,
    /// It has a fatal error or an emergency stop.
    Error,
    /// It has been paused on the vehicle itself.
    Paused,
    /// It does not know where it is, or is on another map.
    Unlocalized,
    /// It is more than half its margin from its route.
    OffRoute,
    /// It has rejected an order, which is tried again now and then.
    Rejected,
    /// Its version or its factsheet rules out the orders that it would need.
    Unsupported,
    /// It has yet to get its place on the map.
    Joining,
    /// The operator has suspended it.
    Suspended,
    /// The operator has taken it off the map.
    Removed,
}
