use std::time::Duration;

use anyangle_mapf_solvers::*;

use crate::support::*;

fn crowd() -> Instance {
    let mut rng = rng(3);
    let map = random_grid(&mut rng, 12, 0.0);
    populate(&mut rng, map, 12, 36, 0, &[(0.4, 1.0)])
}

#[test]
fn the_memory_limit_ends_ccbs_with_its_incumbent() {
    let solution = solve(&crowd(), &options().memory_limit(1 << 20)).unwrap();
    assert_eq!(
        (solution.status, solution.reason.as_deref()),
        (Status::Feasible, Some("the memory limit of 1 MiB was reached"))
    );
    assert!(solution.lower_bound.unwrap() < cost(&solution));
}

#[test]
fn the_memory_limit_gives_one_plan_on_any_threads() {
    let [one, two] =
        [1, 2].map(|threads| solve(&crowd(), &options().memory_limit(2 << 20).threads(threads)).unwrap());
    assert_eq!((one.paths, one.lower_bound, one.stats.nodes), (two.paths, two.lower_bound, two.stats.nodes));
}

#[test]
fn every_solver_heeds_the_memory_limit() {
    for solver in [Solver::Ccbs, Solver::Pp, Solver::Lns] {
        let solution = solve(&crowd(), &options().solver(solver).memory_limit(16 << 10)).unwrap();
        assert_eq!(solution.status, Status::Timeout);
        assert!(solution.reason.unwrap().starts_with("the memory limit"));
    }
}

#[test]
fn cancelling_returns_the_best_plan_so_far() {
    for solver in [Solver::Ccbs, Solver::Lns] {
        let control = Control::new();
        let solution = std::thread::scope(|scope| {
            let solve =
                scope.spawn(|| solve(&crowd(), &options().solver(solver).control(control.clone())).unwrap());
            while control.progress().cost.is_none() && !solve.is_finished() {
                std::thread::sleep(Duration::from_millis(1));
            }
            control.cancel();
            solve.join().unwrap()
        });
        assert_eq!(
            (solution.status, solution.reason.as_deref()),
            (Status::Feasible, Some("the search was interrupted"))
        );
    }
}

#[test]
fn no_time_gives_no_plan() {
    for solver in [Solver::Ccbs, Solver::Pp, Solver::Lns, Solver::Lacam] {
        let solution = solve(&crowd(), &options().solver(solver).time_limit(Duration::ZERO)).unwrap();
        assert_eq!(solution.status, Status::Timeout);
        assert!(solution.reason.unwrap().starts_with("the time limit of 0 s"));
    }
}

#[test]
fn options_out_of_range_are_errors() {
    let bad = [
        options().suboptimality(0.9),
        options().suboptimality(f64::NAN),
        options().protect_starts(-1.0),
        options().threads(1 << 20),
    ];
    for options in bad {
        assert!(matches!(solve(&crowd(), &options), Err(SolveError::Options(_))), "{options:?}");
    }
}

#[test]
fn an_unknown_name_is_refused_with_the_known_ones() {
    assert_eq!("look-ahead".parse(), Ok(Technique::LookAhead));
    assert_eq!(
        "cbs".parse::<Solver>().unwrap_err().to_string(),
        r#""cbs" is not among ccbs, pp, lns, lacam"#
    );
}

#[test]
fn an_obstacle_on_a_start_or_a_goal_is_infeasible() {
    let grid = Grid::from_rows(&["....."]).unwrap();
    for (path, cause) in [
        ([[0.0, 0.5, 0.0], [0.0, 9.0, 1.0]], "at its start"),
        ([[4.0, 9.0, 0.0], [4.0, 0.5, 50.0]], "at its goal"),
    ] {
        let obstacles = vec![Obstacle::new(0.5, Path::new(path))];
        let instance =
            Instance::new(grid.clone(), vec![Agent::new([0, 0], [4, 0]).name("cart")], obstacles).unwrap();
        let solution = solve(&instance, &options().low(Low::Aa)).unwrap();
        assert_eq!((solution.status, solution.lower_bound), (Status::Infeasible, None));
        assert!(solution.reason.is_some_and(|reason| reason.contains("cart") && reason.contains(cause)));
    }
}

#[test]
fn a_trace_only_improves_ends_with_the_solution_and_changes_no_plan() {
    for solver in [Solver::Ccbs, Solver::Lns, Solver::Pp, Solver::Lacam] {
        let plain = options().solver(solver).memory_limit(2 << 20).iterations(40);
        let traced = plain.clone().control(Control::new().traced());
        let solution = solve(&crowd(), &traced).unwrap();
        assert_eq!(solution.paths, solve(&crowd(), &plain).unwrap().paths, "{solver}");
        assert_eq!(plain.control.trace(), []);

        let trace = traced.control.trace();
        let last = trace.last().unwrap();
        assert_eq!((last.time, last.cost), (solution.stats.runtime, solution.cost()), "{solver}");
        assert_eq!(Some(last.lower_bound), solution.lower_bound, "{solver}");
        for pair in trace.windows(2) {
            let [before, after] = [pair[0], pair[1]].map(|milestone| milestone.cost.unwrap_or(f64::INFINITY));
            let improves = after <= before + 1e-9 && pair[0].lower_bound <= pair[1].lower_bound;
            assert!(improves && pair[0].time <= pair[1].time, "{solver}: {pair:?}");
        }
        let first_cost = trace.iter().find_map(|milestone| milestone.cost);
        assert!(solver != Solver::Lns || first_cost > solution.cost());
    }
}

#[test]
fn a_traced_control_is_cancelled_with_the_one_that_it_came_from() {
    let control = Control::new();
    let traced = control.traced();
    control.cancel();
    assert_eq!(solve(&crowd(), &options().control(traced)).unwrap().status, Status::Timeout);
}

#[test]
fn the_options_that_a_solver_ignores_change_nothing() {
    for solver in [Solver::Ccbs, Solver::Lns, Solver::Pp, Solver::Lacam] {
        let plain = options().solver(solver).memory_limit(2 << 20).iterations(40);
        let changed = solver.ignored_options().iter().fold(plain.clone(), |options, &name| match name {
            "without" => Technique::all().fold(options, Options::without),
            "iterations" => options.iterations(1),
            "suboptimality" => options.suboptimality(3.0),
            "order" => options.order(Order::Random),
            "protect_starts" => options.protect_starts(f64::INFINITY),
            _ => panic!("{name} is not an option"),
        });
        let [plain, changed] = [plain, changed].map(|options| solve(&crowd(), &options).unwrap());
        assert_eq!((plain.paths, plain.lower_bound), (changed.paths, changed.lower_bound), "{solver}");
    }
}
