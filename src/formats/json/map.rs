//! The map of an instance file. The comments on its types are the descriptions in its JSON Schema.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::discs::first_present;
use crate::formats::draft::values::{List, METRES, Tuple, Whole, says_metres};
use crate::formats::draft::{MapDraft, MapSource};
use crate::formats::error::Result;
use crate::formats::files::source::Source;
use crate::site::{Frame, GraphChoice, Lanes, Problem, VertexNames};
use crate::{Grid, InstanceError, Point, Roadmap, limits};

#[derive(Default, Deserialize, Serialize)]
#[serde(deny_unknown_fields, expecting = "an object with \"rows\", \"file\" or \"vertices\"")]
#[cfg_attr(test, derive(schemars::JsonSchema), schemars(rename = "Map"))]
#[cfg_attr(test, schemars(extend("oneOf" = [
    {"required": ["rows"]}, {"required": ["file"]}, {"required": ["vertices", "edges"]}
])))]
pub(super) struct MapJson {
    /// Where the grid of `rows` lies in a world in metres.
    #[serde(skip_serializing_if = "Option::is_none")]
    frame: Option<FrameJson>,
    /// The grid from the top. The letters . G S E are free, and @ O T W are blocked.
    #[serde(skip_serializing_if = "Option::is_none")]
    rows: Option<List<String, { limits::GRID_SIDE }>>,
    /// A map file in any supported format, relative to this file.
    #[serde(skip_serializing_if = "Option::is_none")]
    file: Option<String>,
    /// The side of a cell in metres, to plan on a coarser grid than that of the ROS map in `file`.
    #[serde(skip_serializing_if = "Option::is_none")]
    cell_size: Option<f64>,
    /// The level or layout to take from the route graph in `file`.
    #[serde(skip_serializing_if = "Option::is_none")]
    level: Option<String>,
    /// The vehicle type whose nodes and edges to take from the LIF layout in `file`.
    #[serde(skip_serializing_if = "Option::is_none")]
    vehicle_type: Option<String>,
    /// Present if the coordinates of `vertices` are metres.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[cfg_attr(test, schemars(extend("enum" = METRES)))]
    units: Option<String>,
    /// The [x, y] of each vertex of a roadmap.
    #[serde(skip_serializing_if = "Option::is_none")]
    vertices: Option<List<Tuple<f64, 2>, { limits::VERTICES }>>,
    /// A name, or null, for each of `vertices`. Agents may give these names in place of indices.
    #[serde(skip_serializing_if = "Option::is_none")]
    names: Option<List<Option<String>, { limits::VERTICES }>>,
    /// Pairs of indices into `vertices`.
    #[serde(skip_serializing_if = "Option::is_none")]
    edges: Option<List<Tuple<Whole, 2>, { limits::EDGES }>>,
    /// A speed limit, or null, for each of `edges`. An agent drives an edge at the lesser of its speed and that limit.
    #[serde(skip_serializing_if = "Option::is_none")]
    speed_limits: Option<List<Option<f64>, { limits::EDGES }>>,
    /// The distance to the nearest wall, or null, for each of `edges`. An edge is closed to an agent whose radius and
    /// margin add up to more.
    #[serde(skip_serializing_if = "Option::is_none")]
    clearances: Option<List<Option<f64>, { limits::EDGES }>>,
    /// An id, or null, for each of `edges`. Solutions and the dispatcher pass them on.
    #[serde(skip_serializing_if = "Option::is_none")]
    edge_ids: Option<List<Option<String>, { limits::EDGES }>>,
    /// Whether an edge leads only from its first vertex to its second; false if absent.
    #[serde(skip_serializing_if = "Option::is_none")]
    directed: Option<bool>,
}

#[derive(Deserialize, Serialize)]
#[serde(deny_unknown_fields, expecting = "an object with \"cell_size\" and \"origin\"")]
#[cfg_attr(test, derive(schemars::JsonSchema), schemars(rename = "Frame"))]
struct FrameJson {
    /// The side of a cell in metres.
    cell_size: f64,
    /// The [x, y, yaw] of the grid's lower left corner, in metres and radians.
    origin: Tuple<f64, 3>,
}

impl MapJson {
    /// The problem's map, written out.
    pub fn inline(problem: &Problem, with_names: bool) -> Self {
        let (map, frame) = (problem.instance.map(), problem.frame);
        let roadmap = map.as_roadmap();
        let has_names = with_names && !problem.names.is_empty();
        let name = |vertex| problem.names.name(vertex).map(str::to_owned);
        Self {
            units: roadmap.filter(|_| problem.is_metric_roadmap).map(|_| METRES[0].to_owned()),
            names: roadmap
                .filter(|_| has_names)
                .map(|roadmap| (0..roadmap.vertices().len()).map(name).collect()),
            frame: frame
                .map(|frame| FrameJson { cell_size: frame.cell_size(), origin: Tuple(frame.origin()) }),
            rows: map.as_grid().map(|grid| List(grid.rows())),
            vertices: roadmap
                .map(|roadmap| roadmap.vertices().iter().map(|at| Tuple([at.x, at.y])).collect()),
            edges: roadmap.map(|roadmap| roadmap.edges().iter().map(|edge| Tuple(edge.map(Whole))).collect()),
            speed_limits: roadmap.and_then(|roadmap| unless_empty(roadmap.speed_limits())),
            clearances: roadmap.and_then(|roadmap| unless_empty(roadmap.clearances())),
            directed: roadmap.map(Roadmap::is_directed),
            ..Self::default()
        }
    }

    /// Adds the ids of the problem's edges, if this map has those edges written out.
    pub fn add_edge_ids(&mut self, problem: &Problem) {
        self.edge_ids = self.edges.as_ref().and_then(|_| unless_empty(problem.edge_ids()));
    }

