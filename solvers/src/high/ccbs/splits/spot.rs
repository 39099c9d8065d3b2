//! The spot split, which is the continuous counterpart of the vertex conflict in CBS.
//!
//! A *spot* is a point and an instant at which the discs of both agents cover that point. Each child forbids one of the
//! agents to cover the spot. The split is sound because two discs that cover the same point at the same time collide.
//!
//! The instant is really a very short *window*. Two agents can both cover the point within it and yet not collide, if
//! one leaves the map before the other enters. Where their goal and start allow such a *handover*, it gets a child of
//! its own.
//!
//! A spot constrains every move that passes over it. That matters with any-angle moves, where a ban on one move leaves
//! hundreds of nearly equal moves.

use super::{Case, Split, instant};
use crate::geometry::{Point, Segment, tolerance};
use crate::hazards::Constraint;
use crate::high::ccbs::route::{Overlap, Route};
use crate::high::ccbs::tuning::{HEAD_ON_SPEED_SHARE, SPOT_TRAILING_SHARE};
use crate::space::Location;
use crate::task::Task;

/// A point at an instant, which at most one agent may cover.
#[derive(Clone, Copy, Debug)]
pub(in crate::high::ccbs) struct Spot {
    point: Point,
    pub time: f64,
}

impl Spot {
    /// A point that both discs cover at the deepest moment of an overlap.
    ///
    /// An agent on its earliest path can be delayed, but not hurried. So the spot is moved from between the centres
    /// towards the discs' trailing edge, where it takes a longer delay to miss it.
    ///
    /// An agent that enters at the deepest moment would miss a spot there by entering an instant later. The spot is
    /// then taken halfway to the end of the overlap, which is still at least half as deep.
    pub(in crate::high::ccbs) fn new(routes: [&Route; 2], overlap: Overlap) -> Self {
        let [a, b] = overlap.segments_of(routes);
        let is_entry = routes
            .iter()
            .any(|route| route.presence().is_some_and(|presence| presence.begin == overlap.time));
        let time = if is_entry { f64::midpoint(overlap.time, overlap.end(routes)) } else { overlap.time };
        let centres = [a.at(time), b.at(time)];
        let middle = centres[0]
            + (centres[1] - centres[0]) * (routes[0].radius / (routes[0].radius + routes[1].radius));
        // The ray points against the agents' common direction. Its "time" is only a measure along it.
        let ray =
            Segment { from: middle, velocity: (a.velocity + b.velocity) * -1.0, begin: 0.0, end: f64::MAX };
        let leaves_disc = |k: usize| ray.near(centres[k], routes[k].radius).map_or(0.0, |near| near.end);
        let is_head_on =
            ray.velocity.length() < HEAD_ON_SPEED_SHARE * a.velocity.length().max(b.velocity.length());
        let point = if is_head_on {
            middle
        } else {
            ray.at(SPOT_TRAILING_SHARE * leaves_disc(0).min(leaves_disc(1)))
        };
        Self { point, time }
    }

    /// The split whose sides forbid each of the two agents to cover this spot. By itself it is sound only if there can
    /// be no [handover](Self::handovers).
    pub(in crate::high::ccbs) fn split(self, tasks: [&Task; 2], routes: [&Route; 2]) -> Split {
        [0, 1].map(|k| vec![self.keep_off(k, 0.0, tasks, routes)])
    }

    /// The further children that the split needs if one agent can leave the map on this spot while the other enters on
    /// it. In each, the first is gone just after the spot's window, and the second is not yet there just before.
    pub(in crate::high::ccbs) fn handovers(self, tasks: [&Task; 2], routes: [&Route; 2]) -> Vec<Case> {
        let covers = |k: usize, place: Location| place.point.distance(self.point) < routes[k].radius;
        let can_hand_over = |&leaving: &usize| {
            let entering = 1 - leaving;
            !tasks[leaving].rests()
                && tasks[entering].enters()
                && (tasks[leaving].ends_anywhere || covers(leaving, tasks[leaving].goal))
                && covers(entering, tasks[entering].start)
        };
        let case = |leaving| {
            [0, 1]
                .map(|k| vec![self.keep_off(k, if k == leaving { 1.0 } else { -1.0 }, tasks, routes).into()])
        };
        (0..2).filter(can_hand_over).map(case).collect()
    }

    /// Forbids agent `k` to cover the spot's point during its window, or during one that is `shift` windows later.
    fn keep_off(self, k: usize, shift: f64, tasks: [&Task; 2], routes: [&Route; 2]) -> Constraint {
        // An unsafe interval is open, so the constraint must last a little while. To stay sound, it is narrowed by the
        // distance that the agent can drive between any moment of the window and one at which both are on the map.
        let fastest = routes[0].speed.max(routes[1].speed);
        let comes_or_goes = tasks.iter().any(|task| task.enters() || !task.rests());
        let (pace, longest_drive) = if comes_or_goes { (fastest.max(1.0), 2.0) } else { (fastest, 1.0) };
        let half_window = (tolerance::SPOT / pace).max(2.0 * instant(routes));
        let middle = self.time + 2.0 * shift * half_window;
        let segment = Segment::rest(self.point, middle - half_window, middle + half_window);
        Constraint::Avoid {
            segment,
            reach: routes[k].radius - routes[k].speed * half_window * longest_drive,
            slack: 0.0,
        }
    }

    /// How far the spot lies inside the route's disc at the spot's instant. It is not positive if the spot lies
    /// outside, or the agent is off the map.
    pub(in crate::high::ccbs) fn depth(self, route: &Route) -> f64 {
        let is_present =
            route.presence().is_some_and(|presence| (presence.begin..=presence.end).contains(&self.time));
        let centre = route.path.position(self.time).filter(|_| is_present);
        centre.map_or(0.0, |centre| route.radius - centre.distance(self.point))
    }
}
