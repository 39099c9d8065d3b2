//! The input of libMultiRobotPlanning, with the `dynamic_obstacles` of its kin and the defaults of the project's JSON.

use serde::Deserialize;
use serde_saphyr::Spanned;

use super::agents::{AgentYaml, GoalsYaml};
use super::parse::{Ignored, Strays, parse};
use super::schedule::{self, Schedule};
use super::values::{Count, Named, Number, line_of, value};
use crate::common::quote;
use crate::formats::draft::values::{List, Tuple};
use crate::formats::draft::{Discs, Draft, MapDraft, MapSource, Settings};
use crate::formats::error::Result;
use crate::formats::files::source::Source;
use crate::site::VertexNames;
use crate::{Grid, Point, Roadmap, limits};

const KEYS: [&str; 12] = [
    "map",
    "roadmap",
    "agents",
    "dynamic_obstacles",
    "radius",
    "speed",
    "acceleration",
    "margin",
    "turn_speed",
    "enters",
    "leaves",
    "goals",
];

#[derive(Deserialize)]
struct File {
    map: Option<GridYaml>,
    roadmap: Option<RoadmapYaml>,
    agents: Option<List<Spanned<AgentYaml>, { limits::AGENTS }>>,
    dynamic_obstacles: Option<Schedule>,
    radius: Option<Number>,
    speed: Option<Number>,
    acceleration: Option<Number>,
    margin: Option<Number>,
    turn_speed: Option<Number>,
    enters: Option<bool>,
    leaves: Option<bool>,
    goals: Option<GoalsYaml>,
    #[serde(flatten)]
    strays: Strays,
}

#[derive(Deserialize)]
struct GridYaml {
    dimensions: Option<Tuple<Count, 2>>,
    obstacles: Option<Vec<Tuple<Count, 2>>>,
    dynamic_obstacles: Option<Schedule>,
    #[serde(flatten)]
    strays: Strays,
}

#[derive(Deserialize)]
struct RoadmapYaml {
    undirected: bool,
    allow_wait_actions: Option<bool>,
    vertices: Option<Named<Tuple<Number, 2>>>,
    edges: Vec<Spanned<Tuple<String, 2>>>,
    #[serde(flatten)]
    strays: Strays,
}

pub(super) fn read(source: &Source) -> Result<Draft> {
    let mut file: File = parse(source)?;
    let in_map = file.map.as_mut().and_then(|map| map.dynamic_obstacles.take());
    if in_map.is_some() && file.dynamic_obstacles.is_some() {
        return Err(source.error("map.dynamic_obstacles", "the file has dynamic_obstacles at its top too"));
    }
    let (mut draft, mut ignored) = (Draft::default(), Ignored::default());
    ignored.add(&file.strays, &KEYS).map_err(|cause| source.error("", cause))?;
    if file.roadmap.as_ref().is_some_and(|roadmap| roadmap.allow_wait_actions == Some(false)) {
        draft.warnings.push(source.warning("allow_wait_actions is ignored: agents may always wait"));
    }
    let in_cells = file.map.is_some();
    draft.map = match (file.map, file.roadmap) {
        (Some(_), Some(_)) => return Err(source.error("", "the file has both a map and a roadmap")),
        (Some(grid), None) => Some(MapSource::Inline(grid.into_draft(source, &mut ignored)?)),
        (None, Some(roadmap)) => Some(MapSource::Inline(roadmap.into_draft(source, &mut ignored)?)),
        (None, None) => None,
    };
    let defaults = Settings {
        radius: value(file.radius),
        speed: value(file.speed),
        acceleration: value(file.acceleration),
        margin: value(file.margin),
        turn_speed: value(file.turn_speed),
        enters: file.enters,
        leaves: file.leaves,
        ..Settings::default()
    };
    if let Some(schedule) = file.dynamic_obstacles.or(in_map) {
        let obstacles = Discs::new(&source.name, schedule::obstacles(source, schedule)?);
        draft.obstacles = Some(Discs { defaults, in_cells, ..obstacles });
    }
    let goals = file.goals.map(|goals| goals.ends(source));
    if let Some(List(agents)) = file.agents {
        let agents = agents.into_iter().map(|agent| {
            let line = line_of(&agent);
            agent.value.into_draft(source, line, &mut ignored).map_err(|cause| source.error_on(line, cause))
        });
        let agents = Discs::new(&source.name, agents.collect::<Result<_>>()?);
        draft.agents = Some(Discs { defaults, goals, in_cells, ..agents });
    }
    draft.warnings.extend(ignored.warning(source));
    Ok(draft)
}

impl GridYaml {
    fn into_draft(self, source: &Source, ignored: &mut Ignored) -> Result<MapDraft> {
        ignored
            .add(&self.strays, &["dimensions", "obstacles"])
            .map_err(|cause| source.error("map", cause))?;
        let Tuple([Count(width), Count(height)]) =
            self.dimensions.ok_or_else(|| source.error("map", "missing key `dimensions`"))?;
        let refused = |error: crate::InstanceError| source.error("map.dimensions", error.cause);
        Grid::check_size(width, height).map_err(refused)?;
        let mut blocked = vec![false; width * height];
        for (k, Tuple([Count(x), Count(y)])) in self.obstacles.into_iter().flatten().enumerate() {
            if x >= width || y >= height {
                let cause = format!("[{x}, {y}] is outside the map of {width} columns and {height} rows");
                return Err(source.error(format!("map.obstacles[{k}]"), cause));
            }
            blocked[y * width + x] = true;
        }
        Grid::from_fn(width, height, |x, y| blocked[y * width + x]).map(MapDraft::new).map_err(refused)
    }
}

impl RoadmapYaml {
    fn into_draft(self, source: &Source, ignored: &mut Ignored) -> Result<MapDraft> {
        ignored.add(&self.strays, &["allow_wait_actions"]).map_err(|cause| source.error("roadmap", cause))?;
        let Some(Named(vertices)) = self.vertices else {
            let cause = "missing key `vertices`: discs need the position of every vertex, as in `vertices: {A: [0, 0]}`";
            return Err(source.error("roadmap", cause));
        };
        let points = vertices.iter().map(|&(_, Tuple([Number(x), Number(y)]))| Point::new(x, y)).collect();
        let names = VertexNames::ids(vertices.into_iter().map(|(name, _)| name));
        let edges = self.edges.iter().map(|edge| {
            let [from, to] = edge.value.0.each_ref().map(|name| {
                let missing =
                    || source.error_on(line_of(edge), format!("there is no vertex {}", quote(name)));
                names.vertex(name).ok_or_else(missing)
            });
            Ok([from?, to?])
        });
        let roadmap = Roadmap::new(points, edges.collect::<Result<_>>()?, !self.undirected)
            .map_err(|error| source.error(format!("road{}", error.place), error.cause))?;
        Ok(MapDraft { names: names.into(), ..MapDraft::new(roadmap) })
    }
}
