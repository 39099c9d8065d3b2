//! The constraint tree: its data, and what can be read from it. The loop that searches it is in `search.rs`.
//!
//! A node is a set of agents, each under its own constraints. It is solved in one of two ways:
//!
//! - It is *split* on a conflict, as in the papers. A plan of any child solves it, so its lower bound is the least of
//!   its children's.
//! - Independence detection divides its agents into *meta-agents*, each of which is solved in a node of its own. It
//!   needs a plan for each of them, so its lower bound is the sum of theirs. If all of them end up merged, the node is
//!   split after all.
//!
//! The tree is thus an AND/OR graph. Agents that constraints have parted are searched side by side, and not in every
//! combination. There is only one node for each list of members, so what has been proven about a meta-agent is reused
//! wherever that meta-agent recurs: in other branches, and after it has merged with another.

mod branch;
mod bypass;
mod coupling;
mod descent;
mod heuristic;
mod independence;
mod meta_agents;
mod nodes;
mod prioritize;
mod root;
mod search;
mod solved_groups;
mod suggest;

use std::sync::Arc;

use super::choice::Choices;
use super::ids::NodeId;
use super::tariff::Tariff;
use super::variants::{VariantId, Variants};
use crate::high::Router;
use crate::model::{Path, Vertex};
use crate::options::Technique;
use bypass::Bypasses;
use coupling::Coupling;
use nodes::{Node, NodeState, TreeNodes};

/// The state of the high-level search.
pub(super) struct ConstraintTree<'a> {
    router: &'a Router<'a>,
    nodes: TreeNodes,
    /// The cache of paths, by agent and set of constraints.
    variants: Variants<'a>,
    /// The cache of splits, by pair of colliding variants.
    choices: Choices,
    /// The cache of attempts to bypass a conflict.
    bypasses: Bypasses,
    /// The small meta-agents of the root that are unsolved, with their coupled searches.
    couplings: Vec<Coupling<'a>>,
    /// The variants without constraints of the agents that are planned so far. Once all are there, they form the root.
    solos: Vec<VariantId>,
    /// A proven lower bound on the cost of each of those agents, from its distance table. It is filled only for an
    /// inexact low level, whose paths prove nothing.
    table_bounds: Vec<f64>,
    /// Whether the incumbent extends the same distance tables. How much of a table is left to build then depends on the
    /// timing of the threads, so that work is estimated and not counted.
    shares_tables: bool,
    /// The deferred variants that the present descent has met and that have not been finished yet.
    unresolved: Vec<VariantId>,
    /// The nodes of the root's meta-agents that have stalled.
    stalled: Vec<NodeId>,
    /// By how much the root's lower bound may still rise before it shows the incumbent to be good enough.
    gap: f64,
    /// How many descents have begun.
    descent_count: u32,
    /// The work outside the low level: that of descents, of coupled searches and on distance tables.
    own_work: u64,
    /// How many nodes have been split.
    pub split_count: u64,
}

impl<'a> ConstraintTree<'a> {
    /// A tree that has no root yet. `shares_tables` says whether the incumbent uses the distance tables of `router` too.
    pub(super) fn new(router: &'a Router<'a>, shares_tables: bool) -> Self {
        Self {
            router,
            nodes: TreeNodes::default(),
            variants: Variants::new(router),
            choices: Choices::default(),
            bypasses: Bypasses::default(),
            couplings: Vec::new(),
            solos: Vec::new(),
            table_bounds: Vec::new(),
            shares_tables,
            unresolved: Vec::new(),
            stalled: Vec::new(),
            gap: f64::INFINITY,
            descent_count: 0,
            own_work: 0,
            split_count: 0,
        }
    }

    /// Forgets all but the count of splits, and plans on these terms from now on.
    pub(super) fn begin_again(&mut self, tariff: Arc<Tariff>) {
        *self = Self { split_count: self.split_count, ..Self::new(self.router, self.shares_tables) };
        self.variants.tariff = tariff;
    }

    /// The time before which all agents must arrive.
    pub(super) fn deadline(&self) -> f64 {
        self.variants.tariff.deadline
    }

    /// The root's lower bound, which includes the prices of goals, or 0 while there is no root.
    fn bound(&self) -> f64 {
        self.nodes.root().map_or(0.0, |root| root.bound)
    }

    /// A lower bound on the sum of costs. It is proven only if the low level is exact.
    pub(super) fn least_sum(&self) -> f64 {
        (self.bound() - self.variants.tariff.total).max(0.0)
    }

