//! The graph on which LaCAM moves the agents, and the distances in it to the end of each leg of their tasks.

use std::ops::Range;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::tuning::{DISTANCES_MEMORY, DISTANCES_PER_WORK};
use crate::control::Stopped;
use crate::geometry::{Buckets, Point, passes_through};
use crate::heuristic::{Loan, StepKey};
use crate::high::Router;
use crate::model::Vertex;
use crate::space::{Direction, Found, Location, SpaceKey};

/// A vertex on which an agent can stand. Sites are numbered without the walls, to keep the tables small.
pub(super) type Site = u32;

/// These stand in for the site of an agent that is off the map, before it enters and after it has left.
pub(super) const NOT_ENTERED: Site = Site::MAX - 1;
pub(super) const GONE: Site = Site::MAX - 2;

#[inline]
pub(super) fn is_on_map(site: Site) -> bool {
    site < GONE
}

/// A leg of some agent's task. The legs of all agents are numbered one after another.
pub(super) type LegId = u32;

/// A number of moves. The greatest means that the goal is out of reach.
pub(super) type Distance = u16;
pub(super) const UNREACHABLE: Distance = Distance::MAX;

/// How the discs lie on the graph.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Layout {
    /// Side steps on a grid, by discs no wider than a cell. A move touches only discs on its own two cells.
    Cells,
    /// Those edges of a roadmap that keep clear of a disc on any other vertex.
    ClearEdges,
    /// Any moves to neighbours, by any discs. A move may be blocked by several discs that are not at its ends.
    Discs,
}

#[derive(Clone, Copy)]
pub(super) struct Edge {
    pub to: Site,
    /// The nearest of the four directions of the axes, counted round the circle: opposite ones differ by 2.
    pub direction: u8,
}

/// The edges that leave each site.
struct Adjacency {
    /// Where each site's edges begin. One more entry at the end is the total number of edges.
    firsts: Vec<u32>,
    edges: Vec<Edge>,
}

pub(super) struct Graph {
    pub layout: Layout,
    pub points: Vec<Point>,
    pub starts: Vec<Site>,
    /// Each agent's first leg. One more entry at the end is the total number of legs.
    first_legs: Vec<LegId>,
    /// The site at which each leg ends. A leg that may end anywhere has the site at which it begins.
    targets: Vec<Site>,
    /// Whether the layout has cost the roadmap any edge.
    pub lacks_edges: bool,
    pub longest_edge: f64,
    /// Discs of different radii may have different edges. Agents with the same edges share them.
    adjacency: Vec<Arc<Adjacency>>,
    /// For each leg, each site's distance to its end. Legs with the same end and the same edges share a table.
    distances: Vec<Arc<[Distance]>>,
    /// The same tables, each once. They go to the planner's cache when the graph is dropped, unless they have no key
    /// because obstacles have shaped them.
    tables: Vec<(Option<StepKey>, Arc<[Distance]>)>,
    loan: Arc<Loan>,
    /// For each leg, the moves of its agent's later legs, and one more for each stop to serve and for leaving.
    steps_after: Vec<u32>,
}

