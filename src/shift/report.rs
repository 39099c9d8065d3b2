//! The figures of all runs of a shift.

use itertools::Itertools;
use serde::Serialize;

use super::figures::Figures;
use super::recording::Recording;

/// The version of the JSON of a report.
const VERSION: usize = 1;

/// The figures of all runs of a [`Shift`](super::Shift).
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Report {
    /// One for each size of fleet, from the smallest.
    pub fleets: Vec<Fleet>,
    /// The [deadline](field@super::ShiftOptions::deadline) of the options.
    pub deadline: Option<f64>,
    /// The smallest of these fleets that has at least [`Report::ON_TIME`] of its orders on time in every run.
    pub fewest_robots: Option<usize>,
    /// The run that the options ask to [record](field@super::ShiftOptions::record).
    #[serde(skip)]
    pub recording: Option<Recording>,
}

/// The runs with one size of fleet.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Fleet {
    /// The number of robots.
    pub robots: usize,
    /// The runs, in order of their numbers.
    pub runs: Vec<Figures>,
}

impl Report {
    /// The share of orders that a fleet has to do within the deadline to be large enough.
    pub const ON_TIME: f64 = 0.95;

    pub(super) fn new(fleets: Vec<Fleet>, deadline: Option<f64>, recording: Option<Recording>) -> Self {
        let is_enough = |fleet: &&Fleet| fleet.runs.iter().all(|run| run.on_time >= Some(Self::ON_TIME));
        Self {
            fewest_robots: fleets.iter().find(is_enough).map(|fleet| fleet.robots),
            fleets,
            deadline,
            recording,
        }
    }

    /// The figures as a JSON object, whose keys are `version` and the names of the fields.
    pub fn to_json(&self) -> String {
        #[derive(Serialize)]
        struct File<'a> {
            version: usize,
            #[serde(flatten)]
            report: &'a Report,
        }
        serde_json::to_string_pretty(&File { version: VERSION, report: self })
            .expect("the figures are plain data")
            + "\n"
    }
}

impl Fleet {
    /// The mean of a figure over the runs that have it.
    pub fn mean(&self, figure: impl Fn(&Figures) -> Option<f64>) -> Option<f64> {
        let values = self.runs.iter().filter_map(figure).collect_vec();
        (!values.is_empty()).then(|| values.iter().sum::<f64>() / values.len() as f64)
    }

    /// The least and the greatest value of a figure over the runs that have it.
    pub fn spread(&self, figure: impl Fn(&Figures) -> Option<f64>) -> Option<(f64, f64)> {
        self.runs.iter().filter_map(figure).minmax().into_option()
    }
}
