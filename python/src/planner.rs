//! Solving.

use std::sync::OnceLock;

use anyangle_mapf::formats::SolutionFile;
use anyangle_mapf::{Progress, SolveError};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::interrupt::Background;
use crate::plan::Plan;
use crate::problem::Problem;
use crate::{errors, options};

#[pyclass(frozen, module = "anyangle_mapf._native")]
pub struct Planner(anyangle_mapf::Planner);

#[pymethods]
impl Planner {
    #[new]
    fn new() -> Self {
        Self(anyangle_mapf::Planner::new())
    }

    /// Starts a solve on another thread.
    fn start(planner: Py<Self>, problem: Py<Problem>, options: &Bound<'_, PyDict>) -> PyResult<Solving> {
        let options = options::from_keywords(options)?;
        let control = options.control.clone();
        let work = Background::start(&control, move || {
            let problem = &problem.get().0;
            let solution = planner.get().0.solve(&problem.instance, &options)?;
            Ok(SolutionFile::new(problem, &solution, options.moves))
        })?;
        Ok(Solving { work, plan: OnceLock::new() })
    }
}

/// A solve that has been started. Python waits for it in a loop of its own, in which signal handlers and the progress
/// callback run.
#[pyclass(frozen, module = "anyangle_mapf._native")]
pub struct Solving {
    work: Background<Result<SolutionFile, SolveError>>,
    /// The result is kept, since Ctrl-C can strike before Python has stored what `poll` returned.
    plan: OnceLock<PyResult<Py<Plan>>>,
}

#[pymethods]
impl Solving {
    /// Waits for a moment, and gives the solution if the solve has ended.
    fn poll(&self, py: Python<'_>) -> PyResult<Option<Py<Plan>>> {
        if self.plan.get().is_none()
            && let Some(result) = self.work.poll(py).transpose()
        {
            self.plan.get_or_init(|| Py::new(py, Plan(result?.map_err(errors::solve)?)));
        }
        let plan = self.plan.get().map(Result::as_ref).transpose().map_err(|error| error.clone_ref(py))?;
        Ok(plan.map(|plan| plan.clone_ref(py)))
    }

    /// The fields of Python's `Progress`, in order.
    fn progress(&self) -> (f64, Option<f64>, usize, u64) {
        let Progress { lower_bound, cost, planned, nodes, .. } = self.work.control().progress();
        (lower_bound, cost, planned, nodes)
    }

    fn cancel(&self) {
        self.work.control().cancel();
    }
}
