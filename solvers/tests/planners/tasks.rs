//! Stops, turns, releases, entering, leaving and margins, under every solver and low level.

use std::f64::consts::{FRAC_PI_2, PI};

use anyangle_mapf_solvers::*;
use rand::seq::IndexedRandom;

use crate::support::*;

const LOWS: [Low; 3] = [Low::Ito, Low::Nto, Low::Aa];

fn on_grid(
    rows: &[&str],
    agents: impl IntoIterator<Item = Agent>,
    obstacles: Vec<Obstacle>,
) -> Result<Instance, InstanceError> {
    Instance::new(Grid::from_rows(rows).unwrap(), agents.into_iter().collect(), obstacles)
}

/// The instance with a random mix of features for each agent and obstacle. Stops are at the ends of agents' trips.
fn with_tasks(instance: &Instance, seed: u64) -> Instance {
    let mut rng = rng(seed);
    let places: Vec<Place> = instance.agents().iter().flat_map(|agent| [agent.start, agent.goal]).collect();
    let obstacles: Vec<Obstacle> = instance
        .obstacles()
        .iter()
        .map(|disc| disc.clone().enters(rng.random_bool(0.5)).leaves(rng.random_bool(0.7)))
        .collect();
    let mut agents = instance.agents().to_vec();
    for slot in &mut agents {
        let mut agent = slot.clone().enters(rng.random_bool(0.4)).leaves(rng.random_bool(0.4));
        agent.release = [0.0, 0.0, 2.5][rng.random_range(0..3)];
        agent.turn_speed = [f64::INFINITY, 0.6, 3.0][rng.random_range(0..3)];
        [agent.start_heading, agent.goal_heading] =
            [(); 2].map(|()| rng.random_bool(0.5).then(|| rng.random_range(-4.0..4.0)));
        for _ in 0..rng.random_range(0..3) {
            agent
                .stops
                .push(Stop::new(*places.choose(&mut rng).unwrap()).wait([0.0, 1.5][rng.random_range(0..2)]));
        }
        if agent.leaves && rng.random_bool(0.5) {
            agent.goal = *places.choose(&mut rng).unwrap();
        }
        if agent.enters && rng.random_bool(0.5) {
            agent.start = *places.choose(&mut rng).unwrap();
        }
        *slot = agent;
    }
    Instance::new(instance.map().clone(), agents, obstacles).unwrap()
}

/// A grid for two seeds in three, and a roadmap for the third.
fn random_instance(seed: u64, agents: usize, obstacles: usize) -> Instance {
    let mut rng = rng(seed);
    let map = if seed % 3 == 2 { random_roadmap(&mut rng, 8) } else { random_grid(&mut rng, 8, 0.08) };
    with_tasks(&populate(&mut rng, map, 8, agents, obstacles, &[(0.5, 1.0), (0.3, 2.0)]), seed)
}

#[test]
fn each_feature_costs_what_it_should() {
    let trip = || Agent::new([0, 0], [4, 0]);
    let cases = [
        (trip().release(2.0), 6.0),
        (trip().release(2.0).enters(true), 6.0),
        (trip().turn_speed(1.0).start_heading(FRAC_PI_2).goal_heading(PI), 4.0 + FRAC_PI_2 + PI),
        (trip().stops([Stop::new([3, 0]).wait(1.5), Stop::new([1, 0])]), 3.0 + 1.5 + 2.0 + 3.0),
        (trip().turn_speed(PI).stops([Stop::new([3, 0]).wait(1.5), Stop::new([1, 0])]), 9.5 + 2.0),
        (trip().stops([Stop::new([0, 0]).wait(1.0), Stop::new([4, 0]).wait(2.0)]).leaves(true), 7.0),
        (Agent::new([1, 0], [1, 0]).release(3.0), 3.0),
        (Agent::new([1, 0], [1, 0]).leaves(true), 0.0),
    ];
    for ((agent, due), low) in cases.iter().flat_map(|case| LOWS.map(|low| (case, low))) {
        let solution =
            solve(&on_grid(&["....."], [agent.clone()], Vec::new()).unwrap(), &options().low(low)).unwrap();
        assert!((cost(&solution) - due).abs() < 1e-9, "{low}: {agent:?} costs {}", cost(&solution));
    }
}

#[test]
fn the_earliest_service_of_a_stop_can_be_a_trap() {
    // The obstacle drives into the dead end and out again. An agent that serves its stop there first cannot get out.
    let visitor = Obstacle::new(0.5, Path::new([[1.0, 0.0, 6.0], [5.0, 0.0, 10.0], [1.0, 0.0, 14.0]]))
        .enters(true)
        .leaves(true);
    let agent = Agent::new([0, 0], [0, 0]).stops([Stop::new([5, 0]).wait(2.0)]);
    let instance = on_grid(&["......"], [agent], vec![visitor]).unwrap();
    for low in LOWS {
        let solution = solve(&instance, &options().low(low)).unwrap();
        assert!((cost(&solution) - 26.0).abs() < 1e-6, "{low}: {solution:?}");
    }
}

