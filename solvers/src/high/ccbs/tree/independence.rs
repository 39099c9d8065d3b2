//! Independence detection: solves the agents of a node in separate meta-agents for as long as their plans do not
//! collide.
//!
//! Every agent begins as a meta-agent of its own. Whenever all meta-agents are solved, those whose plans collide are
//! merged, and each merged meta-agent is solved in a node of its own. The optimal costs of the meta-agents add up to a
//! lower bound, so plans that fit together are an optimal plan for the whole node.
//!
//! This is done at the root, and again at any node whose conflicts form separate clusters. This file ties the
//! meta-agents to their nodes, and `meta_agents.rs` keeps track of who belongs to which.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::ConstraintTree;
use super::meta_agents::{MetaAgents, UnsolvedMetaAgent};
use super::nodes::NodeState;
use super::solved_groups::SolvedGroups;
use crate::control::Stopped;
use crate::high::ccbs::ids::{Conflict, NodeId, ROOT, Slot};
use crate::high::ccbs::variants::VariantId;
use crate::options::Technique;

impl ConstraintTree<'_> {
    /// Makes each member of a new node a meta-agent of its own, or returns `None` if the node is better taken as a
    /// whole.
    pub(super) fn begin_independence_detection(&self, id: NodeId) -> Option<Box<MetaAgents>> {
        let node = &self.nodes[id];
        let applies = !node.conflicts.is_empty()
            && self.uses(Technique::Groups)
            && (id == ROOT || cluster_count(&node.conflicts) > 1);
        applies.then(|| Box::new(MetaAgents::new(&node.members, &node.conflicts, &self.variants)))
    }

    /// Copies the lower bound of each unsolved meta-agent of the node `id` from the meta-agent's own node, and the plan
    /// if there is one by now. Meta-agents that are solved or have stalled leave the list of unsolved ones.
    pub(super) fn collect_results(&mut self, id: NodeId, meta_agents: &mut MetaAgents) {
        for index in (0..meta_agents.unsolved.len()).rev() {
            let UnsolvedMetaAgent { first_slot, node } = meta_agents.unsolved[index];
            meta_agents.update(first_slot, self.nodes[node].bound, self.nodes[node].plan());
            match self.nodes[node].state {
                NodeState::Solved { .. } => {
                    meta_agents.unsolved.remove(index);
                }
                NodeState::Stalled => {
                    meta_agents.abandon(index);
                    if id == ROOT {
                        self.stalled.push(node);
                    }
                }
                _ => {}
            }
        }
    }

    /// Merges meta-agents of the node `id` whose plans collide, and returns the node's new state. No meta-agent may be
    /// unsolved.
    pub(super) fn merge_colliding(
        &mut self,
        id: NodeId,
        mut meta_agents: Box<MetaAgents>,
    ) -> Result<NodeState, Stopped> {
        let merged = meta_agents.merge(&mut self.variants, &mut self.bypasses, id == ROOT)?;
        if merged.is_empty() {
            return Ok(if meta_agents.has_abandoned() {
                NodeState::Stalled
            } else {
                self.solved(&meta_agents.plan)
            });
        }
        for first_slot in merged {
            let slots: Vec<Slot> = meta_agents.slots_of(first_slot).collect();
            let inherited = self.nodes[id].groups.iter().flat_map(|groups| groups.iter());
            let own = meta_agents.solved.iter().filter(|(group, _)| slots.binary_search(&group[0]).is_ok());
            let groups = SolvedGroups::within(&slots, inherited.chain(own.cloned()));
            self.nodes.bytes += groups.bytes();
            if slots.len() == self.nodes[id].members.len() {
                self.nodes[id].groups = Some(Arc::new(groups));
                return Ok(NodeState::AwaitingSplit);
            }
            let node = self.node_of_meta_agent(id, &slots, meta_agents.bound_of(first_slot));
            let bound = self.bound_from_groups(&self.nodes[node].members, &groups);
            self.nodes[node].raise(bound);
            self.nodes[node].groups.get_or_insert_with(|| Arc::new(groups));
            meta_agents.unsolved.push(UnsolvedMetaAgent { first_slot, node });
        }
        Ok(NodeState::Independent(meta_agents))
    }

    /// The lower bound that some solved groups give a node with these members. It counts as a part of the high-level
    /// heuristic.
    pub(super) fn bound_from_groups(&self, members: &[VariantId], groups: &SolvedGroups) -> f64 {
        if !self.uses(Technique::HighLevelHeuristic) {
            return self.variants.cost(members);
        }
        self.variants.cost(members) + groups.least_rise(|slot| self.variants[members[slot]].cost)
    }

    /// The node that has only the members of `parent` in these sorted `slots`, for which `bound` is a lower bound. The
    /// members have the constraints that they have in `parent`, and none from the plans found before the merge.
    fn node_of_meta_agent(&mut self, parent: NodeId, slots: &[Slot], bound: f64) -> NodeId {
        let members: Vec<VariantId> =
            slots.iter().map(|&slot| self.nodes[parent].members[slot as usize]).collect();
        let new_slot = |old: Slot| slots.binary_search(&old).ok().map(|new| new as Slot);
        let renumbered = |&[a, b]: &Conflict| Some([new_slot(a)?, new_slot(b)?]);
        self.nodes.get_or_add(&members, bound, |nodes| {
            nodes[parent].conflicts.iter().filter_map(renumbered).collect()
        })
    }
}

/// The number of connected components of the conflict graph, not counting members without a conflict.
fn cluster_count(conflicts: &[Conflict]) -> usize {
    // This is union-find. Each slot links to a lower slot of its cluster, and the lowest slot links to itself.
    let last_slot = conflicts.iter().map(|conflict| conflict[1]).max().unwrap_or(0);
    let mut links: Vec<Slot> = (0..=last_slot).collect();
    let lowest = |links: &[Slot], mut slot: Slot| {
        while links[slot as usize] != slot {
            slot = links[slot as usize];
        }
        slot
    };
    for conflict in conflicts {
        let [a, b] = conflict.map(|slot| lowest(&links, slot));
        links[a.max(b) as usize] = a.min(b);
    }
    conflicts.iter().map(|conflict| lowest(&links, conflict[0])).collect::<FxHashSet<Slot>>().len()
}
