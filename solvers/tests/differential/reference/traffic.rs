//! When a disc may stand and drive among the moving obstacles.
//!
//! The only test is whether two uniform motions come too near. The departure times at which a move collides with one
//! such motion form an interval, since the distance is convex in them, so bisection finds where they end.

use anyangle_mapf_solvers::{Obstacle, Point, Waypoint};

use super::TOUCHING;
use super::moves::distance_from_origin;

/// A uniform motion. One that lasts for ever is a rest.
#[derive(Clone, Copy)]
struct Motion {
    from: Waypoint,
    to: Waypoint,
}

/// One motion of an obstacle, and the distance that the agent's centre must keep from it.
struct Piece {
    motion: Motion,
    clearance: f64,
}

pub struct Traffic {
    pieces: Vec<Piece>,
}

impl Motion {
    fn new(from: Point, begin: f64, to: Point, end: f64) -> Self {
        Self { from: Waypoint::new(from, begin), to: Waypoint::new(to, end) }
    }

    fn at(self, time: f64) -> Point {
        let (from, to) = (self.from.point(), self.to.point());
        if from == to {
            from
        } else {
            from + (to - from) * ((time - self.from.t) / (self.to.t - self.from.t))
        }
    }
}

impl Piece {
    /// Two discs that share the map for only an instant do not collide.
    fn hits(&self, other: Motion) -> bool {
        let (begin, end) = (self.motion.from.t.max(other.from.t), self.motion.to.t.min(other.to.t));
        let offset = |time| other.at(time) - self.motion.at(time);
        begin < end && distance_from_origin(offset(begin), offset(end)) < self.clearance
    }
}

impl Traffic {
    /// The obstacles as a disc of this radius meets them.
    pub fn new(obstacles: &[Obstacle], radius: f64) -> Self {
        let mut pieces = Vec::new();
        for obstacle in obstacles {
            let path = obstacle.path.waypoints();
            let before = (!obstacle.enters).then_some(Waypoint { t: f64::NEG_INFINITY, ..path[0] });
            let after = (!obstacle.leaves).then_some(Waypoint { t: f64::INFINITY, ..path[path.len() - 1] });
            let path: Vec<Waypoint> = before.into_iter().chain(path.iter().copied()).chain(after).collect();
            let clearance = obstacle.radius + radius - TOUCHING;
            let motions = path.windows(2).map(|ends| Motion { from: ends[0], to: ends[1] });
            pieces.extend(motions.map(|motion| Piece { motion, clearance }));
        }
        Self { pieces }
    }

    /// The time until which a disc that is at `point` at the time `since` can stay there. It may be infinite.
    pub fn safe_until(&self, point: Point, since: f64) -> f64 {
        let stay = |until| Motion::new(point, since, point, until);
        self.pieces.iter().fold(f64::INFINITY, |until, piece| {
            let Motion { from, to } = piece.motion;
            if !piece.hits(stay(until)) {
                until
            } else if from.point() == to.point() {
                since.max(from.t)
            } else {
                boundary(since.max(from.t), until.min(to.t), |until| piece.hits(stay(until)))
            }
        })
    }

    /// The first time from `earliest` to `latest` at which a move that takes `duration` can safely begin.
    pub fn departure(
        &self,
        [from, to]: [Point; 2],
        duration: f64,
        earliest: f64,
        latest: f64,
    ) -> Option<f64> {
        let drive = |departure| Motion::new(from, departure, to, departure + duration);
        let mut time = earliest;
        while time <= latest && time.is_finite() {
            let Some(blocker) = self.pieces.iter().find(|piece| piece.hits(drive(time))) else {
                return Some(time);
            };
            let end = blocker.motion.to.t;
            time = if end.is_finite() { boundary(end, time, |time| blocker.hits(drive(time))) } else { end };
        }
        None
    }
}

/// The safe time that is nearest to `colliding`, found by bisection from one that is `safe`.
fn boundary(mut safe: f64, mut colliding: f64, collides: impl Fn(f64) -> bool) -> f64 {
    loop {
        let middle = safe.midpoint(colliding);
        if middle == safe || middle == colliding || (safe - colliding).abs() < TOUCHING / 100.0 {
            return safe;
        }
        *(if collides(middle) { &mut colliding } else { &mut safe }) = middle;
    }
}
