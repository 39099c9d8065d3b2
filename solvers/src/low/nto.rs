//! nTO-AA-SIPP: Algorithm 1 of Yakovlev and Andreychuk, "Towards Time-Optimal Any-Angle Path Planning
//! With Dynamic Obstacles" (ICAPS 2021).
//!
//! This is A* over the states of SIPP, in which the successors of a state are all the states in its sight. Each
//! transition is validated at once. The code is kept plain, since iTO-AA-SIPP is tested against it.
//!
//! **Guarantee.** The search is complete, and the path that it finds arrives as early as any can.
//!
//! **Precondition.** The heuristic is consistent.
//!
//! | Paper | Here |
//! |---|---|
//! | a node `n`, with `g(n)` and `parent(n)` | a [`State`], with its fields `arrival` and `parent` |
//! | OPEN, CLOSED | [`Nto::open`], [`Nto::closed`] |
//! | the `while` loop | [`Nto::search`] |
//! | PSUCC(n), and the `for` loop over it | [`Nto::expand`] |
//! | `los` | [`Space::all`], which finds the vertices in sight together |
//! | `ValidateTransition` | [`Validator::validate_transition`] |
//!
//! We differ in two ways. The path ends in a [state of its own](States::add_final), because a constraint can put the
//! last arrival later than the beginning of the goal's last safe interval. And a state whose `f` reaches the query's
//! cost limit is not put into OPEN, since the caller has no use for a path through it.
//!
//! A task with stops or turns needs more than one arrival for each state, and goes to the
//! [search over labels](super::labels).

use std::cmp::Reverse;
use std::hash::BuildHasherDefault;
use std::ops::Range;

use ordered_float::OrderedFloat;
use priority_queue::PriorityQueue;
use rustc_hash::{FxHashSet, FxHasher};

use super::labels::{Expansion, LabelSearch};
use super::states::{State, StateId, States, Transition, Validator, path_without_moves};
use super::{Capability, Counters, LowLevel, Outcome, Query};
use crate::control::Stopped;
use crate::heuristic::TableView;
use crate::model::{Feature, Path};
use crate::space::{Direction, Found, Space};

/// About the memory that one entry of OPEN or CLOSED takes, with its share of the hash table.
const BYTES_PER_ENTRY: usize = 48;

/// The order of OPEN, in which the greatest goes first: the least `f`, and among equals the greatest `g`.
#[derive(Debug, PartialEq, Eq, PartialOrd, Ord)]
struct OpenPriority {
    f: Reverse<OrderedFloat<f64>>,
    g: OrderedFloat<f64>,
}

/// nTO-AA-SIPP: exact, plain and slow.
#[derive(Debug, Default)]
pub struct Nto {
    states: States,
    /// OPEN.
    open: PriorityQueue<StateId, OpenPriority, BuildHasherDefault<FxHasher>>,
    /// CLOSED.
    closed: FxHashSet<StateId>,
    /// The vertices in sight of the state that is being expanded.
    found: Found,
    /// The states of one of those vertices.
    successors: Vec<StateId>,
    labels: LabelSearch,
}

impl OpenPriority {
    fn new(f: f64, g: f64) -> Self {
        Self { f: Reverse(f.into()), g: g.into() }
    }
}

impl LowLevel for Nto {
    fn plan(&mut self, query: &Query, counters: &mut Counters) -> Outcome {
        let mut validator = Validator::new(query, counters);
        Outcome::of(match query.task.is_plain() {
            true => self.search(query, validator),
            false => self.labels.search(query, Expansion::Naive, query.cost_limit, &mut validator),
        })
    }

    fn is_exact(&self, _: &Space) -> bool {
        true
    }

    fn supports(&self, _: Feature) -> bool {
        true
    }

    fn capabilities(&self) -> &[Capability] {
        Capability::ALL
    }
}

impl Nto {
    /// The main loop.
    fn search(&mut self, query: &Query, mut validator: Validator) -> Result<Option<Path>, Stopped> {
        let Some(earliest_end) = query.task.earliest_end(&query.hazards) else { return Ok(None) };
        if let Some(path) = path_without_moves(query, earliest_end) {
            return Ok(Some(path));
        }
        let Some(start) = self.states.begin(query) else { return Ok(None) };
        let finals = self.states.add_final(query, earliest_end);
        let mut heuristic = query.heuristic();
        self.open.clear();
        self.closed.clear();
        // The start is alone in OPEN, so its priority does not matter.
        self.open.push(start, OpenPriority::new(0.0, 0.0));
        while let Some((id, _)) = self.open.pop() {
            validator.counters.iterations += 1;
            self.closed.insert(id);
            if finals.contains(&id) {
                return Ok(Some(self.states.all[id as usize].path(&self.states.all, query.task)));
            }
            if let Some(entrance) = self.states.next_entrance(id, query) {
                let g = self.states.enter(entrance);
                self.open
                    .push(entrance, OpenPriority::new(g + heuristic.at(query.task.start)? / query.speed, g));
            }
            self.expand(id, &finals, query, &mut heuristic, &mut validator)?;
        }
        Ok(None)
    }

    /// Validates the transition from the state `id` to each state in sight that is not closed, and queues those whose
    /// `g` it lowers.
    #[inline]
    fn expand(
        &mut self,
        id: StateId,
        finals: &Range<StateId>,
        query: &Query,
        heuristic: &mut TableView,
        validator: &mut Validator,
    ) -> Result<(), Stopped> {
        let Self { states, open, closed, found, successors, .. } = self;
        let from = states.all[id as usize];
        query.space.all(from.at, Direction::Forward, f64::INFINITY, found);
        let bytes = states.bytes() + (open.len() + closed.len()) * BYTES_PER_ENTRY;
        query.check(bytes + size_of_val(&found.locations[..]))?;
        for (count, &to) in (0..).zip(&found.locations) {
            query.poll(count, || states.bytes() + open.len() * BYTES_PER_ENTRY)?;
            let duration = validator.duration(from.at, to);
            let first = states.first(to, query.task.start_time, query);
            successors.clear();
            successors.extend(std::iter::successors(first, |&id| states.next(id, query)));
            if to.vertex == query.goal() {
                successors.extend(finals.clone());
            }
            for &next in successors.iter().filter(|next| !closed.contains(next)) {
                let state = &mut states.all[next as usize];
                if let Some(Transition { departure, arrival }) =
                    validator.validate_transition(&from, to, duration, state.safe)
                    && arrival < state.arrival
                {
                    *state = State { arrival, parent: id, departure, ..*state };
                    let f = arrival + heuristic.at(to)? / query.speed;
                    if f < query.cost_limit {
                        open.push(next, OpenPriority::new(f, arrival));
                    }
                }
            }
        }
        Ok(())
    }
}
