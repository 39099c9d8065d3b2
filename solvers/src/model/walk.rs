//! On which of several [twins](super::twins) an agent stands in each stay, and so which stops it can serve there.

use super::{Agent, Place, Roadmap, Stay};
use crate::geometry::tolerance::{VALID, rounding};

/// One way of having driven a path up to some stay.
#[derive(Clone, Copy)]
struct Walk {
    /// The vertex on which the agent stands. It is `None` if that is neither a twin nor the neighbour of one.
    vertex: Option<usize>,
    served: usize,
    /// The time that is left in this stay for serving stops.
    spare: f64,
    /// The walk up to the stay before, as an index into that stay's walks.
    before: usize,
}

/// For each stay, how many stops have been served by its end, on a walk along the edges that does the agent's task. It
/// is `None` if there is no such walk.
pub(super) fn stops_served(agent: &Agent, roadmap: &Roadmap, stays: &[Stay]) -> Option<Vec<usize>> {
    let twins = roadmap.twins();
    let Place::Vertex(start) = agent.start else { return None };
    let mut by_stay: Vec<Vec<Walk>> = Vec::with_capacity(stays.len());
    for (k, stay) in stays.iter().enumerate() {
        let turn_time = stay.turning.end - stay.turning.start;
        let spare = stay.departure - stay.arrival.max(agent.release) - turn_time
            + VALID.max(rounding(stay.departure));
        let mut walks = Vec::new();
        if k == 0 {
            walks.push(Walk { vertex: Some(start), served: 0, spare, before: 0 });
        }
        for (before, walk) in by_stay.last().into_iter().flatten().enumerate() {
            if twins.lie_at(stays[k - 1].point) || twins.lie_at(stay.point) {
                let is_joined = |&&to: &&usize| walk.vertex.is_some_and(|from| twins.has_arc(from, to));
                for &to in twins.vertices_at(stay.point).iter().filter(is_joined) {
                    add(&mut walks, Walk { vertex: Some(to), spare, before, ..*walk });
                }
            } else {
                let vertex = twins.vertices_at(stay.point).first().copied();
                add(&mut walks, Walk { vertex, spare, before, ..*walk });
            }
        }
        go_on_within_stay(agent, roadmap, stay, &mut walks);
        by_stay.push(walks);
    }
    let lies_at_end = |goal: &Place| matches!(*goal, Place::Vertex(vertex) if stays.last().is_some_and(|end| roadmap.vertices()[vertex] == end.point));
    let goals: Vec<Place> =
        agent.listed_goals().iter().copied().filter(lies_at_end).chain(agent.fixed_goal()).collect();
    let may_end_on = |vertex| goals.is_empty() || goals.contains(&Place::Vertex(vertex));
    let is_done = |walk: &Walk| walk.served == agent.stops.len() && walk.vertex.is_none_or(may_end_on);
    let mut index = by_stay.last()?.iter().position(is_done)?;
    let mut served = vec![0; stays.len()];
    for (k, walks) in by_stay.iter().enumerate().rev() {
        (served[k], index) = (walks[index].served, walks[index].before);
    }
    Some(served)
}

/// Adds the walks that go on from these by serving stops, and along edges of no length.
fn go_on_within_stay(agent: &Agent, roadmap: &Roadmap, stay: &Stay, walks: &mut Vec<Walk>) {
    let mut next = 0;
    while let Some(&walk) = walks.get(next) {
        next += 1;
        if let Some(stop) = agent.stops.get(walk.served)
            && let Place::Vertex(at) = stop.at
            && walk.vertex.map_or(roadmap.vertices().get(at) == Some(&stay.point), |vertex| vertex == at)
            && stop.wait <= walk.spare
            && done_by_releases(agent, walk.served) <= stay.departure + VALID.max(rounding(stay.departure))
        {
            add(walks, Walk { served: walk.served + 1, spare: walk.spare - stop.wait, ..walk });
        }
        for twin in walk.vertex.into_iter().flat_map(|vertex| roadmap.twins().within_no_distance(vertex)) {
            add(walks, Walk { vertex: Some(twin), ..walk });
        }
    }
}

/// The earliest time by which the releases let a stop be served, along with all before it.
fn done_by_releases(agent: &Agent, stop: usize) -> f64 {
    agent.stops[..=stop].iter().fold(0.0, |done, stop| stop.release.max(done) + stop.wait)
}

/// Adds a walk, unless one on the same vertex has served as many stops and has as much time to spare.
fn add(walks: &mut Vec<Walk>, new: Walk) {
    if !walks.iter().any(|old| old.vertex == new.vertex && old.served >= new.served && old.spare >= new.spare)
    {
        walks.push(new);
    }
}
