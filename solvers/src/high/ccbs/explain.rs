//! Tells the user how the constraint tree has ended, and which agents have kept it from a plan or a proof.

use super::attempts::Attempts;
use crate::control::Stopped;
use crate::high::{End, Router};
use crate::reason::Reason;

/// Returns why the search has ended, and the reason to give if it has ended without a plan or without a proof.
pub(super) fn explain(
    router: &Router,
    attempts: &Attempts,
    outcome: Result<(), Stopped>,
) -> (End, Option<Reason>) {
    let end = if outcome.is_ok() { End::Finished } else { End::Stopped };
    let tree = &attempts.tree;
    let without_path =
        tree.solo_costs().position(f64::is_infinite).filter(|_| tree.deadline() == f64::INFINITY);
    match without_path {
        // The tree has tried all of the agent's goals.
        Some(agent) if router.exact => {
            return (End::Infeasible, Some(Reason::BlockedByObstacles(router.reference(agent))));
        }
        Some(agent) => return (End::Finished, Some(Reason::NoPathFound(router.reference(agent)))),
        None if !router.exact
            && attempts.is_over()
            && (attempts.best.is_some() || tree.deadline().is_finite()) =>
        {
            return (end, Some(Reason::InexactLowLevel));
        }
        None => {}
    }
    let agents: Vec<_> = tree.hardest_meta_agent().into_iter().map(|agent| router.reference(agent)).collect();
    if agents.is_empty() {
        (end, None)
    } else if attempts.is_infeasible() {
        (End::Infeasible, Some(Reason::Irreconcilable(agents)))
    } else if tree.is_stalled() {
        (end, Some(Reason::Stalled(agents)))
    } else {
        (end, Some(Reason::Unreconciled(agents)))
    }
}
