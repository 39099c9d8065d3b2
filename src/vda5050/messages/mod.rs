//! The messages of VDA 5050 2.0 and 2.1, as far as a master control needs them.

mod action;
mod factsheet;
mod order;
mod state;

use serde::de::DeserializeOwned;

pub(super) use action::Action;
pub(super) use factsheet::Factsheet;
pub(super) use order::{Edge, Header, Node, NodePosition, Order, Version};
pub(super) use state::{ActionState, Connection, State, VehicleError};

use crate::common::grouped;

/// The most bytes in a message of a vehicle. A longer one is reported and skipped.
pub const LONGEST_MESSAGE: usize = 1 << 20;

/// The most letters of a vehicle's own words that are passed on.
const LONGEST_WORDS: usize = 500;

/// Reads a vehicle's message. The error names the field.
pub(super) fn parse<T: DeserializeOwned>(payload: &[u8]) -> Result<T, String> {
    if payload.len() > LONGEST_MESSAGE {
        return Err(too_long(payload.len()));
    }
    // Keeping track of the path is slow, so that is left to a second reading of a message that has failed.
    serde_json::from_slice(payload).map_err(|plain| {
        let mut reader = serde_json::Deserializer::from_slice(payload);
        let placed = serde_path_to_error::deserialize::<_, T>(&mut reader).err();
        shortened(&placed.filter(|_| plain.is_data()).map_or(plain.to_string(), |error| error.to_string()))
    })
}

/// Why a message of this length is skipped.
pub(super) fn too_long(length: usize) -> String {
    format!("its {} bytes are more than the limit of {}", grouped(length), grouped(LONGEST_MESSAGE))
}

fn shortened(words: &str) -> String {
    match words.char_indices().nth(LONGEST_WORDS) {
        Some((end, _)) => format!("{}…", &words[..end]),
        None => words.to_owned(),
    }
}
