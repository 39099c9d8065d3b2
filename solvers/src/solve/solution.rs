//! What a solve returns.

use std::time::Duration;

use strum::{Display, EnumString, VariantNames};

use crate::model::Path;
use crate::name::{UnknownName, unknown};
use crate::options::Objective;
use crate::reason::Reason;
use crate::validate::Fault;

/// How a solve ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Display, EnumString, VariantNames)]
#[strum(serialize_all = "lowercase", parse_err_ty = UnknownName, parse_err_fn = unknown::<Self>)]
#[non_exhaustive]
pub enum Status {
    /// The plan is proven optimal, to 1e-4, for the moves allowed.
    Optimal,
    /// The plan is valid, and the lower bound is proven.
    Feasible,
    /// It is proven that there is no plan.
    Infeasible,
    /// A limit or a cancellation ended the search before any plan was found.
    Timeout,
    /// An incomplete solver gave up.
    Failed,
}

/// The result of a solve.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Solution {
    /// How the solve ended.
    pub status: Status,
    /// Why there is no plan, or why the plan is not proven to be as good as was asked. `None` if it is.
    pub reason: Option<String>,
    /// The same as a value, which has the agents and the places as data, and a stable [code](Reason::code).
    pub cause: Option<Reason>,
    /// One path for each agent if the status has a plan, and none otherwise.
    pub paths: Vec<Path>,
    /// What was minimized. The status and the lower bound speak of it.
    pub objective: Objective,
    /// A proven bound on the least cost. `None` if the instance is infeasible.
    pub lower_bound: Option<f64>,
    /// The work done.
    pub stats: Stats,
    /// A fault of an invalid plan that one part of the solver has made, which is a bug. That plan has been discarded,
    /// and `paths` is the best valid plan of the other parts.
    pub discarded: Option<Fault>,
}

/// The work of a solve.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Stats {
    /// The time from the instance to the finished plan, every table included and validation left out.
    pub runtime: Duration,
    /// The time spent on the map's tables, the obstacle index and the heuristic, summed over threads.
    /// What is in sight of a cell is worked out during the search, and counts as search.
    pub tables: Duration,
    /// The calls to the low level.
    pub searches: u64,
    /// The low level's iterations: entries taken from its open list.
    pub iterations: u64,
    /// The transitions that the low level validated against moving hazards.
    pub validations: u64,
    /// The nodes that CCBS split, or the neighbourhoods that LNS replanned.
    pub nodes: u64,
}

impl Status {
    /// Whether a solution of this status holds a plan.
    pub fn has_plan(self) -> bool {
        matches!(self, Self::Optimal | Self::Feasible)
    }
}

impl Solution {
    /// A solution with these paths and nothing else known, as a reader of files begins one.
    pub fn new(status: Status, paths: Vec<Path>) -> Self {
        Self {
            status,
            reason: None,
            cause: None,
            paths,
            objective: Objective::default(),
            lower_bound: None,
            stats: Stats::default(),
            discarded: None,
        }
    }

    pub(super) fn because(self, cause: Option<Reason>) -> Self {
        Self { reason: cause.as_ref().map(Reason::to_string), cause, ..self }
    }

    /// The cost by the [objective](field@Self::objective), if there is a plan.
    pub fn cost(&self) -> Option<f64> {
        self.status.has_plan().then(|| self.objective.of(&self.paths))
    }

    /// The sum of the agents' arrival times, if there is a plan.
    pub fn sum_of_costs(&self) -> Option<f64> {
        self.status.has_plan().then(|| self.paths.iter().fold(0.0, |sum, path| sum + path.cost()))
    }

    /// The latest arrival, if there is a plan.
    pub fn makespan(&self) -> Option<f64> {
        self.status.has_plan().then(|| self.paths.iter().map(Path::cost).fold(0.0, f64::max))
    }
}
