//! How the nodes of iTO-AA-SIPP learn of their potential parents.
//!
//! In an *offer*, a state that has been closed tells the nodes in its sight when it could arrive there if nothing were
//! in its way (Algorithm 4, lines 15 to 22). Usually the best offer can be driven as promised, and nothing more is
//! needed. If it cannot, the node makes a *pull*: it looks up the closed states in its sight, which are the paper's
//! PARENTS(n), and validates all that could still lower its `g` (in place of Algorithm 3).
//!
//! Both come in two forms. A vertex among many walls has a short list of its moves. Any other vertex picks from the
//! cells in sight with a vector [`Filter`], which works in distances, so times are multiplied by the speed for it.

use std::ops::Range;

use super::node::NodeId;
use super::table::ListedMove;
use super::tuning::PULL_BAND_WIDTHS;
use super::{Ito, Search};
use crate::control::Stopped;
use crate::geometry::tolerance::TIE;
use crate::low::states::StateId;
use crate::space::{Direction, Filter};

/// A closed state that a pull has found. The one with the earliest arrival compares as the least.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub(super) struct PotentialParent {
    /// The optimistic arrival from the state.
    arrival: f64,
    /// The duration of the move.
    duration: f64,
    state: StateId,
}

impl Search<'_, '_> {
    /// Makes the state `closed`, which the node `id` has just closed, a potential parent of the nodes in its sight.
    pub(super) fn offer(&mut self, closed: StateId, id: NodeId) -> Result<(), Stopped> {
        match self.few_moves(id)? {
            Some(moves) => self.offer_along(closed, moves),
            None => {
                self.memory.nodes.offering.push(closed);
                self.offer_in_band(closed, 0.0);
            }
        }
        Ok(())
    }

    /// Widens the band, and lets every closed state make its offers in the new part.
    pub(super) fn widen_band(&mut self) -> Result<(), Stopped> {
        let query = self.query;
        let old_end = self.band.widen(query, self.start_f, self.memory.nodes.closed.len(), self.goal.arrival);
        // Offers read the heuristic without extending its table, so the table must be complete within the band.
        self.heuristic.extend_to_length((self.band.end - query.task.start_time) * query.speed)?;
        for place in 0..self.memory.nodes.offering.len() {
            self.poll()?;
            self.offer_in_band(self.memory.nodes.offering[place], old_end);
        }
        Ok(())
    }

    /// Offers a closed state along all of its listed moves, whatever the band.
    fn offer_along(&mut self, parent: StateId, moves: Range<usize>) {
        let Ito { nodes, open, .. } = &mut *self.memory;
        let from = nodes.closed[parent as usize];
        for place in moves {
            let ListedMove { other_end: id, duration } = nodes.moves[place];
            let node = &mut nodes.all[id as usize];
            if let Some(arrival) = from.optimistic_arrival(duration, node.not_before)
                && arrival < node.arrival_to_beat()
            {
                node.receive_offer(parent, arrival);
                nodes.queue(id, self.query.speed, open);
            }
        }
    }

    /// Offers a closed state to those vertices in sight where the resulting `f` is from `least_f` up to the band's end.
    fn offer_in_band(&mut self, parent: StateId, least_f: f64) {
        let query = self.query;
        let Ito { nodes, found, open, .. } = &mut *self.memory;
        let from = nodes.closed[parent as usize];
        let f_limit = self.band.end.min(self.goal.arrival);
        if f_limit <= from.arrival {
            return;
        }
        // A vertex passes if its `f` is within the limit, and the move gets there before its arrival to beat.
        let filter = Filter {
            focus: self.goal.at.point,
            length: (f_limit - from.arrival) * query.speed,
            heuristic: self.heuristic.field(),
            ceiling: &nodes.arrivals_to_beat,
            offset: -from.arrival * query.speed,
        };
        query.space.select(from.at, Direction::Forward, &filter, found);
        for &to in &found.locations {
            let duration = self.validator.duration(from.at, to);
            let h = self.heuristic.known(to) / query.speed;
            if (least_f..f_limit).contains(&(from.arrival + duration + h)) {
                let id = nodes.get_or_add(to, h);
                let node = &mut nodes.all[id as usize];
                // An offer that was held back may come after a pull has already tried its state.
                if let Some(arrival) = from.optimistic_arrival(duration, node.not_before)
                    && parent >= node.first_untried
                {
                    node.receive_offer(parent, arrival);
                    nodes.queue(id, query.speed, open);
                }
            }
        }
    }

