//! Gathering an instance from one file or several.

mod assemble;
mod edges;
mod fleet;
mod locate;
mod metres;
mod reading;
mod snapping;
mod text;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::detect;
use super::draft::{
    AgentDraft, BadSetting, Discs, Draft, MapDraft, MapSource, ObstacleDraft, Settings, SitePlaces,
};
use super::error::{Error, Result};
use super::files::source::{Source, name_of};
use super::plans::solution::SolutionFile;
use crate::common::setters;
use crate::site::{GraphChoice, Problem};
use assemble::Parts;
use metres::coarsen;
use reading::Reading;

/// The longest chain of files that each name another for their map. A longer one is a loop.
const MAP_HOPS: usize = 8;

/// Reads an instance from one file in any supported format. [`Input`] has the options.
///
/// # Errors
/// If a file cannot be read, is malformed or beyond the limits, or the instance is bad input.
pub fn read_instance(path: impl AsRef<Path>) -> Result<Problem> {
    Input::new(path.as_ref()).read()
}

/// Reads the map of a file in any supported format, as a problem without agents or obstacles.
///
/// # Errors
/// If the file cannot be read, is malformed or beyond the limits, or holds no map.
pub fn read_map(path: impl AsRef<Path>) -> Result<Problem> {
    Input::new(path.as_ref()).read_map()
}

/// Reads a solution file, or another planner's plan. [`Problem::read_solution`] also matches such a plan to its
/// instance.
///
/// # Errors
/// If the file cannot be read or is malformed. An invalid plan is no error here.
pub fn read_solution(path: impl AsRef<Path>) -> Result<SolutionFile> {
    detect::read_solution(&Source::read(path.as_ref())?, None)
}

impl Problem {
    /// Reads a solution of this problem. Another planner's plan gets this problem's order of agents, its names and its
    /// units, and may give vertices by name alone.
    ///
    /// # Errors
    /// If the file cannot be read or is malformed. An invalid plan is no error here.
    pub fn read_solution(&self, path: impl AsRef<Path>) -> Result<SolutionFile> {
        detect::read_solution(&Source::read(path.as_ref())?, Some(self))
    }
}

/// The files that hold an instance, and what to change in it. Each file may have any supported format.
///
/// ```
/// use anyangle_mapf::formats::Input;
///
/// let problem = Input::new("instances/rooms.scen").map("instances/rooms.map").agents(3).radius(0.4).read()?;
/// assert_eq!(problem.instance.agents().len(), 3);
/// # Ok::<(), anyangle_mapf::formats::Error>(())
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Input {
    /// The file with the agents, and with the map and the obstacles unless other files are given for them.
    pub file: PathBuf,
    /// The file with the map.
    pub map: Option<PathBuf>,
    /// The file with the moving obstacles.
    pub obstacles: Option<PathBuf>,
    /// A ROS map of the site, beside a route graph. An edge is closed to an agent that would touch a wall on it.
    pub walls: Option<PathBuf>,
    /// Whether the agents that have a goal may end on the goal of any of them.
    pub any_goal: bool,
    /// Whether a start may be any position, as that of a fleet's robot may: between cell centres, or on a roadmap.
    /// The positions are then the problem's [`exact_starts`](Problem::exact_starts), and each agent's `start` is the
    /// nearest place. If two of those places overlap, the agents that are not on theirs count as entering there.
    pub any_start: bool,
    /// Whether to drop the speed limits of the map's edges.
    pub ignore_speed_limits: bool,
    /// How many agents to take, from the first.
    pub agents: Option<usize>,
    /// The radius of the discs that give none, in place of the file's default.
    pub radius: Option<f64>,
    /// The speed of the agents that give none, in place of the file's default.
    pub speed: Option<f64>,
    /// The acceleration of the agents that give none, in place of the file's default. With an infinite one they have
    /// their speed at once.
    pub acceleration: Option<f64>,
    /// The margin of the agents that give none, in place of the file's default.
    pub margin: Option<f64>,
    /// The turn speed of the agents that give none, in radians a second, in place of the file's default. With an
    /// infinite one they turn in no time.
    pub turn_speed: Option<f64>,
    /// The start heading of the agents that give none, in radians from +x towards +y of the files' coordinates.
    pub start_heading: Option<f64>,
    /// The goal heading of the agents that give none, in the same terms.
    pub goal_heading: Option<f64>,
    /// Whether the agents that do not say are off the map until they set out, in place of the file's default.
    pub enters: Option<bool>,
    /// Whether the agents that do not say are off the map once they finish, in place of the file's default.
    pub leaves: Option<bool>,
    /// Whether the headings and rotation speeds of AA-SIPP(m)'s agents count even without its `<planforturns>`, which
    /// that program may keep in a file of its own.
    pub plan_for_turns: bool,
    /// The level to take from an Open-RMF graph, or the layout from a LIF file. It is needed if there are several.
    pub level: Option<String>,
    /// The vehicle type whose nodes and edges to take from a LIF file. It is needed if there are several.
    pub vehicle_type: Option<String>,
    /// The side of a cell in metres, to plan on a coarser grid than that of a ROS map.
    pub cell_size: Option<f64>,
    /// Whether a file that holds only a map gives an instance without agents, rather than an error.
    pub agents_optional: bool,
}

