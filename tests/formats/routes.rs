//! The route graphs of Nav2, Open-RMF and LIF.

use anyangle_mapf::formats::{Error, Input, Problem, SolutionFile, read_instance, read_solution};
use anyangle_mapf::{Options, Place, solve};
use serde_json::{Value, json};

use crate::support::*;

const NAV2: &str = "nav2.geojson";
const RMF: &str = "rmf.yaml";
const LIF: &str = "lif.json";

/// One agent from `start` to `goal` on this map, with the options that `choose` sets.
pub fn trip(map: &str, [start, goal]: [&str; 2], choose: fn(Input) -> Input) -> Result<Problem, Error> {
    let scratch = Scratch::new();
    let agents = scratch.write("agents", json!({"agents": [{"start": start, "goal": goal}]}).to_string());
    choose(Input::new(agents).map(scratch.write("map", map))).read()
}

pub fn edges(problem: &Problem) -> &[[usize; 2]] {
    problem.instance.map().as_roadmap().unwrap().edges()
}

/// The LIF sample with an upper layout, and with a tug that has a direct edge and may not use the bend.
fn larger_lif() -> String {
    let mut file: Value = serde_json::from_str(&text_of(LIF)).unwrap();
    let push = |list: &mut Value, item: Value| list.as_array_mut().unwrap().push(item);
    let (ground, tug) = (&mut file["layouts"][0], json!({"vehicleTypeId": "tug"}));
    push(&mut ground["nodes"][0]["vehicleTypeNodeProperties"], tug.clone());
    push(&mut ground["nodes"][2]["vehicleTypeNodeProperties"], tug.clone());
    for end in ["007", "5", "attic"] {
        push(
            &mut ground["edges"],
            json!({"startNodeId": "dock", "endNodeId": end, "vehicleTypeEdgeProperties": [tug]}),
        );
    }
    let attic = json!({"nodeId": "attic", "nodePosition": {"x": 0, "y": 0}});
    push(
        &mut file["layouts"],
        json!({"layoutId": "upper", "nodes": [attic], "edges": [{"startNodeId": "attic", "endNodeId": "dock"}]}),
    );
    file.to_string()
}

#[test]
fn each_gives_a_directed_roadmap_in_metres_whose_names_reach_the_solution() {
    let expected = read_sample("version-1.roadmap.instance.json").instance;
    let names = [json!(["30", "20", "10"]), json!(["dock", null, "007"]), json!(["dock", "5", "007"])];
    for (sample, names) in [NAV2, RMF, LIF].into_iter().zip(names) {
        let problem = read_sample(sample);
        assert_eq!((&problem.instance, &problem.warnings), (&expected, &vec![]), "{sample}");
        let problem = read_text(problem.to_json()).unwrap();
        let options = Options::default();
        let file = SolutionFile::new(&problem, &solve(&problem.instance, &options).unwrap(), options.moves);
        let written: Value = serde_json::from_str(&file.to_json()).unwrap();
        assert_eq!((&written["agents"][0]["places"], &written["units"]), (&names, &json!("metres")));
    }
}

#[test]
fn the_habits_of_a_ros_map_are_refused_with_advice() {
    let from = |start: Value| {
        let (scratch, agents) = (Scratch::new(), json!({"agents": [{"start": start, "goal": "007"}]}));
        Input::new(scratch.write("agents", agents.to_string())).map(fixture(RMF)).read()
    };
    assert_refused(from(json!([0.2, -0.1])), "not a position; the nearest is \"dock\", at (0, 0)");
    assert_refused(from(json!([2.4, 0.3])), "the nearest is vertex 1, at (2.5, 0)");
    assert_refused(trip(&text_of(RMF), ["dock", "007"], |input| input.cell_size(0.2)), "has no cells");
}

