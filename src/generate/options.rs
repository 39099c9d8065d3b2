//! What the scenarios of a series hold, and which of those requests are out of range.

use crate::common::setters;
use crate::{Agent, Control, limits};

/// What each scenario holds. Start from [`ScenarioOptions::default`], then set fields or chain their methods.
///
/// The fields from `margin` to `stations` ask for tasks. They concern the agents, and not the obstacles.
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
    /// The margin of every agent, 0 by default.
    pub margin: f64,
    /// The turn speed of every agent, in radians per unit of time. It is infinite by default.
    pub turn_speed: f64,
    /// Whether each agent gets a random start heading and goal heading. This needs a turn speed.
    pub headings: bool,
    /// The number of stops of each agent, 0 by default. A task to pick and deliver has 2.
    pub stops: usize,
    /// The wait at every stop, 0 by default.
    pub wait: f64,
    /// Release times are drawn uniformly from 0 to this, which is 0 by default.
    pub latest_release: f64,
    /// Whether the agents enter the map, at a station.
    pub enters: bool,
    /// Whether the agents leave the map, at a station.
    pub leaves: bool,
    /// The number of stations: the places, shared by all agents, at which they stop, enter and leave. By default there
    /// is one for each such visit, but they take no more than a quarter of the map's standing room.
    pub stations: Option<usize>,
    /// Whether each agent may end on the goal of any.
    pub any_goal: bool,
    /// The source of all random choices.
    pub seed: u64,
    /// Cancelling it ends the work soon, with [`Error::Cancelled`](super::Error::Cancelled).
    pub control: Control,
}

impl Default for ScenarioOptions {
    fn default() -> Self {
        Self {
            agents: 1,
            obstacles: 0,
            radius: Agent::DEFAULT_RADIUS,
            speed: Agent::DEFAULT_SPEED,
            margin: 0.0,
            turn_speed: f64::INFINITY,
            headings: false,
            stops: 0,
            wait: 0.0,
            latest_release: 0.0,
            enters: false,
            leaves: false,
            stations: None,
            any_goal: false,
            seed: 0,
            control: Control::new(),
        }
    }
}

impl ScenarioOptions {
    setters! {
        agents: usize, obstacles: usize, radius: f64, speed: f64, margin: f64, turn_speed: f64, headings: bool,
        stops: usize, wait: f64, latest_release: f64, enters: bool, leaves: bool, stations: usize, seed: u64,
        any_goal: bool, control: Control,
    }

    /// Whether the agents need more than a start, a goal, a radius and a speed.
    pub(super) fn has_tasks(&self) -> bool {
        self.margin > 0.0 || self.turn_speed.is_finite() || self.latest_release > 0.0 || self.visits() > 0
    }

    /// How many times each agent is at a station.
    pub(super) fn visits(&self) -> usize {
        self.stops + usize::from(self.enters) + usize::from(self.leaves)
    }

    /// Whether the agents are on the map only while they work, and so need no place to rest.
    pub(super) fn agents_pass_through(&self) -> bool {
        self.enters && self.leaves
    }

    /// The radius of an agent with its margin.
    pub(super) fn planned_radius(&self) -> f64 {
        self.radius + self.margin
    }

    pub(super) fn check(&self) -> Result<(), String> {
        let Self { agents, radius, speed, .. } = self;
        let (slowest, fastest) = limits::SPEED.into_inner();
        if !(1..=limits::AGENTS).contains(agents) {
            Err(format!("a scenario has from 1 to {} agents, not {agents}", limits::AGENTS))
        } else if !(*radius > 0.0 && *radius <= limits::COORDINATE) {
            Err(format!("the radius must be above 0 and at most {:e}, not {radius}", limits::COORDINATE))
        } else if !limits::SPEED.contains(speed) {
            Err(format!("the speed must be from {slowest} to {fastest}, not {speed}"))
        } else {
            self.check_tasks()
        }
    }

    fn check_tasks(&self) -> Result<(), String> {
        let &Self { turn_speed, stops, wait, latest_release, .. } = self;
        from_zero("margin", self.margin, limits::COORDINATE - self.radius)?;
        from_zero("wait", wait, limits::TIME)?;
        from_zero("latest release", latest_release, limits::TIME)?;
        if !(limits::TURN_SPEED..).contains(&turn_speed) {
            Err(format!(
                "the turn speed must be at least {} radians a second, not {turn_speed}",
                limits::TURN_SPEED
            ))
        } else if self.headings && turn_speed.is_infinite() {
            Err("headings need a turn speed, since without one a turn takes no time".to_owned())
        } else if stops > limits::STOPS {
            Err(format!("an agent has at most {} stops, not {stops}", limits::STOPS))
        } else if stops * self.agents > limits::WAYPOINTS {
            Err(format!("all agents together may have at most {} stops", limits::WAYPOINTS))
        } else if wait > 0.0 && stops == 0 {
            Err("a wait needs stops".to_owned())
        } else if latest_release + wait * stops as f64 > limits::TIME {
            Err(format!("the latest release and an agent's waits may add up to at most {:e}", limits::TIME))
        } else if self.stations.is_some() && self.visits() == 0 {
            Err("stations need agents that have stops, enter or leave".to_owned())
        } else if let Some(stations @ ..2) = self.stations {
            Err(format!("a scenario needs at least 2 stations, not {stations}"))
        } else {
            Ok(())
        }
    }
}

fn from_zero(what: &str, value: f64, limit: f64) -> Result<(), String> {
    if (0.0..=limit).contains(&value) {
        return Ok(());
    }
    Err(format!("the {what} must be from 0 to {limit:.0e}, not {value}"))
}
