//! The choices for a fleet manager.

use crate::common::setters;
use crate::{Low, Moves};

/// The choices for a [`Manager`](super::Manager).
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Options {
    /// About how many seconds planning may take for each second of the fleet's time. By default that is 0.05, or
    /// 0.0002 for each robot if that is more.
    pub think: Option<f64>,
    /// Whether every point of a route must be a vertex of the roadmap.
    pub whole_edges: bool,
    /// How far a report may be from the truth, in the site's units. It may be at most a fifth of each robot's margin.
    pub tolerance: f64,
    /// How many seconds of driving are granted ahead. By default that is enough to last until the next request and then
    /// to brake, and on the real clock at least a second.
    pub lookahead: Option<f64>,
    /// The seconds for which a robot may stand still with route ahead of it before the others drive round it.
    pub patience: f64,
    /// The low level.
    pub low: Low,
    /// The moves on a grid.
    pub moves: Moves,
    /// The seed of the planner's random choices.
    pub seed: u64,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            think: None,
            whole_edges: false,
            tolerance: 0.0,
            lookahead: None,
            patience: 8.0,
            low: Low::Aa,
            moves: Moves::Any,
            seed: 0,
        }
    }
}

impl Options {
    setters! { think: f64, whole_edges: bool, tolerance: f64, lookahead: f64, patience: f64 }
    setters! { low: Low, moves: Moves, seed: u64 }

    /// The time to think for a fleet of this size. With too little, robots stand idle for lack of plans.
    pub(super) fn think_for(&self, robots: usize) -> f64 {
        self.think.unwrap_or((robots as f64 / 5000.0).max(0.05))
    }
}
