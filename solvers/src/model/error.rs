//! Why a map or an instance is bad input.

use super::{AgentRef, Place, TaskPlace};
use crate::geometry::Point;

/// Why a map or an instance is refused.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[error("{place}: {cause}")]
#[non_exhaustive]
pub struct InstanceError {
    /// The offending part, named as in an instance file: `agents[2].start`.
    pub place: String,
    /// What is wrong with it.
    pub cause: String,
    /// The same as a value, if the sentence has places or lengths in it.
    pub misplacement: Option<Box<Misplacement>>,
}

impl InstanceError {
    pub(super) fn new(place: impl Into<String>, cause: impl Into<String>) -> Self {
        Self { place: place.into(), cause: cause.into(), misplacement: None }
    }

    pub(super) fn misplaced(place: String, misplacement: Misplacement) -> Self {
        Self { place, cause: misplacement.to_string(), misplacement: Some(Box::new(misplacement)) }
    }

    /// Fails if `count` things called `what` are more than `limit`.
    pub(super) fn check_count(place: &str, what: &str, count: usize, limit: usize) -> Result<(), Self> {
        if count > limit {
            return Err(Self::new(place, format!("{count} {what} are more than the limit of {limit}")));
        }
        Ok(())
    }
}

impl Eq for InstanceError {}

/// Bad input that has to do with where things are, so that its sentence depends on the terms of the map. All its numbers
/// are finite.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Misplacement {
    /// A place of an agent's task is outside the grid.
    OutsideGrid {
        /// That agent.
        agent: AgentRef,
        /// That place.
        at: TaskPlace,
        /// The columns and rows of the grid.
        size: [usize; 2],
        /// The cell with x and y swapped, if the agent would fit there.
        swapped: Option<Place>,
    },
    /// A place of an agent's task is a blocked cell.
    OnWall {
        /// That agent.
        agent: AgentRef,
        /// That place.
        at: TaskPlace,
        /// The cell with x and y swapped, if the agent would fit there.
        swapped: Option<Place>,
    },
    /// A place of an agent's task is a free cell on which its disc does not fit.
    TooNearWall {
        /// That agent.
        agent: AgentRef,
        /// That place.
        at: TaskPlace,
        /// The agent's radius with its margin.
        radius: f64,
        /// Whether it has a margin.
        has_margin: bool,
    },
    /// Two agents must overlap at their starts, or at their goals.
    Overlap {
        /// The two agents.
        agents: [AgentRef; 2],
        /// Where each of them stands.
        centres: [Point; 2],
        /// Whether those are their starts.
        at_starts: bool,
        /// Whether either has a margin.
        has_margin: bool,
    },
    /// An obstacle gets from one point to another in no time.
    Jump {
        /// The two points.
        points: [Point; 2],
        /// When it gets there.
        time: f64,
    },
}
