//! What keeps two members apart from the latest event to the next, given what each of them is doing.
//!
//! Whether two activities collide depends only on the differences of their times, and the unsafe differences form one
//! interval. So one activity has to be early enough or late enough, and each of the two is a [`Precedence`].

use super::automaton::Body;
use super::zone::{Moment, Precedence};
use crate::geometry::tolerance::{CONFLICT, PLAN};

/// The precedences of which a valid plan meets at least one, and any of which keeps the discs apart. It is `None` if
/// the discs are apart whatever the timing. `marks` are those of the two members, and `reach` is the sum of the radii.
///
/// As elsewhere in CCBS, only an overlap that would be a conflict counts, and it is then avoided by a finer tolerance.
pub(super) fn ways_apart(bodies: [Body; 2], marks: [Moment; 2], reach: f64) -> Option<[Precedence; 2]> {
    let (conflict, clear) = ((reach - CONFLICT).max(0.0), reach - PLAN);
    match bodies {
        [Body::Absent, _] | [_, Body::Absent] => None,
        [Body::Standing(ours), Body::Standing(theirs)] => {
            // Overlapping places can only be handed over, which takes no time.
            let never = Moment::NEXT.at_least(Moment::NOW, f64::INFINITY);
            (ours.distance(theirs) < conflict).then_some([Moment::NEXT.at_most(Moment::NOW, 0.0), never])
        }
        [Body::Driving(drive), Body::Standing(point)] => {
            let motion = drive.departing(0.0);
            let near = motion.near(point, conflict).and(motion.near(point, clear))?;
            Some([Moment::NEXT.at_most(marks[0], near.begin), Moment::NOW.at_least(marks[0], near.end)])
        }
        [Body::Standing(_), Body::Driving(_)] => {
            ways_apart([bodies[1], bodies[0]], [marks[1], marks[0]], reach)
        }
        [Body::Driving(ours), Body::Driving(theirs)] => {
            // Neither can stop, so the whole moves are kept apart at once.
            let theirs =
                Some(theirs.departing(0.0)).filter(|_| ours.duration > 0.0 && theirs.duration > 0.0)?;
            theirs.clear_from(&ours, conflict)?;
            let (before, after) = theirs.clear_until(&ours, clear).zip(theirs.clear_from(&ours, clear))?;
            Some([marks[0].at_most(marks[1], before), marks[0].at_least(marks[1], after)])
        }
    }
}
