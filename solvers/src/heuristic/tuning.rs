//! The tuning of the distance tables. It changes when and how quickly distances are found.
//!
//! *Work* is counted in units of about one iteration of a low level.

/// The search for exact distances does this much work between two polls of the budget. More saves polls, but goes
/// further beyond what was asked for.
pub(super) const EXACT_WORK_PER_CALL: u64 = 32;

/// The search for octile distances settles this many values of `f` between two polls, with the same trade. One side
/// step costs 4 of them.
pub(super) const OCTILE_F_VALUES_PER_CALL: u32 = 5;

/// A vertex with more cells in sight than this is expanded partially: it relaxes only the moves within the present
/// limit on `f`, and is expanded again whenever that limit rises. A smaller number relaxes fewer moves in vain, but has
/// more vertices to come back to.
pub(super) const PARTIAL_EXPANSION_CELLS: u32 = 4096;

/// The first limit on `f` is this much longer than the straight line from start to goal. A greater distance saves
/// rounds of partial expansions, but relaxes moves that a nearly straight route never needs.
pub(super) const FIRST_DETOUR: f64 = 0.25;

/// Each limit on `f` allows a detour this many times as long as the one before, with the same trade.
pub(super) const DETOUR_GROWTH: f64 = 2.0;

/// The limit on `f` is dropped once the detour has reached this distance for each vertex of the map. A search that gets
/// so far has to settle all that it can reach, and further rounds would only repeat work.
pub(super) const MAX_DETOUR_PER_VERTEX: f64 = 4.0;

/// Looking at this many cells in sight counts as one unit of work. A smaller number makes tables seem dearer, so the
/// high levels spend less on them.
pub(super) const CELLS_PER_WORK: u32 = 256;

/// A vertex counts for the work of at most this many cells. That matters for one that sees so far that its cells are
/// not counted.
pub(super) const MAX_CELLS_COUNTED: u32 = 1 << 16;

/// The search round the corners does this much work between two polls of the budget.
pub(super) const CORNER_WORK_PER_CALL: u64 = 16;

/// Following a cone of rays across this many slabs counts as one unit of work.
pub(super) const LINES_PER_WORK: u64 = 16;
