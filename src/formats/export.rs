//! A plan for other programs: CSV, and the schedule of libMultiRobotPlanning.

use std::collections::HashSet;

use super::error::{Error, Result};
use super::frame::tidy;
use super::limits::SAMPLES;
use super::solution::SolutionFile;
use crate::{Path, Waypoint};

/// The precision of samples.
const NANO: f64 = 1e-9;

impl SolutionFile {
    /// The plan as CSV with the columns `agent,name,t,x,y`.
    ///
    /// Without a `step` there is a row for each waypoint. With one, each agent has a row at every multiple
    /// of the step until all have arrived.
    ///
    /// # Errors
    /// If there is no plan, or the step is not above 0 or gives more rows than [`SAMPLES`].
    pub fn to_csv(&self, step: Option<f64>) -> Result<String> {
        let mut csv = csv::Writer::from_writer(Vec::new());
        let mut row = |fields: [&str; 5]| csv.write_record(fields).expect("memory takes any write");
        row(["agent", "name", "t", "x", "y"]);
        for (k, path) in self.exported(step)?.iter().enumerate() {
            let (agent, name) = (k.to_string(), spreadsheet_text(self.name(k).unwrap_or_default()));
            for at in path.waypoints() {
                row([&agent, &name, &at.t.to_string(), &at.x.to_string(), &at.y.to_string()]);
            }
        }
        let bytes = csv.into_inner().expect("memory takes any write");
        Ok(String::from_utf8(bytes).expect("the fields are UTF-8"))
    }

    /// The plan as the YAML that libMultiRobotPlanning writes and its visualiser reads. `step` is as for
    /// [`to_csv`](Self::to_csv).
    ///
    /// # Errors
    /// As for [`to_csv`](Self::to_csv).
    pub fn to_schedule(&self, step: Option<f64>) -> Result<String> {
        let (paths, solution) = (self.exported(step)?, &self.solution);
        let mut yaml = format!(
            "statistics:\n  cost: {}\n  makespan: {}\n  runtime: {}\nschedule:{}\n",
            solution.sum_of_costs().unwrap_or_default(),
            solution.makespan().unwrap_or_default(),
            solution.stats.runtime.as_secs_f64(),
            if paths.is_empty() { " {}" } else { "" },
        );
        let mut taken = HashSet::new();
        for (k, path) in paths.iter().enumerate() {
            // Names are keys here, so an agent that shares its name would vanish.
            let mut name = self.name(k).map_or_else(|| format!("agent{k}"), str::to_owned);
            while !taken.insert(name.clone()) {
                name += &format!("_{k}");
            }
            yaml += &format!("  {}:\n", yaml_text(&name));
            for Waypoint { x, y, t } in path.waypoints() {
                yaml += &format!("    - x: {x}\n      y: {y}\n      t: {t}\n");
            }
        }
        Ok(yaml)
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
        let sample = |path: &Path, t| path.position(t).map(|at| [at.x, at.y, t].map(tidy));
        Ok(paths.iter().map(|path| Path::new(times.clone().filter_map(|t| sample(path, t)))).collect())
    }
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
