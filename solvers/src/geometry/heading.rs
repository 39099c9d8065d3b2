//! The way in which an agent faces.

use std::f64::consts::PI;

use super::Point;

/// A direction, or the freedom to face any way.
///
/// It is kept as a vector of any length, so that the turn between two moves along one line is exactly 0.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Heading(Point);

impl Heading {
    /// No direction in particular. A turn from it or to it takes no time.
    pub(crate) const ANY: Self = Self(Point::new(0.0, 0.0));

    /// The direction at an angle, in radians from +x towards +y.
    pub(crate) fn from_angle(angle: f64) -> Self {
        Self(Point::new(angle.cos(), angle.sin()))
    }

    /// The direction of a move. A move of no length has [none](Self::ANY).
    #[inline]
    pub(crate) fn between(from: Point, to: Point) -> Self {
        Self(to - from)
    }

    /// Its angle, in radians from +x towards +y.
    pub(crate) fn angle(self) -> f64 {
        self.0.angle()
    }

    /// This direction, or `other` if this is none in particular.
    #[inline]
    pub(crate) fn or(self, other: Self) -> Self {
        if self == Self::ANY { other } else { self }
    }

    /// The smaller angle between two directions, in radians.
    #[inline]
    pub(crate) fn angle_to(self, other: Self) -> f64 {
        let (across, along) = (self.0.cross(other.0).abs(), self.0.dot(other.0));
        match across == 0.0 {
            true if along < 0.0 => PI,
            true => 0.0,
            false => across.atan2(along),
        }
    }

    /// Whether both are the same direction in particular.
    #[inline]
    pub(crate) fn is_straight_on(self, other: Self) -> bool {
        self.0.cross(other.0) == 0.0 && self.0.dot(other.0) > 0.0
    }
}
