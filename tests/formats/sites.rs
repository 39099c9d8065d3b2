//! What a fleet's site has beyond an instance: accelerations, parking, groups, and starts at any position.

use anyangle_mapf::formats::{Error, Input, Problem};
use anyangle_mapf::{Place, Point};
use serde_json::{Value, json};

use crate::support::*;

const SAMPLE: &str = "site.json";

fn with_any_start(site: &Value) -> Result<Problem, Error> {
    Input::new(Scratch::new().write("site.json", site.to_string())).any_start(true).read()
}

fn starts(problem: &Problem) -> Vec<Place> {
    problem.instance.agents().iter().map(|agent| agent.start).collect()
}

fn accelerations(problem: &Problem) -> Vec<f64> {
    problem.instance.agents().iter().map(|agent| agent.acceleration).collect()
}

#[test]
fn a_site_in_metres_is_read_into_cells_and_written_back() {
    let site = read_sample(SAMPLE);
    assert_eq!(accelerations(&site), [1.6, 1.0]);
    assert_eq!(site.parking, [[0, 0], [0, 2]].map(Place::Cell));
    assert_eq!(site.groups["racks"], [[2, 0], [3, 2]].map(Place::Cell));
    let again = Problem::from_json(&site.to_json()).unwrap();
    assert_eq!((again.instance, again.parking, again.groups), (site.instance, site.parking, site.groups));
    assert_eq!(accelerations(&Input::new(fixture(SAMPLE)).acceleration(2.0).read().unwrap()), [4.0, 1.0]);
}

#[test]
fn each_key_of_a_site_needs_version_3() {
    for (key, value) in
        [("acceleration", json!(1)), ("parking", json!([[1, 0]])), ("groups", json!({"a": [[1, 0]]}))]
    {
        let mut file =
            json!({"version": 1, "map": {"rows": [".."]}, "agents": [{"start": [0, 0], "goal": [1, 0]}]});
        file[key] = value.clone();
        let problem = Problem::from_json(&file.to_string()).unwrap();
        assert_warns(&problem, "format version 3");
        let written: Value = serde_json::from_str(&problem.to_json()).unwrap();
        assert_eq!((&written["version"], &written[key]), (&json!(3), &value));
    }
}

#[test]
fn bad_keys_are_refused_by_name() {
    for (from, to, words) in [
        (r#""acceleration": 0.8"#, r#""acceleration": 0"#, "the default acceleration must be above 0"),
        (r#""acceleration": 0.5"#, r#""acceleration": -1"#, "agents[1].acceleration"),
        ("[10.3, 0.2]", "[11.25, 0.75]", "parking[1]: this parking place at (11.25, 0.75) m is in a cell"),
        ("[12.75, 0.75]", r#""dock""#, r#"place 0 of the group "docks" must be a position"#),
        (r#""docks""#, r#""racks""#, r#"the name "racks" comes twice"#),
    ] {
        assert_refused(read_edited(SAMPLE, from, to), words);
    }
    let site = |map, parking| {
        Problem::from_json(&json!({"map": map, "agents": [], "parking": [parking]}).to_string())
    };
    assert_refused(site(json!({"rows": [".@"]}), json!([1, 0])), "blocked or outside");
    assert_refused(site(json!({"vertices": [[0, 0]], "edges": []}), json!(1)), "the vertices are 0 to 0");
}

#[test]
fn robots_may_start_between_cell_centres_and_share_the_nearest() {
    let agents = json!([{"start": [0.6, 0]}, {"start": [1.4, 0.1]}, {"start": [3, 0]}]);
    let mut site = json!({"map": {"rows": ["....", "...."]}, "radius": 0.3, "agents": agents});
    assert_refused(read_text(site.to_string()), "whole numbers");
    let problem = with_any_start(&site).unwrap();
    assert_eq!(starts(&problem), [[1, 0], [1, 0], [3, 0]].map(Place::Cell));
    assert_eq!(problem.exact_starts, [[0.6, 0.0], [1.4, 0.1], [3.0, 0.0]].map(Point::from));
    let written = serde_json::from_str(&problem.to_json()).unwrap();
    assert_eq!(with_any_start(&written).unwrap().exact_starts, problem.exact_starts);

    site["agents"] = json!([{"start": [3, 0]}]);
    assert_eq!(with_any_start(&site).unwrap().exact_starts, []);
    site["agents"] = json!([{"start": [3, 0]}, {"start": [3, 0]}]);
    assert_refused(with_any_start(&site), "overlap");
    site["agents"] = json!([{"start": [7.5, 0]}]);
    assert_refused(with_any_start(&site), "outside");
}

#[test]
fn an_exact_start_in_metres_or_on_an_edge_earns_no_warning() {
    let site =
        serde_json::from_str(&edited(SAMPLE, r#""start": [10.25, 1.25]"#, r#""start": [10.375, 1.25]"#));
    let problem = with_any_start(&site.unwrap()).unwrap();
    assert_eq!((problem.exact_starts[0], problem.warnings.len()), (Point::new(0.25, 0.0), 0));

    let map = json!({"vertices": [[0, 0], [9, 0]], "edges": [[0, 1]]});
    let problem =
        with_any_start(&json!({"map": map, "agents": [{"start": [6, 0.1]}, {"start": 0}]})).unwrap();
    assert_eq!(starts(&problem), [1, 0].map(Place::Vertex));
    assert_eq!(problem.exact_starts, [[6.0, 0.1], [0.0, 0.0]].map(Point::from));
}
