//! The tuning of iTO-AA-SIPP. It changes the work of a search, but not the cost of the path that is found.
//!
//! A band's *width* is the difference between its end and the start's `f`.

/// A pull at a vertex with many moves looks for arrivals whose `f` is within this many band widths of the start's `f`.
/// A greater number saves repeated pulls, but validates transitions that are probably never needed.
pub(super) const PULL_BAND_WIDTHS: f64 = 2.0;

/// For a late goal, AA-SIPP gives up on paths that miss the earliest last step by more than the time to drive this
/// distance. A greater one finds a path to beat more often, but a path that misses by much is seldom optimal.
pub(super) const NEAR_MISS_DISTANCE: f64 = 1.0;

/// The backward search gives up once it has reached more states than this. A greater number proves more paths optimal,
/// and wastes more work where the proof fails.
pub(super) const BACKWARD_MAX_STATES: usize = 32;

/// The backward search also gives up once it has more moves than this to look at, with the same trade.
pub(super) const BACKWARD_MAX_MOVES: usize = 8192;
