//! Scenarios with tasks: how they are drawn, that they have plans, and experiments on them.

use std::collections::{HashMap, HashSet};

use anyangle_mapf::generate::{self, Error, MapKind, MapOptions, ScenarioOptions, Scenarios};
use anyangle_mapf::{
    Agent, Grid, Instance, Objective, Options, Order, Place, Point, Roadmap, Solver, formats, solve,
};
use serde_json::{Value, json};

use crate::{Lab, assert_has};

/// The start, the stops and the goal.
fn places(agent: &Agent) -> Vec<Place> {
    [agent.start].into_iter().chain(agent.stops.iter().map(|stop| stop.at)).chain([agent.goal]).collect()
}

#[test]
fn every_flag_reaches_the_files_whatever_the_threads() {
    let lab = Lab::new();
    let generate = "generate scenarios --map yard.map --count 3 --agents 300 --stops 2 --wait 1.5 --enter --leave \
                    --stations 5 --latest-release 40 --turn-speed 2 --headings --radius 0.3 --margin 0.1";
    lab.run(0, &format!("{generate} --threads 1 -o a"));
    lab.run(0, &format!("{generate} --threads 3 -o b"));
    lab.run(0, &format!("{generate} --seed 1 -o c"));
    assert_eq!(lab.read("a/yard-002.json"), lab.read("b/yard-002.json"));
    assert_ne!(lab.read("a/yard-002.json"), lab.read("c/yard-002.json"));

    let instance = formats::read_instance(lab.path("a/yard-002.json")).unwrap().instance;
    let agents = instance.agents();
    assert_eq!(agents.len(), 300);
    assert_eq!(agents.iter().flat_map(places).collect::<HashSet<_>>().len(), 5);
    for agent in agents {
        assert_eq!((agent.radius, agent.margin, agent.turn_speed), (0.3, 0.1, 2.0));
        assert!(agent.enters && agent.leaves && (0.0..=40.0).contains(&agent.release));
        assert!(agent.stops.iter().map(|stop| stop.wait).eq([1.5; 2]));
        assert!(places(agent).windows(2).all(|pair| pair[0] != pair[1]));
        assert!(agent.start_heading.is_some() && agent.goal_heading.is_some());
    }
    let share = |test: fn(&Agent) -> bool| agents.iter().filter(|agent| test(agent)).count();
    assert!((100..200).contains(&share(|agent| agent.release < 20.0)));
    assert!((100..200).contains(&share(|agent| agent.start_heading < Some(0.0))));
}

#[test]
fn agents_in_a_corridor_never_have_to_pass_each_other() {
    let corridor = Grid::from_rows(&["............"]).unwrap();
    let must_pass = |options: ScenarioOptions| {
        let scenarios = Scenarios::new(corridor.clone(), &options.agents(2).radius(0.4)).unwrap();
        (0..20)
            .filter_map(|number| scenarios.get(number).ok())
            .map(|instance| {
                let x = |place| instance.map().position(place).unwrap().x;
                let [a, b] = instance.agents() else { unreachable!() };
                (x(a.start) < x(b.start)) != (x(a.goal) < x(b.goal))
            })
            .collect::<HashSet<_>>()
    };
    assert_eq!(must_pass(ScenarioOptions::default()), [false, true].into());
    assert_eq!(must_pass(ScenarioOptions::default().margin(0.05)), [false].into());
}

#[test]
fn a_margin_counts_as_part_of_the_disc() {
    let options = ScenarioOptions::default().radius(0.4).margin(0.2);
    let refusal = Scenarios::new(Grid::from_rows(&["....", "...."]).unwrap(), &options);
    assert!(matches!(refusal, Err(Error::NoRoom(cause)) if cause.contains("radius 0.4 and margin 0.2")));
}

