//! Vehicles that come and go, break down, stray, and reject their orders.

use anyangle_mapf::Point;
use serde_json::json;

use crate::rig::{Rig, depot, errand, lab, transport};
use crate::vehicle::{Model, list};

/// Whether any order has released this node to a vehicle.
fn has_released(rig: &Rig, vehicle: usize, id: &str) -> bool {
    let mut nodes = rig.orders_to(vehicle).into_iter().flat_map(|order| list(&order["nodes"]));
    nodes.any(|node| node["nodeId"] == id && node["released"] == true)
}

#[test]
fn a_vehicle_joins_where_it_is_and_keeps_the_orders_that_came_before() {
    for (problem, at, goal) in [
        (depot(1), [6.0, 0.05], json!("dock")),
        (depot(1), [6.0, 0.4], json!("dock")),
        (depot(1), [8.02, 4.03], json!("dock")),
        (lab(), [-0.93, 0.27], json!([6.9, 3.9])),
    ] {
        let mut rig = Rig::new(problem, &Model::default());
        (rig.vehicles[0].at, rig.cut_off, rig.checks_progress) = (at.into(), vec![0], false);
        rig.order(errand("A", 0, goal));
        rig.run(10.0);
        assert!(rig.orders_to(0).is_empty());
        rig.cut_off.clear();
        assert_eq!(rig.outcome("A"), "done", "from {at:?}");
        assert_eq!(rig.orders_to(0).len(), rig.vehicles[0].orders.len(), "from {at:?}");
        assert!(rig.events.iter().all(|event| event["condition"] != "off_route"), "from {at:?}");
    }
}

#[test]
fn vehicles_may_stand_at_each_others_starts_also_if_the_other_never_comes() {
    let mut rig = Rig::new(depot(3), &Model::default());
    rig.vehicles[0].at = rig.node("bay2");
    rig.vehicles[1].at = rig.node("bay3");
    (rig.vehicles[2].at, rig.cut_off) = (rig.node("rack3"), vec![2]);
    rig.tell(json!({"orders": [errand("A", 0, "dock"), errand("B", 1, "rack1")]}));
    assert_eq!([rig.outcome("A"), rig.outcome("B")], ["done", "done"]);
    rig.cut_off.clear();
    rig.until_condition(2, "ready");
    rig.order(errand("C", 2, "charger"));
    assert_eq!(rig.outcome("C"), "done");
}

#[test]
fn a_vehicle_that_is_off_the_layout_is_reported_and_gets_no_order() {
    let mut rig = Rig::new(depot(1), &Model::default());
    rig.vehicles[0].at = Point::new(2.0, 2.0);
    rig.order(errand("A", 0, "dock"));
    rig.run(20.0);
    assert_eq!(rig.condition(0).0, "joining");
    assert!(rig.condition(0).1.contains("(2, 2)") && rig.orders_to(0).is_empty(), "{:?}", rig.condition(0));
    rig.vehicles[0].at = rig.node("h");
    assert_eq!(rig.outcome("A"), "done");
}

#[test]
fn the_others_drive_round_a_vehicle_that_is_offline_manual_or_in_error() {
    let fatal = json!({"errorType": "driveFault", "errorLevel": "FATAL", "errorDescription": "the left motor is hot"});
    for (condition, reason) in [
        ("offline", "its connection has broken"),
        ("offline", "it has gone silent"),
        ("manual", "its operating mode is \"MANUAL\""),
        ("error", "driveFault: the left motor is hot"),
    ] {
        let mut rig = Rig::new(depot(2), &Model::default());
        rig.vehicles[1].at = Point::new(8.0, 2.0);
        rig.tell(json!({"suspend": [1]}));
        rig.until_condition(1, "suspended");
        match condition {
            "offline" => rig.cut_off = vec![1],
            "manual" => rig.vehicles[1].mode = "MANUAL",
            _ => rig.vehicles[1].errors.push(fatal.clone()),
        }
        if reason.contains("broken") {
            rig.announce(1, "CONNECTIONBROKEN");
        }
        assert_eq!(rig.until_condition(1, condition), reason);
        rig.tell(json!({"resume": [1]}));
        let sent_before = rig.sent[1].len();

        // The shortest way is through the lane from c to f, in which the vehicle stands.
        rig.order(transport("A", "rack1", "rack2"));
        assert_eq!(rig.outcome("A"), "done");
        assert!(has_released(&rig, 0, "e") && rig.orders_to(1).is_empty());
        assert!(condition != "manual" || rig.sent[1].len() == sent_before);

        (rig.cut_off, rig.vehicles[1].mode, rig.vehicles[1].errors) = (Vec::new(), "AUTOMATIC", Vec::new());
        rig.order(errand("B", 1, "dock"));
        assert_eq!(rig.outcome("B"), "done");
    }
}