impl Graph {
    /// The graph, unless its distance tables would take more than `memory` bytes or some agent cannot do its task in
    /// it.
    ///
    /// Moves that an obstacle blocks once it has come to rest are left out, except those that lead away from under it.
    /// A site counts as under it only if none of the agents that share the edges can rest there.
    pub(super) fn new(router: &Router, layout: Layout, memory: usize) -> Result<Option<Self>, Stopped> {
        let Some(sites) = Sites::new(router, memory)? else { return Ok(None) };
        let mut graph = Self {
            layout,
            points: sites.locations.iter().map(|location| location.point).collect(),
            starts: (0..router.len()).map(|agent| sites.of(router.task(agent).start)).collect(),
            first_legs: vec![0],
            targets: Vec::new(),
            tables: Vec::new(),
            loan: router.tables.loan.clone(),
            steps_after: Vec::new(),
            lacks_edges: false,
            longest_edge: 0.0,
            adjacency: Vec::new(),
            distances: Vec::new(),
        };
        if layout == Layout::ClearEdges && !graph.has_clear_entrances(router) {
            return Ok(None);
        }
        // Except under `Layout::Discs`, all agents take the edges of the widest one.
        let mut by_radius: Vec<usize> = (0..router.len()).collect();
        by_radius
            .sort_by(|&a, &b| router.agent(a).planned_radius().total_cmp(&router.agent(b).planned_radius()));
        let mut made: Vec<(f64, [Arc<Adjacency>; 2])> = Vec::new();
        // The tables to make, each by its reversed edges and its origin, and which of them each leg uses.
        let mut backward = Vec::new();
        let mut known_tables = FxHashMap::default();
        let mut tables_of_legs = Vec::new();
        for agent in 0..router.len() {
            let users = if layout == Layout::Discs { &[agent] } else { &by_radius[..] };
            let radius = router.agent(users[users.len() - 1]).planned_radius();
            let place = made.iter().position(|(other, _)| *other == radius).unwrap_or(made.len());
            if place == made.len() {
                let adjacency = graph.edges_of(router, users, &sites)?;
                let reversed = adjacency.reversed();
                if (made.len() + 1) * 2 * size_of_val(&adjacency.edges[..]) > memory {
                    return Ok(None);
                }
                made.push((radius, [adjacency, reversed].map(Arc::new)));
            }
            let [ours, reversed] = made[place].1.clone();
            graph.adjacency.push(ours);
            let task = router.task(agent);
            for (leg, target) in task.places().skip(1).map(|place| sites.of(place)).enumerate() {
                graph.targets.push(target);
                // An agent without a goal that leaves does so where its last leg begins.
                let target =
                    (!task.ends_anywhere || !task.rests() || leg < task.stops.len()).then_some(target);
                tables_of_legs.push(*known_tables.entry((place, target)).or_insert_with(|| {
                    let key = target.filter(|_| router.obstacles.is_empty()).map(|site| StepKey {
                        vertices: sites.space,
                        edges: (radius.to_bits(), layout as u8),
                        goal: sites.locations[site as usize].vertex,
                    });
                    backward.push((reversed.clone(), target, key));
                    backward.len() - 1
                }));
            }
            graph.first_legs.push(graph.targets.len() as LegId);
        }
        graph.tables = router.each(&backward, |&(ref edges, target, key)| {
            router.budget.check()?;
            let kept = key.and_then(|key| router.tables.loan.take_steps(key));
            Ok((key, kept.unwrap_or_else(|| edges.distances_from(target).into())))
        })?;
        graph.distances = tables_of_legs.into_iter().map(|table| graph.tables[table].1.clone()).collect();
        Ok(graph.count_steps(router).then_some(graph))
    }

    /// Whether every agent that enters does so clear of a disc on any other vertex.
    fn has_clear_entrances(&self, router: &Router) -> bool {
        let reach = 2.0 * router.instance.largest_radius();
        let mut vertices = None;
        (0..router.len()).filter(|&agent| router.task(agent).enters()).all(|agent| {
            let (start, line) = (self.starts[agent], [router.task(agent).start.point; 2]);
            let mut near =
                vertices.get_or_insert_with(|| self.filed_sites(reach)).near(line, reach).flatten();
            near.all(|&other| other == start || !passes_through(line, self.points[other as usize], reach))
        })
    }

    /// Fills in the steps after each leg, and says whether every leg can be driven.
    fn count_steps(&mut self, router: &Router) -> bool {
        self.steps_after = vec![0; self.targets.len()];
        (0..router.len()).all(|agent| {
            let legs = self.legs(agent);
            let mut steps = u32::from(!router.task(agent).rests());
            legs.clone().rev().all(|leg| {
                self.steps_after[leg as usize] = steps;
                let from = if leg == legs.start { self.starts[agent] } else { self.target(leg - 1) };
                steps += u32::from(self.distance(leg, from)) + 1;
                self.distance(leg, from) < UNREACHABLE
            })
        })
    }

