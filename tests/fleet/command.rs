//! `mapf fleet` as a program, and its page of the manual.

use std::io::{BufRead, BufReader, Write};
use std::process::{Child, Stdio};

use itertools::Itertools;
use serde_json::{Value, json};

use crate::desk::{Desk, code_blocks};

const MANUAL: &str = include_str!("../../docs/fleet.md");

fn ask(process: &mut Child, line: &Value) -> Value {
    writeln!(process.stdin.as_mut().unwrap(), "{line}").unwrap();
    let mut reply = String::new();
    BufReader::new(process.stdout.as_mut().unwrap()).read_line(&mut reply).unwrap();
    serde_json::from_str(&reply).unwrap()
}

#[test]
fn the_manual_shows_the_site_and_the_replies_as_they_are() {
    let parse = |text: &str| serde_json::from_str::<Value>(text).unwrap();
    let desk = Desk::new();
    let mut site = parse(&desk.read("instances/shop.json"));
    site.as_object_mut().unwrap().remove("$schema");
    assert_eq!(parse(code_blocks(MANUAL, "json").next().unwrap()), site);

    let command = code_blocks(MANUAL, "sh").next().unwrap().trim().strip_prefix("mapf ").unwrap();
    let side = |prefix| {
        code_blocks(MANUAL, "text").next().unwrap().lines().filter_map(move |line| line.strip_prefix(prefix))
    };
    let run = desk.piped(&side("in ").join("\n"), command).exits(0);
    assert_eq!(run.stdout.lines().map(parse).collect_vec(), side("out ").map(parse).collect_vec());
    assert!(run.stdout.lines().count() > 2);
}

#[test]
fn a_killed_program_answers_its_last_line_again() {
    let desk = Desk::new();
    let start = || {
        let mut command = desk.command("fleet instances/shop.json --journal shop.journal");
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap()
    };
    let line = json!({"line": 1, "time": 0, "orders": [{"id": "a", "stops": [{"at": [4, 0]}]}]});
    let mut first = start();
    let reply = ask(&mut first, &line);
    first.kill().unwrap();
    first.wait().unwrap();

    let mut second = start();
    assert!(reply["go"].is_object());
    assert_eq!(ask(&mut second, &line), reply);
    assert_eq!(ask(&mut second, &json!({"time": 1, "ask": "status"}))["status"]["orders"][0]["id"], "a");
    drop(second.stdin.take());
    assert!(second.wait().unwrap().success());
}

#[cfg(unix)]
#[test]
fn a_full_disk_ends_the_program_and_loses_no_order_that_was_accepted() {
    let desk = Desk::new();
    let order = |line: usize, k: usize| json!({"id": format!("{line}/{k:0900}"), "stops": [{"at": [4, 0]}]});
    let line =
        |line| json!({"time": 0, "pause": true, "orders": (0..100).map(|k| order(line, k)).collect_vec()});
    desk.write("lines", (0..90).map(line).join("\n"));
    let script =
        "trap '' XFSZ; ulimit -f 6000; exec \"$0\" fleet instances/shop.json --journal shop.journal < lines";
    let mut command = std::process::Command::new("sh");
    let output =
        command.args(["-c", script, env!("CARGO_BIN_EXE_mapf")]).current_dir(desk.path("")).output().unwrap();
    let (answered, errors) = (output.stdout.lines().count(), String::from_utf8(output.stderr).unwrap());
    assert!(errors.contains("shop.journal: cannot write the journal"), "{errors}");
    assert!(output.status.code() == Some(2) && answered > 0);

    let run =
        desk.piped(r#"{"time": 0, "ask": "status"}"#, "fleet instances/shop.json --journal shop.journal");
    assert_eq!(run.exits(0).json()["status"]["orders"].as_array().unwrap().len(), 100 * answered);
}

#[test]
fn a_site_that_will_not_do_is_refused_with_advice() {
    let desk = Desk::new();
    desk.mapf("fleet instances/lab.json").refuses(r#"lab.json: robot 0 ("mail") has no margin"#);
    desk.mapf("fleet instances/shop.json --whole-edges").refuses("whole edges need a roadmap");
    desk.mapf("fleet instances/shop.json --think -1").refuses("the time to think must be from 0");
    desk.mapf("fleet instances/shop.json --journal nowhere/journal")
        .refuses("nowhere/journal: cannot make the journal");
    desk.mapf("fleet instances/shop.json --journal instances/lab.json").refuses("this is no journal");
    desk.mapf("fleet -").refuses("the site must be a file");
    let run = desk.mapf("fleet instances/lab.json --margin 0.02").exits(0);
    assert!(run.stderr.contains("the agents' goals and stops are ignored"), "{}", run.stderr);
}
