//! Prioritized planning: the agents are planned one at a time, and each avoids those planned before it.
//!
//! **Source.** Erdmann and Lozano-Pérez, 1987.
//!
//! **Guarantee.** The paths in the plan never collide, even while some agents have none. The planner is neither
//! optimal nor complete. It needs nothing of the low level but that its paths are valid.
//!
//! The loop is [`solve`] and [`Prioritized::step`]. The textbook algorithm fails or restarts as soon as one agent
//! finds no path. This one first changes the priorities locally and keeps the rest of the plan:
//!
//! - [`passes`] chooses the first order, and restarts with a new one when the local changes have stalled.
//! - [`reorder`] makes room for an agent that has found no path.
//! - [`parked`] moves agents to the back of the order if they rest at their goals in the way of others.
//! - [`tuning`] holds the constants.

mod parked;
mod passes;
mod reorder;
mod tuning;

use std::collections::VecDeque;

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

use super::plan::{Collider, Plan};
use super::tidy::search_and_tidy;
use super::{End, Router, Searched, Verdict, alone};
use crate::control::Stopped;
use crate::hazards::{Owner, ReservationTable};
use crate::model::Path;
use crate::reason::Reason;
use passes::Pass;

/// The state of prioritized planning. It advances one agent at a time, so that a caller can do other work between
/// the steps.
pub(super) struct Prioritized<'a> {
    pub router: &'a Router<'a>,
    /// The paths of the agents that have one.
    pub plan: Plan,
    /// A proven lower bound on each agent's cost.
    pub bounds: Vec<f64>,
    /// The low-level iterations of all searches against the plan so far, and one more for each search.
    pub work: u64,
    /// How many passes have stalled and been abandoned.
    pub restarts: u32,
    /// The agents without a path, in order of priority. The one at the front is planned next.
    waiting: VecDeque<usize>,
    /// The priority order with which the current pass began. It is empty until the first step.
    order: Vec<usize>,
    /// What has happened since the last restart.
    pass: Pass,
    /// The most agents that have had a path at one time, in any pass.
    most_planned: usize,
    /// The work that [detour checks](Self::shorten_detour) may still waste. It is negative after an overdraft.
    detour_check_credit: i64,
    rng: ChaCha8Rng,
}

/// The result of one [step](Prioritized::step).
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Step {
    /// Some agents are still without a path, so another step is needed.
    Unfinished,
    /// Every agent has a path.
    Complete,
    /// This agent finds no path even with no other agent about, so no order of priorities can help.
    Hopeless(usize),
}

/// The solver `pp`: takes steps until every agent has a path, the planner gives up, or the budget runs out.
pub(crate) fn solve(router: &Router) -> Verdict {
    let mut planner = Prioritized::new(router);
    let (end, detail) = loop {
        match planner.step() {
            Ok(Step::Complete) => break (End::Finished, Some(Reason::PpFirstPlan)),
            Ok(Step::Hopeless(agent)) => break alone::hopeless(router, agent),
            Ok(Step::Unfinished) if planner.has_given_up() => break (End::Finished, planner.who_is_stuck()),
            Ok(Step::Unfinished) => {}
            Err(Stopped) => break (End::Stopped, planner.who_is_stuck()),
        }
    };
    let lower_bound = planner.lower_bound();
    Verdict { paths: planner.plan.into_paths(), lower_bound, end, detail, ..Verdict::STOPPED }
}

impl<'a> Prioritized<'a> {
    /// Plans the waiting agent of the highest priority around all agents that have a path. If it finds no path, the
    /// priorities are changed to make room for it.
    pub(super) fn step(&mut self) -> Result<Step, Stopped> {
        if self.order.is_empty() {
            self.choose_first_order()?;
        }
        let Some(&agent) = self.waiting.front() else { return Ok(Step::Complete) };
        self.router.check_memory(self.plan.bytes())?;

        let work_before = self.work;
        let found = self.search_around_all(agent)?;
        let search_work = self.work - work_before;
        if let Some(path) = found {
            let path = self.shorten_detour(agent, path, search_work)?;
            self.plan.set(agent, Some(path));
            self.waiting.pop_front();
        } else if let Some(solo) = self.router.solo(agent)? {
            self.reorder(agent, solo, search_work)?;
        } else {
            return Ok(Step::Hopeless(agent));
        }

        if self.plan.planned() > self.pass.most_planned {
            self.record_progress();
        } else if self.has_stalled() {
            self.restart();
        }
        Ok(if self.waiting.is_empty() { Step::Complete } else { Step::Unfinished })
    }

    /// A planner in which every agent is waiting. It does no search before its first step.
    pub(super) fn new(router: &'a Router<'a>) -> Self {
        Self {
            router,
            plan: Plan::new(router),
            bounds: (0..router.len()).map(|agent| router.straight_bound(agent)).collect(),
            work: 0,
            restarts: 0,
            waiting: (0..router.len()).collect(),
            order: Vec::new(),
            pass: Pass::new(router.len(), 0),
            most_planned: 0,
            detour_check_credit: 0,
            rng: ChaCha8Rng::seed_from_u64(router.options.seed),
        }
    }

    /// Whether the solver `pp` would stop here for lack of success. Further steps are still allowed.
    pub(super) fn has_given_up(&self) -> bool {
        self.restarts >= tuning::MAX_PASSES
    }

    /// A reason that names an agent without a path, if there is one.
    pub(super) fn who_is_stuck(&self) -> Option<Reason> {
        let router = self.router;
        let unplanned = || (0..router.len()).find(|&agent| self.plan.path(agent).is_none());
        let agent = router.reference(self.waiting.front().copied().or_else(unplanned)?);
        Some(Reason::Unplanned { agent, most_planned: self.most_planned, agents: router.len() })
    }

    /// A proven lower bound on the objective.
    fn lower_bound(&self) -> f64 {
        self.router.lower_bound(self.bounds.iter().copied())
    }

    /// A path of any cost that avoids every other agent in the plan.
    fn search_around_all(&mut self, agent: usize) -> Result<Option<Path>, Stopped> {
        self.search(agent, &[], None, f64::INFINITY)
    }

    /// A path that costs less than `cost_limit`. It avoids the plan except for the `ignored` agents, and it also
    /// avoids the discs in `extra`.
    fn search(
        &mut self,
        agent: usize,
        ignored: &[Collider],
        extra: Option<&ReservationTable>,
        cost_limit: f64,
    ) -> Result<Option<Path>, Stopped> {
        let ignored: Vec<Owner> =
            ignored.iter().map(|other| other.agent).chain([agent]).map(|agent| agent as Owner).collect();
        let hazards = self.plan.hazards(agent, &ignored);
        let hazards = extra.map_or(hazards, |extra| hazards.plus(extra));
        let Searched { path, iterations } =
            search_and_tidy(self.router, self.router.errand(agent), hazards, 0.0..cost_limit)?;
        self.work += iterations + 1;
        Ok(path)
    }
}
