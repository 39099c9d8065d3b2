//! A brute-force planner for one agent with any task, among moving obstacles.
//!
//! It shares no code with the planners, and little of their method. It tries every move, keeps every heading apart, and
//! finds the times of collisions by bisection. It forgives less overlap than they do, and the validator confirms each
//! of its paths, so an exact planner must be at least as early.

mod moves;
mod search;
mod traffic;

use anyangle_mapf_solvers::validate;
pub use search::earliest_path;

use crate::case::Case;
use crate::claims::Witness;
use crate::finding::{Finding, Kind};
use crate::json;
use crate::run::Run;

/// On a map with more vertices than this, the search would take most of the tester's time.
const MOST_VERTICES: usize = 36;

/// Discs may overlap each other or a wall by this much, so that rounding does not turn touching into a collision.
const TOUCHING: f64 = 1e-10;

/// Whether a case has one agent and a small map.
pub fn is_in_reach(case: &Case) -> bool {
    case.instance.agents().len() == 1 && case.vertex_count() <= MOST_VERTICES
}

/// The reference's plan for the case of `run`, if that is in reach and has a plan.
pub fn witness(run: &Run) -> Result<Option<Witness>, Box<Finding>> {
    let case = run.case;
    let Some(path) = is_in_reach(case).then(|| earliest_path(case)).flatten() else { return Ok(None) };
    let source = format!("the reference, {}", json::path(&path));
    let plan = [path];
    match validate(&case.instance, &plan, case.moves).first() {
        Some(fault) => {
            Err(Box::new(Finding::new(Kind::ReferenceRejected, run, format!("{source}: {fault}"))))
        }
        None => Ok(Some(Witness { cost: case.cost(&plan), source })),
    }
}
