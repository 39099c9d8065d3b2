//! Undoing what the writing of a plan has done to it: rounding, and sampling at a fixed step.

use crate::{Agent, Path, Waypoint};

/// The share of a number that may be lost in single precision, with room for a few steps of arithmetic.
const SINGLE_PRECISION: f64 = 4.0 * f32::EPSILON as f64;

/// A sample of a path is this near to it at most, in the file's units.
pub(in crate::formats) const SAMPLE_ERROR: f64 = 1e-6;

/// The path with the exact duration for each move that has it to single precision. The validator is stricter than that.
pub(super) fn with_exact_moves(path: &Path, agent: &Agent) -> Path {
    let mut waypoints = path.waypoints().to_vec();
    for (n, [from, to]) in path.waypoints().array_windows().enumerate() {
        let (stated, exact) = (to.t - from.t, from.point().distance(to.point()) / agent.speed);
        let is_rounded = exact > 0.0 && (stated - exact).abs() <= SINGLE_PRECISION * to.t;
        waypoints[n + 1].t = waypoints[n].t + if is_rounded { exact } else { stated };
    }
    Path::new(waypoints)
}

/// Whether `samples` go on until `path` ends, and each lies where the path is at its time.
pub(in crate::formats) fn are_samples_of(samples: &[Waypoint], path: &Path) -> bool {
    let is_in_order = path.waypoints().is_sorted_by(|a, b| a.t <= b.t);
    // The time of a sample is rounded too, which matters for a fast agent.
    let slack =
        |t: f64| path.position(t - 1e-9).zip(path.position(t + 1e-9)).map_or(0.0, |(a, b)| a.distance(b));
    is_in_order
        && samples.last().is_some_and(|last| last.t >= path.cost() - SAMPLE_ERROR)
        && samples.iter().all(|at| {
            path.position(at.t)
                .is_some_and(|point| point.distance(at.point()) <= 2.0 * SAMPLE_ERROR + slack(at.t))
        })
}
