//! Bringing a world in metres onto the grid: coarser cells, and positions onto cell centres.

use itertools::Itertools;

use crate::site::Frame;
use crate::{Agent, Grid, Point};

/// Cell sizes such as 0.15 are not exact multiples of 0.05 in binary.
const ROUNDING: f64 = 1e-9;

/// The same world in cells of `cell_size` metres, counted from the lower left corner.
///
/// A cell is blocked if any part of it is, and the strips at the top and the right that fill no cell are cut
/// off. So a plan on the coarse grid is valid on the fine one.
pub(super) fn coarsen(grid: &Grid, frame: &Frame, cell_size: f64) -> Result<(Grid, Frame), String> {
    Frame::check_cell_size(cell_size)?;
    let ratio = cell_size / frame.cell_size();
    if ratio < 1.0 - ROUNDING {
        return Err(format!("a cell size of {cell_size} m is finer than the map's {} m", frame.cell_size()));
    }
    let [width, height] = [grid.width(), grid.height()].map(|side| (side as f64 / ratio + ROUNDING) as usize);
    let covered =
        |k: usize| (k as f64 * ratio + ROUNDING) as i64..((k + 1) as f64 * ratio - ROUNDING).ceil() as i64;
    let bottom = grid.height() as i64 - 1;
    let blocked =
        |x, y: usize| covered(height - 1 - y).any(|up| covered(x).any(|x| grid.is_blocked(x, bottom - up)));
    let coarse = Grid::from_fn(width, height, blocked)
        .map_err(|_| format!("a cell of {cell_size} m is larger than the map"))?;
    Ok((coarse, Frame::new(cell_size, frame.origin(), height)?))
}

/// The cell for an agent, whose radius and margin are in cells, that is to stand `at` a position in metres: the
/// nearest of the four centres around it at which it fits. The error completes a sentence about a start, a stop or a
/// goal.
pub(super) fn settle(grid: &Grid, frame: &Frame, at: Point, agent: &Agent) -> Result<[i64; 2], String> {
    let spot = frame.to_cells(at);
    let inside = |value: f64, side: usize| (-0.5..=side as f64 - 0.5).contains(&value);
    let is_inside = |spot: Point| inside(spot.x, grid.width()) && inside(spot.y, grid.height());
    let is_free =
        |spot: Point| is_inside(spot) && !grid.is_blocked(spot.x.round() as i64, spot.y.round() as i64);
    if !is_free(spot) {
        let what = if is_inside(spot) {
            format!("is in a cell of {} m that is occupied or unknown", frame.cell_size())
        } else {
            let corner = |x, y| frame.to_metres(Point::new(x - 0.5, y - 0.5));
            let (low, high) = (corner(0.0, grid.height() as f64), corner(grid.width() as f64, 0.0));
            format!("is outside the map, which reaches from {low} to {high} m")
        };
        let swapped = Point::new(at.y, at.x);
        let hint = is_free(frame.to_cells(swapped))
            .then(|| format!("; {swapped} is free, so x and y may be swapped"));
        return Err(format!("at {at} m {what}{}", hint.unwrap_or_default()));
    }
    centres_around(grid, spot, agent).first().map(|cell| [cell.x as i64, cell.y as i64]).ok_or_else(|| {
        let radius = frame.length_to_metres(agent.planned_radius());
        let margin = if agent.margin > 0.0 { ", which includes its margin," } else { "" };
        format!(
            "at {at} m is too near a wall or the map's edge: a disc of radius {radius:?} m{margin} does not \
                 fit on cells of {} m",
            frame.cell_size()
        )
    })
}

/// Those of the four centres around a `spot` in cells at which the agent fits, the nearest first.
pub(super) fn centres_around(grid: &Grid, spot: Point, agent: &Agent) -> Vec<Point> {
    let [columns, rows] =
        [spot.x, spot.y].map(|value| [value.ceil(), value.floor()].into_iter().dedup().collect_vec());
    // Distances are rounded so that the order of equally near centres does not hang on the last bit.
    (rows.into_iter().cartesian_product(columns))
        .map(|(y, x)| Point::new(x, y))
        .filter(|cell| grid.fits(cell.x as i64, cell.y as i64, agent.planned_radius()))
        .sorted_by_key(|cell| (cell.distance(spot) * 1e6).round() as u64)
        .collect()
}
