//! What a low level may be able to do beyond the [features](crate::Feature) of a task.

use strum::Display;

/// Something that an instance may need of its low level.
///
/// A low level [lists](super::LowLevel::capabilities) those that it has, so it never claims one that is added later.
/// Choosing among goals and minimizing the makespan need none: each query has one goal, and asks for the earliest arrival.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Display)]
#[non_exhaustive]
pub enum Capability {
    /// It plans for an agent that [may end anywhere](super::Query::ends_anywhere). The last arrival must then be no
    /// earlier than [`Hazards::earliest_last_arrival_at`](super::Hazards::earliest_last_arrival_at).
    #[strum(to_string = "no goal")]
    NoGoal,
    /// It heeds the [`release`](field@crate::Stop::release) of a stop.
    #[strum(to_string = "a stop with a `release`")]
    StopRelease,
    /// It takes the duration of every move from [`Hazards::drive_time`](super::Hazards::drive_time).
    #[strum(to_string = "a speed above some of the `speed_limits`")]
    SpeedLimits,
}

impl Capability {
    /// Those of the built-in low levels.
    pub(crate) const ALL: &[Self] = &[Self::NoGoal, Self::StopRelease, Self::SpeedLimits];
}
