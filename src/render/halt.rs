//! Why a robot of a recorded run did not get on.

use std::ops::Range;

/// A time for which a robot of a recorded run was held up.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Halt {
    /// When it began and ended. A robot that creeps along behind another, in stop-and-go, has one wait for all of that.
    pub time: Range<f64>,
    /// What held the robot up.
    pub cause: HaltCause,
}

/// What holds a robot up.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum HaltCause {
    /// It stops by itself for a moment, as it would for a person in its way.
    Stall,
    /// It is out of order.
    Breakdown,
    /// The robot with this index has to pass first.
    WaitFor(usize),
}

impl Halt {
    /// A halt for this time.
    pub fn new(time: Range<f64>, cause: HaltCause) -> Self {
        Self { time, cause }
    }
}

/// Two waits are one if the robot drives for no longer than this between them. Robots report every `period` seconds,
/// and one that follows a slower one stops once in each.
pub(crate) fn stop_and_go(period: f64) -> f64 {
    (2.0 * period).max(0.5)
}
