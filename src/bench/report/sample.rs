//! Sorting rows into groups whose figures can be compared.

use std::collections::{BTreeMap, HashSet};

use indexmap::IndexMap;
use itertools::Itertools;

use super::Source;
use crate::Status;
use crate::bench::row::{Method, Row};
use crate::common::counted;

/// The numbers of agents and obstacles of a run.
pub(super) type Size = (usize, usize);

/// Instances of one map, and every method that was run on all of them under the same conditions.
#[derive(Debug)]
pub(super) struct Sample {
    pub map: String,
    /// Tells this sample from the map's others.
    pub detail: String,
    /// Whether every run has one agent, so that it is the low levels that are compared.
    pub one_agent: bool,
    /// In order of method, then of size.
    pub cells: Vec<Cell>,
}

/// One method at one size. The cells of one size hold the same instances in the same order.
#[derive(Debug)]
pub(super) struct Cell {
    pub method: Method,
    pub size: Size,
    pub runs: Vec<Row>,
}

/// A median that counts a run stopped by its limit as larger than any that ended.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Median {
    pub value: f64,
    /// Whether the middle run was stopped, so that the true median may be larger.
    pub at_least: bool,
}

/// The rows of one experiment on one map.
struct Batch<'a> {
    source: &'a Source,
    rows: Vec<&'a Row>,
    one_agent: bool,
    scenarios: HashSet<(&'a str, &'a str)>,
    trials: HashSet<(Method, Size)>,
}

/// One sample for each set of instances that some experiment ran. An experiment on more instances lends
/// its runs to the samples inside it.
pub(super) fn samples(sources: &[Source]) -> Vec<Sample> {
    let by_map = sources.iter().flat_map(|source| {
        let maps = source.rows.iter().into_group_map_by(|row| &row.map);
        maps.into_values().map(move |rows| Batch::new(source, rows))
    });
    let batches: Vec<Batch<'_>> = by_map
        .sorted_by_key(|batch| (std::cmp::Reverse(batch.scenarios.len()), &batch.rows[0].map))
        .collect();
    let mut samples: Vec<(Sample, &Source)> = Vec::new();
    for (k, batch) in batches.iter().enumerate() {
        let covering = || batches.iter().enumerate().filter(|(_, other)| other.covers(batch));
        // An earlier batch that covers this one already shows all that it could, unless it is larger and
        // lacks some of the methods.
        let shown = covering().any(|(n, other)| {
            let lent = || batches.iter().filter(|lender| lender.covers(other));
            n < k && batch.trials.iter().all(|trial| lent().any(|lender| lender.trials.contains(trial)))
        });
        if !shown {
            samples
                .push((batch.sample(covering().flat_map(|(_, other)| &other.rows).copied()), batch.source));
        }
    }
    let titles = samples.iter().map(|(sample, _)| (sample.title(), sample.one_agent)).counts();
    let distinct = samples.into_iter().map(|(mut sample, source)| {
        if titles[&(sample.title(), sample.one_agent)] > 1 {
            sample.detail = format!("{}, from {}", sample.detail, source.name());
        }
        sample
    });
    distinct.collect()
}

impl<'a> Batch<'a> {
    fn new(source: &'a Source, rows: Vec<&'a Row>) -> Self {
        Self {
            source,
            one_agent: rows.iter().all(|row| row.agents == 1),
            scenarios: rows.iter().map(|row| row.scenario()).collect(),
            trials: rows.iter().map(|row| (row.method(), (row.agents, row.obstacles))).collect(),
            rows,
        }
    }

    /// What must be equal for runs to be compared. The limits decide a high level's success and cost,
    /// but leave a single search that ends as it is.
    fn conditions(&self) -> impl PartialEq {
        let setting = |key| self.source.settings.get(key);
        let limits = (!self.one_agent).then(|| ["time-limit", "memory-limit"].map(setting));
        (&self.rows[0].map, ["moves", "objective", "seed", "version"].map(setting), limits)
    }

    fn covers(&self, other: &Self) -> bool {
        self.conditions() == other.conditions() && self.scenarios.is_superset(&other.scenarios)
    }

    fn sample(&self, rows: impl Iterator<Item = &'a Row>) -> Sample {
        let mut sizes: BTreeMap<Size, IndexMap<Method, BTreeMap<_, &Row>>> = BTreeMap::new();
        for row in rows.filter(|row| self.scenarios.contains(&row.scenario())) {
            let runs = sizes.entry((row.agents, row.obstacles)).or_default().entry(row.method()).or_default();
            let kept = runs.entry(row.scenario()).or_insert(row);
            // Of a run made twice, one that ended says more than one that met its limit.
            if kept.is(Status::Timeout) && !row.is(Status::Timeout) {
                *kept = row;
            }
        }
        let cells = sizes.iter().flat_map(|(&size, methods)| {
            methods.iter().map(move |(&method, runs)| {
                let common = runs
                    .iter()
                    .filter(|(scenario, _)| methods.values().all(|runs| runs.contains_key(*scenario)));
                Cell { method, size, runs: common.map(|(_, &row)| row.clone()).collect() }
            })
        });
        let cells =
            cells.filter(|cell| !cell.runs.is_empty()).sorted_by_key(|cell| (cell.method.rank(), cell.size));
        Sample {
            map: self.rows[0].map.clone(),
            detail: self.detail(),
            one_agent: self.one_agent,
            cells: cells.collect(),
        }
    }

    fn detail(&self) -> String {
        let setting = |key| self.source.settings.get(key);
        let moves = (setting("moves") != "any").then(|| format!("{} moves", setting("moves")));
        let limit = (!self.one_agent).then(|| match setting("memory-limit") {
            "" => format!("{} s a run", setting("time-limit")),
            memory => format!("{} s and {memory} of memory a run", setting("time-limit")),
        });
        let objective =
            (!setting("objective").is_empty()).then(|| format!("the {} as the cost", setting("objective")));
        [counted(self.scenarios.len(), "instance")]
            .into_iter()
            .chain(moves)
            .chain(objective)
            .chain(limit)
            .join(", ")
    }
}

impl Sample {
    pub fn title(&self) -> String {
        format!("{} ({})", self.map, self.detail)
    }

    /// Whether the cells differ in this respect.
    pub fn varies<T: PartialEq>(&self, aspect: impl Fn(&Cell) -> T) -> bool {
        !self.cells.iter().map(aspect).all_equal()
    }

    /// The cells on the same problems as `cell`, itself among them.
    pub fn rivals(&self, cell: &Cell) -> impl Iterator<Item = &Cell> + Clone {
        self.cells.iter().filter(move |other| other.size == cell.size)
    }
}

impl Cell {
    pub fn count(&self, test: impl Fn(&Row) -> bool) -> usize {
        self.runs.iter().filter(|run| test(run)).count()
    }

    pub fn solved(&self) -> usize {
        self.count(|run| run.cost.is_some())
    }

    pub fn median(&self, measure: impl Fn(&Row) -> f64) -> Median {
        let runs = self.runs.iter().map(|run| (run.is(Status::Timeout), measure(run)));
        let runs: Vec<_> = runs.sorted_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1))).collect();
        let (below, above) = (runs[(runs.len() - 1) / 2], runs[runs.len() / 2]);
        Median { value: below.1.midpoint(above.1), at_least: above.0 }
    }
}
