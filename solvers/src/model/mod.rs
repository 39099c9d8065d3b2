//! What a problem is made of: a map, agents, moving obstacles and paths.

mod bits;
mod check;
mod grid;
mod instance;
pub mod limits;
mod map;
mod path;
mod roadmap;

pub(crate) use bits::BitRows;
pub use check::InstanceError;
pub use grid::Grid;
pub use instance::{Agent, Instance, Obstacle};
pub(crate) use map::gcd;
pub use map::{Map, Moves, Place, Vertex};
pub use path::{Path, Waypoint};
pub use roadmap::Roadmap;