#[test]
fn a_vehicle_that_has_lost_its_connection_drives_its_whole_base_and_nobody_is_in_the_way() {
    let mut rig = Rig::new(depot(3), &Model::default());
    rig.tell(json!({"orders": [errand("A", 1, "dock"), errand("B", 0, "dock"), errand("C", 2, "dock")]}));
    rig.until(|rig| rig.vehicles[1].odometer > 3.5);
    rig.cut_off = vec![1];
    rig.announce(1, "CONNECTIONBROKEN");
    rig.run(60.0);
    assert!(rig.vehicles[1].odometer > 6.9 && !rig.outcomes().contains_key("A"));
    rig.cut_off.clear();
    assert_eq!(["A", "B", "C"].map(|id| rig.outcome(id)), ["done"; 3]);
}

#[test]
fn an_order_that_manual_mode_has_erased_is_given_again() {
    let mut rig = Rig::new(depot(1), &Model::default());
    rig.order(transport("A", "rack1", "dock"));
    rig.until(|rig| rig.deeds(0) == ["pick"] && rig.vehicles[0].at.y < 5.5);
    rig.vehicles[0].mode = "MANUAL";
    rig.vehicles[0].erase_order();
    rig.run(20.0);
    rig.vehicles[0].mode = "AUTOMATIC";
    assert_eq!((rig.outcome("A").as_str(), rig.deeds(0)), ("done", vec!["pick", "drop"]));
}

#[test]
fn a_vehicle_off_its_route_is_reported_and_nothing_is_granted_near_it() {
    let mut rig = Rig::new(depot(2), &Model::default());
    rig.checks_progress = false;
    rig.run(5.0);
    (rig.vehicles[1].mode, rig.vehicles[1].at) = ("MANUAL", Point::new(10.0, 0.9));
    rig.vehicles[1].speak_up();
    rig.run(1.0);
    assert_eq!(rig.condition(1), ("manual", "its operating mode is \"MANUAL\"; it is off its route"));
    rig.order(errand("A", 0, "charger"));
    rig.run(60.0);
    assert!(!has_released(&rig, 0, "d") && rig.outcomes().is_empty());

    rig.vehicles[1].mode = "AUTOMATIC";
    assert!(rig.until_condition(1, "off_route").contains("more than 0.15 m"));
    let report = rig.events.iter().rfind(|event| event["condition"] == "off_route").unwrap();
    assert_eq!(report["at"], json!([10.0, 0.9]));
    rig.until(|rig| rig.condition(1).1.contains("cannot join there"));

    // Once it is back on a lane, it begins a new route there, and makes way.
    rig.vehicles[1].at = Point::new(10.0, 0.0);
    assert_eq!(rig.outcome("A"), "done");
    assert_eq!(rig.condition(1).0, "ready");
}

#[test]
fn what_has_been_granted_but_not_sent_is_held_back_from_a_stray() {
    let factsheet = json!({"protocolLimits": {"maxArrayLens": {"state.nodeStates": 2}}});
    let mut rig = Rig::new(depot(2), &Model { factsheet, ..Model::default() });
    rig.order(errand("A", 0, "charger"));
    rig.until(|rig| has_released(rig, 0, "a"));
    assert!(rig.master().status().robots[0].granted >= 7.0 && !has_released(&rig, 0, "b"));
    (rig.vehicles[1].mode, rig.vehicles[1].at) = ("MANUAL", Point::new(2.5, -0.5));
    rig.vehicles[1].speak_up();
    rig.run(30.0);
    assert!(!has_released(&rig, 0, "b"));
    (rig.vehicles[1].mode, rig.vehicles[1].at) = ("AUTOMATIC", rig.node("bay2"));
    assert_eq!(rig.outcome("A"), "done");
}

#[test]
fn a_rejected_order_is_reported_in_the_vehicles_words_and_tried_again() {
    for is_update in [false, true] {
        let mut rig = Rig::new(depot(1), &Model::default());
        rig.order(errand("A", 0, "dock"));
        if is_update {
            rig.until(|rig| rig.vehicles[0].is_driving());
        }
        rig.vehicles[0].refusal = Some("my map is out of date");
        assert_eq!(rig.until_condition(0, "rejected"), "noRouteError: my map is out of date");
        let before = rig.orders_to(0).len();
        rig.run(60.0);
        assert!((2..=12).contains(&(rig.orders_to(0).len() - before)));
        rig.vehicles[0].refusal = None;
        assert_eq!((rig.outcome("A").as_str(), rig.condition(0).0), ("done", "ready"));
    }
}

