//! The lines of the protocol, good and bad.

use std::collections::BTreeMap;
use std::io::{self, BufReader, Read};

use anyangle_mapf::dispatch::Dispatcher;
use itertools::Itertools;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use serde_json::{Value, json};

use crate::fleet::Fleet;
use crate::plans::Plan;
use crate::properties::random_plans;

/// The replies to the input, without the first line, which comes unasked.
fn replies(dispatcher: &mut Dispatcher, input: impl Read) -> Vec<Value> {
    let mut output = Vec::new();
    dispatcher.serve(BufReader::new(input), &mut output).unwrap();
    String::from_utf8(output)
        .unwrap()
        .lines()
        .skip(1)
        .map(|line| serde_json::from_str(line).unwrap())
        .collect()
}

fn reply(dispatcher: &mut Dispatcher, line: impl AsRef<[u8]>) -> Value {
    replies(dispatcher, line.as_ref().chain(&b"\n"[..])).into_iter().exactly_one().unwrap()
}

#[test]
fn a_bad_line_is_named_and_changes_nothing() {
    let deep = format!(r#"{{"driven": {{"0": {}"#, "[".repeat(100_000));
    let cases: &[(&[u8], &str)] = &[
        (b"", "malformed"),
        (b"\xff\xfe", "malformed"),
        (br#"[{"0": 5}, null, null]"#, "expected a JSON object"),
        (br#"{"driven": {"0": 5"#, "at column 18"),
        (br#"{"driven": {"0": 5}} {}"#, "trailing"),
        (br#"{"driven": {"0": 5}, "drivn": {}}"#, "`drivn`"),
        (br#"{"driven": [5, 0]}"#, "expected distances by agent"),
        (br#"{"driven": {"0": NaN}}"#, "malformed"),
        (br#"{"driven": {"0": 1e999}}"#, "out of range"),
        (br#"{"driven": {"0": 5}, "resume": {}}"#, "either"),
        (br#"{"driven": {"0": 5}, "ask": "why"}"#, r#"not "why""#),
        (deep.as_bytes(), "malformed"),
        (br#"{"driven": {"2": 1}}"#, "agent 2 is unknown: the plan has 2 agents"),
        (br#"{"driven": {"-1": 1}}"#, r#"agent "-1" is unknown"#),
        (br#"{"driven": {"cart": 5}}"#, r#"agent "cart" is unknown: a key is an agent's index"#),
        (br#"{"driven": {"0": "5"}}"#, r#"agent 0 ("cart") reports "5", which is not a number"#),
        (br#"{"driven": {"0": 0.5}}"#, r#"agent 0 ("cart") reports 0.5, which is backwards from 1.0"#),
        (br#"{"driven": {"0": 6.1}}"#, "past the end of its route at 6.0"),
        (br#"{"driven": {"1": 2.2}}"#, r#"agent 1 ("tug") reports 2.2, which is past its allowance of 2.1"#),
        (br#"{"driven": {"0": 99, "0": 5}}"#, r#"agent 0 ("cart") is in the line more than once"#),
        (br#"{"driven": {"0": 5, "1": 0, "00": 1}}"#, "more than once"),
        (br#"{"driven": {"0": 1}, "driven": {"0": 5}}"#, "duplicate field"),
        (br#"{"resume": {"0": 5, "1": null}}"#, "nothing was resumed"),
    ];
    let mut dispatcher = Plan::crossing().dispatcher();
    assert_eq!(reply(&mut dispatcher, r#"{"driven": {"0": 1}}"#), json!({"allowed": {}}));
    for (line, words) in cases {
        let reply = reply(&mut dispatcher, line);
        assert!(reply["error"].as_str().is_some_and(|error| error.contains(words)), "{reply} lacks {words}");
        assert_eq!(reply["allowed"], json!({}));
        assert_eq!([0, 1].map(|agent| dispatcher.driven(agent)), [Some(1.0), Some(0.0)]);
    }
}

#[test]
fn the_good_entries_of_a_line_count_but_do_not_excuse_the_bad() {
    let reply = reply(&mut Plan::crossing().dispatcher(), r#"{"driven": {"0": 5, "1": 3}}"#);
    assert_eq!(reply["allowed"], json!({"1": 6.0}));
    assert!(reply["error"].as_str().unwrap().starts_with("agent 1"));
}

#[test]
fn a_line_may_be_written_as_windows_does() {
    let reply = reply(&mut Plan::crossing().dispatcher(), "\u{feff}{\"driven\": {\"0\": 5}}\r");
    assert_eq!(reply, json!({"allowed": {"1": 6.0}}));
}

#[test]
fn a_line_that_is_too_long_gets_one_reply() {
    let rest = &b"{\"driven\": {\"0\": 5}}\n{\"driven\": {}}\r\n{\"driven\": {\"0\": 5}}"[..];
    let replies = replies(&mut Plan::crossing().dispatcher(), io::repeat(b' ').take(20 << 20).chain(rest));
    let too_long = json!({"allowed": {}, "error": "the line is too long: the limit is 1,048,704 bytes", "code": "line_too_long"});
    assert_eq!(replies, [too_long, json!({"allowed": {}}), json!({"allowed": {"1": 6.0}})]);
}

#[test]
fn an_error_stays_short() {
    let entries: BTreeMap<_, _> = (0..1000).map(|k| (format!("{k}{}", "é".repeat(400)), 1)).collect();
    let reply = reply(&mut Plan::crossing().dispatcher(), json!({"driven": entries}).to_string());
    let error = reply["error"].as_str().unwrap();
    assert!(error.ends_with("and 900 more") && error.len() < 50_000, "{} bytes", error.len());
}

/// Each true report is preceded by damaged copies of it. One that is still a possible report has to be believed, so
/// the robots only hear of those that change no position.
#[test]
fn damaged_lines_neither_stop_the_dispatcher_nor_make_it_unsafe() {
    const WORDS: &[&str] =
        &["-", "9", "e308", "\"", "{", "}", "[", ",", ":", "null", "\\u0000", "\0", "é", "0"];
    let (mut errors, mut believed) = (0, 0);
    for (seed, plan, mut dispatcher) in random_plans(20) {
        let (mut rng, mut fleet) = (ChaCha8Rng::seed_from_u64(seed), Fleet::new(&plan, seed));
        let agents = fleet.robots.len();
        let state = |dispatcher: &Dispatcher| {
            (0..agents).map(|agent| (dispatcher.driven(agent), dispatcher.is_finished(agent))).collect_vec()
        };
        fleet.grant(&dispatcher.allowances());
        while let Some(reports) = fleet.drive() {
            let line = json!({*["driven", "resume"].choose(&mut rng).unwrap(): reports}).to_string();
            for _ in 0..10 {
                let mut damaged = line.clone().into_bytes();
                let at = rng.random_range(0..damaged.len());
                let cut = at..damaged.len().min(at + rng.random_range(0..3));
                damaged.splice(cut, WORDS.choose(&mut rng).unwrap().bytes());
                let mut trial = dispatcher.clone();
                errors += usize::from(reply(&mut trial, damaged).get("error").is_some());
                assert!(
                    (0..agents)
                        .all(|k| trial.driven(k) <= trial.allowed(k)
                            && trial.driven(k) >= dispatcher.driven(k))
                );
                if state(&trial) == state(&dispatcher) {
                    assert_eq!(trial.allowances(), dispatcher.allowances());
                    dispatcher = trial;
                } else {
                    believed += 1;
                }
            }
            let reply = reply(&mut dispatcher, line);
            assert_eq!(reply.get("error"), None);
            fleet.grant(&serde_json::from_value(reply["allowed"].clone()).unwrap());
        }
    }
    assert!(errors > 2000 && believed > 200, "{errors} errors, {believed} believed");
}

#[test]
fn an_error_has_a_code_and_so_has_each_refused_entry() {
    let cases = [
        ("[]", "malformed", json!(null)),
        (r#"{"ask": "why"}"#, "malformed", json!(null)),
        (r#"{"driven": {"cart": 1}}"#, "unknown_agent", json!(null)),
        (r#"{"driven": {"2": 1}}"#, "unknown_agent", json!({"2": "unknown_agent"})),
        (r#"{"driven": {"0": 1, "0": 2}}"#, "repeated_agent", json!({"0": "repeated_agent"})),
        (
            r#"{"driven": {"0": -1, "1": null}}"#,
            "not_a_number",
            json!({"0": "backwards", "1": "not_a_number"}),
        ),
        (r#"{"driven": {"0": 7, "1": 3}}"#, "past_end", json!({"0": "past_end", "1": "past_allowance"})),
        (r#"{"resume": {"0": 1, "1": 5}}"#, "past_allowance", json!({"1": "past_allowance"})),
    ];
    for (line, code, codes) in cases {
        let reply = reply(&mut Plan::crossing().dispatcher(), line);
        assert_eq!((&reply["code"], &reply["codes"]), (&json!(code), &codes), "{line}");
    }
}
