//! AA-SIPP for a task with stops, one leg at a time.
//!
//! Each leg is a search for the earliest arrival at a stop that leaves time to serve it. That can be a trap, if others
//! close in on the stop meanwhile. So when the next leg fails at once, the stop is served in a later safe interval.

use super::AaSipp;
use super::tuning::{MOST_STOP_RETRIES, TRAPPED_MAX_EXPANSIONS};
use crate::control::Stopped;
use crate::geometry::Heading;
use crate::geometry::tolerance::tied_with;
use crate::low::states::Validator;
use crate::low::{Counters, Query};
use crate::model::Path;
use crate::task::{Ending, Task};

/// A leg that has been planned.
struct PlannedLeg {
    task: Task,
    path: Path,
}

impl AaSipp {
    /// Answers a query whose task has stops.
    pub(super) fn solve_leg_by_leg(
        &mut self,
        query: &Query,
        counters: &mut Counters,
    ) -> Result<Option<Path>, Stopped> {
        let stops = &query.task.stops;
        let least_time_after = least_times_after_legs(query)?;
        let mut planned: Vec<PlannedLeg> = Vec::new();
        let mut task = leg_task(query.task, 0, None);
        let mut retries = 0;
        while planned.len() <= stops.len() {
            query.budget.check()?;
            let leg = planned.len();
            let iterations_before = counters.iterations;
            let leg_query = query.for_leg(leg, &task, query.cost_limit - least_time_after[leg]);
            let path = self.solve_leg(&leg_query, &mut Validator::new(&leg_query, counters))?;
            drop(leg_query);
            if let Some(path) = path {
                planned.push(PlannedLeg { task, path });
                task = leg_task(query.task, leg + 1, planned.last());
                continue;
            }
            retries += 1;
            let is_trapped = counters.iterations - iterations_before <= TRAPPED_MAX_EXPANSIONS;
            let Some(previous) = planned.pop().filter(|_| is_trapped && retries <= MOST_STOP_RETRIES) else {
                return Ok(None);
            };
            let mut ends =
                query.hazards.safe_intervals(previous.task.goal.point).into_iter().map(|safe| safe.end);
            let after = ends.find(|&end| tied_with(end) >= previous.path.cost()).unwrap_or(f64::INFINITY);
            task = Task { ending: Ending::Stop { wait: stops[leg - 1].wait, after }, ..previous.task };
        }
        let mut path = Path::default();
        planned.iter().for_each(|leg| path.append(&leg.path));
        Ok(Some(path))
    }
}

/// For each leg, a lower bound on the time from its end to the end of the task.
fn least_times_after_legs(query: &Query) -> Result<Vec<f64>, Stopped> {
    let mut times = vec![0.0; query.tables.len()];
    for (leg, stop) in query.task.stops.iter().enumerate().rev() {
        let distance = query.tables[leg + 1].view(query.space, query.budget).at(stop.at)?;
        times[leg] = stop.wait + distance / query.speed + times[leg + 1];
    }
    Ok(times)
}

/// One leg of the `whole` task as a task without stops, which goes on from where the `previous` leg has ended.
fn leg_task(whole: &Task, leg: usize, previous: Option<&PlannedLeg>) -> Task {
    let mut task =
        Task { stops: Vec::new(), goal: whole.target(leg), limits: whole.limits.clone(), ..*whole };
    if let Some(stop) = whole.stops.get(leg) {
        task.ending = Ending::Stop { wait: stop.wait, after: stop.done_from.next_down() };
        task.ends_anywhere = false;
        task.goal_heading = Default::default();
    }
    if let Some(PlannedLeg { task: before, path }) = previous
        && let Ending::Stop { wait, .. } = before.ending
    {
        task.start = before.goal;
        task.standing_since = Some(path.last_arrival());
        task.start_time = (path.cost() + wait).max(whole.held_until(leg));
        // While it awaits the release of a stop, the agent may have time for any turn.
        let has_turned =
            path.cost() + wait + whole.half_turn_time() <= whole.held_until(leg) && whole.turns();
        task.start_heading =
            if has_turned { Heading::ANY } else { path.last_heading().or(before.start_heading) };
    }
    task.has_to_drive = task.start.vertex != task.goal.vertex;
    task
}
