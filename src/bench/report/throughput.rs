//! The part of a report that compares shifts: how many orders each method does with each size of fleet.

use std::collections::{BTreeMap, HashSet};

use indexmap::IndexMap;
use itertools::{Itertools, chain};

use super::TableKind;
use super::axis::Scale;
use super::chart::Chart;
use super::naming::{common_options, varied_options};
use super::sample::{Cell, Sample, mean};
use super::table::{Entry, Table};
use crate::bench::method::Method;
use crate::bench::row::Row;
use crate::common::counted;

/// One sample for each map. Runs that differ only in their seeds share a cell.
pub(super) fn samples<'a>(rows: impl Iterator<Item = &'a Row>) -> Vec<Sample> {
    let maps = rows.filter(|row| row.measures.throughput.is_some()).into_group_map_by(|row| &row.map);
    let samples = maps.into_iter().sorted_by_key(|(map, _)| *map).map(|(map, rows)| sample(map, &rows));
    samples.filter(|sample| !sample.cells.is_empty()).collect()
}

fn sample(map: &str, rows: &[&Row]) -> Sample {
    let mut sizes: BTreeMap<usize, IndexMap<Method, Vec<&Row>>> = BTreeMap::new();
    // A shift of ours that is in several files counts once. Another program may repeat a run and not say its seed.
    let (foreign, own): (Vec<&Row>, Vec<&Row>) = rows.iter().partition(|row| row.method.is_foreign);
    for row in own.into_iter().unique_by(|row| (row.scenario(), row.agents, &row.method)).chain(foreign) {
        let mut method = row.method.clone();
        method.options.retain(|option| option.0 != "seed");
        sizes.entry(row.agents).or_default().entry(method).or_default().push(row);
    }
    let mut cells = Vec::new();
    for (&agents, methods) in &sizes {
        let is_common = |row: &&&Row| {
            methods.values().all(|runs| runs.iter().any(|run| run.scenario() == row.scenario()))
        };
        for (method, runs) in methods {
            let runs: Vec<Row> = runs.iter().filter(is_common).map(|&row| row.clone()).collect();
            cells.extend((!runs.is_empty()).then(|| Cell {
                method: method.clone(),
                size: (agents, 0),
                runs,
            }));
        }
    }
    cells.sort_by_cached_key(|cell| (cell.method.rank(), cell.size));
    let methods: Vec<&Method> = cells.iter().map(|cell| &cell.method).dedup().collect();
    let sites: HashSet<_> = cells.iter().flat_map(|cell| &cell.runs).map(Row::scenario).collect();
    let conditions: Vec<String> = common_options(&methods).collect();
    Sample {
        map: map.to_owned(),
        detail: [counted(sites.len(), "site")].iter().chain(&conditions).join(", "),
        conditions: conditions.join(", "),
        one_agent: false,
        is_lifelong: true,
        varied: varied_options(&methods),
        cells,
    }
}

impl Sample {
    pub(super) fn throughput_chart(&self) -> Option<Chart> {
        let measure = |cell: &Cell| Some((mean(throughputs(cell))?, false));
        self.against_size("mean orders a second", Scale::Linear, measure)
    }

    /// A line for each method and size of fleet.
    pub(super) fn throughput_table(&self) -> Table {
        let line = |cell: &Cell| {
            let (least, most) = throughputs(cell).minmax().into_option().unzip();
            let rates =
                [mean(throughputs(cell)), least, most].map(|rate| rate.map_or(Entry::None, Entry::Rate));
            let times = [|run: &Row| run.measures.lead_time_s, |run: &Row| run.measures.runtime_s];
            let times = times.map(|time| Entry::amount(mean(cell.runs.iter().filter_map(time))));
            let counts = [cell.size.0, cell.runs.len()].map(Entry::Count);
            chain!(self.words(&cell.method), counts, rates, times).collect()
        };
        let columns = ["agents", "runs", "throughput", "least", "most", "lead time s", "runtime s"];
        let caption = "Orders a second, and mean times, over all sites and seeds";
        self.by_method(TableKind::Throughput, caption, &columns, self.cells.iter().map(line).collect())
    }
}

fn throughputs(cell: &Cell) -> impl Iterator<Item = f64> {
    cell.runs.iter().filter_map(|run| run.measures.throughput)
}
