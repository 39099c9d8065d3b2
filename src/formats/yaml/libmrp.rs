//! The input of libMultiRobotPlanning. Beyond that format, agents may have a `radius` and a `speed`.

use std::collections::BTreeMap;

use serde::Deserialize;
use serde::de::IgnoredAny;
use serde_saphyr::Spanned;

use super::parse::{Ignored, Strays, parse};
use crate::formats::draft::{AgentDraft, Discs, Draft, End, MapDraft, MapSource, Settings};
use crate::formats::error::{Result, quote};
use crate::formats::places::VertexNames;
use crate::formats::source::Source;
use crate::formats::values::{List, Tuple, Whole};
use crate::{Grid, Point, Roadmap, limits};

#[derive(Deserialize)]
struct File {
    map: Option<GridYaml>,
    roadmap: Option<RoadmapYaml>,
    agents: Option<List<Spanned<AgentYaml>, { limits::AGENTS }>>,
    radius: Option<f64>,
    speed: Option<f64>,
    #[serde(flatten)]
    strays: Strays,
}

#[derive(Deserialize)]
struct GridYaml {
    dimensions: Option<Tuple<Whole, 2>>,
    obstacles: Option<Vec<Tuple<Whole, 2>>>,
    #[serde(flatten)]
    strays: Strays,
}

#[derive(Deserialize)]
struct RoadmapYaml {
    undirected: bool,
    allow_wait_actions: Option<bool>,
    vertices: BTreeMap<String, Spanned<Tuple<f64, 2>>>,
    edges: Vec<Spanned<Tuple<String, 2>>>,
    #[serde(flatten)]
    strays: Strays,
}

#[derive(Deserialize)]
struct AgentYaml {
    name: Option<String>,
    start: Option<End>,
    goal: Option<End>,
    radius: Option<f64>,
    speed: Option<f64>,
    #[serde(rename = "potentialGoals")]
    potential_goals: Option<IgnoredAny>,
    #[serde(flatten)]
    strays: Strays,
}

pub(super) fn read(source: &Source) -> Result<Draft> {
    let file: File = parse(source)?;
    let (mut draft, mut ignored) = (Draft::default(), Ignored::default());
    ignored
        .add(&file.strays, &["map", "roadmap", "agents", "radius", "speed"])
        .map_err(|cause| source.error("", cause))?;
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
    if let Some(List(agents)) = file.agents {
        let agents = agents.into_iter().map(|agent| {
            let line = line_of(&agent);
            agent.value.into_draft(line, &mut ignored).map_err(|cause| source.error_on(line, cause))
        });
        let agents = Discs::new(&source.name, agents.collect::<Result<_>>()?);
        draft.agents = Some(Discs {
            defaults: Settings { radius: file.radius, speed: file.speed, ..Settings::default() },
            in_cells,
            ..agents
        });
    }
    draft.warnings.extend(ignored.warning(source));
    Ok(draft)
}

fn line_of<T>(value: &Spanned<T>) -> usize {
    value.referenced.line() as usize
}

impl GridYaml {
    fn into_draft(self, source: &Source, ignored: &mut Ignored) -> Result<MapDraft> {
        ignored
            .add(&self.strays, &["dimensions", "obstacles"])
            .map_err(|cause| source.error("map", cause))?;
        let Tuple([Whole(width), Whole(height)]) =
            self.dimensions.ok_or_else(|| source.error("map", "missing key `dimensions`"))?;
        let refused = |error: crate::InstanceError| source.error("map.dimensions", error.cause);
        Grid::check_size(width, height).map_err(refused)?;
        let mut blocked = vec![false; width * height];
        for (k, Tuple([Whole(x), Whole(y)])) in self.obstacles.into_iter().flatten().enumerate() {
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
        // Vertices are numbered in the order of the file.
        let mut vertices: Vec<_> = self.vertices.into_iter().collect();
        vertices.sort_by_key(|(_, at)| (at.referenced.line(), at.referenced.column()));
        let points = vertices.iter().map(|(_, at)| Point::from(at.value.0)).collect();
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

impl AgentYaml {
    fn into_draft(self, line: usize, ignored: &mut Ignored) -> std::result::Result<AgentDraft, String> {
        if self.potential_goals.is_some() {
            return Err(
                "potentialGoals asks for task assignment, which is not modelled; give each agent one goal"
                    .to_owned(),
            );
        }
        ignored.add(&self.strays, &["name", "start", "goal", "radius", "speed"])?;
        // This format names its vertices, be it with numbers.
        let end = |end, key| match end {
            Some(End::Index(number)) => Ok(End::Name(format!("{number}"))),
            other => other.ok_or_else(|| format!("missing key `{key}`")),
        };
        let agent = AgentDraft::new(Some(line), end(self.start, "start")?, end(self.goal, "goal")?);
        Ok(AgentDraft {
            name: self.name,
            settings: Settings { radius: self.radius, speed: self.speed, ..Settings::default() },
            ..agent
        })
    }
}
