//! The plans of discrete planners, in which a move to the next cell takes one unit of time.
//!
//! LaCAM and its kin write a line for each step, `t:(x,y),(x,y),`. EECBS and MAPF-LNS2 write a line for each agent,
//! `Agent 0: (row,column)->(row,column)->`.

use std::collections::BTreeMap;
use std::time::Duration;

use super::foreign::{ForeignPath, ForeignPlan, State, Units};
use crate::common::quote;
use crate::formats::draft::check_count;
use crate::formats::error::Result;
use crate::formats::files::source::{Source, count, number};
use crate::{Point, limits};

/// What stands between one pair of brackets.
#[derive(Clone, Copy, PartialEq)]
struct Pose<'a> {
    first: f64,
    second: f64,
    heading: Option<&'a str>,
}

/// A path that grows by one pose at a time. A wait is kept as its two ends, and the rest after the last change is
/// left out, since it is no part of the cost.
#[derive(Default)]
struct Track<'a> {
    path: ForeignPath,
    /// The latest pose, and the latest time at which it was held.
    latest: Option<(Pose<'a>, f64)>,
}

/// Whether a file that begins with this line is a discrete plan.
pub(in crate::formats) fn begins(line: &str) -> bool {
    let is_step = line
        .split_once(':')
        .is_some_and(|(t, poses)| t.trim().parse::<u64>().is_ok() && poses.trim_start().starts_with('('));
    is_step || agent_line(line).is_some() || setting(line).is_some()
}

pub(in crate::formats) fn read(source: &Source) -> Result<ForeignPlan> {
    let by_agent = source.lines().next().is_some_and(|(_, line)| agent_line(line).is_some());
    let mut plan = if by_agent { read_by_agent(source) } else { read_by_step(source) }?;
    let has_headings = |line: &str| poses(line).any(|pose| pose.is_ok_and(|pose| pose.heading.is_some()));
    if source
        .lines()
        .last()
        .and_then(|(_, line)| line.split_once(':'))
        .is_some_and(|(_, rest)| has_headings(rest))
    {
        plan.warnings.push(
            source.warning("the headings are ignored: a step in which an agent turns counts as a wait"),
        );
    }
    Ok(plan)
}

fn read_by_step(source: &Source) -> Result<ForeignPlan> {
    let mut lines = source.lines().peekable();
    let mut settings = BTreeMap::new();
    while let Some((key, value)) = lines.peek().and_then(|(_, text)| setting(text)) {
        settings.insert(key.to_ascii_lowercase(), value);
        lines.next();
    }
    let stated = |key: &str| settings.get(key).and_then(|value| value.parse::<f64>().ok());
    let runtime =
        stated("comp_time").and_then(|ms| Duration::try_from_secs_f64(ms / 1e3).ok()).unwrap_or_default();
    if stated("solved") == Some(0.0) {
        return Ok(plan(None, runtime));
    }
    let (mut tracks, mut previous, mut held) = (Vec::<Track>::new(), None, 0);
    for (line, text) in lines {
        let refused = |cause: String| source.error_on(line, cause);
        let malformed = || refused(format!("a step is `t:(x,y),(x,y),…`, not {}", quote(text)));
        let (t, rest) = text.split_once(':').ok_or_else(malformed)?;
        let t = count("the time", t).map_err(refused)?;
        if let Some(previous) = previous.filter(|&previous| t != previous + 1) {
            return Err(refused(format!("step {t} follows step {previous}")));
        }
        let step: Vec<_> =
            poses(rest).take(limits::AGENTS + 1).collect::<std::result::Result<_, _>>().map_err(refused)?;
        check_count("agents", step.len(), limits::AGENTS).map_err(refused)?;
        if previous.replace(t).is_none() {
            tracks.resize_with(step.len(), Track::default);
        }
        if step.len() != tracks.len() {
            return Err(refused(format!(
                "this step has {} agents, but the first has {}",
                step.len(),
                tracks.len()
            )));
        }
        for (track, pose) in tracks.iter_mut().zip(step) {
            held += track.push(line, pose, Point::new(pose.first, pose.second), t as f64);
        }
        check_count("waypoints", held, limits::WAYPOINTS).map_err(refused)?;
    }
    if previous.is_none() {
        return Err(source.error("", "the file has settings `key=value`, but no steps `t:(x,y),…`"));
    }
    if let Some(agents) = stated("agents").filter(|&agents| agents != tracks.len() as f64) {
        return Err(
            source.error("", format!("the file says agents={agents}, but its steps have {}", tracks.len()))
        );
    }
    Ok(plan(Some(tracks.into_iter().map(|track| track.path).collect()), runtime))
}

