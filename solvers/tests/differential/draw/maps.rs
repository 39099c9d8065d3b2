//! Draws grids and roadmaps.

use anyangle_mapf_solvers::{Grid, Map, Point, Roadmap};
use rand::RngExt;

use super::{Rng, pick};

/// A map that is about `side` wide.
pub fn map(rng: &mut Rng, side: usize) -> Map {
    if rng.random_bool(0.65) { grid(rng, side).into() } else { roadmap(rng, side).into() }
}

fn grid(rng: &mut Rng, side: usize) -> Grid {
    let (width, height) = (side + rng.random_range(0..=1), side - rng.random_range(0..=1));
    let [door_x, door_y] = [width, height].map(|side| rng.random_range(0..side));
    let clutter = rng.random_range(0.05..0.35) * pick(rng, &[1.0, 1.0, 0.2]);
    let grid = match rng.random_range(0..6) {
        // An open floor.
        0 => Grid::from_fn(width, height, |_, _| false),
        // A corridor with bays.
        1 => Grid::from_fn(width + 2, 3, |_, y| y != 1 && rng.random_bool(0.7)),
        // Corridors that cross, some of which are shut.
        2 => Grid::from_fn(width, height, |x, y| match x % 2 + y % 2 {
            0 => false,
            1 => rng.random_bool(0.15),
            _ => true,
        }),
        // Two rooms that are joined by a door or a passage, one or more cells wide.
        3 => {
            let (length, breadth) = (rng.random_range(1..=3), rng.random_range(1..=2.max(side / 3)));
            let wall = door_x.max(1)..door_x.max(1) + length;
            Grid::from_fn(width + length, height, |x, y| {
                wall.contains(&x) && !(door_y..door_y + breadth).contains(&y)
            })
        }
        _ => Grid::from_fn(width, height, |_, _| rng.random_bool(clutter)),
    };
    grid.expect("the size is legal")
}

fn roadmap(rng: &mut Rng, side: usize) -> Roadmap {
    let count = side * side / 3 + rng.random_range(1..=side);
    // On a lattice, edges overlap, run through vertices and let discs touch exactly.
    let is_on_lattice = rng.random_bool(0.5);
    let extent = side as f64 * pick(rng, &[1.0, 1.0, 2.0]);
    let share_of_twins = pick(rng, &[0.0, 0.0, 0.25]);
    let mut vertices: Vec<Point> = Vec::new();
    let mut edges = Vec::new();
    for index in 0..count {
        let mut point = Point::from([(); 2].map(|()| rng.random_range(0.0..extent)));
        if is_on_lattice {
            point = Point::new(point.x.floor(), point.y.floor());
        }
        if index > 0 && rng.random_bool(share_of_twins) {
            let twin = pick(rng, &vertices);
            point = Point::new(twin.x + pick(rng, &[0.0, 0.0, 0.0, 1e-7, 1e-4, 0.05]), twin.y);
        }
        // Edges to the nearest vertex make chains and junctions, and the others cross them.
        let distance = |&other: &usize| vertices[other].distance(point);
        if let Some(nearest) = (0..index).min_by(|a, b| distance(a).total_cmp(&distance(b))) {
            edges.push([if rng.random_bool(0.6) { nearest } else { rng.random_range(0..index) }, index]);
        }
        vertices.push(point);
    }
    let extra_edges = pick(rng, &[0, 1, count / 2, count, 2 * count]);
    edges.extend((0..extra_edges).map(|_| [(); 2].map(|()| rng.random_range(0..count))));
    let is_directed = rng.random_bool(0.3);
    if is_directed {
        let ways_back: Vec<_> = edges.iter().filter(|_| rng.random_bool(0.7)).map(|&[a, b]| [b, a]).collect();
        edges.extend(ways_back);
    }
    // Far from the origin, coordinates are rounded more coarsely.
    let origin =
        if rng.random_bool(0.1) { Point::new(-1e3, pick(rng, &[1e3, 5e6])) } else { Point::default() };
    let vertices = vertices.into_iter().map(|point| origin + point).collect();
    let mut by_edge = |values: &[f64], shares: &[f64]| {
        let share = pick(rng, shares);
        edges.iter().map(|_| rng.random_bool(share).then(|| pick(rng, values))).collect()
    };
    let speed_limits = by_edge(&[0.1, 0.3, 0.5, 0.5, 1.0, 1.7], &[0.0, 0.0, 0.2, 0.7]);
    let clearances = by_edge(&[0.0, 0.25, 0.4, 0.5], &[0.0, 0.0, 0.0, 0.2]);
    Roadmap::new(vertices, edges, is_directed)
        .and_then(|roadmap| roadmap.with_speed_limits(speed_limits)?.with_clearances(clearances))
        .expect("the edges join its vertices, and each has legal values")
}
