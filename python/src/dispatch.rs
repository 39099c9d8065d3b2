//! The dispatcher and the simulator.

use std::collections::BTreeMap;

use anyangle_mapf::dispatch::{self, Breakdown, Refusal, SimulationOptions};
use anyangle_mapf::{Control, Path};
use pyo3::prelude::*;

use crate::errors;
use crate::interrupt::Background;
use crate::options::count;
use crate::plan::Plan;
use crate::problem::Problem;

/// Distances by agent.
type Distances = BTreeMap<usize, f64>;

/// The code and the message of each refused entry, by agent.
type Refusals = BTreeMap<usize, (&'static str, String)>;

/// Its methods keep the GIL, so threads may share it.
#[pyclass(module = "anyangle_mapf._native")]
pub struct Dispatcher(dispatch::Dispatcher);

/// The keyword arguments of the Python class `Corner`.
#[derive(IntoPyObject)]
struct Corner {
    point: (f64, f64),
    place: Option<String>,
    distance: f64,
    stops: Vec<usize>,
    wait: f64,
    held_until: f64,
    speed_limit: Option<f64>,
    edge_id: Option<String>,
}

fn messages(refused: &[Refusal]) -> Refusals {
    refused.iter().map(|refusal| (refusal.agent, (refusal.cause.code(), refusal.to_string()))).collect()
}

#[pymethods]
impl Dispatcher {
    #[new]
    fn new(py: Python<'_>, problem: Py<Problem>, plan: Py<Plan>, tolerance: f64) -> PyResult<Self> {
        let control = Control::new();
        let heeded = control.clone();
        let build =
            move || dispatch::Dispatcher::with_tolerance(&problem.get().0, &plan.get().0, tolerance, &heeded);
        Background::start(&control, build)?.finish(py)?.map(Self).map_err(errors::dispatch)
    }

    fn report(&mut self, driven: Distances) -> (Distances, Refusals) {
        let reply = self.0.report(driven);
        (reply.allowed, messages(&reply.refused))
    }

    fn resume(&mut self, driven: Distances) -> (Distances, Refusals) {
        match self.0.resume(driven) {
            Ok(allowed) => (allowed, Refusals::new()),
            Err(refused) => (Distances::new(), messages(&refused)),
        }
    }

    fn allowances(&self) -> Distances {
        self.0.allowances()
    }

    fn driven(&self) -> Distances {
        (0..self.0.routes().len()).filter_map(|agent| Some((agent, self.0.driven(agent)?))).collect()
    }

    fn all_finished(&self) -> bool {
        self.0.all_finished()
    }

    fn waiting(&self) -> BTreeMap<usize, usize> {
        self.0.waiting()
    }

    fn holdups(&self) -> Vec<(usize, Vec<usize>)> {
        self.0.holdups().into_iter().map(|holdup| (holdup.agent, holdup.holds_up)).collect()
    }

    fn routes(&self) -> Vec<Vec<Corner>> {
        let corner = |corner: &dispatch::Corner| Corner {
            point: (corner.point.x, corner.point.y),
            place: corner.place.clone(),
            distance: corner.distance,
            stops: corner.stops.clone().collect(),
            wait: corner.wait,
            held_until: corner.held_until,
            speed_limit: corner.speed_limit,
            edge_id: corner.edge_id.clone(),
        };
        self.0.routes().iter().map(|route| route.corners().iter().map(corner).collect()).collect()
    }

    fn warnings(&self) -> Vec<String> {
        self.0.warnings().to_vec()
    }
}

/// The keyword arguments of `simulate`.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct SimulationRequest<'py> {
    runs: Bound<'py, PyAny>,
    seed: Bound<'py, PyAny>,
    stall_rate: f64,
    shortest_stall: f64,
    longest_stall: f64,
    period: f64,
    breakdowns: Vec<(Bound<'py, PyAny>, f64, f64)>,
    threads: Bound<'py, PyAny>,
}

#[pyclass(frozen, module = "anyangle_mapf._native")]
pub struct Simulator {
    dispatcher: dispatch::Dispatcher,
    options: SimulationOptions,
}

/// The motion of one run.
#[pyclass(frozen, module = "anyangle_mapf._native")]
pub struct Recording {
    pub run: dispatch::Run,
    /// The run's paths in the units of the solvers, for drawing.
    pub in_cells: Vec<Path>,
}

impl Simulator {
    /// Does `work` on another thread, so that Ctrl-C can end it.
    fn in_background<T: Send + 'static>(
        &self,
        py: Python<'_>,
        work: impl FnOnce(dispatch::Simulator) -> Result<T, dispatch::Error> + Send + 'static,
    ) -> PyResult<T> {
        let options = self.options.clone().control(Control::new());
        let simulator = dispatch::Simulator::new(&self.dispatcher, &options).map_err(errors::dispatch)?;
        Background::start(&options.control, move || work(simulator))?.finish(py)?.map_err(errors::dispatch)
    }
}

#[pymethods]
impl Simulator {
    #[new]
    fn new(dispatcher: &Dispatcher, request: SimulationRequest<'_>) -> PyResult<Self> {
        let breakdowns = request.breakdowns.iter().map(|(agent, time, duration)| {
            Ok(Breakdown::new(count("the agent of a breakdown", agent)?, *time, *duration))
        });
        let options = SimulationOptions::default()
            .runs(count("runs", &request.runs)?)
            .seed(count("seed", &request.seed)? as u64)
            .stall_rate(request.stall_rate)
            .shortest_stall(request.shortest_stall)
            .longest_stall(request.longest_stall)
            .period(request.period)
            .breakdowns(breakdowns.collect::<PyResult<_>>()?)
            .threads(count("threads", &request.threads)?);
        Ok(Self { dispatcher: dispatcher.0.clone(), options })
    }

    /// The figures of all runs as JSON.
    fn run_all(&self, py: Python<'_>) -> PyResult<String> {
        Ok(self.in_background(py, |simulator| simulator.run_all(|| ()))?.to_json())
    }

    fn record(&self, py: Python<'_>, problem: &Problem, number: usize) -> PyResult<Recording> {
        let run = self.in_background(py, move |simulator| simulator.run(number))?;
        Ok(Recording { in_cells: run.paths_on(&problem.0), run })
    }
}

#[pymethods]
impl Recording {
    fn paths(&self) -> Vec<Vec<[f64; 3]>> {
        self.run.paths.iter().map(|path| path.waypoints().iter().map(|&at| at.into()).collect()).collect()
    }
}
