//! From an instance and options to a solution.

mod options;
mod solution;

pub use options::{Heuristic, Low, Options, Order, Solver, Technique};
pub use solution::{Solution, Stats, Status};

use crate::model::Instance;
use crate::validate::Fault;

/// Why a solve could not give a [`Solution`].
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum SolveError {
    /// An option is out of range, or does not suit the instance.
    #[error("{0}")]
    Options(String),
    /// The plan failed validation and is withheld. With the built-in low levels this is a bug.
    #[error("the plan found is invalid: {0}")]
    InvalidPlan(Box<Fault>),
}

/// Solves instances, and keeps the tables of the latest map for the next one.
#[derive(Debug, Default)]
pub struct Planner {}

impl Planner {
    /// A planner without tables.
    pub fn new() -> Self {
        Self::default()
    }

    /// Solves an instance. Any plan it returns has passed [`validate`](crate::validate).
    pub fn solve(&self, _instance: &Instance, _options: &Options) -> Result<Solution, SolveError> {
        Err(SolveError::Options("no solver is built in yet".to_owned()))
    }
}

/// Solves one instance from a cold start.
pub fn solve(instance: &Instance, options: &Options) -> Result<Solution, SolveError> {
    Planner::new().solve(instance, options)
}
