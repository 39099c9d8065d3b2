//! Agents that enter and leave in one instant.
//!
//! Such an agent collides with nothing in a plan, even on top of another. A real robot takes time, so it needs a turn
//! at its place like any other. Where the plan gives it none, its visit is moved to a moment at which the place is free.

use std::ops::Range;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::refusal::{Location, PlanRefusal, RobotId};
use super::route::Route;
use crate::Control;
use crate::plane::Line;
use crate::site::Problem;

/// The validator does not compare two agents that are on the map together for at most this long.
pub(super) const INSTANT: f64 = 1e-6;

/// Whether `first` is off the map by the time that `second` appears, in the validator's arithmetic.
pub(super) fn hands_over(first: &Route, second: &Route) -> bool {
    first.presence().end - second.presence().start <= INSTANT
}

fn is_instant(route: &Route) -> bool {
    hands_over(route, route)
}

/// Moves each visit of an instant to a time at which no other agent is near.
pub(super) fn make_room(
    problem: &Problem,
    routes: &mut [Route],
    control: &Control,
) -> Result<(), PlanRefusal> {
    // Visitors of one size at one place find it taken at the same times.
    let mut known = FxHashMap::default();
    for k in 0..routes.len() {
        if !is_instant(&routes[k]) {
            continue;
        }
        PlanRefusal::if_cancelled(control)?;
        let (visitor, place) = (&routes[k], routes[k].goal().point);
        let key = [place.x, place.y, visitor.agent.radius, visitor.agent.margin].map(f64::to_bits);
        let spans = known.entry(key).or_insert_with(|| times_taken(visitor, routes));
        let planned = visitor.presence().start;
        let next = spans.get(spans.partition_point(|taken| taken.end - planned <= INSTANT));
        let Some(taken) = next.filter(|taken| planned - taken.start > INSTANT) else { continue };
        let Some(time) = [taken.end, taken.start].into_iter().find(|time| time.is_finite()) else {
            let agent = &routes[k].agent;
            return Err(PlanRefusal::NoRoomForVisit {
                robot: RobotId::new(k, agent),
                at: Location::start_of(problem, agent),
            });
        };
        for corner in &mut routes[k].corners {
            (corner.arrival, corner.departure) = (time, time);
        }
    }
    Ok(())
}

/// The unbroken spans of time, in order, for which other agents take up the place of a visit.
fn times_taken(visitor: &Route, routes: &[Route]) -> Vec<Range<f64>> {
    let others = routes.iter().filter(|other| !is_instant(other));
    let spans = others.flat_map(|other| join(times_near(other, visitor), INSTANT));
    // A handover between two other agents leaves room for the visit.
    join(spans.sorted_by(|a, b| a.start.total_cmp(&b.start)), -INSTANT / 2.0)
        .filter(|taken| taken.end - taken.start > INSTANT)
        .collect()
}

/// Joins each span of time to the one before it if it starts less than `gap` after that one's end.
fn join(spans: impl Iterator<Item = Range<f64>>, gap: f64) -> impl Iterator<Item = Range<f64>> {
    spans
        .coalesce(move |a, b| if b.start - a.end < gap { Ok(a.start..a.end.max(b.end)) } else { Err((a, b)) })
}

/// The spans of time, in order, in which the plan has `other` near the place of `visitor`.
fn times_near(other: &Route, visitor: &Route) -> impl Iterator<Item = Range<f64>> {
    // Halfway between what the dispatcher keeps clear and what a plan does, which leaves slack on both sides.
    let reach: f64 = [other, visitor]
        .iter()
        .map(|route| route.guarded_radius().midpoint(route.agent.planned_radius()))
        .sum();
    let (place, presence) = (visitor.goal().point, other.presence());
    other.corners.iter().enumerate().flat_map(move |(k, corner)| {
        let next = other.corners.get(k + 1);
        let arrival = if k == 0 { presence.start } else { corner.arrival };
        let departure = if next.is_none() { presence.end } else { corner.departure };
        let standing = (corner.point.distance(place) < reach).then_some(arrival..departure);
        let driving = next.and_then(|next| {
            let way = Line::new(corner.point, next.point);
            let near = way.near(&Line::new(place, place), reach)?;
            let time =
                |along: f64| departure + (next.arrival - departure) * (along / way.length).clamp(0.0, 1.0);
            Some(time(near.start)..time(near.end))
        });
        standing.into_iter().chain(driving)
    })
}
