//! Cells that agents have no short way around.

use super::floor::Floor;
use crate::model::Grid;

/// A way around counts as short if it keeps within so many rows and columns.
const REACH: i64 = 3;

/// Whether the cells at the sides of one are cut off from each other nearby, once it is closed.
pub(super) fn is_doorway(floor: &Floor, [x, y]: [i64; 2]) -> bool {
    let sides = |cell| Grid::sides(cell).into_iter().filter(|&side| floor.fits(side));
    let mut seen = vec![[x, y]];
    let mut ways_out = 0;
    for side in sides([x, y]) {
        if seen.contains(&side) {
            continue;
        }
        let (mut next, mut leads_on) = (seen.len(), false);
        seen.push(side);
        while let Some(&cell) = seen.get(next) {
            for cell in sides(cell) {
                let is_near = (cell[0] - x).abs().max((cell[1] - y).abs()) <= REACH;
                leads_on |= !is_near;
                if is_near && !seen.contains(&cell) {
                    seen.push(cell);
                }
            }
            next += 1;
        }
        // A dead end is of no use to those who pass through.
        ways_out += usize::from(leads_on);
    }
    ways_out > 1
}
