//! Runs the constraint tree and the incumbent side by side.
//!
//! The two work in rounds. In each round the [constraint tree](super::tree) raises the lower bound while LNS lowers the cost of the
//! [`Incumbent`], each for the amount of work that the [`Schedule`] gives it. They exchange results only between
//! rounds, so it makes no difference to the plan whether they run on one thread or on several.

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

use super::attempts::Attempts;
use super::incumbent::Incumbent;
use super::shares::{Schedule, Shares, Standing};
use super::tuning::SUGGESTIONS;
use crate::control::Stopped;
use crate::high::anytime::Stages;
use crate::high::{Router, is_within};
use crate::model::Path;
use crate::options::Objective;

/// The two sides of one solve, and the lower bound that they have proven together.
pub(super) struct Rounds<'a> {
    /// The router with which the constraint tree plans.
    router: &'a Router<'a>,
    pub attempts: Attempts<'a>,
    pub incumbent: Incumbent<'a>,
    rng: ChaCha8Rng,
}

impl<'a> Rounds<'a> {
    pub(super) fn new(router: &'a Router<'a>, stages: Stages<'a>) -> Self {
        let shares_tables =
            [stages.first, stages.improving].iter().any(|stage| std::ptr::eq(router.tables, stage.tables));
        Self {
            router,
            attempts: Attempts::new(router, shares_tables),
            incumbent: Incumbent::new(stages, router),
            rng: ChaCha8Rng::seed_from_u64(router.options.seed),
        }
    }

    /// Runs until the search is over or the budget stops it.
    ///
    /// If that leaves neither a proven answer nor a good enough plan, the incumbent finishes its prioritized run as far
    /// as the budget allows, so that CCBS does no worse than the solver `pp`.
    pub(super) fn run(&mut self) -> Result<(), Stopped> {
        let outcome = self.run_rounds();
        if self.attempts.is_infeasible() || self.is_good_enough() {
            return outcome;
        }
        let caught_up = self.incumbent.catch_up().and_then(|()| self.prove_by_distances());
        self.exchange_results();
        outcome.and(caught_up)
    }

    /// An inexact tree proves no bound. So if the user has asked for a suboptimality, the agents' true distances have to
    /// prove it.
    fn prove_by_distances(&mut self) -> Result<(), Stopped> {
        let costs = self.attempts.cost().into_iter().chain(self.incumbent.cost());
        match costs.reduce(f64::min).filter(|_| self.router.options.suboptimality > 1.0) {
            Some(cost) => self.incumbent.anytime.bounds.try_to_prove(cost),
            None => Ok(()),
        }
    }

    fn run_rounds(&mut self) -> Result<(), Stopped> {
        let mut schedule = Schedule::new(self.router);
        while !self.is_over() {
            let outcome = self.run_round(schedule.next(self.standing()));
            self.exchange_results();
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
        let mut prove = || shares.tree.map_or(Ok(()), |work| self.attempts.search(work, incumbent_bytes));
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

    /// Hands the incumbent some of the tree's best leaves to polish its plan with. For the makespan it polishes without.
    fn pass_on_suggestions(&mut self) {
        let (router, tree) = (self.router, &self.attempts.tree);
        if !router.exact || self.incumbent.cost().is_none() {
            return;
        }
        // A path does not say on which of several twins it ends, and so whether that is a goal.
        let ends_at_twins = |(agent, path): (usize, &Path)| {
            router.has_list(agent)
                && path.waypoints().last().is_some_and(|end| router.instance.map().has_twins_at(end.point()))
        };
        if router.options.objective == Objective::Makespan {
            self.incumbent.polish.suggest(Vec::new());
        } else if tree.has_root() {
            let suggestions = (0..SUGGESTIONS).map(|_| tree.suggest(&mut self.rng));
            self.incumbent
                .polish
                .suggest(suggestions.filter(|paths| !paths.iter().enumerate().any(ends_at_twins)).collect());
        }
    }

    /// Whether no further round is needed. If the trees have ended without the answer that they should give, the rounds go
    /// on for the sake of the incumbent.
    fn is_over(&self) -> bool {
        let has_given_up =
            self.attempts.tree.is_stalled() || (self.router.exact && !self.attempts.is_infeasible());
        self.is_good_enough() || (self.attempts.is_over() && !(has_given_up && self.incumbent.can_advance()))
    }

    /// Whether the best plan is proven to be within the factor of the optimum that the user has asked for.
    fn is_good_enough(&self) -> bool {
        self.attempts
            .cost()
            .is_some_and(|cost| is_within(cost, self.router.options.suboptimality, self.attempts.lower_bound))
    }

    fn standing(&self) -> Standing {
        Standing {
            lower_bound: self.attempts.lower_bound,
            cost: self.incumbent.cost(),
            tree_has_root: self.attempts.tree.has_root(),
            incumbent_is_behind: self.incumbent.is_behind(),
        }
    }

    /// Lets the two sides learn from each other, and reports progress. The lower bounds of single agents go to the
    /// incumbent, which judges by them how congested its plan is. The incumbent's cost goes to the tree.
    fn exchange_results(&mut self) {
        let cost = self.incumbent.cost();
        let bounds = &mut self.incumbent.anytime.bounds;
        for (agent, bound) in self.attempts.tree.proven_solo_bounds().enumerate() {
            bounds.raise_to_tight(agent, bound);
        }
        self.attempts.review(bounds.total(), cost);
        if self.router.options.objective == Objective::Makespan {
            bounds.raise_total(self.attempts.lower_bound);
        }
        self.router.budget.control.report(|progress| {
            progress.lower_bound = self.attempts.lower_bound;
            progress.cost = self.attempts.cost();
            progress.nodes = self.attempts.tree.split_count;
        });
    }
}
