//! The list of runs, which is the same on every machine.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use itertools::Itertools;

use super::method::default_of;
use super::row::{Row, Settings};
use super::suite::{self, Scenario};
use super::trial::{self, Kind, Series, Trials};
use super::{Error, Options, Shard, StopAt};
use crate::common::{counted, grouped};
use crate::{Control, Low, Solver};

/// So many scenarios that lack agents are named, and the rest counted.
const MOST_NAMED_SHORTFALLS: usize = 5;

/// More runs of nTO than this take long enough to warn of.
const MOST_UNREMARKED_NTO_RUNS: usize = 2000;

/// Instances, read into memory, and the runs to make on them.
#[derive(Debug)]
pub struct Experiment {
    pub(super) sources: Vec<PathBuf>,
    pub(super) options: Options,
    pub(super) scenarios: Vec<Scenario>,
    pub(super) settings: Settings,
    trials: Trials,
    notes: Vec<String>,
}

/// A series on one scenario, with one count of agents.
#[derive(Clone, Copy)]
pub(super) struct Run<'a> {
    pub scenario: &'a Scenario,
    pub series: &'a Series,
    pub agents: usize,
    /// The same for all runs of the series on this scenario, and for no others.
    pub ladder: (usize, usize),
}

impl Experiment {
    /// Reads the instances. A source is an instance file, or a folder whose `.json` and `.scen` files all are.
    ///
    /// # Errors
    /// If an option is out of range, a file cannot be read, one has fewer obstacles than the options ask, or none has
    /// enough agents for any run.
    pub fn load(sources: &[impl AsRef<Path>], options: &Options) -> Result<Self, Error> {
        options.check()?;
        trial::check_count(options, 1)?;
        let sources: Vec<PathBuf> = sources.iter().map(|source| source.as_ref().to_owned()).collect();
        let mut scenarios = suite::load(&sources, options, &trial::changes(options))?;
        scenarios.iter().try_for_each(|scenario| check_obstacles(scenario, options))?;
        let mut notes = drop_short(&mut scenarios, &options.agents)?;
        let one_agent = match options.agents.iter().max() {
            Some(&most) => most == 1,
            None => scenarios.iter().all(|scenario| scenario.readings[0].instance.agents().len() == 1),
        };
        let options = options.clone().settled(one_agent);
        trial::check_count(&options, scenarios.len())?;
        notes.extend(futile_options(&options));
        let trials = Trials::new(&options);
        notes.extend(warning_of_nto(&trials, scenarios.len()));
        for scenario in &scenarios {
            notes.extend(check_shifts(scenario, &trials)?);
        }
        let origin =
            [("instances", suite::digest(&scenarios)), ("version", env!("CARGO_PKG_VERSION").to_owned())];
        let settings = Settings::new(options.flags().chain(origin));
        Ok(Self { sources, trials, options, scenarios, settings, notes })
    }

    /// What the readers of the instances ignored or adjusted, which runs are left out for lack of agents, and which
    /// options have no effect or will take long. Each is said once. Show them to the user.
    pub fn warnings(&self) -> Vec<&str> {
        let of_readers = self.scenarios.iter().flat_map(|scenario| &scenario.warnings);
        of_readers.chain(&self.notes).map(String::as_str).unique().collect()
    }

    /// The numbers of a shard's runs. Those for which a scenario lacks agents keep their numbers, and are left out.
    pub(super) fn runs(&self, shard: Shard) -> impl Iterator<Item = usize> {
        let each = self.trials.count();
        let scenarios = (0..self.scenarios.len()).filter(move |&k| shard.holds(k));
        scenarios.flat_map(move |k| k * each..(k + 1) * each).filter(|&number| {
            let Run { scenario, series, agents, .. } = self.numbered(number);
            scenario.readings[series.reading].size_for(agents).is_some()
        })
    }

    /// The runs of a shard that have no row yet.
    pub(super) fn missing(&self, shard: Shard, rows: &[Row]) -> Vec<usize> {
        let done: HashSet<usize> = rows.iter().map(|row| row.run).collect();
        self.runs(shard).filter(|run| !done.contains(run)).collect()
    }

