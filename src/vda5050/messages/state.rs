//! What a vehicle says of itself: its state and its connection.
//!
//! A field that decisions rest on is required. Others may be missing or null, and unknown ones are ignored.

use std::time::SystemTime;

use itertools::Itertools;
use serde::Deserialize;
use serde::de::IgnoredAny;
use serde_json::Value;

use super::shortened;
use crate::Point;

#[derive(Clone, Debug, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Connection {
    pub version: Option<String>,
    pub connection_state: ConnectionState,
}

#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
#[serde(rename_all = "UPPERCASE")]
pub enum ConnectionState {
    Online,
    Offline,
    ConnectionBroken,
}

impl Connection {
    /// Why the vehicle cannot be reached, if it cannot.
    pub fn absence(&self) -> Option<&'static str> {
        match self.connection_state {
            ConnectionState::Online => None,
            ConnectionState::Offline => Some("it has signed off"),
            ConnectionState::ConnectionBroken => Some("its connection has broken"),
        }
    }
}

#[derive(Clone, Debug, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct State {
    pub header_id: u64,
    pub timestamp: String,
    pub version: String,
    pub serial_number: String,
    pub order_id: String,
    pub order_update_id: u32,
    pub last_node_id: String,
    pub last_node_sequence_id: u32,
    pub node_states: Vec<NodeState>,
    pub edge_states: Vec<IgnoredAny>,
    pub action_states: Vec<ActionState>,
    pub driving: bool,
    pub paused: Option<bool>,
    pub distance_since_last_node: Option<f64>,
    pub operating_mode: String,
    pub agv_position: Option<Position>,
    pub errors: Vec<VehicleError>,
    battery_state: Option<Battery>,
    safety_state: Option<Safety>,
}

#[derive(Clone, Debug, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct NodeState {
    pub sequence_id: u32,
    pub released: bool,
}

#[derive(Clone, Debug, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Position {
    pub x: f64,
    pub y: f64,
    pub theta: f64,
    pub map_id: String,
    pub position_initialized: bool,
}

#[derive(Clone, Debug, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct ActionState {
    pub action_id: String,
    action_type: Option<String>,
    action_status: String,
    result_description: Option<String>,
}

#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct VehicleError {
    pub error_type: String,
    error_level: String,
    error_description: Option<String>,
    error_hint: Option<String>,
    error_references: Option<Vec<Reference>>,
}

#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(rename_all = "camelCase")]
struct Reference {
    reference_key: String,
    /// The standard asks for a string, but an update's id is often given as a number.
    reference_value: Value,
}

#[derive(Clone, Debug, Deserialize)]
struct Battery {
    charging: Option<bool>,
}

#[derive(Clone, Debug, Deserialize)]
#[serde(rename_all = "camelCase")]
struct Safety {
    e_stop: Option<String>,
    field_violation: Option<bool>,
}

impl State {
    /// Whether this was sent before `other`. A vehicle that restarts counts its messages anew, so a lower count alone
    /// does not show that.
    pub fn is_older_than(&self, other: &Self) -> bool {
        self.header_id < other.header_id
            && self.time().zip(other.time()).is_none_or(|(ours, theirs)| ours <= theirs)
    }

    fn time(&self) -> Option<SystemTime> {
        humantime::parse_rfc3339_weak(&self.timestamp).ok()
    }

    pub fn is_automatic(&self) -> bool {
        matches!(self.operating_mode.as_str(), "AUTOMATIC" | "SEMIAUTOMATIC")
    }

    pub fn is_charging(&self) -> bool {
        self.battery_state.as_ref().is_some_and(|battery| battery.charging == Some(true))
    }

    /// Whether something is in its protective field.
    pub fn is_obstructed(&self) -> bool {
        self.safety_state.as_ref().is_some_and(|safety| safety.field_violation == Some(true))
    }

    /// What only a person can mend, in the vehicle's words.
    pub fn breakdown(&self) -> Option<String> {
        let stop = self
            .safety_state
            .as_ref()
            .and_then(|safety| safety.e_stop.as_ref())
            .filter(|kind| *kind != "NONE");
        let fatal = self.errors.iter().filter(|error| error.error_level == "FATAL").map(VehicleError::words);
        let words = stop.map(|kind| format!("emergency stop {kind}")).into_iter().chain(fatal).join("; ");
        (!words.is_empty()).then(|| shortened(&words))
    }

    /// Whether it holds nodes or actions, so that it would refuse a new order.
    pub fn has_order(&self) -> bool {
        !self.node_states.is_empty() || !self.edge_states.is_empty() || self.is_acting()
    }

    /// Whether it may move or act without a further message.
    pub fn is_active(&self) -> bool {
        self.driving || self.node_states.iter().any(|node| node.released) || self.is_acting()
    }

    fn is_acting(&self) -> bool {
        let is_query = |action: &ActionState| {
            matches!(action.action_type.as_deref(), Some("stateRequest" | "factsheetRequest"))
        };
        self.action_states.iter().any(|action| !action.has_ended() && !is_query(action))
    }

    pub fn action(&self, id: &str) -> Option<&ActionState> {
        self.action_states.iter().rfind(|action| action.action_id == id)
    }

    /// All that the vehicle says of an action that has failed, after a colon. It is empty if it says nothing.
    pub fn words_on(&self, action_id: &str) -> String {
        let result = self.action(action_id).and_then(|action| action.result_description.clone());
        let errors =
            self.errors.iter().filter(|error| error.reference("actionId").as_deref() == Some(action_id));
        let words = result.into_iter().chain(errors.map(VehicleError::words)).join("; ");
        if words.is_empty() { words } else { format!(": {}", shortened(&words)) }
    }
}

impl Position {
    pub fn point(&self) -> Point {
        Point::new(self.x, self.y)
    }
}

impl ActionState {
    pub fn is_finished(&self) -> bool {
        self.action_status == "FINISHED"
    }

    pub fn has_failed(&self) -> bool {
        self.action_status == "FAILED"
    }

    pub fn has_ended(&self) -> bool {
        self.is_finished() || self.has_failed()
    }
}

impl VehicleError {
    pub fn reference(&self, key: &str) -> Option<String> {
        let reference =
            self.error_references.iter().flatten().find(|reference| reference.reference_key == key)?;
        let value = &reference.reference_value;
        Some(value.as_str().map_or_else(|| value.to_string(), str::to_owned))
    }

    pub fn words(&self) -> String {
        let parts = [Some(&self.error_type), self.error_description.as_ref(), self.error_hint.as_ref()];
        shortened(&parts.into_iter().flatten().filter(|part| !part.is_empty()).join(": "))
    }
}
