//! The last check of a solve: no plan leaves it without having passed the validator.

use crate::high::Verdict;
use crate::model::Instance;
use crate::options::Options;
use crate::validate::{Fault, validate};

/// Leaves the verdict with a valid plan, or with none. If its own is invalid, the cheapest valid one of its reserves
/// takes its place. Returns a fault of the first plan that was discarded, now or during the search.
pub(super) fn vet(verdict: &mut Verdict, instance: &Instance, options: &Options) -> Option<Fault> {
    let mut first_fault = verdict.reserves.fault.take();
    let mut reserves: Vec<_> = verdict.reserves.plans.iter_mut().filter_map(Option::take).collect();
    reserves.sort_by(|a, b| options.objective.of(b).total_cmp(&options.objective.of(a)));
    while let Some(paths) = &verdict.paths
        && let Some(fault) = validate(instance, paths, options.moves).into_iter().next()
    {
        first_fault.get_or_insert(fault);
        verdict.paths = reserves.pop();
    }
    first_fault
}
