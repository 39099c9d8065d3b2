//! Bounds on the cost when the goal is free only later than the agent could be there. This is not in the paper.
//!
//! Every state that the agent can reach in the meantime then has an `f` below the optimal cost, and the search would
//! close them all. It can stop at once if it has a path and a lower bound that meet, so three cheap steps try for that:
//!
//! 1. AA-SIPP looks for a path that arrives with the earliest safe step into the goal.
//! 2. The earliest safe last move from any vertex is a lower bound: see [`arrival`].
//! 3. If the path misses that bound, a [backward search](super::backward) tries to prove that none arrives in between.

use super::tuning::NEAR_MISS_DISTANCE;
use super::{Ito, Search};
use crate::control::Stopped;
use crate::geometry::Interval;
use crate::geometry::tolerance::{TIE, tied_with};
use crate::low::aa::SearchSettings;
use crate::low::labels::Expansion;
use crate::low::states::Validator;
use crate::low::{Query, arrival};
use crate::model::Path;
use crate::space::Direction;

/// What is known of the optimal cost before the main loop begins.
pub(super) struct FirstBounds {
    /// No path costs less than the greater of this and the query's own lower bound.
    pub lower_bound: f64,
    /// A path to beat, if one has been found.
    pub path: Option<Path>,
}

impl Search<'_, '_> {
    /// Takes the three steps if the goal is free only late. The cost of a path that they find becomes the cost to beat.
    pub(super) fn first_bounds(&mut self) -> Result<FirstBounds, Stopped> {
        let query = self.query;
        let validator = &mut self.validator;
        let Ito { found, greedy, backward, .. } = &mut *self.memory;
        let earliest_end = self.goal.safe.begin;
        if earliest_end <= self.start_f {
            return Ok(FirstBounds { lower_bound: self.start_f, path: None });
        }

        query.space.neighbours(self.goal.at, Direction::Backward, found);
        let last_step =
            arrival::by_last_move(query, &found.locations, earliest_end, query.cost_limit, validator)?;
        let path = if query.hazards.has_traffic() {
            let key_limit = last_step + NEAR_MISS_DISTANCE / query.speed;
            let settings =
                SearchSettings { earliest_end, acceptable_cost: last_step, key_limit, weighting: None };
            greedy.search(query, settings, validator)?
        } else {
            None
        };
        self.goal.arrival = path.as_ref().map_or(query.cost_limit, Path::cost);

        // A longer last move may arrive before any step does, unless a step already meets a known lower bound.
        let mut lower_bound = last_step;
        if last_step > tied_with(earliest_end) && last_step > query.cost_lower_bound {
            let range = (last_step - query.task.start_time) * query.speed;
            query.space.all(self.goal.at, Direction::Backward, range, found);
            lower_bound = arrival::by_last_move(query, &found.locations, earliest_end, last_step, validator)?;
        }

        if let Some(cost) = path.as_ref().map(Path::cost)
            && cost > tied_with(lower_bound)
            && backward.rules_out(query, Interval::new(lower_bound, cost - TIE), validator)?
        {
            lower_bound = cost;
        }
        Ok(FirstBounds { lower_bound, path })
    }
}

impl Ito {
    /// Answers a query whose task has stops or turns. If its goal is free only late, the first two steps come first.
    pub(super) fn search_labels<'q>(
        &mut self,
        query: &Query<'q>,
        earliest_end: f64,
        validator: &mut Validator<'_, 'q>,
    ) -> Result<Option<Path>, Stopped> {
        let task = query.task;
        let is_late = earliest_end > task.least_cost(task.straight_distance());
        let to_beat = match is_late && query.space.is_any_angle() && earliest_end < query.cost_limit {
            true => self.greedy.solve(query, validator)?.filter(|path| path.cost() < query.cost_limit),
            false => None,
        };
        let cost_to_beat = to_beat.as_ref().map_or(query.cost_limit, Path::cost);
        // An agent that starts at its goal may make no last move.
        if to_beat.is_some() && task.start.point != task.goal.point {
            query.space.all(task.goal, Direction::Backward, cost_to_beat * query.speed, &mut self.found);
            let lower_bound =
                arrival::by_last_move(query, &self.found.locations, earliest_end, cost_to_beat, validator)?;
            if cost_to_beat <= tied_with(lower_bound) {
                return Ok(to_beat);
            }
        }
        Ok(self.labels.search(query, Expansion::Inverted, cost_to_beat, validator)?.or(to_beat))
    }
}
