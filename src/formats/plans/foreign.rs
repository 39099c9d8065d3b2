//! Other planners' plans, and how one becomes a solution of an instance.

use std::collections::{HashMap, HashSet};
use std::time::Duration;

use itertools::Itertools;

use super::rounding;
use super::solution::{SolutionFile, schedule_names};
use crate::common::{counted, quote};
use crate::formats::draft::check_count;
use crate::formats::error::Result;
use crate::formats::files::source::Source;
use crate::site::Problem;
use crate::{Moves, Path, Place, Point, Solution, Status, Waypoint, limits};

/// Discrete plans let an agent enter a cell while another leaves it at a right angle. Larger discs then collide.
const DISCRETE_RADIUS: f64 = std::f64::consts::SQRT_2 / 4.0;

/// Positions that are no further apart than this are the same.
const SAME: f64 = 1e-6;

/// A plan as another planner's file gives it.
pub(in crate::formats) struct ForeignPlan {
    /// `None` if the file says that its planner found no plan.
    pub paths: Option<Vec<ForeignPath>>,
    pub units: Units,
    pub runtime: Duration,
    pub warnings: Vec<String>,
}

#[derive(Clone, Copy, PartialEq)]
pub(in crate::formats) enum Units {
    /// The cells of a grid, with one move in each unit of time.
    Steps,
    /// The cells of a grid, with durations that are rounded to single precision.
    SinglePrecisionCells,
    Metres,
    OfInstance,
}

#[derive(Default)]
pub(in crate::formats) struct ForeignPath {
    pub name: Option<String>,
    pub states: Vec<State>,
}

/// Where an agent is at one time. There is a point, a vertex's name, or both.
pub(in crate::formats) struct State {
    pub line: usize,
    pub point: Option<Point>,
    pub vertex: Option<String>,
    pub t: f64,
}

impl ForeignPlan {
    /// The plan as a solution. With a `problem`, it takes that problem's order of agents, names and units.
    pub fn into_solution(self, source: &Source, problem: Option<&Problem>) -> Result<SolutionFile> {
        let mut solution = Solution::new(Status::Failed, Vec::new());
        solution.stats.runtime = self.runtime;
        solution.reason = failure(self.paths.as_deref(), problem);
        let Some(given) = self.paths.filter(|_| solution.reason.is_none()) else {
            return Ok(SolutionFile { is_foreign: true, ..SolutionFile::bare(solution, Moves::Any) });
        };
        let waypoints = given.iter().map(|path| path.states.len()).sum();
        check_count("agents", given.len(), limits::AGENTS)
            .and_then(|()| check_count("waypoints", waypoints, limits::WAYPOINTS))
            .map_err(|cause| source.error("", cause))?;
        let paths: Vec<Path> =
            given.iter().map(|path| path.located(source, problem)).collect::<Result<_>>()?;
        let mut warnings = self.warnings;
        let order = match given.iter().map(|path| path.name.as_deref()).collect::<Option<Vec<_>>>() {
            Some(names) => order(&names, &paths, problem, |remark| warnings.push(source.warning(remark))),
            None => (0..given.len()).map(Some).collect(),
        };
        solution.status = Status::Feasible;
        solution.paths = order.iter().map(|k| k.map_or_else(Path::default, |k| paths[k].clone())).collect();

        let mut file = SolutionFile::bare(solution, Moves::Any);
        file.in_metres = self.units == Units::Metres;
        if let Some(problem) = problem {
            let paths = &mut file.solution.paths;
            let remark = match self.units {
                Units::Steps => too_wide(problem),
                _ => counts_edges(problem, paths),
            };
            let remarks =
                remark.into_iter().chain(given.iter().find_map(|path| path.jump_between_twins(problem)));
            warnings.extend(remarks.map(|remark| source.warning(remark)));
            if self.units == Units::SinglePrecisionCells {
                for (path, agent) in paths.iter_mut().zip(problem.instance.agents()) {
                    *path = rounding::with_exact_moves(path, agent);
                }
            }
            if let (Some(frame), Units::Steps | Units::SinglePrecisionCells) = (&problem.frame, self.units) {
                paths.iter_mut().for_each(|path| *path = frame.path_to_metres(path));
            }
            file.in_metres |= problem.in_metres();
            file.describe_agents(problem);
        } else {
            let given = || order.iter().flatten().map(|&k| &given[k]);
            file.names = given().map(|path| path.name.clone()).collect();
            file.places = given().map(ForeignPath::places).collect();
        }
        Ok(SolutionFile { warnings, is_foreign: true, ..file })
    }
}

impl ForeignPath {
    /// The path with a point for every state. The names of vertices need the `problem`.
    fn located(&self, source: &Source, problem: Option<&Problem>) -> Result<Path> {
        let waypoint = |state: &State| {
            let point = state.locate(problem).map_err(|cause| source.error_on(state.line, cause))?;
            Ok(Waypoint::new(point, state.t))
        };
        self.states.iter().map(waypoint).collect::<Result<Vec<_>>>().map(Path::new)
    }

    /// A sentence on the first two names of vertices that no edge joins, although one may join their positions. A
    /// solution keeps only positions, so the validator cannot see this.
    fn jump_between_twins(&self, problem: &Problem) -> Option<String> {
        let (positions, map) = (problem.positions()?, problem.instance.map());
        let vertex = |state: &State| {
            let vertex = problem.names.vertex(state.vertex.as_deref()?)?;
            Some((vertex, map.position(Place::Vertex(vertex))?))
        };
        self.states.array_windows().find_map(|[from, to]| {
            let [first, second] = [from.vertex.as_deref()?, to.vertex.as_deref()?];
            (!positions.joins(vertex(from)?, vertex(to)?)).then(|| {
                format!(
                    "line {}: no edge leads from {} to {}; several vertices lie at one position there, and only the \
                     plan's positions are judged",
                    to.line,
                    quote(first),
                    quote(second)
                )
            })
        })
    }

