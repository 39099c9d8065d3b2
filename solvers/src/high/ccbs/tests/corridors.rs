//! Tests that the corridor splits of `docs/corridors.md` lose no valid plan of two agents.
//!
//! These splits build on what earlier ones have settled, so one split cannot be tested alone. Each test grows whole
//! constraint trees, and checks that each of many valid plans keeps the constraints of some leaf.

use std::collections::VecDeque;

use rand::seq::IndexedRandom;

use super::{DISCS, Discs, Scene, Stage, collide, on_grids, with_fleet};
use crate::geometry::{Interval, Point, tolerance::VALID};
use crate::hazards::Constraint;
use crate::high::Fleet;
use crate::high::ccbs::choice::Choices;
use crate::high::ccbs::route::Route;
use crate::high::ccbs::variants::{VariantId, Variants};
use crate::model::{Agent, Instance, Moves, Place, Roadmap, Vertex};
use crate::testing::{Rng, RngExt, free_cells, rng};

/// The number of choices of starts and goals for each map and pair of discs.
const STAGINGS: usize = 8;
/// The number of attempts to make a valid plan for each of these choices.
const PLANS: usize = 150;
/// The greatest number of nodes that are split in one tree.
const SPLITS: usize = 60;

/// Passages one cell wide: straight and bent ones, with side pockets, dead ends and ways around.
const NARROW: [Scene; 10] = [
    (&["..............", "@@@.@@@@@@@.@@"], [[[0, 0], [11, 1]], [[13, 0], [3, 1]]]),
    (&["....@@@@@@@@....", "................", "....@@@@@@@@...."], [[[0, 0], [15, 2]], [[15, 0], [0, 2]]]),
    (&["..@@@@..", "........", "..@@@@.."], [[[0, 0], [7, 1]], [[7, 2], [0, 1]]]),
    (&["..@@@@", ".....@", "..@@.@", "@@@@.@", "@@@...", "@@@..."], [[[0, 2], [5, 5]], [[3, 5], [0, 0]]]),
    (&["..@@@@..", "........", ".@@@@@@.", "........"], [[[3, 1], [7, 0]], [[7, 3], [0, 0]]]),
    (
        &["........@@@........", "...................", "........@@@........"],
        [[[0, 0], [18, 2]], [[18, 0], [0, 1]]],
    ),
    (&["..@@@@@@@", "......@..", "@@@@@....", "@@@@@@@.."], [[[0, 0], [8, 3]], [[8, 1], [0, 1]]]),
    (
        &["..@@@@@@", "....@@@@", "@@@..@@@", "@@@@..@@", "@@@@@...", "@@@@@@.."],
        [[[0, 0], [7, 5]], [[7, 4], [0, 1]]],
    ),
    (&["..@@@@@@", "........", "..@@@@@@"], [[[6, 1], [7, 1]], [[7, 1], [5, 1]]]),
    (&["@.......", "..@@@@@.", "@......."], [[[2, 0], [6, 0]], [[6, 0], [3, 0]]]),
];

/// Passages three cells wide, for discs that are wider than one.
const WIDE: [Scene; 2] = [
    (
        &[
            "......@@@@@@@......",
            "......@@@@@@@......",
            "...................",
            "...................",
            "...................",
            "......@@@@@@@......",
            "......@@@@@@@......",
        ],
        [[[1, 1], [17, 5]], [[17, 1], [1, 4]]],
    ),
    (
        &[
            "......@@@@@@@@",
            "......@@@@@@@@",
            "............@@",
            "............@@",
            "............@@",
            "......@@@...@@",
            "@@@@@@@@@...@@",
            "@@@@@@@@@...@@",
            "@@@@@@@.......",
            "@@@@@@@.......",
            "@@@@@@@.......",
            "@@@@@@@.......",
        ],
        [[[1, 1], [12, 10]], [[8, 10], [1, 4]]],
    ),
];

/// A roadmap with a bent chain of edges from vertex 2 to vertex 7, a fork at each end, and the edges in `more`.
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

/// The given stage, followed by stages on the same map with random starts and goals that suit the discs.
fn restaged(stage: &Stage, discs: Discs, rng: &mut Rng) -> Vec<Stage> {
    let map = &stage.0;
    let places: Vec<Place> = match map.as_grid() {
        Some(grid) => free_cells(grid, discs[0].0.max(discs[1].0)).into_iter().map(Place::from).collect(),
        None => (0..10).map(Place::Vertex).collect(),
    };
    let is_valid = |ends: &[[Place; 2]; 2]| {
        let agents = (0..2).map(|k| Agent::new(ends[k][0], ends[k][1]).radius(discs[k].0));
        Instance::new(map.clone(), agents.collect(), Vec::new()).is_ok()
    };
    let random = std::iter::repeat_with(|| [(); 2].map(|()| [(); 2].map(|()| *places.choose(rng).unwrap())));
    [stage.1]
        .into_iter()
        .chain(random)
        .filter(is_valid)
        .take(STAGINGS)
        .map(|ends| (map.clone(), ends))
        .collect()
}

