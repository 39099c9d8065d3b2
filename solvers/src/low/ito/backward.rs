//! A short search from the goal, backwards in time, which proves that no path arrives within a window of time.
//!
//! A goal that is free only late is usually hard to get at just then. A forward search proves this only by going
//! through all that the agent can reach in the meantime. A backward search goes through just the few states from which
//! the goal can be reached within the window. If the start is not among them, there is no such path.
//!
//! The search errs only towards finding a path: it tests moves against the moving discs but not against constraints,
//! and it widens every window for rounding. It gives up, and proves nothing, as soon as it grows large.

use super::tuning::{BACKWARD_MAX_MOVES, BACKWARD_MAX_STATES};
use crate::control::Stopped;
use crate::geometry::tolerance::{PLAN, rounding};
use crate::geometry::{Drive, Interval};
use crate::low::Query;
use crate::low::states::{State, StateId, States, Validator};
use crate::queue::Queue;
use crate::space::{Direction, Found, Location};

/// The scratch memory of the backward search.
#[derive(Debug, Default)]
pub(super) struct BackwardProof {
    /// Time runs backwards here. A state's `arrival` holds minus the latest time at which the agent can leave it and
    /// still reach the goal within the window. So a lesser value is better, and infinity means unreached, as usual.
    states: States,
    /// The states, by how long before the window's end the agent must leave them.
    open: Queue,
    found: Found,
}

impl BackwardProof {
    /// Whether it is proven that no path arrives within `window`.
    pub(super) fn rules_out(
        &mut self,
        query: &Query,
        window: Interval,
        validator: &mut Validator,
    ) -> Result<bool, Stopped> {
        let Self { states, open, found } = self;
        let Some(start) = states.begin(query) else { return Ok(true) };
        let goal = states.add_goal(query, window.begin);
        states.all[start as usize].arrival = f64::INFINITY;
        states.all[goal as usize].arrival = -window.end;
        open.clear();
        open.push(0.0, goal.into());
        // Windows are widened by this time, so that rounding can neither lose a path nor undo a step back in time.
        let slack = PLAN + rounding(window.end);
        let start_time = query.task.start_time;
        let mut states_reached = 0;
        let mut moves_seen = 0;
        while let Some((key, id)) = open.pop() {
            let State { at, safe, arrival, .. } = states.all[id as usize];
            let leave_by = -arrival;
            // The entry is stale if a later departure from its state has been found since.
            if key > window.end - leave_by {
                continue;
            }
            query.space.all(at, Direction::Backward, (leave_by - start_time) * query.speed, found);
            moves_seen += found.locations.len();
            if moves_seen > BACKWARD_MAX_MOVES {
                return Ok(false);
            }
            for &source in &found.locations {
                let duration = validator.duration(source, at);
                let soonest =
                    (start_time + validator.duration(query.task.start, source)).max(safe.begin - duration);
                let departures = Interval::new(soonest - slack, leave_by - duration);
                if departures.begin > departures.end {
                    continue;
                }
                // The drive itself is tested before any states are made, since most drives are blocked throughout.
                let drive = Drive::new(source.point, at.point, duration);
                validator.counters.validations += 1;
                query.poll(validator.counters.validations, || states.bytes())?;
                // Each pass finds the latest departure from one state of the source, going from late states to early.
                let mut latest = query.hazards.latest_departure(&drive, departures);
                while let Some(departure) = latest {
                    let Some(id) = state_at(states, source, departure, slack, query) else {
                        return Ok(false);
                    };
                    let state = &mut states.all[id as usize];
                    states_reached += usize::from(state.arrival == f64::INFINITY);
                    let can_begin = id == start || (query.task.enters() && source.vertex == query.start());
                    if can_begin || states_reached > BACKWARD_MAX_STATES {
                        return Ok(false);
                    }
                    if -departure < state.arrival {
                        state.arrival = -departure;
                        open.push(window.end - departure, id.into());
                    }
                    // The next pass looks far enough before this state that `state_at` cannot find it again.
                    let earlier =
                        Interval::new(departures.begin, state.safe.begin.min(departure) - 3.0 * slack);
                    latest = query.hazards.latest_departure(&drive, earlier);
                }
            }
        }
        Ok(true)
    }
}

/// The last state of a vertex whose safe interval comes within `slack` of `time`.
#[inline]
fn state_at(states: &mut States, at: Location, time: f64, slack: f64, query: &Query) -> Option<StateId> {
    // Asking from the beginning of the path on gives each state its full safe interval.
    states.first(at, query.task.start_time, query);
    let has_begun = |states: &States, id: StateId| states.all[id as usize].safe.begin <= time + slack;
    let mut id = states.first(at, time - slack, query).filter(|&id| has_begun(states, id))?;
    while let Some(later) = states.next(id, query).filter(|&later| has_begun(states, later)) {
        id = later;
    }
    Some(id)
}
