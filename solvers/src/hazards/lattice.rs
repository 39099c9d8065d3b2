use crate::geometry::Point;
use crate::model::Map;

/// The square buckets into which an [`Index`](super::Index) cuts a map.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Lattice {
    origin: Point,
    /// Buckets per unit of length.
    scale: f64,
    columns: usize,
    rows: usize,
}

/// The most buckets along one side.
const SIDE: f64 = 1024.0;

impl Lattice {
    /// Buckets for `discs` moving discs, and agents up to `radius`. The more crowded the map, the smaller.
    pub(crate) fn new(map: &Map, radius: f64, discs: usize) -> Self {
        let (low, high, spacing) = match map {
            Map::Grid(grid) => {
                (Point::new(-0.5, -0.5), Point::new(grid.width() as f64, grid.height() as f64), 1.0)
            }
            Map::Roadmap(roadmap) => {
                let fold = |pick: fn(f64, f64) -> f64| {
                    let points = roadmap.vertices().iter().copied();
                    points.reduce(|a, b| Point::new(pick(a.x, b.x), pick(a.y, b.y))).unwrap_or_default()
                };
                let (low, high) = (fold(f64::min), fold(f64::max));
                (low, high, low.distance(high) / (8.0 * roadmap.vertices().len() as f64).sqrt())
            }
        };
        let extent = high - low;
        let by_crowd = (extent.x * extent.y / discs.max(1) as f64).sqrt() * crate::tune!("BUCKET", 0.7);
        let size = by_crowd.max(2.0 * spacing).max(4.0 * radius).max(extent.x.max(extent.y) / SIDE);
        let size = if map.as_grid().is_some() { size.round() } else { size };
        let count = |length: f64| (length / size) as usize + 1;
        Self { origin: low, scale: 1.0 / size, columns: count(extent.x), rows: count(extent.y) }
    }

    pub(super) fn len(&self) -> usize {
        self.columns * self.rows
    }

    #[inline(always)]
    fn local(&self, point: Point) -> Point {
        (point - self.origin) * self.scale
    }

    #[inline(always)]
    pub(super) fn bucket(&self, point: Point) -> usize {
        let point = self.local(point);
        (point.y as usize).min(self.rows - 1) * self.columns + (point.x as usize).min(self.columns - 1)
    }

    /// The buckets within `pad` of the line from `a` to `b`, as a range for each row, with the shares of
    /// the line between which it is that near the row.
    #[inline(always)]
    pub(super) fn along(
        &self,
        a: Point,
        b: Point,
        pad: f64,
    ) -> impl Iterator<Item = (std::ops::Range<usize>, [f64; 2])> + use<> {
        let (a, b, pad, columns) = (self.local(a), self.local(b), pad * self.scale, self.columns);
        // Casts to `usize` stop at 0, which clips the top and the left.
        let cells = |low: f64, high: f64, count: usize| low as usize..((high + 1.0) as usize).min(count);
        let (way, per_row) = (b - a, 1.0 / (b.y - a.y));
        cells(a.y.min(b.y) - pad, a.y.max(b.y) + pad, self.rows).map(move |row| {
            let (p, q) = ((row as f64 - pad - a.y) * per_row, (row as f64 + 1.0 + pad - a.y) * per_row);
            let shares = if way.y == 0.0 { [0.0, 1.0] } else { [p.min(q).max(0.0), p.max(q).min(1.0)] };
            let [p, q] = shares.map(|share| a.x + way.x * share);
            let range = cells(p.min(q) - pad, p.max(q) + pad, columns);
            (row * columns + range.start.min(range.end)..row * columns + range.end, shares)
        })
    }
}
