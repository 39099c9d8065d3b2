//! Choosing a reader by what a file holds.

use super::draft::Draft;
use super::error::{Result, quote};
use super::source::Source;
use super::{json, movingai};

pub(super) fn read(source: &Source) -> Result<Draft> {
    let (line, first) = source.lines().next().unwrap_or_default();
    if first.starts_with(['{', '[']) {
        json::read_instance(source)
    } else if movingai::begins_map(first) {
        movingai::read_map(source)
    } else if movingai::begins_scenario(first) {
        movingai::read_scenario(source)
    } else {
        Err(source.error_on(line, format!("no known format begins with {}", quote(first))))
    }
}
