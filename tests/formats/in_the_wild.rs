//! The forms in which other programs' files really come are neither refused nor misread.

use std::f64::consts::{FRAC_PI_2, PI};

use anyangle_mapf::formats::{Input, Problem};
use anyangle_mapf::{Feature, Obstacle, Path, Place, Point};

use crate::support::*;

const TURNS: &str = "aa-sipp-turns.xml";

#[test]
fn other_spellings_give_the_same_instance() {
    let expected = read_sample("hall.map").instance;
    let in_elements = "<root><agents><agent><startx>0</startx><starty>0</starty><finishx>4</finishx><finishy>0</finishy>\
                       </agent><agent start.x='4' start.y='2' goal.x='0' goal.y='2'/></agents></root>";
    let as_json = r#"{"map": {"dimensions": [5, 3], "obstacles": [[1, 1], [2, 1]]}, "dynamic_obstacles": [],
        "agents": [{"start": [0, 0], "goal": [!!int "4", 0]}, {"start": [4, 2], "goal": [0, 2]}]}"#;
    let problems = [
        Ok(read_sample("rhcr.map")),
        read_edited("rhcr.map", "2\n1\n500\n", ""),
        read_edited("hall.map", ".@T..", "E@TES"),
        Ok(read_sample("aa-sipp-old.xml")),
        read_edited("aa-sipp-old.xml", "<width>5</width>", ""),
        Scratch::new().read_as("hall.scen", in_elements),
        Ok(read_sample("libmrp-flow.yaml")),
        read_text(as_json),
        read_text(as_json.replace("!!int ", "")),
    ];
    for (k, problem) in problems.into_iter().enumerate() {
        assert_eq!(
            problem.map(|problem| (problem.instance, problem.warnings)),
            Ok((expected.clone(), vec![])),
            "{k}"
        );
    }
}

#[test]
fn a_fault_is_told_in_the_terms_of_the_format_that_is_meant() {
    assert_refused(
        read_edited("libmrp-flow.yaml", "[2, 1]", "[2, 7]"),
        "map.obstacles[1]: [2, 7] is outside",
    );
    assert_refused(read_edited("version-1.instance.json", "\"version\"", "version"), "not valid JSON");
    assert_refused(read_text("agents:\n  a: {start: [0, 0]}"), "agents: this must be a list");
    assert_refused(
        read_text("roadmap: {undirected: true, edges: [[A, B]]}"),
        "need the position of every vertex",
    );
    assert_refused(read_text("map: {dimensions: [2, ~]}"), "found nothing, expected a");
    assert_refused(read_text("map: [2, 2]"), "expected keys with their values");
    assert_refused(read_edited("rhcr.map", "3,5", "5,3"), "width and height are swapped");
    assert_refused(read_edited("aa-sipp-old.xml", "<starty>2</starty>", ""), "lacks its <starty>");
    assert_refused(read_edited("aa-sipp-old.xml", "01100", "0110"), "line 6: this row has 4 cells");
}

#[test]
fn yaml_has_tasks_and_moving_obstacles() {
    let instance = read_sample("libmrp-tasks.yaml").instance;
    assert_eq!(instance.agents(), read_sample("version-2.instance.json").instance.agents());
    assert_eq!(instance.obstacles(), [Obstacle::new(0.3, Path::new([[3.0, 1.0, 2.0], [4.0, 1.0, 3.0]]))]);
    let in_map = read_edited(
        "libmrp.yaml",
        "  obstacles:",
        "  dynamic_obstacles: {a: [{x: 3, y: 1, t: 0}]}\n  obstacles:",
    );
    assert_eq!(in_map.unwrap().instance.obstacles().len(), 1);
    assert_refused(read_edited("libmrp-tasks.yaml", "t: 3", "t: 1"), "line 12: time runs backwards");
    assert_refused(read_edited("libmrp-tasks.yaml", "dynamic_obstacles", "dynamic_obstacle"), "did you mean");
}

