//! Guide paths, which spread the traffic.
//!
//! This is the local guidance of Arita and Okumura, "Local Guidance for Configuration-Based Multi-Agent Pathfinding"
//! (2025). In every tick each agent plans its next few moves again, by A* in space and time. Collisions with the
//! others' guide paths are allowed, but cost extra. PIBT then tries the first move of the guide path before any other.
//!
//! Unlike there, following another agent closely round a corner costs extra too, if the discs are so wide that it means
//! a wait.

use std::collections::VecDeque;

use rand::RngExt;
use rand_chacha::ChaCha8Rng;

use super::clock::{Clock, can_follow_freely};
use super::generator::{Request, Setting};
use super::graph::{Edge, Graph, LegId, Site, UNREACHABLE, is_on_map};
use super::tuning::{CORNER_COST, FIRST_COLLISION_COST, LAST_COLLISION_COST, STEP_COST, WARNING_TICKS};
use crate::control::{Budget, Stopped, meter};

/// Each site has this many slots, which the ticks use in turn. It must be more than any window.
const SLOTS: usize = 32;

/// The direction of a wait.
const WAIT: u8 = 4;

/// Ends a list of the open queue.
const NO_ENTRY: u32 = u32::MAX;

pub(super) struct Guidance<'a> {
    graph: &'a Graph,
    clock: &'a Clock<'a>,
    budget: &'a Budget,
    window: usize,
    corner_cost: u32,
    /// Each agent's guide path. Its first element is the agent's site now.
    paths: Vec<VecDeque<Edge>>,
    /// The slot of the present tick.
    now: usize,
    /// For each site and slot, what the guide paths do there.
    counts: Vec<GuideCounts>,
    /// For each site and number of ticks from now, what the present search knows.
    states: Vec<State>,
    /// The number of the present search, which tells its states from those of earlier ones.
    search: u32,
    open: BucketQueue,
    expansions: u64,
}

/// Counts of guide paths at one site, in the tick that ends at one moment. They wrap round, which only misleads the
/// guidance.
#[derive(Clone, Copy, Default)]
struct GuideCounts {
    /// Those that enter the site in each direction, and then those that wait on it.
    entering: [u8; 5],
    present: u8,
    /// Those that leave it along each axis.
    leaving: [u8; 2],
}

#[derive(Clone, Copy, Default)]
struct State {
    search: u32,
    /// The site one tick earlier on the cheapest way here, and the direction of the move from there.
    parent: Site,
    direction: u8,
    is_closed: bool,
    cost: u16,
}

impl<'a> Guidance<'a> {
    /// The bytes that guidance takes on a graph.
    pub(super) fn bytes(graph: &Graph) -> usize {
        graph.points.len() * SLOTS * (size_of::<GuideCounts>() + size_of::<State>())
    }

    pub(super) fn new(Setting { router, graph, clock }: Setting<'a>, window: usize) -> Self {
        Self {
            graph,
            clock,
            budget: router.budget,
            window,
            corner_cost: if can_follow_freely(router, graph) { 0 } else { CORNER_COST },
            paths: vec![VecDeque::new(); router.len()],
            now: 0,
            counts: vec![GuideCounts::default(); graph.points.len() * SLOTS],
            states: vec![State::default(); graph.points.len() * SLOTS],
            search: 0,
            open: BucketQueue::default(),
            expansions: 0,
        }
    }

    pub(super) fn expansions(&self) -> u64 {
        self.expansions
    }

    /// Where an agent's guide path leads in this tick. It is no site at all if the agent has no guide path.
    pub(super) fn next_site(&self, agent: usize) -> Site {
        self.paths[agent].get(1).map_or(Site::MAX, |edge| edge.to)
    }

    /// Plans all guide paths again, in order of priority. Until its turn, an agent that has followed its path keeps the
    /// rest.
    pub(super) fn update(&mut self, request: &Request, rng: &mut ChaCha8Rng) -> Result<(), Stopped> {
        for (agent, &site) in request.from.iter().enumerate() {
            let dropped = if self.next_site(agent) == site { 1 } else { self.paths[agent].len() };
            self.count(agent, dropped, -1);
            self.paths[agent].drain(..dropped);
        }
        self.now = (self.now + 1) % SLOTS;
        for (count, agent) in (0..).zip(request.order.iter().map(|&agent| agent as usize)) {
            self.budget.poll(count)?;
            if is_on_map(request.from[agent]) {
                self.count(agent, self.window, -1);
                self.plan(agent, request, rng);
                self.count(agent, self.window, 1);
            }
        }
        Ok(())
    }

    /// Adds `change` to the counts along the first `moves` of an agent's guide path.
    fn count(&mut self, agent: usize, moves: usize, change: i8) {
        let add = |count: &mut u8| *count = count.wrapping_add_signed(change);
        let path = &self.paths[agent];
        for (ahead, (before, edge)) in (1..=moves).zip(path.iter().zip(path.iter().skip(1))) {
            let slot = (self.now + ahead) % SLOTS;
            let counts = &mut self.counts[edge.to as usize * SLOTS + slot];
            add(&mut counts.present);
            add(&mut counts.entering[usize::from(edge.direction)]);
            if edge.direction != WAIT {
                add(&mut self.counts[before.to as usize * SLOTS + slot].leaving
                    [usize::from(edge.direction % 2)]);
            }
        }
    }

