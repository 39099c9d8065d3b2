//! The constraint tree, searched as an AND/OR graph.
//!
//! A node is a set of agents, each under its constraints. If its conflicts fall into separate clusters,
//! it first solves its agents in independent [`Groups`], which are nodes too; its bound is then their sum.
//! Otherwise, or once all have merged, it splits on a conflict; its bound is then the lesser of its
//! children's. So agents that constraints have parted are searched side by side, not in every combination.
//!
//! Nodes are remembered by their members. What was proven for a group is thus reused wherever it recurs:
//! in other branches, and after the group has merged with another.
//!
//! The search goes in sweeps. Each visits the nodes whose bounds are within a hair of the best, and
//! collects the conflicts that they need a [`Choice`] for. Those are then made in one parallel batch.

use ordered_float::OrderedFloat;

use super::choice::{Choice, Choices};
use super::cover::{Demand, least_total};
use super::groups::{Groups, Pair, Sidesteps, clusters};
use super::nodes::{Node, NodeId, Nodes, ROOT, State};
use super::variants::{VariantId, Variants};
use crate::control::Stopped;
use crate::geometry::tolerance::OPTIMAL;
use crate::high::Fleet;
use crate::model::Path;
use crate::options::Technique;

/// A sweep visits nodes above the best bound by up to this share of what the bound has gained so far.
const HAIR: f64 = 0.01;

/// The most conflicts that a sweep collects.
const BATCH: usize = 64;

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

