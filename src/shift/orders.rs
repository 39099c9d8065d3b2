//! The orders of a shift, as its user describes them.

use std::path::Path;
use std::sync::Arc;

use crate::common::setters;
use crate::fleet::{Order, OrderStop, PlaceKey, RobotKey};
use crate::formats::{self, End, OrderDraft, OrderFile, OrderStopDraft};
use crate::site::{League, Problem};

/// The orders of a [`Shift`](super::Shift), which checks them against its site.
#[derive(Clone, Debug)]
pub struct Orders(pub(super) Origin);

#[derive(Clone, Debug)]
pub(super) enum Origin {
    Listed(OrderFile),
    AtRates(Vec<Flow>),
    Endless { flows: Vec<Flow>, open_per_robot: f64 },
    League(Arc<League>),
}

/// Orders that each go from a random place of one of the site's [groups](Problem::groups) to one of another.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Flow {
    /// The group of the first stop.
    pub from: String,
    /// The group of the second stop. It may be the same.
    pub to: String,
    /// How many such orders come in an hour on average, 60 by default.
    pub rate: f64,
    /// The seconds for which a robot stands at each of the two stops, 0 by default.
    pub wait: f64,
}

impl Flow {
    /// Orders between the groups of these names.
    pub fn new(from: impl Into<String>, to: impl Into<String>) -> Self {
        Self { from: from.into(), to: to.into(), rate: 60.0, wait: 0.0 }
    }

    setters! { rate: f64, wait: f64 }
}

impl Orders {
    /// A number of [endless](Self::endless) orders for each robot that leaves no robot idle, and the manager a choice.
    pub const USUAL_BACKLOG: f64 = 1.5;

    /// The orders of a JSON or CSV file, each with the time at which it comes.
    ///
    /// # Errors
    /// If the file cannot be read, is malformed or holds no orders.
    pub fn read(path: impl AsRef<Path>) -> Result<Self, formats::Error> {
        formats::read_orders(path.as_ref()).map(|file| Self(Origin::Listed(file)))
    }

    /// The orders in the text of such a JSON file.
    ///
    /// # Errors
    /// If the text is malformed or holds no orders.
    pub fn from_json(text: &str) -> Result<Self, formats::Error> {
        formats::orders_from_json(text).map(|file| Self(Origin::Listed(file)))
    }

    /// These orders, each after the seconds at which it comes. A stop may also be at the name of a group, for a random
    /// place of that.
    pub fn listed(orders: impl IntoIterator<Item = (f64, Order)>) -> Self {
        let stop = |OrderStop { at, wait, release, .. }| {
            let at = match at {
                PlaceKey::Position(point) => End::Point(point),
                PlaceKey::Vertex(vertex) => End::Index(vertex),
                PlaceKey::Name(name) => End::Name(name),
            };
            OrderStopDraft { at, wait, release }
        };
        let draft = |(n, (time, order)): (usize, (f64, Order))| OrderDraft {
            place: format!("orders[{n}]"),
            id: Some(order.id),
            time,
            stops: order.stops.into_iter().map(stop).collect(),
            robot: order.robot.map(|robot| match robot {
                RobotKey::Index(index) => End::Index(index),
                RobotKey::Name(name) => End::Name(name),
            }),
            priority: order.priority,
        };
        let orders = orders.into_iter().enumerate().map(draft).collect();
        Self(Origin::Listed(OrderFile { orders, ..OrderFile::default() }))
    }

    /// Orders that come at random times, as a Poisson process at the rate of each flow. One seed gives the same orders
    /// for every size of fleet.
    pub fn at_rates(flows: impl IntoIterator<Item = Flow>) -> Self {
        Self(Origin::AtRates(flows.into_iter().collect()))
    }

    /// As many orders as the fleet can do: whenever one ends another comes, so that `open_per_robot` times the number
    /// of robots are open. The rates of the flows only give their shares.
    pub fn endless(flows: impl IntoIterator<Item = Flow>, open_per_robot: f64) -> Self {
        Self(Origin::Endless { flows: flows.into_iter().collect(), open_per_robot })
    }

    /// The site's own tasks, if it was read from a problem of the League of Robot Runners.
    pub fn of_league(site: &Problem) -> Option<Self> {
        site.league.clone().map(|league| Self(Origin::League(league)))
    }

    /// What was ignored in their file, each a sentence. Show them to the user.
    pub fn warnings(&self) -> &[String] {
        if let Origin::Listed(file) = &self.0 { &file.warnings } else { &[] }
    }
}
