//! LIF beyond the plain case: version 2.0, floors of several layouts, and what editors write.

use anyangle_mapf::formats::{Input, read_instance};
use serde_json::{Value, json};

use crate::routes::{edges, trip};
use crate::support::*;

const LIF_1: &str = "lif.json";
const LIF_2: &str = "lif-2.json";
const ENDS: [&str; 2] = ["dock", "007"];

fn changed(sample: &str, change: impl FnOnce(&mut Value)) -> String {
    let mut file = serde_json::from_str(&text_of(sample)).unwrap();
    change(&mut file);
    file.to_string()
}

fn push(list: &mut Value, item: Value) {
    list.as_array_mut().unwrap().push(item);
}

#[test]
fn version_2_and_a_floor_in_two_layouts_give_the_same_roadmap() {
    let problem = read_sample(LIF_2);
    assert_eq!((problem.instance, problem.warnings), (read_sample(LIF_1).instance, vec![]));
    let limited =
        read_edited(LIF_2, "[0, 3.14]", r#"[3.14], "maximumSpeed": 1, "maximumMobileRobotHeight": 2"#);
    let limited = limited.unwrap();
    assert_warns(&limited, "ignored: fixed orientations, height limits");
    assert!(limited.instance.map().as_roadmap().unwrap().speed_limits().contains(&Some(1.0)));
}

#[test]
fn a_floor_or_one_of_its_layouts_is_chosen() {
    let map = changed(LIF_2, |file| {
        let nodes = json!([{"nodeId": "attic", "nodePosition": {"x": 0, "y": 0}}]);
        let edges = json!([{"startNodeId": "attic", "endNodeId": "dock"}]);
        push(
            &mut file["origins"][0]["layouts"],
            json!({"layoutId": "upper", "nodes": nodes, "edges": edges}),
        );
        push(&mut file["origins"][0]["layouts"], json!({"layoutId": "unused", "layoutLevelId": ""}));
    });
    assert_refused(trip(&map, ENDS, |input| input), r#"choose one of "ground", "upper" with --level"#);
    let floor = trip(&map, ENDS, |input| input.level("ground")).unwrap();
    assert_eq!(edges(&floor), [[0, 1], [1, 2]]);
    assert_refused(trip(&map, ENDS, |input| input.level("west")), r#"which lies in the layout "east""#);

    let scratch = Scratch::new();
    scratch.write("hall", &map);
    let referring = scratch.write("instance", floor.to_json_with_map_file("hall"));
    assert_eq!(read_instance(referring).unwrap().instance, floor.instance);
}

#[test]
fn layouts_of_different_origins_are_no_floor() {
    let map = changed(LIF_2, |file| {
        let mut annex = file["origins"][0].clone();
        annex["originId"] = json!("annex");
        annex["layouts"][0]["edges"].as_array_mut().unwrap().pop();
        push(&mut file["origins"], annex);
    });
    assert_refused(trip(&map, ENDS, |input| input.level("ground")), r#""site/ground", "annex/ground""#);
    assert_eq!(edges(&trip(&map, ENDS, |input| input.level("annex/ground")).unwrap()), [[0, 1]]);
}

#[test]
fn two_layouts_may_list_the_node_at_which_they_meet() {
    let with_copy_at = |x: f64| {
        changed(LIF_2, |file| {
            let layouts = &mut file["origins"][0]["layouts"];
            let mut copy = layouts[0]["nodes"][1].clone();
            copy["nodePosition"]["x"] = json!(x);
            push(&mut layouts[1]["nodes"], copy);
        })
    };
    assert_eq!(edges(&trip(&with_copy_at(2.5), ENDS, |input| input).unwrap()), [[0, 1], [1, 2]]);
    assert_refused(trip(&with_copy_at(3.0), ENDS, |input| input), r#"two nodes have the id "5""#);
}

#[test]
fn a_robot_type_is_chosen_by_its_series_or_in_full() {
    let map = changed(LIF_2, |file| {
        let edge = &mut file["origins"][0]["layouts"][0]["edges"][0]["mobileRobotTypeEdgeProperties"][0];
        let tug = json!({"manufacturer": "Acme", "seriesName": "tug"});
        push(&mut edge["mobileRobotTypes"], tug.clone());
        let dock = &mut file["origins"][0]["layouts"][0]["nodes"][0]["mobileRobotTypeNodeProperties"][0];
        push(&mut dock["mobileRobotTypes"], tug);
    });
    assert_refused(trip(&map, ENDS, |input| input), r#""Acme.fork", "Acme.tug" with --vehicle-type"#);
    let choices: [fn(Input) -> Input; 2] =
        [|input| input.vehicle_type("fork"), |input| input.vehicle_type("Acme.fork")];
    for choose in choices {
        assert_eq!(edges(&trip(&map, ENDS, choose).unwrap()), [[0, 1], [1, 2]]);
    }
    assert_refused(trip(&map, ENDS, |input| input.vehicle_type("tug")), "closed to the vehicle type");
}

#[test]
fn edges_are_open_to_all_only_if_none_names_a_type() {
    for untyped in [json!([]), json!(null), json!([{"vehicleTypeId": ""}]), json!([{}])] {
        let without = |count: usize| {
            let clear = |file: &mut Value| {
                (0..count).for_each(|k| {
                    file["layouts"][0]["edges"][k]["vehicleTypeEdgeProperties"] = untyped.clone()
                });
            };
            trip(&changed(LIF_1, clear), ENDS, |input| input).unwrap()
        };
        assert_eq!(edges(&without(2)), [[0, 1], [1, 2]]);
        assert_warns(&without(2), "none of the edges names a vehicle type");
        assert_eq!(edges(&without(1)), [[1, 2]]);
        assert_warns(&without(1), "open to no vehicle type");
    }
}
