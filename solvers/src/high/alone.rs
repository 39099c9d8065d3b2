//! A single agent has nobody to be kept apart from, so every solver plans it with the low level alone.

use super::bounds::Bounds;
use super::plan::tidy_all;
use super::{End, Router, Verdict};
use crate::control::Stopped;
use crate::model::Path;
use crate::reason::Reason;

/// If the chosen low level has no path after the time limit divided by this, the quick one has a turn.
const FIRST_ATTEMPT_DIVISOR: u32 = 10;

/// Plans the only agent with the low level of `router`. At a limit it returns the path of `quick`, if there is one.
pub(crate) fn solve(router: &Router, quick: &Router) -> Verdict {
    let mut fallback = None;
    let outcome = if router.plans_like(quick) {
        solo(router)
    } else {
        let first_attempt = router.budget.part(router.options.time_limit / FIRST_ATTEMPT_DIVISOR);
        solo(&router.with_budget(&first_attempt)).or_else(|Stopped| {
            fallback = solo(quick).ok().flatten();
            solo(router)
        })
    };
    let heuristic_bound = || router.bound(0).unwrap_or(router.straight_bound(0));
    let lower_bound = match &outcome {
        Ok(Some(path)) if router.exact => path.cost(),
        Ok(Some(path)) if router.options.suboptimality > 1.0 => {
            let mut bounds = Bounds::new(router);
            bounds.raise(0, heuristic_bound());
            // If the budget runs out, the bound so far still holds.
            _ = bounds.try_to_prove(path.cost());
            bounds.total()
        }
        _ => heuristic_bound(),
    };
    let (end, detail) = match &outcome {
        Ok(Some(_)) => (End::Finished, (!router.exact).then_some(Reason::InexactLowLevel)),
        Ok(None) => hopeless(router, 0),
        Err(Stopped) => (End::Stopped, None),
    };
    let paths = outcome.ok().flatten().or(fallback).map(|path| tidy_all(router, vec![path]));
    Verdict { paths, lower_bound, end, detail, ..Verdict::STOPPED }
}

fn solo(router: &Router) -> Result<Option<Path>, Stopped> {
    Ok(router.search(0, router.hazards(0, router.obstacles), f64::INFINITY)?.path)
}

/// How a solve ends, and why, if an agent finds no path for its task even with no other agent about.
pub(super) fn hopeless(router: &Router, agent: usize) -> (End, Option<Reason>) {
    match router.exact {
        _ if router.has_list(agent) => (End::Finished, Some(Reason::GoalNotReached(router.reference(agent)))),
        true => (End::Infeasible, Some(Reason::BlockedByObstacles(router.reference(agent)))),
        false => (End::Finished, Some(Reason::NoPathFound(router.reference(agent)))),
    }
}
