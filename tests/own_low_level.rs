//! A low level that is written against the public trait alone works under every high level.

#[expect(dead_code, reason = "the example's `main`")]
#[path = "../examples/own_low_level.rs"]
mod example;

use anyangle_mapf::low::{Counters, LowLevel, Outcome, Query, Space};
use anyangle_mapf::{
    Agent, Grid, Instance, Objective, Obstacle, Options, Path, Planner, Roadmap, SolveError, Solver, Status,
    solve,
};
use example::Dijkstra;

fn instance() -> Instance {
    let agents = vec![Agent::new([0, 1], [4, 1]), Agent::new([4, 1], [0, 1]).radius(0.3).speed(1.5)];
    let obstacle = Obstacle::new(0.4, Path::new([[2.0, -2.0, 0.0], [2.0, 5.0, 7.0]]));
    Instance::new(Grid::from_rows(&["@...@", ".....", "@...@"]).unwrap(), agents, vec![obstacle]).unwrap()
}

#[test]
fn it_finds_the_optimum_under_ccbs_and_a_plan_under_the_others() {
    let optimum = solve(&instance(), &Options::default()).unwrap().sum_of_costs().unwrap();
    for solver in [Solver::Ccbs, Solver::Pp, Solver::Lns] {
        let options = Options::default().solver(solver).iterations(10);
        let solution = Planner::new().solve_with(&instance(), &options, Dijkstra::default).unwrap();
        let excess = solution.sum_of_costs().unwrap() - optimum;
        assert!(excess > -1e-4 && solution.stats.iterations > 0);
        assert!(solver != Solver::Ccbs || (solution.status == Status::Optimal && excess < 1e-4));
    }
}

/// Drives straight at the goal, whatever is in the way.
struct Reckless;

impl LowLevel for Reckless {
    fn plan(&mut self, query: &Query, _: &mut Counters) -> Outcome {
        let [from, to] = [query.start(), query.goal()].map(|vertex| query.space().position(vertex));
        Outcome::Found(Path::new([[from.x, from.y, 0.0], [to.x, to.y, from.distance(to) / query.speed()]]))
    }

    fn is_exact(&self, _: &Space) -> bool {
        false
    }
}

#[test]
fn the_invalid_plan_of_a_faulty_one_is_withheld() {
    let outcome = Planner::new().solve_with(&instance(), &Options::default().solver(Solver::Pp), || Reckless);
    assert!(matches!(outcome, Err(SolveError::InvalidPlan(_))), "{outcome:?}");
}

#[test]
fn it_serves_chosen_goals_and_the_makespan_as_it_is() {
    let plain = instance();
    let agents = plain.agents().iter().map(|agent| agent.clone().goals([[1, 0], [3, 2]])).collect();
    let instance = Instance::new(plain.map().clone(), agents, plain.obstacles().to_vec()).unwrap();
    let options = Options::default().objective(Objective::Makespan);
    let own = Planner::new().solve_with(&instance, &options, Dijkstra::default).unwrap();
    assert_eq!(own.status, Status::Optimal);
    assert!((own.cost().unwrap() - solve(&instance, &options).unwrap().cost().unwrap()).abs() < 1e-4);
}

#[test]
fn it_is_refused_by_name_for_what_it_cannot_do() {
    let lane = Roadmap::new(vec![[0.0, 0.0].into(), [3.0, 0.0].into()], vec![[0, 1]], false).unwrap();
    let slow = lane.clone().with_speed_limits(vec![Some(0.5)]).unwrap();
    for (map, agent, words) in
        [(lane, Agent::without_goal(0), "no goal"), (slow, Agent::new(0, 1), "speed_limits")]
    {
        let instance = Instance::new(map, vec![agent], Vec::new()).unwrap();
        let error = Planner::new().solve_with(&instance, &Options::default(), Dijkstra::default).unwrap_err();
        assert!(error.to_string().contains(words), "{error}");
    }
}
