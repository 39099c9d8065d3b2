//! Actions, as a user gives them for a stop and as a vehicle gets them.

use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::shortened;
use crate::common::quote;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase", deny_unknown_fields)]
pub struct Action {
    pub action_type: String,
    /// It is made anew for each order that carries the action.
    #[serde(default)]
    pub action_id: String,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub action_description: Option<String>,
    #[serde(default)]
    pub blocking_type: Blocking,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub action_parameters: Vec<Parameter>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "UPPERCASE")]
pub enum Blocking {
    None,
    Soft,
    #[default]
    Hard,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Parameter {
    pub key: String,
    pub value: Value,
}

impl Action {
    /// An instant action. It blocks nothing, so that it does not wait for the actions of an order.
    pub fn instant(action_type: &str, action_id: String) -> Self {
        Self {
            action_type: action_type.to_owned(),
            action_id,
            action_description: None,
            blocking_type: Blocking::None,
            action_parameters: Vec::new(),
        }
    }

    /// Reads an action of a stop. It is the standard's object, whose parameters may also be one object of keys and
    /// values, or just the action's type.
    pub fn of_stop(given: &Value) -> Result<Self, String> {
        let mut object = match given {
            Value::String(_) => serde_json::json!({"actionType": given}),
            Value::Object(_) => given.clone(),
            _ => return Err("it must be an object with an actionType".to_owned()),
        };
        if let Some(Value::Object(pairs)) = object.get("actionParameters") {
            object["actionParameters"] =
                pairs.iter().map(|(key, value)| serde_json::json!({"key": key, "value": value})).collect();
        }
        let action: Self =
            serde_path_to_error::deserialize(object).map_err(|error| shortened(&error.to_string()))?;
        if action.action_type.is_empty() {
            return Err("its actionType is empty".to_owned());
        }
        match action.action_parameters.iter().find(|parameter| parameter.value.is_null()) {
            Some(parameter) => Err(format!("its parameter {} is null", quote(&parameter.key))),
            None => Ok(action),
        }
    }
}
