//! The YAML of libMultiRobotPlanning and of ROS maps.

mod libmrp;
mod parse;
mod ros;

use std::collections::BTreeMap;

use serde::de::IgnoredAny;

use super::draft::Draft;
use super::error::Result;
use super::source::Source;

/// Whether a file that begins with this line is YAML.
pub(super) fn begins(line: &str) -> bool {
    let is_key = |key: &str| key.trim_end().chars().all(|c| c.is_alphanumeric() || "_-.\"'".contains(c));
    line.starts_with(['#', '%'])
        || line.starts_with("---")
        || line.split_once(':').is_some_and(|(key, _)| is_key(key))
}

pub(super) fn read(source: &Source) -> Result<Draft> {
    let keys: BTreeMap<String, IgnoredAny> = parse::parse(source)?;
    let has = |names: &[&str]| keys.keys().any(|key| names.iter().any(|name| key.eq_ignore_ascii_case(name)));
    if has(&["image", "resolution"]) {
        ros::read(source)
    } else if has(&["map", "roadmap", "agents"]) {
        libmrp::read(source)
    } else {
        Err(source.error("", "this YAML has none of the keys map, roadmap, agents and image"))
    }
}
