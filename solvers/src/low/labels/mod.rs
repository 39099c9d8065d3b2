//! Exact safe interval path planning for tasks with stops or turns, or without a goal.
//!
//! With these, the earliest arrival in a state need not be the best. A later one may have served more stops, or face a
//! better way. So this is A* over *labels*: arrivals in a state, each with its heading and its number of served stops.
//! One label *dominates* another in the same state if it has served at least as many stops, and is earlier by at least
//! the turn between the two. Only labels that are not dominated are kept, and they are few.
//!
//! **Guarantee.** The search is complete, and the path that it finds costs as little as any can.
//!
//! **Precondition.** The distance tables are consistent.
//!
//! An agent that has served a stop before its release is [held](crate::task::Task::held_until) there, and may turn
//! meanwhile. Until then it dominates no label that has served fewer stops.
//!
//! A turn is a wait, and the unsafe intervals of a move do not depend on how the agent faced before it. So transitions
//! are validated as for any other task. This file has the loop, [`offers`] the moves, [`store`] the labels, and
//! [`heuristic`] the lower bound on what is left to do.

mod heuristic;
mod offers;
mod store;

use std::ops::Range;

use super::Query;
use super::band::Band;
use super::states::{NONE, StateId, States, Validator};
use crate::control::Stopped;
use crate::geometry::Interval;
use crate::geometry::tolerance::tied_with;
use crate::model::Path;
use crate::queue::Queue;
use crate::space::Found;
use heuristic::LegHeuristic;
use store::{Label, LabelId, Labels};

/// What the expansion of a label does.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Expansion {
    /// As in nTO-AA-SIPP, it validates the transitions to all states in sight.
    Naive,
    /// As in iTO-AA-SIPP, it offers the label as a potential parent, along prime moves and within a
    /// [band](super::band). An offer is validated only once it has the least `f`.
    Inverted,
}

/// The scratch memory of the search.
#[derive(Debug, Default)]
pub(super) struct LabelSearch {
    /// The states. Only their vertices and safe intervals are used.
    states: States,
    labels: Labels,
    /// The labels that have been expanded.
    closed: Vec<LabelId>,
    /// OPEN, of which each item is a packed [`Entry`].
    open: Queue,
    found: Found,
}

/// An entry of OPEN.
#[derive(Clone, Copy)]
enum Entry {
    /// A label that waits to be expanded.
    Label(LabelId),
    /// A transition from a closed label, which has not been validated yet.
    Offer { from: LabelId, to: StateId },
}

/// One search.
struct Search<'a, 'v, 'q> {
    memory: &'a mut LabelSearch,
    query: &'a Query<'q>,
    validator: &'a mut Validator<'v, 'q>,
    expansion: Expansion,
    /// The heuristic for each leg.
    legs: Vec<LegHeuristic<'q>>,
    /// The states in which the path can end.
    finals: Range<StateId>,
    /// No path is wanted from this cost on.
    cost_limit: f64,
    band: Band,
    /// The number of steps taken, by which the budget is polled.
    steps: u64,
}

impl LabelSearch {
    /// A cheapest path for the query, if there is one that costs less than `cost_limit`.
    pub(super) fn search<'q>(
        &mut self,
        query: &Query<'q>,
        expansion: Expansion,
        cost_limit: f64,
        validator: &mut Validator<'_, 'q>,
    ) -> Result<Option<Path>, Stopped> {
        let task = query.task;
        if task.is_never_on_map() {
            return Ok(Some(task.unmoved_path(task.start_time)));
        }
        let Some(earliest_end) = task.earliest_end(&query.hazards).filter(|&end| end < cost_limit) else {
            return Ok(None);
        };
        let Some(start) = self.states.begin(query) else { return Ok(None) };
        let finals = self.states.add_final(query, earliest_end);
        self.labels.begin(task, query.space.vertex_count());
        self.closed.clear();
        self.open.clear();
        let legs = LegHeuristic::all(query)?;
        let band = Band::default();
        Search { memory: self, query, validator, expansion, legs, finals, cost_limit, band, steps: 0 }
            .run(start)
    }
}

