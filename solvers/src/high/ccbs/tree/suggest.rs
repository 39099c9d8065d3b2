//! What the tree knows of good plans: the paths of a leaf near its best lower bound.
//!
//! They are optimal for all agents but those of a few unsolved meta-agents, and few of them collide. The
//! [incumbent](crate::high::ccbs::incumbent) grafts them onto its plan.

use ordered_float::OrderedFloat;
use rand::RngExt;
use rand_chacha::ChaCha8Rng;

use super::ConstraintTree;
use super::nodes::NodeState;
use crate::high::ccbs::ids::{NodeId, ROOT};
use crate::high::ccbs::tuning::{SUGGESTION_CONFLICT_PENALTY, SUGGESTION_NOISE, SUGGESTION_SKIP_CHANCE};
use crate::high::ccbs::variants::VariantId;
use crate::model::Path;

impl ConstraintTree<'_> {
    /// One path for each agent, from a random descent. The tree must have a root.
    pub(in crate::high::ccbs) fn suggest(&self, rng: &mut ChaCha8Rng) -> Vec<Path> {
        let noise = rng.random::<f64>().powi(2) * SUGGESTION_NOISE * self.gap.min(1.0);
        let per_conflict = rng.random::<f64>().powi(2) * SUGGESTION_CONFLICT_PENALTY * self.gap.min(1.0);
        let mut chosen = self.solos.clone();
        // A variant without a path leaves its agent the path that it has further up.
        let mut choose = |variants: &[VariantId]| {
            for &id in variants.iter().filter(|&&id| !self.variants[id].route.path.waypoints().is_empty()) {
                chosen[self.variants[id].agent] = id;
            }
        };
        let mut open = vec![ROOT];
        while let Some(id) = open.pop() {
            choose(&self.nodes[id].members);
            match &self.nodes[id].state {
                NodeState::Solved { plan, .. } => choose(plan),
                NodeState::Independent(meta_agents) => {
                    choose(&meta_agents.plan);
                    // A meta-agent that is left out keeps the optimal plans of the parts from which it was merged.
                    let unsolved = meta_agents.unsolved.iter().map(|meta_agent| meta_agent.node);
                    open.extend(unsolved.filter(|_| !rng.random_bool(SUGGESTION_SKIP_CHANCE)));
                }
                NodeState::Split(children) => {
                    let rank = |&child: &NodeId| {
                        let node = &self.nodes[child];
                        OrderedFloat(
                            node.bound
                                + per_conflict * node.conflicts.len() as f64
                                + noise * rng.random::<f64>(),
                        )
                    };
                    open.extend(children.iter().copied().min_by_key(rank));
                }
                NodeState::New | NodeState::AwaitingSplit | NodeState::Stalled => {}
            }
        }
        chosen.into_iter().map(|id| self.variants[id].route.path.clone()).collect()
    }
}
