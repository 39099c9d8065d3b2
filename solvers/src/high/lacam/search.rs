//! LaCAM: a depth-first search over configurations, which makes their successors one at a time.
//!
//! It follows Okumura, "LaCAM: Search-Based Algorithm for Quick Multi-Agent Pathfinding" (AAAI 2023). A configuration
//! says where every agent stands. Its first successor comes from the [`Generator`] alone. Each time the search comes
//! back to it, it forces the moves of the first agents in another way, until every successor has been tried. So without
//! obstacles it finds a plan if the generator's moves allow one.
//!
//! Moving [`obstacles`] are our addition. So are stops, entering and leaving: see [`services`](super::services).

use std::cmp::Reverse;

use rand::seq::SliceRandom;
use rand_chacha::ChaCha8Rng;
use rustc_hash::FxHashMap;

use super::generator::{Generator, Request, Setting, Successor};
use super::graph::{NOT_ENTERED, Site, is_on_map};
use super::node::{Configuration, Constraints, Moment, Node, Origin, Priorities, Progress};
use super::obstacles;
use super::services::Services;
use super::timetable::Timetable;
use crate::control::Stopped;
use crate::model::Path;

/// How a run has ended.
pub(super) enum RunOutcome {
    Plan(Vec<Path>),
    /// It has used up its tries or its memory.
    Unfinished,
    /// Its stack is empty. If no obstacle moves, it has then tried every configuration that it can reach.
    Exhausted,
}

/// The memory that a node takes for each agent, without stops and leaving and with them, and by itself together with
/// the constraints of one try.
const BYTES_PER_AGENT: usize = 14;
const BYTES_PER_AGENT_WITH_SERVICES: usize = 26;
const BYTES_PER_TRY: usize = 512;

pub(super) struct Search<'a> {
    pub setting: Setting<'a>,
    pub services: Services<'a>,
    /// The bytes that the nodes may take.
    pub memory: usize,
}

