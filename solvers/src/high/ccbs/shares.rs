//! Divides the work of each round between the constraint tree and the incumbent.
//!
//! Work is counted in iterations of the low level. One side gets the full work of a round, and the other side gets that
//! work halved a number of times. After each round the balance moves by one halving towards the side that has lately
//! closed more of the gap between the lower bound and the incumbent's cost, for its work. There are two exceptions. If
//! a proof of optimality may be within reach, the tree gets a head start. And the incumbent's share is not halved until
//! it has a plan and has caught up with the solver `pp`.

use super::tuning::{
    CHEAP_TABLES_MAX_ANY_ANGLE_VERTICES, CHEAP_TABLES_MAX_ENTRIES, FIRST_ROUND_WORK, GAIN_MEMORY_WORK,
    HEAD_START_MAX_AGENTS, HEAD_START_WORK, HEAD_START_WORK_WITHOUT_ROOT, INCUMBENT_HALVINGS,
    INCUMBENT_ITERATION_COST, MAX_ROUND_WORK,
};
use crate::high::Router;

/// The work that each side may do in one round. A side without a share sits the round out.
#[derive(Clone, Copy)]
pub(super) struct Shares {
    pub tree: Option<u64>,
    pub incumbent: Option<u64>,
}

/// What the shares of the next round depend on.
#[derive(Clone, Copy)]
pub(super) struct Standing {
    pub lower_bound: f64,
    /// The incumbent's sum of costs, once it has a plan.
    pub cost: Option<f64>,
    pub tree_has_root: bool,
    /// Whether the incumbent has yet to finish the run that the solver `pp` makes, or may yet find a first plan.
    pub incumbent_is_behind: bool,
}

/// Decides the shares, one round after another.
pub(super) struct Schedule {
    /// The full work of the present round.
    round_work: u64,
    /// How often the incumbent's share is halved. If this is negative, the tree's share is halved instead.
    halvings: i32,
    /// The work of the head start so far, if there is to be one.
    head_start: Option<u64>,
    /// Whether the distance tables are so cheap that the tree may try to solve the instance before there is any plan.
    tree_goes_first: bool,
    tree_gain: RecentGain,
    incumbent_gain: RecentGain,
    /// The standing before the previous round, and the shares of that round.
    last: Option<(Standing, Shares)>,
}

/// How fast one side has lately closed the gap between the lower bound and the incumbent's cost.
#[derive(Default)]
struct RecentGain {
    /// The average gain in cost for each unit of work.
    per_work: f64,
    /// The work over which that average was taken.
    work: u64,
}

impl RecentGain {
    /// Adds one round to the average, in which older rounds count for a limited amount of work.
    fn add(&mut self, gain: f64, work: u64) {
        let remembered = self.work.min(GAIN_MEMORY_WORK);
        self.work = remembered + work;
        self.per_work = (self.per_work * remembered as f64 + gain) / self.work.max(1) as f64;
    }
}

impl Schedule {
    pub(super) fn new(router: &Router) -> Self {
        let wants_proof = router.options.suboptimality == 1.0 && router.len() <= HEAD_START_MAX_AGENTS;
        let vertices = router.spaces[0].vertex_count();
        let tree_goes_first = router.len() * vertices <= CHEAP_TABLES_MAX_ENTRIES
            && (vertices <= CHEAP_TABLES_MAX_ANY_ANGLE_VERTICES || !router.spaces[0].is_any_angle());
        Self {
            round_work: FIRST_ROUND_WORK,
            halvings: 0,
            head_start: wants_proof.then_some(0),
            tree_goes_first,
            tree_gain: RecentGain::default(),
            incumbent_gain: RecentGain::default(),
            last: None,
        }
    }

    /// The shares of the next round, given the standing after the previous one.
    pub(super) fn next(&mut self, now: Standing) -> Shares {
        let shares = match self.last {
            None if self.tree_goes_first => Shares { tree: Some(self.round_work), incumbent: None },
            // Even with no work to its share, the incumbent makes its first pass of prioritized planning.
            None => Shares { tree: None, incumbent: Some(0) },
            Some((before, shares)) => {
                self.round_work = (2 * self.round_work).min(MAX_ROUND_WORK);
                self.favour_the_side_that_gained(before, now, shares);
                self.later_shares(now)
            }
        };
        self.last = Some((now, shares));
        shares
    }

    /// The side that has closed more of the gap for its work gets more of the next round.
    fn favour_the_side_that_gained(&mut self, before: Standing, now: Standing, shares: Shares) {
        let lowered = before.cost.zip(now.cost).map_or(0.0, |(before, now)| before - now);
        // Until the root exists, the lower bound rises only by the agents' own costs. That says nothing about what
        // the search will gain, so it is not counted.
        let raised = if before.tree_has_root { now.lower_bound - before.lower_bound } else { 0.0 };
        self.incumbent_gain.add(lowered, shares.incumbent.unwrap_or(0));
        self.tree_gain.add(raised, shares.tree.unwrap_or(0));
        let favours_incumbent = now.tree_has_root && self.incumbent_gain.per_work > self.tree_gain.per_work;
        self.halvings += if favours_incumbent { -1 } else { i32::from(now.tree_has_root) };
        self.halvings = self.halvings.clamp(*INCUMBENT_HALVINGS.start(), *INCUMBENT_HALVINGS.end());
    }

    /// The shares of any round but the first.
    fn later_shares(&mut self, now: Standing) -> Shares {
        let head_start_length =
            if now.tree_has_root { HEAD_START_WORK } else { HEAD_START_WORK_WITHOUT_ROOT };
        let mut incumbent_divisor = 1;
        if let Some(work) = self.head_start.as_mut().filter(|work| **work < head_start_length) {
            *work += self.round_work;
            self.halvings = *INCUMBENT_HALVINGS.end();
            incumbent_divisor = INCUMBENT_ITERATION_COST;
        }
        let tree = self.round_work >> (-self.halvings).max(0);
        let incumbent = (self.round_work >> self.halvings.max(0)) / incumbent_divisor;
        let least = if now.incumbent_is_behind { self.round_work / incumbent_divisor } else { 0 };
        Shares { tree: Some(tree), incumbent: Some(incumbent.max(least)) }
    }
}
