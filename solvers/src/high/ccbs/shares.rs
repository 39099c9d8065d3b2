//! Divides the work of each round between the constraint tree and the incumbent.
//!
//! Work is counted in iterations of the low level. One side gets the full work of a round, and the other side gets that
//! work halved a number of times. After each round the balance moves by one halving towards the side that has lately
//! closed more of the gap between the lower bound and the incumbent's cost, for its work. There are exceptions:
//!
//! - If a proof of optimality may be within reach, the tree gets a head start.
//! - The incumbent's share is not halved until it has a plan and has caught up with the solver `pp`.
//! - If the root's searches are likely to take long, the incumbent gets as much work beforehand.

use super::gain::RecentGain;
use super::tuning::*;
use crate::geometry::tolerance::OPTIMAL;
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
    /// The incumbent's cost, once it has a plan.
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
    /// The work that the incumbent still gets before the tree begins.
    plan_first_work: u64,
    /// The rounds since the incumbent last became cheaper.
    rounds_without_gain: i32,
    tree_gain: RecentGain,
    incumbent_gain: RecentGain,
    /// The standing before the previous round, and the shares of that round.
    last: Option<(Standing, Shares)>,
}

impl Schedule {
    pub(super) fn new(router: &Router) -> Self {
        let wants_proof =
            router.options.suboptimality == 1.0 && router.instance.leg_count() <= HEAD_START_MAX_LEGS;
        let vertices = router.spaces[0].vertex_count();
        let tree_goes_first = router.len() * vertices <= CHEAP_TABLES_MAX_ENTRIES
            && (vertices <= CHEAP_TABLES_MAX_ANY_ANGLE_VERTICES || !router.spaces[0].is_any_angle());
        Self {
            round_work: FIRST_ROUND_WORK,
            halvings: 0,
            head_start: wants_proof.then_some(0),
            tree_goes_first,
            plan_first_work: work_on_tasks(router),
            rounds_without_gain: 0,
            tree_gain: RecentGain::default(),
            incumbent_gain: RecentGain::default(),
            last: None,
        }
    }

    /// The shares of the next round, given the standing after the previous one.
    pub(super) fn next(&mut self, now: Standing) -> Shares {
        let shares = match self.last {
            _ if self.plan_first_work > 0 && self.last.is_some() && now.cost.is_some() => {
                self.plan_first_work = self.plan_first_work.saturating_sub(MAX_ROUND_WORK);
                Shares { tree: None, incumbent: Some(MAX_ROUND_WORK) }
            }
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
        self.rounds_without_gain = if lowered > OPTIMAL { 0 } else { self.rounds_without_gain + 1 };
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
            let is_far_off = now.tree_has_root
                && now.cost.is_some_and(|cost| cost > HEAD_START_MAX_RATIO * now.lower_bound);
            if !is_far_off || *work < HEAD_START_LEAST_WORK {
                let at_first = if *work <= QUICK_PROOF_WORK { HEAD_START_HALVINGS } else { 0 };
                self.halvings =
                    (at_first + self.rounds_without_gain / ROUNDS_PER_HALVING).min(*INCUMBENT_HALVINGS.end());
                incumbent_divisor = INCUMBENT_ITERATION_COST;
            }
        }
        let tree = self.round_work >> (-self.halvings).max(0);
        let incumbent = (self.round_work >> self.halvings.max(0)) / incumbent_divisor;
        let least = if now.incumbent_is_behind { self.round_work / incumbent_divisor } else { 0 };
        Shares { tree: Some(tree), incumbent: Some(incumbent.max(least)) }
    }
}

/// An estimate of the work of the root's searches for agents with stops or turns, if the map is large and its moves are
/// any-angle. Such a search can take seconds and cannot be broken off, so the incumbent gets as much work beforehand.
fn work_on_tasks(router: &Router) -> u64 {
    let space = &router.spaces[0];
    let tasks = (0..router.len()).map(|agent| router.task(agent)).filter(|task| !task.is_plain());
    let legs: usize = tasks.map(|task| task.stops.len() + 1).sum();
    let is_costly = space.is_any_angle() && space.vertex_count() > CHEAP_TABLES_MAX_ANY_ANGLE_VERTICES;
    if is_costly { (legs * space.vertex_count()) as u64 * TASK_WORK_PER_VERTEX } else { 0 }
}
