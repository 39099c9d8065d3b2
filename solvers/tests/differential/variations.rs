//! Solves variations of a case in which the solver has less to choose, or another aim.
//!
//! A variation gives the agents that have no fixed goal one at random, or has the other objective. Any of its plans that
//! is valid for the case itself is a witness, which was found without the code that assigns goals or that serves the
//! case's objective.

use anyangle_mapf_solvers::{Agent, Objective, Planner, Solver, validate};
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};

use crate::case::Case;
use crate::claims::Witness;
use crate::draw::{self, Rng, pick};
use crate::json;
use crate::keys::with_goal;
use crate::run::{Run, Subject};
use crate::setting::Setting;

const ASSIGNMENTS: usize = 6;
const POLLS: u64 = 100;

/// With more agents than this, hardly any random assignment is both legal and good.
const MOST_AGENTS: usize = 4;

pub fn witnesses(subject: Subject, case: &Case) -> Vec<Witness> {
    let (instance, rng) = (&case.instance, &mut Rng::seed_from_u64(0));
    let mut variations = Vec::new();
    if instance.agents().len() > MOST_AGENTS {
        return Vec::new();
    }
    if case.objective == Objective::Makespan {
        variations.push(Case { objective: Objective::SumOfCosts, ..case.clone() });
    }
    for _ in (0..ASSIGNMENTS).filter(|_| instance.agents().iter().any(|agent| agent.goals.is_some())) {
        let agents = instance.agents().iter().map(|agent| assigned(case, agent, rng)).collect();
        let variation = case.with(instance.map().clone(), agents, instance.obstacles().to_vec());
        variations.extend(variation.filter(|variation| !variations.contains(variation)));
    }
    let witness = |variation: &Case| {
        let run = Run::new(subject, &Planner::new(), variation, &Setting::of(Solver::Ccbs), POLLS);
        let plan = &run.solution().filter(|solution| solution.status.has_plan())?.paths;
        let source = format!("a variation of the case, {}", json::plan(plan));
        validate(instance, plan, case.moves).is_empty().then(|| Witness { cost: case.cost(plan), source })
    };
    variations.iter().filter_map(witness).collect()
}

/// The agent with a fixed goal, which is mostly one of its list if it has any.
fn assigned(case: &Case, agent: &Agent, rng: &mut Rng) -> Agent {
    let listed = agent.listed_goals().choose(rng).copied().filter(|_| rng.random_bool(0.85));
    let last_place = agent.stops.last().map_or(agent.start, |stop| stop.at);
    let anywhere = pick(rng, &draw::places(case.instance.map()));
    with_goal(agent, agent.fixed_goal().or(listed).unwrap_or_else(|| pick(rng, &[last_place, anywhere])))
}
