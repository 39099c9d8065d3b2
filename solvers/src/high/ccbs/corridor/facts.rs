//! What a corridor split assumes about an agent's path, beyond the constraints that it gives the low level.
//!
//! No unsafe interval can express a fact, so the low level never sees one, and the path that it finds may contradict
//! it. That can only make a child's lower bound lower than it might be. Later corridor splits in the same branch read
//! the facts, so that they need not tell the same cases apart again. See "Constraints and facts" in
//! `docs/corridors.md`.

use std::sync::Arc;

use crate::space::corridor::Corridor;

/// A statement about one agent that holds in every plan for which a branch of the constraint tree is responsible.
#[derive(Clone, Debug)]
pub(in crate::high::ccbs) enum Fact {
    /// The agent's path is [direct](super::survey::Survey) for a start and a goal at the stations `ends`. For each
    /// mouth whose entry in `visits` is finite, the agent is at that mouth at that time or later, to pass the agent
    /// `other`.
    Course { corridor: Arc<Corridor>, other: usize, ends: [f64; 2], visits: [f64; 2] },
    /// From the time `from` on, the agent is further from this `mouth` of the corridor than the agent `other` is.
    /// If both leave by the far mouth, that holds only until both are there.
    Lead { corridor: Arc<Corridor>, other: usize, mouth: usize, from: f64 },
}

impl Fact {
    /// The numbers that are hashed for the fact's [signature](crate::high::ccbs::signature). The last one tells the
    /// kind of fact apart from the other kind, and from every kind of constraint.
    pub(in crate::high::ccbs) fn numbers(&self) -> [f64; 8] {
        // A search makes each corridor once and keeps it to the end, so its address identifies it.
        let address = |corridor: &Arc<Corridor>| Arc::as_ptr(corridor).addr() as f64;
        match *self {
            Self::Course { ref corridor, other, ends, visits } => {
                [address(corridor), ends[0], ends[1], visits[0], visits[1], other as f64, 0.0, -5.0]
            }
            Self::Lead { ref corridor, other, mouth, from } => {
                [address(corridor), other as f64, mouth as f64, from, 0.0, 0.0, 0.0, -6.0]
            }
        }
    }
}
