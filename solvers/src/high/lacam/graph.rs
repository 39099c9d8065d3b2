//! The graph on which LaCAM moves the agents, and each agent's distance to its goal in it.

use std::sync::Arc;

use super::buckets::{Buckets, passes_through};
use super::tuning::{DISTANCES_MEMORY, DISTANCES_PER_WORK};
use crate::control::Stopped;
use crate::geometry::Point;
use crate::high::Fleet;
use crate::model::Vertex;
use crate::space::{Direction, Found, Location};

/// A vertex on which an agent can stand. Sites are numbered without the walls, to keep the tables small.
pub(super) type Site = u32;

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
    pub goals: Vec<Site>,
    /// Whether the layout has cost the roadmap any edge.
    pub lacks_edges: bool,
    pub longest_edge: f64,
    /// Discs of different radii may have different edges. Agents with the same edges share them.
    adjacency: Vec<Arc<Adjacency>>,
    /// For each agent, each site's distance to its goal.
    distances: Vec<Vec<Distance>>,
}

impl Graph {
    /// The graph, unless its distance tables would take more than `memory` bytes or some agent cannot reach its goal in
    /// it.
    ///
    /// Moves that an obstacle blocks once it has come to rest are left out, except those that lead away from under it.
    pub(super) fn new(fleet: &Fleet, layout: Layout, memory: usize) -> Result<Option<Self>, Stopped> {
        let Some(sites) = Sites::new(fleet, memory)? else { return Ok(None) };
        let mut graph = Self {
            layout,
            points: sites.locations.iter().map(|location| location.point).collect(),
            starts: (0..fleet.len()).map(|agent| sites.of(fleet.task(agent).start)).collect(),
            goals: (0..fleet.len()).map(|agent| sites.of(fleet.task(agent).goal)).collect(),
            lacks_edges: false,
            longest_edge: 0.0,
            adjacency: Vec::new(),
            distances: Vec::new(),
        };
        // Except under `Layout::Discs`, all agents take the edges of the widest one.
        let widest = (0..fleet.len())
            .max_by(|&a, &b| fleet.agent(a).planned_radius().total_cmp(&fleet.agent(b).planned_radius()));
        let mut made: Vec<(f64, [Arc<Adjacency>; 2])> = Vec::new();
        let mut backward = Vec::new();
        for agent in 0..fleet.len() {
            let model = widest.filter(|_| layout != Layout::Discs).unwrap_or(agent);
            let radius = fleet.agent(model).planned_radius();
            let place = made.iter().position(|(other, _)| *other == radius).unwrap_or(made.len());
            if place == made.len() {
                let adjacency = graph.edges_of(fleet, model, &sites)?;
                let reversed = adjacency.reversed();
                if (made.len() + 1) * 2 * size_of_val(&adjacency.edges[..]) > memory {
                    return Ok(None);
                }
                made.push((radius, [adjacency, reversed].map(Arc::new)));
            }
            let [ours, reversed] = made[place].1.clone();
            graph.adjacency.push(ours);
            backward.push((reversed, graph.goals[agent]));
        }
        graph.distances = fleet
            .each(&backward, |(edges, goal)| fleet.budget.check().map(|()| edges.distances_from(*goal)))?;
        Ok((graph.longest_trip() < UNREACHABLE).then_some(graph))
    }

    fn edges_of(&mut self, fleet: &Fleet, agent: usize, sites: &Sites) -> Result<Adjacency, Stopped> {
        let space = &fleet.spaces[agent];
        let hazards = fleet.hazards(agent, fleet.obstacles);
        let at_rest = fleet.instance.obstacles_rest_from();
        let reach = 2.0 * fleet.agent(agent).planned_radius();
        let vertices = (self.layout == Layout::ClearEdges).then(|| self.filed_sites(reach));
        let mut adjacency = Adjacency { firsts: vec![0], edges: Vec::new() };
        let mut found = Found::default();
        for (site, &from) in (0..).zip(&sites.locations) {
            fleet.budget.poll(u64::from(site))?;
            found.locations.clear();
            if space.can_stand(from.vertex) {
                space.neighbours(from, Direction::Forward, &mut found);
            }
            let ignores_obstacles = !hazards.has_traffic() || hazards.earliest_rest(from.point).is_none();
            for &to in &found.locations {
                let line = [from.point, to.point];
                let way = to.point - from.point;
                let is_side_step = way.x.abs() + way.y.abs() == 1.0;
                let is_open = || {
                    ignores_obstacles
                        || hazards.earliest_departure(from.point, to.point, at_rest, at_rest).is_some()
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
    pub(super) fn distance(&self, agent: usize, site: Site) -> Distance {
        self.distances[agent][site as usize]
    }

    #[inline]
    pub(super) fn point(&self, site: Site) -> Point {
        self.points[site as usize]
    }

    /// The most moves that any agent needs by itself.
    pub(super) fn longest_trip(&self) -> Distance {
        self.starts.iter().enumerate().map(|(agent, &start)| self.distance(agent, start)).max().unwrap_or(0)
    }

    /// The work that making the graph has taken.
    pub(super) fn work(&self) -> u64 {
        (self.distances.len() * self.points.len()) as u64 / DISTANCES_PER_WORK
    }

    pub(super) fn bytes(&self) -> usize {
        self.points.len() * (BYTES_PER_SITE + self.distances.len() * size_of::<Distance>())
    }
}

/// Whether the distance tables of a fleet fit in their share of memory.
pub(super) fn fits_in_memory(fleet: &Fleet) -> Result<bool, Stopped> {
    Ok(Sites::new(fleet, fleet.budget.memory.high_level_share(DISTANCES_MEMORY))?.is_some())
}

/// The memory for a site and its edges, without the distance tables.
const BYTES_PER_SITE: usize = 128;

/// The vertices on which the thinnest agent can stand.
struct Sites {
    locations: Vec<Location>,
    of_vertex: Vec<Site>,
}

impl Sites {
    /// There are none if a graph on them would take more than `memory` bytes.
    fn new(fleet: &Fleet, memory: usize) -> Result<Option<Self>, Stopped> {
        let thinnest = (0..fleet.len())
            .min_by(|&a, &b| fleet.agent(a).planned_radius().total_cmp(&fleet.agent(b).planned_radius()));
        let space = &fleet.spaces[thinnest.unwrap_or(0)];
        let most = memory / (BYTES_PER_SITE + fleet.len() * size_of::<Distance>());
        let mut sites = Self { locations: Vec::new(), of_vertex: vec![0; space.vertex_count()] };
        for vertex in (0..space.vertex_count() as Vertex).filter(|&vertex| space.can_stand(vertex)) {
            fleet.budget.poll(sites.locations.len() as u64)?;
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

    /// Breadth-first search.
    fn distances_from(&self, origin: Site) -> Vec<Distance> {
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
