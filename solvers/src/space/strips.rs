//! The walls that can get in the way of a wide disc in each *strip*, which is the space between two consecutive rows.
//!
//! A disc several cells wide overlaps many rows. But in each column only the nearest wall above a strip and the nearest
//! below it matter, since a further one reaches into no part of the strip that the nearer one does not. Each strip's
//! list is made when [shadow casting](super::shadows) first needs it.

use std::sync::{Arc, OnceLock};

use crate::model::{BitRows, Grid};

/// The lists of one grid and radius. Strip `y` lies between the rows `y - 1` and `y`.
#[derive(Debug)]
pub(super) struct Strips {
    grid: Arc<Grid>,
    /// The distance that the disc's centre keeps from walls, and how many rows it overlaps on either side of its own.
    clearance: f64,
    pad: i64,
    /// There are none for a disc no wider than a cell.
    lists: Vec<OnceLock<Box<[StripWall]>>>,
}

/// Some walls side by side in one row, which reach into a strip once they are inflated.
#[derive(Clone, Copy, Debug)]
pub(super) struct StripWall {
    pub row: i16,
    /// The first and the last column of the walls.
    pub columns: [i16; 2],
    /// Within the strip, the inflated walls lie between these two columns. A strip's list is sorted by the first.
    extent: [i16; 2],
    /// The greatest column in the extent of this entry and of those before it.
    furthest_so_far: i16,
}

impl Strips {
    pub(super) fn new(grid: Arc<Grid>, clearance: f64, pad: i64) -> Self {
        let lists = vec![OnceLock::new(); if pad == 0 { 0 } else { grid.height() }];
        Self { grid, clearance, pad, lists }
    }

    /// The walls that may reach into a strip between the columns `left` and `right`.
    #[inline]
    pub(super) fn walls(&self, strip: i64, left: i64, right: i64) -> impl Iterator<Item = &StripWall> {
        let walls = self.lists[strip as usize].get_or_init(|| self.list_walls(strip));
        walls[walls.partition_point(|wall| i64::from(wall.furthest_so_far) < left)..]
            .iter()
            .take_while(move |wall| i64::from(wall.extent[0]) <= right)
            .filter(move |wall| i64::from(wall.extent[1]) >= left)
    }

    fn list_walls(&self, strip: i64) -> Box<[StripWall]> {
        let width = self.grid.width();
        let mut walls = Vec::new();
        for (nearest_row, outwards) in [(strip - 1, -1), (strip, 1)] {
            let mut has_nearer_wall = BitRows::new(width, 1);
            for distance in 0..=self.pad {
                let row = nearest_row + outwards * distance;
                let reach = Grid::half_width(self.clearance, distance) as i16 + 1;
                for (first, last) in self.grid.walls.runs(true, row as usize, 0, width - 1) {
                    walls.extend(has_nearer_wall.runs(false, 0, first, last).map(|(first, last)| {
                        StripWall {
                            row: row as i16,
                            columns: [first as i16, last as i16],
                            extent: [first as i16 - reach, last as i16 + reach],
                            furthest_so_far: 0,
                        }
                    }));
                    has_nearer_wall.fill(0, first, last);
                }
            }
        }
        walls.sort_unstable_by_key(|wall| wall.extent[0]);
        let mut furthest = i16::MIN;
        for wall in &mut walls {
            furthest = furthest.max(wall.extent[1]);
            wall.furthest_so_far = furthest;
        }
        walls.into()
    }
}
