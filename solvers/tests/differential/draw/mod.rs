//! Draws a case. Most are tiny, since faults are as common there and far cheaper to find.

mod agents;
mod maps;
mod obstacles;

use std::str::FromStr;

use anyangle_mapf_solvers::{Instance, Map, Moves, Objective, Place};
use rand::RngExt;
pub use rand_chacha::ChaCha8Rng as Rng;
use strum::VariantNames;

use crate::case::Case;

/// Where and when the agents and obstacles of a case are drawn.
pub struct Site {
    pub map: Map,
    places: Vec<Place>,
    /// The places that many agents list among their goals, so that they compete for them.
    pub sought_places: Vec<Place>,
    /// The time around which agents are released and obstacles move. It is 0, or very late.
    pub epoch: f64,
    /// The radius of the agents that are given none of their own.
    usual_radius: f64,
}

impl Site {
    /// A free cell, or a roadmap's vertex.
    pub fn place(&self, rng: &mut Rng) -> Place {
        pick(rng, &self.places)
    }

    pub fn sought_place(&self, rng: &mut Rng) -> Place {
        if rng.random_bool(0.8) { pick(rng, &self.sought_places) } else { self.place(rng) }
    }

    /// The least `y` of any place.
    fn top(&self) -> f64 {
        let points = self.places.iter().filter_map(|&place| self.map.position(place));
        points.map(|point| point.y).fold(f64::INFINITY, f64::min)
    }
}

/// On a map of at least this side, a few agents may be several cells wide and meet many obstacles.
const ROOMY: usize = 10;

pub fn case(rng: &mut Rng) -> Case {
    let (agents, side) = match rng.random_range(0..100) {
        0..4 => (rng.random_range(1..=2), rng.random_range(ROOMY..=20)),
        4..25 => (1, rng.random_range(3..=5)),
        25..65 => (2, rng.random_range(3..=5)),
        65..85 => (3, rng.random_range(3..=6)),
        85..99 => (rng.random_range(4..=8), rng.random_range(4..=7)),
        _ => (rng.random_range(10..=40), rng.random_range(7..=12)),
    };
    loop {
        let map = maps::map(rng, side);
        let epoch = if rng.random_bool(0.05) { pick(rng, &[1e3, 1e5, 1e6, 3e7]) } else { 0.0 };
        let is_roomy = side >= ROOMY && agents <= 2;
        let wide_radius = if is_roomy { pick(rng, &[0.75, 1.0, 1.5, 1.6, 2.2]) } else { 0.5 };
        let usual_radius = pick(rng, &[wide_radius, wide_radius, 0.5, 0.4, 0.35, 0.2]);
        let places = places(&map);
        if places.len() <= agents {
            continue;
        }
        let sought_places = (0..agents + rng.random_range(0..=2)).map(|_| pick(rng, &places)).collect();
        let site = Site { places, sought_places, map, epoch, usual_radius };
        let Some(fleet) = agents::fleet(rng, &site, agents) else { continue };
        let count = match agents {
            _ if is_roomy => rng.random_range(0..=12),
            1 => rng.random_range(0..=5),
            _ => pick(rng, &[0, 0, 0, 1, 1, 2, 3]),
        };
        let obstacles = (0..count).map(|_| obstacles::obstacle(rng, &site)).collect();
        let has_fixed_moves = site.map.as_grid().is_some() && rng.random_bool(0.5);
        let moves = if has_fixed_moves { one_of(rng) } else { Moves::Any };
        return Case {
            instance: Instance::new(site.map, fleet, obstacles).expect("each part is legal"),
            moves,
            objective: if rng.random_bool(0.25) { Objective::Makespan } else { Objective::SumOfCosts },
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