impl Input {
    /// The instance in `file`, unchanged.
    pub fn new(file: impl Into<PathBuf>) -> Self {
        let file = file.into();
        Self {
            file,
            map: None,
            obstacles: None,
            walls: None,
            any_goal: false,
            any_start: false,
            ignore_speed_limits: false,
            agents: None,
            radius: None,
            speed: None,
            acceleration: None,
            margin: None,
            turn_speed: None,
            start_heading: None,
            goal_heading: None,
            enters: None,
            leaves: None,
            plan_for_turns: false,
            level: None,
            vehicle_type: None,
            cell_size: None,
            agents_optional: false,
        }
    }

    /// With this [`map`](field@Self::map).
    #[must_use]
    pub fn map(self, file: impl Into<PathBuf>) -> Self {
        Self { map: Some(file.into()), ..self }
    }

    /// With these [`obstacles`](field@Self::obstacles).
    #[must_use]
    pub fn obstacles(self, file: impl Into<PathBuf>) -> Self {
        Self { obstacles: Some(file.into()), ..self }
    }

    /// With these [`walls`](field@Self::walls).
    #[must_use]
    pub fn walls(self, file: impl Into<PathBuf>) -> Self {
        Self { walls: Some(file.into()), ..self }
    }

    /// With this [`level`](field@Self::level).
    #[must_use]
    pub fn level(self, name: impl Into<String>) -> Self {
        Self { level: Some(name.into()), ..self }
    }

    /// With this [`vehicle_type`](field@Self::vehicle_type).
    #[must_use]
    pub fn vehicle_type(self, name: impl Into<String>) -> Self {
        Self { vehicle_type: Some(name.into()), ..self }
    }

    setters! { agents: usize, radius: f64, speed: f64, cell_size: f64, agents_optional: bool, plan_for_turns: bool }
    setters! { margin: f64, turn_speed: f64, start_heading: f64, goal_heading: f64, enters: bool, leaves: bool }
    setters! { any_goal: bool, any_start: bool, ignore_speed_limits: bool, acceleration: f64 }

    /// Reads the files and checks the instance.
    ///
    /// # Errors
    /// If a file cannot be read, is malformed or beyond the limits, or the instance is bad input.
    pub fn read(&self) -> Result<Problem> {
        let mut reading = self.reading();
        let main = reading.draft(&self.file)?;
        self.complete(main, reading)
    }

