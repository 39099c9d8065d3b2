//! The instance file. The comments on its types are the descriptions in its JSON Schema.

use serde::de::IgnoredAny;
use serde::{Deserialize, Serialize};

use super::parse::{Glance, check_version, parse};
use super::{VERSION, layout};
use crate::formats::draft::{AgentDraft, Discs, Draft, End, MapDraft, MapSource, ObstacleDraft};
use crate::formats::error::Result;
use crate::formats::frame::Frame;
use crate::formats::problem::Problem;
use crate::formats::source::Source;
use crate::formats::values::{List, Tuple, Waypoints, Whole};
use crate::{Agent, Grid, InstanceError, Map, Obstacle, Place, Point, Roadmap, limits};

/// A map, agents and moving obstacles. Lengths are in cells, or in metres on a map with a frame.
#[derive(Deserialize, Serialize)]
#[serde(deny_unknown_fields, expecting = "an instance")]
#[cfg_attr(test, derive(schemars::JsonSchema), schemars(rename = "Instance"))]
pub(super) struct InstanceJson {
    #[serde(rename = "$schema", skip_serializing)]
    #[cfg_attr(test, schemars(with = "Option<String>"))]
    _schema: Option<IgnoredAny>,
    /// The version of this format.
    #[cfg_attr(test, schemars(range(min = 1, max = VERSION)))]
    version: Option<Whole>,
    /// A grid given by `rows`, a map in another `file`, or a roadmap of `vertices` and `edges`.
    #[cfg_attr(test, schemars(required))]
    map: Option<MapJson>,
    /// The radius of the discs that give none; 0.5 if absent.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[cfg_attr(test, schemars(extend("exclusiveMinimum" = 0)))]
    radius: Option<f64>,
    /// The speed of the agents that give none; 1 if absent.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[cfg_attr(test, schemars(extend("exclusiveMinimum" = 0)))]
    speed: Option<f64>,
    /// The discs to plan for.
    #[cfg_attr(test, schemars(required))]
    agents: Option<List<AgentJson, { limits::AGENTS }>>,
    /// The discs whose motion is given.
    #[serde(skip_serializing_if = "Option::is_none")]
    obstacles: Option<List<ObstacleJson, { limits::WAYPOINTS }>>,
}

#[derive(Default, Deserialize, Serialize)]
#[serde(deny_unknown_fields, expecting = "an object with \"rows\", \"file\" or \"vertices\"")]
#[cfg_attr(test, derive(schemars::JsonSchema), schemars(rename = "Map"))]
#[cfg_attr(test, schemars(extend("oneOf" = [
    {"required": ["rows"]}, {"required": ["file"]}, {"required": ["vertices", "edges"]}
])))]
struct MapJson {
    /// Where the grid of `rows` lies in a world in metres.
    #[serde(skip_serializing_if = "Option::is_none")]
    frame: Option<FrameJson>,
    /// The grid from the top. The letters . G S are free, and @ O T W are blocked.
    #[serde(skip_serializing_if = "Option::is_none")]
    rows: Option<List<String, { limits::GRID_SIDE }>>,
    /// A map file in any supported format, relative to this file.
    #[serde(skip_serializing_if = "Option::is_none")]
    file: Option<String>,
    /// The side of a cell in metres, to plan on a coarser grid than that of the ROS map in `file`.
    #[serde(skip_serializing_if = "Option::is_none")]
    cell_size: Option<f64>,
    /// The [x, y] of each vertex of a roadmap.
    #[serde(skip_serializing_if = "Option::is_none")]
    vertices: Option<List<Tuple<f64, 2>, { limits::VERTICES }>>,
    /// Pairs of indices into `vertices`.
    #[serde(skip_serializing_if = "Option::is_none")]
    edges: Option<List<Tuple<Whole, 2>, { limits::EDGES }>>,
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

#[derive(Deserialize, Serialize)]
#[serde(deny_unknown_fields, expecting = "an object with \"start\" and \"goal\"")]
#[cfg_attr(test, derive(schemars::JsonSchema), schemars(rename = "Agent"))]
struct AgentJson {
    /// What messages and solutions call the agent.
    #[serde(skip_serializing_if = "Option::is_none")]
    name: Option<String>,
    /// Where the agent stands at time 0.
    start: End,
    /// Where the agent stays for ever after its last arrival.
    goal: End,
    /// The radius of its disc.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[cfg_attr(test, schemars(extend("exclusiveMinimum" = 0)))]
    radius: Option<f64>,
    /// The one speed at which it drives.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[cfg_attr(test, schemars(extend("exclusiveMinimum" = 0)))]
    speed: Option<f64>,
}

#[derive(Deserialize, Serialize)]
#[serde(deny_unknown_fields, expecting = "an object with a \"path\"")]
#[cfg_attr(test, derive(schemars::JsonSchema), schemars(rename = "Obstacle"))]
struct ObstacleJson {
    /// The radius of its disc.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[cfg_attr(test, schemars(extend("exclusiveMinimum" = 0)))]
    radius: Option<f64>,
    /// Waypoints [x, y, t]. The disc rests at the first until its time, and at the last for ever.
    path: Waypoints,
}

pub(in crate::formats) fn read(source: &Source) -> Result<Draft> {
    let file: InstanceJson = parse(source).map_err(|error| match Glance::at(source) {
        Glance { status: Some(_), map: None, .. } => source.error("", "this is a solution, not an instance"),
        _ => error,
    })?;
    check_version(source, file.version)?;
    let (radius, speed) = (file.radius, file.speed);
    let agents = file.agents.map(|agents| agents.0.into_iter().map(AgentJson::into_draft).collect());
    let obstacles = file.obstacles.map(|list| list.0.into_iter().map(ObstacleJson::into_draft).collect());
    Ok(Draft {
        map: file.map.map(|map| map.into_source(source)).transpose()?,
        agents: agents.map(|list| Discs { radius, speed, ..Discs::new(&source.name, list) }),
        obstacles: obstacles.map(|list| Discs { radius, ..Discs::new(&source.name, list) }),
        warnings: Vec::new(),
    })
}

impl Problem {
    /// The instance as one JSON file that holds its map too. It is in metres if there is a frame.
    pub fn to_json(&self) -> String {
        self.json_with(MapJson::new(self.instance.map(), self.frame))
    }

