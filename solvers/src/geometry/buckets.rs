//! Things filed by where they are, to find those near a line. LaCAM and the dispatcher share this index.
//!
//! The reservation table has a [lattice](crate::hazards::Lattice) of its own, which is dense and files by time as well.

use rustc_hash::FxHashMap;

use super::{Line, Point};

/// A bucket's column and row.
type BucketKey = [i64; 2];

/// Square buckets over the plane. Only those in use take memory.
#[derive(Debug)]
pub struct Buckets<T> {
    side: f64,
    lists: FxHashMap<BucketKey, Vec<T>>,
}

impl<T> Buckets<T> {
    /// Empty buckets with sides of this length.
    pub fn new(side: f64) -> Self {
        Self { side, lists: FxHashMap::default() }
    }

    pub(crate) fn clear(&mut self) {
        self.lists.clear();
    }

    /// What is filed in one bucket.
    pub fn list_mut(&mut self, key: BucketKey) -> &mut Vec<T> {
        self.lists.entry(key).or_default()
    }

    /// Shows `file` the list of each bucket that meets the bounding box of two points.
    pub(crate) fn file(&mut self, ends: [Point; 2], mut file: impl FnMut(&mut Vec<T>)) {
        self.keys_around(ends, 0.0).for_each(|key| file(self.list_mut(key)));
    }

    /// The lists that hold everything within `reach` of the line between two points.
    pub(crate) fn near(&self, ends: [Point; 2], reach: f64) -> impl Iterator<Item = &Vec<T>> {
        self.keys_around(ends, reach).filter_map(|key| self.lists.get(&key))
    }

    /// Like [`near`](Self::near), but quicker for a long line.
    pub(crate) fn along(&self, line: &Line, reach: f64) -> impl Iterator<Item = &Vec<T>> + use<'_, T> {
        self.keys_beside(line, reach).filter_map(|key| self.lists.get(&key))
    }

    /// The buckets of [`keys_along`](Self::keys_along) or, for a short line, those of its bounding box.
    pub(crate) fn keys_beside(&self, line: &Line, reach: f64) -> impl Iterator<Item = BucketKey> + use<T> {
        let is_short = line.length <= 2.0 * self.side;
        let of_box = is_short.then(|| self.keys_around([line.from, line.at(line.length)], reach));
        of_box.into_iter().flatten().chain(if is_short { Vec::new() } else { self.keys_along(line, reach) })
    }

    /// The buckets within `reach` of a line, and a few more, in order. A long, slanted line has far fewer of them than
    /// its bounding box has.
    pub fn keys_along(&self, line: &Line, reach: f64) -> Vec<BucketKey> {
        let parts = (line.length / self.side).ceil().max(1.0);
        let point = |part: usize| line.at(line.length * part as f64 / parts);
        let mut keys: Vec<BucketKey> = (0..parts as usize)
            .flat_map(|part| self.keys_around([point(part), point(part + 1)], reach))
            .collect();
        keys.sort_unstable();
        keys.dedup();
        keys
    }

    /// The buckets that meet the bounding box of two points, once that is grown by `reach`.
    fn keys_around(&self, ends: [Point; 2], reach: f64) -> impl Iterator<Item = BucketKey> + use<T> {
        let (low, high) = Point::bounds(ends);
        let range = |low: f64, high: f64| {
            ((low - reach) / self.side).floor() as i64..=((high + reach) / self.side).floor() as i64
        };
        let columns = range(low.x, high.x);
        range(low.y, high.y).flat_map(move |row| columns.clone().map(move |column| [column, row]))
    }
}
