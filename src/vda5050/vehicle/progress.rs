//! Reading a state: how far the vehicle surely is, and what has become of its order and its actions.
//!
//! The fleet manager frees the space behind the distance that it is told, so that distance must never be too great:
//!
//! - A node counts only if the state names the current order, gives both ids of that node, and no longer lists it as
//!   ahead. Right after a new order, the last node's `sequenceId` may still be one of the order before.
//! - A vehicle may count a node from as far as its deviation. So its position decides where it has one, and otherwise
//!   the deviation is taken off, until it stands at the end of its base.
//! - A position never counts beyond the node after the last that was counted, and counts at the route's first pass.

use super::{Absence, Context, News, Presence, Vehicle};
use crate::Point;
use crate::common::quote;
use crate::vda5050::messages::{ActionState, State, VehicleError};

/// A rejected order is tried again after this many times the interval of resends.
const RETRY_AFTER_RESENDS: f64 = 5.0;

/// After this many sends without a confirmation, a rejection that the vehicle has shown all along counts as a new one.
const SENDS_BEFORE_DOUBT: u32 = 5;

/// An action fails if the vehicle has stood at its node for this many seconds and does not list it.
const UNLISTED_ACTION_PATIENCE: f64 = 10.0;

/// The standard's types of error for a rejected order, and one that is common beside them.
const REJECTIONS: [&str; 4] = ["validationError", "orderError", "orderUpdateError", "noRouteError"];

impl Vehicle {
    /// Reads the latest state, and returns what the fleet manager does not know yet.
    pub fn read(&mut self, context: Context<'_>) -> News {
        if self.absence.is_none() && context.has_passed(context.options.silence, self.heard) {
            (self.absence, self.may_have_restarted) = (Some(Absence::Unheard("it has gone silent")), true);
        }
        self.is_settled = false;
        if let Some(state) = self.live_state() {
            if !self.may_rejoin(&state) {
                self.still_since = self.heard;
            }
            self.check_confirmation(&state, context);
            if let Ok(position) = self.position(&state, context) {
                self.follow_order(&state, position, context);
            }
            if !state.is_automatic() {
                self.give_up_order(context);
            }
            if self.record.sent.is_none() {
                self.find_without_order(&state, context);
            }
        }
        let mut news = std::mem::take(&mut self.news);
        news.failed = news.failed.or_else(|| self.impossible_stop());
        news.driven = Some(self.record.track.driven).filter(|&driven| driven > self.told.0);
        self.told.0 = self.record.track.driven;
        news.standing = self.new_standing(context);
        news
    }

    /// Notices that the last message has been confirmed or rejected, or that the vehicle has lost its order.
    fn check_confirmation(&mut self, state: &State, context: Context<'_>) {
        let Some(sent) = &mut self.record.sent else { return };
        if state.order_id != sent.order.order_id {
            if sent.confirmed_end.is_some() {
                return self.give_up_order(context);
            }
        } else if state.order_update_id == sent.order.order_update_id {
            (sent.is_confirmed, self.rejection) = (true, None);
            sent.confirmed_end = sent.order.base_end().map(|node| node.sequence_id);
        }
        if !sent.is_confirmed
            && let Some(error) = state.errors.iter().rfind(|error| self.rejects_last_message(error))
        {
            self.take_rejection(state, error, context);
        }
    }

    /// Errors linger until an order is accepted, so one counts only if it names the message or is new since then.
    fn rejects_last_message(&self, error: &VehicleError) -> bool {
        let Some(order) = self.record.sent.as_ref().map(|sent| &sent.order) else { return false };
        let names_order = error.reference("orderId").map(|id| id == order.order_id);
        let names_update = error.reference("orderUpdateId").map(|id| id == order.order_update_id.to_string());
        let is_rejection = REJECTIONS.contains(&error.error_type.as_str())
            && error.reference("topic").is_none_or(|topic| !topic.ends_with("instantActions"));
        match (names_order, names_update) {
            (Some(false), _) | (_, Some(false)) => false,
            (Some(true), Some(true)) => true,
            (Some(true), None) => is_rejection,
            (None, _) => {
                // After a restart, nothing is known of the errors before the message until it has been sent again.
                let (_, sends) = self.ordered;
                is_rejection
                    && (sends > SENDS_BEFORE_DOUBT || sends > 0 && !self.earlier_errors.contains(error))
            }
        }
    }

