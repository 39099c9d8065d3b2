//! Finding and reading an experiment's instances.

use std::ffi::OsStr;
use std::fs;
use std::path::{Path, PathBuf};

use itertools::Itertools;

use super::digest::{Digest, content};
use super::row::printable;
use super::{Error, Options, Parameter, shifts};
use crate::Instance;
use crate::common::counted;
use crate::formats::{self, Input};
use crate::site::Problem;

/// An instance file of an experiment. Nothing in it but the paths depends on where its folder lies.
#[derive(Debug)]
pub(super) struct Scenario {
    pub path: PathBuf,
    /// The name of its file.
    pub name: String,
    /// The name of its map, under which it is reported.
    pub map: String,
    /// That of the instance as its file gives it, so that experiments with other radii know it for the same.
    pub digest: String,
    /// One for each combination of the options that change an instance.
    pub readings: Vec<Reading>,
    pub warnings: Vec<String>,
}

/// A scenario with one radius, one speed, and so on.
#[derive(Debug)]
pub(super) struct Reading {
    input: Input,
    pub instance: Instance,
    /// Why the instance has only some of the file's agents: a larger count that was asked for is bad input.
    cut_short_by: Option<formats::Error>,
    /// The whole site, if the runs are shifts.
    pub site: Option<shifts::Site>,
    digest: String,
}

/// The scenarios in an order that depends only on their names and contents. Each is read once with each of the
/// `changes`.
pub(super) fn load(
    sources: &[PathBuf],
    options: &Options,
    changes: &[Vec<Parameter>],
) -> Result<Vec<Scenario>, Error> {
    if sources.is_empty() {
        return Err(Error::Options("an experiment needs at least one instance".to_owned()));
    }
    let maps = options.map.as_deref().filter(|map| map.is_dir()).map(|folder| files_in(folder, &["map"]));
    let maps = maps.transpose()?;
    let files = sources.iter().map(|source| instance_files(source)).flatten_ok();
    let read = |path: PathBuf| read(input_for(path, options, maps.as_deref())?, changes, options);
    let mut scenarios: Vec<Scenario> = files.map(|path| read(path?)).try_collect()?;
    // The length comes first, so that 9 is before 10.
    scenarios
        .sort_by_cached_key(|one| (one.map.clone(), one.name.len(), one.name.clone(), one.digest.clone()));
    scenarios.dedup_by(|a, b| (&a.name, &a.digest) == (&b.name, &b.digest));
    let maps = scenarios.into_iter().chunk_by(|scenario| scenario.map.clone());
    let first = options.first.unwrap_or(usize::MAX);
    Ok(maps.into_iter().flat_map(|(_, scenarios)| scenarios.take(first)).collect())
}

/// Changes if any of the scenarios does.
pub(super) fn digest(scenarios: &[Scenario]) -> String {
    let mut digest = Digest::default();
    for Scenario { name, map, readings, .. } in scenarios {
        [name, map].into_iter().for_each(|text| digest.text(text));
        readings.iter().for_each(|reading| digest.text(&reading.digest));
    }
    digest.finish()
}

impl Reading {
    /// The instance with no more than its first so many agents and obstacles.
    pub fn first(&self, agents: usize, obstacles: usize) -> Result<Instance, Error> {
        // The goals to choose among are those of the agents that take part, so they have to be pooled anew.
        if self.input.any_goal && agents < self.instance.agents().len() {
            return Ok(self.input.clone().agents(agents).read()?.instance.truncated(agents, obstacles));
        }
        Ok(self.instance.truncated(agents, obstacles))
    }

    /// The number of agents in a run that asks for so many, or for all with `usize::MAX`. There is none if the instance
    /// lacks them. A site never does, since a larger fleet adds robots.
    pub fn size_for(&self, agents: usize) -> Option<usize> {
        let held = self.instance.agents().len();
        if agents == usize::MAX {
            Some(held)
        } else {
            (agents <= held || self.site.is_some()).then_some(agents)
        }
    }

    /// The least of these counts of agents that the instance lacks, and why it does.
    pub fn shortfall(&self, counts: &[usize]) -> Option<(usize, String)> {
        let held = self.instance.agents().len();
        let lacking = counts.iter().copied().filter(|&count| self.size_for(count).is_none()).min()?;
        let too_short =
            || format!("the instance has {}, but {lacking} are asked for", counted(held, "agent"));
        Some((lacking, self.cut_short_by.as_ref().map_or_else(too_short, |error| error.cause.clone())))
    }
}

