//! From the drafts of files to a checked instance in the solvers' units.

use super::draft::{AgentDraft, Discs, End, MapDraft, ObstacleDraft, index_in, positive};
use super::error::{Error, Result, quote};
use super::metres::{retell, settle};
use super::source::whole;
use crate::{Agent, Instance, InstanceError, Obstacle, Place, Point, limits};

/// The starts and goals whose move to a cell centre is told one by one.
const MOVES_TOLD: usize = 10;

/// A move shorter than this many metres is rounding.
const UNMOVED: f64 = 1e-6;

/// A key of an agent, and what is wrong with its value.
type Refusal = (&'static str, String);

pub(super) struct Parts {
    pub map: MapDraft,
    pub agents: Discs<AgentDraft>,
    pub obstacles: Discs<ObstacleDraft>,
}

impl Parts {
    pub fn instance(&self, warnings: &mut Vec<String>) -> Result<Instance> {
        self.check_units(&self.agents)?;
        self.check_units(&self.obstacles)?;
        let agents = self.agents.list.iter().enumerate().map(|(k, draft)| {
            self.agent(k, draft)
                .map_err(|(key, cause)| self.error(format!("agents[{k}].{key}"), Some(k), cause))
        });
        let obstacles = self.obstacles.list.iter().enumerate().map(|(k, draft)| {
            self.obstacle(draft).map_err(|cause| self.error(format!("obstacles[{k}].radius"), Some(k), cause))
        });
        let (agents, obstacles) = (agents.collect::<Result<_>>()?, obstacles.collect::<Result<_>>()?);
        let instance =
            Instance::new(self.map.map.clone(), agents, obstacles).map_err(|error| self.blame(error))?;
        let in_file = |text| Error::new(&self.agents.file, "", text).to_string();
        warnings.extend(self.moves(&instance).into_iter().map(in_file));
        Ok(instance)
    }

    fn check_units<T>(&self, discs: &Discs<T>) -> Result<()> {
        if discs.in_cells && self.map.frame.is_some() && !discs.list.is_empty() {
            let cause = "this format counts in cells, but the map is in metres; give positions in metres in a \
                         JSON or YAML file";
            return Err(Error::new(&discs.file, "", cause));
        }
        Ok(())
    }

    /// The length of a cell in the files' unit.
    fn scale(&self) -> f64 {
        self.map.frame.map_or(1.0, |frame| frame.cell_size())
    }

    fn agent(&self, k: usize, draft: &AgentDraft) -> std::result::Result<Agent, Refusal> {
        let mut agent = Agent::new(0, 0);
        agent.name.clone_from(&draft.name);
        let about = |key| {
            let agent = &agent;
            move |cause| (key, format!("the {key} of {} {cause}", agent.label(k)))
        };
        self.check_map_size(draft)?;
        let radius = draft.radius.or(self.agents.radius).unwrap_or(Agent::DEFAULT_RADIUS);
        let speed = draft.speed.or(self.agents.speed).unwrap_or(Agent::DEFAULT_SPEED);
        positive(radius).map_err(about("radius"))?;
        positive(speed).and_then(|()| self.check_speed_in_metres(speed)).map_err(about("speed"))?;
        let start = self.place(&draft.start, radius).map_err(about("start"))?;
        let goal = self.place(&draft.goal, radius).map_err(about("goal"))?;
        (agent.start, agent.goal) = (start, goal);
        Ok(agent.radius(radius / self.scale()).speed(speed / self.scale()))
    }

    fn check_map_size(&self, draft: &AgentDraft) -> std::result::Result<(), Refusal> {
        let (Some([width, height]), Some(grid)) = (draft.map_size, self.map.map.as_grid()) else {
            return Ok(());
        };
        let (columns, rows) = (grid.width(), grid.height());
        if [width, height] == [columns, rows] {
            return Ok(());
        }
        Err((
            "start",
            format!("the row is for a map of {width} by {height}, but this map is {columns} by {rows}"),
        ))
    }

    fn check_speed_in_metres(&self, speed: f64) -> std::result::Result<(), String> {
        let Some(frame) = self.map.frame.filter(|_| !limits::SPEED.contains(&(speed / self.scale()))) else {
            return Ok(());
        };
        let [least, most] =
            [limits::SPEED.start(), limits::SPEED.end()].map(|&cells| frame.length_to_metres(cells));
        Err(format!("must be from {least} to {most} m/s on cells of {} m, not {speed}", frame.cell_size()))
    }

    fn place(&self, end: &End, radius: f64) -> std::result::Result<Place, String> {
        let names = &self.map.vertex_names;
        match (end, self.map.map.as_grid(), &self.map.frame) {
            (End::Point(at), ..) if !(at.x.is_finite() && at.y.is_finite()) => {
                Err(format!("must have finite coordinates, not [{}, {}]", at.x, at.y))
            }
            (End::Point(at), Some(grid), Some(frame)) => settle(grid, frame, *at, radius).map(Place::Cell),
            (End::Point(at), Some(_), None) => match (whole(at.x), whole(at.y)) {
                (Some(x), Some(y)) => Ok(Place::Cell([x, y])),
                _ => Err(format!(
                    "must be a cell, whose coordinates are whole numbers, not [{:?}, {:?}]",
                    at.x, at.y
                )),
            },
            (End::Point(_), None, _) => Err("must be a vertex on a roadmap, not a position".to_owned()),
            (_, Some(_), _) => Err("must be a position [x, y] on a grid, not a vertex".to_owned()),
            (End::Index(index), ..) => Ok(Place::Vertex(*index)),
            (End::Name(name), ..) => {
                let index = if names.is_empty() { name.parse().ok() } else { names.get(name).copied() };
                index
                    .map(Place::Vertex)
                    .ok_or_else(|| format!("is {}, but no vertex has that name", quote(name)))
            }
        }
    }

    fn obstacle(&self, draft: &ObstacleDraft) -> std::result::Result<Obstacle, String> {
        let radius = draft.radius.or(self.obstacles.radius).unwrap_or(Agent::DEFAULT_RADIUS);
        positive(radius).map_err(|cause| format!("the radius {cause}"))?;
        let path =
            self.map.frame.map_or_else(|| draft.path.clone(), |frame| frame.path_to_cells(&draft.path));
        Ok(Obstacle::new(radius / self.scale(), path))
    }

    /// Sentences on the starts and goals that are not where the file has them.
    fn moves(&self, instance: &Instance) -> Vec<String> {
        let Some(frame) = self.map.frame else { return Vec::new() };
        let mut moves: Vec<(usize, &str, Point, Point)> = Vec::new();
        for (k, (draft, agent)) in self.agents.list.iter().zip(instance.agents()).enumerate() {
            for (key, given, place) in
                [("start", &draft.start, agent.start), ("goal", &draft.goal, agent.goal)]
            {
                if let (End::Point(from), Some(cell)) = (given, instance.map().position(place)) {
                    moves.push((k, key, *from, frame.to_metres(cell)));
                }
            }
        }
        moves.retain(|(.., from, to)| from.distance(*to) > UNMOVED);
        let (told, rest) = moves.split_at(moves.len().min(MOVES_TOLD));
        let sentence = |&(k, key, from, to): &(usize, &str, Point, Point)| {
            let (agent, distance) = (instance.agents()[k].label(k), from.distance(to));
            format!("the {key} of {agent} is moved by {distance:.3} m, from {from} to the cell centre {to}")
        };
        let farthest = rest.iter().map(|(.., from, to)| from.distance(*to)).reduce(f64::max);
        let summary = farthest
            .map(|most| format!("{} more starts and goals are moved, by up to {most:.3} m", rest.len()));
        told.iter().map(sentence).chain(summary).collect()
    }

    /// Puts a refusal by the model in the terms of the file that earned it.
    fn blame(&self, error: InstanceError) -> Error {
        let index = index_in(&error);
        let cause = match &self.map.frame {
            Some(frame) => retell(frame, &error.cause),
            None => error.cause,
        };
        // Scenarios for one agent at a time repeat their starts.
        let is_scenario = self.agents.list.first().is_some_and(|agent| agent.map_size.is_some());
        let hint = index.filter(|_| is_scenario && cause.contains(" overlap "));
        let hint = hint.map(|k| format!("; take only the first {k} with --agents {k}")).unwrap_or_default();
        self.error(error.place, index, cause + &hint)
    }

    /// An error at a path such as `agents[2].start`, or at that disc's line where its file has one.
    fn error(&self, path: String, index: Option<usize>, cause: String) -> Error {
        let (file, line) = if path.starts_with("obstacles") {
            (&self.obstacles.file, index.and_then(|k| self.obstacles.list[k].line))
        } else {
            (&self.agents.file, index.and_then(|k| self.agents.list[k].line))
        };
        Error::new(file, line.map_or(path, |line| format!("line {line}")), cause)
    }
}
