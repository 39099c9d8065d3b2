//! States that are late, lost, repeated or ahead of the vehicle. The rig's referee checks at each tick that the fleet
//! manager has no vehicle further than it is.

use anyangle_mapf::site::Problem;
use rand::SeedableRng;
use rand::seq::IndexedRandom;
use rand_chacha::ChaCha8Rng;
use serde_json::{Value, json};

use crate::rig::{Network, Rig, depot, errand, lab, transport};
use crate::vehicle::{Model, list};

pub const STATIONS: [&str; 5] = ["rack1", "rack2", "rack3", "dock", "charger"];

pub const POOR: Network = Network { loss: 0.25, repeats: 0.2, delay: 0.8 };

/// Gives a fleet on a poor network six random orders, and checks that each is done exactly once.
fn work_a_shift(problem: Problem, model: &Model, places: &[Value], seed: u64) {
    let mut rig = Rig::new(problem, model);
    (rig.network, rig.rng) = (POOR, ChaCha8Rng::seed_from_u64(seed));
    for id in 0..6 {
        let [from, to] = [(); 2].map(|()| places.choose(&mut rig.rng).unwrap().clone());
        rig.order(transport(&id.to_string(), from, to));
    }
    rig.until(|rig| rig.outcomes().len() == 6);
    assert!(rig.outcomes().values().all(|outcome| outcome == "done"), "seed {seed}: {:?}", rig.outcomes());
    assert_eq!((0..3).map(|k| rig.deeds(k).len()).sum::<usize>(), 12, "seed {seed}");
    let is_alarm = |event: &&Value| event["condition"] == "off_route" || event["condition"] == "rejected";
    assert_eq!(rig.events.iter().find(is_alarm), None, "seed {seed}");
}

#[test]
fn a_poor_network_frees_no_space_early_on_a_route_graph() {
    for seed in 0..12 {
        let model = Model {
            gives_position: seed % 2 == 0,
            counts_early: 0.15 * (seed % 3) as f64 / 2.0,
            ..Model::default()
        };
        work_a_shift(depot(3), &model, &STATIONS.map(Value::from), seed);
    }
}

#[test]
fn a_poor_network_frees_no_space_early_on_a_ros_map() {
    let places = [[-1.1, 0.1], [6.9, 3.9], [6.9, 0.1], [-1.1, 3.9], [4.1, -0.1]].map(|place| json!(place));
    for seed in 0..4 {
        work_a_shift(
            lab(),
            &Model { counts_early: 0.05 * (seed % 2) as f64, ..Model::default() },
            &places,
            seed,
        );
    }
}

#[test]
fn the_position_counts_if_a_vehicle_counts_nodes_from_further_than_it_may() {
    work_a_shift(depot(3), &Model { counts_early: 1.0, ..Model::default() }, &STATIONS.map(Value::from), 0);
}

#[test]
fn a_counted_node_is_not_taken_as_reached_while_the_vehicle_is_still_driving() {
    let mut rig = Rig::new(
        depot(1),
        &Model { gives_position: false, counts_early: 0.15, speed: 0.2, ..Model::default() },
    );
    rig.order(errand("A", 0, "a"));
    rig.until(|rig| rig.vehicles[0].last_node.0 == "a");
    rig.vehicles[0].is_stalled = true;
    rig.run(5.0);
    assert!((rig.master().status().robots[0].driven - 2.85).abs() < 1e-9 && rig.outcomes().is_empty());
    rig.vehicles[0].is_stalled = false;
    assert_eq!(rig.outcome("A"), "done");
}

#[test]
fn the_last_node_of_the_order_before_is_no_progress_even_if_both_its_ids_fit() {
    let mut rig = Rig::new(depot(1), &Model { gives_position: false, ..Model::default() });
    rig.run(5.0);
    rig.vehicles[0].is_stalled = true;
    rig.order(errand("A", 0, "dock"));
    rig.until(|rig| !rig.vehicles[0].orders.is_empty());
    let next = &list(&rig.vehicles[0].orders[0]["nodes"])[1];
    assert_eq!((&next["nodeId"], &next["sequenceId"]), (&json!("a"), &json!(2)));
    rig.vehicles[0].last_node = ("a".to_owned(), 2);
    rig.vehicles[0].speak_up();
    rig.run(3.0);
    assert_eq!(rig.master().status().robots[0].driven, 0.0);
}

#[test]
fn an_order_is_sent_again_unchanged_until_a_state_confirms_it() {
    let mut rig = Rig::new(depot(1), &Model::default());
    rig.run(5.0);
    rig.cut_off = vec![0];
    rig.order(errand("A", 0, "dock"));
    rig.run(4.5);
    let orders = rig.orders_to(0);
    let content =
        |order: &Value| ["orderId", "orderUpdateId", "nodes", "edges"].map(|key| order[key].clone());
    assert!(
        (4..=5).contains(&orders.len()) && orders.iter().all(|order| content(order) == content(orders[0]))
    );
    rig.cut_off.clear();
    assert_eq!(rig.outcome("A"), "done");
}

#[test]
fn a_retained_state_is_ignored() {
    let mut rig = Rig::new(depot(1), &Model::default());
    rig.cut_off = vec![0];
    let now = rig.now;
    let (topic, state) = rig.vehicles[0].tick(0.0, now).remove(0);
    rig.master().receive(&topic, state.as_bytes(), true, now);
    rig.run(10.0);
    assert_eq!(rig.condition(0), ("offline", "it has sent no state yet"));
}
