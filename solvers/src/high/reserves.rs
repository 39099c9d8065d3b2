//! What is kept in case one part of a solver has a bug and makes an invalid plan.
//!
//! A small plan is validated as soon as a part hands it in, so that an invalid one cannot mislead the other parts. A
//! large one would take too long for that. In either case each part's best plan is kept, and the solve falls back on
//! those if its final plan turns out to be invalid.

use super::{Router, waypoints};
use crate::model::{Path, Waypoint};
use crate::validate::{Fault, validate};

/// A plan is validated at once if it has no more waypoints than this. That takes about ten milliseconds at most.
const MOST_WAYPOINTS_VALIDATED_AT_ONCE: usize = 10_000;

/// A part of a solver that makes whole plans.
#[derive(Clone, Copy, Debug)]
pub(super) enum Maker {
    Prioritized,
    Lacam,
    /// The anytime solver as a whole, if the plan of the constraint tree is preferred to its own, or the other way round.
    RunnerUp,
}

#[derive(Debug, Default)]
pub(crate) struct Reserves {
    /// The cheapest plan of each [`Maker`] that is not known to be invalid.
    pub plans: [Option<Vec<Path>>; 3],
    /// The first fault of the first plan that has been found to be invalid.
    pub fault: Option<Fault>,
}

impl Reserves {
    pub(super) const NONE: Self = Self { plans: [None, None, None], fault: None };

    /// Says whether a plan may be built on, and if so keeps a copy of it.
    pub(super) fn admit(&mut self, router: &Router, maker: Maker, paths: &[Path]) -> bool {
        if waypoints(paths) <= MOST_WAYPOINTS_VALIDATED_AT_ONCE
            && let Some(fault) = validate(router.instance, paths, router.options.moves).into_iter().next()
        {
            self.fault.get_or_insert(fault);
            return false;
        }
        self.keep(router, maker, paths);
        true
    }

    /// Keeps a copy of a plan, unless its maker has had a cheaper one.
    pub(super) fn keep(&mut self, router: &Router, maker: Maker, paths: &[Path]) {
        let kept = &mut self.plans[maker as usize];
        if kept.as_ref().is_none_or(|kept| router.cost_of(paths) < router.cost_of(kept)) {
            *kept = Some(paths.to_vec());
        }
    }

    pub(super) fn bytes(&self) -> usize {
        waypoints(self.plans.iter().flatten().flatten()) * size_of::<Waypoint>()
    }
}
