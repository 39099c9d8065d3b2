//! The limits of a factsheet. The simulated vehicle panics at an order that breaks its own.

use serde_json::{Value, json};

use crate::rig::{Rig, depot, errand, lab, transport};
use crate::vehicle::{Model, list};

fn with(factsheet: Value) -> Model {
    Model { factsheet, ..Model::default() }
}

#[test]
fn orders_keep_to_the_limits_on_nodes_and_bytes() {
    for limits in [
        json!({"maxArrayLens": {"order.nodes": 2}}),
        json!({"maxArrayLens": {"state.nodeStates": 2}}),
        json!({"maxStringLens": {"msgLen": 800}}),
    ] {
        let mut rig = Rig::new(depot(1), &with(json!({"protocolLimits": limits})));
        rig.order(transport("A", "rack1", "dock"));
        assert_eq!((rig.outcome("A").as_str(), rig.deeds(0)), ("done", vec!["pick", "drop"]), "{limits}");
    }
}

#[test]
fn orders_keep_their_least_interval() {
    let mut rig = Rig::new(depot(1), &with(json!({"protocolLimits": {"timing": {"minOrderInterval": 4}}})));
    rig.network.loss = 0.3;
    rig.order(transport("A", "rack1", "dock"));
    assert_eq!(rig.outcome("A"), "done");
    let time = |order: &&Value| humantime::parse_rfc3339(order["timestamp"].as_str().unwrap()).unwrap();
    let times: Vec<_> = rig.orders_to(0).iter().map(time).collect();
    assert!(
        times.len() > 5
            && times.windows(2).all(|pair| pair[1].duration_since(pair[0]).unwrap().as_millis() >= 3999)
    );
}

#[test]
fn ids_that_are_made_here_are_short_numbers_if_they_must_be_and_the_layouts_are_never_replaced() {
    let model = with(json!({"protocolLimits": {"maxStringLens": {"idLen": 6, "idNumericalOnly": true}}}));
    let mut rig = Rig::new(lab(), &model);
    rig.order(transport("A", json!([6.9, 3.9]), json!([-1.1, 3.9])));
    assert_eq!(rig.outcome("A"), "done");

    let mut rig = Rig::new(depot(1), &model);
    rig.order(errand("A", 0, "dock"));
    assert!(rig.until_condition(0, "unsupported").contains("the layout's id \"a\""));
    rig.run(10.0);
    assert!(rig.orders_to(0).is_empty());
}

#[test]
fn optional_fields_that_are_not_listed_are_left_out() {
    let fields = json!([
        {"parameter": "order.nodes.nodePosition", "support": "REQUIRED"},
        {"parameter": "order.edges.trajectory", "support": "REQUIRED"},
    ]);
    let body = json!({"width": 0.8, "length": 1.4});
    let sheet = json!({"protocolFeatures": {"optionalParameters": fields}, "physicalParameters": body});
    let mut rig = Rig::new(depot(1), &with(sheet));
    rig.order(errand("A", 0, "dock"));
    assert_eq!(rig.outcome("A"), "done");
    for order in rig.orders_to(0) {
        assert!(
            list(&order["nodes"]).iter().all(|node| node["nodePosition"].as_object().unwrap().len() == 3)
        );
        assert!(list(&order["edges"]).iter().all(|edge| edge.get("maxSpeed").is_none()));
    }
    assert_eq!(
        rig.warnings(),
        [
            "virtual/cart1: its factsheet gives it a size of 1.4 m, but its radius is only 0.5 m",
            "virtual/cart1: its factsheet requires \"order.edges.trajectory\", which is never sent",
            "virtual/cart1: its factsheet does not list maxSpeed, so it is told no speed limits",
        ]
    );
}

#[test]
fn a_stop_that_the_factsheet_rules_out_ends_its_order() {
    let long = json!({"actionType": "pick", "actionParameters": {"a": 1, "b": "x".repeat(2000)}});
    for (sheet, objection) in [
        (
            json!({"protocolFeatures": {"agvActions": [{"actionType": "drop"}]}}),
            "does not list the action \"pick\"",
        ),
        (json!({"protocolLimits": {"maxArrayLens": {"node.actions": 1}}}), "allows only 1 action on a node"),
        (
            json!({"protocolLimits": {"maxArrayLens": {"actions.actionsParameters": 1}}}),
            "allows only 1 parameter for an action",
        ),
        (
            json!({"protocolLimits": {"maxStringLens": {"msgLen": 2000}}}),
            "allows only 2000 bytes in a message",
        ),
    ] {
        let mut rig = Rig::new(depot(1), &with(sheet));
        rig.order(json!({"id": "A", "stops": [{"at": "rack1", "actions": [long, {"actionType": "drop"}]}]}));
        assert_eq!(rig.outcome("A"), format!("virtual/cart1 cannot serve stop 0: its factsheet {objection}"));
        rig.order(errand("B", 0, "dock"));
        assert_eq!((rig.outcome("B").as_str(), rig.deeds(0).len()), ("done", 0));
    }
}

#[test]
fn a_vehicle_without_a_factsheet_is_asked_three_times_and_then_driven() {
    let mut rig = Rig::new(depot(1), &with(Value::Null));
    rig.order(errand("A", 0, "dock"));
    assert_eq!((rig.outcome("A").as_str(), rig.count_of(0, "factsheetRequest")), ("done", 3));
}
