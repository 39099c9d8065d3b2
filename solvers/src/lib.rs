//! The algorithms of `anyangle-mapf`, free of files, printing and flags.
//!
//! Most programs should depend on `anyangle-mapf`, which re-exports all of this.

// Each module uses only those listed before it.
mod geometry;

mod model;

mod control;

mod validate;

mod solve;

pub use control::{Control, Progress};
pub use geometry::Point;
pub use model::{
    Agent, Grid, Instance, InstanceError, Map, Moves, Obstacle, Path, Place, Roadmap, Waypoint, limits,
};
pub use solve::{
    Heuristic, Low, Options, Order, Planner, Solution, SolveError, Solver, Stats, Status, Technique, solve,
};
pub use validate::{Fault, FaultKind, Party, validate};
