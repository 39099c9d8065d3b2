//! A plan for other programs: CSV, and the schedule of libMultiRobotPlanning.

use std::f64::consts::{PI, TAU};

use super::rounding::SAMPLE_ERROR;
use super::solution::{Presence, SolutionFile, schedule_names};
use crate::formats::error::{Error, Result};
use crate::formats::limits::SAMPLES;
use crate::site::{Problem, tidy};
use crate::{Itinerary, Path, Point, Waypoint};

/// The precision of samples.
const NANO: f64 = 1e-9;

impl SolutionFile {
    /// The plan as CSV with the columns `agent,name,t,x,y`, and `place` if the plan names its vertices.
    ///
    /// Without a `step` there is a row for each waypoint. With one, each agent has a row at every multiple of the step
    /// until all have arrived. An agent that enters or leaves has rows only while it is on the map, and one for the
    /// instant at which it appears or vanishes.
    ///
    /// # Errors
    /// If there is no plan, or the step is not above 0 or gives more rows than [`SAMPLES`].
    pub fn to_csv(&self, step: Option<f64>) -> Result<String> {
        Ok(self.csv(&self.exported(step)?, None))
    }

    /// As [`to_csv`](Self::to_csv), with the further column `heading`, in radians from -π to π in the coordinates of
    /// `problem`'s files. Without a `step` there are also rows for the beginning and the end of each turn.
    ///
    /// # Errors
    /// As for [`to_csv`](Self::to_csv), or if the plan does not have one path for each agent of `problem`.
    pub fn to_csv_with_headings(&self, problem: &Problem, step: Option<f64>) -> Result<String> {
        let mut file = self.clone();
        file.describe_agents(problem);
        let (mut paths, agents) = (file.exported(step)?, problem.instance.agents());
        if paths.len() != agents.len() {
            let cause =
                format!("the plan has {} paths, but the instance has {} agents", paths.len(), agents.len());
            return Err(Error::new("", "", cause));
        }
        let mut headings = Vec::new();
        for ((agent, planned), path) in agents.iter().zip(self.paths_on(problem)).zip(&mut paths) {
            let itinerary = Itinerary::new(agent, problem.instance.map(), &planned);
            if step.is_none() {
                *path = with_turns(path, &itinerary);
            }
            let heading = |at: &Waypoint| {
                let heading = itinerary.heading(at.t).unwrap_or_default();
                let heading = problem.frame.map_or(heading, |frame| frame.heading_to_world(heading));
                tidy(PI - (PI - heading).rem_euclid(TAU))
            };
            headings.push(path.waypoints().iter().map(heading).collect());
        }
        Ok(file.csv(&paths, Some(&headings)))
    }

    fn csv(&self, paths: &[Path], headings: Option<&[Vec<f64>]>) -> String {
        let has_places = (0..paths.len()).any(|k| self.places_along(k).is_some());
        let mut csv = csv::Writer::from_writer(Vec::new());
        let mut header = vec!["agent", "name", "t", "x", "y"];
        header.extend(headings.map(|_| "heading").into_iter().chain(has_places.then_some("place")));
        csv.write_record(header).expect("memory takes any write");
        for (k, path) in paths.iter().enumerate() {
            let name = spreadsheet_text(self.name(k).unwrap_or_default());
            for (n, at) in path.waypoints().iter().enumerate() {
                let mut row =
                    vec![k.to_string(), name.clone(), at.t.to_string(), at.x.to_string(), at.y.to_string()];
                row.extend(headings.map(|headings| headings[k][n].to_string()));
                row.extend(has_places.then(|| spreadsheet_text(self.place_at(k, at).unwrap_or_default())));
                csv.write_record(row).expect("memory takes any write");
            }
        }
        let bytes = csv.into_inner().expect("memory takes any write");
        String::from_utf8(bytes).expect("the fields are UTF-8")
    }

    /// The plan as the YAML that libMultiRobotPlanning writes and its visualiser reads. An entry at a named vertex has
    /// that name as `v`. `step` is as for [`to_csv`](Self::to_csv). Samples cut corners, so with a step the exact
    /// paths follow under `waypoints`, for reading the plan back.
    ///
    /// # Errors
    /// As for [`to_csv`](Self::to_csv).
    pub fn to_schedule(&self, step: Option<f64>) -> Result<String> {
        let (paths, solution) = (self.exported(step)?, &self.solution);
        let mut yaml = format!(
            "statistics:\n  cost: {}\n  makespan: {}\n  runtime: {}\n{}schedule:{}\n",
            solution.sum_of_costs().unwrap_or_default(),
            solution.makespan().unwrap_or_default(),
            solution.stats.runtime.as_secs_f64(),
            if self.in_metres { "units: metres\n" } else { "" },
            if paths.is_empty() { " {}" } else { "" },
        );
        yaml += &self.schedule_entries(&paths);
        if step.is_some() && !paths.is_empty() {
            yaml += &format!("waypoints:\n{}", self.schedule_entries(&solution.paths));
        }
        Ok(yaml)
    }

