//! Small plans whose allowances can be worked out by hand.

use std::collections::BTreeMap;

use anyangle_mapf::dispatch::{Cause, Dispatcher, Error, PlanRefusal};
use anyangle_mapf::{Control, Stop};

use crate::fleet::Fleet;
use crate::plans::{Plan, along, visitor};

#[track_caller]
fn report(dispatcher: &mut Dispatcher, agent: usize, driven: f64) -> Vec<(usize, f64)> {
    let reply = dispatcher.report([(agent, driven)]);
    assert_eq!(reply.refused, []);
    reply.allowed.into_iter().collect()
}

fn allowances(dispatcher: &Dispatcher) -> Vec<(usize, f64)> {
    dispatcher.allowances().into_iter().collect()
}

#[test]
fn the_second_at_a_crossing_creeps_up_as_the_first_drives_away() {
    let mut dispatcher = Plan::crossing().dispatcher();
    assert_eq!(allowances(&dispatcher), [(0, 6.0), (1, 2.1)]);
    assert_eq!(report(&mut dispatcher, 0, 3.0), []);
    // The sides 0.54 and 0.72 have the hypotenuse 0.9.
    assert_eq!(report(&mut dispatcher, 0, 3.54), [(1, 2.28)]);
    assert_eq!(report(&mut dispatcher, 0, 3.9), [(1, 6.0)]);
}

#[test]
fn who_goes_first_can_differ_before_and_after_a_wait_on_one_straight_line() {
    let east = along(&[[0.0, 3.0, 0.0], [3.0, 3.0, 3.0], [3.0, 3.0, 20.0], [6.0, 3.0, 23.0]]);
    let around = [[1.0, 0.0, 0.0], [1.0, 0.0, 1.0], [1.0, 5.0, 6.0], [5.0, 5.0, 10.0], [5.0, 0.0, 15.0]];
    let mut dispatcher = Plan::by_hand([east, along(&around)]).dispatcher();
    assert_eq!(allowances(&dispatcher), [(0, 4.1), (1, 2.1)]);
    assert_eq!(report(&mut dispatcher, 0, 2.0), [(1, 14.0)]);
    assert_eq!(report(&mut dispatcher, 1, 12.0), [(0, 6.0)]);
}

#[test]
fn robots_in_lanes_that_are_just_far_enough_apart_do_not_wait() {
    let lanes = [[[0.0, 1.0, 0.0], [6.0, 1.0, 6.0]], [[6.0, 2.0, 0.0], [0.0, 2.0, 6.0]]];
    assert_eq!(Plan::by_hand(lanes.map(|lane| along(&lane))).dispatcher().dependencies(), 0);
}

#[test]
fn four_robots_rotate_in_a_square() {
    let corners = [[1.0, 1.0], [2.0, 1.0], [2.0, 2.0], [1.0, 2.0], [1.0, 1.0]];
    let plan = Plan::by_hand(corners.array_windows().map(|&[[x, y], [u, v]]| {
        let (agent, path) = along(&[[x, y, 0.0], [u, v, 1.0]]);
        (agent.radius(0.125_f64.sqrt() - 1e-3).margin(1e-3), path)
    }));
    Fleet::new(&plan, 0).finish(&mut plan.dispatcher());
}

#[test]
fn one_enters_only_when_the_other_has_left_the_same_place() {
    let first = visitor(&[[0.0, 0.0, 0.0], [2.0, 0.0, 2.0]]);
    let second = visitor(&[[2.0, 0.0, 2.0 - 9e-7], [0.0, 0.0, 4.0 - 9e-7]]);
    let mut dispatcher = Plan::by_hand([second, first]).dispatcher();
    assert_eq!(allowances(&dispatcher), [(1, 2.0)]);
    assert_eq!(dispatcher.waiting(), BTreeMap::from([(0, 1)]));
    assert!(dispatcher.report([(0, 0.0)]).refused[0].to_string().contains("may not enter yet"));
    assert_eq!(report(&mut dispatcher, 1, 2.0 - 2e-6), []);
    assert_eq!(report(&mut dispatcher, 1, 2.0 - 5e-7), [(0, 2.0)]);
}

#[test]
fn a_robot_that_leaves_without_moving_is_there_until_it_reports() {
    let (idler, path) = along(&[[3.0, 3.0, 0.0], [3.0, 3.0, 1.0]]);
    let idler = idler.leaves(true).stops([Stop::new([3, 3]).wait(1.0)]);
    let mut dispatcher =
        Plan::by_hand([(idler, path), along(&[[0.0, 3.0, 0.0], [6.0, 3.0, 6.0]])]).dispatcher();
    assert_eq!(allowances(&dispatcher), [(0, 0.0), (1, 2.1)]);
    assert_eq!(report(&mut dispatcher, 0, 0.0), [(1, 6.0)]);
}

#[test]
fn visits_of_an_instant_take_turns_and_wait_for_a_free_place() {
    let instant = || visitor(&[[3.0, 3.0, 3.0]]);
    let plan = Plan::by_hand([instant(), instant(), along(&[[0.0, 3.0, 0.0], [6.0, 3.0, 6.0]])]);
    let mut dispatcher = plan.dispatcher();
    assert_eq!(allowances(&dispatcher), [(2, 6.0)]);
    assert_eq!(report(&mut dispatcher, 2, 4.0), [(0, 0.0)]);
    assert_eq!(report(&mut dispatcher, 0, 0.0), [(1, 0.0)]);

    // Where the other stays for ever, the visit goes first.
    let plan = Plan::by_hand([instant(), along(&[[0.0, 3.0, 0.0], [3.0, 3.0, 3.0]])]);
    assert_eq!(allowances(&plan.dispatcher()), [(0, 0.0), (1, 2.1)]);
}

