//! What a problem is made of: a map, agents, moving obstacles and paths.

mod agent;
mod bits;
mod check;
mod error;
mod grid;
mod instance;
mod itinerary;
pub mod limits;
mod map;
mod path;
mod roadmap;
mod twins;
mod walk;

pub use agent::{Agent, AgentRef, Feature, Stop, TaskPlace};
pub(crate) use bits::BitRows;
pub use error::{InstanceError, Misplacement};

pub use grid::Grid;
pub use instance::{Instance, Obstacle};
pub use itinerary::{Itinerary, Stay};
pub(crate) use map::gcd;
pub use map::{Map, Moves, Place, Vertex};
pub use path::{Path, Waypoint};
pub use roadmap::Roadmap;
