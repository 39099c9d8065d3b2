use std::collections::BTreeMap;
use std::fs;

use anyangle_mapf::generate::{self, Error, MapKind, MapOptions, ScenarioOptions, Scenarios};
use anyangle_mapf::{Agent, Grid, Instance, Moves, Options, Place, Point, Roadmap, Status, solve, validate};

use crate::Lab;

fn contents(lab: &Lab, folder: &str) -> BTreeMap<String, String> {
    let names = fs::read_dir(lab.path(folder))
        .unwrap()
        .map(|entry| entry.unwrap().file_name().into_string().unwrap());
    names.map(|name| (name.clone(), lab.read(&format!("{folder}/{name}")))).collect()
}

#[test]
fn obstacles_make_a_valid_plan_and_leave_the_agent_a_way() {
    for (kind, radius, speed) in
        [(MapKind::Random, 0.5, 1.0), (MapKind::Maze, 0.3, 2.5), (MapKind::Arena, 1.2, 0.5)]
    {
        let map = generate::map(kind, &MapOptions::default().width(24).height(20)).unwrap();
        let options = ScenarioOptions::default()
            .obstacles(if radius > 1.0 { 8 } else { 40 })
            .radius(radius)
            .speed(speed);
        let scenarios = Scenarios::new(map, &options).unwrap();
        for instance in (0..6).map(|number| scenarios.get(number).unwrap()) {
            let paths: Vec<_> = instance.obstacles().iter().map(|obstacle| obstacle.path.clone()).collect();
            assert_eq!(paths.len(), options.obstacles);
            let ends = paths.iter().map(|path| [0.0, f64::MAX].map(|t| path.position(t).unwrap()));
            let ends: Vec<[Place; 2]> =
                ends.map(|ends| ends.map(|end| [end.x as i64, end.y as i64].into())).collect();
            let movers =
                ends.iter().map(|&[start, goal]| Agent::new(start, goal).radius(radius).speed(speed));
            let as_agents = Instance::new(instance.map().clone(), movers.collect(), Vec::new()).unwrap();
            assert_eq!(validate(&as_agents, &paths, Moves::Any), []);

            let agent = &instance.agents()[0];
            assert_eq!((agent.radius, agent.speed), (radius, speed));
            assert!(!ends.iter().flatten().any(|end| [agent.start, agent.goal].contains(end)));
            assert_eq!(solve(&instance, &Options::default()).unwrap().status, Status::Optimal);
        }
    }
}

#[test]
fn trips_stay_where_the_disc_can_travel() {
    // The door lets a small disc through, and no large one.
    let mut rows = vec!["....@........"; 7];
    rows[3] = ".............";
    let columns = |radius| {
        let options = ScenarioOptions::default().agents(2).radius(radius);
        let scenarios = Scenarios::new(Grid::from_rows(&rows).unwrap(), &options).unwrap();
        let agents = (0..30).flat_map(|number| scenarios.get(number).unwrap().agents().to_vec());
        let places = agents.flat_map(|agent| [agent.start, agent.goal]);
        places.map(|place| if let Place::Cell([x, _]) = place { x } else { unreachable!() }).min().unwrap()
    };
    assert_eq!(columns(0.5), 0);
    assert!(columns(0.9) > 4);
}

#[test]
fn trips_on_one_way_roads_keep_to_the_ring() {
    let points = [(0.0, 0.0), (3.0, 0.0), (6.0, 0.0), (6.0, 3.0), (3.0, 3.0), (0.0, 3.0)];
    let edges = vec![[0, 1], [1, 2], [2, 3], [3, 4], [4, 1], [4, 5]];
    let roadmap = Roadmap::new(points.map(|(x, y)| Point::new(x, y)).to_vec(), edges, true).unwrap();
    let scenarios = Scenarios::new(roadmap, &ScenarioOptions::default().agents(2)).unwrap();
    for agent in (0..20).flat_map(|number| scenarios.get(number).unwrap().agents().to_vec()) {
        assert!(
            matches!((agent.start, agent.goal), (Place::Vertex(a @ 1..=4), Place::Vertex(b @ 1..=4)) if a != b)
        );
    }
}

#[test]
fn a_crowd_may_take_a_third_of_the_standing_room() {
    let series = |side, obstacles| {
        let hall = Grid::from_fn(side, side, |_, _| false).unwrap();
        Scenarios::new(hall, &ScenarioOptions::default().obstacles(obstacles))
    };
    for (side, most, told) in [(60, 1200, "the limit is 1,200"), (40, 1000, "the limit is 1,000")] {
        assert!(series(side, most).is_ok());
        assert!(matches!(series(side, most + 1), Err(Error::NoRoom(cause)) if cause.contains(told)));
    }
}

