//! Soundness of each split: any two paths that break both its sides collide.

use std::sync::Arc;

use super::corridor::{Corridors, Party};
use super::route::{Overlap, Route};
use super::splits::{self, Split};
use super::spots::Spot;
use crate::control::Budget;
use crate::estimate::Bound;
use crate::geometry::Point;
use crate::hazards::{Index, Lattice};
use crate::high::{Fleet, Pool};
use crate::low::Ito;
use crate::model::{Agent, Grid, Instance, Map, Moves, Path, Place, Roadmap, Vertex};
use crate::options::Options;
use crate::space::Corridor;
use crate::testing::{Rng, RngExt, rng, space};

/// The rows of a grid, and the starts and goals of two agents that meet on it.
type Scene = (&'static [&'static str], [[[i64; 2]; 2]; 2]);
type Stage = (Map, [[Place; 2]; 2]);

fn on_grids(scenes: &[Scene]) -> Vec<Stage> {
    let stage = |&(rows, ends): &Scene| {
        (Grid::from_rows(rows).unwrap().into(), ends.map(|trip| trip.map(Place::from)))
    };
    scenes.iter().map(stage).collect()
}

/// A bent chain from vertex 2 to vertex 7 between two forks, by itself and with some `more` edges.
fn on_roadmap(more: &[[usize; 2]]) -> Stage {
    let points = [
        [0.0, 0.0],
        [0.0, 3.0],
        [1.5, 1.5],
        [2.2, 1.5],
        [4.0, 1.5],
        [4.5, 2.5],
        [6.0, 2.0],
        [7.0, 2.0],
        [9.0, 0.5],
        [9.0, 3.5],
        [4.0, 6.0],
        [3.0, -1.0],
    ];
    let edges = [[0, 2], [1, 2], [7, 8], [7, 9]]
        .into_iter()
        .chain((2..7).map(|k| [k, k + 1]))
        .chain(more.iter().copied());
    let roadmap = Roadmap::new(points.map(Point::from).to_vec(), edges.collect(), false).unwrap();
    (roadmap.into(), [[0, 8], [9, 1]].map(|trip| trip.map(Place::Vertex)))
}

const OPEN: [Scene; 3] = [
    (&["....."; 4], [[[0, 0], [4, 3]], [[4, 0], [0, 3]]]),
    (&["....."; 3], [[[0, 1], [4, 1]], [[3, 2], [2, 1]]]),
    (&["......", "..@..."], [[[0, 0], [5, 1]], [[0, 1], [5, 0]]]),
];

const NARROW: [Scene; 6] = [
    (&["..............", "@@@.@@@@@@@.@@"], [[[0, 0], [11, 1]], [[13, 0], [3, 1]]]),
    (&["....@@@@@@@@....", "................", "....@@@@@@@@...."], [[[0, 0], [15, 2]], [[15, 0], [0, 2]]]),
    (&["..@@@@..", "........", "..@@@@.."], [[[0, 0], [7, 1]], [[7, 2], [0, 1]]]),
    (&["..@@@@", ".....@", "..@@.@", "@@@@.@", "@@@...", "@@@..."], [[[0, 2], [5, 5]], [[3, 5], [0, 0]]]),
    (&["..@@@@..", "........", ".@@@@@@.", "........"], [[[3, 1], [7, 0]], [[7, 3], [0, 0]]]),
    (
        &["........@@@........", "...................", "........@@@........"],
        [[[0, 0], [18, 2]], [[18, 0], [0, 1]]],
    ),
];

/// The agent's best path, with waits and detours thrown in.
fn wander(fleet: &Fleet, agent: usize, rng: &mut Rng) -> Route {
    let (space, disc) = (&fleet.spaces[agent], fleet.agent(agent));
    let best = fleet.solo(agent).unwrap().unwrap().waypoints();
    let vertex = |point| (0..space.vertex_count() as Vertex).find(|&vertex| space.position(vertex) == point);
    let mut stops: Vec<Vertex> = best.iter().map(|waypoint| vertex(waypoint.point()).unwrap()).collect();
    if rng.random_bool(0.3) {
        // It turns back for a while.
        let turn = rng.random_range(1..stops.len());
        let back = &stops[rng.random_range(0..turn)..=turn];
        let there_and_back: Vec<Vertex> = back.iter().rev().chain(&back[1..]).copied().collect();
        stops.splice(turn..=turn, there_and_back);
    } else if space.is_any_angle() {
        // It takes long moves where it can.
        let from = rng.random_range(0..stops.len() - 1);
        let to = (from + 1..stops.len()).rfind(|&to| space.connects(stops[from], stops[to])).unwrap();
        stops.drain(from + 1..to);
    }
    for _ in 0..rng.random_range(0..4) {
        let k = rng.random_range(1..stops.len());
        let mut ways = space.successors(stops[k - 1]);
        ways.retain(|&way| space.connects(way, stops[k]));
        stops.splice(k..k, (!ways.is_empty()).then(|| ways[rng.random_range(0..ways.len())]));
    }
    let mut path = Path::standing(space.position(stops[0]));
    for pair in stops.windows(2) {
        let [from, to] = [0, 1].map(|k| space.position(pair[k]));
        let departure =
            path.cost() + [0.0, 0.0, 0.0, 0.1, 1.0, 5.0][rng.random_range(0..6)] * rng.random::<f64>();
        path.drive(departure, to, departure + from.distance(to) / disc.speed);
    }
    Route::new(path, disc.radius, disc.speed)
}

