//! What orders hold, and what becomes of stops and their actions.

use serde_json::{Value, json};

use crate::rig::{Rig, depot, errand, lab, transport};
use crate::vehicle::{Model, list, text};

/// What the orders of a vehicle have released, without the stitching nodes.
fn released<'a>(rig: &'a Rig, key: &str) -> Vec<&'a Value> {
    let items = |order: &'a Value| list(&order[key]).iter().skip(usize::from(key == "nodes"));
    rig.vehicles[0].orders.iter().flat_map(items).filter(|item| item["released"] == true).collect()
}

#[test]
fn a_route_graph_is_sent_with_its_own_ids_and_speed_limits() {
    let mut rig = Rig::new(depot(1), &Model::default());
    rig.order(errand("A", 0, "charger"));
    assert_eq!(rig.outcome("A"), "done");
    assert_eq!(rig.vehicles[0].at, rig.node("charger"));
    let nodes: Vec<_> = released(&rig, "nodes").iter().map(|node| text(&node["nodeId"])).collect();
    assert_eq!(nodes[..5], ["a", "b", "c", "d", "charger"]);
    let edges: Vec<_> = released(&rig, "edges")
        .iter()
        .map(|edge| (text(&edge["edgeId"]), edge["maxSpeed"].as_f64()))
        .collect();
    assert_eq!(
        edges[..5],
        [("bay1-a", None), ("a-b", None), ("b-c", None), ("c-d", None), ("d-charger", Some(0.6))]
    );

    let orders = &rig.vehicles[0].orders;
    let position = json!({"x": 0.0, "y": -3.0, "mapId": "depot", "allowedDeviationXY": 0.15});
    assert_eq!(
        (&orders[0]["nodes"][0]["nodeId"], &orders[0]["nodes"][0]["nodePosition"]),
        (&json!("bay1"), &position)
    );
    let end = list(&orders[0]["nodes"]).last().unwrap();
    assert_eq!(
        (&end["nodeId"], &end["released"]),
        (&json!("charger"), &json!(false)),
        "the plan is the horizon"
    );
    assert_eq!((&orders[1]["orderId"], &orders[1]["orderUpdateId"]), (&orders[0]["orderId"], &json!(1)));
    assert_eq!(rig.orders_to(0).len(), orders.len(), "nothing is sent twice if nothing is lost");
}

#[test]
fn a_ros_map_gets_nodes_of_its_own_and_few_of_them() {
    let mut rig = Rig::new(lab(), &Model::default());
    rig.order(errand("A", 0, json!([6.9, 3.9])));
    rig.order(errand("B", 1, json!([-1.1, 3.9])));
    assert_eq!([rig.outcome("A"), rig.outcome("B")], ["done", "done"]);
    assert!(rig.vehicles[0].at.distance([6.9, 3.9].into()) < 1e-6);
    let nodes = released(&rig, "nodes");
    assert_eq!(nodes.last().unwrap()["nodeId"], "6.900_3.900");
    assert!(nodes.len() as f64 <= 2.0 * rig.vehicles[0].odometer, "{} nodes", nodes.len());
}

#[test]
fn only_version_2_0_gets_the_misspelt_keys_too() {
    for version in ["2.0.0", "2.1.0"] {
        let mut rig = Rig::new(depot(1), &Model { version, ..Model::default() });
        rig.order(errand("A", 0, "a"));
        assert_eq!(rig.outcome("A"), "done");
        let is_old = version == "2.0.0";
        let position = &rig.orders_to(0)[0]["nodes"][1]["nodePosition"];
        assert_eq!(position["allowedDeviationXY"] == position["allowedDeviationXy"], is_old);
        let (_, instant) = rig.sent[0].iter().rfind(|(topic, _)| topic == "instantActions").unwrap();
        assert_eq!(
            (instant["actions"] == instant["instantActions"], text(&instant["version"])),
            (is_old, version)
        );
    }
}

#[test]
fn headers_count_the_messages_of_each_topic() {
    let mut rig = Rig::new(depot(1), &Model::default());
    rig.order(transport("A", "rack1", "dock"));
    assert_eq!(rig.outcome("A"), "done");
    for topic in ["order", "instantActions"] {
        let sent = rig.sent[0].iter().filter(|(last, _)| last == topic);
        let ids: Vec<_> = sent.map(|(_, message)| message["headerId"].as_u64().unwrap()).collect();
        assert!(ids.len() > 2 && ids.iter().copied().eq(0..ids.len() as u64), "{ids:?}");
    }
}