impl Search<'_> {
    /// Searches for a plan, and asks the generator for at most `tries` successors.
    pub(super) fn run(
        &self,
        generator: &mut dyn Generator,
        tries: u64,
        rng: &mut ChaCha8Rng,
    ) -> Result<RunOutcome, Stopped> {
        let Setting { router, graph, clock } = self.setting;
        let mut nodes = vec![self.root()];
        let mut explored = FxHashMap::from_iter([(nodes[0].configuration.clone(), 0)]);
        let mut open = vec![0];
        let mut timetable = Timetable::new(router, Some(graph));
        for _ in 0..tries.min(self.affordable_tries()) {
            router.budget.check()?;
            let Some(&id) = open.last() else { return Ok(RunOutcome::Exhausted) };
            if nodes[id].progress.is_complete() && !clock.obstacles_may_move(nodes[id].moment.tick) {
                return self.paths(&nodes, id).map(RunOutcome::Plan);
            }
            let Some(forced) = self.next_constraint(&mut nodes[id], rng) else {
                open.pop();
                continue;
            };
            let Node { configuration, priorities, moment, progress, .. } = &nodes[id];
            let request = Request {
                from: &configuration.sites,
                legs: &configuration.legs,
                order: &priorities.order,
                forced: &forced,
                tick: moment.tick,
                ticks_without_progress: progress.ticks_without,
            };
            let moves = generator.generate(&request, rng)?;
            let Some(moves) = moves.and_then(|moves| timetable.fit_into_tick(clock, &request, moves)) else {
                continue;
            };
            let mut child = self.child(&nodes[id], id, moves);
            let known = explored.get(&child.configuration).copied();
            if let Some(known) = known.filter(|&known| nodes[known].moment.tick == child.moment.tick) {
                open.push(known);
                continue;
            } else if let Some(known) = known {
                obstacles::take_over_constraints(clock, &mut child, &mut nodes[known]);
            }
            explored.insert(child.configuration.clone(), nodes.len());
            open.push(nodes.len());
            nodes.push(child);
        }
        Ok(RunOutcome::Unfinished)
    }

    /// At first the longest trips have the highest priority.
    fn root(&self) -> Node {
        let (mut configuration, mut moment) = self.services.beginning();
        let deeds = self.services.serve_and_leave(&mut configuration, &mut moment);
        let agents = configuration.sites.len();
        let mut order: Vec<u32> =
            (0..agents as u32).filter(|&agent| is_on_map(configuration.sites[agent as usize])).collect();
        order.sort_by_key(|&agent| Reverse(self.steps_left(&configuration, agent as usize)));
        order.extend(self.services.admitted(&configuration, moment.tick));
        let priorities = Priorities { ticks_under_way: vec![0; agents], order };
        let progress = Progress::at_start(self.total_steps_left(&configuration));
        self.node(
            configuration,
            Origin { parent: None, movers: Vec::new(), deeds },
            moment,
            priorities,
            progress,
        )
    }

    fn child(&self, parent: &Node, parent_id: usize, Successor { to, movers }: Successor) -> Node {
        let mut configuration = Configuration { sites: to, legs: parent.configuration.legs.clone() };
        let ticks_under_way = self.raised_priorities(&configuration, &parent.priorities.ticks_under_way);
        let mut moment = self.services.moment_after(&parent.moment, &movers);
        let deeds = self.services.serve_and_leave(&mut configuration, &mut moment);
        let mut progress = parent.progress.then(self.total_steps_left(&configuration));
        obstacles::wait_if_idle(self.setting.clock, &configuration, &mut moment, &mut progress);

        let mut order = parent.priorities.order.clone();
        order.retain(|&agent| is_on_map(configuration.sites[agent as usize]));
        order.extend(self.services.admitted(&configuration, moment.tick));
        order.sort_by_key(|&agent| Reverse(ticks_under_way[agent as usize]));
        let origin = Origin { parent: Some(parent_id), movers, deeds };
        self.node(configuration, origin, moment, Priorities { ticks_under_way, order }, progress)
    }

    fn node(
        &self,
        configuration: Configuration,
        origin: Origin,
        moment: Moment,
        priorities: Priorities,
        progress: Progress,
    ) -> Node {
        let (configuration, constraints) = (configuration.into(), Constraints::default());
        let mut node = Node { configuration, origin, moment, priorities, constraints, progress };
        obstacles::put_endangered_first(self.setting.clock, &mut node);
        node
    }

    /// The priorities after a tick. An agent that waits to enter goes before none but those at the end of a leg.
    fn raised_priorities(&self, Configuration { sites, legs }: &Configuration, before: &[u16]) -> Vec<u16> {
        let raised = |agent: usize| match sites[agent] {
            NOT_ENTERED => 1,
            site if self.setting.graph.can_end(legs[agent], site) => 0,
            _ => before[agent].saturating_add(1),
        };
        (0..sites.len()).map(raised).collect()
    }

    fn steps_left(&self, Configuration { sites, legs }: &Configuration, agent: usize) -> u64 {
        self.setting.graph.steps_left(agent, legs[agent], sites[agent]).into()
    }

    fn total_steps_left(&self, configuration: &Configuration) -> u64 {
        (0..configuration.sites.len()).map(|agent| self.steps_left(configuration, agent)).sum()
    }

    /// How many tries the memory allows.
    fn affordable_tries(&self) -> u64 {
        let bytes_per_agent =
            if self.services.are_needed { BYTES_PER_AGENT_WITH_SERVICES } else { BYTES_PER_AGENT };
        (self.memory / (BYTES_PER_TRY + bytes_per_agent * self.setting.router.len())) as u64
    }

    /// The next moves to force at a node. Those that force one more agent's move as well are queued.
    fn next_constraint(&self, node: &mut Node, rng: &mut ChaCha8Rng) -> Option<Vec<Site>> {
        let Setting { graph, clock, .. } = self.setting;
        node.constraints.tries += 1;
        if obstacles::has_had_enough_tries(clock, node) {
            return None;
        }
        let forced = node.constraints.untried.pop_front()?;
        if let Some(&agent) = node.priorities.order.get(forced.len()) {
            let here = node.configuration.sites[agent as usize];
            let mut sites: Vec<Site> = match here {
                NOT_ENTERED => vec![graph.starts[agent as usize]],
                _ => graph.edges(agent as usize, here).iter().map(|edge| edge.to).collect(),
            };
            sites.push(here);
            sites.shuffle(rng);
            node.constraints.untried.extend(sites.into_iter().map(|site| [&forced[..], &[site]].concat()));
        }
        Some(forced)
    }

    /// The plan that leads to a node, with every move at its earliest safe time.
    fn paths(&self, nodes: &[Node], last: usize) -> Result<Vec<Path>, Stopped> {
        let Setting { router, graph, clock } = self.setting;
        let mut line: Vec<&Node> =
            std::iter::successors(Some(last), |&id| nodes[id].origin.parent).map(|id| &nodes[id]).collect();
        line.reverse();
        let mut timetable = Timetable::new(router, Some(graph));
        line[0].origin.deeds.iter().for_each(|&agent| timetable.serve_or_leave(agent as usize));
        for (before, after) in line.iter().zip(&line[1..]) {
            router.budget.check()?;
            let Origin { movers, deeds, .. } = &after.origin;
            // The agents that have left since were at the end of a leg when this tick ended.
            let mut to = after.configuration.sites.clone();
            for agent in deeds.iter().map(|&agent| agent as usize) {
                to[agent] = graph.target(before.configuration.legs[agent]);
            }
            timetable.add_tick(
                [&before.configuration.sites, &to],
                movers,
                clock.first_departure(before.moment.tick),
            );
            deeds.iter().for_each(|&agent| timetable.serve_or_leave(agent as usize));
        }
        Ok(timetable.into_paths())
    }
}
