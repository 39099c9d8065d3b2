//! The plans of libMultiRobotPlanning, and the moving obstacles that some of its kin give in the same form.

use std::time::Duration;

use serde::Deserialize;
use serde_saphyr::Spanned;

use super::parse::parse;
use super::values::{Named, Number, line_of, value};
use crate::formats::draft::ObstacleDraft;
use crate::formats::error::Result;
use crate::formats::plans::{ForeignPath, ForeignPlan, State, Units};
use crate::formats::source::Source;
use crate::{Path, Point};

/// The states of each disc, by its name.
pub(super) type Schedule = Named<Option<Vec<Spanned<StateYaml>>>>;

#[derive(Deserialize)]
struct File {
    statistics: Option<Statistics>,
    units: Option<String>,
    schedule: Option<Schedule>,
}

#[derive(Deserialize)]
struct Statistics {
    runtime: Option<Number>,
}

#[derive(Deserialize)]
pub(super) struct StateYaml {
    x: Option<Number>,
    y: Option<Number>,
    v: Option<String>,
    t: Number,
}

pub(super) fn read(source: &Source) -> Result<ForeignPlan> {
    let file: File = parse(source)?;
    let path = |(name, states): (String, Option<_>)| {
        let states = Option::into_iter(states).flatten().map(|entry| state(source, entry));
        Ok(ForeignPath { name: Some(name), states: states.collect::<Result<_>>()? })
    };
    let runtime = value(file.statistics.and_then(|statistics| statistics.runtime));
    Ok(ForeignPlan {
        // A search that fails writes only its statistics.
        paths: file.schedule.map(|Named(paths)| paths.into_iter().map(path).collect()).transpose()?,
        units: if file.units.as_deref() == Some("metres") { Units::Metres } else { Units::OfInstance },
        runtime: runtime.and_then(|seconds| Duration::try_from_secs_f64(seconds).ok()).unwrap_or_default(),
        warnings: Vec::new(),
    })
}

fn state(source: &Source, entry: Spanned<StateYaml>) -> Result<State> {
    let line = line_of(&entry);
    let StateYaml { x, y, v: vertex, t: Number(t) } = entry.value;
    if [value(x), value(y), Some(t)].iter().flatten().any(|number| !number.is_finite()) {
        return Err(source.error_on(line, "x, y and t must be finite numbers"));
    }
    let point = value(x).zip(value(y)).map(|(x, y)| Point::new(x, y));
    if point.is_none() && vertex.is_none() {
        return Err(source.error_on(line, "an entry needs x and y, or a vertex v"));
    }
    Ok(State { line, point, vertex, t })
}

/// The discs of a schedule as moving obstacles. One without any state is nowhere, and is left out.
pub(super) fn obstacles(source: &Source, Named(schedule): Schedule) -> Result<Vec<ObstacleDraft>> {
    let mut obstacles = Vec::new();
    for entries in schedule.into_iter().filter_map(|(_, entries)| entries) {
        let Some(line) = entries.first().map(line_of) else { continue };
        let waypoints = entries.into_iter().map(|entry| {
            let State { line, point, t, .. } = state(source, entry)?;
            let at = point.ok_or_else(|| source.error_on(line, "a moving obstacle needs x and y"))?;
            Ok([at.x, at.y, t])
        });
        obstacles.push(ObstacleDraft::new(Some(line), Path::new(waypoints.collect::<Result<Vec<_>>>()?)));
    }
    Ok(obstacles)
}