#[test]
fn valid_plans_that_no_robots_could_follow_are_refused() {
    let parked = || along(&[[3.0, 3.0, 0.0]]);
    let refusal = |other| Plan::by_hand([parked(), other]).try_dispatcher().unwrap_err().to_string();
    assert!(
        refusal(visitor(&[[3.0, 3.0, 1.0]]))
            .starts_with("agent 1 is on the map for only an instant, at (3, 3)")
    );
    assert!(
        refusal((parked().0.leaves(true), parked().1))
            .contains("too near each other from the outset, at (3, 3)")
    );
}

#[test]
fn every_agent_needs_a_margin() {
    for (margin, words) in [(0.0, "has no margin"), (1e-7, "has a margin below 1.0e-5")] {
        let (agent, path) = along(&[[0.0, 0.0, 0.0]]);
        let plan = Plan::by_hand([along(&[[3.0, 3.0, 0.0]]), (agent.name("bare").margin(margin), path)]);
        let Err(Error::Margin(message)) = plan.try_dispatcher() else { panic!("{margin} is accepted") };
        assert!(message.starts_with(&format!("agent 1 (\"bare\") {words}")), "{message}");
    }
}

#[test]
fn positions_that_break_the_order_are_not_resumed() {
    let mut dispatcher = Plan::crossing().dispatcher();
    let refused = dispatcher.resume([(0, 1.0), (1, 5.0)]).unwrap_err();
    let message = r#"agent 1 ("tug") reports 5.0, which is past its allowance of 2.1: agent 0 ("cart") has to pass first"#;
    assert_eq!(refused[0].to_string(), message);
    for distance in [f64::NAN, f64::INFINITY, -1.0, 6.1] {
        assert_eq!(dispatcher.resume([(0, distance)]).unwrap_err()[0].agent, 0);
    }
    assert_eq!((dispatcher.driven(0), dispatcher.allowed(1)), (Some(0.0), Some(2.1)));
    assert_eq!(dispatcher.resume([(0, 4.0), (1, 5.0)]).unwrap(), BTreeMap::from([(0, 6.0), (1, 6.0)]));
}

#[test]
fn the_tolerance_does_not_add_up_over_many_reports_or_resumptions() {
    let mut dispatcher = Plan::crossing().dispatcher();
    for _ in 0..3 {
        assert_eq!(report(&mut dispatcher, 1, 2.1 + 9e-7), []);
        assert_eq!(dispatcher.resume([(1, 2.1 + 9e-7)]).unwrap()[&1], 2.1);
        assert_eq!(dispatcher.driven(1), Some(2.1));
    }
}

#[test]
fn a_queue_is_traced_to_its_head_also_if_the_robots_brake_early() {
    let train = [2.0, 1.0, 0.0].map(|x| along(&[[x, 0.0, 0.0], [x + 4.0, 0.0, 4.0]]));
    let mut dispatcher = Plan::by_hand(train).dispatcher();
    assert_eq!(dispatcher.holdups(), []);
    report(&mut dispatcher, 1, 0.09);
    report(&mut dispatcher, 2, 0.18);
    assert_eq!(dispatcher.waiting(), BTreeMap::from([(1, 0), (2, 1)]));
    let holdups = dispatcher.holdups();
    assert_eq!((holdups.len(), holdups[0].agent, &holdups[0].holds_up[..]), (1, 0, &[1, 2][..]));
}

#[test]
fn building_can_be_cancelled() {
    let (plan, control) = (Plan::crossing(), Control::new());
    control.cancel();
    assert_eq!(Dispatcher::with_control(&plan.problem, &plan.file, &control).unwrap_err(), Error::Cancelled);
}

#[test]
fn a_refused_entry_gives_its_robots_and_distances_as_data() {
    let refused = Plan::crossing().dispatcher().report([(0, -1.0), (1, 3.0)]).refused;
    assert_eq!((refused[0].distance, &refused[0].cause), (-1.0, &Cause::Backwards { driven: 0.0 }));
    let Cause::PastAllowance { allowed, leader: Some(leader) } = &refused[1].cause else {
        panic!("{refused:?}")
    };
    assert_eq!((*allowed, leader.agent, leader.name.as_deref()), (Some(2.1), 0, Some("cart")));
}

#[test]
fn paths_alone_make_a_dispatcher_or_a_refusal_with_data() {
    let build =
        |plan: Plan| Dispatcher::from_paths(&plan.problem, &plan.file.solution.paths, &Control::new());
    assert_eq!(allowances(&build(Plan::crossing()).unwrap()), [(0, 6.0), (1, 2.1)]);

    let parked = || along(&[[3.0, 3.0, 0.0]]);
    let refusal = |other| build(Plan::by_hand([parked(), other])).unwrap_err();
    let through = along(&[[0.0, 3.0, 0.0], [6.0, 3.0, 6.0]]);
    assert!(matches!(refusal(through.clone()), PlanRefusal::Invalid { faults } if faults.len() == 1));
    let bare = refusal((through.0.margin(0.0), through.1));
    assert!(matches!(bare, PlanRefusal::NoMargin { robot, margin: 0.0, others: 0, .. } if robot.agent == 1));
    let overlap = refusal((parked().0.leaves(true), parked().1));
    let PlanRefusal::OverlapAtStart { follower, leader, at } = overlap else { panic!("{overlap:?}") };
    assert_eq!((follower.agent, leader.agent, at.point), (0, 1, [3.0, 3.0].into()));
}
