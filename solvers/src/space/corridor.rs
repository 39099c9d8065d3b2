//! Passages one cell wide.

use rustc_hash::FxHashMap;

use super::Trails;
use crate::control::{Budget, Stopped};
use crate::geometry::Point;
use crate::model::Grid;
use crate::queue::Queue;

type Cell = [i64; 2];

/// A chain of two or more cells, each of which is open only to the one before and the one after.
#[derive(Clone, Debug)]
pub(crate) struct Corridor {
    pub cells: Vec<Cell>,
}

/// The two cells to which a corridor's cell is open.
fn openings(grid: &Grid, [x, y]: Cell) -> Option<[Cell; 2]> {
    let mut free =
        [[x - 1, y], [x + 1, y], [x, y - 1], [x, y + 1]].into_iter().filter(|&[x, y]| !grid.is_blocked(x, y));
    let (a, b) = (free.next()?, free.next()?);
    // Two openings at a right angle make a bend only if there is a wall between them.
    let is_narrow = a[0] == b[0] || a[1] == b[1] || grid.is_blocked(a[0] + b[0] - x, a[1] + b[1] - y);
    (!grid.is_blocked(x, y) && is_narrow && free.next().is_none()).then_some([a, b])
}

fn centre([x, y]: Cell) -> Point {
    Point::new(x as f64, y as f64)
}

impl Corridor {
    /// The longest corridor through a point that has none of `ends` strictly inside.
    pub(crate) fn around(grid: &Grid, point: Point, ends: &[Cell]) -> Option<Self> {
        let seed = [point.x.round() as i64, point.y.round() as i64];
        let beside = openings(grid, seed)?.into_iter().filter(|&cell| openings(grid, cell).is_some());
        let mut cells = vec![
            seed,
            beside.min_by(|&a, &b| centre(a).distance(point).total_cmp(&centre(b).distance(point)))?,
        ];
        for _ in 0..2 {
            while let [first, .., before, last] | [first @ before, last] = cells[..]
                && !ends.contains(&last)
                && let Some(next) = openings(grid, last)?.into_iter().find(|&cell| cell != before)
                && next != first
                && openings(grid, next).is_some()
            {
                cells.push(next);
            }
            cells.reverse();
        }
        Some(Self { cells })
    }

    pub(crate) fn length(&self) -> f64 {
        (self.cells.len() - 1) as f64
    }

    pub(crate) fn reversed(&self) -> Self {
        Self { cells: self.cells.iter().rev().copied().collect() }
    }

    pub(crate) fn exit(&self) -> Cell {
        self.cells[self.cells.len() - 1]
    }

    /// The first cell, the bends and the last cell, each with its distance from the last.
    pub(crate) fn corners(&self) -> Vec<(Point, f64)> {
        let (cells, last) = (&self.cells, self.cells.len() - 1);
        let turns = |k: usize| {
            k == 0 || k == last || (cells[k - 1][0] != cells[k + 1][0] && cells[k - 1][1] != cells[k + 1][1])
        };
        (0..=last).filter(|&k| turns(k)).map(|k| (centre(cells[k]), (last - k) as f64)).collect()
    }

    /// Whether one move that begins off the corridor's axis might pass right through it.
    ///
    /// Between walls the disc's centre keeps within `play` of the axis, which bounds the move's slope.
    /// At that slope the disc needs a long clear run beyond the mouth to get off the axis.
    pub(crate) fn may_be_crossed_aslant(&self, grid: &Grid, radius: f64) -> bool {
        let (play, [x, y], next) = (0.5 - radius, self.cells[0], self.cells[1]);
        let run = radius * (self.length() - 1.0) / play - 1.0;
        let clear =
            (1..).take_while(|k| !grid.is_blocked(x + k * (x - next[0]), y + k * (y - next[1]))).count();
        play > 1e-6 && self.corners().len() == 2 && clear as f64 >= run
    }

    /// A bound on the distance from `start` to the exit cell by any way but through the corridor.
    pub(crate) fn detour(&self, trails: &Trails, start: Cell, budget: &Budget) -> Result<f64, Stopped> {
        let (middle, exit) = (self.cells.len() / 2, self.exit());
        let closed = [self.cells[middle - 1], self.cells[middle]];
        let pack = |[x, y]: Cell| (x as u64) << 32 | y as u64;
        let (mut open, mut costs, mut count) = (Queue::default(), FxHashMap::from_iter([(start, 0)]), 0);
        open.push(0.0, pack(start));
        while let Some((_, packed)) = open.pop() {
            let cell = [(packed >> 32) as i64, i64::from(packed as u32)];
            let here = costs[&cell];
            if cell == exit {
                return Ok(f64::from(here) * Trails::SCALE);
            }
            count += 1;
            budget.poll(count)?;
            for next in trails.from(cell).filter(|next| !(closed.contains(&cell) && closed.contains(next))) {
                let (there, known) = (here + Trails::cost(cell, next), costs.entry(next).or_insert(u32::MAX));
                if there < *known {
                    *known = there;
                    open.push(f64::from(there + Trails::cost(next, exit)), pack(next));
                }
            }
        }
        Ok(f64::INFINITY)
    }
}
