//! Finds which of many rectangles of buckets hold a given bucket.
//!
//! Each column and each row has a bit for every rectangle that reaches it. Those that hold a bucket are the bits that its
//! column and its row have in common.

use super::lattice::{BucketBox, Lattice};
use crate::control::{Budget, Stopped};
use crate::simd::ones;

#[derive(Clone, Default)]
pub(super) struct Rectangles {
    /// The words of bits that one column or row has.
    words: usize,
    /// The words of all columns, and those of all rows. Each list has a spare line at its end.
    lines: [Vec<u32>; 2],
}

impl Rectangles {
    /// The memory that so many rectangles take.
    pub(super) fn bytes(lattice: &Lattice, count: usize) -> usize {
        lattice.size().iter().map(|lines| (lines + 1) * count.div_ceil(32) * size_of::<u32>()).sum()
    }

    pub(super) fn new(
        lattice: &Lattice,
        rectangles: impl ExactSizeIterator<Item = BucketBox>,
        budget: &Budget,
    ) -> Result<Self, Stopped> {
        let words = rectangles.len().div_ceil(32);
        let [mut columns, mut rows] = lattice.size().map(|lines| vec![0; (lines + 1) * words]);
        // At first a bit is set only where its rectangle begins and where it has ended.
        for (index, BucketBox { left, top, right, bottom }) in rectangles.enumerate() {
            budget.poll(index as u64)?;
            let (word, bit) = (index / 32, 1 << (index % 32));
            columns[left as usize * words + word] ^= bit;
            columns[right as usize * words + word] ^= bit;
            rows[top as usize * words + word] ^= bit;
            rows[bottom as usize * words + word] ^= bit;
        }
        for lines in [&mut columns, &mut rows] {
            for index in words..lines.len() {
                lines[index] ^= lines[index - words];
            }
            budget.check()?;
        }
        Ok(Self { words, lines: [columns, rows] })
    }

    /// Calls `visit` with the index of each rectangle that holds the bucket in this column and row, in ascending order.
    #[inline(always)]
    pub(super) fn for_each_at(&self, place: [i32; 2], mut visit: impl FnMut(u32)) {
        let [column, row] = [0, 1].map(|k| &self.lines[k][place[k] as usize * self.words..][..self.words]);
        for (word, (in_column, in_row)) in column.iter().zip(row).enumerate() {
            ones(in_column & in_row).for_each(|bit| visit((32 * word + bit) as u32));
        }
    }
}
