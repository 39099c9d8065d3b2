//! Discs in motion, intervals of time, and the tolerances.

mod interval;
mod point;
mod segment;
pub(crate) mod tolerance;

pub use interval::Interval;
pub use point::Point;
pub(crate) use segment::{Drive, Segment};

/// `value.floor()` for values within ±65,536, give or take 2e-11. Greater values give at least 65,536.
///
/// Plain x86-64 needs a library call for the real thing, and a cast needs half a dozen instructions to guard
/// against overflow.
#[inline(always)]
pub(crate) fn floor(value: f64) -> i64 {
    // The sum lies between 2¹⁷ and 2¹⁸, so its bits are a fixed-point number with 35 of them after the point.
    const SHIFT: f64 = 196_608.0;
    ((value + SHIFT).to_bits() as i64 - SHIFT.to_bits() as i64) >> 35
}

/// `value.ceil()`, as [`floor`] has it.
#[inline(always)]
pub(crate) fn ceil(value: f64) -> i64 {
    -floor(-value)
}

/// `a.min(b)` in one instruction, for numbers that are not NaN.
#[inline(always)]
pub(crate) fn lesser(a: f64, b: f64) -> f64 {
    if a < b { a } else { b }
}

/// `a.max(b)` in one instruction, for numbers that are not NaN.
#[inline(always)]
pub(crate) fn greater(a: f64, b: f64) -> f64 {
    if a > b { a } else { b }
}
