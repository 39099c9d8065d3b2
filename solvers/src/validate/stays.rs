//! The rules for the time between two moves: an agent awaits its release, serves its stops in order, and turns.

use std::f64::consts::{PI, TAU};

use super::{Breach, Deed, Fault};
use crate::geometry::tolerance::{VALID, rounding};
use crate::model::{Agent, Map, Waypoint};

/// The time between two moves, or before the first, or after the last.
pub(super) struct TimedStay {
    /// Its last waypoint.
    pub end: Waypoint,
    /// The time from the arrival, or from the release if that is later.
    duration: f64,
    /// The angle through which the agent has to turn.
    angle: f64,
    /// The time that the turn leaves for serving stops, with what is forgiven.
    pub spare: f64,
}

impl TimedStay {
    /// Whether the stay lasts until the releases let one of the agent's stops be done, along with all before it.
    pub(super) fn outlasts_releases(&self, agent: &Agent, stop: usize) -> bool {
        let done = agent.stops[..=stop].iter().fold(0.0, |done, stop| stop.release.max(done) + stop.wait);
        agent.stops[..=stop].iter().all(|stop| stop.release == 0.0)
            || done <= self.end.t + VALID.max(rounding(done))
    }
}

/// The stays of a path that has a waypoint.
pub(super) fn of(agent: &Agent, path: &[Waypoint]) -> impl Iterator<Item = TimedStay> {
    let last = path[path.len() - 1];
    let moves = path.iter().zip(&path[1..]).filter(|(from, to)| from.point() != to.point());
    // Each stay is given by its last waypoint, the heading that the agent then needs, and its next arrival.
    let stays = moves.map(|(&from, to)| (from, Some((to.y - from.y).atan2(to.x - from.x)), to.t));
    let mut heading = agent.start_heading;
    let mut since = path[0].t.max(agent.release);
    stays.chain([(last, agent.goal_heading, last.t)]).map(move |(end, onward, next_arrival)| {
        let duration = (end.t - since).max(0.0);
        let angle =
            heading.zip(onward).map_or(0.0, |(from, to)| PI - ((to - from).rem_euclid(TAU) - PI).abs());
        let spare = (duration - angle / agent.turn_speed).max(0.0) + VALID.max(rounding(end.t));
        (heading, since) = (onward, next_arrival);
        TimedStay { end, duration, angle, spare }
    })
}

/// Adds the faults of the stays of the agent at `index`. Its path has a waypoint, and its times do not run backwards.
pub(super) fn check(map: &Map, index: usize, agent: &Agent, path: &[Waypoint], faults: &mut Vec<Fault>) {
    let mut report = |at, breach| faults.push(Fault::new(agent.reference(index), at, breach));
    let (first, last) = (path[0], path[path.len() - 1]);
    let first_move = path.iter().zip(&path[1..]).find(|(from, to)| from.point() != to.point());
    let (deed, first_deed) = match first_move {
        _ if agent.enters => (Deed::Enters, first),
        Some((&from, _)) => (Deed::SetsOut, from),
        None => (Deed::Finishes, last),
    };
    if first_deed.t < agent.release - VALID && (agent.enters || agent.release > 0.0) {
        report(first_deed, Breach::BeforeRelease { deed, release: agent.release });
    }
    if agent.stops.is_empty() && agent.turn_speed.is_infinite() {
        return;
    }

    let mut stops = agent.stops.iter().enumerate().peekable();
    for stay in of(agent, path) {
        let TimedStay { end, duration, angle, mut spare } = stay;
        let turn_time = angle / agent.turn_speed;
        if turn_time > duration + VALID.max(rounding(end.t)) {
            report(end, Breach::ShortStay { duration, angle, turn_time });
        }

        while let Some((_, stop)) = stops.next_if(|&(n, stop)| {
            map.position(stop.at) == Some(end.point())
                && stop.wait <= spare
                && stay.outlasts_releases(agent, n)
        }) {
            spare -= stop.wait;
        }
    }
    if let Some((n, stop)) = stops.next() {
        let point = map.position(stop.at).unwrap_or_default();
        report(
            Waypoint::new(point, last.t),
            Breach::StopNotServed { stop: n, wait: stop.wait, release: stop.release },
        );
    }
}