    /// The edges that some agents share. These `users` are sorted by radius, and the widest comes last.
    fn edges_of(&mut self, router: &Router, users: &[usize], sites: &Sites) -> Result<Adjacency, Stopped> {
        let agent = users[users.len() - 1];
        let space = &router.spaces[agent];
        let hazards = |agent: usize| router.hazards(agent, router.obstacles);
        let at_rest = router.instance.obstacles_rest_from();
        let reach = 2.0 * router.agent(agent).planned_radius();
        let vertices = (self.layout == Layout::ClearEdges).then(|| self.filed_sites(reach));
        let mut adjacency = Adjacency { firsts: vec![0], edges: Vec::new() };
        let mut found = Found::default();
        for (site, &from) in (0..).zip(&sites.locations) {
            router.budget.poll(u64::from(site))?;
            found.locations.clear();
            if space.can_stand(from.vertex) {
                space.neighbours(from, Direction::Forward, &mut found);
            }
            // The moves from here must be safe for the widest agent that may be here once the obstacles are at rest.
            let can_rest = |&agent: &usize| hazards(agent).earliest_rest(from.point).is_some();
            let widest_here = match hazards(agent).has_traffic() {
                false => None,
                true if can_rest(&agent) => Some(agent),
                true => users[..users.partition_point(can_rest)].last().copied(),
            };
            for &to in &found.locations {
                let line = [from.point, to.point];
                let way = to.point - from.point;
                let is_side_step = way.x.abs() + way.y.abs() == 1.0;
                let is_open = || {
                    widest_here.is_none_or(|agent| {
                        hazards(agent).earliest_departure(from.point, to.point, at_rest, at_rest).is_some()
                    })
                };
                if to.vertex == from.vertex || (self.layout == Layout::Cells && !is_side_step) || !is_open() {
                    continue;
                }
                let is_in_the_way = |&other: &Site| {
                    other != site
                        && other != sites.of(to)
                        && passes_through(line, self.points[other as usize], reach)
                };
                let is_blocked = |vertices: &Buckets<Site>| {
                    way.length() < reach || vertices.near(line, reach).flatten().any(is_in_the_way)
                };
                if vertices.as_ref().is_some_and(is_blocked) {
                    self.lacks_edges = true;
                    continue;
                }
                self.longest_edge = self.longest_edge.max(way.length());
                let direction = if way.x.abs() >= way.y.abs() {
                    2 * u8::from(way.x < 0.0)
                } else {
                    1 + 2 * u8::from(way.y < 0.0)
                };
                adjacency.edges.push(Edge { to: sites.of(to), direction });
            }
            adjacency.firsts.push(adjacency.edges.len() as u32);
        }
        Ok(adjacency)
    }

    fn filed_sites(&self, reach: f64) -> Buckets<Site> {
        let (low, high) = Point::bounds(self.points.iter().copied());
        let mut buckets = Buckets::new(reach.max(low.distance(high) / (self.points.len() as f64).sqrt()));
        (0..).zip(&self.points).for_each(|(site, &point)| buckets.file([point; 2], |list| list.push(site)));
        buckets
    }

    #[inline]
    pub(super) fn edges(&self, agent: usize, site: Site) -> &[Edge] {
        self.adjacency[agent].of(site)
    }

    #[inline]
    pub(super) fn legs(&self, agent: usize) -> Range<LegId> {
        self.first_legs[agent]..self.first_legs[agent + 1]
    }

    /// The site at which a leg ends.
    #[inline]
    pub(super) fn target(&self, leg: LegId) -> Site {
        self.targets[leg as usize]
    }

    /// Whether a leg can end on a site, which may stand for being off the map.
    #[inline]
    pub(super) fn can_end(&self, leg: LegId, site: Site) -> bool {
        is_on_map(site) && self.distance(leg, site) == 0
    }

    /// The distance from a site to the end of a leg.
    #[inline]
    pub(super) fn distance(&self, leg: LegId, site: Site) -> Distance {
        self.distances[leg as usize][site as usize]
    }

    /// How much an agent on this leg and site has left to do: its moves, and one for each stop, for entering and for
    /// leaving. It is 0 just if its task is done.
    #[inline]
    pub(super) fn steps_left(&self, agent: usize, leg: LegId, site: Site) -> u32 {
        let from = |site| u32::from(self.distance(leg, site)) + self.steps_after[leg as usize];
        match site {
            GONE => 0,
            NOT_ENTERED => from(self.starts[agent]) + 1,
            _ => from(site),
        }
    }

    /// The two ends of an agent's move. Entering is a move of no length at the agent's start.
    pub(super) fn line(&self, from: Site, to: Site) -> [Point; 2] {
        [if from == NOT_ENTERED { to } else { from }, to].map(|site| self.point(site))
    }

    #[inline]
    pub(super) fn point(&self, site: Site) -> Point {
        self.points[site as usize]
    }

