//! The agents and obstacles of an instance file. The comments on their types are the descriptions in its JSON Schema.

use serde::{Deserialize, Serialize};

use crate::formats::draft::values::{Keyed, List, Waypoints};
use crate::formats::draft::{AgentDraft, End, ObstacleDraft, Settings, StopDraft};
use crate::limits;

#[derive(Deserialize, Serialize)]
#[serde(deny_unknown_fields, expecting = "an object with \"start\" and \"goal\"")]
#[cfg_attr(test, derive(schemars::JsonSchema), schemars(rename = "Agent"))]
pub(super) struct AgentJson {
    /// What messages and solutions call the agent.
    #[serde(skip_serializing_if = "Option::is_none")]
    name: Option<String>,
    /// Where its path begins.
    start: End,
    /// Where its path ends. With neither this nor `goals`, it takes the instance's `goals`, or may end anywhere.
    #[serde(skip_serializing_if = "Option::is_none")]
    goal: Option<End>,
    /// The goals from which the solver chooses, in place of `goal`. With an empty list it may end anywhere.
    #[serde(skip_serializing_if = "Option::is_none")]
    goals: Option<List<End, { limits::GOALS }>>,
    /// The radius of its disc.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[cfg_attr(test, schemars(extend("exclusiveMinimum" = 0)))]
    radius: Option<f64>,
    /// The one speed at which it drives.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[cfg_attr(test, schemars(extend("exclusiveMinimum" = 0)))]
    speed: Option<f64>,
    /// How quickly it gains and loses speed. Only a fleet heeds this; in a plan it has its speed at once.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[cfg_attr(test, schemars(extend("exclusiveMinimum" = 0)))]
    acceleration: Option<f64>,
    /// The clearance that it keeps from walls and from other discs.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[cfg_attr(test, schemars(range(min = 0)))]
    margin: Option<f64>,
    /// Radians a second. It drives forwards only, and turns on the spot by the smaller angle.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[cfg_attr(test, schemars(extend("exclusiveMinimum" = 0)))]
    turn_speed: Option<f64>,
    /// The way in which it faces at first, in radians from +x towards +y; any if absent.
    #[serde(skip_serializing_if = "Option::is_none")]
    start_heading: Option<f64>,
    /// The way in which it must face at the end, in radians from +x towards +y; any if absent.
    #[serde(skip_serializing_if = "Option::is_none")]
    goal_heading: Option<f64>,
    /// It neither moves, turns nor serves a stop before this time; 0 if absent.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[cfg_attr(test, schemars(range(min = 0)))]
    release: Option<f64>,
    /// Whether it is off the map until its first waypoint, instead of standing at its start from time 0.
    #[serde(skip_serializing_if = "Option::is_none")]
    enters: Option<bool>,
    /// Whether it is off the map after its last waypoint, instead of staying at its goal for ever.
    #[serde(skip_serializing_if = "Option::is_none")]
    leaves: Option<bool>,
    /// The places that it serves, in order, before its goal.
    #[serde(skip_serializing_if = "Option::is_none")]
    stops: Option<List<Keyed<StopJson>, { limits::STOPS }>>,
}

#[derive(Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
#[cfg_attr(test, derive(schemars::JsonSchema), schemars(rename = "Stop"))]
struct StopJson {
    /// Where the agent stands.
    at: End,
    /// For how long it stands there, apart from any turn; 0 if absent.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[cfg_attr(test, schemars(range(min = 0)))]
    wait: Option<f64>,
    /// Serving it cannot begin before this time; 0 if absent.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[cfg_attr(test, schemars(range(min = 0)))]
    release: Option<f64>,
}

#[derive(Deserialize, Serialize)]
#[serde(deny_unknown_fields, expecting = "an object with a \"path\"")]
#[cfg_attr(test, derive(schemars::JsonSchema), schemars(rename = "Obstacle"))]
pub(super) struct ObstacleJson {
    /// The radius of its disc.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[cfg_attr(test, schemars(extend("exclusiveMinimum" = 0)))]
    radius: Option<f64>,
    /// Whether it is absent before its first waypoint, instead of resting there.
    #[serde(skip_serializing_if = "Option::is_none")]
    enters: Option<bool>,
    /// Whether it is absent after its last waypoint, instead of resting there for ever.
    #[serde(skip_serializing_if = "Option::is_none")]
    leaves: Option<bool>,
    /// Waypoints [x, y, t], between which the disc moves uniformly.
    path: Waypoints,
}

