//! A lower bound on each agent's cost that ignores the other agents.
//!
//! The first bounds come from the low level's heuristic. With any-angle moves, the way round the corners of the walls
//! then gives nearly tight ones. The tight ones need each agent's true distance, which on a fine map takes far longer
//! than a plan does. All are worked out in short steps, between other work.

use std::time::Duration;

use super::{Router, is_within};
use crate::control::{Budget, Stopped};
use crate::heuristic::{Approach, LegTables, TableKind};
use crate::model::Path;

// Tuning. Work is counted in low-level iterations.

/// This many agents' distances are worked out side by side, so that threads can share a step.
const AGENTS_AT_ONCE: usize = 2;

/// The most work that one step gives to one agent. Less keeps LNS waiting for a shorter time.
const WORK_PER_STEP: u64 = 8_000;

/// A step takes up further agents until it has done this much work.
const LEAST_WORK: u64 = 4_000;

/// A search by an exact low level, with its table, counts as one iteration for each this many vertices of the map.
const VERTICES_PER_WORK: usize = 4;

pub(super) struct Bounds<'a> {
    router: &'a Router<'a>,
    of_agents: Vec<f64>,
    /// A bound on the objective that has been proven by other means.
    least_total: f64,
    /// The first agent whose way round the corners has not been measured.
    next_round_corners: usize,
    /// The agents whose true distances are being worked out, with their unfinished tables.
    begun: Vec<(usize, LegTables)>,
    /// The first agent whose true distance has not been taken up.
    next: usize,
}

impl<'a> Bounds<'a> {
    pub(super) fn new(router: &'a Router<'a>) -> Self {
        let of_agents = (0..router.len()).map(|agent| router.straight_bound(agent)).collect();
        let next_round_corners =
            if router.spaces.first().is_some_and(|space| space.is_any_angle()) { 0 } else { router.len() };
        Self { router, of_agents, least_total: 0.0, next_round_corners, begun: Vec::new(), next: 0 }
    }

    /// The lower bound on the objective.
    pub(super) fn total(&self) -> f64 {
        self.router.lower_bound(self.of_agents.iter().copied()).max(self.least_total)
    }

    /// Takes in a proven bound on the objective.
    pub(super) fn raise_total(&mut self, bound: f64) {
        self.least_total = self.least_total.max(bound);
    }

    /// Takes in a proven bound on an agent's cost.
    pub(super) fn raise(&mut self, agent: usize, bound: f64) {
        self.of_agents[agent] = self.of_agents[agent].max(bound);
    }

    /// Takes in a proven bound that is no lower than the agent's way round the corners. The agents must come in order.
    pub(super) fn raise_to_tight(&mut self, agent: usize, bound: f64) {
        self.raise(agent, bound);
        self.next_round_corners = self.next_round_corners.max(agent + 1);
    }

    /// Gives up on the true distances. The bounds can still be [raised](Self::raise) from outside.
    pub(super) fn leave_true_distances(&mut self) {
        self.next = self.router.len();
        self.begun.clear();
    }

    pub(super) fn can_tighten(&self) -> bool {
        self.next.min(self.next_round_corners) < self.router.len() || !self.begun.is_empty()
    }

    /// Tightens the bounds until they prove `cost` to be within the suboptimality, or are as tight as they can be.
    pub(super) fn try_to_prove(&mut self, cost: f64) -> Result<(), Stopped> {
        while self.can_tighten() && !is_within(cost, self.router.options.suboptimality, self.total()) {
            self.tighten()?;
        }
        Ok(())
    }

    /// Takes one step towards the tight bounds, and returns the work done.
    pub(super) fn tighten(&mut self) -> Result<u64, Stopped> {
        if self.next_round_corners < self.router.len() {
            self.measure_round_corners()
        } else {
            self.measure_true_distances()
        }
    }

    fn measure_round_corners(&mut self) -> Result<u64, Stopped> {
        let router = self.router;
        let mut work = 0;
        while work < LEAST_WORK && self.next_round_corners < router.len() {
            let agents: Vec<usize> = (self.next_round_corners..router.len()).take(AGENTS_AT_ONCE).collect();
            // A search that outgrows its memory ends the measuring, but not the solve.
            let budget = router.budget.part(Duration::MAX);
            let measure =
                |&agent: &usize| router.tables[agent].distance_round_corners(&router.spaces[agent], &budget);
            let Ok(measured) = router.each(&agents, measure) else {
                self.next_round_corners = router.len();
                return router.budget.check().map(|()| work);
            };
            for (agent, (distance, spent)) in agents.into_iter().zip(measured) {
                router.trim(agent);
                self.raise_to_tight(agent, router.bound_from_distance(agent, distance));
                work += spent + 1;
            }
        }
        Ok(work)
    }

    fn measure_true_distances(&mut self) -> Result<u64, Stopped> {
        let router = self.router;
        let mut work = 0;
        while work < LEAST_WORK && self.can_tighten() {
            while self.begun.len() < AGENTS_AT_ONCE && self.next < router.len() {
                let task = router.tables[self.next].task.clone();
                self.begun.push((
                    self.next,
                    LegTables::scratch(TableKind::Exact, task, &router.spaces[self.next], router.budget),
                ));
                self.next += 1;
            }
            // A table that outgrows its memory ends the tightening, but not the solve.
            let budget = router.budget.part(Duration::MAX);
            let Ok(steps) = router.each(&self.begun, |(agent, table)| step(router, *agent, table, &budget))
            else {
                self.leave_true_distances();
                return router.budget.check().map(|()| work);
            };
            for ((agent, table), (spent, bound)) in std::mem::take(&mut self.begun).into_iter().zip(steps) {
                work += spent + 1;
                match bound {
                    Some(bound) => self.raise(agent, bound),
                    None => self.begun.push((agent, table)),
                }
            }
        }
        Ok(work)
    }
}

/// The work of one step for one agent, and its tight bound if the step has reached it.
fn step(
    router: &Router,
    agent: usize,
    table: &LegTables,
    budget: &Budget,
) -> Result<(u64, Option<f64>), Stopped> {
    budget.check()?;
    if router.exact {
        let work = router.spaces[agent].vertex_count() / VERTICES_PER_WORK;
        return Ok((work as u64, Some(router.solo(agent)?.map_or(f64::INFINITY, Path::cost))));
    }
    if router.tables[agent].kind() == TableKind::Exact {
        return Ok((0, Some(router.bound(agent)?)));
    }
    let Approach { work, distance } = table.approach(&router.spaces[agent], budget, WORK_PER_STEP)?;
    Ok((work, distance.map(|distance| router.bound_from_distance(agent, distance))))
}
