//! A plan first, then its improvement: the solver `lns`, and the incumbent of CCBS.
//!
//! Prioritized planning and LaCAM take turns until one of them has a plan. LNS then improves the best plan, and shares
//! the work with the lower bounds, with LaCAM's guided runs, and with what is left of the prioritized run. That is the
//! very run that the solver `pp` makes, so given the time the plan is no dearer than that of `pp`.
//!
//! That *quick* run plans with [`Stages::first`]. If the two stages differ, a *careful* run may then plan all agents
//! afresh with [`Stages::improving`].
//!
//! This file takes the steps, and [`turns`] decides whose step is next.

mod turns;

use super::bounds::Bounds;
use super::lacam::Lacam;
use super::lns::Lns;
use super::plan::Plan;
use super::prioritized::{Prioritized, Step};
use super::reserves::{Maker, Reserves};
use super::{End, Fleet, Verdict, alone, is_within, sum_of_costs, waypoints};
use crate::control::Stopped;
use crate::model::{Path, Waypoint};
use turns::{Part, Turns};

/// The low levels of the two stages.
#[derive(Clone, Copy)]
pub(crate) struct Stages<'a> {
    /// For prioritized planning. By default this is AA-SIPP, which for a large fleet is weighted A*.
    pub first: &'a Fleet<'a>,
    /// For LNS. By default this is AA-SIPP too, but for a large fleet with a lower weight.
    pub improving: &'a Fleet<'a>,
}

pub(super) struct Anytime<'a> {
    fleet: &'a Fleet<'a>,
    /// The prioritized run, until it has ended.
    prioritized: Option<Prioritized<'a>>,
    /// Whether that is no longer the run of `pp`, but a second one with the low level of LNS.
    is_careful_run: bool,
    /// LaCAM, for as long as it may yet find a first plan or a better one.
    lacam: Option<Lacam<'a>>,
    best: Option<Best<'a>>,
    pub bounds: Bounds<'a>,
    /// An agent that finds no path even with no other agent about.
    hopeless: Option<usize>,
    /// The neighbourhoods that LNS has replanned.
    neighbourhoods: u64,
    turns: Turns,
    pub reserves: Reserves,
}

/// The cheapest plan so far.
enum Best<'a> {
    /// LaCAM's plan. It gets a reservation table only when LNS first needs one, since a better plan may come before
    /// then.
    Bare(Vec<Path>),
    Improving(Box<Lns<'a>>),
}

