//! Sorting rows into samples, whose figures can be compared.

use std::collections::{BTreeMap, HashSet};

use indexmap::IndexMap;
use itertools::Itertools;

use super::Source;
use super::naming::{common_options, varied_options};
use super::sample::{Cell, Sample, Size};
use crate::Status;
use crate::bench::method::Method;
use crate::bench::row::{Row, Settings};
use crate::common::counted;

/// Runs of different experiments are compared only if the experiments agree in these flags, and in the limits. Any
/// other option makes a further line of the same chart, and so do these if one experiment gives several values.
const CONDITIONS: [&str; 4] = ["moves", "objective", "seed", "version"];
const LIMITS: [&str; 2] = ["time-limit", "memory-limit"];

/// The rows of one experiment on one map.
struct Batch<'a> {
    source: &'a Source,
    /// For another program's rows, these are the settings of our runs beside which they stand.
    settings: &'a Settings,
    rows: Vec<&'a Row>,
    one_agent: bool,
    scenarios: HashSet<(&'a str, &'a str)>,
    trials: HashSet<(Method, Size)>,
}

/// One sample for each set of instances that some experiment solved. An experiment on more instances lends
/// its runs to the samples inside it.
pub(super) fn samples(sources: &[Source]) -> Vec<Sample> {
    let by_map = sources.iter().flat_map(|source| {
        let maps = source.rows.iter().filter(|row| !row.is_lifelong()).into_group_map_by(|row| &row.map);
        maps.into_values().map(move |rows| Batch::new(source, rows))
    });
    let (foreign, mut batches): (Vec<_>, Vec<_>) = by_map.partition(|batch| batch.source.is_foreign());
    let guests: Vec<_> = foreign.into_iter().flat_map(|batch| batch.beside(&batches)).collect();
    batches.extend(guests);
    batches.sort_by_key(|batch| (std::cmp::Reverse(batch.scenarios.len()), &batch.rows[0].map));
    let mut samples: Vec<(Sample, &Source)> = Vec::new();
    for (k, batch) in batches.iter().enumerate() {
        let covering = || batches.iter().enumerate().filter(|(_, other)| other.covers(batch));
        // An earlier batch that covers this one already shows all that it could, unless it is larger and
        // lacks some of the methods.
        let shown = covering().any(|(n, other)| {
            let lenders: Vec<_> = batches.iter().filter(|lender| lender.covers(other)).collect();
            n < k
                && batch.trials.iter().all(|trial| lenders.iter().any(|lender| lender.trials.contains(trial)))
        });
        if !shown {
            samples
                .push((batch.sample(covering().flat_map(|(_, other)| &other.rows).copied()), batch.source));
        }
    }
    samples.retain(|(sample, _)| !sample.cells.is_empty());
    let title = |sample: &Sample| (sample.map.clone(), sample.detail.clone(), sample.one_agent);
    let titles = samples.iter().map(|(sample, _)| title(sample)).counts();
    let distinct = samples.into_iter().map(|(mut sample, source)| {
        if titles[&title(&sample)] > 1 {
            sample.detail = format!("{}, from {}", sample.detail, source.name());
            sample.conditions = format!("{}, from {}", sample.conditions, source.name());
        }
        sample
    });
    distinct.collect()
}

/// The row's method, without the conditions that its whole experiment shares.
fn method_of(row: &Row) -> Method {
    let is_shared = |flag: &str| {
        (CONDITIONS.contains(&flag) || LIMITS.contains(&flag)) && !row.settings.get(flag).contains(',')
    };
    let mut method = row.method.clone();
    method.options.retain(|option| row.method.is_foreign || !is_shared(option.0));
    method
}

impl<'a> Batch<'a> {
    fn new(source: &'a Source, rows: Vec<&'a Row>) -> Self {
        Self {
            source,
            settings: &source.settings,
            one_agent: rows.iter().all(|row| row.agents == 1),
            scenarios: rows.iter().map(|row| row.scenario()).collect(),
            trials: rows.iter().map(|row| (method_of(row), (row.agents, row.obstacles))).collect(),
            rows,
        }
    }

