//! The table of a ladder or an ablation: the successes of each method on each map.

use indexmap::IndexMap;
use itertools::{Itertools, chain};

use super::TableKind;
use super::sample::{Cell, Sample};
use super::table::{Entry, Table};
use crate::bench::method::Method;

const CAPTION: &str = "Successes over all numbers of agents, and the most agents in any";

/// The successes of a method, and the most agents in any of them.
type Score = (usize, usize);

/// One table for the samples of several agents that share their conditions.
pub(super) fn tables<'a>(samples: impl Iterator<Item = &'a Sample>) -> Vec<Table> {
    let mut groups: Vec<Vec<&Sample>> = Vec::new();
    for sample in samples.filter(|sample| !sample.one_agent && !sample.is_lifelong) {
        let fits = |group: &&mut Vec<&Sample>| {
            group.iter().all(|other| other.conditions == sample.conditions && other.map != sample.map)
        };
        match groups.iter_mut().find(fits) {
            Some(group) => group.push(sample),
            None => groups.push(vec![sample]),
        }
    }
    groups.iter().map(|samples| table(samples)).collect()
}

fn table(samples: &[&Sample]) -> Table {
    let mut methods: IndexMap<&Method, (String, Vec<Option<Score>>)> = IndexMap::new();
    for (k, sample) in samples.iter().enumerate() {
        for series in sample.series() {
            let method = &series[0].method;
            let (name, scores) =
                methods.entry(method).or_insert_with(|| (String::new(), vec![None; samples.len()]));
            // The sample with the most rivals has the name that tells the method from them all.
            *name = std::cmp::max_by_key(sample.name(method), std::mem::take(name), String::len);
            scores[k] = Some(score(series));
        }
    }
    let (names, mut scores): (Vec<String>, Vec<_>) = methods.into_values().unzip();
    let mut maps: Vec<String> = samples.iter().map(|sample| sample.map.clone()).collect();
    if maps.len() > 1 {
        maps.push("all".to_owned());
        for of_method in &mut scores {
            of_method.push(
                of_method.iter().try_fold((0, 0), |all, &one| Some((all.0 + one?.0, one?.1.max(all.1)))),
            );
        }
    }
    // The longer list goes down the page.
    let (heading, down, across, scores) = if names.len() > maps.len() {
        ("method", names, maps, scores)
    } else {
        let by_map = (0..maps.len()).map(|k| scores.iter().map(|of_method| of_method[k]).collect()).collect();
        ("map", maps, names, by_map)
    };
    let entries = |score: &Option<Score>| match *score {
        Some((0, _)) => [Entry::Count(0), Entry::None],
        Some((successes, agents)) => [successes, agents].map(Entry::Count),
        None => [Entry::None, Entry::None],
    };
    let row = |(name, scores): (&String, &Vec<_>)| {
        chain!([Entry::text(name)], scores.iter().flat_map(entries)).collect()
    };
    Table {
        kind: TableKind::Totals,
        caption: CAPTION,
        map: String::new(),
        detail: samples
            .iter()
            .map(|sample| &sample.detail)
            .all_equal_value()
            .unwrap_or(&samples[0].conditions)
            .clone(),
        columns: chain!([heading], ["successes", "agents"].repeat(across.len())).collect(),
        groups: chain!([(String::new(), 1)], across.into_iter().map(|name| (name, 2))).collect(),
        words: 1,
        rows: down.iter().zip(&scores).map(row).collect(),
    }
}

fn score(series: &[Cell]) -> Score {
    let successes =
        series.iter().map(|cell| (cell.count(|run| run.success), cell.size.0)).filter(|cell| cell.0 > 0);
    successes.fold((0, 0), |all, cell| (all.0 + cell.0, all.1.max(cell.1)))
}
