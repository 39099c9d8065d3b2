//! A problem of the League of Robot Runners, in the editions of 2023, 2024 and 2026: a JSON file that names a map, a
//! list of starts and a list of tasks.

use std::f64::consts::FRAC_PI_2;
use std::path::PathBuf;
use std::sync::Arc;

use itertools::Itertools;

use super::tree::{Node, parse};
use crate::common::{counted, quote};
use crate::formats::draft::{AgentDraft, Discs, Draft, End, MapSource, Settings, SitePlaces, check_count};
use crate::formats::error::{Result, check_stray_key, did_you_mean};
use crate::formats::files::source::{Source, count, whole};
use crate::formats::limits::ORDERS;
use crate::formats::movingai;
use crate::site::League;
use crate::{Grid, Point, limits};

/// Together these are just below √2/4 of a cell, so that a disc can make every move that the League allows.
const RADIUS: f64 = 0.2;
const MARGIN: f64 = 0.15;

const KEYS: [&str; 9] = [
    "mapFile",
    "agentFile",
    "taskFile",
    "teamSize",
    "numTasksReveal",
    "taskAssignmentStrategy",
    "agentCounter",
    "agentSize",
    "delayConfig",
];

/// The cells on one line of a list, with the number of that line.
type Entry = (usize, Vec<[i64; 2]>);

pub(in crate::formats) fn read(source: &Source) -> Result<Draft> {
    let value = parse(source)?;
    let root = Node::root(source, &value);
    let mut warnings = Vec::new();
    check_keys(&root)?;
    let [map_file, agent_file, task_file] =
        ["mapFile", "agentFile", "taskFile"].map(|key| file(source, &root.get(key)));
    let files = [map_file?, agent_file?, task_file?];
    let mut of_map = movingai::read_map(&Source::read(&files[0])?)?;
    warnings.append(&mut of_map.warnings);
    let Some(MapSource::Inline(mut map)) = of_map.map else {
        return Err(root.get("mapFile").error("it holds no map"));
    };
    let Some(grid) = map.map.as_grid() else { return Err(root.get("mapFile").error("it holds no grid")) };

    let agents = agents(&root, &Source::read(&files[1])?, grid)?;
    let tasks = entries(&Source::read(&files[2])?, grid, "task", ORDERS)?;
    let (stall_rate, stall_range) = stalls(&root, source, &mut warnings)?;
    let league = League {
        tasks: tasks.into_iter().map(|(_, cells)| cells).collect(),
        is_round_robin: is_round_robin(&root)?,
        open_per_robot: above_zero(&root, "numTasksReveal")?,
        stall_rate,
        stall_range,
    };
    map.files.extend(files);
    let places = SitePlaces { league: Some(Arc::new(league)), ..SitePlaces::default() };
    Ok(Draft { agents: Some(agents), places: Some(places), warnings, ..map.into() })
}

/// Later editions add keys, so only one that is a slip for a known key is refused.
fn check_keys(root: &Node) -> Result<()> {
    let keys = root.value.as_object().into_iter().flat_map(|object| object.keys());
    for key in keys.filter(|key| !KEYS.contains(&key.as_str())) {
        if let Some(meant) = KEYS.iter().find(|known| check_stray_key(key, [&*known.to_lowercase()]).is_err())
        {
            return Err(root.error(did_you_mean(key, meant)));
        }
    }
    Ok(())
}

fn file(source: &Source, name: &Node) -> Result<PathBuf> {
    let path = source.beside(&name.name()?);
    if path.exists() { Ok(path) } else { Err(name.error(format!("there is no file {path:?}"))) }
}

/// The number under this key, or 1 if there is none.
fn above_zero(root: &Node, key: &str) -> Result<f64> {
    let value = if root.has(key) { root.get(key).number()? } else { 1.0 };
    if value > 0.0 && value <= 1e4 {
        return Ok(value);
    }
    Err(root.get(key).error(format!("this must be above 0 and at most 10000, not {value}")))
}

