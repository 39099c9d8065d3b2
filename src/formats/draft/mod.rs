//! What one file says, in its own units and before it is checked against other files.

pub(super) mod moments;
pub(super) mod orders;
pub(super) mod route_graph;
pub(super) mod values;

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::Arc;

use super::error::Error;
use crate::site::{Frame, GraphChoice, Lanes, League, VertexNames, Walls};
use crate::{InstanceError, Map, Path, Point, limits};

/// The parts of an instance that a file holds.
#[derive(Default)]
pub(in crate::formats) struct Draft {
    pub map: Option<MapSource>,
    pub agents: Option<Discs<AgentDraft>>,
    pub obstacles: Option<Discs<ObstacleDraft>>,
    pub places: Option<SitePlaces>,
    /// How the agents turn, in a format in which a switch says whether they do.
    pub turning: Option<OptionalTurning>,
    /// Whether the file holds that switch, and it is on. It may be in another file than the agents.
    pub plans_for_turns: bool,
    pub warnings: Vec<String>,
}

/// The places that a file lists for a fleet.
#[derive(Default)]
pub(in crate::formats) struct SitePlaces {
    pub file: String,
    pub parking: Vec<End>,
    pub groups: BTreeMap<String, Vec<End>>,
    /// The tasks, if the file is one of the League of Robot Runners.
    pub league: Option<Arc<League>>,
}

pub(in crate::formats) struct OptionalTurning {
    /// A fault in these settings matters only if they are used.
    pub settings: Result<TurningSettings, Error>,
    pub warning_if_off: Option<String>,
}

/// Turn speeds and headings, as defaults and for each agent.
pub(in crate::formats) struct TurningSettings {
    pub defaults: Settings,
    pub agents: Vec<Settings>,
}

pub(in crate::formats) enum MapSource {
    Inline(MapDraft),
    /// Another file holds the map. `named_in` is the file and `place` the spot that says so.
    File {
        path: PathBuf,
        cell_size: Option<f64>,
        choice: GraphChoice,
        named_in: String,
        place: String,
    },
}

pub(in crate::formats) struct MapDraft {
    pub map: Map,
    pub frame: Option<Frame>,
    pub names: Arc<VertexNames>,
    pub lanes: Arc<Lanes>,
    /// The walls around a roadmap.
    pub walls: Option<Arc<Walls>>,
    /// Whether the map is a roadmap whose coordinates are metres.
    pub is_metric_roadmap: bool,
    /// What was chosen, if the file holds more than this map.
    pub choice: GraphChoice,
    /// Files beside the one read that the map came from.
    pub files: Vec<PathBuf>,
    /// A sentence on why cells that look free may be blocked, for the message that a place is.
    pub why_blocked: Option<String>,
}

/// The agents or the obstacles of a file, with its defaults for them.
pub(in crate::formats) struct Discs<T> {
    pub file: String,
    pub list: Vec<T>,
    /// Of these, obstacles take only the radius.
    pub defaults: Settings,
    /// The goals to choose from, for the agents that give neither a goal nor goals.
    pub goals: Option<Arc<[End]>>,
    /// Whether the format counts in cells whatever the map.
    pub in_cells: bool,
}

/// What an agent may state for itself, or else takes from the options or from its file's defaults.
#[derive(Clone, Copy, Default)]
pub(in crate::formats) struct Settings {
    pub radius: Option<f64>,
    pub speed: Option<f64>,
    pub acceleration: Option<f64>,
    pub margin: Option<f64>,
    pub turn_speed: Option<f64>,
    pub start_heading: Option<f64>,
    pub goal_heading: Option<f64>,
    pub enters: Option<bool>,
    pub leaves: Option<bool>,
}

pub(in crate::formats) struct AgentDraft {
    pub line: Option<usize>,
    pub name: Option<String>,
    pub start: End,
    pub goal: Option<End>,
    /// The goals to choose from. Agents may share one list.
    pub goals: Option<Arc<[End]>>,
    pub settings: Settings,
    pub release: f64,
    pub stops: Vec<StopDraft>,
    /// The width and height that the file expects of the map.
    pub map_size: Option<[usize; 2]>,
}

pub(in crate::formats) struct StopDraft {
    pub at: End,
    pub wait: f64,
    pub release: f64,
}

/// A start, a stop or a goal.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum End {
    /// A cell, or a position in metres.
    Point(Point),
    Index(usize),
    Name(String),
}

pub(in crate::formats) struct ObstacleDraft {
    pub line: Option<usize>,
    pub radius: Option<f64>,
    pub path: Path,
    pub enters: bool,
    pub leaves: bool,
}

