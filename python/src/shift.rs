//! Simulated shifts.

use std::path::PathBuf;

use anyangle_mapf::fleet;
use anyangle_mapf::shift::{self, Breakdown, Flow, Shift, ShiftOptions};
use pyo3::prelude::*;

use crate::errors::{self, Error, InputError, OptionError};
use crate::interrupt::Background;
use crate::options::{count, one_of};
use crate::problem::Problem;

#[pyclass(frozen, module = "anyangle_mapf._native")]
pub struct ShiftOrders(shift::Orders);

#[pymethods]
impl ShiftOrders {
    #[staticmethod]
    fn read(py: Python<'_>, file: PathBuf) -> PyResult<Self> {
        py.detach(|| shift::Orders::read(file)).map(Self).map_err(errors::input)
    }

    #[staticmethod]
    fn from_json(text: &str) -> PyResult<Self> {
        shift::Orders::from_json(text).map(Self).map_err(errors::argument)
    }

    /// Each flow is its two groups, its rate and its wait. With a backlog, the orders never run out.
    #[staticmethod]
    fn drawn(flows: Vec<(String, String, f64, f64)>, backlog: Option<f64>) -> Self {
        let flows = flows.into_iter().map(|(from, to, rate, wait)| Flow::new(from, to).rate(rate).wait(wait));
        Self(match backlog {
            Some(backlog) => shift::Orders::endless(flows, backlog),
            None => shift::Orders::at_rates(flows),
        })
    }

    #[staticmethod]
    fn of_league(site: &Problem) -> Option<Self> {
        shift::Orders::of_league(&site.0).map(Self)
    }
}

/// The keyword arguments of `simulate_shift`.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct ShiftRequest<'py> {
    duration: Option<f64>,
    robots: Vec<Bound<'py, PyAny>>,
    runs: Bound<'py, PyAny>,
    seed: Bound<'py, PyAny>,
    stall_rate: Option<f64>,
    shortest_stall: Option<f64>,
    longest_stall: Option<f64>,
    breakdowns: Vec<(Bound<'py, PyAny>, f64, f64)>,
    breakdown_rate: f64,
    repair_time: f64,
    period: f64,
    deadline: Option<f64>,
    think: Option<f64>,
    whole_edges: bool,
    moves: Bound<'py, PyAny>,
    record: Option<Bound<'py, PyAny>>,
    threads: Bound<'py, PyAny>,
}

impl ShiftRequest<'_> {
    fn options(&self, site: &Problem) -> PyResult<ShiftOptions> {
        let defaults = ShiftOptions::for_site(&site.0);
        let breakdowns = self.breakdowns.iter().map(|(robot, time, duration)| {
            Ok(Breakdown::new(count("the robot of a breakdown", robot)?, *time, *duration))
        });
        let mut manager =
            fleet::Options::default().whole_edges(self.whole_edges).moves(one_of("moves", &self.moves)?);
        manager.think = self.think;
        let mut options = ShiftOptions::default()
            .robots(self.robots.iter().map(|size| count("robots", size)).collect::<PyResult<_>>()?)
            .runs(count("runs", &self.runs)?)
            .seed(count("seed", &self.seed)? as u64)
            .stall_rate(self.stall_rate.unwrap_or(defaults.stall_rate))
            .shortest_stall(self.shortest_stall.unwrap_or(defaults.shortest_stall))
            .longest_stall(self.longest_stall.unwrap_or(defaults.longest_stall))
            .breakdowns(breakdowns.collect::<PyResult<_>>()?)
            .breakdown_rate(self.breakdown_rate)
            .repair_time(self.repair_time)
            .period(self.period)
            .manager(manager)
            .threads(count("threads", &self.threads)?);
        (options.duration, options.deadline) = (self.duration, self.deadline);
        options.record = self.record.as_ref().map(|run| count("record", run)).transpose()?;
        Ok(options)
    }
}

#[pyclass(frozen, module = "anyangle_mapf._native")]
pub struct ShiftReport {
    report: shift::Report,
    warnings: Vec<String>,
}

impl ShiftReport {
    pub fn recording(&self) -> PyResult<&shift::Recording> {
        let missing = || OptionError::new_err("no run was recorded; give record=0 to simulate_shift");
        self.report.recording.as_ref().ok_or_else(missing)
    }
}

#[pymethods]
impl ShiftReport {
    #[new]
    fn new(
        py: Python<'_>,
        site: Py<Problem>,
        orders: Py<ShiftOrders>,
        request: ShiftRequest<'_>,
    ) -> PyResult<Self> {
        let options = request.options(site.get())?;
        let control = options.control.clone();
        let work = move || {
            let shift = Shift::new(&site.get().0, &orders.get().0, &options)?;
            Ok::<_, shift::Error>(Self { report: shift.run(|_| ())?, warnings: shift.warnings().to_vec() })
        };
        Background::start(&control, work)?.finish(py)?.map_err(|error| match error {
            shift::Error::Options(cause) => OptionError::new_err(cause),
            shift::Error::Orders(error) => errors::input(error),
            shift::Error::Manager(fleet::Error::Site(cause)) => InputError::new_err(cause),
            _ => Error::new_err(error.to_string()),
        })
    }

    fn warnings(&self) -> Vec<String> {
        self.warnings.clone()
    }

    fn to_json(&self) -> String {
        self.report.to_json()
    }

    fn chart(&self) -> String {
        self.report.chart()
    }

    fn heat_map(&self) -> PyResult<String> {
        Ok(self.recording()?.heat_map())
    }
}
