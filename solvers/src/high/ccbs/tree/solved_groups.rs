//! Lower bounds from the meta-agents that were solved before they were merged.
//!
//! After a merge the search begins again from the agents' paths before any split, which cost far less than the solved
//! meta-agents did. But constraints never make a group of agents cheaper. So in every node below, each of those groups
//! still costs at least its optimum, and what its present paths fall short of that is a rise that is yet to come. A
//! branch that makes one group dearer than its optimum thus pays at once for the conflicts that are left in the others.

use crate::high::ccbs::ids::Slot;

/// A set of slots. Bit `k` stands for slot `k`, so a node with more members than it has bits gets no groups.
type SlotSet = u128;

/// Groups of a node's members, each with a lower bound on their sum of costs in any plan of the node.
#[derive(Clone, Default)]
pub(super) struct SolvedGroups(Vec<(SlotSet, f64)>);

impl SolvedGroups {
    /// Those of some groups that lie within the sorted `slots`, for a node that has only the members in these slots.
    /// Groups must come before those that contain them, or they add nothing.
    pub(super) fn within(slots: &[Slot], groups: impl Iterator<Item = (Vec<Slot>, f64)>) -> Self {
        let bit = |slot: &Slot| (1 as SlotSet).checked_shl(slots.binary_search(slot).ok()? as u32);
        Self(
            groups
                .filter_map(|(group, bound)| Some((group.iter().map(bit).sum::<Option<_>>()?, bound)))
                .collect(),
        )
    }

    /// The slots of each group, with its lower bound.
    pub(super) fn iter(&self) -> impl Iterator<Item = (Vec<Slot>, f64)> {
        self.0.iter().map(|&(set, bound)| (slots_in(set).map(|slot| slot as Slot).collect(), bound))
    }

    /// How much the members' costs must still rise in all, if each costs at least `cost_in` its slot.
    ///
    /// Each group in turn claims what it lacks. A rise that an earlier group has claimed may serve this one too if the
    /// two share a member, so that much is not claimed again.
    pub(super) fn least_rise(&self, cost_in: impl Fn(usize) -> f64) -> f64 {
        let mut claims: Vec<(SlotSet, f64)> = Vec::with_capacity(self.0.len());
        for &(set, bound) in &self.0 {
            let claimed: f64 = claims.iter().filter(|claim| claim.0 & set != 0).map(|claim| claim.1).sum();
            let lacking = bound - slots_in(set).map(&cost_in).sum::<f64>() - claimed;
            if lacking > 0.0 {
                claims.push((set, lacking));
            }
        }
        claims.iter().map(|claim| claim.1).sum()
    }

    pub(super) fn bytes(&self) -> usize {
        size_of_val(&self.0[..])
    }
}

fn slots_in(mut set: SlotSet) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let slot = (set != 0).then(|| set.trailing_zeros() as usize);
        set &= set.wrapping_sub(1);
        slot
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{RngExt, rng};

    #[test]
    fn nested_groups_give_the_sum_of_what_the_outermost_lack() {
        let groups = [(vec![2, 5], 3.0), (vec![2, 5, 7], 4.5), (vec![8, 9], 2.25), (vec![1, 9], 50.0)];
        let groups = SolvedGroups::within(&[2, 5, 7, 8, 9], groups.into_iter());
        assert_eq!(groups.least_rise(|_| 1.0), 1.75);
        // A rise of the third member is of no help to the group of the first two.
        assert_eq!(groups.least_rise(|slot| if slot == 2 { 9.0 } else { 1.0 }), 1.25);
    }

    #[test]
    fn no_costs_that_meet_all_bounds_are_below_the_least_rise() {
        let mut rng = rng(3);
        let slots: Vec<Slot> = (0..6).collect();
        for _ in 0..2000 {
            let rises = [(); 6].map(|()| if rng.random_bool(0.5) { 0.0 } else { rng.random::<f64>() });
            let groups = (0..5).map(|_| {
                let group: Vec<Slot> = slots.iter().copied().filter(|_| rng.random_bool(0.4)).collect();
                let bound = group.iter().map(|&slot| 1.0 + rises[slot as usize]).sum();
                (group, bound)
            });
            assert!(
                SolvedGroups::within(&slots, groups).least_rise(|_| 1.0) <= rises.iter().sum::<f64>() + 1e-12
            );
        }
    }
}
