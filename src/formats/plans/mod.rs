//! Plans as files: our own solution, other planners' plans, and the forms that other programs read.

// Each module uses only those listed before it.
pub(super) mod rounding;
pub(super) mod solution;

mod export;
pub(super) mod foreign;
mod judging;
mod verdict;

pub(super) mod discrete;
