//! The search loop of AA-SIPP.
//!
//! Unlike the paper's, this loop is lazy. An expansion queues each transition with the arrival that it would make
//! if nothing were in its way, and the transition is validated only when it comes to the top of OPEN. Likewise, the
//! safe intervals of a vertex that is new to the search are worked out only when a step to it comes to the top.

use std::ops::Range;

use super::tuning::{
    ESCAPE_RANGE_IN_WIDTHS, MAX_HEURISTIC_SCALE, MOST_ESCAPE_MOVES, SIDE_STEPS_ONLY_WEIGHT,
    TRAPPED_MAX_EXPANSIONS, most_expansions,
};
use super::{AaSipp, SearchSettings};
use crate::control::Stopped;
use crate::geometry::Interval;
use crate::geometry::tolerance::{TIE, tied_with};
use crate::heuristic::TableView;
use crate::low::Query;
use crate::low::states::{NONE, State, StateId, Transition, Validator};
use crate::model::{Path, Vertex};
use crate::space::{Direction, Location};

/// What the search knows of a state, besides its `g` and its parent.
#[derive(Clone, Copy, Debug)]
pub(super) struct StateStatus {
    /// Whether the state has been expanded.
    closed: bool,
    /// Whether its [escapes](Search::queue_escapes) have been queued.
    has_escapes: bool,
    /// The last state from which a shortcut to this one was tried. Neighbours often share their parent, and the
    /// same shortcut need not be validated for each of them.
    last_shortcut_from: StateId,
}

/// An entry of OPEN.
#[derive(Clone, Copy)]
enum Pending {
    /// A step from a closed state to a vertex that had no states when the step was queued.
    Step { from: StateId, to: Vertex },
    /// A transition from a closed state, which has not been validated yet.
    Transition { from: StateId, to: StateId },
    /// A state with a validated arrival, which waits to be expanded.
    Reached(StateId),
}

/// One run of the search loop.
struct Search<'a, 'b, 'q> {
    memory: &'a mut AaSipp,
    query: &'a Query<'q>,
    validator: &'a mut Validator<'b, 'q>,
    heuristic: TableView<'q>,
    settings: SearchSettings,
    /// The states in which the path can end.
    finals: Range<StateId>,
    /// Whether shortcuts are tried.
    any_angle: bool,
    expansions: u64,
    /// One over the heuristic's present weight. A key is `g / weight + h`, and not `g + weight * h`, so that a
    /// rising weight lowers the keys of new entries and they go before the old ones.
    g_factor: f64,
    /// The heuristic's distances are divided by this to give `h`. It is the speed, unless the heuristic is scaled.
    h_divisor: f64,
    most_expansions: u64,
    /// How many more moves may be queued as [escapes](Search::queue_escapes).
    escape_moves_left: usize,
}

impl AaSipp {
    /// Runs the search loop once, from the start.
    pub(in crate::low) fn search<'q>(
        &mut self,
        query: &Query<'q>,
        settings: SearchSettings,
        validator: &mut Validator<'_, 'q>,
    ) -> Result<Option<Path>, Stopped> {
        let Some(start) = self.states.begin(query) else { return Ok(None) };
        let finals = self.states.add_final(query, settings.earliest_end);
        self.statuses.clear();
        self.open.clear();
        let mut heuristic = query.heuristic();
        let distance = heuristic.at(query.task.start)?;
        let is_scaled = settings.weighting.is_some() && distance > 0.0 && distance.is_finite();
        let scale = if is_scaled {
            ((query.cost_lower_bound - query.task.least_cost(0.0)) * query.speed / distance)
                .clamp(1.0, MAX_HEURISTIC_SCALE)
        } else {
            1.0
        };
        let gives_up = settings.weighting.is_some_and(|weighting| weighting.may_give_up(query));
        // A caller that sets a cost limit has a path already, and would gain little from the work.
        let may_escape =
            query.space.is_any_angle() && query.task.turns() && query.cost_limit == f64::INFINITY;
        let search = Search {
            memory: self,
            query,
            validator,
            heuristic,
            settings: SearchSettings { acceptable_cost: tied_with(settings.acceptable_cost), ..settings },
            finals,
            any_angle: query.space.is_any_angle(),
            expansions: 0,
            g_factor: 1.0,
            h_divisor: query.speed / scale,
            most_expansions: if gives_up { most_expansions(distance) } else { u64::MAX },
            escape_moves_left: if may_escape { MOST_ESCAPE_MOVES } else { 0 },
        };
        search.run(start)
    }
}

