//! Points and vectors in the plane.

use std::fmt;
use std::ops::{Add, Mul, Sub};

/// A position in the plane, or the difference of two.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Point {
    /// On a grid, the column.
    pub x: f64,
    /// On a grid, the row, counted from the top.
    pub y: f64,
}

impl Point {
    /// The point at `x`, `y`.
    pub const fn new(x: f64, y: f64) -> Self {
        Self { x, y }
    }

    /// The straight-line distance to `other`.
    #[inline]
    pub fn distance(self, other: Self) -> f64 {
        (self - other).length()
    }

    /// The bounding box of some points, as its corner with the least coordinates and its corner with the greatest.
    pub(crate) fn bounds(points: impl IntoIterator<Item = Self>) -> (Self, Self) {
        let grow = |(low, high): (Self, Self), p: Self| {
            (Self::new(low.x.min(p.x), low.y.min(p.y)), Self::new(high.x.max(p.x), high.y.max(p.y)))
        };
        points.into_iter().fold((Self::new(f64::MAX, f64::MAX), Self::new(f64::MIN, f64::MIN)), grow)
    }

    #[inline]
    pub(crate) fn length(self) -> f64 {
        self.dot(self).sqrt()
    }

    #[inline]
    pub(crate) fn dot(self, other: Self) -> f64 {
        self.x * other.x + self.y * other.y
    }

    /// The direction of the vector, in radians from +x towards +y.
    #[inline]
    pub(crate) fn angle(self) -> f64 {
        self.y.atan2(self.x)
    }

    /// The signed area of the parallelogram that the two vectors span.
    #[inline]
    pub(crate) fn cross(self, other: Self) -> f64 {
        self.x * other.y - self.y * other.x
    }
}

/// The bits of a position's two coordinates, which can be hashed and compared exactly.
pub(crate) type Bits = [u64; 2];

/// A position as a key. Equal positions have equal keys.
#[inline]
pub(crate) fn bits(point: Point) -> Bits {
    // Adding zero turns the negative zero into the positive zero.
    [point.x, point.y].map(|coordinate| (coordinate + 0.0).to_bits())
}

impl Add for Point {
    type Output = Self;
    #[inline]
    fn add(self, other: Self) -> Self {
        Self::new(self.x + other.x, self.y + other.y)
    }
}

impl Sub for Point {
    type Output = Self;
    #[inline]
    fn sub(self, other: Self) -> Self {
        Self::new(self.x - other.x, self.y - other.y)
    }
}

impl Mul<f64> for Point {
    type Output = Self;
    #[inline]
    fn mul(self, factor: f64) -> Self {
        Self::new(self.x * factor, self.y * factor)
    }
}

impl From<[f64; 2]> for Point {
    fn from([x, y]: [f64; 2]) -> Self {
        Self { x, y }
    }
}

/// The coordinates are rounded to four decimals, for use in messages.
impl fmt::Display for Point {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let round = |value: f64| (value * 1e4).round() / 1e4 + 0.0;
        write!(f, "({}, {})", round(self.x), round(self.y))
    }
}
