//! Tests the spot split, the move split and target reasoning: any two paths that break the two sides of a split
//! collide. The positive constraints of disjoint splitting are tested along with each. For the crossing split, any two
//! paths that break all its children collide.
//!
//! To test a new kind of split, add a test at the end that passes it to `assert_sound`.

use super::{CLASSICAL, DISCS, Scene, Stage, VISITING, collide, on_grids, with_router};
use crate::high::Router;
use crate::high::ccbs::route::{Overlap, Route};
use crate::high::ccbs::splits::disjoint::positive_constraints;
use crate::high::ccbs::splits::spot::Spot;
use crate::high::ccbs::splits::{self, Split, crossing, one_move, target};
use crate::model::{Moves, Vertex};
use crate::task::Task;
use crate::testing::{Rng, RngExt, rng};

const OPEN: [Scene; 3] = [
    (&["....."; 4], [[[0, 0], [4, 3]], [[4, 0], [0, 3]]]),
    (&["....."; 3], [[[0, 1], [4, 1]], [[3, 2], [2, 1]]]),
    (&["......", "..@..."], [[[0, 0], [5, 1]], [[0, 1], [5, 0]]]),
];

/// The agent's best path, with waits and detours thrown in.
fn wander(router: &Router, agent: usize, rng: &mut Rng) -> Route {
    let space = &router.spaces[agent];
    let disc = router.agent(agent);
    let best = router.solo(agent).unwrap().unwrap().waypoints();
    let vertex = |point| (0..space.vertex_count() as Vertex).find(|&vertex| space.position(vertex) == point);
    let mut stops: Vec<Vertex> = best.iter().map(|waypoint| vertex(waypoint.point()).unwrap()).collect();
    if rng.random_bool(0.3) {
        // The agent turns back for a while.
        let turn = rng.random_range(1..stops.len());
        let back = &stops[rng.random_range(0..turn)..=turn];
        let there_and_back: Vec<Vertex> = back.iter().rev().chain(&back[1..]).copied().collect();
        stops.splice(turn..=turn, there_and_back);
    } else if space.is_any_angle() {
        // The agent takes long moves where it can.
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
    let mut path = router.task(agent).unmoved_path(0.0);
    for pair in stops.windows(2) {
        let [from, to] = [0, 1].map(|k| space.position(pair[k]));
        let departure =
            path.cost() + [0.0, 0.0, 0.0, 0.1, 1.0, 5.0][rng.random_range(0..6)] * rng.random::<f64>();
        path.drive(departure, to, departure + from.distance(to) / disc.speed);
    }
    // A last turn or a stop at the goal is a wait, as far as the splits can tell.
    path.wait_until(path.cost() + [0.0, 0.0, 2.0][rng.random_range(0..3)] * rng.random::<f64>());
    Route::new(router.task(agent), router.entering_late(agent, path), disc.planned_radius())
}

/// Calls `make` on many colliding pairs of paths, and checks each split that it returns against many other pairs.
fn assert_sound(stages: &[Stage], make: impl Fn([&Task; 2], [&Route; 2], &[Overlap]) -> Vec<Split>) {
    let mut rng = rng(6);
    let mut tested = 0;
    let one_visits: super::Duties = |k, agent| agent.enters(k == 1).leaves(k == 0);
    let fleets = DISCS
        .into_iter()
        .zip([VISITING, one_visits].into_iter().cycle())
        .chain(DISCS.map(|discs| (discs, CLASSICAL)));
    for (stage, (discs, duties)) in
        stages.iter().flat_map(|stage| fleets.clone().map(move |router| (stage, router)))
    {
        with_router(stage, discs, duties, Moves::Any, |router| {
            let routes =
                [0, 1].map(|agent| (0..250).map(|_| wander(router, agent, &mut rng)).collect::<Vec<_>>());
            let tasks = [0, 1].map(|agent| router.task(agent));
            let pairs = routes[0].iter().zip(&routes[1]).map(|(a, b)| [a, b]);
            for pair in pairs.filter(|[a, b]| a.collides(b)).take(40) {
                for split in make(tasks, pair, &splits::overlaps(pair)) {
                    assert!(splits::excludes(&split, pair, 0.0), "{split:?} lets {pair:?} through");
                    tested += assert_holds(&split, tasks, &routes);
                }
            }
        });
    }
    assert!(tested > 5000, "only {tested} pairs of paths broke a split");
}

/// Checks one split against all pairs of some routes of the two agents. Returns how many pairs break both sides.
fn assert_holds(split: &Split, tasks: [&Task; 2], routes: &[Vec<Route>; 2]) -> usize {
    let breakers = [0, 1].map(|k| {
        routes[k].iter().filter(|route| split[k].iter().any(|c| route.breaks(c, 0.0))).collect::<Vec<_>>()
    });
    for (a, b) in breakers[0].iter().flat_map(|a| breakers[1].iter().map(move |b| (a, b))) {
        assert!(collide(a, b), "{:?} and {:?} break {split:?}, but do not collide", a.path, b.path);
    }
    for k in 0..2 {
        let [broken] = &split[k][..] else { continue };
        for route in &breakers[k] {
            for positive in positive_constraints(broken, route, tasks[k]) {
                assert!(
                    !route.breaks(&positive, 0.0),
                    "{:?} breaks {broken:?}, and also {positive:?}",
                    route.path
                );
            }
        }
    }
    breakers[0].len() * breakers[1].len()
}

#[test]
fn the_spot_split_is_sound() {
    assert_sound(&on_grids(&OPEN), |tasks, routes, overlaps| {
        let deep = overlaps.iter().filter(|overlap| overlap.depth > 0.01);
        deep.map(|&overlap| Spot::new(routes, overlap).split(tasks, routes)).collect()
    });
}

#[test]
fn the_move_split_is_sound() {
    assert_sound(&on_grids(&OPEN), |_, routes, overlaps| one_move::splits(routes, overlaps).collect());
}

#[test]
fn target_reasoning_is_sound() {
    assert_sound(&on_grids(&OPEN), |tasks, routes, overlaps| {
        target::splits(tasks, routes, overlaps).collect()
    });
}

const ABREAST: [Scene; 3] = [
    (&["........."; 2], [[[0, 0], [8, 1]], [[0, 1], [8, 0]]]),
    (&["........"; 4], [[[0, 0], [7, 3]], [[0, 2], [7, 0]]]),
    (&["......."; 7], [[[0, 1], [6, 5]], [[1, 0], [5, 6]]]),
];

#[test]
fn the_crossing_split_is_sound() {
    let mut rng = rng(8);
    let mut tested = 0;
    let discs = [[(0.5, 1.0); 2], [(0.3, 1.0); 2], [(0.2, 2.5), (0.45, 2.5)]];
    for (stage, discs) in on_grids(&ABREAST).iter().flat_map(|stage| discs.map(|discs| (stage, discs))) {
        for duties in [CLASSICAL, VISITING] {
            with_router(stage, discs, duties, Moves::Any, |router| {
                let routes =
                    [0, 1].map(|agent| (0..250).map(|_| wander(router, agent, &mut rng)).collect::<Vec<_>>());
                let pairs = || routes[0].iter().flat_map(|a| routes[1].iter().map(move |b| [a, b]));
                let split =
                    |pair| Some((pair, crossing::cases(pair, Overlap::deepest(&splits::overlaps(pair))?)?));
                for (pair, cases) in pairs().step_by(101).filter_map(split).take(12) {
                    let is_lost = |pair: &[&Route; 2]| splits::all_cases_exclude(&cases, *pair);
                    assert!(is_lost(&pair), "{cases:?} let {pair:?} through");
                    for [a, b] in pairs().filter(is_lost) {
                        assert!(
                            collide(a, b),
                            "{:?} and {:?} break {cases:?}, but do not collide",
                            a.path,
                            b.path
                        );
                        tested += 1;
                    }
                }
            });
        }
    }
    assert!(tested > 5000, "only {tested} pairs of paths broke a split");
}
