//! Tests the coupled search by itself on tiny instances that mix all kinds of task. Its plans must be valid, and it
//! must agree with the constraint tree, with which it shares only the geometry.

use std::time::Duration;

use rand::seq::IndexedRandom;

use super::with_instance;
use crate::geometry::Point;
use crate::high::ccbs::coupled::{CoupledSearch, Limits, Outcome};
use crate::model::{Agent, Instance, Map, Moves, Path, Place, Roadmap, Stop};
use crate::options::{Options, Technique};
use crate::solve::{Status, solve};
use crate::testing::{Rng, RngExt, free_cells, random_grid, random_obstacle, rng};
use crate::validate::validate;

/// A grid of up to 16 cells or a roadmap of up to 6 vertices, with its places.
fn tiny_map(rng: &mut Rng) -> (Map, Vec<Place>) {
    if rng.random_bool(0.5) {
        let [width, height] = [(); 2].map(|()| rng.random_range(2..5));
        let grid = random_grid(rng, width, height, 0.15);
        let cells = free_cells(&grid, 0.5);
        return (grid.into(), cells.into_iter().map(Place::from).collect());
    }
    let count = rng.random_range(3..7);
    let vertices = (0..count).map(|_| Point::from([(); 2].map(|()| rng.random_range(0.0..4.0)))).collect();
    let edges = (0..2 * count).map(|_| [(); 2].map(|()| rng.random_range(0..count))).collect();
    (
        Roadmap::new(vertices, edges, rng.random_bool(0.3)).unwrap().into(),
        (0..count).map(Place::Vertex).collect(),
    )
}

fn random_agent(rng: &mut Rng, places: &[Place]) -> Option<Agent> {
    let mut agent = Agent::new(*places.choose(rng)?, *places.choose(rng)?)
        .radius(*[0.2, 0.35, 0.5].choose(rng)?)
        .speed(*[0.5, 1.0, 1.0, 2.0].choose(rng)?)
        .release(*[0.0, 0.0, 1.3].choose(rng)?)
        .enters(rng.random_bool(0.3))
        .leaves(rng.random_bool(0.3));
    if rng.random_bool(0.3) {
        agent = agent.stops([Stop::new(*places.choose(rng)?).wait(*[0.0, 1.5].choose(rng)?)]);
    }
    if rng.random_bool(0.3) {
        agent = agent.turn_speed(1.5).start_heading(1.0).goal_heading(-2.0);
    }
    Some(agent)
}

fn tiny_instance(rng: &mut Rng, agent_count: usize) -> Option<Instance> {
    let (map, places) = tiny_map(rng);
    let agents = (0..agent_count).map(|_| random_agent(rng, &places)).collect::<Option<_>>()?;
    let obstacles = (0..rng.random_range(0..3))
        .map(|_| random_obstacle(rng, 3, 3).enters(rng.random_bool(0.5)).leaves(true))
        .collect();
    Instance::new(map, agents, obstacles).ok()
}

/// The lower bound of the coupled search after a limited amount of work, and its plan if it has one. It is `None` if the
/// search does not apply.
fn search_coupled(instance: &Instance, useless_cost: f64) -> Option<(f64, Option<Vec<Path>>)> {
    let mut result = None;
    with_instance(instance, Moves::Any, |router| {
        if (0..router.len()).any(|agent| router.task(agent).is_never_on_map()) {
            return;
        }
        let agents: Vec<(usize, f64)> = (0..router.len()).map(|agent| (agent, 0.0)).collect();
        let mut search = CoupledSearch::new(router, &Default::default(), &agents).unwrap();
        let paths = match search.run(Limits { work: 100_000, bytes: usize::MAX, cost: useless_cost }).unwrap()
        {
            Outcome::Solved { paths, .. } => Some(paths),
            Outcome::Paused | Outcome::Ended => None,
        };
        result = Some((search.bound, paths));
    });
    result
}

#[test]
fn the_coupled_search_agrees_with_the_constraint_tree() {
    let options = Options::default().threads(1).time_limit(Duration::MAX).memory_limit(1 << 19);
    let options = options.without(Technique::Coupled).without(Technique::Incumbent);
    let (mut split_and_proven, mut refuted) = (0, 0);
    for seed in 0..800 {
        let Some(instance) = tiny_instance(&mut rng(seed), 2 + usize::from(seed % 4 == 0)) else { continue };
        let Some((bound, paths)) = search_coupled(&instance, f64::INFINITY) else { continue };
        let tree = solve(&instance, &options).unwrap();
        let tree_cost = tree.sum_of_costs().unwrap_or(f64::INFINITY);
        assert!(bound <= tree_cost + 1e-4, "seed {seed}: {bound} is claimed, but {tree_cost} is possible");
        refuted += usize::from(bound == f64::INFINITY);
        if let Some(paths) = paths {
            let faults = validate(&instance, &paths, Moves::Any);
            assert!(faults.is_empty(), "seed {seed}: {faults:?}");
            let cost: f64 = paths.iter().map(Path::cost).sum();
            assert!((cost - bound).abs() < 1e-6, "seed {seed}: a cost of {cost} with a bound of {bound}");
            let (cut_bound, _) = search_coupled(&instance, cost - 0.5).unwrap();
            assert!((cost - 0.5..=cost + 1e-6).contains(&cut_bound), "seed {seed}: {cut_bound} for {cost}");
            assert!(tree.status != Status::Infeasible, "seed {seed}");
            assert!(tree.lower_bound.unwrap_or(0.0) <= cost + 1e-4, "seed {seed}: {tree:?} is above {cost}");
            split_and_proven += usize::from(tree.status == Status::Optimal && tree.stats.nodes > 0);
        }
    }
    assert!(
        split_and_proven > 50 && refuted > 20,
        "only {split_and_proven} proofs and {refuted} refutations"
    );
}
