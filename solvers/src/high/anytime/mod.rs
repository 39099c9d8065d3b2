//! A plan first, then its improvement: the solver `lns`, and the incumbent of CCBS.
//!
//! Prioritized planning and LaCAM take turns until one of them has a plan. LNS then improves the best plan, and shares
//! the work with the lower bounds, with LaCAM's guided runs, and with what is left of the prioritized run. That is the
//! very run that the solver `pp` makes, so given the time the plan is no dearer than that of `pp`.
//!
//! That *quick* run plans with [`Stages::first`]. If that is hasty, a *careful* run may then plan all agents
//! afresh with [`Stages::improving`].
//!
//! This file takes the steps, [`phase`] names the states, and [`turns`] decides whose step is next.

mod phase;
mod turns;

use super::bounds::Bounds;
use super::lacam::Lacam;
use super::lns::Lns;
use super::plan::Plan;
use super::prioritized::{Prioritized, Step};
use super::reserves::{Maker, Reserves};
use super::{End, Router, Verdict, alone, is_within, lns, waypoints};
use crate::control::Stopped;
use crate::model::Path;
use crate::reason::Reason;
use phase::{Best, Phase, Run};
use turns::{Part, Turns};

/// The low levels of the two stages.
#[derive(Clone, Copy)]
pub(crate) struct Stages<'a> {
    /// For prioritized planning. By default this is AA-SIPP, which for a large fleet is weighted A*.
    pub first: &'a Router<'a>,
    /// For LNS. By default this is AA-SIPP too, but for a large fleet with a lower weight.
    pub improving: &'a Router<'a>,
    /// Whether `first` finds dearer paths than `improving`, for the sake of speed.
    pub first_is_hasty: bool,
}

pub(super) struct Anytime<'a> {
    router: &'a Router<'a>,
    phase: Phase<'a>,
    prioritized: Run<'a>,
    /// Whether a careful run is to follow the quick one.
    wants_careful_run: bool,
    /// LaCAM, for as long as it may yet find a first plan or a better one.
    lacam: Option<Lacam<'a>>,
    pub bounds: Bounds<'a>,
    /// The neighbourhoods that LNS has replanned.
    neighbourhoods: u64,
    turns: Turns,
    pub reserves: Reserves,
}

/// The solver `lns`.
pub(crate) fn solve(stages: Stages) -> Verdict {
    let mut anytime = Anytime::new(stages);
    let options = stages.improving.options;
    let end = loop {
        let cost = anytime.cost();
        let lower_bound = anytime.bounds.total();
        options.control.report(|progress| {
            progress.lower_bound = lower_bound;
            progress.cost = cost;
            progress.nodes = anytime.neighbourhoods;
        });
        let neighbourhoods_left = options.iterations.map_or(u64::MAX, |limit| limit - anytime.neighbourhoods);
        if anytime.is_hopeless()
            || cost.is_some_and(|cost| is_within(cost, options.suboptimality, lower_bound))
        {
            break End::Finished;
        } else if neighbourhoods_left == 0 && anytime.next_part() == Part::Lns {
            break End::Iterations;
        } else if anytime.step(neighbourhoods_left).is_err() {
            break End::Stopped;
        }
    };
    let (end, detail) = match anytime.phase {
        Phase::Hopeless(agent) => alone::hopeless(stages.first, agent),
        _ => (end, anytime.who_is_stuck()),
    };
    let lower_bound = anytime.bounds.total();
    let nodes = anytime.neighbourhoods;
    let reserves = std::mem::take(&mut anytime.reserves);
    let paths = anytime
        .into_paths()
        .map(|paths| if end == End::Finished { lns::hurry_the_rest(stages.improving, paths) } else { paths });
    Verdict { paths, lower_bound, end, detail, nodes, reserves }
}

impl<'a> Anytime<'a> {
    pub(super) fn new(stages: Stages<'a>) -> Self {
        Self {
            router: stages.improving,
            phase: Phase::SeekingFirstPlan,
            prioritized: Run::Quick(Prioritized::new(stages.first)),
            lacam: Some(Lacam::new(stages.improving)),
            wants_careful_run: stages.first_is_hasty,
            bounds: Bounds::new(stages.improving),
            neighbourhoods: 0,
            turns: Turns::new(stages.improving),
            reserves: Reserves::NONE,
        }
    }