    /// If the actions of a stop may be the cause, their order ends, and the vehicle goes on without them.
    fn take_rejection(&mut self, state: &State, error: &VehicleError, context: Context<'_>) {
        let is_busy = self.record.last_order.as_ref() != Some(&state.order_id) && state.has_order();
        let is_passing = is_busy
            || state.is_charging()
            || state.is_obstructed()
            || state.breakdown().is_some()
            || !state.is_automatic();
        let may_be_actions = error.reference("actionId").is_some()
            || matches!(error.error_type.as_str(), "orderError" | "validationError") && !is_passing;
        let mut base = self.record.track.points.iter_mut().take_while(|point| point.node.is_some());
        let stop =
            base.find_map(|point| point.stop.take_if(|stop| may_be_actions && !stop.actions.is_empty()));
        self.give_up_order(context);
        if let Some(stop) = stop {
            let reason = format!("{} has rejected stop {}: {}", self.name, stop.index, error.words());
            self.news.failed = Some((stop.order, reason));
        } else {
            self.rejection = Some(error.words());
            self.trusted_from = context.now + RETRY_AFTER_RESENDS * context.options.resend;
        }
    }

    fn follow_order(&mut self, state: &State, position: Option<Point>, context: Context<'_>) {
        let Some(sent) = &self.record.sent else { return };
        let Some(end) = self.record.track.released().checked_sub(1) else { return };
        let is_ours = state.order_id == sent.order.order_id;
        let counted = self.counted_node(state).filter(|_| is_ours);
        let sequence = counted.and_then(|k| self.record.track.points[k].sequence());
        let is_current =
            state.order_update_id.saturating_add(u32::from(!sent.is_confirmed)) >= sent.order.order_update_id;
        if is_ours && is_current && !state.is_active() && sequence < sent.confirmed_end {
            // Someone at the vehicle has erased the order.
            return self.give_up_order(context);
        }
        let is_at_end = counted == Some(end);
        let has_arrived = is_at_end && !state.driving && state.paused != Some(true) && !state.is_obstructed();
        let (is_confirmed, is_final) = (sent.is_confirmed, sent.is_final);

        let track = &mut self.record.track;
        let distance_of = |k: usize| track.points[k.min(end)].distance;
        let floor = counted.map_or(0.0, |k| distance_of(k) - self.deviation).max(track.driven);
        let ceiling = counted.map_or(0.0, |k| distance_of(k + 1)).max(floor);
        let driven = match position {
            None => Some(if has_arrived { distance_of(end) } else { floor }),
            Some(at) if has_arrived => {
                (at.distance(track.points[end].point()) <= self.reach).then(|| distance_of(end))
            }
            Some(at) => track.locate(at, [floor, ceiling], self.reach).or_else(|| {
                track
                    .locate(at, [track.driven, distance_of(end).max(track.driven)], self.reach)
                    .map(|_| track.driven)
            }),
        };
        self.stray = position.filter(|_| driven.is_none());
        track.advance(driven.unwrap_or(0.0), counted.unwrap_or(0));

        if is_at_end && is_confirmed {
            self.follow_stop(state, has_arrived, context);
            let track = &self.record.track;
            let next = track.points.get(track.released());
            let is_over = is_final || next.is_some_and(|next| next.repeats);
            let is_served = track.points.iter().all(|point| point.node.is_none() || point.stop.is_none());
            if has_arrived && is_over && is_served {
                self.give_up_order(context);
            }
        }
    }

