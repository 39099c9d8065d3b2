//! The states of safe interval path planning (SIPP), and the validation of transitions between them.

use std::ops::Range;

use super::tuning::EARLIER_STATES_DISTANCE;
use super::{Counters, Query};
use crate::geometry::{Drive, Heading, Interval, greater, lesser};
use crate::hazards::Blocker;
use crate::model::{Path, Vertex};
use crate::space::Location;
use crate::task::{Ending, Task};

/// The index of a state in a search's list of states.
pub(super) type StateId = u32;

/// Stands for no state. It is beyond the end of every list, so `get` returns `None` for it.
pub(super) const NONE: StateId = StateId::MAX;

/// Stands for states that may exist but have not been made yet.
const UNKNOWN: StateId = NONE - 1;

/// A state of SIPP, which is a vertex with one of its safe intervals, and the best way to it that is known.
#[derive(Clone, Copy, Debug)]
pub(super) struct State {
    pub at: Location,
    /// The safe interval.
    pub safe: Interval,
    /// `g`: the earliest validated arrival, or infinity if there is none yet.
    pub arrival: f64,
    /// The state from which that arrival is made, or [`NONE`].
    pub parent: StateId,
    /// When the move from the parent begins. The agent waits at the parent's vertex until then.
    pub departure: f64,
}

/// The times of a move that has been validated.
#[derive(Clone, Copy, Debug)]
pub(super) struct Transition {
    pub departure: f64,
    pub arrival: f64,
}

/// Validates transitions against a query's hazards, and counts them.
pub(super) struct Validator<'a, 'q> {
    query: &'a Query<'q>,
    pub counters: &'a mut Counters,
    last_blocker: Blocker,
}

/// The states that a search has asked for so far.
///
/// The states of one vertex form a linked list in order of time. Only the part of it that the search needs is made,
/// so the list can grow at either end.
#[derive(Debug, Default)]
pub(super) struct States {
    /// The states, by [`StateId`].
    pub all: Vec<State>,
    /// For each state, the next at its vertex: [`NONE`] if there is none, or [`UNKNOWN`].
    later: Vec<StateId>,
    /// For each vertex, one more than its index in `touched`, or 0 if it is not there.
    slots: Vec<u32>,
    touched: Vec<TouchedVertex>,
    /// Scratch memory for the safe intervals from which states are being made.
    intervals: Vec<Interval>,
}

/// A vertex whose states the search has asked for.
#[derive(Debug)]
struct TouchedVertex {
    vertex: Vertex,
    /// The time from which the vertex's states have been made.
    from: f64,
    /// The first of those states. Its safe interval is cut so as to begin no earlier than `from`.
    first: StateId,
}

impl State {
    /// A state to which no way is known yet.
    pub(super) fn unreached(at: Location, safe: Interval) -> Self {
        Self { at, safe, arrival: f64::INFINITY, parent: NONE, departure: 0.0 }
    }

    /// The path of a task that ends in this state, found by following its parents through `states`.
    pub(super) fn path(&self, states: &[Self], task: &Task) -> Path {
        let chain: Vec<&Self> =
            std::iter::successors(Some(self), |state| states.get(state.parent as usize)).collect();
        let mut path = task.unmoved_path(chain[chain.len() - 1].arrival);
        for state in chain.into_iter().rev().skip(1) {
            path.drive(state.departure, state.at.point, state.arrival);
        }
        task.finish(path)
    }

    /// The way in which the agent faces when it arrives in this state. A move between twins leaves it as it was.
    #[inline]
    pub(super) fn heading(&self, states: &[Self], task: &Task) -> Heading {
        std::iter::successors(Some(self), |state| states.get(state.parent as usize))
            .find(|earlier| earlier.at.point != self.at.point)
            .map_or(task.start_heading, |earlier| Heading::between(earlier.at.point, self.at.point))
    }

    /// This state, with its arrival put off until the agent has turned towards `to`.
    #[inline(always)]
    pub(super) fn facing(self, to: Location, states: &[Self], task: &Task) -> Self {
        if !task.turns() {
            return self;
        }
        let turn = task.turn_time(self.heading(states, task), Heading::between(self.at.point, to.point));
        Self { arrival: self.arrival + turn, ..self }
    }

