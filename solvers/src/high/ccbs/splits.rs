//! The ways to split on a conflict.
//!
//! A split is one constraint for each of two agents. It is *sound* if any two paths that both break theirs
//! must collide; then no valid plan is lost to the two children. `docs/algorithms.md` has the arguments.

use super::route::{Overlap, Route};
use crate::geometry::{Drive, Interval, Segment, tolerance};
use crate::hazards::Constraint;
use crate::options::{Options, Technique};

/// A constraint for the first route's agent, and one for the second's. Each route breaks its own.
pub(super) type Split = [Constraint; 2];

/// A spot shallower than this share of the two radii would only halve the overlap, again and again.
const SHALLOW: f64 = 0.02;

/// Splits are worked out for discs this much smaller. A route then breaks its constraint by more than the
/// planners forgive, while a route that just keeps it is too close to be a conflict.
const MARGIN: f64 = tolerance::CONFLICT / 5.0;

/// The candidate splits for two colliding routes, the most promising first.
pub(super) fn candidates(routes: [&Route; 2], options: &Options) -> Vec<Split> {
    let overlaps: Vec<Overlap> = routes[0].overlaps(routes[1]).collect();
    let Some(&deepest) = overlaps.iter().reduce(|a, b| if b.depth > a.depth + MARGIN { b } else { a }) else {
        return Vec::new();
    };
    let both_ways = |split: fn([&Route; 2], usize, &[Overlap]) -> Option<Split>| {
        [split(routes, 0, &overlaps), split(routes, 1, &overlaps).map(|[second, first]| [first, second])]
            .into_iter()
            .flatten()
    };
    let mut splits = Vec::new();
    if options.uses(Technique::Goal) {
        splits.extend(both_ways(goal));
    }
    if options.uses(Technique::Spot)
        && deepest.depth > crate::tune!("SHALLOW", SHALLOW) * (routes[0].radius + routes[1].radius)
    {
        splits.push(spot(routes, deepest));
    }
    splits.extend(both_ways(one_move));
    splits
}

/// An instant, as the time in which the faster agent drives a tolerance.
fn instant(routes: [&Route; 2]) -> f64 {
    tolerance::PLAN / routes[0].speed.max(routes[1].speed)
}

/// Only one of the two may cover a point that both cover at the moment of deepest overlap.
pub(super) fn spot(routes: [&Route; 2], overlap: Overlap) -> Split {
    let [a, b] = [0, 1].map(|k| routes[k].segments[overlap.segments[k]].at(overlap.time));
    let point = a + (b - a) * (routes[0].radius / (routes[0].radius + routes[1].radius));
    // The spot must last a little to make an open interval, and shrinks by what an agent drives meanwhile.
    let half = 100.0 * instant(routes);
    let segment = Segment::rest(point, overlap.time - half, overlap.time + half);
    routes.map(|route| Constraint::Avoid { segment, reach: route.radius - route.speed * half, slack: 0.0 })
}

/// Either the mover does not begin a move within a window, or the other keeps clear of that move wherever
/// in the window it begins. Returns the mover's constraint first.
pub(super) fn one_move(routes: [&Route; 2], mover: usize, overlaps: &[Overlap]) -> Option<Split> {
    let (ours, theirs) = (routes[mover], routes[1 - mover]);
    let moving = overlaps.iter().filter(|overlap| !ours.segments[overlap.segments[mover]].rests());
    let chosen = moving.reduce(|a, b| if b.depth > a.depth + MARGIN { b } else { a })?.segments[mover];
    let (segment, reach, instant) = (ours.segments[chosen], ours.radius + theirs.radius, instant(routes));
    let drive = Drive::new(segment.from, ours.segments[chosen + 1].from, segment.end - segment.begin);
    let window = |other: &Segment| {
        if other.rests() {
            let near = segment.near(other.from, reach - MARGIN)?;
            Some(((near.end - near.begin) / 2.0).min(other.end - near.begin))
        } else {
            Some(other.clear_from(&drive, reach - MARGIN)? - segment.begin)
        }
    };
    let met = overlaps.iter().filter(|overlap| overlap.segments[mover] == chosen);
    let window =
        met.filter_map(|overlap| window(&theirs.segments[overlap.segments[1 - mover]])).fold(0.0, f64::max);
    let during = Interval::new(segment.begin - instant, segment.begin + window - 2.0 * instant);
    let avoid =
        Constraint::Avoid { segment: drive.departing(during.begin), reach, slack: during.end - during.begin };
    (during.end > segment.begin)
        .then_some([Constraint::Ban { from: drive.from, to: drive.to, during }, avoid])
}

/// Either the rester makes its last arrival after the other has left its goal, or the other keeps off that
/// goal from then on. Returns the rester's constraint first.
pub(super) fn goal(routes: [&Route; 2], rester: usize, overlaps: &[Overlap]) -> Option<Split> {
    let (ours, theirs) = (routes[rester], routes[1 - rester]);
    let last = overlaps.iter().rfind(|overlap| overlap.segments[rester] + 1 == ours.segments.len())?;
    let (rest, reach) = (ours.segments[last.segments[rester]], ours.radius + theirs.radius);
    let left =
        theirs.segments[last.segments[1 - rester]].near(rest.from, reach - MARGIN)?.end - instant(routes);
    let avoid =
        Constraint::Avoid { segment: Segment::rest(rest.from, left, f64::INFINITY), reach, slack: 0.0 };
    (left > rest.begin && left < f64::INFINITY).then_some([Constraint::ArriveFrom(left), avoid])
}
