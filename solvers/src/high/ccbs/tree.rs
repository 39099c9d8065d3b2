//! The constraint tree, searched as an AND/OR graph.
//!
//! A node is a set of agents, each under its constraints. It first solves its agents in independent
//! [`Groups`], which are nodes too; its bound is then their sum. Only when all have merged into one does it
//! split on a conflict; its bound is then the lesser of its children's. The children begin with groups
//! again, so agents that a constraint has parted are searched side by side, not in every combination.
//!
//! Nodes are remembered by their members. What was proven for a group is thus reused wherever it recurs:
//! in other branches, and after the group has merged with another.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::choice::Choices;
use super::groups::{Groups, Pair, Sidesteps};
use super::variants::{VariantId, Variants};
use crate::control::Stopped;
use crate::geometry::tolerance::OPTIMAL;
use crate::high::Fleet;
use crate::model::Path;
use crate::options::Technique;

pub(super) type NodeId = u32;

pub(super) struct Node {
    /// In the order of their agents.
    members: Arc<[VariantId]>,
    /// The members whose paths collide.
    conflicts: Box<[Pair]>,
    /// No plan for the members costs less.
    bound: f64,
    /// How often the search has come through here.
    visits: u32,
    state: State,
}

enum State {
    New,
    Apart(Box<Groups>),
    Split([NodeId; 2]),
    /// A collision-free plan that meets the bound, and its cost.
    Solved(Arc<[VariantId]>, f64),
    /// No split could be made. The bound stands, but cannot rise.
    Stalled,
}

pub(super) struct Tree<'a> {
    variants: Variants<'a>,
    /// The agents without constraints. Once all are planned, they make the root.
    solos: Vec<VariantId>,
    nodes: Vec<Node>,
    known: FxHashMap<Arc<[VariantId]>, NodeId>,
    choices: Choices,
    sidesteps: Sidesteps,
    /// The way from the root to the node being worked on.
    trail: Vec<NodeId>,
    /// The nodes split.
    pub splits: u64,
    steps: u64,
    bytes: usize,
}

const ROOT: NodeId = 0;

impl<'a> Tree<'a> {
    pub(super) fn new(fleet: &'a Fleet<'a>) -> Self {
        let (solos, nodes, known, choices, sidesteps, trail) = Default::default();
        Self {
            variants: Variants::new(fleet),
            solos,
            nodes,
            known,
            choices,
            sidesteps,
            trail,
            splits: 0,
            steps: 0,
            bytes: 0,
        }
    }

    /// The root's bound, or 0 while there is no root.
    pub(super) fn bound(&self) -> f64 {
        self.nodes.first().map_or(0.0, |root| root.bound)
    }

    /// The costs of the first agents, each by itself, as far as they are planned.
    pub(super) fn solo_costs(&self) -> impl Iterator<Item = f64> {
        self.solos.iter().map(|&id| self.variants[id].cost)
    }

    /// The optimal plan, once it is known.
    pub(super) fn solution(&self) -> Option<Vec<Path>> {
        Some(self.nodes.first()?.plan()?.iter().map(|&id| self.variants[id].route.path.clone()).collect())
    }

    /// Whether the search has nothing left to do.
    pub(super) fn is_finished(&self) -> bool {
        self.nodes.first().map_or_else(|| self.solo_costs().any(f64::is_infinite), Node::is_finished)
    }

    /// A measure of effort that depends neither on the clock nor on the threads.
    fn work(&self) -> u64 {
        self.variants.work + self.steps
    }

    pub(super) fn bytes(&self) -> usize {
        self.bytes + self.variants.bytes + self.choices.bytes() + self.sidesteps.capacity() * 16
    }

    /// The agents of the unsolved group that has taken the most effort.
    pub(super) fn hardest_group(&self) -> Vec<usize> {
        let Some(root) = self.nodes.first() else { return Vec::new() };
        let node = match &root.state {
            State::Apart(groups) => {
                groups.pending.iter().map(|&(_, id)| &self[id]).max_by_key(|node| node.visits)
            }
            _ => None,
        };
        node.unwrap_or(root).members.iter().map(|&id| self.variants[id].agent).collect()
    }

