//! Solutions and their paths, in the units of the instance's files.

use std::path::PathBuf;

use anyangle_mapf::formats::SolutionFile;
use pyo3::prelude::*;

use crate::errors::{self, OptionError};
use crate::itinerary::Itinerary;
use crate::options::one_of;
use crate::problem::Problem;

#[pyclass(frozen, module = "anyangle_mapf._native")]
pub struct Plan(pub SolutionFile);

#[pymethods]
impl Plan {
    #[staticmethod]
    fn read(py: Python<'_>, file: PathBuf, problem: &Problem) -> PyResult<Self> {
        py.detach(|| problem.0.read_solution(file)).map(Self).map_err(errors::input)
    }

    #[staticmethod]
    fn from_json(text: &str) -> PyResult<Self> {
        SolutionFile::from_json(text).map(Self).map_err(errors::argument)
    }

    fn to_json(&self) -> String {
        self.0.to_json()
    }

    fn warnings(&self) -> Vec<String> {
        self.0.warnings.clone()
    }

    /// With a problem, the CSV also has the headings of its agents.
    fn to_csv(&self, py: Python<'_>, step: Option<f64>, headings_of: Option<&Problem>) -> PyResult<String> {
        let write = || match headings_of {
            Some(problem) => self.0.to_csv_with_headings(&problem.0, step),
            None => self.0.to_csv(step),
        };
        py.detach(write).map_err(|error| OptionError::new_err(error.cause))
    }

    fn to_schedule(&self, py: Python<'_>, step: Option<f64>) -> PyResult<String> {
        py.detach(|| self.0.to_schedule(step)).map_err(|error| OptionError::new_err(error.cause))
    }

    fn itineraries(&self, problem: &Problem) -> Vec<Itinerary> {
        let (agents, paths) = (problem.0.instance.agents(), self.0.paths_on(&problem.0));
        agents.iter().zip(&paths).map(|(agent, path)| Itinerary::new(&problem.0, agent, path)).collect()
    }

    fn faults(
        &self,
        py: Python<'_>,
        problem: &Problem,
        moves: Option<Bound<'_, PyAny>>,
    ) -> PyResult<Vec<String>> {
        let moves = moves.map_or(Ok(self.0.moves), |moves| one_of("moves", &moves))?;
        Ok(py.detach(|| self.0.faults(&problem.0, moves)))
    }
}

#[pyclass(frozen, module = "anyangle_mapf._native")]
pub struct Path(anyangle_mapf::Path);

#[pymethods]
impl Path {
    #[new]
    fn new(waypoints: Vec<[f64; 3]>) -> Self {
        Self(anyangle_mapf::Path::new(waypoints))
    }

    fn cost(&self) -> f64 {
        self.0.cost()
    }

    fn length(&self) -> f64 {
        self.0.length()
    }

    /// The x and y at each time, flat. They are NaN at a time that is, and on a path without waypoints.
    fn positions(&self, times: Vec<f64>) -> Vec<f64> {
        let at = |time: f64| self.0.position(time).filter(|_| !time.is_nan());
        times.into_iter().flat_map(|time| at(time).map_or([f64::NAN; 2], |at| [at.x, at.y])).collect()
    }
}
