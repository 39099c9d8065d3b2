//! Where two features meet.

use anyangle_mapf_solvers::*;

use crate::support::{RngExt, cost, on_rows, options, populate, random_grid, rng};

#[test]
fn lacam_keeps_slow_wide_discs_and_fast_small_ones_apart() {
    let mut rng = rng(1);
    let mut planned = 0;
    for _ in 0..150 {
        let map = random_grid(&mut rng, 5, 0.1);
        let instance = populate(&mut rng, map, 5, 6, 0, &[(0.5, 0.1), (0.1, 5.0), (0.5, 3.0)]);
        let solution = solve(&instance, &options().solver(Solver::Lacam).memory_limit(4 << 20)).unwrap();
        planned += usize::from(solution.status.has_plan());
    }
    assert!(planned > 100, "{planned}");
}

#[test]
fn lacam_fetches_an_agent_out_of_a_dead_end_where_another_has_a_stop() {
    let rows = [".........", ".@.@.@.@.", ".@.@.@.@."];
    let bay = |k: i64| [2 * (k % 5), 2];
    let agents =
        (0..5).map(|k| Agent::new(bay(k), bay(k)).stops(vec![Stop::new(bay(k + 1)), Stop::new(bay(k + 3))]));
    let instance = Instance::new(Grid::from_rows(&rows).unwrap(), agents.collect(), Vec::new()).unwrap();
    let solution = solve(&instance, &options().solver(Solver::Lacam).memory_limit(1 << 20)).unwrap();
    assert!(solution.status.has_plan(), "{solution:?}");
}

#[test]
fn a_memory_limit_may_fall_inside_a_reordering() {
    // The first agent parks in a dead end, into which the second has to go further.
    let mut rows = vec![".".repeat(100); 100];
    rows[1] = format!("@@@@@@{}", ".".repeat(94));
    let instance = on_rows(&rows, 0.5, &[[[3, 0], [0, 0]], [[1, 0], [2, 0]]]);
    for kibibytes in (200..3000).step_by(100) {
        let solution =
            solve(&instance, &options().memory_limit(kibibytes << 10).suboptimality(10.0)).unwrap();
        assert!(solution.status.has_plan() || solution.status == Status::Timeout);
    }
}

#[test]
fn an_agent_hands_its_goal_over_to_an_obstacle_within_the_tolerance_and_no_later() {
    for speed in [0.01, 1.0, 100.0] {
        for (early, status) in [(0.0, Status::Optimal), (5e-7, Status::Optimal), (2e-6, Status::Infeasible)] {
            let arriving = Obstacle::new(0.5, Path::new([[1.0, 0.0, 1.0 / speed - early]])).enters(true);
            let agent = Agent::new([0, 0], [1, 0]).speed(speed).leaves(true);
            let instance =
                Instance::new(Grid::from_rows(&[".."]).unwrap(), vec![agent], vec![arriving]).unwrap();
            for low in [Low::Ito, Low::Nto] {
                assert_eq!(solve(&instance, &options().low(low)).unwrap().status, status, "{speed}, {early}");
            }
        }
    }
}

#[test]
fn an_agent_that_stays_on_the_map_is_clear_of_an_obstacle_from_its_first_instant() {
    // At its top speed the agent would be 5e-5 deep in the obstacle as that appears, and clear 5e-7 later.
    let appearing = Obstacle::new(0.5, Path::new([[0.0, 0.0, 0.01 - 5e-7]])).enters(true);
    let agent = Agent::new([0, 0], [3, 0]).speed(100.0).leaves(true);
    let instance = Instance::new(Grid::from_rows(&["...."]).unwrap(), vec![agent], vec![appearing]).unwrap();
    assert_eq!(solve(&instance, &options()).unwrap().status, Status::Infeasible);
}

