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
mod space;
mod validate;

mod hazards;

mod task;

mod heuristic;

pub mod low;

mod high;

mod solve;

#[cfg(test)]
mod testing;

pub use control::{Control, Progress};
pub use geometry::Point;
pub use model::{
    Agent, Feature, Grid, Instance, InstanceError, Itinerary, Map, Moves, Obstacle, Path, Place, Roadmap,
    Stay, Stop, Waypoint, limits,
};
pub use name::UnknownName;
pub use options::{Heuristic, Low, Options, Order, Solver, Technique};
pub use solve::{Planner, Solution, SolveError, Stats, Status, solve};
pub use validate::{Fault, FaultKind, Party, validate};
