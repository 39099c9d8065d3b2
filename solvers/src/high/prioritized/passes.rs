//! The priority order of a whole pass: choosing the first, and restarting with another after a stall.
//!
//! A *pass* is one attempt to plan all agents, beginning with an empty plan. It makes *progress* whenever more agents
//! have a path than ever before in that pass. It has *stalled* when many reorderings have brought no progress.

use std::cmp::Reverse;

use ordered_float::OrderedFloat;
use rand::seq::SliceRandom;

use super::Prioritized;
use super::tuning::{STALL_REORDERINGS, STALL_WORK_DIVISOR};
use crate::control::Stopped;
use crate::high::plan::Plan;
use crate::options::{Objective, Order};

/// What is known about the current pass. A restart forgets all of it.
pub(super) struct Pass {
    /// The most agents that have had a path at one time.
    pub most_planned: usize,
    /// The number of reorderings since the last progress. The greater it is, the bolder the next reordering.
    pub futile_reorderings: u32,
    /// How often each agent has found no path.
    pub failures: Vec<u32>,
    /// Whether each agent has been [deferred](Prioritized::defer).
    pub deferred: Vec<bool>,
    /// The planner's work when the pass began.
    work_at_start: u64,
    /// The planner's work at the last progress.
    work_at_progress: u64,
}

impl Pass {
    /// A pass that begins when the planner has done `work`.
    pub(super) fn new(agents: usize, work: u64) -> Self {
        Self {
            most_planned: 0,
            futile_reorderings: 0,
            failures: vec![0; agents],
            deferred: vec![false; agents],
            work_at_start: work,
            work_at_progress: work,
        }
    }
}

impl Prioritized<'_> {
    /// Works out each agent's lower bound, and puts the waiting agents in the order that the options ask for.
    pub(super) fn choose_first_order(&mut self) -> Result<(), Stopped> {
        let router = self.router;
        self.bounds = router.heuristic_bounds()?;
        let order = self.waiting.make_contiguous();
        let is_makespan = router.options.objective == Objective::Makespan;
        match router.options.order {
            Order::Given => {}
            Order::Shortest if !is_makespan => order.sort_by_cached_key(|&agent| {
                // An agent that rests in a doorway for ever would shut out those after it, so it goes last.
                let parks_in_doorway =
                    router.task(agent).rests() && router.spaces[agent].is_doorway(router.task(agent).goal);
                (parks_in_doorway, OrderedFloat(self.bounds[agent]))
            }),
            Order::Shortest | Order::Longest => {
                order.sort_by(|&a, &b| self.bounds[b].total_cmp(&self.bounds[a]))
            }
            Order::Random => order.shuffle(&mut self.rng),
        }
        if router.options.order != Order::Given {
            order.sort_by_key(|&agent| {
                router.task(agent).ends_anywhere && router.task(agent).stops.is_empty()
            });
        }
        self.order = order.to_vec();
        let bound = self.lower_bound();
        router.budget.control.report(|progress| progress.lower_bound = progress.lower_bound.max(bound));
        Ok(())
    }

    /// Notes that more agents have a path than ever before in this pass.
    pub(super) fn record_progress(&mut self) {
        self.pass.most_planned = self.plan.planned();
        self.pass.work_at_progress = self.work;
        self.pass.futile_reorderings = 0;
        self.most_planned = self.most_planned.max(self.pass.most_planned);
        self.router.budget.control.report(|progress| progress.planned = self.most_planned);
    }

    /// Whether so many reorderings and so much work have brought no progress that a restart is the better bet.
    pub(super) fn has_stalled(&self) -> bool {
        let useful_work = self.pass.work_at_progress - self.pass.work_at_start;
        let futile_work = self.work - self.pass.work_at_progress;
        self.pass.futile_reorderings >= STALL_REORDERINGS + self.restarts
            && STALL_WORK_DIVISOR * futile_work > useful_work
    }

    /// Drops all paths and begins a new pass. The agents that failed most often in the old pass go first. Among
    /// those that failed equally often, the deferred ones go last.
    pub(super) fn restart(&mut self) {
        self.order.sort_by_key(|&agent| (Reverse(self.pass.failures[agent]), self.pass.deferred[agent]));
        self.plan = Plan::new(self.router);
        self.waiting = self.order.iter().copied().collect();
        self.pass = Pass::new(self.order.len(), self.work);
        self.restarts += 1;
    }
}