    /// The instance as JSON that refers to `map_file` for its map, by a path relative to the JSON file.
    pub fn to_json_with_map_file(&self, map_file: &str) -> String {
        let cell_size = self.frame.map(|frame| frame.cell_size());
        self.json_with(MapJson { file: Some(map_file.to_owned()), cell_size, ..MapJson::default() })
    }

    fn json_with(&self, map: MapJson) -> String {
        let (agents, obstacles) = (self.instance.agents(), self.instance.obstacles());
        let length = |cells| self.frame.map_or(cells, |frame| frame.length_to_metres(cells));
        // What all agents share is written once, as the default that --radius and --speed replace.
        let shared = |of: fn(&Agent) -> f64| {
            agents.first().map(of).filter(|&first| agents.iter().all(|agent| of(agent) == first)).map(length)
        };
        let (radius, speed) = (shared(|agent| agent.radius), shared(|agent| agent.speed));
        let agent = |agent: &Agent| AgentJson {
            name: agent.name.clone(),
            start: self.end(agent.start),
            goal: self.end(agent.goal),
            radius: radius.is_none().then(|| length(agent.radius)),
            speed: speed.is_none().then(|| length(agent.speed)),
        };
        let obstacle = |Obstacle { radius, path, .. }: &Obstacle| ObstacleJson {
            radius: Some(length(*radius)),
            path: self.frame.map_or_else(|| path.into(), |frame| (&frame.path_to_metres(path)).into()),
        };
        layout::to_string(&InstanceJson {
            _schema: None,
            version: Some(Whole(VERSION)),
            map: Some(map),
            radius,
            speed,
            agents: Some(agents.iter().map(agent).collect()),
            obstacles: (!obstacles.is_empty()).then(|| obstacles.iter().map(obstacle).collect()),
        })
    }

    fn end(&self, place: Place) -> End {
        if let Place::Vertex(index) = place {
            return End::Index(index);
        }
        let cell = self.instance.map().position(place).unwrap_or_default();
        End::Point(self.frame.map_or(cell, |frame| frame.to_metres(cell)))
    }
}

impl MapJson {
    fn new(map: &Map, frame: Option<Frame>) -> Self {
        let roadmap = map.as_roadmap();
        Self {
            frame: frame
                .map(|frame| FrameJson { cell_size: frame.cell_size(), origin: Tuple(frame.origin()) }),
            rows: map.as_grid().map(|grid| List(grid.rows())),
            vertices: roadmap
                .map(|roadmap| roadmap.vertices().iter().map(|at| Tuple([at.x, at.y])).collect()),
            edges: roadmap.map(|roadmap| roadmap.edges().iter().map(|edge| Tuple(edge.map(Whole))).collect()),
            directed: roadmap.map(Roadmap::is_directed),
            ..Self::default()
        }
    }

    fn into_source(self, source: &Source) -> Result<MapSource> {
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
                    named_in,
                    place,
                });
            }
            (None, None, Some(List(vertices))) => {
                let List(edges) = self.edges.ok_or_else(|| source.error("map", "missing key `edges`"))?;
                let vertices = vertices.iter().map(|vertex| Point::from(vertex.0)).collect();
                let edges = edges.iter().map(|edge| edge.0.map(|end| end.0)).collect();
                MapDraft::new(Roadmap::new(vertices, edges, self.directed.unwrap_or(false)).map_err(refused)?)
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
            ("edges", "vertices", self.edges.is_some() && self.vertices.is_none()),
            ("directed", "vertices", self.directed.is_some() && self.vertices.is_none()),
        ];
        strays.iter().find(|stray| stray.2).map_or(Ok(()), |(key, form, _)| {
            Err(source.error(format!("map.{key}"), format!("{key:?} goes only with {form:?}")))
        })
    }
}

impl AgentJson {
    fn into_draft(self) -> AgentDraft {
        let Self { name, start, goal, radius, speed } = self;
        AgentDraft { name, radius, speed, ..AgentDraft::new(None, start, goal) }
    }
}

impl ObstacleJson {
    fn into_draft(self) -> ObstacleDraft {
        ObstacleDraft { line: None, radius: self.radius, path: self.path.into() }
    }
}
