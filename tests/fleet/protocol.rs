//! The lines of the protocol: what is refused, and that no line does any harm.

use anyangle_mapf::fleet::{Manager, Options, limits};
use anyangle_mapf::site::Problem;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use serde_json::{Value, json};

use crate::properties::variable;

const GRID: &str = r#"{"map": {"rows": ["......", "..@...", "......"]}, "radius": 0.4, "margin": 0.1,
    "agents": [{"name": "cart", "start": [0, 0], "turn_speed": 2}, {"start": [5, 2]}]}"#;

const ROADMAP: &str = r#"{"map": {"vertices": [[0, 0], [3, 0], [3, 3], [0, 3], [3, 0], [9, 9]],
    "edges": [[0, 1], [1, 4], [4, 2], [2, 3], [3, 0]], "directed": true}, "radius": 0.4, "margin": 0.1,
    "agents": [{"name": "cart", "start": 0}, {"start": 2}]}"#;

fn manager(site: &str, options: &Options) -> Manager {
    Manager::new(&Problem::from_json(site).unwrap(), options).unwrap()
}

fn say(manager: &mut Manager, line: impl ToString) -> Value {
    let mut reply = Vec::new();
    manager.serve((line.to_string() + "\n").as_bytes(), &mut reply).unwrap();
    serde_json::from_slice(&reply).unwrap()
}

/// A manager whose robot "cart" has been sent some way towards the first stop of the order "a".
fn under_way(options: &Options) -> Manager {
    let mut manager = manager(GRID, options);
    let order = json!({"id": "a", "robot": "cart", "stops": [{"at": [4, 0], "wait": 3}, {"at": [0, 2]}]});
    let reply = say(&mut manager, json!({"time": 0, "orders": [order]}));
    assert_eq!(reply, json!({"go": {"0": [{"at": [2.0, 0.0], "distance": 2.0}]}}));
    manager
}

