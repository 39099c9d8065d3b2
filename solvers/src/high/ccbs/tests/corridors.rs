//! Tests that the corridor splits of `docs/corridors.md` lose no valid plan of two agents.

use rand::seq::IndexedRandom;

use super::trees::{assert_no_plan_is_lost, valid_plans};
use super::{
    CLASSICAL, DISCS, Discs, Duties, Scene, Stage, TURNING_AND_LATE, VISITING, on_grids, with_router,
};
use crate::geometry::Point;
use crate::hazards::Constraint;
use crate::model::{Agent, Instance, Moves, Place, Roadmap, Stop};
use crate::testing::{Rng, free_cells, rng};

/// The number of choices of starts and goals for each map and pair of discs.
const STAGINGS: usize = 8;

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

/// Tests every stage with every pair of discs, and checks that the corridor splits were used often enough to count.
fn assert_sound(stages: &[Stage], discs: &[Discs], duties: Duties, moves: Moves) {
    let mut rng = rng(7);
    let mut tested = 0;
    for (stage, &discs) in stages.iter().flat_map(|stage| discs.iter().map(move |discs| (stage, discs))) {
        for stage in restaged(stage, discs, &mut rng) {
            with_router(&stage, discs, duties, moves, |router| {
                tested += assert_no_plan_is_lost(router, &valid_plans(router, &mut rng), |added| {
                    matches!(added, Constraint::Wedge(_))
                });
            });
        }
    }
    assert!(tested > 1000, "only {tested} plans met a corridor split");
}

#[test]
fn no_plan_is_lost_between_walls() {
    assert_sound(&on_grids(&NARROW), &DISCS, CLASSICAL, Moves::Any);
}

#[test]
fn no_plan_is_lost_with_fixed_moves() {
    for moves in [Moves::Four, Moves::Sixteen] {
        assert_sound(&on_grids(&NARROW), &DISCS[3..], CLASSICAL, moves);
    }
}

#[test]
fn no_plan_of_wide_discs_is_lost() {
    assert_sound(
        &on_grids(&WIDE),
        &[[(1.0, 1.0); 2], [(0.8, 1.5), (1.3, 1.0)], [(0.7, 1.0); 2]],
        CLASSICAL,
        Moves::Any,
    );
}

#[test]
fn no_plan_is_lost_on_a_roadmap() {
    let more: [&[_]; 3] = [&[], &[[1, 10], [10, 9]], &[[1, 10], [10, 11], [11, 8]]];
    assert_sound(&more.map(on_roadmap), &DISCS, CLASSICAL, Moves::Any);
}

#[test]
fn no_plan_of_agents_that_turn_and_set_out_late_is_lost() {
    assert_sound(&on_grids(&NARROW), &[DISCS[0], DISCS[4]], TURNING_AND_LATE, Moves::Any);
}

#[test]
fn no_plan_of_agents_that_come_and_go_is_lost() {
    let late_visitors: Duties = |k, agent| VISITING(k, agent).release([3.0, 0.0][k]);
    let one_enters_one_leaves: Duties = |k, agent| agent.enters(k == 0).leaves(k == 1);
    for duties in [late_visitors, one_enters_one_leaves] {
        assert_sound(&on_grids(&NARROW), &[DISCS[0], DISCS[4]], duties, Moves::Any);
    }
}

#[test]
fn no_plan_with_stops_is_lost() {
    let errands: Duties = |k, agent| {
        let stops = [Stop::new(agent.start).wait(1.5), Stop::new(agent.goal).wait(0.5)];
        agent.stops(stops[k..].to_vec())
    };
    assert_sound(&on_grids(&NARROW), &[DISCS[0], DISCS[4]], errands, Moves::Any);
}
