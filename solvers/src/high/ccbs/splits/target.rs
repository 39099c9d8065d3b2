//! Target reasoning: the split on a conflict with an agent that has come to rest at its goal.
//!
//! In one child, the resting agent makes its last arrival at some time `y` or later. In the other child, the passing
//! agent keeps clear of that goal from `y` on. Both present paths are excluded if `y` lies between the arrival and the
//! last moment of the overlap.
//!
//! That last moment would delay the resting agent most. But the passing agent could then still cut through the resting
//! one a little sooner, and it would take split after split to drive it out. So if the resting agent has arrived long
//! before, `y` is put before the whole passage, which settles the matter at once.
//!
//! The split is sound because, if both constraints are broken, one agent is at its goal from before `y` and the other
//! agent comes too close to that goal after `y`. An agent that leaves never rests, so the split is not made for its
//! goal. A last turn or a stop at the goal changes nothing, as the constraint is on the arrival and not on the cost.
//! An agent whose goal is not fixed may also keep its constraint by resting elsewhere.

use super::{Split, instant, with_each_in_role};
use crate::geometry::{Segment, tolerance};
use crate::hazards::Constraint;
use crate::high::ccbs::route::{Overlap, Route};
use crate::high::ccbs::tuning::{TARGET_DELAY_REACHES, TARGET_LEAD_REACHES};
use crate::task::Task;

/// The splits on the target conflicts of two routes: one for each agent that is overlapped while it rests at its goal.
pub(in crate::high::ccbs) fn splits(
    tasks: [&Task; 2],
    routes: [&Route; 2],
    overlaps: &[Overlap],
) -> impl Iterator<Item = Split> {
    with_each_in_role(move |resting| split(tasks[resting], routes, resting, overlaps))
}

/// The split at the goal of the agent `resting`, whose task is `task` and whose side comes first.
fn split(task: &Task, routes: [&Route; 2], resting: usize, overlaps: &[Overlap]) -> Option<Split> {
    let segments = overlaps
        .iter()
        .map(|overlap| overlap.segments_of(routes))
        .rfind(|segments| task.is_final_rest(&segments[resting]))?;
    let rest = segments[resting];
    let passing = segments[1 - resting];
    let reach = routes[resting].radius + routes[1 - resting].radius;
    // This is an instant early, so that the passing agent's present path breaks its constraint.
    let last_overlap = passing.near(rest.from, reach - tolerance::SPLIT)?.end - instant(routes);
    let reach_time = reach / routes[1 - resting].speed;
    let early =
        (last_overlap - TARGET_LEAD_REACHES * reach_time).max(rest.begin + TARGET_DELAY_REACHES * reach_time);
    // This is `y`.
    let left_at = last_overlap.min(early);
    let occupied = Segment::rest(rest.from, left_at, task.stay_at_goal(left_at).end);
    let keep_clear = Constraint::Avoid { segment: occupied, reach, slack: 0.0 };
    let arrive_late = match task.ends_anywhere {
        true => Constraint::RestFrom { at: rest.from, time: left_at },
        false => Constraint::ArriveFrom(left_at),
    };
    (left_at > rest.begin && left_at < f64::INFINITY).then_some([vec![arrive_late], vec![keep_clear]])
}
