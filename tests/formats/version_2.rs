//! Instances of format version 2, which every later release must open. Never edit these fixtures.

use std::f64::consts::FRAC_PI_2;

use anyangle_mapf::formats::{Input, Problem, SolutionFile, read_solution};
use anyangle_mapf::{Agent, Grid, Instance, Moves, Obstacle, Path, Place, Point, Solution, Status, Stop};
use serde_json::{Value, json};

use crate::support::*;

const GRID: &str = "version-2.instance.json";
const METRES: &str = "version-2.metres.instance.json";
const ROADMAP: &str = "version-2.roadmap.instance.json";

fn value(text: &str) -> Value {
    serde_json::from_str(text).unwrap()
}

fn plan(problem: &Problem, paths: Vec<Path>) -> SolutionFile {
    SolutionFile::new(problem, &Solution::new(Status::Feasible, paths), Moves::Any)
}

#[test]
fn a_grid_instance_and_its_solution_open() {
    let cart = Agent::new([0, 0], [4, 2]).name("cart").radius(0.3).margin(0.1).leaves(true).release(1.0);
    let cart = cart.turn_speed(2.0).start_heading(1.0).goal_heading(0.0);
    let agents = vec![
        cart.stops([Stop::new([2, 0]).wait(4.0), Stop::new([4, 0])]),
        Agent::new([0, 0], [0, 2]).radius(0.3).enters(true).turn_speed(0.5),
    ];
    let obstacle =
        Obstacle::new(0.25, Path::new([[3.0, 1.0, 2.0], [4.0, 1.0, 3.0]])).enters(true).leaves(true);
    let hall = Grid::from_rows(&[".....", ".@@..", "....."]).unwrap();
    let problem = read_sample(GRID);
    assert_eq!(problem.instance, Instance::new(hall, agents, vec![obstacle]).unwrap());
    assert_eq!(
        read_solution(fixture("version-2.solution.json")).unwrap().faults(&problem, Moves::Any),
        [""; 0]
    );
}

#[test]
fn margins_scale_and_headings_follow_the_world_on_a_turned_map() {
    let problem = read_sample(METRES);
    let agent = &problem.instance.agents()[0];
    assert_eq!((agent.margin, agent.turn_speed, agent.stops[0].at), (0.1, 1.0, Place::Cell([2, 0])));
    // A step along the heading on the grid is a step along the file's heading in the world.
    let frame = problem.frame.unwrap();
    for (on_grid, in_world) in [(agent.start_heading, 1.5), (agent.goal_heading, 0.25)] {
        let (sin, cos) = on_grid.unwrap().sin_cos();
        let step = frame.to_metres(Point::new(cos, sin)) - frame.to_metres(Point::default());
        assert!((step.y.atan2(step.x) - in_world).abs() < 1e-8);
    }
    let written = value(&problem.to_json());
    assert_eq!((&written["agents"], &written["margin"]), (&value(&text_of(METRES))["agents"], &json!(0.05)));
}

#[test]
fn the_new_faults_are_told_in_metres() {
    let problem = read_sample(METRES);
    let faults =
        plan(&problem, vec![Path::new([[0.0, 0.0, 0.0], [4.0, 0.0, 4.0]])]).faults(&problem, Moves::Any);
    let turn =
        format!("(8.75, -1.75) m for 0.0000000 until time 0.0000, but its turn of {:.4}", FRAC_PI_2 - 1.5);
    assert!(faults[0].contains(&turn), "{faults:?}");
    assert!(
        faults.iter().any(|fault| fault.contains("it never stands at (8.75, -0.75) m for 2")),
        "{faults:?}"
    );

    let pair = r#"{"radius": 0.1, "margin": 0.1, "agents": [
        {"start": [8.75, -1.75], "goal": [8.75, -0.75]}, {"start": [8.75, -1.25], "goal": [8.75, -1.25]}]}"#;
    let problem = problem.with_discs_from_json(pair).unwrap();
    let paths = vec![Path::new([[0.0, 0.0, 0.0], [2.0, 0.0, 1.0]]), Path::new([[1.0, 0.0, 0.0]])];
    assert!(plan(&problem, paths).faults(&problem, Moves::Any)[0].ends_with("0.400000 m deep"));
}

