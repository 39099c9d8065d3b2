//! The incumbent: the best plan known while the constraint tree is searched.
//!
//! It comes from the same anytime solver as that of `lns`. CCBS ends early once the incumbent is close enough to the
//! lower bound, and returns the incumbent if it reaches a limit. The tree passes over branches that cannot beat it.

use crate::control::Stopped;
use crate::high::anytime::{Anytime, Stages};
use crate::model::Path;
use crate::options::Technique;

/// The anytime solver, run for a given amount of work at a time.
pub(super) struct Incumbent<'a> {
    pub anytime: Anytime<'a>,
    /// Whether [`Technique::Incumbent`] is in use. If it is not, the anytime solver takes no steps.
    is_switched_on: bool,
    /// The total work that the anytime solver may have done by now. If a step overshoots this, later rounds do less.
    granted: u64,
}

impl<'a> Incumbent<'a> {
    pub(super) fn new(stages: Stages<'a>, tree_is_exact: bool) -> Self {
        let mut anytime = Anytime::new(stages);
        // The root of an exact tree yields a tight bound for each agent, so the anytime solver need not.
        if tree_is_exact {
            anytime.bounds.leave_true_distances();
        }
        Self { anytime, is_switched_on: stages.first.options.uses(Technique::Incumbent), granted: 0 }
    }

    /// The sum of costs of the best plan, once there is one.
    pub(super) fn cost(&self) -> Option<f64> {
        self.anytime.cost()
    }

    pub(super) fn into_paths(self) -> Option<Vec<Path>> {
        self.anytime.into_paths()
    }

    /// Whether more work can give a plan, or a better one.
    pub(super) fn can_advance(&self) -> bool {
        self.is_switched_on && !self.anytime.is_hopeless()
    }

    /// Whether the solver `pp` would still be at work, or LaCAM may yet find a first plan.
    pub(super) fn is_behind(&self) -> bool {
        self.is_switched_on && (self.anytime.is_behind_pp() || self.anytime.has_first_plan_to_come())
    }

    /// Does `work` more work. A first plan is worth more than any lower bound, so the first pass of prioritized
    /// planning is always run to its end, and does not count against that work.
    pub(super) fn advance(&mut self, work: u64) -> Result<(), Stopped> {
        while self.is_switched_on && self.anytime.is_in_first_pass() {
            self.anytime.step(u64::MAX)?;
            self.granted = self.anytime.work();
        }
        self.granted += work;
        while self.can_advance() && self.anytime.work() < self.granted {
            self.anytime.step(u64::MAX)?;
        }
        Ok(())
    }

    /// Goes on until it is no longer [behind](Self::is_behind), so that it does no worse than `pp` and `lacam`.
    pub(super) fn catch_up(&mut self) -> Result<(), Stopped> {
        while self.is_behind() {
            self.anytime.step(u64::MAX)?;
        }
        Ok(())
    }
}
