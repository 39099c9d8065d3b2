//! One run, as a results file holds it. `columns.rs` writes and reads it.

use std::fmt;
use std::str::FromStr;

use itertools::Itertools;

use super::method::Method;
use super::trace::Moment;
use super::{Shard, shifts};
use crate::{Status, UnknownName};

/// Every row names its experiment, so a results file is plain CSV and rows can be merged from anywhere.
#[derive(Clone, Debug)]
pub(super) struct Row {
    /// The run's place in the whole experiment.
    pub run: usize,
    pub map: String,
    pub instance: String,
    /// Tells the instance's content from any other.
    pub digest: String,
    pub agents: usize,
    pub obstacles: usize,
    pub method: Method,
    pub status: Ending,
    /// Whether the solver ended by itself with an answer, and not at its limit of time or memory.
    pub success: bool,
    pub reason: String,
    pub measures: Measures,
    pub machine: String,
    pub shard: Shard,
    pub shard_runs: usize,
    pub settings: Settings,
}

/// What a run measured. A skipped run has none of it, and older files and other programs have only some.
#[derive(Clone, Debug, Default)]
pub(super) struct Measures {
    pub cost: Option<f64>,
    pub lower_bound: Option<f64>,
    pub sum_of_costs: Option<f64>,
    pub makespan: Option<f64>,
    pub runtime_s: Option<f64>,
    pub tables_s: Option<f64>,
    pub search_s: Option<f64>,
    pub first_plan_s: Option<f64>,
    pub first_cost: Option<f64>,
    pub iterations: Option<u64>,
    pub validations: Option<u64>,
    pub nodes: Option<u64>,
    pub trace: Vec<Moment>,
    /// The orders that a shift has done in a second, and their mean lead time.
    pub throughput: Option<f64>,
    pub lead_time_s: Option<f64>,
}

/// How a run ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Ending {
    Status(Status),
    /// A shift has run to its end.
    Done,
    /// The validator refused the plan, or two robots of a shift have met.
    Invalid,
    /// The run was not made, since the method had failed on the same instance with fewer agents.
    Skipped,
}

/// Everything that decides what an experiment's runs are, as `key=value` words.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Settings(pub String);

impl Row {
    /// The instance, wherever its file lay.
    pub fn scenario(&self) -> (&str, &str) {
        (&self.instance, &self.digest)
    }

    pub fn is(&self, status: Status) -> bool {
        self.status == Ending::Status(status)
    }

    pub fn has_plan(&self) -> bool {
        self.is(Status::Optimal) || self.is(Status::Feasible)
    }

    /// Whether the run is a shift, ours or another program's.
    pub fn is_lifelong(&self) -> bool {
        self.measures.throughput.is_some()
            || (!self.method.is_foreign && self.method.solver == shifts::SOLVER)
    }

    pub fn is_skipped(&self) -> bool {
        self.status == Ending::Skipped
    }

    /// Whether a limit ended the run, with a plan or without. Its time and its work are then only lower bounds.
    pub fn met_limit(&self) -> bool {
        self.is(Status::Timeout) || (self.has_plan() && !self.success)
    }
}

impl Ending {
    /// Whether the run has a plan, a proof that there is none, or a throughput.
    pub fn is_answer(self) -> bool {
        matches!(self, Self::Done | Self::Status(Status::Optimal | Status::Feasible | Status::Infeasible))
    }
}

impl fmt::Display for Ending {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Status(status) => status.fmt(f),
            Self::Done => f.write_str("done"),
            Self::Invalid => f.write_str("invalid"),
            Self::Skipped => f.write_str("skipped"),
        }
    }
}

impl FromStr for Ending {
    type Err = UnknownName;

    fn from_str(word: &str) -> Result<Self, Self::Err> {
        match word {
            "done" => Ok(Self::Done),
            "invalid" => Ok(Self::Invalid),
            "skipped" => Ok(Self::Skipped),
            _ => word.parse().map(Self::Status),
        }
    }
}

impl Settings {
    pub fn new(pairs: impl Iterator<Item = (&'static str, String)>) -> Self {
        Self(pairs.map(|(key, value)| format!("{key}={value}")).join(" "))
    }

    pub fn pairs(&self) -> impl Iterator<Item = (&str, &str)> {
        self.0.split(' ').filter_map(|pair| pair.split_once('='))
    }

    /// Empty if the setting was left open.
    pub fn get(&self, key: &str) -> &str {
        self.pairs().find(|pair| pair.0 == key).map_or("", |pair| pair.1)
    }
}

/// Text on one line and free of terminal escapes, since a row ends at the first line break.
pub(super) fn printable(text: &str) -> String {
    text.chars()
        .map(|c| if c.is_control() { c.escape_default().to_string() } else { c.to_string() })
        .collect()
}

/// A user's text for a CSV file, behind an apostrophe where a spreadsheet would take it for a formula.
pub(super) fn inert(text: &str) -> String {
    let guard = if text.trim_start().starts_with(['=', '+', '-', '@', '\'']) { "'" } else { "" };
    format!("{guard}{}", printable(text))
}
