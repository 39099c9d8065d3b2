//! What one file says, in its own units and before it is checked against other files.

use std::collections::HashMap;
use std::path::PathBuf;

use super::frame::Frame;
use crate::{InstanceError, Map, Path, Point};

/// The parts of an instance that a file holds.
#[derive(Default)]
pub(super) struct Draft {
    pub map: Option<MapSource>,
    pub agents: Option<Discs<AgentDraft>>,
    pub obstacles: Option<Discs<ObstacleDraft>>,
    pub warnings: Vec<String>,
}

pub(super) enum MapSource {
    Inline(MapDraft),
    /// Another file holds the map. `named_in` is the file and `place` the spot that says so.
    File {
        path: PathBuf,
        cell_size: Option<f64>,
        named_in: String,
        place: String,
    },
}

pub(super) struct MapDraft {
    pub map: Map,
    pub frame: Option<Frame>,
    /// The index of each roadmap vertex that has a name.
    pub vertex_names: HashMap<String, usize>,
    /// Files beside the one read that the map came from.
    pub files: Vec<PathBuf>,
}

/// The agents or the obstacles of a file, with its defaults for them.
pub(super) struct Discs<T> {
    pub file: String,
    pub list: Vec<T>,
    pub radius: Option<f64>,
    pub speed: Option<f64>,
    /// Whether the format counts in cells whatever the map.
    pub in_cells: bool,
}

pub(super) struct AgentDraft {
    pub line: Option<usize>,
    pub name: Option<String>,
    pub start: End,
    pub goal: End,
    pub radius: Option<f64>,
    pub speed: Option<f64>,
    /// The width and height that the file expects of the map.
    pub map_size: Option<[usize; 2]>,
}

/// A start or a goal.
#[derive(Clone, Debug)]
pub(super) enum End {
    /// A cell, or a position in metres.
    Point(Point),
    Index(usize),
    Name(String),
}

pub(super) struct ObstacleDraft {
    pub line: Option<usize>,
    pub radius: Option<f64>,
    pub path: Path,
}

impl MapDraft {
    pub fn new(map: impl Into<Map>) -> Self {
        Self { map: map.into(), frame: None, vertex_names: HashMap::new(), files: Vec::new() }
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
        Self { file: file.to_owned(), list, radius: None, speed: None, in_cells: false }
    }
}

impl AgentDraft {
    pub fn new(line: Option<usize>, start: End, goal: End) -> Self {
        Self { line, name: None, start, goal, radius: None, speed: None, map_size: None }
    }
}

/// Refuses a radius or a speed that no disc can have. The error completes a sentence about it.
pub(super) fn positive(value: f64) -> Result<(), String> {
    if value > 0.0 && value.is_finite() {
        Ok(())
    } else {
        Err(format!("must be a finite number above 0, not {value}"))
    }
}

/// Refuses a list that has grown beyond its limit.
pub(super) fn check_count(what: &str, count: usize, limit: usize) -> Result<(), String> {
    if count > limit { Err(format!("there are more {what} than the limit of {limit}")) } else { Ok(()) }
}

/// The first index in the place of an error: 2 for `agents[2].start`.
pub(super) fn index_in(error: &InstanceError) -> Option<usize> {
    error.place.split(['[', ']']).nth(1)?.parse().ok()
}
