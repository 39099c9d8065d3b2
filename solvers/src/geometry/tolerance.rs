//! Every tolerance of the project.
//!
//! Discs of radius 0.5 on a grid touch exactly all the time, so each stage forgives more than the one
//! before it: what a planner lets through is no conflict, and what is no conflict is valid.

/// Planners shrink the distance that two discs, or a disc and a wall, must keep by this much.
pub(crate) const PLAN: f64 = 1e-9;

/// Two planned paths conflict once they overlap by this much.
pub(crate) const CONFLICT: f64 = 1e-7;

/// A moving obstacle blocks an agent only once they would overlap by this much.
///
/// Obstacles are often the paths of an earlier plan, which overlap the agent's old path by up to [`CONFLICT`].
/// That path must still fit. An agent that is blocked waits until it is clear by [`PLAN`], so replanning does not
/// use this slack up, however often it is repeated.
pub(crate) const OBSTACLE: f64 = 5e-7;

/// Two planned paths do not conflict if their agents are on the map together for no longer than this, as one hands a
/// place over to the other.
pub(crate) const HANDOVER: f64 = 5e-7;

/// A moving obstacle does not block an agent that leaves within this time of the obstacle's entering. It is more than
/// [`HANDOVER`] for the same reason that [`OBSTACLE`] is more than [`CONFLICT`].
pub(crate) const OBSTACLE_HANDOVER: f64 = 7.5e-7;

/// A valid plan has no overlap deeper than this, and no move whose duration is further off.
pub(crate) const VALID: f64 = 1e-6;

/// Times closer than this count as equally early.
pub(crate) const TIE: f64 = 1e-10;

/// A plan whose cost is this close to a lower bound is optimal.
pub(crate) const OPTIMAL: f64 = 5e-5;

/// The relative error allowed for in single-precision filters. What passes one is tested again exactly.
pub(crate) const FILTER: f32 = 2e-6;

/// A bound that is above a plan's cost by more than the time to drive this distance, for each agent, contradicts
/// the plan. Less than that can come from the overlaps that the planners forgive.
pub(crate) const CONTRADICTION: f64 = 10.0 * VALID;

/// From this time on, rounding a move's arrival can shift the fastest agent by more than [`PLAN`].
pub(crate) const LATE: f64 = 1024.0;

/// A bound on the error of a computed time: two to four steps of `f64`. It is 4e-8 at the latest time allowed,
/// where it outgrows the absolute tolerances.
#[inline(always)]
pub(crate) fn rounding(time: f64) -> f64 {
    super::lesser(time.abs(), f64::MAX) * (2.0 * f64::EPSILON)
}

/// The latest time that counts as no later than `time`.
#[inline(always)]
pub(crate) fn tied_with(time: f64) -> f64 {
    time + (TIE + rounding(time))
}

// The rest are used in one place each.

/// Tidying drops a wait during which the agent would drive less than this, as it is only rounding.
pub(crate) const NEGLIGIBLE_WAIT: f64 = 10.0 * PLAN;

/// CCBS works its splits out for discs this much smaller. A path then breaks its constraint by more than the planners
/// forgive, while a path that just keeps it overlaps too little to be a conflict.
///
/// A path may overlap another by this much. Planned again among the others, it waits until it is clear instead, and a
/// fast follower magnifies that delay. So this is only just enough to keep paths that touch.
pub(crate) const SPLIT: f64 = 3.0 * PLAN;

/// A positive constraint lets the agent be this much further from its point than the argument for it says, on top
/// of the rounding of times and coordinates. An agent may set out that much sooner, and so use up part of [`OBSTACLE`].
pub(crate) const POSITIVE_CONSTRAINT: f64 = 10.0 * PLAN;

/// The constraint of a spot split lasts for as long before and after its instant as it takes to drive this distance.
pub(crate) const SPOT: f64 = 100.0 * PLAN;

/// A bypass may cost this much more than the path that it replaces.
pub(crate) const BYPASS: f64 = 1e-8;

/// In the constraint tree an agent changes its goal only for one that is cheaper by this much.
pub(crate) const OTHER_GOAL: f64 = 1e-8;

/// The lower bounds of two nodes of the constraint tree count as equal if they are this close.
pub(crate) const EQUAL_BOUNDS: f64 = 1e-6;

/// A zone of the coupled search includes another if it asks for more by at most this share of the time by which a
/// precedence may be missed. What a few such inclusions lose is thus still forgiven.
pub(crate) const ZONE_INCLUSION_SHARE: f64 = 1.0 / 16.0;

/// Corridor reasoning loosens the bounds that it gets from sums of lengths by this distance, for their rounding.
pub(crate) const CORRIDOR_LENGTH: f64 = CONFLICT;

/// In a corridor, two discs at one station must overlap by at least this much.
pub(crate) const CORRIDOR_OVERLAP: f64 = 10.0 * VALID;

/// A distance table is extended beyond the length asked for by this share, since filters read it in single precision.
pub(crate) const TABLE_EXTENT: f64 = 1e-5;

/// A distance table takes a new route to a vertex only if it is shorter by this much.
pub(crate) const SHORTER_ROUTE: f64 = TIE / 100.0;

/// Two lines between slabs count as one if they are this close. It is more than [`PLAN`], so that the flat side of a
/// wall that is inflated by half a cell falls on the next row's centres.
pub(crate) const SAME_LINE: f64 = 2.0 * PLAN;

/// The rectangles of a slab are narrowed by this much on each side. Where a disc just fits between two corners, that
/// leaves a gap which is wider than [`CONE`].
pub(crate) const SLAB_SHAVING: f64 = 1e-7;

/// A cell or a corner counts as inside a cone of rays if it is no further outside than this.
pub(crate) const CONE: f64 = 1e-8;

/// A move whose duration is within this of the heuristic at its start may be the last move to the goal.
pub(crate) const LAST_MOVE: f64 = 1e-6;

/// The backward search looks only for a path that is cheaper than the known one by this time, or by the time to drive
/// this distance if that is less. It would otherwise find the same path again, with the overlaps that [`OBSTACLE`]
/// forgives.
pub(crate) const CHEAPER_PATH: f64 = 10.0 * OBSTACLE;

/// A disc counts as wider than √2/4 from this much below that radius, which is how files round it.
pub(crate) const DIAGONAL_RADIUS: f64 = 1e-6;

/// Two motions count as parallel if the square of the sine of their angle is below this.
pub(crate) const PARALLEL: f64 = 1e-18;

/// A bucket of the reservation table takes in what passes within this factor of its size, for rounding.
pub(crate) const BUCKET_GROWTH: f64 = 1.001;

/// The buckets of the reservation table reach at least this share of a side beyond the map.
pub(crate) const LAST_BUCKET: f64 = 1e-6;

/// The ellipse that bounds a filter's cells has its long half-axis lengthened by this distance.
pub(crate) const ELLIPSE: f64 = 1e-4;

/// Keep a divisor away from zero, in double and in single precision.
pub(crate) const LEAST_DIVISOR: f64 = 1e-100;
pub(crate) const LEAST_SINGLE_DIVISOR: f32 = 1e-30;
