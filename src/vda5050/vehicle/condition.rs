//! Where a vehicle is, whether it can be commanded, and when it joins the map.

use super::{Context, Presence, Vehicle};
use crate::common::quote;
use crate::fleet::{PlaceKey, Pose};
use crate::site::tidy;
use crate::vda5050::event::{Condition, VehicleReport};
use crate::vda5050::messages::{State, Version};
use crate::{Point, limits};

/// A vehicle that is off its route gets a new one when it has stood for this many seconds. By then no order is still on
/// its way to it.
const STILL_BEFORE_REJOINING: f64 = 2.0;

/// A join that has been refused is tried again after this many seconds, or as soon as the vehicle has been moved.
const JOIN_RETRY: f64 = 5.0;

/// Even a free place is granted only after a round of planning, so a join is reported only if it takes this many
/// seconds.
const QUICK_JOIN: f64 = 1.0;

/// How the fleet manager is to treat a vehicle that is on the map.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Standing {
    Following,
    Suspended,
    Strayed(Point),
}

impl Vehicle {
    /// The position that a state gives. A line-guided vehicle need not give one. The error says why it is of no use.
    pub(super) fn position(&self, state: &State, context: Context<'_>) -> Result<Option<Point>, String> {
        let Some(position) = &state.agv_position else { return Ok(None) };
        if !position.position_initialized {
            Err("its position is not initialized".to_owned())
        } else if let Some(map) = context.options.map_id.as_ref().filter(|&map| *map != position.map_id) {
            Err(format!("it is on the map {}, not on {}", quote(&position.map_id), quote(map)))
        } else if position.x.abs().max(position.y.abs()) > limits::COORDINATE {
            Err(format!("its position is not within ±{:e}", limits::COORDINATE))
        } else {
            Ok(Some(position.point()))
        }
    }

    /// The vehicle's position, or else that of its last node.
    pub(super) fn place(&self, state: &State, context: Context<'_>) -> Result<Point, String> {
        let last_node = || context.layout().vertex_of(&state.last_node_id).map(|(_, position)| position);
        self.position(state, context)?.or_else(last_node).ok_or_else(|| {
            format!(
                "it gives no position, and its last node, {}, is not in the layout",
                quote(&state.last_node_id)
            )
        })
    }

    /// The first reason why the vehicle gets no new routes, if there is one.
    pub(super) fn condition(&self, context: Context<'_>) -> (Condition, String) {
        if self.record.presence == Presence::Removed {
            return (Condition::Removed, String::new());
        }
        let Some(state) = self.live_state() else {
            return (Condition::Offline, self.absence.map_or("", |absence| absence.reason()).to_owned());
        };
        let is_present = self.record.presence == Presence::Present;
        let is_off_route = is_present && self.stray.is_some();
        let besides = if is_off_route { "; it is off its route" } else { "" };
        let refusal = self.refused_join.as_ref().map(|(_, _, reason)| reason);
        let lost = if self.record.sent.is_some() {
            self.position(&state, context).err()
        } else {
            self.place(&state, context).err()
        };
        if Version::for_vehicle(&state.version).is_none() {
            (Condition::Unsupported, format!("it has version {} of VDA 5050, not 2", quote(&state.version)))
        } else if !state.is_automatic() {
            (Condition::Manual, format!("its operating mode is {}{besides}", quote(&state.operating_mode)))
        } else if let Some(words) = state.breakdown() {
            (Condition::Error, words + besides)
        } else if let Some(reason) = lost {
            (Condition::Unlocalized, reason)
        } else if let Some(objection) = &self.objection {
            (Condition::Unsupported, objection.clone())
        } else if !is_present {
            let delay = match self.record.presence {
                Presence::Joining(_) => "it waits for its place to be free",
                _ => "it has to stand still, and on a node if it gives no position",
            };
            (Condition::Joining, refusal.map_or(delay, String::as_str).to_owned())
        } else if is_off_route {
            let refusal =
                refusal.map(|reason| format!(", and cannot join there: {reason}")).unwrap_or_default();
            (
                Condition::OffRoute,
                format!("it is more than {} m from where it should be{refusal}", tidy(self.reach)),
            )
        } else if self.record.is_held {
            (Condition::Suspended, String::new())
        } else if state.paused == Some(true) && !self.record.shares_pause {
            (Condition::Paused, String::new())
        } else if let Some(words) = &self.rejection {
            (Condition::Rejected, words.clone())
        } else {
            (Condition::Ready, String::new())
        }
    }

