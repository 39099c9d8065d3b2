//! Random maps and scenarios.

use anyangle_mapf::generate::{self, MapOptions, ScenarioOptions, Scenarios};
use anyangle_mapf::{Instance, formats};
use pyo3::prelude::*;

use crate::errors::{self, OptionError};
use crate::interrupt::Background;
use crate::options::{count, one_of};
use crate::problem::Problem;

/// The arguments of `generate_map`.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct MapRequest<'py> {
    kind: Bound<'py, PyAny>,
    width: Option<Bound<'py, PyAny>>,
    height: Option<Bound<'py, PyAny>>,
    density: Option<f64>,
    corridor: Option<Bound<'py, PyAny>>,
    seed: Bound<'py, PyAny>,
}

/// The arguments of `generate_scenarios`.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct ScenarioRequest<'py> {
    count: Bound<'py, PyAny>,
    agents: Bound<'py, PyAny>,
    obstacles: Bound<'py, PyAny>,
    radius: f64,
    speed: f64,
    seed: Bound<'py, PyAny>,
}

#[pyfunction]
pub fn generate_map(py: Python<'_>, request: MapRequest<'_>) -> PyResult<Problem> {
    let size = |key, value: Option<Bound<'_, PyAny>>| value.map(|value| count(key, &value)).transpose();
    let kind = one_of("kind", &request.kind)?;
    let mut options = MapOptions::default().seed(count("seed", &request.seed)? as u64);
    (options.width, options.height) = (size("width", request.width)?, size("height", request.height)?);
    (options.density, options.corridor) = (request.density, size("corridor", request.corridor)?);
    let grid = py.detach(|| generate::map(kind, &options)).map_err(errors::generate)?;
    let instance = Instance::new(grid, Vec::new(), Vec::new());
    Ok(Problem(instance.map_err(|error| OptionError::new_err(error.cause))?.into()))
}

#[pyfunction]
pub fn generate_scenarios(
    py: Python<'_>,
    map: &Problem,
    request: ScenarioRequest<'_>,
) -> PyResult<Vec<Problem>> {
    let (frame, map) = (map.0.frame, map.0.instance.map().clone());
    let cell = frame.map_or(1.0, |frame| frame.cell_size());
    let options = ScenarioOptions::default()
        .agents(count("agents", &request.agents)?)
        .obstacles(count("obstacles", &request.obstacles)?)
        .radius(request.radius / cell)
        .speed(request.speed / cell)
        .seed(count("seed", &request.seed)? as u64);
    let numbers = 0..count("count", &request.count)?;
    let in_frame = move |instance: Instance| {
        let mut problem = formats::Problem::from(instance);
        problem.frame = frame;
        Problem(problem)
    };
    let control = options.control.clone();
    let make = move || {
        let scenarios = Scenarios::new(map, &options)?;
        numbers.map(|number| scenarios.get(number).map(in_frame)).collect::<Result<_, _>>()
    };
    Background::start(&control, make)?.finish(py)?.map_err(errors::generate)
}