    /// Another program's rows join each of our batches on the instances that the two share. They also stand alone if
    /// none of ours has all their instances.
    fn beside(self, hosts: &[Self]) -> Vec<Self> {
        let guest = |host: &Self| {
            let is_shared =
                |row: &&Row| host.scenarios.contains(&row.scenario()) && (row.agents == 1 || !host.one_agent);
            let rows: Vec<_> = self.rows.iter().copied().filter(is_shared).collect();
            let (settings, one_agent) = (host.settings, host.one_agent);
            (!rows.is_empty()).then(|| Self { settings, one_agent, ..Self::new(self.source, rows) })
        };
        let mut batches: Vec<Self> = hosts.iter().filter_map(guest).collect();
        if batches.iter().all(|guest| guest.rows.len() < self.rows.len()) {
            batches.push(self);
        }
        batches
    }

    /// What must be equal for runs to be compared. The limits decide a high level's success and cost,
    /// but leave a single search that ends as it is.
    fn conditions(&self) -> impl PartialEq {
        let setting = |key| self.settings.get(key);
        (&self.rows[0].map, CONDITIONS.map(setting), (!self.one_agent).then(|| LIMITS.map(setting)))
    }

    fn covers(&self, other: &Self) -> bool {
        self.conditions() == other.conditions() && self.scenarios.is_superset(&other.scenarios)
    }

    fn sample(&self, rows: impl Iterator<Item = &'a Row>) -> Sample {
        let mut sizes: BTreeMap<Size, IndexMap<Method, BTreeMap<_, &Row>>> = BTreeMap::new();
        for row in rows.filter(|row| self.scenarios.contains(&row.scenario())) {
            let runs =
                sizes.entry((row.agents, row.obstacles)).or_default().entry(method_of(row)).or_default();
            let kept = runs.entry(row.scenario()).or_insert(row);
            // Of a run made twice, one that ended says more than one that met its limit or was skipped.
            let says_little = |row: &Row| (row.is_skipped(), row.is(Status::Timeout));
            if says_little(row) < says_little(kept) {
                *kept = row;
            }
        }
        sizes.retain(|_, methods| methods.values().flat_map(BTreeMap::values).any(|row| !row.is_skipped()));
        let cells = sizes.iter().flat_map(|(&size, methods)| {
            methods.iter().map(move |(method, runs)| {
                let common = runs
                    .iter()
                    .filter(|(scenario, _)| methods.values().all(|runs| runs.contains_key(*scenario)));
                Cell { method: method.clone(), size, runs: common.map(|(_, &row)| row.clone()).collect() }
            })
        });
        let cells = cells.filter(|cell| !cell.runs.is_empty());
        let cells: Vec<Cell> = cells.sorted_by_cached_key(|cell| (cell.method.rank(), cell.size)).collect();
        let methods: Vec<&Method> = cells.iter().map(|cell| &cell.method).dedup().collect();
        let conditions: Vec<String> = self.shared_conditions().chain(common_options(&methods)).collect();
        Sample {
            map: self.rows[0].map.clone(),
            detail: [counted(self.scenarios.len(), "instance")].iter().chain(&conditions).join(", "),
            conditions: conditions.join(", "),
            one_agent: self.one_agent,
            is_lifelong: false,
            varied: varied_options(&methods),
            cells,
        }
    }

    fn shared_conditions(&self) -> impl Iterator<Item = String> {
        let single =
            |key| Some(self.settings.get(key)).filter(|list| !list.is_empty() && !list.contains(','));
        let moves = single("moves").filter(|&moves| moves != "any").map(|moves| format!("{moves} moves"));
        let objective = single("objective").map(|objective| format!("the {objective} as the cost"));
        let time = single("time-limit").map(|seconds| format!("{seconds} s"));
        let limits = time
            .into_iter()
            .chain(single("memory-limit").map(|size| format!("{size} of memory")))
            .join(" and ");
        let limits = (!self.one_agent && !limits.is_empty()).then(|| format!("{limits} a run"));
        [moves, objective, limits].into_iter().flatten()
    }
}