/// The solver `lns`.
pub(crate) fn solve(stages: Stages) -> Verdict {
    let mut anytime = Anytime::new(stages);
    let options = stages.improving.options;
    let end = loop {
        let cost = anytime.cost();
        let lower_bound = anytime.bounds.sum();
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
    let (end, detail) = match anytime.hopeless {
        Some(agent) => alone::hopeless(stages.first, agent),
        None => (end, anytime.who_is_stuck()),
    };
    let lower_bound = anytime.bounds.sum();
    let nodes = anytime.neighbourhoods;
    let reserves = std::mem::take(&mut anytime.reserves);
    Verdict { paths: anytime.into_paths(), lower_bound, end, detail, nodes, reserves }
}

impl<'a> Anytime<'a> {
    pub(super) fn new(stages: Stages<'a>) -> Self {
        Self {
            fleet: stages.improving,
            prioritized: Some(Prioritized::new(stages.first)),
            is_careful_run: false,
            lacam: Some(Lacam::new(stages.improving)),
            best: None,
            bounds: Bounds::new(stages.improving),
            hopeless: None,
            neighbourhoods: 0,
            turns: Turns::new(stages.improving),
            reserves: Reserves::NONE,
        }
    }

    /// Takes one step with the part whose turn it is. LNS replans at most `limit` neighbourhoods in it.
    pub(super) fn step(&mut self, limit: u64) -> Result<(), Stopped> {
        self.fleet.check_memory(self.bytes())?;
        let part = self.next_part();
        let had_plan = self.best.is_some();
        let work = match part {
            Part::Prioritized => self.step_prioritized()?,
            Part::Lacam => self.step_lacam()?,
            Part::Bounds => self.bounds.tighten()?,
            Part::Lns => self.step_lns(limit)?,
        };
        self.turns.charge(part, work);
        if !had_plan && self.best.is_some() {
            // In a congested plan guided runs gain more than a careful run, and LNS gains far more from their plans.
            let guided_run_comes_first = part == Part::Lacam || (self.is_careful_run && self.is_congested());
            self.turns.note_first_plan(guided_run_comes_first && self.lacam.is_some());
        }
        Ok(())
    }

    /// Plans one more agent of the prioritized run, and returns the work. Without a plan, the run goes on where `pp`
    /// would give up.
    fn step_prioritized(&mut self) -> Result<u64, Stopped> {
        let planner = self.prioritized.as_mut().expect("only a running planner gets a turn");
        let work_before = planner.work;
        let step = planner.step();
        if work_before == 0 {
            planner.bounds.iter().enumerate().for_each(|(agent, &bound)| self.bounds.raise(agent, bound));
        }
        let work = planner.work - work_before;
        match step? {
            Step::Complete => self.finish_prioritized_run(),
            Step::Hopeless(agent) if self.best.is_none() => self.hopeless = Some(agent),
            Step::Hopeless(_) => self.prioritized = None,
            Step::Unfinished if self.is_careful_run && planner.restarts > 0 => self.prioritized = None,
            Step::Unfinished if self.best.is_some() && planner.has_given_up() => self.prioritized = None,
            Step::Unfinished => {}
        }
        Ok(work)
    }

    /// Takes the plan of a prioritized run if it is the cheapest. If the run was a quick one, a careful one then
    /// follows, since that gains more for its work than LNS does.
    fn finish_prioritized_run(&mut self) {
        let Prioritized { plan, restarts, .. } =
            self.prioritized.take().expect("the run has just taken a step");
        let paths = plan.to_paths().expect("the run is complete");
        if !self.reserves.admit(self.fleet, Maker::Prioritized, &paths)
            || self.cost().is_some_and(|best| plan.cost() >= Some(best))
        {
            return;
        }
        if restarts == 0 && !plan.fleet.plans_like(self.fleet) {
            self.prioritized = Some(Prioritized::new(self.fleet));
            self.is_careful_run = true;
        }
        self.best = Some(Best::Improving(Box::new(Lns::new(plan.handed_to(self.fleet)))));
        if !self.is_congested() {
            self.turns.stop_awaiting_guided_run();
        }
    }

    /// Gives LaCAM one round, and returns the work.
    fn step_lacam(&mut self) -> Result<u64, Stopped> {
        let best_cost = self.cost();
        let lacam = self.lacam.as_mut().expect("LaCAM gets a turn only while it is of use");
        let work_before = lacam.work();
        let paths = if best_cost.is_none() { lacam.find_first_plan()? } else { lacam.find_better_plan()? };
        let work = lacam.work() - work_before;
        if paths.as_ref().is_some_and(|paths| !self.reserves.admit(self.fleet, Maker::Lacam, paths)) {
            self.lacam = None;
            return Ok(work + 1);
        }
        let cost = paths.as_ref().map_or(f64::INFINITY, sum_of_costs);
        let is_of_use = match best_cost {
            None => paths.is_some() || lacam.can_find_first_plan(),
            Some(best) => lacam.has_unfinished_search() || turns::is_competitive(cost, best),
        };
        if !is_of_use {
            self.lacam = None;
        }
        if cost < best_cost.unwrap_or(f64::INFINITY) {
            self.fleet.budget.set_aside_time_for(waypoints(paths.iter().flatten()));
            self.best = paths.map(Best::Bare);
            self.prioritized.take_if(|_| self.is_careful_run);
        }
        Ok(work + 1)
    }

    /// Gives LNS one round, and returns the work.
    fn step_lns(&mut self, limit: u64) -> Result<u64, Stopped> {
        if let Some(Best::Bare(paths)) = &mut self.best {
            let mut plan = Plan::of(self.fleet, std::mem::take(paths)).map_err(|returned| {
                *paths = returned;
                Stopped
            })?;
            plan.tidy();
            self.best = Some(Best::Improving(Box::new(Lns::new(plan))));
        }
        let Some(Best::Improving(lns)) = &mut self.best else {
            unreachable!("LNS gets a turn only with a plan")
        };
        let round = lns.improve(limit)?;
        self.neighbourhoods += round.neighbourhoods;
        Ok(round.work)
    }

    /// The sum of costs of the best plan, once there is one.
    pub(super) fn cost(&self) -> Option<f64> {
        match self.best.as_ref()? {
            Best::Bare(paths) => Some(sum_of_costs(paths)),
            Best::Improving(lns) => Some(lns.best_cost()),
        }
    }

    pub(super) fn into_paths(self) -> Option<Vec<Path>> {
        match self.best? {
            Best::Bare(paths) => Some(paths),
            Best::Improving(lns) => Some(lns.into_best_paths()),
        }
    }

    /// Whether further steps are of no use: the low level finds no path for some agent, or no part is left to find a
    /// first plan.
    pub(super) fn is_hopeless(&self) -> bool {
        self.hopeless.is_some() || (self.best.is_none() && self.prioritized.is_none() && self.lacam.is_none())
    }

    /// Whether the solver `pp` would still be at work.
    pub(super) fn is_behind_pp(&self) -> bool {
        !self.is_hopeless()
            && !self.is_careful_run
            && self.prioritized.as_ref().is_some_and(|planner| !planner.has_given_up())
    }

    /// Whether there is no plan yet, but LaCAM may still find one.
    pub(super) fn has_first_plan_to_come(&self) -> bool {
        !self.is_hopeless() && self.best.is_none() && self.lacam.is_some()
    }

    /// Whether there is no plan yet, and prioritized planning is still in its first pass. For most instances that pass,
    /// or LaCAM's first run beside it, finds the first plan.
    pub(super) fn is_in_first_pass(&self) -> bool {
        !self.is_hopeless()
            && self.best.is_none()
            && self.prioritized.as_ref().is_some_and(|planner| planner.restarts == 0)
    }

    /// All the work so far, in low-level iterations.
    pub(super) fn work(&self) -> u64 {
        self.turns.total_work()
    }

    pub(super) fn bytes(&self) -> usize {
        let best = match &self.best {
            None => 0,
            Some(Best::Bare(paths)) => waypoints(paths) * size_of::<Waypoint>(),
            Some(Best::Improving(lns)) => lns.bytes(),
        };
        best + self.prioritized.as_ref().map_or(0, |planner| planner.plan.bytes())
            + self.lacam.as_ref().map_or(0, Lacam::bytes)
            + self.reserves.bytes()
    }

    /// A sentence that names an agent without a path, while there is no plan.
    pub(super) fn who_is_stuck(&self) -> Option<String> {
        self.prioritized.as_ref().filter(|_| self.best.is_none())?.who_is_stuck()
    }
}
