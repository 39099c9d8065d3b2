//! What an agent does along its path, in the units of the instance's files.

use std::f64::consts::TAU;

use anyangle_mapf::site::{Frame, Problem};
use anyangle_mapf::{Agent, Path};
use pyo3::prelude::*;

#[pyclass(frozen, module = "anyangle_mapf._native")]
pub struct Itinerary {
    /// This is in cells, if there is a frame.
    itinerary: anyangle_mapf::Itinerary,
    frame: Option<Frame>,
    /// The name of the vertex of each stay, where it has one.
    names: Vec<Option<String>>,
}

/// The fields of Python's `Stay`. Each range is a pair of its start and its end.
#[derive(IntoPyObject)]
struct Stay {
    point: (f64, f64),
    name: Option<String>,
    arrival: f64,
    departure: f64,
    served: (usize, usize),
    service: (f64, f64),
    heading: f64,
    turn: f64,
    turning: (f64, f64),
}

impl Itinerary {
    /// `path` is in the units of `problem.instance`.
    pub fn new(problem: &Problem, agent: &Agent, path: &Path) -> Self {
        let itinerary = anyangle_mapf::Itinerary::new(agent, problem.instance.map(), path);
        let names = problem.names_of_stays(agent, path);
        Self { itinerary, frame: problem.frame, names }
    }

    /// A heading in the coordinates of the files, from -π to π.
    fn outward(&self, heading: f64) -> f64 {
        let heading = self.frame.map_or(heading, |frame| frame.heading_to_world(heading));
        heading - TAU * (heading / TAU).round_ties_even()
    }
}

#[pymethods]
impl Itinerary {
    fn stays(&self) -> Vec<Stay> {
        let stays = self.itinerary.stays().iter().zip(&self.names).map(|(stay, name)| {
            let point = self.frame.map_or(stay.point, |frame| frame.to_metres(stay.point));
            Stay {
                point: (point.x, point.y),
                name: name.clone(),
                arrival: stay.arrival,
                departure: stay.departure,
                served: (stay.served.start, stay.served.end),
                service: (stay.service.start, stay.service.end),
                heading: self.outward(stay.heading),
                // A frame's y is opposed to its grid's, so a turn changes its sense.
                turn: if self.frame.is_some() { 0.0 - stay.turn } else { stay.turn },
                turning: (stay.turning.start, stay.turning.end),
            }
        });
        stays.collect()
    }

    /// The heading at each time. It is NaN at a time that is, and on a path without waypoints.
    fn headings(&self, times: Vec<f64>) -> Vec<f64> {
        let at = |time: f64| self.itinerary.heading(time).filter(|_| !time.is_nan());
        times.into_iter().map(|time| at(time).map_or(f64::NAN, |heading| self.outward(heading))).collect()
    }
}
