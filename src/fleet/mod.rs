//! Running robots through an endless stream of orders.
//!
//! Each robot has a *route*: a chain of straight parts that only ever grows, and that it may drive at any pace. A
//! [`Manager`] takes orders and the robots' reports, chooses who does what, and extends the routes bit by bit. All that
//! lies beyond them it replans while the robots move.
//!
//! - **Safe:** wherever two robots are between what each has reported and the end of its route, their centres are apart
//!   by at least their radii plus half their margins.
//! - **Live:** on a well-formed site, every order ends as long as the robots keep going.
//!
//! `docs/fleet.md` has the protocol, and `docs/fleet-design.md` the arguments.
//!
//! ```
//! use anyangle_mapf::fleet::{Manager, Options, Order, OrderStop, Request};
//! use anyangle_mapf::site::Problem;
//! use anyangle_mapf::{Agent, Grid, Instance};
//!
//! let robots = [[0, 0], [4, 2]].map(|start| Agent::without_goal(start).radius(0.4).margin(0.1));
//! let site = Problem::from(Instance::new(Grid::from_rows(&["....."; 3])?, robots.into(), vec![])?);
//! let mut manager = Manager::new(&site, &Options::default())?;
//!
//! let mut request = Request::at(0.0);
//! request.orders.push(Order::new("A7", [OrderStop::new([4.0, 0.0]), OrderStop::new([0.0, 2.0])]));
//! for step in 1.. {
//!     let reply = manager.handle(&request)?;
//!     if reply.done == ["A7"] {
//!         break;
//!     }
//!     // These robots drive all that they are given before they report.
//!     request = Request::at(0.2 * f64::from(step));
//!     for (robot, points) in reply.go {
//!         request.driven.extend(points.last().map(|end| (robot.into(), end.distance)));
//!         let services = points.into_iter().filter_map(|point| point.service);
//!         request.served.extend(services.map(|service| (service.order, service.stop)));
//!     }
//! }
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

// Each module uses only those listed before it, but for `events`, which reads the ledger that it feeds.
pub mod limits;

mod error;

mod options;

mod reply;

mod request;

mod parse;

mod site;

mod records;

mod events;

mod ledger;

mod telling;

mod journal;

mod background;

mod manager;

mod protocol;

pub use error::{Code, Error};
pub use manager::Manager;
pub use options::Options;
pub use protocol::error_line;
pub use reply::{OrderStatus, Reply, RobotState, RobotStatus, RoutePoint, Service, Status};
pub use request::{Order, OrderStop, PlaceKey, Pose, Request, RobotKey};
