//! Judging a solution file: its plan by the validator, and its figures against its paths.

use super::solution::SolutionFile;
use crate::site::Problem;
use crate::{Fault, Moves, validate};

/// How far a stated figure may be from the true one, for each cost in it.
const STATED: f64 = 1e-6;

impl SolutionFile {
    /// Everything that is wrong with this file as a solution of `problem`, each a sentence in the problem's
    /// units. A file without a fault holds a valid plan and states its costs truly.
    pub fn faults(&self, problem: &Problem, moves: Moves) -> Vec<String> {
        self.findings(problem, moves).into_iter().map(|finding| finding.0).collect()
    }

    /// The sentences of [`faults`](Self::faults), each with the validator's fault unless it is about the file itself.
    pub(super) fn findings(&self, problem: &Problem, moves: Moves) -> Vec<(String, Option<Fault>)> {
        let status = self.solution.status;
        if !status.has_plan() {
            let reason = self.solution.reason.as_ref().map(|reason| format!(" ({})", reason.escape_debug()));
            return vec![(
                format!("the file holds no plan: its status is {status}{}", reason.unwrap_or_default()),
                None,
            )];
        }
        if self.in_metres && !problem.in_metres() && problem.instance.map().as_grid().is_some() {
            return vec![("the plan is in metres, but the instance's map is not".to_owned(), None)];
        }
        let faults = validate(&problem.instance, &self.paths_on(problem), moves);
        let of_plan = problem.describe_all(&faults).into_iter().zip(faults.into_iter().map(Some));
        of_plan.chain(self.misstatements(problem).into_iter().map(|sentence| (sentence, None))).collect()
    }

    fn misstatements(&self, problem: &Problem) -> Vec<String> {
        let (solution, stated) = (&self.solution, &self.stated);
        let sum = solution.sum_of_costs().unwrap_or_default();
        let slack_of_sum = STATED * solution.paths.len().max(1) as f64;
        let mut figures = vec![
            ("the sum of costs".to_owned(), stated.sum_of_costs, sum, slack_of_sum),
            ("the makespan".to_owned(), stated.makespan, solution.makespan().unwrap_or_default(), STATED),
        ];
        let agents = problem.instance.agents().iter().zip(&stated.costs).zip(&solution.paths).enumerate();
        figures.extend(agents.map(|(k, ((agent, &cost), path))| {
            (format!("the cost of {}", agent.label(k)), cost, path.cost(), STATED)
        }));
        let wrong = figures.into_iter().filter_map(|(what, stated, actual, slack)| {
            let stated = stated.filter(|stated| (stated - actual).abs() > slack)?;
            Some(format!("{what} is stated as {stated}, but the paths give {actual}"))
        });
        let cost = solution.cost().unwrap_or_default();
        let bound = solution.lower_bound.filter(|&bound| bound > cost + slack_of_sum);
        wrong
            .chain(bound.map(|bound| format!("the lower bound {bound} is above the plan's own cost, {cost}")))
            .collect()
    }
}