    /// Joins the draft of the main file with the other files.
    fn complete(&self, mut main: Draft, mut reading: Reading) -> Result<Problem> {
        let mut of_map = self.other(self.map.as_deref(), &mut reading)?;
        let map = self.take_map(of_map.as_mut().unwrap_or(&mut main), &mut reading)?;
        let (agents, turning) = (main.agents.take(), main.turning.take());
        let places = main.places.take().or_else(|| of_map.as_mut()?.places.take()).unwrap_or_default();
        let mut obstacles = self.take_obstacles(main, of_map, &mut reading)?;
        let agents = agents.map(|agents| reading.with_turning(agents, turning)).transpose()?;
        let agents = self.take_agents(agents)?;
        check_settings(&obstacles.file, "default ", obstacles.defaults)?;
        obstacles.defaults.radius = self.radius.or(obstacles.defaults.radius).or(agents.defaults.radius);
        reading.finish(Parts { map, agents, obstacles, places, any_start: self.any_start })
    }

    /// Reads only the map, as a problem without agents or obstacles.
    ///
    /// # Errors
    /// If the file cannot be read, is malformed or beyond the limits, or holds no map.
    pub fn read_map(&self) -> Result<Problem> {
        let mut reading = self.reading();
        let mut draft = reading.draft(self.map_file())?;
        let map = self.take_map(&mut draft, &mut reading)?;
        let agents =
            Discs { defaults: Settings { speed: self.speed, ..Settings::default() }, ..Discs::none() };
        reading.finish(Parts {
            map,
            agents,
            obstacles: Discs::none(),
            places: SitePlaces::default(),
            any_start: false,
        })
    }

    fn reading(&self) -> Reading {
        let choice = GraphChoice { level: self.level.clone(), vehicle_type: self.vehicle_type.clone() };
        Reading::new(choice, self.plan_for_turns)
    }

    fn map_file(&self) -> &Path {
        self.map.as_ref().unwrap_or(&self.file)
    }

    /// The draft of a further file. No file is read twice, which standard input would not allow.
    fn other(&self, path: Option<&Path>, reading: &mut Reading) -> Result<Option<Draft>> {
        path.filter(|&path| path != self.file).map(|path| reading.draft(path)).transpose()
    }

    fn take_map(&self, draft: &mut Draft, reading: &mut Reading) -> Result<MapDraft> {
        let mut map = self.follow_map_files(draft, reading)?;
        if self.ignore_speed_limits {
            map.drop_speed_limits();
        }
        if let Some(path) = &self.walls {
            reading.choice = GraphChoice::default();
            let walls = Self::new(path).follow_map_files(&mut reading.draft(path)?, reading)?;
            map.surround_with(walls).map_err(|cause| Error::new(name_of(path), "", cause))?;
        }
        Ok(map)
    }

    fn follow_map_files(&self, draft: &mut Draft, reading: &mut Reading) -> Result<MapDraft> {
        let missing = |path: &Path| Error::new(name_of(path), "", "the file holds no map");
        let mut source = draft.map.take().ok_or_else(|| missing(self.map_file()))?;
        let mut wanted = self.cell_size;
        for _ in 0..MAP_HOPS {
            match source {
                MapSource::Inline(map) => {
                    return check_choice(&reading.choice, &map.choice)
                        .and_then(|()| with_cell_size(map, wanted))
                        .map_err(|cause| Error::new(name_of(self.map_file()), "", cause));
                }
                MapSource::File { path, cell_size, choice, named_in, place } => {
                    reading.choice.level = reading.choice.level.take().or(choice.level);
                    reading.choice.vehicle_type = reading.choice.vehicle_type.take().or(choice.vehicle_type);
                    wanted = wanted.or(cell_size);
                    if !path.exists() {
                        return Err(Error::new(named_in, place, format!("there is no map file {path:?}")));
                    }
                    source = reading.draft(&path)?.map.ok_or_else(|| missing(&path))?;
                }
            }
        }
        Err(Error::new(name_of(self.map_file()), "map.file", "the map files name each other in a loop"))
    }