#[test]
fn actions_are_done_once_at_their_stops_and_never_repeated_on_a_stitching_node() {
    let mut rig = Rig::new(depot(1), &Model::default());
    let pick = json!({"actionType": "pick", "actionParameters": {"loadType": "EPAL"}});
    let stops = json!([
        {"at": "bay1", "actions": [{"actionType": "beep", "blockingType": "NONE"}]},
        {"at": "rack1", "actions": [pick]},
        {"at": "rack1", "actions": [{"actionType": "scan"}, {"actionType": "weigh"}]},
        {"at": "dock", "actions": [{"actionType": "drop"}]},
    ]);
    rig.order(json!({"id": "A", "stops": stops}));
    assert_eq!(rig.outcome("A"), "done");
    let deeds =
        [("beep", "bay1"), ("pick", "rack1"), ("scan", "rack1"), ("weigh", "rack1"), ("drop", "dock")];
    assert_eq!(rig.vehicles[0].deeds, deeds.map(|(kind, node)| (kind.to_owned(), rig.node(node))));
    let mut updates = rig.vehicles[0].orders.iter().filter(|order| order["orderUpdateId"] != 0).peekable();
    assert!(updates.peek().is_some() && updates.all(|update| update["nodes"][0]["actions"] == json!([])));
    let nodes = released(&rig, "nodes");
    let sent =
        nodes.iter().map(|node| &node["actions"][0]).find(|action| action["actionType"] == "pick").unwrap();
    assert_eq!(sent["blockingType"], "HARD");
    assert_eq!(sent["actionParameters"], json!([{"key": "loadType", "value": "EPAL"}]));
}

#[test]
fn a_wait_is_kept_by_holding_back_the_base() {
    let mut rig = Rig::new(depot(1), &Model::default());
    rig.order(json!({"id": "A", "stops": [{"at": "b", "wait": 20}, {"at": "dock"}]}));
    rig.until(|rig| rig.vehicles[0].at == rig.node("b"));
    let arrival = rig.now;
    rig.until(|rig| rig.vehicles[0].at != rig.node("b"));
    assert!((20.0..22.0).contains(&(rig.now - arrival)), "{}", rig.now - arrival);
    assert_eq!(rig.outcome("A"), "done");
}

#[test]
fn a_failed_action_ends_its_order_with_the_vehicles_words() {
    let mut rig = Rig::new(depot(1), &Model::default());
    let actions = json!([{"actionType": "fumble"}, {"actionType": "scan"}]);
    let stops = json!([{"at": "rack1", "actions": actions}, {"at": "dock", "actions": ["drop"]}]);
    rig.order(json!({"id": "A", "stops": stops}));
    assert_eq!(
        rig.outcome("A"),
        "the action \"fumble\" of virtual/cart1 at stop 0 has failed: the rack is empty"
    );
    rig.order(errand("B", 0, "charger"));
    assert_eq!(rig.outcome("B"), "done");
    assert_eq!(rig.deeds(0), [""; 0]);
}

#[test]
fn a_charging_vehicle_is_told_to_stop_only_when_it_has_to_go() {
    let mut rig = Rig::new(depot(1), &Model::default());
    rig.order(json!({"id": "A", "stops": [{"at": "charger", "wait": 60, "actions": ["startCharging"]}]}));
    rig.order(errand("B", 0, "dock"));
    rig.until(|rig| rig.vehicles[0].is_charging);
    rig.run(55.0);
    assert!(rig.vehicles[0].is_charging);
    assert_eq!([rig.outcome("A"), rig.outcome("B")], ["done", "done"]);
    assert_eq!((rig.count_of(0, "stopCharging"), rig.condition(0).0), (1, "ready"));
}

#[test]
fn cancelling_an_order_takes_its_actions_from_the_vehicle() {
    for is_under_way in [true, false] {
        let mut rig = Rig::new(depot(1), &Model::default());
        rig.order(
            json!({"id": "A", "stops": [{"at": "rack1", "actions": [{"actionType": "waitForTrigger"}]}]}),
        );
        rig.until(|rig| {
            rig.vehicles[0].orders.iter().any(|order| order.to_string().contains("waitForTrigger"))
        });
        if !is_under_way {
            rig.until(|rig| rig.vehicles[0].is_acting());
            rig.step();
        }
        assert_eq!(rig.vehicles[0].is_driving(), is_under_way);
        rig.tell(json!({"cancel": ["A"]}));
        assert!(rig.outcome("A").contains("cancel"));
        rig.order(transport("B", "rack2", "dock"));
        assert_eq!(rig.outcome("B"), "done");
        assert_eq!((rig.count_of(0, "cancelOrder"), rig.deeds(0)), (1, vec!["pick", "drop"]));
    }
}

#[test]
fn a_pause_stops_the_vehicles_where_they_are_and_its_end_spares_one_that_was_paused_before() {
    let mut rig = Rig::new(depot(2), &Model::default());
    rig.vehicles[1].is_paused = true;
    rig.order(errand("A", 0, "dock"));
    rig.until(|rig| rig.vehicles[0].odometer > 1.0);
    rig.tell(json!({"pause": true}));
    rig.run(0.5);
    let at = rig.vehicles[0].at;
    rig.run(30.0);
    assert!(rig.vehicles[0].is_paused && rig.vehicles[0].at == at && at.y < -1.0);
    rig.tell(json!({"pause": false}));
    assert_eq!(rig.outcome("A"), "done");
    assert!(rig.vehicles[1].is_paused);
    assert_eq!([rig.condition(0).0, rig.condition(1).0], ["ready", "paused"]);
}

#[test]
fn an_idle_fleet_is_left_in_peace() {
    let mut rig = Rig::new(depot(3), &Model::default());
    rig.order(transport("A", "rack1", "dock"));
    rig.until(|rig| rig.master.as_ref().unwrap().is_idle(rig.now));
    assert_eq!(rig.outcomes()["A"], "done");
    rig.run(60.0);
    let before = (rig.sent.clone(), rig.events.len());
    rig.run(300.0);
    assert_eq!((rig.sent.clone(), rig.events.len()), before);
}
