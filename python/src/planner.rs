//! Solving.

use anyangle_mapf::Progress;
use anyangle_mapf::formats::SolutionFile;
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::plan::Plan;
use crate::problem::Problem;
use crate::{errors, interrupt, options};

#[pyclass(frozen, module = "anyangle_mapf._native")]
pub struct Planner(anyangle_mapf::Planner);

#[pymethods]
impl Planner {
    #[new]
    fn new() -> Self {
        Self(anyangle_mapf::Planner::new())
    }

    /// The solution, and the exception that cut the search short, if one did.
    fn solve(
        &self,
        py: Python<'_>,
        problem: &Problem,
        options: &Bound<'_, PyDict>,
        progress: Option<Py<PyAny>>,
    ) -> PyResult<(Plan, Option<Py<PyAny>>)> {
        let (problem, options) = (&problem.0, options::from_keywords(options)?);
        let tick = |py: Python<'_>| {
            let Some(progress) = &progress else { return Ok(()) };
            let Progress { lower_bound, cost, planned, nodes, .. } = options.control.progress();
            progress.call1(py, (lower_bound, cost, planned, nodes)).map(drop)
        };
        let solve = || self.0.solve(&problem.instance, &options);
        let (solution, raised) = interrupt::watching(py, &options.control, tick, solve)?;
        let file = SolutionFile::new(problem, &solution.map_err(errors::solve)?, options.moves);
        Ok((Plan(file), raised.map(|error| error.into_value(py).into_any())))
    }
}