#[test]
fn a_rejected_action_ends_only_its_own_order() {
    let mut rig = Rig::new(depot(1), &Model::default());
    rig.order(json!({"id": "A", "stops": [{"at": "rack1", "actions": [{"actionType": "fly"}]}]}));
    assert_eq!(rig.outcome("A"), "virtual/cart1 has rejected stop 0: orderError: I cannot fly");
    rig.order(transport("B", "rack2", "dock"));
    assert_eq!(rig.outcome("B"), "done");
}

#[test]
fn an_error_that_lingers_from_before_is_no_rejection() {
    let mut rig = Rig::new(depot(1), &Model { state_interval: 0.5, ..Model::default() });
    rig.vehicles[0].errors.push(json!({"errorType": "orderError", "errorLevel": "WARNING"}));
    rig.run(5.0);
    rig.order(json!({"id": "A", "stops": [{"at": "a", "actions": [{"actionType": "pick"}]}]}));
    assert_eq!(rig.outcome("A"), "done");
}

#[test]
fn a_removed_vehicle_frees_its_space_and_stays_out_until_it_is_let_in() {
    let mut rig = Rig::new(depot(2), &Model::default());
    rig.checks_progress = false;
    rig.vehicles[1].at = rig.node("dock");
    rig.tell(json!({"suspend": ["virtual/cart2"], "orders": [errand("A", 0, "dock")]}));
    rig.run(60.0);
    assert!(rig.outcomes().is_empty());
    rig.vehicles[1].at = rig.node("rack3");
    rig.tell(json!({"remove": ["virtual/cart2"], "resume": [1]}));
    assert_eq!((rig.outcome("A").as_str(), rig.condition(1).0), ("done", "removed"));
    rig.run(60.0);
    assert!(rig.orders_to(1).is_empty());
    rig.tell(json!({"join": {"virtual/cart2": "rack3"}}));
    rig.order(errand("B", 1, "charger"));
    assert_eq!(rig.outcome("B"), "done");
}

#[test]
fn an_order_never_goes_to_a_vehicle_that_has_not_come_or_is_suspended_with_it() {
    let mut rig = Rig::new(depot(3), &Model::default());
    rig.cut_off = vec![2];
    rig.order(json!({"id": "A", "stops": [{"at": "c"}]}));
    assert_eq!(rig.outcome("A"), "done");
    rig.run(60.0);
    let granted = |rig: &mut Rig| [1, 2].map(|k| rig.master().status().robots[k].granted);
    let before = granted(&mut rig);
    rig.tell(json!({"suspend": [1], "orders": [errand("B", 1, "dock")]}));
    rig.run(10.0);
    assert_eq!(granted(&mut rig), [before[0], 0.0]);
}

#[test]
fn a_vehicle_that_is_not_in_the_site_is_never_commanded() {
    let mut rig = Rig::new(depot(1), &Model::default());
    let mut stranger =
        crate::vehicle::Vehicle::new("virtual/guest", Model::default(), rig.node("dock"), "dock");
    let now = rig.now;
    let (topic, state) = stranger.tick(0.0, now).remove(0);
    rig.master().receive(&topic, state.as_bytes(), false, now);
    assert!(rig.master().topics().iter().all(|topic| topic.starts_with("uagv/v2/virtual/cart1/")));
    assert_eq!(
        rig.ask(json!({"orders": [{"id": "A", "robot": "virtual/guest", "stops": [{"at": "a"}]}]}))["code"],
        "unknown_robot"
    );
    // The rig refuses a message to any topic but those of the site's vehicles.
    rig.order(errand("B", 0, "rack1"));
    assert_eq!(rig.outcome("B"), "done");
}

#[test]
fn a_vehicle_of_another_version_or_without_a_place_gets_no_order() {
    let cases = [
        (Model { version: "3.0.0", ..Model::default() }, "unsupported", "version \"3.0.0\""),
        (Model { gives_position: false, ..Model::default() }, "unlocalized", "gives no position"),
    ];
    for (model, condition, words) in cases {
        let mut rig = Rig::new(lab(), &model);
        rig.order(errand("A", 0, json!([6.9, 3.9])));
        rig.run(20.0);
        assert_eq!(rig.condition(0).0, condition);
        assert!(rig.condition(0).1.contains(words) && rig.orders_to(0).is_empty());
    }
}
