//! AA-SIPP, after Yakovlev and Andreychuk, "Any-Angle Pathfinding for Multiple Agents Based on SIPP
//! Algorithm" (ICAPS 2017).
//!
//! This is safe interval path planning (SIPP) over a cell's eight neighbours, in which each successor is also
//! tried straight from the parent of the expanded state, as in Theta*. We call that move a *shortcut*.
//!
//! **Guarantee.** Every path found is safe. With any-angle moves the shortcuts are chosen greedily, so the search
//! can arrive late and can miss a path. On a roadmap or with fixed moves there are no shortcuts, and it is plain
//! SIPP, which is complete and optimal.
//!
//! **Precondition.** The heuristic is consistent.
//!
//! With any-angle moves, each state keeps the heading of its earliest arrival, and stops are planned one leg at a time
//! ([`legs`]). Neither is exact. So in any other space, a task with stops or turns goes to the
//! [search over labels](super::labels).
//!
//! This file decides which searches a query needs. The search loop is in [`search`], and the settings of
//! weighted A* are in [`tuning`].

mod legs;
mod search;
mod tuning;

use super::labels::{Expansion, LabelSearch};
use super::states::{States, Validator, path_without_moves};
use super::{Capability, Counters, LowLevel, Outcome, Query, arrival};
use crate::control::Stopped;
use crate::geometry::tolerance::tied_with;
use crate::model::{Feature, Path};
use crate::queue::Queue;
use crate::space::{Direction, Found, Space};
use search::StateStatus;
pub(crate) use tuning::WeightedAStar;

/// AA-SIPP: the quickest low level, but with any-angle moves it can arrive late or miss a path.
#[derive(Debug, Default)]
pub struct AaSipp {
    /// The settings of weighted A*, if it is wanted. The weight applies only with any-angle moves, where the search is
    /// inexact anyway. The other fields are scratch memory.
    weighting: Option<WeightedAStar>,
    states: States,
    /// One for each of the `states`.
    statuses: Vec<StateStatus>,
    /// OPEN.
    open: Queue,
    /// The neighbours of the vertex last asked about.
    found: Found,
    labels: LabelSearch,
}

/// The settings of one run of the search loop.
#[derive(Clone, Copy)]
pub(super) struct SearchSettings {
    /// The earliest time at which the path may end at the goal.
    pub earliest_end: f64,
    /// Any path of this cost or less will do. States whose `f` is no greater therefore count as tied, and the one
    /// nearest to the goal is expanded first.
    pub acceptable_cost: f64,
    /// The search gives up once the least key in OPEN is above this.
    pub key_limit: f64,
    /// The settings of weighted A*, or `None` for plain A*.
    pub weighting: Option<WeightedAStar>,
}

impl LowLevel for AaSipp {
    fn plan(&mut self, query: &Query, counters: &mut Counters) -> Outcome {
        Outcome::of(self.solve(query, &mut Validator::new(query, counters)))
    }

    fn is_exact(&self, space: &Space) -> bool {
        !space.is_any_angle()
    }

    fn supports(&self, _: Feature) -> bool {
        true
    }

    fn capabilities(&self) -> &[Capability] {
        Capability::ALL
    }
}

impl AaSipp {
    /// AA-SIPP that runs as weighted A* wherever moves are any-angle.
    pub(crate) fn weighted(weighting: WeightedAStar) -> Self {
        Self { weighting: Some(weighting), ..Self::default() }
    }

    /// Answers a query.
    pub(super) fn solve<'q>(
        &mut self,
        query: &Query<'q>,
        validator: &mut Validator<'_, 'q>,
    ) -> Result<Option<Path>, Stopped> {
        // A search that may give up need not be exact, and leg by leg it is several times as quick.
        let may_give_up = self.weighting.is_some_and(|weighting| weighting.may_give_up(query));
        let goes_leg_by_leg = !query.task.stops.is_empty() && may_give_up;
        if !query.space.is_any_angle() && !query.task.is_plain() && !goes_leg_by_leg {
            self.labels.search(query, Expansion::Inverted, query.cost_limit, validator)
        } else if query.task.stops.is_empty() {
            self.solve_leg(query, validator)
        } else {
            self.solve_leg_by_leg(query, validator.counters)
        }
    }

    /// Answers a query without stops, with one search or, if the goal is free only late, perhaps two.
    fn solve_leg<'q>(
        &mut self,
        query: &Query<'q>,
        validator: &mut Validator<'_, 'q>,
    ) -> Result<Option<Path>, Stopped> {
        if query.task.ends_anywhere {
            // The nearest place of rest is seldom far, so the exact search is quick.
            return self.labels.search(query, Expansion::Inverted, query.cost_limit, validator);
        }
        let Some(earliest_end) = query.task.earliest_end(&query.hazards) else { return Ok(None) };
        if let Some(path) = path_without_moves(query, earliest_end) {
            return Ok(Some(path));
        }
        let any_angle = query.space.is_any_angle();
        let weighting = self.weighting.filter(|_| any_angle).map(|weighting| weighting.for_query(query));
        let settings =
            SearchSettings { earliest_end, acceptable_cost: 0.0, key_limit: f64::INFINITY, weighting };
        let start_f = query.task.start_time + query.heuristic().at(query.task.start)? / query.speed;
        if earliest_end > start_f {
            // The goal is free only late, and A* would expand all that the agent can reach in the meantime. So a
            // first search heads straight for the goal, and aims at the earliest safe step into it.
            query.space.neighbours(query.task.goal, Direction::Backward, &mut self.found);
            let neighbours = &self.found.locations;
            let last_step =
                arrival::by_last_move(query, neighbours, earliest_end, query.cost_limit, validator)?;
            let slack = weighting.map_or(0.0, |weighting| weighting.late_goal_slack / query.speed);
            let greedy = SearchSettings { acceptable_cost: last_step + slack, ..settings };
            let path = self.search(query, greedy, validator)?;
            // That search closes states before their earliest arrival is known. This is harmless if the path meets
            // the aim. With any-angle moves the search is inexact anyway, so any path is kept, and a weighted
            // search is not repeated even if it has failed.
            let meets_aim = path.as_ref().is_some_and(|path| path.cost() <= tied_with(last_step));
            if meets_aim || (any_angle && (weighting.is_some() || path.is_some())) {
                return Ok(path);
            }
        }
        self.search(query, settings, validator)
    }
}
