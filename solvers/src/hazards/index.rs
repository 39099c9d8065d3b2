//! Moving discs, filed by place.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::block::{Block, Rough};
use super::lattice::Lattice;
use crate::geometry::{Point, Segment};
use crate::simd::{Lanes, WIDTH, ones};

/// Whose motion a segment is part of: an agent's index, or [`Index::OBSTACLES`].
pub(crate) type Owner = u32;

/// One segment of a disc's motion.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Piece {
    pub segment: Segment,
    pub radius: f64,
    pub owner: Owner,
}

/// Each bucket lists the pieces that can touch an agent whose centre is in it. Paths go in and out one
/// at a time.
#[derive(Clone)]
pub(crate) struct Index {
    lattice: Lattice,
    /// The radius of the largest agent.
    pad: f64,
    /// For each bucket of the lattice, its place in `buckets`. The first of those stays empty.
    slots: Vec<u32>,
    buckets: Vec<Bucket>,
    pieces: Vec<Piece>,
    vacant: Vec<u32>,
    owned: FxHashMap<Owner, Vec<u32>>,
}

#[derive(Clone, Default)]
struct Bucket {
    blocks: Vec<Block>,
    len: usize,
}

impl Index {
    /// The owner of all moving obstacles.
    pub(crate) const OBSTACLES: Owner = Owner::MAX;

    pub(crate) fn new(lattice: Lattice, pad: f64) -> Self {
        let (slots, buckets) = (vec![0; lattice.len()], vec![Bucket::default()]);
        Self {
            lattice,
            pad,
            slots,
            buckets,
            pieces: Vec::new(),
            vacant: Vec::new(),
            owned: FxHashMap::default(),
        }
    }

    /// An empty index with the same buckets.
    pub(crate) fn blank(&self) -> Self {
        Self::new(self.lattice, self.pad)
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.pieces.len() == self.vacant.len()
    }

    pub(crate) fn insert(&mut self, owner: Owner, radius: f64, segments: impl IntoIterator<Item = Segment>) {
        let mut owned = self.owned.remove(&owner).unwrap_or_default();
        for segment in segments {
            let id = self.vacant.pop().unwrap_or_else(|| {
                self.pieces.push(Piece::default());
                self.pieces.len() as u32 - 1
            });
            self.pieces[id as usize] = Piece { segment, radius, owner };
            owned.push(id);
            let rough = Rough::new(&segment, radius);
            for row in self.buckets_of(id) {
                for slot in &mut self.slots[row] {
                    if *slot == 0 {
                        *slot = self.buckets.len() as u32;
                        self.buckets.push(Bucket::default());
                    }
                    self.buckets[*slot as usize].push((id, rough));
                }
            }
        }
        self.owned.insert(owner, owned);
    }

    pub(crate) fn remove(&mut self, owner: Owner) {
        for id in self.owned.remove(&owner).unwrap_or_default() {
            for bucket in self.buckets_of(id).flatten() {
                self.buckets[self.slots[bucket] as usize].remove(id);
            }
            self.vacant.push(id);
        }
    }

    fn buckets_of(&self, id: u32) -> impl Iterator<Item = Range<usize>> + use<> {
        let Piece { segment, radius, .. } = self.pieces[id as usize];
        self.lattice.along(segment.from, segment.to(), radius + self.pad)
    }

    /// Shows `visit` the pieces that may overlap a disc that follows `segment` to `to`, some of them more
    /// than once, until it returns something.
    #[inline(always)]
    pub(super) fn find<L: Lanes, T>(
        &self,
        lanes: L,
        (segment, to): (&Segment, Point),
        radius: f64,
        mut visit: impl FnMut(&Piece) -> Option<T>,
    ) -> Option<T> {
        let disc = Rough::new(segment, radius);
        for row in self.lattice.along(segment.from, to, 0.0) {
            for &slot in &self.slots[row] {
                for block in &self.buckets[slot as usize].blocks {
                    for lane in ones(block.touching(lanes, &disc)) {
                        if let Some(found) = visit(&self.pieces[block.ids[lane] as usize]) {
                            return Some(found);
                        }
                    }
                }
            }
        }
        None
    }
}

impl Bucket {
    #[inline]
    fn push(&mut self, entry: (u32, Rough)) {
        if self.len.is_multiple_of(WIDTH) {
            self.blocks.push(Block::empty());
        }
        self.blocks[self.len / WIDTH].put(self.len % WIDTH, entry);
        self.len += 1;
    }

    fn remove(&mut self, id: u32) {
        let Some(place) = self.blocks.iter().flat_map(|block| block.ids).position(|other| other == id) else {
            return;
        };
        self.len -= 1;
        let last = self.blocks[self.len / WIDTH].take(self.len % WIDTH);
        if place < self.len {
            self.blocks[place / WIDTH].put(place % WIDTH, last);
        }
        self.blocks.truncate(self.len.div_ceil(WIDTH));
    }
}
