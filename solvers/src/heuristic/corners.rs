//! The corner heuristic: the length of the shortest way to the goal round the corners of the inflated walls.
//!
//! The way may bend anywhere, and not only at the centres of cells. It is a distance in a part of the plane that holds
//! every move of the disc, so it is consistent. It falls short of the true distance by a fraction of a cell for each
//! bend, and the time to find it depends on the number of corners more than on the number of cells. [`Wavefront`] does
//! the search.

use super::distances::Distances;
use super::tuning::CORNER_WORK_PER_CALL;
use super::wavefront::{Lit, Wavefront};
use crate::control::{Budget, Stopped};
use crate::geometry::Point;
use crate::model::Vertex;
use crate::space::{Location, Slabs, Space};

/// The backward search of a table of the corner heuristic, as far as it has got.
#[derive(Clone, Debug)]
pub(super) struct CornerSearch {
    pub wavefront: Wavefront,
    pub distances: Distances,
}

impl CornerSearch {
    pub(super) fn new(space: &Space, start: Location, goal: Location) -> Self {
        Self { wavefront: Wavefront::new(start, goal), distances: Distances::new(space, start) }
    }

    /// Does a little more of the search.
    pub(super) fn advance(&mut self, space: &Space, budget: &Budget) -> Result<(), Stopped> {
        let slabs = space.slabs().expect("corner tables are made only where there are slabs");
        let width = space.map().as_grid().map_or(0, |grid| grid.width() as i64);
        let Self { wavefront, distances } = self;
        let mut light = |Lit { root, row, columns }| {
            let rise = row as f64 - root.point.y;
            for column in columns {
                let (vertex, run) = ((row * width + column) as Vertex, column as f64 - root.point.x);
                let (square, to_beat) = (run * run + rise * rise, distances.get(vertex) - root.g);
                if to_beat > 0.0 && square < to_beat * to_beat {
                    distances.set(vertex, root.g + square.sqrt());
                }
            }
        };
        budget.check()?;
        let until = wavefront.work() + CORNER_WORK_PER_CALL;
        while wavefront.work() < until && wavefront.settled_below() < f64::INFINITY {
            wavefront.step(slabs, &mut light);
        }
        Ok(())
    }
}

/// The corner heuristic at the start of a leg, without a table, and the work that it took.
pub(super) fn distance(
    slabs: Slabs,
    [start, goal]: [Location; 2],
    budget: &Budget,
) -> Result<(f64, u64), Stopped> {
    let mut wavefront = Wavefront::new(start, goal);
    let [x, y] = start.cell();
    let mut best = f64::INFINITY;
    while wavefront.settled_below() < best {
        budget.check()?;
        budget.check_memory(wavefront.bytes(), budget.memory.search)?;
        wavefront.step(slabs, &mut |Lit { root, row, columns }| {
            if row == y && columns.contains(&x) {
                best = best.min(root.g + Point::distance(root.point, start.point));
            }
        });
    }
    Ok((best, wavefront.work()))
}
