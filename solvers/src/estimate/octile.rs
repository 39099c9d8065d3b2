//! Octile distances along [trails](crate::space::Trails), by A* with whole-number costs and buckets.

use crate::control::{Budget, Stopped};
use crate::model::Vertex;
use crate::space::{Field, Space, Target};

/// A side step costs 5 and a diagonal one 7, so a move by `(a, b)` with `a >= b` costs `5a + 2b`. That is
/// at most `√29` times its length.
const SIDE: u32 = 5;
const DIAGONAL: u32 = 7;
const SCALE: f64 = 0.185_695_338_177_051_8;

/// A step raises `f` by at most twice its cost, so a ring of this many buckets holds the open list.
const BUCKETS: usize = 16;

/// Single precision counts exactly up to here. Greater costs are cut to it, and remain bounds.
const GREATEST: u32 = 1 << 24;

#[derive(Clone, Debug)]
pub(super) struct Octile {
    costs: Field,
    start: [i64; 2],
    open: [Vec<(Vertex, [u16; 2])>; BUCKETS],
    /// The least `f` that is still open, or the greatest number once none is.
    level: u32,
}

#[inline]
fn cost(a: [i64; 2], b: [i64; 2]) -> u32 {
    let (dx, dy) = (a[0].abs_diff(b[0]) as u32, a[1].abs_diff(b[1]) as u32);
    SIDE * dx.max(dy) + (DIAGONAL - SIDE) * dx.min(dy)
}

impl Octile {
    pub(super) fn new(space: &Space, start: Target, goal: Target) -> Self {
        let (mut costs, level) =
            (Field::new(space.vertex_count(), f32::INFINITY), cost(start.cell(), goal.cell()));
        let mut open: [Vec<_>; BUCKETS] = Default::default();
        costs.set(goal.vertex, 0.0);
        open[level as usize % BUCKETS].push((goal.vertex, goal.cell().map(|c| c as u16)));
        Self { costs, start: start.cell(), open, level }
    }

    /// Settles a few levels of `f`.
    pub(super) fn advance(&mut self, space: &Space, budget: &Budget) -> Result<(), Stopped> {
        let trails = space.trails().expect("octile tables are made for grids only");
        budget.check()?;
        for _ in 0..SIDE {
            while let Some((vertex, cell)) = self.open[self.level as usize % BUCKETS].pop() {
                let (cell, here) = (cell.map(i64::from), self.costs.get(vertex) as u32);
                if here + cost(cell, self.start) < self.level && here < GREATEST {
                    continue;
                }
                for (next, to) in trails.from(cell) {
                    let there = (here + if to[0] == cell[0] || to[1] == cell[1] { SIDE } else { DIAGONAL })
                        .min(GREATEST);
                    if (there as f32) < self.costs.get(next) {
                        self.costs.set(next, there as f32);
                        self.open[(there + cost(to, self.start)) as usize % BUCKETS]
                            .push((next, to.map(|c| c as u16)));
                    }
                }
            }
            self.level += 1;
        }
        if self.open.iter().all(Vec::is_empty) {
            self.level = u32::MAX;
        }
        Ok(())
    }

    pub(super) fn reach(&self) -> f64 {
        if self.level == u32::MAX { f64::INFINITY } else { f64::from(self.level) * SCALE }
    }

    #[inline]
    pub(super) fn settles(&self, target: Target) -> bool {
        (self.costs.get(target.vertex) as u32).saturating_add(cost(target.cell(), self.start)) <= self.level
    }

    #[inline]
    pub(super) fn distance(&self, vertex: Vertex) -> f64 {
        f64::from(self.costs.get(vertex)) * SCALE
    }

    pub(super) fn field(&self) -> (&Field, f32) {
        (&self.costs, SCALE as f32)
    }

    pub(super) fn bytes(&self) -> usize {
        self.costs.bytes() + self.open.iter().map(|bucket| bucket.capacity() * 8).sum::<usize>()
    }
}