    fn schedule_entries(&self, paths: &[Path]) -> String {
        let (mut yaml, names) = (String::new(), schedule_names((0..paths.len()).map(|k| self.name(k))));
        for (k, (path, name)) in paths.iter().zip(&names).enumerate() {
            yaml += &format!("  {}:\n", yaml_text(name));
            for at @ Waypoint { x, y, t } in path.waypoints() {
                let vertex = self.place_at(k, at).map(|name| format!("v: {}\n      ", yaml_text(name)));
                yaml += &format!("    - {}x: {x}\n      y: {y}\n      t: {t}\n", vertex.unwrap_or_default());
            }
        }
        yaml
    }

    /// Whether any agent is off the map before its first waypoint or after its last, which neither CSV nor a schedule
    /// can say.
    pub fn has_absences(&self) -> bool {
        self.presence.iter().any(|presence| presence.enters || presence.leaves)
    }

    /// The name of the vertex at which an agent stands at this sample of its path.
    fn place_at(&self, agent: usize, sample: &Waypoint) -> Option<&str> {
        let (places, waypoints) = (self.places_along(agent)?, self.solution.paths[agent].waypoints());
        let next = waypoints.partition_point(|waypoint| waypoint.t < sample.t);
        let mut around = next.saturating_sub(1)..waypoints.len().min(next + 1);
        places[around.rfind(|&n| waypoints[n].point().distance(sample.point()) <= NANO)?].as_deref()
    }

    fn exported(&self, step: Option<f64>) -> Result<Vec<Path>> {
        let refused = |cause| Err(Error::new("", "", cause));
        let paths = &self.solution.paths;
        let Some(makespan) = self.solution.makespan() else {
            return refused(format!("the solution holds no plan: its status is {}", self.solution.status));
        };
        let Some(step) = step else { return Ok(paths.clone()) };
        if !(step >= NANO && step.is_finite()) {
            return refused(format!("the step must be a finite number of at least {NANO:e}, not {step}"));
        }
        let last = ((makespan - NANO) / step).ceil().max(0.0);
        if (last + 1.0) * paths.len() as f64 > SAMPLES as f64 {
            return refused(format!("a step of {step} gives more rows than the limit of {SAMPLES}"));
        }
        let times = (0..=last as usize).map(|k| k as f64 * step);
        Ok(paths
            .iter()
            .enumerate()
            .map(|(k, path)| sampled(path, self.presence_of(k), times.clone()))
            .collect())
    }
}

/// The path at those of these times at which its agent is on the map, and when it appears and vanishes.
fn sampled(path: &Path, presence: Presence, times: impl Iterator<Item = f64>) -> Path {
    let appears = path.waypoints().first().map(|first| first.t).filter(|_| presence.enters);
    let vanishes = Some(path.cost()).filter(|_| presence.leaves);
    let between = times
        .filter(|&t| appears.is_none_or(|from| t > from + NANO) && vanishes.is_none_or(|to| t < to - NANO));
    let times = appears.into_iter().chain(between).chain(vanishes.filter(|&to| Some(to) != appears));
    Path::new(times.filter_map(|t| sample(path, t).map(|at| [at.x, at.y, t].map(tidy))))
}

/// Where the path is at time `t`. What is a waypoint's place or a whole coordinate but for rounding is exactly that,
/// so that a plan in whole steps has its samples on cells or vertices.
fn sample(path: &Path, t: f64) -> Option<Point> {
    let (point, waypoints) = (path.position(t)?, path.waypoints());
    let next = waypoints.partition_point(|waypoint| waypoint.t < t);
    let mut around =
        waypoints[next.saturating_sub(1)..waypoints.len().min(next + 1)].iter().map(|at| at.point());
    let settle =
        |value: f64| if (value - value.round()).abs() <= SAMPLE_ERROR { value.round() } else { value };
    Some(
        around
            .find(|place| place.distance(point) <= SAMPLE_ERROR)
            .unwrap_or([point.x, point.y].map(settle).into()),
    )
}

/// The path with further waypoints at which its turns begin and end.
fn with_turns(path: &Path, itinerary: &Itinerary) -> Path {
    let turns = itinerary.stays().iter().filter(|stay| !stay.turning.is_empty());
    let times = turns.flat_map(|stay| {
        let is_inside = |&t: &f64| t > stay.arrival + NANO && t < stay.departure - NANO;
        [stay.turning.start, stay.turning.end].into_iter().filter(is_inside)
    });
    let added = times.filter_map(|t| Some(Waypoint::new(path.position(t)?, t)));
    Path::new(
        itertools::merge_join_by(path.waypoints().iter().copied(), added, |a, b| a.t.total_cmp(&b.t))
            .map(|at| at.into_left()),
    )
}

/// A spreadsheet runs a field that begins like a formula, unless an apostrophe comes first.
fn spreadsheet_text(text: &str) -> String {
    let is_formula = text.starts_with(['\t', '\r']) || text.trim_start().starts_with(['=', '+', '-', '@']);
    if is_formula { format!("'{text}") } else { text.to_owned() }
}

/// Always quoted, so that the names `no` and `007` stay text.
fn yaml_text(text: &str) -> String {
    let escape = |letter: char| match letter {
        '"' | '\\' => format!("\\{letter}"),
        '\0'..' ' | '\u{7f}'..='\u{9f}' | '\u{2028}' | '\u{2029}' | '\u{feff}' | '\u{fffe}' | '\u{ffff}' => {
            format!("\\u{:04x}", u32::from(letter))
        }
        _ => letter.to_string(),
    };
    format!("\"{}\"", text.chars().map(escape).collect::<String>())
}
