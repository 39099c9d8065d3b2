//! The nodes of the constraint tree. There is one node for each list of members, so a node can have several parents.

use std::ops::{Index, IndexMut};
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::meta_agents::MetaAgents;
use super::solved_groups::SolvedGroups;
use crate::high::ccbs::ids::{Conflict, NodeId};
use crate::high::ccbs::variants::VariantId;

/// The bytes that are counted for a node's entry in the hash table and for its allocations, for each of its members,
/// and for each of its conflicts. They are generous, to allow for what the node's state will hold.
const OVERHEAD_BYTES: usize = 160;
const MEMBER_BYTES: usize = 16;
const CONFLICT_BYTES: usize = 12;

/// The problem of finding a cheapest collision-free plan for some agents, each under its own constraints.
pub(super) struct Node {
    /// One variant for each of the node's agents, in the order of the agents. It has the agent's constraints and path.
    pub members: Arc<[VariantId]>,
    /// The pairs of members whose paths collide, in sorted order.
    pub conflicts: Box<[Conflict]>,
    /// A lower bound on the cost of any collision-free plan for the members. It is infinite if there is no such plan.
    pub bound: f64,
    pub state: NodeState,
    /// What is known of groups of the members, if this node or an ancestor has come from a merge.
    pub groups: Option<Arc<SolvedGroups>>,
    /// The number of the last descent that has left this node. A descent enters no node twice.
    pub last_descent: u32,
    /// The steps that descents have spent in and below this node while it was directly below the root.
    pub steps: u64,
}

/// How far the search has got with a node.
pub(super) enum NodeState {
    /// The node has not been looked at yet.
    New,
    /// Independence detection is solving the node's meta-agents, each in a node of its own.
    Independent(Box<MetaAgents>),
    /// The node is to be split as a whole, as soon as a split has been chosen for each of its conflicts.
    AwaitingSplit,
    /// The node has these children, and each of its plans is a plan of at least one of them.
    Split(Box<[NodeId]>),
    /// The node has a collision-free plan, with one variant for each member, whose cost meets the lower bound.
    Solved { plan: Arc<[VariantId]>, cost: f64 },
    /// Rounding has left a conflict, here or below, that no split resolves. The lower bound holds, but cannot rise.
    Stalled,
}

/// All the nodes of one search. None is ever removed.
#[derive(Default)]
pub(super) struct TreeNodes {
    all: Vec<Node>,
    by_members: FxHashMap<Arc<[VariantId]>, NodeId>,
    /// A generous estimate of the memory in use, which includes the spare capacity of the list and the table.
    pub bytes: usize,
}

impl Node {
    /// The plan, if the node is solved.
    pub(super) fn plan(&self) -> Option<&[VariantId]> {
        match &self.state {
            NodeState::Solved { plan, .. } => Some(plan),
            _ => None,
        }
    }

    /// The two members that have this conflict.
    pub(super) fn variants_in(&self, conflict: Conflict) -> [VariantId; 2] {
        conflict.map(|slot| self.members[slot as usize])
    }

    pub(super) fn is_stalled(&self) -> bool {
        matches!(self.state, NodeState::Stalled)
    }

    /// Whether more search can change nothing, because the node has no plan, is solved or has stalled.
    pub(super) fn is_finished(&self) -> bool {
        self.bound == f64::INFINITY || matches!(self.state, NodeState::Solved { .. } | NodeState::Stalled)
    }

    /// Raises the node's lower bound to `bound` if that is higher, and returns the result.
    pub(super) fn raise(&mut self, bound: f64) -> f64 {
        self.bound = self.bound.max(bound);
        self.bound
    }
}

impl TreeNodes {
    pub(super) fn root(&self) -> Option<&Node> {
        self.all.first()
    }

    /// The node with these members, for which `bound` is a known lower bound. `find_conflicts` is called only if the
    /// node is new, and may list the conflicts in any order and more than once.
    pub(super) fn get_or_add(
        &mut self,
        members: &[VariantId],
        bound: f64,
        find_conflicts: impl FnOnce(&Self) -> Vec<Conflict>,
    ) -> NodeId {
        if let Some(&id) = self.by_members.get(members) {
            self[id].raise(bound);
            return id;
        }
        let id = self.all.len() as NodeId;
        let members = Arc::<[VariantId]>::from(members);
        let mut conflicts = find_conflicts(self);
        conflicts.sort_unstable();
        conflicts.dedup();
        self.bytes += 2 * size_of::<Node>()
            + OVERHEAD_BYTES
            + MEMBER_BYTES * members.len()
            + CONFLICT_BYTES * conflicts.len();
        self.by_members.insert(members.clone(), id);
        self.all.push(Node {
            members,
            conflicts: conflicts.into(),
            bound,
            state: NodeState::New,
            groups: None,
            last_descent: 0,
            steps: 0,
        });
        id
    }
}

impl Index<NodeId> for TreeNodes {
    type Output = Node;

    fn index(&self, id: NodeId) -> &Node {
        &self.all[id as usize]
    }
}

impl IndexMut<NodeId> for TreeNodes {
    fn index_mut(&mut self, id: NodeId) -> &mut Node {
        &mut self.all[id as usize]
    }
}