#[test]
fn what_cannot_be_honoured_earns_one_warning() {
    let cases = [
        (NAV2, "100}", "50, \"penalty\": 2}, \"operations\": {\"a\": 1}", "costs and penalties, operations"),
        (NAV2, "[1, 1], [2, 2]", "[1, 1], [1, 2]], [[1, 2], [2, 2]", "bends in edges"),
        (
            NAV2,
            "null",
            r#"{"type": "LineString", "coordinates": [[2.5, 0], [3, 1], [2.5, 2]]}"#,
            "bends in edges",
        ),
        (NAV2, "\"map\"", "\"odom\"", "differences between the points' frames"),
        (
            RMF,
            "0, dock_name: ''",
            "0.5, door_name: a, orientation_constraint: backward",
            "doors, fixed orientations",
        ),
        (RMF, "is_charger: true", "lift: a, mutex: b", "lifts, mutex groups"),
        (
            LIF,
            "\"vehicleOrientation\": 0",
            "\"vehicleOrientation\": 3.14, \"maxRotationSpeed\": 1",
            "fixed orientations, limits on rotation speed",
        ),
        (LIF, "\"x\": 2.5, \"y\": 1", "\"x\": 3, \"y\": 1", "curved trajectories"),
        (LIF, "\"vehicleOrientation\": 0", "\"loadRestriction\": {\"loaded\": false}", "load restrictions"),
    ];
    for (sample, from, to, things) in cases {
        let warnings = read_edited(sample, from, to).unwrap().warnings;
        assert!(warnings.len() == 1 && warnings[0].ends_with(&format!("ignored: {things}")), "{warnings:?}");
    }
}

#[test]
fn speed_limits_are_read_and_bad_ones_refused() {
    let with_limit = |limit: f64| {
        [
            read_edited(RMF, "speed_limit: 0,", &format!("speed_limit: {limit},")),
            read_edited(LIF, "\"vehicleOrientation\": 0", &format!("\"maxSpeed\": {limit}")),
        ]
    };
    for problem in with_limit(0.25).map(Result::unwrap) {
        assert!(problem.instance.map().as_roadmap().unwrap().speed_limits().contains(&Some(0.25)));
        assert_eq!(problem.warnings, [""; 0]);
    }
    with_limit(-1.0).into_iter().for_each(|read| assert_refused(read, "a speed limit must be from"));
}

