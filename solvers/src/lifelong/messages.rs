//! What a [`Scheduler`](super::Scheduler) is told, and what it answers. Lengths are those of the instance, and times
//! are on the fleet's clock.

use crate::geometry::Point;
use crate::model::{Moves, Place, Vertex};
use crate::options::Low;

/// The number by which an order is known. Later orders have greater numbers.
pub type OrderId = u64;

/// The choices for a scheduler.
#[derive(Clone, Debug)]
pub struct Settings {
    /// The seconds of planning for each second of the fleet's time.
    pub think: f64,
    /// Whether routes grow by whole edges only.
    pub whole_edges: bool,
    /// How far a report may be from the truth.
    pub tolerance: f64,
    /// The seconds of driving that are granted ahead, if they are not to follow from the time between two ticks.
    pub lookahead: Option<f64>,
    /// The seconds after which a robot that does not move counts as stuck.
    pub patience: f64,
    /// The low level.
    pub low: Low,
    /// The moves on a grid.
    pub moves: Moves,
    /// The seed of the random choices.
    pub seed: u64,
    /// Where idle robots go.
    pub parking: Vec<Place>,
}

/// How a position lies on the map.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Spot {
    /// On a vertex.
    Vertex(Vertex),
    /// On or near the way from one vertex to another.
    Edge([Vertex; 2]),
    /// Anywhere on a grid.
    Free,
}

impl Spot {
    /// How the positions between this one and the next of a route lie on the map.
    pub fn towards(self, next: Self) -> Self {
        match (self, next) {
            (Self::Edge(ends), _) | (_, Self::Edge(ends)) => Self::Edge(ends),
            (Self::Vertex(from), Self::Vertex(to)) => Self::Edge([from, to]),
            _ => Self::Free,
        }
    }
}

/// A point of a route.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct RoutePoint {
    /// Its position.
    pub at: Point,
    /// How that lies on the map.
    pub spot: Spot,
    /// How far along the route it is.
    pub distance: f64,
    /// The order and the index of the stop that is served here.
    pub stop: Option<(OrderId, usize)>,
    /// The heading to which the robot may turn here.
    pub face: Option<f64>,
}

/// An open order.
#[derive(Clone, Debug)]
pub struct Order {
    /// Its stops. Each must be on the map.
    pub stops: Vec<OrderStop>,
    /// The robot that must do it.
    pub owner: Option<usize>,
    /// The robot on whose route some of its stops are.
    pub holder: Option<usize>,
    /// How many of its stops have been put on that route.
    pub granted: usize,
    /// How many of those have been served.
    pub served: usize,
    /// A higher one goes first.
    pub priority: f64,
    /// When it came.
    pub placed: f64,
}

/// A stop of an order.
#[derive(Clone, Copy, Debug)]
pub struct OrderStop {
    /// Where it is.
    pub at: Place,
    /// For how long the robot stands there.
    pub wait: f64,
    /// It is not put on a route before this time.
    pub release: f64,
}

/// Something that has happened.
#[derive(Clone, Debug)]
pub enum Change {
    /// A robot is on the map, at the first point of this route, which is safe. It faces at this angle there.
    Place(usize, Vec<RoutePoint>, Option<f64>),
    /// A robot asks to be put at this point, where it will face at this angle.
    Join(usize, RoutePoint, Option<f64>),
    /// A robot has been taken off the map. Any order of which it has served a stop has been closed before.
    Remove(usize),
    /// A robot has driven this far.
    Driven(usize, f64),
    /// The next stop of an order has been served.
    Served(OrderId),
    /// There is a new order.
    Open(OrderId, Order),
    /// An order has ended.
    Close(OrderId),
    /// These are now all the blocked places.
    Blocked(Vec<Place>),
    /// A robot cannot be commanded. It may have been found at a point off its route.
    Suspend(usize, Option<Point>),
    /// It follows its route again.
    Resume(usize),
}

/// What the robots may be told.
#[derive(Clone, Debug, Default)]
pub struct Grants {
    /// The robots whose place is now kept free.
    pub joined: Vec<usize>,
    /// The points that are added to routes.
    pub go: Vec<(usize, Vec<RoutePoint>)>,
    /// The orders that can never be done. The scheduler has closed them.
    pub impossible: Vec<(OrderId, Impossible)>,
}

/// Why no robot that may take an order can do it, whatever is blocked or in the way.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Impossible {
    /// It does not fit at the stop with this index.
    NoRoom(usize),
    /// No way leads to the stop with this index.
    NoWay(usize),
}

/// What the scheduler knows of a robot beyond its route.
#[derive(Clone, Debug, Default)]
pub struct Outlook {
    /// The orders that it has been given, as long as some of their stops are not on its route.
    pub orders: Vec<OrderId>,
    /// Its plan beyond its route.
    pub horizon: Vec<RoutePoint>,
    /// The robot that has to pass before its route can grow.
    pub waits_for: Option<usize>,
    /// Whether it has stood still for so long that the others drive round it.
    pub is_stuck: bool,
}
