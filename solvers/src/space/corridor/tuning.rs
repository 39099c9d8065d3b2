//! The tuning of the search for a corridor. It decides which corridors are found, never whether one is valid.

/// A corridor with a way out must be longer than this multiple of the sum of the two radii. A lower value gives
/// corridor splits to shorter passages, where move and spot splits are quicker.
pub(super) const LEAST_LENGTH_IN_REACHES: f64 = 2.9;

/// The core of an outline is what lies within this share of its highest station from the vertex at its middle. Through
/// moves are looked for only from outside vertices that have a move into the core. A wider core misses fewer of them,
/// and lists the moves of more vertices.
pub(super) const CORE_SHARE: f64 = 0.25;

/// A through move must begin below the first of these shares of the outline's highest station, and end above the
/// second. Shares nearer to the middle accept more moves, but the mouths have to lie between the ends of each.
pub(super) const THROUGH_BEGIN_SHARE: f64 = 0.25;
pub(super) const THROUGH_END_SHARE: f64 = 0.75;

/// A move is compared with at most this many vertices of a porch. A porch at a hub has thousands, and as many moves. A
/// lower number is quicker there, but gives more moves to the wrong end, which shortens the corridor.
pub(super) const PORCH_MAX_LANDMARKS: usize = 64;

/// The number of bisection steps that find a headway. Each step halves the error, which must end well below the
/// planners' tolerance.
pub(super) const HEADWAY_BISECTIONS: usize = 40;
