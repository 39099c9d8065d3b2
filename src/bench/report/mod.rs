//! Merging results files into tables and charts.

mod chart;
mod excess;
mod figures;
mod page;
mod sample;
mod tables;

use std::collections::{BTreeMap, HashSet};
use std::fmt;
use std::path::Path;

use indexmap::IndexMap;
use itertools::Itertools;

use super::agreement::Agreement;
use super::row::{Row, Settings, printable};
use super::{Error, results, slurm};
use crate::common::{counted, grouped};
use sample::Sample;

/// The figures of one or more results files. It prints as the tables that `mapf report` shows.
///
/// Solvers are compared only on instances that all of them ran, and a run that is in several files counts once.
#[derive(Debug)]
pub struct Report {
    sources: Vec<Source>,
    samples: Vec<Sample>,
    agreement: Agreement,
    gaps: Vec<String>,
}

/// The rows of one experiment, from all its shards.
#[derive(Debug)]
struct Source {
    settings: Settings,
    files: Vec<String>,
    rows: Vec<Row>,
}

impl Report {
    /// Reads results files: shards of one experiment, several experiments, or both.
    ///
    /// # Errors
    /// If a file cannot be read or is no results file, or none of them holds a run.
    pub fn read(files: &[impl AsRef<Path>]) -> Result<Self, Error> {
        let mut sources: IndexMap<Settings, Source> = IndexMap::new();
        let mut gaps = Vec::new();
        for path in files.iter().map(AsRef::as_ref) {
            let (name, rows) = (printable(&path.to_string_lossy()), results::read(path)?);
            gaps.extend(rows.is_empty().then(|| format!("{name} holds no run yet")));
            for row in rows {
                let source = sources.entry(row.settings.clone()).or_insert_with_key(Source::new);
                if source.files.last() != Some(&name) {
                    source.files.push(name.clone());
                }
                source.rows.push(row);
            }
        }
        if sources.is_empty() {
            return Err(Error::Options(format!("there is nothing to report: {}", gaps.join("; "))));
        }
        let mut sources: Vec<Source> = sources.into_values().collect();
        // Repeated runs are checked against each other before all but one are dropped.
        let agreement = Agreement::of(sources.iter().flat_map(|source| &source.rows));
        for source in &mut sources {
            gaps.extend(source.gaps());
            source.rows.sort_by_key(|row| row.run);
            source.rows.dedup_by_key(|row| row.run);
        }
        Ok(Self { samples: sample::samples(&sources), sources, agreement, gaps })
    }

    /// One sentence for each experiment that lacks shards, and for each shard that lacks runs.
    pub fn gaps(&self) -> &[String] {
        &self.gaps
    }

    /// Each invalid plan and each disagreement between exact solvers. Any is a bug in a solver.
    pub fn errors(&self) -> &[String] {
        &self.agreement.errors
    }

    /// One self-contained page with the charts and tables.
    pub fn html(&self) -> String {
        page::html(self)
    }

    fn summary(&self) -> String {
        let rows = || self.sources.iter().flat_map(|source| &source.rows);
        let instances = counted(rows().map(Row::scenario).unique().count(), "instance");
        let maps = counted(rows().map(|row| &row.map).unique().count(), "map");
        let Agreement { confirmed, spread, errors } = &self.agreement;
        let verdict = match (errors.len(), *confirmed) {
            (0, 0) => "Every plan is valid.".to_owned(),
            (0, _) => format!(
                "Every plan is valid. Two or more solvers proved the optimum of {}, \
                 and their costs {}.",
                counted(*confirmed, "problem"),
                if *spread > 0.0 {
                    format!("differ by at most {spread:.1e}")
                } else {
                    "are equal".to_owned()
                }
            ),
            (errors, _) => format!("The checks found {}.", counted(errors, "error")),
        };
        format!("{} on {instances} of {maps}. {verdict}", counted(rows().count(), "run"))
    }
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for sample in &self.samples {
            writeln!(f, "{}\n", sample.title())?;
            sample.tables().iter().try_for_each(|table| writeln!(f, "{table}"))?;
        }
        writeln!(f, "{}", self.summary())
    }
}

impl Source {
    fn new(settings: &Settings) -> Self {
        Self { settings: settings.clone(), files: Vec::new(), rows: Vec::new() }
    }

    fn name(&self) -> String {
        match self.files.len() - 1 {
            0 => self.files[0].clone(),
            more => format!("{} and {more} more", self.files[0]),
        }
    }

    /// An experiment may have been split in several ways. Any one split that is whole completes it.
    fn gaps(&self) -> Vec<String> {
        let splits =
            self.rows.iter().into_group_map_by(|row| row.shards).into_iter().sorted_by_key(|split| split.0);
        let gaps: Vec<_> = splits.map(|(count, rows)| self.gaps_in_split(count, &rows)).collect();
        if gaps.iter().any(Vec::is_empty) { Vec::new() } else { gaps.concat() }
    }

    fn gaps_in_split(&self, count: usize, rows: &[&Row]) -> Vec<String> {
        let mut shards: BTreeMap<usize, (usize, HashSet<usize>)> = BTreeMap::new();
        for row in rows {
            shards.entry(row.shard).or_insert((row.shard_runs, HashSet::new())).1.insert(row.run);
        }
        let name = self.name();
        let firsts = [0].into_iter().chain(shards.keys().copied());
        let lasts = shards.keys().map(|number| number - 1).chain([count]);
        let absent = slurm::ranges(
            firsts.zip(lasts).filter(|(after, last)| after < last).map(|(after, last)| (after + 1, last)),
        );
        let absent = match count - shards.len() {
            0 => None,
            1 => Some(format!("{name}: shard {absent} of {count} is missing")),
            _ => Some(format!("{name}: shards {absent} of {count} are missing")),
        };
        let short = shards.iter().filter(|(_, (planned, runs))| runs.len() < *planned).map(
            |(number, (planned, runs))| {
                let part = if count == 1 {
                    "the experiment".to_owned()
                } else {
                    format!("shard {number} of {count}")
                };
                format!("{name}: {part} has {} of its {} runs", grouped(runs.len()), grouped(*planned))
            },
        );
        absent.into_iter().chain(short).collect()
    }
}
