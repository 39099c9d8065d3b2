//! PIBT: one move for every agent, by priority inheritance with backtracking.
//!
//! It follows Okumura et al., "Priority Inheritance with Backtracking for Iterative Multi-agent Path Finding" (IJCAI
//! 2019). Each agent, in order of priority, takes the best site next to it, and has whoever stands there move away
//! first. The graph's layout must be one in which only the disc on a site can block a move to it.
//!
//! Agents rotate in a ring only if their discs can follow each other round a corner without waiting.

mod swap;

use rand::RngExt;
use rand_chacha::ChaCha8Rng;

use super::clock::{Clock, can_follow_freely};
use super::generator::{Generator, Request, Setting, Successor};
use super::graph::{Distance, Graph, LegId, NOT_ENTERED, Site, UNREACHABLE, is_on_map};
use super::guidance::Guidance;
use super::tuning::{
    DECISIONS_PER_WORK, LONGEST_PUSH, TICKS_WITHOUT_PROGRESS_TO_DROP_GUIDANCE, WARNING_TICKS,
};
use crate::control::{Stopped, meter};

const NOBODY: u32 = u32::MAX;
const UNDECIDED: Site = Site::MAX;

/// A candidate's rank holds its danger from this bit up.
const DANGER_SHIFT: u32 = 48;

pub(super) struct Pibt<'a> {
    graph: &'a Graph,
    clock: &'a Clock<'a>,
    may_rotate: bool,
    guidance: Option<Guidance<'a>>,
    /// Whether the agents follow their guide paths in this tick.
    is_guided: bool,
    tick: u64,
    /// For each site, the agent that is on it now, and the one that will be after this tick.
    occupant: Vec<u32>,
    next_occupant: Vec<u32>,
    /// For each agent, where it is now and where it will be.
    from: Vec<Site>,
    to: Vec<Site>,
    /// The leg that each agent is on.
    legs: Vec<LegId>,
    /// The candidate sites of the agents that are pushing, each agent's after those of the one that pushes it.
    candidates: Vec<(u64, Site)>,
    decisions: u64,
}

impl Generator for Pibt<'_> {
    fn generate(&mut self, request: &Request, rng: &mut ChaCha8Rng) -> Result<Option<Successor>, Stopped> {
        self.begin_tick(request);
        self.is_guided = request.forced.is_empty()
            && request.ticks_without_progress < TICKS_WITHOUT_PROGRESS_TO_DROP_GUIDANCE;
        if let Some(guidance) = self.guidance.as_mut().filter(|_| self.is_guided) {
            guidance.update(request, rng)?;
        }
        let order = request.order;
        let all_placed = order.iter().zip(request.forced).all(|(&agent, &site)| self.claim(agent, site))
            && order.iter().all(|&agent| self.to[agent as usize] != UNDECIDED || self.push(agent, 0, rng));
        // Those that are left undecided are off the map, and stay so.
        self.to
            .iter_mut()
            .zip(&self.from)
            .filter(|(to, _)| **to == UNDECIDED)
            .for_each(|(to, &from)| *to = from);
        Ok(all_placed.then(|| Successor { to: self.to.clone(), movers: self.leaders_first() }))
    }

    fn work(&self) -> u64 {
        (self.decisions + self.guidance.as_ref().map_or(0, Guidance::expansions)) / DECISIONS_PER_WORK
    }
}

impl<'a> Pibt<'a> {
    pub(super) fn new(Setting { router, graph, clock }: Setting<'a>, guidance: Option<Guidance<'a>>) -> Self {
        Self {
            graph,
            clock,
            // A rotation cannot be made in part, as dodging an obstacle might require.
            may_rotate: can_follow_freely(router, graph) && !clock.obstacles_may_move(0),
            guidance,
            is_guided: false,
            tick: 0,
            occupant: vec![NOBODY; graph.points.len()],
            next_occupant: vec![NOBODY; graph.points.len()],
            from: Vec::new(),
            to: Vec::new(),
            legs: Vec::new(),
            candidates: Vec::new(),
            decisions: 0,
        }
    }

    fn begin_tick(&mut self, request: &Request) {
        self.from
            .drain(..)
            .filter(|&site| is_on_map(site))
            .for_each(|site| self.occupant[site as usize] = NOBODY);
        self.to
            .drain(..)
            .filter(|&site| is_on_map(site))
            .for_each(|site| self.next_occupant[site as usize] = NOBODY);
        self.from.extend(request.from);
        self.to.resize(request.from.len(), UNDECIDED);
        request.legs.clone_into(&mut self.legs);
        for (agent, &site) in (0..).zip(request.from).filter(|&(_, &site)| is_on_map(site)) {
            self.occupant[site as usize] = agent;
        }
        self.tick = request.tick;
        self.decisions += request.from.len() as u64;
        meter::count(request.from.len());
    }

    /// The paper's procedure PIBT: finds an agent a site, and has whoever is on it make way. Failing that, the agent
    /// stays. `depth` agents are pushing it.
    fn push(&mut self, agent: u32, depth: u32, rng: &mut ChaCha8Rng) -> bool {
        let here = self.from[agent as usize];
        if here == NOT_ENTERED {
            self.try_to_enter(agent, rng);
            return true;
        }
        let first = self.candidates.len();
        let partner = if depth < LONGEST_PUSH { self.add_candidates(agent, rng) } else { None };
        let chosen = (first..self.candidates.len())
            .find(|&place| self.take(agent, self.candidates[place].1, depth, rng));
        self.candidates.truncate(first);
        match (chosen, partner) {
            (None, _) => self.assign(agent, here),
            (Some(place), Some(partner)) if place == first && self.to[partner as usize] == UNDECIDED => {
                self.claim(partner, here);
            }
            _ => {}
        }
        chosen.is_some()
    }