#[test]
fn a_cancelled_series_gives_no_scenario() {
    let options = ScenarioOptions::default();
    let scenarios = Scenarios::new(Grid::from_rows(&["...."]).unwrap(), &options).unwrap();
    assert!(scenarios.get(0).is_ok());
    options.control.cancel();
    assert!(matches!(scenarios.get(0), Err(Error::Cancelled)));
}

#[test]
fn a_full_map_is_reported() {
    let corridor = Grid::from_rows(&["............"]).unwrap();
    let scenarios = Scenarios::new(corridor, &ScenarioOptions::default().obstacles(11)).unwrap();
    assert!(matches!(scenarios.get(0), Err(Error::NoRoom(_))));

    let hall = Grid::from_fn(200, 200, |_, _| false).unwrap();
    let crowded = Scenarios::new(hall, &ScenarioOptions::default().obstacles(3000).radius(2.0));
    assert!(matches!(crowded, Err(Error::NoRoom(cause)) if cause.contains("placed at random")));

    let lab = Lab::new();
    for (flags, cause) in [
        ("--obstacles 5000", "yard.map: the map cannot hold 1 agent and 5,000 obstacles of radius 0.5"),
        ("--radius 40", "only 0 places"),
        ("--agents 60 --radius 0.501", "cannot hold 60 agents"),
        ("--radius 0", "the radius must be above 0"),
        ("--speed inf", "the speed must be"),
        ("--agents 0", "from 1 to"),
    ] {
        lab.refuses(&format!("generate scenarios --map yard.map {flags} -o set"), cause);
        assert!(!lab.path("set").exists());
    }
}

#[test]
fn files_depend_on_the_seed_but_not_on_threads_or_count() {
    let lab = Lab::new();
    let make = |folder: &str, flags: &str| {
        lab.run(0, &format!("generate scenarios --map yard.map --obstacles 20 {flags} -o {folder}"));
        contents(&lab, folder)
    };
    let alone = make("a", "--count 9 --seed 1 --threads 1");
    assert_eq!(alone.len(), 10);
    assert_eq!(alone, make("b", "--count 9 --seed 1 --threads 4"));
    assert_eq!(alone["yard-002.json"], make("c", "--count 3 --seed 1")["yard-002.json"]);
    assert_ne!(alone["yard-002.json"], make("d", "--count 3 --seed 2")["yard-002.json"]);
    assert_ne!(alone["yard-001.json"], alone["yard-002.json"]);
}

#[test]
fn a_moved_folder_still_solves() {
    let lab = Lab::new();
    lab.run(0, "generate scenarios --map yard.map --count 1 --agents 3 --radius 0.4 -o deep/set");
    fs::rename(lab.path("deep/set"), lab.path("moved")).unwrap();
    fs::remove_file(lab.path("yard.map")).unwrap();
    let instance = anyangle_mapf::formats::read_instance(lab.path("moved/yard-000.json")).unwrap().instance;
    assert_eq!(
        (instance.agents().len(), instance.obstacles().len(), instance.agents()[2].radius),
        (3, 0, 0.4)
    );
    assert!(solve(&instance, &Options::default()).unwrap().status.has_plan());
}

#[test]
fn other_scenarios_are_replaced_only_by_force() {
    let lab = Lab::with_scenarios(4);
    let before = contents(&lab, "set");
    let again = "generate scenarios --map yard.map --obstacles 12 -o set";
    lab.run(0, &format!("{again} --count 4"));
    lab.refuses(&format!("{again} --count 4 --seed 9"), "yard-000.json: this file exists already");
    lab.refuses(&format!("{again} --count 2"), "yard-002.json: this file exists already");
    assert_eq!(contents(&lab, "set"), before);

    lab.run(0, &format!("{again} --count 2 --seed 9 --force"));
    let after = contents(&lab, "set");
    assert_eq!(after.keys().collect::<Vec<_>>(), ["yard-000.json", "yard-001.json", "yard.map"]);
    assert_ne!(after["yard-000.json"], before["yard-000.json"]);
}

#[test]
fn the_map_is_left_alone_in_its_own_folder() {
    let lab = Lab::new();
    let original = lab.read("yard.map").replace('@', "T");
    lab.write("yard.map", &original);
    lab.run(0, "generate scenarios --map yard.map --count 1 --obstacles 2 --force -o .");
    assert_eq!(lab.read("yard.map"), original);
}
