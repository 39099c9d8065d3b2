//! Finding an experiment's instances, and telling them apart by content.

use std::ffi::OsStr;
use std::fs;
use std::path::{Path, PathBuf};

use itertools::Itertools;
use xxhash_rust::xxh3::Xxh3;

use super::Error;
use super::row::printable;
use crate::formats;
use crate::site::Problem;
use crate::{Agent, Instance, Map, Point};

/// An instance of an experiment. Nothing in it but `path` depends on where its folder lies.
#[derive(Debug)]
pub(super) struct Scenario {
    pub path: PathBuf,
    /// The name of its file.
    pub name: String,
    /// The name of its map, under which it is reported.
    pub map: String,
    pub digest: String,
    pub instance: Instance,
    pub warnings: Vec<String>,
}

/// The `first` instances of each map, in an order that depends only on their names and contents.
pub(super) fn load(sources: &[PathBuf], first: Option<usize>) -> Result<Vec<Scenario>, Error> {
    if sources.is_empty() {
        return Err(Error::Options("an experiment needs at least one instance".to_owned()));
    }
    let files = sources.iter().map(|source| files_in(source)).flatten_ok();
    let mut scenarios: Vec<Scenario> = files.map(|path| read(path?)).try_collect()?;
    // The length comes first, so that 9 is before 10.
    scenarios
        .sort_by_cached_key(|one| (one.map.clone(), one.name.len(), one.name.clone(), one.digest.clone()));
    scenarios.dedup_by(|a, b| (&a.name, &a.digest) == (&b.name, &b.digest));
    let maps = scenarios.into_iter().chunk_by(|scenario| scenario.map.clone());
    Ok(maps.into_iter().flat_map(|(_, scenarios)| scenarios.take(first.unwrap_or(usize::MAX))).collect())
}

/// Changes if any of the scenarios does.
pub(super) fn digest(scenarios: &[Scenario]) -> String {
    let mut digest = Digest::default();
    for Scenario { name, map, digest: content, .. } in scenarios {
        [name, map, content].into_iter().for_each(|text| digest.text(text));
    }
    digest.finish()
}

fn files_in(source: &Path) -> Result<Vec<PathBuf>, Error> {
    if !fs::metadata(source).map_err(Error::io(source))?.is_dir() {
        return Ok(vec![source.to_owned()]);
    }
    let entries = fs::read_dir(source).and_then(|entries| entries.map_ok(|entry| entry.path()).try_collect());
    let mut files: Vec<PathBuf> = entries.map_err(Error::io(source))?;
    files
        .retain(|path| path.extension() == Some("json".as_ref()) && !text(path.file_name()).starts_with('.'));
    files.sort();
    if files.is_empty() {
        return Err(Error::file(
            source,
            "the folder holds no .json instance; `mapf generate scenarios` makes some",
        ));
    }
    Ok(files)
}

fn read(path: PathBuf) -> Result<Scenario, Error> {
    let Problem { instance, files, warnings, .. } = formats::read_instance(&path)?;
    let map = files.get(1).map_or_else(|| family(&path), |map| text(map.file_stem()));
    Ok(Scenario { name: text(path.file_name()), map, digest: content(&instance), instance, warnings, path })
}

/// An instance's name without its number, which stands in for that of an inline map.
fn family(path: &Path) -> String {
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

/// Covers all that a solver sees, and so is blind to a file's layout and line ends.
///
/// Results files hold these digests, so the digest of an instance must not change from one version to the next.
fn content(instance: &Instance) -> String {
    let (map, mut digest) = (instance.map(), Digest::default());
    if let Some(grid) = map.as_grid() {
        grid.rows().iter().for_each(|row| digest.text(row));
    }
    if let Some(roadmap) = map.as_roadmap() {
        digest.text(if roadmap.is_directed() { "directed" } else { "undirected" });
        digest.numbers(roadmap.vertices().iter().flat_map(|vertex| [vertex.x, vertex.y]));
        digest.numbers(roadmap.edges().iter().flatten().map(|&vertex| vertex as f64));
        for (name, values) in [("speed_limits", roadmap.speed_limits()), ("clearances", roadmap.clearances())]
        {
            values.iter().for_each(|value| digest.key(name, Some([value.unwrap_or(f64::INFINITY)])));
        }
    }
    for agent in instance.agents() {
        let ends = [agent.start, agent.goal].into_iter().filter_map(|place| map.position(place));
        digest.numbers(ends.flat_map(|Point { x, y }| [x, y]).chain([agent.radius, agent.speed]));
        add_task(&mut digest, agent, map);
    }
    digest.text("obstacles");
    for obstacle in instance.obstacles() {
        let waypoints = obstacle.path.waypoints().iter().flat_map(|&waypoint| <[f64; 3]>::from(waypoint));
        digest.numbers(waypoints.chain([obstacle.radius]));
        digest.key("enters", obstacle.enters.then_some([]));
        digest.key("leaves", obstacle.leaves.then_some([]));
    }
    digest.finish()
}

/// Adds each optional key of the agent that does not have its default.
fn add_task(digest: &mut Digest, agent: &Agent, map: &Map) {
    digest.key("margin", (agent.margin > 0.0).then_some([agent.margin]));
    digest.key("release", (agent.release > 0.0).then_some([agent.release]));
    digest.key("enters", agent.enters.then_some([]));
    digest.key("leaves", agent.leaves.then_some([]));
    digest.key("turn_speed", agent.turn_speed.is_finite().then_some([agent.turn_speed]));
    digest.key("start_heading", agent.start_heading.map(|heading| [heading]));
    digest.key("goal_heading", agent.goal_heading.map(|heading| [heading]));
    for stop in &agent.stops {
        digest.key("stop", map.position(stop.at).map(|Point { x, y }| [x, y, stop.wait]));
        digest.key("stop_release", (stop.release > 0.0).then_some([stop.release]));
    }
    if let Some(goals) = &agent.goals {
        digest.text("goals");
        digest.numbers(goals.iter().filter_map(|&goal| map.position(goal)).flat_map(|Point { x, y }| [x, y]));
    }
}

/// A hash that is the same on every machine. Each part ends with its length, so that parts cannot blend.
#[derive(Default)]
struct Digest(Xxh3);

impl Digest {
    fn text(&mut self, text: &str) {
        self.0.update(text.as_bytes());
        self.0.update(&(text.len() as u64).to_le_bytes());
    }

    fn numbers(&mut self, numbers: impl Iterator<Item = f64>) {
        let count = numbers.map(|number| self.0.update(&number.to_le_bytes())).count();
        self.0.update(&(count as u64).to_le_bytes());
    }

    /// Adds a name with its numbers, or nothing at all if there are none.
    fn key<const N: usize>(&mut self, name: &str, numbers: Option<[f64; N]>) {
        if let Some(numbers) = numbers {
            self.text(name);
            self.numbers(numbers.into_iter());
        }
    }

    /// The leading letter keeps a spreadsheet from reading it as a number.
    fn finish(self) -> String {
        format!("x{:016x}", self.0.digest())
    }
}
