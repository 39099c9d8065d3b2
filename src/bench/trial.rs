//! The combinations of an experiment's lists.

use itertools::{Itertools, iproduct};

use super::method::Method;
use super::parameter::{Parameter, affects, changes_instance};
use super::{Error, Options, shifts};
use crate::Solver;
use crate::common::grouped;

/// An experiment holds all its rows in memory, so it may have only so many.
const MOST_RUNS: usize = 10_000_000;

/// What is run on each scenario: every series, with each count of agents.
#[derive(Debug)]
pub(super) struct Trials {
    /// Ascending. It is only `usize::MAX` if all agents take part.
    pub agents: Vec<usize>,
    pub series: Vec<Series>,
}

/// A method among the first so many obstacles. Its runs on one scenario differ only in the number of agents.
#[derive(Debug)]
pub(super) struct Series {
    pub obstacles: usize,
    /// The index of its combination among the [`changes`].
    pub reading: usize,
    pub kind: Kind,
    pub method: Method,
}

/// What each run of a series does.
#[derive(Debug)]
pub(super) enum Kind {
    Solve(crate::Options),
    Shift(shifts::Setup),
}

/// Every combination of the options that change an instance. If none is given, there is one, which is empty.
pub(super) fn changes(options: &Options) -> Vec<Vec<Parameter>> {
    combinations(options, |flag| changes_instance(flag) && options.heeds(flag))
}

/// Refuses lists whose combinations on so many scenarios would be too many, before any is made.
pub(super) fn check_count(options: &Options, scenarios: usize) -> Result<(), Error> {
    let Options { solvers, lows, heuristics, agents, obstacles, .. } = options;
    let lengths = [solvers.len(), lows.len(), heuristics.len(), agents.len(), obstacles.len()];
    let lengths = lengths.into_iter().chain(options.lists().into_iter().map(|list| list.len()));
    if lengths.fold(scenarios, |count, length| count.saturating_mul(length.max(1))) > MOST_RUNS {
        let most = grouped(MOST_RUNS);
        return Err(Error::Options(format!("the lists combine to more than the limit of {most} runs")));
    }
    Ok(())
}

impl Trials {
    pub fn new(options: &Options) -> Self {
        let series = if options.is_lifelong() { shifts(options) } else { solves(options) };
        Self { agents: or_all(&options.agents), series }
    }

    pub fn count(&self) -> usize {
        self.agents.len() * self.series.len()
    }
}

fn solves(options: &Options) -> Vec<Series> {
    let levels = options.solvers.iter().flat_map(|&solver| {
        let own = options.lows.is_empty().then(|| crate::Options::default().solver(solver).chosen_low());
        options.lows.iter().copied().chain(own).map(move |low| (solver, low))
    });
    let searches =
        |solver: Solver| combinations(options, |flag| !changes_instance(flag) && affects(flag, solver));
    let (changes, mut series) = (changes(options), Vec::new());
    for (obstacles, &heuristic, (solver, low)) in
        iproduct!(or_all(&options.obstacles), &options.heuristics, levels)
    {
        for (search, (reading, change)) in iproduct!(&searches(solver), changes.iter().enumerate()) {
            let mut options = crate::Options::default().solver(solver).low(low).heuristic(heuristic);
            search.iter().for_each(|value| value.apply_to_options(&mut options));
            let method = Method {
                is_foreign: false,
                solver: solver.to_string(),
                low: low.to_string(),
                heuristic: heuristic.to_string(),
                options: in_words(search, change),
            };
            series.push(Series { obstacles, reading, kind: Kind::Solve(options), method });
        }
    }
    series
}

fn shifts(options: &Options) -> Vec<Series> {
    let searches = combinations(options, |flag| !changes_instance(flag) && options.heeds(flag));
    let changes = changes(options);
    let series = iproduct!(&options.lows, &searches, changes.iter().enumerate());
    let series = series.map(|(&low, search, (reading, change))| Series {
        obstacles: 0,
        reading,
        kind: Kind::Shift(shifts::Setup { low, parameters: search.clone(), flow: options.flow.clone() }),
        method: Method {
            is_foreign: false,
            solver: shifts::SOLVER.to_owned(),
            low: low.to_string(),
            heuristic: String::new(),
            options: in_words(search, change),
        },
    });
    series.collect()
}

fn or_all(counts: &[usize]) -> Vec<usize> {
    if counts.is_empty() { vec![usize::MAX] } else { counts.to_vec() }
}

fn in_words(search: &[Parameter], change: &[Parameter]) -> Vec<(&'static str, String)> {
    search.iter().chain(change).map(|value| (value.flag(), value.to_string())).collect()
}

fn combinations(options: &Options, takes_part: impl Fn(&str) -> bool) -> Vec<Vec<Parameter>> {
    options.lists().into_iter().filter(|list| takes_part(list[0].flag())).multi_cartesian_product().collect()
}
