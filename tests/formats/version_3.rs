//! Instances of format version 3, which every later release must open. Never edit that fixture.

use anyangle_mapf::formats::{Input, Problem, SolutionFile};
use anyangle_mapf::{Agent, Instance, Moves, Objective, Options, Place, Point, Roadmap, Status, Stop, solve};
use serde_json::{Value, json};

use crate::support::*;

const SAMPLE: &str = "version-3.instance.json";

fn value(text: &str) -> Value {
    serde_json::from_str(text).unwrap()
}

fn solved(problem: &Problem, objective: Objective) -> SolutionFile {
    let solution = solve(&problem.instance, &Options::default().objective(objective).threads(1)).unwrap();
    SolutionFile::new(problem, &solution, Moves::Any)
}

#[test]
fn the_fixture_opens_and_is_written_as_it_was() {
    let vertices = [[0.0, 0.0], [4.0, 0.0], [8.0, 0.0], [4.0, 3.0], [0.0, 3.0], [8.0, 3.0]].map(Point::from);
    let roadmap =
        Roadmap::new(vertices.to_vec(), vec![[0, 1], [1, 2], [1, 3], [3, 4], [3, 5]], false).unwrap();
    let roadmap = roadmap.with_speed_limits(vec![None, Some(0.5), None, None, None]).unwrap();
    let roadmap = roadmap.with_clearances(vec![Some(1.0), Some(1.0), None, Some(0.45), Some(2.0)]).unwrap();
    let agents = [
        Agent::without_goal(0).goals([2, 5]).stops([Stop::new(1).wait(1.0).release(6.0)]),
        Agent::without_goal(4).goals([2, 5]),
        Agent::without_goal(3),
    ];
    let expected =
        Instance::new(roadmap, agents.map(|agent| agent.radius(0.4)).to_vec(), Vec::new()).unwrap();
    let problem = read_sample(SAMPLE);
    assert_eq!(problem.instance, expected);
    assert_eq!(problem.warnings, [""; 0]);
    let again = Problem::from_json(&problem.to_json()).unwrap();
    assert_eq!((&again.instance, again.edge_ids()), (&expected, problem.edge_ids()));
    let written = value(&problem.to_json());
    assert_eq!((&written["version"], &written["goals"]), (&json!(3), &json!([2, 5])));
    assert!(problem.warning_of_missing_goals().unwrap().starts_with("agent 2 has no goal"));
}

