//! From what a high level has found out to what the solution claims.

use super::{Solution, Status};
use crate::control::Budget;
use crate::geometry::tolerance::{CONTRADICTION, OPTIMAL, rounding};
use crate::high::{End, Verdict, is_within};
use crate::model::{Agent, Instance};
use crate::options::Options;
use crate::reason::{Limit, Reason};

/// The solution, without its statistics. A low level that `is_built_in` answers for its claims in the tests.
pub(super) fn conclude(
    verdict: Verdict,
    instance: &Instance,
    options: &Options,
    budget: &Budget,
    is_built_in: bool,
) -> Solution {
    let limit = limit_reached(&verdict, options, budget);
    let Verdict { paths, lower_bound, end, detail, .. } = verdict;
    let Some(paths) = paths else {
        let status = match end {
            End::Infeasible => Status::Infeasible,
            End::Finished => Status::Failed,
            End::Stopped | End::Iterations => Status::Timeout,
        };
        let reason = match limit {
            Some(limit) => Some(Reason::Limit { limit, held_up_by: detail.map(Box::new) }),
            None => detail,
        };
        let lower_bound = (status != Status::Infeasible).then_some(lower_bound);
        return Solution { lower_bound, ..Solution::new(status, Vec::new()) }.because(reason);
    };
    let cost = options.objective.of(&paths);
    let solution = Solution::new(Status::Feasible, paths);
    let claimed = if end == End::Infeasible { f64::INFINITY } else { lower_bound };
    if contradicts(claimed, cost, instance) {
        let reason = Reason::Contradiction { lower_bound: claimed, cost };
        debug_assert!(!is_built_in, "{reason}");
        return Solution { lower_bound: Some(straight_bound(instance, options).min(cost)), ..solution }
            .because(Some(reason));
    }
    let status = if is_within(cost, 1.0, lower_bound) { Status::Optimal } else { Status::Feasible };
    let limit = limit.map(|limit| Reason::Limit { limit, held_up_by: None });
    let reason = limit.or(detail).filter(|_| !is_within(cost, options.suboptimality, lower_bound));
    // What is cut off the bound here is rounding.
    Solution { status, lower_bound: Some(lower_bound.min(cost)), ..solution }.because(reason)
}

fn limit_reached(verdict: &Verdict, options: &Options, budget: &Budget) -> Option<Limit> {
    Some(match verdict.end {
        End::Finished | End::Infeasible => return None,
        End::Iterations => Limit::Iterations(verdict.nodes),
        End::Stopped if options.control.is_cancelled() => Limit::Interrupted,
        End::Stopped if budget.is_out_of_memory() => Limit::Memory(options.memory_limit),
        End::Stopped => Limit::Time(options.time_limit),
    })
}

/// Whether a bound is further above the cost of a valid plan than rounding and forgiven overlaps can explain.
fn contradicts(lower_bound: f64, cost: f64, instance: &Instance) -> bool {
    let forgiven: f64 =
        instance.agents().iter().map(|agent| CONTRADICTION / agent.speed + rounding(cost)).sum();
    lower_bound > cost + OPTIMAL + forgiven
}

/// The bound that rests on no search: from its release on, every agent drives straight to its goal.
fn straight_bound(instance: &Instance, options: &Options) -> f64 {
    let position = |place| instance.map().position(place).unwrap_or_default();
    let bound = |agent: &Agent| {
        agent.release
            + position(agent.start).distance(position(agent.fixed_goal().unwrap_or(agent.start)))
                / agent.speed
    };
    options.objective.combine(instance.agents().iter().map(bound))
}
