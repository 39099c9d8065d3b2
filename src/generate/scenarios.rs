//! Random agents among moving obstacles that keep clear of each other.

use std::sync::Arc;

use std::time::Duration;

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

use super::region::{self, Vacancies};
use super::{Error, ScenarioOptions};
use crate::common::{counted, grouped};
use crate::site::Problem;
use crate::{Agent, Instance, Low, Map, Obstacle, Options, Path, Place, Planner, Solver, Status};

/// After this many trips in a row without a path, the map counts as full.
const ATTEMPTS: usize = 200;

/// Each obstacle is planned among all before it, so planning a large map until it is full takes very long.
/// More obstacles than this must therefore leave room to move: the map must have standing room for
/// `ROOM_IN_A_CROWD` discs for each of them.
const CROWD: usize = 1000;
const ROOM_IN_A_CROWD: usize = 3;

/// Unless their number is given, stations take at most one part in so many of the standing room.
const ROOM_PER_STATION: usize = 4;

/// An endless series of scenarios on one map. Each depends only on the map, the options and its number.
///
/// The obstacles are planned in order by the prioritized planner, so that no two collide. Each agent, if it
/// were alone among them, could reach its goal. If the options ask for tasks, there is also a plan for all agents
/// together.
#[derive(Debug)]
pub struct Scenarios {
    pub(super) map: Map,
    pub(super) options: ScenarioOptions,
    /// The number of stations in each scenario.
    pub(super) stations: usize,
    region: Vec<Place>,
    planner: Planner,
    /// The problem whose names and units saved scenarios keep.
    pub(super) original: Option<Problem>,
}

/// A scenario being drawn.
pub(super) struct Draft<'a> {
    pub number: usize,
    pub rng: ChaCha8Rng,
    pub starts: Vacancies<'a>,
    pub goals: Vacancies<'a>,
    pub obstacles: Vec<Obstacle>,
}

impl Scenarios {
    /// The series for a grid or a roadmap.
    ///
    /// # Errors
    /// If an option is out of range, or the discs could not all stand on the map. More than 1,000
    /// obstacles may take no more than a third of that standing room.
    pub fn new(map: impl Into<Map>, options: &ScenarioOptions) -> Result<Self, Error> {
        options.check().map_err(Error::Options)?;
        let map = map.into();
        let region = region::largest(&map, options.planned_radius());
        let mut scenarios = Self {
            map,
            options: options.clone(),
            stations: 0,
            region,
            planner: Planner::new(),
            original: None,
        };
        scenarios.stations = options.stations.unwrap_or_else(|| scenarios.default_stations());
        let resting = if options.agents_pass_through() { 0 } else { options.agents };
        let needed = resting.saturating_add(options.obstacles).saturating_add(scenarios.stations).max(2);
        let places = scenarios.region.len();
        if places < needed {
            return Err(scenarios.no_room(&format!("such a disc can travel between only {places} places")));
        }
        scenarios.check_crowding()?;
        Ok(scenarios)
    }

    fn default_stations(&self) -> usize {
        match self.options.agents * self.options.visits() {
            0 => 0,
            visits => (self.standing_room(visits * ROOM_PER_STATION) / ROOM_PER_STATION).max(2),
        }
    }

    fn check_crowding(&self) -> Result<(), Error> {
        let obstacles = self.options.obstacles;
        let wanted = if obstacles > CROWD { obstacles * ROOM_IN_A_CROWD } else { obstacles };
        let standing = self.standing_room(wanted);
        if standing == wanted {
            return Ok(());
        }
        let most = (standing / ROOM_IN_A_CROWD).max(CROWD).min(standing);
        let mut cause = format!("placed at random, only {} such discs fit", grouped(standing));
        if most < standing {
            cause += &format!(", and to leave them room to move, the limit is {}", counted(most, "obstacle"));
        }
        Err(self.no_room(&cause))
    }

    fn standing_room(&self, wanted: usize) -> usize {
        let mut rng = ChaCha8Rng::seed_from_u64(self.options.seed);
        let mut vacancies = Vacancies::new(&self.map, &self.region, self.options.planned_radius());
        (0..wanted).map_while(|_| vacancies.draw(&mut rng).map(|place| vacancies.take(place))).count()
    }