    /// A* to the end of the window, where the distance to the goal stands for the rest of the trip.
    fn plan(&mut self, agent: usize, request: &Request, rng: &mut ChaCha8Rng) {
        let (start, leg, tick) = (request.from[agent], request.legs[agent], request.tick);
        self.paths[agent].clear();
        self.search += 1;
        self.open.clear();
        let heuristic = |site| STEP_COST * u32::from(self.graph.distance(leg, site));
        let least = heuristic(start);
        self.states[start as usize * SLOTS] =
            State { search: self.search, parent: start, direction: WAIT, is_closed: false, cost: 0 };
        self.open.push(0, start as usize * SLOTS);
        let mut lot = rng.random::<u64>();
        while let Some(id) = self.open.pop() {
            let (site, ahead) = ((id / SLOTS) as Site, id % SLOTS);
            if std::mem::replace(&mut self.states[id].is_closed, true) {
                continue;
            } else if ahead == self.window {
                return self.trace_path(agent, site);
            }
            self.expansions += 1;
            meter::count(usize::from(self.expansions.is_multiple_of(8)));
            // Equally cheap moves are taken in an order that is drawn by lot, so that agents spread over equal routes.
            let edges = self.graph.edges(agent, site);
            lot = lot.rotate_right(5);
            let (early, late) = edges.split_at(((lot & 0xff) as usize * edges.len()) >> 8);
            for &edge in [Edge { to: site, direction: WAIT }].iter().chain(late).chain(early) {
                let is_unsafe = self.clock.danger(agent, edge.to, tick + ahead as u64) + 1 >= WARNING_TICKS;
                if is_unsafe || self.graph.distance(leg, edge.to) == UNREACHABLE {
                    continue;
                }
                let cost = u32::from(self.states[id].cost) + self.cost(leg, site, edge, ahead);
                let next = edge.to as usize * SLOTS + ahead + 1;
                let state = &mut self.states[next];
                if state.search != self.search || cost < u32::from(state.cost) {
                    *state = State {
                        search: self.search,
                        parent: site,
                        direction: edge.direction,
                        is_closed: false,
                        cost: cost as u16,
                    };
                    self.open.push((cost + heuristic(edge.to) - least) as usize, next);
                }
            }
        }
    }

    /// The cost of taking an edge from a site, so many ticks from now.
    #[inline]
    fn cost(&self, leg: LegId, from: Site, edge: Edge, ahead: usize) -> u32 {
        let slot = (self.now + ahead + 1) % SLOTS;
        let here = &self.counts[from as usize * SLOTS + slot];
        let there = &self.counts[edge.to as usize * SLOTS + slot];
        let direction = usize::from(edge.direction);
        let mut collisions = u32::from(there.present);
        let mut cost = STEP_COST;
        if edge.direction != WAIT {
            collisions += u32::from(here.entering[direction ^ 2]);
            let has_corner = there.leaving[1 - direction % 2]
                | here.entering[(direction + 1) % 4]
                | here.entering[(direction + 3) % 4]
                != 0;
            cost += self.corner_cost * u32::from(has_corner);
        } else if self.graph.can_end(leg, from) {
            cost = 0;
        }
        let fading = (FIRST_COLLISION_COST - LAST_COLLISION_COST) * ahead as u32 / self.window as u32;
        cost + u32::from(collisions > 0) * (FIRST_COLLISION_COST - fading) + collisions
    }

    fn trace_path(&mut self, agent: usize, mut site: Site) {
        for ahead in (0..=self.window).rev() {
            let state = self.states[site as usize * SLOTS + ahead];
            self.paths[agent].push_front(Edge { to: site, direction: state.direction });
            site = state.parent;
        }
    }
}

/// An open list for small whole keys that never fall below the last one taken. Of equal keys the newest comes first.
#[derive(Default)]
struct BucketQueue {
    /// For each key, its newest entry.
    heads: Vec<u32>,
    /// Each entry's item, and the entry before it with the same key.
    entries: Vec<(u32, u32)>,
    least: usize,
}

impl BucketQueue {
    fn clear(&mut self) {
        self.heads.clear();
        self.entries.clear();
        self.least = 0;
    }

    #[inline]
    fn push(&mut self, key: usize, item: usize) {
        if key >= self.heads.len() {
            self.heads.resize(key + 1, NO_ENTRY);
        }
        let before = std::mem::replace(&mut self.heads[key], self.entries.len() as u32);
        self.entries.push((item as u32, before));
    }

    #[inline]
    fn pop(&mut self) -> Option<usize> {
        while *self.heads.get(self.least)? == NO_ENTRY {
            self.least += 1;
        }
        let (item, before) = self.entries[self.heads[self.least] as usize];
        self.heads[self.least] = before;
        Some(item as usize)
    }
}
