//! Which heuristic a low level gets. A tighter one costs more to work out, and pays where searches are many or long.

use super::MOST_TRIPS_UNWEIGHTED;
use crate::heuristic::{TABLE_BYTES_PER_VERTEX, TableKind};
use crate::high::Context;
use crate::model::{Grid, Moves};
use crate::options::{Heuristic, Low};

/// A grid counts as fine if a disc has a greater radius than this, in cells. Thousands of nearly equal cells are then
/// in sight of each other, and the octile distance is too weak to tell them apart.
const FINE_GRID_RADIUS: f64 = 1.5;

/// A grid counts as large if it has more cells than this. True distances then take longer than they save.
const LARGE_GRID_CELLS: usize = 1 << 15;

/// A grid counts as cluttered if its rows have a run of walls for each this many cells, or more often. Sight is then
/// short, and the many corners take longer than they save.
const CELLS_PER_RUN_OF_WALLS: usize = 24;

/// A fleet's tables of the corner heuristic may have this many entries in all. More would delay LNS for too long.
const MOST_CORNER_ENTRIES: usize = 1 << 25;

/// With any-angle moves, more agents than this choose their goals by the octile bound. A proof is out of reach for them,
/// and LNS makes up for the coarser choice in less time than true distances would take.
const MOST_CHOOSERS_MEASURED_EXACTLY: usize = 160;

/// The kind of distance table for a low level, which is `None` if it is a user's own.
pub(super) fn choose(context: Context, low: Option<Low>, replans_often: bool) -> TableKind {
    let Context { instance, options, budget, .. } = context;
    let any_angle = options.moves == Moves::Any && instance.map().as_grid().is_some();
    match options.heuristic {
        Heuristic::Euclid => return TableKind::Euclid,
        Heuristic::Auto if any_angle => {}
        Heuristic::Auto | Heuristic::Perfect => return TableKind::Exact,
    }
    let (agents, cells) = (instance.agents(), instance.map().vertex_count());
    let is_fine = instance.largest_radius() > FINE_GRID_RADIUS;
    let is_cluttered = |grid: &Grid| grid.walls.run_count() * CELLS_PER_RUN_OF_WALLS > cells;
    let is_large_and_open = cells > LARGE_GRID_CELLS && !instance.map().as_grid().is_some_and(is_cluttered);
    let entries = cells.saturating_mul(instance.leg_count());
    let corners_are_affordable =
        entries <= MOST_CORNER_ENTRIES.min(budget.memory.tables / TABLE_BYTES_PER_VERTEX);
    // Weighted A* hardly gains from a tight heuristic in one pass.
    let searches_are_long =
        is_fine || (is_large_and_open && (low != Some(Low::Aa) || agents.len() <= MOST_TRIPS_UNWEIGHTED));
    match low {
        Some(Low::Aa) if corners_are_affordable && (replans_often || searches_are_long) => TableKind::Corners,
        Some(Low::Aa) => TableKind::Octile,
        _ if searches_are_long => TableKind::Corners,
        _ if replans_often => TableKind::Exact,
        _ => TableKind::Octile,
    }
}

/// The kind of distance by which goals are assigned: the true one, unless that would take too long.
pub(super) fn for_choosing_goals(context: Context) -> TableKind {
    let choosers = context.instance.agents().iter().filter(|agent| !agent.listed_goals().is_empty());
    let is_any_angle = context.spaces.iter().all(|space| space.is_any_angle());
    match choose(context, Some(Low::Ito), true) {
        _ if is_any_angle && choosers.count() > MOST_CHOOSERS_MEASURED_EXACTLY => TableKind::Octile,
        TableKind::Euclid => TableKind::Exact,
        kind => kind,
    }
}
