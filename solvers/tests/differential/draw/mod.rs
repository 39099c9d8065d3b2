//! Draws a case. Most are tiny, since faults are as common there and far cheaper to find.

mod agents;
mod maps;
mod obstacles;

use std::str::FromStr;

use anyangle_mapf_solvers::{Instance, Map, Moves, Place};
use rand::RngExt;
pub use rand_chacha::ChaCha8Rng as Rng;
use strum::VariantNames;

use crate::case::Case;

/// Where and when the agents and obstacles of a case are drawn.
pub struct Site {
    pub map: Map,
    places: Vec<Place>,
    /// The time around which agents are released and obstacles move. It is 0, or very late.
    pub epoch: f64,
}

impl Site {
    /// A free cell, or a roadmap's vertex.
    pub fn place(&self, rng: &mut Rng) -> Place {
        pick(rng, &self.places)
    }
}

pub fn case(rng: &mut Rng) -> Case {
    let (agents, side) = match rng.random_range(0..100) {
        0..25 => (1, rng.random_range(3..=5)),
        25..65 => (2, rng.random_range(3..=5)),
        65..85 => (3, rng.random_range(3..=6)),
        85..99 => (rng.random_range(4..=8), rng.random_range(4..=7)),
        _ => (rng.random_range(10..=40), rng.random_range(7..=12)),
    };
    loop {
        let map = maps::map(rng, side);
        let epoch = if rng.random_bool(0.05) { pick(rng, &[1e3, 1e5, 1e6, 3e7]) } else { 0.0 };
        let site = Site { places: places(&map), map, epoch };
        if site.places.len() <= agents {
            continue;
        }
        let Some(fleet) = agents::fleet(rng, &site, agents) else { continue };
        let count = if agents == 1 { rng.random_range(0..=5) } else { pick(rng, &[0, 0, 0, 1, 1, 2, 3]) };
        let obstacles = (0..count).map(|_| obstacles::obstacle(rng, &site)).collect();
        let has_fixed_moves = site.map.as_grid().is_some() && rng.random_bool(0.5);
        let moves = if has_fixed_moves { one_of(rng) } else { Moves::Any };
        return Case {
            instance: Instance::new(site.map, fleet, obstacles).expect("each part is legal"),
            moves,
        };
    }
}

/// The free cells of a grid, or the vertices of a roadmap.
pub fn places(map: &Map) -> Vec<Place> {
    let Some(grid) = map.as_grid() else {
        return (0..map.as_roadmap().map_or(0, |roadmap| roadmap.vertices().len()))
            .map(Place::Vertex)
            .collect();
    };
    let cells = (0..grid.height() as i64).flat_map(|y| (0..grid.width() as i64).map(move |x| [x, y]));
    cells.filter(|&[x, y]| !grid.is_blocked(x, y)).map(Place::Cell).collect()
}

pub fn pick<T: Copy>(rng: &mut Rng, choices: &[T]) -> T {
    choices[rng.random_range(0..choices.len())]
}

/// Any value of one of the library's enums, so that a new one is tested as soon as it exists.
pub fn one_of<T: VariantNames + FromStr<Err: std::fmt::Debug>>(rng: &mut Rng) -> T {
    pick(rng, T::VARIANTS).parse().expect("a value is parsed from its own name")
}
