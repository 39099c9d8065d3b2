//! The buffer into which a space lists moves.

use std::cell::RefCell;

use super::location::Location;
use super::shadows::ShadowCaster;

/// Whether to list the moves that leave a vertex or those that enter it. They differ only on a directed roadmap.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Direction {
    Forward,
    Backward,
}

/// A reusable buffer for listing moves. Each call that takes one replaces its contents.
#[derive(Debug, Default)]
pub(crate) struct Found {
    /// The vertex at the far end of each move.
    pub locations: Vec<Location>,
    /// How many cells the filters have tested, in all calls together.
    pub cells_filtered: u64,
    /// Scratch memory for finding the cells in sight.
    pub(super) caster: ShadowCaster,
}

impl Found {
    /// Lends this thread's buffer to a caller that has nowhere to keep one. Calls must not nest.
    pub(crate) fn with<T>(work: impl FnOnce(&mut Self) -> T) -> T {
        thread_local!(static FOUND: RefCell<Found> = RefCell::default());
        FOUND.with_borrow_mut(work)
    }
}
