//! Why a fleet manager cannot start, or refuses a request.

use strum::IntoStaticStr;

/// Why a fleet manager cannot start, or has not answered a request.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The site or an option will not do for a fleet.
    #[error("{0}")]
    Site(String),
    /// The journal cannot be read or written. The manager answers no further request, and a new one goes on from the
    /// last request that was answered.
    #[error("{0}")]
    Journal(String),
    /// The request is refused as a whole, and nothing has changed.
    #[error("{message}")]
    Refused {
        /// The kind of fault, for programs.
        code: Code,
        /// The fault in words.
        message: String,
    },
}

/// The kind of fault in a request. The protocol writes it in snake case.
#[derive(Clone, Copy, Debug, PartialEq, Eq, IntoStaticStr)]
#[strum(serialize_all = "snake_case")]
#[non_exhaustive]
pub enum Code {
    /// The line is no JSON, or a key is unknown, or a value is of the wrong kind or out of range.
    Malformed,
    /// The request is beyond one of the [`limits`](super::limits).
    OverLimit,
    /// A time is given, although the manager runs on the real clock.
    WrongClock,
    /// There is no such robot.
    UnknownRobot,
    /// There is no such order.
    UnknownOrder,
    /// There is no such place, or the robot cannot stand there.
    BadPlace,
    /// An open order has the same id.
    DuplicateOrder,
    /// The robot is not on the map.
    NotOnMap,
    /// The robot asks to join, but is on the map.
    AlreadyOnMap,
    /// A report is less than the one before.
    Backwards,
    /// A report is beyond the end of the route.
    PastEnd,
    /// The stop is not on a route, or an earlier one has not been served.
    StopNotDue,
}

impl Code {
    pub(super) fn because(self, message: impl Into<String>) -> Error {
        Error::Refused { code: self, message: message.into() }
    }
}
