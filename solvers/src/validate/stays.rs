//! The rules for the time between two moves: an agent awaits its release, serves its stops in order, and turns.

use std::f64::consts::{PI, TAU};

use super::{Fault, FaultKind};
use crate::geometry::tolerance::{VALID, rounding};
use crate::model::{Agent, Map, Waypoint};

/// Adds the faults of the stays of the agent at `index`. Its path has a waypoint, and its times do not run backwards.
pub(super) fn check(map: &Map, index: usize, agent: &Agent, path: &[Waypoint], faults: &mut Vec<Fault>) {
    let mut report = |kind, at: Waypoint, what: String| {
        let message = format!("{} {what}", agent.label(index));
        faults.push(Fault { kind, agent: index, other: None, time: at.t, place: at.point(), message });
    };
    let (first, last) = (path[0], path[path.len() - 1]);
    let moves = path.iter().zip(&path[1..]).filter(|(from, to)| from.point() != to.point());
    let (deed, first_deed) = match moves.clone().next() {
        _ if agent.enters => ("enters", first),
        Some((&from, _)) => ("sets out", from),
        None => ("finishes", last),
    };
    if first_deed.t < agent.release - VALID && (agent.enters || agent.release > 0.0) {
        let what = format!("{deed} at time {:.4}, before its release at {}", first_deed.t, agent.release);
        report(FaultKind::Release, first_deed, what);
    }
    if agent.stops.is_empty() && agent.turn_speed.is_infinite() {
        return;
    }

    // Each stay is given by its last waypoint, the heading that the agent then needs, and its next arrival.
    let stays = moves.map(|(&from, to)| (from, Some((to.y - from.y).atan2(to.x - from.x)), to.t));
    let mut stops = agent.stops.iter().enumerate().peekable();
    let mut heading = agent.start_heading;
    let mut since = first.t.max(agent.release);
    for (end, onward, next_arrival) in stays.chain([(last, agent.goal_heading, last.t)]) {
        let forgiven = VALID.max(rounding(end.t));
        let duration = (end.t - since).max(0.0);
        let angle =
            heading.zip(onward).map_or(0.0, |(from, to)| PI - ((to - from).rem_euclid(TAU) - PI).abs());
        let turn_time = angle / agent.turn_speed;
        if turn_time > duration + forgiven {
            let what = format!(
                "stays at {} for {duration:.7} until time {:.4}, but its turn of {angle:.4} radians takes {turn_time:.7}",
                end.point(),
                end.t
            );
            report(FaultKind::Turn, end, what);
        }
        let mut spare = (duration - turn_time).max(0.0);
        while let Some((_, stop)) = stops
            .next_if(|(_, stop)| map.position(stop.at) == Some(end.point()) && stop.wait <= spare + forgiven)
        {
            spare -= stop.wait;
        }
        heading = onward;
        since = next_arrival;
    }
    if let Some((n, stop)) = stops.next() {
        let point = map.position(stop.at).unwrap_or_default();
        let wait =
            if stop.wait > 0.0 { format!(" for {}, apart from any turn", stop.wait) } else { String::new() };
        let order = if n > 0 { format!(", after it has served stop {}", n - 1) } else { String::new() };
        let what = format!("does not serve stop {n}: it never stands at {point}{wait}{order}");
        report(FaultKind::Stop, Waypoint::new(point, last.t), what);
    }
}
