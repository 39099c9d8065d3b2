//! What is kept free for an agent that has no path yet, so that those planned before it leave it one.
//!
//! Its start is kept free for a moment, so that it can get away. So are its *long stops*. Others would cross such a
//! place now and then, and leave no gap that is long enough until they have all finished.

use super::Router;
use crate::geometry::{Buckets, Point, Segment};

// Tuning. A width is the time in which the agent drives its own diameter, or one cell if that is more.

/// By default a start is protected for this many widths and the time to turn round, from its agent's release on. A
/// longer time traps fewer agents at their starts, and sends more of the others on detours.
const START_WIDTHS: f64 = 3.0;

/// A stop counts as long if its wait is more than this many widths. A shorter one finds a gap in the traffic.
const LONG_STOP_WIDTHS: f64 = 20.0;

/// A long stop is protected from the earliest arrival there, until the agent would be done if its trips so far took
/// this many times as long as in a straight line.
const EXPECTED_SLOWDOWN: f64 = 3.0;

/// The stay at its start that is kept free for an agent.
pub(super) fn start(router: &Router, agent: usize) -> Option<Segment> {
    let task = router.task(agent);
    let by_default = START_WIDTHS * router.width_time(agent) + task.half_turn_time();
    task.stay_at_start(router.options.protect_starts.unwrap_or(by_default))
}

/// For each agent, the stays at its long stops that are kept free for it. Places that another agent needs too are left
/// out, since one of the two has to wait there anyway.
pub(super) fn long_stops(router: &Router) -> Vec<Vec<Segment>> {
    let mut stays: Vec<Vec<Segment>> =
        (0..router.len()).map(|agent| expected_long_stays(router, agent)).collect();
    if stays.iter().all(Vec::is_empty) {
        return stays;
    }
    let (widest, radius) =
        (router.instance.largest_radius(), |agent: usize| router.agent(agent).planned_radius());
    let mut needed: Buckets<(usize, Point)> = Buckets::new(4.0 * widest);
    for agent in 0..router.len() {
        for point in router.task(agent).places().skip(1).map(|place| place.point) {
            needed.file([point; 2], |list| {
                list.extend((list.last() != Some(&(agent, point))).then_some((agent, point)))
            });
        }
    }
    for (agent, stays) in stays.iter_mut().enumerate() {
        stays.retain(|stay| {
            let overlaps = |&(other, point): &(usize, Point)| {
                other != agent && point.distance(stay.from) < radius(agent) + radius(other)
            };
            !needed.near([stay.from; 2], 2.0 * widest).flatten().any(overlaps)
        });
    }
    stays
}

/// When an agent will probably be at each of its long stops. If it has one at its start, that is its home, and is kept
/// free all the time.
fn expected_long_stays(router: &Router, agent: usize) -> Vec<Segment> {
    let task = router.task(agent);
    let (mut driving, mut waiting) = (0.0, task.start_time);
    let (mut stays, mut home) = (Vec::new(), None);
    for (stop, [from, to]) in task.stops.iter().zip(task.legs()) {
        driving += from.point.distance(to.point) / task.speed;
        waiting = waiting.max(stop.done_from - stop.wait - driving);
        let arrival = waiting + driving;
        waiting += stop.wait;
        if stop.wait <= LONG_STOP_WIDTHS * router.width_time(agent) {
            continue;
        }
        match task.standing_since.filter(|_| to.vertex == task.start.vertex) {
            Some(since) => home = Some(Segment::rest(to.point, since, f64::INFINITY)),
            None => stays.push(Segment::rest(to.point, arrival, waiting + EXPECTED_SLOWDOWN * driving)),
        }
    }
    stays.extend(home);
    stays
}
