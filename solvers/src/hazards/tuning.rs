//! The tuning of the reservation table.
//!
//! Most of it sets the side of a bucket. Larger buckets make it quicker to insert a path and to follow a long move,
//! since each crosses fewer of them. Smaller buckets leave fewer discs to test in each.

/// A bucket's side when there is only one agent, as a multiple of the spacing that the discs would have if they were
/// spread evenly. Obstacles are filed once and often met by one search only, so they get large buckets.
pub(super) const SIDE_IN_DISC_SPACINGS_FOR_OBSTACLES: f64 = 1.5;

/// The same multiple when there are several agents. Agents crowd into passages, so they get small buckets.
pub(super) const SIDE_IN_DISC_SPACINGS_FOR_AGENTS: f64 = 0.6;

/// A few discs on a large map are far apart but have long paths, which would overfill buckets sized by their spacing.
/// So a side is at most this many vertex spacings, or the map's longer side divided by [`LARGE_MAP_BUCKETS_ACROSS`] if
/// that is more.
pub(super) const MAX_SIDE_IN_VERTEX_SPACINGS: f64 = 32.0;

/// The number of buckets across a map at which [`MAX_SIDE_IN_VERTEX_SPACINGS`] stops making them smaller.
pub(super) const LARGE_MAP_BUCKETS_ACROSS: f64 = 32.0;

/// A side is at least this many vertex spacings, so that a step to a neighbour crosses few buckets.
pub(super) const MIN_SIDE_IN_VERTEX_SPACINGS: f64 = 2.0;

/// A side is at least this many radii of the largest agent, so that a disc is listed in few buckets at a time.
pub(super) const MIN_SIDE_IN_RADII: f64 = 4.0;

/// There are at most about this many buckets along a side of the map. That limits the memory of an empty table.
pub(super) const MAX_BUCKETS_ACROSS: f64 = 1024.0;

/// The vertex spacing of a roadmap with `n` vertices is taken to be its diagonal over the square root of this times
/// `n`. On a square that is half the spacing of evenly spread vertices. A greater number allows smaller buckets.
pub(super) const ROADMAP_DENSITY_FACTOR: f64 = 8.0;

/// One batch of a vertex's safe intervals looks ahead over this many blocks of discs that have not yet begun. A greater
/// number means fewer batches, but more intervals that the search never uses.
pub(super) const BLOCKS_PER_BATCH: usize = 2;

/// The list of a bucket's obstacles begins with room for at most this many entries. It trades copies of a growing list
/// against a larger allocation.
pub(super) const INITIAL_BUCKET_CAPACITY: usize = 128;
