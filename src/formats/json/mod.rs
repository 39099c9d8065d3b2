//! The project's own formats.

mod discs;
mod instance;
mod layout;
mod map;
mod parse;
#[cfg(test)]
mod schema;
mod solution;
mod write;

pub(super) use instance::read as read_instance;
pub(super) use solution::read as read_solution;

/// The one value of `units`.
const METRES: &str = "metres";
