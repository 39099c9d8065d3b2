//! Finding the collisions between the discs of a plan.
//!
//! To *trace* two discs is to walk through their motions together and compute each closest approach exactly. Tracing
//! all pairs would be too slow for a large plan, so time is cut into *slabs*. In each slab, the discs' bounding boxes
//! are sorted to find the pairs that come near, and those pairs are traced through the slab. Only pairs that overlap
//! in some slab are then traced from beginning to end.

use std::collections::BTreeSet;

use super::{Breach, Fault, Nearest, Party, nearest};
use crate::geometry::Point;
use crate::geometry::tolerance::{VALID, rounding};
use crate::model::{Instance, Waypoint};

// Tuning. These constants affect only the speed of validation.

/// A slab holds about this many stretches for each disc. Shorter slabs have smaller boxes and so fewer pairs to trace,
/// but the boxes are sorted more often.
const STRETCHES_PER_SLAB: usize = 2;

/// At least this many slabs are aimed for, since a plan of a few long moves would otherwise have very large boxes.
const LEAST_SLABS: usize = 32;

/// The times at which slabs end are chosen from a sample of this many stretches for each slab. A larger sample makes
/// the slabs more even, but takes longer to sort.
const SAMPLES_PER_SLAB: usize = 16;

/// With at most this many agents, each is simply traced against every other disc, which saves making the slabs.
const FEW_AGENTS: usize = 32;

/// That shortcut also needs the agents to have at most this many stretches in all, since each is visited for every
/// pair.
const FEW_STRETCHES: usize = 2048;

// End of tuning.

/// An agent or a moving obstacle, with its motion.
pub(super) struct TracedDisc<'a> {
    pub party: Party,
    pub radius: f64,
    /// There is at least one waypoint, and they are in order of time.
    pub waypoints: &'a [Waypoint],
    /// Whether the disc is off the map before its first waypoint.
    pub enters: bool,
    /// Whether the disc is off the map after its last waypoint.
    pub leaves: bool,
}

/// Uniform motion from the time `begin`, at the position `from`, to the time `end`.
#[derive(Clone, Copy)]
struct Stretch {
    begin: f64,
    end: f64,
    from: Point,
    velocity: Point,
}

/// The deepest moment of one collision of two discs.
#[derive(Clone, Copy)]
struct DeepestMoment {
    time: f64,
    depth: f64,
    place: Point,
}

impl Stretch {
    fn at(&self, t: f64) -> Point {
        self.from + self.velocity * (t - self.begin)
    }
}

/// Adds a fault for each collision of an agent with another disc. Agents come first in `discs`.
pub(super) fn find(instance: &Instance, discs: &[TracedDisc], faults: &mut Vec<Fault>) {
    let motions: Vec<Vec<Stretch>> = discs.iter().map(stretches).collect();
    let reference = |agent: usize| instance.agents()[agent].reference(agent);
    for (a, b) in suspects(discs, &motions) {
        let Party::Agent(agent) = discs[a].party else { continue };

        if is_handover(&motions[a], &motions[b]) {
            continue;
        }
        for DeepestMoment { time, depth, place } in
            collisions(&motions[a], &motions[b], discs[a].radius, discs[b].radius)
        {
            let breach = match discs[b].party {
                Party::Agent(other) => Breach::HitsAgent { other: reference(other), depth },
                Party::Obstacle(obstacle) => Breach::HitsObstacle { obstacle, depth },
            };
            faults.push(Fault::new(reference(agent), Waypoint::new(place, time), breach));
        }
    }
}

/// Whether two discs are on the map together for no more than an instant. One may appear as the other vanishes.
fn is_handover(first: &[Stretch], second: &[Stretch]) -> bool {
    let presence = |motion: &[Stretch]| Some((motion.first()?.begin.max(0.0), motion.last()?.end));
    presence(first).zip(presence(second)).is_none_or(|((a_begin, a_end), (b_begin, b_end))| {
        let begin = a_begin.max(b_begin);
        a_end.min(b_end) - begin <= VALID.max(rounding(begin))
    })
}

/// A disc's whole motion from time 0 on, for as long as it is on the map. That may be no time at all.
fn stretches(disc: &TracedDisc) -> Vec<Stretch> {
    let path = disc.waypoints;
    let rest =
        |at: Waypoint, begin, end| Stretch { begin, end, from: at.point(), velocity: Point::default() };
    let (first, last) = (path[0], path[path.len() - 1]);
    let moves = path.iter().zip(&path[1..]).filter(|(a, b)| b.t > a.t);
    let moves = moves.map(|(&a, &b)| Stretch {
        velocity: (b.point() - a.point()) * (1.0 / (b.t - a.t)),
        ..rest(a, a.t, b.t)
    });
    let before = (!disc.enters).then(|| rest(first, 0.0, first.t));
    let after = (!disc.leaves).then(|| rest(last, last.t, f64::INFINITY));
    before.into_iter().chain(moves).chain(after).filter(|stretch| stretch.end > 0.0).collect()
}

