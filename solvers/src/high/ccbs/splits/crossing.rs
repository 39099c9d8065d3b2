//! The crossing split, for two equally fast agents that head the same way, abreast, and have to swap sides.
//!
//! It is the continuous counterpart of rectangle reasoning. Such agents can cross anywhere along a long stretch at
//! nearly the same cost, so spot splits only push the crossing to and fro. What it really takes is that one falls
//! behind.
//!
//! Take a direction, *forwards*, and two moments. At the first, a line along that direction has one agent on its left
//! and the other on its right. At the second, another such line has them the other way round. Each agent gets two
//! [quadrants](Quadrant), both of which its present path enters:
//!
//! - At the first moment: its own side of the first line, behind its *front*, which is a little ahead of it.
//! - At the second moment: its new side of the second line, ahead of its *rear*. That is where the other agent's front
//!   would have got to at full speed, less the sum of the radii.
//!
//! There are four children, each of which keeps one agent out of one of its quadrants.
//!
//! The split is sound because two paths that enter all four quadrants collide. They swap sides, so at some time between
//! the two moments one is straight ahead of the other. No agent exceeds its speed, so the one ahead has not passed its
//! own front, moved on at full speed. And the one behind has not fallen back beyond its own rear, moved back at full
//! speed, or it could not be ahead of it at the second moment. These two marks are the sum of the radii apart. The
//! argument needs no walls, and holds for any tasks, since an agent that is on the map at both moments is so in
//! between.
//!
//! The children are disjoint: each has the positive constraints that follow from breaking those of the ones before it.

use super::{Case, instant};
use crate::geometry::{Interval, Point, tolerance};
use crate::hazards::{Constraint, Quadrant};
use crate::high::ccbs::condition::Condition;
use crate::high::ccbs::route::{Overlap, Route};
use crate::high::ccbs::tuning::{
    CROSSING_FRONT_SHARE, CROSSING_MIN_QUALITY, CROSSING_MOMENT_REACHES, CROSSING_START_SHARE,
    CROSSING_WIDE_REACHES,
};

/// Where the two agents are at one moment.
#[derive(Clone, Copy)]
struct Moment {
    time: f64,
    centres: [Point; 2],
}

/// A stretch of two routes along which they swap sides.
struct Crossing {
    moments: [Moment; 2],
    forwards: Point,
    /// The direction across, from agent 0 to agent 1 at the first moment.
    across: Point,
    /// How far each agent's front is ahead of it at the first moment.
    lead: f64,
    /// For each agent, how far its rear is behind it at the second moment.
    lags: [f64; 2],
    /// An estimate of how dear the children are. It is 1 if each agent has to fall back, or step aside, by a lot.
    quality: f64,
}

/// The children of the crossing split around an overlap, if the two routes swap sides there and the split is promising.
pub(in crate::high::ccbs) fn cases(routes: [&Route; 2], overlap: Overlap) -> Option<Vec<Case>> {
    let [a, b] = overlap.segments_of(routes);
    if routes[0].speed != routes[1].speed || a.velocity.dot(b.velocity) <= 0.0 {
        return None;
    }
    let [before, after] = [-1.0, 1.0].map(|sign| moments(routes, overlap.time, sign));
    let pairs = before.iter().flat_map(|&first| after.iter().map(move |&second| [first, second]));
    let crossings = pairs.filter_map(|moments| Crossing::new(routes, moments));
    let best = crossings.max_by(|a, b| a.quality.total_cmp(&b.quality))?;
    (best.quality >= CROSSING_MIN_QUALITY).then(|| best.cases(routes))
}

