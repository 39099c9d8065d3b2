//! A lower bound on the arrival at the goal, from the last move alone.
//!
//! When something passes over the goal late, the optimum is usually the first moment at which any move into the
//! goal is safe again. A search that knows this moment can stop as soon as it has a path that arrives then.

use super::Query;
use super::states::{State, Transition, Validator};
use crate::control::Stopped;
use crate::geometry::{Interval, tolerance::tied_with};
use crate::space::Location;

/// The earliest arrival at the goal, from `earliest_end` up to `limit`, by a safe move from any of `sources`. If
/// there is no such move, the result is `limit`.
///
/// The agent is taken to reach each source along the straight line from its start, and to be able to wait there for
/// any time. So no path whose last move begins at one of the sources arrives earlier than the result.
pub(super) fn by_last_move(
    query: &Query,
    sources: &[Location],
    earliest_end: f64,
    mut limit: f64,
    validator: &mut Validator,
) -> Result<f64, Stopped> {
    let task = query.task;
    let always = Interval::new(task.start_time, f64::INFINITY);
    for (count, &source) in (0..).zip(sources) {
        query.poll(count, || size_of_val(sources))?;
        let at_source = task.start_time + task.start.point.distance(source.point) / task.speed;
        let from = State { arrival: at_source, ..State::unreached(source, always) };
        let duration = validator.duration(source, task.goal);
        let window = Interval::new(earliest_end, limit);
        if let Some(Transition { arrival, .. }) =
            validator.validate_transition(&from, task.goal, duration, window)
        {
            limit = arrival.min(limit);
            if limit <= tied_with(earliest_end) {
                break;
            }
        }
    }
    Ok(limit)
}
