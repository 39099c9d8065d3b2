//! Seeded instances.

use std::time::Duration;

use anyangle_mapf_solvers::*;
pub use rand::RngExt;
use rand::SeedableRng;
use rand::seq::IndexedRandom;
use rand_chacha::ChaCha8Rng as Rng;

pub fn rng(seed: u64) -> Rng {
    Rng::seed_from_u64(seed)
}

/// No result in these tests depends on the clock.
pub fn options() -> Options {
    Options::default().threads(1).time_limit(Duration::MAX)
}

pub fn cost(solution: &Solution) -> f64 {
    solution.sum_of_costs().unwrap_or(f64::INFINITY)
}

pub fn on_rows(rows: &[impl AsRef<str>], radius: f64, trips: &[[[i64; 2]; 2]]) -> Instance {
    let agents = trips.iter().map(|&[start, goal]| Agent::new(start, goal).radius(radius));
    Instance::new(Grid::from_rows(rows).unwrap(), agents.collect(), Vec::new()).unwrap()
}

pub fn random_grid(rng: &mut Rng, side: usize, walls: f64) -> Map {
    Grid::from_fn(side, side, |_, _| rng.random_bool(walls)).unwrap().into()
}

pub fn random_roadmap(rng: &mut Rng, side: usize) -> Map {
    let vertices: Vec<Point> =
        (0..2 * side).map(|_| Point::from([(); 2].map(|()| rng.random_range(0.0..side as f64)))).collect();
    let edges = (0..7 * side).map(|_| [(); 2].map(|()| rng.random_range(0..vertices.len()))).collect();
    Roadmap::new(vertices, edges, rng.random_bool(0.5)).unwrap().into()
}

/// Up to `agents` agents, with radii and speeds drawn from `discs`, among obstacles that roam `side` by `side`.
pub fn populate(
    rng: &mut Rng,
    map: Map,
    side: usize,
    agents: usize,
    obstacles: usize,
    discs: &[(f64, f64)],
) -> Instance {
    let mut fleet: Vec<Agent> = Vec::new();
    for _ in 0..50 * agents {
        let mut place = || match map.as_roadmap() {
            Some(roadmap) => Place::Vertex(rng.random_range(0..roadmap.vertices().len())),
            None => Place::Cell([(); 2].map(|()| rng.random_range(0..side as i64))),
        };
        let (start, goal, &(radius, speed)) = (place(), place(), discs.choose(rng).unwrap());
        fleet.push(Agent::new(start, goal).radius(radius).speed(speed));
        if fleet.len() > agents || Instance::new(map.clone(), fleet.clone(), Vec::new()).is_err() {
            fleet.pop();
        }
    }
    let obstacles = (0..obstacles).map(|_| obstacle(rng, side)).collect();
    Instance::new(map, fleet, obstacles).unwrap()
}

/// Half the obstacles move like agents of radius 0.5, which makes exact touching common.
fn obstacle(rng: &mut Rng, side: usize) -> Obstacle {
    let on_cells = rng.random_bool(0.5);
    let (mut path, mut time, mut here) = (Vec::new(), 0.0, Point::default());
    for step in 0..rng.random_range(2..7) {
        let there = Point::from(
            [(); 2]
                .map(|()| rng.random_range(0.0..side as f64))
                .map(|c| if on_cells { c.floor() } else { c }),
        );
        time += if step == 0 {
            0.0
        } else {
            here.distance(there) / if on_cells { 1.0 } else { rng.random_range(0.4..2.5) }
        };
        path.push(Waypoint::new(there, time));
        (here, time) = (there, time + f64::from(rng.random_range(0..3)));
        path.push(Waypoint::new(there, time));
    }
    Obstacle::new(if on_cells { 0.5 } else { rng.random_range(0.1..0.9) }, Path::new(path))
}