#[test]
fn the_names_of_places_reach_solutions_and_messages() {
    let problem = read_sample(ROADMAP);
    assert!(problem.in_metres() && problem.warnings.is_empty());
    assert_eq!(problem.instance.agents()[0].goal, Place::Vertex(3));
    assert_eq!([0, 1].map(|k| problem.place_name(Place::Vertex(k))), [Some("dock"), None]);
    assert_eq!(problem.place_name_at(Point::new(2.5, 2.0)), Some("shelf 7"));
    assert_eq!(value(&problem.to_json())["agents"], value(&text_of(ROADMAP))["agents"]);

    let file =
        plan(&problem, vec![Path::new([[0.0, 0.0, 0.0], [2.5, 0.0, 2.5], [2.5, 2.0, 4.5], [0.0, 2.0, 7.0]])]);
    assert_eq!(value(&file.to_json())["agents"][0]["places"], json!(["dock", null, "shelf 7", "0"]));
    assert_eq!(SolutionFile::from_json(&file.to_json()).unwrap().to_json(), file.to_json());
    assert!(file.faults(&problem, Moves::Any)[0].contains(r#"never stands at "shelf 7" (2.5, 2) for 3"#));

    let by_name = r#"{"agents": [{"start": "shelf 7", "goal": 0}]}"#;
    assert_warns(&problem.with_discs_from_json(by_name).unwrap(), r#"but another vertex has the name "0""#);
}

#[test]
fn the_oldest_version_that_holds_the_instance_is_written() {
    let version = |problem: Problem| value(&problem.to_json())["version"].clone();
    let plain = || Input::new(fixture("version-1.instance.json"));
    for input in [plain(), plain().margin(0.0).leaves(false).turn_speed(f64::INFINITY)] {
        assert_eq!(version(input.read().unwrap()), 1);
    }
    for input in [plain().margin(0.05), plain().enters(true), plain().leaves(true), plain().turn_speed(1.0)] {
        assert_eq!(version(input.read().unwrap()), 2);
    }
    let with_ids = read_sample("libmrp-roadmap.yaml");
    assert_eq!(value(&with_ids.to_json_with_names())["version"], 2);
    assert_eq!(version(with_ids), 1);
    assert_eq!(read_edited(GRID, "\"version\": 2,", "").unwrap().instance, read_sample(GRID).instance);
}

#[test]
fn a_heading_that_looks_like_degrees_earns_a_warning() {
    let facing =
        |heading| Input::new(fixture("hall.scen")).turn_speed(1.0).goal_heading(heading).read().unwrap();
    assert_warns(&facing(-90.0), "-90 degrees would be -1.5708");
    assert_eq!(facing(std::f64::consts::TAU).warnings, Vec::<String>::new());
}

#[test]
fn options_replace_the_defaults_but_not_what_an_agent_states() {
    let input = Input::new(fixture(GRID)).margin(0.2).turn_speed(3.0).start_heading(-1.0).leaves(false);
    let instance = input.read().unwrap().instance;
    let settings = |agent: &Agent| (agent.margin, agent.turn_speed, agent.start_heading, agent.leaves);
    assert_eq!(settings(&instance.agents()[0]), (0.2, 3.0, Some(1.0), false));
    assert_eq!(settings(&instance.agents()[1]), (0.0, 0.5, Some(-1.0), false));
    assert_refused(Input::new(fixture(GRID)).turn_speed(0.0).read(), "the turn_speed must be above 0");
    assert_warns(&Input::new(fixture("hall.scen")).start_heading(0.0).read().unwrap(), "has no effect");
}

#[test]
fn a_new_key_counts_in_a_file_of_version_1_and_earns_a_warning() {
    let cases = [
        (GRID, "\"version\": 2", "\"version\": 1", "margin: this key is of format version 2"),
        (ROADMAP, "\"version\": 2", "\"version\": 1", "map.units: this key is of format version 2"),
        (
            "version-1.instance.json",
            "\"path\"",
            "\"leaves\": true, \"path\"",
            "obstacles[0].leaves: this key is",
        ),
        ("version-1.instance.json", "\"goal\"", "\"release\": 1, \"goal\"", "agents[0].release: this key is"),
    ];
    for (sample, from, to, words) in cases {
        let text = edited(sample, from, to);
        let expected = read_text(text.replace("\"version\": 1", "\"version\": 2")).unwrap();
        for problem in [read_text(&text).unwrap(), Problem::from_json(&text).unwrap()] {
            assert_warns(&problem, words);
            assert_eq!(problem.to_json(), expected.to_json());
        }
    }
}

#[test]
fn bad_tasks_are_refused_by_name() {
    let cases = [
        (GRID, "\"turn_speed\": 2", "\"turnspeed\": 2", "did you mean \"turn_speed\"?"),
        (GRID, "\"wait\"", "\"wiat\"", "did you mean \"wait\"?"),
        (GRID, "\"turn_speed\": 2", "\"turn_speed\": 0", "the default turn_speed must be above 0"),
        (GRID, "\"wait\": 4", "\"wait\": -4", "agents[0].stops[0].wait: the wait at stop 0"),
        (
            GRID,
            "[2, 0]",
            "[2, 1]",
            "agents[0].stops[0].at: stop 0 of agent 0 (\"cart\") at [2, 1] is on a wall",
        ),
        (GRID, "\"enters\": true", "\"enters\": false", "must have `enters`"),
        (ROADMAP, "{\"at\": 1}", "[1, 2]", "a stop is an object such as"),
        (ROADMAP, "\"at\": \"shelf 7\"", "\"at\": \"Shelf_7\"", "did you mean \"shelf 7\"?"),
        (ROADMAP, "null", "\"dock\"", "the vertices 0 and 1 both have that name"),
        (ROADMAP, "null, ", "", "there are 3 names for 4 vertices"),
        (METRES, "\"margin\": 0.05", "\"margin\": -0.05", "0 or more, not -0.05"),
        (
            METRES,
            "\"margin\": 0.05",
            "\"margin\": 0.15",
            "radius 0.3 m, which includes its margin, does not fit",
        ),
        (METRES, "[8.75, -0.75]", "[9.25, -0.75]", "stop 0 of agent 0 at (9.25, -0.75) m is in a cell"),
    ];
    for (sample, from, to, words) in cases {
        assert_refused(read_edited(sample, from, to), words);
    }
}
