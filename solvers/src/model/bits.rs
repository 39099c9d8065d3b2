//! A bitmap, for finding walls and free runs in a grid's rows a word at a time.

/// A rectangle of bits, stored row by row so that 64 cells are tested at once.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct BitRows {
    /// The number of words in each row.
    stride: usize,
    /// The rows one after another. Column `x` is bit `x % 64` of its row's word `x / 64`.
    words: Vec<u64>,
}

impl BitRows {
    /// A rectangle in which no bit is set.
    pub(crate) fn new(width: usize, height: usize) -> Self {
        // A spare bit ends every row, so a search for a clear bit always stops inside it.
        let stride = width / 64 + 1;
        Self { stride, words: vec![0; stride * height] }
    }

    #[inline]
    pub(crate) fn get(&self, x: usize, y: usize) -> bool {
        self.words[y * self.stride + x / 64] >> (x % 64) & 1 == 1
    }

    #[inline]
    pub(crate) fn set(&mut self, x: usize, y: usize) {
        self.words[y * self.stride + x / 64] |= 1 << (x % 64);
    }

    /// The 64 bits of row `y` from column `x` on, with column `x` as the lowest. Bits past the row's end are arbitrary.
    #[inline]
    pub(crate) fn word(&self, x: usize, y: usize) -> u64 {
        let first = y * self.stride + x / 64;
        let pair =
            u128::from(self.words[first]) | u128::from(self.words.get(first + 1).copied().unwrap_or(0)) << 64;
        (pair >> (x % 64)) as u64
    }

    /// Sets columns `from..=to` of row `y`.
    pub(crate) fn fill(&mut self, y: usize, from: usize, to: usize) {
        for word in from / 64..=to / 64 {
            let low = if word == from / 64 { !0 << (from % 64) } else { !0 };
            let high = if word == to / 64 { !0 >> (63 - to % 64) } else { !0 };
            self.words[y * self.stride + word] |= low & high;
        }
    }

    /// The number of maximal runs of set bits in all rows.
    pub(crate) fn run_count(&self) -> usize {
        let carries = std::iter::once(0).chain(self.words.iter().map(|word| word >> 63));
        self.words
            .iter()
            .zip(carries)
            .map(|(word, carry)| (word & !(word << 1 | carry)).count_ones() as usize)
            .sum()
    }

    /// The transpose of this rectangle, which has `width` columns.
    ///
    /// Each square of 64 by 64 bits is transposed by swapping its two off-diagonal quarters, then those of each
    /// quarter, and so on.
    pub(crate) fn transposed(&self, width: usize) -> Self {
        let height = self.words.len() / self.stride;
        let mut columns = Self::new(height, width);
        for (top, left) in (0..height).step_by(64).flat_map(|y| (0..width).step_by(64).map(move |x| (y, x))) {
            let mut square: [u64; 64] = std::array::from_fn(|k| {
                self.words.get((top + k) * self.stride + left / 64).map_or(0, |&word| word)
            });
            let mut mask = u64::MAX;
            for side in [32, 16, 8, 4, 2, 1] {
                mask ^= mask << side;
                for upper in (0..64).filter(|row| row & side == 0) {
                    let differing = (square[upper] >> side ^ square[upper + side]) & mask;
                    square[upper] ^= differing << side;
                    square[upper + side] ^= differing;
                }
            }
            for (x, word) in (left..width).zip(square) {
                columns.words[x * columns.stride + top / 64] = word;
            }
        }
        columns
    }

    /// The first of columns `from..=to` of row `y` whose bit is `value`.
    #[inline]
    pub(crate) fn find(&self, value: bool, y: usize, from: usize, to: usize) -> Option<usize> {
        let flip = if value { 0 } else { !0 };
        let mut x = from;
        while x <= to {
            let rest = (self.words[y * self.stride + x / 64] ^ flip) >> (x % 64);
            if rest != 0 {
                x += rest.trailing_zeros() as usize;
                return (x <= to).then_some(x);
            }
            x = (x | 63) + 1;
        }
        None
    }

    /// The last set bit among columns `from..=to` of row `y`.
    #[inline]
    pub(crate) fn find_last(&self, y: usize, from: usize, mut to: usize) -> Option<usize> {
        loop {
            let rest = self.words[y * self.stride + to / 64] << (63 - to % 64);
            if rest != 0 {
                return Some(to - rest.leading_zeros() as usize).filter(|&x| x >= from);
            }
            to = (to & !63).checked_sub(1).filter(|&x| x >= from)?;
        }
    }

    /// The maximal runs of bits equal to `value` within columns `from..=to` of row `y`, from left to right. Each is
    /// given as its first and last column.
    #[inline]
    pub(crate) fn runs(
        &self,
        value: bool,
        y: usize,
        mut from: usize,
        to: usize,
    ) -> impl Iterator<Item = (usize, usize)> {
        std::iter::from_fn(move || {
            let first = self.find(value, y, from, to)?;
            from = self.find(!value, y, first, to).unwrap_or(to + 1);
            Some((first, from - 1))
        })
    }
}
