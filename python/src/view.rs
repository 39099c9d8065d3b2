//! Pages and pictures.

use anyangle_mapf::render::Scene;
use pyo3::prelude::*;

use crate::dispatch::Recording;
use crate::fork::with_live_pool;
use crate::options::{one_of, seconds};
use crate::plan::Plan;
use crate::problem::Problem;
use crate::shift::ShiftReport;

/// What a `View` shows on the map.
#[derive(FromPyObject)]
pub enum Layer {
    Plan(Py<Plan>),
    Recording(Py<Recording>),
    Shift(Py<ShiftReport>),
}

/// The attributes of a `View`.
#[derive(FromPyObject)]
pub struct View<'py> {
    title: String,
    at: Option<f64>,
    duration: Option<Bound<'py, PyAny>>,
    theme: Option<Bound<'py, PyAny>>,
    height: u32,
}

/// `form` is `svg`, `iframe`, or else the page. The second of the labelled plans is the overlay.
#[pyfunction]
pub fn render(
    py: Python<'_>,
    problem: &Problem,
    plans: Vec<(String, Layer)>,
    view: View<'_>,
    form: &str,
) -> PyResult<String> {
    let mut scene = Scene::new(&problem.0);
    for (k, (label, layer)) in plans.iter().enumerate() {
        scene = match layer {
            Layer::Plan(plan) if k == 0 => scene.solution(label, &plan.get().0),
            Layer::Plan(plan) => scene.overlay(label, &plan.get().0),
            Layer::Recording(run) => scene.recording(label, &run.get().in_cells).halts(&run.get().run.halts),
            Layer::Shift(report) => report.get().recording()?.scene(),
        };
    }
    scene = scene.title(view.title);
    if let Some(time) = view.at {
        scene = scene.at(time);
    }
    if let Some(duration) = view.duration {
        scene = scene.duration(seconds("duration", &duration)?);
    }
    if let Some(theme) = view.theme {
        scene = scene.theme(one_of("theme", &theme)?);
    }
    let height = view.height;
    let draw = || match form {
        "svg" => scene.svg(),
        "iframe" => scene.iframe(height),
        _ => scene.html(),
    };
    py.detach(|| with_live_pool(draw))
}
