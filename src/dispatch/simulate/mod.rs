//! Running a plan under the dispatcher, with simulated robots that stall at random.

mod agenda;
mod clearance;
mod options;
mod robot;
mod sweep;

use std::sync::Arc;

use itertools::Itertools;
use rayon::prelude::*;
use serde::Serialize;

use super::dispatcher::Dispatcher;
use super::error::Error;
use crate::common::thread_pool;
use crate::render::{Halt, HaltCause};
use crate::site::Problem;
use crate::{Path, Waypoint};
use agenda::Agenda;
pub use clearance::Clearance;
pub use options::{Breakdown, SimulationOptions};
use robot::Robot;

/// Runs one plan as often as is asked, each time with other stalls.
///
/// Its robots drive at their speeds as far as they are allowed, await their releases, serve their stops and turn. They
/// start and stop in no time, and do not keep the plan's other waits.
#[derive(Clone, Debug)]
pub struct Simulator {
    /// A dispatcher to which nothing has been reported.
    start: Dispatcher,
    options: SimulationOptions,
}

/// The figures of one run.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Outcome {
    /// The sum of the times at which the robots finish.
    pub sum_of_costs: f64,
    /// The time at which the last robot finishes.
    pub makespan: f64,
    /// The number of random stalls.
    pub stalls: usize,
    /// The number of breakdowns. One that is due after its robot has finished does not happen.
    pub breakdowns: usize,
    /// The closest that two robots come, if two are ever on the map together.
    pub clearance: Option<Clearance>,
}

/// One run with the motion of its robots.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Run {
    /// Its figures.
    pub outcome: Outcome,
    /// Where each robot was at each time, in the instance's units.
    pub paths: Vec<Path>,
    /// What held up each robot, as [`Scene::halts`](crate::render::Scene::halts) takes it.
    pub halts: Vec<Vec<Halt>>,
}

/// The figures of many runs, and those to compare them with.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Simulation {
    /// The plan's own sum of costs.
    pub planned_sum_of_costs: f64,
    /// The plan's own makespan.
    pub planned_makespan: f64,
    /// A run without stalls or breakdowns, which shows what the dispatcher itself costs.
    pub punctual: Outcome,
    /// The runs, in order of their numbers.
    pub runs: Vec<Outcome>,
}

impl Simulator {
    /// A simulator for the plan of `dispatcher`. Every run begins at the start, whatever has been reported to that.
    ///
    /// # Errors
    /// If an option is out of range.
    pub fn new(dispatcher: &Dispatcher, options: &SimulationOptions) -> Result<Self, Error> {
        options.check(dispatcher.routes().len()).map_err(Error::Options)?;
        Ok(Self { start: Dispatcher::at_start(Arc::clone(&dispatcher.graph)), options: options.clone() })
    }

    /// The run with this number. It depends only on the plan, the options and the number.
    ///
    /// # Errors
    /// If it is cancelled.
    pub fn run(&self, number: usize) -> Result<Run, Error> {
        self.run_with(&self.options, number)
    }

    /// All runs that the options ask for, numbered from 0. `on_run` is called after each.
    ///
    /// # Errors
    /// If they are cancelled, or the threads cannot be started.
    pub fn run_all(&self, on_run: impl Fn() + Sync) -> Result<Simulation, Error> {
        let calm = self.options.clone().stall_rate(0.0).breakdowns(Vec::new());
        let outcome = |number| self.run(number).map(|run| run.outcome).inspect(|_| on_run());
        let pool = thread_pool(self.options.threads).map_err(Error::Options)?;
        let (punctual, runs) = pool.join(
            || self.run_with(&calm, 0).map(|run| run.outcome),
            || (0..self.options.runs).into_par_iter().map(outcome).collect::<Result<_, _>>(),
        );
        let costs = &self.start.graph.costs;
        Ok(Simulation {
            planned_sum_of_costs: costs.iter().fold(0.0, |sum, cost| sum + cost),
            planned_makespan: costs.iter().copied().fold(0.0, f64::max),
            punctual: punctual?,
            runs: runs?,
        })
    }

