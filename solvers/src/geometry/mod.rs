//! Discs in motion, intervals of time, and the tolerances.

mod point;
pub(crate) mod tolerance;

pub use point::Point;
