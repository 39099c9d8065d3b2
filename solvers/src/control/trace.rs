//! The history of a solve's cost and lower bound.

use std::time::{Duration, Instant};

use super::Progress;

/// A moment at which a solve found a cheaper plan or proved a higher bound.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Milestone {
    /// The time since the solve began, on the clock of [`Stats::runtime`](crate::Stats::runtime).
    pub time: Duration,
    /// The cost of the best plan by the objective, once there is one.
    pub cost: Option<f64>,
    /// The best proven bound on the objective. It is infinite if there is proven to be no plan.
    pub lower_bound: f64,
}

/// The milestones of one solve. Costs never rise along it and bounds never fall, unless an invalid plan is discarded.
#[derive(Debug)]
pub(super) struct Trace {
    began: Instant,
    pub milestones: Vec<Milestone>,
}

impl Trace {
    pub(super) fn new(began: Instant) -> Self {
        Self { began, milestones: Vec::new() }
    }

    /// Adds a milestone if the progress is better in either respect than the last.
    pub(super) fn note(&mut self, progress: Progress) {
        let known = self.milestones.last().map_or((None, 0.0), |last| (last.cost, last.lower_bound));
        let cost = known.0.into_iter().chain(progress.cost).reduce(f64::min);
        let lower_bound = known.1.max(progress.lower_bound);
        if (cost, lower_bound) != known {
            self.milestones.push(Milestone { time: self.began.elapsed(), cost, lower_bound });
        }
    }

    /// Ends the trace with what the solution states.
    pub(super) fn end(&mut self, time: Duration, cost: Option<f64>, lower_bound: Option<f64>) {
        let lower_bound = lower_bound.unwrap_or(f64::INFINITY);
        // The solution's bound has had its rounding cut off, and no earlier one may stay above it.
        for milestone in &mut self.milestones {
            milestone.lower_bound = milestone.lower_bound.min(lower_bound);
        }
        self.milestones.push(Milestone { time, cost, lower_bound });
    }
}
