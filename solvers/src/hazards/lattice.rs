//! The square buckets into which a [`ReservationTable`](super::ReservationTable) cuts a map.

use std::ops::Range;

use super::tuning::{
    LARGE_MAP_BUCKETS_ACROSS, MAX_BUCKETS_ACROSS, MAX_SIDE_IN_VERTEX_SPACINGS, MIN_SIDE_IN_RADII,
    MIN_SIDE_IN_VERTEX_SPACINGS, ROADMAP_DENSITY_FACTOR, SIDE_IN_DISC_SPACINGS_FOR_AGENTS,
    SIDE_IN_DISC_SPACINGS_FOR_OBSTACLES,
};
use crate::geometry::tolerance::BUCKET_GROWTH;
use crate::geometry::tolerance::LAST_BUCKET;
use crate::geometry::{Point, Segment, floor, greater, lesser};
use crate::model::Map;

/// The layout of the buckets. They are numbered row by row.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Lattice {
    /// The corner of the first bucket that has the least coordinates.
    origin: Point,
    /// The length of a bucket's side.
    side: f64,
    /// One over `side`.
    scale: f64,
    columns: i32,
    rows: i32,
}

/// A rectangle of buckets: the columns `left..right` of the rows `top..bottom`.
#[derive(Clone, Copy)]
pub(super) struct BucketBox {
    pub left: i32,
    pub top: i32,
    pub right: i32,
    pub bottom: i32,
}

impl Lattice {
    /// Buckets of a size that suits these numbers of agents and obstacles. `radius` is that of the largest agent.
    pub(crate) fn new(map: &Map, radius: f64, agents: usize, obstacles: usize) -> Self {
        let (low, high) = match map {
            Map::Grid(grid) => {
                (Point::new(-0.5, -0.5), Point::new(grid.width() as f64 - 1.0, grid.height() as f64 - 1.0))
            }
            Map::Roadmap(roadmap) => Point::bounds(roadmap.vertices().iter().copied()),
        };
        let vertex_spacing = map.as_roadmap().map_or(1.0, |roadmap| {
            low.distance(high) / (ROADMAP_DENSITY_FACTOR * roadmap.vertices().len() as f64).sqrt()
        });
        let extent = high - low;
        let longest = extent.x.max(extent.y);
        let disc_spacing = (extent.x * extent.y / (agents + obstacles).max(1) as f64).sqrt();
        let spacings =
            if agents > 1 { SIDE_IN_DISC_SPACINGS_FOR_AGENTS } else { SIDE_IN_DISC_SPACINGS_FOR_OBSTACLES };
        let max_side = (MAX_SIDE_IN_VERTEX_SPACINGS * vertex_spacing).max(longest / LARGE_MAP_BUCKETS_ACROSS);
        let min_side = (MIN_SIDE_IN_VERTEX_SPACINGS * vertex_spacing).max(MIN_SIDE_IN_RADII * radius);
        let side = (disc_spacing * spacings).min(max_side).max(min_side).max(longest / MAX_BUCKETS_ACROSS);
        // On a grid a bucket is made of whole cells, so that no vertex lies on its border.
        let side = if map.as_grid().is_some() { side.round() } else { side };
        // A vertex on the far side of the map must fall into the last bucket, however its coordinate is rounded.
        let count = |length: f64| (length / side + LAST_BUCKET) as i32 + 1;
        Self { origin: low, side, scale: 1.0 / side, columns: count(extent.x), rows: count(extent.y) }
    }

    /// The number of buckets.
    pub(super) fn len(&self) -> usize {
        (self.columns * self.rows) as usize
    }

    /// The numbers of columns and of rows.
    pub(super) fn size(&self) -> [usize; 2] {
        [self.columns as usize, self.rows as usize]
    }

