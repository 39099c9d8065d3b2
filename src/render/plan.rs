//! A solution made fit for drawing, however wrong it is, and its faults.

use std::collections::HashSet;

use super::replay::Replay;
use super::track::Track;
use crate::formats::SolutionFile;
use crate::site::Problem;
use crate::{Agent, Fault, FaultKind, Instance, Map, Moves, Party, Path, Place, Point, Waypoint, validate};

/// An invalid plan may hold any number. Nothing is drawn further away, in space or time, than this.
pub(super) const FAR: f64 = 1e9;

/// Where the paths of a plan come from.
#[derive(Clone, Copy, Debug)]
pub(super) enum Source<'a> {
    Solution(&'a SolutionFile),
    Recording(&'a [Path]),
    Replay(&'a Replay),
}

pub(super) struct Plan<'a> {
    pub label: &'a str,
    /// A recorded run has no file.
    pub file: Option<&'a SolutionFile>,
    /// A track in the units of the map for each agent, or none at all if the solution has no plan.
    pub tracks: Vec<Track>,
    pub faults: Vec<Mark>,
    /// What else is wrong with the file, such as a misstated cost, and has no time or place.
    pub remarks: Vec<String>,
}

/// A fault as it is shown.
pub(super) struct Mark {
    pub time: f64,
    pub place: Point,
    pub agent: usize,
    /// The agent that it collides with.
    pub other: Option<usize>,
    /// A few words, without the time and place.
    pub headline: String,
    /// The whole sentence, in the user's units.
    pub message: String,
}

impl<'a> Plan<'a> {
    pub fn new(problem: &Problem, label: &'a str, source: Source<'a>) -> Self {
        match source {
            Source::Solution(file) => Self::of_solution(problem, label, file),
            Source::Recording(paths) => Self::of_recording(problem, label, paths),
            Source::Replay(replay) => Self {
                label,
                file: None,
                tracks: replay.tracks.clone(),
                faults: Vec::new(),
                remarks: Vec::new(),
            },
        }
    }

    fn of_solution(problem: &Problem, label: &'a str, file: &'a SolutionFile) -> Self {
        let given = file.paths_on(problem);
        if !file.solution.status.has_plan() && given.is_empty() {
            return Self {
                label,
                file: Some(file),
                tracks: Vec::new(),
                faults: Vec::new(),
                remarks: Vec::new(),
            };
        }
        let faults = validate(&problem.instance, &given, file.moves);
        let faults: Vec<_> = faults.iter().map(|fault| Mark::new(problem, fault, &given)).collect();
        let marked: HashSet<_> = faults.iter().map(|fault| &fault.message).collect();
        let mut remarks = file.faults(problem, file.moves);
        remarks.retain(|remark| !marked.contains(remark));
        let tracks = tracks(&problem.instance, &given, Track::planned);
        Self { label, file: Some(file), tracks, faults, remarks }
    }

    /// A margin is there to be used up, so only the discs themselves can collide in a run.
    fn of_recording(problem: &Problem, label: &'a str, given: &[Path]) -> Self {
        let (instance, mut bare) = (&problem.instance, problem.clone());
        let agents = instance.agents().iter().map(|agent| agent.clone().margin(0.0)).collect();
        if let Ok(instance) = Instance::new(instance.map().clone(), agents, instance.obstacles().to_vec()) {
            bare.instance = instance;
        }
        let tracks = tracks(instance, given, Track::recorded);
        let mut faults = validate(&bare.instance, given, Moves::Any);
        faults.retain(|fault| fault.kind == FaultKind::Collision);
        let faults = faults.iter().map(|fault| Mark::new(&bare, fault, given)).collect();
        Self { label, file: None, tracks, faults, remarks: Vec::new() }
    }
}

impl Mark {
    /// `paths` are those that were validated.
    fn new(problem: &Problem, fault: &Fault, paths: &[Path]) -> Self {
        Self {
            time: near(fault.time).max(0.0),
            place: Point::new(near(fault.place.x), near(fault.place.y)),
            agent: fault.agent,
            other: if let Some(Party::Agent(other)) = fault.other { Some(other) } else { None },
            headline: headline(&problem.instance, fault, paths),
            message: problem.describe(fault, paths),
        }
    }
}

fn tracks(instance: &Instance, given: &[Path], track: fn(&Agent, &Map, Path) -> Track) -> Vec<Track> {
    let agents = instance.agents().iter().enumerate();
    agents
        .map(|(k, agent)| {
            track(agent, instance.map(), drawable(given.get(k), position(instance, agent.start)))
        })
        .collect()
}

/// Where a place of one of the instance's agents lies.
pub(super) fn position(instance: &Instance, place: Place) -> Point {
    instance.map().position(place).unwrap_or_default()
}

/// What an agent is called on a picture.
pub(super) fn name(instance: &Instance, agent: usize) -> String {
    instance.agents()[agent].name.clone().unwrap_or_else(|| format!("agent {agent}"))
}

fn headline(instance: &Instance, fault: &Fault, paths: &[Path]) -> String {
    if fault.agent >= instance.agents().len() {
        return "more paths than agents".to_owned();
    }
    let has_margin = instance.agents()[fault.agent].margin > 0.0;
    let meets =
        if only_margins_overlap(instance, fault, paths) == Some(true) { "comes too near" } else { "hits" };
    let what = match (fault.kind, fault.other) {
        (_, Some(Party::Agent(other))) => &format!("{meets} {}", name(instance, other)),
        (_, Some(Party::Obstacle(other))) => &format!("{meets} obstacle {other}"),
        (FaultKind::Wall, _) if has_margin => "comes too near a wall",
        (FaultKind::Wall, _) => "hits a wall",
        (FaultKind::Count, _) => "has no path",
        (FaultKind::Start, _) => "does not begin at its start",
        (FaultKind::Goal, _) => "does not end at its goal",
        (FaultKind::Time, _) => "has an impossible waypoint",
        (FaultKind::Speed, _) => "drives at the wrong speed",
        (FaultKind::SpeedLimit, _) => "breaks a speed limit",
        (FaultKind::Move, _) => "makes a move that is not allowed",
        (FaultKind::Release, _) => "does not await its release",
        (FaultKind::Turn, _) => "has no time to turn",
        (FaultKind::Stop, _) => "misses a stop",
        _ => "breaks a rule",
    };
    format!("{} {what}", name(instance, fault.agent))
}

/// Whether the discs of a collision stay apart, if the fault is one.
fn only_margins_overlap(instance: &Instance, fault: &Fault, paths: &[Path]) -> Option<bool> {
    let (radius, path) = match fault.other? {
        Party::Agent(k) => (instance.agents().get(k)?.radius, paths.get(k)?),
        Party::Obstacle(k) => instance.obstacles().get(k).map(|each| (each.radius, &each.path))?,
        _ => return None,
    };
    let distance = paths.get(fault.agent)?.position(fault.time)?.distance(path.position(fault.time)?);
    Some(distance >= instance.agents().get(fault.agent)?.radius + radius)
}

fn near(value: f64) -> f64 {
    if value.is_nan() { 0.0 } else { value.clamp(-FAR, FAR) }
}

/// The path with at least one waypoint, finite numbers, and time that never runs backwards.
fn drawable(path: Option<&Path>, start: Point) -> Path {
    let given = path.map_or(&[][..], Path::waypoints).iter();
    let finite = given.filter(|w| w.x.is_finite() && w.y.is_finite() && w.t.is_finite());
    let path = Path::new(finite.scan(0.0, |latest: &mut f64, waypoint| {
        *latest = latest.max(near(waypoint.t));
        Some([near(waypoint.x), near(waypoint.y), *latest])
    }));
    if path.waypoints().is_empty() { Path::new([Waypoint::new(start, 0.0)]) } else { path }
}
