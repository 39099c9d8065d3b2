//! What the validator reports.

use std::fmt;

use crate::geometry::Point;

/// One way in which a plan breaks the rules. It prints as a sentence with the agents, time and place.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Fault {
    /// The rule that is broken.
    pub kind: FaultKind,
    /// The index of the agent at fault.
    pub agent: usize,
    /// For a collision, the disc that the agent collides with.
    pub other: Option<Party>,
    /// When the fault occurs. For a collision, this is the moment of deepest overlap.
    pub time: f64,
    /// Where the fault occurs. For a collision, this is a point inside both discs.
    pub place: Point,
    pub(super) message: String,
}

/// The rule that a [`Fault`] breaks.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum FaultKind {
    /// The agent has no path, or the path has no agent.
    Count,
    /// The path does not begin at the start, or not at time 0 although the agent does not enter.
    Start,
    /// The path does not end at the goal.
    Goal,
    /// Time runs backwards, or a number is not finite.
    Time,
    /// A move is not driven at the agent's speed.
    Speed,
    /// A move does not join cell centres, is no edge, or is not among the moves allowed.
    Move,
    /// The disc overlaps a wall.
    Wall,
    /// The disc overlaps another disc.
    Collision,
    /// The agent enters, moves or finishes before its release.
    Release,
    /// A stay is too short for the turn that the agent has to make in it.
    Turn,
    /// A stop is not served in its order, or not for as long as its wait.
    Stop,
}

/// A disc of an instance, by its index.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Party {
    /// An agent.
    Agent(usize),
    /// A moving obstacle.
    Obstacle(usize),
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}