/// A node to visit, and the bound above which the sweep has no interest in it.
type Visit = (NodeId, f64);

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

    /// Goes depth first through the promising nodes, and backs their bounds up on the way out.
    fn sweep(&mut self, until: u64) -> Result<(), Stopped> {
        self.sweeps += 1;
        let mut trail = vec![(ROOT, f64::INFINITY)];
        while let Some(&(id, limit)) = trail.last() {
            self.steps += 1;
            self.variants.fleet.budget.poll(self.steps)?;
            let is_full = self.wanted.len() >= BATCH || self.variants.work + self.steps > until + 10_000;
            match self.step(id, if is_full { f64::NEG_INFINITY } else { limit })? {
                Some(next) if next.0 == id => {}
                Some(next) => trail.push(next),
                None => {
                    self.nodes[id].swept = self.sweeps;
                    trail.pop();
                }
            }
            if let Some(&(part, _)) = trail.get(1) {
                self.nodes[part].effort += 1;
            }
        }
        Ok(())
    }

    /// Brings a node up to date or takes it one stage on, and returns the node to visit next, if any.
    fn step(&mut self, id: NodeId, limit: f64) -> Result<Option<Visit>, Stopped> {
        let node = &mut self.nodes[id];
        let (state, next) = match std::mem::replace(&mut node.state, State::New) {
            State::New
                if let Some(place) =
                    node.members.iter().position(|&member| self.variants[member].deferred) =>
            {
                let resolved = self.variants.resolve(node.members[place])?;
                (State::Split([self.child(id, &[(place as u32, resolved)], &[]); 2]), Some((id, limit)))
            }
            State::New if node.conflicts.is_empty() => (self.solved(&self.nodes[id].members), None),
            State::New
                if self.variants.fleet.options.uses(Technique::Groups)
                    && (id == ROOT || clusters(&node.conflicts) > 1) =>
            {
                (
                    State::Apart(Box::new(Groups::new(&node.members, &node.conflicts, &self.variants))),
                    Some((id, limit)),
                )
            }
            State::New | State::Joined => self.split(id, limit),
            State::Apart(groups) => self.step_apart(id, groups, limit)?,
            State::Split(children) => self.step_split(id, children, limit),
            finished => (finished, None),
        };
        self.nodes[id].state = state;
        Ok(next)
    }

    fn step_apart(
        &mut self,
        id: NodeId,
        mut groups: Box<Groups>,
        limit: f64,
    ) -> Result<(State, Option<Visit>), Stopped> {
        for k in (0..groups.pending.len()).rev() {
            let (group, part) = groups.pending[k];
            groups.update(group, self.nodes[part].bound, self.nodes[part].plan());
            match self.nodes[part].state {
                State::Solved(..) => drop(groups.pending.remove(k)),
                State::Stalled => return Ok((State::Stalled, None)),
                _ => {}
            }
        }
        let sum = groups.bound();
        if self.nodes[id].raise(sum) > limit || sum == f64::INFINITY {
            return Ok((State::Apart(groups), None));
        }
        if !groups.pending.is_empty() {
            let parts = groups
                .pending
                .iter()
                .map(|&(_, part)| part)
                .filter(|&part| self.nodes[part].swept != self.sweeps);
            let next = parts
                .min_by_key(|&part| self.nodes[part].effort)
                .map(|part| (part, self.nodes[part].bound + (limit - sum)));
            return Ok((State::Apart(groups), next.map(|visit| self.narrowed(visit))));
        }
        let merged = groups.merge(&mut self.variants, &mut self.sidesteps, id == ROOT)?;
        if merged.is_empty() {
            return Ok((self.solved(&groups.plan), None));
        }
        for group in merged {
            let places: Vec<u32> = groups.members_of(group).collect();
            if places.len() == self.nodes[id].members.len() {
                return Ok((State::Joined, Some((id, limit))));
            }
            let members: Vec<VariantId> =
                places.iter().map(|&place| self.nodes[id].members[place as usize]).collect();
            let within = |&[a, b]: &Pair| {
                Some([places.binary_search(&a).ok()? as u32, places.binary_search(&b).ok()? as u32])
            };
            let part = self.nodes.get_or_add(&members, groups.bound_of(group), |nodes| {
                nodes[id].conflicts.iter().filter_map(within).collect()
            });
            groups.pending.push((group, part));
        }
        Ok((State::Apart(groups), Some((id, limit))))
    }

    fn step_split(&mut self, id: NodeId, children: [NodeId; 2], limit: f64) -> (State, Option<Visit>) {
        let least = self.nodes[children[0]].bound.min(self.nodes[children[1]].bound);
        // Each agent has its share of the tolerance, so that the groups' errors add up to no more than all of it.
        let enough = self.nodes[id].raise(least)
            + OPTIMAL * self.nodes[id].members.len() as f64 / self.solos.len() as f64;
        for child in children {
            if let State::Solved(plan, cost) = &self.nodes[child].state
                && *cost <= enough
            {
                return (State::Solved(plan.clone(), *cost), None);
            }
        }
        if least < f64::INFINITY && children.iter().all(|&child| self.nodes[child].is_finished()) {
            return (State::Stalled, None);
        }
        // Nothing dearer than a plan that is already known is of interest.
        let known = children
            .iter()
            .filter(|&&child| self.nodes[child].plan().is_some())
            .map(|&child| self.nodes[child].bound);
        let limit = known.fold(self.narrowed((id, limit)).1, f64::min);
        let stalled = children.iter().any(|&child| matches!(self.nodes[child].state, State::Stalled));
        let limit = if stalled && limit >= self.nodes[id].bound { f64::INFINITY } else { limit };
        let open = children.into_iter().filter(|&child| {
            let node = &self.nodes[child];
            !node.is_finished()
                && node.swept != self.sweeps
                && node.bound <= limit
                && self.nodes[id].bound <= limit + OPTIMAL
        });
        // Between equal bounds, fewer conflicts win.
        let rank = |&child: &NodeId| {
            OrderedFloat(self.nodes[child].bound + 1e-6 * self.nodes[child].conflicts.len() as f64)
        };
        (State::Split(children), open.min_by_key(rank).map(|child| self.narrowed((child, limit))))
    }

    /// Gives a visit without a limit one that is a hair above the node's bound.
    fn narrowed(&self, (id, limit): Visit) -> Visit {
        let node = &self.nodes[id];
        if limit < f64::INFINITY {
            return (id, limit);
        }
        (id, node.bound + HAIR * (node.bound - self.variants.cost(&node.members)).clamp(0.0, 3.0) + 1e-6)
    }

    /// Splits a node on its best conflict, once each of them has its choice.
    fn split(&mut self, id: NodeId, limit: f64) -> (State, Option<Visit>) {
        let Node { members, conflicts, .. } = &self.nodes[id];
        let considered =
            if self.variants.fleet.options.uses(Technique::LookAhead) { conflicts.len() } else { 1 };
        let pairs = conflicts
            .iter()
            .take(considered)
            .map(|&places| (places, places.map(|place| members[place as usize])));
        let mut ready = true;
        for (_, pair) in pairs.clone().filter(|(_, pair)| !self.choices.is_made(pair)) {
            ready = false;
            if !self.wanted.contains(&pair) {
                self.wanted.push(pair);
            }
        }
        if !ready {
            return (State::Joined, None);
        }
        let mut choices: Vec<(Pair, Choice)> =
            pairs.filter_map(|(places, pair)| Some((places, self.choices.of(&pair)?))).collect();
        choices.sort_by(|a, b| b.1.score.total_cmp(&a.1.score));
        let Some(&(places, best)) = choices.first() else {
            return (if conflicts.is_empty() { self.solved(members) } else { State::Stalled }, None);
        };
        let rise = |place: u32, child: VariantId| {
            (place, (self.variants[child].cost - self.variants[members[place as usize]].cost).max(0.0))
        };
        let demands: Vec<Demand> = choices
            .iter()
            .map(|(places, choice)| [0, 1].map(|k| rise(places[k], choice.children[k])))
            .collect();
        self.splits += 1;
        let pair = places.map(|place| members[place as usize]);
        // The agent that gives way more cheaply is held to its course in the other's child.
        let cheaper = usize::from(demands[0][1].1 <= demands[0][0].1);
        let sides = [cheaper, 1 - cheaper]
            .into_iter()
            .filter(|_| self.variants.fleet.options.uses(Technique::Disjoint));
        let mut changes = [0, 1].map(|k| vec![(places[k], best.children[k])]);
        for side in sides {
            if let Some(pinned) = self.variants.pinned(pair[side], best.children[side]) {
                changes[1 - side].push((places[side], pinned));
                break;
            }
        }
        (State::Split(changes.map(|changes| self.child(id, &changes, &demands))), Some((id, limit)))
    }

    /// A node with some members replaced, only the first by another path. Its bound takes in what the
    /// parent's other conflicts will cost.
    fn child(&mut self, parent: NodeId, changes: &[(u32, VariantId)], demands: &[Demand]) -> NodeId {
        let (mut members, (place, variant)) = (self.nodes[parent].members.to_vec(), changes[0]);
        let (cost, mut rises) = (self.variants.cost(&members), vec![0.0; members.len()]);
        rises[place as usize] = self.variants[variant].cost - self.variants[members[place as usize]].cost;
        changes.iter().for_each(|&(place, variant)| members[place as usize] = variant);
        self.nodes.get_or_add(&members, cost + least_total(demands, &mut rises), |nodes| {
            let kept = nodes[parent].conflicts.iter().copied().filter(|pair| !pair.contains(&place));
            kept.chain(self.variants.conflicts_of(&members, place)).collect()
        })
    }

    fn solved(&self, plan: &[VariantId]) -> State {
        State::Solved(plan.into(), self.variants.cost(plan))
    }
}
