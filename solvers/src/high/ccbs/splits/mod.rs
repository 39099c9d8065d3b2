//! The ways to resolve a conflict between two agents by giving constraints to the children of a node.
//!
//! | Kind | What it decides | File |
//! |---|---|---|
//! | Spot split | Which agent keeps off a point at an instant | `spot.rs` |
//! | Move split | Whether an agent begins a move within a window of time | `one_move.rs` |
//! | Crossing split | Which of two agents abreast falls behind, or keeps its side | `crossing.rs` |
//! | Target reasoning | Whether an agent has come to rest at its goal by some time | `target.rs` |
//! | Taken goal | Which of two agents that want to rest on one place goes elsewhere | `taken_goal.rs` |
//! | Shared goal | Which agent leaves a goal before the other comes | `shared_goal.rs` |
//! | Shared start | Which agent drives off before the other enters | `shared_start.rs` |
//! | Corridor reasoning | Where and when two agents change their order in a corridor | `../corridor/` |
//!
//! `disjoint.rs` is not a kind of its own. It derives the positive constraints with which disjoint splitting
//! strengthens a split of any kind.
//!
//! The splits get each agent's [open task](crate::high::Router::open_task), which ends anywhere if its goal is chosen.
//! Those that rely on the goal, which are the shared goal and corridor reasoning, are then left out. All of them take an
//! agent's speed only as the most that it can have, so they hold under speed limits.
//!
//! # Adding a kind of split
//!
//! 1. **Write a function** in a new file of this folder that takes the two [`Route`]s and their [`overlaps`], and
//!    returns a [`Split`]. `target.rs` is the shortest example. If the split has more than two children, or a child
//!    constrains both agents, return a list of [`Case`]s instead, as corridor reasoning does.
//! 2. **Prove two things** in the file's opening comment.
//!    - *The split is sound:* every valid plan keeps the constraints of at least one child. For a `Split` it is enough
//!      that any two paths collide if each of them breaks a constraint of its own side. This must hold for all paths,
//!      not only the present ones, and for discs that are smaller by [`tolerance::SPLIT`].
//!    - *The split makes progress:* each present path breaks a constraint of its side. Rounding can spoil this, so the
//!      caller checks it with [`excludes`] and drops a split that fails.
//! 3. **Call it** from [`Candidates::for_pair`](super::candidates::Candidates::for_pair), under a new
//!    [`Technique`](crate::options::Technique) so that users can switch it off. The search plans the children of all
//!    candidates and takes the split that raises the costs most, so nothing in `tree/` has to change. The techniques
//!    are also listed in `tests/planners/ccbs.rs` of this crate, in the tests of `src/cli/options.rs`, in the Python
//!    package's `_solve.py`, and in `docs/command-line.md`.
//! 4. **Add a property test** to `tests/pairs.rs`, which takes a few lines for a `Split`. A split that returns `Case`s
//!    or relies on earlier splits needs a test of whole trees, like the one in `tests/corridors.rs`.
//!
//! If no existing [`Constraint`] can express the split, add a variant in `hazards/constraint.rs`. Give it an envelope
//! in `hazards/constraint_set.rs` and a tag in `signature.rs`. If it limits the arrival time, `Route::breaks` must test
//! for it too. A rule in `disjoint.rs` is optional. Tuning constants go in `tuning.rs`.

pub(super) mod crossing;
pub(super) mod disjoint;
pub(super) mod one_move;
pub(super) mod shared_goal;
pub(super) mod shared_start;
pub(super) mod spot;
pub(super) mod taken_goal;
pub(super) mod target;

use super::condition::Condition;
use super::route::{Overlap, Route};
use super::tuning::MIN_OVERLAP_INSTANTS;
use crate::geometry::tolerance;
use crate::hazards::Constraint;

/// A split with two children, each of which constrains one agent. Its two *sides* are the constraints that the first
/// child gives to the first agent, and those that the second child gives to the second agent.
pub(super) type Split = [Vec<Constraint>; 2];

/// One child of a split in general: what it adds for the first agent, and what it adds for the second. Every valid plan
/// must keep all the conditions of at least one of a split's cases.
pub(super) type Case = [Vec<Condition>; 2];

/// The two children of a split, as cases.
pub(super) fn cases(split: Split) -> Vec<Case> {
    let [first, second] = split.map(|side| side.into_iter().map(Condition::from).collect());
    vec![[first, Vec::new()], [Vec::new(), second]]
}

/// The shortest duration that a split tells apart from zero. It is the time in which the faster agent drives the
/// planners' tolerance, or the rounding error of the routes' latest time if that is more.
pub(super) fn instant(routes: [&Route; 2]) -> f64 {
    let latest = routes[0].path.cost().max(routes[1].path.cost());
    (tolerance::PLAN / routes[0].speed.max(routes[1].speed)).max(tolerance::rounding(latest))
}

/// The overlaps that can be split on, in order of time. An overlap whose segments share only a few instants is left
/// out, since the discs then also overlap in the neighbouring segments.
pub(super) fn overlaps(routes: [&Route; 2]) -> Vec<Overlap> {
    let lasts = |overlap: &Overlap| {
        let [a, b] = overlap.segments_of(routes);
        a.end.min(b.end) - a.begin.max(b.begin) > MIN_OVERLAP_INSTANTS * instant(routes)
    };
    routes[0].overlaps(routes[1]).filter(lasts).collect()
}

/// Whether each route breaks a constraint of its side of the split, by more than `margin` of time.
pub(super) fn excludes(split: &Split, routes: [&Route; 2], margin: f64) -> bool {
    split
        .iter()
        .zip(routes)
        .all(|(side, route)| side.iter().any(|constraint| route.breaks(constraint, margin)))
}

/// Whether at least one of the routes breaks a constraint that a case gives its agent.
pub(super) fn case_excludes(case: &Case, routes: [&Route; 2]) -> bool {
    case.iter()
        .zip(routes)
        .any(|(side, route)| side.iter().any(|condition| condition.is_broken_by(route, 0.0)))
}

/// Whether the routes are lost to a split, since each of its cases excludes them.
pub(super) fn all_cases_exclude(cases: &[Case], routes: [&Route; 2]) -> bool {
    cases.iter().all(|case| case_excludes(case, routes))
}

/// Tries a split in which one agent has a special role, first with agent 0 in that role and then with agent 1.
///
/// `split_for` must return the side of the agent that it is given first. The results have the side of agent 0 first.
fn with_each_in_role(split_for: impl Fn(usize) -> Option<Split>) -> impl Iterator<Item = Split> {
    [split_for(0), split_for(1).map(|[second, first]| [first, second])].into_iter().flatten()
}