#[test]
fn the_exact_low_levels_agree_and_aa_is_no_cheaper() {
    let mut solved = 0;
    for seed in 0..240 {
        let instance = random_instance(seed, 3, 5).truncated(1, 5);
        let moves = if seed % 6 == 0 { Moves::Eight } else { Moves::Any };
        let [ito, nto, aa] = LOWS.map(|low| solve(&instance, &options().low(low).moves(moves)).unwrap());
        assert_eq!(ito.status, nto.status, "seed {seed}");
        assert!(!ito.status.has_plan() || (cost(&ito) - cost(&nto)).abs() < 1e-5, "seed {seed}");
        assert!(
            cost(&aa) >= cost(&ito) - 1e-5 && aa.lower_bound.unwrap_or(f64::INFINITY) <= cost(&ito) + 1e-5,
            "seed {seed}"
        );
        solved += usize::from(ito.status.has_plan());
    }
    assert!(solved > 120, "{solved}");
}

#[test]
fn every_solver_plans_every_mix_and_no_bound_is_above_any_plan() {
    let mut solved = [0; 4];
    for seed in 0..60 {
        let instance = random_instance(seed, 4, seed as usize % 4);
        let limited = |solver| options().solver(solver).memory_limit(2 << 20).iterations(12);
        let pp = solve(&instance, &limited(Solver::Pp)).unwrap();
        // Without a plan, lns runs until a limit.
        let lns =
            if pp.status.has_plan() { solve(&instance, &limited(Solver::Lns)).unwrap() } else { continue };
        let [ccbs, lacam] =
            [Solver::Ccbs, Solver::Lacam].map(|solver| solve(&instance, &limited(solver)).unwrap());
        let solutions = [pp, lns, ccbs, lacam];
        let cheapest = solutions.iter().map(cost).fold(f64::INFINITY, f64::min);
        for (solution, count) in solutions.iter().zip(&mut solved) {
            assert!(
                solution.lower_bound.is_some_and(|bound| bound <= cheapest + 1e-4),
                "seed {seed}: {solution:?}"
            );
            *count += usize::from(solution.status.has_plan());
        }
    }
    assert!(solved.iter().all(|&count| count > 25), "{solved:?}");
}

#[test]
fn lacam_plans_a_crowd_with_tasks() {
    for seed in 0..8 {
        let mut rng = rng(seed);
        let map = random_grid(&mut rng, 14, 0.0);
        let instance =
            with_tasks(&populate(&mut rng, map, 14, 100, 0, &[([0.5, 0.35][seed as usize % 2], 1.0)]), seed);
        assert!(solve(&instance, &options().solver(Solver::Lacam)).unwrap().status.has_plan(), "seed {seed}");
    }
}

#[test]
fn agents_queue_for_a_shared_goal_or_start() {
    let to_one_goal = [[0, 0], [0, 2], [0, 4]].map(|start| Agent::new(start, [6, 2]).leaves(true));
    let from_one_start = [[6, 2]; 3].map(|goal| Agent::new([0, 2], goal).enters(true).leaves(true));
    for agents in [to_one_goal, from_one_start] {
        let solution = solve(&on_grid(&["......."; 5], agents, Vec::new()).unwrap(), &options()).unwrap();
        assert_eq!(solution.status, Status::Optimal);
        assert!((cost(&solution) - 21.0).abs() < 0.2 && cost(&solution) > 21.0 - 1e-4, "{solution:?}");
    }
}

#[test]
fn bad_tasks_are_refused_by_name() {
    let trip = || Agent::new([0, 0], [2, 0]);
    let cases = [
        (vec![trip().stops([Stop::new([1, 1])])], "agents[0].stops[0].at", "on a wall"),
        (vec![trip().stops([Stop::new([1, 0]).wait(-1.0)])], "agents[0].stops[0].wait", "not -1"),
        (vec![trip().turn_speed(0.0)], "agents[0].turn_speed", "above 0"),
        (vec![trip().release(f64::NAN)], "agents[0].release", "finite"),
        (vec![trip().goal_heading(f64::INFINITY)], "agents[0].goal_heading", "finite"),
        (vec![trip().margin(0.1)], "agents[0].start", "margin"),
        (vec![trip(), Agent::new([0, 2], [2, 0])], "agents[1].goal", "`leaves`"),
        (vec![trip(), Agent::new([0, 0], [2, 2])], "agents[1].start", "`enters`"),
    ];
    for (agents, place, words) in cases {
        let error = on_grid(&["...", ".@.", "..."], agents, Vec::new()).unwrap_err();
        assert!(error.place == place && error.cause.contains(words), "{error}");
    }
}

