//! The plans of libMultiRobotPlanning, and the moving obstacles that some of its kin give in the same form.

use std::time::Duration;

use serde::Deserialize;
use serde_saphyr::Spanned;

use super::parse::parse;
use super::values::{Named, Number, line_of, value};
use crate::formats::draft::ObstacleDraft;
use crate::formats::draft::values::says_metres;
use crate::formats::error::Result;
use crate::formats::files::source::Source;
use crate::formats::plans::foreign::{ForeignPath, ForeignPlan, State, Units};
use crate::formats::plans::rounding::are_samples_of;
use crate::{Path, Point, Waypoint};

/// The states of each disc, by its name.
pub(super) type Schedule = Named<Option<Vec<Spanned<StateYaml>>>>;

#[derive(Deserialize)]
struct File {
    statistics: Option<Statistics>,
    units: Option<String>,
    schedule: Option<Schedule>,
    /// The paths of which `schedule` holds samples, if `mapf convert` wrote it with a step.
    waypoints: Option<Schedule>,
}

#[derive(Default, Deserialize)]
struct Statistics {
    runtime: Option<Number>,
    /// `0`, `1` or a boolean.
    success: Option<String>,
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
    let Statistics { runtime, success } = file.statistics.unwrap_or_default();
    // A search that fails may write only its statistics.
    let has_failed = success.is_some_and(|word| word == "0" || word.eq_ignore_ascii_case("false"));
    let mut given =
        file.schedule.filter(|_| !has_failed).map(|schedule| paths(source, schedule)).transpose()?;
    let mut warnings = Vec::new();
    if let (Some(samples), Some(waypoints)) = (&mut given, file.waypoints) {
        let exact = paths(source, waypoints)?;
        warnings.push(source.warning(if agree(samples, &exact) {
            *samples = exact;
            "the schedule holds samples of the paths under `waypoints`, so those paths are read in its place"
        } else {
            "the paths under `waypoints` are ignored, since the schedule does not follow them"
        }));
    }
    let in_metres = says_metres(file.units.as_deref()) == Ok(true);
    Ok(ForeignPlan {
        paths: given,
        units: if in_metres { Units::Metres } else { Units::OfInstance },
        runtime: value(runtime)
            .and_then(|seconds| Duration::try_from_secs_f64(seconds).ok())
            .unwrap_or_default(),
        warnings,
    })
}

fn paths(source: &Source, Named(schedule): Schedule) -> Result<Vec<ForeignPath>> {
    let path = |(name, states): (String, Option<_>)| {
        let states = Option::into_iter(states).flatten().map(|entry| state(source, entry));
        Ok(ForeignPath { name: Some(name), states: states.collect::<Result<_>>()? })
    };
    schedule.into_iter().map(path).collect()
}

/// Whether the same agents have samples and exact paths, and each one's samples cover its path and lie on it.
fn agree(samples: &[ForeignPath], exact: &[ForeignPath]) -> bool {
    let waypoints = |path: &ForeignPath| -> Option<Vec<Waypoint>> {
        path.states.iter().map(|state| Some(Waypoint::new(state.point?, state.t))).collect()
    };
    samples.len() == exact.len()
        && samples.iter().zip(exact).all(|(sampled, path)| {
            let both = waypoints(sampled).zip(waypoints(path)).filter(|_| sampled.name == path.name);
            both.is_some_and(|(samples, path)| are_samples_of(&samples, &Path::new(path)))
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
