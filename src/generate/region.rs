//! Where discs may start and end.

use std::collections::HashMap;

use rand::RngExt;
use rand_chacha::ChaCha8Rng;

use crate::{Grid, Map, Place, Point, Roadmap};

/// The largest set of places that a disc of this radius can travel between, both ways.
pub(super) fn largest(map: &Map, radius: f64) -> Vec<Place> {
    let cells = map.as_grid().map(|grid| on_grid(grid, radius));
    cells.or_else(|| map.as_roadmap().map(on_roadmap)).unwrap_or_default()
}

/// A disc that fits on two cells side by side can slide between them, whatever the moves allowed.
fn on_grid(grid: &Grid, radius: f64) -> Vec<Place> {
    let width = grid.width() as i64;
    let cell = |k: usize| [k as i64 % width, k as i64 / width];
    let mut open: Vec<bool> =
        (0..grid.width() * grid.height()).map(cell).map(|[x, y]| grid.fits(x, y, radius)).collect();
    let sides = |k| {
        let [x, y] = cell(k);
        let sides = [[x + 1, y], [x - 1, y], [x, y + 1], [x, y - 1]].into_iter();
        sides.filter(|&[x, y]| !grid.is_blocked(x, y)).map(|[x, y]| (y * width + x) as usize)
    };
    let regions = (0..open.len()).map(|first| flood(first, &mut open, sides));
    regions.max_by_key(Vec::len).into_iter().flatten().map(|k| cell(k).into()).collect()
}

/// Kosaraju's strongly connected components.
fn on_roadmap(roadmap: &Roadmap) -> Vec<Place> {
    let count = roadmap.vertices().len();
    let (mut forward, mut backward) = (vec![Vec::new(); count], vec![Vec::new(); count]);
    for &[a, b] in roadmap.edges() {
        for (from, to) in [(a, b), (b, a)].into_iter().take(if roadmap.is_directed() { 1 } else { 2 }) {
            forward[from].push(to);
            backward[to].push(from);
        }
    }
    let (mut seen, mut finished) = (vec![false; count], Vec::new());
    for root in 0..count {
        let mut trail = Vec::from_iter((!seen[root]).then_some(root));
        while let Some(&vertex) = trail.last() {
            seen[vertex] = true;
            match forward[vertex].pop() {
                Some(next) if seen[next] => {}
                Some(next) => trail.push(next),
                None => finished.extend(trail.pop()),
            }
        }
    }
    let mut open = vec![true; count];
    let regions =
        finished.iter().rev().map(|&first| flood(first, &mut open, |k| backward[k].iter().copied()));
    regions.max_by_key(Vec::len).into_iter().flatten().map(Place::from).collect()
}

/// Closes and returns everything open that `first` leads to.
fn flood<I: Iterator<Item = usize>>(
    first: usize,
    open: &mut [bool],
    next: impl Fn(usize) -> I,
) -> Vec<usize> {
    let mut close = |k: usize| std::mem::take(&mut open[k]);
    let mut region = Vec::from_iter(close(first).then_some(first));
    let mut done = 0;
    while let Some(&k) = region.get(done) {
        region.extend(next(k).filter(|&k| close(k)));
        done += 1;
    }
    region
}

/// The places of a region where one more disc can rest.
pub(super) struct Vacancies<'a> {
    map: &'a Map,
    diameter: f64,
    /// Places found to be covered leave this list as they are drawn.
    candidates: Vec<Place>,
    taken: HashMap<[i64; 2], Vec<Point>>,
}

impl<'a> Vacancies<'a> {
    pub(super) fn new(map: &'a Map, region: &[Place], radius: f64) -> Self {
        Self { map, diameter: 2.0 * radius, candidates: region.to_vec(), taken: HashMap::new() }
    }

    /// A place that no disc overlaps, each as likely as the others. It stays vacant until it is taken.
    pub(super) fn draw(&mut self, rng: &mut ChaCha8Rng) -> Option<Place> {
        while !self.candidates.is_empty() {
            let k = rng.random_range(0..self.candidates.len());
            if self.is_vacant(self.map.position(self.candidates[k])?) {
                return Some(self.candidates[k]);
            }
            self.candidates.swap_remove(k);
        }
        None
    }

    pub(super) fn take(&mut self, place: Place) {
        if let Some(point) = self.map.position(place) {
            self.take_point(point);
        }
    }

    pub(super) fn take_point(&mut self, point: Point) {
        self.taken.entry(self.bucket(point)).or_default().push(point);
    }

    /// Takes a place unless a disc overlaps it, and says whether it has.
    pub(super) fn take_if_vacant(&mut self, place: Place) -> bool {
        let point = self.map.position(place).filter(|&point| self.is_vacant(point));
        point.map(|point| self.take_point(point)).is_some()
    }

    fn is_vacant(&self, point: Point) -> bool {
        let [x, y] = self.bucket(point);
        let around = (-1..=1).flat_map(|dy| (-1..=1).map(move |dx| [x + dx, y + dy]));
        let mut near = around.filter_map(|bucket| self.taken.get(&bucket)).flatten();
        near.all(|other| other.distance(point) >= self.diameter)
    }

    fn bucket(&self, point: Point) -> [i64; 2] {
        // The floor keeps the numbers of a minute disc's buckets in range.
        [point.x, point.y].map(|value| (value / self.diameter.max(1e-3)).floor() as i64)
    }
}
