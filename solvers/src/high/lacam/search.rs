//! LaCAM: a depth-first search over configurations, which makes their successors one at a time.
//!
//! It follows Okumura, "LaCAM: Search-Based Algorithm for Quick Multi-Agent Pathfinding" (AAAI 2023). A configuration
//! says where every agent stands. Its first successor comes from the [`Generator`] alone. Each time the search comes
//! back to it, it forces the moves of the first agents in another way, until every successor has been tried. So without
//! obstacles it finds a plan if the generator's moves allow one.
//!
//! Moving obstacles are our addition. While they move, a node also has a tick of the [`Clock`], a successor must be
//! safe in that tick, and the search backs up from a node after a few tries. So are stops, entering and leaving: see
//! [`services`](super::services).

use std::cmp::Reverse;
use std::collections::VecDeque;
use std::rc::Rc;

use rand::seq::SliceRandom;
use rand_chacha::ChaCha8Rng;
use rustc_hash::FxHashMap;

use super::clock::Clock;
use super::graph::{Graph, LegId, NOT_ENTERED, Site, is_on_map};
use super::services::Configuration;
use super::timetable::Timetable;
use super::tuning::{TICKS_WITHOUT_PROGRESS_TO_WAIT, TRIES_AMONG_OBSTACLES};
use crate::control::Stopped;
use crate::high::Fleet;
use crate::model::Path;

/// Makes one successor of a configuration.
pub(super) trait Generator {
    /// The moves of one tick, or `None` if none were found that obey the request.
    fn generate(&mut self, request: &Request, rng: &mut ChaCha8Rng) -> Result<Option<Successor>, Stopped>;

    /// The work so far, in low-level iterations.
    fn work(&self) -> u64;
}

pub(super) struct Request<'a> {
    /// Each agent's site.
    pub from: &'a [Site],
    /// The leg that each agent is on.
    pub legs: &'a [LegId],
    /// The agents that are on the map or may enter it, by priority, the highest first.
    pub order: &'a [u32],
    /// Where the first agents of the order must go.
    pub forced: &'a [Site],
    pub tick: u64,
    /// For how many ticks the fleet has come no nearer to its goals, counted from its last wait if that is later.
    pub ticks_without_progress: u32,
}

/// The moves of one tick, which lead to the next configuration.
pub(super) struct Successor {
    /// Each agent's site after them.
    pub to: Vec<Site>,
    /// The agents that move, in an order in which they can do so one at a time. The exception is a rotation, whose
    /// agents stand together in the list, each after the one whose site it takes.
    pub movers: Vec<u32>,
}

/// How a search has ended.
pub(super) enum Finding {
    Plan(Vec<Path>),
    /// It has used up its tries or its memory.
    Unfinished,
    /// Its stack is empty. If no obstacle moves, it has then tried every configuration that it can reach.
    Exhausted,
}

/// A node of the paper's high-level search.
struct Node {
    configuration: Rc<Configuration>,
    tick: u64,
    parent: Option<usize>,
    /// The agents that have moved on the way from the parent.
    movers: Vec<u32>,
    /// Those that have then [served a stop or left](Search::serve_and_leave).
    deeds: Vec<u32>,
    /// While obstacles move, a time for each agent from which it has stood where it is with nothing to do. It is empty
    /// if no agent has stops or leaves.
    idle_from: Vec<f64>,
    /// The priorities of PIBT: for each agent, the ticks since it was last at the end of a leg.
    priorities: Vec<u16>,
    /// The agents that are on the map or may enter it, by priority, the highest first.
    order: Vec<u32>,
    /// The paper's low-level search: the forced moves that are still to be tried, for the first agents of the order.
    constraints: VecDeque<Vec<Site>>,
    tries: u32,
    /// The sum of the agents' [steps left](Graph::steps_left).
    steps_left: u64,
    /// The least such sum on the way here, and the ticks since it last fell or the fleet last waited.
    least_steps_left: u64,
    ticks_without_progress: u32,
}

/// The memory that a node takes for each agent, without stops and leaving and with them, and by itself together with
/// the constraints of one try.
const BYTES_PER_AGENT: usize = 14;
const BYTES_PER_AGENT_WITH_SERVICES: usize = 26;
const BYTES_PER_TRY: usize = 512;

pub(super) struct Search<'a> {
    pub fleet: &'a Fleet<'a>,
    pub graph: &'a Graph,
    pub clock: &'a Clock<'a>,
    /// The bytes that the nodes may take.
    pub memory: usize,
    /// Whether any agent has stops or leaves.
    pub has_services: bool,
    /// The agents that enter, in the order of their releases.
    pub entrants: &'a [usize],
    /// How many of them may be under way at once.
    pub most_entrants: usize,
}

