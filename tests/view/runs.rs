//! What pictures show of a run, and that names leave the arrows of one-way edges free.

use anyangle_mapf::Path;
use anyangle_mapf::formats::Problem;
use anyangle_mapf::render::{Halt, HaltCause, Scene};
use roxmltree::Document;
use serde_json::json;

use crate::reading::*;

#[test]
fn a_picture_marks_a_stall_and_a_breakdown_while_they_last() {
    let site = json!({"map": {"rows": ["....."]}, "agents": [{"start": [0, 0], "goal": [4, 0]}]});
    let problem = Problem::from_json(&site.to_string()).unwrap();
    let paths = [Path::new([[0.0, 0.0, 0.0], [2.0, 0.0, 2.0], [2.0, 0.0, 8.0], [4.0, 0.0, 10.0]])];
    let halts = [vec![Halt::new(2.0..4.0, HaltCause::Stall), Halt::new(4.0..7.0, HaltCause::Breakdown)]];
    for (time, signs) in [(1.0, [0, 0]), (3.0, [1, 0]), (5.0, [0, 1]), (7.5, [0, 0])] {
        let svg = Scene::new(&problem).recording("run", &paths).halts(&halts).at(time).svg();
        let picture = Document::parse(&svg).unwrap();
        assert_eq!(["stall", "breakdown"].map(|sign| titled(&picture, sign).len()), signs, "at time {time}");
    }
}

#[test]
fn a_name_stands_beside_a_lane_whose_arrow_it_would_hide() {
    let map = json!({
        "vertices": [[0, 0], [0, 1], [0, 2], [20, 16]], "edges": [[0, 1], [1, 2], [2, 3]], "directed": true,
        "names": [null, "lift", null, null],
    });
    let problem = Problem::from_json(&json!({"map": map, "radius": 0.3, "agents": []}).to_string()).unwrap();
    let svg = Scene::new(&problem).at(0.0).svg();
    let picture = Document::parse(&svg).unwrap();
    let label = picture.descendants().find(|node| node.is_text() && node.text() == Some("lift")).unwrap();
    let label = label.ancestors().find(|node| node.has_tag_name("g")).unwrap();
    let left = attribute(label, "transform")[0] + attribute(child(label, "rect"), "x")[0];
    let arrows =
        picture.descendants().find(|node| node.attribute("d").is_some_and(|shape| shape.ends_with('z')));
    let lane = attribute(arrows.unwrap(), "d")[0];
    assert!(left > lane + 5.0, "the name begins at {left}, and the arrows are at {lane}");
}
