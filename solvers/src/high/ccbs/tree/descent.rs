//! Takes the best nodes of the constraint tree. This does the job of the open list in the papers.
//!
//! With independence detection the tree is an AND/OR graph, in which a leaf has no single f-value to be sorted by. So
//! the best leaves are found from the root, as in AO*. A *descent* goes depth first into the children with the least
//! lower bounds, and backs the lower bounds up on its way out. It hands each leaf that it reaches to the search loop.
//!
//! A descent does not stop at the first leaf, but visits every node whose lower bound is within a small margin of the
//! best. That collects enough conflicts to keep all threads busy with replanning. The plan is optimal all the same,
//! because a node counts as solved only when the cost of its plan meets its lower bound.

use ordered_float::OrderedFloat;

use super::ConstraintTree;
use super::meta_agents::MetaAgents;
use super::nodes::NodeState;
use crate::control::Stopped;
use crate::geometry::tolerance::{EQUAL_BOUNDS, OPTIMAL};
use crate::high::ccbs::ids::{NodeId, ROOT, Slot};
use crate::high::ccbs::tuning::{
    DESCENT_MARGIN_MAX_GAIN, DESCENT_MARGIN_SHARE, DESCENT_MAX_CONFLICTS, DESCENT_OVERTIME_WORK,
    MAX_MEMBERS_FOR_RARE_CHECKS,
};

/// One depth-first pass through the best nodes.
pub(super) struct Descent {
    /// The nodes from the root to the present one. The descent has ended when there are none.
    stack: Vec<Visit>,
    /// The leaf that was last handed to the search loop, until the descent has seen what became of it.
    taken: Option<NodeId>,
    /// The tree's total work at which the present round ends.
    work_limit: u64,
    /// The memory that the incumbent takes.
    incumbent_bytes: usize,
}

/// A node that a descent has entered.
#[derive(Clone, Copy)]
struct Visit {
    node: NodeId,
    cutoff: Cutoff,
}

/// When a descent leaves a node.
#[derive(Clone, Copy)]
enum Cutoff {
    /// Not on account of the node's lower bound. A node below gets a [cutoff of its own](ConstraintTree::own_cutoff).
    Unset,
    /// Once the node's lower bound is above this.
    Above(f64),
    /// At once, since the descent has done enough.
    TurnBack,
}

/// Where a descent goes after one step in a node.
enum NextStep {
    /// It takes another step in the same node.
    Stay,
    /// It enters a child of the node, or the node of one of its meta-agents.
    Down(Visit),
    /// It leaves the node, and does not come back.
    Up,
}

/// The outcome of one step in a node.
struct NodeUpdate {
    state: NodeState,
    next: NextStep,
}

