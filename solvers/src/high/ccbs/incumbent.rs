//! The incumbent: the best plan known while the constraint tree is searched.
//!
//! It comes from the same anytime solver as that of `lns`, and is [polished](super::polish) with the tree's paths.
//! CCBS ends early once the incumbent is close enough to the
//! lower bound, and returns the incumbent if it reaches a limit. The tree passes over branches that cannot beat it.

use super::gain::RecentGain;
use super::polish::Polish;
use super::tuning::LESSER_SHARE_DIVISOR;
use crate::control::Stopped;
use crate::high::Router;
use crate::high::anytime::{Anytime, Stages};
use crate::model::Path;
use crate::options::Technique;

/// The anytime solver, run for a given amount of work at a time.
pub(super) struct Incumbent<'a> {
    pub anytime: Anytime<'a>,
    pub polish: Polish<'a>,
    /// How fast each of the two has lately lowered the cost of the better plan.
    anytime_gain: RecentGain,
    polish_gain: RecentGain,
    /// Whether [`Technique::Incumbent`] is in use. If it is not, the anytime solver takes no steps.
    is_switched_on: bool,
    /// The total work that the anytime solver may have done by now. If a step overshoots this, later rounds do less.
    granted: u64,
}

impl<'a> Incumbent<'a> {
    pub(super) fn new(stages: Stages<'a>, tree_router: &'a Router<'a>) -> Self {
        let mut anytime = Anytime::new(stages);
        // The root of an exact tree yields a tight bound for each agent, so the anytime solver need not.
        if tree_router.exact {
            anytime.bounds.leave_true_distances();
        }
        Self {
            anytime,
            polish: Polish::new(tree_router),
            anytime_gain: RecentGain::default(),
            polish_gain: RecentGain::default(),
            is_switched_on: stages.first.options.uses(Technique::Incumbent),
            granted: 0,
        }
    }

    /// The cost of the best plan, once there is one.
    pub(super) fn cost(&self) -> Option<f64> {
        self.anytime.cost().into_iter().chain(self.polish.cost()).reduce(f64::min)
    }

    pub(super) fn into_paths(self) -> Option<Vec<Path>> {
        if self.cost() == self.anytime.cost() { self.anytime.into_paths() } else { self.polish.into_paths() }
    }

    pub(super) fn bytes(&self) -> usize {
        self.anytime.bytes() + self.polish.bytes()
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
        let polish_work = self.polish_share(work);
        let cost_before = self.cost();
        self.granted += work - polish_work;
        while self.can_advance() && self.anytime.work() < self.granted {
            self.anytime.step(u64::MAX)?;
        }
        let gain =
            |before: Option<f64>, now: Option<f64>| before.zip(now).map_or(0.0, |(before, now)| before - now);
        let cost_between = self.cost();
        self.anytime_gain.add(gain(cost_before, cost_between), work - polish_work);
        if polish_work > 0 {
            self.polish.advance(polish_work, &self.anytime)?;
            self.polish_gain.add(gain(cost_between, self.cost()), polish_work);
        }
        Ok(())
    }

    /// The part of some work that goes to polishing. Whichever has lately gained faster gets most of it.
    fn polish_share(&self, work: u64) -> u64 {
        let lesser = work / LESSER_SHARE_DIVISOR;
        if !self.polish.can_advance() {
            0
        } else if self.is_behind() || self.anytime_gain.per_work > self.polish_gain.per_work {
            lesser
        } else {
            work - lesser
        }
    }

    /// Goes on until it is no longer [behind](Self::is_behind), so that it does no worse than `pp` and `lacam`.
    pub(super) fn catch_up(&mut self) -> Result<(), Stopped> {
        while self.is_behind() {
            self.anytime.step(u64::MAX)?;
        }
        Ok(())
    }
}
