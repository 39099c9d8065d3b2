//! The heuristics of the low levels: consistent lower bounds on the distance to an agent's goal.
//!
//! A [distance table](table) is filled by A* that runs backwards from the goal, is aimed at a start, and is resumed
//! whenever a low level asks about a vertex that it has not settled. This is known as Reverse Resumable A*. A table
//! therefore holds little more than the vertices that searches have a use for. Tables know of walls only, not of
//! hazards, so all [legs] that lead to one goal share one, and the [cache] keeps it for later solves.

mod cache;
mod corners;
mod distances;
mod exact;
mod legs;
mod loan;
mod octile;
mod ruler;
mod table;
mod tuning;
mod wavefront;

pub(crate) use cache::{StepKey, TableCache};
pub(crate) use legs::{LegTable, LegTables, TABLE_BYTES_PER_VERTEX};
pub(crate) use loan::{DistanceTables, Loan, SolveTables};
pub(crate) use ruler::Ruler;
pub(crate) use table::{Approach, TableKind, TableView};

#[cfg(test)]
mod tests {
    use super::table::DistanceTable;
    use super::*;
    use crate::control::Budget;
    use crate::model::{Map, Moves};
    use crate::space::Location;
    use crate::testing::{free_cells, random_grid, rng, space};

    #[test]
    fn exact_is_the_true_distance_and_the_others_are_consistent_bounds() {
        let mut rng = rng(4);
        let budget = Budget::default();
        // These discs just fit between two corners.
        let squeezes = [2.0, 5.0, 8.0].map(|square: f64| square.sqrt() / 2.0);
        let (mut reached, mut corner_sum, mut exact_sum) = (0, 0.0, 0.0);
        for radius in [1e-9, 0.1, 0.3, 2f64.sqrt() / 4.0, 0.5, 0.7, 1.0, 1.2, 1.5, 2.3]
            .into_iter()
            .chain(squeezes)
            .cycle()
            .take(100)
        {
            let grid = random_grid(&mut rng, 22, 19, (0.025 / (radius * radius)).clamp(0.005, 0.1) * 2.0);
            let cells = free_cells(&grid, radius);
            let map = Map::from(grid);
            let space = space(&map, radius, Moves::Any);
            let all: Vec<Location> =
                cells.iter().map(|&cell| space.location(map.vertex(cell.into()).unwrap())).collect();
            let (start, goal) = (all[0], all[all.len() / 2]);
            let tables = [TableKind::Exact, TableKind::Octile, TableKind::Corners]
                .map(|kind| DistanceTable::new(kind, [start, goal]));
            let [mut exact, mut octile, mut corner] =
                tables.each_ref().map(|table| table.view(start, &space, &budget));
            assert_eq!(corner.at(goal).unwrap(), 0.0);
            for &from in all.iter().filter(|from| from.vertex != goal.vertex) {
                let mut best = f64::INFINITY;
                for to in space.successors(from.vertex).into_iter().map(|to| space.location(to)) {
                    let length = from.point.distance(to.point);
                    best = best.min(length + exact.at(to).unwrap());
                    for bound in [&mut octile, &mut corner] {
                        let [here, there] = [from, to].map(|at| bound.at(at).unwrap());
                        assert!(here <= length + there + 1e-9, "{from:?} to {to:?} at radius {radius}");
                    }
                }
                let distance = exact.at(from).unwrap();
                assert!(distance == best || (distance - best).abs() < 1e-9, "{distance} against {best}");
                assert!(space.reaches(from, goal).is_none_or(|reaches| reaches == distance.is_finite()));
                if distance.is_finite() {
                    let without_table =
                        corners::distance(space.slabs().unwrap(), [from, goal], &budget).unwrap().0;
                    let by_table = corner.at(from).unwrap();
                    assert!(
                        (without_table - by_table).abs() < 1e-9,
                        "{without_table} against {by_table} at radius {radius}"
                    );
                    (reached, corner_sum, exact_sum) =
                        (reached + 1, corner_sum + without_table, exact_sum + distance);
                }
            }
        }
        assert!(reached > 10_000);
        assert!(corner_sum > 0.9 * exact_sum, "{corner_sum} against {exact_sum}");
    }
}
