//! The distance tables of one map that outlive a solve, by space and goal.
//!
//! A solve takes the tables that it needs out of the cache, and puts them back when it ends: see
//! [`loan`](super::loan), which also has the rule for their memory.

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex};

use rustc_hash::FxHashMap;

use super::table::{DistanceTable, TableKind};
use crate::control::lock;
use crate::model::Vertex;
use crate::space::{Location, Space, SpaceKey};

/// The tables that no solve is using.
#[derive(Debug, Default)]
pub(crate) struct TableCache {
    shelf: Mutex<Shelf>,
    /// The memory of all tables on the shelf. It is changed only under the lock, but can be read without.
    bytes: AtomicUsize,
}

#[derive(Debug, Default)]
struct Shelf {
    /// Each table, with the number of the return that brought it here.
    tables: FxHashMap<Key, (u64, Kept)>,
    /// The keys by that number, so the table that has been idle for longest comes first.
    by_age: BTreeMap<u64, Key>,
    returns: u64,
}

/// What identifies a table on one map.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Key {
    Distances { space: SpaceKey, kind: TableKind, goal: Vertex, start: Option<Vertex> },
    Steps(StepKey),
}

/// What identifies one of LaCAM's tables, which counts the moves to a goal on a graph that is made from two spaces.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct StepKey {
    /// The space whose vertices are the graph's.
    pub vertices: SpaceKey,
    /// The bits of the radius for which the edges are chosen, and a number for the rule that chooses them.
    pub edges: (u64, u8),
    pub goal: Vertex,
}

#[derive(Debug)]
pub(super) enum Kept {
    Distances(Arc<DistanceTable>),
    Steps(Arc<[u16]>),
}

impl Key {
    /// The key of the table for a leg.
    ///
    /// True distances with any-angle moves are quick to find only near the line between the two ends. A table that is
    /// aimed elsewhere would take far longer than a new one, so these are kept by their start as well.
    pub(super) fn of_leg(space: &Space, kind: TableKind, [start, goal]: [Location; 2]) -> Self {
        let start = (kind == TableKind::Exact && space.is_any_angle()).then_some(start.vertex);
        Self::Distances { space: space.key(), kind, goal: goal.vertex, start }
    }
}

impl Kept {
    fn bytes(&self) -> usize {
        match self {
            Self::Distances(table) => table.counted_bytes(),
            Self::Steps(steps) => size_of_val(&steps[..]),
        }
    }
}

impl TableCache {
    /// Takes a table out of the cache, if it is there.
    pub(super) fn take(&self, key: Key) -> Option<Kept> {
        self.remove(&mut lock(&self.shelf), key)
    }

    /// Puts a table into the cache. It replaces any that another solve has put there meanwhile.
    pub(super) fn put(&self, key: Key, table: Kept) {
        let shelf = &mut *lock(&self.shelf);
        self.remove(shelf, key);
        shelf.returns += 1;
        self.bytes.fetch_add(table.bytes(), Relaxed);
        shelf.by_age.insert(shelf.returns, key);
        shelf.tables.insert(key, (shelf.returns, table));
    }

    /// Frees the tables that have been idle for longest, until the rest take no more than `bytes`.
    pub(super) fn shrink_to(&self, bytes: usize) {
        while self.bytes.load(Relaxed) > bytes {
            let shelf = &mut *lock(&self.shelf);
            let Some((_, &oldest)) = shelf.by_age.first_key_value() else { return };
            self.remove(shelf, oldest);
        }
    }

    fn remove(&self, shelf: &mut Shelf, key: Key) -> Option<Kept> {
        let (age, table) = shelf.tables.remove(&key)?;
        shelf.by_age.remove(&age);
        self.bytes.fetch_sub(table.bytes(), Relaxed);
        Some(table)
    }
}
