//! The list of runs, which is the same on every machine.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use itertools::{Itertools, iproduct};

use super::row::{Method, Row, Settings};
use super::suite::{self, Scenario};
use super::{Error, Options, Shard};
use crate::common::counted;

/// Instances, read into memory, and the runs to make on them.
#[derive(Debug)]
pub struct Experiment {
    pub(super) sources: Vec<PathBuf>,
    pub(super) options: Options,
    pub(super) scenarios: Vec<Scenario>,
    pub(super) settings: Settings,
    /// What is run on each scenario.
    trials: Vec<Trial>,
}

/// A method on the first so many agents and obstacles.
#[derive(Clone, Copy, Debug)]
pub(super) struct Trial {
    pub agents: usize,
    pub obstacles: usize,
    pub method: Method,
}

impl Experiment {
    /// Reads the instances. A source is an instance file, or a folder whose `.json` files all are.
    ///
    /// # Errors
    /// If a file cannot be read, there is none, or one has fewer agents or obstacles than the options ask.
    pub fn load(sources: &[impl AsRef<Path>], options: &Options) -> Result<Self, Error> {
        options.check()?;
        let sources: Vec<PathBuf> = sources.iter().map(|source| source.as_ref().to_owned()).collect();
        let scenarios = suite::load(&sources, options.first)?;
        scenarios.iter().try_for_each(|scenario| check_size(scenario, options))?;
        let one_agent = match options.agents.iter().max() {
            Some(&most) => most == 1,
            None => scenarios.iter().all(|scenario| scenario.instance.agents().len() == 1),
        };
        let options = options.clone().settled(one_agent);
        let origin =
            [("instances", suite::digest(&scenarios)), ("version", env!("CARGO_PKG_VERSION").to_owned())];
        let settings = Settings::new(options.flags().chain(origin));
        Ok(Self { sources, trials: trials(&options), options, scenarios, settings })
    }

    /// What the readers of the instances ignored or adjusted, each said once. Show them to the user.
    pub fn warnings(&self) -> Vec<&str> {
        self.scenarios.iter().flat_map(|scenario| &scenario.warnings).map(String::as_str).unique().collect()
    }

    /// The numbers of a shard's runs.
    pub(super) fn runs(&self, shard: Shard) -> impl Iterator<Item = usize> {
        let each = self.trials.len();
        (0..self.scenarios.len()).filter(move |&k| shard.holds(k)).flat_map(move |k| k * each..(k + 1) * each)
    }

    /// The runs of a shard that have no row yet.
    pub(super) fn missing(&self, shard: Shard, rows: &[Row]) -> Vec<usize> {
        let done: HashSet<usize> = rows.iter().map(|row| row.run).collect();
        self.runs(shard).filter(|run| !done.contains(run)).collect()
    }

    pub(super) fn trial(&self, run: usize) -> (&Scenario, Trial) {
        (&self.scenarios[run / self.trials.len()], self.trials[run % self.trials.len()])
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
        let shard_of = |row: &Row| Shard { number: row.shard, count: row.shards };
        let Some(stranger) = rows.iter().find(|row| row.settings != self.settings || shard_of(row) != shard)
        else {
            return Ok(());
        };
        let mut changes = self.changes(&stranger.settings, rows);
        if shard_of(stranger) != shard {
            changes.push(format!("the shard was {}, and is now {shard}", shard_of(stranger)));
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

fn check_size(scenario: &Scenario, options: &Options) -> Result<(), Error> {
    let instance = &scenario.instance;
    let sizes = [
        ("agent", instance.agents().len(), &options.agents),
        ("obstacle", instance.obstacles().len(), &options.obstacles),
    ];
    for (what, count, asked) in sizes {
        if let Some(most) = asked.iter().max().filter(|&&most| most > count) {
            let cause = format!("the instance has {}, but {most} are asked for", counted(count, what));
            return Err(Error::file(&scenario.path, cause));
        }
    }
    Ok(())
}

fn trials(options: &Options) -> Vec<Trial> {
    let or = |list: &[usize]| if list.is_empty() { vec![usize::MAX] } else { list.to_vec() };
    let levels = options.solvers.iter().flat_map(|&solver| {
        let own = options.lows.is_empty().then(|| crate::Options::default().solver(solver).chosen_low());
        options.lows.iter().copied().chain(own).map(move |low| (solver, low))
    });
    iproduct!(or(&options.agents), or(&options.obstacles), &options.heuristics, levels)
        .map(|(agents, obstacles, &heuristic, (solver, low))| Trial {
            agents,
            obstacles,
            method: Method { solver, low, heuristic },
        })
        .collect()
}
