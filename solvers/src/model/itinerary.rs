//! What an agent does at the places of its path: which stops it serves, and how it turns.
//!
//! A path gives only places and times. This fills in the rest in one fixed way. In each stay the agent first awaits its
//! release, then serves as many of its next stops as the stay has time for, then turns, and then waits. If it has to
//! wait for the release of one of those stops, it turns first.

use std::f64::consts::TAU;
use std::ops::Range;

use super::{Agent, Map, Path, Stop, walk};
use crate::geometry::Point;
use crate::geometry::tolerance::{VALID, rounding};

/// An agent's path as a list of stays, with a move between each and the next.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Itinerary {
    stays: Vec<Stay>,
}

/// The time between two moves, or before the first, or after the last. It may have no duration.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Stay {
    /// Where the agent stands.
    pub point: Point,
    /// The time of the stay's first waypoint.
    pub arrival: f64,
    /// The time of the stay's last waypoint.
    pub departure: f64,
    /// The stops that are served, as indices into the agent's.
    pub served: Range<usize>,
    /// The time for which they are served, one after another. It includes any wait for a later one's release.
    pub service: Range<f64>,
    /// The heading before the turn, in radians. Where the agent's task leaves it open, it is the heading after the
    /// turn, or 0 if that is open too.
    pub heading: f64,
    /// The angle of the turn, from -π to π. A positive one turns from +x towards +y.
    pub turn: f64,
    /// The time for which the agent turns. It begins where `service` ends, unless the agent turns while it awaits a
    /// stop's release.
    pub turning: Range<f64>,
}

impl Itinerary {
    /// The itinerary of `agent` along `path`. For an invalid path, the turns may outlast their stays, and some stops
    /// may never be served.
    pub fn new(agent: &Agent, map: &Map, path: &Path) -> Self {
        let by_position = Self::serving(agent, map, path, |_| agent.stops.len());
        let is_at_twin = |stop: &Stop| map.position(stop.at).is_some_and(|point| map.has_twins_at(point));
        let roadmap = map.as_roadmap().filter(|_| agent.stops.iter().any(is_at_twin));
        match roadmap.and_then(|roadmap| walk::stops_served(agent, roadmap, &by_position.stays)) {
            Some(served) => Self::serving(agent, map, path, |stay| served[stay]),
            None => by_position,
        }
    }

    /// The itinerary in which no more than `most_served(k)` stops have been served by the end of stay `k`.
    fn serving(agent: &Agent, map: &Map, path: &Path, most_served: impl Fn(usize) -> usize) -> Self {
        let mut visits = path.waypoints().chunk_by(|a, b| a.point() == b.point()).peekable();
        let mut stays = Vec::new();
        let mut heading = agent.start_heading;
        let mut served = 0;
        while let Some(visit) = visits.next() {
            let point = visit[0].point();
            let (arrival, departure) = (visit[0].t, visit[visit.len() - 1].t);
            let onward = visits.peek().map(|next| (next[0].point() - point).angle()).or(agent.goal_heading);
            let before = heading.or(onward).unwrap_or(0.0);
            let turn = onward.map_or(0.0, |onward| smaller_turn(onward - before));
            let turn_time = turn.abs() / agent.turn_speed;
            let first_served = served;
            let (ready, latest) = (arrival.max(agent.release), departure + VALID.max(rounding(departure)));
            // When the stops so far are done if none has to be waited for, and if the agent comes as early as it likes.
            let (mut done, mut done_by_releases) = (ready, 0.0);
            while let Some(stop) = agent.stops[..most_served(stays.len())].get(served)
                && map.position(stop.at) == Some(point)
                && (done + turn_time).max(stop.release).max(done_by_releases) + stop.wait <= latest
            {
                done += stop.wait;
                done_by_releases = stop.release.max(done_by_releases) + stop.wait;
                served += 1;
            }
            let (service, turning) = if done_by_releases > done {
                let begin = (ready + turn_time).max(agent.stops[first_served].release);
                (begin..(done + turn_time).max(done_by_releases), ready..ready + turn_time)
            } else {
                (ready..done, done..done + turn_time)
            };
            let served = first_served..served;
            stays.push(Stay { point, arrival, departure, served, service, heading: before, turn, turning });
            heading = onward;
        }
        Self { stays }
    }

    /// The stays in order. There is one for each run of waypoints at one place.
    pub fn stays(&self) -> &[Stay] {
        &self.stays
    }

    /// The way in which the agent faces at time `t`, from -π to π, if the path has any waypoint.
    pub fn heading(&self, t: f64) -> Option<f64> {
        let stay = self.stays.get(self.stays.partition_point(|stay| stay.arrival <= t).saturating_sub(1))?;
        let Range { start, end } = stay.turning;
        let share = if t >= end { 1.0 } else { (t - start).max(0.0) / (end - start).max(f64::MIN_POSITIVE) };
        Some(smaller_turn(stay.heading + stay.turn * share))
    }
}

impl Stay {
    /// The time in which the agent serves stops here, without any wait for their releases.
    pub(crate) fn serving_time(&self, agent: &Agent) -> f64 {
        agent.stops[self.served.clone()].iter().fold(0.0, |sum, stop| sum + stop.wait)
    }
}

/// The angle from -π to π that has the same effect as `angle`.
fn smaller_turn(angle: f64) -> f64 {
    angle - TAU * (angle / TAU).round_ties_even()
}