    /// Takes one step with the part whose turn it is. LNS replans at most `limit` neighbourhoods in it.
    pub(super) fn step(&mut self, limit: u64) -> Result<(), Stopped> {
        self.router.check_memory(self.bytes())?;
        let part = self.next_part();
        let had_plan = self.has_plan();
        let work = match part {
            Part::Prioritized => self.step_prioritized()?,
            Part::Lacam => self.step_lacam().inspect(|_| self.phase.stop_awaiting())?,
            Part::Bounds => self.bounds.tighten()?,
            Part::Lns => self.step_lns(limit)?,
        };
        self.turns.charge(part, work);
        if !had_plan && self.has_plan() {
            self.turns.note_first_plan();
            // CCBS reports only between its rounds, which is too late for the time of the first plan.
            self.router.budget.control.report(|progress| progress.cost = progress.cost.or(self.cost()));
            // In a congested plan guided runs gain more than a careful run, and LNS gains far more from their plans.
            let guided_run_comes_first =
                part == Part::Lacam || (self.prioritized.is_careful() && self.is_congested());
            if guided_run_comes_first && self.lacam.is_some() {
                self.phase.await_guided_run();
            }
        }
        Ok(())
    }

    /// Plans one more agent of the prioritized run, and returns the work. Without a plan, the run goes on where `pp`
    /// would give up.
    fn step_prioritized(&mut self) -> Result<u64, Stopped> {
        let (has_plan, is_careful) = (self.has_plan(), self.prioritized.is_careful());
        let (Run::Quick(planner) | Run::Careful(planner)) = &mut self.prioritized else {
            unreachable!("only a running planner gets a turn")
        };
        let work_before = planner.work;
        let step = planner.step();
        if work_before == 0 {
            planner.bounds.iter().enumerate().for_each(|(agent, &bound)| self.bounds.raise(agent, bound));
        }
        let work = planner.work - work_before;
        match step? {
            Step::Complete => self.finish_prioritized_run(),
            Step::Hopeless(agent) if !has_plan => self.phase = Phase::Hopeless(agent),
            Step::Hopeless(_) => self.prioritized = Run::Over,
            Step::Unfinished if is_careful && planner.restarts > 0 => self.prioritized = Run::Over,
            Step::Unfinished if has_plan && planner.has_given_up() => self.prioritized = Run::Over,
            Step::Unfinished => {}
        }
        Ok(work)
    }

    /// Takes the plan of a prioritized run if it is the cheapest. If the run was a quick one, a careful one then
    /// follows, since that gains more for its work than LNS does.
    fn finish_prioritized_run(&mut self) {
        let (Run::Quick(planner) | Run::Careful(planner)) =
            std::mem::replace(&mut self.prioritized, Run::Over)
        else {
            unreachable!("the run has just taken a step")
        };
        let paths = planner.plan.to_paths().expect("the run is complete");
        if !self.reserves.admit(self.router, Maker::Prioritized, &paths)
            || self.cost().is_some_and(|best| self.router.cost_of(&paths) >= best)
        {
            return;
        }
        if planner.restarts == 0 && std::mem::take(&mut self.wants_careful_run) {
            self.prioritized = Run::Careful(Prioritized::new(self.router));
        }
        self.phase.set_best(Best::InLns(Box::new(Lns::new(self.router, planner.plan))));
        if !self.is_congested() {
            self.phase.stop_awaiting();
        }
    }

