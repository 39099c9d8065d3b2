//! The dependencies of a plan grow in proportion to its length.

use anyangle_mapf::dispatch::{SimulationOptions, Simulator};
use anyangle_mapf::formats::{Problem, SolutionFile};
use anyangle_mapf::{Grid, Instance, Moves, Point, Solution, Status};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::fleet::Fleet;
use crate::plans::{Plan, along, visitor};

/// Checks that robots can follow the plan, and that one four times as long has about four times the dependencies.
#[track_caller]
fn assert_linear(plan: impl Fn(usize) -> Plan) {
    let (short, long) = (plan(50), plan(200));
    let counts = [short.dispatcher().dependencies(), long.dispatcher().dependencies()];
    assert!(counts[0] >= 50 && counts[1] < 5 * counts[0], "{counts:?}");
    Fleet::new(&short, 0).finish(&mut short.dispatcher());
    let run = Simulator::new(&long.dispatcher(), &SimulationOptions::default()).unwrap().run(0).unwrap();
    assert!(run.outcome.clearance.unwrap().distance > 0.1 - 1e-6);
}

#[test]
fn laps_of_a_ring() {
    let corners = [[0.0, 0.0], [6.0, 0.0], [6.0, 6.0], [0.0, 6.0]];
    assert_linear(|laps| {
        Plan::by_hand((0..4).map(|first| {
            let waypoint =
                |n: usize| [corners[(first + n) % 4][0], corners[(first + n) % 4][1], 6.0 * n as f64];
            along(&(0..=4 * laps).map(waypoint).collect::<Vec<_>>())
        }))
    });
}

#[test]
fn a_stream_of_robots_through_a_crossing() {
    assert_linear(|robots| {
        Plan::by_hand((0..robots).map(|k| {
            let time = 2.0 * k as f64;
            let [[x, y], [u, v]] = [[[0.0, 3.0], [6.0, 3.0]], [[3.0, 0.0], [3.0, 6.0]]][k % 2];
            visitor(&[[x, y, time], [u, v, time + 6.0]])
        }))
    });
}

/// Two robots take turns to cross a hall and return, hardly ever by the same line.
#[test]
fn trips_at_any_angle() {
    assert_linear(|trips| {
        let mut rng = ChaCha8Rng::seed_from_u64(1);
        let (agents, paths) = [0.0, 1.0]
            .into_iter()
            .map(|turn| {
                let (home, mut waypoints) = (Point::new(29.0 * turn, 0.0), vec![[29.0 * turn, 0.0, 0.0]]);
                for trip in 0..trips {
                    let far = Point::new(rng.random_range(0..30).into(), rng.random_range(10..30).into());
                    let (begin, length) = (100.0 * (2.0 * trip as f64 + turn), home.distance(far));
                    waypoints.extend(
                        [(home, 0.0), (far, 1.0), (home, 2.0)]
                            .map(|(at, n)| [at.x, at.y, begin + n * length]),
                    );
                }
                along(&waypoints)
            })
            .unzip();
        let hall = Grid::from_fn(30, 30, |_, _| false).unwrap();
        let problem = Problem::from(Instance::new(hall, agents, Vec::new()).unwrap());
        let file = SolutionFile::new(&problem, &Solution::new(Status::Feasible, paths), Moves::Any);
        Plan { problem, file }
    });
}