fn read_by_agent(source: &Source) -> Result<ForeignPlan> {
    let (mut paths, mut held) = (BTreeMap::new(), 0);
    for (line, text) in source.lines() {
        let refused = |cause: String| source.error_on(line, cause);
        let malformed = || refused(format!("a path is `Agent 0: (row,column)->…`, not {}", quote(text)));
        let (agent, rest) = agent_line(text).ok_or_else(malformed)?;
        let mut track = Track::default();
        for (t, pose) in poses(rest).enumerate() {
            let pose = pose.map_err(refused)?;
            held += track.push(line, pose, Point::new(pose.second, pose.first), t as f64);
            check_count("waypoints", held, limits::WAYPOINTS).map_err(refused)?;
        }
        if paths.insert(agent, track.path).is_some() {
            return Err(refused(format!("agent {agent} has a second path")));
        }
        check_count("agents", paths.len(), limits::AGENTS).map_err(refused)?;
    }
    if let Some((missing, _)) = paths.keys().enumerate().find(|&(k, &agent)| k != agent) {
        return Err(source.error("", format!("agent {missing} has no path; the agents count from 0")));
    }
    Ok(plan(Some(paths.into_values().collect()), Duration::ZERO))
}

fn plan(paths: Option<Vec<ForeignPath>>, runtime: Duration) -> ForeignPlan {
    ForeignPlan { paths, units: Units::Steps, runtime, warnings: Vec::new() }
}

/// The two sides of a line `key=value`.
fn setting(line: &str) -> Option<(&str, &str)> {
    let (key, value) = line.split_once('=')?;
    let is_word = key.starts_with(|c: char| c.is_ascii_alphabetic())
        && key.trim_end().chars().all(|c| c.is_ascii_alphanumeric() || "_-".contains(c));
    is_word.then(|| (key.trim_end(), value.trim()))
}

/// The index in a line `Agent 3: …`, and the text after the colon. YAML with the key `agent3` is no such line.
fn agent_line(line: &str) -> Option<(usize, &str)> {
    let (head, rest) = line.split_once(':')?;
    let (word, index) = head.split_once(char::is_whitespace)?;
    Some((index.trim().parse().ok().filter(|_| word.eq_ignore_ascii_case("agent"))?, rest))
}

/// The poses in brackets, which commas or arrows separate. Nothing follows an error.
fn poses(text: &str) -> impl Iterator<Item = std::result::Result<Pose<'_>, String>> {
    let mut rest = text;
    std::iter::from_fn(move || {
        let text = std::mem::take(&mut rest).trim_start_matches([',', '-', '>', ' ', '\t']);
        if text.is_empty() {
            return None;
        }
        let malformed = || format!("expected two numbers in brackets, not {}", quote(text));
        let Some((inside, after)) = text.strip_prefix('(').and_then(|text| text.split_once(')')) else {
            return Some(Err(malformed()));
        };
        let mut fields = inside.split(',');
        let (Some(first), Some(second), heading, None) =
            (fields.next(), fields.next(), fields.next(), fields.next())
        else {
            return Some(Err(malformed()));
        };
        let coordinate = |text| number("a coordinate", text);
        let pose = coordinate(first).and_then(|first| {
            Ok(Pose { first, second: coordinate(second)?, heading: heading.map(str::trim) })
        });
        rest = if pose.is_ok() { after } else { "" };
        Some(pose)
    })
}

impl<'a> Track<'a> {
    /// Takes the pose at time `t`, which is at `point`, and returns by how many states the path has grown.
    fn push(&mut self, line: usize, pose: Pose<'a>, point: Point, t: f64) -> usize {
        let states = &mut self.path.states;
        let before = states.len();
        match self.latest.replace((pose, t)) {
            Some((latest, _)) if latest == pose => return 0,
            Some((_, until)) => {
                let wait = states.last().filter(|last| last.t < until);
                states.extend(wait.map(|last| State { line, point: last.point, vertex: None, t: until }));
            }
            None => {}
        }
        states.push(State { line, point: Some(point), vertex: None, t });
        states.len() - before
    }
}