    /// Gives LaCAM one round, and returns the work.
    fn step_lacam(&mut self) -> Result<u64, Stopped> {
        let best_cost = self.cost();
        let lacam = self.lacam.as_mut().expect("LaCAM gets a turn only while it is of use");
        let work_before = lacam.work();
        let paths = if best_cost.is_none() { lacam.find_first_plan()? } else { lacam.find_better_plan()? };
        let work = lacam.work() - work_before + 1;
        if paths.as_ref().is_some_and(|paths| !self.reserves.admit(self.router, Maker::Lacam, paths)) {
            self.lacam = None;
            return Ok(work);
        }
        let cost = paths.as_ref().map_or(f64::INFINITY, |paths| self.router.cost_of(paths));
        let is_of_use = match best_cost {
            None => paths.is_some() || lacam.can_find_first_plan(),
            Some(best) => lacam.has_unfinished_search() || turns::is_competitive(cost, best),
        };
        if !is_of_use {
            self.lacam = None;
        }
        if let Some(paths) = paths.filter(|_| cost < best_cost.unwrap_or(f64::INFINITY)) {
            self.router.budget.set_aside_time_for(waypoints(&paths));
            self.phase.set_best(Best::Bare(paths));
            if self.prioritized.is_careful() {
                self.prioritized = Run::Over;
            }
        }
        Ok(work)
    }

    /// Gives LNS one round, and returns the work.
    fn step_lns(&mut self, limit: u64) -> Result<u64, Stopped> {
        if let Phase::Improving(Best::Bare(paths)) = &mut self.phase {
            let mut plan = Plan::of(self.router, std::mem::take(paths)).map_err(|returned| {
                *paths = returned;
                Stopped
            })?;
            plan.tidy(self.router);
            self.phase.set_best(Best::InLns(Box::new(Lns::new(self.router, plan))));
        }
        let Phase::Improving(Best::InLns(lns)) = &mut self.phase else {
            unreachable!("LNS gets a turn only while the plan is being improved")
        };
        let round = lns.improve(limit, self.bounds.total())?;
        self.neighbourhoods += round.neighbourhoods;
        Ok(round.work)
    }

    fn has_plan(&self) -> bool {
        self.phase.best().is_some()
    }

    /// The cost of the best plan, once there is one.
    pub(super) fn cost(&self) -> Option<f64> {
        self.phase.best().map(|best| best.cost(self.router))
    }

    /// A copy of the best plan, once there is one.
    pub(super) fn to_paths(&self) -> Option<Vec<Path>> {
        self.phase.best().map(Best::to_paths)
    }

    pub(super) fn into_paths(self) -> Option<Vec<Path>> {
        self.phase.into_paths()
    }

    /// Whether further steps are of no use: the low level finds no path for some agent, or no part is left to find a
    /// first plan.
    pub(super) fn is_hopeless(&self) -> bool {
        matches!(
            (&self.phase, &self.prioritized, &self.lacam),
            (Phase::Hopeless(_), _, _) | (Phase::SeekingFirstPlan, Run::Over, None)
        )
    }

    /// Whether the solver `pp` would still be at work.
    pub(super) fn is_behind_pp(&self) -> bool {
        !self.is_hopeless() && matches!(&self.prioritized, Run::Quick(planner) if !planner.has_given_up())
    }

    /// Whether there is no plan yet, but LaCAM may still find one.
    pub(super) fn has_first_plan_to_come(&self) -> bool {
        matches!(self.phase, Phase::SeekingFirstPlan) && self.lacam.is_some()
    }

    /// Whether there is no plan yet, and prioritized planning is still in its first pass. For most instances that pass,
    /// or LaCAM's first run beside it, finds the first plan.
    pub(super) fn is_in_first_pass(&self) -> bool {
        matches!((&self.phase, &self.prioritized), (Phase::SeekingFirstPlan, Run::Quick(planner)) if planner.restarts == 0)
    }

    /// All the work so far, in low-level iterations.
    pub(super) fn work(&self) -> u64 {
        self.turns.total_work()
    }

    pub(super) fn bytes(&self) -> usize {
        self.phase.best().map_or(0, Best::bytes)
            + self.prioritized.planner().map_or(0, |planner| planner.plan.bytes())
            + self.lacam.as_ref().map_or(0, Lacam::bytes)
            + self.reserves.bytes()
    }

    /// A reason that names an agent without a path, while there is no plan.
    pub(super) fn who_is_stuck(&self) -> Option<Reason> {
        self.prioritized.planner().filter(|_| !self.has_plan())?.who_is_stuck()
    }
}
