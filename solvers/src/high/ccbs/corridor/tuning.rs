//! The tuning of the corridor splits. Any positive values keep them sound. `R` is the sum of the two radii.

// Surveys

/// A survey looks at paths that are longer than the agent's present one by up to this many lengths of the corridor.
/// More makes each survey dearer, but puts off the child for all longer paths and the need for a new survey.
pub(super) const SURVEY_MARGIN_IN_LENGTHS: f64 = 12.0;

/// A survey is made again once the agent's path has grown so much that only this share of the margin is left. More
/// means more surveys, and less lets the child for all longer paths come closer to the present cost.
pub(super) const SURVEY_RENEWAL_SHARE: f64 = 0.5;

// The passing split

/// A window lasts while the faster agent drives this many [units](crate::space::corridor::Corridor::unit) of the corridor. A
/// longer window constrains the agents less, and a shorter one needs more splits to reach a given delay.
pub(super) const WINDOW_IN_UNITS: f64 = 1.2;

/// A window also lasts at least while the faster agent drives this share of `R`, which matters for wide discs.
pub(super) const WINDOW_IN_REACHES: f64 = 0.4;

// The single-file split

/// A crowding begins a convoy if this many later crowdings lie `R` or more from it. Fewer takes more brief meetings
/// for convoys, in which the split hardly constrains the leader.
pub(super) const CONVOY_CROWDINGS: usize = 4;

/// A convoy begins only where the headway is above this share of the greatest headway of any crowding, or of `R` if
/// that is less. A lower share lets it begin sooner, but holds the follower back by less.
pub(super) const CONVOY_HEADWAY_SHARE: f64 = 0.99;

/// Outside a convoy, the gap must be below this share of `R`. More takes over conflicts that move and spot splits
/// resolve better.
pub(super) const GREATEST_GAP_IN_REACHES: f64 = 0.25;

/// Outside a convoy, the shortfall must also be above this share of `R`. Less takes over conflicts that move and spot
/// splits resolve better.
pub(super) const LEAST_SHORTFALL_IN_REACHES: f64 = 0.4;

/// A later crowding is preferred to an earlier one if its shortfall is above this share of the earlier one's. A lower
/// share favours late crowdings over deep ones.
pub(super) const EQUAL_SHORTFALL_SHARE: f64 = 0.99;

/// Outside a convoy, the leader's child must make up this share of the shortfall, and the follower's child the rest.
pub(super) const LEADER_SHORTFALL_SHARE: f64 = 0.5;