    /// Claims a site for an agent, and says whether whoever is on it makes way.
    #[inline]
    fn take(&mut self, agent: u32, site: Site, depth: u32, rng: &mut ChaCha8Rng) -> bool {
        let other = self.occupant[site as usize];
        self.claim(agent, site)
            && (other == NOBODY || self.to[other as usize] != UNDECIDED || self.push(other, depth + 1, rng))
    }

    /// Has an agent enter, if its start is safe and can be cleared for it.
    fn try_to_enter(&mut self, agent: u32, rng: &mut ChaCha8Rng) {
        let start = self.graph.starts[agent as usize];
        if self.clock.danger(agent as usize, start, self.tick) > 0 || !self.take(agent, start, 0, rng) {
            self.to[agent as usize] = NOT_ENTERED;
        }
    }

    /// The distance from a site to the end of the leg that an agent is on.
    #[inline]
    fn distance(&self, agent: u32, site: Site) -> Distance {
        self.graph.distance(self.legs[agent as usize], site)
    }

    /// Appends an agent's candidate sites, the best first. If it has to trade places with another agent, it backs away
    /// from its goal instead, and that other agent is returned to be pulled along.
    fn add_candidates(&mut self, agent: u32, rng: &mut ChaCha8Rng) -> Option<u32> {
        let here = self.from[agent as usize];
        let first = self.candidates.len();
        for site in self.graph.edges(agent as usize, here).iter().map(|edge| edge.to).chain([here]) {
            let rank = self.rank(agent, site, rng);
            self.candidates.extend(rank.map(|rank| (rank, site)));
        }
        self.candidates[first..].sort_unstable();
        let &(_, best) = self.candidates.get(first)?;
        let is_safe_here = self.clock.danger(agent as usize, here, self.tick) == 0;
        let partner = self.swap_partner(agent, best).filter(|_| is_safe_here);
        let candidates = &mut self.candidates[first..];
        if partner.is_some() {
            candidates.reverse();
            candidates.sort_by_key(|&(rank, _)| rank >> DANGER_SHIFT);
        } else if let Some(guidance) = self.guidance.as_ref().filter(|_| self.is_guided)
            && let Some(place) =
                candidates.iter().position(|&(_, site)| site == guidance.next_site(agent as usize))
        {
            candidates[..=place].rotate_right(1);
        }
        partner
    }

    /// How good a site is for an agent's next move, the lower the better, or `None` if it will not do.
    ///
    /// Safety from obstacles comes first, and then the distance to the goal. Ties go to the site at which the agent
    /// hinders the fewest neighbours (Okumura and Nagai, SoCS 2025), then to a free one, and then by lot.
    fn rank(&self, agent: u32, site: Site, rng: &mut ChaCha8Rng) -> Option<u64> {
        let here = self.from[agent as usize];
        // An agent that may end anywhere stays where it is if it can.
        let is_needless = site != here && self.distance(agent, here) == 0;
        let distance = self.distance(agent, site).max(Distance::from(is_needless));
        let danger = self.clock.danger(agent as usize, site, self.tick);
        let is_hindered =
            |&other: &u32| other != NOBODY && self.distance(other, site) < self.distance(other, here);
        let neighbours = self.graph.edges(agent as usize, here).iter().filter(|edge| edge.to != site);
        let hindered =
            neighbours.map(|edge| self.occupant[edge.to as usize]).filter(is_hindered).count().min(255)
                as u64;
        let is_occupied = u64::from(self.occupant[site as usize] != NOBODY);
        let rank = danger << DANGER_SHIFT
            | u64::from(distance) << 32
            | hindered << 24
            | is_occupied << 16
            | u64::from(rng.random::<u16>());
        (distance != UNREACHABLE && danger < WARNING_TICKS).then_some(rank)
    }

    /// Gives an agent a site, unless it is taken, or the move would close a ring in which the agents cannot rotate.
    fn claim(&mut self, agent: u32, site: Site) -> bool {
        if site == NOT_ENTERED {
            self.to[agent as usize] = site;
            return true;
        }
        let occupant =
            |site: Site| self.occupant.get(site as usize).copied().filter(|&other| other != NOBODY);
        let agents_ahead = std::iter::successors(occupant(site), |&other| occupant(self.to[other as usize]));
        // A ring of two is a swap along an edge, which is never possible.
        let longest_forbidden_ring = if self.may_rotate { 2 } else { usize::MAX };
        let is_open = self.next_occupant[site as usize] == NOBODY
            && (site == self.from[agent as usize]
                || !agents_ahead.take(longest_forbidden_ring).any(|other| other == agent));
        if is_open {
            self.assign(agent, site);
        }
        is_open
    }

    fn assign(&mut self, agent: u32, site: Site) {
        self.to[agent as usize] = site;
        self.next_occupant[site as usize] = agent;
    }

    /// The agents that move, each after the one whose site it takes. Rotations come last.
    fn leaders_first(&self) -> Vec<u32> {
        let mut is_left: Vec<bool> = self.from.iter().zip(&self.to).map(|(from, to)| from != to).collect();
        let agents = 0..self.from.len() as u32;
        let leaders = agents
            .clone()
            .filter(|&agent| self.occupant.get(self.to[agent as usize] as usize) == Some(&NOBODY));
        let mut movers = Vec::new();
        for mut agent in leaders.chain(agents) {
            while agent != NOBODY && std::mem::take(&mut is_left[agent as usize]) {
                movers.push(agent);
                agent = self.next_occupant.get(self.from[agent as usize] as usize).copied().unwrap_or(NOBODY);
            }
        }
        movers.shrink_to_fit();
        movers
    }
}
