//! The site as vehicles know it: in metres, and with ids for its nodes and edges.

use xxhash_rust::xxh3::xxh3_64;

use super::messages::Factsheet;
use super::track::Waypoint;
use crate::common::quote;
use crate::site::Problem;
use crate::{Place, Point};

#[derive(Clone, Copy)]
pub(super) struct Layout<'a>(pub &'a Problem);

impl Layout<'_> {
    /// A length of the instance in the terms of the site's files, which vehicles take for metres.
    pub fn metres(self, length: f64) -> f64 {
        self.0.frame.map_or(length, |frame| frame.length_to_metres(length))
    }

    fn vertices(&self) -> &[Point] {
        self.0.instance.map().as_roadmap().map_or(&[], |roadmap| roadmap.vertices())
    }

    /// The vertex that a vehicle means by a node's id, and its position. A vertex without a name goes by its index.
    pub fn vertex_of(self, id: &str) -> Option<(usize, Point)> {
        let vertex = match self.0.place_named(id) {
            Some(Place::Vertex(vertex)) => vertex,
            _ => id.parse().ok().filter(|&vertex| self.0.place_name(Place::Vertex(vertex)).is_none())?,
        };
        Some((vertex, *self.vertices().get(vertex)?))
    }

    /// The nearest vertex, if it is within `reach`.
    pub fn vertex_near(self, point: Point, reach: f64) -> Option<usize> {
        let gaps = self.vertices().iter().map(|vertex| vertex.distance(point)).enumerate();
        gaps.filter(|&(_, gap)| gap <= reach).min_by(|a, b| a.1.total_cmp(&b.1)).map(|(vertex, _)| vertex)
    }

    /// The layout's own id for a vertex. Any other point is named after its position.
    pub fn node_id(self, point: &Waypoint, factsheet: &Factsheet) -> String {
        match point.vertex {
            Some(vertex) => {
                self.0.place_name(Place::Vertex(vertex)).map_or_else(|| vertex.to_string(), str::to_owned)
            }
            None => fitted(format!("{:.3}_{:.3}", point.at[0], point.at[1]), factsheet),
        }
    }

    /// The layout's own id for an edge. Any other is named after the ids of its ends.
    pub fn edge_id(self, [from, to]: [&Waypoint; 2], ids: [&str; 2], factsheet: &Factsheet) -> String {
        let position = |point: &Waypoint| self.vertices().get(point.vertex?).copied();
        let own = position(from).zip(position(to)).and_then(|(from, to)| self.0.edge_id_between(from, to));
        own.map_or_else(|| fitted(ids.join(":"), factsheet), str::to_owned)
    }

    /// Why a vehicle cannot be sent over this layout, if it cannot. The layout's own ids are never replaced, since
    /// others might mean other places to the vehicle.
    pub fn objection_of(self, factsheet: &Factsheet) -> Option<String> {
        if factsheet.edges_in_order == Some(0) {
            return Some("its factsheet allows only one node in an order".to_owned());
        }
        if factsheet.id_length.is_none() && !factsheet.ids_are_numbers {
            return None;
        }
        let node = |vertex| self.node_id(&Waypoint::new(Point::default(), 0.0, Some(vertex)), factsheet);
        let mut ids = (0..self.vertices().len()).map(node).chain(self.0.edge_ids().iter().flatten().cloned());
        let id = ids.find(|id| !factsheet.takes_id(id))?;
        Some(format!("its factsheet's limits on ids rule out the layout's id {}", quote(&id)))
    }
}

/// An id that is made here, or a hash of it if the vehicle would not take it.
fn fitted(id: String, factsheet: &Factsheet) -> String {
    if factsheet.takes_id(&id) { id } else { factsheet.id_from(xxh3_64(id.as_bytes())) }
}
