//! From the drafts of files to a checked instance in the solvers' units.

use std::sync::Arc;

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::metres::centres_around;
use super::snapping::{self, Disc, Overlap};
use crate::Misplacement;
use crate::formats::draft::{
    AgentDraft, BadSetting, Discs, End, MapDraft, ObstacleDraft, SitePlaces, index_in, positive,
};
use crate::formats::error::{Error, Result};
use crate::site::SiteTerms;
use crate::{Agent, Instance, InstanceError, Obstacle, Place, Stop, limits};

/// The starts, stops and goals whose move to a cell centre is told one by one.
const MOVES_TOLD: usize = 10;

/// A move shorter than this many metres is rounding.
const UNMOVED: f64 = 1e-6;

/// A heading beyond this, which is a full turn and some rounding, is likely to be in degrees.
const FULL_TURN: f64 = 6.3;

pub(super) struct Parts {
    pub map: MapDraft,
    pub agents: Discs<AgentDraft>,
    pub obstacles: Discs<ObstacleDraft>,
    pub places: SitePlaces,
    /// Whether a start may be any position.
    pub any_start: bool,
}

/// A start, a stop or a goal, as its file gives it and as it is planned.
struct Visit<'a> {
    /// What a message calls it, such as `stop 2 of agent 0`.
    subject: String,
    given: &'a End,
    place: Place,
}

/// The lists of goals that have been placed, by the address of the list and by the planned radius. Agents that share a
/// list in the file then share it in the instance.
type PlacedGoals = FxHashMap<(*const End, u64), Arc<[Place]>>;

impl Parts {
    pub fn instance(&self, warnings: &mut Vec<String>) -> Result<Instance> {
        self.check_units(&self.agents)?;
        self.check_units(&self.obstacles)?;
        let mut placed = PlacedGoals::default();
        let agents = self.agents.list.iter().enumerate().map(|(k, draft)| self.agent(k, draft, &mut placed));
        let obstacles = self.obstacles.list.iter().enumerate().map(|(k, draft)| {
            self.obstacle(draft).map_err(|cause| self.error(format!("obstacles[{k}].radius"), Some(k), cause))
        });
        let (agents, obstacles) = (agents.collect::<Result<_>>()?, obstacles.collect::<Result<_>>()?);
        let instance = self.checked(agents, obstacles)?;
        let in_file = |text| Error::new(&self.agents.file, "", text).to_string();
        let remarks = self.moves(&instance).into_iter().chain(self.numbers_like_names(&instance));
        // The League's robots have a heading that no file of the user's gives.
        let idle = idle_headings(&instance).filter(|_| self.places.league.is_none());
        let on_headings = idle.or_else(|| self.headings_like_degrees(&instance));
        warnings.extend(remarks.chain(on_headings).map(in_file));
        Ok(instance)
    }

    /// The instance of these discs. On a grid in metres, starts or goals that overlap at their nearest cell centres
    /// take other ones.
    fn checked(&self, mut agents: Vec<Agent>, obstacles: Vec<Obstacle>) -> Result<Instance> {
        let map = || self.map.map.clone();
        self.let_starts_be_shared(&mut agents);
        if self.map.frame.is_some() && Instance::new(map(), agents.clone(), Vec::new()).is_err() {
            self.keep_apart(&mut agents, "start", |draft, agent| {
                (!agent.enters && !self.any_start).then_some((&draft.start, &mut agent.start))
            })?;
            self.keep_apart(&mut agents, "goal", |draft, agent| {
                (!agent.leaves).then_some((draft.goal.as_ref()?, &mut agent.goal))
            })?;
        }
        Instance::new(map(), agents, obstacles).map_err(|error| self.blame(error))
    }

