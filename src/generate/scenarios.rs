//! Random agents among moving obstacles that keep clear of each other.

use std::time::Duration;

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

use super::Error;
use super::region::{self, Vacancies};
use crate::common::{counted, grouped, setters};
use crate::{
    Agent, Control, Instance, Low, Map, Obstacle, Options, Path, Place, Planner, Solver, Status, limits,
};

/// After this many trips in a row without a path, the map counts as full.
const ATTEMPTS: usize = 200;

/// Each obstacle is planned among all before it, so planning a large map until it is full takes very long.
/// More obstacles than this must therefore leave room to move: the map must have standing room for
/// `ROOM_IN_A_CROWD` discs for each of them.
const CROWD: usize = 1000;
const ROOM_IN_A_CROWD: usize = 3;

/// What each scenario holds. Start from [`ScenarioOptions::default`], then set fields or chain their methods.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ScenarioOptions {
    /// The number of agents, 1 by default.
    pub agents: usize,
    /// The number of moving obstacles, 0 by default.
    pub obstacles: usize,
    /// The radius of every disc.
    pub radius: f64,
    /// The speed of every disc.
    pub speed: f64,
    /// The source of all random choices.
    pub seed: u64,
    /// Cancelling it ends the work soon, with [`Error::Cancelled`].
    pub control: Control,
}

impl Default for ScenarioOptions {
    fn default() -> Self {
        Self {
            agents: 1,
            obstacles: 0,
            radius: Agent::DEFAULT_RADIUS,
            speed: Agent::DEFAULT_SPEED,
            seed: 0,
            control: Control::new(),
        }
    }
}

impl ScenarioOptions {
    setters! { agents: usize, obstacles: usize, radius: f64, speed: f64, seed: u64, control: Control }

    fn check(&self) -> Result<(), String> {
        let Self { agents, radius, speed, .. } = self;
        let (slowest, fastest) = limits::SPEED.into_inner();
        if !(1..=limits::AGENTS).contains(agents) {
            Err(format!("a scenario has from 1 to {} agents, not {agents}", limits::AGENTS))
        } else if !(*radius > 0.0 && *radius <= limits::COORDINATE) {
            Err(format!("the radius must be above 0 and at most {:e}, not {radius}", limits::COORDINATE))
        } else if !limits::SPEED.contains(speed) {
            Err(format!("the speed must be from {slowest} to {fastest}, not {speed}"))
        } else {
            Ok(())
        }
    }
}

/// An endless series of scenarios on one map. Each depends only on the map, the options and its number.
///
/// The obstacles are planned in order by the prioritized planner, so that no two collide. Each agent, if it
/// were alone among them, could reach its goal.
#[derive(Debug)]
pub struct Scenarios {
    pub(super) map: Map,
    options: ScenarioOptions,
    region: Vec<Place>,
    planner: Planner,
}

/// A scenario being drawn.
struct Draft<'a> {
    rng: ChaCha8Rng,
    starts: Vacancies<'a>,
    goals: Vacancies<'a>,
    obstacles: Vec<Obstacle>,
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
        let region = region::largest(&map, options.radius);
        let scenarios = Self { map, options: options.clone(), region, planner: Planner::new() };
        let (places, needed) =
            (scenarios.region.len(), options.agents.saturating_add(options.obstacles).max(2));
        if places < needed {
            return Err(scenarios.no_room(&format!("such a disc can travel between only {places} places")));
        }
        scenarios.check_crowding()?;
        Ok(scenarios)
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
        let mut vacancies = Vacancies::new(&self.map, &self.region, self.options.radius);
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
        let vacancies = || Vacancies::new(&self.map, &self.region, radius);
        let mut draft = Draft { rng, starts: vacancies(), goals: vacancies(), obstacles: Vec::new() };
        let full =
            |what, count| self.no_room(&format!("scenario {number} was full after {count} of the {what}"));

        let mut movers = Vec::new();
        for k in 0..obstacles {
            let trip = self.draw(&mut draft, |agent, others| self.plan(agent, others, Low::Aa))?;
            let (mover, path) = trip.ok_or_else(|| full("obstacles", k))?;
            draft.obstacles.push(Obstacle::new(radius, path));
            movers.push(mover);
        }
        for mover in movers {
            draft.starts.take(mover.goal);
            draft.goals.take(mover.start);
        }
        // An exact search judges the agents, so that the trips that AA-SIPP misses stay in the sample.
        let solvable = |agent: &Agent, others: &[Obstacle]| match others {
            [] => Ok(Some(())),
            _ => Ok(self.plan(agent, others, Low::Ito)?.map(drop)),
        };
        let agents =
            (0..agents).map(|k| Ok(self.draw(&mut draft, solvable)?.ok_or_else(|| full("agents", k))?.0));
        self.instance(agents.collect::<Result<_, Error>>()?, draft.obstacles)
    }

    /// Draws trips until `accept` gives something for one, and takes its start and goal.
    fn draw<T>(
        &self,
        draft: &mut Draft<'_>,
        accept: impl Fn(&Agent, &[Obstacle]) -> Result<Option<T>, Error>,
    ) -> Result<Option<(Agent, T)>, Error> {
        for _ in 0..ATTEMPTS {
            if self.options.control.is_cancelled() {
                return Err(Error::Cancelled);
            }
            let ends = (draft.starts.draw(&mut draft.rng), draft.goals.draw(&mut draft.rng));
            let (Some(start), Some(goal)) = ends else { break };
            let agent = Agent::new(start, goal).radius(self.options.radius).speed(self.options.speed);
            if start != goal
                && let Some(found) = accept(&agent, &draft.obstacles)?
            {
                draft.starts.take(start);
                draft.goals.take(goal);
                return Ok(Some((agent, found)));
            }
        }
        Ok(None)
    }

    /// One search, which always ends by itself: a clock must not decide what a seed gives.
    fn plan(&self, agent: &Agent, obstacles: &[Obstacle], low: Low) -> Result<Option<Path>, Error> {
        let options = Options::default().solver(Solver::Pp).low(low).threads(1).time_limit(Duration::MAX);
        let mut solution =
            self.planner.solve(&self.instance(vec![agent.clone()], obstacles.to_vec())?, &options)?;
        if solution.status == Status::Timeout {
            return Err(self.no_room(&solution.reason.unwrap_or_default()));
        }
        Ok(solution.paths.pop())
    }

    fn instance(&self, agents: Vec<Agent>, obstacles: Vec<Obstacle>) -> Result<Instance, Error> {
        Instance::new(self.map.clone(), agents, obstacles).map_err(|error| self.no_room(&error.to_string()))
    }

    fn no_room(&self, cause: &str) -> Error {
        let ScenarioOptions { agents, obstacles, radius, .. } = self.options;
        let (agents, obstacles) = (counted(agents, "agent"), counted(obstacles, "obstacle"));
        Error::NoRoom(format!("the map cannot hold {agents} and {obstacles} of radius {radius}: {cause}"))
    }
}