    fn take_agents(&self, agents: Option<Discs<AgentDraft>>) -> Result<Discs<AgentDraft>> {
        let refused = |cause| Error::new(name_of(&self.file), "", cause);
        let agents = agents.or_else(|| self.agents_optional.then(Discs::none));
        let mut agents = agents.ok_or_else(|| {
            refused(
                "the file holds no agents; list them under `agents`, or give a map its scenario with --scen"
                    .to_owned(),
            )
        })?;
        let (held, wanted) = (agents.list.len(), self.agents.unwrap_or(agents.list.len()));
        if wanted > held {
            return Err(refused(format!("{wanted} agents are asked for, but the file holds {held}")));
        }
        agents.list.truncate(wanted);
        if self.any_goal {
            pool_goals(&mut agents.list);
        }
        let Self { radius, speed, margin, turn_speed, start_heading, goal_heading, enters, leaves, .. } =
            *self;
        let given = Settings {
            radius,
            speed,
            acceleration: self.acceleration,
            margin,
            turn_speed,
            start_heading,
            goal_heading,
            enters,
            leaves,
        };
        check_settings("", "", given)?;
        check_settings(&agents.file, "default ", agents.defaults)?;
        agents.defaults = given.or(agents.defaults);
        Ok(agents)
    }

    /// The obstacles of the file given for them, or else of the agents' file, or else of the map's.
    fn take_obstacles(
        &self,
        main: Draft,
        of_map: Option<Draft>,
        reading: &mut Reading,
    ) -> Result<Discs<ObstacleDraft>> {
        let mut found = vec![(&*self.file, main.obstacles)];
        found.extend(of_map.map(|draft| (self.map_file(), draft.obstacles)));
        if let Some(path) = self.obstacles.as_deref() {
            let given = match found.iter().position(|&(read, _)| read == path) {
                Some(k) => found.remove(k).1,
                None => reading.draft(path)?.obstacles,
            };
            let given =
                given.ok_or_else(|| Error::new(name_of(path), "", "the file holds no moving obstacles"))?;
            found.insert(0, (path, Some(given)));
        }
        let mut found = found.into_iter().filter_map(|(_, obstacles)| obstacles);
        let taken = found.next().unwrap_or_else(Discs::none);
        for left in found.filter(|left| !left.list.is_empty()) {
            let warning =
                format!("{}: its moving obstacles are replaced by those of {}", left.file, taken.file);
            reading.warnings.push(warning);
        }
        Ok(taken)
    }
}

/// Lets each agent that has a goal choose among the goals of all.
fn pool_goals(agents: &mut [AgentDraft]) {
    let pool: Arc<[_]> = agents.iter().filter_map(|agent| agent.goal.clone()).collect();
    for agent in agents.iter_mut().filter(|agent| agent.goal.is_some() && agent.goals.is_none()) {
        (agent.goal, agent.goals) = (None, Some(Arc::clone(&pool)));
    }
}

fn with_cell_size(map: MapDraft, cell_size: Option<f64>) -> std::result::Result<MapDraft, String> {
    let Some(cell_size) = cell_size else { return Ok(map) };
    let (Some(grid), Some(frame)) = (map.map.as_grid(), &map.frame) else {
        let reason = if map.map.as_grid().is_some() {
            "the map is not in metres as a ROS map is"
        } else {
            "the map is a roadmap, which has no cells"
        };
        return Err(format!("a cell size is given, but {reason}"));
    };
    let (grid, frame) = coarsen(grid, frame, cell_size)?;
    Ok(MapDraft { map: grid.into(), frame: Some(frame), ..map })
}

/// Refuses a level or a vehicle type that is `wanted`, but that the map's reader has not `used`.
fn check_choice(wanted: &GraphChoice, used: &GraphChoice) -> std::result::Result<(), String> {
    if wanted.level.is_some() && used.level.is_none() {
        Err("a level is given, but this map has no levels or layouts".to_owned())
    } else if wanted.vehicle_type.is_some() && used.vehicle_type.is_none() {
        Err("a vehicle type is given, but this map has none".to_owned())
    } else {
        Ok(())
    }
}

/// Checks the settings of the options or, with the `adjective` "default ", those of a file.
fn check_settings(file: &str, adjective: &str, settings: Settings) -> Result<()> {
    settings
        .check()
        .map_err(|BadSetting { key, cause }| Error::new(file, "", format!("the {adjective}{key} {cause}")))
}