    /// Lets the search pass over what cannot lead to a plan that costs less than this.
    pub(super) fn prune_from(&mut self, cost: f64) {
        if self.has_root() {
            let cost = cost + self.variants.tariff.total;
            self.gap = (cost - self.bound()).max(0.0);
            self.variants.limit_rises(&self.solos, cost);
        }
    }

    /// The cost without constraints of each agent that is planned so far. It is infinite if no path was found.
    pub(super) fn solo_costs(&self) -> impl Iterator<Item = f64> {
        self.solos.iter().map(|&id| self.variants[id].cost)
    }

    /// A proven lower bound on the cost of each agent that is planned so far, whether or not the low level is exact. It means
    /// nothing for an agent with a list of goals.
    pub(super) fn proven_solo_bounds(&self) -> impl Iterator<Item = f64> {
        let proven = |(agent, cost)| {
            if self.router.exact { self.deadline().min(cost) } else { self.table_bounds[agent] }
        };
        self.solo_costs().enumerate().map(proven)
    }

    /// The plan that solves the root, once it is known. It is optimal if the low level is exact.
    pub(super) fn solution(&self) -> Option<Vec<Path>> {
        Some(self.nodes.root()?.plan()?.iter().map(|&id| self.variants[id].route.path.clone()).collect())
    }

    /// The goal that each agent with a list has in that plan, if it has one.
    pub(super) fn goals_of_solution(&self) -> Vec<Option<Vertex>> {
        let plan = self.nodes.root().and_then(Node::plan).unwrap_or_default();
        plan.iter().map(|&id| self.variants.offer_taken(id)?.goal).collect()
    }

    /// The agents whose paths without constraints collide.
    pub(super) fn agents_in_conflict(&self) -> Vec<usize> {
        let conflicts = self.nodes.root().into_iter().flat_map(|root| root.conflicts.iter());
        conflicts.flatten().map(|&slot| slot as usize).collect()
    }

    pub(super) fn has_root(&self) -> bool {
        self.nodes.root().is_some()
    }

    /// Whether the search has ended because no branch has a plan.
    pub(super) fn has_failed(&self) -> bool {
        self.bound() == f64::INFINITY || self.solo_costs().any(f64::is_infinite)
    }

    /// Whether the search has ended at a conflict that no split can resolve.
    pub(super) fn is_stalled(&self) -> bool {
        self.nodes.root().is_some_and(Node::is_stalled)
    }

    /// Whether the search has nothing left to do, because it has found a plan, has failed or has stalled.
    pub(super) fn is_finished(&self) -> bool {
        self.nodes.root().map_or_else(|| self.solo_costs().any(f64::is_infinite), Node::is_finished)
    }

    /// The agents to blame if the search ends without a plan.
    ///
    /// They are those of the root's meta-agent that has stalled the search, or that has no plan, or else of the
    /// unsolved one that has taken the most steps. If the root has no unsolved meta-agents, they are all the agents.
    pub(super) fn hardest_meta_agent(&self) -> Vec<usize> {
        let Some(root) = self.nodes.root() else { return Vec::new() };
        let agents_of = |node: &Node| node.members.iter().map(|&id| self.variants[id].agent).collect();
        if let Some(&stalled) = self.stalled.first().filter(|_| self.is_stalled()) {
            return agents_of(&self.nodes[stalled]);
        }
        let unsolved = match &root.state {
            NodeState::Independent(meta_agents) => &meta_agents.unsolved[..],
            _ => &[],
        };
        let hardest = unsolved
            .iter()
            .map(|meta_agent| &self.nodes[meta_agent.node])
            .max_by_key(|node| (node.bound == f64::INFINITY, node.steps));
        agents_of(hardest.unwrap_or(root))
    }

    fn uses(&self, technique: Technique) -> bool {
        self.router.options.uses(technique)
    }

    /// The state of a node that these collision-free variants solve.
    fn solved(&self, plan: &[VariantId]) -> NodeState {
        NodeState::Solved { plan: plan.into(), cost: self.variants.cost(plan) }
    }

    /// All the work so far, in iterations of the low level. It depends on neither the clock nor the threads.
    fn work(&self) -> u64 {
        self.variants.work + self.own_work
    }

    /// An estimate of the memory in use.
    fn bytes(&self) -> usize {
        let coupled: usize = self.couplings.iter().map(Coupling::bytes).sum();
        self.nodes.bytes + self.variants.bytes + self.choices.bytes() + self.bypasses.bytes() + coupled
    }
}
