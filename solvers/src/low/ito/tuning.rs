//! The tuning of iTO-AA-SIPP. It changes the work of a search, but not the cost of the path that is found.
//!
//! A band's *width* is the difference between its end and the start's `f`.

/// A pull at a vertex with many moves looks for arrivals whose `f` is within this many band widths of the start's `f`.
/// A greater number saves repeated pulls, but validates transitions that are probably never needed.
pub(super) const PULL_BAND_WIDTHS: f64 = 2.0;

/// For a late goal, AA-SIPP gives up on paths that miss the earliest last step by more than the time to drive this
/// distance. A greater one finds a path to beat more often, but a path that misses by much is seldom optimal.
pub(super) const NEAR_MISS_DISTANCE: f64 = 1.0;

// The *work* of a search is counted in validations.

/// Filtering this many cells counts as one unit of work.
pub(super) const CELLS_PER_WORK: u64 = 64;

/// Unless there is a path to beat from the beginning, the backward search gets its first turn once the forward search
/// has done this much work. An earlier one ends a search for a late goal sooner, and burdens more searches that were
/// about to end anyway.
pub(super) const FIRST_BACKWARD_TURN_WORK: u64 = 4096;

/// Each further turn comes when the work has grown by this factor.
pub(super) const BACKWARD_TURN_GROWTH: u64 = 2;

/// The backward search gets a turn only if the cost to beat is further above the start's `f` than this many times the
/// least `f` in OPEN is. Otherwise the forward search is near its end.
pub(super) const FAR_OFF: f64 = 2.0;

/// In a turn, the backward search looks at this many moves for each unit of the work so far. While no path is known,
/// the goal may not be late at all, and the second number applies. Greater ones end searches for late goals sooner, and
/// waste more where the backward search is of no help.
pub(super) const BACKWARD_SHARE: f64 = 1.0;
pub(super) const BACKWARD_SHARE_WITHOUT_PATH: f64 = 0.03;

/// Once a path is known, a turn may look at this many moves however little work has been done.
pub(super) const LEAST_BACKWARD_MOVES: u64 = 8192;

/// If the goal itself is free in time, a turn gets all those moves only if the known path is delayed by this share of
/// the trip, and fewer in proportion otherwise. A short delay is usually picked up in traffic along the way.
pub(super) const LATE_SHARE_OF_TRIP: f64 = 0.5;

/// While no path is known, the backward search looks for one whose cost is within this many band widths of the start's
/// `f`.
pub(super) const BACKWARD_BAND_WIDTHS: f64 = 64.0;
