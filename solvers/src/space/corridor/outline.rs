//! Guesses which vertices belong to a corridor.
//!
//! A breadth-first search runs from a seed vertex towards each of the two ends, one *front* of vertices at a time, for
//! as long as the fronts stay narrow. Nothing that the splits prove depends on the quality of this guess.

use rustc_hash::FxHashMap;

use crate::control::{Budget, Stopped};
use crate::geometry::{Point, lesser};
use crate::space::{Found, Location, Space};

/// The vertices that may form a corridor.
pub(super) struct Outline {
    /// For each of the two ends, the fronts in order from the seed to that end.
    pub fronts: [Vec<Vec<Location>>; 2],
    /// For each end, the front that follows its last one. It is empty at a dead end.
    pub porches: [Vec<Point>; 2],
    /// An estimate of the distance from one end to the other.
    pub length: f64,
}

/// The state of the search towards one end.
struct Advance {
    /// All fronts so far, narrow or not.
    fronts: Vec<Vec<Location>>,
    /// The number of fronts up to and including the last narrow one. The outline keeps only these.
    kept_fronts: usize,
    /// The distance from the first front to the last narrow one.
    kept_length: f64,
    /// The distance from the first front to the latest.
    travelled: f64,
    is_over: bool,
}

/// The neighbours of a vertex, whichever way the edges to them point.
fn neighbours(space: &Space, from: Location, found: &mut Found) -> Vec<Location> {
    let mut neighbours = Vec::new();
    for &direction in space.directions() {
        space.neighbours(from, direction, found);
        neighbours.extend(&found.locations);
    }
    neighbours
}

impl Outline {
    /// The outline through `seed`, for discs whose radii add up to `reach`. End 1 lies towards `direction`. There is
    /// none if the seed has no neighbour.
    pub(super) fn around(
        space: &Space,
        seed: Location,
        direction: Point,
        reach: f64,
        budget: &Budget,
    ) -> Result<Option<Self>, Stopped> {
        // The search towards end 0 begins at the seed, and the other at its neighbour that lies most nearly ahead.
        let mut found = Found::default();
        let alignment =
            |to: &Location| (to.point - seed.point).dot(direction) / seed.point.distance(to.point);
        let next = neighbours(space, seed, &mut found)
            .into_iter()
            .max_by(|a, b| alignment(a).total_cmp(&alignment(b)));
        let Some(next) = next else { return Ok(None) };
        let middle = (seed.point + next.point) * 0.5;
        let axis = next.point - seed.point;
        // For each vertex reached so far, the end whose search has reached it.
        let mut sides = FxHashMap::from_iter([(seed.vertex, 0), (next.vertex, 1)]);
        let mut ends = [seed, next].map(Advance::new);
        let mut expanded = 0;
        while ends.iter().any(|end| !end.is_over) {
            for (side, end) in ends.iter_mut().enumerate().filter(|(_, end)| !end.is_over) {
                let mut front = Vec::new();
                for &from in &end.fronts[end.fronts.len() - 1] {
                    budget.poll(expanded)?;
                    expanded += 1;
                    front.extend(neighbours(space, from, &mut found));
                }
                if end.travelled >= reach && front.iter().any(|to| sides.get(&to.vertex) == Some(&(1 - side)))
                {
                    // The two searches have met around a ring. Leaving out their last fronts cuts the ring open.
                    end.kept_fronts = end.kept_fronts.min(end.fronts.len() - 1);
                    end.is_over = true;
                    continue;
                }
                // Until the fronts have spread from wall to wall, a line across the axis keeps the searches apart.
                if end.travelled < reach && (end.travelled > 0.0 || space.map().as_grid().is_some()) {
                    front.retain(|to| usize::from((to.point - middle).dot(axis) > 0.0) == side);
                }
                front.retain(|to| !sides.contains_key(&to.vertex) && sides.insert(to.vertex, side).is_none());
                end.push(front, space, reach);
            }
        }
        let length = ends[0].kept_length + axis.length() + ends[1].kept_length;
        let porches =
            ends.each_ref().map(|end| end.fronts[end.kept_fronts].iter().map(|at| at.point).collect());
        ends.iter_mut().for_each(|end| end.fronts.truncate(end.kept_fronts));
        Ok(Some(Self { fronts: ends.map(|end| end.fronts), porches, length }))
    }
}

impl Advance {
    fn new(first: Location) -> Self {
        Self { fronts: vec![vec![first]], kept_fronts: 1, kept_length: 0.0, travelled: 0.0, is_over: false }
    }

    /// Adds the next front. It is narrow if the diagonal of the box around it is shorter than `reach`. The search is
    /// over at a dead end, or once it has gone on for `reach` without a narrow front.
    fn push(&mut self, front: Vec<Location>, space: &Space, reach: f64) {
        let (low, high) = Point::bounds(front.iter().map(|at| at.point));
        let behind = self.fronts[self.fronts.len() - 1][0].point;
        self.travelled += front.iter().map(|at| at.point.distance(behind)).fold(f64::INFINITY, lesser);
        // Constraints know a vertex only by its position, so a corridor cannot hold one that shares its position.
        let is_usable = !front.is_empty() && front.iter().all(|at| space.vertex_at(at.point).is_some());
        self.fronts.push(front);
        if is_usable && low.distance(high) < reach {
            self.kept_fronts = self.fronts.len();
            self.kept_length = self.travelled;
        }
        self.is_over = !is_usable || self.travelled - self.kept_length >= reach;
    }
}