    /// The bucket of a point on the map.
    #[inline(always)]
    pub(super) fn at(&self, point: Point) -> usize {
        let Point { x, y } = (point - self.origin) * self.scale;
        ((y as i32).clamp(0, self.rows - 1) * self.columns + (x as i32).clamp(0, self.columns - 1)) as usize
    }

    /// A bucket's column and row.
    pub(super) fn place(&self, bucket: usize) -> [i32; 2] {
        [bucket as i32 % self.columns, bucket as i32 / self.columns]
    }

    pub(super) fn centre(&self, bucket: usize) -> Point {
        self.origin + Point::from(self.place(bucket).map(|index| (f64::from(index) + 0.5) * self.side))
    }

    /// A part of `segment` that includes all the time for which it is within `pad` of the bucket with this centre.
    /// `None` means that it never comes that near.
    #[inline(always)]
    pub(super) fn clip(&self, segment: &Segment, centre: Point, pad: f64) -> Option<Segment> {
        let offset = centre - segment.from;
        let half = (self.side / 2.0 + pad) * BUCKET_GROWTH;
        let way = segment.to() - segment.from;
        // A segment that is shorter than half of the padded bucket is not worth cutting.
        if way.dot(way) < half * half {
            return Some(*segment);
        }
        let Segment { mut begin, mut end, .. } = *segment;
        for (offset, speed) in [(offset.x, segment.velocity.x), (offset.y, segment.velocity.y)] {
            if speed != 0.0 {
                begin = greater(begin, (segment.begin + (offset - half.copysign(speed)) / speed).next_down());
                end = lesser(end, (segment.begin + (offset + half.copysign(speed)) / speed).next_up());
            }
        }
        (begin <= end).then(|| Segment { from: segment.at(begin), begin, end, ..*segment })
    }

    /// The buckets that meet the bounding box of two points, once that box is grown by `pad` on each side.
    #[inline(always)]
    pub(super) fn around(&self, a: Point, b: Point, pad: f64) -> BucketBox {
        let [a, b] = [a, b].map(|point| (point - self.origin) * self.scale);
        let pad = pad * self.scale;
        let columns = indices_near(a.x, b.x, pad, self.columns);
        let rows = indices_near(a.y, b.y, pad, self.rows);
        BucketBox { left: columns.start, top: rows.start, right: columns.end, bottom: rows.end }
    }

    /// The buckets within `pad` of the line from `a` to `b`, and perhaps a few more, as a range for each row.
    #[inline(always)]
    pub(super) fn along(&self, a: Point, b: Point, pad: f64) -> impl Iterator<Item = Range<usize>> + use<> {
        let BucketBox { left, top, right, bottom } = self.around(a, b, pad);
        let width = self.columns;
        let [a, b] = [a, b].map(|point| (point - self.origin) * self.scale);
        let pad = pad * self.scale;
        // Most moves are short, and then their bounding box will do.
        let slope = (bottom > top + 1 && right > left + 2 && a.y != b.y).then(|| (b.x - a.x) / (b.y - a.y));
        (top..bottom).map(move |row| {
            let (first, end) = slope.map_or((left, right), |slope| {
                // The line crosses the two borders of the padded row at these values of x.
                let [p, q] =
                    [f64::from(row) - pad, f64::from(row) + 1.0 + pad].map(|y| a.x + (y - a.y) * slope);
                let near = indices_near(p, q, pad, width);
                (near.start.max(left), near.end.min(right))
            });
            (row * width + first) as usize..(row * width + end) as usize
        })
    }
}

/// Those of `count` columns or rows that are within `pad` of the stretch between the coordinates `p` and `q`. All
/// lengths are in sides of a bucket.
#[inline(always)]
fn indices_near(p: f64, q: f64, pad: f64, count: i32) -> Range<i32> {
    let within = |value: f64| floor(lesser(greater(value, 0.0), f64::from(count))) as i32;
    within(lesser(p, q) - pad)..within(greater(p, q) + pad + 1.0)
}
