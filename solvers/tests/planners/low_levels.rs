use anyangle_mapf_solvers::*;

use crate::support::*;

const DISCS: [(f64, f64); 6] = [(0.5, 1.0), (0.5, 1.0), (0.2, 3.0), (0.35, 0.5), (0.7, 1.0), (1.0, 1.5)];

fn cost_by(instance: &Instance, options: &Options, low: Low, heuristic: Heuristic) -> f64 {
    let solution = solve(instance, &options.clone().low(low).heuristic(heuristic)).unwrap();
    let is_exact = low != Low::Aa || options.moves != Moves::Any || instance.map().as_roadmap().is_some();
    assert!(!is_exact || matches!(solution.status, Status::Optimal | Status::Infeasible), "{solution:?}");
    cost(&solution)
}

#[test]
fn ito_equals_nto_and_is_never_above_aa() {
    let (mut solved, mut unsolvable, mut aa_later) = (0, 0, 0);
    for seed in 0..700 {
        let mut rng = rng(seed);
        let map = random_grid(&mut rng, 11, [0.0, 0.08, 0.2][seed as usize % 3]);
        let instance = populate(&mut rng, map, 11, 1, 3 + seed as usize % 14, &DISCS);
        let optimum = cost_by(&instance, &options(), Low::Nto, Heuristic::Euclid);
        for heuristic in [Heuristic::Auto, Heuristic::Euclid, Heuristic::Perfect] {
            let [ito, aa] = [Low::Ito, Low::Aa].map(|low| cost_by(&instance, &options(), low, heuristic));
            assert!(
                ito == optimum || (ito - optimum).abs() < 1e-6,
                "seed {seed}, {heuristic}: ito {ito}, nto {optimum}"
            );
            assert!(aa > optimum - 1e-6 || aa == optimum, "seed {seed}, {heuristic}: aa {aa}, nto {optimum}");
            aa_later += usize::from(aa > optimum + 1e-3);
        }
        *(if optimum.is_finite() { &mut solved } else { &mut unsolvable }) += 1;
    }
    assert!(solved > 300 && unsolvable > 50 && aa_later > 50, "{solved} {unsolvable} {aa_later}");
}

/// The obstacles are a planned fleet, so discs touch exactly all the time, and each cell has many intervals.
#[test]
fn the_exact_searches_agree_in_a_crowd() {
    let mut solved = 0;
    for seed in 0..60 {
        let (mut rng, disc) = (rng(seed), [(0.5, 1.0), (0.35, 2.0)][seed as usize % 2]);
        let map = random_grid(&mut rng, 20, [0.05, 0.15, 0.22][seed as usize % 3]);
        let fleet = populate(&mut rng, map.clone(), 20, 45, 0, &[disc]);
        let (agents, crowd) = fleet.agents().split_at(5);
        let crowd = Instance::new(map.clone(), crowd.to_vec(), Vec::new()).unwrap();
        let paths = solve(&crowd, &options().solver(Solver::Pp)).unwrap().paths;
        let obstacles: Vec<Obstacle> = paths.into_iter().map(|path| Obstacle::new(disc.0, path)).collect();
        for agent in agents.iter().filter(|_| !obstacles.is_empty()) {
            let instance = Instance::new(map.clone(), vec![agent.clone()], obstacles.clone()).unwrap();
            for (low, moves) in [(Low::Ito, Moves::Any), (Low::Aa, Moves::Eight)] {
                let [found, optimum] = [low, Low::Nto]
                    .map(|low| cost_by(&instance, &options().moves(moves), low, Heuristic::Auto));
                assert!(
                    found == optimum || (found - optimum).abs() < 1e-6,
                    "seed {seed}: {low} {found}, nto {optimum}"
                );
                solved += usize::from(optimum.is_finite());
            }
        }
    }
    assert!(solved > 300, "{solved}");
}

#[test]
fn all_three_are_exact_along_edges() {
    let mut solved = 0;
    for seed in 0..300 {
        let mut rng = rng(seed);
        let moves =
            [Moves::Any, Moves::Four, Moves::Eight, Moves::Sixteen, Moves::ThirtyTwo][seed as usize % 5];
        let map =
            if moves == Moves::Any { random_roadmap(&mut rng, 12) } else { random_grid(&mut rng, 12, 0.1) };
        let instance = populate(&mut rng, map, 12, 1, 8, &DISCS);
        let optimum = cost_by(&instance, &options().moves(moves), Low::Nto, Heuristic::Euclid);
        for low in [Low::Ito, Low::Aa] {
            let found = cost_by(&instance, &options().moves(moves), low, Heuristic::Auto);
            assert!(
                found == optimum || (found - optimum).abs() < 1e-6,
                "seed {seed}: {low} {found}, nto {optimum}"
            );
        }
        solved += usize::from(optimum.is_finite());
    }
    assert!(solved > 120);
}