    /// Validates the transitions to a node from all untried closed states in sight that could lower its `g`.
    pub(super) fn pull(&mut self, id: NodeId) -> Result<(), Stopped> {
        let latest = self.collect_potential_parents(id)?;
        // The best goes first, since its arrival is likely to rule out most of the others.
        let parents = &mut self.memory.parents;
        if let Some(best) = (0..parents.len()).min_by(|&a, &b| parents[a].partial_cmp(&parents[b]).unwrap()) {
            parents.swap(0, best);
        }
        for k in 0..parents.len() {
            let PotentialParent { arrival, duration, state } = self.memory.parents[k];
            if arrival < self.memory.nodes.all[id as usize].g - TIE {
                self.poll()?;
                self.validate(state, id, duration, latest);
            }
        }
        Ok(())
    }

    /// Begins a pull, and fills [`Ito::parents`] with the states that it has to try. Returns the latest arrival that
    /// the pull looks for.
    #[inline(always)]
    fn collect_potential_parents(&mut self, id: NodeId) -> Result<f64, Stopped> {
        let few_moves = self.few_moves(id)?;
        let query = self.query;
        let Ito { nodes, found, parents, .. } = &mut *self.memory;
        let node = &mut nodes.all[id as usize];
        // Among many moves, arrivals far beyond the band are probably never needed, and are left to a later pull.
        let up_to = match few_moves {
            Some(_) => f64::INFINITY,
            None => self.start_f + (self.band.end - self.start_f) * PULL_BAND_WIDTHS - node.h,
        };
        let first_untried = node.begin_pull(nodes.closed.len() as StateId, up_to);
        let node = *node;
        let latest = node.g.min(self.goal.arrival - node.h).min(node.tried_up_to);
        parents.clear();
        let mut collect_at = |source: NodeId, duration: f64| {
            for (state, closed) in nodes.closed_at(source).take_while(|&(state, _)| state >= first_untried) {
                // If this state's safe interval ends too soon, so do those of the states before it.
                let Some(arrival) = closed.optimistic_arrival(duration, node.not_before) else { break };
                if arrival < latest - TIE && state != node.last_validated {
                    parents.push(PotentialParent { arrival, duration, state });
                }
            }
        };
        if let Some(moves) = few_moves {
            nodes.moves[moves].iter().for_each(|listed| collect_at(listed.other_end, listed.duration));
        } else {
            // A vertex passes if a move from its first closed state could arrive by `latest`. All such vertices lie in
            // an ellipse around the start and this node.
            let filter = Filter {
                focus: query.task.start.point,
                length: (latest - query.task.start_time) * query.speed,
                heuristic: None,
                ceiling: &nodes.negated_first_arrivals,
                offset: latest * query.speed,
            };
            query.space.select(node.at, Direction::Backward, &filter, found);
            for &source in &found.locations {
                if let Some(other) = nodes.get(source.vertex) {
                    collect_at(other, self.validator.duration(source, node.at));
                }
            }
        }
        Ok(latest)
    }

    /// Where a node's moves lie in the table's list, if they are few and worth listing.
    #[inline]
    fn few_moves(&mut self, id: NodeId) -> Result<Option<Range<usize>>, Stopped> {
        let Ito { nodes, found, .. } = &mut *self.memory;
        // Listing a vertex's moves pays only if it has many states, and that takes moving discs.
        if self.query.hazards.has_traffic() {
            nodes.few_moves(id, self.query, &mut self.heuristic, found)
        } else {
            Ok(None)
        }
    }
}
