//! Plans to dispatch: written by hand, made at random, and solved.

use std::f64::consts::PI;

use anyangle_mapf::dispatch::{Dispatcher, Error};
use anyangle_mapf::formats::{Problem, SolutionFile};
use anyangle_mapf::{
    Agent, Grid, Instance, Moves, Options, Path, Point, Solution, Status, Stop, Waypoint, solve, validate,
};
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

/// The side of the empty map of the plans that are not solved.
const SIDE: i64 = 7;

pub struct Plan {
    pub problem: Problem,
    pub file: SolutionFile,
}

/// An agent of radius 0.4 and margin 0.1 that goes with these waypoints. Two of them must keep 0.9 apart.
pub fn along(waypoints: &[[f64; 3]]) -> (Agent, Path) {
    let cell = |[x, y, _]: [f64; 3]| [x as i64, y as i64];
    let agent = Agent::new(cell(waypoints[0]), cell(waypoints[waypoints.len() - 1]));
    (agent.radius(0.4).margin(0.1), Path::new(waypoints.iter().copied()))
}

/// As [`along`], for an agent that enters and leaves.
pub fn visitor(waypoints: &[[f64; 3]]) -> (Agent, Path) {
    let (agent, path) = along(waypoints);
    (agent.enters(true).leaves(true), path)
}

fn hall() -> Grid {
    Grid::from_fn(SIDE as usize, SIDE as usize, |_, _| false).unwrap()
}

impl Plan {
    pub fn by_hand(parts: impl IntoIterator<Item = (Agent, Path)>) -> Self {
        let (agents, paths) = parts.into_iter().unzip();
        let problem = Problem::from(Instance::new(hall(), agents, Vec::new()).unwrap());
        let file = SolutionFile::new(&problem, &Solution::new(Status::Feasible, paths), Moves::Any);
        Self { problem, file }
    }

    /// "cart" drives east through (3, 3), and then "tug" south. Each route is 6 long.
    pub fn crossing() -> Self {
        let (cart, east) = along(&[[0.0, 3.0, 0.0], [6.0, 3.0, 6.0]]);
        let (tug, south) = along(&[[3.0, 0.0, 0.0], [3.0, 0.0, 2.0], [3.0, 6.0, 8.0]]);
        Self::by_hand([(cart.name("cart"), east), (tug.name("tug"), south)])
    }

    /// `None` if the solver finds no plan.
    pub fn solved(problem: Problem, options: &Options) -> Option<Self> {
        let solution = solve(&problem.instance, options).unwrap();
        let file = SolutionFile::new(&problem, &solution, options.moves);
        solution.status.has_plan().then_some(Self { problem, file })
    }

    /// Random walks with every kind of task, of which those are kept that leave the plan valid. No solver would make
    /// these: they loop, double back, and pass through each other's starts and goals.
    pub fn random(seed: u64) -> Self {
        let mut rng = ChaCha8Rng::seed_from_u64(seed);
        let mut parts: Vec<(Agent, Path)> = Vec::new();
        for _ in 0..60 {
            let leaver = parts.choose(&mut rng).filter(|(agent, _)| agent.leaves && rng.random_bool(0.5));
            parts.push(random_walk(leaver.and_then(|(_, path)| path.waypoints().last().copied()), &mut rng));
            let (agents, paths): (_, Vec<_>) = parts.iter().cloned().unzip();
            let instance = Instance::new(hall(), agents, Vec::new());
            if !instance.is_ok_and(|instance| validate(&instance, &paths, Moves::Any).is_empty()) {
                parts.pop();
            }
        }
        Self::by_hand(parts)
    }

    pub fn try_dispatcher(&self) -> Result<Dispatcher, Error> {
        Dispatcher::new(&self.problem, &self.file)
    }

    #[track_caller]
    pub fn dispatcher(&self) -> Dispatcher {
        self.try_dispatcher().unwrap()
    }
}

/// With `handover`, the agent enters at that place and time, to within the validator's tolerance.
fn random_walk(handover: Option<Waypoint>, rng: &mut ChaCha8Rng) -> (Agent, Path) {
    let cell =
        |rng: &mut ChaCha8Rng| Point::new(rng.random_range(0..SIDE) as f64, rng.random_range(0..SIDE) as f64);
    let place = |point: Point| [point.x as i64, point.y as i64];
    let enters = handover.is_some() || rng.random_bool(0.4);
    let mut at = match handover {
        Some(last) => Waypoint { t: (last.t + [-9e-7, 0.0, 9e-7].choose(rng).unwrap()).max(0.0), ..last },
        None => Waypoint::new(cell(rng), if enters { rng.random_range(0.0..15.0) } else { 0.0 }),
    };
    let margin = *[0.02, 0.1, 0.25].choose(rng).unwrap();
    let mut agent = Agent::new(place(at.point()), place(at.point()))
        .radius([0.3, 0.5].choose(rng).unwrap() - margin)
        .margin(margin)
        .speed(*[0.5, 1.0, 3.0].choose(rng).unwrap())
        .turn_speed(*[f64::INFINITY, 4.0].choose(rng).unwrap())
        .release(at.t)
        .enters(enters)
        .leaves(rng.random_bool(0.6));
    let mut waypoints = vec![at];
    for moves_left in (0..=rng.random_range(0..5)).rev() {
        if rng.random_bool(0.4) {
            let stop = Stop::new(place(at.point())).wait(rng.random_range(0.0..3.0));
            at.t += stop.wait;
            agent.stops.push(stop);
            waypoints.push(at);
        }
        if moves_left > 0 {
            at.t += PI / agent.turn_speed;
            let to = cell(rng);
            waypoints.push(at);
            at = Waypoint::new(to, at.t + at.point().distance(to) / agent.speed);
            waypoints.push(at);
        }
    }
    agent.goal = place(at.point()).into();
    // Robots that overlap from the outset are refused, which has a test of its own.
    agent.leaves &= agent.enters || at.t > 0.0;
    (agent, Path::new(waypoints))
}