fn agents(root: &Node, list: &Source, grid: &Grid) -> Result<Discs<AgentDraft>> {
    let starts = entries(list, grid, "robot", limits::AGENTS)?;
    let team = root.get("teamSize");
    let wanted = team.number()?;
    let Some(wanted) = whole(wanted).filter(|size| (1..=starts.len() as i64).contains(size)) else {
        let listed = counted(starts.len(), "robot");
        return Err(team.error(format!("this is {wanted}, but {} lists {listed}", list.name)));
    };
    let agent = |(line, cells): Entry| match cells[..] {
        [[x, y]] => Ok(AgentDraft::new(Some(line), End::Point(Point::new(x as f64, y as f64)), None)),
        _ => Err(list.error_on(line, "a robot has one start")),
    };
    let agents = starts.into_iter().take(wanted as usize).map(agent).try_collect()?;
    let size = above_zero(root, "agentSize")?;
    let defaults = Settings {
        radius: Some(RADIUS * size),
        margin: Some(MARGIN * size),
        turn_speed: Some(FRAC_PI_2),
        start_heading: Some(0.0),
        ..Settings::default()
    };
    Ok(Discs { defaults, in_cells: true, ..Discs::new(&list.name, agents) })
}

/// Reads a count, and then that many lines of places. A place is `row * width + column`.
fn entries(list: &Source, grid: &Grid, noun: &str, limit: usize) -> Result<Vec<Entry>> {
    let mut lines = list.lines().filter(|(_, text)| !text.starts_with('#'));
    let (first, text) = lines.next().ok_or_else(|| list.error("", "the file holds only comments"))?;
    let stated = count("the count", text).map_err(|cause| list.error_on(first, cause))?;
    check_count(&format!("{noun}s"), stated, limit).map_err(|cause| list.error_on(first, cause))?;
    let cell = |text: &str| {
        let place = count("a place", text)?;
        let [x, y] = [place % grid.width(), place / grid.width()].map(|value| value as i64);
        if grid.is_blocked(x, y) {
            return Err(format!(
                "the place {place} is the cell [{x}, {y}], which is blocked or outside the map"
            ));
        }
        Ok([x, y])
    };
    let entry = |(line, text): (usize, &str)| {
        let places = text.strip_suffix(',').unwrap_or(text).split(',');
        let cells: Vec<_> = places.map(cell).try_collect().map_err(|cause| list.error_on(line, cause))?;
        check_count("places", cells.len(), limits::STOPS).map_err(|cause| list.error_on(line, cause))?;
        Ok((line, cells))
    };
    let entries: Vec<Entry> = lines.map(entry).collect::<Result<_>>()?;
    match entries.len() {
        0 => Err(list.error("", format!("the file lists no {noun}"))),
        found if found != stated => Err(list
            .error_on(first, format!("the count is {stated}, but the file lists {}", counted(found, noun)))),
        _ => Ok(entries),
    }
}

fn is_round_robin(root: &Node) -> Result<bool> {
    let strategy = root.get("taskAssignmentStrategy");
    if !root.has("taskAssignmentStrategy") || strategy.is("greedy") {
        Ok(false)
    } else if ["roundrobin", "roundrobin-fixed", "roundrobin_fixed"].iter().any(|word| strategy.is(word)) {
        Ok(true)
    } else {
        Err(strategy.error(format!("{} is neither roundrobin nor greedy", quote(&strategy.name()?))))
    }
}

/// The rate of stalls and the range of their durations. The file counts in ticks, of which a second has `agentCounter`.
fn stalls(root: &Node, source: &Source, warnings: &mut Vec<String>) -> Result<(f64, Option<[f64; 2]>)> {
    if !root.has("delayConfig") {
        return Ok((0.0, None));
    }
    let (config, ticks) = (root.get("delayConfig"), above_zero(root, "agentCounter")?);
    let chance = config.get("pDelay").number()?;
    let [least, most] = [config.get("minDelay").number()?, config.get("maxDelay").number()?];
    if !(0.0..=1.0).contains(&chance) {
        return Err(config.get("pDelay").error(format!("a chance is from 0 to 1, not {chance}")));
    }
    if !(0.0..=most).contains(&least) {
        return Err(config.get("minDelay").error(format!("this must be from 0 to maxDelay, not {least}")));
    }
    if chance > 0.0 && config.has("durationModel") && !config.get("durationModel").is("uniform") {
        warnings
            .push(source.warning(
                "durationModel is ignored: all stalls from minDelay to maxDelay are equally likely",
            ));
    }
    Ok((chance * ticks, Some([least / ticks, most / ticks])))
}
