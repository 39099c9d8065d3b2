//! From the drafts of files to a checked instance in the solvers' units.

use super::draft::{AgentDraft, Discs, End, MapDraft, ObstacleDraft, index_in};
use super::error::{Error, Result, quote};
use super::source::whole;
use crate::{Agent, Instance, InstanceError, Obstacle, Place};

pub(super) fn instance(
    map: &MapDraft,
    agents: &Discs<AgentDraft>,
    obstacles: &Discs<ObstacleDraft>,
) -> Result<Instance> {
    let placed = agents.list.iter().enumerate().map(|(k, draft)| {
        agent(map, agents, draft)
            .map_err(|(field, cause)| located(&agents.file, draft.line, format!("agents[{k}]{field}"), cause))
    });
    let moving = obstacles.list.iter().map(|draft| {
        Obstacle::new(draft.radius.or(obstacles.radius).unwrap_or(Agent::DEFAULT_RADIUS), draft.path.clone())
    });
    Instance::new(map.map.clone(), placed.collect::<Result<_>>()?, moving.collect())
        .map_err(|error| blame(error, agents, obstacles))
}

fn agent(
    map: &MapDraft,
    agents: &Discs<AgentDraft>,
    draft: &AgentDraft,
) -> std::result::Result<Agent, (&'static str, String)> {
    let _ = (draft.map_size, agents.in_cells);
    let start = place(map, &draft.start).map_err(|cause| (".start", cause))?;
    let goal = place(map, &draft.goal).map_err(|cause| (".goal", cause))?;
    let mut agent = Agent::new(start, goal)
        .radius(draft.radius.or(agents.radius).unwrap_or(Agent::DEFAULT_RADIUS))
        .speed(draft.speed.or(agents.speed).unwrap_or(Agent::DEFAULT_SPEED));
    agent.name.clone_from(&draft.name);
    Ok(agent)
}

fn place(map: &MapDraft, end: &End) -> std::result::Result<Place, String> {
    match end {
        End::Point(at) => whole(at.x)
            .zip(whole(at.y))
            .map(|(x, y)| Place::Cell([x, y]))
            .ok_or_else(|| format!("a cell has whole coordinates, not [{}, {}]", at.x, at.y)),
        End::Index(index) => Ok(Place::Vertex(*index)),
        End::Name(name) => map
            .vertex_names
            .get(name)
            .map(|&k| k.into())
            .ok_or_else(|| format!("no vertex is {}", quote(name))),
    }
}

fn blame(error: InstanceError, agents: &Discs<AgentDraft>, obstacles: &Discs<ObstacleDraft>) -> Error {
    let index = index_in(&error);
    let (file, line) = if error.place.starts_with("obstacles") {
        (&obstacles.file, index.and_then(|k| obstacles.list[k].line))
    } else {
        (&agents.file, index.and_then(|k| agents.list[k].line))
    };
    located(file, line, error.place, error.cause)
}

fn located(file: &str, line: Option<usize>, path: String, cause: String) -> Error {
    Error::new(file, line.map_or(path, |line| format!("line {line}")), cause)
}
