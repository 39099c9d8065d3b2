//! The partition of a node's members into meta-agents, and the rule by which independence detection merges them.

use super::bypass::Bypasses;
use crate::control::Stopped;
use crate::high::ccbs::ids::{Conflict, NodeId, Slot};
use crate::high::ccbs::variants::{VariantId, Variants};
use crate::options::Technique;

/// The meta-agents of one node. A meta-agent is identified by its *first slot*, the lowest slot among its members.
pub(super) struct MetaAgents {
    /// For each slot, the member's variant in the latest plan that has been found for it.
    pub plan: Vec<VariantId>,
    /// For each slot, the first slot of the meta-agent to which the member belongs.
    first_slots: Vec<Slot>,
    /// At the first slot of each meta-agent, the number of its members.
    sizes: Vec<u32>,
    /// At the first slot of each meta-agent, a lower bound on its cost. All other entries are 0.
    bounds: Vec<f64>,
    /// The meta-agents that have been merged and have no plan yet.
    pub unsolved: Vec<UnsolvedMetaAgent>,
    /// The slots and the lower bound of each merged meta-agent that has been solved, in order of time.
    pub solved: Vec<(Vec<Slot>, f64)>,
    /// The first slots of the meta-agents that have stalled. Their lower bounds still count, but they have no plan with
    /// which the others could collide.
    abandoned: Vec<Slot>,
    /// The conflicts in `plan` between different meta-agents. They are out of date for the slots in `changed`.
    conflicts: Vec<Conflict>,
    /// The slots whose variant in `plan` has changed since the conflicts were last brought up to date.
    changed: Vec<Slot>,
}

/// A meta-agent that is being solved.
#[derive(Clone, Copy)]
pub(super) struct UnsolvedMetaAgent {
    pub first_slot: Slot,
    /// The node that has just this meta-agent's members.
    pub node: NodeId,
}

impl MetaAgents {
    /// Makes every member a meta-agent of its own, which its present path solves.
    pub(super) fn new(members: &[VariantId], conflicts: &[Conflict], variants: &Variants) -> Self {
        Self {
            plan: members.to_vec(),
            first_slots: (0..members.len() as Slot).collect(),
            sizes: vec![1; members.len()],
            bounds: members.iter().map(|&id| variants[id].cost).collect(),
            unsolved: Vec::new(),
            solved: Vec::new(),
            abandoned: Vec::new(),
            conflicts: conflicts.to_vec(),
            changed: Vec::new(),
        }
    }

    /// The sum of the lower bounds of all meta-agents.
    pub(super) fn total_bound(&self) -> f64 {
        self.bounds.iter().sum()
    }

    /// The lower bound of one meta-agent.
    pub(super) fn bound_of(&self, first_slot: Slot) -> f64 {
        self.bounds[first_slot as usize]
    }

    /// The slots of a meta-agent's members, in ascending order.
    pub(super) fn slots_of(&self, first_slot: Slot) -> impl Iterator<Item = Slot> {
        (first_slot..self.first_slots.len() as Slot)
            .filter(move |&slot| self.first_slots[slot as usize] == first_slot)
    }

    /// Records the lower bound of a meta-agent, and its plan if it is solved.
    pub(super) fn update(&mut self, first_slot: Slot, bound: f64, plan: Option<&[VariantId]>) {
        self.bounds[first_slot as usize] = bound;
        let Some(plan) = plan else { return };
        let slots: Vec<Slot> = self.slots_of(first_slot).collect();
        for (slot, &variant) in slots.iter().copied().zip(plan) {
            if std::mem::replace(&mut self.plan[slot as usize], variant) != variant {
                self.changed.push(slot);
            }
        }
        self.solved.push((slots, bound));
    }

    /// Gives up on the meta-agent at this index of `unsolved`, so that the others can go on raising the lower bound.
    pub(super) fn abandon(&mut self, index: usize) {
        self.abandoned.push(self.unsolved.remove(index).first_slot);
    }

    pub(super) fn has_abandoned(&self) -> bool {
        !self.abandoned.is_empty()
    }

