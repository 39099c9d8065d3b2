//! The tuning that all low levels share. AA-SIPP and iTO-AA-SIPP each have their own as well.

/// A search normally polls the budget once in this many steps, which must be a power of two. A smaller number stops
/// a search more promptly, and reads the clock more often.
pub(super) const STEPS_PER_POLL: u64 = 64;

/// On a map with more vertices than this, a single step of a search can take a millisecond. The search then polls the
/// budget at every step.
pub(super) const LARGE_MAP_VERTICES: usize = 1 << 17;

/// The same holds if the reservation table has more segments of moving discs than this.
pub(super) const HEAVY_TRAFFIC_PIECES: usize = 1 << 18;

/// When a search asks for a vertex's states from some time on, they are made from earlier still, by the time to drive
/// this distance. The next question is often about a slightly earlier time. A greater distance saves such repeated
/// look-ups, and makes more states that are never used.
pub(super) const EARLIER_STATES_DISTANCE: f64 = 2.0;

// A band's *width* is the difference between its end and the start's `f`.

/// The width of the first band is the time to drive this distance. A wider one saves widenings, but makes offers that
/// a nearly straight path never needs.
pub(super) const FIRST_BAND_DISTANCE: f64 = 0.25;

/// Each band is this many times as wide as the one before. At every widening the closed states look over the cells in
/// sight again, so a greater factor saves such passes, but overshoots the optimal cost by more.
pub(super) const BAND_GROWTH: f64 = 2.0;

/// The band becomes endless once this many widenings in a row have closed no state, provided that it is also wider
/// than the time to drive [`ENDLESS_BAND_DISTANCE`]. A smaller number proves sooner that there is no path, but makes
/// all offers at once in more searches that only had to wait.
pub(super) const ENDLESS_BAND_IDLE_WIDENINGS: u32 = 4;

/// A band that is no wider than the time to drive this distance is never made endless, since it is cheap to widen.
pub(super) const ENDLESS_BAND_DISTANCE: f64 = 256.0;
