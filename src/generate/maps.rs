//! Grids of the kinds that the field's benchmarks use.

use rand::seq::{IndexedRandom, SliceRandom};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use strum::{Display, EnumString, VariantNames};

use super::Error;
use crate::common::{setters, unknown};
use crate::{Grid, UnknownName};

/// The length and depth of a warehouse shelf.
const SHELF: [usize; 2] = [10, 2];
/// An arena has one pillar in each square of about this side.
const BAY: usize = 15;

/// A kind of grid.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Display, EnumString, VariantNames)]
#[strum(serialize_all = "lowercase", parse_err_ty = UnknownName, parse_err_fn = unknown::<Self>)]
#[non_exhaustive]
pub enum MapKind {
    /// Cells blocked at random. 32 by 32 unless told otherwise.
    Random,
    /// Rows of shelves between two open ends, the same for every seed. 170 by 84.
    Warehouse,
    /// An open hall with a few pillars. 49 by 49.
    Arena,
    /// Corridors with one route between any two places. 32 by 32.
    Maze,
}

/// How to make a grid. Start from [`MapOptions::default`], then set fields or chain their methods.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct MapOptions {
    /// The number of columns. `None` is the kind's own.
    pub width: Option<usize>,
    /// The number of rows. `None` is the kind's own.
    pub height: Option<usize>,
    /// The share of blocked cells in a random map. `None` is 0.2.
    pub density: Option<f64>,
    /// The width of a maze's corridors or a warehouse's aisles. `None` is 4 and 2.
    pub corridor: Option<usize>,
    /// The source of all random choices.
    pub seed: u64,
}

impl MapOptions {
    setters! { width: usize, height: usize, density: f64, corridor: usize, seed: u64 }
}

/// Makes a grid. The same kind and options give the same grid.
///
/// # Errors
/// If an option is out of range or does not apply to the kind, or the size is too small for it.
pub fn map(kind: MapKind, options: &MapOptions) -> Result<Grid, Error> {
    let (width, height) = match kind {
        MapKind::Random | MapKind::Maze => (32, 32),
        MapKind::Warehouse => (170, 84),
        MapKind::Arena => (49, 49),
    };
    let (width, height) = (options.width.unwrap_or(width), options.height.unwrap_or(height));
    Grid::check_size(width, height).map_err(|error| Error::Options(error.cause))?;
    check(kind, options).map_err(Error::Options)?;

    let mut sketch = Sketch { width, height, walls: vec![false; width * height] };
    let mut rng = ChaCha8Rng::seed_from_u64(options.seed);
    match kind {
        MapKind::Random => sketch.scatter(options.density.unwrap_or(0.2), &mut rng),
        MapKind::Warehouse => sketch.warehouse(options.corridor.unwrap_or(2))?,
        MapKind::Arena => sketch.arena(&mut rng)?,
        MapKind::Maze => sketch.maze(options.corridor.unwrap_or(4), &mut rng)?,
    }
    Grid::from_fn(width, height, |x, y| sketch.walls[y * width + x])
        .map_err(|error| Error::Options(error.cause))
}

fn check(kind: MapKind, options: &MapOptions) -> Result<(), String> {
    let widest = crate::limits::GRID_SIDE;
    match (options.density, options.corridor) {
        (Some(_), _) if kind != MapKind::Random => {
            Err(format!("a density is for random maps, not for {kind}s"))
        }
        (Some(density), _) if !(0.0..1.0).contains(&density) => {
            Err(format!("the density must be at least 0 and below 1, not {density}"))
        }
        (_, Some(_)) if !matches!(kind, MapKind::Maze | MapKind::Warehouse) => {
            Err(format!("a corridor width is for mazes and warehouses, not for {kind} maps"))
        }
        (_, Some(corridor)) if !(1..=widest).contains(&corridor) => {
            Err(format!("the corridor width must be from 1 to {widest}, not {corridor}"))
        }
        _ => Ok(()),
    }
}

/// A grid being drawn.
struct Sketch {
    width: usize,
    height: usize,
    walls: Vec<bool>,
}

