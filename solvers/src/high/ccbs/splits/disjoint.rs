//! The positive constraints of disjoint splitting.
//!
//! If one child of a split gives an agent a constraint, that child has all the plans in which the agent keeps it. The
//! other child may therefore assume that the agent breaks it. The two children then share few plans, which would
//! otherwise be searched twice.
//!
//! The low level cannot be asked to break a constraint. It is given positive constraints instead, which say where every
//! path that breaks the constraint must be. They are weaker than the assumption, so no plan is lost.
//!
//! A positive constraint forbids only places from which the agent could not drive to where it must be in time. So it
//! holds for an agent that turns or serves stops, which only makes it slower, and it says nothing of one that is off
//! the map.

use crate::geometry::{Interval, Point, tolerance};
use crate::hazards::Constraint;
use crate::high::ccbs::route::Route;
use crate::high::ccbs::tuning::POSITIVE_CONSTRAINT_MAX_DRIVE;
use crate::task::Task;

/// Positive constraints that an agent keeps on every path that breaks `broken`. There are none if nothing useful
/// follows. `route` is one such path of the agent, and `task` is the agent's task.
pub(in crate::high::ccbs) fn positive_constraints(
    broken: &Constraint,
    route: &Route,
    task: &Task,
) -> Vec<Constraint> {
    let stay_near = |point: Point, reach: f64, during: Interval| {
        let rounding = 4.0 * tolerance::rounding(during.begin * route.speed + point.length());
        let reach = reach + tolerance::POSITIVE_CONSTRAINT + rounding;
        Constraint::Positive { point, reach, during, speed: route.speed }
    };
    let be_near = |point, reach: f64, time: f64| stay_near(point, reach, Interval::new(time, time));
    match *broken {
        Constraint::Avoid { segment, reach, slack } if segment.rests() && slack == 0.0 => {
            // The agent is within `reach` of the point at some time during the segment. When the segment begins, it is
            // therefore further away by at most the distance that it can drive during the segment.
            let drive = (segment.end - segment.begin) * route.speed;
            if drive < POSITIVE_CONSTRAINT_MAX_DRIVE {
                vec![be_near(segment.from, reach + drive, segment.begin)]
            } else {
                Vec::new()
            }
        }
        Constraint::ArriveFrom(time) if task.rests() => {
            // The agent has made its last arrival before `time`. As it rests for ever, it is at its goal from then on.
            let goal = route.segments[route.segments.len() - 1].from;
            vec![stay_near(goal, 0.0, task.stay_at_goal(time))]
        }
        Constraint::RestFrom { at, time } if time.is_finite() => {
            vec![stay_near(at, 0.0, task.stay_at_goal(time))]
        }
        Constraint::RestFrom { at, .. } => vec![Constraint::RestAt(at)],
        Constraint::Ban { from, to, during } => {
            // The agent begins the move at some time in the window. When the window ends, it is within the first
            // `2 * spread` of the move. When the earliest such move would arrive, it is within the last `2 * spread`.
            let length = from.distance(to);
            let spread = (during.end - during.begin) * route.speed / 2.0;
            if 2.0 * spread < length {
                let inwards = (to - from) * (spread / length);
                let earliest_arrival = during.begin + task.drive_time(from, to);
                vec![
                    be_near(from + inwards, spread, during.end),
                    be_near(to - inwards, spread, earliest_arrival),
                ]
            } else {
                Vec::new()
            }
        }
        _ => Vec::new(),
    }
}
