//! Conflict-based search in continuous time (CCBS), after Andreychuk et al., "Multi-Agent Pathfinding with Continuous
//! Time" (IJCAI 2019). **The search loop is in `tree/search.rs`: begin there.**
//!
//! | In the papers | File |
//! |---|---|
//! | The high level: take the best node, choose a conflict, split, replan | `tree/search.rs` |
//! | The root, in which every agent is planned alone | `tree/root.rs` |
//! | A node of the constraint tree | `tree/nodes.rs` |
//! | Taking the best node (there is no open list) | `tree/descent.rs` |
//! | Conflict detection | `route.rs` |
//! | Prioritizing conflicts, cardinal conflicts | `tree/prioritize.rs`, `choice.rs` |
//! | The constraints that resolve a conflict, and how to add a kind of split | `splits/mod.rs` |
//! | Which kinds of split are tried on a conflict | `candidates.rs` |
//! | Target reasoning | `splits/target.rs` |
//! | Rectangle reasoning | `splits/crossing.rs` |
//! | Corridor reasoning | `corridor/` |
//! | Disjoint splitting, positive constraints | `splits/disjoint.rs`, `tree/branch.rs` |
//! | Generating the children of a node | `tree/branch.rs` |
//! | Replanning an agent with the low level | `variants/replan.rs` |
//! | What a constraint means to the low level | `hazards/constraint.rs`, outside this folder |
//! | The high-level heuristic | `tree/heuristic.rs`, `tree/solved_groups.rs` |
//! | Independence detection, meta-agents | `tree/independence.rs`, `tree/meta_agents.rs` |
//! | The coupled search for a small meta-agent | `coupled/`, `tree/coupling.rs` |
//! | Bypass | `tree/bypass.rs` |
//! | Choosing goals, and the makespan | `attempts.rs`, `tariff.rs`, `variants/offers.rs` |
//!
//! Three jobs have no counterpart in the papers:
//!
//! - **The incumbent.** While the constraint tree raises the lower bound, LNS finds a plan and lowers its cost
//!   (`incumbent.rs`), also with paths from the tree (`polish.rs`). `rounds.rs` runs the two side by side, and
//!   `shares.rs` divides the work between them.
//! - **Caches.** An agent is planned once for each set of constraints (`variants/`, `signature.rs`), a split is chosen
//!   once for each pair of colliding paths (`choice.rs`), and splits reuse their points so that the same sets of
//!   constraints recur (`spots.rs`).
//! - **Explaining** to the user why there is no plan or no proof (`explain.rs`).
//!
//! The tuning constants are in `tuning.rs`.
//!
//! # Guarantee
//!
//! The splits differ from the paper's, and each is sound: it loses no valid plan. With an exact low level, the lower
//! bound is therefore proven, and a plan that the constraint tree finds is optimal. With an inexact low level, only the
//! agents' own distances count towards the lower bound. On an instance that has no plan, the search may run until it
//! reaches a limit. Work is counted in iterations and not in seconds, so a search that ends by itself returns the same
//! plan on any number of threads.
//!
//! # Preconditions
//!
//! A tree minimizes a sum of costs. The agents may have any tasks, and each split says why it holds for them.

mod attempts;
mod candidates;
mod choice;
mod condition;
mod corridor;
mod coupled;
mod explain;
mod gain;
mod ids;
mod incumbent;
mod polish;
mod rounds;
mod route;
mod shares;
mod signature;
mod splits;
mod spots;
mod tariff;
#[cfg(test)]
mod tests;
mod tree;
mod tuning;
mod variants;

use super::anytime::Stages;
use super::plan::tidy_all;
use super::reserves::Maker;
use super::{End, Router, Verdict, is_within, lns};
use crate::model::Path;
use crate::options::Technique;
use explain::explain;
use rounds::Rounds;

/// Solves with CCBS. The constraint tree plans with `router`, and the incumbent plans with `stages`, whose low levels
/// may be quicker and inexact.
pub(crate) fn solve<'a>(router: &'a Router<'a>, stages: Stages<'a>) -> Verdict {
    let mut rounds = Rounds::new(router, stages);
    let outcome = rounds.run();
    let Rounds { attempts, mut incumbent, .. } = rounds;
    let (end, detail) = explain(router, &attempts, outcome);
    let detail = detail
        .or_else(|| incumbent.anytime.who_is_stuck().filter(|_| router.options.uses(Technique::Incumbent)));
    // The incumbent is returned whenever it is cheaper than the tree's solution. With an exact low level only a bug
    // can cause that, and the cheaper plan then exposes the false lower bound to the caller.
    let is_best =
        |paths: &Vec<Path>| incumbent.cost().is_none_or(|cost| is_within(router.cost_of(paths), 1.0, cost));
    let (solution, lower_bound) = (attempts.best, attempts.lower_bound);
    let is_tree_best = solution.as_ref().is_some_and(is_best);
    let mut reserves = std::mem::take(&mut incumbent.anytime.reserves);
    let (paths, runner_up) = match is_tree_best {
        true => (solution.map(|paths| tidy_all(router, paths)), incumbent.into_paths()),
        false => (incumbent.into_paths(), solution),
    };
    runner_up.inspect(|paths| reserves.keep(router, Maker::RunnerUp, paths));
    let paths = paths
        .map(|paths| if end == End::Finished { lns::hurry_the_rest(stages.improving, paths) } else { paths });
    Verdict { paths, lower_bound, end, detail, nodes: attempts.tree.split_count, reserves }
}
