//! One vehicle, as the master control sees it.
//!
//! Receiving a message only stores it. At each step, `progress` reads the latest state against the track, `condition`
//! judges whether the vehicle can be commanded, and `orders` and `instants` write what is due. Reading a state twice
//! changes nothing, and no state has to be read, since the next one says all that matters again.

mod condition;
mod instants;
mod orders;
mod progress;

use std::sync::Arc;

use serde::{Deserialize, Serialize};

pub(super) use condition::Standing;
pub(super) use orders::Obstacle;

use super::event::Condition;
use super::layout::Layout;
use super::messages::{self, Action, Connection, Factsheet, Header, Order, State, VehicleError, Version};
use super::options::Options;
use super::topics::Name;
use super::track::{Stop, Track};
use crate::Point;
use crate::common::quote;
use crate::fleet::{Manager, RoutePoint};

/// The same warning about a vehicle is repeated only after this many seconds.
const WARNING_INTERVAL: f64 = 60.0;

/// The most different warnings about a vehicle in that time.
const WARNINGS: usize = 10;

/// A time before any other.
const NEVER: f64 = f64::NEG_INFINITY;

/// What must outlive a restart. It reaches the journal before any message that rests on it is sent.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(super) struct Record {
    pub presence: Presence,
    pub track: Track,
    /// The order that the vehicle has or is about to get.
    sent: Option<Sent>,
    /// The id of the last order that it was sent.
    last_order: Option<String>,
    /// Whether the operator has suspended it.
    is_held: bool,
    /// Whether its pause is the fleet's. Any other is not ended from here.
    shares_pause: bool,
}

/// Where the fleet manager has a vehicle.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(super) enum Presence {
    /// Suspended at its start, until it says where it is.
    #[default]
    Expected,
    /// Off the map, until it says where it is.
    Absent,
    /// It has asked to join at this position.
    Joining([f64; 2]),
    /// On the map, with a route.
    Present,
    /// Off the map, until the operator lets it join.
    Removed,
}

/// The last message of an order. No other follows until a state has confirmed it, so a stitching node always matches.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
struct Sent {
    order: Order,
    is_confirmed: bool,
    /// The `sequenceId` at which the base ends that a state has confirmed.
    confirmed_end: Option<u32>,
    /// Whether the base ends at a stop. Such an order is never updated, so no stitching node has actions.
    is_final: bool,
}

/// What all vehicles share during a step.
#[derive(Clone, Copy)]
pub(super) struct Context<'a> {
    pub manager: &'a Manager,
    pub options: &'a Options,
    pub now: f64,
}

impl<'a> Context<'a> {
    fn layout(self) -> Layout<'a> {
        Layout(self.manager.problem())
    }

    /// Whether so many seconds have passed since a time. A clock that is set back must not hold up the fleet.
    fn has_passed(self, seconds: f64, since: f64) -> bool {
        (self.now - since).abs() >= seconds
    }
}

/// What a vehicle has to tell the fleet manager.
#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct News {
    pub driven: Option<f64>,
    pub served: Option<(String, usize)>,
    pub failed: Option<(String, String)>,
    pub standing: Option<Standing>,
}

#[derive(Debug)]
pub(super) struct Vehicle {
    pub index: usize,
    pub name: Name,
    pub radius: f64,
    /// Half its margin. While every vehicle is that near to its route, no two touch.
    pub reach: f64,
    deviation: f64,
    pub record: Record,

    state: Option<Arc<State>>,
    /// When that state came.
    heard: f64,
    /// Why it cannot be reached, if it cannot.
    absence: Option<Absence>,
    /// Whether it may have restarted since that state, so that the next need not seem newer.
    may_have_restarted: bool,
    /// The version of the standard that it states.
    version: Option<String>,
    factsheet: Factsheet,
    has_factsheet: bool,
    /// Why its factsheet rules out its orders.
    objection: Option<String>,

