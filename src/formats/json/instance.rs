//! The instance file. The comments on its types are the descriptions in its JSON Schema.

use serde::de::IgnoredAny;
use serde::{Deserialize, Serialize};

use super::discs::{AgentJson, ObstacleJson, first_present};
use super::map::MapJson;
use super::parse::{check_version, parse};
use super::tree::top_keys;
use crate::formats::draft::values::{ByName, List, Whole};
use crate::formats::draft::{Discs, Draft, End, Settings, SitePlaces};
use crate::formats::error::{NOT_AN_INSTANCE, Result};
use crate::formats::files::source::Source;
use crate::limits;

/// The newest version of this format. Version 2 adds tasks, turning, margins and the names of vertices. Version 3
/// adds goals to choose from, the releases of stops, the speed limits, clearances and ids of edges, and a fleet's
/// acceleration, parking and groups.
const VERSION: usize = 3;

type Places = List<End, { limits::GOALS }>;

/// A map, agents and moving obstacles, or some of these for use with other files. Lengths are in cells, or in metres
/// on a map in metres.
#[derive(Deserialize, Serialize)]
#[serde(deny_unknown_fields, expecting = "an instance")]
#[cfg_attr(test, derive(schemars::JsonSchema), schemars(rename = "Instance"))]
#[cfg_attr(test, schemars(extend("anyOf" = [
    {"required": ["map"]}, {"required": ["agents"]}, {"required": ["obstacles"]}
])))]
pub(super) struct InstanceJson {
    #[serde(rename = "$schema", skip_serializing)]
    #[cfg_attr(test, schemars(with = "Option<String>"))]
    pub _schema: Option<IgnoredAny>,
    /// The version of this format; the latest if absent. Version 2 has no `goals`, releases of stops, keys for
    /// each edge, `acceleration`, `parking` or `groups`. Version 1 also has no tasks, turning, margins or names of
    /// vertices.
    #[cfg_attr(test, schemars(range(min = 1, max = VERSION)))]
    pub version: Option<Whole>,
    /// A grid given by `rows`, a map in another `file`, or a roadmap of `vertices` and `edges`.
    pub map: Option<MapJson>,
    /// The radius of the discs that give none; 0.5 if absent.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[cfg_attr(test, schemars(extend("exclusiveMinimum" = 0)))]
    pub radius: Option<f64>,
    /// The speed of the agents that give none; 1 if absent.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[cfg_attr(test, schemars(extend("exclusiveMinimum" = 0)))]
    pub speed: Option<f64>,
    /// The acceleration of the agents that give none. Only a fleet heeds it. If absent, they have their speed at once.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[cfg_attr(test, schemars(extend("exclusiveMinimum" = 0)))]
    pub acceleration: Option<f64>,
    /// The margin of the agents that give none; 0 if absent.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[cfg_attr(test, schemars(range(min = 0)))]
    pub margin: Option<f64>,
    /// The turn speed of the agents that give none, in radians a second. If absent, their turns take no time.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[cfg_attr(test, schemars(extend("exclusiveMinimum" = 0)))]
    pub turn_speed: Option<f64>,
    /// Whether the agents that do not say are off the map until their first waypoints; false if absent.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub enters: Option<bool>,
    /// Whether the agents that do not say are off the map after their last waypoints; false if absent.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub leaves: Option<bool>,
    /// The goals from which the solver chooses, for the agents that give neither `goal` nor `goals`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub goals: Option<Places>,
    /// The places to which a fleet's idle robots go.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub parking: Option<Places>,
    /// Named lists of places, between which a simulated shift draws its orders.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub groups: Option<ByName<Places>>,
    /// The discs to plan for.
    pub agents: Option<List<AgentJson, { limits::AGENTS }>>,
    /// The discs whose motion is given.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub obstacles: Option<List<ObstacleJson, { limits::WAYPOINTS }>>,
}

