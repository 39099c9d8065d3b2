//! Fitting the rows of other programs to ours.

use std::collections::{BTreeSet, HashMap};
use std::path::Path;

use itertools::Itertools;

use super::Source;
use crate::bench::row::{Ending, Measures, Row};
use crate::bench::{Error, suite};
use crate::common::{counted, quote};

/// Gives each foreign row the map, the name and the digest of our instance of its name. Returns a warning for each file
/// with rows that fit none.
pub(super) fn match_instances(sources: &mut [Source]) -> Result<Vec<String>, Error> {
    let own = sources.iter().filter(|source| !source.is_foreign()).flat_map(|source| &source.rows);
    let own =
        own.map(|row| [&row.map, &row.instance, &row.digest]).unique().map(|names| names.map(String::clone));
    let own = own.into_group_map_by(|[_, instance, _]| bare(instance).to_owned());
    let mut warnings = Vec::new();
    for source in sources.iter_mut().filter(|source| source.is_foreign()) {
        let mut strangers = BTreeSet::new();
        for row in &mut source.rows {
            let mut fitting: Vec<_> = own.get(bare(&row.instance)).into_iter().flatten().collect();
            if fitting.len() > 1 && !row.map.is_empty() {
                fitting.retain(|[map, ..]| map == bare(&row.map));
            }
            match fitting[..] {
                [names] => [row.map, row.instance, row.digest] = names.clone(),
                [] => {
                    strangers.insert(row.instance.clone());
                    row.instance = bare(&row.instance).to_owned();
                    row.map = map_of_stranger(row);
                }
                _ => {
                    let cause = format!(
                        "the other results have {} named {}; give the map in a column `map`, or report them apart",
                        counted(fitting.len(), "instance"),
                        quote(&row.instance)
                    );
                    return Err(Error::file(Path::new(&source.files[0]), cause));
                }
            }
        }
        if let Some(first) = strangers.first().filter(|_| !own.is_empty()) {
            let (file, count) = (source.name(), counted(strangers.len(), "instance"));
            warnings
                .push(format!("{file}: mapf has no runs on {count} of this file, such as {}", quote(first)));
        }
    }
    Ok(warnings)
}

/// A program that stops at its first failure leaves no rows after it. This adds them as skipped, for each larger number
/// of agents that anyone has run, so that the instance still counts against it there.
pub(super) fn complete_ladders(sources: &mut [Source]) {
    let place = |row: &Row| (row.instance.clone(), row.digest.clone(), row.obstacles);
    let mut counts: HashMap<_, BTreeSet<usize>> = HashMap::new();
    for row in sources.iter().flat_map(|source| &source.rows) {
        counts.entry(place(row)).or_default().insert(row.agents);
    }
    for source in sources.iter_mut().filter(|source| source.is_foreign()) {
        let ladders = source.rows.iter().into_grouping_map_by(|row| (place(row), &row.method));
        let tops = ladders.max_by_key(|_, row| row.agents).into_values().filter(|top| !top.success);
        let skipped = tops.flat_map(|top| {
            counts[&place(top)].iter().filter(|&&agents| agents > top.agents).map(|&agents| Row {
                agents,
                status: Ending::Skipped,
                measures: Measures::default(),
                ..top.clone()
            })
        });
        let skipped: Vec<Row> = skipped.collect();
        source.rows.extend(skipped);
    }
}

/// The name of a file without its folder, and without the ending of an instance or a map.
fn bare(path: &str) -> &str {
    let name = path.trim().rsplit(['/', '\\']).next().unwrap_or_default();
    [".scen", ".json", ".map", ".xml", ".yaml"]
        .iter()
        .find_map(|ending| name.strip_suffix(ending))
        .unwrap_or(name)
}

/// Without a column for it, the map is guessed as MovingAI names its scenarios: `MAP-random-1` or `MAP-even-1`.
fn map_of_stranger(row: &Row) -> String {
    if !row.map.is_empty() {
        return bare(&row.map).to_owned();
    }
    let family = suite::family(Path::new(&format!("{}.scen", row.instance)));
    ["-random", "-even"].iter().find_map(|kind| family.strip_suffix(kind)).unwrap_or(&family).to_owned()
}
