//! Lifelong runs: an experiment that simulates shifts under the fleet manager, where others solve instances.

use std::path::{Path, PathBuf};
use std::time::Instant;

use super::digest::Digest;
use super::row::{Ending, Measures, Row};
use super::{Error, Parameter};
use crate::shift::{self, Flow, Orders, Shift, ShiftOptions};
use crate::site::Problem;
use crate::{Control, Low, Place, Point};

/// What the rows of such runs give as their solver.
pub(super) const SOLVER: &str = "fleet";

/// The groups of places between which orders are drawn. Without any, a site brings its own tasks.
type Groups<'a> = Option<&'a (String, String)>;

/// How a series simulates its shifts.
#[derive(Debug)]
pub(super) struct Setup {
    pub low: Low,
    pub parameters: Vec<Parameter>,
    pub flow: Option<(String, String)>,
}

/// The site of a shift, with the file that it was read from.
#[derive(Debug)]
pub(super) struct Site {
    pub path: PathBuf,
    pub problem: Problem,
}

impl Setup {
    /// The shift of so many robots, checked against its site.
    pub fn shift(&self, site: &Site, robots: usize, control: &Control) -> Result<Shift, Error> {
        let mut options =
            ShiftOptions::for_site(&site.problem).robots(vec![robots]).threads(1).control(control.clone());
        options.manager.low = self.low;
        let mut wait = 0.0;
        for parameter in &self.parameters {
            match *parameter {
                Parameter::Moves(moves) => options.manager.moves = moves,
                Parameter::Seed(seed) => options.seed = seed,
                Parameter::Shift(duration) => options.duration = Some(duration),
                Parameter::Think(think) => options.manager.think = Some(think),
                Parameter::StallRate(rate) => options.stall_rate = rate,
                Parameter::Wait(seconds) => wait = seconds,
                _ => {}
            }
        }
        let orders = match &self.flow {
            Some((from, to)) => Orders::endless([Flow::new(from, to).wait(wait)], Orders::USUAL_BACKLOG),
            None => Orders::of_league(&site.problem).ok_or_else(|| without_orders(&site.path))?,
        };
        Shift::new(&site.problem, &orders, &options).map_err(Error::io(&site.path))
    }

    /// Simulates the shift, and fills in its row. A shift that is cancelled leaves the row as it is.
    pub fn measure(&self, site: &Site, row: Row, control: &Control) -> Result<Row, Error> {
        let shift = self.shift(site, row.agents, control)?;
        let began = Instant::now();
        let report = match shift.run(|_| ()) {
            Err(shift::Error::Cancelled) => return Ok(row),
            result => result.map_err(Error::io(&site.path))?,
        };
        let figures = &report.fleets[0].runs[0];
        if let Some(closest) = figures.clearance.as_ref().filter(|closest| closest.distance < 0.0) {
            let [a, b] = closest.agents;
            let reason = format!("robots {a} and {b} overlap at time {}", closest.time);
            return Ok(Row { status: Ending::Invalid, reason, ..row });
        }
        let measures = Measures {
            throughput: Some(figures.done as f64 / figures.duration),
            lead_time_s: figures.lead_time.map(|times| times.mean),
            runtime_s: Some(began.elapsed().as_secs_f64()),
            ..Measures::default()
        };
        let dropped = figures
            .first_dropped
            .as_ref()
            .map(|(id, cause)| format!("orders dropped: {}; the first was {id}: {cause}", figures.dropped));
        Ok(Row { status: Ending::Done, success: true, reason: dropped.unwrap_or_default(), measures, ..row })
    }
}

/// Covers what a shift sees of a site beyond the instance, whose digest is given.
pub(super) fn digest(instance: &str, site: &Problem, flow: Groups) -> String {
    let mut digest = Digest::default();
    digest.text(instance);
    digest.numbers(site.instance.agents().iter().map(|agent| agent.acceleration));
    digest.numbers(site.exact_starts.iter().flat_map(|point| [point.x, point.y]));
    let groups = flow.into_iter().flat_map(|(from, to)| [from, to]).filter_map(|name| site.groups.get(name));
    for places in groups.chain([&site.parking]) {
        let position = |&place: &Place| site.instance.map().position(place);
        digest.numbers(places.iter().filter_map(position).flat_map(|Point { x, y }| [x, y]));
    }
    if let Some(league) = &site.league {
        let rules = [f64::from(league.is_round_robin), league.open_per_robot, league.stall_rate];
        digest.numbers(rules.into_iter().chain(league.stall_range.into_iter().flatten()));
        for task in league.tasks.iter().filter(|_| flow.is_none()) {
            digest.numbers(task.iter().flatten().map(|&coordinate| coordinate as f64));
        }
    }
    digest.finish()
}

fn without_orders(path: &Path) -> Error {
    Error::file(
        path,
        "a shift needs orders: give --from and --to with groups of the site, or a League's problem",
    )
}