pub(in crate::formats) fn read(source: &Source) -> Result<Draft> {
    let file: InstanceJson = parse(source, VERSION).map_err(|error| {
        let keys = top_keys(source);
        let has = |name: &str| keys.iter().any(|key| key == name);
        let is_solution = !has("map") && (has("status") || error.place.starts_with("agents[0].path "));
        if is_solution { source.error("", NOT_AN_INSTANCE) } else { error }
    })?;
    check_version(source, file.version, VERSION)?;
    // Users add keys to files that an older release wrote. No key has changed its meaning, so such a file is read.
    let warning = file.version.zip(file.newest_key()).and_then(|(Whole(stated), (needed, place))| {
        let cause = format!(
            "this key is of format version {needed}, and counts although the file states version {stated}; write \
             \"version\": {needed}"
        );
        (stated < needed).then(|| source.error(place, cause).to_string())
    });
    let goals = file.goals.map(|goals| goals.0.into());
    let InstanceJson { radius, speed, acceleration, margin, turn_speed, enters, leaves, .. } = file;
    let defaults =
        Settings { radius, speed, acceleration, margin, turn_speed, enters, leaves, ..Settings::default() };
    let agents = file.agents.map(|agents| agents.0.into_iter().map(Into::into).collect());
    let obstacles = file.obstacles.map(|list| list.0.into_iter().map(Into::into).collect());
    let places = (file.parking.is_some() || file.groups.is_some()).then(|| SitePlaces {
        file: source.name.clone(),
        league: None,
        parking: file.parking.map(|list| list.0).unwrap_or_default(),
        groups: file
            .groups
            .into_iter()
            .flat_map(|groups| groups.0)
            .map(|(name, list)| (name, list.0))
            .collect(),
    });
    Ok(Draft {
        places,
        map: file.map.map(|map| map.into_source(source)).transpose()?,
        agents: agents.map(|list| Discs { defaults, goals, ..Discs::new(&source.name, list) }),
        obstacles: obstacles.map(|list| Discs { defaults, ..Discs::new(&source.name, list) }),
        warnings: warning.into_iter().collect(),
        ..Draft::default()
    })
}

impl InstanceJson {
    /// The oldest format version that has all keys of this file.
    pub fn oldest_version(&self) -> usize {
        self.newest_key().map_or(1, |(version, _)| version)
    }

    /// The version and the path of the newest key, unless format version 1 has them all.
    fn newest_key(&self) -> Option<(usize, String)> {
        self.key_of_version_3().map(|key| (3, key)).or_else(|| Some((2, self.key_of_version_2()?)))
    }

    /// The path of a key that format version 2 does not have, if the file holds one.
    fn key_of_version_3(&self) -> Option<String> {
        let mut agents = self.agents.iter().flat_map(|list| &list.0).enumerate();
        let at_top = first_present([
            ("goals", self.goals.is_some()),
            ("acceleration", self.acceleration.is_some()),
            ("parking", self.parking.is_some()),
            ("groups", self.groups.is_some()),
        ]);
        at_top
            .map(str::to_owned)
            .or_else(|| Some(format!("map.{}", self.map.as_ref()?.key_of_version_3()?)))
            .or_else(|| {
                agents.find_map(|(k, agent)| Some(format!("agents[{k}].{}", agent.key_of_version_3()?)))
            })
    }

    /// The path of a key that format version 1 does not have, if the file holds one.
    fn key_of_version_2(&self) -> Option<String> {
        let at_top = first_present([
            ("margin", self.margin.is_some()),
            ("turn_speed", self.turn_speed.is_some()),
            ("enters", self.enters.is_some()),
            ("leaves", self.leaves.is_some()),
        ]);
        let mut agents = self.agents.iter().flat_map(|list| &list.0).enumerate();
        let mut obstacles = self.obstacles.iter().flat_map(|list| &list.0).enumerate();
        at_top
            .map(str::to_owned)
            .or_else(|| Some(format!("map.{}", self.map.as_ref()?.key_of_version_2()?)))
            .or_else(|| {
                agents.find_map(|(k, agent)| Some(format!("agents[{k}].{}", agent.key_of_version_2()?)))
            })
            .or_else(|| {
                obstacles.find_map(|(k, disc)| Some(format!("obstacles[{k}].{}", disc.key_of_version_2()?)))
            })
    }
}