impl Sketch {
    fn scatter(&mut self, density: f64, rng: &mut ChaCha8Rng) {
        let blocked = (self.walls.len() as f64 * density).round() as usize;
        self.walls[..blocked].fill(true);
        self.walls.shuffle(rng);
    }

    fn warehouse(&mut self, aisle: usize) -> Result<(), Error> {
        self.require(MapKind::Warehouse, SHELF.map(|side| side + 2 * aisle + 2))?;
        self.fence();
        // The shelves that fit between two margins, centred.
        let line = |length: usize, shelf: usize, margin: usize| {
            let count = ((length - 2 - 2 * margin + aisle) / (shelf + aisle)).max(1);
            let first = (length + aisle - count * (shelf + aisle)) / 2;
            (0..count).map(move |k| first + k * (shelf + aisle))
        };
        for y in line(self.height, SHELF[1], aisle) {
            for x in line(self.width, SHELF[0], aisle.max(self.width / 10)) {
                self.paint([x, y], SHELF, true);
            }
        }
        Ok(())
    }

    fn arena(&mut self, rng: &mut ChaCha8Rng) -> Result<(), Error> {
        self.require(MapKind::Arena, [BAY + 2; 2])?;
        self.fence();
        // Two cells stay free around each pillar, so that none cuts the hall in two.
        let bays = |length: usize| {
            let side = (length - 2) / ((length - 2) / BAY);
            (0..(length - 2) / side).map(move |k| (k * side + 3, (k + 1) * side - 1))
        };
        for (top, bottom) in bays(self.height) {
            for (left, right) in bays(self.width) {
                let [w, h] = [rng.random_range(3..=5), rng.random_range(3..=5)];
                let corner = [rng.random_range(left..=right - w), rng.random_range(top..=bottom - h)];
                self.paint(corner, [w, h], true);
            }
        }
        Ok(())
    }

    /// Square rooms, joined along a random depth-first tree.
    fn maze(&mut self, corridor: usize, rng: &mut ChaCha8Rng) -> Result<(), Error> {
        self.require(MapKind::Maze, [corridor + 2; 2])?;
        let pitch = corridor + 1;
        let lengths = [self.width, self.height];
        let [columns, rows] = lengths.map(|length| (length - 1) / pitch);
        // The last room of a row or column takes the cells that are left over.
        let end = |k: usize, axis: usize| {
            if k + 1 == [columns, rows][axis] { lengths[axis] - 1 } else { (k + 1) * pitch }
        };
        self.walls.fill(true);
        let mut join = |a: [usize; 2], b: [usize; 2]| {
            let corner = [0, 1].map(|axis| a[axis].min(b[axis]) * pitch + 1);
            self.paint(corner, [0, 1].map(|axis| end(a[axis].max(b[axis]), axis) - corner[axis]), false);
        };
        join([0, 0], [0, 0]);
        let mut reached = vec![false; columns * rows];
        let mut trail = vec![[0_usize, 0]];
        while let Some(&[x, y]) = trail.last() {
            reached[y * columns + x] = true;
            let mut next = vec![[x + 1, y], [x.wrapping_sub(1), y], [x, y + 1], [x, y.wrapping_sub(1)]];
            next.retain(|&[x, y]| x < columns && y < rows && !reached[y * columns + x]);
            if let Some(&room) = next.choose(rng) {
                join([x, y], room);
                trail.push(room);
            } else {
                trail.pop();
            }
        }
        Ok(())
    }

    fn require(&self, kind: MapKind, [width, height]: [usize; 2]) -> Result<(), Error> {
        if self.width < width || self.height < height {
            return Err(Error::Options(format!(
                "this {kind} needs at least {width} by {height} cells, not {} by {}",
                self.width, self.height
            )));
        }
        Ok(())
    }

    fn fence(&mut self) {
        self.walls.fill(true);
        self.paint([1, 1], [self.width - 2, self.height - 2], false);
    }

    fn paint(&mut self, [left, top]: [usize; 2], [width, height]: [usize; 2], wall: bool) {
        for y in top..top + height {
            self.walls[y * self.width + left..][..width].fill(wall);
        }
    }
}
