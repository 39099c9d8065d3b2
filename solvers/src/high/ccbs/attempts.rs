//! The constraint trees of one solve. With fixed goals and the sum of costs there is just one.
//!
//! - **Goals.** A tree is searched at some [prices](Prices). If its plan leaves a goal empty that has a price or must be
//!   taken, the prices are revised and another tree begins. A first tree that does not finish quickly is also given up,
//!   once it has shown which agents have conflicts and so need the prices to favour their goals.
//! - **Makespan.** A tree is searched among the plans in which all arrive before a *deadline*. It either finds one, or
//!   proves that the makespan is no less. The first deadline is just above the lower bound, which is most often the
//!   optimum. Later ones take turns between halving the gap and trying to close it. A deadline only takes paths away, so
//!   every split and every bound on the sum of costs holds as it is.

use std::sync::Arc;

use super::tariff::Tariff;
use super::tree::ConstraintTree;
use super::tuning::{LONGEST_TRIPS_PLANNED_FIRST, SPLITS_BEFORE_BALANCING};
use crate::control::Stopped;
use crate::geometry::tolerance::OPTIMAL;
use crate::high::Router;
use crate::high::goals::Prices;
use crate::model::Path;
use crate::options::Objective;

pub(super) struct Attempts<'a> {
    router: &'a Router<'a>,
    /// The present tree, or the last one.
    pub tree: ConstraintTree<'a>,
    stage: Stage,
    prices: Option<Prices>,
    /// The count of splits at which the prices are balanced again.
    balance_at: u64,
    /// The best valid plan that any tree has found.
    pub best: Option<Vec<Path>>,
    /// A proven lower bound on the objective.
    pub lower_bound: f64,
    /// The latest deadline under which a tree has found no plan. That is no proof unless the low level is exact.
    missed_deadline: f64,
    /// How many deadlines have been tried since a single agent last raised the lower bound.
    deadline_count: u32,
    /// The cost of the best plan from any source.
    cost: Option<f64>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Stage {
    /// A tree with a new deadline is to begin, or the first tree.
    NewDeadline,
    /// A tree with revised prices is to begin.
    NewPrices,
    Searching,
    Over,
}

impl<'a> Attempts<'a> {
    /// `shares_tables` says whether the incumbent uses the distance tables of `router` too.
    pub(super) fn new(router: &'a Router<'a>, shares_tables: bool) -> Self {
        Self {
            router,
            tree: ConstraintTree::new(router, shares_tables),
            stage: Stage::NewDeadline,
            prices: None,
            balance_at: u64::MAX,
            best: None,
            lower_bound: 0.0,
            missed_deadline: 0.0,
            deadline_count: 0,
            cost: None,
        }
    }

    /// Searches the present tree for about so much work, or begins the next.
    pub(super) fn search(&mut self, work: u64, incumbent_bytes: usize) -> Result<(), Stopped> {
        if self.stage == Stage::NewDeadline {
            self.set_deadline()?;
        } else if self.stage == Stage::NewPrices {
            self.begin_tree(self.tree.deadline());
        } else if self.stage == Stage::Searching && self.tree.split_count >= self.balance_at {
            self.balance_prices()?;
        }
        if self.stage == Stage::Searching { self.tree.search(work, incumbent_bytes) } else { Ok(()) }
    }

    /// Takes in what is known after a round: a lower bound, and the incumbent's cost. Decides what comes next.
    pub(super) fn review(&mut self, lower_bound: f64, incumbent_cost: Option<f64>) {
        self.lower_bound = self.lower_bound.max(lower_bound);
        self.cost = self.cost.into_iter().chain(incumbent_cost).reduce(f64::min);
        if self.stage != Stage::Searching {
            return;
        }
        let (deadline, least_sum) = (self.tree.deadline(), self.tree.least_sum());
        if !self.is_for_makespan() && self.router.exact {
            self.lower_bound = self.lower_bound.max(least_sum);
        }
        self.stage = if let Some(paths) = self.tree.solution() {
            self.take_solution(paths)
        } else if deadline.is_finite()
            && (self.tree.has_failed() || least_sum > deadline * self.router.len() as f64)
        {
            self.note_missed(deadline);
            Stage::NewDeadline
        } else if self.tree.is_finished() {
            Stage::Over
        } else if self.is_for_makespan() && self.cost.is_some_and(|cost| cost < deadline) {
            Stage::NewDeadline
        } else {
            Stage::Searching
        };
        if let Some(cost) = self.cost.filter(|_| !self.is_for_makespan()) {
            self.tree.prune_from(cost);
        }
    }

    /// The cost of the best plan, be it a tree's or the incumbent.
    pub(super) fn cost(&self) -> Option<f64> {
        self.cost
    }

