//! Bad sites, bad requests and bad messages.

use anyangle_mapf::fleet;
use anyangle_mapf::vda5050::{LONGEST_MESSAGE, Master, Options};
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use serde_json::{Value, json};

use crate::rig::{Rig, depot, errand, site, transport};
use crate::vehicle::Model;

fn refusal(agent: Value, options: &Options) -> String {
    let problem = site(json!({"map": {"rows": ["....."]}, "radius": 0.2, "margin": 0.1, "agents": [agent]}));
    Master::new(&problem, &fleet::Options::default(), options, None).unwrap_err().to_string()
}

#[test]
fn names_are_checked_before_they_become_topics() {
    for (name, words) in [
        (json!(null), "MANUFACTURER/SERIAL"),
        (json!("cart"), "MANUFACTURER/SERIAL"),
        (json!("acme/"), "MANUFACTURER/SERIAL"),
        (json!("+/1"), "'+' in its manufacturer"),
        (json!("$SYS/1"), "'$' in its manufacturer"),
        (json!("acme/#"), "'#' in its serial number"),
        (json!("acme/1/order"), "'/' in its serial number"),
    ] {
        let mut agent = json!({"start": [0, 0], "name": name});
        agent.as_object_mut().unwrap().retain(|_, value| !value.is_null());
        let refusal = refusal(agent, &Options::default());
        assert!(refusal.starts_with("agent 0") && refusal.contains(words), "{refusal}");
    }
}

#[test]
fn options_and_margins_are_checked() {
    let agent = json!({"start": [0, 0], "name": "acme/1"});
    for (options, words) in [
        (Options::default().prefix("uagv/#"), "has '#'"),
        (Options::default().prefix("uagv//v2"), "an empty level"),
        (Options::default().resend(0.0), "above 0"),
        (Options::default().silence(f64::NAN), "above 0"),
        (Options::default().deviation(0.2), "needs a margin of at least 0.4 m"),
    ] {
        let refusal = refusal(agent.clone(), &options);
        assert!(refusal.contains(words), "{refusal}");
    }
    assert!(
        refusal(json!({"start": [0, 0], "name": "acme/1", "margin": 0}), &Options::default())
            .contains("margin above 0")
    );
}

#[test]
fn a_bad_request_is_refused_as_a_whole() {
    let mut rig = Rig::new(depot(2), &Model::default());
    rig.run(5.0);
    let with_action =
        |action: Value| json!({"orders": [{"id": "X", "stops": [{"at": "a", "actions": [action]}]}]});
    for (mut request, code, words) in [
        (json!({"time": 3}), "wrong_clock", "real clock"),
        (json!({"driven": {"0": 1}}), "malformed", "report for themselves"),
        (json!({"cancel": ["nothing"]}), "unknown_order", "nothing"),
        (json!({"suspend": ["virtual/cart9"]}), "unknown_robot", "cart9"),
        (json!({"join": {"0": "a"}}), "already_on_map", "has not been removed"),
        (
            with_action(json!({"type": "pick"})),
            "malformed",
            "order \"X\", stop 0, action 0: type: unknown field",
        ),
        (with_action(json!({"actionType": "pick", "blockingType": "hard"})), "malformed", "blockingType"),
        (
            with_action(json!({"actionType": "pick", "actionParameters": {"height": null}})),
            "malformed",
            "\"height\" is null",
        ),
    ] {
        (request["line"], request["pause"], request["remove"]) = (json!(4), json!(true), json!([1]));
        let answer = rig.ask(request);
        assert!(
            answer["code"] == code
                && answer["line"] == 4
                && answer["error"].as_str().unwrap().contains(words),
            "{answer}"
        );
    }
    rig.tell(json!({"line": 4, "orders": [errand("A", 1, "dock")]}));
    assert_eq!(rig.outcome("A"), "done");
}

#[test]
fn the_status_has_each_vehicles_condition() {
    let mut rig = Rig::new(depot(2), &Model::default());
    rig.cut_off = vec![1];
    rig.run(5.0);
    let answer = rig.ask(json!({"ask": "status"}));
    assert_eq!(
        answer["vehicles"],
        json!([
            {"vehicle": "virtual/cart1", "condition": "ready", "at": [0.0, -3.0]},
            {"vehicle": "virtual/cart2", "condition": "offline", "reason": "it has sent no state yet"},
        ])
    );
    assert_eq!([0, 1].map(|k| answer["status"]["robots"][k]["state"].clone()), ["idle", "suspended"]);
}

#[test]
fn a_malformed_or_oversized_message_is_reported_once_and_skipped() {
    let mut rig = Rig::new(depot(1), &Model::default());
    let now = rig.now;
    let (_, state) = rig.vehicles[0].tick(0.0, now).remove(0);
    rig.order(errand("A", 0, "dock"));
    for _ in 0..3 {
        rig.inject(0, "state", "{\"orderId\": ");
        rig.inject(0, "state", &state.replace("\"driving\":false", "\"driving\":\"no\""));
        rig.inject(0, "state", &state.replace("cart1", "cart2"));
        rig.inject(0, "connection", "{\"connectionState\": \"ASLEEP\"}");
        rig.inject(0, "factsheet", &" ".repeat(LONGEST_MESSAGE + 1));
        rig.run(1.0);
    }
    assert_eq!(rig.outcome("A"), "done");
    let causes = ["EOF", "driving: invalid type", "serial number \"cart2\"", "ASLEEP", "1,048,577 bytes"];
    assert_eq!(rig.warnings().len(), causes.len());
    for (warning, cause) in rig.warnings().into_iter().zip(causes) {
        assert!(
            warning.starts_with("virtual/cart1: a message on its topic") && warning.contains(cause),
            "{warning}"
        );
    }
}

/// Replaces one random value somewhere in a message.
fn garble(value: &mut Value, rng: &mut ChaCha8Rng) {
    let children: Vec<&mut Value> = match value {
        Value::Object(fields) => fields.values_mut().collect(),
        Value::Array(items) => items.iter_mut().collect(),
        _ => Vec::new(),
    };
    if !children.is_empty() {
        let chosen = rng.random_range(0..children.len());
        return garble(children.into_iter().nth(chosen).unwrap(), rng);
    }
    let odd = [
        json!(null),
        json!(-1),
        json!(0),
        json!(2),
        json!(u32::MAX),
        json!(1e300),
        json!(""),
        json!("b"),
        json!(true),
        json!(false),
    ];
    *value = odd.choose(rng).unwrap().clone();
}

#[test]
fn no_state_however_wrong_makes_the_master_control_fail() {
    let mut skipped = 0;
    for seed in 0..6 {
        let mut rig = Rig::new(depot(1), &Model { state_interval: 0.1, ..Model::default() });
        let mut rng = ChaCha8Rng::seed_from_u64(seed);
        rig.checks_progress = false;
        rig.tell(json!({"orders": [transport("A", "rack1", "dock"), transport("B", "rack2", "charger")]}));
        for _ in 0..600 {
            let now = rig.now;
            rig.vehicles[0].speak_up();
            let (_, state) = rig.vehicles[0].tick(0.0, now).pop().unwrap();
            let mut state: Value = serde_json::from_str(&state).unwrap();
            garble(&mut state, &mut rng);
            state["headerId"] = u64::MAX.into();
            rig.inject(0, "state", &state.to_string());
            rig.step();
        }
        rig.until(|rig| rig.outcomes().len() == 2);
        assert!(
            rig.warnings().iter().all(|warning| !warning.contains("fleet manager refuses")),
            "{:?}",
            rig.warnings()
        );
        skipped += rig.warnings().len();
    }
    assert!(skipped > 0);
}
