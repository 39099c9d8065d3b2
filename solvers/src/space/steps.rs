//! Moves by fixed offsets.

use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use super::floor::Floor;
use crate::model::{Moves, Vertex};
use crate::simd::ones;

/// For each cell, which of up to 32 offsets are open. A cell is worked out when it is first asked for.
#[derive(Debug)]
pub(crate) struct Steps {
    offsets: Vec<[i64; 2]>,
    open: Vec<AtomicU32>,
    width: i64,
}

impl Steps {
    pub(super) fn new(floor: &Floor, moves: Moves) -> Self {
        let open = bytemuck::zeroed_vec((floor.width() * floor.height()) as usize);
        Self { offsets: moves.offsets(), open, width: floor.width() }
    }

    /// The neighbours of `cell` that `is_open` admits. It must always be the same test.
    #[inline]
    pub(super) fn from(
        &self,
        cell: [i64; 2],
        is_open: impl Fn([i64; 2]) -> bool,
    ) -> impl Iterator<Item = (Vertex, [i64; 2])> {
        let shifted = move |k: usize| [cell[0] + self.offsets[k][0], cell[1] + self.offsets[k][1]];
        let slot = &self.open[(cell[1] * self.width + cell[0]) as usize];
        let mut open = slot.load(Relaxed);
        if open == 0 {
            open = (0..self.offsets.len()).fold(0, |mask, k| mask | u32::from(is_open(shifted(k))) << k);
            slot.store(open, Relaxed);
        }
        ones(open).map(shifted).map(|[x, y]| ((y * self.width + x) as Vertex, [x, y]))
    }
}
