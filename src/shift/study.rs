//! A shift with all its runs: each size of fleet with each seed.

use itertools::Itertools;
use rayon::prelude::*;

use super::HOUR;
use super::demand::Demand;
use super::error::Error;
use super::options::ShiftOptions;
use super::orders::Orders;
use super::report::{Fleet, Report};
use super::run::Run;
use crate::common::thread_pool;
use crate::fleet::Manager;
use crate::generate::with_robots;
use crate::site::Problem;

/// A site with its orders, ready to be simulated.
///
/// Its robots drive as far as the manager lets them, and report every period. One with an `acceleration` brakes to a
/// halt for each corner, each stop and the end of its route. A stall or a breakdown stops a robot at once.
#[derive(Debug)]
pub struct Shift {
    /// The site with the largest fleet.
    site: Problem,
    /// The sizes of the fleets, in ascending order.
    sizes: Vec<usize>,
    demand: Demand,
    options: ShiftOptions,
    warnings: Vec<String>,
}

impl Shift {
    /// Checks the options, and the orders against the site.
    ///
    /// # Errors
    /// If an option is out of range, the site will not do for a fleet or has no room for so many robots, or an order
    /// names a place, a group or a robot that the site does not have.
    pub fn new(site: &Problem, orders: &Orders, options: &ShiftOptions) -> Result<Self, Error> {
        let own = site.instance.agents().len();
        if own == 0 {
            return Err(Error::Options(
                "the site has no robots; list at least one under `agents`".to_owned(),
            ));
        }
        let sizes = if options.robots.is_empty() {
            vec![own]
        } else {
            options.robots.iter().copied().sorted().dedup().collect()
        };
        options.check(&sizes).map_err(Error::Options)?;
        let site = resized(site, sizes[sizes.len() - 1])?;
        let demand = Demand::new(orders, &site, sizes[0], options.duration)?;
        let warnings = [orders.warnings(), &Manager::new(&site, &options.manager)?.warnings()].concat();
        Ok(Self { site, sizes, demand, options: options.clone(), warnings })
    }

    /// What is ignored in the file of orders, and what the manager does not heed in the site, each a sentence. Show
    /// them to the user.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// About how many seconds all runs simulate together. A list of orders takes longer, by the time to work it off.
    pub fn seconds(&self) -> f64 {
        let by_default = match &self.demand {
            Demand::Listed(orders) => orders.last().map_or(0.0, |(time, _)| *time),
            _ => HOUR,
        };
        self.options.duration.unwrap_or(by_default) * (self.sizes.len() * self.options.runs) as f64
    }

    /// Makes all runs. `on_progress` is called now and then, with the seconds that have been simulated since.
    ///
    /// # Errors
    /// If the work is cancelled, or the threads cannot be started.
    pub fn run(&self, on_progress: impl Fn(f64) + Sync) -> Result<Report, Error> {
        let options = &self.options;
        let largest = self.site.instance.agents().len();
        let run = |(robots, number): (usize, usize)| {
            let site = resized(&self.site, robots)?;
            let is_recorded = robots == largest && options.record == Some(number);
            Run::new(&site, &self.demand, options, options.seed.wrapping_add(number as u64), is_recorded)?
                .finish(&on_progress)
        };
        let jobs = self.sizes.iter().copied().cartesian_product(0..options.runs).collect_vec();
        let pool = thread_pool(options.threads).map_err(Error::Options)?;
        let results: Vec<_> =
            pool.install(|| jobs.into_par_iter().with_max_len(1).map(run).collect::<Result<_, _>>())?;
        let (figures, recordings): (Vec<_>, Vec<_>) = results.into_iter().unzip();
        let fleets = self.sizes.iter().zip(figures.chunks(options.runs));
        let fleets = fleets.map(|(&robots, runs)| Fleet { robots, runs: runs.to_vec() }).collect();
        Ok(Report::new(fleets, options.deadline, recordings.into_iter().flatten().next()))
    }
}

fn resized(site: &Problem, robots: usize) -> Result<Problem, Error> {
    with_robots(site, robots).map_err(|error| Error::Options(error.to_string()))
}
