//! A problem to solve: a map, its agents and its moving obstacles.

use super::{Agent, Feature, InstanceError, Map, Path, check};

/// A disc whose motion is given.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Obstacle {
    /// The radius of its disc.
    pub radius: f64,
    /// Its motion, through any points at any speed.
    pub path: Path,
    /// Whether it is off the map before its first waypoint, instead of resting there.
    pub enters: bool,
    /// Whether it is off the map after its last waypoint, instead of resting there.
    pub leaves: bool,
}

/// A checked problem: a map, agents and moving obstacles.
#[derive(Clone, Debug, PartialEq)]
pub struct Instance {
    map: Map,
    agents: Vec<Agent>,
    obstacles: Vec<Obstacle>,
}

impl Obstacle {
    /// A disc of this radius that follows `path`.
    pub fn new(radius: f64, path: Path) -> Self {
        Self { radius, path, enters: false, leaves: false }
    }

    /// Absent before its first waypoint, or not.
    #[must_use]
    pub fn enters(self, enters: bool) -> Self {
        Self { enters, ..self }
    }

    /// Absent after its last waypoint, or not.
    #[must_use]
    pub fn leaves(self, leaves: bool) -> Self {
        Self { leaves, ..self }
    }
}

impl Instance {
    /// Checks the parts and joins them.
    ///
    /// # Errors
    /// If a number is not finite or out of range, a disc does not fit at its start, a stop or its goal, two agents
    /// must overlap at their starts or at their goals, or an obstacle jumps or goes back in time.
    pub fn new(
        map: impl Into<Map>,
        agents: Vec<Agent>,
        obstacles: Vec<Obstacle>,
    ) -> Result<Self, InstanceError> {
        let map = map.into();
        check::agents(&map, &agents)?;
        check::obstacles(&obstacles)?;
        Ok(Self { map, agents, obstacles })
    }

    /// The map.
    pub fn map(&self) -> &Map {
        &self.map
    }

    /// The agents, in the order of a solution's paths.
    pub fn agents(&self) -> &[Agent] {
        &self.agents
    }

    /// The moving obstacles.
    pub fn obstacles(&self) -> &[Obstacle] {
        &self.obstacles
    }

    /// Whether any agent uses this feature.
    pub fn uses(&self, feature: Feature) -> bool {
        self.agents.iter().any(|agent| agent.uses(feature))
    }

    /// The legs of all tasks. An agent has one more than it has stops.
    pub(crate) fn leg_count(&self) -> usize {
        self.agents.iter().map(|agent| agent.stops.len() + 1).sum()
    }

    /// The largest [planned radius](Agent::planned_radius) of an agent, or 0 if there is none.
    pub(crate) fn largest_radius(&self) -> f64 {
        self.agents.iter().map(Agent::planned_radius).fold(0.0, f64::max)
    }

    /// The time from which no obstacle moves. It is 0 if none ever does.
    pub(crate) fn obstacles_rest_from(&self) -> f64 {
        self.obstacles.iter().map(|obstacle| obstacle.path.cost()).fold(0.0, f64::max)
    }

    /// The same instance with no more than its first `agents` agents and first `obstacles` obstacles.
    #[must_use]
    pub fn truncated(&self, agents: usize, obstacles: usize) -> Self {
        Self {
            map: self.map.clone(),
            agents: self.agents.iter().take(agents).cloned().collect(),
            obstacles: self.obstacles.iter().take(obstacles).cloned().collect(),
        }
    }
}
