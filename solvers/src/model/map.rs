//! What grids and roadmaps have in common: how places on them are named, and which moves are allowed.

use std::fmt;
use std::sync::Arc;

use strum::{Display, EnumString, VariantNames};

use super::{Grid, Roadmap};
use crate::geometry::Point;
use crate::name::{UnknownName, unknown};

/// Where agents may stand and drive. A clone shares the data.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Map {
    /// Agents stand on cell centres.
    Grid(Arc<Grid>),
    /// Agents stand on vertices and follow edges.
    Roadmap(Arc<Roadmap>),
}

/// A start or a goal, in the terms of its map.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Place {
    /// The column and row of a grid cell.
    Cell([i64; 2]),
    /// The index of a roadmap vertex.
    Vertex(usize),
}

/// A cell or a roadmap vertex as the planners number it: `y * width + x` on a grid.
pub type Vertex = u32;

/// The straight moves allowed on a grid. A roadmap has its edges instead.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Display, EnumString, VariantNames)]
#[strum(parse_err_ty = UnknownName, parse_err_fn = unknown::<Self>)]
#[non_exhaustive]
pub enum Moves {
    /// To any cell to which the disc can slide.
    #[default]
    #[strum(serialize = "any")]
    Any,
    /// To the four side neighbours.
    #[strum(serialize = "4")]
    Four,
    /// To the eight neighbours.
    #[strum(serialize = "8")]
    Eight,
    /// By the coprime offsets up to 2.
    #[strum(serialize = "16")]
    Sixteen,
    /// By the coprime offsets up to 3.
    #[strum(serialize = "32")]
    ThirtyTwo,
}

impl Map {
    /// The grid, if this is one.
    pub fn as_grid(&self) -> Option<&Grid> {
        match self {
            Self::Grid(grid) => Some(grid),
            Self::Roadmap(_) => None,
        }
    }

    /// The roadmap, if this is one.
    pub fn as_roadmap(&self) -> Option<&Roadmap> {
        match self {
            Self::Grid(_) => None,
            Self::Roadmap(roadmap) => Some(roadmap),
        }
    }

    /// Where a place lies, if it is on this map.
    pub fn position(&self, place: Place) -> Option<Point> {
        self.vertex(place).map(|vertex| self.point(vertex))
    }

    /// The speed at which an agent of this top `speed` drives from one position to another. It is less on an edge with
    /// a lower [speed limit](Roadmap::with_speed_limits).
    pub fn speed_between(&self, from: Point, to: Point, speed: f64) -> f64 {
        self.as_roadmap().map_or(speed, |roadmap| roadmap.speed_between(from, to, speed))
    }

    /// The roadmap, if some of its speed limits are below this speed.
    pub(crate) fn limits_below(&self, speed: f64) -> Option<&Arc<Roadmap>> {
        match self {
            Self::Roadmap(roadmap) if roadmap.lowest_speed(speed) < speed => Some(roadmap),
            _ => None,
        }
    }

    /// The place that a vertex is.
    pub(crate) fn place(&self, vertex: Vertex) -> Place {
        let Point { x, y } = self.point(vertex);
        self.as_grid().map_or(Place::Vertex(vertex as usize), |_| Place::Cell([x as i64, y as i64]))
    }

    /// One more than the greatest vertex. On a grid, walls are counted too.
    pub(crate) fn vertex_count(&self) -> usize {
        match self {
            Self::Grid(grid) => grid.width() * grid.height(),
            Self::Roadmap(roadmap) => roadmap.vertices().len(),
        }
    }

    /// Whether two maps are equal. Unlike `==`, this takes no time if they share their data.
    pub(crate) fn is_same(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Roadmap(a), Self::Roadmap(b)) if Arc::ptr_eq(a, b) => true,
            (Self::Grid(a), Self::Grid(b)) if Arc::ptr_eq(a, b) => true,
            _ => self == other,
        }
    }

    /// The vertex of a place, if the place is on this map. It may be a blocked cell.
    pub(crate) fn vertex(&self, place: Place) -> Option<Vertex> {
        match (self, place) {
            (Self::Grid(grid), Place::Cell([x, y])) if grid.contains(x, y) => {
                Some((y * grid.width() as i64 + x) as Vertex)
            }
            (Self::Roadmap(roadmap), Place::Vertex(k)) if k < roadmap.vertices().len() => Some(k as Vertex),
            _ => None,
        }
    }

    /// Whether several vertices lie at a point, so that a path does not say on which of them its agent stands.
    pub(crate) fn has_twins_at(&self, point: Point) -> bool {
        self.as_roadmap().is_some_and(|roadmap| roadmap.twins().lie_at(point))
    }

    /// Whether an agent gets from one place to the other without moving: they are the same, or edges of no length lead
    /// there.
    pub(crate) fn is_within_no_distance(&self, from: Place, to: Place) -> bool {
        match (self, from, to) {
            _ if from == to => true,
            (Self::Roadmap(roadmap), Place::Vertex(from), Place::Vertex(to)) => {
                roadmap.twins().within_no_distance(from).contains(&to)
            }
            _ => false,
        }
    }

    /// Where a vertex lies.
    #[inline]
    pub(crate) fn point(&self, vertex: Vertex) -> Point {
        match self {
            Self::Grid(grid) => {
                let width = grid.width() as Vertex;
                Point::new(f64::from(vertex % width), f64::from(vertex / width))
            }
            Self::Roadmap(roadmap) => roadmap.vertices()[vertex as usize],
        }
    }
}

impl From<Grid> for Map {
    fn from(grid: Grid) -> Self {
        Self::Grid(Arc::new(grid))
    }
}

impl From<Roadmap> for Map {
    fn from(roadmap: Roadmap) -> Self {
        Self::Roadmap(Arc::new(roadmap))
    }
}

impl From<[i64; 2]> for Place {
    fn from(cell: [i64; 2]) -> Self {
        Self::Cell(cell)
    }
}

impl From<usize> for Place {
    fn from(vertex: usize) -> Self {
        Self::Vertex(vertex)
    }
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Cell([x, y]) => write!(f, "[{x}, {y}]"),
            Self::Vertex(k) => write!(f, "vertex {k}"),
        }
    }
}

impl Moves {
    /// Whether a straight line with this offset is one of these moves, or one of them repeated several times.
    pub(crate) fn allows(self, dx: i64, dy: i64) -> bool {
        let longest = dx.abs().max(dy.abs());
        match self {
            Self::Any => true,
            Self::Four => dx == 0 || dy == 0,
            Self::Eight => longest <= gcd(dx, dy),
            Self::Sixteen => longest <= 2 * gcd(dx, dy),
            Self::ThirtyTwo => longest <= 3 * gcd(dx, dy),
        }
    }

    /// The offsets of the fixed moves, row by row. For any-angle moves, they are those of the eight neighbours.
    pub(crate) fn offsets(self) -> Vec<[i64; 2]> {
        let moves = if self == Self::Any { Self::Eight } else { self };
        let square = (-3..=3).flat_map(|dy| (-3..=3).map(move |dx| [dx, dy]));
        square.filter(|&[dx, dy]| gcd(dx, dy) == 1 && moves.allows(dx, dy)).collect()
    }
}

/// The greatest common divisor, which is never negative.
pub(crate) fn gcd(a: i64, b: i64) -> i64 {
    if b == 0 { a.abs() } else { gcd(b, a % b) }
}
