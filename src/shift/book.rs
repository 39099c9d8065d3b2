//! The orders of one run, and what has become of each.

use std::collections::HashMap;
use std::ops::Range;

use super::feed::Arrival;
use super::figures::Percentiles;
use crate::Place;
use crate::fleet::{self, Order, OrderStop, PlaceKey, RobotKey};
use crate::site::Problem;

pub(super) struct Entry {
    pub order: Arrival,
    /// For each stop that has been served, the time for which the robot stood there.
    pub served: Vec<Range<f64>>,
    pub is_dropped: bool,
}

#[derive(Default)]
pub(super) struct Book {
    /// In the order of their coming. An order's index here is its number.
    pub entries: Vec<Entry>,
    /// How many of them the manager has been given.
    given: usize,
    /// The numbers of those that are open with the manager, by their ids.
    open: HashMap<String, usize>,
    /// The number of their stops.
    open_stops: usize,
    pub first_dropped: Option<(String, String)>,
}

impl Entry {
    /// When its last stop was served.
    pub fn done(&self) -> Option<f64> {
        self.served.get(self.order.stops.len() - 1).map(|time| time.end)
    }

    pub fn is_open(&self) -> bool {
        self.done().is_none() && !self.is_dropped
    }
}

impl Book {
    pub fn add(&mut self, order: Arrival) {
        self.entries.push(Entry { order, served: Vec::new(), is_dropped: false });
    }

    /// The orders that the manager has yet to be given. Those beyond its limits wait here until others have ended.
    pub fn hand_over(&mut self, site: &Problem) -> Vec<Order> {
        let room = fleet::limits::OPEN_ORDERS - self.open.len();
        let mut numbers = self.given..self.given;
        for entry in self.entries[self.given..].iter().take(room) {
            if self.open_stops + entry.order.stops.len() > fleet::limits::OPEN_STOPS {
                break;
            }
            self.open_stops += entry.order.stops.len();
            numbers.end += 1;
        }
        self.given = numbers.end;
        let key = |place| match place {
            Place::Vertex(vertex) => PlaceKey::Vertex(vertex),
            _ => PlaceKey::Position(site.position_in_file(place).unwrap_or_default()),
        };
        let order = |number: usize| {
            let Arrival { id, stops, robot, priority, .. } = &self.entries[number].order;
            self.open.insert(id.clone(), number);
            let stops = stops.iter().map(|stop| OrderStop {
                release: stop.release,
                ..OrderStop::new(key(stop.at)).wait(stop.wait)
            });
            Order { robot: robot.map(RobotKey::Index), ..Order::new(id, stops).priority(*priority) }
        };
        numbers.map(order).collect()
    }

    /// The number of an order that is open with the manager.
    pub fn number(&self, id: &str) -> Option<usize> {
        self.open.get(id).copied()
    }

    /// Notes that the manager has ended an order, perhaps with a reason for dropping it, and gives its number.
    pub fn end(&mut self, id: String, reason: Option<String>) -> Option<usize> {
        let number = self.open.remove(&id)?;
        self.open_stops -= self.entries[number].order.stops.len();
        if let Some(reason) = reason {
            self.entries[number].is_dropped = true;
            self.first_dropped.get_or_insert((id, reason));
        }
        Some(number)
    }

    /// How many orders are open with the manager.
    pub fn open_with_manager(&self) -> usize {
        self.open.len()
    }

    pub fn has_open_orders(&self) -> bool {
        !self.open.is_empty() || self.given < self.entries.len()
    }

    pub fn waiting_time(&self) -> Option<Percentiles> {
        let done = self.entries.iter().filter(|entry| entry.done().is_some());
        Percentiles::of(done.map(|entry| entry.served[0].start - entry.order.time).collect())
    }

    pub fn lead_time(&self) -> Option<Percentiles> {
        Percentiles::of(
            self.entries.iter().filter_map(|entry| Some(entry.done()? - entry.order.time)).collect(),
        )
    }

    /// The share of the orders that were done within a deadline, among those for which that is settled at `now`.
    pub fn on_time(&self, deadline: f64, now: f64) -> Option<f64> {
        let due = |entry: &Entry| entry.order.time + deadline;
        let settled = self.entries.iter().filter(|entry| !entry.is_open() || due(entry) < now).count();
        let timely =
            self.entries.iter().filter(|entry| entry.done().is_some_and(|done| done <= due(entry))).count();
        (settled > 0).then(|| timely as f64 / settled as f64)
    }
}
