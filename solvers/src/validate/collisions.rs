//! Collisions between discs.
//!
//! Time is cut into slabs. In each, a sweep over the discs' bounding boxes finds the pairs that come
//! near, and only those are traced exactly.

use super::{Fault, FaultKind, Party, nearest};
use crate::geometry::{Point, tolerance::VALID};
use crate::model::{Instance, Waypoint};

/// A disc with its radius and its waypoints, which are in order of time and at least one.
pub(super) type Disc<'a> = (Party, f64, &'a [Waypoint]);

/// The most slabs. More would save few exact tests.
const SLABS: usize = 256;

/// A stretch of uniform motion.
#[derive(Clone, Copy)]
struct Piece {
    begin: f64,
    end: f64,
    from: Point,
    velocity: Point,
}

/// The deepest moment of one meeting of two discs.
#[derive(Clone, Copy)]
struct Meeting {
    time: f64,
    depth: f64,
    place: Point,
}

impl Piece {
    fn at(&self, t: f64) -> Point {
        self.from + self.velocity * (t - self.begin)
    }
}

/// Adds a fault for each meeting of an agent with another disc. Agents come first in `discs`.
pub(super) fn find(instance: &Instance, discs: &[Disc], faults: &mut Vec<Fault>) {
    let motions: Vec<Vec<Piece>> = discs.iter().map(|disc| pieces(disc.2)).collect();
    let label = |party| match party {
        Party::Agent(k) => instance.agents()[k].label(k),
        Party::Obstacle(k) => format!("obstacle {k}"),
    };
    for (a, b) in near_pairs(discs, &motions) {
        let (Party::Agent(agent), other) = (discs[a].0, discs[b].0) else { continue };
        for Meeting { time, depth, place } in meetings(&motions[a], &motions[b], discs[a].1, discs[b].1) {
            let message = format!(
                "{} collides with {} at time {time:.4} at {place}, {depth:.6} deep",
                label(discs[a].0),
                label(other)
            );
            faults.push(Fault {
                kind: FaultKind::Collision,
                agent,
                other: Some(other),
                time,
                place,
                message,
            });
        }
    }
}

/// The motion from before time 0 to for ever.
fn pieces(path: &[Waypoint]) -> Vec<Piece> {
    let rest = |at: Waypoint, begin, end| Piece { begin, end, from: at.point(), velocity: Point::default() };
    let (first, last) = (path[0], path[path.len() - 1]);
    let moves = path.iter().zip(&path[1..]).filter(|(a, b)| b.t > a.t);
    let moves = moves.map(|(&a, &b)| Piece {
        velocity: (b.point() - a.point()) * (1.0 / (b.t - a.t)),
        ..rest(a, a.t, b.t)
    });
    let all = [rest(first, 0.0, first.t)].into_iter().chain(moves).chain([rest(last, last.t, f64::INFINITY)]);
    all.filter(|piece| piece.end > 0.0).collect()
}

/// The pairs, at least one an agent, whose bounding boxes meet within some slab of time.
fn near_pairs(discs: &[Disc], motions: &[Vec<Piece>]) -> Vec<(usize, usize)> {
    let agents = discs.partition_point(|disc| matches!(disc.0, Party::Agent(_)));
    // Tracing a few short paths past every other disc is quicker than the sweep.
    if agents <= SLABS / 8 && motions[..agents].iter().map(Vec::len).sum::<usize>() <= 8 * SLABS {
        return (0..agents).flat_map(|a| (a + 1..discs.len()).map(move |b| (a, b))).collect();
    }
    // Slabs follow the waypoints' times, so they are short while much is moving.
    let mut times: Vec<f64> = motions.iter().flatten().map(|piece| piece.end).collect();
    times.sort_unstable_by(f64::total_cmp);
    let mut cuts = vec![0.0];
    cuts.extend(times.iter().step_by(times.len().div_ceil(SLABS)).chain([&f64::INFINITY]));
    cuts.dedup();
    let mut pairs = std::collections::HashSet::new();
    for (&begin, &end) in cuts.iter().zip(&cuts[1..]) {
        let mut boxes: Vec<_> = motions
            .iter()
            .zip(discs)
            .map(|(motion, disc)| bounds(motion, disc.1, begin, end))
            .zip(0..)
            .collect();
        boxes.sort_unstable_by(|a, b| a.0.0.x.total_cmp(&b.0.0.x));
        for (n, &((low, high), a)) in boxes.iter().enumerate() {
            let near = boxes[n + 1..].iter().take_while(|other| other.0.0.x < high.x);
            let near = near.filter(|&&((other_low, other_high), b)| {
                other_low.y < high.y && low.y < other_high.y && b.min(a) < agents
            });
            pairs.extend(near.map(|&(_, b)| (a.min(b), a.max(b))));
        }
    }
    pairs.into_iter().collect()
}

/// The corners of the box that a disc stays in from `begin` to `end`.
fn bounds(motion: &[Piece], radius: f64, begin: f64, end: f64) -> (Point, Point) {
    let first = motion.partition_point(|piece| piece.end <= begin);
    let during = motion[first..].iter().take_while(|piece| piece.begin < end);
    let ends = during
        .flat_map(|piece| [begin.max(piece.begin), end.min(piece.end).min(f64::MAX)].map(|t| piece.at(t)));
    let grow = |(low, high): (Point, Point), p: Point| {
        (
            Point::new(low.x.min(p.x - radius), low.y.min(p.y - radius)),
            Point::new(high.x.max(p.x + radius), high.y.max(p.y + radius)),
        )
    };
    ends.fold((Point::new(f64::MAX, f64::MAX), Point::new(f64::MIN, f64::MIN)), grow)
}

fn meetings(first: &[Piece], second: &[Piece], radius: f64, other_radius: f64) -> Vec<Meeting> {
    let reach = radius + other_radius;
    let mut found: Vec<Meeting> = Vec::new();
    let (mut i, mut j) = (0, 0);
    while let (Some(a), Some(b)) = (first.get(i), second.get(j)) {
        let (begin, end) = (a.begin.max(b.begin).max(0.0), a.end.min(b.end));
        let offset = a.at(begin) - b.at(begin);
        let (delay, distance) = nearest(offset, a.velocity - b.velocity, end - begin);
        if distance < reach - VALID {
            let time = begin + delay;
            let meeting = Meeting {
                time,
                depth: reach - distance,
                place: a.at(time) + (b.at(time) - a.at(time)) * (radius / reach),
            };
            match found.last_mut() {
                // The discs overlapped when this stretch began, so it is the same meeting.
                Some(last) if offset.length() < reach - VALID => {
                    *last = if meeting.depth > last.depth { meeting } else { *last }
                }
                _ => found.push(meeting),
            }
        }
        (i, j) = if a.end <= b.end { (i + 1, j) } else { (i, j + 1) };
    }
    found
}