#[test]
fn a_solution_has_its_objective_and_the_ids_and_limits_of_its_edges() {
    let problem = read_edited(SAMPLE, r#""start": 4}"#, r#""start": 4, "goals": [5]}"#).unwrap();
    let file = solved(&problem, Objective::Makespan);
    let written = value(&file.to_json());
    assert_eq!((&written["status"], &written["objective"]), (&json!("optimal"), &json!("makespan")));
    assert_eq!(written["makespan"], json!(15));
    // The agent may spend its spare time at its start or at its stop.
    let (plan, waypoints) = (&written["agents"][0], file.solution.paths[0].waypoints());
    let departures =
        (1..waypoints.len()).filter(|&next| waypoints[next].point() != waypoints[next - 1].point());
    let edges: Vec<_> =
        departures.map(|next| [&plan["edge_ids"][next - 1], &plan["speed_limits"][next - 1]]).collect();
    assert_eq!(json!(edges), json!([["in", null], ["slow", 0.5]]));
    let again = SolutionFile::from_json(&file.to_json()).unwrap();
    assert_eq!((again.to_json(), again.faults(&problem, Moves::Any)), (file.to_json(), Vec::new()));
}

#[test]
fn a_plan_that_breaks_only_speed_limits_names_the_flag() {
    let heedless = Input::new(fixture(SAMPLE)).ignore_speed_limits(true).read().unwrap();
    let plan = solved(&heedless, Objective::SumOfCosts);
    let faults = plan.faults(&read_sample(SAMPLE), Moves::Any);
    assert!(faults[0].contains("--ignore-speed-limits"), "{faults:?}");
    let later = read_edited(SAMPLE, r#""release": 6"#, r#""release": 60"#).unwrap();
    assert!(!plan.faults(&later, Moves::Any).concat().contains("--ignore-speed-limits"));
}

#[test]
fn bad_keys_are_refused_by_name() {
    for (from, to, words) in [
        ("null, 0.5,", "null, 0,", "map.speed_limits[1]"),
        ("null, 0.5,", "0.5,", "4 entries for 5 edges"),
        ("0.45", "-1", "map.clearances[3]"),
        (r#""in", "#, "", "4 ids for 5 edges"),
        ("[2, 5]", "[2, 6]", ": goals[1]"),
        (r#""goals": []"#, r#""goals": [9]"#, "agents[2].goals[0]"),
        (r#""goals": []"#, r#""goals": [], "goal": 3"#, "both a goal and goals"),
        (r#""release": 6"#, r#""release": -1"#, "agents[0].stops[0].release"),
    ] {
        assert_refused(read_edited(SAMPLE, from, to), words);
    }
    assert_warns(&read_edited(SAMPLE, r#""version": 3"#, r#""version": 2"#).unwrap(), "format version 3");
}

#[test]
fn any_goal_pools_the_goals_and_yaml_has_potential_goals() {
    let fixed = Input::new(fixture("hall.scen")).read().unwrap();
    let goals: Vec<_> = fixed.instance.agents().iter().map(|agent| agent.goal).collect();
    let pooled = Input::new(fixture("hall.scen")).any_goal(true).read().unwrap();
    assert!(pooled.instance.agents().iter().all(|agent| agent.listed_goals() == goals));

    let yaml = "map: {dimensions: [3, 2]}\nagents:\n- {start: [0, 0], potentialGoals: [[2, 0], [2, 1]]}\n\
                - {start: [0, 1], potentialGoals: []}\n";
    let problem = read_text(yaml).unwrap();
    let [chooser, idler] = problem.instance.agents() else { panic!("{problem:?}") };
    assert_eq!(chooser.listed_goals(), [Place::Cell([2, 0]), Place::Cell([2, 1])]);
    assert_eq!(*idler, Agent::without_goal([0, 1]));
}

/// A Nav2 graph of three points, with these metadata on the direct edge from the first to the last.
fn nav2(metadata: Value) -> String {
    let point = |id, at: [f64; 2]| json!({"properties": {"id": id}, "geometry": {"type": "Point", "coordinates": at}});
    let edge = |id, from, to, metadata| json!({"properties": {"id": id, "startid": from, "endid": to, "metadata": metadata}});
    let features = [
        point(0, [1.0, 1.0]),
        point(1, [4.0, 5.0]),
        point(2, [7.0, 1.0]),
        edge(10, 0, 2, metadata),
        edge(11, 0, 1, json!({})),
        edge(12, 1, 2, json!({})),
    ];
    json!({"type": "FeatureCollection", "features": features}).to_string()
}

fn on_nav2(scratch: &Scratch, metadata: Value, agents: &str) -> Input {
    Input::new(scratch.write("agents.json", format!(r#"{{"agents": [{agents}]}}"#)))
        .map(scratch.write("graph.geojson", nav2(metadata)))
}

#[test]
fn a_percentage_of_nav2_is_taken_of_the_slowest_robot() {
    let scratch = Scratch::new();
    let fast = r#"{"start": "0", "goal": "2", "speed": 2}"#;
    let mixed = format!(r#"{fast}, {{"start": "1", "goal": "1", "speed": 0.5}}"#);
    for (metadata, agents, limit, warning) in [
        (json!({"speed_limit": 25}), fast, Some(0.5), None),
        (json!({"speed_limit": 25, "abs_speed_limit": 0.3}), fast, Some(0.3), None),
        (json!({"speed_limit": 100, "abs_speed_limit": 0}), fast, None, None),
        (json!({"speed_limit": 0.5}), fast, Some(0.01), Some("write 50")),
        (json!({"speed_limit": 50}), &mixed, Some(0.25), Some("the slowest")),
    ] {
        let problem = on_nav2(&scratch, metadata, agents).read().unwrap();
        assert_eq!(problem.speed_limit_between([1.0, 1.0].into(), [7.0, 1.0].into()), limit);
        assert_eq!(problem.warnings.len(), usize::from(warning.is_some()));
        warning.inspect(|words| assert_warns(&problem, words));
    }
    assert_refused(on_nav2(&scratch, json!({"speed_limit": -5}), fast).read(), "speed_limit");
}

#[test]
fn edge_ids_alone_do_not_raise_the_version() {
    let problem = on_nav2(&Scratch::new(), json!({}), "").read().unwrap();
    assert_eq!(value(&problem.to_json())["version"], json!(2));
    assert_eq!(value(&problem.to_json_with_edge_ids())["map"]["edge_ids"], json!(["10", "11", "12"]));
}

#[test]
fn walls_close_the_lanes_that_are_too_near_them() {
    // The floor is 8 by 6 m. One blocked cell spans x from 3.5 to 4, and y from 0 to 0.5.
    let mut rows = vec![".".repeat(16); 12];
    rows[11].replace_range(7..8, "@");
    let scratch = Scratch::new();
    let floor = json!({"map": {"rows": rows, "frame": {"cell_size": 0.5, "origin": [0, 0, 0]}}});
    let walls = scratch.write("walls.json", floor.to_string());
    let input = on_nav2(&scratch, json!({}), r#"{"start": "0", "goal": "2"}"#).walls(walls);
    for (radius, cost) in [(0.5, Some(6.0)), (0.51, Some(10.0)), (1.01, None)] {
        let problem = input.clone().radius(radius).read().unwrap();
        assert_eq!(problem.instance.map().as_roadmap().unwrap().clearances(), [0.5, 1.0, 1.0].map(Some));
        let solution = solved(&problem, Objective::SumOfCosts).solution;
        assert_eq!(solution.sum_of_costs(), cost);
        assert_eq!(solution.status == Status::Infeasible, cost.is_none());
        assert_eq!(problem.warnings.concat().contains(r#"edge "10" from "0" to "2""#), radius > 0.5);
    }
    assert_refused(input.walls(fixture("hall.map")).read(), "a grid in metres");
    assert_refused(
        Input::new(fixture("hall.scen")).walls(fixture("ros.yaml")).read(),
        "beside a route graph",
    );
}