    /// Works on the most promising node until so much work is done, or the search is finished.
    pub(super) fn search(&mut self, work: u64) -> Result<(), Stopped> {
        let until = self.work() + work;
        self.trail.clear();
        while self.work() < until && !self.is_finished() {
            if self.nodes.is_empty() {
                self.plan_solos()?;
                continue;
            }
            self.steps += 1;
            self.variants.fleet.budget.poll(self.steps)?;
            let id = self.trail.last().copied().unwrap_or(ROOT);
            let before = self[id].bound;
            self.nodes[id as usize].visits += 1;
            let next = self.step(id)?;
            // A higher bound may make another branch the most promising, so the parent looks again.
            if self[id].is_finished() || (self[id].bound > before && id != ROOT) {
                self.trail.pop();
            } else {
                self.trail.extend(next);
            }
        }
        Ok(())
    }

    /// Plans a few more agents by themselves, and makes the root after the last.
    fn plan_solos(&mut self) -> Result<(), Stopped> {
        let (fleet, first) = (self.variants.fleet, self.solos.len());
        let agents: Vec<usize> = (first..fleet.len()).take(16).collect();
        self.solos.extend(self.variants.roots(&agents)?);
        // A first search builds the agent's heuristic table, which is most of the work.
        self.steps += (agents.len() * fleet.spaces[0].vertex_count() / 16) as u64;
        if self.solos.len() == fleet.len() && !self.is_finished() {
            let conflicts = fleet.each(&(0..fleet.len() as u32).collect::<Vec<_>>(), |&b| {
                fleet.budget.check()?;
                let colliding =
                    (0..b).filter(|&a| self.variants.collide(self.solos[a as usize], self.solos[b as usize]));
                Ok(colliding.map(|a| [a, b]).collect::<Vec<_>>())
            })?;
            self.node(self.solos.clone(), 0.0, |_, _| conflicts.concat());
        }
        Ok(())
    }

    /// Brings a node up to date or takes it one stage on, and returns the node below it to work on.
    fn step(&mut self, id: NodeId) -> Result<Option<NodeId>, Stopped> {
        let (state, next) = match std::mem::replace(&mut self.nodes[id as usize].state, State::New) {
            State::New if self[id].conflicts.is_empty() => (self.solved(self[id].members.clone()), None),
            State::New if self.variants.fleet.options.uses(Technique::Groups) => self.step_apart(
                id,
                Box::new(Groups::new(&self[id].members, &self[id].conflicts, &self.variants)),
            )?,
            State::New => (self.split(id)?, None),
            State::Apart(groups) => self.step_apart(id, groups)?,
            State::Split(children) => self.step_split(id, children),
            finished => (finished, None),
        };
        self.nodes[id as usize].state = state;
        Ok(next)
    }

    fn step_apart(
        &mut self,
        id: NodeId,
        mut groups: Box<Groups>,
    ) -> Result<(State, Option<NodeId>), Stopped> {
        for (group, part) in std::mem::take(&mut groups.pending) {
            groups.update(group, self[part].bound, self[part].plan());
            match self[part].state {
                State::Solved(..) => {}
                State::Stalled => return Ok((State::Stalled, None)),
                _ => groups.pending.push((group, part)),
            }
        }
        self.raise(id, groups.bound());
        if let Some(&(_, part)) = groups.pending.iter().min_by_key(|&&(_, part)| self[part].visits) {
            return Ok((State::Apart(groups), Some(part)));
        }
        let merged = groups.merge(&mut self.variants, &mut self.sidesteps)?;
        if merged.is_empty() {
            return Ok((self.solved(groups.plan.into()), None));
        }
        for group in merged {
            let places: Vec<u32> = groups.members_of(group).collect();
            if places.len() == self[id].members.len() {
                return Ok((self.split(id)?, None));
            }
            let members = places.iter().map(|&place| self[id].members[place as usize]).collect();
            let part = self.node(members, groups.bound_of(group), |tree, _| {
                let within = |&[a, b]: &Pair| {
                    Some([places.binary_search(&a).ok()? as u32, places.binary_search(&b).ok()? as u32])
                };
                tree[id].conflicts.iter().filter_map(within).collect()
            });
            groups.pending.push((group, part));
        }
        Ok((State::Apart(groups), None))
    }

