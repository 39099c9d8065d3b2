//! Generates the children of a node, with their conflicts and their lower bounds.

use std::sync::Arc;

use super::ConstraintTree;
use super::heuristic::least_total_rise;
use super::prioritize::RatedConflict;
use crate::high::ccbs::choice::Choice;
use crate::high::ccbs::condition::Condition;
use crate::high::ccbs::ids::{Conflict, NodeId, Slot};
use crate::high::ccbs::splits::disjoint::positive_constraints;
use crate::high::ccbs::variants::VariantId;
use crate::options::Technique;

/// One member in which a child differs from its parent.
struct Replacement {
    slot: Slot,
    variant: VariantId,
}

impl ConstraintTree<'_> {
    /// Makes the children of a node for the split of its `chosen` conflict. `conflicts` are all the node's rated
    /// conflicts, best first, from which the high-level heuristic is computed.
    pub(super) fn split(
        &mut self,
        id: NodeId,
        chosen: Conflict,
        conflicts: &[RatedConflict],
    ) -> Box<[NodeId]> {
        let pair = self.nodes[id].variants_in(chosen);
        let mut choice = self.choices.of(&pair).expect("a rated conflict has a split").clone();
        if self.uses(Technique::Disjoint) {
            self.make_disjoint(pair, &mut choice);
        }
        let conflicts = if self.uses(Technique::HighLevelHeuristic) { conflicts } else { &[] };
        let child_node = |child: &[VariantId; 2]| {
            let replacements = [0, 1].map(|k| Replacement { slot: chosen[k], variant: child[k] });
            self.child(id, &replacements, conflicts)
        };
        choice.children.iter().map(child_node).collect()
    }

    /// The only child of a node whose member in `slot` is deferred. The child has that member's finished variant. If
    /// there is none yet, the member is queued for the next batch.
    pub(super) fn resolve_member(&mut self, id: NodeId, slot: Slot) -> Option<NodeId> {
        let member = self.nodes[id].members[slot as usize];
        let Some(variant) = self.variants.resolved(member) else {
            self.unresolved.push(member);
            return None;
        };
        Some(self.child(id, &[Replacement { slot, variant }], &[]))
    }

    /// Disjoint splitting: gives one agent of `pair` positive constraints in the child that constrains the other agent.
    ///
    /// This applies only to a split with two children of which each constrains one agent. The agent whose cost rises
    /// less in its own child is tried first.
    fn make_disjoint(&mut self, pair: [VariantId; 2], choice: &mut Choice) {
        let [first_child, second_child] = choice.children[..] else { return };
        if [second_child[0], first_child[1]] != pair {
            return;
        }
        let constrained = [first_child[0], second_child[1]];
        let cheaper = usize::from(choice.rises[1] <= choice.rises[0]);
        for side in [cheaper, 1 - cheaper] {
            if let Some(variant) = self.with_positive_constraints(pair[side], constrained[side]) {
                choice.children[1 - side][side] = variant;
                return;
            }
        }
    }

    /// The variant `id` with the positive constraints that follow from breaking the constraint that `constrained` adds
    /// to it, if any follow. Its path does break that constraint, so the agent needs no replanning.
    fn with_positive_constraints(&mut self, id: VariantId, constrained: VariantId) -> Option<VariantId> {
        let broken = self.variants.only_added_constraint(id, constrained)?;
        let variant = &self.variants[id];
        let positive = positive_constraints(broken, &variant.route, self.router.task(variant.agent));
        let added: Vec<Condition> = positive.into_iter().map(Condition::from).collect();
        (!added.is_empty()).then(|| self.variants.with_kept(id, &added))
    }

    /// The node that results from replacing some members of `parent`.
    ///
    /// Its lower bound is the cost of the parent's paths plus the least total rise that both includes the rises of the
    /// replaced members and resolves the parent's rated `conflicts`. The parent's solved groups may give a higher one.
    fn child(&mut self, parent: NodeId, replacements: &[Replacement], conflicts: &[RatedConflict]) -> NodeId {
        let mut members = self.nodes[parent].members.to_vec();
        let parent_cost = self.variants.cost(&members);
        let mut rises = vec![0.0; members.len()];
        let mut rerouted = Vec::new();
        for &Replacement { slot, variant } in replacements {
            let old = &self.variants[members[slot as usize]];
            let new = &self.variants[variant];
            members[slot as usize] = variant;
            rises[slot as usize] = new.cost - old.cost;
            if !Arc::ptr_eq(&old.route, &new.route) {
                rerouted.push(slot);
            }
        }
        let groups = self.nodes[parent].groups.clone();
        let from_groups = groups.as_ref().map_or(0.0, |groups| self.bound_from_groups(&members, groups));
        let bound = (parent_cost + least_total_rise(conflicts, &mut rises)).max(from_groups);
        let id = self.nodes.get_or_add(&members, bound, |nodes| {
            // Only the members that have a new path are tested for conflicts again.
            let is_unchanged = |conflict: &Conflict| !rerouted.iter().any(|slot| conflict.contains(slot));
            let kept = nodes[parent].conflicts.iter().copied().filter(is_unchanged);
            let found = rerouted.iter().flat_map(|&slot| self.variants.conflicts_of(&members, slot));
            kept.chain(found).collect()
        });
        self.nodes[id].groups = self.nodes[id].groups.take().or(groups);
        id
    }
}
