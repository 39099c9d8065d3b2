//! For random plans and any schedule of progress, no two robots come too near, and all finish.

use anyangle_mapf::dispatch::{Dispatcher, Error};
use anyangle_mapf::formats::{Input, Problem};
use anyangle_mapf::generate::{self, MapKind, MapOptions, ScenarioOptions, Scenarios};
use anyangle_mapf::{Agent, Instance, Moves, Options, Point, Roadmap, Solver};
use itertools::Itertools;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::fleet::Fleet;
use crate::plans::Plan;

/// Random plans with their seeds and dispatchers.
pub fn random_plans(count: u64) -> Vec<(u64, Plan, Dispatcher)> {
    let with_dispatcher = |seed| {
        let plan = Plan::random(seed);
        match plan.try_dispatcher() {
            Ok(dispatcher) => Some((seed, plan, dispatcher)),
            Err(Error::Plan(message)) if message.contains("never room") => None,
            Err(error) => panic!("seed {seed}: {error}"),
        }
    };
    let plans = (0..count).filter_map(with_dispatcher).collect_vec();
    assert!(plans.len() as u64 > count / 2, "only {} of {count} plans can be dispatched", plans.len());
    plans
}

/// Agents on a random map that are planned with a radius of 0.5, each changed by `change`.
pub fn crowd(seed: u64, agents: usize, change: impl FnMut(Agent) -> Agent) -> Problem {
    let map =
        generate::map(MapKind::Random, &MapOptions::default().width(14).height(14).density(0.1).seed(seed));
    let scenarios = Scenarios::new(map.unwrap(), &ScenarioOptions::default().agents(agents).seed(seed));
    let instance = scenarios.unwrap().get(0).unwrap();
    let agents = instance.agents().iter().map(|agent| agent.clone().radius(0.4).margin(0.1)).map(change);
    Instance::new(instance.map().clone(), agents.collect(), Vec::new()).unwrap().into()
}

/// Robots that turn, and fetch and deliver between a few stations. The bits of `kind` say whether they enter, leave,
/// and have release times. Those that enter or leave share their starts or goals.
pub fn errands(kind: u64, agents: usize) -> Problem {
    let map =
        generate::map(MapKind::Random, &MapOptions::default().width(14).height(14).density(0.1).seed(kind));
    let options = ScenarioOptions::default()
        .agents(agents)
        .radius(0.4)
        .margin(0.1)
        .turn_speed(2.0)
        .headings(true)
        .stops(2)
        .wait(1.5)
        .stations(5)
        .enters(kind & 1 != 0)
        .leaves(kind & 2 != 0)
        .latest_release(if kind & 4 != 0 { 20.0 } else { 0.0 })
        .seed(kind);
    Scenarios::new(map.unwrap(), &options).unwrap().get(0).unwrap().into()
}

/// Solves each problem and drives it to the end. Most must have a plan.
fn drive_solved(cases: impl IntoIterator<Item = (Problem, Options)>) {
    let plans = cases.into_iter().map(|(problem, options)| Plan::solved(problem, &options)).collect_vec();
    assert!(plans.iter().flatten().count() * 2 > plans.len());
    for (plan, seed) in plans.iter().flatten().zip(0..) {
        let mut dispatcher = plan.dispatcher();
        assert!(dispatcher.dependencies() > 0);
        Fleet::new(plan, seed).finish(&mut dispatcher);
    }
}

fn pp() -> Options {
    Options::default().solver(Solver::Pp).threads(1)
}

#[test]
fn random_walks_with_every_kind_of_task() {
    let mut dependencies = 0;
    for (seed, plan, mut dispatcher) in random_plans(400) {
        println!("seed {seed}");
        dependencies += dispatcher.dependencies();
        Fleet::new(&plan, seed).finish(&mut dispatcher);
    }
    assert!(dependencies > 20_000, "{dependencies}");
}

#[test]
fn solved_plans_with_mixed_sizes_speeds_and_margins() {
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    drive_solved((0..12).map(|seed| {
        let problem = crowd(seed, 25, |agent| {
            let margin = rng.random_range(0.005..0.2);
            agent
                .radius(rng.random_range(0.25..0.5) - margin)
                .margin(margin)
                .speed(rng.random_range(0.3..3.0))
        });
        (problem, pp().moves([Moves::Any, Moves::Four, Moves::Eight][seed as usize % 3]))
    }));
}

#[test]
fn solved_plans_with_stops_turns_releases_and_shared_starts_and_goals() {
    let lns = Options::default().solver(Solver::Lns).iterations(10).threads(1);
    drive_solved((0..16).map(|kind| (errands(kind, 12), pp())));
    drive_solved((0..8).map(|kind| (errands(kind, 12), lns.clone().moves(Moves::Four))));
}

/// In these plans agents follow each other closely, and rotate in cycles.
#[test]
fn dense_crowds() {
    let first_plan = Options::default().solver(Solver::Lns).iterations(0).threads(1);
    drive_solved((0..2).map(|seed| (crowd(seed, 110, |agent| agent.radius(0.25)), first_plan.clone())));
}

