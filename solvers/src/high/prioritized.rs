//! Prioritized planning (Erdmann and Lozano-Pérez, 1987): each agent avoids those planned before it.
//!
//! It is neither optimal nor complete. When an agent finds no path, the order is changed where it matters:
//! the agent goes ahead of a few of those in its way, and they are planned again after it.

use std::collections::VecDeque;

use rand::seq::SliceRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::plan::{Collider, Plan, tidy_all};
use super::{End, Fleet, Verdict};
use crate::control::Stopped;
use crate::hazards::Owner;
use crate::model::Path;
use crate::options::Order;

/// The planner gives up after this many reorderings in a row that leave no more agents planned.
const PATIENCE: u32 = 100;

/// A search that fails within this many iterations has not got away from the start.
const TRAPPED: u64 = 64;

/// The state of the planner, which advances an agent at a time.
pub(super) struct Prioritized<'a> {
    pub plan: Plan<'a>,
    /// A proven bound on each agent's cost.
    pub bounds: Vec<f64>,
    /// The low-level iterations so far.
    pub work: u64,
    /// The agents without a path, the next first.
    waiting: VecDeque<usize>,
    /// The reorderings since the number of agents planned was last at a high.
    futile: u32,
    most_planned: usize,
    rng: ChaCha8Rng,
}

/// The result of one step.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Step {
    Went,
    Complete,
    /// This agent finds no path even with no other agent about.
    Hopeless(usize),
}

pub(crate) fn solve(fleet: &Fleet) -> Verdict {
    let mut planner = Prioritized::new(fleet);
    let outcome = planner.order().and_then(|()| {
        loop {
            match planner.step()? {
                Step::Went if planner.futile < PATIENCE => {}
                step => return Ok(step),
            }
        }
    });
    planner.verdict(outcome)
}

/// One agent needs one search and no plan, under any high level.
pub(crate) fn solve_alone(fleet: &Fleet) -> Verdict {
    let outcome = fleet.search(0, fleet.hazards(0, fleet.obstacles), f64::INFINITY);
    let bound = || fleet.bound(0).unwrap_or(fleet.straight_bound(0));
    let (paths, lower_bound, (end, detail)) = match outcome {
        Ok((Some(path), _)) => {
            let lower_bound = if fleet.exact { path.cost() } else { bound() };
            (Some(tidy_all(fleet, vec![path])), lower_bound, (End::Finished, None))
        }
        Ok((None, _)) => (None, bound(), hopeless(fleet, 0)),
        Err(Stopped) => (None, bound(), (End::Stopped, None)),
    };
    Verdict { paths, lower_bound, end, detail, nodes: 0 }
}

/// What follows if an agent finds no path by itself.
pub(super) fn hopeless(fleet: &Fleet, agent: usize) -> (End, Option<String>) {
    let label = fleet.label(agent);
    if fleet.exact {
        (End::Infeasible, Some(format!("{label} cannot reach its goal past the moving obstacles")))
    } else {
        (
            End::Finished,
            Some(format!("the inexact low level finds no path for {label}, even alone; an exact one may")),
        )
    }
}

impl<'a> Prioritized<'a> {
    pub(super) fn new(fleet: &'a Fleet<'a>) -> Self {
        Self {
            plan: Plan::new(fleet),
            bounds: (0..fleet.len()).map(|agent| fleet.straight_bound(agent)).collect(),
            work: 0,
            waiting: (0..fleet.len()).collect(),
            futile: 0,
            most_planned: 0,
            rng: ChaCha8Rng::seed_from_u64(fleet.options.seed),
        }
    }

    /// Works out the bounds and the first order.
    pub(super) fn order(&mut self) -> Result<(), Stopped> {
        let (fleet, order) = (self.plan.fleet, self.waiting.make_contiguous());
        self.bounds = fleet.each(order, |&agent| fleet.bound(agent))?;
        match fleet.options.order {
            Order::Given => {}
            Order::Shortest => order.sort_by(|&a, &b| self.bounds[a].total_cmp(&self.bounds[b])),
            Order::Longest => order.sort_by(|&a, &b| self.bounds[b].total_cmp(&self.bounds[a])),
            Order::Random => order.shuffle(&mut self.rng),
        }
        let bound = self.lower_bound();
        fleet.budget.control.report(|progress| progress.lower_bound = progress.lower_bound.max(bound));
        Ok(())
    }

    pub(super) fn lower_bound(&self) -> f64 {
        self.bounds.iter().fold(0.0, |sum, bound| sum + bound)
    }