#[test]
fn tasks_that_cannot_be_are_refused_by_name() {
    let lab = Lab::new();
    for (flags, cause) in [
        ("--stops 1 --wait -1", "the wait must be from 0"),
        ("--wait 2", "a wait needs stops"),
        ("--stops 1001", "at most 1000 stops"),
        ("--stops 2 --wait 6e7", "add up to at most"),
        ("--latest-release nan", "the latest release must be"),
        ("--margin -0.1", "the margin must be"),
        ("--turn-speed 0", "the turn speed must be"),
        ("--turn-speed nan", "the turn speed must be"),
        ("--headings", "--turn-speed"),
        ("--headings --turn-speed inf", "headings need a turn speed"),
        ("--stations 4", "stations need agents that"),
        ("--stops 1 --stations 1", "at least 2 stations"),
        ("--stops 1 --stations 500", "with 500 stations"),
    ] {
        lab.refuses(&format!("generate scenarios --map yard.map --agents 2 {flags} -o set"), cause);
        assert!(!lab.path("set").exists());
    }
}

/// The trips and the digest are those that version 0.1.0 gives.
#[test]
fn seeds_and_digests_without_tasks_stay_as_they_were() {
    let lab = Lab::new();
    lab.run(0, "generate scenarios --map yard.map --count 2 --agents 3 --seed 5 -o set");
    let instance = formats::read_instance(lab.path("set/yard-001.json")).unwrap().instance;
    let trips = [Agent::new([11, 9], [6, 0]), Agent::new([3, 4], [6, 9]), Agent::new([0, 3], [1, 0])];
    assert_eq!(instance.agents(), trips);

    lab.write("lane.json", &lane().to_string());
    lab.run(0, "bench lane.json --low aa -o r.csv");
    assert_eq!(lab.rows("r.csv")[0]["digest"], "xfbdd24b0a2e13bf2");
}

fn lane() -> Value {
    json!({
        "map": {"rows": ["....", "....", "...."]},
        "agents": [{"start": [0, 0], "goal": [3, 0]}],
        "obstacles": [{"path": [[0, 2, 0], [3, 2, 3]]}],
    })
}

#[test]
fn resuming_notices_a_change_in_any_key_of_a_task() {
    let lab = Lab::new();
    let mut base = lane();
    base["radius"] = json!(0.3);
    lab.write("lane.json", &base.to_string());
    lab.run(0, "bench lane.json --low aa -o r.csv");
    for (discs, key, value) in [
        ("agents", "margin", json!(0.1)),
        ("agents", "release", json!(1)),
        ("agents", "enters", json!(true)),
        ("agents", "leaves", json!(true)),
        ("agents", "stops", json!([{"at": [1, 1]}])),
        ("agents", "turn_speed", json!(1)),
        ("agents", "start_heading", json!(0)),
        ("agents", "goal_heading", json!(0)),
        ("obstacles", "enters", json!(true)),
        ("obstacles", "leaves", json!(true)),
    ] {
        let mut changed = base.clone();
        changed[discs][0][key] = value;
        lab.write("lane.json", &changed.to_string());
        lab.refuses("bench lane.json --low aa -o r.csv", "lane.json or its map has changed");
    }
}

#[test]
fn scenarios_on_a_roadmap_keep_its_names_and_metres() {
    let lab = Lab::new();
    let map = json!({
        "units": "metres", "names": ["dock", "gate", "shelf"],
        "vertices": [[0, 0], [3, 0], [3, 4]], "edges": [[0, 1], [1, 2]],
    });
    lab.write("lanes.json", &json!({"map": map}).to_string());
    lab.run(0, "generate scenarios --map lanes.json --count 1 --agents 1 --stops 1 -o set");
    let file: Value = serde_json::from_str(&lab.read("set/lanes-000.json")).unwrap();
    assert_eq!((&file["map"]["names"], &file["map"]["units"]), (&map["names"], &map["units"]));
    assert!(map["names"].as_array().unwrap().contains(&file["agents"][0]["stops"][0]["at"]));
}

fn yard() -> Grid {
    generate::map(MapKind::Random, &MapOptions::default().width(14).height(12).density(0.1)).unwrap()
}

