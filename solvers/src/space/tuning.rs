//! The tuning of [`Space`](super::Space). None of these constants changes which moves exist.

/// The cache holds the cells in sight up to this many rows and columns away. A search that looks further casts its
/// own shadows each time. A greater range serves more searches, but each entry takes more time and memory.
pub(super) const CACHED_RANGE: i64 = 256;

/// On a grid with no more rows and columns than this, the cache holds all cells in sight. A greater number spares long
/// searches on larger grids their own casts, and makes short searches there cast further than they need.
pub(super) const WHOLE_VIEW_MAX_SIDE: i64 = 1024;

/// If no more cells than this are in sight within the cached range, the view is taken to be along a corridor, and it
/// is cached to its end. A greater number does so for wider corridors, at the price of larger entries.
pub(super) const CORRIDOR_MAX_CELLS: u32 = 16 * CACHED_RANGE as u32;

/// The whole view from a cell is cached once this many windows around it have been cast by themselves. A greater number
/// suits single searches, and a smaller one many searches on one map.
pub(super) const MOST_WINDOW_CASTS: u8 = 3;

/// A window is cast by itself only if the grid has this many times its cells. A larger one saves too little.
pub(super) const SMALL_WINDOW_DIVISOR: i64 = 4;

/// The cache allocates its entries in pages of this many cells. Larger pages make the table of pages smaller, but
/// waste more memory on cells that no search visits.
pub(super) const CELLS_PER_PAGE: usize = 64;

/// A filter first cuts a span to the chord of its ellipse if the span's ends are at least this many columns apart.
/// The cut costs a square root, which pays only if it spares several vector steps.
pub(super) const CHORD_MIN_COLUMNS: i64 = 24;

/// A cell is no doorway if there is a way around it within this many rows and columns. With a greater reach, fewer
/// goals count as doorways, and each test takes longer.
pub(super) const DOORWAY_REACH: i64 = 3;

/// A cell counts as narrow if the disc can move to at most this many of its eight neighbours. With a greater number,
/// CCBS tries the splits that suit tight places in more open ones too.
pub(super) const NARROW_MAX_NEIGHBOURS: u32 = 4;

/// A map has no [slabs](super::slabs) if making them all would look at more runs of walls than this. The number bounds
/// their time and memory. A map with more is so cluttered that the way round its corners is no quicker to find than the
/// true distance.
pub(super) const SLABS_MAX_RUNS: usize = 1 << 21;

/// A grid with more cells than this has four lines between slabs in each row even if two would do. That halves what the
/// corner heuristic falls short by, which adds up over a long trip, and its tables take half as long again.
pub(super) const SLABS_ROUNDED_MIN_CELLS: i64 = 1 << 15;
