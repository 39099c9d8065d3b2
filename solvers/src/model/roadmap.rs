//! Roadmaps: maps that are given as a graph.

use super::twins::Twins;
use super::{InstanceError, limits};
use crate::geometry::Point;

/// A graph in the plane, whose edges are straight lines.
///
/// Two vertices at one position are two places. Only an edge joins them.
#[derive(Clone, Debug, PartialEq)]
pub struct Roadmap {
    vertices: Vec<Point>,
    edges: Vec<[usize; 2]>,
    directed: bool,
    twins: Twins,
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
        let roadmap = Self { vertices, edges, directed, twins: Twins::default() };
        Ok(Self { twins: Twins::new(&roadmap.vertices, roadmap.arcs()), ..roadmap })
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
