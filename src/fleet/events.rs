//! Checks a request against the ledger, and turns it into events. Nothing changes until all of it has passed.

use std::collections::{BTreeSet, HashMap, HashSet};

use super::error::{Code, Error};
use super::ledger::Ledger;
use super::limits;
use super::records::{OrderRecord, PlaceRecord, Presence, StopRecord};
use super::request::{Order, OrderStop, PlaceKey, Request, RobotKey};
use super::site::Site;
use crate::Point;
use crate::common::{counted, grouped, quote};
use crate::lifelong::{OrderId, RoutePoint};

/// One part of a request that has been found in order. Lengths are in cells.
#[derive(Debug)]
pub(super) enum Event {
    Driven(usize, f64),
    /// The next stop of an order has been served.
    Served(OrderId),
    /// An order ends for this reason, unless it has just ended.
    Drop(OrderId, String),
    Remove(usize),
    Join(usize, RoutePoint, Option<f64>),
    Suspend(usize, Option<Point>),
    Resume(usize),
    /// These are now all the blocked places.
    Blocked(BTreeSet<PlaceRecord>),
    Open(OrderRecord),
    /// An order with this id is dropped as soon as it comes, for this reason.
    Reject(String, String),
    Pause(bool),
}

/// The check of one request.
struct Checker<'a> {
    site: &'a Site,
    ledger: &'a Ledger,
    events: Vec<Event>,
    /// What the request's events so far will have changed: how many stops of orders are served, which orders have ended,
    /// and which robots are off the map.
    served: HashMap<OrderId, usize>,
    ending: HashSet<OrderId>,
    removed: HashSet<usize>,
}

/// The events of a request. It comes when the fleet's clock shows `time`, and the caller's `caller_time`.
pub(super) fn of(
    request: &Request,
    site: &Site,
    ledger: &Ledger,
    [time, caller_time]: [f64; 2],
) -> Result<Vec<Event>, Error> {
    let (served, ending, removed) = Default::default();
    let mut checker = Checker { site, ledger, events: Vec::new(), served, ending, removed };
    request.driven.iter().try_for_each(|(robot, distance)| checker.driven(robot, *distance))?;
    request.served.iter().try_for_each(|(id, stop)| checker.served(id, *stop))?;
    request.cancel.iter().try_for_each(|id| checker.drop_order(id, "cancelled"))?;
    request.fail.iter().try_for_each(|(id, reason)| checker.drop_order(id, reason))?;
    checker.robots(request)?;
    checker.blocks(request)?;
    checker.orders(&request.orders, time, time - caller_time)?;
    checker.events.extend(request.pause.map(Event::Pause));
    Ok(checker.events)
}

/// Refuses a number that is not within a range.
pub(super) fn within(
    what: impl std::fmt::Display,
    value: f64,
    [least, most]: [f64; 2],
) -> Result<f64, Error> {
    match (least..=most).contains(&value) {
        true => Ok(value),
        false => Err(Code::Malformed.because(format!("{what} must be from {least} to {most}, not {value}"))),
    }
}

fn at_most(what: impl std::fmt::Display, count: usize, limit: usize) -> Result<(), Error> {
    match count <= limit {
        true => Ok(()),
        false => Err(Code::OverLimit.because(format!("{what}: the limit is {}", grouped(limit)))),
    }
}

