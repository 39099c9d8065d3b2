//! Choosing what to send to a vehicle, and the instant actions that make it fit for an order.
//!
//! An instant action can get lost like any message. So each is sent for as long as the state shows that it is needed.

use strum::IntoStaticStr;

use super::{Absence, Context, NEVER, Obstacle, Presence, Vehicle};
use crate::vda5050::messages::{Action, ActionState, State, Version};

/// What has not helped is tried again after this many times the interval of resends.
const RETRY_AFTER_RESENDS: f64 = 5.0;

/// How often a vehicle is asked for its factsheet. Its first order waits for the answer, or until the last request.
const FACTSHEET_REQUESTS: u32 = 3;

/// A vehicle that is still charging after this many seconds gets its order all the same.
const CHARGER_PATIENCE: f64 = 15.0;

/// A vehicle keeps the state of each instant action until its next order. When it lists this many actions, it is asked
/// for states less often.
const MANY_ACTIONS: usize = 32;

/// An instant action whose effect shows in the state.
#[derive(Clone, Copy, Debug, PartialEq, IntoStaticStr)]
#[strum(serialize_all = "camelCase")]
enum Chore {
    StartPause,
    StopPause,
    CancelOrder,
    StopCharging,
}

/// A chore that has been sent, and is still needed.
#[derive(Debug)]
struct Pending {
    chore: Chore,
    id: String,
    first_sent: f64,
    last_sent: f64,
}

#[derive(Debug)]
pub(super) struct Instants {
    pending: Option<Pending>,
    /// When a state was last asked for.
    polled: f64,
    /// When the factsheet was last asked for, and how often.
    asked_for_factsheet: (f64, u32),
    /// When `startPause` was last sent.
    pause_sent: f64,
    /// What the last pause or its end has led to, for a vehicle whose states leave out `paused`.
    seems_paused: Option<bool>,
}

impl Default for Instants {
    fn default() -> Self {
        Self {
            pending: None,
            polled: NEVER,
            asked_for_factsheet: (NEVER, 0),
            pause_sent: NEVER,
            seems_paused: None,
        }
    }
}

impl Instants {
    pub fn has_chore(&self) -> bool {
        self.pending.is_some()
    }

    /// Lets the next request for a state go out at once.
    pub fn ask_soon(&mut self) {
        self.polled = NEVER;
    }
}

impl Vehicle {
    /// The messages that are due, each as the last level of its topic and its payload.
    pub fn speak(
        &mut self,
        is_paused: bool,
        obstacles: &[Obstacle],
        context: Context<'_>,
    ) -> Vec<(&'static str, String)> {
        let speaks_ours =
            self.version.as_deref().is_none_or(|version| Version::for_vehicle(version).is_some());
        if !speaks_ours || self.state.as_ref().is_some_and(|state| !state.is_automatic()) {
            return Vec::new();
        }
        let (mut order, mut actions) = (None, Vec::new());
        if let Some(state) = self.live_state() {
            actions.extend(self.ask_for_factsheet(context));
            let mut chore = self.chore(&state, is_paused, context);
            let knows_limits =
                self.has_factsheet || self.instants.asked_for_factsheet.1 >= FACTSHEET_REQUESTS;
            if chore.is_none() && !is_paused && knows_limits && self.takes_orders(&state, context) {
                match self.draft(&state, obstacles, context) {
                    Some(_) if self.must_stop_charging(&state, context) => chore = Some(Chore::StopCharging),
                    Some(draft) => order = Some(self.release(draft, &state, context)),
                    None => order = self.resend(&state, context),
                }
            }
            actions.extend(self.pursue(chore, &state, context));
        }
        if self.needs_state(context) {
            self.instants.polled = context.now;
            actions.push(Action::instant("stateRequest", self.new_id(context.now)));
        }
        let instant = |action| {
            let id = self.header_ids[1];
            self.header_ids[1] = id.wrapping_add(1);
            ("instantActions", self.header(id, context.now).instant_action(&action))
        };
        order.map(|order| ("order", order)).into_iter().chain(actions.into_iter().map(instant)).collect()
    }

    fn ask_for_factsheet(&mut self, context: Context<'_>) -> Option<Action> {
        let (last, count) = self.instants.asked_for_factsheet;
        let is_due = !self.has_factsheet
            && count < FACTSHEET_REQUESTS
            && context.has_passed(context.options.resend, last);
        (is_due && self.record.presence != Presence::Removed).then(|| {
            self.instants.asked_for_factsheet = (context.now, count + 1);
            Action::instant("factsheetRequest", self.new_id(context.now))
        })
    }