    /// Plans the next agent, ahead of others if need be.
    pub(super) fn step(&mut self) -> Result<Step, Stopped> {
        let Some(&agent) = self.waiting.front() else { return Ok(Step::Complete) };
        let before = self.work;
        if let Some(path) = self.search(agent, &[])? {
            self.plan.set(agent, Some(path));
            self.waiting.pop_front();
        } else {
            let (fleet, alone) = (self.plan.fleet, self.plan.fleet.hazards(agent, self.plan.fleet.obstacles));
            let (Some(solo), _) = fleet.search(agent, alone, f64::INFINITY)? else {
                return Ok(Step::Hopeless(agent));
            };
            self.futile += 1;
            self.promote(agent, solo, self.work - before < TRAPPED)?;
        }
        if self.plan.planned() > self.most_planned {
            (self.most_planned, self.futile) = (self.plan.planned(), 0);
            self.plan.fleet.budget.control.report(|progress| progress.planned = self.most_planned);
        }
        Ok(Step::Went)
    }

    fn search(&mut self, agent: usize, ignored: &[Collider]) -> Result<Option<Path>, Stopped> {
        let ignored: Vec<Owner> =
            ignored.iter().map(|other| other.agent).chain([agent]).map(|agent| agent as Owner).collect();
        let (path, work) = self.plan.search(agent, self.plan.hazards(agent, &ignored), f64::INFINITY)?;
        self.work += work + 1;
        Ok(path)
    }

    /// Plans the first waiting agent ahead of some in its way. The change is kept unless it leaves fewer
    /// agents planned.
    fn promote(&mut self, agent: usize, solo: Path, trapped: bool) -> Result<(), Stopped> {
        let path = self.path_through_few(agent, solo, trapped)?;
        let mut displaced: Vec<usize> =
            self.plan.colliders(agent, &path).iter().map(|other| other.agent).collect();
        displaced.retain(|&other| self.plan.path(other).is_some());
        displaced.shuffle(&mut self.rng);
        let old: Vec<Option<Path>> = displaced.iter().map(|&other| self.plan.set(other, None)).collect();
        self.plan.set(agent, Some(path));
        self.waiting.pop_front();
        // A long stall earns the right to get worse, which leads out of dead ends.
        let allowed = 1 + usize::from(self.futile % crate::tune!("KICK", 16.0) as u32 == 0);
        let mut failed = Vec::new();
        for &other in &displaced {
            match self.search(other, &[])? {
                Some(path) => drop(self.plan.set(other, Some(path))),
                None if failed.len() < allowed => failed.push(other),
                None => {
                    displaced.iter().zip(old).for_each(|(&other, path)| drop(self.plan.set(other, path)));
                    self.plan.set(agent, None);
                    failed = vec![agent];
                    break;
                }
            }
        }
        failed.into_iter().for_each(|other| self.waiting.push_front(other));
        Ok(())
    }

    /// A path that avoids all but a few agents. An agent is nearly always stuck because it is run over at its
    /// start, or because parked agents close the way, so those on its solo path are ignored first.
    fn path_through_few(&mut self, agent: usize, solo: Path, trapped: bool) -> Result<Path, Stopped> {
        let mut suspects = self.plan.colliders(agent, &solo);
        suspects.sort_by_key(|other| trapped == other.parked);
        if !trapped {
            let parked = suspects.partition_point(|other| other.parked);
            suspects[..parked].shuffle(&mut self.rng);
        }
        let mut count = if trapped { 1 } else { suspects.partition_point(|other| other.parked) }.max(1);
        count += self.rng.random_range(0..=self.futile.min(4) as usize);
        while count <= suspects.len() {
            if let Some(path) = self.search(agent, &suspects[..count])? {
                return Ok(path);
            }
            count *= 2;
        }
        Ok(self.search(agent, &suspects)?.unwrap_or(solo))
    }

    pub(super) fn verdict(self, outcome: Result<Step, Stopped>) -> Verdict {
        let (fleet, lower_bound) = (self.plan.fleet, self.lower_bound());
        let stuck = self.waiting.front().map(|&agent| {
            let (label, most, all) = (fleet.label(agent), self.most_planned, fleet.len());
            format!("{label} has no path past the others; at most {most} of {all} agents had one at a time")
        });
        let (end, detail) = match outcome {
            Ok(Step::Hopeless(agent)) => hopeless(fleet, agent),
            Ok(_) => (End::Finished, stuck),
            Err(Stopped) => (End::Stopped, stuck),
        };
        Verdict { paths: self.plan.into_paths(), lower_bound, end, detail, nodes: 0 }
    }
}