fn collide(a: &Route, b: &Route) -> bool {
    let mut pairs =
        a.segments.iter().flat_map(|ours| b.segments.iter().filter_map(|theirs| ours.approach(theirs)));
    pairs.any(|(_, square)| square.sqrt() < a.radius + b.radius)
}

/// Splits many colliding pairs of paths, and holds each split against many other pairs.
fn assert_sound(stages: &[Stage], make: impl Fn(&Fleet, [&Route; 2], &[Overlap]) -> Vec<Split>) {
    let (mut rng, mut tested) = (rng(6), 0);
    for (map, ends) in stages {
        for discs in [
            [(0.5, 1.0); 2],
            [(0.36, 1.0); 2],
            [(0.27, 1.0); 2],
            [(0.2, 1.0); 2],
            [(0.2, 2.5), (0.45, 1.0)],
            [(0.5, 0.6), (0.3, 1.0)],
        ] {
            let agents =
                (0..2).map(|k| Agent::new(ends[k][0], ends[k][1]).radius(discs[k].0).speed(discs[k].1));
            let instance = Instance::new(map.clone(), agents.collect(), Vec::new()).unwrap();
            let spaces = discs.map(|(radius, _)| Arc::new(space(instance.map(), radius, Moves::Any)));
            let (options, budget, pool) = (Options::default(), Budget::default(), Pool::new(Ito::default));
            let obstacles = Index::new(Lattice::new(instance.map(), 0.5, 2, 0), 0.5);
            let fleet =
                Fleet::new((&instance, &options, &budget), (&spaces, &obstacles), &pool, Bound::Exact);
            let routes =
                [0, 1].map(|agent| (0..250).map(|_| wander(&fleet, agent, &mut rng)).collect::<Vec<_>>());
            for pair in
                routes[0].iter().zip(&routes[1]).map(|(a, b)| [a, b]).filter(|[a, b]| a.collides(b)).take(40)
            {
                for split in make(&fleet, pair, &splits::overlaps(pair)) {
                    assert!(splits::excludes(&split, pair, 0.0), "{split:?} lets {pair:?} through");
                    tested += assert_holds(&split, &routes);
                }
            }
        }
    }
    assert!(tested > 5000, "only {tested} pairs of paths broke a split");
}

/// Returns how many pairs of routes break both sides.
fn assert_holds(split: &Split, routes: &[Vec<Route>; 2]) -> usize {
    let breakers = [0, 1].map(|k| {
        routes[k].iter().filter(|route| split[k].iter().any(|c| route.breaks(c, 0.0))).collect::<Vec<_>>()
    });
    for (a, b) in breakers[0].iter().flat_map(|a| breakers[1].iter().map(move |b| (a, b))) {
        assert!(collide(a, b), "{:?} and {:?} break {split:?}, but do not collide", a.path, b.path);
    }
    for (side, breakers) in split.iter().zip(&breakers).filter(|(side, _)| side.len() == 1) {
        for (implied, route) in breakers
            .iter()
            .flat_map(|route| splits::implied(&side[0], route).into_iter().map(move |c| (c, route)))
        {
            assert!(!route.breaks(&implied, 0.0), "{:?} breaks {side:?}, and also {implied:?}", route.path);
        }
    }
    breakers[0].len() * breakers[1].len()
}

#[test]
fn the_spot_split_is_sound() {
    assert_sound(&on_grids(&OPEN), |_, routes, overlaps| {
        let deep = overlaps.iter().filter(|overlap| overlap.depth > 0.01);
        deep.map(|&overlap| Spot::new(routes, overlap).split(routes)).collect()
    });
}

#[test]
fn the_move_split_is_sound() {
    assert_sound(&on_grids(&OPEN), |_, routes, overlaps| {
        splits::both_ways(splits::one_move, routes, overlaps).collect()
    });
}

#[test]
fn the_goal_split_is_sound() {
    assert_sound(&on_grids(&OPEN), |_, routes, overlaps| {
        splits::both_ways(splits::goal, routes, overlaps).collect()
    });
}

fn corridor_splits(fleet: &Fleet, routes: [&Route; 2], overlaps: &[Overlap]) -> Vec<Split> {
    let parties = [0, 1].map(|agent| Party { agent, route: routes[agent], constraints: &Vec::new });
    Corridors::default().splits(fleet, parties, overlaps[0]).unwrap()
}

#[test]
fn the_corridor_splits_are_sound_between_walls() {
    assert_sound(&on_grids(&NARROW), corridor_splits);
}

#[test]
fn the_corridor_splits_are_sound_on_a_roadmap() {
    assert_sound(&[on_roadmap(&[]), on_roadmap(&[[1, 10], [10, 9]])], corridor_splits);
}

#[test]
fn a_chain_that_an_edge_crosses_is_no_corridor() {
    for (more, is_apart) in [([10, 9], true), ([10, 11], false)] {
        let space = space(&on_roadmap(&[more]).0, 0.5, Moves::Any);
        let (way, ends) =
            ([4, 5].map(|vertex| space.position(vertex)), [0, 1, 8, 9].map(|vertex| space.target(vertex)));
        let corridor = Corridor::around(&space, way[0], way, ends).unwrap();
        assert_eq!((corridor.stops.len(), corridor.is_apart(&space)), (4, is_apart));
    }
}
