//! The rows of one experiment, and what is missing from them.

use std::collections::{BTreeMap, HashSet};

use itertools::Itertools;

use crate::bench::row::{Row, Settings};
use crate::bench::slurm;
use crate::common::grouped;

/// The rows of one experiment from all its shards, or other programs' rows from one file.
#[derive(Debug)]
pub(super) struct Source {
    pub settings: Settings,
    pub files: Vec<String>,
    /// Never empty.
    pub rows: Vec<Row>,
}

impl Source {
    pub fn new(settings: &Settings) -> Self {
        Self { settings: settings.clone(), files: Vec::new(), rows: Vec::new() }
    }

    pub fn is_foreign(&self) -> bool {
        self.rows[0].method.is_foreign
    }

    /// The rows of the runs that were not skipped.
    pub fn made(&self) -> impl Iterator<Item = &Row> {
        self.rows.iter().filter(|row| !row.is_skipped())
    }

    pub fn name(&self) -> String {
        match self.files.len() - 1 {
            0 => self.files[0].clone(),
            more => format!("{} and {more} more", self.files[0]),
        }
    }

    /// An experiment may have been split in several ways. Any one split that is whole completes it.
    pub fn gaps(&self) -> Vec<String> {
        let splits = self
            .rows
            .iter()
            .into_group_map_by(|row| row.shard.count)
            .into_iter()
            .sorted_by_key(|split| split.0);
        let gaps: Vec<_> = splits.map(|(count, rows)| self.gaps_in_split(count, &rows)).collect();
        if gaps.iter().any(Vec::is_empty) { Vec::new() } else { gaps.concat() }
    }

    fn gaps_in_split(&self, count: usize, rows: &[&Row]) -> Vec<String> {
        let mut shards: BTreeMap<usize, (usize, HashSet<usize>)> = BTreeMap::new();
        for row in rows {
            shards.entry(row.shard.number).or_insert((row.shard_runs, HashSet::new())).1.insert(row.run);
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