    fn run_with(&self, options: &SimulationOptions, number: usize) -> Result<Run, Error> {
        let (mut dispatcher, routes) = (self.start.clone(), self.start.routes());
        let mut robots: Vec<Robot> = routes
            .iter()
            .enumerate()
            .map(|(agent, route)| Robot::new(agent, route, options, number))
            .collect();
        let mut agenda = Agenda::new(robots.len());
        for (agent, robot) in robots.iter_mut().enumerate() {
            robot.leader = dispatcher.leader(agent);
            agenda.enter(agent, robot.next_move(dispatcher.allowed(agent)));
        }
        let (mut under_way, mut round) = (robots.len(), 1.0_f64);
        while under_way > 0 {
            Error::if_cancelled(&options.control)?;
            let now = round * options.period;
            let working = agenda.take_due(now);
            let driven = working.iter().filter_map(|&agent| {
                robots[agent].work_until(now, dispatcher.allowed(agent));
                Some((agent, robots[agent].report()?))
            });
            let reply = dispatcher.report(driven.collect_vec());
            if let Some(refusal) = reply.refused.first() {
                return Err(Error::Stuck(refusal.to_string()));
            }
            let released = reply.allowed.into_keys().filter(|&agent| agenda.is_blocked(agent)).collect_vec();
            for &agent in &released {
                // It has stood still until now.
                robots[agent].work_until(now, None);
            }
            for agent in working.into_iter().chain(released) {
                robots[agent].leader = dispatcher.leader(agent);
                if robots[agent].is_finished() {
                    under_way -= 1;
                } else {
                    agenda.enter(agent, robots[agent].next_move(dispatcher.allowed(agent)));
                }
            }
            // Rounds in which nothing can happen are skipped, since a release or a breakdown may take very long.
            match agenda.next_time() {
                Some(time) => round = (round + 1.0).max((time / options.period).floor()),
                None if under_way == 0 => {}
                None => return Err(Error::Stuck(format!("no robot may go on at time {now:.4}"))),
            }
        }
        let (paths, halts): (Vec<Path>, Vec<Vec<Halt>>) = robots.into_iter().map(Robot::into_record).unzip();
        let count = |cause| halts.iter().flatten().filter(|halt| halt.cause == cause).count();
        let outcome = Outcome {
            sum_of_costs: paths.iter().fold(0.0, |sum, path| sum + path.cost()),
            makespan: paths.iter().map(Path::cost).fold(0.0, f64::max),
            stalls: count(HaltCause::Stall),
            breakdowns: count(HaltCause::Breakdown),
            clearance: clearance::least(routes, &paths, &options.control)?,
        };
        Ok(Run { outcome, paths, halts })
    }
}

impl Run {
    /// The paths in the units of `problem.instance`, as [`Scene::recording`](crate::render::Scene::recording) takes
    /// them.
    pub fn paths_on(&self, problem: &Problem) -> Vec<Path> {
        let Some(frame) = &problem.frame else { return self.paths.clone() };
        let to_cells = |at: &Waypoint| Waypoint::new(frame.to_cells(at.point()), at.t);
        self.paths.iter().map(|path| Path::new(path.waypoints().iter().map(to_cells))).collect()
    }
}

impl Simulation {
    /// The figures as a JSON object, whose keys are the names of the fields.
    pub fn to_json(&self) -> String {
        serde_json::to_string_pretty(self).expect("the figures are plain data") + "\n"
    }

    /// The number of the first run with the largest sum of costs.
    pub fn worst_run(&self) -> usize {
        self.runs.iter().position_min_by(|a, b| b.sum_of_costs.total_cmp(&a.sum_of_costs)).unwrap_or(0)
    }

    /// The number of the run with the least clearance.
    pub fn closest_run(&self) -> usize {
        let gap =
            |run: &Outcome| run.clearance.as_ref().map_or(f64::INFINITY, |clearance| clearance.distance);
        self.runs.iter().position_min_by(|a, b| gap(a).total_cmp(&gap(b))).unwrap_or(0)
    }
}