fn has_plan(instance: &Instance) -> bool {
    let options = Options::default().solver(Solver::Pp).order(Order::Given).threads(1);
    solve(instance, &options.time_limit(std::time::Duration::from_secs(300))).unwrap().status.has_plan()
}

#[test]
fn tasks_in_any_combination_have_a_plan_and_keep_the_stations_free() {
    for combination in 0..32 {
        let [stops, enters, leaves, turns, obstacles] =
            [0, 1, 2, 3, 4].map(|bit| combination >> bit & 1 == 1);
        let mut options = ScenarioOptions::default().agents(4).radius(0.3).margin(0.15).latest_release(6.0);
        options = options.enters(enters).leaves(leaves).obstacles(if obstacles { 3 } else { 0 });
        options = if stops { options.stops(2).wait(1.0) } else { options };
        options = if turns { options.turn_speed(1.5).headings(true) } else { options };
        let instance = Scenarios::new(yard(), &options).unwrap().get(combination).unwrap();
        assert!(has_plan(&instance), "{options:?}");

        let agents = || instance.agents().iter();
        let starts = agents().filter(|agent| !agent.enters).map(|agent| agent.start);
        let resting: Vec<_> =
            starts.chain(agents().filter(|agent| !agent.leaves).map(|agent| agent.goal)).collect();
        assert!(agents().flat_map(|agent| &agent.stops).all(|stop| !resting.contains(&stop.at)));
    }
}

#[test]
fn tasks_on_a_one_way_ring_have_a_plan() {
    let corner = |k: u32| Point::new(6.0 * f64::cos(f64::from(k) * 0.5), 6.0 * f64::sin(f64::from(k) * 0.5));
    let ring =
        Roadmap::new((0..12).map(corner).collect(), (0..12).map(|k| [k, (k + 1) % 12]).collect(), true);
    let options = ScenarioOptions::default().agents(3).stops(2).wait(2.0).leaves(true).turn_speed(1.0);
    let scenarios = Scenarios::new(ring.unwrap(), &options).unwrap();
    assert!((0..5).all(|number| has_plan(&scenarios.get(number).unwrap())));
}

#[test]
fn an_experiment_on_the_first_agents_keeps_their_tasks() {
    let lab = Lab::new();
    let tasks = "--stops 2 --wait 50 --latest-release 5 --leave --turn-speed 2 --radius 0.3 --margin 0.1";
    lab.run(0, &format!("generate scenarios --map yard.map --count 2 --agents 3 {tasks} -o set"));
    lab.run(0, "bench set --solver pp --low aa,ito --agents 1,2 -o r.csv");
    let rows = lab.rows("r.csv");
    assert_eq!(rows.len(), 8);
    for row in rows {
        let [cost, agents] = ["cost", "agents"].map(|key| row[key].parse::<f64>().unwrap());
        assert!(cost > 100.0 * agents, "{row:?}");
    }
    assert_has(&lab.run(0, "report r.csv").out, "Every plan is valid");
}

#[test]
fn chosen_goals_and_the_makespan_reach_the_results() {
    let lab = Lab::new();
    lab.run(0, "generate scenarios --map yard.map --count 1 --agents 3 --any-goal -o pool");
    let instance = formats::read_instance(lab.path("pool/yard-000.json")).unwrap().instance;
    assert!(instance.agents().iter().all(|agent| agent.listed_goals().len() == 3));

    lab.run(0, "bench pool --objective makespan -o makespan.csv");
    lab.run(0, "bench pool -o sum.csv");
    let cost = |file: &str| {
        let mut reader = csv::Reader::from_path(lab.path(file)).unwrap();
        let row: HashMap<String, String> = reader.deserialize().next().unwrap().unwrap();
        row["cost"].parse::<f64>().unwrap()
    };
    let least =
        solve(&instance, &Options::default().objective(Objective::Makespan)).unwrap().makespan().unwrap();
    assert!((cost("makespan.csv") - least).abs() < 1e-4 && cost("sum.csv") > least + 1.0);
    // The two optima differ, which is no contradiction.
    lab.run(0, "report makespan.csv sum.csv -o report.html");
}
