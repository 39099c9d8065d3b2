//! The heuristic of the search over labels: a lower bound on the time to drive the remaining legs, to serve the
//! remaining stops, and to make the turns on the way.

use crate::control::Stopped;
use crate::geometry::{Heading, Point};
use crate::heuristic::TableView;
use crate::low::Query;
use crate::task::Task;

/// The heuristic for an agent on one leg of its task.
pub(super) struct LegHeuristic<'q> {
    /// The distances to the leg's end.
    pub table: TableView<'q>,
    /// The leg's end, unless it may end anywhere.
    pub target: Option<Point>,
    /// The least time from the arrival at the leg's end to the end of the task, without turns.
    pub time_after: f64,
    /// The earliest time at which the leg can begin.
    pub earliest_begin: f64,
    /// Every arrival at the leg's end after this time is dominated by one that the search has made. So the slack of the
    /// heuristic on later legs does not widen the search of this one, however many stops there are.
    pub deadline: f64,
    /// The direction of the next leg that has any, or else the goal heading.
    next_heading: Heading,
    /// The least time of the turns that follow once the agent faces that way.
    later_turning: f64,
}

impl<'q> LegHeuristic<'q> {
    /// The heuristic for each leg of a query's task.
    pub(super) fn all(query: &Query<'q>) -> Result<Vec<Self>, Stopped> {
        let task = query.task;
        let mut legs = Vec::new();
        // The time to drive each leg, and its direction.
        let mut drives = Vec::new();
        let mut earliest_begin = task.start_time;
        for (leg, [from, to]) in task.legs().enumerate() {
            let mut table = query.tables[leg].view(query.space, query.budget);
            let duration = table.at(from)? / query.speed;
            let time_after = task.stops.get(leg).map_or(0.0, |stop| stop.wait);
            let next_heading = task.goal_heading;
            legs.push(Self {
                table,
                target: (!task.ends_anywhere || leg < task.stops.len()).then_some(to.point),
                time_after,
                earliest_begin,
                deadline: f64::INFINITY,
                next_heading,
                later_turning: 0.0,
            });
            drives.push((duration, Heading::between(from.point, to.point)));
            earliest_begin = (earliest_begin + duration + time_after)
                .max(task.stops.get(leg).map_or(0.0, |stop| stop.done_from));
        }
        for leg in (0..task.stops.len()).rev() {
            let (duration, heading) = drives[leg + 1];
            let Self { time_after, next_heading, later_turning, .. } = legs[leg + 1];
            legs[leg].time_after += duration + time_after;
            legs[leg].next_heading = heading.or(next_heading);
            legs[leg].later_turning = later_turning + task.turn_time(heading, next_heading);
        }
        Ok(legs)
    }

    /// A lower bound on the time of all turns that are left for an agent with this position and heading. The argument
    /// is that of [`Task::least_turning_after`].
    #[inline]
    pub(super) fn turning(&self, task: &Task, at: Point, heading: Heading) -> f64 {
        let onward = Heading::between(at, self.target.unwrap_or(at)).or(heading);
        task.turn_time(heading, onward) + task.turn_time(onward, self.next_heading) + self.later_turning
    }
}
