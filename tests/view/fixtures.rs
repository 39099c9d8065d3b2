//! Small problems with plans whose positions are easy to work out.

use std::f64::consts::{FRAC_PI_2, PI};

use anyangle_mapf::formats::{self, Problem, SolutionFile};
use anyangle_mapf::{Agent, Grid, Instance, Moves, Obstacle, Path, Point, Roadmap, Solution, Status, Stop};

/// Ends a script, opens a comment, breaks out of an attribute, and looks like a template's placeholder.
pub const HOSTILE: &str =
    "</script><!--<script>alert(1)</script>\"'><img src=x onerror=alert(2)>&amp;{data}]]>";

const THRESHOLDS: &str = "negate: 0\noccupied_thresh: 0.65\nfree_thresh: 0.1\n";

pub const RADIUS: f64 = 0.4;

/// On 9 by 5 cells, `cart` drives east along row 2 and `lift` south along column 2, past an obstacle.
pub fn yard() -> Problem {
    yard_with("cart")
}

pub fn yard_with(name: &str) -> Problem {
    let grid = Grid::from_rows(&[".........", ".....@@..", ".........", ".....@...", "........."]).unwrap();
    let agents = vec![
        Agent::new([0, 2], [8, 2]).name(name).radius(RADIUS),
        Agent::new([2, 0], [2, 4]).name("lift").radius(0.3),
    ];
    let obstacle = Obstacle::new(0.35, Path::new([[8.0, 4.0, 1.0], [4.0, 4.0, 9.0]]));
    Instance::new(grid, agents, vec![obstacle]).unwrap().into()
}

pub fn plan(problem: &Problem, paths: &[&[[f64; 3]]]) -> SolutionFile {
    let paths = paths.iter().map(|path| Path::new(path.iter().copied())).collect();
    SolutionFile::new(problem, &Solution::new(Status::Feasible, paths), Moves::Any)
}

pub const CART: &[[f64; 3]] = &[[0.0, 2.0, 0.0], [8.0, 2.0, 8.0]];

/// `lift` lets `cart` pass: it waits in cell [2, 1] from time 1 to 3.5.
pub fn polite(problem: &Problem) -> SolutionFile {
    plan(problem, &[CART, &[[2.0, 0.0, 0.0], [2.0, 1.0, 1.0], [2.0, 1.0, 3.5], [2.0, 4.0, 6.5]]])
}

/// Both are in cell [2, 2] at time 2.
pub fn reckless(problem: &Problem) -> SolutionFile {
    plan(problem, &[CART, &[[2.0, 0.0, 0.0], [2.0, 4.0, 4.0]]])
}

pub fn without_plan(problem: &Problem, reason: &str) -> SolutionFile {
    let mut solution = Solution::new(Status::Infeasible, Vec::new());
    solution.reason = Some(reason.to_owned());
    SolutionFile::new(problem, &solution, Moves::Any)
}

/// Plans for the yard that are wrong in every way that a file or a program can make them.
pub fn broken(problem: &Problem) -> Vec<SolutionFile> {
    vec![
        plan(problem, &[]),
        plan(problem, &[CART, &[]]),
        plan(problem, &[CART, CART, CART]),
        plan(problem, &[CART, &[[2.0, 0.0, 5.0], [2.0, 4.0, -3.0]]]),
        plan(problem, &[CART, &[[2.0, 0.0, 0.0], [2.0, 4.0, 0.0]]]),
        plan(problem, &[CART, &[[2.0, 0.0, 0.0], [f64::NAN, 1.0, 1.0], [2.0, 4.0, f64::INFINITY]]]),
        plan(problem, &[CART, &[[2.0, 0.0, 0.0], [1e300, -1e300, 1e300]]]),
    ]
}

/// A one-way triangle with sides 3, 4 and 5, and an agent that has to go the long way round.
pub fn triangle() -> (Problem, SolutionFile) {
    let vertices = [[0.0, 0.0], [4.0, 0.0], [4.0, 3.0]].map(Point::from).to_vec();
    let roadmap = Roadmap::new(vertices, vec![[0, 1], [1, 2], [2, 0]], true).unwrap();
    let problem = Instance::new(roadmap, vec![Agent::new(0, 2).radius(RADIUS)], vec![]).unwrap().into();
    let solution = plan(&problem, &[&[[0.0, 0.0, 0.0], [4.0, 0.0, 4.0], [4.0, 3.0, 7.0]]]);
    (problem, solution)
}

/// A ROS map of 8 by 4 free cells of half a metre, whose lower left corner is at (10, 20). Its agent drives
/// east along the top row at a metre a second.
pub fn hall() -> (Problem, SolutionFile) {
    let agent = r#"{"start": [10.25, 21.75], "goal": [13.25, 21.75]}"#;
    let problem = hall_with(0.0, agent);
    let solution = plan(&problem, &[&[[0.0, 0.0, 0.0], [6.0, 0.0, 3.0]]]);
    (problem, solution)
}

