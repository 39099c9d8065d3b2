//! The walls around a route graph, and how near its edges come to them.

use super::frame::{Frame, tidy};
use crate::{Grid, Point, Roadmap};

/// The distance in cells within which the nearest wall is first looked for.
const FIRST_REACH: f64 = 8.0;

/// A grid in the metres of a roadmap. All that lies outside it is a wall too.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Walls {
    pub grid: Grid,
    pub frame: Frame,
}

/// The blocked cells that have a free side. Of all blocked cells, one of these is the nearest to a free point.
struct Outline {
    /// The columns of those cells in order, for each row from -1 to the grid's height.
    rows: Vec<Vec<i64>>,
}

impl Walls {
    /// The distance in metres from each edge to the nearest wall.
    pub fn clearances(&self, roadmap: &Roadmap) -> Vec<f64> {
        let outline = Outline::new(&self.grid);
        let clearance = |edge: &[usize; 2]| {
            let ends = edge.map(|vertex| self.frame.to_cells(roadmap.vertices()[vertex]));
            let is_in_wall = |end: &Point| self.grid.is_blocked(end.x.round() as i64, end.y.round() as i64);
            let cells = if ends.iter().any(is_in_wall) { 0.0 } else { outline.distance_to(ends) };
            tidy(cells * self.frame.cell_size())
        };
        roadmap.edges().iter().map(clearance).collect()
    }

    /// The grid's corners in metres: its top left, its top right, its bottom left and its bottom right.
    pub fn corners(&self) -> [Point; 4] {
        let (right, bottom) = (self.grid.width() as f64 - 0.5, self.grid.height() as f64 - 0.5);
        [[-0.5, -0.5], [right, -0.5], [-0.5, bottom], [right, bottom]]
            .map(|corner| self.frame.to_metres(corner.into()))
    }
}

impl Outline {
    fn new(grid: &Grid) -> Self {
        let is_on_outline = |x: i64, y: i64| {
            let sides = [[x - 1, y], [x + 1, y], [x, y - 1], [x, y + 1]];
            grid.is_blocked(x, y) && sides.iter().any(|&[x, y]| !grid.is_blocked(x, y))
        };
        let row = |y| (-1..=grid.width() as i64).filter(|&x| is_on_outline(x, y)).collect();
        Self { rows: (-1..=grid.height() as i64).map(row).collect() }
    }

    /// The distance from a line whose ends are free. The search widens until it finds a wall, as it must, since the
    /// outside of the grid is one.
    fn distance_to(&self, line: [Point; 2]) -> f64 {
        let mut reach = FIRST_REACH;
        loop {
            let distances = self.cells_around(line, reach).map(|cell| distance_to_cell(line, cell));
            let nearest = distances.fold(f64::INFINITY, f64::min);
            if nearest <= reach {
                return nearest;
            }
            reach *= 2.0;
        }
    }

    /// The centres of all cells that are within `reach` of a line, and of some more.
    fn cells_around(&self, [from, to]: [Point; 2], reach: f64) -> impl Iterator<Item = Point> {
        let span = move |a: f64, b: f64| [(a.min(b) - reach) as i64 - 2, (a.max(b) + reach) as i64 + 2];
        let ([left, right], [top, bottom]) = (span(from.x, to.x), span(from.y, to.y));
        (top.max(-1)..=bottom.min(self.rows.len() as i64 - 2)).flat_map(move |y| {
            let row = &self.rows[(y + 1) as usize];
            let columns = &row[row.partition_point(|&x| x < left)..row.partition_point(|&x| x <= right)];
            columns.iter().map(move |&x| Point::new(x as f64, y as f64))
        })
    }
}

/// The distance from a line to the square of a cell. Unless they meet, it is attained at an end of the line or at a
/// corner of the square.
fn distance_to_cell(line: [Point; 2], centre: Point) -> f64 {
    let [from, to] = line.map(|end| end - centre);
    let along = to - from;
    let overlaps = |a: f64, b: f64| a.min(b) <= 0.5 && a.max(b) >= -0.5;
    let passes_through = (along.x * from.y - along.y * from.x).abs() <= (along.x.abs() + along.y.abs()) / 2.0;
    if overlaps(from.x, to.x) && overlaps(from.y, to.y) && passes_through {
        return 0.0;
    }
    let of_end = |end: Point| (end.x.abs() - 0.5).max(0.0).hypot((end.y.abs() - 0.5).max(0.0));
    let projected = |offset: Point| offset.x * along.x + offset.y * along.y;
    let of_corner = |corner: [f64; 2]| {
        let corner = Point::from(corner);
        let share = projected(corner - from) / projected(along).max(f64::MIN_POSITIVE);
        corner.distance(from + along * share.clamp(0.0, 1.0))
    };
    let corners = [[-0.5, -0.5], [0.5, -0.5], [-0.5, 0.5], [0.5, 0.5]].map(of_corner);
    corners.into_iter().chain([from, to].map(of_end)).fold(f64::INFINITY, f64::min)
}
