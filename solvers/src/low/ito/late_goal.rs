//! Bounds on the cost when the agent can get to its goal only long after it could drive there. This is not in the
//! paper.
//!
//! Every state that the agent can reach in the meantime then has an `f` below the optimal cost, and the search would
//! close them all. It can stop as soon as it has a path and a lower bound that meet. If the goal itself is free only
//! late, two cheap steps try for that before the search begins:
//!
//! 1. AA-SIPP looks for a path that arrives with the earliest safe step into the goal.
//! 2. The earliest safe last move from any vertex is a lower bound: see [`arrival`].
//!
//! The goal may also be shut in, or lie behind a door that opens late. So a search that runs long takes turns with a
//! [backward search](super::backward), which finds ever cheaper paths until it proves that there is none.

use super::backward::BackwardOutcome;
use super::tuning::{
    BACKWARD_BAND_WIDTHS, BACKWARD_SHARE, BACKWARD_SHARE_WITHOUT_PATH, BACKWARD_TURN_GROWTH, CELLS_PER_WORK,
    FAR_OFF, FIRST_BACKWARD_TURN_WORK, LATE_SHARE_OF_TRIP, LEAST_BACKWARD_MOVES, NEAR_MISS_DISTANCE,
};
use super::{Ito, Search};
use crate::control::Stopped;
use crate::geometry::Interval;
use crate::geometry::tolerance::{CHEAPER_PATH, TIE, tied_with};
use crate::low::aa::SearchSettings;
use crate::low::labels::Expansion;
use crate::low::states::{NONE, Validator};
use crate::low::{Query, arrival};
use crate::model::Path;
use crate::space::Direction;

/// When the backward search gets its turns.
pub(super) struct BackwardTurns {
    /// The [work](Search::work) that is not the forward search's own: that before it began, and that of the turns.
    other_work: u64,
    /// The work of the forward search at which the next turn is due.
    due: u64,
}

impl BackwardTurns {
    pub(super) const NEVER: Self = Self { other_work: 0, due: u64::MAX };
}

impl Search<'_, '_> {
    /// Takes the two steps if the goal is free only late. The cost of a path that they find becomes the cost to beat.
    pub(super) fn find_first_bounds(&mut self) -> Result<(), Stopped> {
        let query = self.query;
        self.memory.found.cells_filtered = 0;
        if query.hazards.has_traffic() {
            self.backward_turns = BackwardTurns { other_work: self.work(), due: FIRST_BACKWARD_TURN_WORK };
        }
        let validator = &mut self.validator;
        let Ito { found, greedy, .. } = &mut *self.memory;
        let earliest_end = self.goal.safe.begin;
        if earliest_end <= self.start_f {
            return Ok(());
        }

        query.space.neighbours(self.goal.at, Direction::Backward, found);
        let last_step =
            arrival::by_last_move(query, &found.locations, earliest_end, query.cost_limit, validator)?;
        self.path_to_beat = if query.hazards.has_traffic() {
            let key_limit = last_step + NEAR_MISS_DISTANCE / query.speed;
            let settings =
                SearchSettings { earliest_end, acceptable_cost: last_step, key_limit, weighting: None };
            greedy.search(query, settings, validator)?
        } else {
            None
        };
        self.goal.arrival = self.path_to_beat.as_ref().map_or(query.cost_limit, Path::cost);

        // A longer last move may arrive before any step does, unless a step already meets a known lower bound.
        let mut lower_bound = last_step;
        if last_step > tied_with(earliest_end) && last_step > query.cost_lower_bound {
            let range = (last_step - query.task.start_time) * query.speed;
            query.space.all(self.goal.at, Direction::Backward, range, found);
            lower_bound = arrival::by_last_move(query, &found.locations, earliest_end, last_step, validator)?;
        }
        self.lower_bound = self.lower_bound.max(lower_bound);
        if self.path_to_beat.is_some() {
            self.backward_turns = BackwardTurns { other_work: self.work(), due: 0 };
        }
        Ok(())
    }

    #[inline]
    pub(super) fn is_backward_turn(&self) -> bool {
        self.work() - self.backward_turns.other_work >= self.backward_turns.due
    }

    /// Gives the backward search a turn, unless the forward search is near its end.
    #[cold]
    pub(super) fn search_backwards(&mut self) -> Result<(), Stopped> {
        let query = self.query;
        let forward_work = self.work() - self.backward_turns.other_work;
        let width = self.least_f() - self.start_f;
        let mut moves_left = self.backward_moves(forward_work);
        while self.goal.arrival - self.start_f > FAR_OFF * width && self.goal.arrival > self.lower_bound {
            let to_beat = match self.goal.arrival < query.cost_limit {
                true => self.goal.arrival,
                false => query.cost_limit.min(self.start_f + BACKWARD_BAND_WIDTHS * width),
            };
            let window = Interval::new(
                self.goal.safe.begin.max(self.lower_bound - TIE),
                to_beat - CHEAPER_PATH / query.speed.max(1.0),
            );
            let Ito { nodes, backward, .. } = &mut *self.memory;
            match backward.run(query, window, nodes, &mut moves_left, &mut self.validator)? {
                BackwardOutcome::Path(path) if path.cost() < to_beat => {
                    (self.goal.arrival, self.goal.parent) = (path.cost(), NONE);
                    self.path_to_beat = Some(path);
                }
                BackwardOutcome::NoPath => {
                    self.lower_bound = self.lower_bound.max(to_beat);
                    break;
                }
                BackwardOutcome::Path(_) | BackwardOutcome::Nothing => break,
            }
        }
        self.backward_turns = BackwardTurns {
            other_work: self.work() - forward_work,
            due: FIRST_BACKWARD_TURN_WORK.max(forward_work * BACKWARD_TURN_GROWTH),
        };
        Ok(())
    }

    /// How many moves the backward search may look at in a turn. The likelier the goal is to be late, the more.
    fn backward_moves(&self, forward_work: u64) -> u64 {
        let least = forward_work as f64 * BACKWARD_SHARE_WITHOUT_PATH;
        if self.goal.arrival >= self.query.cost_limit {
            return least as u64;
        }
        let (trip, delay) = (self.start_f - self.query.task.start_time, self.goal.arrival - self.start_f);
        let is_free_late = self.goal.safe.begin > self.start_f;
        let lateness = if is_free_late { 1.0 } else { (delay / (LATE_SHARE_OF_TRIP * trip)).min(1.0) };
        let most = (LEAST_BACKWARD_MOVES as f64).max(forward_work as f64 * BACKWARD_SHARE);
        least.max(lateness * most) as u64
    }

    /// A count that grows with the time that the search takes.
    #[inline]
    fn work(&self) -> u64 {
        self.validator.counters.validations + self.memory.found.cells_filtered / CELLS_PER_WORK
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
        let is_late = earliest_end > task.straight_bound();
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
