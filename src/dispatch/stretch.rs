//! The straight parts of routes, and the dependency between two that come near each other.
//!
//! A *stretch* is a straight part of a route, whatever waits lie on it. Two stretches are too near over one convex
//! region of the pairs (distance along one, distance along the other). The plan never enters that region, so one
//! agent, the *leader*, passes first throughout it. The other, the *follower*, has a [`Dependency`] on it.

use std::cmp::Ordering;
use std::ops::Range;

use itertools::Itertools;

use super::instants::hands_over;
use super::route::Route;
use crate::plane::Line;

/// Discs that overlap by less than this only touch. Robots in lanes that are exactly far enough apart do not wait for
/// each other because of rounding.
const TOUCH: f64 = 1e-8;

/// A corner that is this near the line of a stretch does not end it.
const STRAIGHT: f64 = 2e-9;

#[derive(Debug)]
pub(super) struct Stretch {
    pub line: Line,
    /// The distance along the route at which the stretch begins.
    begin: f64,
    /// When the plan has the agent leave the first point, and the last.
    pub time: Range<f64>,
    pub guarded_radius: f64,
    pub agent: u32,
    is_last: bool,
}

/// The stretches of all routes, by agent and then in the order in which they are driven.
#[derive(Debug)]
pub(super) struct Stretches(Vec<Stretch>);

/// A follower must keep clear of the part of a leader's stretch that the leader has yet to drive.
#[derive(Clone, Copy, Debug)]
pub(super) struct Dependency {
    /// How far the follower may drive, as of the last time that this was worked out. It only grows. It is negative if
    /// the follower may not even enter.
    pub limit: f64,
    /// The index of the follower's stretch.
    pub follower: u32,
    /// The index of the leader's stretch.
    pub leader: u32,
}

impl Stretches {
    pub fn new(routes: &[Route]) -> Self {
        Self(routes.iter().enumerate().flat_map(|(agent, route)| stretches_of(agent, route)).collect())
    }

    pub fn all(&self) -> &[Stretch] {
        &self.0
    }

    pub fn get(&self, index: u32) -> &Stretch {
        &self.0[index as usize]
    }

    /// The dependency between the stretches of two different agents, if they come too near.
    pub fn dependency(&self, routes: &[Route], ours: u32, theirs: u32) -> Option<Dependency> {
        let (a, b) = (self.get(ours), self.get(theirs));
        // Any one pair of points that are too near shows the order for the whole region.
        let near = a.line.near(&b.line, reach(a, b))?;
        let along_a = near.start.max(0.0).midpoint(near.end.min(a.line.length));
        let along_b = b.line.nearest(a.line.at(along_a));
        let (route_a, route_b) = (&routes[a.agent as usize], &routes[b.agent as usize]);
        let a_leads = match (hands_over(route_a, route_b), hands_over(route_b, route_a)) {
            (false, false) => {
                route_a.planned_time(a.begin + along_a) < route_b.planned_time(b.begin + along_b)
            }
            // Both are there for the same instant, so any order will do that is the same for all such agents.
            (true, true) => (midpoint(route_a), a.agent) < (midpoint(route_b), b.agent),
            (a_hands_over, _) => a_hands_over,
        };
        let (leader, follower) = if a_leads { (ours, theirs) } else { (theirs, ours) };
        let dependency = Dependency { limit: 0.0, follower, leader };
        Some(Dependency { limit: self.limit(&dependency, 0.0)?, ..dependency })
    }

    /// How far the follower may drive while the leader is at `driven` or beyond. `None` if this dependency no longer
    /// holds it back.
    pub fn limit(&self, dependency: &Dependency, driven: f64) -> Option<f64> {
        let (leader, follower) = (self.get(dependency.leader), self.get(dependency.follower));
        // The end of a stretch is also the beginning of the next. The end of the route stays taken.
        if driven - leader.begin >= leader.line.length && !leader.is_last {
            return None;
        }
        let near = follower.line.near(&leader.line.after(driven - leader.begin), reach(follower, leader))?;
        let covers_start = follower.begin == 0.0 && near.start < 0.0;
        Some(if covers_start { -1.0 } else { follower.begin + near.start.max(0.0) })
    }
}

/// The middle of the time for which an agent is on the map.
fn midpoint(route: &Route) -> f64 {
    route.presence().start.midpoint(route.presence().end)
}

/// The distance that the centres of two robots must keep.
fn reach(a: &Stretch, b: &Stretch) -> f64 {
    a.guarded_radius + b.guarded_radius - TOUCH
}

/// The stretches of a route. A robot that never moves has one, of length 0.
fn stretches_of(agent: usize, route: &Route) -> Vec<Stretch> {
    let (mut stretches, mut rest) = (Vec::new(), route.corners());
    loop {
        let line = Line::new(rest[0].point, rest.get(1).unwrap_or(&rest[0]).point);
        let goes_straight_on =
            |from, to| line.local(to).y.abs() < STRAIGHT && line.local(to).x > line.local(from).x;
        let onward =
            rest.iter().skip(1).tuple_windows().take_while(|(a, b)| goes_straight_on(a.point, b.point));
        let end = (1 + onward.count()).min(rest.len() - 1);
        let is_last = end == rest.len() - 1;
        stretches.push(Stretch {
            line: Line::new(rest[0].point, rest[end].point),
            begin: rest[0].distance,
            time: rest[0].departure..rest[end].departure,
            guarded_radius: route.guarded_radius(),
            agent: agent as u32,
            is_last,
        });
        if is_last {
            return stretches;
        }
        rest = &rest[end..];
    }
}

/// The dependency with the least limit is the greatest, so it is at the top of a heap.
impl Ord for Dependency {
    fn cmp(&self, other: &Self) -> Ordering {
        let stretches = |dependency: &Self| (dependency.leader, dependency.follower);
        other.limit.total_cmp(&self.limit).then_with(|| stretches(other).cmp(&stretches(self)))
    }
}

impl PartialOrd for Dependency {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Dependency {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Dependency {}
