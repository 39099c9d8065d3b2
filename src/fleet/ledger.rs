//! All that the manager has been told or has promised: the routes, the open orders and the blocked places.
//!
//! This is what the journal keeps. Plans beyond the routes are no part of it, since they can be made again. The ledger
//! passes each of its changes on to the scheduler, through a list, since the scheduler may be busy on another thread.

use std::collections::{BTreeMap, BTreeSet, HashMap, VecDeque};

use super::error::Error;
use super::events::Event;
use super::limits::ENDED_ORDERS;
use super::records::{Head, OrderRecord, PlaceRecord, PointRecord, Presence, RobotRecord};
use super::reply::Reply;
use super::site::Site;
use crate::lifelong::{Change, Grants, OrderId};

/// One record of the ledger.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Key {
    Head,
    Blocked,
    Robot(usize),
    Order(OrderId),
    /// The id of the order that ended after so many others.
    Ended(u64),
    Note(String),
}

#[derive(Debug, Default)]
pub(super) struct Ledger {
    pub head: Head,
    pub robots: Vec<RobotRecord>,
    pub orders: BTreeMap<OrderId, OrderRecord>,
    pub blocked: BTreeSet<PlaceRecord>,
    /// The ids of the orders that have ended last, the latest last.
    pub ended: VecDeque<String>,
    /// What a driver keeps for itself.
    pub notes: BTreeMap<String, String>,
    /// The open orders by their ids, and the number of their stops.
    pub numbers: HashMap<String, OrderId>,
    pub open_stops: usize,
    /// The records that have changed since the journal was last written. A key may be listed more than once.
    pub unsaved: Vec<Key>,
    /// What the scheduler has not been told yet.
    pub changes: Vec<Change>,
}

impl Ledger {
    /// The ledger of a fleet that stands at its starts.
    pub(super) fn new(site: &Site) -> Result<Self, Error> {
        let starts = site.starts()?.into_iter().zip(site.agents());
        let robots =
            starts.map(|(start, agent)| RobotRecord::new(Presence::OnMap, start, agent.start_heading));
        let unsaved = (0..site.agents().len()).map(Key::Robot).chain([Key::Head]).collect();
        Ok(Self { robots: robots.collect(), unsaved, ..Self::default() })
    }

    /// Works out what follows from the records, and lists all that a new scheduler has to be told.
    pub(super) fn take_stock(&mut self) {
        self.numbers = self.orders.iter().map(|(&number, order)| (order.id.clone(), number)).collect();
        self.open_stops = self.orders.values().map(|order| order.stops.len()).sum();
        for (robot, record) in self.robots.iter().enumerate() {
            let route: Vec<_> = record.route.iter().map(|&point| point.into()).collect();
            match record.presence {
                Presence::Removed => {}
                Presence::Joining => self.changes.push(Change::Join(robot, route[0], record.heading)),
                Presence::OnMap => self.changes.extend([
                    Change::Place(robot, route, record.heading),
                    Change::Driven(robot, record.driven),
                ]),
            }
            self.changes
                .extend(record.is_suspended.then(|| Change::Suspend(robot, record.stray.map(Into::into))));
        }
        self.changes
            .extend(self.orders.iter().map(|(&number, order)| Change::Open(number, order.for_scheduler())));
        if !self.blocked.is_empty() {
            self.note_blocked();
        }
    }

    /// Enters an event, and adds to the reply what follows from it at once.
    pub(super) fn enter(&mut self, event: Event, site: &Site, reply: &mut Reply) {
        match event {
            Event::Driven(robot, distance) => self.drive(robot, distance),
            Event::Served(number) => self.serve(number, reply),
            Event::Drop(number, reason) => self.drop_order(number, reason, reply),
            Event::Remove(robot) => self.remove(robot, site, reply),
            Event::Join(robot, start, heading) => {
                *self.robot(robot) = RobotRecord::new(Presence::Joining, start, heading);
                self.changes.push(Change::Join(robot, start, heading));
            }
            Event::Suspend(robot, stray) => {
                let record = self.robot(robot);
                (record.is_suspended, record.stray) = (true, stray.map(|at| [at.x, at.y]).or(record.stray));
                self.changes.push(Change::Suspend(robot, stray));
            }
            Event::Resume(robot) => {
                let record = self.robot(robot);
                (record.is_suspended, record.stray) = (false, None);
                self.changes.push(Change::Resume(robot));
            }
            Event::Blocked(places) => {
                self.blocked = places;
                self.unsaved.push(Key::Blocked);
                self.note_blocked();
            }
            Event::Open(order) => self.open(order),
            Event::Reject(id, reason) => {
                self.remember(id.clone());
                reply.dropped.insert(id, reason);
            }
            Event::Pause(is_paused) => self.head.is_paused = is_paused,
        }
    }

