//! Discs in motion, intervals of time, and the tolerances.

mod interval;
mod point;
mod segment;
pub(crate) mod tolerance;

pub use interval::Interval;
pub use point::Point;
pub(crate) use segment::{Drive, Segment};

/// `value.floor()` for values above -65,536, without the library call that plain x86-64 needs for it.
#[inline]
pub(crate) fn floor(value: f64) -> i64 {
    (value + 65_536.0) as i64 - 65_536
}

/// `value.ceil()` for values below 65,536.
#[inline]
pub(crate) fn ceil(value: f64) -> i64 {
    -floor(-value)
}
