//! What a plan must be to get a dispatcher: valid, and with a margin for every agent.

use std::sync::Arc;

use super::MARGIN_IN_TOLERANCES;
use super::dispatcher::Dispatcher;
use super::error::Error;
use super::graph::DependencyGraph;
use super::refusal::{PlanRefusal, RobotId};
use super::route::unit;
use crate::formats::SolutionFile;
use crate::site::{Problem, tidy};
use crate::{Control, Moves, Path, validate};

/// The least margin: ten times the tolerance of the validator, which it has to outweigh. That tolerance holds for
/// cells and for time, so the least margin grows with cells larger than 1 and with speeds above 1.
const LEAST_MARGIN: f64 = 1e-5;

impl Dispatcher {
    /// A dispatcher for robots that have yet to set out along `paths`. These are in the units of `problem.instance`,
    /// as a [`Solution`](crate::Solution) has them. Another thread can end the work through `control`.
    ///
    /// # Errors
    /// If an agent has no margin, the paths are no valid plan for the problem, or no real robots could follow them.
    pub fn from_paths(problem: &Problem, paths: &[Path], control: &Control) -> Result<Self, PlanRefusal> {
        let faults = validate(&problem.instance, paths, Moves::Any);
        admit(problem, paths, problem.describe_all(&faults), 0.0, control)
    }

    /// As [`from_paths`](Self::from_paths), for a plan in a file, whose stated moves and costs must be true as well.
    ///
    /// # Errors
    /// If an agent has no margin, or the plan is not valid for the problem.
    pub fn new(problem: &Problem, plan: &SolutionFile) -> Result<Self, Error> {
        Self::with_control(problem, plan, &Control::new())
    }

    /// As [`new`](Self::new), but another thread can end the work through `control`.
    ///
    /// # Errors
    /// As for `new`, or [`Error::Cancelled`].
    pub fn with_control(problem: &Problem, plan: &SolutionFile, control: &Control) -> Result<Self, Error> {
        Self::with_tolerance(problem, plan, 0.0, control)
    }

    /// As [`with_control`](Self::with_control), for robots whose reports may be up to `tolerance` from the truth, as
    /// rounded ones are. It forgives that much, and keeps the robots further apart to make up for it.
    ///
    /// # Errors
    /// As for `with_control`, or [`Error::Options`] if the tolerance is negative or more than a fifth of some margin.
    pub fn with_tolerance(
        problem: &Problem,
        plan: &SolutionFile,
        tolerance: f64,
        control: &Control,
    ) -> Result<Self, Error> {
        check_margins(problem)?;
        let margins = problem.instance.agents().iter().map(|agent| agent.margin * unit(problem));
        let most = tidy(margins.fold(f64::INFINITY, f64::min) / MARGIN_IN_TOLERANCES);
        if !(0.0..=most).contains(&tolerance) {
            let cause = format!(
                "the tolerance must be from 0 to {most}, a fifth of the least margin, not {tolerance}"
            );
            return Err(Error::Options(cause));
        }
        Ok(admit(problem, &plan.paths_on(problem), plan.faults(problem, plan.moves), tolerance, control)?)
    }
}

/// A dispatcher for paths in which the validator has found these `faults`.
fn admit(
    problem: &Problem,
    paths: &[Path],
    faults: Vec<String>,
    tolerance: f64,
    control: &Control,
) -> Result<Dispatcher, PlanRefusal> {
    check_margins(problem)?;
    if !faults.is_empty() {
        return Err(PlanRefusal::Invalid { faults });
    }
    Ok(Dispatcher::at_start(Arc::new(DependencyGraph::new(problem, paths, tolerance, control)?)))
}

fn check_margins(problem: &Problem) -> Result<(), PlanRefusal> {
    let (agents, unit) = (problem.instance.agents(), unit(problem));
    let scale = agents.iter().map(|agent| agent.speed * unit).fold(unit.max(1.0), f64::max);
    let least = LEAST_MARGIN * scale;
    // The division of a margin in metres into cells may have rounded it down.
    let mut lacking =
        agents.iter().enumerate().filter(|(_, agent)| agent.margin * unit < least * (1.0 - 1e-9));
    let Some((k, agent)) = lacking.next() else { return Ok(()) };
    Err(PlanRefusal::NoMargin {
        robot: RobotId::new(k, agent),
        margin: agent.margin * unit,
        least,
        others: lacking.count(),
    })
}
