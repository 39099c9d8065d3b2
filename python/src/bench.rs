//! Experiments, their rows and their reports.

use std::path::PathBuf;

use anyangle_mapf::bench::{self, Options, Parameter, Report, ReportFormat, RunOptions, Selection};
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::errors::{self, OptionError, OutputError};
use crate::interrupt::Background;
use crate::options::{count, number, one_of, seconds, techniques};

type Values<'py> = Vec<Bound<'py, PyAny>>;

#[pyclass(frozen, module = "anyangle_mapf._native")]
pub struct Experiment(bench::Experiment);

/// The arguments of `bench` that take one value.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
struct Request<'py> {
    first: Option<Bound<'py, PyAny>>,
    stop_at: Option<Bound<'py, PyAny>>,
    map: Option<PathBuf>,
    walls: Option<PathBuf>,
    level: Option<String>,
    vehicle_type: Option<String>,
    flow: Option<(String, String)>,
}

/// The arguments of `report`.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct ReportRequest<'py> {
    output: Option<PathBuf>,
    to: Option<Bound<'py, PyAny>>,
    charts: Values<'py>,
    tables: Values<'py>,
    maps: Vec<String>,
}

#[pymethods]
impl Experiment {
    #[new]
    fn new(
        py: Python<'_>,
        sources: Vec<PathBuf>,
        request: Request<'_>,
        lists: &Bound<'_, PyDict>,
    ) -> PyResult<Self> {
        let mut options = Options::default();
        options.first = request.first.map(|first| count("first", &first)).transpose()?;
        options.stop_at = request.stop_at.map(|rule| one_of("stop_at", &rule)).transpose()?;
        (options.map, options.walls) = (request.map, request.walls);
        (options.level, options.vehicle_type) = (request.level, request.vehicle_type);
        options.flow = request.flow;
        for (key, values) in lists {
            let key: String = key.extract()?;
            values.extract::<Values<'_>>()?.iter().try_for_each(|value| add(&mut options, &key, value))?;
        }
        py.detach(|| bench::Experiment::load(&sources, &options)).map(Self).map_err(errors::bench)
    }

    fn warnings(&self) -> Vec<&str> {
        self.0.warnings()
    }

    /// Makes the runs that the file lacks, and gives the errors that the checks of its rows have found.
    fn run(
        experiment: Py<Self>,
        py: Python<'_>,
        output: PathBuf,
        threads: Bound<'_, PyAny>,
    ) -> PyResult<Vec<String>> {
        let options = RunOptions::default().threads(count("threads", &threads)?);
        let control = options.control.clone();
        let work = Background::start(&control, move || experiment.get().0.run(output, &options, |_| {}))?;
        Ok(work.finish(py)?.map_err(errors::bench)?.errors)
    }
}

#[pyfunction]
pub fn read_results(py: Python<'_>, file: PathBuf) -> PyResult<String> {
    py.detach(|| bench::results_to_json(file)).map_err(errors::bench)
}

/// Gives the report's text, its warnings and its errors.
#[pyfunction]
pub fn report(
    py: Python<'_>,
    files: Vec<PathBuf>,
    request: ReportRequest<'_>,
) -> PyResult<(String, Vec<String>, Vec<String>)> {
    let charts = request.charts.iter().map(|kind| one_of("charts", kind)).collect::<PyResult<_>>()?;
    let tables = request.tables.iter().map(|kind| one_of("tables", kind)).collect::<PyResult<_>>()?;
    let selection = Selection::default().charts(charts).tables(tables).maps(request.maps);
    let format = match (request.to, &request.output) {
        (Some(format), _) => one_of("to", &format)?,
        (None, Some(output)) => ReportFormat::of(output).unwrap_or(ReportFormat::Html),
        (None, None) => ReportFormat::Text,
    };
    if let Some(output) = &request.output {
        Report::check_output(output).map_err(|error| OutputError::new_err(error.to_string()))?;
    }
    let render = || {
        let report = Report::read(&files)?;
        let text = report.render(format, &selection)?;
        Ok((text, [report.gaps(), report.warnings()].concat(), report.errors().to_vec()))
    };
    py.detach(render).map_err(errors::bench)
}

/// Adds one value to the list of this keyword.
fn add(options: &mut Options, key: &str, value: &Bound<'_, PyAny>) -> PyResult<()> {
    match key {
        "solver" => options.solvers.push(one_of(key, value)?),
        "low" => options.lows.push(one_of(key, value)?),
        "heuristic" => options.heuristics.push(one_of(key, value)?),
        "agents" => options.agents.push(count(key, value)?),
        "obstacles" => options.obstacles.push(count(key, value)?),
        _ => options.parameters.push(parameter(key, value)?),
    }
    Ok(())
}

fn parameter(key: &str, value: &Bound<'_, PyAny>) -> PyResult<Parameter> {
    let refusal =
        |_| OptionError::new_err(format!("invalid value {value:?} for {key}: expected True or False"));
    let switch = || value.extract::<bool>().map_err(refusal);
    Ok(match key {
        "moves" => Parameter::Moves(one_of(key, value)?),
        "objective" => Parameter::Objective(one_of(key, value)?),
        "suboptimality" => Parameter::Suboptimality(number(key, value)?),
        "without" => Parameter::Without(techniques(key, value)?),
        "order" => Parameter::Order(one_of(key, value)?),
        "protect_starts" => Parameter::ProtectStarts(number(key, value)?),
        "iterations" => Parameter::Iterations(count(key, value)? as u64),
        "time_limit" => Parameter::TimeLimit(seconds(key, value)?),
        "memory_limit" => Parameter::MemoryLimit(count(key, value)?),
        "solve_threads" => Parameter::SolveThreads(count(key, value)?),
        "seed" => Parameter::Seed(count(key, value)? as u64),
        "shift" => Parameter::Shift(number(key, value)?),
        "think" => Parameter::Think(number(key, value)?),
        "stall_rate" => Parameter::StallRate(number(key, value)?),
        "wait" => Parameter::Wait(number(key, value)?),
        "acceleration" => Parameter::Acceleration(number(key, value)?),
        "radius" => Parameter::Radius(number(key, value)?),
        "speed" => Parameter::Speed(number(key, value)?),
        "margin" => Parameter::Margin(number(key, value)?),
        "turn_speed" => Parameter::TurnSpeed(number(key, value)?),
        "start_heading" => Parameter::StartHeading(number(key, value)?),
        "goal_heading" => Parameter::GoalHeading(number(key, value)?),
        "cell_size" => Parameter::CellSize(number(key, value)?),
        "any_goal" => Parameter::AnyGoal(switch()?),
        "enters" => Parameter::Enter(switch()?),
        "leaves" => Parameter::Leave(switch()?),
        "ignore_speed_limits" => Parameter::IgnoreSpeedLimits(switch()?),
        "plan_for_turns" => Parameter::PlanForTurns(switch()?),
        _ => return Err(PyTypeError::new_err(format!("unexpected keyword argument '{key}'"))),
    })
}
