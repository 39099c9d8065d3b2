//! The limits of a request. One that is beyond them is refused with [`Code::OverLimit`](super::Code::OverLimit).

/// The bytes of one line of the protocol.
pub const LINE_BYTES: usize = 16 << 20;

/// The orders that are open at one time.
pub const OPEN_ORDERS: usize = 10_000;

/// The stops of one order.
pub const STOPS: usize = crate::limits::STOPS;

/// The stops of all open orders together.
pub const OPEN_STOPS: usize = 100_000;

/// The bytes of an order's id, and of the reason for which it has failed.
pub const TEXT_BYTES: usize = 1024;

/// The bytes of one stop's actions, as JSON.
pub const ACTION_BYTES: usize = 4096;

/// An order's priority lies between this and its negative.
pub const PRIORITY: f64 = 1000.0;

/// The seconds of a stop's wait.
pub const WAIT: f64 = 1e6;

/// A time lies between this many seconds and its negative.
pub const TIME: f64 = 1e11;

/// For this many orders after it has ended, a late report or cancellation of an order is still no error.
pub const ENDED_ORDERS: usize = 1024;
