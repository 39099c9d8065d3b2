//! Driving unpunctual robots by a plan: they keep its routes and its order of passing, but not its times.
//!
//! This is the action dependency graph (Hönig et al., RA-L 2019) with distances along the routes in place of discrete
//! actions. Robots report how far they have driven, and a [`Dispatcher`] answers how far each may drive.
//!
//! - **Safe:** wherever two robots are between what each has reported and what each is allowed, their centres are apart
//!   by at least their radii plus half their margins.
//! - **Live:** while any robot has not finished, some robot is allowed to go on.
//!
//! Both need a valid plan in which every agent has a margin. `docs/dispatch-design.md` has the proof. All distances are
//! in the units of the instance's files, which are metres on a ROS map.
//!
//! ```
//! use anyangle_mapf::dispatch::Dispatcher;
//! use anyangle_mapf::site::Problem;
//! use anyangle_mapf::{Agent, Control, Grid, Instance, Options, solve};
//!
//! let agents = [Agent::new([0, 2], [4, 2]), Agent::new([2, 0], [2, 4])].map(|a| a.radius(0.4).margin(0.1));
//! let problem = Problem::from(Instance::new(Grid::from_rows(&["....."; 5])?, agents.into(), vec![])?);
//! let solution = solve(&problem.instance, &Options::default())?;
//!
//! let mut dispatcher = Dispatcher::from_paths(&problem, &solution.paths, &Control::new())?;
//! let mut allowed = dispatcher.allowances();
//! while !dispatcher.all_finished() {
//!     // These robots drive as far as they may before they report.
//!     let reply = dispatcher.report(allowed);
//!     assert!(reply.refused.is_empty());
//!     allowed = reply.allowed;
//! }
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

// Each module uses only those listed before it.
mod refusal;

mod messages;

mod error;
mod route;

mod instants;

mod stretch;

mod pairing;

mod graph;

mod dispatcher;

mod admission;
mod holdups;

mod protocol;
mod simulate;

pub use dispatcher::{Dispatcher, Reply};
pub use error::Error;
pub use holdups::Holdup;
pub use refusal::{Cause, Location, PlanRefusal, Refusal, RobotId};
pub use route::{Corner, Route};
pub use simulate::{Breakdown, Clearance, Outcome, Run, Simulation, SimulationOptions, Simulator};

/// A report may be this far behind the one before it or beyond its allowance, and a robot this near the end of its
/// route has finished. In the instance's units.
pub const TOLERANCE: f64 = 1e-6;

/// A margin is at least this many times the tolerance for wrong reports. Robots are kept apart by half the margin and
/// twice the tolerance, and plans need room beyond that.
pub(crate) const MARGIN_IN_TOLERANCES: f64 = 5.0;