#[test]
fn an_inexact_low_level_proves_a_suboptimality_by_the_true_distances() {
    let rows = ["........", "..@..@..", "....@...", ".@......", "...@..@.", "........"];
    for trips in [&[[[0, 0], [7, 5]]][..], &[[[0, 0], [4, 3]], [[7, 0], [5, 5]]]] {
        let instance = on_rows(&rows, 0.35, trips);
        let alone = |k: usize| cost(&solve(&on_rows(&rows, 0.35, &trips[k..=k]), &options()).unwrap());
        let solution = solve(&instance, &options().low(Low::Aa).suboptimality(1.0001)).unwrap();
        let distances: f64 = (0..trips.len()).map(alone).sum();
        assert!(
            solution.lower_bound.unwrap() > distances / 1.0001 - 1e-4,
            "{solution:?} against {distances}"
        );
    }
}

#[test]
fn the_work_for_each_stop_does_not_grow_with_their_number() {
    let grid = Grid::from_fn(20, 20, |x, y| x % 4 == 2 && y % 4 == 2).unwrap();
    for turn_speed in [f64::INFINITY, 3.0] {
        let [few, many] = [10, 80].map(|count| {
            let mut rng = rng(2);
            let stop = |_| Stop::new([2 * rng.random_range(0..10) + 1, rng.random_range(0..20)]).wait(1.0);
            let agent = Agent::new([0, 0], [0, 19]).radius(0.4).turn_speed(turn_speed);
            let agent = agent.stops((0..count).map(stop).collect::<Vec<_>>());
            let solution =
                solve(&Instance::new(grid.clone(), vec![agent], Vec::new()).unwrap(), &options()).unwrap();
            assert_eq!(solution.status, Status::Optimal);
            solution.stats.iterations / count
        });
        assert!(many < 2 * few, "{many} against {few}");
    }
}

#[test]
fn an_agent_with_no_time_to_turn_escapes_straight_ahead() {
    let heading = 2f64.atan2(5.0);
    let chaser = Obstacle::new(0.5, Path::new([[-0.2, 1.0, 0.0], [1.0, 1.0, 1.2]]));
    let agent = Agent::new([1, 1], [9, 9]).turn_speed(0.1).start_heading(heading);
    let instance =
        Instance::new(Grid::from_fn(10, 10, |_, _| false).unwrap(), vec![agent], vec![chaser]).unwrap();
    assert!(solve(&instance, &options().low(Low::Aa)).unwrap().status.has_plan());
}

#[test]
fn a_planner_that_has_its_tables_does_the_same_work_as_a_new_one() {
    let mut rng = rng(3);
    let map = random_grid(&mut rng, 70, 0.1);
    let instance = populate(&mut rng, map, 70, 12, 0, &[(0.4, 1.0)]);
    let planner = Planner::new();
    for solver in [Solver::Ccbs, Solver::Lns, Solver::Lacam] {
        let options = options().solver(solver).iterations(20).suboptimality(1.001);
        let outcome = |solution: Solution| (solution.paths, solution.stats.iterations, solution.lower_bound);
        let cold = outcome(solve(&instance, &options).unwrap());
        assert!(!cold.0.is_empty());
        for _ in 0..2 {
            assert_eq!(outcome(planner.solve(&instance, &options).unwrap()), cold, "{solver}");
        }
    }
}

#[test]
fn a_disc_that_is_on_the_map_for_an_instant_collides_with_nothing() {
    let roadmap =
        Roadmap::new(vec![Point::new(0.0, 0.0), Point::new(1e-7, 0.0)], vec![[0, 1]], false).unwrap();
    let hop = Obstacle::new(0.5, Path::new([[1e-7, 0.0, 0.0], [0.0, 0.0, 1e-7]]));
    for (agent, obstacle) in
        [(Agent::new(0, 1), hop.clone().leaves(true)), (Agent::new(0, 1).leaves(true), hop)]
    {
        let instance = Instance::new(roadmap.clone(), vec![agent], vec![obstacle]).unwrap();
        assert_eq!(solve(&instance, &options()).unwrap().status, Status::Optimal);
    }
}
