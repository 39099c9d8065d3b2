//! Follows a route's station, its position along a corridor, over time.
//!
//! Tracks only choose which split to make and where. The soundness of a split does not depend on them.

use crate::high::ccbs::route::Route;
use crate::space::corridor::Corridor;

/// The station of a route as a piecewise linear function of time, given by at least one knot, in order of time. An
/// agent beyond a mouth has the station of that mouth.
pub(super) struct Track(Vec<Knot>);

/// A point of a track at which its slope may change.
#[derive(Clone, Copy)]
struct Knot {
    time: f64,
    station: f64,
}

impl Track {
    /// The track of a route, or `None` if no part of the route has a station.
    pub(super) fn new(route: &Route, corridor: &Corridor) -> Option<Self> {
        let waypoints = route.path.waypoints();
        let start_station = corridor.station(waypoints.first()?.point());
        let mut knots = Vec::from_iter(start_station.map(|station| Knot { time: 0.0, station }));
        for pair in waypoints.windows(2).filter(|pair| pair[0].point() != pair[1].point()) {
            let time = |share: f64| pair[0].t + share * (pair[1].t - pair[0].t);
            for hop in corridor.hops(pair[0].point(), pair[1].point()) {
                let hop = hop.between(corridor.mouths[0], corridor.mouths[1]).unwrap_or(hop);
                knots.extend([0, 1].map(|k| Knot { time: time(hop.shares[k]), station: hop.stations[k] }));
            }
        }
        knots.iter_mut().for_each(|knot| knot.station = corridor.clamp(knot.station));
        (!knots.is_empty()).then_some(Self(knots))
    }

    /// The first station and the last. The splits take them for the stations of the agent's start and goal.
    pub(super) fn ends(&self) -> [f64; 2] {
        [self.0[0].station, self.0[self.0.len() - 1].station]
    }

    /// The station at a time. It is constant before the first knot and after the last.
    pub(super) fn at(&self, time: f64) -> f64 {
        let next = self.0.partition_point(|knot| knot.time <= time);
        let before = self.0[next.saturating_sub(1)];
        let after = self.0[next.min(self.0.len() - 1)];
        let share =
            if after.time > before.time { (time - before.time) / (after.time - before.time) } else { 0.0 };
        before.station + share * (after.station - before.station)
    }

    /// The rate at which the station changes just after a time.
    pub(super) fn rate(&self, time: f64) -> f64 {
        let next = self.0.get(self.0.partition_point(|knot| knot.time <= time));
        next.map_or(0.0, |next| (next.station - self.at(time)) / (next.time - time))
    }

    /// The times of the knots of both tracks, in order.
    pub(super) fn knot_times(&self, other: &Self) -> Vec<f64> {
        let mut times: Vec<f64> = self.0.iter().chain(&other.0).map(|knot| knot.time).collect();
        times.sort_by(f64::total_cmp);
        times.dedup();
        times
    }

    /// Whether one agent gets past the other between the mouths, which no valid plan allows.
    pub(super) fn crosses(&self, other: &Self, corridor: &Corridor) -> bool {
        // Whether this track was last below the other. That is forgotten whenever both agents are at one mouth.
        let mut was_below = None;
        self.knot_times(other).into_iter().any(|time| {
            let ours = self.at(time);
            let theirs = other.at(time);
            if ours == theirs {
                was_below = was_below.filter(|_| !corridor.mouths.contains(&ours));
                return false;
            }
            was_below.replace(ours < theirs) == Some(theirs < ours)
        })
    }
}
