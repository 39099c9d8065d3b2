//! The states of the anytime solver.

use crate::high::lns::Lns;
use crate::high::prioritized::Prioritized;
use crate::high::{Router, waypoints};
use crate::model::{Path, Waypoint};

/// What the anytime solver is after. The phases come in this order, and either of the last two may follow the first.
pub(super) enum Phase<'a> {
    /// Prioritized planning and LaCAM take turns.
    SeekingFirstPlan,
    /// There is a first plan, but LaCAM's next round will probably better it by far. Work on it would be lost, so only
    /// the quick run goes on meanwhile.
    AwaitingGuidedRun(Best<'a>),
    /// All parts share the work.
    Improving(Best<'a>),
    /// This agent finds no path even with no other agent about, so there will be no plan.
    Hopeless(usize),
}

/// How far prioritized planning has got. It goes on through all phases.
pub(super) enum Run<'a> {
    /// The run that the solver `pp` makes.
    Quick(Prioritized<'a>),
    /// A second run, with the low level of LNS.
    Careful(Prioritized<'a>),
    Over,
}

/// The cheapest plan so far.
pub(super) enum Best<'a> {
    /// LaCAM's plan. It gets a reservation table only when LNS first needs one, since a better plan may come before
    /// then.
    Bare(Vec<Path>),
    InLns(Box<Lns<'a>>),
}

impl<'a> Phase<'a> {
    pub(super) fn best(&self) -> Option<&Best<'a>> {
        match self {
            Self::AwaitingGuidedRun(best) | Self::Improving(best) => Some(best),
            Self::SeekingFirstPlan | Self::Hopeless(_) => None,
        }
    }

    /// Takes a first plan or a cheaper one. A first plan begins the improvement.
    pub(super) fn set_best(&mut self, new: Best<'a>) {
        match self {
            Self::AwaitingGuidedRun(best) => *best = new,
            _ => *self = Self::Improving(new),
        }
    }

    /// Puts the improvement off until LaCAM has had a round.
    pub(super) fn await_guided_run(&mut self) {
        *self = match std::mem::replace(self, Self::SeekingFirstPlan) {
            Self::Improving(best) => Self::AwaitingGuidedRun(best),
            other => other,
        };
    }

    /// Goes on with the improvement, if it has been put off.
    pub(super) fn stop_awaiting(&mut self) {
        *self = match std::mem::replace(self, Self::SeekingFirstPlan) {
            Self::AwaitingGuidedRun(best) => Self::Improving(best),
            other => other,
        };
    }

    pub(super) fn into_paths(self) -> Option<Vec<Path>> {
        let (Self::AwaitingGuidedRun(best) | Self::Improving(best)) = self else { return None };
        Some(match best {
            Best::Bare(paths) => paths,
            Best::InLns(lns) => lns.into_best_paths(),
        })
    }
}

impl<'a> Run<'a> {
    pub(super) fn planner(&self) -> Option<&Prioritized<'a>> {
        match self {
            Self::Quick(planner) | Self::Careful(planner) => Some(planner),
            Self::Over => None,
        }
    }

    pub(super) fn is_careful(&self) -> bool {
        matches!(self, Self::Careful(_))
    }
}

impl Best<'_> {
    pub(super) fn cost(&self, router: &Router) -> f64 {
        match self {
            Self::Bare(paths) => router.cost_of(paths),
            Self::InLns(lns) => lns.best_cost(),
        }
    }

    pub(super) fn to_paths(&self) -> Vec<Path> {
        match self {
            Self::Bare(paths) => paths.clone(),
            Self::InLns(lns) => lns.best_paths(),
        }
    }

    pub(super) fn bytes(&self) -> usize {
        match self {
            Self::Bare(paths) => waypoints(paths) * size_of::<Waypoint>(),
            Self::InLns(lns) => lns.bytes(),
        }
    }
}
