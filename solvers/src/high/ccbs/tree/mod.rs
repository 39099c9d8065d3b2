//! The constraint tree, searched as an AND/OR graph.
//!
//! A node is a set of agents, each under its constraints. If its conflicts fall into separate clusters,
//! it first solves its agents in independent groups, which are nodes too; its bound is then their sum.
//! Otherwise, or once all have merged, it splits on a conflict; its bound is then the lesser of its
//! children's. So agents that constraints have parted are searched side by side, not in every combination.
//!
//! Nodes are remembered by their members. What was proven for a group is thus reused wherever it recurs:
//! in other branches, and after the group has merged with another.
//!
//! The search goes in sweeps. Each visits the nodes whose bounds are within a hair of the best, and
//! collects the conflicts that they need a choice of split for. Those are then made in one parallel batch.

mod branch;
mod sweep;

use super::choice::Choices;
use super::groups::Sidesteps;
use super::nodes::{Node, Nodes, State};
use super::variants::{VariantId, Variants};
use crate::control::Stopped;
use crate::high::Fleet;
use crate::model::Path;

pub(super) struct Tree<'a> {
    variants: Variants<'a>,
    /// The agents without constraints. Once all are planned, they make the root.
    solos: Vec<VariantId>,
    nodes: Nodes,
    choices: Choices,
    sidesteps: Sidesteps,
    /// The conflicts that this sweep has found no choice for.
    wanted: Vec<[VariantId; 2]>,
    sweeps: u32,
    steps: u64,
    /// The nodes split.
    pub splits: u64,
}

impl<'a> Tree<'a> {
    pub(super) fn new(fleet: &'a Fleet<'a>) -> Self {
        let (solos, nodes, choices, sidesteps, wanted) = Default::default();
        Self {
            variants: Variants::new(fleet),
            solos,
            nodes,
            choices,
            sidesteps,
            wanted,
            sweeps: 0,
            steps: 0,
            splits: 0,
        }
    }

    /// The root's bound, or 0 while there is no root.
    pub(super) fn bound(&self) -> f64 {
        self.nodes.root().map_or(0.0, |root| root.bound)
    }

    /// The costs of the first agents, each by itself, as far as they are planned.
    pub(super) fn solo_costs(&self) -> impl Iterator<Item = f64> {
        self.solos.iter().map(|&id| self.variants[id].cost)
    }

    /// The optimal plan, once it is known.
    pub(super) fn solution(&self) -> Option<Vec<Path>> {
        Some(self.nodes.root()?.plan()?.iter().map(|&id| self.variants[id].route.path.clone()).collect())
    }

    /// Whether the search has nothing left to do.
    pub(super) fn is_finished(&self) -> bool {
        self.nodes.root().map_or_else(|| self.solo_costs().any(f64::is_infinite), Node::is_finished)
    }

    pub(super) fn bytes(&self) -> usize {
        self.nodes.bytes + self.variants.bytes + self.choices.bytes() + self.sidesteps.capacity() * 16
    }

    /// The agents of the group that has no plan, or else of the unsolved one that has taken the most effort.
    pub(super) fn hardest_group(&self) -> Vec<usize> {
        let Some(root) = self.nodes.root() else { return Vec::new() };
        let parts = if let State::Apart(groups) = &root.state { &groups.pending[..] } else { &[] };
        let hardest = parts
            .iter()
            .map(|&(_, id)| &self.nodes[id])
            .max_by_key(|node| (node.bound == f64::INFINITY, node.effort));
        hardest.unwrap_or(root).members.iter().map(|&id| self.variants[id].agent).collect()
    }

    /// Searches until so much work is done, or nothing is left. Work depends on neither clock nor threads.
    pub(super) fn search(&mut self, work: u64) -> Result<(), Stopped> {
        let until = self.variants.work + self.steps + work;
        while self.variants.work + self.steps < until && !self.is_finished() {
            if self.nodes.root().is_none() {
                self.plan_solos()?;
            } else {
                self.sweep(until)?;
                self.choices.make(&mut self.variants, &std::mem::take(&mut self.wanted))?;
            }
        }
        Ok(())
    }

    /// Plans a few more agents by themselves, and makes the root after the last.
    fn plan_solos(&mut self) -> Result<(), Stopped> {
        let fleet = self.variants.fleet;
        // A first search builds the agent's heuristic table, which is most of the work.
        let table = fleet.spaces[0].vertex_count() / 4;
        let agents: Vec<usize> =
            (self.solos.len()..fleet.len()).take((100_000 / (table + 1)).clamp(2, 64)).collect();
        self.solos.extend(self.variants.roots(&agents)?);
        self.steps += (agents.len() * table) as u64;
        if self.solos.len() == fleet.len() && !self.is_finished() {
            let conflicts = fleet.each(&(0..fleet.len() as u32).collect::<Vec<_>>(), |&b| {
                fleet.budget.check()?;
                Ok(self.variants.conflicts_of(&self.solos[..=b as usize], b).collect::<Vec<_>>())
            })?;
            self.nodes.get_or_add(&self.solos, self.variants.cost(&self.solos), |_| conflicts.concat());
        }
        Ok(())
    }
}
