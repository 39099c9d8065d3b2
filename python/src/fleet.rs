//! The fleet manager. Requests and replies cross the border as lines of its protocol.

use std::path::PathBuf;
use std::sync::Mutex;

use anyangle_mapf::fleet::{Manager, Options, Request};
use pyo3::prelude::*;

use crate::errors::{self, Error};
use crate::options::{count, one_of};
use crate::problem::Problem;

/// It is empty once it has been closed. Its methods release the GIL, and threads take turns at it.
#[pyclass(frozen, module = "anyangle_mapf._native")]
pub struct Fleet(Mutex<Option<Manager>>);

/// The keyword arguments of the Python class `Fleet`. One that is `None` keeps the library's default.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Keywords<'py> {
    journal: Option<PathBuf>,
    think: Option<f64>,
    whole_edges: bool,
    tolerance: f64,
    lookahead: Option<f64>,
    patience: Option<f64>,
    low: Bound<'py, PyAny>,
    moves: Bound<'py, PyAny>,
    seed: Bound<'py, PyAny>,
}

impl Fleet {
    fn with<T: Send>(
        &self,
        py: Python<'_>,
        work: impl FnOnce(&mut Manager) -> PyResult<T> + Send,
    ) -> PyResult<T> {
        py.detach(|| {
            let mut manager = self.0.lock().map_err(|_| Error::new_err("the fleet manager has panicked"))?;
            work(manager.as_mut().ok_or_else(|| Error::new_err("the fleet has been closed"))?)
        })
    }
}

#[pymethods]
impl Fleet {
    #[new]
    fn new(py: Python<'_>, problem: &Problem, options: Keywords<'_>) -> PyResult<Self> {
        let (given, mut options) = (options, Options::default());
        options.think = given.think;
        options.patience = given.patience.unwrap_or(options.patience);
        (options.whole_edges, options.tolerance, options.lookahead) =
            (given.whole_edges, given.tolerance, given.lookahead);
        (options.low, options.moves) = (one_of("low", &given.low)?, one_of("moves", &given.moves)?);
        options.seed = count("seed", &given.seed)? as u64;
        let journal = given.journal;
        let manager = py.detach(|| match journal {
            Some(journal) => Manager::with_journal(&problem.0, &options, journal),
            None => Manager::new(&problem.0, &options),
        });
        Ok(Self(Mutex::new(Some(manager.map_err(errors::fleet)?))))
    }

    fn handle(&self, py: Python<'_>, line: &str) -> PyResult<String> {
        self.with(py, |manager| {
            let reply = Request::from_json(line.as_bytes()).and_then(|request| manager.handle(&request));
            Ok(reply.map_err(errors::fleet)?.to_json())
        })
    }

    fn status(&self, py: Python<'_>) -> PyResult<String> {
        self.with(py, |manager| Ok(manager.status().to_json()))
    }

    fn warnings(&self, py: Python<'_>) -> PyResult<Vec<String>> {
        self.with(py, |manager| Ok(manager.warnings()))
    }

    fn close(&self, py: Python<'_>) {
        py.detach(|| drop(self.0.lock().map(|mut manager| manager.take())));
    }
}
