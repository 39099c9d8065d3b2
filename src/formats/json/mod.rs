//! The project's own formats.

mod instance;
mod layout;
mod parse;
#[cfg(test)]
mod schema;
mod solution;

pub(super) use instance::read as read_instance;
pub(super) use solution::read as read_solution;

/// The version of both formats that is written, and the newest that is read.
const VERSION: usize = 1;
