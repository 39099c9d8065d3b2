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
