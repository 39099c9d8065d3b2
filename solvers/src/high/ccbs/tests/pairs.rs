//! The spot, move and goal splits: any two paths that break both sides of one collide.

use super::{DISCS, Scene, Stage, collide, on_grids, with_fleet};
use crate::high::Fleet;
use crate::high::ccbs::route::{Overlap, Route};
use crate::high::ccbs::splits::{self, Split};
use crate::high::ccbs::spots::Spot;
use crate::model::{Moves, Path, Vertex};
use crate::testing::{Rng, RngExt, rng};

const OPEN: [Scene; 3] = [
    (&["....."; 4], [[[0, 0], [4, 3]], [[4, 0], [0, 3]]]),
    (&["....."; 3], [[[0, 1], [4, 1]], [[3, 2], [2, 1]]]),
    (&["......", "..@..."], [[[0, 0], [5, 1]], [[0, 1], [5, 0]]]),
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

/// Splits many colliding pairs of paths, and holds each split against many other pairs.
fn assert_sound(stages: &[Stage], make: impl Fn([&Route; 2], &[Overlap]) -> Vec<Split>) {
    let (mut rng, mut tested) = (rng(6), 0);
    for (stage, discs) in stages.iter().flat_map(|stage| DISCS.map(|discs| (stage, discs))) {
        with_fleet(stage, discs, Moves::Any, |fleet| {
            let routes =
                [0, 1].map(|agent| (0..250).map(|_| wander(fleet, agent, &mut rng)).collect::<Vec<_>>());
            let pairs = routes[0].iter().zip(&routes[1]).map(|(a, b)| [a, b]);
            for pair in pairs.filter(|[a, b]| a.collides(b)).take(40) {
                for split in make(pair, &splits::overlaps(pair)) {
                    assert!(splits::excludes(&split, pair, 0.0), "{split:?} lets {pair:?} through");
                    tested += assert_holds(&split, &routes);
                }
            }
        });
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
    assert_sound(&on_grids(&OPEN), |routes, overlaps| {
        let deep = overlaps.iter().filter(|overlap| overlap.depth > 0.01);
        deep.map(|&overlap| Spot::new(routes, overlap).split(routes)).collect()
    });
}

#[test]
fn the_move_split_is_sound() {
    assert_sound(&on_grids(&OPEN), |routes, overlaps| {
        splits::both_ways(splits::one_move, routes, overlaps).collect()
    });
}

#[test]
fn the_goal_split_is_sound() {
    assert_sound(&on_grids(&OPEN), |routes, overlaps| {
        splits::both_ways(splits::goal, routes, overlaps).collect()
    });
}