    /// The scenario of this number.
    ///
    /// # Errors
    /// If the discs fill the map before all are placed, or the work is cancelled.
    pub fn get(&self, number: usize) -> Result<Instance, Error> {
        let ScenarioOptions { agents, obstacles, radius, seed, .. } = self.options;
        let mut rng = ChaCha8Rng::seed_from_u64(seed);
        rng.set_stream(number as u64);
        let vacancies = || Vacancies::new(&self.map, &self.region, self.options.planned_radius());
        let mut draft = Draft { number, rng, starts: vacancies(), goals: vacancies(), obstacles: Vec::new() };

        let mut movers = Vec::new();
        for k in 0..obstacles {
            let trip = self.draw(&mut draft, |agent, others| self.plan(agent, others, Low::Aa))?;
            let (mover, path) = trip.ok_or_else(|| self.full(&draft, "obstacles", k))?;
            draft.obstacles.push(Obstacle::new(radius, path));
            movers.push(mover);
        }
        for mover in movers {
            draft.starts.take(mover.goal);
            draft.goals.take(mover.start);
        }
        if self.options.has_tasks() {
            return self.instance(self.draw_tasks(&mut draft)?, draft.obstacles);
        }
        // An exact search judges the agents, so that the trips that AA-SIPP misses stay in the sample.
        let solvable = |agent: &Agent, others: &[Obstacle]| match others {
            [] => Ok(Some(())),
            _ => Ok(self.plan(agent, others, Low::Ito)?.map(drop)),
        };
        let agents = (0..agents)
            .map(|k| Ok(self.draw(&mut draft, solvable)?.ok_or_else(|| self.full(&draft, "agents", k))?.0));
        self.instance(agents.collect::<Result<_, Error>>()?, draft.obstacles)
    }

    /// Draws trips until `accept` gives something for one, and takes its start and goal.
    fn draw<T>(
        &self,
        draft: &mut Draft<'_>,
        accept: impl Fn(&Agent, &[Obstacle]) -> Result<Option<T>, Error>,
    ) -> Result<Option<(Agent, T)>, Error> {
        self.attempt(|| {
            let ends = (draft.starts.draw(&mut draft.rng), draft.goals.draw(&mut draft.rng));
            let (Some(start), Some(goal)) = ends else { return Ok(None) };
            let agent = Agent::new(start, goal).radius(self.options.radius).speed(self.options.speed);
            if start != goal
                && let Some(found) = accept(&agent, &draft.obstacles)?
            {
                draft.starts.take(start);
                draft.goals.take(goal);
                return Ok(Some((agent, found)));
            }
            Ok(None)
        })
    }

    /// Calls `draw` until it gives something, or has failed so often that the map counts as full.
    pub(super) fn attempt<T>(
        &self,
        mut draw: impl FnMut() -> Result<Option<T>, Error>,
    ) -> Result<Option<T>, Error> {
        for _ in 0..ATTEMPTS {
            self.check_cancelled()?;
            if let Some(drawn) = draw()? {
                return Ok(Some(drawn));
            }
        }
        Ok(None)
    }

    fn check_cancelled(&self) -> Result<(), Error> {
        if self.options.control.is_cancelled() { Err(Error::Cancelled) } else { Ok(()) }
    }

    /// One search, which always ends by itself: a clock must not decide what a seed gives.
    pub(super) fn plan(
        &self,
        agent: &Agent,
        obstacles: &[Obstacle],
        low: Low,
    ) -> Result<Option<Path>, Error> {
        let options = Options::default().solver(Solver::Pp).low(low).threads(1).time_limit(Duration::MAX);
        let options = options.control(self.options.control.clone());
        let mut solution =
            self.planner.solve(&self.instance(vec![agent.clone()], obstacles.to_vec())?, &options)?;
        self.check_cancelled()?;
        if solution.status == Status::Timeout {
            return Err(self.no_room(&solution.reason.unwrap_or_default()));
        }
        Ok(solution.paths.pop())
    }

    fn instance(&self, mut agents: Vec<Agent>, obstacles: Vec<Obstacle>) -> Result<Instance, Error> {
        if self.options.any_goal {
            let pool: Arc<[_]> = agents.iter().map(|agent| agent.goal).collect();
            for agent in &mut agents {
                (agent.goal, agent.goals) = (agent.start, Some(Arc::clone(&pool)));
            }
        }
        Instance::new(self.map.clone(), agents, obstacles).map_err(|error| self.no_room(&error.to_string()))
    }

    /// The error for a scenario that has room for only `count` of the things called `what`.
    pub(super) fn full(&self, draft: &Draft<'_>, what: &str, count: usize) -> Error {
        self.no_room(&format!("scenario {} was full after {count} of the {what}", draft.number))
    }

    fn no_room(&self, cause: &str) -> Error {
        let ScenarioOptions { agents, obstacles, radius, margin, .. } = self.options;
        let mut details = if margin > 0.0 { format!(" and margin {margin}") } else { String::new() };
        if self.stations > 0 {
            details += &format!(", with {}", counted(self.stations, "station"));
        }
        let (agents, obstacles) = (counted(agents, "agent"), counted(obstacles, "obstacle"));
        Error::NoRoom(format!(
            "the map cannot hold {agents} and {obstacles} of radius {radius}{details}: {cause}"
        ))
    }
}