    /// Where it was last found, if that is off its route.
    stray: Option<Point>,
    /// Whether it stands at the first point of its track, ready for a new order.
    is_settled: bool,
    /// Since when it has stood in one place, left to itself, and has been sent no order.
    still_since: f64,
    /// A state from before this time does not show what has become of an order that was given up.
    trusted_from: f64,
    /// Its words on the last order, if it has rejected that.
    rejection: Option<String>,
    /// When it was last taken off the map.
    left_map: f64,
    /// The last join that the fleet manager has refused: where, when and why.
    refused_join: Option<(Point, f64, String)>,

    /// When the last message of an order was sent, and how often.
    ordered: (f64, u32),
    /// The errors that it had before that message.
    earlier_errors: Vec<VehicleError>,
    /// When its horizon was last compared with the plan.
    horizon_checked: f64,
    instants: instants::Instants,
    /// The next `headerId` on the topics `order` and `instantActions`.
    header_ids: [u32; 2],
    last_id: u64,

    news: News,
    /// What the fleet manager has last been told.
    told: (f64, Option<Standing>),
    /// What the user has last been told.
    reported: Option<(Condition, String)>,
    recent_warnings: Vec<(String, f64)>,
    /// The warnings that the user has yet to be told.
    pub warnings: Vec<String>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Absence {
    /// It may be there, and is asked for a state.
    Unheard(&'static str),
    /// It has said that it is gone, or the broker has.
    Gone(&'static str),
}

impl Vehicle {
    pub fn new(index: usize, name: Name, [radius, reach, deviation]: [f64; 3], record: Record) -> Self {
        Self {
            index,
            name,
            radius,
            reach,
            deviation,
            record,
            state: None,
            heard: NEVER,
            absence: Some(Absence::Unheard("it has sent no state yet")),
            may_have_restarted: false,
            version: None,
            factsheet: Factsheet::default(),
            has_factsheet: false,
            objection: None,
            stray: None,
            is_settled: false,
            still_since: NEVER,
            trusted_from: NEVER,
            rejection: None,
            left_map: NEVER,
            refused_join: None,
            ordered: (NEVER, 0),
            earlier_errors: Vec::new(),
            horizon_checked: NEVER,
            instants: instants::Instants::default(),
            header_ids: [0; 2],
            last_id: 0,
            news: News::default(),
            told: (0.0, None),
            reported: None,
            recent_warnings: Vec::new(),
            warnings: Vec::new(),
        }
    }

    /// Takes a message from the topic `state`. One that is older than the last is left out.
    pub fn receive_state(&mut self, payload: &[u8], now: f64) -> Result<(), String> {
        let state: State = messages::parse(payload)?;
        if state.serial_number != self.name.serial {
            return Err(format!("it has the serial number {}", quote(&state.serial_number)));
        }
        if self.may_have_restarted || self.state.as_ref().is_none_or(|last| !state.is_older_than(last)) {
            self.version = Some(state.version.clone());
            (self.state, self.heard) = (Some(Arc::new(state)), now);
            (self.absence, self.may_have_restarted) = (None, false);
        }
        Ok(())
    }

    /// Takes a message from the topic `connection`.
    pub fn receive_connection(&mut self, payload: &[u8]) -> Result<(), String> {
        let connection: Connection = messages::parse(payload)?;
        if let Some(reason) = connection.absence() {
            self.absence = Some(Absence::Gone(reason));
        } else {
            self.may_have_restarted = true;
            self.absence = self.absence.map(|absence| Absence::Unheard(absence.reason()));
            self.instants.ask_soon();
        }
        self.version = connection.version.or(self.version.take());
        Ok(())
    }

    /// Takes a message from the topic `factsheet`.
    pub fn receive_factsheet(&mut self, payload: &[u8], context: Context<'_>) -> Result<(), String> {
        let factsheet: Factsheet = messages::parse(payload)?;
        if factsheet.size > 2.0 * self.radius {
            let (size, radius) = (factsheet.size, self.radius);
            let warning =
                format!("its factsheet gives it a size of {size} m, but its radius is only {radius} m");
            self.warn(warning, context.now);
        }
        for field in &factsheet.unmet_needs {
            self.warn(format!("its factsheet requires {}, which is never sent", quote(field)), context.now);
        }
        self.objection = context.layout().objection_of(&factsheet);
        (self.factsheet, self.has_factsheet) = (factsheet, true);
        Ok(())
    }

    /// Takes note that nothing can reach the vehicle, nor come from it.
    pub fn lose_broker(&mut self) {
        self.absence = Some(Absence::Unheard("the broker cannot be reached"));
        self.instants.ask_soon();
    }

    /// Ends the vehicle's route. Putting the record back undoes this.
    pub fn leave_map(&mut self, presence: Presence, context: Context<'_>) {
        self.give_up_order(context);
        (self.record.presence, self.record.track) = (presence, Track::default());
        self.left_map = context.now;
    }

    /// Begins a new route, since the vehicle has joined.
    pub fn begin_route(&mut self, start: &RoutePoint) {
        (self.record.presence, self.record.track) = (Presence::Present, Track::starting_at(start));
        (self.stray, self.refused_join, self.rejection) = (None, None, None);
        (self.told, self.news) = ((0.0, None), News::default());
    }

    /// Suspends the vehicle for the operator, or ends that.
    pub fn hold(&mut self, is_held: bool) {
        (self.record.is_held, self.told.1) = (is_held, None);
    }

    /// Adds what the fleet manager has granted.
    pub fn extend_route(&mut self, points: &[RoutePoint]) {
        for point in points {
            let stop = point.service.as_ref().map(|service| {
                // Only an order that came before the journal was used for vehicles can have an action that is not read.
                let actions: Result<_, _> = service.actions.iter().map(Action::of_stop).collect();
                let actions = actions.unwrap_or_else(|fault| {
                    self.news.failed =
                        Some((service.order.clone(), format!("an action is malformed: {fault}")));
                    Vec::new()
                });
                Stop {
                    order: service.order.clone(),
                    index: service.stop,
                    wait: service.wait,
                    actions,
                    arrival: None,
                }
            });
            self.record.track.push(point, stop);
        }
    }

    /// Leaves out the stops of an order that has been dropped. If the vehicle has the actions of one, it is made to
    /// cancel them, and gets the rest of its route anew.
    pub fn drop_stops_of(&mut self, order: &str, context: Context<'_>) {
        let mut must_cancel = false;
        for point in &mut self.record.track.points {
            if let Some(stop) = point.stop.take_if(|stop| stop.order == order) {
                must_cancel |= point.node.is_some() && !stop.actions.is_empty();
            }
        }
        self.news.failed.take_if(|(failed, _)| failed == order);
        if must_cancel {
            self.give_up_order(context);
        }
    }

    /// Forgets the vehicle's order. If the vehicle still has it, or is yet to get it, it is cancelled.
    fn give_up_order(&mut self, context: Context<'_>) {
        if self.record.sent.take().is_some_and(|sent| !sent.is_confirmed) {
            self.trusted_from = context.now + context.options.resend;
        }
        self.record.track.points.iter_mut().for_each(|point| point.node = None);
        self.is_settled = false;
    }

    pub fn warn(&mut self, warning: String, now: f64) {
        self.recent_warnings.retain(|(_, time)| (now - time).abs() < WARNING_INTERVAL);
        if self.recent_warnings.len() < WARNINGS
            && self.recent_warnings.iter().all(|(given, _)| *given != warning)
        {
            self.warnings.push(format!("{}: {warning}", self.name));
            self.recent_warnings.push((warning, now));
        }
    }

    /// The latest state, if the vehicle is online.
    fn live_state(&self) -> Option<Arc<State>> {
        self.state.clone().filter(|_| self.absence.is_none())
    }

    /// An id for an order or an action. It comes from the clock, so that it is new after a restart without a journal
    /// too.
    fn new_id(&mut self, now: f64) -> String {
        self.last_id = (self.last_id + 1).max((now * 1e3) as u64);
        self.factsheet.id_from(self.last_id)
    }

    fn header(&self, id: u32, now: f64) -> Header<'_> {
        let version = self.version.as_deref().and_then(Version::for_vehicle).unwrap_or_default();
        Header { id, time: now, version, name: &self.name }
    }
}

impl Absence {
    fn reason(self) -> &'static str {
        let (Self::Unheard(reason) | Self::Gone(reason)) = self;
        reason
    }
}
