//! The terms in which a site's files speak of its map: metres, and the names of places.

use super::frame::Frame;
use super::names::VertexNames;
use crate::{Map, Place, Point, Terms};

/// What the solvers' sentences need to be in those terms.
pub(crate) struct SiteTerms<'a> {
    pub map: &'a Map,
    pub frame: Option<&'a Frame>,
    pub names: &'a VertexNames,
}

impl Terms for SiteTerms<'_> {
    fn point(&self, point: Point) -> String {
        let name = || self.names.name(self.names.vertex_at(self.map.as_roadmap()?, point)?);
        match self.frame {
            Some(frame) => format!("{} m", frame.to_metres(point)),
            None => name().map_or_else(|| point.to_string(), |name| format!("{name:?} {point}")),
        }
    }

    fn place(&self, place: Place) -> String {
        match place {
            Place::Cell([x, y]) if self.frame.is_some() => self.point(Point::new(x as f64, y as f64)),
            Place::Vertex(vertex) if let Some(name) = self.names.name(vertex) => format!("vertex {name:?}"),
            _ => place.to_string(),
        }
    }

    fn metres(&self, length: f64) -> Option<f64> {
        Some(self.frame?.length_to_metres(length))
    }
}
