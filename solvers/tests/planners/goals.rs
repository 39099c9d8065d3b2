//! Goals that the solver chooses, the makespan, and speed limits.

use anyangle_mapf_solvers::*;

use crate::support::*;

const SOLVERS: [Solver; 4] = [Solver::Ccbs, Solver::Pp, Solver::Lns, Solver::Lacam];

fn on(rows: &[&str], agents: Vec<Agent>) -> Instance {
    Instance::new(Grid::from_rows(rows).unwrap(), agents, Vec::new()).unwrap()
}

fn permutations(count: usize) -> Vec<Vec<usize>> {
    let Some(last) = count.checked_sub(1) else { return vec![Vec::new()] };
    let insertions = |rest: Vec<usize>| (0..count).map(move |k| [&rest[..k], &[last], &rest[k..]].concat());
    permutations(last).into_iter().flat_map(insertions).collect()
}

#[test]
fn the_optimum_is_that_of_the_best_assignment() {
    for (seed, objective) in (0..24).zip([Objective::SumOfCosts, Objective::Makespan].into_iter().cycle()) {
        let rng = &mut rng(seed);
        let map = random_grid(rng, 6, 0.05);
        let fixed = populate(rng, map, 6, 3, 0, &[(0.3, 1.0), (0.4, 1.5)]);
        let goals: Vec<_> = fixed.agents().iter().map(|agent| agent.goal).collect();
        let optimum = |agents: Vec<Agent>| {
            let instance = Instance::new(fixed.map().clone(), agents, Vec::new()).unwrap();
            let solution = solve(&instance, &options().objective(objective).moves(Moves::Eight)).unwrap();
            assert!(matches!(solution.status, Status::Optimal | Status::Infeasible), "seed {seed}");
            solution.cost().unwrap_or(f64::INFINITY)
        };
        let assigned = |order: Vec<usize>| {
            let mut agents = fixed.agents().to_vec();
            agents.iter_mut().zip(order).for_each(|(agent, k)| agent.goal = goals[k]);
            optimum(agents)
        };
        let best = permutations(goals.len()).into_iter().map(assigned).fold(f64::INFINITY, f64::min);
        let chosen = optimum(fixed.agents().iter().map(|agent| agent.clone().goals(goals.clone())).collect());
        assert!(chosen == best || (chosen - best).abs() < 2e-4, "seed {seed}: {chosen} for {best}");
    }
}

#[test]
fn an_agent_without_a_goal_moves_only_to_make_way() {
    let agents = vec![Agent::new([0, 0], [4, 0]), Agent::without_goal([2, 0]), Agent::without_goal([6, 0])];
    let instance = on(&[".......", "@@.@@@@"], agents);
    for solver in SOLVERS {
        let paths = solve(&instance, &options().solver(solver).iterations(20)).unwrap().paths;
        assert_eq!(paths[1].position(f64::INFINITY), Some(Point::new(2.0, 1.0)), "{solver}");
        assert_eq!(paths[2].cost(), 0.0, "{solver}");
    }
}

#[test]
fn with_too_few_goals_the_nearest_agent_goes() {
    let agents = [0, 5, 9].map(|x| Agent::without_goal([x, 0]).goals([[6, 0]]));
    for solver in SOLVERS {
        let solution = solve(&on(&[".........."], agents.to_vec()), &options().solver(solver)).unwrap();
        assert_eq!(solution.paths.iter().map(Path::cost).collect::<Vec<_>>(), [0.0, 1.0, 0.0], "{solver}");
    }
}

#[test]
fn the_makespan_has_another_optimum_than_the_sum() {
    // One agent stands on a goal. If it stays there, the other has a trip that is longer than any that they could share.
    let agents = [[0, 0], [4, 3]].map(|start| Agent::without_goal(start).goals([[4, 3], [0, 6]]).radius(0.3));
    let instance = on(&["....."; 7], agents.to_vec());
    for (objective, figures) in [(Objective::SumOfCosts, [6.0, 6.0]), (Objective::Makespan, [10.0, 5.0])] {
        let solution = solve(&instance, &options().objective(objective)).unwrap();
        assert_eq!(solution.status, Status::Optimal);
        assert_eq!([solution.sum_of_costs(), solution.makespan()], figures.map(Some));
        assert!((solution.lower_bound.unwrap() - solution.cost().unwrap()).abs() <= 1e-4);
    }
}

#[test]
fn a_slow_edge_is_driven_at_its_limit_or_avoided() {
    let vertices = [[0.0, 0.0], [6.0, 0.0], [3.0, 4.0]].map(Point::from).to_vec();
    let roadmap = Roadmap::new(vertices, vec![[0, 1], [0, 2], [2, 1]], false).unwrap();
    for (limit, arrival) in [(2.0, 6.0), (0.75, 8.0), (0.5, 10.0)] {
        let map = roadmap.clone().with_speed_limits(vec![Some(limit), None, None]).unwrap();
        let instance = Instance::new(map, vec![Agent::new(1, 0)], Vec::new()).unwrap();
        for low in [Low::Ito, Low::Nto, Low::Aa] {
            assert_eq!(cost(&solve(&instance, &options().low(low)).unwrap()), arrival, "{low}");
        }
    }
}

#[test]
fn an_agent_turns_while_it_awaits_the_release_of_a_stop() {
    let stop = Stop::new([2, 0]).wait(1.0).release(10.0);
    let instance = on(&["..."], vec![Agent::new([0, 0], [0, 0]).turn_speed(1.0).stops([stop])]);
    for low in [Low::Ito, Low::Nto, Low::Aa] {
        assert_eq!(cost(&solve(&instance, &options().low(low)).unwrap()), 13.0, "{low}");
    }
}
