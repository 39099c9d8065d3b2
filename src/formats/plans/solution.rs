//! A solution with the units and the names of its file.

use std::collections::HashSet;

use crate::site::Problem;
use crate::{Moves, Path, Point, Solution};

/// A solution as a file holds it: with the agents' names, and in metres if its instance is.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct SolutionFile {
    /// The solution, in the file's units. [`paths_on`](Self::paths_on) gives its paths in the solvers'.
    pub solution: Solution,
    /// The stable [code](crate::Reason::code) of the solution's reason, if the file has one.
    pub code: Option<String>,
    /// The name that goes with each path.
    pub names: Vec<Option<String>>,
    /// The moves that were allowed.
    pub moves: Moves,
    /// Whether the file says that its coordinates are metres.
    pub in_metres: bool,
    /// Whether the file that was read has another planner's format.
    pub is_foreign: bool,
    /// What was ignored or assumed in reading it, each a sentence that begins with the file, or else what went wrong in
    /// the solve. Show them to the user.
    pub warnings: Vec<String>,
    pub(in crate::formats) presence: Vec<Presence>,
    /// For each path, the name of the vertex at each waypoint. A list is empty if none of them has a name.
    pub(in crate::formats) places: Vec<Vec<Option<String>>>,
    pub(in crate::formats) edges: Vec<EdgesDriven>,
    pub(in crate::formats) stated: Stated,
}

/// The id and the speed limit of the edge on which an agent leaves each waypoint. A list without any is absent.
#[derive(Clone, Debug, Default, PartialEq)]
pub(in crate::formats) struct EdgesDriven {
    pub ids: Option<Vec<Option<String>>>,
    pub speed_limits: Option<Vec<Option<f64>>>,
}

impl EdgesDriven {
    fn new(problem: &Problem, path: &Path) -> Self {
        fn along<T>(path: &Path, value: impl Fn(Point, Point) -> Option<T>) -> Option<Vec<Option<T>>> {
            let steps = path.waypoints().windows(2).map(|step| value(step[0].point(), step[1].point()));
            let values: Vec<_> = steps.chain([None]).collect();
            values.iter().any(Option::is_some).then_some(values)
        }
        Self {
            ids: along(path, |from, to| problem.edge_id_between(from, to).map(str::to_owned)),
            speed_limits: along(path, |from, to| problem.speed_limit_between(from, to)),
        }
    }
}

/// Whether an agent is off the map before its first waypoint, and after its last.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(in crate::formats) struct Presence {
    pub enters: bool,
    pub leaves: bool,
}

/// The figures of a file that follow from its paths, as the file gives them.
#[derive(Clone, Debug, Default, PartialEq)]
pub(in crate::formats) struct Stated {
    pub sum_of_costs: Option<f64>,
    pub makespan: Option<f64>,
    pub costs: Vec<Option<f64>>,
}

impl SolutionFile {
    /// The file for a solution of `problem` that was found with these `moves`.
    pub fn new(problem: &Problem, solution: &Solution, moves: Moves) -> Self {
        let mut solution = solution.clone();
        if let Some(frame) = &problem.frame {
            solution.paths = solution.paths.iter().map(|path| frame.path_to_metres(path)).collect();
        }
        // A file has the reason only as a sentence and a code.
        let cause = solution.cause.take().filter(|cause| solution.reason == Some(cause.to_string()));
        solution.reason = cause.as_ref().map(|cause| cause.in_terms(&problem.terms())).or(solution.reason);
        let code = cause.map(|cause| cause.code().to_owned());
        let warnings =
            Vec::from_iter(solution.discarded.as_ref().map(|fault| problem.describe_discarded(fault)));
        let mut file = Self { code, warnings, in_metres: problem.in_metres(), ..Self::bare(solution, moves) };
        file.describe_agents(problem);
        file
    }

    /// A file that says nothing beyond the solution.
    pub(in crate::formats) fn bare(solution: Solution, moves: Moves) -> Self {
        Self {
            solution,
            code: None,
            names: Vec::new(),
            moves,
            in_metres: false,
            is_foreign: false,
            warnings: Vec::new(),
            presence: Vec::new(),
            places: Vec::new(),
            edges: Vec::new(),
            stated: Stated::default(),
        }
    }

    /// Takes from `problem` the agents' names, whether they enter and leave, and what it says of their places and edges.
    pub(in crate::formats) fn describe_agents(&mut self, problem: &Problem) {
        let agents = || problem.instance.agents().iter().zip(&self.solution.paths);
        self.names = agents().map(|(agent, _)| agent.name.clone()).collect();
        self.places = agents().map(|(agent, path)| problem.names_along(agent, path)).collect();
        self.edges = agents().map(|(_, path)| EdgesDriven::new(problem, path)).collect();
        self.take_presence(problem);
    }

    /// Takes from `problem` whether the agents enter and leave, which a plan need not say.
    pub(in crate::formats) fn take_presence(&mut self, problem: &Problem) {
        let agents = problem.instance.agents().iter();
        self.presence = agents.map(|agent| Presence { enters: agent.enters, leaves: agent.leaves }).collect();
    }

    pub(in crate::formats) fn presence_of(&self, agent: usize) -> Presence {
        self.presence.get(agent).copied().unwrap_or_default()
    }

    /// The paths in the units of `problem.instance`, as [`validate`](crate::validate) takes them.
    pub fn paths_on(&self, problem: &Problem) -> Vec<Path> {
        match &problem.frame {
            Some(frame) => self.solution.paths.iter().map(|path| frame.path_to_cells(path)).collect(),
            None => self.solution.paths.clone(),
        }
    }

    pub(in crate::formats) fn name(&self, agent: usize) -> Option<&str> {
        self.names.get(agent)?.as_deref()
    }

    /// The name of the vertex at each waypoint of an agent's path, if any of them has one.
    pub(in crate::formats) fn places_along(&self, agent: usize) -> Option<&[Option<String>]> {
        let (places, path) = (self.places.get(agent)?, self.solution.paths.get(agent)?);
        (!places.is_empty() && places.len() == path.waypoints().len()).then_some(places)
    }
}

/// The key of each agent in a schedule. An agent that shared its key would vanish, so it gets a suffix.
pub(in crate::formats) fn schedule_names<'a>(names: impl Iterator<Item = Option<&'a str>>) -> Vec<String> {
    let mut taken = HashSet::new();
    let key = |(k, name): (usize, Option<&str>)| {
        let mut key = name.map_or_else(|| format!("agent{k}"), str::to_owned);
        while !taken.insert(key.clone()) {
            key += &format!("_{k}");
        }
        key
    };
    names.enumerate().map(key).collect()
}
