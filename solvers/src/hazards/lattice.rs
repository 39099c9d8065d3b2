use std::ops::Range;

use crate::geometry::Point;
use crate::model::Map;

/// The square buckets into which an [`Index`](super::Index) cuts a map.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Lattice {
    origin: Point,
    /// Buckets per unit of length.
    scale: f64,
    columns: i32,
    rows: i32,
}

/// The most buckets along one side.
const SIDE: f64 = 1024.0;

/// A bucket's side, as a multiple of the spacing of evenly spread discs. Obstacles are filed once and
/// often met by one search only, so they get large buckets. Agents crowd into passages, and get small ones.
const FOR_OBSTACLES: f64 = 1.5;
const FOR_AGENTS: f64 = 0.6;

impl Lattice {
    /// Buckets for so many agents, up to `radius`, and obstacles.
    pub(crate) fn new(map: &Map, radius: f64, agents: usize, obstacles: usize) -> Self {
        let (low, high, spacing) = match map {
            Map::Grid(grid) => (
                Point::new(-0.5, -0.5),
                Point::new(grid.width() as f64 - 1.0, grid.height() as f64 - 1.0),
                1.0,
            ),
            Map::Roadmap(roadmap) => {
                let (low, high) = Point::bounds(roadmap.vertices().iter().copied());
                (low, high, low.distance(high) / (8.0 * roadmap.vertices().len() as f64).sqrt())
            }
        };
        let (extent, factor) = (high - low, if agents > 1 { FOR_AGENTS } else { FOR_OBSTACLES });
        let by_crowd = (extent.x * extent.y / (agents + obstacles).max(1) as f64).sqrt() * factor;
        let size = by_crowd.max(2.0 * spacing).max(4.0 * radius).max(extent.x.max(extent.y) / SIDE);
        let size = if map.as_grid().is_some() { size.round() } else { size };
        let count = |length: f64| (length / size) as i32 + 1;
        Self { origin: low, scale: 1.0 / size, columns: count(extent.x), rows: count(extent.y) }
    }

    pub(super) fn len(&self) -> usize {
        (self.columns * self.rows) as usize
    }

    /// The buckets within `pad` of the line from `a` to `b`, and perhaps a few more, as a range for each row.
    #[inline(always)]
    pub(super) fn along(&self, a: Point, b: Point, pad: f64) -> impl Iterator<Item = Range<usize>> + use<> {
        let [a, b] = [a, b].map(|point| (point - self.origin) * self.scale);
        let (pad, width) = (pad * self.scale, self.columns);
        let cells = move |p: f64, q: f64, count: i32| {
            let (low, high) = if p < q { (p, q) } else { (q, p) };
            ((low - pad) as i32).max(0)..((high + pad + 1.0) as i32).min(count)
        };
        let (rows, columns) = (cells(a.y, b.y, self.rows), cells(a.x, b.x, width));
        // Most moves are short, and then their bounding box will do.
        let slope = (rows.len() > 1 && columns.len() > 2 && a.y != b.y).then(|| (b.x - a.x) / (b.y - a.y));
        rows.map(move |row| {
            let near = slope.map_or(columns.clone(), |slope| {
                let [p, q] =
                    [f64::from(row) - pad, f64::from(row) + 1.0 + pad].map(|y| a.x + (y - a.y) * slope);
                cells(p, q, width)
            });
            let end = near.end.min(columns.end).max(0);
            (row * width + near.start.max(columns.start).min(end)) as usize..(row * width + end) as usize
        })
    }
}
