//! Grid maps, and where a disc fits on them.

use super::{BitRows, InstanceError, limits};

/// A rectangle of free and blocked cells.
///
/// Cell `[x, y]` is column `x` and row `y` from the top left. It is the unit square around that point.
/// Everything outside the rectangle is blocked.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Grid {
    width: usize,
    height: usize,
    /// A bit is set for each blocked cell.
    pub(crate) walls: BitRows,
}

impl Grid {
    /// A grid whose cell `[x, y]` is blocked where `blocked(x, y)` says so. Cells are asked for row by row.
    ///
    /// # Errors
    /// If the grid is empty or beyond the [`limits`].
    pub fn from_fn(
        width: usize,
        height: usize,
        mut blocked: impl FnMut(usize, usize) -> bool,
    ) -> Result<Self, InstanceError> {
        Self::check_size(width, height)?;
        let mut walls = BitRows::new(width, height);
        for y in 0..height {
            (0..width).filter(|&x| blocked(x, y)).for_each(|x| walls.set(x, y));
        }
        Ok(Self { width, height, walls })
    }

    /// A grid from MovingAI letters: `.`, `G`, `S` and `E` are free; `@`, `O`, `T` and `W` are blocked.
    ///
    /// # Errors
    /// If the rows differ in length or hold another letter, or the grid is empty or beyond the [`limits`].
    pub fn from_rows(rows: &[impl AsRef<str>]) -> Result<Self, InstanceError> {
        let width = rows.first().map_or(0, |row| row.as_ref().chars().count());
        Self::check_size(width, rows.len())?;
        for (y, row) in rows.iter().map(AsRef::as_ref).enumerate() {
            let error = |cause| Err(InstanceError::new(format!("map.rows[{y}]"), cause));
            if let Some((x, letter)) =
                row.char_indices().find(|(_, c)| !matches!(c, '.' | 'G' | 'S' | 'E' | '@' | 'O' | 'T' | 'W'))
            {
                return error(format!(
                    "unknown letter {letter:?} in column {x}: . G S E are free, @ O T W are blocked"
                ));
            }
            if row.len() != width {
                return error(format!("this row has {} cells, but the first has {width}", row.len()));
            }
        }
        Self::from_fn(width, rows.len(), |x, y| {
            !matches!(rows[y].as_ref().as_bytes()[x], b'.' | b'G' | b'S' | b'E')
        })
    }

    /// Whether a grid of this size may be made, for a reader that has seen only a header.
    ///
    /// # Errors
    /// If the grid would be empty or beyond the [`limits`].
    pub fn check_size(width: usize, height: usize) -> Result<(), InstanceError> {
        let cause = if width == 0 || height == 0 {
            "the grid has no cells".to_owned()
        } else if width.max(height) > limits::GRID_SIDE || width * height > limits::GRID_CELLS {
            let (side, cells) = (limits::GRID_SIDE, limits::GRID_CELLS);
            format!("a grid of {width} by {height} is beyond the limit of {side} a side and {cells} cells")
        } else {
            return Ok(());
        };
        Err(InstanceError::new("map", cause))
    }

    /// The number of columns.
    pub fn width(&self) -> usize {
        self.width
    }

    /// The number of rows.
    pub fn height(&self) -> usize {
        self.height
    }

    /// Whether the cell is a wall or lies outside the grid.
    #[inline]
    pub fn is_blocked(&self, x: i64, y: i64) -> bool {
        !self.contains(x, y) || self.walls.get(x as usize, y as usize)
    }

    /// Whether a disc of this radius can stand on the cell. It may touch a wall.
    pub fn fits(&self, x: i64, y: i64, radius: f64) -> bool {
        let radius = Self::clearance(radius);
        let pad = (radius + 0.5).floor() as i64;
        self.contains(x.saturating_sub(pad), y.saturating_sub(pad))
            && self.contains(x + pad, y + pad)
            && (-pad..=pad).all(|dy| {
                let half = Self::half_width(radius, dy);
                self.walls.find(true, (y + dy) as usize, (x - half) as usize, (x + half) as usize).is_none()
            })
    }

    /// The rows as `.` and `@`.
    pub fn rows(&self) -> Vec<String> {
        let row = |y| (0..self.width).map(|x| if self.walls.get(x, y) { '@' } else { '.' }).collect();
        (0..self.height).map(row).collect()
    }

    /// Whether the cell lies inside the grid, blocked or not.
    #[inline]
    pub(crate) fn contains(&self, x: i64, y: i64) -> bool {
        (x as u64) < self.width as u64 && (y as u64) < self.height as u64
    }

    /// The four cells that share a side with a cell, whether they are free or not.
    #[inline]
    pub(crate) fn sides([x, y]: [i64; 2]) -> [[i64; 2]; 4] {
        [[x - 1, y], [x + 1, y], [x, y - 1], [x, y + 1]]
    }

    /// The distance that planners keep between walls and the centre of a disc of this radius. It stays above 0, so that
    /// no disc slips between two walls that meet at a corner.
    pub(crate) fn clearance(radius: f64) -> f64 {
        use crate::geometry::tolerance::PLAN;
        (radius - PLAN).max(PLAN)
    }

    /// How many columns to either side of its own a disc overlaps, in the row `dy` rows from its own. The disc stands
    /// on a cell's centre and has the radius `clearance`.
    pub(crate) fn half_width(clearance: f64, dy: i64) -> i64 {
        let gap = (dy.abs() as f64 - 0.5).max(0.0);
        ((clearance * clearance - gap * gap).max(0.0).sqrt() + 0.5).floor() as i64
    }
}