    /// A reference to the file that holds the problem's map.
    pub fn in_file(problem: &Problem, file: &str) -> Self {
        let GraphChoice { level, vehicle_type } = problem.choice.clone();
        let cell_size = problem.frame.map(|frame| frame.cell_size());
        Self { file: Some(file.to_owned()), cell_size, level, vehicle_type, ..Self::default() }
    }

    /// A key of this map that format version 1 does not have.
    pub fn key_of_version_2(&self) -> Option<&'static str> {
        first_present([
            ("level", self.level.is_some()),
            ("vehicle_type", self.vehicle_type.is_some()),
            ("units", self.units.is_some()),
            ("names", self.names.is_some()),
        ])
    }

    /// A key of this map that format version 2 does not have.
    pub fn key_of_version_3(&self) -> Option<&'static str> {
        first_present([
            ("speed_limits", self.speed_limits.is_some()),
            ("clearances", self.clearances.is_some()),
            ("edge_ids", self.edge_ids.is_some()),
        ])
    }

    pub fn into_source(self, source: &Source) -> Result<MapSource> {
        let refused = |error: InstanceError| source.error(error.place, error.cause);
        self.check_companions(source)?;
        let map = match (self.rows, self.file, self.vertices) {
            (Some(List(rows)), None, None) => {
                let grid = Grid::from_rows(&rows).map_err(refused)?;
                let frame =
                    self.frame.map(|frame| Frame::new(frame.cell_size, frame.origin.0, grid.height()));
                let frame = frame.transpose().map_err(|cause| source.error("map.frame", cause))?;
                MapDraft { frame, ..MapDraft::new(grid) }
            }
            (None, Some(file), None) => {
                let (named_in, place) = (source.name.clone(), "map.file".to_owned());
                return Ok(MapSource::File {
                    path: source.beside(&file),
                    cell_size: self.cell_size,
                    choice: GraphChoice { level: self.level, vehicle_type: self.vehicle_type },
                    named_in,
                    place,
                });
            }
            (None, None, Some(List(vertices))) => {
                let List(edges) = self.edges.ok_or_else(|| source.error("map", "missing key `edges`"))?;
                if let Some(List(names)) = self.names.as_ref().filter(|names| names.0.len() != vertices.len())
                {
                    let cause = format!("there are {} names for {} vertices", names.len(), vertices.len());
                    return Err(source.error("map.names", cause));
                }
                let is_metric_roadmap =
                    says_metres(self.units.as_deref()).map_err(|cause| source.error("map.units", cause))?;
                let vertices = vertices.iter().map(|vertex| Point::from(vertex.0)).collect();
                let edges = edges.iter().map(|edge| edge.0.map(|end| end.0)).collect();
                let mut roadmap = Roadmap::new(vertices, edges, self.directed.unwrap_or(false));
                if let Some(List(limits)) = self.speed_limits {
                    roadmap = roadmap.and_then(|roadmap| roadmap.with_speed_limits(limits));
                }
                if let Some(List(clearances)) = self.clearances {
                    roadmap = roadmap.and_then(|roadmap| roadmap.with_clearances(clearances));
                }
                let roadmap = roadmap.map_err(refused)?;
                let lanes = self.edge_ids.map(|List(ids)| lanes(source, &roadmap, ids)).transpose()?;
                MapDraft {
                    names: Arc::new(VertexNames::new(self.names.into_iter().flat_map(|names| names.0))),
                    lanes: Arc::new(lanes.unwrap_or_default()),
                    is_metric_roadmap,
                    ..MapDraft::new(roadmap)
                }
            }
            _ => return Err(source.error("map", "give exactly one of \"rows\", \"file\" and \"vertices\"")),
        };
        Ok(MapSource::Inline(map))
    }

    /// Refuses a key that belongs to another form of map.
    fn check_companions(&self, source: &Source) -> Result<()> {
        let strays = [
            ("frame", "rows", self.frame.is_some() && self.rows.is_none()),
            ("cell_size", "file", self.cell_size.is_some() && self.file.is_none()),
            ("level", "file", self.level.is_some() && self.file.is_none()),
            ("vehicle_type", "file", self.vehicle_type.is_some() && self.file.is_none()),
            ("units", "vertices", self.units.is_some() && self.vertices.is_none()),
            ("names", "vertices", self.names.is_some() && self.vertices.is_none()),
            ("edges", "vertices", self.edges.is_some() && self.vertices.is_none()),
            ("speed_limits", "vertices", self.speed_limits.is_some() && self.vertices.is_none()),
            ("clearances", "vertices", self.clearances.is_some() && self.vertices.is_none()),
            ("edge_ids", "vertices", self.edge_ids.is_some() && self.vertices.is_none()),
            ("directed", "vertices", self.directed.is_some() && self.vertices.is_none()),
        ];
        strays.iter().find(|stray| stray.2).map_or(Ok(()), |(key, form, _)| {
            Err(source.error(format!("map.{key}"), format!("{key:?} goes only with {form:?}")))
        })
    }
}

fn lanes(source: &Source, roadmap: &Roadmap, ids: Vec<Option<String>>) -> Result<Lanes> {
    let (count, edges) = (ids.len(), roadmap.edges().len());
    if count != edges {
        return Err(source.error("map.edge_ids", format!("there are {count} ids for {edges} edges")));
    }
    Ok(Lanes::new(roadmap, ids))
}

fn unless_empty<T: Clone>(values: &[T]) -> Option<List<T, { limits::EDGES }>> {
    (!values.is_empty()).then(|| List(values.to_vec()))
}
