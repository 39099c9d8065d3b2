//! Simulated runs: their figures, and the motion that they record.

use anyangle_mapf::dispatch::{Breakdown, Error, SimulationOptions, Simulator};
use anyangle_mapf::formats::Problem;
use anyangle_mapf::{Control, Options, Path, Solver, Stop};
use itertools::Itertools;

use crate::plans::{Plan, along};
use crate::properties::{crowd, errands, random_plans};

fn simulator(plan: &Plan, options: &SimulationOptions) -> Simulator {
    Simulator::new(&plan.dispatcher(), options).unwrap()
}

fn calm() -> SimulationOptions {
    SimulationOptions::default().stall_rate(0.0)
}

#[test]
fn punctual_robots_finish_within_three_percent_of_the_plan() {
    let crowds = (0..4).map(|seed| crowd(seed, 25, |agent| agent));
    for problem in crowds.chain((0..8).map(|kind| errands(kind, 12))) {
        let plan = Plan::solved(problem, &Options::default().solver(Solver::Pp)).unwrap();
        let simulation = simulator(&plan, &SimulationOptions::default().runs(1)).run_all(|| ()).unwrap();
        let ratio = simulation.punctual.sum_of_costs / simulation.planned_sum_of_costs;
        assert!((0.9..1.03).contains(&ratio), "{ratio}");
        assert!(simulation.runs[0].sum_of_costs > simulation.punctual.sum_of_costs);
    }
}

#[test]
fn a_robot_awaits_its_release_serves_its_stops_and_turns() {
    let (agent, path) = along(&[
        [0.0, 0.0, 0.0],
        [0.0, 0.0, 1e7],
        [2.0, 0.0, 1e7 + 2.0],
        [2.0, 0.0, 1e7 + 50.0],
        [2.0, 3.0, 1e7 + 53.0],
    ]);
    let agent = agent.release(1e7).turn_speed(std::f64::consts::PI).stops([Stop::new([2, 0]).wait(4.0)]);
    let run = simulator(&Plan::by_hand([(agent, path)]), &calm()).run(0).unwrap();
    let times = run.paths[0].waypoints().iter().map(|at| ((at.t - 1e7) * 1e4).round() / 1e4).collect_vec();
    assert_eq!(times, [-1e7, 0.0, 2.0, 6.5, 9.5]);
    assert_eq!(run.outcome.clearance, None);
}

#[test]
fn a_robot_keeps_speed_limits_and_awaits_the_release_of_a_stop() {
    let problem = Problem::from_json(
        r#"{"map": {"vertices": [[0, 0], [2, 0], [5, 0]], "edges": [[0, 1], [1, 2]],
                    "speed_limits": [null, 0.5], "edge_ids": ["a", "b"]},
            "agents": [{"start": 0, "goal": 2, "margin": 0.1, "stops": [{"at": 1, "wait": 1, "release": 10}]}]}"#,
    );
    let plan = Plan::solved(problem.unwrap(), &Options::default()).unwrap();
    let dispatcher = plan.dispatcher();
    let stop = &dispatcher.routes()[0].corners()[1];
    assert_eq!(
        (stop.wait, stop.held_until, stop.speed_limit, stop.edge_id.as_deref()),
        (1.0, 11.0, Some(0.5), Some("b"))
    );
    let run = simulator(&plan, &calm()).run(0).unwrap();
    let times = run.paths[0].waypoints().iter().map(|at| (at.t * 1e4).round() / 1e4).collect_vec();
    assert_eq!(times, [0.0, 2.0, 11.0, 17.0]);
}

#[test]
fn a_breakdown_delays_its_robot_and_those_behind_it() {
    let costs = |agent| {
        let options = calm().breakdowns(vec![Breakdown::new(agent, 1.0, 1e6)]);
        simulator(&Plan::crossing(), &options)
            .run(0)
            .unwrap()
            .paths
            .iter()
            .map(|path| path.cost().round())
            .collect_vec()
    };
    assert_eq!(costs(0), [1e6 + 6.0, 1e6 + 7.0]);
    assert_eq!(costs(1), [6.0, 1e6 + 6.0]);
}

#[test]
fn stalls_come_at_their_rate_and_depend_on_the_seed_but_not_on_the_threads() {
    let plan = Plan::by_hand([along(&[[0.0, 0.0, 0.0], [6.0, 0.0, 6.0]])]);
    let options =
        SimulationOptions::default().runs(400).stall_rate(0.5).shortest_stall(1.0).longest_stall(3.0);
    let run_all = |options: SimulationOptions| simulator(&plan, &options).run_all(|| ()).unwrap();
    let simulation = run_all(options.clone().threads(1));
    let stalls = simulation.runs.iter().map(|run| run.stalls).sum::<usize>() as f64;
    let delay: f64 = simulation.runs.iter().map(|run| run.makespan - 6.0).sum();
    assert!((stalls / 400.0 - 3.0).abs() < 0.3 && (delay / stalls - 2.0).abs() < 0.1, "{stalls} {delay}");
    assert_eq!(simulation, run_all(options.clone().threads(3)));
    assert_ne!(simulation, run_all(options.seed(1)));
}

#[test]
fn recorded_runs_keep_the_speeds_and_have_the_clearance_that_is_reported() {
    for (seed, plan, dispatcher) in random_plans(40) {
        let options = SimulationOptions::default().seed(seed).stall_rate(0.3).period(0.25);
        let run = Simulator::new(&dispatcher, &options).unwrap().run(0).unwrap();
        let agents = plan.problem.instance.agents();
        for ((agent, path), planned) in agents.iter().zip(&run.paths).zip(&plan.file.solution.paths) {
            assert!((path.length() - planned.length()).abs() < 1e-9, "seed {seed}");
            for (from, to) in path.waypoints().iter().tuple_windows() {
                let distance = from.point().distance(to.point());
                assert!(
                    distance == 0.0 || (distance - agent.speed * (to.t - from.t)).abs() < 1e-9,
                    "seed {seed}"
                );
            }
        }
        let gap = |[a, b]: [usize; 2], time| {
            let at = |path: &Path| path.position(time).unwrap();
            at(&run.paths[a]).distance(at(&run.paths[b])) - agents[a].radius - agents[b].radius
        };
        let least = run.outcome.clearance.unwrap();
        assert!((gap(least.agents, least.time) - least.distance).abs() < 1e-9, "seed {seed}");
        for time in (0..500).map(|step| run.outcome.makespan * f64::from(step) / 499.0) {
            let is_present = |&k: &usize| {
                run.paths[k].waypoints()[0].t < time && (!agents[k].leaves || time < run.paths[k].cost())
            };
            for [a, b] in (0..agents.len()).filter(is_present).array_combinations() {
                let promised = (agents[a].margin + agents[b].margin) / 2.0 - 1e-6;
                assert!(gap([a, b], time) >= promised.max(least.distance - 1e-9), "seed {seed}");
            }
        }
    }
}

#[test]
fn a_simulation_can_be_cancelled() {
    let control = Control::new();
    let simulator = simulator(&Plan::crossing(), &calm().runs(1_000_000).control(control.clone()));
    assert_eq!(simulator.run_all(|| control.cancel()), Err(Error::Cancelled));
}
