//! What a vehicle can take, according to its factsheet.
//!
//! Factsheets are often incomplete. A limit that is missing or 0 is none, and a list that is missing or empty rules out
//! nothing.

use serde::Deserialize;
use serde_json::Value;

use super::Action;
use crate::common::{counted, quote};

/// The optional fields of an order that are ever sent, in lower case and without their paths.
const SENT_FIELDS: [&str; 5] =
    ["nodeposition", "alloweddeviationxy", "maxspeed", "actionparameters", "actiondescription"];

/// A longer interval between orders than this many seconds must be a mistake, as of milliseconds for seconds.
const LONGEST_INTERVAL: f64 = 60.0;

#[derive(Clone, Debug, Default, PartialEq, Deserialize)]
#[serde(from = "serde_json::Map<String, Value>")]
pub struct Factsheet {
    pub message_bytes: Option<usize>,
    pub id_length: Option<usize>,
    pub ids_are_numbers: bool,
    /// The most edges in one message. It has one node more.
    pub edges_in_order: Option<usize>,
    /// The most nodes that the vehicle can have before it.
    pub nodes_ahead: Option<usize>,
    pub action_states: Option<usize>,
    pub order_interval: f64,
    pub state_interval: f64,
    /// The greater of its width and its length.
    pub size: f64,
    /// The optional fields that it needs and that are never sent.
    pub unmet_needs: Vec<String>,
    actions_on_node: Option<usize>,
    parameters_of_action: Option<usize>,
    /// The paths of the optional fields that it takes, in lower case.
    fields: Vec<String>,
    actions: Vec<String>,
    follows_physical_lines: bool,
}

impl From<serde_json::Map<String, Value>> for Factsheet {
    fn from(sheet: serde_json::Map<String, Value>) -> Self {
        let sheet = Value::Object(sheet);
        let (limits, features) = (&sheet["protocolLimits"], &sheet["protocolFeatures"]);
        let (strings, arrays, timing) =
            (&limits["maxStringLens"], &limits["maxArrayLens"], &limits["timing"]);
        let number = |value: &Value| value.as_f64().unwrap_or(0.0).max(0.0);
        let limit = |value: &Value| Some(number(value) as usize).filter(|&limit| limit > 0);
        let least = |limits: [Option<usize>; 2]| limits.into_iter().flatten().min();
        let items = |list: &Value| list.as_array().cloned().unwrap_or_default();
        let texts = |list: &[Value], key: &str| -> Vec<String> {
            list.iter().filter_map(|item| Some(item[key].as_str()?.to_owned())).collect()
        };
        let mut optional = items(&features["optionalParameters"]);
        let fields = texts(&optional, "parameter").iter().map(|path| path.to_lowercase()).collect();
        optional.retain(|field| field["support"] == "REQUIRED");
        let mut unmet_needs = texts(&optional, "parameter");
        unmet_needs.retain(|path| {
            let path = path.to_lowercase();
            path.starts_with("order") && !SENT_FIELDS.iter().any(|field| path.ends_with(field))
        });
        let navigation = items(&sheet["typeSpecification"]["navigationTypes"]);
        let body = &sheet["physicalParameters"];
        Self {
            message_bytes: limit(&strings["msgLen"]),
            id_length: limit(&strings["idLen"]),
            ids_are_numbers: strings["idNumericalOnly"] == true,
            edges_in_order: least([
                limit(&arrays["order.nodes"]).map(|nodes| nodes - 1),
                limit(&arrays["order.edges"]),
            ]),
            nodes_ahead: least([limit(&arrays["state.nodeStates"]), limit(&arrays["state.edgeStates"])]),
            action_states: limit(&arrays["state.actionStates"]),
            order_interval: number(&timing["minOrderInterval"]).min(LONGEST_INTERVAL),
            state_interval: number(&timing["minStateInterval"]).min(LONGEST_INTERVAL),
            size: number(&body["width"]).max(number(&body["length"])),
            unmet_needs,
            actions_on_node: limit(&arrays["node.actions"]),
            parameters_of_action: limit(&arrays["actions.actionsParameters"]),
            fields,
            actions: texts(&items(&features["agvActions"]), "actionType"),
            follows_physical_lines: !navigation.is_empty()
                && navigation.iter().all(|kind| kind == "PHYSICAL_LINE_GUIDED"),
        }
    }
}

impl Factsheet {
    /// Whether it takes an optional field, whose name is given in lower case.
    pub fn takes(&self, field: &str) -> bool {
        self.fields.is_empty() || self.fields.iter().any(|path| path.split('.').any(|part| part == field))
    }

    /// Only a vehicle that follows a line on the floor can do without the positions of nodes, so any other gets them
    /// even if it has not listed them.
    pub fn takes_positions(&self) -> bool {
        !self.follows_physical_lines || self.takes("nodeposition")
    }

    pub fn takes_id(&self, id: &str) -> bool {
        self.id_length.is_none_or(|length| id.len() <= length)
            && (!self.ids_are_numbers || id.bytes().all(|byte| byte.is_ascii_digit()))
    }

    pub fn takes_action(&self, action_type: &str) -> bool {
        self.actions.is_empty() || self.actions.iter().any(|known| known == action_type)
    }

    /// An id of digits that every vehicle takes: the last nine of a number, or fewer if it must be shorter.
    pub fn id_from(&self, number: u64) -> String {
        let digits = self.id_length.unwrap_or(usize::MAX).min(9);
        (number % 10_u64.pow(digits as u32)).to_string()
    }

    /// Why the vehicle cannot do the actions of a stop, if it cannot. The reason completes "its factsheet …".
    pub fn objection_to(&self, actions: &[Action]) -> Option<String> {
        if let Some(most) = self.actions_on_node.filter(|&most| actions.len() > most) {
            return Some(format!("allows only {} on a node", counted(most, "action")));
        }
        actions.iter().find_map(|action| {
            if !self.takes_action(&action.action_type) {
                return Some(format!("does not list the action {}", quote(&action.action_type)));
            }
            let most = self.parameters_of_action.filter(|&most| action.action_parameters.len() > most)?;
            Some(format!("allows only {} for an action", counted(most, "parameter")))
        })
    }
}
