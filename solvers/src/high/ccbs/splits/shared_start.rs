//! The split for two agents whose starts overlap, so that one must have driven off before the other enters.
//!
//! Say that agent `i` is on the map first, and that it can depart no sooner than `eᵢ`, since it must be free to act
//! and then turn to one of its moves. It then has some way `d` to drive until it is clear of the start of agent `j`,
//! which therefore enters no earlier than `eᵢ + d / vᵢ`. There is one child for each agent that can be the first. An
//! agent that does not enter is always the first.
//!
//! The argument needs `i` to stay on the map until it is clear. So it must rest at its goal, or have a stop or a goal
//! that is clear of the start of `j`.

use super::{Case, instant};
use crate::geometry::{Heading, Segment, tolerance};
use crate::hazards::Constraint;
use crate::high::ccbs::route::Route;
use crate::space::Space;
use crate::task::Task;

/// The children of the split, if the starts overlap and each child excludes the present paths. `earliest_departure`
/// gives `eᵢ` under the constraints that an agent has so far.
pub(in crate::high::ccbs) fn cases(
    tasks: [&Task; 2],
    routes: [&Route; 2],
    mut earliest_departure: impl FnMut(usize) -> Option<f64>,
) -> Option<Vec<Case>> {
    let reach = routes[0].radius + routes[1].radius - tolerance::SPLIT;
    let way = reach - tasks[0].start.point.distance(tasks[1].start.point);
    if way <= 0.0 {
        return None;
    }
    let case = |first: usize| {
        let second = 1 - first;
        let start = tasks[second].start.point;
        let stays_until_clear =
            tasks[first].rests() || tasks[first].places().any(|place| place.point.distance(start) >= reach);
        let entry = earliest_departure(first)? + way / routes[first].speed;
        let is_excluded = routes[second].presence()?.begin < entry - instant(routes);
        // An agent that keeps off its start until some time cannot have entered.
        let keep_off = Constraint::Avoid {
            segment: Segment::rest(start, 0.0, entry),
            reach: routes[second].radius,
            slack: 0.0,
        };
        let mut case = Case::default();
        case[second].push(keep_off.into());
        (stays_until_clear && is_excluded).then_some(case)
    };
    let cases: Vec<Case> =
        (0..2).filter(|&first| tasks[1 - first].enters()).map(case).collect::<Option<_>>()?;
    (!cases.is_empty()).then_some(cases)
}

/// The least time in which an agent turns from its start heading to any move from its start.
pub(in crate::high::ccbs) fn least_first_turn(task: &Task, space: &Space) -> f64 {
    if task.start_heading == Heading::ANY {
        return 0.0;
    }
    let turn_to =
        |next| task.turn_time(task.start_heading, Heading::between(task.start.point, space.position(next)));
    space.successors(task.start.vertex).into_iter().map(turn_to).reduce(f64::min).unwrap_or(0.0)
}