/// The yard with tasks. `cart` has a margin, turns a right angle in 2, and has stops at [3, 2] and [3, 0]. `lift`
/// enters and leaves, and so does the obstacle, which is on the map from 3 to 9.
pub fn depot() -> Problem {
    let cart = Agent::new([0, 2], [3, 0]).name("cart").radius(0.3).margin(0.15).release(1.0);
    let cart = cart.turn_speed(FRAC_PI_2 / 2.0).start_heading(0.0).goal_heading(PI);
    let cart = cart.stops([Stop::new([3, 2]).wait(2.0), Stop::new([3, 0])]);
    let lift = Agent::new([1, 4], [1, 0]).name("lift").radius(0.3).release(4.0).enters(true).leaves(true);
    let obstacle =
        Obstacle::new(0.35, Path::new([[8.0, 4.0, 3.0], [5.0, 4.0, 9.0]])).enters(true).leaves(true);
    Instance::new(yard().instance.map().clone(), vec![cart, lift], vec![obstacle]).unwrap().into()
}

/// `cart` drives east from 1 to 4, serves until 6, turns north until 8, waits until 9, drives until 11, and turns west
/// until 13.
pub const ERRAND: &[[f64; 3]] =
    &[[0.0, 2.0, 0.0], [0.0, 2.0, 1.0], [3.0, 2.0, 4.0], [3.0, 2.0, 9.0], [3.0, 0.0, 11.0], [3.0, 0.0, 13.0]];

/// `lift` enters at 5, one later than it may, and leaves at 9.
pub const VISIT: &[[f64; 3]] = &[[1.0, 4.0, 5.0], [1.0, 0.0, 9.0]];

/// Reads the first of some files as an instance.
fn read(files: &[(&str, &str)]) -> Problem {
    let folder = tempfile::tempdir().unwrap();
    for (name, text) in files {
        std::fs::write(folder.path().join(name), text).unwrap();
    }
    formats::read_instance(folder.path().join(files[0].0)).unwrap()
}

fn hall_with(yaw: f64, agent: &str) -> Problem {
    read(&[
        ("hall.json", &format!(r#"{{"map": {{"file": "hall.yaml"}}, "radius": 0.2, "agents": [{agent}]}}"#)),
        ("hall.pgm", &format!("P2 8 4 255\n{}", "254 ".repeat(32))),
        ("hall.yaml", &format!("image: hall.pgm\nresolution: 0.5\norigin: [10, 20, {yaw}]\n{THRESHOLDS}")),
    ])
}

/// The hall, turned by a right angle, so that its rows run along the world's +y. The agent faces the world's -x, which
/// is up in the image, and takes 1 to turn before it drives along the top row.
pub fn turned_hall() -> (Problem, SolutionFile) {
    let agent = format!(
        r#"{{"start": [8.25, 20.25], "goal": [8.25, 23.25], "turn_speed": {FRAC_PI_2}, "start_heading": {PI}}}"#
    );
    let problem = hall_with(FRAC_PI_2, &agent);
    let solution = plan(&problem, &[&[[0.0, 0.0, 0.0], [0.0, 0.0, 1.0], [6.0, 0.0, 4.0]]]);
    (problem, solution)
}

/// The triangle as an Open-RMF graph in metres. The agent drives from `dock` to a corner of this name, serves it from
/// 4 to 5, turns left until 6, and drives to `shelf`.
pub fn route_graph(corner: &str) -> (Problem, SolutionFile) {
    let corner = serde_json::to_string(corner).unwrap();
    let graph = format!(
        "levels:\n  L1:\n    vertices: [[0, 0, {{name: dock}}], [4, 0, {{name: {corner}}}], [4, 3, {{name: shelf}}]]\n    \
         lanes: [[0, 1, {{}}], [1, 2, {{}}], [2, 0, {{}}]]\n"
    );
    let agent = format!(
        r#"{{"start": "dock", "goal": "shelf", "stops": [{{"at": {corner}, "wait": 1}}], "turn_speed": {FRAC_PI_2}}}"#
    );
    let instance = format!(r#"{{"map": {{"file": "graph.yaml"}}, "radius": 0.4, "agents": [{agent}]}}"#);
    let problem = read(&[("robots.json", &instance), ("graph.yaml", &graph)]);
    let solution = plan(&problem, &[&[[0.0, 0.0, 0.0], [4.0, 0.0, 4.0], [4.0, 0.0, 6.0], [4.0, 3.0, 9.0]]]);
    (problem, solution)
}

/// A thousand agents on 256 by 256 cells, in 250 rows of four that drive east together.
pub fn crowd() -> (Problem, SolutionFile) {
    let starts = (0..1000).map(|k| [k % 4 * 2, k / 4]);
    let agents = starts.clone().map(|[x, y]| Agent::new([x, y], [x + 200, y])).collect();
    let problem =
        Instance::new(Grid::from_fn(256, 256, |_, y| y > 252).unwrap(), agents, vec![]).unwrap().into();
    let paths: Vec<_> =
        starts.map(|[x, y]| [[x, y, 0], [x + 200, y, 200]].map(|at| at.map(|n| n as f64))).collect();
    let solution = plan(&problem, &paths.iter().map(|path| &path[..]).collect::<Vec<_>>());
    (problem, solution)
}
