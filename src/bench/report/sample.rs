//! Runs whose figures can be compared. `batch.rs` sorts rows into such groups.

use itertools::Itertools;

use crate::bench::method::Method;
use crate::bench::row::Row;

/// The numbers of agents and obstacles of a run.
pub(super) type Size = (usize, usize);

/// Instances of one map, and every method that was run on all of them under the same conditions.
#[derive(Debug)]
pub(super) struct Sample {
    pub map: String,
    /// The limits and the options that all runs share, as far as they are worth telling.
    pub conditions: String,
    /// Tells this sample from the map's others.
    pub detail: String,
    /// Whether every run has one agent, so that it is the low levels that are compared.
    pub one_agent: bool,
    /// Whether the runs are shifts. A cell then has a run for each seed.
    pub is_lifelong: bool,
    /// The flags of the options in which the methods differ.
    pub varied: Vec<&'static str>,
    /// In order of method, then of size.
    pub cells: Vec<Cell>,
}

/// One method at one size. The cells of one size hold the same instances in the same order.
#[derive(Debug)]
pub(super) struct Cell {
    /// Without the options that are conditions of the whole sample.
    pub method: Method,
    pub size: Size,
    /// Never empty.
    pub runs: Vec<Row>,
}

/// A median that counts a run stopped by its limit as larger than any that ended.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Median {
    pub value: f64,
    /// Whether the middle run was stopped, so that the true median may be larger.
    pub at_least: bool,
}

impl Sample {
    /// Whether the cells differ in this respect.
    pub fn varies<'a, T: PartialEq>(&'a self, aspect: impl Fn(&'a Cell) -> T) -> bool {
        !self.cells.iter().map(aspect).all_equal()
    }

    /// The cells on the same instances as `cell`, itself among them.
    pub fn rivals(&self, cell: &Cell) -> impl Iterator<Item = &Cell> + Clone {
        self.cells.iter().filter(move |other| other.size == cell.size)
    }

    /// The cells of each method.
    pub fn series(&self) -> impl Iterator<Item = &[Cell]> + Clone {
        self.cells.chunk_by(|a, b| a.method == b.method)
    }

    /// The places of the runs on whose instances every rival has a cost. Each method fails on its own hard instances, so
    /// costs compare only there. A rival without any plan has no cost to compare, and is passed over.
    pub fn solved_by_all(&self, cell: &Cell) -> Vec<usize> {
        let has_cost = |run: &Row| run.measures.cost.is_some();
        let rivals: Vec<&Cell> = self.rivals(cell).filter(|rival| rival.runs.iter().any(has_cost)).collect();
        let is_common =
            |&k: &usize| has_cost(&cell.runs[k]) && rivals.iter().all(|rival| has_cost(&rival.runs[k]));
        (0..cell.runs.len()).filter(is_common).collect()
    }

    /// By how many percent the cell's plans are dearer on average than the best of any rival with the same objective.
    pub fn cost_above_best(&self, cell: &Cell) -> Option<f64> {
        let stated = |cell: &Cell| cell.runs[0].method.option("objective").map(str::to_owned);
        let objective = |cell: &Cell| stated(cell).or_else(|| stated(&self.cells[0]));
        let rivals: Vec<&Cell> =
            self.rivals(cell).filter(|rival| objective(rival) == objective(cell)).collect();
        mean(self.solved_by_all(cell).into_iter().filter_map(|k| {
            let best = rivals.iter().filter_map(|rival| rival.runs[k].measures.cost).reduce(f64::min);
            percent_above(cell.runs[k].measures.cost?, best?)
        }))
    }
}

impl Cell {
    pub fn count(&self, test: impl Fn(&Row) -> bool) -> usize {
        self.runs.iter().filter(|run| test(run)).count()
    }

    /// Whether the method had stopped before this size on every instance.
    pub fn is_skipped(&self) -> bool {
        self.runs.iter().all(Row::is_skipped)
    }

    /// A run without the measure, such as a skipped one, counts as the largest. The median is unknown if it falls on one.
    pub fn median(&self, measure: impl Fn(&Row) -> Option<f64>) -> Option<Median> {
        median(self.runs.iter().map(|run| Some((run.met_limit(), measure(run)?))))
    }

    /// The median time to the first plan. A run that has none counts as stopped.
    pub fn first_plan(&self) -> Option<Median> {
        self.runs.iter().find(|run| run.measures.first_plan_s.is_some())?;
        let time =
            |run: &Row| if run.has_plan() { run.measures.first_plan_s } else { run.measures.runtime_s };
        median(self.runs.iter().map(|run| Some((!run.has_plan(), time(run)?))))
    }

    /// By how many percent a plan's cost is above its run's own lower bound, on average.
    pub fn gap(&self) -> Option<f64> {
        mean(self.runs.iter().filter_map(|run| percent_above(run.measures.cost?, run.measures.lower_bound?)))
    }
}

pub(super) fn mean(values: impl Iterator<Item = f64>) -> Option<f64> {
    let (sum, count) = values.fold((0.0, 0.0), |(sum, count), value| (sum + value, count + 1.0));
    (count > 0.0).then(|| sum / count)
}

fn percent_above(cost: f64, reference: f64) -> Option<f64> {
    if cost <= reference {
        Some(0.0)
    } else {
        Some(100.0 * (cost / reference - 1.0)).filter(|ratio| *ratio < 1e30)
    }
}

/// Of values that each say whether they are only a lower bound.
fn median(values: impl ExactSizeIterator<Item = Option<(bool, f64)>>) -> Option<Median> {
    let count = values.len();
    let known: Vec<_> = values.flatten().sorted_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1))).collect();
    let (below, above) = (known.get((count - 1) / 2)?, known.get(count / 2)?);
    Some(Median { value: below.1.midpoint(above.1), at_least: above.0 })
}
