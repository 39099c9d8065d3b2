//! The floor, and the walls or the roadmap on it.

use std::collections::BTreeMap;

use super::sheet::{Px, Sheet, pair, polyline};
use crate::site::Walls;
use crate::{Grid, Point, Roadmap};

/// How far an arrow reaches from its middle, in pixels.
pub(super) const ARROW_SIZE: f64 = 5.0;

pub(super) fn draw(sheet: &Sheet) -> Vec<String> {
    let map = sheet.drawing.instance().map();
    let [low, high] = sheet.drawing.bounds.map(|corner| sheet.pixel(corner));
    let [x, y, width, height] = [low.x, low.y.min(high.y), high.x - low.x, (high.y - low.y).abs()].map(Px);
    let (rounding, border) = if map.as_grid().is_some() { (0, 4) } else { (8, 1) };
    let floor = format!(r#"<rect x="{x}" y="{y}" width="{width}" height="{height}" rx="{rounding}""#);
    let mut parts = vec![
        format!(r#"{floor} stroke="{}" stroke-width="{border}"/>"#, sheet.palette.wall),
        format!(r#"{floor} fill="{}"/>"#, sheet.palette.floor),
    ];
    parts.extend(map.as_grid().into_iter().flat_map(|grid| [cell_lines(sheet, grid), walls(sheet, grid)]));
    parts.extend(sheet.drawing.scene.problem.walls.as_deref().map(|walls| walls_around(sheet, walls)));
    parts.extend(map.as_roadmap().into_iter().flat_map(|map| roadmap(sheet, map)));
    parts
}

fn cell_lines(sheet: &Sheet, grid: &Grid) -> String {
    if sheet.scale < 8.0 {
        return String::new();
    }
    let corner = |x: usize, y: usize| sheet.pixel(Point::new(x as f64 - 0.5, y as f64 - 0.5));
    let columns = (1..grid.width()).map(|x| polyline([corner(x, 0), corner(x, grid.height())]));
    let rows = (1..grid.height()).map(|y| polyline([corner(0, y), corner(grid.width(), y)]));
    let lines: String = columns.chain(rows).collect();
    format!(r#"<path d="{lines}" stroke="{}" stroke-linecap="butt"/>"#, sheet.palette.lines)
}

fn walls(sheet: &Sheet, grid: &Grid) -> String {
    let (corner, scale, wall) = (pair(sheet.pixel(sheet.drawing.bounds[0])), sheet.scale, sheet.palette.wall);
    format!(
        r#"<path transform="translate({corner}) scale({scale})" fill="{wall}" d="{}"/>"#,
        rectangles(grid)
    )
}

/// The walls beneath a roadmap. They are faint, so that its edges stand out.
fn walls_around(sheet: &Sheet, walls: &Walls) -> String {
    let [corner, right, below, _] = walls.corners().map(|corner| sheet.pixel(corner));
    let column = (right - corner) * (walls.grid.width() as f64).recip();
    let row = (below - corner) * (walls.grid.height() as f64).recip();
    let matrix = format!("{} {} {} {} {}", column.x, column.y, row.x, row.y, pair(corner));
    let (wall, shapes) = (sheet.palette.wall, rectangles(&walls.grid));
    format!(r#"<path transform="matrix({matrix})" fill="{wall}" opacity="0.5" d="{shapes}"/>"#)
}

/// The blocked cells as rectangles: runs within a row, joined with equal runs below them.
fn rectangles(grid: &Grid) -> String {
    let mut shapes = String::new();
    let mut tops = BTreeMap::new();
    for y in 0..=grid.height() {
        let row: Vec<bool> =
            (0..grid.width()).map(|x| y < grid.height() && grid.is_blocked(x as i64, y as i64)).collect();
        let mut above = std::mem::take(&mut tops);
        let mut x = 0;
        for run in row.chunk_by(|a, b| a == b) {
            if run[0] {
                tops.insert((x, run.len()), above.remove(&(x, run.len())).unwrap_or(y));
            }
            x += run.len();
        }
        shapes.extend(
            above.iter().map(|((x, width), top)| format!("M{x} {top}h{width}v{}h-{width}z", y - top)),
        );
    }
    shapes
}

fn roadmap(sheet: &Sheet, roadmap: &Roadmap) -> [String; 3] {
    let pixels: Vec<Point> = roadmap.vertices().iter().map(|&vertex| sheet.pixel(vertex)).collect();
    let ends = |edge: [usize; 2]| edge.map(|vertex| pixels[vertex]);
    let edges: String = sheet.drawing.lines().into_iter().map(ends).map(polyline).collect();
    let arrows: String = arrows(sheet).into_iter().map(arrowhead).collect();
    let dots: String = pixels.iter().map(|&pixel| format!("M{}h.01", pair(pixel))).collect();
    let (spacing, wall) = (sheet.drawing.spacing() * sheet.scale, sheet.palette.wall);
    let dot = (spacing / 7.0).min(2.0 * sheet.drawing.radius() * sheet.scale);
    [
        format!(
            r#"<path d="{edges}" stroke="{wall}" stroke-width="{}"/>"#,
            Px((spacing / 50.0).clamp(0.5, 1.5))
        ),
        format!(r#"<path d="{arrows}" fill="{wall}"/>"#),
        format!(r#"<path d="{dots}" stroke="{wall}" stroke-width="{}"/>"#, Px(dot.clamp(3.0, 8.0))),
    ]
}

/// The middle of the arrow on each one-way edge that is long enough for one, and the way from there to its tip.
pub(super) fn arrows(sheet: &Sheet) -> Vec<[Point; 2]> {
    let vertices = sheet.drawing.instance().map().as_roadmap().map_or(&[][..], Roadmap::vertices);
    let arrow = |edge: [usize; 2]| {
        let [from, to] = edge.map(|vertex| sheet.pixel(vertices[vertex]));
        let length = from.distance(to);
        (length >= 24.0).then(|| [from + (to - from) * 0.6, (to - from) * (ARROW_SIZE / length)])
    };
    sheet.drawing.one_way_edges().into_iter().filter_map(arrow).collect()
}

fn arrowhead([middle, along]: [Point; 2]) -> String {
    let (back, across) = (middle - along * 0.6, Point::new(-along.y, along.x) * 0.9);
    polyline([middle + along, back + across, back - across]) + "z"
}
