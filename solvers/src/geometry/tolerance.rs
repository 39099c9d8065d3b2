//! Every tolerance of the project.
//!
//! Discs of radius 0.5 on a grid touch exactly all the time, so each stage forgives more than the one
//! before it: what a planner lets through is no conflict, and what is no conflict is valid.

/// Planners shrink the distance that two discs, or a disc and a wall, must keep by this much.
pub(crate) const PLAN: f64 = 1e-9;

/// Two planned paths conflict once they overlap by this much.
pub(crate) const CONFLICT: f64 = 1e-7;

/// A valid plan has no overlap deeper than this, and no move whose duration is further off.
pub(crate) const VALID: f64 = 1e-6;

/// Times closer than this count as equally early.
pub(crate) const TIE: f64 = 1e-10;

/// A plan whose cost is this close to a lower bound is optimal.
pub(crate) const OPTIMAL: f64 = 5e-5;

/// The relative error allowed for in single-precision filters. What passes one is tested again exactly.
pub(crate) const FILTER: f32 = 2e-6;
