//! How early each agent could arrive if it had the map to itself. Its delay is measured from that.

use std::time::{Duration, Instant};

use rayon::prelude::*;
use serde::Serialize;

use crate::{Agent, Instance, Low, Moves, Options, Place, Planner, Solver, Status};

/// The time for all agents together. A page should not take as long as the plan that it shows.
const BUDGET: Duration = Duration::from_secs(4);

/// An agent's cost without other agents or moving obstacles.
#[derive(Clone, Copy, Serialize)]
pub(super) struct Alone {
    cost: f64,
    /// Whether it is proven to be the least.
    exact: bool,
}

/// Each agent's cost alone, to the goal that it has in the plan. The greedy search goes first, so that a fleet which is
/// too large for the exact one still gets close estimates.
pub(super) fn costs(instance: &Instance, goals: &[Option<Place>], moves: Moves) -> Vec<Option<Alone>> {
    let (planner, deadline) = (Planner::new(), Instant::now() + BUDGET);
    let plan = |agent: &Agent, goal: Option<Place>, low| {
        let agent = if agent.goals.is_some() { agent.clone().goals(goal) } else { agent.clone() };
        let left = deadline.checked_duration_since(Instant::now())?;
        let alone = Instance::new(instance.map().clone(), vec![agent], Vec::new()).ok()?;
        let options = Options::default().solver(Solver::Pp).low(low).moves(moves).time_limit(left).threads(1);
        let solution = planner.solve(&alone, &options).ok()?;
        Some(Alone { cost: solution.sum_of_costs()?, exact: solution.status == Status::Optimal })
    };
    let mut costs = vec![None::<Alone>; instance.agents().len()];
    for low in [Low::Aa, Low::Ito] {
        let open = costs
            .par_iter_mut()
            .zip(instance.agents().par_iter().zip(goals))
            .filter(|(cost, _)| !cost.is_some_and(|known| known.exact));
        open.for_each(|(cost, (agent, &goal))| *cost = plan(agent, goal, low).or(*cost));
    }
    costs
}
