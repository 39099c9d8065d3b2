//! The moves that a map allows a disc.

use anyangle_mapf_solvers::{Grid, Moves, Place, Point, Roadmap};

use super::TOUCHING;
use crate::case::Case;

/// The indices of the `places` to which a disc can drive from `places[from]`.
pub fn successors(case: &Case, places: &[Place], from: usize, radius: f64) -> Vec<usize> {
    let map = case.instance.map();
    let is_move = |to: usize| match (map.as_grid(), map.as_roadmap(), places[from], places[to]) {
        (Some(grid), _, Place::Cell(a), Place::Cell(b)) => {
            is_allowed(case.moves, b[0] - a[0], b[1] - a[1]) && clears_walls(grid, a, b, radius)
        }
        (_, Some(roadmap), Place::Vertex(a), Place::Vertex(b)) => {
            let ends = [a, b].map(|vertex| roadmap.vertices()[vertex]);
            let is_edge = roadmap.edges().contains(&[a, b])
                || (!roadmap.is_directed() && roadmap.edges().contains(&[b, a]));
            is_edge
                && (ends[0] == ends[1]
                    || least_between(roadmap, roadmap.clearances(), ends) >= radius - TOUCHING)
        }
        _ => unreachable!("a grid has cells, and a roadmap has vertices"),
    };
    (0..places.len()).filter(|&to| to != from && is_move(to)).collect()
}

/// The least of the values of the edges that lead from one position to another.
pub fn least_between(roadmap: &Roadmap, values: &[Option<f64>], [from, to]: [Point; 2]) -> f64 {
    let joins = |edge: &[usize; 2]| {
        let ends = edge.map(|vertex| roadmap.vertices()[vertex]);
        ends == [from, to] || (!roadmap.is_directed() && ends == [to, from])
    };
    let values = roadmap.edges().iter().zip(values).filter_map(|(edge, value)| value.filter(|_| joins(edge)));
    values.fold(f64::INFINITY, f64::min)
}

fn is_allowed(moves: Moves, dx: i64, dy: i64) -> bool {
    let (long, short) = (dx.abs().max(dy.abs()), dx.abs().min(dy.abs()));
    match moves {
        Moves::Any => true,
        Moves::Four => (long, short) == (1, 0),
        Moves::Eight => long == 1,
        Moves::Sixteen => long == 1 || (long, short) == (2, 1),
        Moves::ThirtyTwo => long == 1 || matches!((long, short), (2, 1) | (3, 1) | (3, 2)),
        _ => unimplemented!("the reference does not know {moves} moves"),
    }
}

fn clears_walls(grid: &Grid, from: [i64; 2], to: [i64; 2], radius: f64) -> bool {
    let reach = radius.ceil() as i64;
    let span = |axis: usize| from[axis].min(to[axis]) - reach..=from[axis].max(to[axis]) + reach;
    let centre = |[x, y]: [i64; 2]| Point::new(x as f64, y as f64);
    let is_clear_of = |wall| {
        let corners = [[-0.5, -0.5], [0.5, -0.5], [0.5, 0.5], [-0.5, 0.5]].map(|to| centre(wall) + to.into());
        let gap_to_side = |side: usize| gap([from, to].map(centre), [corners[side], corners[(side + 1) % 4]]);
        (0..4).all(|side| gap_to_side(side) >= radius - TOUCHING)
    };
    span(0).all(|x| span(1).all(|y| !grid.is_blocked(x, y) || is_clear_of([x, y])))
}

/// The distance between two line segments.
fn gap(first: [Point; 2], second: [Point; 2]) -> f64 {
    let side = |[a, b]: [Point; 2], p: Point| (b.x - a.x) * (p.y - a.y) - (b.y - a.y) * (p.x - a.x);
    let separates = |line, [p, q]: [Point; 2]| side(line, p) * side(line, q) < 0.0;
    if separates(first, second) && separates(second, first) {
        return 0.0;
    }
    let ends = [(first[0], second), (first[1], second), (second[0], first), (second[1], first)];
    ends.into_iter().map(|(end, [a, b])| distance_from_origin(a - end, b - end)).fold(f64::INFINITY, f64::min)
}

/// The distance from the origin to the line segment between `a` and `b`.
#[inline]
pub fn distance_from_origin(a: Point, b: Point) -> f64 {
    let way = b - a;
    let square = way.x * way.x + way.y * way.y;
    let share = if square > 0.0 { (-(a.x * way.x + a.y * way.y) / square).clamp(0.0, 1.0) } else { 0.0 };
    let nearest = a + way * share;
    (nearest.x * nearest.x + nearest.y * nearest.y).sqrt()
}
