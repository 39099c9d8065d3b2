use anyangle_mapf_solvers::*;

use crate::support::*;

fn crowd(seed: u64, agents: usize) -> Instance {
    let mut rng = rng(seed);
    let map = Grid::from_fn(20, 20, |x, y| x % 5 == 2 && y % 4 != 0).unwrap().into();
    populate(&mut rng, map, 20, agents, 0, &[(0.5, 1.0), (0.4, 1.5)])
}

#[test]
fn each_order_decides_who_gives_way() {
    let instance = on_rows(&["........."; 5], 0.5, &[[[0, 2], [8, 2]], [[2, 0], [2, 4]]]);
    let undelayed = |order| {
        let paths = solve(&instance, &options().solver(Solver::Pp).order(order)).unwrap().paths;
        [paths[0].cost() < 8.001, paths[1].cost() < 4.001]
    };
    assert_eq!(
        [Order::Given, Order::Longest, Order::Shortest].map(undelayed),
        [[true, false], [true, false], [false, true]]
    );
    let shuffled = |seed| {
        solve(&crowd(0, 20), &options().solver(Solver::Pp).order(Order::Random).seed(seed)).unwrap().paths
    };
    assert!(shuffled(1) == shuffled(1) && shuffled(1) != shuffled(2));
}

#[test]
fn protected_starts_are_driven_around() {
    let instance = on_rows(&["......."; 3], 0.5, &[[[0, 1], [6, 1]], [[3, 1], [3, 0]]]);
    let first = |time| {
        solve(&instance, &options().solver(Solver::Pp).order(Order::Given).protect_starts(time))
            .unwrap()
            .paths[0]
            .cost()
    };
    assert!(first(0.0) < 6.001 && first(f64::INFINITY) > 6.3);
}

#[test]
fn an_agent_that_is_shut_out_goes_ahead() {
    // The first agent parks in the only door, or is in the other's single lane.
    let door = on_rows(&["...@...", ".......", "...@..."], 0.5, &[[[2, 1], [3, 1]], [[0, 0], [6, 0]]]);
    let lane = on_rows(&[".......", "@@@.@@@"], 0.5, &[[[0, 0], [6, 0]], [[6, 0], [0, 0]]]);
    for (instance, low) in [(&door, Low::Aa), (&door, Low::Ito), (&lane, Low::Aa)] {
        let solution = solve(instance, &options().solver(Solver::Pp).order(Order::Given).low(low)).unwrap();
        assert_eq!(solution.status, Status::Feasible, "{solution:?}");
    }
}

#[test]
fn an_agent_whose_goal_is_in_a_doorway_goes_last() {
    // The first agent's trip is the shorter, and it would send the second round by the far door.
    let rows: Vec<&str> = (0..12).map(|y| if y % 11 == 0 { "..........." } else { ".....@....." }).collect();
    let instance = on_rows(&rows, 0.5, &[[[6, 1], [5, 0]], [[2, 0], [8, 0]]]);
    let passer =
        |order| solve(&instance, &options().solver(Solver::Pp).order(order)).unwrap().paths[1].cost();
    assert!(passer(Order::Shortest) < 7.0 && passer(Order::Given) > 20.0);
}

#[test]
fn pp_gives_up_by_name_where_lns_pushes_through() {
    for (seed, discs) in [(1, &[(0.5, 1.0)][..]), (2, &[(0.5, 1.0), (0.3, 2.5), (0.45, 0.4)])] {
        let map = Grid::from_fn(9, 9, |x, y| x % 3 == 1 && y % 3 == 1).unwrap().into();
        let instance = populate(&mut rng(seed), map, 9, 48, 0, discs);
        let pp = solve(&instance, &options().solver(Solver::Pp)).unwrap();
        assert!(pp.status == Status::Failed && pp.reason.unwrap().contains("no path was found for agent"));
        let [one, three] = [1, 3].map(|threads| {
            solve(&instance, &options().solver(Solver::Lns).iterations(20).threads(threads)).unwrap()
        });
        assert_eq!(one.status, Status::Feasible);
        assert_eq!(one.paths, three.paths);
    }
}

#[test]
fn lns_improves_on_its_first_plan_whatever_the_threads() {
    let instance = crowd(1, 50);
    let lns = |iterations, threads| {
        solve(&instance, &options().solver(Solver::Lns).iterations(iterations).threads(threads)).unwrap()
    };
    let (first, later) = (lns(0, 1), lns(250, 1));
    let gap = |solution: &Solution| cost(solution) - later.lower_bound.unwrap();
    assert!(gap(&later) > 0.0 && gap(&later) < 0.8 * gap(&first), "{} from {}", gap(&later), gap(&first));
    assert_eq!(
        (later.stats.nodes, later.reason.as_deref()),
        (250, Some("the limit of 250 iterations was reached"))
    );
    assert_eq!(later.paths, lns(250, 3).paths);
}

#[test]
fn lns_stops_at_its_bound() {
    let apart =
        on_rows(&["......", "..@@..", "......", "......"], 0.5, &[[[0, 1], [5, 1]], [[0, 3], [5, 3]]]);
    assert_eq!(solve(&apart, &options().solver(Solver::Lns).low(Low::Ito)).unwrap().status, Status::Optimal);
    let solution = solve(&crowd(2, 30), &options().solver(Solver::Lns).suboptimality(1.3)).unwrap();
    assert!(solution.reason.is_none() && cost(&solution) <= 1.3 * solution.lower_bound.unwrap() + 1e-4);
}