#[test]
fn roadmaps_far_from_the_origin() {
    drive_solved((0..12).map(|seed| {
        let mut rng = ChaCha8Rng::seed_from_u64(seed);
        let mut jitter = |line: usize| 5e6 + 3.0 * line as f64 + rng.random_range(-0.8..0.8);
        let vertices = (0..36).map(|k| Point::new(jitter(k % 6), jitter(k / 6))).collect_vec();
        let edges = (0..36).array_combinations().filter(|&[a, b]| vertices[a].distance(vertices[b]) < 4.6);
        let roadmap = Roadmap::new(vertices.clone(), edges.collect_vec(), false).unwrap();
        let agents = (0..10_usize).map(|k| Agent::new(k, 35 - 2 * k).radius(0.5).margin(0.05));
        (Instance::new(roadmap, agents.collect(), Vec::new()).unwrap().into(), pp())
    }));
}

#[test]
fn a_map_in_metres() {
    drive_solved([0.001, 0.02, 0.05].map(|margin| {
        let mut input = Input::new("instances/lab.json");
        input.margin = Some(margin);
        (input.read().unwrap(), pp())
    }));
}

/// The robots keep their old allowances through the crash, and drive on while the new dispatcher starts.
#[test]
fn a_dispatcher_that_is_started_again_goes_on_where_the_old_one_was() {
    let mut restarts = 0;
    for (seed, plan, fresh) in random_plans(60) {
        let (mut dispatcher, mut fleet) = (fresh.clone(), Fleet::new(&plan, seed));
        fleet.grant(&dispatcher.allowances());
        let mut round = 0;
        while let Some(reports) = fleet.drive() {
            round += 1;
            let reply = dispatcher.report(reports);
            if round % 5 != 0 {
                fleet.grant(&reply.allowed);
                continue;
            }
            let before = dispatcher.allowances();
            dispatcher = fresh.clone();
            let driven = fleet.robots.iter().enumerate().filter_map(|(k, robot)| Some((k, robot.driven?)));
            // A robot that leaves without moving says 0 only once it has left.
            let driven = driven.filter(|&(k, _)| fleet.robots[k].has_reported).collect_vec();
            let allowed = dispatcher.resume(driven).unwrap();
            assert_eq!(allowed, before, "seed {seed}");
            fleet.grant(&allowed);
            restarts += 1;
        }
        assert!(dispatcher.all_finished());
    }
    assert!(restarts > 200, "{restarts}");
}

#[test]
fn every_waiting_robot_is_traced_to_one_that_may_drive() {
    let mut traced = 0;
    for (seed, plan, mut dispatcher) in random_plans(40) {
        let mut fleet = Fleet::new(&plan, seed);
        fleet.grant(&dispatcher.allowances());
        while let Some(reports) = fleet.drive() {
            fleet.grant(&dispatcher.report(reports).allowed);
            let holdups = dispatcher.holdups();
            assert!(holdups.iter().all(|holdup| fleet.robots[holdup.agent].may_go_on()), "seed {seed}");
            let held = holdups.into_iter().flat_map(|holdup| holdup.holds_up).sorted().collect_vec();
            assert_eq!(held, dispatcher.waiting().into_keys().collect_vec(), "seed {seed}");
            traced += held.len();
        }
    }
    assert!(traced > 1000, "{traced}");
}

#[test]
fn the_number_of_dependencies_does_not_grow_as_the_margin_shrinks() {
    let mut plan = Plan::solved(crowd(1, 25, |agent| agent), &pp()).unwrap();
    let counts = [0.1, 1e-3, 1e-5].map(|margin| {
        // What is kept clear stays the same, so the routes come near each other in the same places.
        plan.problem = crowd(1, 25, |agent| agent.radius(0.45 - margin / 2.0).margin(margin));
        let mut dispatcher = plan.dispatcher();
        Fleet::new(&plan, 0).finish(&mut dispatcher);
        dispatcher.dependencies()
    });
    assert!(counts[0] > 100 && counts.iter().all_equal(), "{counts:?}");
}

#[test]
fn reports_that_are_wrong_within_the_tolerance_are_forgiven_safely() {
    const TOLERANCE: f64 = 0.01;
    for seed in 0..10 {
        let plan =
            Plan::solved(crowd(seed, 12, |agent| agent), &Options::default().solver(Solver::Pp)).unwrap();
        let with =
            |tolerance| Dispatcher::with_tolerance(&plan.problem, &plan.file, tolerance, &Default::default());
        assert!(with(0.021).unwrap_err().to_string().contains("must be from 0 to 0.02"));
        let (mut dispatcher, mut fleet) = (with(TOLERANCE).unwrap(), Fleet::new(&plan, seed));
        let mut rng = ChaCha8Rng::seed_from_u64(seed);
        fleet.grant(&dispatcher.allowances());
        while let Some(reports) = fleet.drive() {
            let wrong = |(agent, driven)| (agent, driven + rng.random_range(-TOLERANCE..TOLERANCE));
            let reply = dispatcher.report(reports.into_iter().map(wrong));
            assert_eq!(reply.refused, []);
            fleet.grant(&reply.allowed);
        }
        assert!(dispatcher.all_finished());
    }
}
