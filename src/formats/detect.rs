//! Choosing a reader by what a file holds.

use super::draft::Draft;
use super::error::{Result, quote};
use super::source::Source;
use super::{json, movingai, xml, yaml};

pub(super) fn read(source: &Source) -> Result<Draft> {
    let (line, first) = source.lines().next().unwrap_or_default();
    if first.starts_with(['{', '[', '/']) {
        json::read_instance(source)
    } else if first.starts_with('<') {
        xml::read(source)
    } else if movingai::begins_map(first) {
        movingai::read_map(source)
    } else if movingai::begins_scenario(first) {
        movingai::read_scenario(source)
    } else if yaml::begins(first) {
        yaml::read(source)
    } else {
        let cause = format!("no JSON, XML, YAML, MovingAI map or scenario begins with {}", quote(first));
        Err(source.error_on(line, cause))
    }
}
