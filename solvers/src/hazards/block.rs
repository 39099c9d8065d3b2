//! Segments in single precision, eight to a block, for testing against one motion at once.

use crate::geometry::{Segment, tolerance::FILTER};
use crate::simd::{Array, Lanes, WIDTH};

/// Stands in for an infinite time, which would turn products into NaN.
const NEVER: f64 = 1e30;

/// A moving disc, rounded so that it covers the exact one: it is a little larger and lasts a little longer.
#[derive(Clone, Copy)]
pub(super) struct Rough([f32; 7]);

#[derive(Clone)]
pub(super) struct Block {
    /// Begin, end, x, y, the velocity's x and y, and radius.
    fields: [Array; 7],
    pub ids: [u32; WIDTH],
}

impl Rough {
    /// Overlaps nothing.
    const ABSENT: Self = Self([NEVER as f32, -NEVER as f32, 0.0, 0.0, 0.0, 0.0, 0.0]);

    #[inline(always)]
    pub(super) fn new(segment: &Segment, radius: f64) -> Self {
        let (Segment { from, velocity, begin, end }, error) = (*segment, f64::from(FILTER));
        let end = end.min(NEVER);
        let size = radius
            + from.x.abs()
            + from.y.abs()
            + (velocity.x.abs() + velocity.y.abs()) * (begin.abs() + end);
        let fields = [
            begin - begin.abs() * error / 4.0,
            end + end * error / 4.0,
            from.x,
            from.y,
            velocity.x,
            velocity.y,
            radius + size * error,
        ];
        Self(fields.map(|value| value as f32))
    }
}

impl Block {
    pub(super) fn empty() -> Self {
        Self { fields: Rough::ABSENT.0.map(|value| [value; WIDTH]), ids: [u32::MAX; WIDTH] }
    }

    #[inline]
    pub(super) fn put(&mut self, lane: usize, (id, rough): (u32, Rough)) {
        self.fields.iter_mut().zip(rough.0).for_each(|(field, value)| field[lane] = value);
        self.ids[lane] = id;
    }

    pub(super) fn take(&mut self, lane: usize) -> (u32, Rough) {
        let entry = (self.ids[lane], Rough(std::array::from_fn(|field| self.fields[field][lane])));
        self.put(lane, (u32::MAX, Rough::ABSENT));
        entry
    }

    /// The lanes whose discs may overlap `disc`.
    #[inline(always)]
    pub(super) fn touching<L: Lanes>(&self, lanes: L, disc: &Rough) -> u32 {
        let (ours, theirs) = (|k: usize| lanes.load(self.fields[k]), |k: usize| lanes.splat(disc.0[k]));
        let (begin, end) = (ours(0).max(theirs(0)), ours(1).min(theirs(1)));
        let at_once = begin.at_most(end);
        if at_once == 0 {
            return 0;
        }
        let (our_time, their_time) = (begin - ours(0), begin - theirs(0));
        let x = ours(2) + ours(4) * our_time - theirs(2) - theirs(4) * their_time;
        let y = ours(3) + ours(5) * our_time - theirs(3) - theirs(5) * their_time;
        let (vx, vy) = (theirs(4) - ours(4), theirs(5) - ours(5));
        let nearest = (x * vx + y * vy) / (vx * vx + vy * vy + lanes.splat(1e-30));
        let delay = nearest.max(lanes.splat(0.0)).min(end - begin);
        let (x, y, reach) = (x - vx * delay, y - vy * delay, ours(6) + theirs(6));
        at_once & (x * x + y * y).at_most(reach * reach)
    }
}