    /// The index of the last point of the track that a state of the current order has counted.
    fn counted_node(&self, state: &State) -> Option<usize> {
        let first_ahead = state.node_states.iter().map(|node| node.sequence_id).min();
        self.record.track.points.iter().rposition(|point| {
            point.node.as_ref().is_some_and(|(sequence, id)| {
                let is_named = *sequence == state.last_node_sequence_id && *id == state.last_node_id;
                // A vehicle takes an order only at its first node.
                (is_named || *sequence == 0) && first_ahead.is_none_or(|ahead| ahead > *sequence)
            })
        })
    }

    /// Follows the actions and the wait of the stop at the end of the base, whose node the vehicle has counted.
    fn follow_stop(&mut self, state: &State, has_arrived: bool, context: Context<'_>) {
        let track = &mut self.record.track;
        let end = track.released() - 1;
        let Some(stop) = &mut track.points[end].stop else { return };
        stop.actions.retain(|action| !state.action(&action.action_id).is_some_and(ActionState::is_finished));
        if has_arrived {
            stop.arrival.get_or_insert(context.now);
        }
        let is_overdue = stop.arrival.is_some_and(|arrival| self.heard - arrival > UNLISTED_ACTION_PATIENCE);
        let failure = stop.actions.iter().find_map(|action| {
            let fault = match state.action(&action.action_id) {
                Some(status) if status.has_failed() => {
                    format!("has failed{}", state.words_on(&action.action_id))
                }
                None if is_overdue => "is missing from its state".to_owned(),
                _ => return None,
            };
            Some(format!(
                "the action {} of {} at stop {} {fault}",
                quote(&action.action_type),
                self.name,
                stop.index
            ))
        });
        let has_waited = stop.arrival.is_some_and(|arrival| context.has_passed(stop.wait, arrival));
        if let Some(reason) = failure {
            self.news.failed = track.points[end].stop.take().map(|stop| (stop.order, reason));
            self.give_up_order(context);
        } else if has_arrived && has_waited && stop.actions.is_empty() {
            self.news.served = track.points[end].stop.take().map(|stop| (stop.order, stop.index));
            // A vehicle that is too far from the node is reported as a stray in the same breath, and so keeps its
            // space.
            track.advance(track.points[end].distance, end);
        }
    }

    /// Finds a vehicle on its route when it has no order of ours.
    fn find_without_order(&mut self, state: &State, context: Context<'_>) {
        let Ok(position) = self.place(state, context) else { return };
        let is_free =
            state.is_automatic() && !state.has_order() && !state.driving && self.trusts_state(context);
        let track = &mut self.record.track;
        let is_on_route = if self.record.presence != Presence::Present {
            false
        } else if is_free {
            self.is_settled = track.settle(position, self.reach);
            self.is_settled
        } else {
            let end = track.points[..track.leg()].last().map_or(0.0, |point| point.distance);
            track.locate(position, [track.driven, end], self.reach).is_some()
        };
        if self.stray.is_none_or(|before| before.distance(position) > self.reach) {
            self.still_since = self.heard;
        }
        self.stray = (!is_on_route && self.record.presence != Presence::Removed).then_some(position);
        if self.is_settled && self.record.track.is_spent() {
            self.rejection = None;
        }
    }

    pub(super) fn trusts_state(&self, context: Context<'_>) -> bool {
        let is_clock_set_back =
            self.trusted_from - context.now > 2.0 * RETRY_AFTER_RESENDS * context.options.resend;
        self.heard >= self.trusted_from || is_clock_set_back
    }

    /// Takes a stop off the track whose actions the factsheet rules out, and returns its order with the reason.
    fn impossible_stop(&mut self) -> Option<(String, String)> {
        self.record.track.points.iter_mut().filter(|point| point.node.is_none()).find_map(|point| {
            let objection = self.factsheet.objection_to(&point.stop.as_ref()?.actions)?;
            let stop = point.stop.take()?;
            Some((
                stop.order,
                format!("{} cannot serve stop {}: its factsheet {objection}", self.name, stop.index),
            ))
        })
    }
}