    /// The most steps that any agent needs by itself.
    pub(super) fn longest_trip(&self) -> u32 {
        let trip = |(agent, &start)| self.steps_left(agent, self.legs(agent).start, start);
        self.starts.iter().enumerate().map(trip).max().unwrap_or(0)
    }

    /// The work that making the graph has taken.
    pub(super) fn work(&self) -> u64 {
        (self.tables.len() * self.points.len()) as u64 / DISTANCES_PER_WORK
    }

    pub(super) fn bytes(&self) -> usize {
        self.points.len() * (BYTES_PER_SITE + self.tables.len() * size_of::<Distance>())
    }
}

impl Drop for Graph {
    fn drop(&mut self) {
        for (key, table) in self.tables.drain(..) {
            if let Some(key) = key {
                self.loan.keep_steps(key, table);
            }
        }
    }
}

/// Whether the distance tables of a fleet fit in their share of memory.
pub(super) fn fits_in_memory(router: &Router) -> Result<bool, Stopped> {
    Ok(Sites::new(router, router.budget.memory.high_level_share(DISTANCES_MEMORY))?.is_some())
}

/// The memory for a site and its edges, without the distance tables.
const BYTES_PER_SITE: usize = 128;

/// The vertices on which the thinnest agent can stand.
struct Sites {
    /// That agent's space.
    space: SpaceKey,
    locations: Vec<Location>,
    of_vertex: Vec<Site>,
}

impl Sites {
    /// There are none if a graph on them would take more than `memory` bytes.
    fn new(router: &Router, memory: usize) -> Result<Option<Self>, Stopped> {
        let thinnest = (0..router.len())
            .min_by(|&a, &b| router.agent(a).planned_radius().total_cmp(&router.agent(b).planned_radius()));
        let space = &router.spaces[thinnest.unwrap_or(0)];
        let tables_of = |agent: usize| {
            let radius = router.agent(agent).planned_radius().to_bits();
            router.task(agent).places().skip(1).map(move |target| (radius, target.vertex))
        };
        let tables = (0..router.len()).flat_map(tables_of).collect::<FxHashSet<_>>().len();
        let most = memory / (BYTES_PER_SITE + tables * size_of::<Distance>());
        let mut sites =
            Self { space: space.key(), locations: Vec::new(), of_vertex: vec![0; space.vertex_count()] };
        for vertex in (0..space.vertex_count() as Vertex).filter(|&vertex| space.can_stand(vertex)) {
            router.budget.poll(sites.locations.len() as u64)?;
            if sites.locations.len() == most {
                return Ok(None);
            }
            sites.of_vertex[vertex as usize] = sites.locations.len() as Site;
            sites.locations.push(space.location(vertex));
        }
        Ok(Some(sites))
    }

    fn of(&self, location: Location) -> Site {
        self.of_vertex[location.vertex as usize]
    }
}

impl Adjacency {
    #[inline]
    fn of(&self, site: Site) -> &[Edge] {
        &self.edges[self.firsts[site as usize] as usize..self.firsts[site as usize + 1] as usize]
    }

    /// The edges that enter each site, by where they come from.
    fn reversed(&self) -> Self {
        let mut firsts = vec![0; self.firsts.len()];
        self.edges.iter().for_each(|edge| firsts[edge.to as usize] += 1);
        (1..firsts.len()).for_each(|site| firsts[site] += firsts[site - 1]);
        let mut edges = self.edges.clone();
        for from in 0..self.firsts.len() as Site - 1 {
            for edge in self.of(from) {
                firsts[edge.to as usize] -= 1;
                edges[firsts[edge.to as usize] as usize] = Edge { to: from, direction: edge.direction ^ 2 };
            }
        }
        Self { firsts, edges }
    }

    /// Breadth-first search. Without an origin, every site is one.
    fn distances_from(&self, origin: Option<Site>) -> Vec<Distance> {
        let Some(origin) = origin else { return vec![0; self.firsts.len() - 1] };
        let mut distances = vec![UNREACHABLE; self.firsts.len() - 1];
        let mut queue = Vec::with_capacity(distances.len());
        queue.push(origin);
        distances[origin as usize] = 0;
        let mut head = 0;
        while let Some(&site) = queue.get(head) {
            let further = distances[site as usize].saturating_add(1);
            for edge in self.of(site) {
                if further < distances[edge.to as usize] {
                    distances[edge.to as usize] = further;
                    queue.push(edge.to);
                }
            }
            head += 1;
        }
        distances
    }
}