impl Checker<'_> {
    fn is_on_map(&self, robot: usize) -> bool {
        self.ledger.robots[robot].presence == Presence::OnMap && !self.removed.contains(&robot)
    }

    fn robot_on_map(&self, key: &RobotKey) -> Result<usize, Error> {
        let robot = self.site.robot(key)?;
        match self.is_on_map(robot) {
            true => Ok(robot),
            false => Err(Code::NotOnMap.because(format!("{} is not on the map", self.site.label(robot)))),
        }
    }

    /// A report within the tolerance of a point of the route counts as being there.
    fn driven(&mut self, key: &RobotKey, report: f64) -> Result<(), Error> {
        let robot = self.robot_on_map(key)?;
        let (record, unit) = (&self.ledger.robots[robot], self.site.unit);
        let (distance, end) = (report / unit, record.end().distance);
        let tolerance = self.site.tolerance + 8.0 * f64::EPSILON * end;
        let refused = |code: Code, cause: String| {
            Err(code.because(format!("{} reports {report:?}, which is {cause}", self.site.label(robot))))
        };
        if distance.is_nan() {
            return refused(Code::Malformed, "no distance".to_owned());
        } else if distance > end + tolerance {
            return refused(Code::PastEnd, format!("past the end of its route at {:?}", end * unit));
        } else if distance < record.driven - 2.0 * tolerance {
            // The report before this one may have been moved up to a point.
            return refused(Code::Backwards, format!("backwards from {:?}", record.driven * unit));
        }
        let point = record.route.iter().rfind(|point| (point.distance - distance).abs() <= tolerance);
        self.events.push(Event::Driven(robot, point.map_or(distance, |point| point.distance)));
        Ok(())
    }

    /// The number of an open order. There is none if the order has just ended, which its caller may not know yet.
    fn order(&self, id: &str) -> Result<Option<OrderId>, Error> {
        match self.ledger.numbers.get(id) {
            Some(&number) => Ok(Some(number)),
            None if self.ledger.ended.iter().any(|ended| ended == id) => Ok(None),
            None => Err(Code::UnknownOrder.because(format!("there is no open order {}", quote(id)))),
        }
    }

    fn served(&mut self, id: &str, stop: usize) -> Result<(), Error> {
        let Some(number) = self.order(id)? else { return Ok(()) };
        let order = &self.ledger.orders[&number];
        let served = self.served.entry(number).or_insert(order.served);
        let cause = if stop < *served {
            return Ok(());
        } else if stop >= order.stops.len() {
            format!("the order has {}, numbered from 0", counted(order.stops.len(), "stop"))
        } else if stop >= order.granted {
            "it is not on a route".to_owned()
        } else if stop > *served {
            format!("stop {served} has not been")
        } else {
            *served += 1;
            self.ending.extend((*served == order.stops.len()).then_some(number));
            self.events.push(Event::Served(number));
            return Ok(());
        };
        Err(Code::StopNotDue
            .because(format!("stop {stop} of order {} cannot have been served: {cause}", quote(id))))
    }

    fn drop_order(&mut self, id: &str, reason: &str) -> Result<(), Error> {
        let reason = &reason[..reason.floor_char_boundary(limits::TEXT_BYTES)];
        if let Some(number) = self.order(id)? {
            self.ending.insert(number);
            self.events.push(Event::Drop(number, reason.to_owned()));
        }
        Ok(())
    }

    fn robots(&mut self, request: &Request) -> Result<(), Error> {
        for key in &request.remove {
            let robot = self.site.robot(key)?;
            self.removed.insert(robot);
            self.events.push(Event::Remove(robot));
        }
        for (key, pose) in &request.join {
            let robot = self.site.robot(key)?;
            if self.is_on_map(robot) {
                let message = format!("{} is on the map; remove it before it joins", self.site.label(robot));
                return Err(Code::AlreadyOnMap.because(message));
            }
            within(
                "a heading",
                pose.heading.unwrap_or(0.0),
                [-crate::limits::HEADING, crate::limits::HEADING],
            )?;
            let (start, heading) = self.site.pose(robot, pose)?;
            self.events.push(Event::Join(robot, start, heading));
        }
        for key in &request.suspend {
            self.events.push(Event::Suspend(self.robot_on_map(key)?, None));
        }
        for (key, at) in &request.strayed {
            let most = crate::limits::COORDINATE;
            [at.x, at.y]
                .into_iter()
                .try_for_each(|value| within("a coordinate", value, [-most, most]).map(drop))?;
            self.events.push(Event::Suspend(self.robot_on_map(key)?, Some(self.site.to_cells(*at))));
        }
        for key in &request.resume {
            self.events.push(Event::Resume(self.robot_on_map(key)?));
        }
        Ok(())
    }

    fn blocks(&mut self, Request { block, unblock, .. }: &Request) -> Result<(), Error> {
        if block.is_empty() && unblock.is_empty() {
            return Ok(());
        }
        let place = |key: &PlaceKey, verb: &str| {
            let refused = |cause| Code::BadPlace.because(format!("a place to {verb} {cause}"));
            self.site.place(key).map(PlaceRecord::from).map_err(refused)
        };
        let mut blocked = self.ledger.blocked.clone();
        for key in unblock {
            blocked.remove(&place(key, "unblock")?);
        }
        for key in block {
            blocked.insert(place(key, "block")?);
        }
        self.events.extend((blocked != self.ledger.blocked).then_some(Event::Blocked(blocked)));
        Ok(())
    }

    /// `offset` turns a time of the caller into one of the fleet.
    fn orders(&mut self, orders: &[Order], time: f64, offset: f64) -> Result<(), Error> {
        let ending_stops: usize =
            self.ending.iter().map(|number| self.ledger.orders[number].stops.len()).sum();
        let stops = self.ledger.open_stops - ending_stops
            + orders.iter().map(|order| order.stops.len()).sum::<usize>();
        let open = self.ledger.orders.len() - self.ending.len() + orders.len();
        at_most(format_args!("{} orders would be open", grouped(open)), open, limits::OPEN_ORDERS)?;
        let mut ids = HashSet::new();
        for order in orders {
            let name = format!("order {}", quote(&order.id));
            at_most(format_args!("the id of {name} has too many bytes"), order.id.len(), limits::TEXT_BYTES)?;
            at_most(format_args!("{name} has too many stops"), order.stops.len(), limits::STOPS)?;
            // An id that ends in this reply cannot begin in it too: the reply could not say which of the two has ended.
            if self.ledger.numbers.contains_key(&order.id) || !ids.insert(&order.id) {
                return Err(Code::DuplicateOrder.because(format!("{name} is open already")));
            } else if order.stops.is_empty() {
                return Err(Code::Malformed.because(format!("{name} has no stops")));
            }
            let owner = order.robot.as_ref().map(|key| self.site.robot(key)).transpose()?;
            let most = limits::PRIORITY;
            let priority = within(format_args!("the priority of {name}"), order.priority, [-most, most])?;
            order
                .stops
                .iter()
                .enumerate()
                .try_for_each(|(k, stop)| check_stop(stop, &format!("stop {k} of {name}")))?;
            let record = |(k, stop): (usize, &OrderStop)| {
                let at = self
                    .site
                    .place_of_stop(&stop.at, owner)
                    .map_err(|cause| format!("impossible: stop {k} {cause}"))?;
                let release = stop.release.map(|release| release + offset);
                Ok(StopRecord { at: at.into(), wait: stop.wait, release, actions: stop.actions.clone() })
            };
            let id = order.id.clone();
            self.events.push(match order.stops.iter().enumerate().map(record).collect() {
                Ok(stops) => Event::Open(OrderRecord {
                    id,
                    stops,
                    owner,
                    holder: None,
                    granted: 0,
                    served: 0,
                    priority,
                    placed: time,
                }),
                Err(reason) => Event::Reject(id, reason),
            });
        }
        at_most(
            format_args!("the open orders would have {} stops", grouped(stops)),
            stops,
            limits::OPEN_STOPS,
        )
    }
}

fn check_stop(stop: &OrderStop, name: &str) -> Result<(), Error> {
    within(format_args!("the wait of {name}"), stop.wait, [0.0, limits::WAIT])?;
    within(
        format_args!("the release of {name}"),
        stop.release.unwrap_or(0.0),
        [-limits::TIME, limits::TIME],
    )?;
    let bytes = stop.actions.iter().map(|action| action.to_string().len()).sum();
    at_most(format_args!("the actions of {name} have too many bytes"), bytes, limits::ACTION_BYTES)
}
