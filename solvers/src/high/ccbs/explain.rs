//! Tells the user how the constraint tree has ended, and which agents have kept it from a plan or a proof.

use super::tree::ConstraintTree;
use crate::control::Stopped;
use crate::high::alone::hopeless;
use crate::high::{End, Router};
use crate::reason::Reason;

/// Returns why the search has ended, and the reason to give if it has ended without a plan or without a proof.
pub(super) fn explain(
    router: &Router,
    tree: &ConstraintTree,
    outcome: Result<(), Stopped>,
) -> (End, Option<Reason>) {
    let end = if outcome.is_ok() { End::Finished } else { End::Stopped };
    if let Some(agent) = tree.solo_costs().position(f64::is_infinite) {
        return hopeless(router, agent);
    } else if !router.exact && tree.solution().is_some() {
        return (end, Some(Reason::InexactLowLevel));
    }
    let agents: Vec<_> = tree.hardest_meta_agent().into_iter().map(|agent| router.reference(agent)).collect();
    if agents.is_empty() {
        (end, None)
    } else if router.exact && tree.bound() == f64::INFINITY {
        (End::Infeasible, Some(Reason::Irreconcilable(agents)))
    } else if tree.is_stalled() {
        (end, Some(Reason::Stalled(agents)))
    } else {
        (end, Some(Reason::Unreconciled(agents)))
    }
}
