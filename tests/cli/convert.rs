use serde_json::json;

use crate::support::Desk;

#[test]
fn an_instance_becomes_json_with_its_warnings_shown() {
    let desk = Desk::new();
    let run = desk.mapf("convert aa-sipp.xml").exits(0);
    assert_eq!(run.stdout, desk.mapf("convert version-1.instance.json").stdout);
    assert!(run.stderr.starts_with("warning: aa-sipp.xml: headings"), "{}", run.stderr);
}

#[test]
fn a_map_alone_becomes_an_instance_without_agents_and_keeps_its_frame() {
    let instance = Desk::new().mapf("convert ros.yaml").exits(0).json();
    assert_eq!(instance["map"]["frame"], json!({"cell_size": 0.5, "origin": [10, -2, 0]}));
    assert_eq!(instance["agents"], json!([]));
}

#[test]
fn the_extension_of_the_output_chooses_the_format() {
    let desk = Desk::new();
    let plan = "version-1.solution.json";
    for (input, output, start) in [
        (plan, "a.CSV", "agent,name"),
        (plan, "a.yaml", "statistics:"),
        ("libmrp.yaml", "a.map", "type octile"),
    ] {
        desk.mapf(&format!("convert {input} -o {output}")).exits(0);
        assert!(desk.read(output).starts_with(start), "{output}");
    }
}

#[test]
fn flags_that_would_be_ignored_are_refused() {
    let desk = Desk::new();
    desk.mapf("convert hall.scen --step 1 --to json").refuses("--step samples a solution");
    desk.mapf("convert version-1.solution.json --to csv --agents 1").refuses("from a solution file alone");
    desk.mapf("convert version-1.solution.json").refuses("choose --to csv or --to schedule");
    desk.mapf("convert graphml.xml --to map").refuses("a roadmap cannot be written");
}

#[test]
fn the_fault_that_matters_is_reported() {
    let desk = Desk::new();
    desk.write("plan.txt", "0:(0,0),\n1:(1;0),\n");
    desk.mapf("convert plan.txt").refuses("plan.txt: line 2: expected two numbers in brackets");
    desk.write("plan.json", desk.read("version-1.solution.json").replace("[0, 2, 2]", "[0, 2]"));
    desk.mapf("convert plan.json").refuses("agents[1].path[1]");
    desk.write("broken.yaml", desk.read("libmrp.yaml").replace("[2, 1]", "[2, 9]"));
    desk.mapf("convert broken.yaml").refuses("[2, 9] is outside the map");
    desk.mapf("convert libmrp.yaml -o other.yaml").refuses("an instance can be written as --to json");
}

#[test]
fn another_planners_plan_becomes_a_solution() {
    let desk = Desk::new();
    assert_eq!(desk.mapf("convert plan-by-agent.txt").exits(0).json()["sum_of_costs"], 9);
    let named = desk.mapf("convert libmrp-roadmap.yaml schedule-roadmap.yaml").exits(0).json();
    assert_eq!(named["agents"][0]["places"], json!(["Y", "N", "1"]));
    desk.mapf("convert schedule-roadmap.yaml").refuses("only with its instance");
    for command in ["validate", "view -o plan.svg"] {
        desk.mapf(&format!("{command} libmrp-roadmap.yaml schedule-roadmap.yaml")).exits(0);
    }
}

#[test]
fn what_a_format_cannot_hold_is_not_lost_in_silence() {
    let desk = Desk::new();
    let said = |arguments: &str| desk.mapf(&format!("convert {arguments}")).exits(0).stderr;
    let schedule = said("version-2.instance.json version-2.solution.json --to schedule");
    assert!(schedule.contains("off the map") && schedule.contains("no headings"), "{schedule}");
    assert!(said("version-2.instance.json --to map").contains("no agents, tasks or moving obstacles"));
    assert!(said("libmrp-roadmap.yaml").contains("--keep-names"));
    for whole in ["hall.map --to map", "libmrp-roadmap.yaml --keep-names", "version-2.roadmap.instance.json"]
    {
        assert_eq!(said(whole), "", "{whole}");
    }
}

#[test]
fn flags_give_a_scenario_its_robots() {
    let flags =
        "--radius 0.3 --margin 0.1 --turn-speed 2 --start-heading -1.5 --goal-heading 0 --enter --leave";
    let instance = Desk::new().mapf(&format!("convert hall.scen {flags}")).exits(0).json();
    let defaults = ["version", "margin", "turn_speed", "enters", "leaves"].map(|key| instance[key].clone());
    assert_eq!(json!(defaults), json!([2, 0.1, 2, true, true]));
    assert_eq!(
        instance["agents"][0],
        json!({"start": [0, 0], "goal": [4, 0], "start_heading": -1.5, "goal_heading": 0})
    );
}

#[test]
fn a_route_graph_can_be_looked_at_before_it_has_agents() {
    let desk = Desk::new();
    assert!(desk.mapf("view rmf.yaml -o -").exits(0).stdout.contains("<html"));
    desk.mapf("view hall.map version-1.solution.json -o -").refuses("holds no agents");
}
