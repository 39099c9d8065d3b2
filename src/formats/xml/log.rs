//! The plan of AA-SIPP(m): a `<log>` in which each `<agent>` has a `<path>` of sections, in single precision.

use std::time::Duration;

use super::document::Element;
use super::tasks::{self, Ignored};
use crate::formats::error::Result;
use crate::formats::plans::foreign::{ForeignPath, ForeignPlan, State, Units};

pub(super) fn read(log: Element) -> Result<ForeignPlan> {
    let paths = log.children("agent").map(path).collect::<Result<Vec<_>>>()?;
    if paths.is_empty() {
        return Err(log.error("this <log> holds no <agent> with a <path>, so it has no plan to read"));
    }
    let runtime = log.child("summary")?.and_then(|summary| summary.number("runtime").ok());
    Ok(ForeignPlan {
        paths: Some(paths),
        units: Units::SinglePrecisionCells,
        runtime: runtime.and_then(|seconds| Duration::try_from_secs_f64(seconds).ok()).unwrap_or_default(),
        warnings: Vec::new(),
    })
}

/// The path of one agent, which has no states if none was found.
fn path(agent: Element) -> Result<ForeignPath> {
    let is_lost = |word: &str| word.eq_ignore_ascii_case("false") || word == "0";
    let Some(path) = agent.child("path")?.filter(|path| !path.attribute("pathfound").is_some_and(is_lost))
    else {
        return Ok(ForeignPath::default());
    };
    let state = |point, t| State { line: path.line(), point: Some(point), vertex: None, t };
    let sections = tasks::sections(path, "agent", &mut Ignored::default())?;
    let mut states: Vec<_> = sections.waypoints().iter().map(|at| state(at.point(), at.t)).collect();
    // An agent that starts at its goal needs no section.
    if states.is_empty() {
        states.push(state(tasks::point(agent, "start")?, 0.0));
    }
    Ok(ForeignPath { name: None, states })
}
