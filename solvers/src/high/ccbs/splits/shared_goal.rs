//! The split for two agents whose goals overlap, so that one must have left the map before the other comes.
//!
//! Say that agent `i` is the first to finish, and that it can do so no sooner than `cᵢ`. When it does, it stands on its
//! goal, and agent `j` is clear of it. So `j` has some way `d` left to drive to its own goal, and makes its last
//! arrival no earlier than `cᵢ + d / vⱼ`. There is one child for each agent that can be the first, which an agent that
//! rests at its goal cannot.
//!
//! The argument needs a `j` that enters to do so clear of the goal of `i`, since it may be off the map when `i`
//! finishes. It also needs each present path to be a cheapest one under its agent's constraints, since its cost stands
//! for `cᵢ`.

use super::{Case, instant};
use crate::geometry::tolerance;
use crate::hazards::Constraint;
use crate::high::ccbs::route::Route;
use crate::task::Task;

/// The children of the split, if the goals overlap and each child excludes the present paths.
pub(in crate::high::ccbs) fn cases(tasks: [&Task; 2], routes: [&Route; 2]) -> Option<Vec<Case>> {
    let reach = routes[0].radius + routes[1].radius - tolerance::SPLIT;
    let way_left = reach - tasks[0].goal.point.distance(tasks[1].goal.point);
    let case = |first: usize| {
        let second = 1 - first;
        let begins_clear =
            !tasks[second].enters() || tasks[second].start.point.distance(tasks[first].goal.point) >= reach;
        let arrival = routes[first].path.cost() + way_left / routes[second].speed;
        let is_excluded = routes[second].path.last_arrival() < arrival - instant(routes);
        let mut case = Case::default();
        case[second].push(Constraint::ArriveFrom(arrival).into());
        (way_left > 0.0 && begins_clear && is_excluded && !tasks[first].is_never_on_map()).then_some(case)
    };
    (0..2)
        .filter(|&first| !tasks[first].rests())
        .map(case)
        .collect::<Option<Vec<Case>>>()
        .filter(|cases| !cases.is_empty())
}
