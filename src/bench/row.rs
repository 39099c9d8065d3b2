//! One run, as a line of a results file.

use std::fmt;
use std::str::FromStr;

use itertools::Itertools;
use serde::{Deserialize, Serialize};

use crate::{Heuristic, Low, Solver, Status, UnknownName};

/// The version of the results format.
pub(super) const FORMAT: u32 = 1;

/// The first line of a results file: the fields of [`Row`].
pub(super) const HEADER: &str = "bench_format,run,map,instance,agents,obstacles,solver,low,heuristic,status,\
    cost,lower_bound,runtime_s,tables_s,search_s,iterations,validations,nodes,reason,digest,shard,shards,\
    shard_runs,settings\n";

/// Every row names its experiment, so a results file is plain CSV and rows can be merged from anywhere.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Row {
    pub bench_format: u32,
    /// The run's place in the whole experiment.
    pub run: usize,
    #[serde(with = "inert")]
    pub map: String,
    #[serde(with = "inert")]
    pub instance: String,
    pub agents: usize,
    pub obstacles: usize,
    #[serde(with = "word")]
    pub solver: Solver,
    #[serde(with = "word")]
    pub low: Low,
    #[serde(with = "word")]
    pub heuristic: Heuristic,
    #[serde(with = "word")]
    pub status: Ending,
    pub cost: Option<f64>,
    pub lower_bound: Option<f64>,
    pub runtime_s: f64,
    pub tables_s: f64,
    pub search_s: f64,
    pub iterations: u64,
    pub validations: u64,
    pub nodes: u64,
    #[serde(with = "inert")]
    pub reason: String,
    /// Tells the instance's content from any other.
    pub digest: String,
    pub shard: usize,
    pub shards: usize,
    pub shard_runs: usize,
    pub settings: Settings,
}

/// A solve's status, or that the validator refused its plan.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Ending {
    Status(Status),
    Invalid,
}

/// The way in which a problem is solved.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Method {
    pub solver: Solver,
    pub low: Low,
    pub heuristic: Heuristic,
}

/// Everything that decides what an experiment's runs are, as `key=value` words.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(super) struct Settings(String);

impl Row {
    pub fn method(&self) -> Method {
        Method { solver: self.solver, low: self.low, heuristic: self.heuristic }
    }

    /// The instance, wherever its file lay.
    pub fn scenario(&self) -> (&str, &str) {
        (&self.instance, &self.digest)
    }

    /// Runs that agree in this have the same optimum.
    pub fn problem(&self) -> (&str, usize, usize, [&str; 2]) {
        (&self.digest, self.agents, self.obstacles, ["moves", "objective"].map(|key| self.settings.get(key)))
    }

    pub fn is(&self, status: Status) -> bool {
        self.status == Ending::Status(status)
    }
}

impl fmt::Display for Ending {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Status(status) => status.fmt(f),
            Self::Invalid => f.write_str("invalid"),
        }
    }
}

impl FromStr for Ending {
    type Err = UnknownName;

    fn from_str(word: &str) -> Result<Self, Self::Err> {
        if word == "invalid" { Ok(Self::Invalid) } else { word.parse().map(Self::Status) }
    }
}

impl Method {
    /// The order of tables and legends. The low levels are in the paper's.
    pub fn rank(&self) -> impl Ord + use<> {
        (self.solver as u8, std::cmp::Reverse(self.low as u8), self.heuristic as u8)
    }
}

impl fmt::Display for Method {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}/{}/{}", self.solver, self.low, self.heuristic)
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

/// Users' text, behind an apostrophe where a spreadsheet would take it for a formula.
mod inert {
    use serde::{Deserialize, Deserializer, Serializer};

    pub fn serialize<S: Serializer>(text: &str, serializer: S) -> Result<S::Ok, S::Error> {
        let guard = if text.trim_start().starts_with(['=', '+', '-', '@', '\'']) { "'" } else { "" };
        serializer.serialize_str(&format!("{guard}{}", super::printable(text)))
    }

    pub fn deserialize<'de, D: Deserializer<'de>>(deserializer: D) -> Result<String, D::Error> {
        let text = <&str>::deserialize(deserializer)?;
        Ok(super::printable(text.strip_prefix('\'').unwrap_or(text)))
    }
}

/// An enumeration, by the word that the command line uses.
mod word {
    use serde::{Deserialize, Deserializer, Serializer, de::Error};

    pub fn serialize<S: Serializer>(
        value: &impl std::fmt::Display,
        serializer: S,
    ) -> Result<S::Ok, S::Error> {
        serializer.collect_str(value)
    }

    pub fn deserialize<'de, T: std::str::FromStr, D: Deserializer<'de>>(
        deserializer: D,
    ) -> Result<T, D::Error> {
        let word = <&str>::deserialize(deserializer)?;
        word.parse().map_err(|_| D::Error::custom(format!("unknown word {word:?}")))
    }
}
