//! The formats in JSON: the project's own, Nav2's route graphs, and LIF.

mod discs;
mod instance;
mod layout;
mod league;
mod lif;
mod map;
mod nav2;
mod orders;
mod parse;
#[cfg(test)]
mod schema;
mod solution;
mod tree;
mod write;

pub(super) use instance::read as read_instance;
pub(super) use league::read as read_league;
pub(super) use lif::read as read_lif;
pub(super) use nav2::read as read_nav2;
pub(super) use orders::read as read_orders;
pub(super) use solution::read as read_solution;
pub(super) use tree::top_keys;
