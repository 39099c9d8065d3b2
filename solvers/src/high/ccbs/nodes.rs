//! The nodes of the constraint tree, each made once for its members.

use std::ops::{Index, IndexMut};
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::groups::{Groups, Pair};
use super::variants::VariantId;

pub(super) type NodeId = u32;
pub(super) const ROOT: NodeId = 0;

pub(super) struct Node {
    /// In the order of their agents.
    pub members: Arc<[VariantId]>,
    /// The members whose paths collide.
    pub conflicts: Box<[Pair]>,
    /// No plan for the members costs less.
    pub bound: f64,
    pub state: State,
    /// The last sweep that has been through here.
    pub swept: u32,
    /// For a group of the root, the steps spent in it.
    pub effort: u64,
}

pub(super) enum State {
    New,
    /// Being solved in groups.
    Apart(Box<Groups>),
    /// One group, waiting to be split.
    Joined,
    Split(Box<[NodeId]>),
    /// A collision-free plan that meets the bound, and its cost.
    Solved(Arc<[VariantId]>, f64),
    /// No split could be made. The bound stands, but cannot rise.
    Stalled,
}

#[derive(Default)]
pub(super) struct Nodes {
    all: Vec<Node>,
    known: FxHashMap<Arc<[VariantId]>, NodeId>,
    /// A generous estimate, with the spare capacity of the tables.
    pub bytes: usize,
}

impl Node {
    pub(super) fn plan(&self) -> Option<&[VariantId]> {
        match &self.state {
            State::Solved(plan, _) => Some(plan),
            _ => None,
        }
    }

    pub(super) fn is_finished(&self) -> bool {
        self.bound == f64::INFINITY || matches!(self.state, State::Solved(..) | State::Stalled)
    }

    /// Takes in another proven bound, and returns the better.
    pub(super) fn raise(&mut self, bound: f64) -> f64 {
        self.bound = self.bound.max(bound);
        self.bound
    }
}

impl Nodes {
    pub(super) fn root(&self) -> Option<&Node> {
        self.all.first()
    }

    /// The node of these members, for which `bound` is known to hold.
    pub(super) fn get_or_add(
        &mut self,
        members: &[VariantId],
        bound: f64,
        conflicts: impl FnOnce(&Self) -> Vec<Pair>,
    ) -> NodeId {
        if let Some(&id) = self.known.get(members) {
            self[id].raise(bound);
            return id;
        }
        let (id, members, mut conflicts) =
            (self.all.len() as NodeId, Arc::<[VariantId]>::from(members), conflicts(self));
        conflicts.sort_unstable();
        conflicts.dedup();
        self.bytes += 2 * size_of::<Node>() + 160 + 16 * members.len() + 12 * conflicts.len();
        self.known.insert(members.clone(), id);
        self.all.push(Node {
            members,
            conflicts: conflicts.into(),
            bound,
            state: State::New,
            swept: 0,
            effort: 0,
        });
        id
    }
}

impl Index<NodeId> for Nodes {
    type Output = Node;

    fn index(&self, id: NodeId) -> &Node {
        &self.all[id as usize]
    }
}

impl IndexMut<NodeId> for Nodes {
    fn index_mut(&mut self, id: NodeId) -> &mut Node {
        &mut self.all[id as usize]
    }
}