#[test]
fn a_level_is_chosen_where_there_are_several() {
    let map =
        edited(RMF, "lifts:", "  roof: {vertices: [[9, 9, {name: pad}], [9, 8]], lanes: [[0, 1]]}\nlifts:");
    assert_refused(trip(&map, ["pad"; 2], |input| input), r#"choose one of "1", "roof" with --level"#);
    assert_refused(
        trip(&map, ["pad"; 2], |input| input.level("2")),
        r#"there is no level "2"; the file has "1""#,
    );
    assert_refused(
        trip(&map, ["dock", "pad"], |input| input.level("1")),
        r#"which lies on the level "roof""#,
    );
    assert_eq!(edges(&trip(&map, ["pad"; 2], |input| input.level("roof")).unwrap()), [[0, 1]]);
    assert_refused(
        trip(&map, ["pad"; 2], |input| input.level("roof").vehicle_type("a")),
        "this map has none",
    );
    assert_refused(trip(&text_of(NAV2), ["10"; 2], |input| input.level("1")), "this map has no levels");
}

#[test]
fn a_layout_and_a_vehicle_type_are_chosen() {
    let (map, ends) = (larger_lif(), ["dock", "007"]);
    let tug: fn(Input) -> Input = |input| input.level("Ground floor").vehicle_type("tug");
    assert_refused(trip(&map, ends, |input| input), r#"choose one of "ground", "upper" with --level"#);
    assert_refused(trip(&map, ends, |input| input.level("ground")), r#""fork", "tug" with --vehicle-type"#);
    assert_eq!(
        edges(&trip(&map, ends, |input| input.level("ground").vehicle_type("fork")).unwrap()),
        [[0, 1], [1, 2]]
    );
    let problem = trip(&map, ends, tug).unwrap();
    assert_eq!(edges(&problem), [[0, 1]]);
    assert_warns(&problem, "edges to other layouts");
    assert_refused(trip(&map, ["dock", "5"], tug), r#"is "5", which is closed to the vehicle type "tug""#);
    assert_refused(trip(&map, ["dock", "attic"], tug), r#"which lies in the layout "upper""#);

    let scratch = Scratch::new();
    scratch.write("hall", &map);
    let referring = scratch.write("instance", problem.to_json_with_map_file("hall"));
    assert_eq!(read_instance(referring).unwrap().instance, problem.instance);
}

#[test]
fn a_station_or_a_nodes_name_may_stand_for_its_id() {
    let problem = trip(&text_of(LIF), ["bend", "rack"], |input| input).unwrap();
    let agent = &problem.instance.agents()[0];
    assert_eq!([agent.start, agent.goal], [Place::Vertex(1), Place::Vertex(2)]);
    assert_refused(trip(&text_of(LIF), ["dock", "belt"], |input| input), r#"name one of "5", "007""#);
}

#[test]
fn a_broken_graph_is_refused_with_the_place() {
    let cases = [
        (
            NAV2,
            "\"endid\": 10",
            "\"endid\": 11",
            "features[4].properties.endid: there is no point with the id \"11\"",
        ),
        (NAV2, ", \"endid\": 10", "", "features[4].properties.endid: found nothing"),
        (NAV2, "\"id\": 20", "\"id\": 30.0", "two points have the id \"30\""),
        (NAV2, "[2.5, 2]", "[2.5]", "features[3].geometry.coordinates: a position is [x, y]"),
        (NAV2, "[2.5, 2]", "[2.5, NaN]", "NaN is not a finite number"),
        (RMF, "[1, 2]", "[1, 3]", "line 9: there is no vertex 3"),
        (RMF, "[2.5, 2,", "[.nan, 2,", "line 13: a coordinate must be a finite number"),
        (
            RMF,
            "    - [0, 0, {is_charger: true, name: dock}]",
            "    - [0, 0, 0, dock]\n    walls: []\n    more:",
            "traffic editor",
        ),
        (
            LIF,
            "\"endNodeId\": \"5\"",
            "\"endNodeId\": \"6\"",
            "layouts[0].edges[0].endNodeId: there is no node \"6\"",
        ),
        (LIF, "\"nodeId\": 5", "\"nodeId\": \"dock\"", "two nodes have the id \"dock\""),
        (LIF, "\"2.5\"", "\"2,5\"", "layouts[0].nodes[1].nodePosition.x: the value is \"2,5\""),
    ];
    for (sample, from, to, words) in cases {
        assert_refused(read_edited(sample, from, to), words);
    }
    let unquoted = read_sample(NAV2).with_discs_from_json(r#"{"agents": [{"start": 30, "goal": 10}]}"#);
    assert_refused(unquoted, r#"write "30" in quotes"#);
}

#[test]
fn levels_without_lanes_need_no_choice() {
    for empty in ["{lanes: [], vertices: []}", "{vertices: [[9, 9, {name: pad}]]}", "{}", ""] {
        let problem = read_edited(RMF, "levels:", &format!("levels:\n  cellar: {empty}")).unwrap();
        assert_eq!(problem.instance, read_sample(RMF).instance, "{empty}");
    }
}

#[test]
fn a_file_that_is_no_route_graph_is_refused_with_what_it_lacks() {
    let unjoined = text_of(NAV2).replace("startid", "from").replace("endid", "to");
    assert_refused(
        read_text(unjoined),
        "has no edge: in a route graph, an edge is a feature whose properties `startid`",
    );
    assert_refused(
        read_text("levels:\n  L1:\n    vertices: [[8.5, 47.3, 0, dock]]"),
        "building_map_generator",
    );
}

#[test]
fn metres_may_be_spelt_in_other_ways() {
    let instance = |units: &str| {
        read_text(
            json!({"map": {"vertices": [[0, 0]], "edges": [], "units": units}, "agents": []}).to_string(),
        )
    };
    for units in ["meters", "Metres", "m"] {
        assert_eq!(instance(units).unwrap().to_json(), instance("metres").unwrap().to_json());
        assert!(
            SolutionFile::from_json(&json!({"units": units, "agents": []}).to_string()).unwrap().in_metres
        );
        let schedule = Scratch::new();
        assert!(
            read_solution(schedule.write("plan", format!("units: {units}\nschedule: {{}}")))
                .unwrap()
                .in_metres
        );
    }
    assert_refused(instance("feet"), r#"map.units: only "metres" is known, not "feet""#);
}