    /// Moves the starts, or the goals, to centres at which they do not overlap. `end` gives an agent's as its file has
    /// it and as it is planned, unless it may share that place.
    fn keep_apart(
        &self,
        agents: &mut [Agent],
        key: &str,
        end: impl for<'a> Fn(&'a AgentDraft, &'a mut Agent) -> Option<(&'a End, &'a mut Place)>,
    ) -> Result<()> {
        let (Some(grid), Some(frame)) = (self.map.map.as_grid(), self.map.frame) else { return Ok(()) };
        let (mut owners, mut discs) = (Vec::new(), Vec::new());
        for (k, (draft, agent)) in self.agents.list.iter().zip(agents.iter_mut()).enumerate() {
            let Some((&End::Point(at), _)) = end(draft, agent) else { continue };
            let given = frame.to_cells(at);
            owners.push(k);
            discs.push(Disc {
                given,
                radius: agent.planned_radius(),
                centres: centres_around(grid, given, agent),
            });
        }
        let centres = match snapping::keep_apart(&discs) {
            Ok(centres) => centres,
            Err(Overlap::AsGiven) => return Ok(()),
            Err(Overlap::OnEveryCentre(pair)) => {
                let [first, second] = pair.map(|n| agents[owners[n]].label(owners[n]));
                let cause = format!(
                    "the {key}s of {first} and {second} are far enough apart, but no cell centres near them are, on \
                     cells of {} m; take a smaller cell size, or move them further apart",
                    frame.cell_size()
                );
                let k = owners[pair[1]];
                return Err(self.error(format!("agents[{k}].{key}"), Some(k), cause));
            }
        };
        for (k, centre) in owners.into_iter().zip(centres) {
            if let Some((_, place)) = end(&self.agents.list[k], &mut agents[k]) {
                *place = Place::Cell([centre.x as i64, centre.y as i64]);
            }
        }
        Ok(())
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

    fn agent(&self, k: usize, draft: &AgentDraft, placed: &mut PlacedGoals) -> Result<Agent> {
        let mut agent = Agent::new(0, 0).release(draft.release);
        agent.name.clone_from(&draft.name);
        let label = agent.label(k);
        let error = |key: &str, cause| self.error(format!("agents[{k}].{key}"), Some(k), cause);
        let refused = |key: &str, cause: String| error(key, format!("the {key} of {label} {cause}"));
        self.check_map_size(draft).map_err(|cause| error("start", cause))?;

        let settings = draft.settings.or(self.agents.defaults);
        settings.check().map_err(|BadSetting { key, cause }| refused(key, cause))?;
        let speed = settings.speed.unwrap_or(Agent::DEFAULT_SPEED);
        self.check_speed_in_metres(speed).map_err(|cause| refused("speed", cause))?;
        let heading = |angle| self.map.frame.map_or(angle, |frame| frame.heading_to_cells(angle));
        agent.radius = settings.radius.unwrap_or(Agent::DEFAULT_RADIUS) / self.scale();
        agent.speed = speed / self.scale();
        agent.acceleration = settings.acceleration.unwrap_or(f64::INFINITY) / self.scale();
        agent.margin = settings.margin.unwrap_or(0.0) / self.scale();
        agent.turn_speed = settings.turn_speed.unwrap_or(f64::INFINITY);
        agent.start_heading = settings.start_heading.map(heading);
        agent.goal_heading = settings.goal_heading.map(heading);
        agent.enters = settings.enters.unwrap_or(false);
        agent.leaves = settings.leaves.unwrap_or(false);

        let locator = self.map.locator();
        let start = if self.any_start {
            locator.nearest_place(&draft.start, &agent)
        } else {
            locator.place(&draft.start, &agent)
        };
        agent.start = start.map_err(|cause| refused("start", cause))?;
        match (&draft.goal, &draft.goals) {
            (Some(_), Some(_)) => {
                return Err(error("goals", format!("{label} has both a goal and goals; give one of them")));
            }
            (Some(goal), None) => {
                agent.goal = locator.place(goal, &agent).map_err(|cause| refused("goal", cause))?
            }
            (None, _) => {
                let goals = self.goals(draft, &agent, placed);
                let refused =
                    |(n, cause)| error(&format!("goals[{n}]"), format!("goal {n} of {label} {cause}"));
                (agent.goal, agent.goals) = (agent.start, Some(goals.map_err(refused)?));
            }
        }
        for (n, stop) in draft.stops.iter().enumerate() {
            let at = locator.place(&stop.at, &agent);
            let at =
                at.map_err(|cause| error(&format!("stops[{n}].at"), format!("stop {n} of {label} {cause}")))?;
            agent.stops.push(Stop::new(at).wait(stop.wait).release(stop.release));
        }
        Ok(agent)
    }

    /// The goals that an agent without a fixed one may choose from, as its file has them.
    fn given_goals<'a>(&'a self, draft: &'a AgentDraft) -> &'a [End] {
        draft.goals.as_deref().or(self.agents.goals.as_deref()).unwrap_or_default()
    }

    /// The places of those goals. An error has the index of the one that is refused.
    fn goals(
        &self,
        draft: &AgentDraft,
        agent: &Agent,
        placed: &mut PlacedGoals,
    ) -> std::result::Result<Arc<[Place]>, (usize, String)> {
        let given = self.given_goals(draft);
        let key = (given.as_ptr(), agent.planned_radius().to_bits());
        if let Some(goals) = placed.get(&key) {
            return Ok(Arc::clone(goals));
        }
        let places = given
            .iter()
            .enumerate()
            .map(|(n, goal)| self.map.locator().place(goal, agent).map_err(|cause| (n, cause)));
        let goals: Arc<[Place]> = places.try_collect()?;
        placed.insert(key, Arc::clone(&goals));
        Ok(goals)
    }

    fn check_map_size(&self, draft: &AgentDraft) -> std::result::Result<(), String> {
        let (Some([width, height]), Some(grid)) = (draft.map_size, self.map.map.as_grid()) else {
            return Ok(());
        };
        let (columns, rows) = (grid.width(), grid.height());
        if [width, height] == [columns, rows] {
            return Ok(());
        }
        Err(format!("the row is for a map of {width} by {height}, but this map is {columns} by {rows}"))
    }

    fn check_speed_in_metres(&self, speed: f64) -> std::result::Result<(), String> {
        let Some(frame) = self.map.frame.filter(|_| !limits::SPEED.contains(&(speed / self.scale()))) else {
            return Ok(());
        };
        let [least, most] =
            [limits::SPEED.start(), limits::SPEED.end()].map(|&cells| frame.length_to_metres(cells));
        Err(format!("must be from {least} to {most} m/s on cells of {} m, not {speed}", frame.cell_size()))
    }

    fn obstacle(&self, draft: &ObstacleDraft) -> std::result::Result<Obstacle, String> {
        let radius = draft.radius.or(self.obstacles.defaults.radius).unwrap_or(Agent::DEFAULT_RADIUS);
        positive(radius).map_err(|cause| format!("the radius {cause}"))?;
        let path =
            self.map.frame.map_or_else(|| draft.path.clone(), |frame| frame.path_to_cells(&draft.path));
        Ok(Obstacle::new(radius / self.scale(), path).enters(draft.enters).leaves(draft.leaves))
    }

    /// Every start, stop and goal. A list of goals that agents share comes once, and an exact start not at all.
    fn visits<'a>(&'a self, instance: &'a Instance) -> impl Iterator<Item = Visit<'a>> {
        let mut lists = FxHashSet::default();
        self.agents.list.iter().zip(instance.agents()).enumerate().flat_map(move |(k, (draft, agent))| {
            let visit = move |what: &str, given, place| Visit {
                subject: format!("{what} of {}", agent.label(k)),
                given,
                place,
            };
            let stops = draft.stops.iter().zip(&agent.stops).enumerate();
            let stops = stops.map(move |(n, (given, stop))| visit(&format!("stop {n}"), &given.at, stop.at));
            let is_exact = self.any_start && matches!(draft.start, End::Point(_));
            let start = (!is_exact).then(|| visit("the start", &draft.start, agent.start));
            let goal = draft.goal.as_ref().map(|given| visit("the goal", given, agent.goal));
            let listed = Some(agent.listed_goals()).filter(|list| lists.insert(list.as_ptr()));
            let listed = self.given_goals(draft).iter().zip(listed.unwrap_or_default()).enumerate();
            let listed = listed.map(move |(n, (given, &place))| visit(&format!("goal {n}"), given, place));
            start.into_iter().chain(stops).chain(goal).chain(listed)
        })
    }

    /// Sentences on the starts, stops and goals that are not where the file has them.
    fn moves(&self, instance: &Instance) -> Vec<String> {
        let Some(frame) = self.map.frame else { return Vec::new() };
        let (mut sentences, mut untold, mut farthest) = (Vec::new(), 0, 0.0_f64);
        for Visit { subject, given, place } in self.visits(instance) {
            let (&End::Point(from), Some(cell)) = (given, instance.map().position(place)) else { continue };
            let to = frame.to_metres(cell);
            let distance = from.distance(to);
            if distance > UNMOVED && sentences.len() < MOVES_TOLD {
                sentences.push(format!(
                    "{subject} is moved by {distance:.3} m, from {from} to the cell centre {to}"
                ));
            } else if distance > UNMOVED {
                untold += 1;
                farthest = farthest.max(distance);
            }
        }
        if untold > 0 {
            let has_stops = instance.agents().iter().any(|agent| !agent.stops.is_empty());
            let kinds = if has_stops { "starts, stops and goals" } else { "starts and goals" };
            sentences.push(format!("{untold} more {kinds} are moved, by up to {farthest:.3} m"));
        }
        sentences
    }

    /// A sentence on the numbers that are read as indices, although other vertices have them as names.
    fn numbers_like_names(&self, instance: &Instance) -> Option<String> {
        if self.map.names.is_empty() {
            return None;
        }
        let mut doubtful = self.visits(instance).filter_map(|visit| {
            let &End::Index(index) = visit.given else { return None };
            self.map.names.vertex(&index.to_string()).filter(|&named| named != index)?;
            Some((visit.subject, index))
        });
        let (subject, index) = doubtful.next()?;
        let taken =
            self.map.names.name(index).map(|name| format!(" (the vertex {name:?})")).unwrap_or_default();
        let others = match doubtful.count() {
            0 => String::new(),
            more => format!(". The same goes for {more} more"),
        };
        Some(format!(
            "{subject} is the number {index}, which is read as an index{taken}, but another vertex has the name \
             \"{index}\"; put the number in quotes to mean that one{others}"
        ))
    }

    /// A sentence on the first agent with a heading of more than a full turn.
    fn headings_like_degrees(&self, instance: &Instance) -> Option<String> {
        let (k, heading) = self.agents.list.iter().enumerate().find_map(|(k, draft)| {
            let settings = draft.settings.or(self.agents.defaults);
            let mut headings = settings.start_heading.into_iter().chain(settings.goal_heading);
            Some((k, headings.find(|heading| heading.abs() > FULL_TURN)?))
        })?;
        Some(format!(
            "{} has a heading of {heading} radians, which is more than a full turn; {heading} degrees would be {:.4}",
            instance.agents()[k].label(k),
            heading.to_radians()
        ))
    }

    /// Puts a refusal by the model in the terms of the file that earned it.
    fn blame(&self, error: InstanceError) -> Error {
        let index = index_in(&error);
        let terms = SiteTerms { map: &self.map.map, frame: self.map.frame.as_ref(), names: &self.map.names };
        let misplacement = error.misplacement.as_deref();
        let cause = misplacement.map_or(error.cause, |misplacement| misplacement.in_terms(&terms));
        // Scenarios for one agent at a time repeat their starts.
        let is_scenario = self.agents.list.first().is_some_and(|agent| agent.map_size.is_some());
        let hint =
            index.filter(|_| is_scenario && matches!(misplacement, Some(Misplacement::Overlap { .. })));
        let flag = if error.place.ends_with("start") { "--enter" } else { "--leave" };
        let hint = hint
            .map(|k| format!("; give {flag}, or take only the first {k} with --agents {k}"))
            .unwrap_or_default();
        self.error(error.place, index, cause + &hint)
    }

    /// An error at a path such as `agents[2].start`, or at that disc's line where its file has one.
    fn error(&self, path: String, index: Option<usize>, cause: String) -> Error {
        let (file, line) = if path.starts_with("obstacles") {
            (&self.obstacles.file, index.and_then(|k| self.obstacles.list[k].line))
        } else {
            (&self.agents.file, index.and_then(|k| self.agents.list[k].line))
        };
        let has_default_goals = |k: usize| self.agents.goals.is_some() && self.agents.list[k].goals.is_none();
        let path = match path.split_once(".goals[") {
            Some((_, rest)) if index.is_some_and(has_default_goals) => format!("goals[{rest}"),
            _ => path,
        };
        Error::new(file, line.map_or(path, |line| format!("line {line}")), cause)
    }
}

/// A sentence on the first agent whose headings have no effect.
fn idle_headings(instance: &Instance) -> Option<String> {
    let is_idle = |agent: &Agent| {
        agent.turn_speed.is_infinite() && agent.start_heading.or(agent.goal_heading).is_some()
    };
    let k = instance.agents().iter().position(is_idle)?;
    let label = instance.agents()[k].label(k);
    Some(format!(
        "{label} has a heading but no turn_speed, so it turns in no time and the heading has no effect"
    ))
}
