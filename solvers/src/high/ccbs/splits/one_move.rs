//! The move split, which is the sound counterpart of the split in the CCBS paper.
//!
//! One agent, the *mover*, begins a move at time `t` and collides during it. One child bans that move during a window
//! `[t, t + δ)`. The other child forbids the other agent whatever would collide with the move for *every* departure
//! within the window.
//!
//! The split is sound because a path that breaks the ban departs at some time within the window, and a path that breaks
//! the other constraint collides with the move at any such departure. A longer window strengthens the ban and weakens
//! the other constraint, so `δ` is chosen about as large as still excludes the other agent's present path.
//!
//! The argument speaks only of what the two agents do while they are on the map. So it holds whatever their tasks are.
//!
//! With any-angle moves, this split does best between walls, where few other moves can take a banned one's place. It
//! helps that `ito` keeps to prime moves, since a longer move would slip past a ban on one of its parts.

use super::{Split, instant, with_each_in_role};
use crate::geometry::{Interval, Segment, tolerance};
use crate::hazards::Constraint;
use crate::high::ccbs::route::{Overlap, Route};

/// The move splits of two routes: one for each agent that is moving during some of the overlaps.
pub(in crate::high::ccbs) fn splits(
    routes: [&Route; 2],
    overlaps: &[Overlap],
) -> impl Iterator<Item = Split> {
    with_each_in_role(move |mover| split(routes, mover, overlaps))
}

/// The split on the mover's move with the deepest overlap. The mover's side comes first.
fn split(routes: [&Route; 2], mover: usize, overlaps: &[Overlap]) -> Option<Split> {
    let ours = routes[mover];
    let theirs = routes[1 - mover];
    let while_moving = overlaps.iter().filter(|overlap| !ours.segments[overlap.segments[mover]].rests());
    let chosen = Overlap::deepest(while_moving)?.segments[mover];
    let segment = ours.segments[chosen];
    let drive = ours.drive(chosen)?;
    let reach = ours.radius + theirs.radius;

    // A length of the window at which the other agent's segment still breaks that agent's constraint.
    let window_against = |other: &Segment| {
        if other.rests() {
            // The window shortens the time for which the waiting place is forbidden. At least half of that time is
            // kept, and the rest must begin before the wait ends.
            let near = segment.near(other.from, reach - tolerance::SPLIT)?;
            Some(((near.end - near.begin) / 2.0).min(other.end - near.begin))
        } else {
            Some(other.clear_from(&drive, reach - tolerance::SPLIT)? - segment.begin)
        }
    };
    let window = overlaps
        .iter()
        .filter(|overlap| overlap.segments[mover] == chosen)
        .filter_map(|overlap| window_against(&theirs.segments[overlap.segments[1 - mover]]))
        .fold(0.0, f64::max);

    // Intervals are open, so the ban begins an instant early. It ends early too, to leave room for rounding.
    let instant = instant(routes);
    let during = Interval::new(segment.begin - instant, segment.begin + window - 2.0 * instant);
    let ban = Constraint::Ban { from: drive.from, to: drive.to, during };
    let avoid =
        Constraint::Avoid { segment: drive.departing(during.begin), reach, slack: during.end - during.begin };
    (during.end > segment.begin).then_some([vec![ban], vec![avoid]])
}
