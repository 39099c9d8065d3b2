//! Prioritizing conflicts: orders the conflicts of a node by how much their splits raise the agents' costs.
//!
//! Splitting on a cardinal conflict raises the lower bound of every child, which keeps the tree small. The rises are
//! found by planning the children, which [`Choices`](crate::high::ccbs::choice::Choices) does once for each conflict.

use super::ConstraintTree;
use crate::control::Stopped;
use crate::high::ccbs::choice::score;
use crate::high::ccbs::ids::{Conflict, NodeId};
use crate::high::workers::Workers;
use crate::options::Technique;

/// A conflict, with what its best split does to the costs. It is cardinal if both rises are positive.
pub(super) struct RatedConflict {
    pub slots: Conflict,
    /// To resolve the conflict, the cost of at least one of the two members must rise by its amount here.
    pub rises: [f64; 2],
}

impl<'a> ConstraintTree<'a> {
    /// Begins the choice of a split for those conflicts of a node that have none yet, and returns whether there are any.
    pub(super) fn begin_new_choices(
        &mut self,
        id: NodeId,
        workers: &Workers<'_, 'a>,
    ) -> Result<bool, Stopped> {
        let node = &self.nodes[id];
        let mut has_new = false;
        for &conflict in node.conflicts.iter().take(self.max_compared_conflicts()) {
            let pair = node.variants_in(conflict);
            if !self.choices.is_made(&pair) {
                has_new = true;
                self.choices.begin(&self.variants, pair, workers)?;
            }
        }
        Ok(has_new)
    }

    /// The conflicts of a node that have a split, with the best one to split on first.
    pub(super) fn prioritized_conflicts(&self, id: NodeId) -> Vec<RatedConflict> {
        let node = &self.nodes[id];
        let rate = |&slots: &Conflict| {
            let choice = self.choices.of(&node.variants_in(slots))?;
            Some(RatedConflict { slots, rises: choice.rises })
        };
        let mut rated: Vec<RatedConflict> =
            node.conflicts.iter().take(self.max_compared_conflicts()).filter_map(rate).collect();
        rated.sort_by(|a, b| score(b.rises).total_cmp(&score(a.rises)));
        rated
    }

    /// If prioritizing conflicts is switched off, only the first conflict of a node is looked at.
    fn max_compared_conflicts(&self) -> usize {
        if self.uses(Technique::LookAhead) { usize::MAX } else { 1 }
    }
}
