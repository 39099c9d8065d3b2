//! Seeded material for the unit tests.

pub(crate) use rand::RngExt;
use rand::SeedableRng;
pub(crate) use rand_chacha::ChaCha8Rng as Rng;

use crate::control::Budget;
use crate::model::{Grid, Map, Moves, Obstacle, Path};
use crate::space::{Allowance, Space, SpaceKey};

pub(crate) fn rng(seed: u64) -> Rng {
    Rng::seed_from_u64(seed)
}

pub(crate) fn random_grid(rng: &mut Rng, width: usize, height: usize, walls: f64) -> Grid {
    Grid::from_fn(width, height, |_, _| rng.random_bool(walls)).unwrap()
}

pub(crate) fn free_cells(grid: &Grid, radius: f64) -> Vec<[i64; 2]> {
    let cells = (0..grid.height() as i64).flat_map(|y| (0..grid.width() as i64).map(move |x| [x, y]));
    cells.filter(|&[x, y]| grid.fits(x, y, radius)).collect()
}

pub(crate) fn space(map: &Map, radius: f64, moves: Moves) -> Space {
    Space::new(map, SpaceKey::new(map, radius, 1.0, moves), &Allowance::new(1 << 24), &Budget::default())
        .unwrap()
}

/// A disc that drives and waits at random, at times off the map.
pub(crate) fn random_obstacle(rng: &mut Rng, width: usize, height: usize) -> Obstacle {
    let (mut time, mut place) = (rng.random_range(-2.0..4.0), [0.0; 2]);
    let waypoints: Vec<[f64; 3]> = (0..rng.random_range(1..8))
        .map(|k| {
            if k == 0 || rng.random_bool(0.7) {
                place = [width, height].map(|side| rng.random_range(-3.0..side as f64 + 2.0));
            }
            time += rng.random_range(0.2..9.0);
            [place[0], place[1], time]
        })
        .collect();
    Obstacle::new(rng.random_range(0.1..1.3), Path::new(waypoints))
}
