//! The signature of a set of conditions, by which the set is recognized when another branch arrives at it.
//!
//! A signature is the wrapping sum of the conditions' hashes, so it does not depend on the order in which they were
//! added. It has 128 bits, which makes the chance that two different sets share a signature negligible.

use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
use std::sync::Arc;

use super::condition::Condition;
use crate::hazards::{Constraint, Quadrant, Wedge};

/// What one condition adds to the signature of a set.
pub(super) fn hash(condition: &Condition) -> u128 {
    let numbers = match condition {
        Condition::Constraint(constraint) => numbers(constraint),
        Condition::Fact(fact) => fact.numbers(),
    };
    let half = |salt: u8| {
        u128::from(BuildHasherDefault::<DefaultHasher>::default().hash_one((salt, numbers.map(f64::to_bits))))
    };
    half(0) << 64 | half(1)
}

/// The numbers that identify one of an agent's constraints. The last number tells the kinds apart: it is the slack of
/// `Avoid`, which is never negative, or else a negative tag. The tags -5 and -6 belong to the corridors' facts.
fn numbers(constraint: &Constraint) -> [f64; 8] {
    match *constraint {
        Constraint::Avoid { segment: s, reach, slack } => {
            [s.from.x, s.from.y, s.velocity.x, s.velocity.y, s.begin, s.end, reach, slack]
        }
        Constraint::Ban { from, to, during } => {
            [from.x, from.y, to.x, to.y, during.begin, during.end, 0.0, -1.0]
        }
        Constraint::ArriveFrom(time) => [time, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, -2.0],
        Constraint::RestFrom { at, time } => [at.x, at.y, time, 0.0, 0.0, 0.0, 0.0, -8.0],
        Constraint::RestAt(at) => [at.x, at.y, 0.0, 0.0, 0.0, 0.0, 0.0, -9.0],
        Constraint::Positive { point, reach, during, .. } => {
            [point.x, point.y, reach, during.begin, during.end, 0.0, 0.0, -3.0]
        }
        Constraint::Quadrant(Quadrant { corner, axes: [first, second], during }) => {
            [corner.x, corner.y, first.x, first.y, first.cross(second), during.begin, during.end, -7.0]
        }
        Constraint::Wedge(Wedge { ref corridor, tip, base, during, pace }) => {
            // A search makes each corridor once and keeps it to the end, so its address identifies it.
            let address = Arc::as_ptr(corridor).addr() as f64;
            [address, tip, base, during.begin, during.end, pace[0], pace[1], -4.0]
        }
    }
}
