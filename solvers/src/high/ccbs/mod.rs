//! Conflict-based search in continuous time, after Andreychuk et al., "Multi-Agent Pathfinding with
//! Continuous Time" (IJCAI 2019), with sound splits.
//!
//! With an exact low level its bound is proven, and the plan at which it ends by itself is optimal. It may
//! run until a limit on an instance that has no plan.
//!
//! It works in rounds. In each, the [`Tree`] raises the lower bound while LNS lowers the cost of the
//! [`Incumbent`]. Rounds are measured in work, not in time, so the plan does not depend on the threads.

mod choice;
mod corridor;
mod cover;
mod groups;
mod incumbent;
mod nodes;
mod route;
mod signature;
mod splits;
mod spots;
#[cfg(test)]
mod tests;
mod tree;
mod variants;

use super::alone::hopeless;
use super::plan::tidy_all;
use super::{End, Fleet, Verdict, is_within, sum_of_costs};
use crate::control::Stopped;
use crate::model::Path;
use incumbent::Incumbent;
use tree::Tree;

/// The work of the first round, and of the longest. Rounds double in between.
const FIRST_ROUND: u64 = 2_000;
const LONGEST_ROUND: u64 = 128_000;

/// Up to this many agents times vertices, the heuristic tables are cheap enough for the tree to begin.
/// Beyond it, a plan comes first.
const CHEAP_TABLES: usize = 1 << 20;

/// The most that the tree's work in a round is halved, and the most that the incumbent's is.
const BALANCE: std::ops::RangeInclusive<i32> = -3..=5;

/// A proof of optimality for up to this many agents may be near. Until the tree has had this much work, the
/// incumbent then gets the least share.
const HEAD_START: (usize, u64) = (100, 10_000_000);

/// During the head start its share is cut by this too, since an iteration among a whole fleet takes about
/// so many times as long as one among a few constraints.
const INCUMBENT_COST: u64 = 4;

/// `quick` plans the incumbent. It has the same agents as `fleet`, and may have a quicker low level.
pub(crate) fn solve(fleet: &Fleet, quick: &Fleet) -> Verdict {
    let (mut tree, mut incumbent) = (Tree::new(fleet), Incumbent::new(quick));
    let (mut lower_bound, mut round, mut balance) = (0.0, FIRST_ROUND, 0);
    let wants_proof = fleet.options.suboptimality == 1.0 && fleet.len() <= HEAD_START.0;
    let mut head_start = if wants_proof { HEAD_START.1 } else { 0 };
    let end = loop {
        if head_start > 0 {
            (balance, head_start) = (*BALANCE.end(), head_start.saturating_sub(round));
        }
        let (bound_before, cost_before) = (lower_bound, incumbent.cost());
        let shares = [-balance, balance].map(|halvings: i32| round >> halvings.max(0));
        let thrift = if head_start > 0 { INCUMBENT_COST } else { 1 };
        let (mut prove, mut improve) = (|| tree.search(shares[0]), || incumbent.advance(shares[1] / thrift));
        let (proved, improved) = match round {
            FIRST_ROUND if fleet.len() * fleet.spaces[0].vertex_count() <= CHEAP_TABLES => (prove(), Ok(())),
            FIRST_ROUND => (Ok(()), improve()),
            _ if fleet.options.threads == 1 => (prove(), improve()),
            _ => rayon::join(prove, improve),
        };
        lower_bound = proven_bound(fleet, &tree, &mut incumbent).max(lower_bound);
        let (cost, nodes) = (incumbent.cost(), tree.splits);
        fleet.budget.control.report(|progress| {
            (progress.lower_bound, progress.cost, progress.nodes) = (lower_bound, cost, nodes)
        });
        if tree.is_finished()
            || cost.is_some_and(|cost| is_within(cost, fleet.options.suboptimality, lower_bound))
        {
            break End::Finished;
        } else if proved.and(improved) == Err(Stopped) {
            break End::Stopped;
        } else if tree.bytes() + fleet.bytes() + quick.bytes() > fleet.options.memory_limit {
            break End::Memory;
        }
        // The side that has closed more of the gap for its work gets more of the next round.
        let lowered = cost_before
            .zip(cost)
            .map_or(if incumbent.is_gaining() { f64::MAX } else { 0.0 }, |(before, now)| before - now);
        balance +=
            if lowered / shares[1] as f64 > (lower_bound - bound_before) / shares[0] as f64 { -1 } else { 1 };
        (balance, round) = (balance.clamp(*BALANCE.start(), *BALANCE.end()), (2 * round).min(LONGEST_ROUND));
    };
    let (end, detail) = explain(fleet, &tree, end);
    let better =
        |paths: &Vec<Path>| fleet.exact || incumbent.cost().is_none_or(|cost| sum_of_costs(paths) <= cost);
    let paths =
        tree.solution().filter(better).map(|paths| tidy_all(fleet, paths)).or_else(|| incumbent.into_paths());
    Verdict { paths, lower_bound, end, detail, nodes: tree.splits }
}

/// The best bound that rests on nothing inexact. The incumbent's bounds for single agents gain from it.
fn proven_bound(fleet: &Fleet, tree: &Tree, incumbent: &mut Incumbent) -> f64 {
    let bounds = incumbent.bounds();
    for (agent, cost) in tree.solo_costs().enumerate() {
        let proven = if fleet.exact { Ok(cost) } else { fleet.bound(agent) };
        bounds[agent] = bounds[agent].max(proven.unwrap_or(0.0));
    }
    bounds.iter().sum::<f64>().max(if fleet.exact { tree.bound() } else { 0.0 })
}

/// How the search has ended, and what is known if that is without a plan.
fn explain(fleet: &Fleet, tree: &Tree, end: End) -> (End, Option<String>) {
    if let Some(agent) = tree.solo_costs().position(f64::is_infinite) {
        return hopeless(fleet, agent);
    }
    let group = tree.hardest_group();
    let mut names: Vec<String> = group.iter().take(8).map(|&agent| fleet.label(agent)).collect();
    let last = if group.len() > names.len() {
        Some(format!("{} more", group.len() - names.len()))
    } else {
        names.pop()
    };
    let Some(last) = last else { return (end, None) };
    let names = format!("{} and {last}", names.join(", "));
    if fleet.exact && tree.bound() == f64::INFINITY {
        (End::Infeasible, Some(format!("{names} cannot all reach their goals without colliding")))
    } else {
        (end, Some(format!("{names} could not be reconciled")))
    }
}
