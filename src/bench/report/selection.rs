//! Which parts of a report to write, and in which form.

use std::path::Path;

use strum::{Display, EnumString, VariantNames};

use crate::UnknownName;
use crate::common::{setters, unknown};

/// A form in which a [`Report`](super::Report) can be written.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Display, EnumString, VariantNames)]
#[strum(serialize_all = "lowercase", parse_err_ty = UnknownName, parse_err_fn = unknown::<Self>)]
#[non_exhaustive]
pub enum ReportFormat {
    /// One self-contained page with the charts and the tables.
    Html,
    /// The tables, for a terminal.
    Text,
    /// The tables, for a LaTeX document that uses the package `booktabs`.
    Latex,
    /// The tables' figures, unrounded. Unless tables are selected, it has the first of each map.
    Csv,
    /// The charts, side by side in one picture.
    Svg,
}

/// A chart of a report. There is one of each kind for each map that has the figures for it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Display, EnumString, VariantNames)]
#[strum(serialize_all = "kebab-case", parse_err_ty = UnknownName, parse_err_fn = unknown::<Self>)]
#[non_exhaustive]
pub enum ChartKind {
    /// The share of runs that finish within their limits, against agents.
    Success,
    /// The share of runs that end with a plan, against agents.
    Plans,
    /// The share of runs that prove their plan optimal, against agents.
    Optimal,
    /// The median runtime, against agents or obstacles.
    Runtime,
    /// The same without the time for tables, for one agent.
    SearchTime,
    /// The runtimes of the successful runs, from the quickest to the slowest.
    Cactus,
    /// The median time to the first plan, against agents.
    FirstPlan,
    /// How far a run's cost is above its own lower bound, against agents.
    Gap,
    /// How far a run's cost is above that of the best plan of any solver, against agents.
    Cost,
    /// Cost and lower bound against time.
    Anytime,
    /// How far the cost of AA-SIPP is above the optimum, for one agent.
    AaCost,
    /// The orders that a fleet does in a second of a shift, against its robots.
    Throughput,
}

/// A table of a report.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Display, EnumString, VariantNames)]
#[strum(serialize_all = "kebab-case", parse_err_ty = UnknownName, parse_err_fn = unknown::<Self>)]
#[non_exhaustive]
pub enum TableKind {
    /// Successes and median work, for each number of agents.
    Success,
    /// Costs, gaps and first plans, for each number of agents.
    Cost,
    /// The successes of each method on each map, over all numbers of agents.
    Totals,
    /// Outcomes and median work, for one agent.
    Medians,
    /// The same medians with the low levels side by side. It is left out of all but the page unless it is selected.
    Work,
    /// The cost of AA-SIPP against the optimum, for one agent.
    AaCost,
    /// Orders a second and lead times of shifts, for each number of robots.
    Throughput,
}

/// The parts of a report to write. An empty list stands for all. Start from [`Selection::default`].
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Selection {
    /// The charts.
    pub charts: Vec<ChartKind>,
    /// The tables.
    pub tables: Vec<TableKind>,
    /// The maps, by the names that the report gives them.
    pub maps: Vec<String>,
}

impl ReportFormat {
    /// The format that the ending of a file's name stands for, if it stands for any.
    pub fn of(file: impl AsRef<Path>) -> Option<Self> {
        match &*file.as_ref().extension()?.to_str()?.to_lowercase() {
            "html" | "htm" => Some(Self::Html),
            "txt" => Some(Self::Text),
            "tex" => Some(Self::Latex),
            "csv" => Some(Self::Csv),
            "svg" => Some(Self::Svg),
            _ => None,
        }
    }
}

impl ChartKind {
    pub(super) fn all() -> impl Iterator<Item = Self> {
        Self::VARIANTS.iter().filter_map(|name| name.parse().ok())
    }
}

impl Selection {
    setters! { charts: Vec<ChartKind>, tables: Vec<TableKind>, maps: Vec<String> }

    pub(super) fn has_chart(&self, kind: ChartKind) -> bool {
        self.charts.is_empty() || self.charts.contains(&kind)
    }

    pub(super) fn has_table(&self, kind: TableKind) -> bool {
        self.tables.is_empty() || self.tables.contains(&kind)
    }

    pub(super) fn has_map(&self, map: &str) -> bool {
        self.maps.is_empty() || self.maps.iter().any(|name| name == map)
    }
}