impl MapDraft {
    pub fn new(map: impl Into<Map>) -> Self {
        Self {
            map: map.into(),
            frame: None,
            names: Arc::default(),
            lanes: Arc::default(),
            walls: None,
            is_metric_roadmap: false,
            choice: GraphChoice::default(),
            files: Vec::new(),
            why_blocked: None,
        }
    }
}

impl From<MapDraft> for Draft {
    fn from(map: MapDraft) -> Self {
        Self { map: Some(MapSource::Inline(map)), ..Self::default() }
    }
}

impl<T> Discs<T> {
    pub fn none() -> Self {
        Self::new("", Vec::new())
    }

    pub fn new(file: &str, list: Vec<T>) -> Self {
        Self { file: file.to_owned(), list, defaults: Settings::default(), goals: None, in_cells: false }
    }
}

impl AgentDraft {
    pub fn new(line: Option<usize>, start: End, goal: Option<End>) -> Self {
        Self {
            line,
            name: None,
            start,
            goal,
            goals: None,
            settings: Settings::default(),
            release: 0.0,
            stops: Vec::new(),
            map_size: None,
        }
    }
}

impl ObstacleDraft {
    pub fn new(line: Option<usize>, path: Path) -> Self {
        Self { line, radius: None, path, enters: false, leaves: false }
    }
}

impl Settings {
    /// These settings, with those of `fallback` in place of the absent ones.
    pub fn or(self, fallback: Self) -> Self {
        Self {
            radius: self.radius.or(fallback.radius),
            speed: self.speed.or(fallback.speed),
            acceleration: self.acceleration.or(fallback.acceleration),
            margin: self.margin.or(fallback.margin),
            turn_speed: self.turn_speed.or(fallback.turn_speed),
            start_heading: self.start_heading.or(fallback.start_heading),
            goal_heading: self.goal_heading.or(fallback.goal_heading),
            enters: self.enters.or(fallback.enters),
            leaves: self.leaves.or(fallback.leaves),
        }
    }

    /// Refuses a value that no agent can have, while it is still in the file's units.
    pub fn check(&self) -> Result<(), BadSetting> {
        let check = |key, value: Option<f64>, rule: fn(f64) -> Result<(), String>| {
            value.map_or(Ok(()), rule).map_err(|cause| BadSetting { key, cause })
        };
        check("radius", self.radius, positive)?;
        check("speed", self.speed, positive)?;
        check("acceleration", self.acceleration, acceleration)?;
        check("margin", self.margin, not_negative)?;
        check("turn_speed", self.turn_speed, turn_speed)?;
        check("start_heading", self.start_heading, heading)?;
        check("goal_heading", self.goal_heading, heading)
    }
}

/// A key whose value is refused. The cause completes a sentence about that value.
pub(in crate::formats) struct BadSetting {
    pub key: &'static str,
    pub cause: String,
}

/// Refuses a radius or a speed that no disc can have. The error completes a sentence about it.
pub(in crate::formats) fn positive(value: f64) -> Result<(), String> {
    require(value > 0.0 && value.is_finite(), "a finite number above 0", value)
}

fn not_negative(value: f64) -> Result<(), String> {
    require(value >= 0.0 && value.is_finite(), "a finite number, 0 or more", value)
}

fn acceleration(value: f64) -> Result<(), String> {
    require(value > 0.0, "above 0", value)
        .map_err(|cause| cause + "; leave it out for a robot that has its speed at once")
}

fn turn_speed(value: f64) -> Result<(), String> {
    let rule = format_args!("above 0, and at least {} radians a second", limits::TURN_SPEED);
    require(value >= limits::TURN_SPEED, rule, value)
        .map_err(|cause| cause + "; leave it out for turns that take no time")
}

fn heading(value: f64) -> Result<(), String> {
    let rule = format_args!("a finite number of radians within ±{}", limits::HEADING);
    require(value.abs() <= limits::HEADING, rule, value)
}

fn require(holds: bool, rule: impl std::fmt::Display, value: f64) -> Result<(), String> {
    if holds { Ok(()) } else { Err(format!("must be {rule}, not {value}")) }
}

/// Refuses a list that has grown beyond its limit.
pub(in crate::formats) fn check_count(what: &str, count: usize, limit: usize) -> Result<(), String> {
    if count > limit { Err(format!("there are more {what} than the limit of {limit}")) } else { Ok(()) }
}

/// The first index in the place of an error: 2 for `agents[2].start`.
pub(in crate::formats) fn index_in(error: &InstanceError) -> Option<usize> {
    error.place.split(['[', ']']).nth(1)?.parse().ok()
}
