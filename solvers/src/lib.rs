//! The algorithms of `anyangle-mapf`, free of files, printing and flags.
//!
//! Most programs should depend on `anyangle-mapf`, which re-exports all of this.

// Each module uses only those of the groups before its own.
mod control;
mod geometry;
mod name;
mod queue;
mod simd;

mod model;

mod options;
mod reason;
mod space;
mod validate;

mod hazards;
mod wording;

mod task;

mod heuristic;

pub mod low;

mod high;

mod solve;

#[doc(hidden)]
pub mod lifelong;

#[cfg(test)]
mod testing;

pub use control::{Control, Milestone, Progress};
pub use geometry::Point;
pub use model::{
    Agent, AgentRef, Feature, Grid, Instance, InstanceError, Itinerary, Map, Misplacement, Moves, Obstacle,
    Path, Place, Roadmap, Stay, Stop, TaskPlace, Waypoint, limits,
};
pub use name::UnknownName;
pub use options::{Heuristic, Low, Objective, Options, Order, Solver, Technique};
pub use reason::{Barrier, Limit, Reason};
pub use solve::{Planner, Solution, SolveError, Stats, Status, solve};
pub use validate::{Fault, FaultKind, Party, validate};
pub use wording::Terms;

/// The geometry that the dispatcher of `anyangle-mapf` shares with the planners. It is no part of the public API, and
/// may change in any release.
#[doc(hidden)]
pub mod plane {
    pub use crate::geometry::{Buckets, Line};
}
