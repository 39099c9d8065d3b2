//! How early each agent could arrive if it had the map to itself. Its delay is measured from that.

use std::time::{Duration, Instant};

use rayon::prelude::*;

use crate::{Agent, Instance, Moves, Options, Planner, Status};

/// The time for all agents together. A page should not take as long as the plan that it shows.
const BUDGET: Duration = Duration::from_secs(5);

/// Each agent's least cost without other agents or moving obstacles, where the budget allows finding it.
pub(super) fn costs(instance: &Instance, moves: Moves) -> Vec<Option<f64>> {
    let (planner, deadline) = (Planner::new(), Instant::now() + BUDGET);
    let cost = |agent: &Agent| {
        let left = deadline.checked_duration_since(Instant::now())?;
        let alone = Instance::new(instance.map().clone(), vec![agent.clone()], Vec::new()).ok()?;
        let options = Options::default().moves(moves).time_limit(left).threads(1);
        let solution = planner.solve(&alone, &options).ok()?;
        solution.sum_of_costs().filter(|_| solution.status == Status::Optimal)
    };
    instance.agents().par_iter().map(cost).collect()
}
