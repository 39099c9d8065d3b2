//! Roadmaps: maps that are given as a graph.

use rustc_hash::FxHashMap;

use super::twins::Twins;
use super::{InstanceError, limits};
use crate::geometry::tolerance::PLAN;
use crate::geometry::{Bits, Point, bits};

/// A graph in the plane, whose edges are straight lines.
///
/// Two vertices at one position are two places. Only an edge joins them.
#[derive(Clone, Debug, PartialEq)]
pub struct Roadmap {
    vertices: Vec<Point>,
    edges: Vec<[usize; 2]>,
    directed: bool,
    twins: Twins,
    speed_limits: EdgeValues,
    clearances: EdgeValues,
}

/// An upper limit that some edges have.
#[derive(Clone, Debug, Default, PartialEq)]
struct EdgeValues {
    /// One for each edge. It is empty if no edge has a value.
    by_edge: Vec<Option<f64>>,
    /// The least value of the edges from one position to another. A path names positions, and not edges.
    by_ends: FxHashMap<[Bits; 2], f64>,
    least: Option<f64>,
}

impl EdgeValues {
    /// The values that an instance file has under `key`, of which each must pass a `check`.
    fn new(
        roadmap: &Roadmap,
        key: &str,
        by_edge: Vec<Option<f64>>,
        check: impl Fn(usize, f64) -> Result<(), String>,
    ) -> Result<Self, InstanceError> {
        let (count, edges) = (by_edge.len(), roadmap.edges.len());
        if count != edges {
            let cause = format!(
                "the list has {count} entries for {edges} edges; give a number or null for each edge"
            );
            return Err(InstanceError::new(format!("map.{key}"), cause));
        }
        let mut by_ends = FxHashMap::default();
        for (k, (&[a, b], value)) in roadmap.edges.iter().zip(&by_edge).enumerate() {
            let Some(value) = *value else { continue };
            check(k, value).map_err(|cause| InstanceError::new(format!("map.{key}[{k}]"), cause))?;
            for arc in [[a, b], [b, a]].into_iter().take(if roadmap.directed { 1 } else { 2 }) {
                let least = by_ends.entry(arc.map(|end| bits(roadmap.vertices[end]))).or_insert(value);
                *least = value.min(*least);
            }
        }
        let least = by_edge.iter().flatten().copied().reduce(f64::min);
        Ok(Self { by_edge: if least.is_some() { by_edge } else { Vec::new() }, by_ends, least })
    }

    #[inline]
    fn between(&self, from: Point, to: Point) -> f64 {
        self.by_ends.get(&[bits(from), bits(to)]).copied().unwrap_or(f64::INFINITY)
    }
}

impl Roadmap {
    /// A roadmap whose edges are pairs of indices into `vertices`.
    ///
    /// # Errors
    /// If there is no vertex, an edge names a vertex that does not exist, or a size or coordinate is beyond the
    /// [`limits`].
    pub fn new(vertices: Vec<Point>, edges: Vec<[usize; 2]>, directed: bool) -> Result<Self, InstanceError> {
        let count = vertices.len();
        if count == 0 {
            return Err(InstanceError::new("map.vertices", "the roadmap has no vertices"));
        }
        InstanceError::check_count("map.vertices", "vertices", count, limits::VERTICES)?;
        InstanceError::check_count("map.edges", "edges", edges.len(), limits::EDGES)?;
        for (k, &vertex) in vertices.iter().enumerate() {
            super::check::point(vertex)
                .map_err(|cause| InstanceError::new(format!("map.vertices[{k}]"), cause))?;
        }
        if let Some((k, &[a, b])) = edges.iter().enumerate().find(|(_, [a, b])| *a.max(b) >= count) {
            let cause = format!("there is no vertex {}: the vertices are 0 to {}", a.max(b), count - 1);
            return Err(InstanceError::new(format!("map.edges[{k}]"), cause));
        }
        let roadmap = Self {
            vertices,
            edges,
            directed,
            twins: Twins::default(),
            speed_limits: EdgeValues::default(),
            clearances: EdgeValues::default(),
        };
        Ok(Self { twins: Twins::new(&roadmap.vertices, roadmap.arcs()), ..roadmap })
    }

