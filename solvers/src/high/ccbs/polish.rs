//! Polishing the incumbent with what the constraint tree knows.
//!
//! This is LNS with the tree's exact low level. Most of its neighbourhoods graft the paths that the tree
//! [suggests](super::tree) onto the plan, so each knot of agents that the tree has untangled is untangled in the plan too.

use super::tuning::POLISH_WORK_PER_WAYPOINT;
use crate::control::Stopped;
use crate::high::anytime::Anytime;
use crate::high::lns::Lns;
use crate::high::plan::Plan;
use crate::high::{Router, waypoints};
use crate::model::Path;

pub(super) struct Polish<'a> {
    router: &'a Router<'a>,
    /// It is `None` until the first step.
    lns: Option<Lns<'a>>,
    /// The latest suggestions, until LNS takes them.
    suggestions: Option<Vec<Vec<Path>>>,
    /// The work that may still be done. It is negative after a step that has overshot.
    credit: i64,
}

impl<'a> Polish<'a> {
    pub(super) fn new(router: &'a Router<'a>) -> Self {
        Self { router, lns: None, suggestions: None, credit: 0 }
    }

    /// Replaces the suggestions.
    pub(super) fn suggest(&mut self, suggestions: Vec<Vec<Path>>) {
        self.suggestions = Some(suggestions);
    }

    /// Whether the tree has made suggestions.
    pub(super) fn can_advance(&self) -> bool {
        self.suggestions.is_some() || self.lns.is_some()
    }

    /// Does `work` more work. It begins afresh from the plan of the anytime solver if that is cheaper than its own.
    pub(super) fn advance(&mut self, work: u64, anytime: &Anytime) -> Result<(), Stopped> {
        self.credit += work as i64;
        if self.credit > 0
            && anytime.cost().is_some_and(|theirs| self.cost().is_none_or(|ours| theirs < ours))
            && let Some(paths) = anytime.to_paths()
        {
            self.credit -= (POLISH_WORK_PER_WAYPOINT * waypoints(&paths)) as i64;
            self.lns = Some(Lns::polishing(self.router, Plan::of(self.router, paths).map_err(|_| Stopped)?));
        }
        let Some(lns) = &mut self.lns else { return Ok(()) };
        if let Some(suggestions) = self.suggestions.take() {
            lns.suggestions = suggestions;
        }
        while self.credit > 0 {
            self.credit -= lns.improve(u64::MAX, anytime.bounds.total())?.work as i64;
        }
        Ok(())
    }

    pub(super) fn cost(&self) -> Option<f64> {
        self.lns.as_ref().map(Lns::best_cost)
    }

    pub(super) fn into_paths(self) -> Option<Vec<Path>> {
        self.lns.map(Lns::into_best_paths)
    }

    pub(super) fn bytes(&self) -> usize {
        self.lns.as_ref().map_or(0, Lns::bytes)
    }
}