/// One disc during one slab of time.
struct Extent<'a> {
    /// The index of the disc.
    disc: usize,
    /// The disc's stretches that meet the slab.
    motion: &'a [Stretch],
    /// The corner with the least coordinates of a box that the disc stays in. The box of an absent disc is inside out,
    /// and meets no other.
    low: Point,
    /// The opposite corner of that box.
    high: Point,
}

/// Pairs of indices into `discs` that include every pair that collides. The first of a pair is the lower index, and is
/// an agent.
fn suspects(discs: &[TracedDisc], motions: &[Vec<Stretch>]) -> Vec<(usize, usize)> {
    let agents = discs.partition_point(|disc| matches!(disc.party, Party::Agent(_)));
    if agents <= FEW_AGENTS && motions[..agents].iter().map(Vec::len).sum::<usize>() <= FEW_STRETCHES {
        return (0..agents).flat_map(|a| (a + 1..discs.len()).map(move |b| (a, b))).collect();
    }
    let mut pairs = BTreeSet::new();
    let mut remaining: Vec<&[Stretch]> = motions.iter().map(Vec::as_slice).collect();
    // Each slab starts from the order of the previous one, which is nearly sorted already.
    let mut order: Vec<usize> = (0..discs.len()).collect();
    for slab in cuts(motions).windows(2) {
        let extent =
            |&disc: &usize| Extent::new(disc, &mut remaining[disc], discs[disc].radius, slab[0], slab[1]);
        let mut extents: Vec<Extent> = order.iter().map(extent).collect();
        extents.sort_by(|a, b| a.low.x.total_cmp(&b.low.x));
        order = extents.iter().map(|extent| extent.disc).collect();
        for (n, ours) in extents.iter().enumerate() {
            for theirs in extents[n + 1..].iter().take_while(|theirs| theirs.low.x < ours.high.x) {
                let (a, b) = (ours.disc.min(theirs.disc), ours.disc.max(theirs.disc));
                let is_near = (theirs.low.y < ours.high.y) & (ours.low.y < theirs.high.y);
                if is_near
                    && a < agents
                    && !collisions(ours.motion, theirs.motion, discs[a].radius, discs[b].radius).is_empty()
                {
                    pairs.insert((a, b));
                }
            }
        }
    }
    pairs.into_iter().collect()
}

/// The times at which slabs begin and end, from 0 to infinity. They are quantiles of the waypoints' times, so slabs are
/// short while much is moving.
fn cuts(motions: &[Vec<Stretch>]) -> Vec<f64> {
    let count: usize = motions.iter().map(Vec::len).sum();
    let slabs = (count / (STRETCHES_PER_SLAB * motions.len())).max(LEAST_SLABS);
    let sample = motions.iter().flatten().step_by(count.div_ceil(slabs * SAMPLES_PER_SLAB).max(1));
    let mut times: Vec<f64> = sample.map(|stretch| stretch.end).collect();
    times.sort_unstable_by(f64::total_cmp);
    let mut cuts = vec![0.0];
    cuts.extend(times.iter().step_by(times.len().div_ceil(slabs).max(1)).chain([&f64::INFINITY]));
    cuts.dedup();
    cuts
}

impl<'a> Extent<'a> {
    /// The extent of a disc from `begin` to `end`. `remaining` is what is left of its motion, and the stretches that
    /// are over by `begin` are dropped from it.
    fn new(disc: usize, remaining: &mut &'a [Stretch], radius: f64, begin: f64, end: f64) -> Self {
        *remaining = &remaining[remaining.iter().take_while(|stretch| stretch.end <= begin).count()..];
        let motion = &remaining[..remaining.iter().take_while(|stretch| stretch.begin < end).count()];
        let ends = motion.iter().flat_map(|stretch| {
            [begin.max(stretch.begin), end.min(stretch.end).min(f64::MAX)].map(|t| stretch.at(t))
        });
        let (low, high) = Point::bounds(ends);
        let margin = Point::new(radius, radius);
        Self { disc, motion, low: low - margin, high: high + margin }
    }
}

/// Traces two discs, and returns the deepest moment of each collision, in order of time.
fn collisions(first: &[Stretch], second: &[Stretch], radius: f64, other_radius: f64) -> Vec<DeepestMoment> {
    let reach = radius + other_radius;
    let mut found: Vec<DeepestMoment> = Vec::new();
    let (mut i, mut j) = (0, 0);
    while let (Some(a), Some(b)) = (first.get(i), second.get(j)) {
        let (begin, end) = (a.begin.max(b.begin).max(0.0), a.end.min(b.end));
        (i, j) = if a.end <= b.end { (i + 1, j) } else { (i, j + 1) };
        if begin > end {
            continue;
        }
        let offset = a.at(begin) - b.at(begin);
        let Nearest { delay, distance } = nearest(offset, a.velocity - b.velocity, end - begin);
        if distance < reach - VALID {
            let time = begin + delay;
            let collision = DeepestMoment {
                time,
                depth: reach - distance,
                place: a.at(time) + (b.at(time) - a.at(time)) * (radius / reach),
            };
            match found.last_mut() {
                // The discs already overlapped at `begin`, so the previous collision is still going on.
                Some(last) if offset.length() < reach - VALID => {
                    *last = if collision.depth > last.depth { collision } else { *last }
                }
                _ => found.push(collision),
            }
        }
    }
    found
}