impl Search<'_, '_, '_> {
    /// The main loop: takes the best entry of OPEN, and expands a state once its validated arrival is the best.
    fn run(mut self, start: StateId) -> Result<Option<Path>, Stopped> {
        self.expand(start)?;
        while let Some((key, item)) = self.pop()? {
            if key > self.settings.key_limit || self.expansions > self.most_expansions {
                break;
            }
            let id = match Pending::unpack(item) {
                Pending::Step { from, to } => {
                    self.queue_transitions(from, self.query.space.location(to), true)?;
                    continue;
                }
                Pending::Transition { from, to } => {
                    if self.is_closed(to) || !self.validate(from, to) || !self.is_best_or_requeue(to) {
                        continue;
                    }
                    to
                }
                Pending::Reached(id) if self.is_closed(id) => continue,
                Pending::Reached(id) => id,
            };
            if !self.finals.contains(&id) {
                self.expand(id)?;
                continue;
            }
            let (states, task) = (&self.memory.states.all, self.query.task);
            let state = &states[id as usize];
            if task.can_end_in(state.safe, state.arrival, state.heading(states, task)) {
                return Ok(Some(state.path(states, task)));
            }
        }
        Ok(None)
    }

    /// Takes the best entry of OPEN. If there is none, the agent may still [escape](Self::queue_escapes).
    #[inline(always)]
    fn pop(&mut self) -> Result<Option<(f64, u64)>, Stopped> {
        match self.memory.open.pop() {
            None => self.queue_escapes().map(|()| self.memory.open.pop()),
            entry => Ok(entry),
        }
    }

    /// Queues the moves from a closed state to all cells in sight, if an agent that turns is trapped. It may have no
    /// time to turn towards a neighbour, and yet get away by driving on nearly straight ahead.
    #[cold]
    fn queue_escapes(&mut self) -> Result<(), Stopped> {
        while self.memory.open.least() == f64::INFINITY
            && self.escape_moves_left > 0
            && self.expansions <= TRAPPED_MAX_EXPANSIONS
            && let Some(status) =
                self.memory.statuses.iter().position(|status| status.closed && !status.has_escapes)
        {
            self.query.budget.check()?;
            self.memory.statuses[status].has_escapes = true;
            let (id, from) = (status as StateId, self.memory.states.all[status].at);
            let range = ESCAPE_RANGE_IN_WIDTHS * (2.0 * self.query.agent.planned_radius()).max(1.0);
            let mut moves = std::mem::take(&mut self.memory.found);
            self.query.space.all_prime(from, Direction::Forward, range, &mut moves);
            moves.locations.retain(|to| to.point.distance(from.point) <= range);
            self.escape_moves_left = self.escape_moves_left.saturating_sub(moves.locations.len());
            for &to in &moves.locations {
                self.queue_transitions(id, to, to.vertex == self.query.goal())?;
            }
            self.memory.found = moves;
        }
        Ok(())
    }

    /// Closes a state and queues its transitions.
    fn expand(&mut self, id: StateId) -> Result<(), Stopped> {
        self.validator.counters.iterations += 1;
        self.expansions += 1;
        let AaSipp { states, statuses, open, .. } = &*self.memory;
        self.query
            .poll(self.expansions, || states.bytes() + size_of_val(&statuses[..]) + open.used_bytes())?;
        if let Some(weighting) = self.settings.weighting {
            self.g_factor = 1.0 / weighting.weight_after(self.expansions);
        }
        // A disc no wider than a cell can get everywhere by side steps, and shortcuts straighten its path anyway.
        let side_steps_only = self.g_factor < 1.0 / SIDE_STEPS_ONLY_WEIGHT
            && self.query.space.radius().is_some_and(|radius| radius <= 0.5);
        let from = self.memory.states.all[id as usize].at;
        self.query.space.neighbours(from, Direction::Forward, &mut self.memory.found);
        let entrance = self.memory.states.next_entrance(id, self.query);
        self.add_statuses_of_new_states();
        self.memory.statuses[id as usize].closed = true;
        if let Some(entrance) = entrance.filter(|&entrance| !self.is_closed(entrance)) {
            let arrival = self.memory.states.enter(entrance);
            if let Some(key) =
                self.key(entrance, from.vertex, arrival, self.heuristic.known(from) / self.h_divisor)
            {
                self.push(key, Pending::Reached(entrance));
            }
        }
        for k in 0..self.memory.found.locations.len() {
            let to = self.memory.found.locations[k];
            if !side_steps_only || to.point.x == from.point.x || to.point.y == from.point.y {
                self.queue_transitions(id, to, to.vertex == self.query.goal())?;
            }
        }
        Ok(())
    }

    /// Queues a transition from the closed state `id` to each state of the neighbour `to` that it might improve.
    ///
    /// If the neighbour has no states yet and `make_states` is false, one [`Pending::Step`] stands for them all.
    #[inline]
    fn queue_transitions(&mut self, id: StateId, to: Location, make_states: bool) -> Result<(), Stopped> {
        let (states, task) = (&self.memory.states.all, self.query.task);
        let from = states[id as usize].facing(to, states, task);
        let parent = states
            .get(from.parent as usize)
            .filter(|_| self.any_angle)
            .map(|parent| parent.facing(to, states, task));
        let step_duration = self.validator.duration(from.at, to);
        let h = self.heuristic.at(to)? / self.h_divisor;
        let shortcut = parent.map(|parent| (parent, self.validator.duration(parent.at, to)));
        // Every arrival by the step or by the shortcut lies in this interval.
        let arrivals = match shortcut {
            Some((parent, duration)) => Interval::new(
                parent.arrival + duration,
                (parent.safe.end + duration).max(from.safe.end + step_duration),
            ),
            None => Interval::new(from.arrival + step_duration, from.safe.end + step_duration),
        };
        let Some(key) = self.key(NONE, to.vertex, arrivals.begin, h) else { return Ok(()) };
        if !make_states && !self.memory.states.is_touched(to.vertex) {
            self.push(key, Pending::Step { from: id, to: to.vertex });
            return Ok(());
        }
        // Queues the transition to one state, and says whether the later states of its vertex are worth trying.
        let queue = |search: &mut Self, next: StateId| {
            search.add_statuses_of_new_states();
            let State { safe, arrival: g, .. } = search.memory.states.all[next as usize];
            if !search.is_closed(next)
                && let Some(arrival) = shortcut
                    .and_then(|(parent, duration)| parent.optimistic_arrival(duration, safe.begin))
                    .or_else(|| from.optimistic_arrival(step_duration, safe.begin))
                && arrival < g
                && let Some(key) = search.key(next, to.vertex, arrival, h)
            {
                search.push(key, Pending::Transition { from: id, to: next });
            }
            safe.end < arrivals.end && safe.end + h < search.query.cost_limit
        };
        let mut next = self.memory.states.first(to, arrivals.begin, self.query);
        while let Some(state) = next
            && queue(self, state)
        {
            next = self.memory.states.next(state, self.query);
        }
        if to.vertex == self.query.goal() {
            for state in self.finals.clone() {
                queue(self, state);
            }
        }
        Ok(())
    }

    /// Validates the shortcut to `to` from the parent of `from`, and then the step from `from` itself. Says whether
    /// either has lowered the `g` of `to`.
    fn validate(&mut self, from: StateId, to: StateId) -> bool {
        let parent = self.memory.states.all[from as usize].parent;
        let last_tried = std::mem::replace(&mut self.memory.statuses[to as usize].last_shortcut_from, parent);
        let by_shortcut =
            self.any_angle && parent != NONE && last_tried != parent && self.relax(parent, to, true);
        self.relax(from, to, false) || by_shortcut
    }

    /// Makes `parent` the parent of the state `id` if a safe move from it arrives earlier than any so far, and says
    /// whether it does. A shortcut also needs a line of sight, which a step to a neighbour is known to have.
    fn relax(&mut self, parent: StateId, id: StateId, is_shortcut: bool) -> bool {
        let states = &mut self.memory.states.all;
        let state = states[id as usize];
        let from = &states[parent as usize].facing(state.at, states, self.query.task);
        let duration = self.validator.duration(from.at, state.at);
        let window = Interval::new(state.safe.begin, state.safe.end.min(state.arrival - TIE));
        if from.optimistic_arrival(duration, window.begin).is_none_or(|arrival| arrival > window.end)
            || (is_shortcut && !self.query.space.joins(from.at, state.at))
        {
            return false;
        }
        let Some(Transition { departure, arrival }) =
            self.validator.validate_transition(from, state.at, duration, window)
        else {
            return false;
        };
        states[id as usize] = State { arrival, parent, departure, ..state };
        true
    }

    /// Whether a state whose arrival has just been validated goes before all of OPEN. If it does not, it is queued
    /// with its new key, unless the cost limit rules it out.
    #[inline(always)]
    fn is_best_or_requeue(&mut self, id: StateId) -> bool {
        let State { at, arrival, .. } = self.memory.states.all[id as usize];
        let Some(key) = self.key(id, at.vertex, arrival, self.heuristic.known(at) / self.h_divisor) else {
            return false;
        };
        if key > self.memory.open.least() {
            self.push(key, Pending::Reached(id));
            return false;
        }
        true
    }

    /// The key in OPEN for an arrival in the state `id` of a vertex, or `None` if the cost limit rules that arrival out.
    #[inline]
    fn key(&self, id: StateId, vertex: Vertex, arrival: f64, h: f64) -> Option<f64> {
        let f = arrival + h;
        let h =
            self.query.priced_distances.map_or(h, |table| f64::from(table[vertex as usize]) / self.h_divisor);
        // States with an acceptable `f` are ordered by `h` alone, and a final state goes first. Since `h` is at
        // most `f`, an unweighted search takes them all before any other state.
        let key = match f > self.settings.acceptable_cost {
            true => arrival * self.g_factor + h,
            false if self.finals.contains(&id) => 0.0,
            false => h,
        };
        (f < self.query.cost_limit).then_some(key)
    }

    #[inline]
    fn push(&mut self, key: f64, pending: Pending) {
        self.memory.open.push(key, pending.pack());
    }

    #[inline(always)]
    fn is_closed(&self, id: StateId) -> bool {
        self.memory.statuses[id as usize].closed
    }

    #[inline]
    fn add_statuses_of_new_states(&mut self) {
        let new = StateStatus { closed: false, has_escapes: false, last_shortcut_from: NONE };
        self.memory.statuses.resize(self.memory.states.all.len(), new);
    }
}

impl Pending {
    /// This bit is set in a packed destination that is a vertex and not a state.
    const VERTEX_BIT: u32 = 1 << 31;

    /// The entry as an item of the queue, which breaks ties by the lesser item. The destination is inverted, so
    /// among equal keys the newest state goes first. It is usually the furthest from the start.
    #[inline(always)]
    fn pack(self) -> u64 {
        let (from, to) = match self {
            Self::Step { from, to } => (from, to | Self::VERTEX_BIT),
            Self::Transition { from, to } => (from, to),
            Self::Reached(id) => (NONE, id),
        };
        u64::from(!to) << 32 | u64::from(from)
    }

    #[inline(always)]
    fn unpack(item: u64) -> Self {
        let from = item as StateId;
        let to = !(item >> 32) as u32;
        if to & Self::VERTEX_BIT != 0 {
            Self::Step { from, to: to & !Self::VERTEX_BIT }
        } else if from != NONE {
            Self::Transition { from, to }
        } else {
            Self::Reached(to)
        }
    }
}
