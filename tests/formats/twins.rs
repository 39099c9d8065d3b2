//! Two vertices at one position are two places.

use anyangle_mapf::dispatch::Dispatcher;
use anyangle_mapf::formats::{Problem, SolutionFile};
use anyangle_mapf::render::Scene;
use anyangle_mapf::{Moves, Path, Solution, Status};
use serde_json::{Value, json};

use crate::support::*;

/// Two lanes from "west" to "east" that lie on top of each other, and a spur that leaves only the upper one.
fn two_decks(agent: Value) -> Problem {
    let map = json!({
        "names": ["west", "low 1", "up 1", "low 2", "up 2", "east", "spur"],
        "vertices": [[0, 0], [2, 0], [2, 0], [4, 0], [4, 0], [6, 0], [4, 2]],
        "edges": [[0, 1], [0, 2], [1, 3], [2, 4], [3, 5], [4, 5], [4, 6]],
    });
    Problem::from_json(&json!({"map": map, "margin": 0.1, "agents": [agent]}).to_string()).unwrap()
}

fn path_to(x: f64, y: f64) -> Path {
    Path::new([[0.0, 0.0, 0.0], [2.0, 0.0, 2.0], [4.0, 0.0, 4.0], [x, y, 6.0]])
}

#[test]
fn a_path_is_named_by_the_edges_that_it_takes_and_the_stops_that_it_serves() {
    let cases = [
        (json!({"start": "west", "goal": "spur"}), path_to(4.0, 2.0), ["west", "up 1", "up 2", "spur"]),
        (
            json!({"start": "west", "stops": [{"at": "up 2"}], "goal": "east"}),
            path_to(6.0, 0.0),
            ["west", "up 1", "up 2", "east"],
        ),
        (
            json!({"start": "west", "stops": [{"at": "low 1"}], "goal": "east"}),
            path_to(6.0, 0.0),
            ["west", "low 1", "low 2", "east"],
        ),
    ];
    for (agent, path, names) in cases {
        let problem = two_decks(agent);
        let file = SolutionFile::new(&problem, &Solution::new(Status::Feasible, vec![path]), Moves::Any);
        assert_eq!(
            serde_json::from_str::<Value>(&file.to_json()).unwrap()["agents"][0]["places"],
            json!(names)
        );
        assert_eq!(Dispatcher::new(&problem, &file).unwrap().routes()[0].last_place(3.0), Some(names[1]));
    }
}

#[test]
fn a_start_and_a_goal_at_one_position_keep_their_own_names() {
    let problem = two_decks(json!({"start": "low 1", "goal": "up 1"}));
    let path = Path::new([[2.0, 0.0, 0.0], [0.0, 0.0, 2.0], [2.0, 0.0, 4.0]]);
    let names = problem.names_along(&problem.instance.agents()[0], &path);
    assert_eq!(names, ["low 1", "west", "up 1"].map(|name| Some(name.to_owned())));
}

#[test]
fn a_schedule_that_changes_decks_earns_a_warning() {
    let (problem, scratch) = (two_decks(json!({"start": "west", "goal": "spur"})), Scratch::new());
    let warnings = |second: &str| {
        let entries =
            format!("{{v: west, t: 0}}, {{v: {second}, t: 2}}, {{v: up 2, t: 4}}, {{v: spur, t: 6}}");
        problem
            .read_solution(scratch.write("plan", format!("schedule:\n  agent0: [{entries}]")))
            .unwrap()
            .warnings
    };
    assert_eq!(warnings("up 1"), [""; 0]);
    assert!(warnings("low 1")[0].contains(r#"no edge leads from "low 1" to "up 2""#));
}

#[test]
fn a_position_is_never_given_the_name_of_just_one_of_its_vertices() {
    let problem = two_decks(json!({"start": "west", "goal": "spur"}));
    assert_eq!(problem.retell("from (0, 0) to (2, 0)"), r#"from "west" (0, 0) to (2, 0)"#);
    let by_position = problem.with_discs_from_json(r#"{"agents": [{"start": [2, 0], "goal": 0}]}"#);
    assert_refused(by_position, r#"the nearest is "low 1" or "up 1", at (2, 0)"#);
    assert!(Scene::new(&problem).svg().contains(">low 1 / up 1<"));
}