    /// Merges meta-agents whose plans collide, and returns the first slots of the new meta-agents. There are none if
    /// the plans fit together.
    ///
    /// Below the root, all colliding meta-agents are merged at once. At the root, a bypass is tried before each merge,
    /// and only the smallest meta-agents are merged, two by two, because their new plans may avoid the other conflicts.
    pub(super) fn merge(
        &mut self,
        variants: &mut Variants,
        bypasses: &mut Bypasses,
        is_root: bool,
    ) -> Result<Vec<Slot>, Stopped> {
        self.update_conflicts(variants)?;
        let is_abandoned = |&slot: &Slot| self.abandoned.contains(&self.first_slots[slot as usize]);
        self.conflicts.retain(|conflict| !conflict.iter().any(is_abandoned));

        let size_at = |slot: Slot| self.sizes[self.first_slots[slot as usize] as usize];
        let mut by_merged_size: Vec<(u32, Conflict)> =
            self.conflicts.iter().map(|&[a, b]| (size_at(a) + size_at(b), [a, b])).collect();
        by_merged_size.sort_unstable();

        let may_bypass = is_root && variants.router.options.uses(Technique::Bypass);
        let mut merged = Vec::new();
        let mut smallest_merged_size = u32::MAX;
        for (count, (size, conflict)) in (0..).zip(by_merged_size) {
            variants.router.budget.poll(count)?;
            let [a, b] = conflict.map(|slot| self.first_slots[slot as usize]);
            let must_wait =
                is_root && (size > smallest_merged_size || merged.contains(&a) || merged.contains(&b));
            // An earlier merge or bypass in this loop may have dealt with the conflict already.
            if a == b || must_wait || !self.conflicts.contains(&conflict) {
                continue;
            }
            if may_bypass && self.bypass(conflict, variants, bypasses)? {
                continue;
            }
            smallest_merged_size = smallest_merged_size.min(size);
            merged.retain(|&first_slot| first_slot != a && first_slot != b);
            merged.push(self.unite(a, b));
        }
        self.conflicts.retain(|&[a, b]| self.first_slots[a as usize] != self.first_slots[b as usize]);
        Ok(merged)
    }

    /// Makes one meta-agent of the two with these first slots, and returns its first slot.
    fn unite(&mut self, a: Slot, b: Slot) -> Slot {
        let kept = a.min(b);
        let gone = a.max(b);
        for first_slot in self.first_slots.iter_mut().filter(|first_slot| **first_slot == gone) {
            *first_slot = kept;
        }
        self.sizes[kept as usize] += self.sizes[gone as usize];
        self.bounds[kept as usize] += std::mem::take(&mut self.bounds[gone as usize]);
        kept
    }

    /// Tries to give either member of a conflict an equally cheap path that collides with no other path of the plan.
    /// Returns whether that has worked.
    fn bypass(
        &mut self,
        [a, b]: Conflict,
        variants: &mut Variants,
        bypasses: &mut Bypasses,
    ) -> Result<bool, Stopped> {
        for [slot, other] in [[a, b], [b, a]] {
            if let Some(variant) = bypasses.find(variants, &self.plan, slot, other)? {
                self.plan[slot as usize] = variant;
                self.conflicts.retain(|conflict| !conflict.contains(&slot));
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Tests the paths that have changed against the paths of all other meta-agents.
    fn update_conflicts(&mut self, variants: &Variants) -> Result<(), Stopped> {
        self.changed.sort_unstable();
        let changed = std::mem::take(&mut self.changed);
        let has_changed = |slot: &Slot| changed.binary_search(slot).is_ok();
        self.conflicts.retain(|conflict| !conflict.iter().any(has_changed));
        for &a in &changed {
            variants.router.budget.check()?;
            // Two paths that have both changed are tested only once, when `a` is the higher slot.
            let others = (0..self.plan.len() as Slot).filter(|&b| {
                self.first_slots[a as usize] != self.first_slots[b as usize] && (b < a || !has_changed(&b))
            });
            let colliding =
                others.filter(|&b| variants.collide(self.plan[a as usize], self.plan[b as usize]));
            self.conflicts.extend(colliding.map(|b| [a.min(b), a.max(b)]));
        }
        Ok(())
    }
}
