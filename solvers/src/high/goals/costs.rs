//! A lower bound on what each candidate costs its agent.
//!
//! At first the last leg counts as a straight line. Only the few candidates that an assignment comes close to choosing
//! are *measured* around the walls, so a thousand agents do not need a million distances.

use std::sync::Arc;
use std::time::Instant;

use super::candidates::Candidates;
use crate::control::Stopped;
use crate::geometry::tolerance::PLAN;
use crate::geometry::{Buckets, Point};
use crate::heuristic::{Ruler, TableKind};
use crate::high::Router;
use crate::task::Task;

/// Measuring may take the time limit divided by this. After that, straight lines have to do.
const MEASURING_TIME_DIVISOR: u32 = 3;

#[derive(Clone)]
pub(super) struct Costs {
    pub candidates: Arc<Candidates>,
    /// For each row, the cost of each candidate, and whether it has been measured.
    rows: Vec<(Vec<f64>, Vec<bool>)>,
    /// For each row, a lower bound on the length of the legs before the last.
    earlier_legs: Vec<f64>,
    /// The fixed goals of the agents that rest, each with that agent's radius.
    fixed_goals: Arc<Buckets<(Point, f64)>>,
    pub ruler: Ruler,
    measure_until: Option<Instant>,
}

impl Costs {
    pub(super) fn new(
        router: &Router,
        candidates: Arc<Candidates>,
        kind: TableKind,
    ) -> Result<Self, Stopped> {
        let measure_until = Instant::now().checked_add(router.options.time_limit / MEASURING_TIME_DIVISOR);
        let map = router.instance.map();
        let straight = router.each(&candidates.rows, |row| {
            router.budget.check()?;
            let (task, space) = (router.open_task(row.agent), &router.spaces[row.agent]);
            let mut to_stops = task.legs().take(task.stops.len());
            let earlier_legs = to_stops.try_fold(0.0, |sum, ends| {
                Ok(sum + Ruler::new(kind).distance(ends, space, router.budget)?)
            })?;
            let before = task.least_cost(earlier_legs);
            let last_leg =
                |goal: Option<_>| goal.map_or(0.0, |goal| task.goal.point.distance(map.point(goal)));
            let costs: Vec<f64> = row
                .candidates
                .iter()
                .map(|candidate| before + last_leg(candidate.goal()) / task.speed)
                .collect();
            Ok(((costs, vec![false; row.candidates.len()]), earlier_legs))
        })?;
        let mut fixed_goals: Buckets<(Point, f64)> = Buckets::new(4.0 * router.instance.largest_radius());
        for agent in router.instance.agents().iter().filter(|agent| !agent.leaves) {
            if let Some(point) = agent.fixed_goal().and_then(|goal| map.position(goal)) {
                fixed_goals.file([point; 2], |list| list.push((point, agent.planned_radius())));
            }
        }
        let (rows, earlier_legs) = straight.into_iter().unzip();
        Ok(Self {
            candidates,
            rows,
            earlier_legs,
            fixed_goals: Arc::new(fixed_goals),
            ruler: Ruler::new(kind),
            measure_until,
        })
    }

    #[inline]
    pub(super) fn of_row(&self, row: usize) -> &[f64] {
        &self.rows[row].0
    }

    #[inline]
    pub(super) fn at(&self, row: usize, index: usize) -> f64 {
        self.rows[row].0[index]
    }

    /// Takes a candidate out of the running.
    pub(super) fn strike_out(&mut self, row: usize, index: usize) {
        (self.rows[row].0[index], self.rows[row].1[index]) = (f64::INFINITY, true);
    }

    /// Measures a candidate unless that has been done, and says whether its cost has risen.
    pub(super) fn measure(&mut self, router: &Router, row: usize, index: usize) -> Result<bool, Stopped> {
        let agent = self.candidates.rows[row].agent;
        let was_measured = std::mem::replace(&mut self.rows[row].1[index], true);
        let Some(goal) = self.candidates.rows[row].candidates[index].goal().filter(|_| !was_measured) else {
            return Ok(false);
        };
        router.budget.check()?;
        let space = &router.spaces[agent];
        let task = Task::new(router.agent(agent), Some(space.map().place(goal)), space);
        let radius = router.agent(agent).planned_radius();
        let overlaps =
            |&(point, other): &(Point, f64)| point.distance(task.goal.point) < radius + other - PLAN;
        let mut near =
            self.fixed_goals.near([task.goal.point; 2], radius + router.instance.largest_radius()).flatten();
        let ends = [router.open_task(agent).goal, task.goal];
        let last_leg =
            if (task.rests() && near.any(overlaps)) || space.reaches(ends[0], ends[1]) == Some(false) {
                f64::INFINITY
            } else if self.measure_until.is_some_and(|until| Instant::now() > until) {
                ends[0].point.distance(ends[1].point)
            } else {
                self.ruler.distance(ends, space, router.budget)?
            };
        let after_stops = router.open_task(agent).least_cost(self.earlier_legs[row]) + last_leg / task.speed;
        let cost = router.bound_of_task(agent, &task, self.earlier_legs[row] + last_leg).max(after_stops);
        let known = &mut self.rows[row].0[index];
        Ok(cost > std::mem::replace(known, cost.max(*known)))
    }
}
