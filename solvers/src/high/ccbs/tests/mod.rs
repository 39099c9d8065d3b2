//! Property tests of the soundness of each kind of split and of the coupled search, and the fixtures that they share.

mod corridors;
mod coupled;
mod pairs;
mod tasks;
mod trees;

use std::sync::Arc;

use super::route::Route;
use crate::control::Budget;
use crate::hazards::{Lattice, ReservationTable};
use crate::heuristic::{SolveTables, TableKind};
use crate::high::{Context, Pool, Router};
use crate::low::Ito;
use crate::model::{Agent, Grid, Instance, Map, Moves, Place};
use crate::options::Options;
use crate::testing::space;

/// The rows of a grid, and the starts and goals of two agents that meet on it.
type Scene = (&'static [&'static str], [[[i64; 2]; 2]; 2]);

/// A map, and the start and goal of each of two agents.
type Stage = (Map, [[Place; 2]; 2]);

/// The radius and speed of each of two agents.
type Discs = [(f64, f64); 2];

const DISCS: [Discs; 6] = [
    [(0.5, 1.0); 2],
    [(0.36, 1.0); 2],
    [(0.27, 1.0); 2],
    [(0.2, 1.0); 2],
    [(0.2, 2.5), (0.45, 1.0)],
    [(0.5, 0.6), (0.3, 1.0)],
];

fn on_grids(scenes: &[Scene]) -> Vec<Stage> {
    let stage = |&(rows, ends): &Scene| {
        (Grid::from_rows(rows).unwrap().into(), ends.map(|trip| trip.map(Place::from)))
    };
    scenes.iter().map(stage).collect()
}

/// Gives the agent with an index the rest of its task.
type Duties = fn(usize, Agent) -> Agent;

const CLASSICAL: Duties = |_, agent| agent;

const TURNING_AND_LATE: Duties =
    |k, agent| agent.turn_speed([2.0, 0.7][k]).start_heading(1.0).goal_heading(-2.0).release([0.0, 0.8][k]);

const VISITING: Duties = |_, agent| agent.enters(true).leaves(true);

/// Runs a test on the router of two agents with an exact low level and no obstacles.
fn with_router((map, ends): &Stage, discs: Discs, duties: Duties, moves: Moves, test: impl FnOnce(&Router)) {
    let agents =
        (0..2).map(|k| duties(k, Agent::new(ends[k][0], ends[k][1]).radius(discs[k].0).speed(discs[k].1)));
    let instance = Instance::new(map.clone(), agents.collect(), Vec::new()).unwrap();
    with_instance(&instance, moves, test);
}

/// Runs a test on the router of an instance, with an exact low level.
fn with_instance(instance: &Instance, moves: Moves, test: impl FnOnce(&Router)) {
    let (map, agents) = (instance.map(), instance.agents());
    let spaces: Vec<_> =
        agents.iter().map(|agent| Arc::new(space(map, agent.planned_radius(), moves))).collect();
    let (options, budget, pool) = (Options::default(), Budget::default(), Pool::new(Ito::default));
    let widest = instance.largest_radius();
    let lattice = Lattice::new(map, widest, agents.len(), instance.obstacles().len());
    let obstacles = ReservationTable::of(instance.obstacles(), lattice, widest, &budget).unwrap();
    let (tables, effort) =
        (SolveTables::new(Default::default(), instance, &spaces, &budget), Default::default());
    let context = Context {
        instance,
        options: &options,
        budget: &budget,
        obstacles: &obstacles,
        spaces: &spaces,
        effort: &effort,
        choice: None,
    };
    test(&Router::new(context, &pool, tables.of_kind(TableKind::Exact)));
}

/// Whether two discs overlap at all. This is independent of the conflict detection that is under test.
fn collide(a: &Route, b: &Route) -> bool {
    let mut pairs =
        a.segments.iter().flat_map(|ours| b.segments.iter().filter_map(|theirs| ours.approach(theirs)));
    pairs.any(|(_, square)| square.sqrt() < a.radius + b.radius)
}