fn instance_files(source: &Path) -> Result<Vec<PathBuf>, Error> {
    if !fs::metadata(source).map_err(Error::io(source))?.is_dir() {
        return Ok(vec![source.to_owned()]);
    }
    match files_in(source, &["json", "scen"])? {
        files if files.is_empty() => Err(Error::file(
            source,
            "the folder holds no .json instance and no .scen file; `mapf generate scenarios` makes some",
        )),
        files => Ok(files),
    }
}

fn files_in(folder: &Path, extensions: &[&str]) -> Result<Vec<PathBuf>, Error> {
    let entries = fs::read_dir(folder).and_then(|entries| entries.map_ok(|entry| entry.path()).try_collect());
    let mut files: Vec<PathBuf> = entries.map_err(Error::io(folder))?;
    files.retain(|path| {
        extensions.contains(&&*text(path.extension())) && !text(path.file_name()).starts_with('.')
    });
    files.sort();
    Ok(files)
}

/// How to read the file unchanged. `maps` are those of the folder that the options name, if they name one.
fn input_for(path: PathBuf, options: &Options, maps: Option<&[PathBuf]>) -> Result<Input, Error> {
    let mut input = Input::new(path).any_start(options.is_lifelong());
    input.map.clone_from(&options.map);
    input.walls.clone_from(&options.walls);
    input.level.clone_from(&options.level);
    input.vehicle_type.clone_from(&options.vehicle_type);
    if let Some((maps, folder)) = maps.zip(options.map.as_ref()) {
        let name = text(input.file.file_name());
        let fitting = maps.iter().filter(|map| name.starts_with(&text(map.file_stem())));
        let missing =
            || format!("its name does not begin with that of any .map file in {}", folder.display());
        let map = fitting.max_by_key(|map| map.as_os_str().len());
        input.map = Some(map.ok_or_else(|| Error::file(&input.file, missing()))?.clone());
    }
    Ok(input)
}

fn read(plain: Input, changes: &[Vec<Parameter>], options: &Options) -> Result<Scenario, Error> {
    let counts = if options.is_lifelong() { &[] } else { &options.agents[..] };
    let digest_of = |problem: &Problem| match content(&problem.instance) {
        digest if options.is_lifelong() => shifts::digest(&digest, problem, options.flow.as_ref()),
        digest => digest,
    };
    let (mut readings, mut all_warnings, mut map) = (Vec::new(), Vec::new(), None);
    for change in changes {
        let mut input = plain.clone();
        change.iter().for_each(|value| value.apply_to_input(&mut input));
        let (mut problem, cut_short_by) = read_most_agents(&input, counts)?;
        map = problem.files.get(1).map(|map| text(map.file_stem()));
        all_warnings.append(&mut problem.warnings);
        let site = options
            .is_lifelong()
            .then(|| shifts::Site { path: input.file.clone(), problem: problem.clone() });
        readings.push(Reading {
            input,
            digest: digest_of(&problem),
            instance: problem.instance,
            cut_short_by,
            site,
        });
    }
    // A file can be bad input as it stands, and good with a smaller radius or fewer agents.
    let digest = match &readings[0] {
        Reading { digest, cut_short_by: None, .. } if changes[0].is_empty() => digest.clone(),
        reading => plain.read().map_or_else(|_| reading.digest.clone(), |plain| digest_of(&plain)),
    };
    let path = plain.file;
    let (name, map) = (text(path.file_name()), map.unwrap_or_else(|| family(&path)));
    Ok(Scenario { name, map, digest, readings, warnings: all_warnings, path })
}

/// Reads all agents. If they are bad input together, as the later rows of a long scenario can be for wide discs, it reads
/// the largest of the `counts` that is not, and gives the error of the next.
fn read_most_agents(input: &Input, counts: &[usize]) -> Result<(Problem, Option<formats::Error>), Error> {
    let whole = match input.read() {
        Ok(problem) => return Ok((problem, None)),
        Err(error) => error,
    };
    let counts: Vec<usize> = counts.iter().copied().sorted().collect();
    let read = |count: usize| input.clone().agents(count).read();
    let good = counts.partition_point(|&count| read(count).is_ok());
    let error = counts.get(good).and_then(|&count| read(count).err()).unwrap_or(whole);
    match good.checked_sub(1) {
        Some(last) => Ok((read(counts[last])?, Some(error))),
        None => Err(error.into()),
    }
}

/// An instance's name without its number, which stands in for that of an inline map.
pub(super) fn family(path: &Path) -> String {
    match text(path.file_stem())
        .trim_end_matches(|c: char| c.is_ascii_digit())
        .trim_end_matches(['-', '_', '.', ' '])
    {
        "" => "unnamed".to_owned(),
        name => name.to_owned(),
    }
}

fn text(name: Option<&OsStr>) -> String {
    printable(&name.unwrap_or_default().to_string_lossy())
}