    /// The first arrival, no earlier than `not_before`, that a move of this duration from this state would make if
    /// nothing were in its way. It is `None` if the safe interval ends too soon for the agent to arrive that late.
    #[inline]
    pub(super) fn optimistic_arrival(&self, duration: f64, not_before: f64) -> Option<f64> {
        (self.safe.end + duration >= not_before).then(|| greater(self.arrival + duration, not_before))
    }
}

impl<'a, 'q> Validator<'a, 'q> {
    pub(super) fn new(query: &'a Query<'q>, counters: &'a mut Counters) -> Self {
        Self { query, counters, last_blocker: None }
    }

    /// The time that the agent takes for the move from one vertex to another.
    #[inline]
    pub(super) fn duration(&self, from: Location, to: Location) -> f64 {
        self.query.hazards.drive_time(from.point, to.point)
    }

    /// `ValidateTransition` of the papers: the earliest safe move of this `duration` to the vertex `to`. It departs
    /// between the arrival in `from` and the end of that state's safe interval, and arrives within `window`.
    #[inline]
    pub(super) fn validate_transition(
        &mut self,
        from: &State,
        to: Location,
        duration: f64,
        window: Interval,
    ) -> Option<Transition> {
        let earliest = greater(from.arrival, window.begin - duration);
        let latest = lesser(from.safe.end, window.end - duration);
        if earliest > latest {
            return None;
        }
        self.counters.validations += 1;
        let drive = Drive::new(from.at.point, to.point, duration);
        let departure = self.query.hazards.departure(&drive, earliest, latest, &mut self.last_blocker)?;
        // Rounding must not put the arrival before the window.
        Some(Transition { departure, arrival: (departure + duration).max(window.begin) })
    }
}

impl States {
    /// Forgets the last search. Returns the first start state, unless the start is unsafe when the path has to begin.
    pub(super) fn begin(&mut self, query: &Query) -> Option<StateId> {
        self.touched.drain(..).for_each(|touched| self.slots[touched.vertex as usize] = 0);
        if self.slots.len() < query.space.vertex_count() {
            self.slots = vec![0; query.space.vertex_count()];
        }
        self.all.clear();
        self.later.clear();
        let start = self.first(query.task.start, query.task.first_moment(), query)?;
        self.all[start as usize].arrival = query.task.ready_in(self.all[start as usize].safe)?;
        Some(start)
    }

    /// For an agent that enters, and a state of its start: the next state there, in which the agent could enter
    /// instead.
    #[inline]
    pub(super) fn next_entrance(&mut self, id: StateId, query: &Query) -> Option<StateId> {
        let is_entrance = query.task.enters() && self.all[id as usize].at.vertex == query.start();
        if is_entrance { self.next(id, query) } else { None }
    }

    /// Has the agent enter in a state as soon as it is safe, and returns that time.
    pub(super) fn enter(&mut self, id: StateId) -> f64 {
        let state = &mut self.all[id as usize];
        state.arrival = state.safe.begin;
        state.parent = NONE;
        state.arrival
    }

    /// Adds the *final* states, in which the path ends, and returns their ids. They are separate from the other states
    /// of the goal vertex, since an agent that must arrive late may still pass through its goal early.
    ///
    /// An agent that rests at its goal has one, from `earliest_end` on. Any other has one for each of the task's
    /// [final intervals](Task::final_intervals). One that may end anywhere needs them only where it must arrive late.
    pub(super) fn add_final(&mut self, query: &Query, earliest_end: f64) -> Range<StateId> {
        let first = self.all.len() as StateId;
        if query.task.ends_anywhere {
            for at in query.hazards.late_rests().flat_map(|point| query.space.vertices_at(point)) {
                if let Some(begin) = query.hazards.earliest_rest(at.point) {
                    self.add(at, Interval::new(begin, f64::INFINITY), NONE);
                }
            }
            return first..self.all.len() as StateId;
        } else if query.task.rests() {
            return first..self.add_goal(query, earliest_end) + 1;
        }
        for safe in query.task.final_intervals(&query.hazards) {
            self.add(query.task.goal, safe, NONE);
        }
        first..self.all.len() as StateId
    }

    /// Adds a state of the goal vertex that lasts for ever, and is not linked to the others.
    pub(super) fn add_goal(&mut self, query: &Query, begin: f64) -> StateId {
        self.add(query.task.goal, Interval::new(begin, f64::INFINITY), NONE)
    }

