//! Holds what a solve claims against the validator, against itself, and against other solves of the same case.

use anyangle_mapf_solvers::{Solution, SolveError, Status, validate};

use crate::case::OPTIMAL;
use crate::finding::{Finding, Kind};
use crate::run::{Failure, Run};

/// A valid plan, which no claim may contradict.
pub struct Witness {
    pub cost: f64,
    /// Who found it.
    pub source: String,
}

/// The fault that a run shows by itself, if there is one.
pub fn by_itself(run: &Run) -> Option<Finding> {
    let found = |kind, message: String| Some(Finding::new(kind, run, message));
    let solution = match &run.outcome {
        Ok(solution) => solution,
        Err(Failure::Error(error @ SolveError::InvalidPlan(_))) => {
            return found(Kind::InvalidPlan, error.to_string());
        }
        Err(Failure::Error(error)) => return found(Kind::Refused, error.to_string()),
        Err(Failure::Panic { place, message }) => {
            let mut finding = Finding::new(Kind::Panic, run, message);
            finding.class.culprit.clone_from(place);
            return Some(finding);
        }
    };
    if let Some(fault) = &solution.discarded {
        return found(Kind::InvalidPlan, format!("a plan was discarded: {fault}"));
    }
    if solution.status.has_plan()
        && let Some(fault) = validate(&run.case.instance, &solution.paths, run.case.moves).first()
    {
        return found(Kind::InvalidPlan, fault.to_string());
    }
    if let Some(what) = inconsistency(run, solution) {
        return found(Kind::Inconsistent, format!("{what}: {}", outline(run)));
    }
    let (cost, bound) = run.cost().zip(solution.lower_bound)?;
    // An optimised build does not panic if its own plan contradicts its bound, but says so in the reason.
    if solution.reason.as_ref().is_some_and(|reason| reason.contains("a bug")) {
        return found(Kind::FalseBound, outline(run));
    }
    if solution.reason.is_none() && cost > run.setting.suboptimality * bound + OPTIMAL {
        return found(Kind::SuboptimalityBroken, outline(run));
    }
    None
}

fn inconsistency(run: &Run, solution: &Solution) -> Option<&'static str> {
    let Solution { status, reason, paths, lower_bound, .. } = solution;
    let gap = run.cost().zip(*lower_bound).map(|(cost, bound)| cost - bound);
    let has_met_a_limit = run.was_cut_short() || run.setting.memory_limit.is_some();
    let rules = [
        (status.has_plan() || paths.is_empty(), "there are paths but no plan"),
        (status.has_plan() || reason.is_some(), "there is neither a plan nor a reason"),
        (lower_bound.is_none() == (*status == Status::Infeasible), "the bound does not fit the status"),
        (lower_bound.is_none_or(|bound| (0.0..f64::INFINITY).contains(&bound)), "the bound is out of range"),
        (gap.is_none_or(|gap| gap >= 0.0), "the bound is above the cost"),
        (*status != Status::Optimal || gap.is_some_and(|gap| gap <= OPTIMAL), "an optimal plan has a gap"),
        (*status != Status::Timeout || has_met_a_limit, "it timed out before any limit"),
    ];
    rules.into_iter().find(|(holds, _)| !holds).map(|(_, what)| what)
}

/// The claim of a run that a valid plan proves false, if there is one.
pub fn against_witness(run: &Run, witness: &Witness) -> Option<Finding> {
    let solution = run.solution()?;
    let is_too_high = |value: Option<f64>| value.is_some_and(|value| value > witness.cost + OPTIMAL);
    let kind = match solution.status {
        Status::Infeasible => Kind::FalseInfeasible,
        Status::Optimal if is_too_high(run.cost()) => Kind::FalseOptimal,
        _ if is_too_high(solution.lower_bound) => Kind::FalseBound,
        _ => return None,
    };
    let message =
        format!("{}; yet a plan of cost {} is found by {}", outline(run), witness.cost, witness.source);
    Some(Finding::new(kind, run, message))
}

/// `ccbs` and `lns` include the run that `pp` makes with the same options, so they know its lower bound.
pub fn against_pp(run: &Run, pp: &Run) -> Option<Finding> {
    let (bound, bound_of_pp) = run.solution()?.lower_bound.zip(pp.solution()?.lower_bound)?;
    let message = || format!("{}; yet pp has a bound of {bound_of_pp}", outline(run));
    (bound < bound_of_pp - OPTIMAL).then(|| Finding::new(Kind::WeakBound, run, message()))
}

/// A run that ended by itself must have the same result on more threads, and with the tables of earlier solves.
pub fn against_threads(run: &Run, parallel: &Run) -> Option<Finding> {
    let (one, two) = run.solution().zip(parallel.solution())?;
    let is_same = (one.status, &one.paths, one.lower_bound) == (two.status, &two.paths, two.lower_bound);
    let message = || format!("{}; but on one thread and a new planner {}", outline(parallel), outline(run));
    (!is_same).then(|| Finding::new(Kind::ThreadsDiffer, parallel, message()))
}

/// The status, cost, bound and reason of a run.
pub fn outline(run: &Run) -> String {
    let Some(solution) = run.solution() else { return "no solution".to_owned() };
    let parts = [
        Some(solution.status.to_string()),
        run.cost().map(|cost| format!("cost {cost}")),
        solution.lower_bound.map(|bound| format!("bound {bound}")),
        solution.reason.as_ref().map(|reason| format!("{reason:?}")),
    ];
    parts.into_iter().flatten().collect::<Vec<_>>().join(", ")
}
