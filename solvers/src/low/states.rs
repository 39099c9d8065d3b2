//! The states of safe interval path planning, and the transitions between them.

use std::ops::Range;

use super::{Counters, Query};
use crate::geometry::{Drive, Interval};
use crate::hazards::Blocker;
use crate::model::{Path, Vertex};
use crate::space::Target;

pub(super) type StateId = u32;
pub(super) const NONE: StateId = StateId::MAX;

/// A vertex with one of its safe intervals.
#[derive(Clone, Copy, Debug)]
pub(super) struct State {
    pub at: Target,
    pub safe: Interval,
    /// The earliest arrival known: `g`.
    pub arrival: f64,
    pub parent: StateId,
    /// When the move from the parent begins.
    pub departure: f64,
}

/// Validates and counts transitions.
pub(super) struct Validator<'a, 'q> {
    query: &'a Query<'q>,
    pub counters: &'a mut Counters,
    blocker: Blocker,
}

/// The states that a search has touched. A vertex's are made together, when it is first asked for.
#[derive(Debug, Default)]
pub(super) struct States {
    pub all: Vec<State>,
    /// For each vertex, 0 or one more than its place in `touched`.
    slots: Vec<u32>,
    touched: Vec<(Vertex, Range<StateId>)>,
    intervals: Vec<Interval>,
}

impl State {
    pub(super) fn unreached(at: Target, safe: Interval) -> Self {
        Self { at, safe, arrival: f64::INFINITY, parent: NONE, departure: 0.0 }
    }

    /// The path to this state, whose ancestors are in `states`.
    pub(super) fn path(&self, states: &[Self]) -> Path {
        let chain: Vec<&Self> =
            std::iter::successors(Some(self), |state| states.get(state.parent as usize)).collect();
        let mut path = Path::standing(chain[chain.len() - 1].at.point);
        for state in chain.into_iter().rev().skip(1) {
            path.drive(state.departure, state.at.point, state.arrival);
        }
        path
    }

    /// The arrival, no earlier than `floor`, that a move of this duration would make if nothing were in its way.
    #[inline]
    pub(super) fn optimistic(&self, duration: f64, floor: f64) -> Option<f64> {
        (self.safe.end + duration >= floor).then(|| (self.arrival + duration).max(floor))
    }
}

impl<'a, 'q> Validator<'a, 'q> {
    pub(super) fn new(query: &'a Query<'q>, counters: &'a mut Counters) -> Self {
        Self { query, counters, blocker: None }
    }

    #[inline]
    pub(super) fn duration(&self, from: Target, to: Target) -> f64 {
        from.point.distance(to.point) / self.query.speed
    }

    /// The departure and arrival of the earliest safe move that leaves within `from` and arrives within `window`.
    #[inline]
    pub(super) fn transition(
        &mut self,
        from: &State,
        to: Target,
        duration: f64,
        window: Interval,
    ) -> Option<(f64, f64)> {
        let (earliest, latest) =
            (from.arrival.max(window.begin - duration), from.safe.end.min(window.end - duration));
        if earliest > latest {
            return None;
        }
        self.counters.validations += 1;
        let drive = Drive::new(from.at.point, to.point, duration);
        let departure = self.query.hazards.departure(&drive, earliest, latest, &mut self.blocker)?;
        Some((departure, (departure + duration).max(window.begin)))
    }
}

impl States {
    /// Forgets the last search. Returns the start state, unless the start is covered at time 0.
    pub(super) fn begin(&mut self, query: &Query) -> Option<StateId> {
        self.touched.drain(..).for_each(|(vertex, _)| self.slots[vertex as usize] = 0);
        if self.slots.len() < query.space.vertex_count() {
            self.slots = vec![0; query.space.vertex_count()];
        }
        self.all.clear();
        let start = self.of(query.guide.start, query).next()?;
        self.all[start as usize].arrival = 0.0;
        (self.all[start as usize].safe.begin == 0.0).then_some(start)
    }

    /// Adds the state in which the path ends. It is apart from the goal's other states, since an agent that
    /// must arrive late may still pass through its goal early.
    pub(super) fn add_goal(&mut self, query: &Query, rest: f64) -> StateId {
        self.all.push(State::unreached(query.guide.goal, Interval::new(rest, f64::INFINITY)));
        self.all.len() as StateId - 1
    }

    /// Those of a vertex's states that meet a window of time.
    #[inline]
    pub(super) fn during(&mut self, target: Target, window: Interval, query: &Query) -> Range<StateId> {
        let all = self.of(target, query);
        let states = &self.all[all.start as usize..all.end as usize];
        let past = states.partition_point(|state| state.safe.end < window.begin);
        let count = states[past..].iter().take_while(|state| state.safe.begin <= window.end).count();
        all.start + past as StateId..all.start + (past + count) as StateId
    }

    /// A vertex's states, in order of time.
    #[inline]
    pub(super) fn of(&mut self, target: Target, query: &Query) -> Range<StateId> {
        if self.slots[target.vertex as usize] == 0 {
            self.intervals.clear();
            query.hazards.append_safe_intervals(target.point, &mut self.intervals);
            let first = self.all.len() as StateId;
            self.all.extend(self.intervals.iter().map(|&safe| State::unreached(target, safe)));
            self.touched.push((target.vertex, first..self.all.len() as StateId));
            self.slots[target.vertex as usize] = self.touched.len() as u32;
        }
        self.touched[self.slots[target.vertex as usize] as usize - 1].1.clone()
    }
}

/// The path of an agent that starts at its goal and may stay there.
pub(super) fn stay(query: &Query, rest: f64) -> Option<Path> {
    (query.start() == query.goal() && rest <= 0.0).then(|| Path::standing(query.guide.start.point))
}
