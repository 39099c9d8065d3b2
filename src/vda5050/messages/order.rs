//! What a master control sends: orders and instant actions.

use std::time::{Duration, UNIX_EPOCH};

use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::Action;
use crate::vda5050::topics::Name;

/// The last second that a timestamp can hold, at the end of the year 9999.
const LAST_SECOND: f64 = 253_402_300_799.0;

/// The version in which a vehicle is addressed.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Version {
    /// Its first schemas misspell some keys, and vehicles were built on them, so its messages have both spellings.
    #[default]
    V2_0,
    V2_1,
}

impl Version {
    /// The version for a vehicle that states this one, unless its major version is another.
    pub fn for_vehicle(stated: &str) -> Option<Self> {
        let mut numbers = stated.trim_start_matches(['v', 'V']).split('.');
        let is_two = numbers.next() == Some("2");
        is_two.then(|| if matches!(numbers.next(), None | Some("0")) { Self::V2_0 } else { Self::V2_1 })
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Order {
    pub order_id: String,
    pub order_update_id: u32,
    pub nodes: Vec<Node>,
    pub edges: Vec<Edge>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Node {
    pub node_id: String,
    pub sequence_id: u32,
    pub released: bool,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub node_position: Option<NodePosition>,
    pub actions: Vec<Action>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct NodePosition {
    pub x: f64,
    pub y: f64,
    pub map_id: String,
    #[serde(rename = "allowedDeviationXY", default, skip_serializing_if = "Option::is_none")]
    pub allowed_deviation: Option<f64>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Edge {
    pub edge_id: String,
    pub sequence_id: u32,
    pub released: bool,
    pub start_node_id: String,
    pub end_node_id: String,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub max_speed: Option<f64>,
    pub actions: Vec<Action>,
}

impl Order {
    /// The last node of the base, with which the next update must begin.
    pub fn base_end(&self) -> Option<&Node> {
        self.nodes.iter().rfind(|node| node.released)
    }

    pub fn horizon(&self) -> impl Iterator<Item = &Node> {
        self.nodes.iter().filter(|node| !node.released)
    }
}

/// What every message begins with.
#[derive(Clone, Copy, Debug)]
pub struct Header<'a> {
    pub id: u32,
    /// A Unix time.
    pub time: f64,
    pub version: Version,
    pub name: &'a Name,
}

impl Header<'_> {
    /// The payload for the topic `order`.
    pub fn order(&self, order: &Order) -> String {
        let mut body = json!(order);
        if self.version == Version::V2_0 {
            let nodes = body["nodes"].as_array_mut().into_iter().flatten();
            for position in nodes.filter_map(|node| node.get_mut("nodePosition")) {
                misspell(position, "allowedDeviationXY", "allowedDeviationXy");
            }
        }
        self.before(body)
    }

    /// The payload for the topic `instantActions`.
    pub fn instant_action(&self, action: &Action) -> String {
        let mut body = json!({"actions": [action]});
        if self.version == Version::V2_0 {
            misspell(&mut body["actions"][0], "actionType", "actionName");
            misspell(&mut body, "actions", "instantActions");
        }
        self.before(body)
    }

    fn before(&self, mut body: Value) -> String {
        let since_epoch = Duration::try_from_secs_f64(self.time.min(LAST_SECOND)).unwrap_or_default();
        body["headerId"] = self.id.into();
        body["timestamp"] = humantime::format_rfc3339_millis(UNIX_EPOCH + since_epoch).to_string().into();
        body["version"] = if self.version == Version::V2_0 { "2.0.0" } else { "2.1.0" }.into();
        body["manufacturer"] = self.name.manufacturer.as_str().into();
        body["serialNumber"] = self.name.serial.as_str().into();
        body.to_string()
    }
}

/// Repeats the value of a key, if there is one, under another spelling.
fn misspell(object: &mut Value, right: &str, wrong: &str) {
    if let Some(value) = object.get(right).cloned() {
        object[wrong] = value;
    }
}
