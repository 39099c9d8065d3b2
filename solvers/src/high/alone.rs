//! One agent needs one search, under any high level.

use super::plan::tidy_all;
use super::{End, Fleet, Verdict};
use crate::control::Stopped;

pub(crate) fn solve(fleet: &Fleet) -> Verdict {
    let outcome = fleet.solo(0);
    let bound = || fleet.bound(0).unwrap_or(fleet.straight_bound(0));
    let (paths, lower_bound, (end, detail)) = match outcome {
        Ok(Some(path)) => {
            let lower_bound = if fleet.exact { path.cost() } else { bound() };
            (Some(tidy_all(fleet, vec![path.clone()])), lower_bound, (End::Finished, None))
        }
        Ok(None) => (None, bound(), hopeless(fleet, 0)),
        Err(Stopped) => (None, bound(), (End::Stopped, None)),
    };
    Verdict { paths, lower_bound, end, detail, nodes: 0 }
}

/// What follows if an agent finds no path by itself.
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