    fn places(&self) -> Vec<Option<String>> {
        let has_names = self.states.iter().any(|state| state.vertex.is_some());
        self.states.iter().filter(|_| has_names).map(|state| state.vertex.clone()).collect()
    }
}

impl State {
    fn locate(&self, problem: Option<&Problem>) -> std::result::Result<Point, String> {
        let (Some(name), Some(problem)) = (&self.vertex, problem) else {
            let advice =
                "the plan names vertices and gives no positions, so it can be read only with its instance";
            return self.point.ok_or_else(|| advice.to_owned());
        };
        let named = problem.names.resolve(name).and_then(|vertex| {
            let position = problem.instance.map().position(Place::Vertex(vertex));
            position.ok_or_else(|| format!("is {}, but the instance has no such vertex", quote(name)))
        });
        match (self.point, named) {
            (Some(point), Ok(named))
                if point.distance(named) > SAME && problem.place_named(name).is_some() =>
            {
                Err(format!("the vertex {} lies at {named}, not at {point}", quote(name)))
            }
            (Some(point), _) | (None, Ok(point)) => Ok(point),
            (None, Err(cause)) => Err(format!("v {cause}")),
        }
    }
}

/// For each agent, the index of its path in a schedule, or `None` if the schedule has none for it.
///
/// A schedule's keys are the agents' names or, as libMultiRobotPlanning writes them whatever the names, `agent0`,
/// `agent1` and so on. Their order means nothing, since YAML writers sort them. Where both readings are possible, the
/// one under which the paths begin at their starts is taken.
fn order(
    keys: &[&str],
    paths: &[Path],
    problem: Option<&Problem>,
    warn: impl FnOnce(&str),
) -> Vec<Option<usize>> {
    let positions: HashMap<&str, usize> = keys.iter().copied().zip(0..).collect();
    let matched = |names: Vec<String>| {
        let order: Vec<_> = names.iter().map(|name| positions.get(&**name).copied()).collect();
        (order.iter().flatten().collect::<HashSet<_>>().len() == keys.len()).then_some(order)
    };
    let agents = problem.map_or(&[][..], |problem| problem.instance.agents());
    let by_name = matched(schedule_names(agents.iter().map(|agent| agent.name.as_deref())));
    let by_number = matched(schedule_names(std::iter::repeat_n(None, keys.len().max(agents.len()))));
    let begins_at_starts = |order: &Vec<Option<usize>>| {
        order.iter().zip(agents).all(|(k, agent)| {
            let first = k.and_then(|k| paths[k].waypoints().first());
            let start = problem.and_then(|problem| problem.position_in_file(agent.start));
            first.zip(start).is_none_or(|(first, start)| first.point().distance(start) <= SAME)
        })
    };
    [by_name, by_number].into_iter().flatten().find_or_first(begins_at_starts).unwrap_or_else(|| {
        if problem.is_some() {
            warn("the schedule's names are not the agents', so its paths are taken in the order of the file");
        }
        (0..keys.len()).map(Some).collect()
    })
}

/// Why there is no plan, if the file has no paths, or an empty one for an agent for which its planner failed.
fn failure(paths: Option<&[ForeignPath]>, problem: Option<&Problem>) -> Option<String> {
    let needs_paths = problem.is_some_and(|problem| !problem.instance.agents().is_empty());
    let Some(paths) = paths.filter(|paths| !(paths.is_empty() && needs_paths)) else {
        return Some("the planner that wrote the file found no plan".to_owned());
    };
    let mut failed = paths.iter().enumerate().filter(|(_, path)| path.states.is_empty());
    let (k, first) = failed.next()?;
    let name = first.name.as_deref().map_or_else(|| format!("agent {k}"), quote);
    let others = match failed.count() {
        0 => String::new(),
        count => format!(" and {}", counted(count, "other agent")),
    };
    Some(format!("the planner that wrote the file found no path for {name}{others}"))
}

/// A sentence on a plan for a roadmap in which every move takes one unit of time, although some need another time.
fn counts_edges(problem: &Problem, paths: &[Path]) -> Option<String> {
    problem.instance.map().as_roadmap()?;
    let mut is_off = false;
    for (path, agent) in paths.iter().zip(problem.instance.agents()) {
        for [from, to] in path.waypoints().array_windows().filter(|[from, to]| from.point() != to.point()) {
            if to.t - from.t != 1.0 {
                return None;
            }
            is_off |= (from.point().distance(to.point()) / agent.speed - 1.0).abs() > SAME;
        }
    }
    is_off.then(|| {
        "every move takes one unit of time, as planners such as cbs_roadmap count a step along an edge; here a move \
         takes the edge's length divided by the agent's speed"
            .to_owned()
    })
}

/// A sentence on discs that are larger than a discrete plan allows for.
fn too_wide(problem: &Problem) -> Option<String> {
    let agents = problem.instance.agents();
    let is_too_wide =
        agents.len() > 1 && agents.iter().any(|agent| agent.planned_radius() > DISCRETE_RADIUS + SAME);
    is_too_wide.then(|| {
        "a discrete plan is sure to be free of collisions only for discs up to a radius of √2/4 (0.3535) cells, and \
         some here are larger; see --radius"
            .to_owned()
    })
}