    pub(super) fn numbered(&self, number: usize) -> Run<'_> {
        let Trials { agents, series } = &self.trials;
        let (scenario, trial) = (number / self.trials.count(), number % self.trials.count());
        Run {
            scenario: &self.scenarios[scenario],
            series: &series[trial % series.len()],
            agents: agents[trial / series.len()],
            ladder: (scenario, trial % series.len()),
        }
    }

    /// An empty shard would leave no row, and so could not be told from a lost one.
    pub(super) fn check_shards(&self, count: usize) -> Result<(), Error> {
        let most = self.scenarios.len();
        if !(1..=most).contains(&count) {
            let instances = counted(most, "instance");
            return Err(Error::Options(format!(
                "{instances} can be split into 1 to {most} shards, not {count}"
            )));
        }
        Ok(())
    }

    /// Whether these rows, read from `path`, belong to this shard of this experiment.
    pub(super) fn check_rows(&self, path: &Path, shard: Shard, rows: &[Row]) -> Result<(), Error> {
        let Some(stranger) = rows.iter().find(|row| row.settings != self.settings || row.shard != shard)
        else {
            return Ok(());
        };
        let mut changes = self.changes(&stranger.settings, rows);
        if stranger.shard != shard {
            changes.push(format!("the shard was {}, and is now {shard}", stranger.shard));
        }
        let changes = changes.join("; ");
        Err(Error::file(
            path,
            format!("these results were made with other settings: {changes}. Choose another output file"),
        ))
    }

    fn changes(&self, old: &Settings, rows: &[Row]) -> Vec<String> {
        let new = &self.settings;
        let keys = new.pairs().chain(old.pairs()).map(|(key, _)| key).unique();
        let shown = |value: &str| if value.is_empty() { "not given".to_owned() } else { value.to_owned() };
        let changes = keys.filter(|key| old.get(key) != new.get(key)).filter_map(|key| match key {
            // Another sample is another set of instances, which needs no second mention.
            "instances" => (old.get("first") == new.get("first")).then(|| self.changed_instance(rows)),
            "version" => Some(format!("mapf was version {}, and is now {}", old.get(key), new.get(key))),
            _ => Some(format!("--{key} was {}, and is now {}", shown(old.get(key)), shown(new.get(key)))),
        });
        changes.collect()
    }

    fn changed_instance(&self, rows: &[Row]) -> String {
        let present: HashSet<_> = self.scenarios.iter().map(|one| (&*one.name, &*one.digest)).collect();
        match rows.iter().find(|row| !present.contains(&row.scenario())) {
            Some(row) if present.iter().any(|(name, _)| *name == row.instance) => {
                format!("{} or its map has changed", row.instance)
            }
            Some(row) => format!("{} is no longer among the instances", row.instance),
            None => "instance files have been added, removed or changed".to_owned(),
        }
    }
}

fn check_obstacles(scenario: &Scenario, options: &Options) -> Result<(), Error> {
    let count = scenario.readings[0].instance.obstacles().len();
    match options.obstacles.iter().max().filter(|&&most| most > count) {
        Some(most) => {
            let cause = format!("the instance has {}, but {most} are asked for", counted(count, "obstacle"));
            Err(Error::file(&scenario.path, cause))
        }
        None => Ok(()),
    }
}

/// Sets up each shift of a scenario with its largest fleet, so that bad input is refused before any run. Returns the
/// manager's warnings.
fn check_shifts(scenario: &Scenario, trials: &Trials) -> Result<Vec<String>, Error> {
    let mut warnings = Vec::new();
    for series in &trials.series {
        let reading = &scenario.readings[series.reading];
        let most = trials.agents.last().and_then(|&agents| reading.size_for(agents));
        if let (Kind::Shift(setup), Some(site), Some(robots)) = (&series.kind, &reading.site, most) {
            warnings.extend_from_slice(setup.shift(site, robots, &Control::new())?.warnings());
        }
    }
    Ok(warnings)
}

/// Drops the scenarios that have too few agents for any of the `counts`, and returns notes on all that lack some.
fn drop_short(scenarios: &mut Vec<Scenario>, counts: &[usize]) -> Result<Vec<String>, Error> {
    let shortfalls = scenarios.iter().filter_map(|scenario| {
        let shortfall = scenario.readings.iter().filter_map(|reading| reading.shortfall(counts)).min()?;
        Some((scenario.path.clone(), shortfall))
    });
    let shortfalls: Vec<_> = shortfalls.collect();
    let least = counts.iter().copied().min().unwrap_or(0);
    scenarios.retain(|scenario| scenario.readings.iter().any(|one| one.size_for(least).is_some()));
    if let Some((path, (_, cause))) = shortfalls.first().filter(|_| scenarios.is_empty()) {
        return Err(Error::file(path, cause));
    }
    let named = shortfalls.iter().take(MOST_NAMED_SHORTFALLS).map(|(path, (count, cause))| {
        format!("{}: runs with {count} agents or more are skipped: {cause}", path.display())
    });
    let more = shortfalls.len().saturating_sub(MOST_NAMED_SHORTFALLS);
    let more = (more > 0).then(|| format!("runs are likewise skipped on {}", counted(more, "more instance")));
    Ok(named.chain(more).collect())
}

/// A warning for each option that cannot do what it was given for.
fn futile_options(options: &Options) -> Vec<String> {
    let given: Vec<&str> =
        options.flags().filter(|(flag, list)| default_of(flag) != Some(list)).map(|(flag, _)| flag).collect();
    let ignored = given.iter().filter(|flag| !options.heeds(flag));
    let runs = match options.is_lifelong() {
        true => "on these shifts".to_owned(),
        false => format!("under --solver {}", options.solvers.iter().join(",")),
    };
    let never_ends = options.stop_at == Some(StopAt::Failure)
        && options.solvers.contains(&Solver::Lns)
        && !given.iter().any(|&flag| matches!(flag, "iterations" | "suboptimality"));
    let never_ends = never_ends.then(|| {
        "lns goes on until its time limit, which counts as a failure; --stop-at no-plan suits it better"
            .to_owned()
    });
    ignored.map(|flag| format!("--{flag} has no effect {runs}")).chain(never_ends).collect()
}

fn warning_of_nto(trials: &Trials, scenarios: usize) -> Option<String> {
    let series = trials.series.iter().filter(|series| series.method.own_low() == Some(Low::Nto)).count();
    let runs = series * trials.agents.len() * scenarios;
    (runs > MOST_UNREMARKED_NTO_RUNS && series < trials.series.len()).then(|| {
        format!(
            "the {} runs of nto can take far longer than all the others; --low aa,ito leaves it out, and --first N \
             takes a sample",
            grouped(runs)
        )
    })
}