/// The first of these keys that is present.
pub(super) fn first_present<const N: usize>(keys: [(&'static str, bool); N]) -> Option<&'static str> {
    keys.into_iter().find(|&(_, is_present)| is_present).map(|(key, _)| key)
}

impl AgentJson {
    /// A key of this agent that format version 1 does not have.
    pub fn key_of_version_2(&self) -> Option<&'static str> {
        first_present([
            ("margin", self.margin.is_some()),
            ("turn_speed", self.turn_speed.is_some()),
            ("start_heading", self.start_heading.is_some()),
            ("goal_heading", self.goal_heading.is_some()),
            ("release", self.release.is_some()),
            ("enters", self.enters.is_some()),
            ("leaves", self.leaves.is_some()),
            ("stops", self.stops.is_some()),
        ])
    }

    /// A key of this agent that format version 2 does not have.
    pub fn key_of_version_3(&self) -> Option<String> {
        let released = self.stops.iter().flat_map(|stops| &stops.0).position(|stop| stop.0.release.is_some());
        let own =
            first_present([("goals", self.goals.is_some()), ("acceleration", self.acceleration.is_some())]);
        own.map(str::to_owned).or(released.map(|n| format!("stops[{n}].release")))
    }
}

impl From<AgentJson> for AgentDraft {
    fn from(agent: AgentJson) -> Self {
        let AgentJson {
            radius, speed, margin, turn_speed, start_heading, goal_heading, enters, leaves, ..
        } = agent;
        let stops = agent.stops.into_iter().flat_map(|stops| stops.0);
        Self {
            name: agent.name,
            goals: agent.goals.map(|goals| goals.0.into()),
            settings: Settings {
                radius,
                speed,
                acceleration: agent.acceleration,
                margin,
                turn_speed,
                start_heading,
                goal_heading,
                enters,
                leaves,
            },
            release: agent.release.unwrap_or(0.0),
            stops: stops
                .map(|Keyed(stop)| StopDraft {
                    at: stop.at,
                    wait: stop.wait.unwrap_or(0.0),
                    release: stop.release.unwrap_or(0.0),
                })
                .collect(),
            ..Self::new(None, agent.start, agent.goal)
        }
    }
}

impl From<AgentDraft> for AgentJson {
    fn from(agent: AgentDraft) -> Self {
        let Settings {
            radius, speed, margin, turn_speed, start_heading, goal_heading, enters, leaves, ..
        } = agent.settings;
        let unless_zero = |time: f64| (time != 0.0).then_some(time);
        let stop = |StopDraft { at, wait, release }| {
            Keyed(StopJson { at, wait: unless_zero(wait), release: unless_zero(release) })
        };
        Self {
            name: agent.name,
            start: agent.start,
            goal: agent.goal,
            goals: agent.goals.map(|goals| List(goals.to_vec())),
            radius,
            speed,
            acceleration: agent.settings.acceleration,
            margin,
            turn_speed,
            start_heading,
            goal_heading,
            release: unless_zero(agent.release),
            enters,
            leaves,
            stops: (!agent.stops.is_empty()).then(|| agent.stops.into_iter().map(stop).collect()),
        }
    }
}

impl ObstacleJson {
    /// A key of this obstacle that format version 1 does not have.
    pub fn key_of_version_2(&self) -> Option<&'static str> {
        first_present([("enters", self.enters.is_some()), ("leaves", self.leaves.is_some())])
    }
}

impl From<ObstacleJson> for ObstacleDraft {
    fn from(obstacle: ObstacleJson) -> Self {
        Self {
            radius: obstacle.radius,
            enters: obstacle.enters.unwrap_or(false),
            leaves: obstacle.leaves.unwrap_or(false),
            ..Self::new(None, obstacle.path.into())
        }
    }
}

impl From<ObstacleDraft> for ObstacleJson {
    fn from(obstacle: ObstacleDraft) -> Self {
        Self {
            radius: obstacle.radius,
            enters: obstacle.enters.then_some(true),
            leaves: obstacle.leaves.then_some(true),
            path: (&obstacle.path).into(),
        }
    }
}