/// The moments to try before `time` (for `sign` -1) or after it (for `sign` 1). Both agents are on the map at each.
fn moments(routes: [&Route; 2], time: f64, sign: f64) -> Vec<Moment> {
    let reach_time = (routes[0].radius + routes[1].radius) / routes[0].speed;
    let at_fixed_times = CROSSING_MOMENT_REACHES.map(|reaches| time + sign * reaches * reach_time);
    let bends = routes.map(|route| route.path.waypoints().iter().map(|waypoint| waypoint.t));
    let at_bends = bends.into_iter().flat_map(|times| {
        let mut times: Vec<f64> = times.filter(|bend| (bend - time) * sign > reach_time).collect();
        times.sort_by(|a, b| (a * sign).total_cmp(&(b * sign)));
        times.into_iter().take(CROSSING_MOMENT_REACHES.len())
    });
    let moment = |time: f64| {
        let centre = |route: &Route| {
            route
                .path
                .position(time)
                .filter(|_| route.presence().is_some_and(|presence| presence.surrounds(time)))
        };
        Some(Moment { time, centres: [centre(routes[0])?, centre(routes[1])?] })
    };
    let at_start = (sign < 0.0).then_some(CROSSING_START_SHARE * reach_time);
    at_fixed_times.into_iter().chain(at_bends).chain(at_start).filter_map(moment).collect()
}

impl Crossing {
    /// The crossing between two moments, if the agents swap sides and each is ahead of its rear.
    fn new(routes: [&Route; 2], moments @ [first, second]: [Moment; 2]) -> Option<Self> {
        let reach = routes[0].radius + routes[1].radius;
        let way = (second.centres[0] - first.centres[0]) + (second.centres[1] - first.centres[1]);
        let forwards = way * (1.0 / Some(way.length()).filter(|&length| length > reach)?);
        let left = Point::new(-forwards.y, forwards.x);
        let across = left * (first.centres[1] - first.centres[0]).dot(left).signum();
        let widths = [(first, 1.0), (second, -1.0)]
            .map(|(at, sign)| (at.centres[1] - at.centres[0]).dot(across) * sign);
        // Early on, the front need only be beyond where the agent can have got to.
        let lead = (CROSSING_FRONT_SHARE * reach).min(2.0 * first.time * routes[0].speed);
        let full_drive = (second.time - first.time) * routes[0].speed;
        let lags = [0, 1]
            .map(|k| (second.centres[k] - first.centres[1 - k]).dot(forwards) - (lead + full_drive - reach));
        let lag = lags[0].min(lags[1]) / reach;
        let [early, late] = widths.map(|width| (width / (CROSSING_WIDE_REACHES * reach)).min(1.0));
        (lag > 0.0 && late > 0.0).then_some(Self {
            moments,
            forwards,
            across,
            lead,
            lags,
            quality: lag * early * late,
        })
    }

    fn cases(&self, routes: [&Route; 2]) -> Vec<Case> {
        // An unsafe interval is open, so a moment must last a little while. The quadrants are narrowed by more than an
        // agent can drive in that time, and by more than the planners forgive.
        let half_window = (tolerance::SPOT / routes[0].speed).max(2.0 * instant(routes));
        let margin = 4.0 * half_window * routes[0].speed;
        let mut cases = Vec::new();
        let mut positive: Case = Default::default();
        for (is_late, agent) in [(true, 0), (true, 1), (false, 0), (false, 1)] {
            let Moment { time, centres } = self.moments[usize::from(is_late)];
            let (ahead, depth) =
                if is_late { (self.forwards, self.lags[agent]) } else { (self.forwards * -1.0, self.lead) };
            let side = self.across * if is_late == (agent == 0) { 1.0 } else { -1.0 };
            let to_line = (centres[agent] - centres[1 - agent]).dot(side) / 2.0;
            let corner = centres[agent] - ahead * (depth - margin) - side * (to_line - margin);
            let during = Interval::new(time - half_window, time + half_window);
            let forbid =
                |corner, axes| Condition::from(Constraint::Quadrant(Quadrant { corner, axes, during }));

            let mut case = positive.clone();
            case[agent].push(forbid(corner, [ahead, side]));
            cases.push(case);
            positive[agent]
                .extend([ahead, side].map(|axis| forbid(corner - axis * margin, [axis * -1.0; 2])));
        }
        cases
    }
}
