//! The moves of the search over labels: offering a closed label to the states in sight, and validating the offers.

use super::store::{Label, LabelId};
use super::{Entry, Expansion, LabelSearch, Search};
use crate::control::Stopped;
use crate::geometry::{Heading, Interval};
use crate::low::states::{State, StateId, Transition};
use crate::space::{Direction, Filter, Location};

/// The offer of a closed label to a vertex: its move there, as it would be if nothing were in its way.
struct Offer {
    from: LabelId,
    to: Location,
    /// The way in which the agent faces after the move.
    heading: Heading,
    duration: f64,
    /// The departures for which the agent has turned, and is still safe where it stands.
    departures: Interval,
    /// The heuristic after the move.
    h: f64,
}

impl Search<'_, '_, '_> {
    /// Whether offers are held back until the band reaches them. That pays only where a vertex has very many moves.
    pub(super) fn uses_band(&self) -> bool {
        self.expansion == Expansion::Inverted && self.query.space.is_any_angle()
    }

    /// Widens the band, and lets every closed label make its offers in the new part.
    pub(super) fn widen_band(&mut self, start_f: f64) -> Result<(), Stopped> {
        let old_end = self.band.widen(self.query, start_f, self.memory.closed.len(), self.cost_limit);
        // The filter reads the distance tables without extending them, so they must be complete within the band.
        for leg in &mut self.legs {
            let latest_end = leg.deadline.min(self.band.end - leg.time_after);
            leg.table.extend_to_length((latest_end - leg.earliest_begin) * self.query.speed)?;
        }
        for place in 0..self.memory.closed.len() {
            self.poll()?;
            self.offer_in_band(self.memory.closed[place], old_end)?;
        }
        Ok(())
    }

    /// Offers a closed label along those moves whose `f` is from `least_f` up to the band's end.
    pub(super) fn offer_in_band(&mut self, id: LabelId, least_f: f64) -> Result<(), Stopped> {
        self.find_moves(id);
        for place in 0..self.memory.found.locations.len() {
            self.poll()?;
            let to = self.memory.found.locations[place];
            let Some(offer) = self.move_to(id, to)? else { continue };
            let arrival = offer.departures.begin + offer.duration;
            if (least_f..self.band.end).contains(&(arrival + offer.h)) {
                let first = self.memory.states.first(to, arrival, self.query);
                self.offer_to_states(&offer, first)?;
                if to.vertex == self.query.goal() || self.query.task.ends_anywhere {
                    self.offer_to_finals(&offer)?;
                }
            }
        }
        Ok(())
    }

    /// Makes an offer to the states at its far end in which the path can end.
    fn offer_to_finals(&mut self, offer: &Offer) -> Result<(), Stopped> {
        for state in self.finals.clone() {
            if self.memory.states.all[state as usize].at.vertex == offer.to.vertex {
                self.offer_to_states(offer, Some(state))?;
            }
        }
        Ok(())
    }

    /// Finds the far ends of a label's moves. It may leave out those that are dominated, or beyond the band.
    fn find_moves(&mut self, id: LabelId) {
        let (space, task) = (self.query.space, self.query.task);
        let uses_band = self.uses_band();
        let LabelSearch { labels, found, .. } = &mut *self.memory;
        let label = labels.all[id as usize];
        if !uses_band {
            return space.all(label.at, Direction::Forward, f64::INFINITY, found);
        }
        // No move lowers the bound on the turning by more than the turn that it needs.
        let leg = &self.legs[label.served];
        let driving_time =
            self.band.end - label.ready - leg.time_after - leg.turning(task, label.at.point, label.heading);
        let length = driving_time.min(leg.deadline - label.ready) * task.speed;
        // Without a target the ellipse is a circle around the label, and the way back to its centre counts too.
        let (focus, length) = leg.target.map_or((label.at.point, 2.0 * length), |target| (target, length));
        let filter = Filter {
            focus,
            length,
            heuristic: leg.table.field(),
            ceiling: labels.ceiling(label.served),
            offset: -label.ready * task.speed,
        };
        space.select(label.at, Direction::Forward, &filter, found);
    }

    /// The move from a label to a vertex, unless the label's safe interval is too short for the turn, or the move
    /// would miss the leg's deadline.
    #[inline]
    fn move_to(&mut self, from: LabelId, to: Location) -> Result<Option<Offer>, Stopped> {
        let (label, task) = (&self.memory.labels.all[from as usize], self.query.task);
        let heading = Heading::between(label.at.point, to.point).or(label.heading);
        let turned = label.ready + task.turn_time(label.heading, heading);
        // An agent that is held may go over to a twin, and turn there meanwhile.
        let held_until = if to.point == label.at.point { 0.0 } else { task.held_until(label.served) };
        let departures = Interval::new(turned.max(held_until), label.safe_until);
        if departures.begin > departures.end {
            return Ok(None);
        }
        let duration = self.validator.duration(label.at, to);
        let is_table_complete = self.uses_band();
        let leg = &mut self.legs[label.served];
        let distance = if is_table_complete { leg.table.known(to) } else { leg.table.at(to)? };
        if departures.begin + duration + distance / task.speed > leg.deadline {
            return Ok(None);
        }
        let h = distance / task.speed + leg.time_after + leg.turning(task, to.point, heading);
        Ok(Some(Offer { from, to, heading, duration, departures, h }))
    }

    /// Goes through the states at a move's end in order of time, from `next` on. It validates the transition to each
    /// that the move might improve, or else queues the first such transition, which will queue the next in its turn.
    #[inline]
    fn offer_to_states(&mut self, offer: &Offer, mut next: Option<StateId>) -> Result<(), Stopped> {
        // Without moving discs, a transition is validated as quickly as it is queued.
        let validates_at_once = self.expansion == Expansion::Naive || !self.query.hazards.has_traffic();
        let last_arrival = (offer.departures.end + offer.duration).min(self.cost_limit - offer.h);
        while let Some(state) = next {
            if let Some(window) = self.useful_arrivals(offer, state) {
                if !validates_at_once {
                    self.memory
                        .open
                        .push(window.begin + offer.h, Entry::Offer { from: offer.from, to: state }.pack());
                    break;
                }
                self.validate(offer, state, window)?;
            }
            let can_be_later = self.memory.states.all[state as usize].safe.end < last_arrival;
            next = if can_be_later { self.memory.states.next(state, self.query) } else { None };
        }
        Ok(())
    }

    /// Validates an offer that has the least `f`, and passes it on to the later states of its vertex.
    pub(super) fn take_offer(&mut self, from: LabelId, to: StateId) -> Result<(), Stopped> {
        let Some(offer) = self.move_to(from, self.memory.states.all[to as usize].at)? else { return Ok(()) };
        if let Some(window) = self.useful_arrivals(&offer, to) {
            self.validate(&offer, to, window)?;
        }
        let next = self.memory.states.next(to, self.query);
        self.offer_to_states(&offer, next)
    }

    /// The times at which a move could arrive in a state without being dominated or too dear.
    #[inline]
    fn useful_arrivals(&self, offer: &Offer, state: StateId) -> Option<Interval> {
        let safe = self.memory.states.all[state as usize].safe;
        let begin = safe.begin.max(offer.departures.begin + offer.duration);
        let end = safe.end.min(offer.departures.end + offer.duration).min(self.cost_limit - offer.h);
        let served = self.memory.labels.all[offer.from as usize].served;
        self.memory.labels.undominated(
            state,
            served,
            offer.heading,
            Interval::new(begin, end),
            self.query.task,
        )
    }

    /// Makes a label for the earliest safe arrival of a move in a state, if there is one by the end of `window`.
    fn validate(&mut self, offer: &Offer, state: StateId, window: Interval) -> Result<(), Stopped> {
        let parent = self.memory.labels.all[offer.from as usize];
        let safe = self.memory.states.all[state as usize].safe;
        let turned =
            State { arrival: offer.departures.begin, ..State::unreached(parent.at, offer.departures) };
        let window = Interval::new(safe.begin, window.end);
        let Some(Transition { departure, arrival }) =
            self.validator.validate_transition(&turned, offer.to, offer.duration, window)
        else {
            return Ok(());
        };
        let Offer { to, heading, from, .. } = *offer;
        self.add(Label {
            at: to,
            state,
            safe_until: safe.end,
            ready: arrival,
            heading,
            parent: from,
            departure,
            ..parent
        })
    }
}
