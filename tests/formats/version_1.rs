//! Files of format version 1, which every later release must open. Never edit these fixtures.

use std::time::Duration;

use anyangle_mapf::formats::{read_instance, read_solution};
use anyangle_mapf::{Agent, Grid, Instance, Moves, Obstacle, Path, Point, Roadmap, Status};

use crate::support::{fixture, text_of};

fn hall() -> Grid {
    Grid::from_rows(&[".....", ".@@..", "....."]).unwrap()
}

#[test]
fn a_grid_instance_opens() {
    let agents = vec![
        Agent::new([0, 0], [4, 0]).name("тележка 1").radius(0.4),
        Agent::new([4, 2], [0, 2]).radius(0.3).speed(2.0),
    ];
    let obstacle = Obstacle::new(0.25, Path::new([[3.5, 1.0, 0.0], [3.5, 1.0, 1.5], [4.0, 1.0, 3.5]]));
    let problem = read_instance(fixture("version-1.instance.json")).unwrap();
    assert_eq!(problem.instance, Instance::new(hall(), agents, vec![obstacle]).unwrap());
}

#[test]
fn a_roadmap_instance_opens() {
    let vertices = [[0.0, 0.0], [2.5, 0.0], [2.5, 2.0]].map(Point::from).to_vec();
    let roadmap = Roadmap::new(vertices, vec![[0, 1], [1, 2]], true).unwrap();
    let problem = read_instance(fixture("version-1.roadmap.instance.json")).unwrap();
    assert_eq!(problem.instance, Instance::new(roadmap, vec![Agent::new(0, 2)], vec![]).unwrap());
}

#[test]
fn an_instance_and_its_solution_in_metres_open() {
    let agent = Agent::new([0, 0], [4, 0]).name("cart").radius(0.4);
    let obstacle = Obstacle::new(0.2, Path::new([[4.0, 2.0, 0.0], [0.0, 2.0, 8.0]]));
    let problem = read_instance(fixture("version-1.metres.instance.json")).unwrap();
    assert_eq!(problem.instance, Instance::new(hall(), vec![agent], vec![obstacle]).unwrap());

    let file = read_solution(fixture("version-1.metres.solution.json")).unwrap();
    assert_eq!(file.paths_on(&problem), [Path::new([[0.0, 0.0, 0.0], [4.0, 0.0, 4.0]])]);
    assert_eq!(file.faults(&problem, Moves::Any), [""; 0]);
}

#[test]
fn a_solution_opens_and_is_written_back_the_same() {
    let file = read_solution(fixture("version-1.solution.json")).unwrap();
    let (solution, stats) = (&file.solution, file.solution.stats);
    assert_eq!(
        (solution.status, solution.lower_bound, file.moves),
        (Status::Feasible, Some(6.0), Moves::Four)
    );
    assert_eq!(solution.paths[0], Path::new([[0.0, 0.0, 0.0], [0.0, 0.0, 0.5], [4.0, 0.0, 4.5]]));
    assert_eq!([stats.runtime, stats.tables], [250, 125].map(Duration::from_millis));
    assert_eq!([stats.searches, stats.iterations, stats.validations, stats.nodes], [2, 9, 7, 1]);

    let value = |text: &str| serde_json::from_str::<serde_json::Value>(text).unwrap();
    assert_eq!(value(&file.to_json()), value(&text_of("version-1.solution.json")));
}