#[test]
fn each_rule_of_a_task_has_its_fault() {
    let trip = || Agent::new([0, 0], [2, 0]);
    let straight: &[[f64; 3]] = &[[0.0, 0.0, 0.0], [2.0, 0.0, 2.0]];
    let halting: &[[f64; 3]] = &[[0.0, 0.0, 0.0], [1.0, 0.0, 1.0], [1.0, 0.0, 2.0], [2.0, 0.0, 3.0]];
    let back_and_forth: &[[f64; 3]] = &[
        [0.0, 0.0, 0.0],
        [2.0, 0.0, 2.0],
        [2.0, 0.0, 3.0],
        [1.0, 0.0, 4.0],
        [1.0, 0.0, 5.0],
        [2.0, 0.0, 6.0],
    ];
    let late: &[[f64; 3]] = &[[0.0, 0.0, 1.0], [2.0, 0.0, 3.0]];
    let stop = |x, wait| Stop::new([x, 0]).wait(wait);
    let cases = [
        (trip().release(1.0), straight, Some(FaultKind::Release)),
        (trip().release(1.0), late, Some(FaultKind::Start)),
        (trip().release(1.0).enters(true), late, None),
        (trip().release(1.1).enters(true), late, Some(FaultKind::Release)),
        (trip().turn_speed(1.0).start_heading(0.1), straight, Some(FaultKind::Turn)),
        (trip().turn_speed(1.0).goal_heading(2.0 * PI), straight, None),
        (trip().stops([stop(1, 0.0)]), straight, Some(FaultKind::Stop)),
        (trip().stops([stop(1, 1.0)]), halting, None),
        (trip().stops([stop(1, 1.1)]), halting, Some(FaultKind::Stop)),
        (trip().stops([stop(2, 0.0), stop(1, 0.0)]), halting, Some(FaultKind::Stop)),
        (trip().turn_speed(PI).stops([stop(2, 0.0), stop(1, 0.0)]), back_and_forth, None),
        (trip().turn_speed(PI).stops([stop(1, 0.5)]), back_and_forth, Some(FaultKind::Stop)),
    ];
    for (agent, waypoints, kind) in cases {
        let instance = on_grid(&["..."], [agent.clone()], Vec::new()).unwrap();
        let faults = validate(&instance, &[Path::new(waypoints.iter().copied())], Moves::Any);
        assert_eq!(
            faults.iter().map(|fault| fault.kind).collect::<Vec<_>>(),
            Vec::from_iter(kind),
            "{agent:?}"
        );
    }
}

#[test]
fn one_agent_may_appear_as_another_vanishes() {
    let agents = [Agent::new([0, 0], [1, 0]).leaves(true), Agent::new([1, 0], [2, 0]).enters(true)];
    let instance = on_grid(&["..."], agents, Vec::new()).unwrap();
    for (entry, faults) in [(1.0, 0), (0.99, 1)] {
        let paths = [
            Path::new([[0.0, 0.0, 0.0], [1.0, 0.0, 1.0]]),
            Path::new([[1.0, 0.0, entry], [2.0, 0.0, entry + 1.0]]),
        ];
        assert_eq!(validate(&instance, &paths, Moves::Any).len(), faults);
    }
}

/// A low level that knows nothing of features.
#[derive(Default)]
struct Classical(low::Ito);

impl low::LowLevel for Classical {
    fn plan(&mut self, query: &low::Query, counters: &mut low::Counters) -> low::Outcome {
        self.0.plan(query, counters)
    }

    fn is_exact(&self, _: &low::Space) -> bool {
        true
    }
}

#[test]
fn a_low_level_is_refused_what_it_does_not_support() {
    let trip = || Agent::new([0, 0], [2, 0]).radius(0.3);
    let solve_for = |agent| {
        Planner::new().solve_with(
            &on_grid(&["..."], [agent], Vec::new()).unwrap(),
            &options(),
            Classical::default,
        )
    };
    assert_eq!(solve_for(trip().margin(0.1)).unwrap().status, Status::Optimal);
    let agents = [
        trip().release(1.0),
        trip().enters(true),
        trip().leaves(true),
        trip().stops([Stop::new([1, 0])]),
        trip().turn_speed(1.0),
    ];
    for (agent, feature) in agents.into_iter().zip(Feature::ALL) {
        let error = solve_for(agent).unwrap_err().to_string();
        assert!(error.contains(&format!("agent 0 has `{feature}`")), "{error}");
    }
}