    /// With a speed limit or `None` for each edge. An agent drives an edge at exactly the lesser of its speed and that
    /// limit. Where several edges lead from one position to another, the lowest limit holds for all of them.
    ///
    /// # Errors
    /// If the list is not as long as that of the edges, or a limit is not a speed within the [`limits`].
    pub fn with_speed_limits(self, limits: Vec<Option<f64>>) -> Result<Self, InstanceError> {
        let check = |edge, limit| {
            super::check::speed(limit).map_err(|cause| format!("the speed limit of edge {edge} {cause}"))
        };
        Ok(Self { speed_limits: EdgeValues::new(&self, "speed_limits", limits, check)?, ..self })
    }

    /// With the distance from each edge to the nearest wall, or `None` if no wall is near. An edge is closed to an
    /// agent whose radius and margin add up to more.
    ///
    /// # Errors
    /// If the list is not as long as that of the edges, or a clearance is negative or not finite.
    pub fn with_clearances(self, clearances: Vec<Option<f64>>) -> Result<Self, InstanceError> {
        let check = |edge, clearance| {
            super::check::from_zero(clearance, limits::COORDINATE)
                .map_err(|cause| format!("the clearance of edge {edge} {cause}"))
        };
        Ok(Self { clearances: EdgeValues::new(&self, "clearances", clearances, check)?, ..self })
    }

    /// The same roadmap without any speed limit.
    #[must_use]
    pub fn without_speed_limits(self) -> Self {
        Self { speed_limits: EdgeValues::default(), ..self }
    }

    /// The speed limit of each edge. The list is empty if no edge has one.
    pub fn speed_limits(&self) -> &[Option<f64>] {
        &self.speed_limits.by_edge
    }

    /// The clearance of each edge. The list is empty if no edge has one.
    pub fn clearances(&self) -> &[Option<f64>] {
        &self.clearances.by_edge
    }

    /// The speed at which an agent of this top `speed` drives the edge from one position to another. Every duration of
    /// a move in the planners comes from here.
    #[inline]
    pub fn speed_between(&self, from: Point, to: Point, speed: f64) -> f64 {
        speed.min(self.speed_limits.between(from, to))
    }

    /// The lowest speed at which an agent of this top `speed` drives any edge.
    pub(crate) fn lowest_speed(&self, speed: f64) -> f64 {
        self.speed_limits.least.map_or(speed, |limit| limit.min(speed))
    }

    /// Whether walls close any edge to a disc of this radius.
    pub(crate) fn closes_edges_to(&self, radius: f64) -> bool {
        self.clearances.least.is_some_and(|least| least < radius - PLAN)
    }

    /// Whether the walls leave a disc of this radius room on the edge from one vertex to another. An edge of no
    /// length takes no room.
    pub fn has_room(&self, ends: [usize; 2], radius: f64) -> bool {
        let [from, to] = ends.map(|end| self.vertices[end]);
        from == to || self.clearances.between(from, to) >= radius - PLAN
    }

    /// Where each vertex lies.
    pub fn vertices(&self) -> &[Point] {
        &self.vertices
    }

    /// The edges as they were given.
    pub fn edges(&self) -> &[[usize; 2]] {
        &self.edges
    }

    /// Whether an edge may be driven only from its first vertex to its second.
    pub fn is_directed(&self) -> bool {
        self.directed
    }

    /// The vertices that share their position with another.
    pub(crate) fn twins(&self) -> &Twins {
        &self.twins
    }

    /// Every edge in each direction in which it may be driven.
    pub(crate) fn arcs(&self) -> impl Iterator<Item = [usize; 2]> + Clone {
        let back = self.edges.iter().filter(|_| !self.directed).map(|&[a, b]| [b, a]);
        self.edges.iter().copied().chain(back)
    }
}
