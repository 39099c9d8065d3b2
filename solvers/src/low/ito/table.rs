//! The nodes and the closed states of one search of iTO-AA-SIPP, with the lists that the nodes point into.

use std::ops::Range;

use super::node::{MoveList, Node, NodeId};
use crate::control::Stopped;
use crate::geometry::Interval;
use crate::geometry::tolerance::{PLAN, TIE, rounding};
use crate::heuristic::TableView;
use crate::low::Query;
use crate::low::states::{NONE, State, StateId};
use crate::model::Vertex;
use crate::queue::Queue;
use crate::space::{Field, Found, Location};

/// All that a search has learnt about the vertices that it has touched.
#[derive(Debug, Default)]
pub(super) struct NodeTable {
    /// The nodes, by [`NodeId`].
    pub all: Vec<Node>,
    /// CLOSED, in the order of closing. In iTO-AA-SIPP a [`StateId`] is an index into this list.
    pub closed: Vec<State>,
    /// The closed states that make their offers band by band, because their moves are not listed.
    pub offering: Vec<StateId>,
    /// For each closed state, the closed state before it at the same vertex, or [`NONE`].
    earlier: Vec<StateId>,
    /// The safe intervals of all nodes, in batches.
    intervals: Vec<Interval>,
    /// The moves of all nodes that have only a few.
    pub moves: Vec<ListedMove>,
    /// For each vertex, one more than the id of its node, or 0 if it has none.
    slots: Vec<u32>,
    /// For each vertex, [`Node::arrival_to_beat`] times the speed, or minus infinity if no offer can matter. The vector
    /// filter of an offer reads this copy.
    pub arrivals_to_beat: Field,
    /// For each vertex, minus the arrival of its first closed state times the speed, or minus infinity if none is
    /// closed. The vector filter of a pull reads this, and needs the sign because it compares with an upper limit.
    pub negated_first_arrivals: Field,
}

/// A move between a node and one of the few in its sight. It is on a grid, so it can be driven in either direction.
#[derive(Clone, Copy, Debug)]
pub(super) struct ListedMove {
    pub other_end: NodeId,
    pub duration: f64,
}

impl NodeTable {
    /// Forgets the last search. Returns the start's node, unless the start is unsafe when the path begins. The caller
    /// sets that node's `h`.
    pub(super) fn begin(&mut self, query: &Query) -> Option<NodeId> {
        for vertex in self.all.drain(..).map(|node| node.at.vertex) {
            self.slots[vertex as usize] = 0;
            self.arrivals_to_beat.reset(vertex);
            self.negated_first_arrivals.reset(vertex);
        }
        let count = query.space.vertex_count();
        if self.slots.len() < count {
            self.slots = vec![0; count];
            self.arrivals_to_beat = Field::new(count, f32::INFINITY);
            self.negated_first_arrivals = Field::new(count, f32::NEG_INFINITY);
        }
        self.closed.clear();
        self.offering.clear();
        self.earlier.clear();
        self.intervals.clear();
        self.moves.clear();

        let start = self.get_or_add(query.task.start, 0.0);
        let safe = self.interval_from(start, query.task.first_moment(), query)?;
        self.all[start as usize].g = query.task.ready_in(safe)?;
        Some(start)
    }

    /// The bytes that this search has filled.
    pub(super) fn bytes(&self) -> usize {
        size_of_val(&self.all[..])
            + size_of_val(&self.closed[..])
            + size_of_val(&self.intervals[..])
            + size_of_val(&self.moves[..])
    }

    /// Where a node's prime moves lie in [`moves`](Self::moves), if they are few. The first call for a node lists them,
    /// and adds nodes for their other ends.
    #[inline]
    pub(super) fn few_moves(
        &mut self,
        id: NodeId,
        query: &Query,
        heuristic: &mut TableView,
        found: &mut Found,
    ) -> Result<Option<Range<usize>>, Stopped> {
        if let Node { moves: MoveList::Unknown, at, .. } = self.all[id as usize] {
            let mut list = MoveList::Unlisted;
            if query.space.few_prime_moves(at, found)
                && let Ok(count) = found.locations.len().try_into()
            {
                list = MoveList::Few { first: self.moves.len() as u32, count };
                for &to in &found.locations {
                    let other_end = match self.get(to.vertex) {
                        Some(node) => node,
                        None => self.get_or_add(to, heuristic.at(to)? / query.speed),
                    };
                    self.moves
                        .push(ListedMove { other_end, duration: at.point.distance(to.point) / query.speed });
                }
            }
            self.all[id as usize].moves = list;
        }
        let MoveList::Few { first, count } = self.all[id as usize].moves else { return Ok(None) };
        Ok(Some(first as usize..first as usize + usize::from(count)))
    }

    /// A vertex's node, if it has one.
    #[inline]
    pub(super) fn get(&self, vertex: Vertex) -> Option<NodeId> {
        self.slots[vertex as usize].checked_sub(1)
    }

