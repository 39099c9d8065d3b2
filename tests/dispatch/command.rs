//! `mapf dispatch` and `mapf simulate` as programs, and their page of the manual.

use std::io::{BufRead, BufReader, Write};
use std::process::Stdio;

use itertools::Itertools;
use serde_json::{Value, json};

use crate::desk::{Desk, code_blocks};
use crate::fleet::Fleet;
use crate::plans::Plan;

const MANUAL: &str = include_str!("../../docs/dispatch.md");

/// A desk with the plan's instance in `site.json`, and its solution in `plan.json`.
fn desk_with(plan: &Plan) -> Desk {
    let desk = Desk::new();
    desk.write("site.json", plan.problem.to_json());
    desk.write("plan.json", plan.file.to_json());
    desk
}

#[test]
fn each_reply_comes_before_the_next_report_is_sent() {
    let plan = Plan::random(3);
    let desk = desk_with(&plan);
    let mut command = desk.command("dispatch site.json plan.json");
    let mut process = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    let (mut input, output) = (process.stdin.take().unwrap(), BufReader::new(process.stdout.take().unwrap()));
    let mut fleet = Fleet::new(&plan, 0);
    for line in output.lines() {
        let reply: Value = serde_json::from_str(&line.unwrap()).unwrap();
        fleet.grant(&serde_json::from_value(reply["allowed"].clone()).unwrap());
        let Some(driven) = fleet.drive() else { break };
        writeln!(input, "{}", json!({"driven": driven})).unwrap();
    }
    assert_eq!(fleet.drive(), None);
    drop(input);
    assert!(process.wait().unwrap().success());
}

#[test]
fn a_plan_that_cannot_be_dispatched_is_refused_with_advice() {
    let desk = Desk::new();
    desk.mapf("solve instances/lab.json -o bare.json").exits(0);
    for command in ["dispatch", "simulate"] {
        let run = |arguments: &str| desk.mapf(&format!("{command} {arguments}"));
        run("instances/lab.json bare.json").refuses(r#"lab.json: agent 0 ("mail") has no margin"#);
        run("instances/lab.json bare.json --margin 0.05").refuses("bare.json: the plan is invalid");
        run("instances/lab.json").refuses("no solution is given");
    }
    desk.mapf("dispatch instances/lab.json -").refuses("must be files");
}

#[test]
fn moving_obstacles_earn_a_warning() {
    let desk = desk_with(&Plan::crossing());
    assert_eq!(desk.mapf("dispatch site.json plan.json").exits(0).stderr, "");
    desk.write("people.json", r#"{"obstacles": [{"path": [[0, 0, 0], [1, 0, 1]]}]}"#);
    let run = desk.mapf("dispatch site.json plan.json --obstacles people.json").exits(0);
    assert!(run.stderr.contains("1 moving obstacle") && run.stderr.contains("not covered"), "{}", run.stderr);
}

#[test]
fn the_places_of_a_route_graph_keep_their_names() {
    let desk = Desk::new();
    let site = "roadmap: {undirected: true, vertices: {dock: [0, 0], door: [3, 0], shelf: [3, 4]}, \
                edges: [[dock, door], [door, shelf]]}\nagents: [{name: cart, start: dock, goal: shelf}]";
    desk.write("site.yaml", site);
    desk.mapf("solve site.yaml --margin 0.1 -o plan.json").exits(0);
    let run =
        desk.piped(r#"{"driven": {"0": 4}, "ask": "robots"}"#, "dispatch site.yaml plan.json --margin 0.1");
    let reply: Value = serde_json::from_str(run.exits(0).stdout.lines().last().unwrap()).unwrap();
    let robot = &reply["robots"][0];
    assert_eq!((&robot["at"], &robot["last_place"]), (&json!([3.0, 1.0]), &json!("door")));
    assert_eq!(
        robot["route"][2],
        json!({"at": [3.0, 4.0], "place": "shelf", "distance": 7.0, "stops": [], "wait": 0.0})
    );
}

#[test]
fn the_plan_of_another_planner_is_dispatched() {
    let desk = Desk::new();
    desk.write(
        "site.json",
        r#"{"map": {"rows": ["...", "...", "..."]}, "radius": 0.25, "margin": 0.1,
        "agents": [{"start": [0, 1], "goal": [2, 1]}, {"start": [1, 0], "goal": [1, 2]}]}"#,
    );
    desk.write("paths.txt", "Agent 0: (1,0)->(1,1)->(1,2)->\nAgent 1: (0,1)->(0,1)->(1,1)->(2,1)->\n");
    let run = desk.mapf("dispatch site.json paths.txt").exits(0);
    assert_eq!(run.json(), json!({"allowed": {"0": 2.0, "1": 0.4}}));
}

#[test]
fn simulate_writes_its_figures_and_a_page() {
    let desk = desk_with(&Plan::crossing());
    let simulate = |flags: &str| desk.mapf(&format!("simulate site.json plan.json {flags}"));
    let run = simulate("--runs 3 --stall-rate 0 --breakdown cart:1:100 -o - --view run.html").exits(0);
    let figures = run.json();
    assert_eq!(
        (&figures["planned_sum_of_costs"], figures["runs"].as_array().unwrap().len()),
        (&json!(14.0), 3)
    );
    assert_eq!(figures["runs"][2]["makespan"].as_f64().unwrap().round(), 107.0);
    assert!(run.stderr.contains(r#"between agent 0 ("cart") and agent 1 ("tug")"#), "{}", run.stderr);
    assert!(desk.read("run.html").contains("Least clearance: 0.1"));

    simulate("--runs 0").refuses("the number of runs must be from 1");
    simulate("--period nan").refuses("the period must be");
    simulate("--longest-stall 0.1").refuses("the longest stall must be from 0.5");
    simulate("--breakdown 2:0:1").refuses("agent 2 cannot break down");
    simulate("--breakdown crane:0:1").refuses("there are 0 agents of that name");
    simulate("--breakdown 0:1").refuses("expected an agent and two numbers");
    simulate("--view run.html --view-run 20").refuses("from 0 to 19");
    simulate("-o plan.json").refuses("would overwrite an input");
    simulate("-o run.html --view run.html").refuses("a file each");
}

#[test]
fn the_commands_of_the_manual_and_of_the_help_run() {
    let desk = Desk::new();
    desk.write("site.json", code_blocks(MANUAL, "json").next().unwrap());
    let help = ["dispatch", "simulate"].map(|command| desk.mapf(&format!("{command} --help")).stdout);
    let lines = code_blocks(MANUAL, "sh").chain(help.iter().map(String::as_str)).flat_map(str::lines);
    let commands = lines.filter_map(|line| line.trim_start().strip_prefix("mapf ")).collect_vec();
    assert!(commands.len() >= 9, "{commands:?}");
    for command in commands {
        desk.mapf(command).exits(0);
    }
}

#[test]
fn the_dialogues_of_the_manual_are_what_the_program_says() {
    let desk = desk_with(&Plan::crossing());
    let dialogues = code_blocks(MANUAL, "text").filter(|block| block.starts_with("out ")).collect_vec();
    assert!(dialogues.len() >= 2);
    for dialogue in dialogues {
        let side = |prefix| dialogue.lines().filter_map(move |line: &str| line.strip_prefix(prefix));
        let run = desk.piped(&side("in ").join("\n"), "dispatch site.json plan.json").exits(0);
        let parse = |line| serde_json::from_str::<Value>(line).unwrap();
        assert_eq!(run.stdout.lines().map(parse).collect_vec(), side("out ").map(parse).collect_vec());
    }
}
