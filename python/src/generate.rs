//! Random maps and scenarios.

use anyangle_mapf::Instance;
use anyangle_mapf::generate::{self, MapOptions, ScenarioOptions, Scenarios};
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
    margin: f64,
    turn_speed: f64,
    headings: bool,
    stops: Bound<'py, PyAny>,
    wait: f64,
    latest_release: f64,
    enters: bool,
    leaves: bool,
    any_goal: bool,
    stations: Option<Bound<'py, PyAny>>,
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
    map: Py<Problem>,
    request: ScenarioRequest<'_>,
) -> PyResult<Vec<Problem>> {
    let cell = map.get().0.frame.map_or(1.0, |frame| frame.cell_size());
    let mut options = ScenarioOptions::default()
        .agents(count("agents", &request.agents)?)
        .obstacles(count("obstacles", &request.obstacles)?)
        .radius(request.radius / cell)
        .speed(request.speed / cell)
        .margin(request.margin / cell)
        .turn_speed(request.turn_speed)
        .headings(request.headings)
        .stops(count("stops", &request.stops)?)
        .wait(request.wait)
        .latest_release(request.latest_release)
        .enters(request.enters)
        .leaves(request.leaves)
        .any_goal(request.any_goal)
        .seed(count("seed", &request.seed)? as u64);
    options.stations = request.stations.map(|stations| count("stations", &stations)).transpose()?;
    let numbers = 0..count("count", &request.count)?;
    let control = options.control.clone();
    let make = move || {
        let map = &map.get().0;
        let scenarios = Scenarios::new(map.instance.map().clone(), &options)?;
        numbers.map(|number| Ok(Problem(map.with_instance(scenarios.get(number)?)))).collect::<Result<_, _>>()
    };
    Background::start(&control, make)?.finish(py)?.map_err(errors::generate)
}