    /// The bytes that this search has filled.
    pub(super) fn bytes(&self) -> usize {
        size_of_val(&self.all[..]) + size_of_val(&self.later[..]) + size_of_val(&self.touched[..])
    }

    /// Whether the search has asked for any of a vertex's states.
    #[inline]
    pub(super) fn is_touched(&self, vertex: Vertex) -> bool {
        self.slots[vertex as usize] != 0
    }

    /// A vertex's first state whose safe interval ends at `time` or later. States are made as needed.
    #[inline]
    pub(super) fn first(&mut self, at: Location, time: f64, query: &Query) -> Option<StateId> {
        if !self.is_touched(at.vertex) {
            self.touched.push(TouchedVertex { vertex: at.vertex, from: f64::INFINITY, first: NONE });
            self.slots[at.vertex as usize] = self.touched.len() as u32;
        }
        let place = self.slots[at.vertex as usize] as usize - 1;
        if time.max(0.0) < self.touched[place].from {
            let from = (time - EARLIER_STATES_DISTANCE / query.speed).max(0.0);
            let first = self.make(at, from, self.touched[place].first, query);
            self.touched[place] = TouchedVertex { vertex: at.vertex, from, first };
        }
        let mut id = self.touched[place].first;
        while self.all.get(id as usize)?.safe.end < time {
            id = self.next(id, query)?;
        }
        Some(id)
    }

    /// The next state in time at the same vertex. It is made if it does not exist yet.
    #[inline]
    pub(super) fn next(&mut self, id: StateId, query: &Query) -> Option<StateId> {
        if self.later[id as usize] == UNKNOWN {
            let State { at, safe, .. } = self.all[id as usize];
            self.later[id as usize] = self.make(at, safe.end, NONE, query);
        }
        Some(self.later[id as usize]).filter(|&next| next != NONE)
    }

    /// Makes a vertex's states from the time `from` on, and returns the first of them, or [`NONE`].
    ///
    /// If `known` is a state, all states before it are made and linked to it. If it is [`NONE`], one batch of safe
    /// intervals is turned into states.
    fn make(&mut self, at: Location, from: f64, known: StateId, query: &Query) -> StateId {
        let until = self.all.get(known as usize).map(|state| state.safe.end);
        self.intervals.clear();
        let mut more = query.hazards.append_safe_from(at.point, from, &mut self.intervals);
        while more
            && let Some(until) = until
            && let Some(last) = self.intervals.last()
            && last.end < until
        {
            more = query.hazards.append_safe_from(at.point, last.end, &mut self.intervals);
        }
        let mut first = if more { UNKNOWN } else { NONE };
        if let Some(until) = until {
            let count = self.intervals.partition_point(|safe| safe.end < until);
            // The known state may have been cut at the time from which it was made. It now gets its earlier part.
            if let Some(uncut) = self.intervals.get(count) {
                self.all[known as usize].safe.begin = uncut.begin;
            }
            self.intervals.truncate(count);
            first = known;
        }
        while let Some(safe) = self.intervals.pop() {
            first = self.add(at, safe, first);
        }
        first
    }

    /// Adds an unreached state, whose successor in time at its vertex is `later`.
    #[inline]
    fn add(&mut self, at: Location, safe: Interval, later: StateId) -> StateId {
        self.all.push(State::unreached(at, safe));
        self.later.push(later);
        self.all.len() as StateId - 1
    }
}

/// The whole path of an agent without stops that starts at its goal and need not move, given the
/// [earliest end](Task::earliest_end) of its path. For any other agent it is `None`.
pub(super) fn path_without_moves(query: &Query, earliest_end: f64) -> Option<Path> {
    let task = query.task;
    // Such an agent may end on another vertex at the same position.
    if task.is_never_on_map() {
        return Some(task.unmoved_path(task.start_time));
    }
    if task.start.vertex != task.goal.vertex || !task.stops.is_empty() {
        return None;
    }
    let can_end_in =
        |safe| task.ready_in(safe).filter(|&ready| task.can_end_in(safe, ready, task.start_heading));
    let ready = match task.ending {
        Ending::Rest if task.standing_since.is_some_and(|since| since < earliest_end) => return None,
        Ending::Rest => task.start_time.max(earliest_end),
        _ => task.final_intervals(&query.hazards).find_map(can_end_in)?,
    };
    Some(task.finish(task.unmoved_path(ready)))
}