impl Search<'_> {
    /// Searches for a plan, and asks the generator for at most `tries` successors.
    pub(super) fn run(
        &self,
        generator: &mut dyn Generator,
        tries: u64,
        rng: &mut ChaCha8Rng,
    ) -> Result<Finding, Stopped> {
        let mut nodes = vec![self.root()];
        let mut explored = FxHashMap::from_iter([(nodes[0].configuration.clone(), 0)]);
        let mut open = vec![0];
        let mut timetable = Timetable::new(self.fleet, Some(self.graph));
        let bytes_per_agent = if self.has_services { BYTES_PER_AGENT_WITH_SERVICES } else { BYTES_PER_AGENT };
        let affordable = self.memory / (BYTES_PER_TRY + bytes_per_agent * self.fleet.len());
        for _ in 0..tries.min(affordable as u64) {
            self.fleet.budget.check()?;
            let Some(&id) = open.last() else { return Ok(Finding::Exhausted) };
            if nodes[id].steps_left == 0 && !self.clock.obstacles_may_move(nodes[id].tick) {
                return self.paths(&nodes, id).map(Finding::Plan);
            }
            let Some(forced) = self.next_constraint(&mut nodes[id], rng) else {
                open.pop();
                continue;
            };
            let Node { configuration, order, tick, ticks_without_progress, .. } = &nodes[id];
            let request = Request {
                from: &configuration.sites,
                legs: &configuration.legs,
                order,
                forced: &forced,
                tick: *tick,
                ticks_without_progress: *ticks_without_progress,
            };
            let moves = generator.generate(&request, rng)?;
            let Some(moves) = moves.and_then(|moves| timetable.fit_into_tick(self.clock, &request, moves))
            else {
                continue;
            };
            let mut child = self.child(&nodes[id], id, moves);
            let known = explored.get(&child.configuration).copied();
            if let Some(known) = known.filter(|&known| nodes[known].tick == child.tick) {
                open.push(known);
                continue;
            } else if let Some(known) = known {
                self.take_over_constraints(&mut child, &mut nodes[known]);
            }
            explored.insert(child.configuration.clone(), nodes.len());
            open.push(nodes.len());
            nodes.push(child);
        }
        Ok(Finding::Unfinished)
    }

    /// At first the longest trips have the highest priority.
    fn root(&self) -> Node {
        let mut configuration = self.first_configuration();
        let agents = 0..self.fleet.len();
        let is_timed = self.has_services && self.clock.obstacles_may_move(0);
        let mut idle_from: Vec<f64> =
            agents.clone().filter(|_| is_timed).map(|agent| self.fleet.task(agent).start_time).collect();
        let deeds = if self.has_services {
            self.serve_and_leave(&mut configuration, 0, &mut idle_from)
        } else {
            Vec::new()
        };
        let mut order: Vec<u32> = agents
            .map(|agent| agent as u32)
            .filter(|&agent| is_on_map(configuration.sites[agent as usize]))
            .collect();
        order.sort_by_key(|&agent| Reverse(self.steps_left(&configuration, agent as usize)));
        order.extend(self.admitted(&configuration, 0));
        self.with_endangered_agents_first(Node {
            steps_left: self.total_steps_left(&configuration),
            configuration: configuration.into(),
            tick: 0,
            parent: None,
            movers: Vec::new(),
            deeds,
            idle_from,
            priorities: vec![0; self.fleet.len()],
            order,
            constraints: [Vec::new()].into(),
            tries: 0,
            least_steps_left: u64::MAX,
            ticks_without_progress: 0,
        })
    }

    fn child(&self, parent: &Node, parent_id: usize, Successor { to, movers }: Successor) -> Node {
        let mut configuration = Configuration { sites: to, legs: parent.configuration.legs.clone() };
        let priorities = self.raised_priorities(&configuration, &parent.priorities);
        let mut tick = (parent.tick + 1).min(self.clock.last_tick);
        let mut idle_from = parent.idle_from.clone();
        let mut deeds = Vec::new();
        if self.has_services {
            let arrived = self.clock.span(parent.tick).end;
            for &agent in movers.iter().filter(|_| self.clock.obstacles_may_move(tick)) {
                idle_from[agent as usize] = arrived;
            }
            deeds = self.serve_and_leave(&mut configuration, tick, &mut idle_from);
        }

        let steps_left = self.total_steps_left(&configuration);
        let mut ticks_without_progress =
            if steps_left < parent.least_steps_left { 0 } else { parent.ticks_without_progress + 1 };
        if self.clock.obstacles_may_move(tick)
            && (steps_left == 0 || ticks_without_progress >= TICKS_WITHOUT_PROGRESS_TO_WAIT)
        {
            // A fleet that is stuck may not be waiting for an obstacle at all, so it waits no longer than it has been
            // going.
            let latest = if steps_left == 0 { u64::MAX } else { 2 * tick };
            tick = self.clock.last_tick_to_stand_still(&configuration.sites, tick).min(latest);
            ticks_without_progress = 0;
        }

        let mut order = parent.order.clone();
        order.retain(|&agent| is_on_map(configuration.sites[agent as usize]));
        order.extend(self.admitted(&configuration, tick));
        order.sort_by_key(|&agent| Reverse(priorities[agent as usize]));
        self.with_endangered_agents_first(Node {
            configuration: configuration.into(),
            tick,
            parent: Some(parent_id),
            movers,
            deeds,
            idle_from,
            priorities,
            order,
            constraints: [Vec::new()].into(),
            tries: 0,
            steps_left,
            least_steps_left: steps_left.min(parent.least_steps_left),
            ticks_without_progress,
        })
    }

    /// The priorities after a tick. An agent that waits to enter goes before none but those at the end of a leg.
    fn raised_priorities(&self, Configuration { sites, legs }: &Configuration, before: &[u16]) -> Vec<u16> {
        let raised = |agent: usize| match sites[agent] {
            NOT_ENTERED => 1,
            site if site == self.graph.target(legs[agent]) => 0,
            _ => before[agent].saturating_add(1),
        };
        (0..sites.len()).map(raised).collect()
    }

    fn steps_left(&self, Configuration { sites, legs }: &Configuration, agent: usize) -> u64 {
        self.graph.steps_left(agent, legs[agent], sites[agent]).into()
    }

    fn total_steps_left(&self, configuration: &Configuration) -> u64 {
        (0..self.fleet.len()).map(|agent| self.steps_left(configuration, agent)).sum()
    }

    /// While obstacles move, the search cannot go back to an earlier visit of a configuration, as time has passed. So
    /// the new node goes on with the forced moves of the old one, or else the agents would keep going round the same
    /// cycle.
    fn take_over_constraints(&self, node: &mut Node, earlier: &mut Node) {
        // Endangered agents come first in the order, so if the first is safe then all are.
        let is_safe = |&agent: &u32| {
            self.clock.danger(agent as usize, node.configuration.sites[agent as usize], node.tick) == 0
        };
        let is_under_way = node.steps_left > 0 && self.clock.obstacles_may_move(node.tick);
        // Who may enter changes with the tick.
        let has_same_agents =
            self.entrants.iter().all(|&agent| node.configuration.sites[agent] != NOT_ENTERED);
        if node.order.first().is_some_and(is_safe)
            && is_under_way
            && has_same_agents
            && !earlier.constraints.is_empty()
        {
            node.order.clone_from(&earlier.order);
            node.constraints = std::mem::replace(&mut earlier.constraints, [Vec::new()].into());
        }
    }

    fn with_endangered_agents_first(&self, mut node: Node) -> Node {
        if self.clock.obstacles_may_move(node.tick) {
            let danger = |agent: usize| self.clock.danger(agent, node.configuration.sites[agent], node.tick);
            node.order.sort_by_cached_key(|&agent| Reverse(danger(agent as usize)));
        }
        node
    }

    /// The next moves to force at a node. Those that force one more agent's move as well are queued.
    fn next_constraint(&self, node: &mut Node, rng: &mut ChaCha8Rng) -> Option<Vec<Site>> {
        node.tries += 1;
        if self.clock.obstacles_may_move(node.tick) && node.tries > TRIES_AMONG_OBSTACLES {
            return None;
        }
        let forced = node.constraints.pop_front()?;
        if let Some(&agent) = node.order.get(forced.len()) {
            let here = node.configuration.sites[agent as usize];
            let mut sites: Vec<Site> = match here {
                NOT_ENTERED => vec![self.graph.starts[agent as usize]],
                _ => self.graph.edges(agent as usize, here).iter().map(|edge| edge.to).collect(),
            };
            sites.push(here);
            sites.shuffle(rng);
            node.constraints.extend(sites.into_iter().map(|site| [&forced[..], &[site]].concat()));
        }
        Some(forced)
    }

    /// The plan that leads to a node, with every move at its earliest safe time.
    fn paths(&self, nodes: &[Node], last: usize) -> Result<Vec<Path>, Stopped> {
        let mut line: Vec<&Node> =
            std::iter::successors(Some(last), |&id| nodes[id].parent).map(|id| &nodes[id]).collect();
        line.reverse();
        let mut timetable = Timetable::new(self.fleet, Some(self.graph));
        line[0].deeds.iter().for_each(|&agent| timetable.serve_or_leave(agent as usize));
        for pair in line.windows(2) {
            self.fleet.budget.check()?;
            // The agents that have left since were at the end of a leg when this tick ended.
            let mut to = pair[1].configuration.sites.clone();
            for agent in pair[1].deeds.iter().map(|&agent| agent as usize) {
                to[agent] = self.graph.target(pair[0].configuration.legs[agent]);
            }
            timetable.add_tick(
                [&pair[0].configuration.sites, &to],
                &pair[1].movers,
                self.clock.first_departure(pair[0].tick),
            );
            pair[1].deeds.iter().for_each(|&agent| timetable.serve_or_leave(agent as usize));
        }
        Ok(timetable.into_paths())
    }
}
