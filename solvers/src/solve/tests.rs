//! What a solve does when it is cut short, or one of its parts is faulty.
//!
//! The time limit is tested without a clock: the budget runs out at a chosen poll, and the work between polls is counted.

use std::time::Duration;

use rand::seq::SliceRandom;

use super::run::{LowChoice, Lows};
use super::{Planner, Status, solve};
use crate::control::meter::measure;
use crate::high::Pool;
use crate::low::{Counters, LowLevel, Outcome, Query, Space};
use crate::model::Moves;
use crate::model::{Agent, Grid, Instance, Obstacle, Path};
use crate::options::{Low, Options, Solver};
use crate::testing::{free_cells, random_obstacle, rng};
use crate::validate::{FaultKind, validate};

/// The most work allowed between two polls, and after the budget has run out. It takes a few milliseconds.
const LONGEST_STRETCH: usize = 20_000;

fn fleet(side: usize, agents: usize, obstacles: usize) -> Instance {
    let mut rng = rng(1);
    let grid = Grid::from_fn(side, side, |x, y| x % 3 == 1 && y % 3 == 1).unwrap();
    let [mut starts, mut goals] = [(); 2].map(|()| free_cells(&grid, 0.5));
    starts.shuffle(&mut rng);
    goals.shuffle(&mut rng);
    let agents = starts.into_iter().zip(goals).take(agents).map(|(start, goal)| Agent::new(start, goal));
    Instance::new(
        grid,
        agents.collect(),
        (0..obstacles).map(|_| random_obstacle(&mut rng, side, side)).collect(),
    )
    .unwrap()
}

fn late_goal() -> Instance {
    let crossing = Obstacle::new(0.5, Path::new([[59.0, 70.0, 5e7], [59.0, -70.0, 5e7 + 140.0]]));
    let grid = Grid::from_fn(60, 60, |x, y| x % 7 == 3 && y % 5 == 2).unwrap();
    Instance::new(grid, vec![Agent::new([0, 0], [59, 59])], vec![crossing]).unwrap()
}

#[test]
fn a_solve_polls_often_and_stops_at_any_poll_with_the_best_plan_so_far() {
    let options = Options::default().threads(1).time_limit(Duration::MAX);
    let runs = [
        (fleet(15, 140, 0), options.clone().solver(Solver::Lns), true),
        (fleet(15, 140, 0), options.clone().solver(Solver::Pp), false),
        (fleet(15, 140, 0), options.clone().solver(Solver::Lacam), true),
        (fleet(24, 60, 0), options.clone(), true),
        (fleet(24, 8, 6), options.clone().low(Low::Nto), true),
        (late_goal(), options.clone(), true),
        (late_goal(), options.clone().low(Low::Nto), false),
    ];
    for (run, (instance, options, finds_a_plan)) in runs.iter().enumerate() {
        let mut best = f64::INFINITY;
        for polls in (0..10).map(|power| 3u64.pow(power) - 1) {
            let (solution, reading) = measure(polls, || solve(instance, options).unwrap());
            assert!(reading.longest <= LONGEST_STRETCH, "run {run}, {polls} polls: {reading:?}");
            assert!(
                solution.status == Status::Optimal || solution.reason.is_some(),
                "run {run}, {polls} polls"
            );
            let cost = solution.sum_of_costs().unwrap_or(f64::INFINITY);
            assert!(cost <= best + 1e-4, "run {run}: {cost} after {polls} polls, {best} after fewer");
            best = cost;
        }
        assert!(best.is_finite() || !finds_a_plan, "run {run}");
    }
}

/// Drives straight at the goal, whatever walls are in the way.
struct Reckless;

impl LowLevel for Reckless {
    fn plan(&mut self, query: &Query, _: &mut Counters) -> Outcome {
        let [from, to] = [query.start(), query.goal()].map(|vertex| query.space().position(vertex));
        Outcome::Found(Path::new([[from.x, from.y, 0.0], [to.x, to.y, from.distance(to)]]))
    }

    fn is_exact(&self, _: &Space) -> bool {
        false
    }
}

#[test]
fn an_invalid_plan_of_one_part_gives_way_to_a_valid_one_of_another() {
    let grid = Grid::from_rows(&[".....", "..@..", ".....", ".....", "....."]).unwrap();
    let agents = vec![Agent::new([0, 1], [4, 1]), Agent::new([0, 4], [4, 4])];
    let instance = Instance::new(grid, agents, Vec::new()).unwrap();
    let (planner, reckless) = (Planner::new(), Pool::new(|| Reckless));
    let [sound, faulty] = [&planner.aa, &reckless].map(|pool| LowChoice { pool, kind: Some(Low::Aa) });
    let runs = [
        (Solver::Ccbs, Lows { chosen: faulty, first: sound, improving: sound, first_is_hasty: false }),
        (Solver::Lns, Lows { chosen: sound, first: faulty, improving: sound, first_is_hasty: false }),
        (Solver::Lns, Lows { chosen: sound, first: sound, improving: faulty, first_is_hasty: false }),
    ];
    for (run, (solver, lows)) in runs.into_iter().enumerate() {
        let solution =
            planner.run(&instance, &Options::default().solver(solver).iterations(8), lows).unwrap();
        assert_eq!(solution.discarded.map(|fault| fault.kind), Some(FaultKind::Wall), "run {run}");
        assert_eq!(validate(&instance, &solution.paths, Moves::Any), [], "run {run}");
    }
}
