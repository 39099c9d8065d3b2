//! Priority inheritance for discs that do not fit the graph: wide ones on a grid, or any on a roadmap with close edges.
//!
//! As in PIBT, each agent in order of priority takes its best move, and has those in its way move first. But any number
//! of discs may be in the way, and not only at the move's end. The moves are made one at a time, so each is tested
//! against where the others stand just then.

use rand::RngExt;
use rand_chacha::ChaCha8Rng;

use super::generator::{Generator, Request, Setting, Successor};
use super::graph::{LegId, NOT_ENTERED, Site, UNREACHABLE, is_on_map};
use super::tuning::{DISC_DECISIONS_PER_WORK, LONGEST_PUSH, WARNING_TICKS};
use crate::control::{Stopped, meter};
use crate::geometry::{Buckets, Point, passes_through};

pub(super) struct DiscPibt<'a> {
    setting: Setting<'a>,
    widest_radius: f64,
    /// The agents, by where they stood when the tick began or they entered.
    agents: Buckets<u32>,
    /// Where each agent stands now.
    sites: Vec<Site>,
    /// The leg that each agent is on.
    legs: Vec<LegId>,
    /// Whether each agent has had its turn in this tick, or is having it.
    has_had_turn: Vec<bool>,
    /// The site to which each agent is forced to go, if any.
    forced: Vec<Option<Site>>,
    movers: Vec<u32>,
    tick: u64,
    decisions: u64,
}

/// The move of an agent that is pushing another out of its way.
#[derive(Clone, Copy)]
struct Push {
    line: [Point; 2],
    radius: f64,
    /// How many agents are pushing in a row.
    depth: u32,
}

impl Generator for DiscPibt<'_> {
    fn generate(&mut self, request: &Request, rng: &mut ChaCha8Rng) -> Result<Option<Successor>, Stopped> {
        self.agents.clear();
        for (agent, &site) in (0..).zip(request.from).filter(|&(_, &site)| is_on_map(site)) {
            self.agents.file([self.setting.graph.point(site); 2], |list| list.push(agent));
        }
        self.sites = request.from.to_vec();
        request.legs.clone_into(&mut self.legs);
        self.has_had_turn.fill(false);
        self.forced.fill(None);
        request
            .order
            .iter()
            .zip(request.forced)
            .for_each(|(&agent, &site)| self.forced[agent as usize] = Some(site));
        self.tick = request.tick;
        for &agent in request.order {
            self.setting.router.budget.poll(self.decisions)?;
            if !self.has_had_turn[agent as usize] {
                self.take_turn(agent as usize, None, rng);
            }
        }
        let movers = std::mem::take(&mut self.movers);
        let obeys = request
            .order
            .iter()
            .zip(request.forced)
            .all(|(&agent, &site)| self.sites[agent as usize] == site);
        Ok(obeys.then(|| Successor { to: self.sites.clone(), movers }))
    }

    fn work(&self) -> u64 {
        self.decisions / DISC_DECISIONS_PER_WORK
    }
}

impl<'a> DiscPibt<'a> {
    pub(super) fn new(setting: Setting<'a>) -> Self {
        let widest_radius = setting.router.instance.largest_radius();
        Self {
            setting,
            widest_radius,
            agents: Buckets::new(2.0 * (widest_radius + setting.graph.longest_edge)),
            sites: Vec::new(),
            legs: Vec::new(),
            has_had_turn: vec![false; setting.router.len()],
            forced: vec![None; setting.router.len()],
            movers: Vec::new(),
            tick: 0,
            decisions: 0,
        }
    }

    /// Makes the best move of an agent for which the others can make way, unless staying is better.
    fn take_turn(&mut self, agent: usize, pushed_by: Option<Push>, rng: &mut ChaCha8Rng) {
        self.has_had_turn[agent] = true;
        self.decisions += 1;
        meter::count(1);
        let here = self.sites[agent];
        let depth = pushed_by.map_or(0, |push| push.depth) + 1;
        for site in self.candidates(agent, pushed_by, rng).into_iter().take_while(|&site| site != here) {
            let line = self.setting.graph.line(here, site);
            let push = Push { line, radius: self.setting.router.agent(agent).planned_radius(), depth };
            let blockers = self.blockers(agent, push);
            if blockers.iter().any(|&other| self.has_had_turn[other] || depth > LONGEST_PUSH) {
                continue;
            }
            for &other in &blockers {
                if !self.has_had_turn[other] {
                    self.take_turn(other, Some(push), rng);
                }
            }
            if blockers.is_empty() || self.blockers(agent, push).is_empty() {
                self.sites[agent] = site;
                self.movers.push(agent as u32);
                if here == NOT_ENTERED {
                    self.agents.file(line, |list| list.push(agent as u32));
                }
                return;
            }
        }
    }

    /// The sites to which an agent may go, its own included, the best first.
    ///
    /// Safety from obstacles comes first. Then an agent that is pushed prefers the sites that are out of the pusher's
    /// way, or else further from it. Then comes the distance to the goal.
    fn candidates(&self, agent: usize, pushed_by: Option<Push>, rng: &mut ChaCha8Rng) -> Vec<Site> {
        if let Some(site) = self.forced[agent] {
            return vec![site];
        }
        let Setting { graph, clock, .. } = self.setting;
        let here = self.sites[agent];
        if here == NOT_ENTERED {
            return Vec::from_iter(
                Some(graph.starts[agent]).filter(|&start| clock.danger(agent, start, self.tick) == 0),
            );
        }
        let mut rank = |site: Site| {
            let obstruction =
                pushed_by.filter(|&push| self.is_in_the_way(agent, site, push)).map_or(0, |push| {
                    let distance = |site| graph.point(site).distance(push.line[1]);
                    if distance(site) > distance(here) { 1 } else { 2 }
                });
            (
                clock.danger(agent, site, self.tick),
                obstruction,
                graph.distance(self.legs[agent], site),
                site != here,
                rng.random::<u16>(),
            )
        };
        let sites = graph.edges(agent, here).iter().map(|edge| edge.to).chain([here]);
        let mut ranked: Vec<_> = sites.map(|site| (rank(site), site)).collect();
        ranked.retain(|&((danger, _, distance, ..), _)| danger < WARNING_TICKS && distance != UNREACHABLE);
        ranked.sort_unstable();
        ranked.into_iter().map(|(_, site)| site).collect()
    }

    /// The other agents that stand in the way of an agent's move.
    fn blockers(&self, agent: usize, push: Push) -> Vec<usize> {
        let reach = push.radius + self.widest_radius + self.setting.graph.longest_edge;
        let near = self.agents.near(push.line, reach).flatten().map(|&other| other as usize);
        near.filter(|&other| other != agent && self.is_in_the_way(other, self.sites[other], push)).collect()
    }

    fn is_in_the_way(&self, agent: usize, site: Site, push: Push) -> bool {
        passes_through(
            push.line,
            self.setting.graph.point(site),
            push.radius + self.setting.router.agent(agent).planned_radius(),
        )
    }
}
