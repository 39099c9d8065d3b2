//! The change of coordinates between the cells of a grid and a world in metres.

use std::f64::consts::TAU;

use crate::{Path, Point, Waypoint, limits};

/// From a millimetre to a kilometre.
const CELL_SIZE: std::ops::RangeInclusive<f64> = 1e-3..=1e3;

/// A coordinate this near a whole number of cells is that number, but for the rounding of metres.
const ROUNDING: f64 = 1e-6;

/// Where a grid lies in a world that is measured in metres, as a ROS map does.
///
/// The solvers count in cells from the top left, with y growing downwards. The world's y grows upwards.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Frame {
    cell_size: f64,
    origin: [f64; 3],
    rows: usize,
}

impl Frame {
    pub(crate) fn new(cell_size: f64, origin: [f64; 3], rows: usize) -> Result<Self, String> {
        Self::check_cell_size(cell_size)?;
        if !origin.iter().all(|value| value.abs() <= limits::COORDINATE) {
            return Err(format!("the origin must be finite and within ±{:e}", limits::COORDINATE));
        }
        Ok(Self { cell_size, origin, rows })
    }

    pub(crate) fn check_cell_size(size: f64) -> Result<(), String> {
        if CELL_SIZE.contains(&size) {
            return Ok(());
        }
        Err(format!("a cell must measure from {} to {} m, not {size}", CELL_SIZE.start(), CELL_SIZE.end()))
    }

    /// The side of a cell in metres. A radius or a speed in cells times this is in metres.
    pub fn cell_size(&self) -> f64 {
        self.cell_size
    }

    /// The x and y of the grid's lower left corner in metres, and its yaw about that corner in radians.
    pub fn origin(&self) -> [f64; 3] {
        self.origin
    }

    /// Where a point of the grid lies in the world, to the nanometre.
    pub fn to_metres(&self, cells: Point) -> Point {
        let [x, y, yaw] = self.origin;
        let upright = Point::new(cells.x + 0.5, self.rows as f64 - 0.5 - cells.y);
        let offset = turn(upright * self.cell_size, yaw);
        Point::new(tidy(x + offset.x), tidy(y + offset.y))
    }

    /// Where a point of the world lies on the grid. Cell centres have whole coordinates.
    pub fn to_cells(&self, metres: Point) -> Point {
        let [x, y, yaw] = self.origin;
        let upright = turn(metres - Point::new(x, y), -yaw) * self.cell_size.recip();
        let settle =
            |value: f64| if (value - value.round()).abs() < ROUNDING { value.round() } else { value };
        Point::new(settle(upright.x - 0.5), settle(self.rows as f64 - 0.5 - upright.y))
    }

    /// A heading in the world as one on the grid. Both are radians from +x towards +y, and the two y are opposed.
    pub fn heading_to_cells(&self, world: f64) -> f64 {
        let heading = self.origin[2] % TAU - world;
        if heading.abs() > limits::HEADING { heading % TAU } else { heading }
    }

    /// A heading on the grid as one in the world, to 12 decimals, which undoes the rounding of the yaw.
    pub fn heading_to_world(&self, cells: f64) -> f64 {
        // A reflection is its own inverse.
        let heading = self.heading_to_cells(cells);
        if self.origin[2] == 0.0 { heading } else { (heading * 1e12).round() / 1e12 + 0.0 }
    }

    /// A length or a speed in metres, to 15 digits, which undoes the rounding of its division into cells.
    pub fn length_to_metres(&self, cells: f64) -> f64 {
        let metres = cells * self.cell_size;
        format!("{metres:.14e}").parse().unwrap_or(metres)
    }

    pub(crate) fn path_to_metres(&self, path: &Path) -> Path {
        Path::new(path.waypoints().iter().map(|at| Waypoint::new(self.to_metres(at.point()), at.t)))
    }

    pub(crate) fn path_to_cells(&self, path: &Path) -> Path {
        Path::new(path.waypoints().iter().map(|at| Waypoint::new(self.to_cells(at.point()), at.t)))
    }
}

fn turn(point: Point, angle: f64) -> Point {
    let (sin, cos) = angle.sin_cos();
    Point::new(point.x * cos - point.y * sin, point.x * sin + point.y * cos)
}

/// Rounds to nine decimals, so that files say 0.3 and not 0.30000000000000004.
pub(crate) fn tidy(value: f64) -> f64 {
    (value * 1e9).round() / 1e9 + 0.0
}