#[test]
fn a_name_in_yaml_stays_as_it_is_written() {
    let map = "roadmap: {undirected: true, edges: [], vertices: {7: [0, 0], 007: [2, 0], 1.10: [4, 0], true: [6, 0], \
               123456789012345678901234567890: [8, 0]}}";
    for (vertex, name) in
        ["7", "007", "1.10", "true", "123456789012345678901234567890"].into_iter().enumerate()
    {
        let problem = read_text(format!("# é\n{map}\nagents: [{{start: &a {name}, goal: *a}}]")).unwrap();
        let agent = &problem.instance.agents()[0];
        assert_eq!([agent.start, agent.goal], [Place::Vertex(vertex); 2], "{name}");
    }
}

#[test]
fn a_scenario_of_two_maps_earns_a_warning() {
    assert_warns(&read_edited("hall.scen", "maps/hall", "maps/yard").unwrap(), r#"("hall.map", "yard.map")"#);
    assert_eq!(read_edited("hall.scen", "maps/hall", "hall").unwrap().warnings, [""; 0]);
}

#[test]
fn graphml_has_several_keys_defaults_and_degrees() {
    let graph = |crs: &str| -> Problem {
        let keys = "<key id='a' for='node' attr.name='x'/><key id='b' for='node' attr.name='x'/>\
                    <key id='c' for='node' attr.name='y'><default>4</default></key><key id='d' attr.name='crs'/>";
        let nodes = "<node id='p'><data key='a'>1</data></node>\
                     <node id='q'><data key='b'>2.5</data><data key='c'>0</data></node>";
        let text = format!("<graphml>{keys}<graph>{nodes}<data key='d'>{crs}</data></graph></graphml>");
        Input::new(Scratch::new().write("map", text)).read_map().unwrap()
    };
    assert_eq!(
        graph("").instance.map().as_roadmap().unwrap().vertices(),
        [Point::new(1.0, 4.0), Point::new(2.5, 0.0)]
    );
    for crs in ["epsg:4326", "{'init': 'EPSG:4326'}", "+proj=longlat +datum=WGS84"] {
        assert_warns(&graph(crs), "degrees of longitude");
    }
    for crs in ["EPSG:32632", "+proj=tmerc +datum=WGS84", "PROJCS[GEOGCS[AUTHORITY[EPSG,4326]]]"] {
        assert_eq!(graph(crs).warnings, [""; 0], "{crs}");
    }
}

#[test]
fn aa_sipp_turns_in_degrees_against_our_sense_and_in_half_turns_a_second() {
    let problem = read_sample(TURNS);
    let turning: Vec<_> = problem
        .instance
        .agents()
        .iter()
        .map(|agent| (agent.turn_speed, agent.start_heading, agent.goal_heading))
        .collect();
    let expected = [
        (FRAC_PI_2, Some(0.0), Some(-FRAC_PI_2)),
        (2.0 * PI, Some(-1.5 * PI), None),
        (FRAC_PI_2, Some(0.0), None),
    ];
    assert_eq!((turning, problem.warnings), (expected.to_vec(), vec![]));
    assert_refused(read_edited(TURNS, "\"2\"/>", "\"0\"/>"), "line 6: rotationspeed must be above 0");
    assert_refused(read_edited(TURNS, ">true<", ">perhaps<"), "<planforturns> must be true or false");
}

#[test]
fn aa_sipp_turns_only_if_a_file_or_an_option_says_so() {
    let scratch = Scratch::new();
    let off = Input::new(scratch.write("off", edited(TURNS, ">true<", ">false<")));
    assert!(!off.read().unwrap().instance.uses(Feature::Turning));
    assert_warns(&off.read().unwrap(), "count only with <planforturns>true");
    for on in [off.clone().plan_for_turns(true), off.map(fixture(TURNS))] {
        assert_eq!(on.read().unwrap().instance, read_sample(TURNS).instance);
    }
}
