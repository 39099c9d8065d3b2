//! Instances: reading and writing them. A map is an instance without discs.

use std::path::PathBuf;

use anyangle_mapf::formats::{self, Input};
use anyangle_mapf::site;
use pyo3::prelude::*;

use crate::errors::{self, OutputError};
use crate::options::count;

#[pyclass(frozen, eq, module = "anyangle_mapf._native")]
pub struct Problem(pub site::Problem);

/// Whatever files the two came from.
impl PartialEq for Problem {
    fn eq(&self, other: &Self) -> bool {
        let (a, b) = (&self.0, &other.0);
        a.frame == b.frame && a.instance == b.instance && a.parking == b.parking && a.groups == b.groups
    }
}

/// The keyword arguments of `load`.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
struct Reading<'py> {
    map: Option<PathBuf>,
    obstacles: Option<PathBuf>,
    walls: Option<PathBuf>,
    agents: Option<Bound<'py, PyAny>>,
    any_goal: bool,
    any_start: bool,
    ignore_speed_limits: bool,
    radius: Option<f64>,
    speed: Option<f64>,
    acceleration: Option<f64>,
    margin: Option<f64>,
    turn_speed: Option<f64>,
    start_heading: Option<f64>,
    goal_heading: Option<f64>,
    enters: Option<bool>,
    leaves: Option<bool>,
    plan_for_turns: bool,
    cell_size: Option<f64>,
    level: Option<String>,
    vehicle_type: Option<String>,
}

#[pymethods]
impl Problem {
    #[staticmethod]
    fn read(py: Python<'_>, file: PathBuf, how: Reading<'_>) -> PyResult<Self> {
        let mut input = Input::new(file).plan_for_turns(how.plan_for_turns);
        (input.map, input.obstacles, input.walls) = (how.map, how.obstacles, how.walls);
        input.any_start = how.any_start;
        (input.any_goal, input.ignore_speed_limits) = (how.any_goal, how.ignore_speed_limits);
        (input.radius, input.speed, input.cell_size) = (how.radius, how.speed, how.cell_size);
        (input.margin, input.turn_speed, input.acceleration) = (how.margin, how.turn_speed, how.acceleration);
        (input.start_heading, input.goal_heading) = (how.start_heading, how.goal_heading);
        (input.enters, input.leaves) = (how.enters, how.leaves);
        (input.level, input.vehicle_type) = (how.level, how.vehicle_type);
        input.agents = how.agents.map(|agents| count("agents", &agents)).transpose()?;
        py.detach(|| input.read()).map(Self).map_err(errors::input)
    }

    #[staticmethod]
    fn read_map(
        py: Python<'_>,
        file: PathBuf,
        cell_size: Option<f64>,
        level: Option<String>,
        vehicle_type: Option<String>,
        walls: Option<PathBuf>,
        ignore_speed_limits: bool,
    ) -> PyResult<Self> {
        let mut input = Input::new(file).ignore_speed_limits(ignore_speed_limits);
        input.walls = walls;
        (input.cell_size, input.level, input.vehicle_type) = (cell_size, level, vehicle_type);
        py.detach(|| input.read_map()).map(Self).map_err(errors::input)
    }

    #[staticmethod]
    fn from_json(py: Python<'_>, text: &str) -> PyResult<Self> {
        py.detach(|| site::Problem::from_json(text)).map(Self).map_err(errors::argument)
    }

    fn with_discs(&self, py: Python<'_>, text: &str) -> PyResult<Self> {
        py.detach(|| self.0.with_discs_from_json(text)).map(Self).map_err(errors::argument)
    }

    fn is_grid(&self) -> bool {
        self.0.instance.map().as_grid().is_some()
    }

    fn in_metres(&self) -> bool {
        self.0.in_metres()
    }

    /// The name of each vertex of a roadmap. A grid has no vertices.
    fn vertex_names(&self) -> Vec<Option<&str>> {
        let count = self.0.instance.map().as_roadmap().map_or(0, |roadmap| roadmap.vertices().len());
        (0..count).map(|vertex| self.0.place_name(vertex.into())).collect()
    }

    fn edge_ids(&self) -> Vec<Option<String>> {
        self.0.edge_ids().to_vec()
    }

    fn warnings(&self) -> Vec<String> {
        self.0.warnings.clone()
    }

    fn to_json(&self) -> String {
        self.0.to_json()
    }

    /// The JSON without the map, which can be large.
    fn discs_to_json(&self) -> String {
        self.0.to_json_with_map_file("")
    }
}

#[pyfunction]
pub fn write(py: Python<'_>, file: PathBuf, text: &str) -> PyResult<()> {
    py.detach(|| formats::write_atomically(file, text))
        .map_err(|error| OutputError::new_err(error.to_string()))
}
