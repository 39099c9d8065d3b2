//! Splits on which of two agents goes through a corridor first. `docs/algorithms.md` has the arguments.

use rustc_hash::FxHashMap;

use super::route::{Overlap, Route};
use super::splits::{self, Split};
use crate::control::Stopped;
use crate::estimate::{Bound, Guide};
use crate::geometry::tolerance::{CONFLICT, VALID};
use crate::geometry::{Drive, Point, Segment};
use crate::hazards::Constraint;
use crate::high::Fleet;
use crate::model::Vertex;
use crate::space::Corridor;

/// The delays, as shares of the distance that the agents must keep, that a split on yielding tries in turn.
const PATIENCE: [f64; 2] = [1.2, 0.8];

/// One of the two agents.
pub(super) struct Party<'a> {
    pub agent: usize,
    pub route: &'a Route,
    /// The newest first.
    pub constraints: &'a dyn Fn() -> Vec<Constraint>,
}

/// An agent that may go through a corridor, and what is known of when it first gets to the far end: its gate.
#[derive(Clone, Copy)]
struct Passage<'a> {
    corridor: &'a Corridor,
    route: &'a Route,
    gate: Point,
    play: f64,
    /// It gets there no earlier than this.
    earliest: f64,
    /// If it gets there before this, it has come through the corridor.
    detour: f64,
}

/// A corridor's first two vertices and its last, and whether it has slanted moves.
type Name = ([Vertex; 3], bool);

#[derive(Default)]
pub(super) struct Corridors {
    /// For an agent, the least distances to a corridor's exit: by any way, and by a detour.
    distances: FxHashMap<(usize, Name), (f64, f64)>,
    apart: FxHashMap<Name, bool>,
}

impl Corridors {
    /// The splits that exclude both routes, if they meet head on in a corridor. That on the order comes first.
    pub(super) fn splits(
        &mut self,
        fleet: &Fleet,
        parties: [Party; 2],
        overlap: Overlap,
    ) -> Result<Vec<Split>, Stopped> {
        let Some(corridor) = self.around(fleet, &parties, overlap) else { return Ok(Vec::new()) };
        let ways = [corridor.reversed(), corridor];
        let arrival =
            |party: &Party, way: &Corridor| party.route.first_near(way.exit().point, party.play(way));
        let [Some(forth), Some(back)] =
            [0, 1].map(|k| Some(arrival(&parties[k], &ways[0])? > arrival(&parties[k], &ways[1])?))
        else {
            return Ok(Vec::new());
        };
        if forth == back {
            return Ok(Vec::new());
        }
        let first = self.passage(fleet, &parties[0], &ways[usize::from(back)])?;
        let second = self.passage(fleet, &parties[1], &ways[usize::from(forth)])?;
        let excludes = |split: &Split| splits::excludes(split, [first.route, second.route], CONFLICT);
        let order = [
            vec![first.keep_off_gate(first.behind(&second))],
            vec![second.keep_off_gate(second.behind(&first))],
        ];
        let yields = PATIENCE.into_iter().flat_map(|patience| {
            [
                first.hurry_or_wait(&second, patience),
                second.hurry_or_wait(&first, patience).map(|[second, first]| [first, second]),
            ]
        });
        Ok([order].into_iter().chain(yields.flatten()).filter(excludes).collect())
    }

    /// The corridor in which two routes overlap, if the agents cannot pass each other in it.
    fn around(&mut self, fleet: &Fleet, parties: &[Party; 2], overlap: Overlap) -> Option<Corridor> {
        let [a, b] = parties;
        let mover = usize::from(a.route.segments[overlap.segments[0]].rests());
        let (space, segments) =
            (&fleet.spaces[a.agent], &parties[mover].route.segments[overlap.segments[mover]..]);
        let [ours, theirs] = [a, b].map(|party| &fleet.guides[party.agent]);
        let (point, way) = (segments[0].at(overlap.time), [segments[0].from, segments.get(1)?.from]);
        let mut corridor =
            Corridor::around(space, point, way, [ours.start, ours.goal, theirs.start, theirs.goal])?;
        let may_pass = |corridor: &Corridor| {
            a.route.radius + b.route.radius < a.play(corridor) + b.play(corridor) + 1e-4
        };
        if may_pass(&corridor) {
            let inner = corridor.inner(space.map().as_grid()?, a.route.radius.min(b.route.radius));
            corridor = inner.filter(|inner| !may_pass(inner))?;
        }
        self.apart.entry(name(&corridor)).or_insert_with(|| corridor.is_apart(space)).then_some(corridor)
    }

