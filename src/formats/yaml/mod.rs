//! The YAML of libMultiRobotPlanning, of ROS maps and of Open-RMF, told apart by their keys.

mod agents;
mod libmrp;
mod parse;
mod rmf;
mod ros;
mod schedule;
mod values;

use std::collections::BTreeMap;

use values::Shape;

use super::draft::Draft;
use super::error::{NOT_A_SOLUTION, NOT_AN_INSTANCE, Result};
use super::files::source::Source;
use super::plans::foreign::ForeignPlan;
use crate::site::GraphChoice;

/// The keys at the top of a file, with the shapes of their values.
pub(super) struct Outline(BTreeMap<String, Shape>);

/// Whether a file that begins with this line is YAML in block style.
pub(super) fn begins(line: &str) -> bool {
    let is_key = |key: &str| key.trim_end().chars().all(|c| c.is_alphanumeric() || "_-.\"'".contains(c));
    line.starts_with(['#', '%'])
        || line.starts_with("---")
        || line.split_once(':').is_some_and(|(key, _)| is_key(key))
}

impl Outline {
    pub fn of(source: &Source) -> Result<Self> {
        parse::parse(source).map(Self)
    }

    /// Whether the file has a key that the project's own JSON never has, and one of these formats does.
    pub fn is_foreign(&self) -> bool {
        self.map_has("dimensions")
            || self.has(&["image", "roadmap", "levels", "schedule", "statistics"])
            || self.has(&["dynamic_obstacles"]) && !self.has(&["map"])
    }

    /// Whether the file has a `map` in one of the forms of the project's own JSON.
    pub fn has_json_map(&self) -> bool {
        ["rows", "file", "vertices"].iter().any(|key| self.map_has(key))
    }

    pub fn read_instance(&self, source: &Source, choice: &GraphChoice) -> Result<Draft> {
        if self.has(&["image", "resolution"]) {
            ros::read(source)
        } else if self.has(&["levels"]) {
            rmf::read(source, choice)
        } else if let Some(Shape::Mapping { .. }) = self.0.get("agents") {
            let cause = "this must be a list, with an entry such as `- {name: a, start: [0, 0], goal: [3, 0]}` for each \
                         agent, not a mapping from names";
            Err(source.error("agents", cause))
        } else if self.has(&["map", "roadmap", "agents", "dynamic_obstacles"]) {
            libmrp::read(source)
        } else if self.has(&["schedule", "statistics"]) {
            Err(source.error("", NOT_AN_INSTANCE))
        } else {
            Err(source.error("", "this YAML has none of the keys map, roadmap, agents, image and levels"))
        }
    }

    pub fn read_plan(&self, source: &Source) -> Result<ForeignPlan> {
        if self.has(&["schedule", "statistics"]) {
            schedule::read(source)
        } else if self.has(&["map", "roadmap", "agents", "image", "levels"]) {
            Err(source.error("", NOT_A_SOLUTION))
        } else {
            Err(source.error("", "this YAML has no key `schedule`"))
        }
    }

    fn has(&self, names: &[&str]) -> bool {
        self.0.keys().any(|key| names.iter().any(|name| key.eq_ignore_ascii_case(name)))
    }

    fn map_has(&self, name: &str) -> bool {
        matches!(self.0.get("map"), Some(Shape::Mapping { keys }) if keys.iter().any(|key| key == name))
    }
}
