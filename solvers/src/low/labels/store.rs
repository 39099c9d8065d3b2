//! The labels of one search, and the test of whether one arrival dominates another.

use crate::geometry::tolerance::tied_with;
use crate::geometry::{Heading, Interval};
use crate::low::states::{NONE, StateId};
use crate::model::{Path, Vertex};
use crate::space::{Field, Location};
use crate::task::Task;

/// The index of a label in [`Labels::all`]. [`NONE`] stands for no label.
pub(super) type LabelId = u32;

/// Only this many legs get a [ceiling](Labels::ceiling), since each takes 4 bytes for each vertex.
const MOST_CEILINGS: usize = 16;

/// One way of being in a state of SIPP.
#[derive(Clone, Copy, Debug)]
pub(super) struct Label {
    pub at: Location,
    pub state: StateId,
    /// The end of the state's safe interval.
    pub safe_until: f64,
    /// How many stops have been served, which is also the number of the leg that the agent is on.
    pub served: usize,
    /// `g`: the time from which the agent is free to turn and go on.
    pub ready: f64,
    pub heading: Heading,
    /// The label before this one on its path, or [`NONE`].
    pub parent: LabelId,
    /// When the move from the parent begins. If the agent has served a stop instead, this is `ready`.
    pub departure: f64,
}

#[derive(Debug, Default)]
pub(super) struct Labels {
    pub all: Vec<Label>,
    /// For each state, its newest label. States beyond the end have none.
    newest: Vec<LabelId>,
    /// For each label, the one that was made before it in its state.
    older: Vec<LabelId>,
    ceilings: Vec<Field>,
    /// The number of vertices of each ceiling.
    vertex_count: usize,
    /// The entries of the ceilings that have been set, by leg and vertex.
    lowered: Vec<(usize, Vertex)>,
}

impl Label {
    /// Whether the agent is at its next stop and may stay there for ever, so that it dominates every arrival there that
    /// is later by a half turn. That is not so at the goal, where a late arrival can be of use as the last one.
    #[inline]
    pub(super) fn can_await_all_others_at_stop(&self, task: &Task) -> bool {
        self.safe_until == f64::INFINITY
            && self.at.vertex == task.target(self.served).vertex
            && self.at.vertex != task.goal.vertex
    }

    /// The time from which this label dominates an arrival that has this heading and has `served` no more stops. Its agent
    /// can then face that way, or any way that may be wanted, and is as free to go on.
    #[inline]
    fn dominates_from(&self, heading: Heading, served: usize, task: &Task) -> f64 {
        let must_turn_blindly = heading == Heading::ANY && self.heading != Heading::ANY;
        let turn =
            if must_turn_blindly { task.half_turn_time() } else { task.turn_time(self.heading, heading) };
        if self.served > served {
            (self.ready + turn).max(task.held_until(self.served))
        } else {
            self.ready + turn
        }
    }
}

impl Labels {
    /// Forgets the last search.
    pub(super) fn begin(&mut self, task: &Task, vertex_count: usize) {
        self.all.clear();
        self.newest.clear();
        self.older.clear();
        self.lowered.drain(..).for_each(|(leg, vertex)| self.ceilings[leg].reset(vertex));
        if self.vertex_count < vertex_count {
            self.vertex_count = vertex_count;
            self.ceilings.clear();
        }
        // One more field stays blank, and serves all later legs.
        while self.ceilings.len() <= task.stops.len().min(MOST_CEILINGS) {
            self.ceilings.push(Field::new(self.vertex_count, f32::INFINITY));
        }
    }

    pub(super) fn bytes(&self) -> usize {
        size_of_val(&self.all[..])
            + size_of_val(&self.newest[..])
            + size_of_val(&self.older[..])
            + size_of_val(&self.lowered[..])
    }

    pub(super) fn add(&mut self, label: Label, task: &Task) -> LabelId {
        let id = self.all.len() as LabelId;
        if self.newest.len() <= label.state as usize {
            self.newest.resize(label.state as usize + 1, NONE);
        }
        self.older.push(std::mem::replace(&mut self.newest[label.state as usize], id));
        self.all.push(label);
        // A late arrival at the goal can be of use, as the last arrival.
        let may_be_goal =
            label.at.vertex == task.goal.vertex || (task.ends_anywhere && label.served == task.stops.len());
        if label.safe_until == f64::INFINITY && !may_be_goal && label.served < MOST_CEILINGS {
            let ceiling = &mut self.ceilings[label.served];
            let distance = ((label.ready + task.half_turn_time()) * task.speed) as f32;
            ceiling.set(label.at.vertex, distance.min(ceiling.get(label.at.vertex)));
            self.lowered.push((label.served, label.at.vertex));
        }
        id
    }

    /// For each vertex, a time from which every arrival on this leg is dominated, times the speed. It is what the
    /// vector filter of an offer reads.
    pub(super) fn ceiling(&self, leg: usize) -> &Field {
        &self.ceilings[leg.min(MOST_CEILINGS)]
    }

    /// The labels of a state, the newest first.
    #[inline]
    fn of(&self, state: StateId) -> impl Iterator<Item = LabelId> {
        let exists = |id: &LabelId| *id != NONE;
        let newest = self.newest.get(state as usize).copied().filter(exists);
        std::iter::successors(newest, move |&id| Some(self.older[id as usize]).filter(exists))
    }

    /// The part of `window` in which an arrival in a state is not dominated, given its heading and how many stops it
    /// has `served`.
    #[inline]
    pub(super) fn undominated(
        &self,
        state: StateId,
        served: usize,
        heading: Heading,
        mut window: Interval,
        task: &Task,
    ) -> Option<Interval> {
        for label in self.of(state).map(|id| &self.all[id as usize]) {
            if label.served >= served && label.ready < window.end {
                let dominates_from = label.dominates_from(heading, served, task);
                if dominates_from <= tied_with(window.begin) {
                    return None;
                }
                window.end = window.end.min(dominates_from);
            }
        }
        (window.begin <= window.end).then_some(window)
    }

    /// Whether a label is dominated by one that was made after it.
    pub(super) fn is_superseded(&self, id: LabelId, task: &Task) -> bool {
        let label = &self.all[id as usize];
        let mut newer =
            self.of(label.state).take_while(|&other| other != id).map(|other| &self.all[other as usize]);
        newer.any(|other| {
            other.served >= label.served
                && other.dominates_from(label.heading, label.served, task) <= label.ready
        })
    }

    /// The path that ends with a label at the goal.
    pub(super) fn path(&self, last: LabelId, task: &Task) -> Path {
        let chain: Vec<&Label> =
            std::iter::successors(self.all.get(last as usize), |label| self.all.get(label.parent as usize))
                .collect();
        let mut path = task.unmoved_path(chain[chain.len() - 1].ready);
        for pair in chain.windows(2).rev().filter(|pair| pair[0].at.vertex != pair[1].at.vertex) {
            path.drive(pair[0].departure, pair[0].at.point, pair[0].ready);
        }
        let turned = chain[0].ready + task.turn_time(chain[0].heading, task.goal_heading);
        path.wait_until(turned.max(task.held_until(task.stops.len())));
        path
    }
}
