//! Splits on which of two agents goes through a corridor first. `docs/algorithms.md` has the arguments.

use rustc_hash::FxHashMap;

use super::route::Route;
use super::splits::{self, Split};
use crate::control::Stopped;
use crate::estimate::{Bound, Guide};
use crate::geometry::{Drive, Point, Segment, tolerance::CONFLICT};
use crate::hazards::Constraint;
use crate::high::Fleet;
use crate::space::Corridor;

/// One of the two agents.
pub(super) struct Party<'a> {
    pub agent: usize,
    pub route: &'a Route,
    pub constraints: Vec<Constraint>,
}

/// An agent that may go through a corridor, and what is known of when it first gets to the far end: its gate.
#[derive(Clone, Copy)]
struct Passage<'a> {
    corridor: &'a Corridor,
    route: &'a Route,
    gate: Point,
    /// A little more than the agent's centre can be off the corridor's axis.
    play: f64,
    /// It gets there no earlier than this.
    earliest: f64,
    /// If it gets there before this, it has come through the corridor.
    detour: f64,
}

type Ends = [[i64; 2]; 2];

/// For an agent and a corridor's two ends, the least distances to the second: by any way, and by a detour.
#[derive(Default)]
pub(super) struct Corridors {
    distances: FxHashMap<(usize, Ends), (f64, f64)>,
}

impl Corridors {
    /// The splits that exclude both routes, if they meet head on in the corridor. That on the order comes first.
    pub(super) fn splits(
        &mut self,
        fleet: &Fleet,
        corridor: &Corridor,
        parties: [Party; 2],
    ) -> Result<Vec<Split>, Stopped> {
        let ways = [corridor.clone(), corridor.reversed()];
        let arrival = |party: &Party, way: &Corridor| party.route.first_near(gate(way), 0.5);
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
        let yields = [
            first.hurry_or_wait(&second),
            second.hurry_or_wait(&first).map(|[second, first]| [first, second]),
        ];
        Ok([order].into_iter().chain(yields.into_iter().flatten()).filter(excludes).collect())
    }

    fn passage<'a>(
        &mut self,
        fleet: &Fleet,
        party: &Party<'a>,
        corridor: &'a Corridor,
    ) -> Result<Passage<'a>, Stopped> {
        let (gate, route) = (gate(corridor), party.route);
        let play = (0.5 - route.radius).max(0.0) + 1e-6;
        let key = (party.agent, [corridor.cells[0], corridor.exit()]);
        let (direct, detour) = match self.distances.get(&key) {
            Some(&known) => known,
            None => *self.distances.entry(key).or_insert(distances(fleet, party.agent, corridor, play)?),
        };
        // An earlier split of this kind has put a time on the gate.
        let closed_until = |constraint: &Constraint| match constraint {
            Constraint::Avoid { segment, reach, slack }
                if *segment == Segment::rest(gate, BEFORE, segment.end)
                    && *reach >= play
                    && *slack == 0.0 =>
            {
                segment.end
            }
            _ => 0.0,
        };
        let earliest = party.constraints.iter().map(closed_until).fold(direct / route.speed, f64::max);
        Ok(Passage { corridor, route, gate, play, earliest, detour: detour / route.speed })
    }
}

/// A time before 0, so that an agent that starts on a closed gate has no path.
const BEFORE: f64 = -1.0;

fn gate(corridor: &Corridor) -> Point {
    corridor.exit().map(|coordinate| coordinate as f64).into()
}

fn distances(fleet: &Fleet, agent: usize, corridor: &Corridor, play: f64) -> Result<(f64, f64), Stopped> {
    let (space, start) = (&fleet.spaces[agent], fleet.guides[agent].start);
    let (Some(grid), Some(trails), Some(exit)) =
        (space.map().as_grid(), space.trails(), space.map().vertex(corridor.exit().into()))
    else {
        return Ok((0.0, 0.0));
    };
    // A slanted move may pass the gate sooner than any path can stop on it.
    let aslant = corridor.may_be_crossed_aslant(grid, fleet.agent(agent).radius);
    let (bound, lead) = if aslant { (Bound::Octile, play) } else { (Bound::Exact, 0.0) };
    let direct = Guide::new(bound, start, space.target(exit)).view(space, fleet.budget).at(start)?;
    Ok((direct - lead, corridor.detour(trails, start.cell(), fleet.budget)? - 3.0 * play))
}

impl Passage<'_> {
    /// How much further than the gate this agent must be while the other is at it.
    fn berth(&self, other: &Self) -> f64 {
        self.route.radius + other.route.radius - self.play - other.play
    }

    /// The earliest time at the gate, unless this agent goes through ahead of the other.
    fn behind(&self, other: &Self) -> f64 {
        (other.earliest + (self.berth(other) + self.corridor.length()) / self.route.speed).min(self.detour)
    }

    /// A path that breaks this is at the gate before `time`.
    fn keep_off_gate(&self, time: f64) -> Constraint {
        let segment = Segment::rest(self.gate, BEFORE, time - 1.5 * self.play / self.route.speed);
        Constraint::Avoid { segment, reach: self.play, slack: 0.0 }
    }

    /// Either this agent is at its gate later than it is now, or the other is never so deep in the corridor
    /// that it could not back out by then. Returns this agent's constraints first.
    fn hurry_or_wait(&self, other: &Self) -> Option<Split> {
        let (berth, speed) = (other.berth(self) - 1.5 * other.play, other.route.speed);
        let patience = (self.route.radius + other.route.radius + 1.5 * self.play) / self.route.speed;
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
