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

    /// Which offsets are open from a cell, as bits. `find` works them out, and must always be the same.
    #[inline]
    pub(super) fn open(&self, cell: [i64; 2], find: impl FnOnce() -> u32) -> u32 {
        let slot = &self.open[(cell[1] * self.width + cell[0]) as usize];
        let mut open = slot.load(Relaxed);
        if open == 0 {
            open = find();
            slot.store(open, Relaxed);
        }
        open
    }

    /// The cells to which a disc can step.
    #[inline]
    pub(super) fn from(&self, floor: &Floor, cell: [i64; 2]) -> impl Iterator<Item = (Vertex, [i64; 2])> {
        let shifted = move |k: usize| [cell[0] + self.offsets[k][0], cell[1] + self.offsets[k][1]];
        let open = self.open(cell, || match self.offsets.len() {
            8 if floor.pad == 0 => floor.open_neighbours(cell, true),
            count => (0..count)
                .filter(|&k| floor.fits(shifted(k)) && floor.slides(cell, shifted(k)))
                .map(|k| 1 << k)
                .sum(),
        });
        ones(open).map(shifted).map(|[x, y]| ((y * self.width + x) as Vertex, [x, y]))
    }
}