#[test]
fn ito_validates_fewer_transitions_than_nto() {
    let mut totals = [0, 0];
    for seed in 0..20 {
        let mut rng = rng(seed);
        let map = random_grid(&mut rng, 20, 0.05);
        let instance = populate(&mut rng, map, 20, 1, 20, &[(0.5, 1.0)]);
        for (total, low) in totals.iter_mut().zip([Low::Ito, Low::Nto]) {
            *total +=
                solve(&instance, &options().low(low).heuristic(Heuristic::Euclid)).unwrap().stats.validations;
        }
    }
    assert!(totals[0] > 0 && 5 * totals[0] < totals[1], "{totals:?}");
}

#[test]
fn a_planner_that_is_kept_gives_the_plans_of_a_cold_one() {
    let (planner, mut rng) = (Planner::new(), rng(1));
    for side in [16, 9, 16] {
        let map = random_grid(&mut rng, side, 0.1);
        for _ in 0..10 {
            let instance = populate(&mut rng, map.clone(), side, 1, 6, &DISCS);
            assert_eq!(
                planner.solve(&instance, &options()).unwrap().paths,
                solve(&instance, &options()).unwrap().paths
            );
        }
    }
}

#[test]
fn a_short_trip_on_a_huge_map_touches_little_of_it() {
    let grid = Grid::from_fn(3000, 3000, |x, y| x == 1505 && y.abs_diff(1500) < 4).unwrap();
    let instance = Instance::new(grid, vec![Agent::new([1500, 1500], [1510, 1500])], Vec::new()).unwrap();
    let costs = [Heuristic::Auto, Heuristic::Euclid, Heuristic::Perfect].map(|heuristic| {
        let solution = solve(&instance, &options().heuristic(heuristic)).unwrap();
        assert!(solution.stats.iterations < 500);
        cost(&solution)
    });
    assert!(costs.iter().all(|cost| (cost - costs[0]).abs() < 1e-9 && (12.0..14.0).contains(cost)));
}

#[test]
fn an_agent_with_time_to_spare_waits_rather_than_wanders() {
    let passer = Obstacle::new(0.5, Path::new([[8.0, -30.0, 0.0], [8.0, 30.0, 60.0]]));
    let grid = Grid::from_rows(&["..........."; 7]).unwrap();
    let instance = Instance::new(grid, vec![Agent::new([0, 3], [8, 3])], vec![passer]).unwrap();
    for low in [Low::Ito, Low::Nto, Low::Aa] {
        let path = &solve(&instance, &options().low(low)).unwrap().paths[0];
        assert!(path.cost() > 33.9 && path.length() < 12.0 && path.waypoints().len() <= 5, "{low}: {path:?}");
    }
}

/// A goal in a ring of obstacles, which leave one by one long after the agent could be there. Others drift about.
fn besieged(rng: &mut impl RngExt, side: i64) -> Instance {
    let goal = [rng.random_range(side / 2..side - 5), rng.random_range(5..side - 5)];
    let centre = Point::new(goal[0] as f64, goal[1] as f64);
    let ring = (0..10).map(|k| {
        let angle = f64::from(k) * std::f64::consts::TAU / 10.0;
        let outwards = Point::new(angle.cos(), angle.sin());
        let leaves = rng.random_range(2.0..2.5) * side as f64;
        let at = |distance, time| Waypoint::new(centre + outwards * distance, time);
        Obstacle::new(0.9, Path::new([at(3.0, 0.0), at(3.0, leaves), at(103.0, leaves + 150.0)]))
    });
    let ring = ring.collect();
    let grid =
        Grid::from_fn(side as usize, side as usize, |x, y| x % 7 == 3 && y % 5 == 2 && (x as i64) < side / 2);
    Instance::new(grid.unwrap(), vec![Agent::new([0, 0], goal).radius(0.4)], ring).unwrap()
}

#[test]
fn a_goal_that_is_shut_in_until_late_is_reached_as_early_as_can_be_with_little_search() {
    let mut rng = rng(21);
    for _ in 0..6 {
        let instance = besieged(&mut rng, 32);
        let [ito, nto] = [Low::Ito, Low::Nto].map(|low| cost_by(&instance, &options(), low, Heuristic::Auto));
        assert!(nto.is_finite() && (ito - nto).abs() < 1e-5, "{ito} against {nto}");
    }
    let large = solve(&besieged(&mut rng, 200), &options()).unwrap();
    assert_eq!(large.status, Status::Optimal);
    // A search from the start alone would close nearly every cell.
    assert!(large.stats.iterations < 200 * 200 * 3 / 4, "{} iterations", large.stats.iterations);
}
