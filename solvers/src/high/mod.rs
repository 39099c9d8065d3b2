//! The high levels, which keep agents apart. None of them names a concrete low level: they reach it through [`Router`].

pub(crate) mod alone;
pub(crate) mod anytime;
mod bounds;
pub(crate) mod ccbs;
pub(crate) mod goals;
pub(crate) mod lacam;
mod lns;
mod plan;
mod pool;
pub(crate) mod prioritized;
mod protection;
mod reserves;
mod router;
mod tidy;
mod workers;

pub(crate) use pool::Pool;
pub(crate) use reserves::Reserves;
pub(crate) use router::{Context, Effort, Errand, Router, Searched};

use crate::geometry::tolerance::OPTIMAL;
use crate::model::Path;
use crate::reason::Reason;

/// What a high level has found out.
#[derive(Debug)]
pub(crate) struct Verdict {
    /// A valid plan, with one path for each agent.
    pub paths: Option<Vec<Path>>,
    /// A proven lower bound on the objective.
    pub lower_bound: f64,
    pub end: End,
    /// What is known about why there is no plan, or no proof that the plan is good enough.
    pub detail: Option<Reason>,
    /// The nodes that CCBS has split, or the neighbourhoods that LNS has replanned.
    pub nodes: u64,
    /// The plans to fall back on if `paths` is invalid after all.
    pub reserves: Reserves,
}

impl Verdict {
    /// The verdict of a solve that was stopped before anything was known.
    pub(crate) const STOPPED: Self = Self {
        paths: None,
        lower_bound: 0.0,
        end: End::Stopped,
        detail: None,
        nodes: 0,
        reserves: Reserves::NONE,
    };
}

/// Why a high level returned.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum End {
    /// It has done all it can or was asked to.
    Finished,
    /// It has proven that there is no plan.
    Infeasible,
    /// The budget ran out: the time is up, the memory is full, or the solve was cancelled.
    Stopped,
    /// LNS has replanned as many neighbourhoods as it may.
    Iterations,
}

/// Whether a cost is proven to be within a factor of the optimum.
pub(crate) fn is_within(cost: f64, factor: f64, lower_bound: f64) -> bool {
    cost <= factor * lower_bound + OPTIMAL
}

/// The number of waypoints in some paths.
fn waypoints<'a>(paths: impl IntoIterator<Item = &'a Path>) -> usize {
    paths.into_iter().map(|path| path.waypoints().len()).sum()
}
