use super::metres::retell;
use super::problem::Problem;
use crate::{Moves, Path, Solution};

/// A solution as a file holds it: with the agents' names, and in metres if its instance is.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct SolutionFile {
    /// The solution, in the file's units. [`paths_on`](Self::paths_on) gives its paths in the solvers'.
    pub solution: Solution,
    /// The name that goes with each path.
    pub names: Vec<Option<String>>,
    /// The moves that were allowed.
    pub moves: Moves,
    /// Whether the file says that its coordinates are metres.
    pub in_metres: bool,
    pub(super) stated: Stated,
}

/// The figures of a file that follow from its paths, as the file gives them.
#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Stated {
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
            solution.reason = solution.reason.map(|reason| retell(frame, &reason));
        }
        let agents = problem.instance.agents().iter().take(solution.paths.len());
        let names = agents.map(|agent| agent.name.clone()).collect();
        Self { solution, names, moves, in_metres: problem.frame.is_some(), stated: Stated::default() }
    }

    /// The paths in the units of `problem.instance`, as [`validate`](crate::validate) takes them.
    pub fn paths_on(&self, problem: &Problem) -> Vec<Path> {
        match &problem.frame {
            Some(frame) => self.solution.paths.iter().map(|path| frame.path_to_cells(path)).collect(),
            None => self.solution.paths.clone(),
        }
    }

    pub(super) fn name(&self, agent: usize) -> Option<&str> {
        self.names.get(agent)?.as_deref()
    }
}
