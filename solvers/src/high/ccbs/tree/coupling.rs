//! Runs a [coupled search](crate::high::ccbs::coupled) beside the tree for each small meta-agent of the root that the
//! splits are slow to solve.
//!
//! Neither is always the quicker. So the tree gets a head start, and from then on the two share the time. The
//! meta-agent's node takes the higher of their lower bounds, and the plan of the one that finishes first.

use super::ConstraintTree;
use super::nodes::NodeState;
use crate::control::Stopped;
use crate::geometry::tolerance::OPTIMAL;
use crate::high::ccbs::coupled::{CoupledSearch, Limits, Outcome};
use crate::high::ccbs::ids::{NodeId, ROOT};
use crate::high::ccbs::tuning::{
    COUPLED_MAX_BYTES, COUPLED_MAX_MEMBERS, COUPLED_MAX_OFFERS, COUPLED_MEMORY_SHARE, COUPLED_PACE,
    COUPLED_PACE_ON_SMALL_MAPS, COUPLED_SMALL_MAP_VERTICES, CoupledPace,
};
use crate::high::ccbs::variants::VariantId;
use crate::model::Path;
use crate::options::Technique;

/// An unsolved meta-agent of the root that is small enough for a coupled search.
pub(super) struct Coupling<'a> {
    node: NodeId,
    /// Its share of the nodes that the tree has split since it was formed.
    tree_splits: u64,
    /// The work that its coupled search may have done by now.
    allowance: u64,
    stage: Stage<'a>,
}

enum Stage<'a> {
    /// The tree still has its head start.
    Waiting,
    Running(Box<CoupledSearch<'a>>),
    Over,
}

impl Coupling<'_> {
    /// An estimate of the memory in use.
    pub(super) fn bytes(&self) -> usize {
        if let Stage::Running(search) = &self.stage { search.bytes() } else { 0 }
    }
}

impl<'a> ConstraintTree<'a> {
    /// Gives the coupled searches their turn after a descent that has taken `work` and split so many nodes.
    pub(super) fn run_coupled_searches(&mut self, work: u64, splits: u64) -> Result<(), Stopped> {
        if !self.router.exact || !self.uses(Technique::Coupled) {
            return Ok(());
        }
        let (pace, unsolved) = (self.coupled_pace(), self.unsolved_meta_agents());
        let mut earlier = std::mem::take(&mut self.couplings);
        let small: Vec<NodeId> = unsolved.iter().copied().filter(|&node| self.suits_coupling(node)).collect();
        let mut bytes_left =
            COUPLED_MAX_BYTES.min(self.router.budget.memory.high_level_share(COUPLED_MEMORY_SHARE));
        for node in small {
            let mut coupling = match earlier.iter().position(|coupling| coupling.node == node) {
                Some(index) => earlier.swap_remove(index),
                None => Coupling { node, tree_splits: 0, allowance: 0, stage: Stage::Waiting },
            };
            coupling.tree_splits += splits.div_ceil(unsolved.len() as u64);
            if coupling.tree_splits > pace.head_start_splits {
                coupling.allowance += work.div_ceil(unsolved.len() as u64) * pace.work_per_tree_work;
                let cost = self.nodes[node].bound + self.gap;
                let limits = Limits { work: coupling.allowance, bytes: bytes_left, cost };
                coupling.stage = self.take_turn(node, coupling.stage, limits)?;
            }
            bytes_left = bytes_left.saturating_sub(coupling.bytes());
            self.couplings.push(coupling);
        }
        Ok(())
    }

    /// The nodes of the root's meta-agents that are still being searched. If it has just one, that is the root itself.
    fn unsolved_meta_agents(&self) -> Vec<NodeId> {
        let mut nodes = match &self.nodes[ROOT].state {
            NodeState::Independent(meta_agents) => {
                meta_agents.unsolved.iter().map(|unsolved| unsolved.node).collect()
            }
            _ => vec![ROOT],
        };
        nodes.retain(|&node| !self.nodes[node].is_finished());
        nodes
    }

    fn coupled_pace(&self) -> CoupledPace {
        let is_small = self.router.spaces[0].vertex_count() <= COUPLED_SMALL_MAP_VERTICES;
        if is_small { COUPLED_PACE_ON_SMALL_MAPS } else { COUPLED_PACE }
    }

    fn suits_coupling(&self, node: NodeId) -> bool {
        let members = &self.nodes[node].members;
        let suits = |agent: usize| {
            !self.router.open_task(agent).is_never_on_map()
                && self.variants.tariff.offers(agent).len() <= COUPLED_MAX_OFFERS
        };
        members.len() <= COUPLED_MAX_MEMBERS
            && members.iter().all(|&member| suits(self.variants[member].agent))
    }

    /// Lets the coupled search of a node run up to these limits, and passes its results on to the node.
    fn take_turn(&mut self, node: NodeId, stage: Stage<'a>, limits: Limits) -> Result<Stage<'a>, Stopped> {
        let mut search = match stage {
            Stage::Waiting => {
                let members = self.nodes[node].members.iter().map(|&member| &self.variants[member]);
                let agents: Vec<(usize, f64)> = members.map(|solo| (solo.agent, solo.cost)).collect();
                Box::new(CoupledSearch::new(self.router, &self.variants.tariff, &agents)?)
            }
            Stage::Running(search) => search,
            Stage::Over => return Ok(Stage::Over),
        };
        let work_before = search.work();
        let outcome = search.run(limits);
        self.own_work += (search.work() - work_before) / self.coupled_pace().work_per_tree_work;
        self.nodes[node].raise(search.bound);
        match outcome? {
            Outcome::Paused => return Ok(Stage::Running(search)),
            Outcome::Solved { paths, offers } => self.accept_plan(node, paths, &offers),
            Outcome::Ended => {}
        }
        Ok(Stage::Over)
    }

    /// Solves a node with the paths of its coupled search, unless the tolerances have left them colliding or too dear.
    fn accept_plan(&mut self, node: NodeId, paths: Vec<Path>, offers: &[usize]) {
        let members = self.nodes[node].members.clone();
        let plan: Vec<VariantId> = members
            .iter()
            .zip(paths)
            .zip(offers)
            .map(|((&member, path), &offer)| self.variants.with_path(member, path, offer))
            .collect();
        let are_apart =
            (0..plan.len()).all(|slot| self.variants.conflicts_of(&plan, slot as _).next().is_none());
        let outstays_entrance = |&id: &VariantId| {
            let (agent, path) = (self.variants[id].agent, &self.variants[id].route.path);
            self.router.outstays_entrance(agent, self.router.hazards(agent, self.router.obstacles), path)
        };
        let is_valid = are_apart && !plan.iter().any(outstays_entrance);
        let share = plan.len() as f64 / self.solos.len() as f64;
        if is_valid && self.variants.cost(&plan) <= self.nodes[node].bound + OPTIMAL * share {
            self.nodes[node].state = self.solved(&plan);
        }
    }
}
