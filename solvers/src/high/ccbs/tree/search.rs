//! The high level of CCBS: take the best node, choose a conflict, split, replan.
//!
//! The order differs from the paper's pseudocode in two ways. Nodes are not taken from an open list, but depth first
//! among those near the best lower bound. And to prioritize the conflicts of a node, the search must know how much each
//! of them raises the costs, so it splits and replans for every conflict *before* it chooses one. A node with new
//! conflicts is therefore taken twice. The first time, other threads begin to replan for its conflicts, while the
//! descent goes on to the other good nodes. The second time, the paths of its children are already in the cache.

use super::ConstraintTree;
use super::nodes::NodeState;
use crate::control::Stopped;
use crate::high::ccbs::ids::NodeId;
use crate::high::workers::Workers;

impl<'a> ConstraintTree<'a> {
    /// Searches until about `work` more work is done, or the search is finished. A later call goes on from there.
    /// `incumbent_bytes` is the memory that the incumbent takes, which counts towards the same limit as the tree's.
    pub(in crate::high::ccbs) fn search(&mut self, work: u64, incumbent_bytes: usize) -> Result<(), Stopped> {
        let work_limit = self.work() + work;
        while self.work() < work_limit && !self.is_finished() {
            self.router.check_memory(self.bytes() + incumbent_bytes)?;
            if !self.has_root() {
                self.plan_more_of_root()?;
                continue;
            }
            let (work_before, splits_before) = (self.work(), self.split_count);
            // Take the best node, and then the others that are nearly as good (`descent.rs`).
            let mut descent = self.begin_descent(work_limit, incumbent_bytes);
            Workers::during(self.router, |workers| {
                while let Some(id) = self.take_best_node(&mut descent)? {
                    self.nodes[id].state = self.expand(id, workers)?;
                }
                Ok(())
            })?;
            // The agents of the new conflicts have been replanned, so the best split of each is known (`../choice.rs`).
            self.choices.finish(&mut self.variants)?;
            self.variants.resolve(std::mem::take(&mut self.unresolved))?;
            // A few agents that the splits are slow to part are also searched together (`coupling.rs`).
            self.run_coupled_searches(self.work() - work_before, self.split_count - splits_before)?;
        }
        Ok(())
    }

    /// Expands a node, and returns its new state.
    fn expand(&mut self, id: NodeId, workers: &Workers<'_, 'a>) -> Result<NodeState, Stopped> {
        // A node without conflicts is a solution.
        if self.nodes[id].conflicts.is_empty() {
            return Ok(self.solved(&self.nodes[id].members));
        }
        // Choose a conflict, cardinal ones first (`prioritize.rs`).
        if self.begin_new_choices(id, workers)? {
            return Ok(NodeState::AwaitingSplit);
        }
        let conflicts = self.prioritized_conflicts(id);
        let Some(chosen) = conflicts.first() else { return Ok(NodeState::Stalled) };
        // Split: each child gets more constraints, and the paths that were replanned under them (`branch.rs`).
        let children = self.split(id, chosen.slots, &conflicts);
        self.split_count += 1;
        Ok(NodeState::Split(children))
    }
}
