//! `<map>`: rows of numbers, of which 0 is free.

use itertools::Either;

use super::document::Element;
use crate::Grid;
use crate::formats::draft::MapDraft;
use crate::formats::error::Result;
use crate::formats::files::source::count;

pub(super) fn read(map: Element) -> Result<MapDraft> {
    let grid = map.child("grid")?.ok_or_else(|| map.error("<map> holds no <grid>"))?;
    let first_row = grid.children("row").next().map(Element::text).unwrap_or_default();
    let rows = grid.children("row").count();
    let stated_width = stated_size(map, grid, "width")?;
    let width = stated_width.unwrap_or_else(|| cells_of(&first_row, None).count());
    let height = stated_size(map, grid, "height")?.unwrap_or(rows);
    Grid::check_size(width, height).map_err(|error| grid.error(error.cause))?;
    if rows != height {
        return Err(grid.error(format!("the grid has {rows} rows, but its height is given as {height}")));
    }
    let mut blocked = Vec::new();
    for row in grid.children("row") {
        let text = row.text();
        let cells = cells_of(&text, stated_width).count();
        if cells != width {
            return Err(row.error(format!("this row has {cells} cells, but the grid's width is {width}")));
        }
        for cell in cells_of(&text, stated_width) {
            blocked.push(count("a cell", cell).map_err(|cause| row.error(cause))? != 0);
        }
    }
    let cells = Grid::from_fn(width, height, |x, y| blocked[y * width + x]);
    cells.map(MapDraft::new).map_err(|error| grid.error(error.cause))
}

/// The cells of a row. Some files pack their digits without spaces, but in a grid of one column a word is one cell.
fn cells_of(row: &str, width: Option<usize>) -> impl Iterator<Item = &str> {
    let row = row.trim();
    if width != Some(1) && row.bytes().all(|byte| byte.is_ascii_digit()) {
        Either::Left((0..row.len()).map(|k| &row[k..=k]))
    } else {
        Either::Right(row.split_whitespace())
    }
}

/// A side of the grid, which is an element of `<map>`, an attribute of `<grid>`, or both.
fn stated_size(map: Element, grid: Element, side: &'static str) -> Result<Option<usize>> {
    let of_element = |element: Element| count(side, &element.text()).map_err(|cause| element.error(cause));
    let in_map = map.child(side)?.map(of_element).transpose()?;
    match (in_map, grid.attribute(side).map(|_| grid.count(side)).transpose()?) {
        (Some(a), Some(b)) if a != b => {
            Err(grid.error(format!("the {side} is {b} here, but {a} in <{side}>")))
        }
        (a, b) => Ok(a.or(b)),
    }
}
