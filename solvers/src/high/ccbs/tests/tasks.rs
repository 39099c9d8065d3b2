//! Tests that the splits together lose no valid plan of two agents with stops, turns, releases, entering and leaving.

use super::trees::{assert_no_plan_is_lost, valid_plans};
use super::{DISCS, Duties, Scene, TURNING_AND_LATE, VISITING, on_grids, with_router};
use crate::geometry::Segment;
use crate::hazards::Constraint;
use crate::high::ccbs::route::Route;
use crate::high::ccbs::splits::spot::Spot;
use crate::high::ccbs::splits::{self, case_excludes};
use crate::model::{Moves, Path, Stop};
use crate::testing::rng;

const ROOM: &[&str] = &["....."; 4];

const CROSSING: Scene = (ROOM, [[[0, 0], [4, 3]], [[4, 0], [0, 3]]]);
const PASSING_A_GOAL: Scene = (ROOM, [[[0, 1], [4, 1]], [[3, 2], [2, 1]]]);
const ONE_GOAL: Scene = (ROOM, [[[0, 0], [4, 2]], [[0, 3], [4, 2]]]);
const ONE_START: Scene = (ROOM, [[[0, 1], [4, 0]], [[0, 1], [4, 3]]]);
const RELAY: Scene = (ROOM, [[[0, 0], [2, 1]], [[2, 1], [4, 3]]]);
const DEPOT: Scene = (ROOM, [[[0, 1], [0, 1]]; 2]);

const ONE_STOP: Duties = |k, agent| agent.stops([Stop::new([2, 2]).wait([1.0, 0.0][k])]);
const EVERYTHING: Duties = |k, agent| TURNING_AND_LATE(k, ONE_STOP(k, VISITING(k, agent)));

/// Checks that splits which add a constraint that `counts` were used often enough.
fn assert_sound(scenes: &[Scene], duties: &[Duties], counts: fn(&Constraint) -> bool) {
    let mut rng = rng(8);
    let mut tested = 0;
    for (stage, &duties) in
        on_grids(scenes).iter().flat_map(|stage| duties.iter().map(move |duties| (stage, duties)))
    {
        for discs in [DISCS[0], DISCS[2], DISCS[5]] {
            with_router(stage, discs, duties, Moves::Any, |router| {
                tested += assert_no_plan_is_lost(router, &valid_plans(router, &mut rng), counts);
            });
        }
    }
    assert!(tested > 300, "only {tested} plans met such a split");
}

#[test]
fn no_plan_with_turns_and_stops_is_lost() {
    assert_sound(&[CROSSING, PASSING_A_GOAL], &[TURNING_AND_LATE, ONE_STOP, EVERYTHING], |_| true);
}

#[test]
fn no_plan_of_agents_that_come_and_go_is_lost() {
    assert_sound(&[RELAY, DEPOT], &[VISITING, EVERYTHING], |_| true);
}

#[test]
fn no_plan_is_lost_at_a_shared_goal() {
    let one_leaves: Duties = |k, agent| agent.leaves(k == 1);
    assert_sound(&[ONE_GOAL], &[VISITING, EVERYTHING, one_leaves], |added| {
        matches!(added, Constraint::ArriveFrom(_))
    });
}

#[test]
fn no_plan_is_lost_at_a_shared_start() {
    let one_enters: Duties = |k, agent| agent.enters(k == 1).release([0.5, 0.0][k]);
    let faces_the_wall: Duties = |k, agent| agent.enters(k == 1).turn_speed(1.0).start_heading(3.0);
    let bars_entering = |added: &Constraint| matches!(added, Constraint::Avoid { segment, .. } if segment.rests() && segment.begin == 0.0);
    assert_sound(&[ONE_START], &[VISITING, EVERYTHING, one_enters, faces_the_wall], bars_entering);
}

#[test]
fn a_handover_at_the_very_instant_of_a_spot_keeps_a_child() {
    with_router(&on_grids(&[DEPOT])[0], DISCS[0], VISITING, Moves::Any, |router| {
        let tasks = [0, 1].map(|agent| router.task(agent));
        let stay = |begin, end| Route::new(tasks[0], Path::new([[0.0, 1.0, begin], [0.0, 1.0, end]]), 0.5);
        let routes = [&stay(0.0, 2.0), &stay(1.0, 3.0)];
        let spot = Spot::new(routes, splits::overlaps(routes)[0]);
        let plain = splits::cases(spot.split(tasks, routes));
        let handovers = spot.handovers(tasks, routes);
        assert!(plain.iter().chain(&handovers).all(|case| case_excludes(case, routes)));
        let Segment { end: instant, .. } = routes[0].segments[0];
        let (before, after) = (stay(0.0, instant), stay(instant, 5.0));
        for valid in [[&before, &after], [&after, &before]] {
            assert!(plain.iter().all(|case| case_excludes(case, valid)));
            assert!(handovers.iter().any(|case| !case_excludes(case, valid)));
        }
    });
}
