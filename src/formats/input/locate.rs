//! From a place as a file gives it to a cell or a vertex. Each error completes a sentence about that place.

use itertools::Itertools;

use super::metres::{centres_around, settle};
use crate::common::quote;
use crate::formats::draft::{End, MapDraft};
use crate::formats::files::source::whole;
use crate::site::{Frame, Problem, VertexNames};
use crate::{Agent, Map, Place, Point, limits};

/// The vertices at one position that a message lists.
const TWINS_TOLD: usize = 4;

/// A map with its units and names.
pub(super) struct Locator<'a> {
    map: &'a Map,
    frame: Option<Frame>,
    names: &'a VertexNames,
    why_blocked: Option<&'a str>,
}

impl MapDraft {
    pub(super) fn locator(&self) -> Locator<'_> {
        Locator {
            map: &self.map,
            frame: self.frame,
            names: &self.names,
            why_blocked: self.why_blocked.as_deref(),
        }
    }
}

impl Problem {
    /// The place at which a robot serves a stop that is given in the terms of the site's files. In metres that is the
    /// nearest cell centre at which `agent` fits. The error completes a sentence about the stop.
    pub(crate) fn locate(&self, end: &End, agent: &Agent) -> Result<Place, String> {
        let locator =
            Locator { map: self.instance.map(), frame: self.frame, names: &self.names, why_blocked: None };
        locator.standing_place(end, agent)
    }
}

impl Locator<'_> {
    /// The place at which an agent is to stand. Only on a map in metres does this check that it fits there.
    pub fn place(&self, end: &End, agent: &Agent) -> Result<Place, String> {
        match (end, self.map.as_grid(), &self.frame) {
            (End::Point(at), ..) if !(at.x.is_finite() && at.y.is_finite()) => {
                Err(format!("must have finite coordinates, not [{}, {}]", at.x, at.y))
            }
            (End::Point(at), Some(grid), Some(frame)) => settle(grid, frame, *at, agent)
                .map(Place::Cell)
                .map_err(|cause| [cause].into_iter().chain(self.why_blocked.map(str::to_owned)).join("; ")),
            (End::Point(at), Some(_), None) => match (whole(at.x), whole(at.y)) {
                (Some(x), Some(y)) => Ok(Place::Cell([x, y])),
                _ => Err(format!(
                    "must be a cell, whose coordinates are whole numbers, not [{:?}, {:?}]",
                    at.x, at.y
                )),
            },
            (End::Point(at), None, _) => {
                let hint = self.nearest_vertex(*at).unwrap_or_default();
                Err(format!("must be a vertex on a roadmap, not a position{hint}"))
            }
            (_, Some(_), _) => Err("must be a position [x, y] on a grid, not a vertex".to_owned()),
            (End::Index(index), ..)
                if self.map.position(Place::Vertex(*index)).is_none()
                    && self.names.vertex(&index.to_string()).is_some() =>
            {
                Err(format!(
                    "is the index {index}, which no vertex has; write \"{index}\" in quotes to mean the name"
                ))
            }
            (End::Index(index), ..) => Ok(Place::Vertex(*index)),
            (End::Name(name), ..) => self.names.resolve(name).map(Place::Vertex),
        }
    }

    /// The end of a sentence that says how to name the vertex that is nearest to a position.
    fn nearest_vertex(&self, at: Point) -> Option<String> {
        let (roadmap, names) = (self.map.as_roadmap()?, self.names);
        let point = *roadmap.vertices().iter().min_by(|a, b| a.distance(at).total_cmp(&b.distance(at)))?;
        let call = |&vertex: &usize| {
            let name = names.name(vertex).filter(|name| names.vertex(name) == Some(vertex));
            name.map_or_else(|| format!("vertex {vertex}"), quote)
        };
        let vertices = names.positions(roadmap).at(point).iter().take(TWINS_TOLD).map(call).join(" or ");
        Some(format!("; the nearest is {vertices}, at {point}"))
    }

    /// As [`place`](Self::place), but on any map the place must exist and have room for the agent.
    pub fn standing_place(&self, end: &End, agent: &Agent) -> Result<Place, String> {
        let place = self.place(end, agent)?;
        match (place, self.map.as_grid(), self.map.as_roadmap()) {
            (Place::Cell([x, y]), Some(grid), _) if grid.is_blocked(x, y) => {
                Err(format!("is [{x}, {y}], which is blocked or outside the map"))
            }
            (Place::Cell([x, y]), Some(grid), _) if !grid.fits(x, y, agent.planned_radius()) => Err(format!(
                "is [{x}, {y}], which is too near a wall for a radius and margin of {}",
                agent.planned_radius()
            )),
            (Place::Vertex(vertex), _, Some(roadmap)) if vertex >= roadmap.vertices().len() => {
                Err(format!("is vertex {vertex}, but the vertices are 0 to {}", roadmap.vertices().len() - 1))
            }
            _ => Ok(place),
        }
    }

    /// The place nearest to a start that may be any position.
    pub fn nearest_place(&self, end: &End, agent: &Agent) -> Result<Place, String> {
        let is_in_range = |at: Point| at.x.abs() <= limits::COORDINATE && at.y.abs() <= limits::COORDINATE;
        match (end, self.map.as_grid(), self.map.as_roadmap()) {
            (&End::Point(at), ..) if !is_in_range(at) => {
                Err(format!("must have finite coordinates within ±{:e}, not {at}", limits::COORDINATE))
            }
            (&End::Point(at), _, Some(roadmap)) => {
                let distances = roadmap.vertices().iter().map(|vertex| vertex.distance(at));
                Ok(Place::Vertex(distances.position_min_by(f64::total_cmp).unwrap_or_default()))
            }
            (&End::Point(at), Some(grid), _) if self.frame.is_none() => {
                // If the disc fits on no centre, the check of the instance says what is wrong with the nearest.
                let centre = centres_around(grid, at, agent).first().copied().unwrap_or(at);
                Ok(Place::Cell([centre.x.round() as i64, centre.y.round() as i64]))
            }
            _ => self.place(end, agent),
        }
    }

    /// Where such a start lies, in the units of the instance, if it is given as a position.
    pub fn exact_position(&self, end: &End) -> Option<Point> {
        let &End::Point(at) = end else { return None };
        Some(self.frame.map_or(at, |frame| frame.to_cells(at)))
    }
}
