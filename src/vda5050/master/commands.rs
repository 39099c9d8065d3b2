//! The user's requests: orders, and the operator's commands.

use serde::Deserialize;
use serde_json::Number;

use super::Master;
use crate::common::quote;
use crate::fleet::{Code, Error, Request, RobotKey, Status};
use crate::vda5050::event::Event;
use crate::vda5050::messages::Action;
use crate::vda5050::vehicle::{Context, Presence};

impl Master {
    /// Takes one line of the fleet's protocol. The next [`step`](Self::step) has its answer among its events.
    ///
    /// An error means that the journal has failed. A request that is refused is no error.
    pub fn command(&mut self, line: &[u8], now: f64) -> Result<(), Error> {
        #[derive(Deserialize)]
        struct Numbered {
            line: Option<Number>,
        }
        let number = serde_json::from_slice(line).ok().and_then(|numbered: Numbered| numbered.line);
        if self.told_pause.is_none() {
            // The manager must know which vehicles are missing before it gets an order.
            self.report(now)?;
        }
        // The answer comes before the results that the request brings about.
        let position = self.events.len();
        let answer = match Request::from_json(line).and_then(|request| self.carry_out(request, now)) {
            Ok((accepted, status)) => {
                let context = Context { manager: &self.manager, options: &self.options, now };
                let asked = self.vehicles.iter().filter(|_| status.is_some());
                let vehicles = asked.map(|vehicle| vehicle.report(context)).collect();
                Event::Accepted { line: number, accepted, status, vehicles }
            }
            Err(Error::Refused { code, message }) => {
                Event::Refused { line: number, error: message, code: code.into() }
            }
            Err(error) => return Err(error),
        };
        self.events.insert(position, answer);
        Ok(())
    }

    /// Returns the ids of the new orders, and the status if it is asked for.
    fn carry_out(&mut self, mut request: Request, now: f64) -> Result<(Vec<String>, Option<Status>), Error> {
        check(&request)?;
        let accepted = request.orders.iter().map(|order| order.id.clone()).collect();
        let asks_status = std::mem::take(&mut request.asks_status);
        if request.line.is_none() || request.line != self.book.users_line {
            let book = self.book.clone();
            let records: Vec<_> = self.vehicles.iter().map(|vehicle| vehicle.record.clone()).collect();
            let outcome = match self.take_own_part(&mut request, now) {
                Ok(()) => self.ask(request, now)?.map(drop),
                refusal => refusal,
            };
            if outcome.is_err() {
                self.book = book;
                self.vehicles.iter_mut().zip(records).for_each(|(vehicle, record)| vehicle.record = record);
            }
            outcome?;
        }
        Ok((accepted, asks_status.then(|| self.status())))
    }

    /// Notes what a request says about vehicles, and leaves in it what the manager is to be told at once.
    fn take_own_part(&mut self, request: &mut Request, now: f64) -> Result<(), Error> {
        self.book.users_line = request.line;
        // What holds vehicles back counts at once. Whether they can go on is decided at the next step.
        if let Some(is_paused) = request.pause {
            (self.book.is_paused, self.told_pause) = (is_paused, None);
            request.pause = is_paused.then_some(true);
        }
        for key in std::mem::take(&mut request.remove) {
            let robot = self.index_of(&key)?;
            if !matches!(self.vehicles[robot].record.presence, Presence::Absent | Presence::Removed) {
                request.remove.push(robot.into());
            }
            let context = Context { manager: &self.manager, options: &self.options, now };
            self.vehicles[robot].leave_map(Presence::Removed, context);
        }
        // A vehicle joins where it says that it is, whichever place the request names.
        for (key, _) in std::mem::take(&mut request.join) {
            let robot = self.index_of(&key)?;
            let presence = &mut self.vehicles[robot].record.presence;
            if *presence != Presence::Removed {
                return Err(refusal(Code::AlreadyOnMap, format!("{key} has not been removed")));
            }
            *presence = Presence::Absent;
        }
        for key in std::mem::take(&mut request.suspend) {
            let robot = self.index_of(&key)?;
            self.vehicles[robot].hold(true);
            request
                .suspend
                .extend((self.vehicles[robot].record.presence == Presence::Present).then_some(key));
        }
        for key in std::mem::take(&mut request.resume) {
            let robot = self.index_of(&key)?;
            self.vehicles[robot].hold(false);
        }
        Ok(())
    }

    fn index_of(&self, key: &RobotKey) -> Result<usize, Error> {
        let index = match key {
            RobotKey::Index(index) => Some(*index),
            RobotKey::Name(name) => {
                let named = self.vehicles.iter().position(|vehicle| vehicle.name.to_string() == *name);
                named.or_else(|| name.parse().ok())
            }
        };
        let index = index.filter(|&index| index < self.vehicles.len());
        index.ok_or_else(|| refusal(Code::UnknownRobot, format!("there is no {key}")))
    }
}

/// Refuses what only vehicles can say, and actions that no vehicle could read.
fn check(request: &Request) -> Result<(), Error> {
    if request.time.is_some() {
        return Err(refusal(
            Code::WrongClock,
            "vehicles run on the real clock, so leave out \"time\"".to_owned(),
        ));
    }
    let reports = [
        ("driven", request.driven.is_empty()),
        ("served", request.served.is_empty()),
        ("strayed", request.strayed.is_empty()),
    ];
    if let Some((key, _)) = reports.iter().find(|(_, is_empty)| !is_empty) {
        return Err(refusal(
            Code::Malformed,
            format!("the vehicles report for themselves, so leave out {key:?}"),
        ));
    }
    for order in &request.orders {
        for (stop, actions) in order.stops.iter().map(|stop| &stop.actions).enumerate() {
            for (k, action) in actions.iter().enumerate() {
                Action::of_stop(action).map_err(|fault| {
                    refusal(
                        Code::Malformed,
                        format!("order {}, stop {stop}, action {k}: {fault}", quote(&order.id)),
                    )
                })?;
            }
        }
    }
    Ok(())
}

fn refusal(code: Code, message: String) -> Error {
    Error::Refused { code, message }
}