#[test]
fn a_bad_line_is_refused_by_name_and_changes_nothing() {
    let mut manager = under_way(&Options::default().lookahead(2.0));
    _ = say(&mut manager, json!({"time": 1, "driven": {"cart": 1}}));
    let before = manager.status();
    let stops = json!([{"at": [1, 1]}]);
    let many: Vec<_> =
        (0..limits::OPEN_ORDERS).map(|k| json!({"id": k.to_string(), "stops": stops})).collect();
    let cases = [
        (json!([]), "malformed", "the line must be an object"),
        (json!({"drivn": {}}), "malformed", r#"unknown key "drivn"; did you mean "driven"?"#),
        (json!({"driven": {"0": "far"}}), "malformed", r#"driven["0"] must be a number"#),
        (json!({"time": 1e300}), "malformed", "the time must be from"),
        (
            json!({"orders": [{"id": "b", "stops": [[1, 1]]}]}),
            "malformed",
            "orders[0].stops[0] must be an object",
        ),
        (json!({"orders": [{"id": "b", "stops": []}]}), "malformed", r#"order "b" has no stops"#),
        (
            json!({"orders": [{"id": "b", "stops": [{"at": [1, 1], "wait": -1}]}]}),
            "malformed",
            "the wait of stop 0",
        ),
        (json!({"orders": many}), "over_limit", "10,001 orders would be open: the limit is 10,000"),
        (json!({"orders": [{"id": "a", "stops": stops}]}), "duplicate_order", r#"order "a" is open already"#),
        (json!({"driven": {"2": 0}}), "unknown_robot", "robot 2 is unknown: the site has 2 robots"),
        (json!({"remove": ["truck"]}), "unknown_robot", r#"robot "truck" is unknown"#),
        (
            json!({"driven": {"0": 0.5}}),
            "backwards",
            r#"robot 0 ("cart") reports 0.5, which is backwards from 1.0"#,
        ),
        (json!({"driven": {"0": 3.5}}), "past_end", "past the end of its route at 3.0"),
        (json!({"served": [["b", 0]]}), "unknown_order", r#"there is no open order "b""#),
        (json!({"served": [["a", 0]]}), "stop_not_due", "it is not on a route"),
        (json!({"block": [[7, 0]]}), "bad_place", "a place to block at (7, 0) is outside the map"),
        (json!({"join": {"1": [3, 2]}}), "already_on_map", "remove it before it joins"),
        (json!({"remove": [1], "join": {"1": [2.7, 1]}}), "bad_place", "nearer to a wall"),
        (json!({"remove": [1], "suspend": [1]}), "not_on_map", "robot 1 is not on the map"),
    ];
    for (mut line, code, words) in cases {
        if let Some(keys) = line.as_object_mut() {
            keys.insert(
                "cancel".to_owned(),
                json!(["a"]).as_array().filter(|_| code != "over_limit").cloned().into(),
            );
        }
        let reply = say(&mut manager, &line);
        assert_eq!(reply["code"], code, "{reply}");
        assert!(reply["error"].as_str().unwrap().contains(words), "{reply}");
        assert_eq!(manager.status(), before);
    }
    assert_eq!(say(&mut manager, "{")["code"], "malformed");
    assert_eq!(say(&mut manager, " ".repeat(limits::LINE_BYTES + 1))["code"], "over_limit");
}

#[test]
fn a_line_that_is_sent_again_gets_the_same_reply() {
    let mut manager = under_way(&Options::default().lookahead(2.0));
    let line =
        json!({"line": 7, "time": 2, "driven": {"0": 2}, "orders": [{"id": "b", "stops": [{"at": [5, 0]}]}]});
    let reply = say(&mut manager, &line);
    assert_eq!(
        reply["go"]["0"],
        json!([{"at": [4.0, 0.0], "distance": 4.0, "order": "a", "stop": 0, "wait": 3.0}])
    );
    assert_eq!(say(&mut manager, &line), reply);
    assert_eq!(manager.status().orders.len(), 2);
}

#[test]
fn late_news_of_an_order_that_has_ended_is_no_error() {
    let mut manager = under_way(&Options::default().lookahead(2.0));
    assert_eq!(say(&mut manager, json!({"fail": {"a": "no pallet"}}))["dropped"], json!({"a": "no pallet"}));
    let reply = say(&mut manager, json!({"served": [["a", 0]], "cancel": ["a"]}));
    assert!(reply.get("error").is_none() && reply.get("dropped").is_none(), "{reply}");
}

#[test]
fn a_tolerance_forgives_that_much_and_no_more() {
    let mut manager = under_way(&Options::default().lookahead(2.0).tolerance(0.01));
    assert_eq!(say(&mut manager, json!({"driven": {"0": 2.02}}))["code"], "past_end");
    let reply = say(&mut manager, json!({"driven": {"0": 2.009}, "ask": "status"}));
    assert_eq!(reply["status"]["robots"][0]["driven"], 2.0);
    let error =
        Manager::new(&Problem::from_json(GRID).unwrap(), &Options::default().tolerance(0.03)).unwrap_err();
    assert!(error.to_string().contains("has a margin of 0.1, but needs 0.15 or more"), "{error}");
}

#[test]
fn on_the_real_clock_routes_come_in_later_replies() {
    let mut manager = manager(GRID, &Options::default());
    let mut line =
        json!({"orders": [{"id": "a", "stops": [{"at": [4, 0]}, {"at": [0, 2], "actions": ["drop"]}]}]});
    let mut actions = Value::Null;
    loop {
        let reply = say(&mut manager, &line);
        if reply["done"] == json!(["a"]) {
            break;
        }
        line = json!({"driven": {}, "served": []});
        for (robot, points) in reply["go"].as_object().into_iter().flatten() {
            for point in points.as_array().unwrap() {
                line["driven"][robot] = point["distance"].clone();
                line["served"]
                    .as_array_mut()
                    .unwrap()
                    .extend(point.get("order").map(|id| json!([id, point["stop"]])));
                actions = point.get("actions").cloned().unwrap_or(actions);
            }
        }
        std::thread::sleep(std::time::Duration::from_millis(2));
    }
    assert_eq!(actions, json!(["drop"]));
    assert_eq!(say(&mut manager, json!({"time": 5}))["code"], "wrong_clock");
}

/// Draws lines that are mostly in order, with any value replaced now and then by one of another kind.
struct Fuzzer {
    rng: ChaCha8Rng,
    is_grid: bool,
    time: f64,
}

impl Fuzzer {
    fn one_of(&mut self, values: &[Value]) -> Value {
        let odd = [
            json!(null),
            json!(-1),
            json!(1e300),
            json!(1e-300),
            json!(""),
            json!([]),
            json!({}),
            json!([1e9, -3]),
        ];
        (if self.rng.random_bool(0.02) { &odd[..] } else { values }).choose(&mut self.rng).unwrap().clone()
    }

    fn place(&mut self) -> Value {
        let [x, y] = [6, 3].map(|side| self.rng.random_range(0..side));
        self.one_of(&[if self.is_grid { json!([x, y]) } else { json!(x) }])
    }

    fn line(&mut self, manager: &Manager) -> Value {
        self.time += [0.0, 0.1, 0.3, 0.3, 2.0, 20.0, -1.0, 1e4].choose(&mut self.rng).unwrap();
        let mut line = json!({"time": self.one_of(&[json!(self.time)])});
        for _ in 0..self.rng.random_range(0..4) {
            let k = self.rng.random_range(0..2);
            let (route, robot) = (manager.route(k), self.one_of(&[json!(k)]));
            let id = format!("o{}", self.rng.random_range(0..6));
            let position =
                json!([self.rng.random_range(0.0..5.0), self.rng.random_range(0.0..1.0_f64).round() * 2.0]);
            let (first, last) = (route[0].distance, route[route.len() - 1].distance);
            let (key, value) = match self.rng.random_range(0..24) {
                0..=7 => {
                    let driven = [json!(last), json!(last), json!(first.midpoint(last)), json!(last - 1e-5)];
                    ("driven", json!({k.to_string(): self.one_of(&driven)}))
                }
                8..=11 => {
                    let services = route.iter().filter_map(|point| point.service.as_ref());
                    ("served", services.map(|service| json!([service.order, service.stop])).collect())
                }
                12..=14 => {
                    let wait = self.one_of(&[json!(0), json!(2), json!(1e6)]);
                    let release = self.one_of(&[json!(null), json!(self.time + 5.0), json!(1e11)]);
                    let stops =
                        json!([{"at": self.place(), "wait": wait}, {"at": self.place(), "release": release}]);
                    (
                        "orders",
                        json!([{"id": id, "stops": stops, "robot": self.one_of(&[json!(null), robot])}]),
                    )
                }
                15 => ("cancel", json!([id])),
                16 => ("block", json!([self.place()])),
                17 => ("unblock", json!([self.place(), self.place(), self.place()])),
                18 => (*["remove", "suspend"].choose(&mut self.rng).unwrap(), json!([robot])),
                19 => ("resume", json!([robot])),
                20 => ("join", json!({k.to_string(): self.place()})),
                21 => ("join", json!({k.to_string(): {"at": position, "heading": self.one_of(&[json!(1)])}})),
                22 => ("strayed", json!({k.to_string(): self.one_of(&[position])})),
                _ => ("pause", self.one_of(&[json!(true), json!(false), json!(false)])),
            };
            line[key] = value;
        }
        line
    }
}

/// `FUZZ_RUNS=100000 cargo test --release --test fleet no_line` runs for longer.
#[test]
fn no_line_ends_the_manager() {
    let (mut refused, mut done) = (0, 0);
    for seed in variable("FIRST_SEED", 0)..variable("FUZZ_RUNS", 60) {
        let mut fuzzer = Fuzzer { rng: ChaCha8Rng::seed_from_u64(seed), is_grid: seed % 2 == 0, time: 0.0 };
        let options = Options::default().whole_edges(seed % 4 == 1);
        let mut manager = manager(if fuzzer.is_grid { GRID } else { ROADMAP }, &options);
        _ = say(&mut manager, json!({"time": 0}));
        for _ in 0..200 {
            let (line, before) = (fuzzer.line(&manager), manager.status());
            let reply = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| say(&mut manager, &line)));
            let reply = reply.unwrap_or_else(|_| panic!("seed {seed} has failed on {line}"));
            assert!(!reply.to_string().contains("null"), "a number is not finite in {reply}, at seed {seed}");
            if reply.get("error").is_some() {
                assert_eq!(manager.status(), before);
                refused += 1;
            }
            done += usize::from(reply.get("done").is_some());
        }
    }
    assert!(refused > 100 && done > 10, "{refused} lines were refused, and {done} orders done");
}
