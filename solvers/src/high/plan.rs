//! A plan in the making: collision-free paths for some of the agents, kept in a reservation table.

use std::sync::Arc;

use super::tidy::tidy;
use super::{Router, protection};
use crate::geometry::Segment;
use crate::hazards::{Hazards, Owner, ReservationTable};
use crate::model::Path;
use crate::options::Objective;
use crate::task::Task;

/// It borrows nothing, so it can be handed from one low level to another, and can outlive the solve that began it.
pub(super) struct Plan {
    /// The obstacles, the paths, and the protected stays of the agents that have none.
    pub reservations: ReservationTable,
    discs: Vec<Disc>,
    paths: Vec<Option<Path>>,
    /// How many agents have a path.
    planned: usize,
}

/// What a plan has to know of an agent.
struct Disc {
    radius: f64,
    task: Arc<Task>,
    /// The [stays](protection) that are kept free while it has no path.
    protected_start: Option<Segment>,
    long_stops: Vec<Segment>,
}

impl Plan {
    /// A plan without paths.
    pub(super) fn new(router: &Router) -> Self {
        let mut plan = Self::of_obstacles(router);
        (0..router.len()).for_each(|agent| drop(plan.set(agent, None)));
        plan
    }

    /// A complete plan. If the budget runs out before the paths are all in the reservation table, they are handed back.
    pub(super) fn of(router: &Router, paths: Vec<Path>) -> Result<Self, Vec<Path>> {
        let Self { mut reservations, discs, .. } = Self::of_obstacles(router);
        let insert = |(agent, path): (usize, &Path)| {
            reservations.insert(agent as Owner, discs[agent].radius, discs[agent].task.motion(path));
            router.check_memory(reservations.bytes()).and(router.budget.check())
        };
        if paths.iter().enumerate().try_for_each(insert).is_err() {
            return Err(paths);
        }
        Ok(Self { reservations, discs, planned: paths.len(), paths: paths.into_iter().map(Some).collect() })
    }

    fn of_obstacles(router: &Router) -> Self {
        let disc = |(agent, long_stops)| Disc {
            radius: router.agent(agent).planned_radius(),
            task: router.tables[agent].task.clone(),
            protected_start: protection::start(router, agent),
            long_stops,
        };
        let discs = protection::long_stops(router).into_iter().enumerate().map(disc).collect();
        Self { reservations: router.obstacles.clone(), discs, paths: vec![None; router.len()], planned: 0 }
    }

    pub(super) fn bytes(&self) -> usize {
        self.reservations.bytes()
    }

    pub(super) fn path(&self, agent: usize) -> Option<&Path> {
        self.paths[agent].as_ref()
    }

    /// The long stops that are kept free for an agent while it has no path.
    pub(super) fn long_stops(&self, agent: usize) -> &[Segment] {
        &self.discs[agent].long_stops
    }

    pub(super) fn planned(&self) -> usize {
        self.planned
    }

    /// The cost by an objective, once every agent has a path.
    pub(super) fn cost(&self, objective: Objective) -> Option<f64> {
        (self.planned == self.paths.len()).then(|| objective.of(self.paths.iter().flatten()))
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
        let Disc { radius, ref task, protected_start, ref long_stops } = self.discs[agent];
        self.reservations.remove(owner);
        match &path {
            Some(path) => self.reservations.insert(owner, radius, task.motion(path)),
            None => {
                self.reservations.insert(owner, radius, long_stops.iter().copied().chain(protected_start))
            }
        }
        self.planned = self.planned + usize::from(path.is_some()) - usize::from(self.paths[agent].is_some());
        std::mem::replace(&mut self.paths[agent], path)
    }

    /// Takes the pointless motion out of the paths, one agent at a time, for as long as the budget lasts.
    pub(super) fn tidy(&mut self, router: &Router) {
        (0..router.len())
            .take_while(|_| router.budget.check().is_ok())
            .for_each(|agent| self.tidy_path(router, agent));
    }

    /// Takes the pointless motion out of one agent's path.
    pub(super) fn tidy_path(&mut self, router: &Router, agent: usize) {
        let ignored = [agent as Owner];
        let path = self.path(agent).map(|path| tidy(router, agent, path, &self.hazards(agent, &ignored)));
        self.set(agent, path);
    }

    /// The plan as hazards for an agent. `ignored` must include the agent itself.
    pub(super) fn hazards<'h>(&'h self, agent: usize, ignored: &'h [Owner]) -> Hazards<'h> {
        let Disc { radius, task, .. } = &self.discs[agent];
        Hazards::new(*radius, task.speed, &self.reservations)
            .under_limits(task.limits.as_deref())
            .ignoring(ignored)
    }

    /// The other agents that `path` would collide with, in order of time.
    pub(super) fn colliders(&self, agent: usize, path: &Path) -> Vec<Collider> {
        let mut found: Vec<Collider> = Vec::new();
        self.hazards(agent, &[agent as Owner, ReservationTable::OBSTACLES, ReservationTable::ENTRANCES])
            .conflicts(self.discs[agent].task.motion(path), |piece, time| {
                found.push(Collider {
                    agent: piece.owner as usize,
                    time,
                    parked: self.discs[piece.owner as usize].task.is_final_rest(&piece.segment),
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

/// Takes the pointless motion out of a valid plan, one agent at a time, for as long as the budget lasts.
pub(super) fn tidy_all(router: &Router, paths: Vec<Path>) -> Vec<Path> {
    if let [path] = &paths[..] {
        return vec![tidy(router, 0, path, &router.hazards(0, router.obstacles))];
    }
    let mut plan = match Plan::of(router, paths) {
        Ok(plan) => plan,
        Err(paths) => return paths,
    };
    plan.tidy(router);
    plan.into_paths().expect("every agent was given a path")
}