impl ConstraintTree<'_> {
    /// Begins a descent at the root. The round ends when the tree's work reaches `work_limit`.
    pub(super) fn begin_descent(&mut self, work_limit: u64, incumbent_bytes: usize) -> Descent {
        self.descent_count += 1;
        let stack = vec![Visit { node: ROOT, cutoff: Cutoff::Unset }];
        Descent { stack, taken: None, work_limit, incumbent_bytes }
    }

    /// Goes on to the next leaf that is worth expanding, or returns `None` at the end of the descent. The caller must
    /// expand the leaf and set its state before it calls again.
    pub(super) fn take_best_node(&mut self, descent: &mut Descent) -> Result<Option<NodeId>, Stopped> {
        if let Some(expanded) = descent.taken.take() {
            let has_children = matches!(self.nodes[expanded].state, NodeState::Split(_));
            self.follow(descent, if has_children { NextStep::Stay } else { NextStep::Up });
        }
        while let Some(&Visit { node: id, cutoff }) = descent.stack.last() {
            self.own_work += 1;
            self.check_budget(id, descent.incumbent_bytes)?;
            // A descent that has done enough enters no more nodes, but still backs up the lower bounds on its way out.
            let must_turn_back = self.choices.begun_count() + self.unresolved.len() >= DESCENT_MAX_CONFLICTS
                || self.work() > descent.work_limit + DESCENT_OVERTIME_WORK;
            let cutoff = if must_turn_back { Cutoff::TurnBack } else { cutoff };

            let update = match std::mem::replace(&mut self.nodes[id].state, NodeState::New) {
                NodeState::New if let Some(slot) = self.deferred_member(id) => {
                    match self.resolve_member(id, slot) {
                        Some(child) => {
                            NodeUpdate { state: NodeState::Split([child].into()), next: NextStep::Stay }
                        }
                        None => NodeUpdate { state: NodeState::New, next: NextStep::Up },
                    }
                }
                NodeState::New if let Some(meta_agents) = self.begin_independence_detection(id) => {
                    NodeUpdate { state: NodeState::Independent(meta_agents), next: NextStep::Stay }
                }
                NodeState::New | NodeState::AwaitingSplit => {
                    descent.taken = Some(id);
                    return Ok(Some(id));
                }
                NodeState::Split(children) => self.step_among_children(id, children, cutoff),
                NodeState::Independent(meta_agents) => {
                    self.step_among_meta_agents(id, meta_agents, cutoff)?
                }
                state @ (NodeState::Solved { .. } | NodeState::Stalled) => {
                    NodeUpdate { state, next: NextStep::Up }
                }
            };
            self.nodes[id].state = update.state;
            self.follow(descent, update.next);
        }
        Ok(None)
    }

    /// A step in a node that has been split: backs up the least lower bound of its children, and picks the best child.
    fn step_among_children(&mut self, id: NodeId, children: Box<[NodeId]>, cutoff: Cutoff) -> NodeUpdate {
        let least = children.iter().map(|&child| self.nodes[child].bound).fold(f64::INFINITY, f64::min);
        let bound = self.nodes[id].raise(least);
        let child_nodes = || children.iter().map(|&child| &self.nodes[child]);

        // Each agent has its share of the tolerance, so the errors of all meta-agents add up to no more than the whole.
        let optimal_cost = bound + OPTIMAL * self.nodes[id].members.len() as f64 / self.solos.len() as f64;
        for child in child_nodes() {
            if let NodeState::Solved { ref plan, cost } = child.state
                && cost <= optimal_cost
            {
                return NodeUpdate {
                    state: NodeState::Solved { plan: plan.clone(), cost },
                    next: NextStep::Up,
                };
            }
        }
        if least < f64::INFINITY && child_nodes().all(|child| child.is_finished()) {
            return NodeUpdate { state: NodeState::Stalled, next: NextStep::Up };
        }

        let cutoff = match cutoff {
            Cutoff::Unset => self.own_cutoff(id),
            Cutoff::Above(cutoff) => cutoff,
            Cutoff::TurnBack => return NodeUpdate { state: NodeState::Split(children), next: NextStep::Up },
        };
        // A child whose lower bound is above that of a solved sibling cannot have a better plan.
        let solved_bounds = child_nodes().filter(|child| child.plan().is_some()).map(|child| child.bound);
        let cutoff = solved_bounds.fold(cutoff, f64::min);
        // A stalled child can hold this node's lower bound down for good, so each sibling gets a cutoff of its own.
        let has_stalled_child = child_nodes().any(|child| child.is_stalled());
        let shared_cutoff = if has_stalled_child && cutoff >= bound { None } else { Some(cutoff) };

        let is_worth_entering = |&child: &NodeId| {
            let node = &self.nodes[child];
            !node.is_finished()
                && node.last_descent != self.descent_count
                && shared_cutoff.is_none_or(|cutoff| node.bound <= cutoff && bound <= cutoff + OPTIMAL)
        };
        // Of children with equal lower bounds, the one with the fewest conflicts is the best.
        let rank = |&child: &NodeId| {
            OrderedFloat(self.nodes[child].bound + EQUAL_BOUNDS * self.nodes[child].conflicts.len() as f64)
        };
        let best = children.iter().copied().filter(is_worth_entering).min_by_key(rank);
        let next = best.map_or(NextStep::Up, |child| NextStep::Down(self.visit(child, shared_cutoff)));
        NodeUpdate { state: NodeState::Split(children), next }
    }

    /// A step in a node under independence detection: backs up the sum of the lower bounds of its meta-agents, and
    /// picks an unsolved one. Once all are solved, it merges those whose plans collide.
    fn step_among_meta_agents(
        &mut self,
        id: NodeId,
        mut meta_agents: Box<MetaAgents>,
        cutoff: Cutoff,
    ) -> Result<NodeUpdate, Stopped> {
        self.collect_results(id, &mut meta_agents);
        let sum = meta_agents.total_bound();
        let bound = self.nodes[id].raise(sum);
        // How far the sum may rise before it reaches the cutoff, if one is set.
        let room = match cutoff {
            Cutoff::Unset if sum < f64::INFINITY => None,
            Cutoff::Above(cutoff) if sum < f64::INFINITY && bound <= cutoff => Some(cutoff - sum),
            _ => return Ok(NodeUpdate { state: NodeState::Independent(meta_agents), next: NextStep::Up }),
        };
        if meta_agents.unsolved.is_empty() {
            let state = self.merge_colliding(id, meta_agents)?;
            let is_finished = matches!(state, NodeState::Solved { .. } | NodeState::Stalled);
            return Ok(NodeUpdate { state, next: if is_finished { NextStep::Up } else { NextStep::Stay } });
        }
        // The meta-agent that has had the fewest steps goes first, so that a hard one does not starve the others. Its
        // lower bound may rise by as much as the sum is below the cutoff.
        let least_visited = meta_agents
            .unsolved
            .iter()
            .map(|meta_agent| meta_agent.node)
            .filter(|&node| self.nodes[node].last_descent != self.descent_count)
            .min_by_key(|&node| self.nodes[node].steps);
        let enter =
            |node: NodeId| NextStep::Down(self.visit(node, room.map(|room| self.nodes[node].bound + room)));
        Ok(NodeUpdate {
            state: NodeState::Independent(meta_agents),
            next: least_visited.map_or(NextStep::Up, enter),
        })
    }

    /// A visit to a node with the cutoff that it inherits, or else with one of its own.
    fn visit(&self, id: NodeId, inherited: Option<f64>) -> Visit {
        Visit { node: id, cutoff: Cutoff::Above(inherited.unwrap_or_else(|| self.own_cutoff(id))) }
    }

    /// A cutoff that is a small margin above a node's lower bound. The margin never reaches as far as plans that are
    /// dearer than the incumbent.
    fn own_cutoff(&self, id: NodeId) -> f64 {
        let node = &self.nodes[id];
        let gain = (node.bound - self.variants.cost(&node.members)).clamp(0.0, DESCENT_MARGIN_MAX_GAIN);
        node.bound + (DESCENT_MARGIN_SHARE * gain).min(self.gap) + EQUAL_BOUNDS
    }

    /// Moves the descent on after a step, and counts the step for the node directly below the root that it is in.
    fn follow(&mut self, descent: &mut Descent, next: NextStep) {
        match next {
            NextStep::Stay => {}
            NextStep::Down(visit) => descent.stack.push(visit),
            NextStep::Up => {
                if let Some(left) = descent.stack.pop() {
                    self.nodes[left.node].last_descent = self.descent_count;
                }
            }
        }
        if let Some(below_root) = descent.stack.get(1) {
            self.nodes[below_root.node].steps += 1;
        }
    }

    /// The first member of a node whose path is not known yet, because its search was deferred.
    fn deferred_member(&self, id: NodeId) -> Option<Slot> {
        self.nodes[id]
            .members
            .iter()
            .position(|&member| self.variants[member].deferred)
            .map(|slot| slot as Slot)
    }

    /// Checks the limits on time and memory before a step in a node.
    fn check_budget(&self, id: NodeId, incumbent_bytes: usize) -> Result<(), Stopped> {
        if self.nodes[id].members.len() > MAX_MEMBERS_FOR_RARE_CHECKS {
            self.router.budget.check()?;
        } else {
            self.router.budget.poll(self.own_work)?;
        }
        self.router.check_memory(self.bytes() + incumbent_bytes)
    }
}
