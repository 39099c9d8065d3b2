//! Tests the guarantees about stations and headways on which the corridor splits rely, on random grids.

use super::Corridor;
use crate::control::{Budget, meter};
use crate::geometry::Point;
use crate::model::{Map, Moves, Roadmap, Vertex};
use crate::space::Space;
use crate::testing::{RngExt, free_cells, random_grid, rng, space};

/// The two ends of every move of a disc.
fn all_moves(space: &Space) -> Vec<[Point; 2]> {
    let from = |vertex| space.successors(vertex).into_iter().map(move |next| [vertex, next]);
    (0..space.vertex_count() as Vertex)
        .flat_map(from)
        .map(|ends| ends.map(|end| space.position(end)))
        .collect()
}

/// The points of some moves that have a given station.
fn points(corridor: &Corridor, moves: &[[Point; 2]], station: f64) -> Vec<Point> {
    let mut points = Vec::new();
    for &[from, to] in moves {
        for hop in corridor.hops(from, to).filter_map(|hop| hop.between(station, station)) {
            points.extend(hop.shares.map(|share| from + (to - from) * share));
        }
    }
    points
}

/// The greatest distance between a point of one list and a point of the other.
fn furthest(ours: &[Point], theirs: &[Point]) -> f64 {
    ours.iter().flat_map(|a| theirs.iter().map(|b| a.distance(*b))).fold(0.0, f64::max)
}

#[test]
fn stations_change_no_faster_than_an_agent_drives_and_discs_within_a_headway_overlap() {
    let mut rng = rng(3);
    let mut tested = 0;
    for round in 0..1500 {
        let grid = random_grid(&mut rng, 9, 7, 0.42);
        let radii = [[0.5; 2], [0.35; 2], [0.2; 2], [0.1; 2], [0.15, 0.45]][round % 5];
        let cells = free_cells(&grid, 0.5);
        let map = Map::from(grid);
        let spaces = radii.map(|radius| space(&map, radius, Moves::Any));
        let [thin, wide] = spaces.each_ref().map(all_moves);
        for [x, y] in cells {
            let seed = spaces[0].vertex_at(Point::new(x as f64, y as f64)).unwrap();
            let direction = Point::from([(); 2].map(|()| rng.random_range(-1.0..1.0)));
            let Some(corridor) =
                Corridor::around(spaces.each_ref(), radii[0] + radii[1], seed, direction, &Budget::default())
                    .unwrap()
            else {
                continue;
            };
            for (from, to, hop) in
                thin.iter().flat_map(|&[a, b]| corridor.hops(a, b).map(move |hop| (a, b, hop)))
            {
                let length = (hop.shares[1] - hop.shares[0]) * from.distance(to);
                assert!((hop.stations[1] - hop.stations[0]).abs() <= length + 1e-8, "round {round}: {hop:?}");
            }
            let station = corridor.mouths[0] + corridor.length() * rng.random::<f64>();
            let mouth = round % 2;
            let ours = points(&corridor, &thin, station);
            assert!(furthest(&ours, &points(&corridor, &wide, station)) < corridor.reach, "round {round}");
            let headway = corridor.headway(station, mouth, corridor.reach);
            let theirs = points(&corridor, &thin, station + [-headway, headway][mouth]);
            assert!(headway == 0.0 || furthest(&ours, &theirs) <= corridor.reach + 1e-9, "round {round}");
            tested += usize::from(!theirs.is_empty());
        }
    }
    assert!(tested > 2000, "only {tested} corridors were found");
}

#[test]
fn a_corridor_that_ends_at_a_hub_is_found_with_little_work_between_polls() {
    // A chain of ten edges leads to the hub, vertex 0, from which the spokes fan out.
    let spokes = 5000;
    let chain = (0..=10).map(|k| Point::new(-f64::from(k), 0.0));
    let rim = (0..spokes).map(|k| Point::new(1000.0, k as f64 - 2500.0));
    let edges = (1..=10).map(|k| [k - 1, k]).chain((0..spokes).map(|k| [0, 11 + k]));
    let map = Map::from(Roadmap::new(chain.chain(rim).collect(), edges.collect(), false).unwrap());
    let space = space(&map, 0.5, Moves::Any);
    let find =
        || Corridor::around([&space; 2], 1.0, space.location(5), Point::new(1.0, 0.0), &Budget::default());
    let (corridor, reading) = meter::measure(u64::MAX, find);
    assert_eq!(corridor.unwrap().unwrap().length(), 10.0);
    assert!(reading.longest < 1000, "{reading:?}");
}
