//! The one place where reasons, faults and misplacements become sentences.
//!
//! The solvers know only cells and vertex indices. A caller that knows metres or the names of places passes [`Terms`] of
//! its own to `in_terms`, and `Display` uses the solvers'.

mod faults;
mod misplacements;
mod reasons;

use std::fmt;

use crate::geometry::Point;
use crate::model::{AgentRef, Place, TaskPlace};

/// How a sentence speaks of the map. By default it speaks as the solvers do.
pub trait Terms {
    /// A position, such as `(2, 0.5)`.
    fn point(&self, point: Point) -> String {
        point.to_string()
    }

    /// A cell or a vertex, such as `[2, 0]` or `vertex 7`.
    fn place(&self, place: Place) -> String {
        place.to_string()
    }

    /// A length in metres, or `None` if lengths are given as they are.
    fn metres(&self, length: f64) -> Option<f64> {
        let _ = length;
        None
    }
}

/// The solvers' own terms.
struct Plain;

impl Terms for Plain {}

fn length(terms: &dyn Terms, length: f64) -> String {
    terms.metres(length).map_or_else(|| length.to_string(), |metres| format!("{metres} m"))
}

fn vertex(terms: &dyn Terms, vertex: usize) -> String {
    terms.place(Place::Vertex(vertex))
}

impl fmt::Display for AgentRef {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.name {
            Some(name) => write!(f, "agent {} ({name:?})", self.index),
            None => write!(f, "agent {}", self.index),
        }
    }
}

impl TaskPlace {
    /// As the subject of a sentence: `the start of agent 3`.
    pub(crate) fn of(self, agent: &AgentRef) -> String {
        match self {
            Self::Start(_) => format!("the start of {agent}"),
            Self::Stop(n, _) => format!("stop {n} of {agent}"),
            Self::Goal(_) => format!("the goal of {agent}"),
            Self::OneOfGoals(n, _) => format!("goal {n} of {agent}"),
        }
    }

    /// In a sentence about its agent: `its start [2, 0]`.
    fn in_terms(self, terms: &dyn Terms) -> String {
        let place = terms.place(self.place());
        match self {
            Self::Start(_) => format!("its start {place}"),
            Self::Stop(n, _) => format!("stop {n} at {place}"),
            Self::Goal(_) | Self::OneOfGoals(..) => format!("its goal {place}"),
        }
    }
}