    pub fn report(&self, context: Context<'_>) -> VehicleReport {
        let (condition, reason) = self.condition(context);
        let at = self.state.as_ref().and_then(|state| self.place(state, context).ok());
        VehicleReport { vehicle: self.name.to_string(), condition, reason, at: at.map(|at| [at.x, at.y]) }
    }

    /// The report, if the user has not been given it yet.
    pub fn new_report(&mut self, context: Context<'_>) -> Option<VehicleReport> {
        if matches!(self.record.presence, Presence::Joining(_))
            && !context.has_passed(QUICK_JOIN, self.left_map)
        {
            return None;
        }
        let condition = Some(self.condition(context));
        (condition != self.reported).then(|| {
            self.reported = condition;
            self.report(context)
        })
    }

    pub fn has_been_reported(&self) -> bool {
        self.reported.is_some()
    }

    /// How the fleet manager is to treat the vehicle, if it has not been told yet.
    pub(super) fn new_standing(&mut self, context: Context<'_>) -> Option<Standing> {
        if !matches!(self.record.presence, Presence::Expected | Presence::Present) {
            return None;
        }
        let standing = match self.stray {
            Some(position) => Standing::Strayed(position),
            None if self.condition(context).0 == Condition::Ready => Standing::Following,
            None => Standing::Suspended,
        };
        let is_known = self.told.1.is_some_and(|told| match (told, standing) {
            (Standing::Strayed(before), Standing::Strayed(now)) => before.distance(now) <= self.reach,
            _ => told == standing,
        });
        (!is_known).then(|| *self.told.1.insert(standing))
    }

    /// Where the vehicle was last found, if that is off its route or it has none.
    pub fn stray(&self) -> Option<Point> {
        self.stray.filter(|_| self.record.presence != Presence::Removed)
    }

    /// Whether the vehicle has nothing left to do, or cannot be made to do it.
    pub fn is_at_rest(&self, is_paused: bool, context: Context<'_>) -> bool {
        let is_done = is_paused || self.record.track.is_spent();
        self.condition(context).0 != Condition::Ready || is_done && !self.instants.has_chore()
    }

    /// Whether the vehicle has said where it is, or is known to be unable to.
    pub fn has_answered(&self) -> bool {
        self.record.presence == Presence::Removed
            || matches!(self.absence, Some(super::Absence::Gone(_)))
            || self.live_state().is_some_and(|state| !state.driving || self.record.sent.is_some())
    }

    /// The vehicle's position and its pose, if it should now begin a new route there.
    pub fn pose_to_join(&self, context: Context<'_>) -> Option<(Point, Pose)> {
        let (position, state) = (self.stray?, self.live_state()?);
        let is_elsewhere = |place: Point| place.distance(position) > self.reach;
        let is_due = match self.record.presence {
            Presence::Expected | Presence::Absent => true,
            Presence::Joining(asked) => is_elsewhere(asked.into()),
            Presence::Present => {
                self.may_rejoin(&state) && self.heard - self.still_since >= STILL_BEFORE_REJOINING
            }
            Presence::Removed => false,
        };
        let is_between_nodes = state.agv_position.is_none()
            && state.distance_since_last_node.is_some_and(|way| way > self.reach);
        let is_refused = self
            .refused_join
            .as_ref()
            .is_some_and(|(place, time, _)| !is_elsewhere(*place) && !context.has_passed(JOIN_RETRY, *time));
        if !is_due || state.driving || is_between_nodes || is_refused || self.place(&state, context).is_err()
        {
            return None;
        }
        let layout = context.layout();
        let last_node = layout.vertex_of(&state.last_node_id).filter(|&(_, at)| !is_elsewhere(at));
        let vertex = last_node.map(|(vertex, _)| vertex).or_else(|| layout.vertex_near(position, self.reach));
        let mut pose = Pose::new(vertex.map_or(PlaceKey::Position(position), PlaceKey::Vertex));
        pose.heading = state.agv_position.as_ref().map(|position| position.theta % std::f64::consts::TAU);
        Some((position, pose))
    }

    /// A person who has moved the vehicle may yet bring it back, so it keeps its route until it is left to itself.
    pub(super) fn may_rejoin(&self, state: &State) -> bool {
        state.is_automatic() && !state.is_active() && state.breakdown().is_none()
    }

    pub fn take_refusal_to_join(&mut self, position: Point, reason: String, now: f64) {
        self.refused_join = Some((position, now, reason));
    }
}