    fn passage<'a>(
        &mut self,
        fleet: &Fleet,
        party: &Party<'a>,
        corridor: &'a Corridor,
    ) -> Result<Passage<'a>, Stopped> {
        let (gate, route, play) = (corridor.exit().point, party.route, party.play(corridor));
        let key = (party.agent, name(corridor));
        let (direct, detour) = match self.distances.get(&key) {
            Some(&known) => known,
            None => *self.distances.entry(key).or_insert(distances(fleet, party.agent, corridor, play)?),
        };
        // An earlier split of this kind has put a time on the gate.
        let put_off = |earliest: f64, constraint: &Constraint| match constraint {
            Constraint::Avoid { segment, reach, slack }
                if (segment.from, *reach, *slack) == (gate, play, 0.0)
                    && segment.rests()
                    && segment.begin < earliest =>
            {
                segment.end.max(earliest)
            }
            _ => earliest,
        };
        let earliest = (party.constraints)().iter().rev().fold(direct / route.speed, put_off);
        Ok(Passage { corridor, route, gate, play, earliest, detour: detour / route.speed })
    }
}

impl Party<'_> {
    /// A little more than the agent's centre can be off a corridor's line.
    fn play(&self, corridor: &Corridor) -> f64 {
        corridor.play(self.route.radius) + VALID
    }
}

fn name(corridor: &Corridor) -> Name {
    ([corridor.stops[0].vertex, corridor.stops[1].vertex, corridor.exit().vertex], corridor.has_slants)
}

fn distances(fleet: &Fleet, agent: usize, corridor: &Corridor, play: f64) -> Result<(f64, f64), Stopped> {
    let (space, start) = (&fleet.spaces[agent], fleet.guides[agent].start);
    // A slanted move may pass the gate sooner than any path can stop on it.
    let (bound, lead) =
        if corridor.may_be_crossed_aslant(space) { (Bound::Octile, play) } else { (Bound::Exact, 0.0) };
    let direct = Guide::new(bound, start, corridor.exit()).view(space, fleet.budget).at(start)?;
    Ok((direct - lead, corridor.detour(space, start, fleet.budget)? - 3.0 * play))
}

impl Passage<'_> {
    /// How much further than the gate this agent must be while the other is at it.
    fn berth(&self, other: &Self) -> f64 {
        let (reach, play) = (self.route.radius + other.route.radius, self.play + other.play);
        // For half a cell beyond the gate, walls still keep both near the axis.
        (reach * reach - play * play).max(0.0).sqrt().min(0.5).max(reach - play)
    }

    /// How far the agent may drive from within `play` of a point on the axis until it is level with it.
    fn slant(&self) -> f64 {
        self.play * (1.0 + 4.0 * self.play * self.play).sqrt() + 20.0 * VALID
    }

    /// The earliest time at the gate, unless this agent goes through ahead of the other.
    fn behind(&self, other: &Self) -> f64 {
        (other.earliest + (self.berth(other) + self.corridor.length()) / self.route.speed).min(self.detour)
    }

    /// A path that breaks this is at the gate before `time`.
    fn keep_off_gate(&self, time: f64) -> Constraint {
        let [begin, end] = [self.earliest, time].map(|time| time - self.slant() / self.route.speed);
        let segment = Segment::rest(self.gate, begin - VALID / self.route.speed, end);
        Constraint::Avoid { segment, reach: self.play, slack: 0.0 }
    }

    /// Either this agent is at its gate later than it is now, or the other is never so deep in the corridor
    /// that it could not back out by then. Returns this agent's constraints first.
    fn hurry_or_wait(&self, other: &Self, patience: f64) -> Option<Split> {
        let (berth, speed) = (other.berth(self) - other.slant(), other.route.speed);
        let patience = patience * other.berth(self) / speed + self.slant() / self.route.speed;
        let deadline = (self.route.first_near(self.gate, self.play)? + patience).min(self.behind(other));
        // At depth `d` the other is trapped from `leave(d)` until it could be back there behind this agent.
        let leave = |depth: f64| deadline - (depth + berth) / speed;
        let least = ((deadline - self.earliest) * speed / 2.0 - berth).max(0.0);
        let back = self.earliest + (least + berth) / speed;
        if least >= self.corridor.length() || back > other.detour {
            return None;
        }
        // A small disc sweeps the corridor at the other's own speed, and stops where the trap ends.
        let avoid = |segment| Constraint::Avoid { segment, reach: other.play, slack: 0.0 };
        let (mut sweep, mut last) = (Vec::new(), self.gate);
        for pair in self.corridor.corners().windows(2).filter(|pair| pair[0].1 > least) {
            let ((from, deep), (to, shallow)) = (pair[0], pair[1]);
            let length = deep - shallow.max(least);
            last = from + (to - from) * (length / (deep - shallow));
            sweep.push(avoid(Drive::new(from, last, length / speed).departing(leave(deep))));
        }
        sweep.extend((leave(least) < back).then(|| avoid(Segment::rest(last, leave(least), back))));
        Some([vec![self.keep_off_gate(deadline)], sweep])
    }
}
