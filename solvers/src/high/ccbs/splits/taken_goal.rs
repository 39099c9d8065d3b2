//! The split for two agents that rest for ever on places that overlap, which can happen only if the goal of one is not
//! fixed.
//!
//! Each child forbids one of them to rest where it does now. The split is sound because the two would collide if both
//! did. It is the only split that is tried then, since no delay can resolve such a conflict.

use super::Split;
use crate::geometry::tolerance::CONFLICT;
use crate::hazards::Constraint;
use crate::high::ccbs::route::Route;
use crate::task::Task;

pub(in crate::high::ccbs) fn split(tasks: [&Task; 2], routes: [&Route; 2]) -> Option<Split> {
    let rest = |k: usize| {
        routes[k].segments.last().filter(|last| tasks[k].is_final_rest(last)).map(|last| last.from)
    };
    let places = [rest(0)?, rest(1)?];
    let overlap = routes[0].radius + routes[1].radius - places[0].distance(places[1]);
    (overlap > CONFLICT).then(|| places.map(|at| vec![Constraint::RestFrom { at, time: f64::INFINITY }]))
}
