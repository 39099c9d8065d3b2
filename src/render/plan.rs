//! A solution made fit for drawing, however wrong it is, and its faults.

use std::collections::HashSet;

use crate::formats::{Problem, SolutionFile};
use crate::{Agent, Fault, FaultKind, Instance, Party, Path, Point, Solution, Waypoint, validate};

/// An invalid plan may hold any number. Nothing is drawn further away, in space or time, than this.
pub(super) const FAR: f64 = 1e9;

pub(super) struct Plan<'a> {
    pub label: &'a str,
    pub solution: &'a Solution,
    /// A path in the units of the map for each agent, or none at all if the solution has no plan.
    pub paths: Vec<Path>,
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
    pub fn new(problem: &Problem, label: &'a str, file: &'a SolutionFile) -> Self {
        let (instance, solution, given) = (&problem.instance, &file.solution, file.paths_on(problem));
        if !solution.status.has_plan() && given.is_empty() {
            return Self { label, solution, paths: Vec::new(), faults: Vec::new(), remarks: Vec::new() };
        }
        let agents = instance.agents().iter().enumerate();
        let paths = agents.map(|(k, agent)| drawable(given.get(k), ends(instance, agent)[0])).collect();
        let mark = |fault: &Fault| Mark {
            time: near(fault.time).max(0.0),
            place: Point::new(near(fault.place.x), near(fault.place.y)),
            agent: fault.agent,
            other: if let Some(Party::Agent(other)) = fault.other { Some(other) } else { None },
            headline: headline(instance, fault),
            message: problem.describe(fault, &given),
        };
        let faults: Vec<_> = validate(instance, &given, file.moves).iter().map(mark).collect();
        let marked: HashSet<_> = faults.iter().map(|fault| &fault.message).collect();
        let mut remarks = file.faults(problem, file.moves);
        remarks.retain(|remark| !marked.contains(remark));
        Self { label, solution, paths, faults, remarks }
    }
}

/// Where an agent's start and goal lie.
pub(super) fn ends(instance: &Instance, agent: &Agent) -> [Point; 2] {
    [agent.start, agent.goal].map(|place| instance.map().position(place).unwrap_or_default())
}

/// What an agent is called on a picture.
pub(super) fn name(instance: &Instance, agent: usize) -> String {
    instance.agents()[agent].name.clone().unwrap_or_else(|| format!("agent {agent}"))
}

fn headline(instance: &Instance, fault: &Fault) -> String {
    if fault.agent >= instance.agents().len() {
        return "more paths than agents".to_owned();
    }
    let what = match (fault.kind, fault.other) {
        (_, Some(Party::Agent(other))) => &format!("hits {}", name(instance, other)),
        (_, Some(Party::Obstacle(other))) => &format!("hits obstacle {other}"),
        (FaultKind::Wall, _) => "hits a wall",
        (FaultKind::Count, _) => "has no path",
        (FaultKind::Start, _) => "does not begin at its start",
        (FaultKind::Goal, _) => "does not end at its goal",
        (FaultKind::Time, _) => "has an impossible waypoint",
        (FaultKind::Speed, _) => "drives at the wrong speed",
        (FaultKind::Move, _) => "makes a move that is not allowed",
        _ => "breaks a rule",
    };
    format!("{} {what}", name(instance, fault.agent))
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
