//! A route's level in a corridor over time.

use crate::high::ccbs::route::Route;
use crate::space::Corridor;

/// Times and levels, within the mouths. The level changes evenly from each to the next.
pub(super) struct Track(Vec<(f64, f64)>);

impl Track {
    /// There is none for a route that keeps away.
    pub(super) fn new(route: &Route, corridor: &Corridor) -> Option<Self> {
        let waypoints = route.path.waypoints();
        let mut knots = Vec::from_iter(corridor.level(waypoints.first()?.point()).map(|level| (0.0, level)));
        for pair in waypoints.windows(2).filter(|pair| pair[0].point() != pair[1].point()) {
            let time = |share: f64| pair[0].t + share * (pair[1].t - pair[0].t);
            for leg in corridor.legs(pair[0].point(), pair[1].point()) {
                let leg = leg.between(corridor.mouths[0], corridor.mouths[1]).unwrap_or(leg);
                knots.extend([0, 1].map(|k| (time(leg.shares[k]), leg.levels[k])));
            }
        }
        knots.iter_mut().for_each(|knot| knot.1 = corridor.clamp(knot.1));
        (!knots.is_empty()).then_some(Self(knots))
    }

    /// The first level and the last.
    pub(super) fn ends(&self) -> [f64; 2] {
        [self.0[0].1, self.0[self.0.len() - 1].1]
    }

    pub(super) fn at(&self, time: f64) -> f64 {
        let next = self.0.partition_point(|knot| knot.0 <= time);
        let (before, after) = (self.0[next.saturating_sub(1)], self.0[next.min(self.0.len() - 1)]);
        let share = if after.0 > before.0 { (time - before.0) / (after.0 - before.0) } else { 0.0 };
        before.1 + share * (after.1 - before.1)
    }

    /// How the level changes from a time to the next knot.
    pub(super) fn rise(&self, time: f64) -> f64 {
        self.0
            .get(self.0.partition_point(|knot| knot.0 <= time))
            .map_or(0.0, |next| (next.1 - self.at(time)) / (next.0 - time))
    }

    /// The times at which either changes course, in order.
    pub(super) fn times(&self, other: &Self) -> Vec<f64> {
        let mut times: Vec<f64> = self.0.iter().chain(&other.0).map(|knot| knot.0).collect();
        times.sort_by(f64::total_cmp);
        times.dedup();
        times
    }

    /// Whether one agent gets past the other between the mouths.
    pub(super) fn crosses(&self, other: &Self, corridor: &Corridor) -> bool {
        let mut order = None;
        self.times(other).into_iter().any(|time| {
            let (ours, theirs) = (self.at(time), other.at(time));
            if ours == theirs {
                order = order.filter(|_| !corridor.mouths.contains(&ours));
                return false;
            }
            order.replace(ours < theirs) == Some(theirs < ours)
        })
    }
}
