//! Runs the constraint tree and the incumbent side by side.
//!
//! The two work in rounds. In each round the [`ConstraintTree`] raises the lower bound while LNS lowers the cost of the
//! [`Incumbent`], each for the amount of work that the [`Schedule`] gives it. They exchange results only between
//! rounds, so it makes no difference to the plan whether they run on one thread or on several.

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

use super::incumbent::Incumbent;
use super::shares::{Schedule, Shares, Standing};
use super::tree::ConstraintTree;
use super::tuning::SUGGESTIONS;
use crate::control::Stopped;
use crate::high::anytime::Stages;
use crate::high::{Router, is_within, sum_of_costs};

/// The two sides of one solve, and the lower bound that they have proven together.
pub(super) struct Rounds<'a> {
    /// The router with which the constraint tree plans.
    router: &'a Router<'a>,
    pub tree: ConstraintTree<'a>,
    pub incumbent: Incumbent<'a>,
    /// The best lower bound on the sum of costs. It never relies on the paths of an inexact low level.
    pub lower_bound: f64,
    rng: ChaCha8Rng,
}

impl<'a> Rounds<'a> {
    pub(super) fn new(router: &'a Router<'a>, stages: Stages<'a>) -> Self {
        let shares_tables =
            [stages.first, stages.improving].iter().any(|stage| std::ptr::eq(router.tables, stage.tables));
        Self {
            router,
            tree: ConstraintTree::new(router, shares_tables),
            incumbent: Incumbent::new(stages, router),
            lower_bound: 0.0,
            rng: ChaCha8Rng::seed_from_u64(router.options.seed),
        }
    }

    /// Runs until the search is over or the budget stops it.
    ///
    /// If that leaves neither a proven answer nor a good enough plan, the incumbent finishes its prioritized run as far
    /// as the budget allows, so that CCBS does no worse than the solver `pp`.
    pub(super) fn run(&mut self) -> Result<(), Stopped> {
        let outcome = self.run_rounds();
        let has_answer = self.router.exact && (self.tree.solution().is_some() || self.tree.has_failed());
        if has_answer || self.is_good_enough() {
            return outcome;
        }
        let caught_up = self.incumbent.catch_up().and_then(|()| self.prove_by_distances());
        self.update_lower_bound();
        outcome.and(caught_up)
    }

    /// An inexact tree proves no bound. So if the user has asked for a suboptimality, the agents' true distances have to
    /// prove it.
    fn prove_by_distances(&mut self) -> Result<(), Stopped> {
        let costs =
            self.tree.solution().map(|paths| sum_of_costs(&paths)).into_iter().chain(self.incumbent.cost());
        match costs.reduce(f64::min).filter(|_| self.router.options.suboptimality > 1.0) {
            Some(cost) => self.incumbent.anytime.bounds.try_to_prove(cost),
            None => Ok(()),
        }
    }

    fn run_rounds(&mut self) -> Result<(), Stopped> {
        let mut schedule = Schedule::new(self.router);
        while !self.is_over() {
            let outcome = self.run_round(schedule.next(self.standing()));
            self.update_lower_bound();
            // A round that ends the search counts even if the budget ran out during it.
            if !self.is_over() {
                outcome.and(self.router.budget.check())?;
                self.pass_on_suggestions();
            }
        }
        Ok(())
    }

    /// Lets each side do its share of work. A side that is stopped does not keep the other side from its share.
    fn run_round(&mut self, shares: Shares) -> Result<(), Stopped> {
        let incumbent_bytes = self.incumbent.bytes();
        let mut prove = || shares.tree.map_or(Ok(()), |work| self.tree.search(work, incumbent_bytes));
        let mut improve = || shares.incumbent.map_or(Ok(()), |work| self.incumbent.advance(work));
        if self.router.options.threads == 1 || shares.tree.is_none() || shares.incumbent.is_none() {
            let improved = improve();
            let proved = prove();
            proved.and(improved)
        } else {
            let (proved, improved) = rayon::join(prove, improve);
            proved.and(improved)
        }
    }

    /// Hands the incumbent some of the tree's best leaves to polish its plan with.
    fn pass_on_suggestions(&mut self) {
        if self.router.exact && self.tree.has_root() && self.incumbent.cost().is_some() {
            let suggestions = (0..SUGGESTIONS).map(|_| self.tree.suggest(&mut self.rng)).collect();
            self.incumbent.polish.suggest(suggestions);
        }
    }

    /// Whether no further round is needed. If the tree has stalled, the rounds go on for the sake of the incumbent.
    fn is_over(&self) -> bool {
        let incumbent_goes_on_alone = self.tree.is_stalled() && self.incumbent.can_advance();
        self.is_good_enough() || (self.tree.is_finished() && !incumbent_goes_on_alone)
    }

    /// Whether the incumbent is proven to be within the factor of the optimum that the user has asked for.
    fn is_good_enough(&self) -> bool {
        self.incumbent
            .cost()
            .is_some_and(|cost| is_within(cost, self.router.options.suboptimality, self.lower_bound))
    }

    fn standing(&self) -> Standing {
        Standing {
            lower_bound: self.lower_bound,
            cost: self.incumbent.cost(),
            tree_has_root: self.tree.has_root(),
            incumbent_is_behind: self.incumbent.is_behind(),
        }
    }

    /// Raises the lower bound to what the tree has proven, and reports progress. The lower bounds of single agents are
    /// also passed on to the incumbent, which judges by them how congested its plan is. The incumbent's cost goes to
    /// the tree.
    fn update_lower_bound(&mut self) {
        let router = self.router;
        let agent_bounds = &mut self.incumbent.anytime.bounds;
        for (agent, bound) in self.tree.proven_solo_bounds().enumerate() {
            agent_bounds.raise_to_tight(agent, bound);
        }
        let tree_bound = if router.exact { self.tree.bound() } else { 0.0 };
        self.lower_bound = self.lower_bound.max(agent_bounds.sum()).max(tree_bound);
        if let Some(cost) = self.incumbent.cost() {
            self.tree.prune_from(cost);
        }
        router.budget.control.report(|progress| {
            progress.lower_bound = self.lower_bound;
            progress.cost = self.incumbent.cost();
            progress.nodes = self.tree.split_count;
        });
    }
}