    /// Enters what the scheduler has granted, and adds it to the reply.
    pub(super) fn enter_grants(&mut self, grants: Grants, site: &Site, reply: &mut Reply) {
        for (number, cause) in grants.impossible {
            let Some(order) = self.orders.get(&number) else { continue };
            let stops: Vec<_> = order.stops.iter().map(|stop| stop.at.into()).collect();
            self.drop_order(number, site.explain(cause, &stops, order.holder.or(order.owner)), reply);
        }
        for &robot in &grants.joined {
            self.robot(robot).presence = Presence::OnMap;
        }
        reply.joined = grants.joined;
        for (robot, points) in grants.go {
            let mut told = Vec::with_capacity(points.len());
            for point in points.into_iter().map(PointRecord::from) {
                if let Some((number, stop)) = point.stop {
                    let order = self.order(number);
                    (order.holder, order.granted) = (Some(robot), stop + 1);
                }
                told.push(self.tell(site, self.robots[robot].end(), &point));
                self.robots[robot].route.push_back(point);
            }
            self.robot(robot).forget_passed();
            reply.go.insert(robot, told);
        }
    }

    /// A robot's record, which is about to change.
    fn robot(&mut self, robot: usize) -> &mut RobotRecord {
        self.unsaved.push(Key::Robot(robot));
        &mut self.robots[robot]
    }

    /// An open order's record, which is about to change.
    fn order(&mut self, number: OrderId) -> &mut OrderRecord {
        self.unsaved.push(Key::Order(number));
        self.orders.get_mut(&number).expect("the order is open")
    }

    fn note_blocked(&mut self) {
        self.changes.push(Change::Blocked(self.blocked.iter().map(|&place| place.into()).collect()));
    }

    fn drive(&mut self, robot: usize, distance: f64) {
        if distance > self.robots[robot].driven {
            let record = self.robot(robot);
            record.driven = distance;
            record.forget_passed();
            self.changes.push(Change::Driven(robot, distance));
        }
    }

    fn serve(&mut self, number: OrderId, reply: &mut Reply) {
        let order = self.order(number);
        let (robot, stop) = (order.holder.expect("the stop is on a route"), Some((number, order.served)));
        order.served += 1;
        let is_done = order.served == order.stops.len();
        // A robot that has served a stop has driven there, whether it has said so or not.
        if let Some(point) = self.robot(robot).route.iter_mut().find(|point| point.stop == stop) {
            point.stop = None;
            let distance = point.distance;
            self.drive(robot, distance);
            self.robots[robot].forget_passed();
        }
        self.changes.push(Change::Served(number));
        if is_done {
            reply.done.push(self.close(number));
        }
    }

    fn open(&mut self, order: OrderRecord) {
        let number = self.head.opened;
        self.head.opened += 1;
        self.open_stops += order.stops.len();
        self.numbers.insert(order.id.clone(), number);
        self.changes.push(Change::Open(number, order.for_scheduler()));
        self.orders.insert(number, order);
        self.unsaved.push(Key::Order(number));
    }

    fn drop_order(&mut self, number: OrderId, reason: String, reply: &mut Reply) {
        if self.orders.contains_key(&number) {
            reply.dropped.insert(self.close(number), reason);
        }
    }

    /// Ends an order, and returns its id.
    fn close(&mut self, number: OrderId) -> String {
        let order = self.orders.remove(&number).expect("the order is open");
        if let Some(robot) = order.holder {
            self.robot(robot)
                .route
                .iter_mut()
                .for_each(|point| _ = point.stop.take_if(|stop| stop.0 == number));
            self.robots[robot].forget_passed();
        }
        self.open_stops -= order.stops.len();
        self.numbers.remove(&order.id);
        self.unsaved.push(Key::Order(number));
        self.changes.push(Change::Close(number));
        self.remember(order.id.clone());
        order.id
    }

    fn remember(&mut self, id: String) {
        if self.ended.len() == ENDED_ORDERS {
            self.ended.pop_front();
            self.unsaved.push(Key::Ended(self.head.ended - ENDED_ORDERS as u64));
        }
        self.ended.push_back(id);
        self.unsaved.push(Key::Ended(self.head.ended));
        self.head.ended += 1;
    }

    fn remove(&mut self, robot: usize, site: &Site, reply: &mut Reply) {
        let held: Vec<OrderId> = self
            .orders
            .iter()
            .filter(|(_, order)| order.holder == Some(robot))
            .map(|(&number, _)| number)
            .collect();
        for number in held {
            let order = self.order(number);
            if order.served > 0 {
                self.drop_order(number, format!("lost with {}, which was removed", site.label(robot)), reply);
            } else {
                (order.holder, order.granted) = (None, 0);
            }
        }
        let record = self.robot(robot);
        let last = PointRecord { distance: 0.0, stop: None, face: None, ..record.route[0] };
        *record = RobotRecord::new(Presence::Removed, last.into(), None);
        self.changes.push(Change::Remove(robot));
    }
}