/// The agent's quickest route that keeps clear of the route `other`. If `call` gives a source of random numbers, the
/// route must also stay near a random vertex during a random interval.
fn errand(fleet: &Fleet, agent: usize, other: Option<&Route>, call: Option<&mut Rng>) -> Option<Route> {
    let space = &fleet.spaces[agent];
    let disc = fleet.agent(agent);
    let mut constraints = Vec::from_iter(call.map(|rng| {
        let point = space.position(rng.random_range(0..space.vertex_count() as Vertex));
        let earliest = point.distance(fleet.task(agent).start.point) / disc.speed;
        let [begin, stay] = [(); 2].map(|()| [0.5, 3.0, 20.0].choose(rng).unwrap() * rng.random::<f64>());
        let during = Interval::new(earliest + begin, earliest + begin + stay);
        Constraint::Positive { point, reach: 0.9, during, speed: disc.speed }
    }));
    if let Some(other) = other {
        let reach = disc.planned_radius() + other.radius + VALID;
        constraints.extend(other.segments.iter().map(|&segment| Constraint::Avoid {
            segment,
            reach,
            slack: 0.0,
        }));
    }
    let hazards = fleet.hazards(agent, fleet.obstacles).constrained(&constraints);
    let path = fleet.search(agent, hazards, f64::INFINITY).unwrap().path;
    Some(Route::new(path?, disc.planned_radius(), disc.speed))
}

/// Valid plans of many shapes, in most of which the discs almost touch.
fn valid_plans(fleet: &Fleet, rng: &mut Rng) -> Vec<[Route; 2]> {
    let mut plan = |first: usize| {
        let ours = errand(fleet, first, None, Some(rng))?;
        let calls = rng.random_bool(0.4);
        let theirs = errand(fleet, 1 - first, Some(&ours), calls.then_some(rng))?;
        let ours = if rng.random_bool(0.6) { errand(fleet, first, Some(&theirs), None)? } else { ours };
        assert!(!collide(&ours, &theirs));
        Some(if first == 0 { [ours, theirs] } else { [theirs, ours] })
    };
    (0..PLANS).filter_map(|k| plan(k % 2)).collect()
}

/// Grows a constraint tree breadth first, but only below nodes whose constraints some of the `plans` keep. Checks that
/// every plan ends in a leaf, and that no node's cost for an agent is above that of a plan in the node. Returns how
/// many times a plan met a corridor split.
fn assert_no_plan_is_lost(fleet: &Fleet, plans: &[[Route; 2]]) -> usize {
    let mut variants = Variants::new(fleet);
    let mut choices = Choices::default();
    let mut tested = 0;
    let root: [VariantId; 2] = variants.roots(&[0, 1]).unwrap().try_into().unwrap();
    // Each node comes with the indices of the plans that keep its constraints.
    let mut open = VecDeque::from([(root, Vec::from_iter(0..plans.len()))]);
    let mut leaves = Vec::new();
    for _ in 0..SPLITS {
        let Some((pair, held)) = open.pop_front() else { break };
        let pair = pair.map(|id| if variants[id].deferred { variants.resolve(id).unwrap() } else { id });
        for (plan, k) in held.iter().flat_map(|&plan| [(plan, 0), (plan, 1)]) {
            assert!(variants[pair[k]].cost <= plans[plan][k].path.cost() + 1e-6, "a lower bound is too high");
        }
        choices.make(&mut variants, &[pair]).unwrap();
        let Some(choice) = choices.of(&pair) else {
            leaves.push((pair, held));
            continue;
        };
        for &child in &choice.children {
            let keeps = |&plan: &usize| {
                (0..2).all(|k| {
                    variants.conditions(child[k]).all(|added| !added.is_broken_by(&plans[plan][k], 0.0))
                })
            };
            let kept: Vec<usize> = held.iter().copied().filter(keeps).collect();
            open.extend((!kept.is_empty()).then_some((child, kept)));
        }
        let wedges = |pair: &[VariantId; 2]| {
            pair.iter()
                .flat_map(|&id| variants.conditions(id))
                .filter(|c| matches!(c.constraint(), Some(Constraint::Wedge(_))))
                .count()
        };
        tested += held.len() * usize::from(choice.children.iter().any(|child| wedges(child) > wedges(&pair)));
    }
    for (k, plan) in plans.iter().enumerate() {
        let is_held = leaves.iter().chain(&open).any(|(_, held)| held.contains(&k));
        assert!(is_held, "{:?} and {:?} are lost", plan[0].path, plan[1].path);
    }
    tested
}

/// Tests every stage with every pair of discs, and checks that the corridor splits were used often enough to count.
fn assert_sound(stages: &[Stage], discs: &[Discs], moves: Moves) {
    let mut rng = rng(7);
    let mut tested = 0;
    for (stage, &discs) in stages.iter().flat_map(|stage| discs.iter().map(move |discs| (stage, discs))) {
        for stage in restaged(stage, discs, &mut rng) {
            with_fleet(&stage, discs, moves, |fleet| {
                tested += assert_no_plan_is_lost(fleet, &valid_plans(fleet, &mut rng));
            });
        }
    }
    assert!(tested > 1000, "only {tested} plans met a corridor split");
}

#[test]
fn no_plan_is_lost_between_walls() {
    assert_sound(&on_grids(&NARROW), &DISCS, Moves::Any);
}

#[test]
fn no_plan_is_lost_with_fixed_moves() {
    for moves in [Moves::Four, Moves::Sixteen] {
        assert_sound(&on_grids(&NARROW), &DISCS[3..], moves);
    }
}

#[test]
fn no_plan_of_wide_discs_is_lost() {
    assert_sound(&on_grids(&WIDE), &[[(1.0, 1.0); 2], [(0.8, 1.5), (1.3, 1.0)], [(0.7, 1.0); 2]], Moves::Any);
}

#[test]
fn no_plan_is_lost_on_a_roadmap() {
    let more: [&[_]; 3] = [&[], &[[1, 10], [10, 9]], &[[1, 10], [10, 11], [11, 8]]];
    assert_sound(&more.map(on_roadmap), &DISCS, Moves::Any);
}