    /// What has to be done before the vehicle can get an order.
    fn chore(&mut self, state: &State, is_paused: bool, context: Context<'_>) -> Option<Chore> {
        let is_ours_to_command = self.record.presence != Presence::Removed;
        let has_paused = state.paused.or(self.instants.seems_paused);
        if is_paused
            && is_ours_to_command
            && has_paused != Some(true)
            && self.factsheet.takes_action("startPause")
        {
            self.record.shares_pause = true;
            return Some(Chore::StartPause);
        }
        if !is_paused && self.record.shares_pause {
            if has_paused != Some(false) {
                return Some(Chore::StopPause);
            }
            // A pause may still be on its way.
            self.record.shares_pause = self.heard < self.instants.pause_sent + context.options.resend;
        }
        let was_ours = self.record.last_order.as_ref() == Some(&state.order_id);
        let may_cancel = was_ours || is_ours_to_command && !self.record.is_held;
        (self.record.sent.is_none() && state.has_order() && may_cancel).then_some(Chore::CancelOrder)
    }

    fn must_stop_charging(&self, state: &State, context: Context<'_>) -> bool {
        let is_in_vain = |pending: &Pending| {
            pending.chore == Chore::StopCharging && context.has_passed(CHARGER_PATIENCE, pending.first_sent)
        };
        state.is_charging()
            && !state.driving
            && self.factsheet.takes_action("stopCharging")
            && !self.instants.pending.as_ref().is_some_and(is_in_vain)
    }

    /// The action for a chore, unless it has just been sent or is being carried out.
    fn pursue(&mut self, chore: Option<Chore>, state: &State, context: Context<'_>) -> Option<Action> {
        let earlier = self.instants.pending.take().filter(|pending| Some(pending.chore) == chore);
        let (chore, now, resend) = (chore?, context.now, context.options.resend);
        let name: &str = chore.into();
        let mut pending = match earlier {
            Some(pending) => pending,
            None => Pending { chore, id: self.new_id(now), first_sent: now, last_sent: NEVER },
        };
        let status = state.action(&pending.id);
        if status.is_some_and(ActionState::is_finished)
            && matches!(chore, Chore::StartPause | Chore::StopPause)
        {
            self.instants.seems_paused = Some(chore == Chore::StartPause);
        }
        let is_refused =
            state.errors.iter().any(|error| error.reference("actionId").as_ref() == Some(&pending.id));
        if is_refused || status.is_some_and(ActionState::has_failed) {
            self.warn(format!("{name} has failed{}", state.words_on(&pending.id)), now);
        }
        let has_ended = is_refused || status.is_some_and(ActionState::has_ended);
        let is_due = if has_ended {
            context.has_passed(RETRY_AFTER_RESENDS * resend, pending.last_sent)
        } else {
            status.is_none() && context.has_passed(resend, pending.last_sent)
        };
        if is_due {
            pending.last_sent = now;
            if has_ended {
                pending.id = self.new_id(now);
            }
            if chore == Chore::StartPause {
                (self.instants.pause_sent, self.instants.seems_paused) = (now, None);
            }
        }
        let action = is_due.then(|| Action::instant(name, pending.id.clone()));
        self.instants.pending = Some(pending);
        action
    }

    /// A vehicle need send a state only every 30 seconds, and the one that says that it has arrived can get lost. So it
    /// is asked for one whenever it is quiet while something hangs on its answer.
    fn needs_state(&self, context: Context<'_>) -> bool {
        let interval = context.options.resend.max(self.factsheet.state_interval);
        let is_quiet = |interval| context.has_passed(interval, self.instants.polled.max(self.heard));
        let Some(state) = self.live_state() else {
            return self.record.presence != Presence::Removed
                && matches!(self.absence, Some(Absence::Unheard(_)))
                && context.has_passed(RETRY_AFTER_RESENDS * interval, self.instants.polled);
        };
        let is_awaited = self.record.sent.as_ref().is_some_and(|sent| !sent.is_confirmed)
            || self.instants.pending.is_some()
            || !self.trusts_state(context)
            || self.record.shares_pause && state.paused == Some(false)
            || self.record.presence == Presence::Present
                && self.refused_join.is_none()
                && self.stray.is_some()
                && self.may_rejoin(&state)
            || self.record.sent.is_some()
                && state.is_active()
                && state.paused != Some(true)
                && state.breakdown().is_none();
        let listed = state.action_states.len();
        is_awaited
            && self.factsheet.takes_action("stateRequest")
            && self.factsheet.action_states.is_none_or(|most| 2 * listed < most)
            && is_quiet(if listed < MANY_ACTIONS { interval } else { RETRY_AFTER_RESENDS * interval })
    }
}