impl Search<'_, '_, '_> {
    /// The main loop.
    fn run(mut self, start: StateId) -> Result<Option<Path>, Stopped> {
        self.add_beginnings(start)?;
        let start_f = self.memory.open.least();
        if !self.uses_band() || start_f == f64::INFINITY {
            self.band.end = self.cost_limit;
        }
        // A path that has not been found yet leads through an entry of OPEN, or needs an offer beyond the band.
        while self.memory.open.least().min(self.band.end) < self.cost_limit {
            self.poll()?;
            if self.memory.open.least() >= self.band.end {
                self.widen_band(start_f)?;
                continue;
            }
            let (_, item) = self.memory.open.pop().expect("OPEN has an entry within the band");
            match Entry::unpack(item) {
                Entry::Offer { from, to } => self.take_offer(from, to)?,
                Entry::Label(id) if self.memory.labels.is_superseded(id, self.query.task) => {}
                Entry::Label(id) if self.ends_path(id) => {
                    return Ok(Some(self.memory.labels.path(id, self.query.task)));
                }
                Entry::Label(id) => self.expand(id)?,
            }
        }
        Ok(None)
    }

    /// Makes a label for each state in which the path can begin. `start` is the first of them.
    fn add_beginnings(&mut self, start: StateId) -> Result<(), Stopped> {
        let task = self.query.task;
        let mut next = Some(start);
        while let Some(state) = next {
            self.poll()?;
            self.add_beginning(state)?;
            next = self.memory.states.next_entrance(state, self.query);
        }
        for state in self.finals.clone() {
            if self.memory.states.all[state as usize].at.vertex == task.start.vertex {
                self.add_beginning(state)?;
            }
        }
        Ok(())
    }

    fn add_beginning(&mut self, state: StateId) -> Result<(), Stopped> {
        let task = self.query.task;
        let safe = self.memory.states.all[state as usize].safe;
        let Some(ready) = task.ready_in(safe) else { return Ok(()) };
        let heading = task.start_heading;
        self.add(Label {
            at: task.start,
            state,
            safe_until: safe.end,
            served: 0,
            ready,
            heading,
            parent: NONE,
            departure: ready,
        })
    }

    /// Whether the task is done once the agent of this label has turned to its goal heading. The label's `f` is then
    /// the cost of its path.
    fn ends_path(&self, id: LabelId) -> bool {
        let (label, task) = (&self.memory.labels.all[id as usize], self.query.task);
        let stay = Interval::new(label.ready, label.safe_until);
        let may_end_here = || {
            task.ends_anywhere
                && (label.safe_until == f64::INFINITY || !task.rests())
                && self.query.hazards.earliest_last_arrival_at(label.at.point) == 0.0
        };
        label.served == task.stops.len()
            && (self.finals.contains(&label.state) || may_end_here())
            && task.can_end_in(stay, label.ready, label.heading)
    }

    /// Serves the next stop if the label is there and has the time, and offers the label along its moves.
    fn expand(&mut self, id: LabelId) -> Result<(), Stopped> {
        self.validator.counters.iterations += 1;
        let (label, task) = (self.memory.labels.all[id as usize], self.query.task);
        if let Some(stop) = task.stops.get(label.served)
            && stop.at.vertex == label.at.vertex
            && (label.ready + stop.wait).max(stop.done_from) <= label.safe_until
        {
            let ready = label.ready + stop.wait;
            let served = label.served + 1;
            if self
                .memory
                .labels
                .undominated(label.state, served, label.heading, Interval::new(ready, label.safe_until), task)
                .is_some()
            {
                self.add(Label { served, ready, parent: id, departure: ready, ..label })?;
            }
            // Without a wait, the label that has served the stop dominates this one.
            if stop.wait == 0.0 && stop.done_from <= label.ready {
                return Ok(());
            }
        }
        if self.finals.contains(&label.state) {
            return Ok(());
        }
        self.memory.closed.push(id);
        self.offer_in_band(id, 0.0)
    }

    /// Makes a label and puts it into OPEN, unless the cost limit rules it out.
    fn add(&mut self, label: Label) -> Result<(), Stopped> {
        let task = self.query.task;
        let leg = &mut self.legs[label.served];
        let driving = leg.table.at(label.at)? / task.speed;
        let f = (label.ready + driving + leg.time_after + leg.turning(task, label.at.point, label.heading))
            .max(task.held_until(label.served) + driving + leg.time_after);
        if f < self.cost_limit {
            if self.expansion == Expansion::Inverted && label.can_await_all_others_at_stop(task) {
                leg.deadline = leg.deadline.min(tied_with(label.ready + task.half_turn_time()));
            }
            let id = self.memory.labels.add(label, task);
            self.memory.open.push(f, Entry::Label(id).pack());
        }
        Ok(())
    }

    /// Counts a step, and asks the budget now and then.
    #[inline]
    fn poll(&mut self) -> Result<(), Stopped> {
        self.steps += 1;
        let LabelSearch { states, labels, open, found, .. } = &*self.memory;
        self.query.poll(self.steps, || {
            states.bytes() + labels.bytes() + open.used_bytes() + size_of_val(&found.locations[..])
        })
    }
}

impl Entry {
    /// The entry as an item of the queue, which breaks ties by the lesser item. Among equal keys the newest label goes
    /// first, since it is usually the furthest from the start.
    #[inline]
    fn pack(self) -> u64 {
        let (label, state) = match self {
            Self::Label(id) => (id, NONE),
            Self::Offer { from, to } => (from, to),
        };
        !(u64::from(label) << 32 | u64::from(state))
    }

    #[inline]
    fn unpack(item: u64) -> Self {
        let (label, state) = ((!item >> 32) as LabelId, !item as StateId);
        if state == NONE { Self::Label(label) } else { Self::Offer { from: label, to: state } }
    }
}
