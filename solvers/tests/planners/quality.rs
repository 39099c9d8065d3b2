//! How good the plans are where there is no proof.

use anyangle_mapf_solvers::*;

use crate::support::*;

/// Robots with their homes in the middle of the floor, where they wait long between trips to either side.
fn rounds(robots: i64) -> Instance {
    let mut rng = rng(1);
    let robot = |k: i64| {
        let home = [5 + 2 * (k % 6), 1 + 2 * (k / 6)];
        let trip = |_| {
            let sides = [0, 20].map(|x| Stop::new([x, rng.random_range(0..15)]).wait(2.0));
            [Stop::new(home).wait(rng.random_range(100.0..400.0)), sides[0], sides[1]]
        };
        Agent::new(home, home).radius(0.4).stops((0..3).flat_map(trip))
    };
    Instance::new(Grid::from_fn(21, 15, |_, _| false).unwrap(), (0..robots).map(robot).collect(), Vec::new())
        .unwrap()
}

#[test]
fn long_waits_between_trips_cost_the_others_little() {
    // With more than 32 agents the searches are weighted.
    for robots in [12, 36] {
        let solution = solve(&rounds(robots), &options().solver(Solver::Pp)).unwrap();
        let ratio = cost(&solution) / solution.lower_bound.unwrap();
        assert!(ratio < 1.05, "{robots} robots cost {ratio} times their bound");
    }
}

#[test]
fn at_a_limit_the_plan_of_ccbs_is_close_to_its_bound_and_beats_lns() {
    let mut rng = rng(2);
    let map = random_grid(&mut rng, 16, 0.0);
    let instance = populate(&mut rng, map, 16, 44, 0, &[(0.35, 1.0)]);
    let [ccbs, lns] = [Solver::Ccbs, Solver::Lns].map(|solver| {
        solve(&instance, &options().solver(solver).control(Control::with_poll_limit(150_000))).unwrap()
    });
    assert_eq!(ccbs.status, Status::Feasible);
    assert!(cost(&ccbs) < cost(&lns), "{} against {}", cost(&ccbs), cost(&lns));
    assert!(cost(&ccbs) < 1.01 * ccbs.lower_bound.unwrap(), "{} over {:?}", cost(&ccbs), ccbs.lower_bound);
}