    /// A vertex's node. If it has none yet, one is added with the heuristic `h`.
    #[inline]
    pub(super) fn get_or_add(&mut self, at: Location, h: f64) -> NodeId {
        let slot = &mut self.slots[at.vertex as usize];
        if *slot == 0 {
            self.all.push(Node::new(at, h));
            *slot = self.all.len() as u32;
        }
        *slot - 1
    }

    /// Inserts a node into OPEN, or lowers its key there. Also brings its value in
    /// [`arrivals_to_beat`](Self::arrivals_to_beat) up to date.
    #[inline]
    pub(super) fn queue(&mut self, id: NodeId, speed: f64, open: &mut Queue) {
        let node = &mut self.all[id as usize];
        let f = node.f();
        let to_beat = node.arrival_to_beat();
        if f < node.key {
            node.key = f;
            open.push(f, id.into());
        }
        let as_distance =
            if to_beat <= node.not_before { f32::NEG_INFINITY } else { (to_beat * speed) as f32 };
        self.arrivals_to_beat.set(node.at.vertex, as_distance);
    }

    /// Notes that an entry with this key has been popped from OPEN. Says whether it was the node's live entry, and not
    /// a stale one.
    #[inline]
    pub(super) fn dequeue(&mut self, id: NodeId, key: f64) -> bool {
        let node = &mut self.all[id as usize];
        let is_live = node.key == key;
        if is_live {
            node.key = f64::INFINITY;
        }
        is_live
    }

    /// Says whether a node's `g_low` lies in a safe interval. If it does not, it is raised to the beginning of the next
    /// one, or to infinity if there is none.
    ///
    /// Offers and validations take no notice of the safe intervals at their destination, so this is where a node
    /// finds out which state it stands for. The intervals that end before `g_low` cannot be reached, and are dropped.
    #[inline]
    pub(super) fn check_g_low_is_safe(&mut self, id: NodeId, query: &Query) -> bool {
        let g_low = self.all[id as usize].g_low();
        let begin = self.interval_from(id, g_low, query).map_or(f64::INFINITY, |safe| safe.begin);
        let node = &mut self.all[id as usize];
        // A validated arrival may miss its interval by rounding.
        let earliest = begin - PLAN - rounding(begin);
        if g_low >= earliest {
            return true;
        }
        if node.g < earliest || begin == f64::INFINITY {
            // An unsafe `g` is of no use, and it may have caused later offers to be ignored.
            node.restart(begin);
        } else {
            node.postpone(begin);
        }
        false
    }

    /// Adds the state that a node stands for to CLOSED, and returns its id. The node then stands for the next state of
    /// its vertex.
    pub(super) fn close(&mut self, id: NodeId, query: &Query) -> StateId {
        let state = self.closed.len() as StateId;
        let node = &mut self.all[id as usize];
        let Node { at, g: arrival, parent, departure, .. } = *node;
        let safe = self.intervals[node.first_interval as usize];
        self.closed.push(State { at, safe, arrival, parent, departure });
        self.earlier.push(node.last_closed);
        if node.last_closed == NONE {
            self.negated_first_arrivals.set(at.vertex, (-arrival * query.speed) as f32);
        }
        node.last_closed = state;
        let next = (safe.end < f64::INFINITY).then(|| self.interval_from(id, safe.end.next_up(), query));
        let node = &mut self.all[id as usize];
        node.restart(next.flatten().map_or(f64::INFINITY, |safe| safe.begin));
        if query.task.enters() && at.vertex == query.start() {
            // The agent may also enter in the next state, as soon as that is safe.
            node.g = node.not_before;
            node.parent = NONE;
        }
        // The next state begins with a pull, so it needs no offers until then.
        self.arrivals_to_beat.set(at.vertex, f32::NEG_INFINITY);
        state
    }

    /// The closed states of a node's vertex, the latest first.
    #[inline]
    pub(super) fn closed_at(&self, id: NodeId) -> impl Iterator<Item = (StateId, &State)> {
        let mut next = self.all[id as usize].last_closed;
        std::iter::from_fn(move || {
            let id = next;
            let state = self.closed.get(id as usize)?;
            next = self.earlier[id as usize];
            Some((id, state))
        })
    }

    /// Drops a node's safe intervals that end before `time`, and returns the first that is left. Further batches of
    /// intervals are fetched from the hazards as they are needed.
    #[inline]
    fn interval_from(&mut self, id: NodeId, time: f64, query: &Query) -> Option<Interval> {
        let node = &mut self.all[id as usize];
        // A new batch begins a little early, so that it includes an interval that ends just at `time`.
        let mut from = (time - TIE - rounding(time)).max(0.0);
        loop {
            for &safe in &self.intervals[node.intervals()] {
                if safe.end >= time {
                    return Some(safe);
                }
                node.first_interval += 1;
                from = from.max(safe.end);
            }
            if !node.has_more_intervals {
                return None;
            }
            node.first_interval = self.intervals.len() as u32;
            node.has_more_intervals =
                query.hazards.append_safe_from(node.at.point, from, &mut self.intervals);
            node.intervals_end = self.intervals.len() as u32;
        }
    }
}
