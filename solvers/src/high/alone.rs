//! A single agent has nobody to be kept apart from, so every solver plans it with the low level alone.

use super::bounds::Bounds;
use super::plan::tidy_all;
use super::{End, Fleet, Verdict};
use crate::control::Stopped;
use crate::model::Path;

/// If the chosen low level has no path after the time limit divided by this, the quick one has a turn.
const FIRST_ATTEMPT_DIVISOR: u32 = 10;

/// Plans the only agent with the low level of `fleet`. At a limit it returns the path of `quick`, if there is one.
pub(crate) fn solve(fleet: &Fleet, quick: &Fleet) -> Verdict {
    let mut fallback = None;
    let outcome = if fleet.plans_like(quick) {
        solo(fleet)
    } else {
        let first_attempt = fleet.budget.part(fleet.options.time_limit / FIRST_ATTEMPT_DIVISOR);
        solo(&fleet.with_budget(&first_attempt)).or_else(|Stopped| {
            fallback = solo(quick).ok().flatten();
            solo(fleet)
        })
    };
    let heuristic_bound = || fleet.bound(0).unwrap_or(fleet.straight_bound(0));
    let lower_bound = match &outcome {
        Ok(Some(path)) if fleet.exact => path.cost(),
        Ok(Some(path)) if fleet.options.suboptimality > 1.0 => {
            let mut bounds = Bounds::new(fleet);
            bounds.raise(0, heuristic_bound());
            // If the budget runs out, the bound so far still holds.
            _ = bounds.try_to_prove(path.cost());
            bounds.sum()
        }
        _ => heuristic_bound(),
    };
    let (end, detail) = match &outcome {
        Ok(Some(_)) => (End::Finished, (!fleet.exact).then(|| INEXACT.to_owned())),
        Ok(None) => hopeless(fleet, 0),
        Err(Stopped) => (End::Stopped, None),
    };
    let paths = outcome.ok().flatten().or(fallback).map(|path| tidy_all(fleet, vec![path]));
    Verdict { paths, lower_bound, end, detail, ..Verdict::STOPPED }
}

fn solo(fleet: &Fleet) -> Result<Option<Path>, Stopped> {
    Ok(fleet.search(0, fleet.hazards(0, fleet.obstacles), f64::INFINITY)?.path)
}

/// Why a search that has run to its end proves nothing.
pub(super) const INEXACT: &str =
    "the low level is inexact, so a cheaper plan may exist; an exact one would tell";

/// How a solve ends, and why, if an agent finds no path even with no other agent about.
pub(super) fn hopeless(fleet: &Fleet, agent: usize) -> (End, Option<String>) {
    let label = fleet.label(agent);
    if fleet.exact {
        (End::Infeasible, Some(format!("{label} cannot reach its goal past the moving obstacles")))
    } else {
        (
            End::Finished,
            Some(format!("the inexact low level finds no path for {label}, even alone; an exact one may")),
        )
    }
}
