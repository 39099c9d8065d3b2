//! The master control, the broker and the vehicles, each killed at any moment.

use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use serde_json::json;

use crate::progress::{POOR, STATIONS};
use crate::rig::{Rig, depot, errand, transport};
use crate::vehicle::Model;

fn fleet() -> Rig {
    Rig::new(depot(3), &Model::default())
}

/// Works through six orders on a poor network, with `upset` every few seconds. Returns how many actions have been done.
fn endure(mut rig: Rig, seed: u64, upset: impl Fn(&mut Rig)) -> usize {
    (rig.network, rig.rng) = (POOR, ChaCha8Rng::seed_from_u64(seed));
    for id in 0..6 {
        let [from, to] = [(); 2].map(|()| *STATIONS.choose(&mut rig.rng).unwrap());
        rig.order(transport(&id.to_string(), from, to));
    }
    for _ in 0..15 {
        let seconds = rig.rng.random_range(0.1..10.0);
        rig.run(seconds);
        upset(&mut rig);
    }
    rig.until(|rig| rig.outcomes().len() == 6);
    assert!(rig.outcomes().values().all(|outcome| outcome == "done"), "seed {seed}: {:?}", rig.outcomes());
    (0..3).map(|k| rig.deeds(k).len()).sum()
}

#[test]
fn with_a_journal_the_master_control_loses_no_order_and_repeats_no_action() {
    for seed in 0..2 {
        let upset = |rig: &mut Rig| {
            rig.master = None;
            let seconds = rig.rng.random_range(0.0..5.0);
            rig.run(seconds);
            rig.restart();
        };
        assert_eq!(endure(fleet().with_journal(), seed, upset), 12, "seed {seed}");
    }
}

#[test]
fn the_work_goes_on_when_the_broker_is_back() {
    for seed in 0..2 {
        let upset = |rig: &mut Rig| {
            let now = rig.now;
            rig.master().set_connected(false, now);
            rig.cut_off = vec![0, 1, 2];
            rig.run(4.0);
            rig.cut_off.clear();
            rig.master().set_connected(true, now + 4.0);
        };
        assert_eq!(endure(fleet(), seed, upset), 12, "seed {seed}");
    }
}

#[test]
fn a_vehicle_that_has_forgotten_everything_gets_the_rest_of_its_route() {
    for seed in 0..4 {
        let upset = |rig: &mut Rig| {
            let vehicle = rig.rng.random_range(0..3);
            rig.announce(vehicle, "CONNECTIONBROKEN");
            rig.vehicles[vehicle].restart();
            // No message from before the restart outlasts it.
            rig.cut_off = vec![vehicle];
            rig.run(2.0);
            rig.cut_off.clear();
            rig.announce(vehicle, "ONLINE");
            // It may now be up to half its margin from the node that it is given first.
            rig.checks_progress = false;
        };
        // An action is done again if the vehicle forgets it before any state has told of it.
        assert!((12..=14).contains(&endure(fleet(), seed, upset)), "seed {seed}");
    }
}

#[test]
fn a_reply_that_was_journaled_but_not_read_is_read_after_the_restart() {
    let mut rig = Rig::new(depot(1), &Model::default()).with_journal();
    rig.run(5.0);
    let request = json!({"line": 7, "orders": [errand("A", 0, "dock")]});
    let now = rig.now;
    rig.master().command(request.to_string().as_bytes(), now).unwrap();
    assert!(rig.master().status().robots[0].granted > 0.0);
    rig.restart();
    assert_eq!(rig.ask(request), json!({"line": 7, "accepted": ["A"]}));
    assert_eq!(rig.outcome("A"), "done");
    assert_eq!(rig.vehicles[0].orders[0]["nodes"][1]["nodeId"], "a");
}

#[test]
fn a_result_is_repeated_after_each_restart_until_it_is_delivered() {
    let mut rig = Rig::new(depot(1), &Model::default()).with_journal();
    rig.delivers = false;
    rig.order(errand("A", 0, "a"));
    assert_eq!(rig.outcome("A"), "done");
    rig.delivers = true;
    for _ in 0..3 {
        rig.restart();
        rig.run(1.0);
    }
    assert_eq!(rig.events.iter().filter(|event| **event == json!({"done": ["A"], "result": 1})).count(), 2);
}

#[test]
fn a_pause_outlives_a_restart_and_can_still_be_ended() {
    let mut rig = Rig::new(depot(1), &Model::default()).with_journal();
    rig.order(errand("A", 0, "dock"));
    rig.until(|rig| rig.vehicles[0].is_driving());
    rig.tell(json!({"pause": true}));
    rig.restart();
    rig.run(30.0);
    assert!(rig.vehicles[0].is_paused && rig.outcomes().is_empty());
    rig.tell(json!({"pause": false}));
    assert_eq!(rig.outcome("A"), "done");
}

#[test]
fn without_a_journal_the_orders_of_the_last_run_are_cancelled() {
    let mut rig = Rig::new(depot(2), &Model::default());
    rig.checks_progress = false;
    rig.tell(json!({"orders": [errand("A", 0, "dock"), errand("B", 1, "rack1")]}));
    rig.until(|rig| rig.vehicles[1].odometer > 4.0);
    rig.restart();
    rig.tell(json!({"orders": [errand("C", 0, "charger"), errand("D", 1, "rack3")]}));
    assert_eq!([rig.outcome("C"), rig.outcome("D")], ["done", "done"]);
    assert_eq!((rig.count_of(1, "cancelOrder"), rig.outcomes().len()), (1, 2));
}
