//! Points, lines and an index of them, headings, intervals of time, discs in uniform motion, and the tolerances. Also quick forms of rounding,
//! `min` and `max`.

mod buckets;
mod heading;
mod interval;
mod line;
mod point;
mod segment;
pub(crate) mod tolerance;

pub use buckets::Buckets;
pub(crate) use heading::Heading;
pub use interval::Interval;
pub use line::Line;
pub(crate) use line::passes_through;
pub use point::Point;
pub(crate) use point::{Bits, bits};
pub(crate) use segment::{Drive, Segment};

/// A quick `value.floor()` for values within ±65,536. A value less than 2e-11 below a whole number may be rounded up to
/// it. Values above that range give at least 65,536.
///
/// On plain x86-64, `f64::floor` is a library call, and a cast needs half a dozen instructions to guard against
/// overflow.
#[inline(always)]
pub(crate) fn floor(value: f64) -> i64 {
    // The sum lies between 2¹⁷ and 2¹⁸, so its bits are a fixed-point number with 35 of them after the point.
    const SHIFT: f64 = 196_608.0;
    ((value + SHIFT).to_bits() as i64 - SHIFT.to_bits() as i64) >> 35
}

/// A quick `value.ceil()`. It is the mirror image of [`floor`], and has the same range and accuracy.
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