    fn step_split(&mut self, id: NodeId, children: [NodeId; 2]) -> (State, Option<NodeId>) {
        self.raise(id, self[children[0]].bound.min(self[children[1]].bound));
        // Each agent has its share of the tolerance, so that the groups' errors add up to no more than all of it.
        let enough =
            self[id].bound + OPTIMAL * self[id].members.len() as f64 / self.variants.fleet.len() as f64;
        for child in children {
            if let State::Solved(plan, cost) = &self[child].state
                && *cost <= enough
            {
                return (State::Solved(plan.clone(), *cost), None);
            }
        }
        let open = children.into_iter().filter(|&child| !self[child].is_finished());
        match open.min_by(|&a, &b| self[a].bound.total_cmp(&self[b].bound)) {
            Some(child) => (State::Split(children), Some(child)),
            None => (State::Stalled, None),
        }
    }

    fn split(&mut self, id: NodeId) -> Result<State, Stopped> {
        let members = self[id].members.clone();
        let pairs: Vec<_> =
            self[id].conflicts.iter().map(|pair| pair.map(|place| members[place as usize])).collect();
        if pairs.is_empty() {
            return Ok(self.solved(members));
        }
        let Some((conflict, choice)) = self.choices.best(&mut self.variants, &pairs)? else {
            return Ok(State::Stalled);
        };
        self.splits += 1;
        Ok(State::Split([0, 1].map(|side| {
            let (place, variant) = (self[id].conflicts[conflict][side], choice.children[side]);
            let mut members = members.to_vec();
            members[place as usize] = variant;
            self.node(members, 0.0, |tree, members| {
                let kept = tree[id].conflicts.iter().copied().filter(|pair| !pair.contains(&place));
                let others = (0..members.len() as u32).filter(|&other| {
                    other != place && tree.variants.collide(variant, members[other as usize])
                });
                kept.chain(others.map(|other| [other.min(place), other.max(place)])).collect()
            })
        })))
    }

    /// The node of these members, which is made if it is new. `bound` is known to hold for it.
    fn node(
        &mut self,
        members: Vec<VariantId>,
        bound: f64,
        conflicts: impl FnOnce(&Self, &[VariantId]) -> Vec<Pair>,
    ) -> NodeId {
        let id = self.known.get(&members[..]).copied().unwrap_or_else(|| {
            let mut conflicts = conflicts(self, &members);
            conflicts.sort_unstable();
            self.bytes +=
                2 * size_of::<Node>() + size_of::<Groups>() + 32 * members.len() + 16 * conflicts.len() + 128;
            let (members, bound): (Arc<[VariantId]>, f64) = (members[..].into(), self.cost(&members));
            self.known.insert(members.clone(), self.nodes.len() as NodeId);
            self.nodes.push(Node {
                members,
                conflicts: conflicts.into(),
                bound,
                visits: 0,
                state: State::New,
            });
            self.nodes.len() as NodeId - 1
        });
        self.raise(id, bound);
        id
    }

    fn raise(&mut self, id: NodeId, bound: f64) {
        self.nodes[id as usize].bound = self[id].bound.max(bound);
    }

    fn solved(&self, plan: Arc<[VariantId]>) -> State {
        let cost = self.cost(&plan);
        State::Solved(plan, cost)
    }

    fn cost(&self, plan: &[VariantId]) -> f64 {
        plan.iter().map(|&id| self.variants[id].cost).sum()
    }
}

impl std::ops::Index<NodeId> for Tree<'_> {
    type Output = Node;

    fn index(&self, id: NodeId) -> &Node {
        &self.nodes[id as usize]
    }
}

impl Node {
    fn plan(&self) -> Option<&[VariantId]> {
        match &self.state {
            State::Solved(plan, _) => Some(plan),
            _ => None,
        }
    }

    fn is_finished(&self) -> bool {
        self.bound == f64::INFINITY || matches!(self.state, State::Solved(..) | State::Stalled)
    }
}
