//! The check of runs against each other.

use indexmap::IndexMap;
use itertools::Itertools;

use super::row::{Ending, Row};
use crate::Status;
use crate::common::counted;

/// The precision to which [`Status::Optimal`] is promised.
pub(super) const TOLERANCE: f64 = 1e-4;

/// What the runs of each problem say about one another.
#[derive(Debug, Default)]
pub(super) struct Agreement {
    /// One sentence for each invalid plan and each problem whose runs contradict each other.
    pub errors: Vec<String>,
    /// The problems that more than one low or high level solved optimally.
    pub confirmed: usize,
    /// The largest difference between two optimal costs of one problem.
    pub spread: f64,
}

impl Agreement {
    /// Other programs' rows are left out, since their plans are not at hand and their rules may differ.
    pub fn of<'a>(rows: impl Iterator<Item = &'a Row>) -> Self {
        let mut problems: IndexMap<_, Vec<&Row>> = IndexMap::new();
        for row in rows.filter(|row| !row.method.is_foreign) {
            let problem = (&row.digest, row.agents, row.obstacles, row.method.model());
            problems.entry(problem).or_default().push(row);
        }
        let mut agreement = Self::default();
        problems.values().for_each(|runs| agreement.add(runs));
        agreement
    }

    fn add(&mut self, runs: &[&Row]) {
        for run in runs.iter().filter(|run| run.status == Ending::Invalid) {
            self.errors.push(format!(
                "{}: {} made an invalid plan: {}",
                describe(run),
                run.method,
                run.reason
            ));
        }
        let plans = runs.iter().filter_map(|run| Some((run, run.measures.cost?)));
        let Some((best, least)) = plans.clone().min_by(|a, b| a.1.total_cmp(&b.1)) else { return };
        if let Some(claim) = runs.iter().find_map(|run| contradiction(run, least)) {
            let (problem, method) = (describe(best), &best.method);
            self.errors.push(format!(
                "{problem}: solvers disagree: {claim}, but {method} has a plan of cost {least}"
            ));
        }
        let optima: Vec<_> = plans.filter(|(run, _)| run.is(Status::Optimal)).collect();
        if !optima.iter().map(|(run, _)| (&run.method.solver, &run.method.low)).all_equal() {
            self.confirmed += 1;
            self.spread = optima.iter().fold(self.spread, |spread, (_, cost)| spread.max(cost - least));
        }
    }
}

/// What the run claims that a valid plan of cost `least` disproves.
fn contradiction(run: &Row, least: f64) -> Option<String> {
    let above = |value: &f64| *value > least + TOLERANCE;
    let claim = if run.is(Status::Infeasible) {
        "that there is no plan".to_owned()
    } else if let Some(cost) = run.measures.cost.filter(|cost| run.is(Status::Optimal) && above(cost)) {
        format!("that {cost} is optimal")
    } else {
        format!("a lower bound of {}", run.measures.lower_bound.filter(above)?)
    };
    Some(format!("{} claims {claim}", run.method))
}

fn describe(run: &Row) -> String {
    format!(
        "{} with {} and {}",
        run.instance,
        counted(run.agents, "agent"),
        counted(run.obstacles, "obstacle")
    )
}