    /// Whether no tree has anything left to do.
    pub(super) fn is_over(&self) -> bool {
        self.stage == Stage::Over
    }

    /// Whether it is proven that there is no plan.
    pub(super) fn is_infeasible(&self) -> bool {
        self.router.exact && self.tree.deadline() == f64::INFINITY && self.tree.has_failed()
    }

    fn is_for_makespan(&self) -> bool {
        self.router.options.objective == Objective::Makespan
    }

    fn take_solution(&mut self, paths: Vec<Path>) -> Stage {
        let goals = self.tree.goals_of_solution();
        if self.prices.as_ref().is_none_or(|prices| prices.allows(&goals)) {
            let cost = self.router.cost_of(&paths);
            if self.best.as_ref().is_none_or(|best| cost < self.router.cost_of(best)) {
                self.best = Some(paths);
            }
            self.cost = Some(self.cost.map_or(cost, |known| known.min(cost)));
            if self.is_for_makespan() {
                return Stage::NewDeadline;
            }
        }
        let is_revised = self.prices.as_mut().is_some_and(|prices| prices.revise(self.router, &goals));
        if is_revised { Stage::NewPrices } else { Stage::Over }
    }

    fn note_missed(&mut self, deadline: f64) {
        self.missed_deadline = deadline;
        if self.router.exact {
            self.lower_bound = self.lower_bound.max(deadline);
        }
    }

    /// Begins a tree under the next deadline that some assignment of goals can meet, unless none is left to try.
    fn set_deadline(&mut self) -> Result<(), Stopped> {
        if self.is_for_makespan() {
            self.plan_longest_trips()?;
        }
        while let Some(deadline) = self.next_deadline() {
            self.prices =
                self.router.choice.map(|choice| choice.prices(self.router, deadline)).transpose()?.flatten();
            if self.prices.is_some() || self.router.choice.is_none() {
                self.begin_tree(deadline);
                self.balance_at = self.tree.split_count + SPLITS_BEFORE_BALANCING;
                return Ok(());
            } else if deadline == f64::INFINITY {
                break;
            }
            self.note_missed(deadline);
        }
        self.stage = Stage::Over;
        Ok(())
    }

    /// Begins again at prices that suit the conflicts which the present tree has found at its root.
    fn balance_prices(&mut self) -> Result<(), Stopped> {
        self.balance_at = u64::MAX;
        if let Some(prices) = &mut self.prices {
            prices.balance(self.router, &self.tree.agents_in_conflict())?;
            self.begin_tree(self.tree.deadline());
        }
        Ok(())
    }

    fn begin_tree(&mut self, deadline: f64) {
        self.tree.begin_again(Arc::new(Tariff::new(deadline, self.prices.as_ref())));
        self.stage = Stage::Searching;
    }

    fn next_deadline(&mut self) -> Option<f64> {
        if !self.is_for_makespan() {
            return Some(f64::INFINITY);
        }
        let (factor, step) = (self.router.options.suboptimality, OPTIMAL / 2.0);
        let low = self.lower_bound.max(self.missed_deadline);
        // If no plan meets this deadline, the best one is good enough.
        let high = self.cost.map_or(f64::INFINITY, |cost| (cost - step) / factor);
        self.deadline_count += 1;
        let deadline = match self.deadline_count {
            1 => factor * low + step,
            count if count % 2 == 0 && high - low > 4.0 * step => f64::midpoint(low, high),
            _ => high,
        };
        (low < high).then_some(deadline.min(high))
    }

    /// Raises the bound on the makespan to the solo costs of the agents that are likely to decide it: at first those with
    /// the longest trips, and later any that has missed a deadline by itself.
    fn plan_longest_trips(&mut self) -> Result<(), Stopped> {
        let router = self.router;
        let mut agents: Vec<usize> = (0..)
            .zip(self.tree.solo_costs())
            .filter(|(_, cost)| cost.is_infinite())
            .map(|solo| solo.0)
            .collect();
        if self.deadline_count == 0 {
            agents = (0..router.len()).collect();
            agents.sort_by(|&a, &b| router.straight_bound(b).total_cmp(&router.straight_bound(a)));
        }
        agents.retain(|&agent| router.exact && !router.has_list(agent));
        agents.truncate(LONGEST_TRIPS_PLANNED_FIRST);
        for cost in
            router.each(&agents, |&agent| Ok(router.solo(agent)?.map(Path::cost)))?.into_iter().flatten()
        {
            if cost > self.lower_bound {
                (self.lower_bound, self.deadline_count) = (cost, 0);
            }
        }
        Ok(())
    }
}
