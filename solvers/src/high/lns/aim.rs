//! What the new paths of a neighbourhood have to achieve to be kept.

use crate::geometry::tolerance::{CHEAPER_PATH, tied_with};

#[derive(Clone, Copy)]
pub(super) struct Aim {
    /// By how much the new paths may be dearer in sum than the old.
    pub allowed_loss: f64,
    /// A new path must cost less than this, unless it is no dearer than its agent's old one.
    pub ceiling: f64,
    /// The agent whose new path must be below the ceiling in any case, since it decides the makespan.
    pub critical: Option<usize>,
}

impl Aim {
    /// A lower sum of costs, but for the allowed loss, in which nobody rises to the ceiling.
    pub(super) fn lower_sum(allowed_loss: f64, ceiling: f64) -> Self {
        Self { allowed_loss, ceiling, critical: None }
    }

    /// An earlier arrival of an agent that has this cost, whatever the others lose short of that.
    pub(super) fn hurry(agent: usize, cost: f64) -> Self {
        Self { allowed_loss: f64::INFINITY, ceiling: cost - CHEAPER_PATH, critical: Some(agent) }
    }

    /// What the new path of an agent with this cost must be cheaper than.
    pub(super) fn limit(&self, agent: usize, cost: f64) -> f64 {
        if self.critical == Some(agent) { self.ceiling } else { self.ceiling.max(tied_with(cost).next_up()) }
    }
}
