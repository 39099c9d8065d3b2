//! A plan in the making: collision-free paths for some of the agents, kept in a reservation table.

use std::ops::Range;

use super::tidy::tidy;
use super::{Fleet, Searched, sum_of_costs};
use crate::control::Stopped;
use crate::geometry::Segment;
use crate::hazards::{Hazards, Owner, ReservationTable};
use crate::model::Path;

/// By default a start is protected for as long as its agent takes to drive this many times its width and to turn round,
/// from its release on. A longer time traps fewer agents at their starts, and sends more of the others on detours.
const PROTECTED_WIDTHS: f64 = 3.0;

pub(super) struct Plan<'a> {
    pub fleet: &'a Fleet<'a>,
    /// The obstacles, the paths, and the protected starts of the agents that have none.
    pub reservations: ReservationTable,
    paths: Vec<Option<Path>>,
    /// How many agents have a path.
    planned: usize,
}

impl<'a> Plan<'a> {
    /// A plan without paths.
    pub(super) fn new(fleet: &'a Fleet<'a>) -> Self {
        let mut plan =
            Self { fleet, reservations: fleet.obstacles.clone(), paths: vec![None; fleet.len()], planned: 0 };
        (0..fleet.len()).for_each(|agent| drop(plan.set(agent, None)));
        plan
    }

    /// A complete plan. If the budget runs out before the paths are all in the reservation table, they are handed back.
    pub(super) fn of(fleet: &'a Fleet<'a>, paths: Vec<Path>) -> Result<Self, Vec<Path>> {
        let mut reservations = fleet.obstacles.clone();
        let insert = |(agent, path): (usize, &Path)| {
            reservations.insert(
                agent as Owner,
                fleet.agent(agent).planned_radius(),
                fleet.task(agent).motion(path),
            );
            fleet.check_memory(reservations.bytes()).and(fleet.budget.check())
        };
        if paths.iter().enumerate().try_for_each(insert).is_err() {
            return Err(paths);
        }
        Ok(Self { fleet, reservations, planned: paths.len(), paths: paths.into_iter().map(Some).collect() })
    }

    /// The same plan, to be changed with the low level of another fleet.
    pub(super) fn handed_to(self, fleet: &'a Fleet<'a>) -> Self {
        Self { fleet, ..self }
    }

    pub(super) fn bytes(&self) -> usize {
        self.reservations.bytes()
    }

    pub(super) fn path(&self, agent: usize) -> Option<&Path> {
        self.paths[agent].as_ref()
    }

    pub(super) fn planned(&self) -> usize {
        self.planned
    }

    /// The sum of costs, once every agent has a path.
    pub(super) fn cost(&self) -> Option<f64> {
        (self.planned == self.paths.len()).then(|| sum_of_costs(self.paths.iter().flatten()))
    }

    /// A copy of the paths, if every agent has one.
    pub(super) fn to_paths(&self) -> Option<Vec<Path>> {
        self.paths.iter().cloned().collect()
    }

    /// The paths, if every agent has one.
    pub(super) fn into_paths(self) -> Option<Vec<Path>> {
        self.paths.into_iter().collect()
    }

    /// Gives an agent a path or takes it away, and returns the one it had.
    pub(super) fn set(&mut self, agent: usize, path: Option<Path>) -> Option<Path> {
        let owner = agent as Owner;
        let radius = self.fleet.agent(agent).planned_radius();
        self.reservations.remove(owner);
        match &path {
            Some(path) => self.reservations.insert(owner, radius, self.fleet.task(agent).motion(path)),
            None => self.reservations.insert(owner, radius, protected_start(self.fleet, agent)),
        }
        self.planned = self.planned + usize::from(path.is_some()) - usize::from(self.paths[agent].is_some());
        std::mem::replace(&mut self.paths[agent], path)
    }

    /// Takes the pointless motion out of the paths, one agent at a time, for as long as the budget lasts.
    pub(super) fn tidy(&mut self) {
        let fleet = self.fleet;
        for agent in (0..fleet.len()).take_while(|_| fleet.budget.check().is_ok()) {
            let ignored = [agent as Owner];
            let hazards = self.hazards(agent, &ignored);
            let path = self.path(agent).map(|path| tidy(fleet, agent, path, &hazards));
            self.set(agent, path);
        }
    }

    /// The plan as hazards for an agent. `ignored` must include the agent itself.
    pub(super) fn hazards<'h>(&'h self, agent: usize, ignored: &'h [Owner]) -> Hazards<'h> {
        self.fleet.hazards(agent, &self.reservations).ignoring(ignored)
    }

    /// Asks the low level for a path among `hazards` whose cost is below the end of a range, and tidies it. The range's
    /// start is as for [`Fleet::search_between`].
    pub(super) fn search(
        &self,
        agent: usize,
        hazards: Hazards,
        costs: Range<f64>,
    ) -> Result<Searched, Stopped> {
        let Searched { path, iterations } = self.fleet.search_between(agent, hazards, costs)?;
        let path = path.map(|path| tidy(self.fleet, agent, &path, &hazards));
        Ok(Searched { path, iterations })
    }

    /// The other agents that `path` would collide with, in order of time.
    pub(super) fn colliders(&self, agent: usize, path: &Path) -> Vec<Collider> {
        let mut found: Vec<Collider> = Vec::new();
        self.hazards(agent, &[agent as Owner, ReservationTable::OBSTACLES, ReservationTable::ENTRANCES])
            .conflicts(self.fleet.task(agent).motion(path), |piece, time| {
                found.push(Collider {
                    agent: piece.owner as usize,
                    time,
                    parked: self.fleet.task(piece.owner as usize).is_final_rest(&piece.segment),
                });
            });
        found.sort_by(|a, b| a.agent.cmp(&b.agent).then(a.time.total_cmp(&b.time)));
        // Each agent is listed once, with its first collision.
        found.dedup_by(|later, first| {
            first.parked |= later.agent == first.agent && later.parked;
            later.agent == first.agent
        });
        found.sort_by(|a, b| a.time.total_cmp(&b.time));
        found
    }
}

/// An agent that is in the way of a path.
#[derive(Clone, Copy, Debug)]
pub(super) struct Collider {
    pub agent: usize,
    /// When the first collision is.
    time: f64,
    /// Whether it is hit while it rests at its goal.
    pub parked: bool,
}

/// The stay at its start that is kept free for an agent without a path, so that it can get away.
fn protected_start(fleet: &Fleet, agent: usize) -> Option<Segment> {
    let time = fleet
        .options
        .protect_starts
        .unwrap_or(PROTECTED_WIDTHS * fleet.width_time(agent) + fleet.task(agent).half_turn_time());
    fleet.task(agent).stay_at_start(time)
}

/// Takes the pointless motion out of a valid plan, one agent at a time, for as long as the budget lasts.
pub(super) fn tidy_all(fleet: &Fleet, paths: Vec<Path>) -> Vec<Path> {
    if let [path] = &paths[..] {
        return vec![tidy(fleet, 0, path, &fleet.hazards(0, fleet.obstacles))];
    }
    let mut plan = match Plan::of(fleet, paths) {
        Ok(plan) => plan,
        Err(paths) => return paths,
    };
    plan.tidy();
    plan.into_paths().expect("every agent was given a path")
}
