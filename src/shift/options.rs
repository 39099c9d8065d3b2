//! The choices of a simulated shift.

use std::ops::RangeInclusive;

use super::LONGEST;
use crate::common::{counted, setters};
use crate::dispatch::{Breakdown, SimulationOptions};
use crate::site::Problem;
use crate::{Control, fleet, limits};

/// The most runs of all fleets together.
const MOST_RUNS: usize = 100_000;

/// The choices of a [`Shift`](super::Shift). Start from [`ShiftOptions::default`] or [`ShiftOptions::for_site`], then
/// set fields or chain their methods.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ShiftOptions {
    /// The seconds that the shift lasts. By default a list of orders is worked off, and other orders come for an hour.
    pub duration: Option<f64>,
    /// The sizes of fleet to try. By default that is only the site's own. A smaller fleet has the site's first robots.
    /// A larger one adds robots like those, which start on free parking places, or else anywhere.
    pub robots: Vec<usize>,
    /// The number of runs for each size, 1 by default.
    pub runs: usize,
    /// The source of the first run's random choices. Each further run has the next number.
    pub seed: u64,
    /// How often a robot stalls on average in a second of driving, 0.05 by default.
    pub stall_rate: f64,
    /// A stall lasts at least this many seconds, 0.5 by default.
    pub shortest_stall: f64,
    /// A stall lasts at most this many seconds, 5 by default. All durations in between are equally likely.
    pub longest_stall: f64,
    /// The breakdowns that happen in every run whose fleet has their robot.
    pub breakdowns: Vec<Breakdown>,
    /// How often a robot also breaks down at random, on average in an hour. It is 0 by default.
    pub breakdown_rate: f64,
    /// The seconds that such a random breakdown lasts, 300 by default.
    pub repair_time: f64,
    /// The seconds from one report of all robots to the next, 0.1 by default.
    pub period: f64,
    /// The lead time within which an order counts as [on time](super::Figures::on_time).
    pub deadline: Option<f64>,
    /// The options of the fleet manager. Each run puts its own seed in place of theirs.
    pub manager: fleet::Options,
    /// The number of the run of the largest fleet, from 0, of which to keep a [`Recording`](super::Recording).
    pub record: Option<usize>,
    /// The number of threads, or 0 for one on each core. Each run uses one, and the results do not depend on it.
    pub threads: usize,
    /// Cancelling it ends the work soon, with [`Error::Cancelled`](super::Error::Cancelled).
    pub control: Control,
}

impl Default for ShiftOptions {
    fn default() -> Self {
        let SimulationOptions { stall_rate, shortest_stall, longest_stall, period, .. } =
            SimulationOptions::default();
        Self {
            duration: None,
            robots: Vec::new(),
            runs: 1,
            seed: 0,
            stall_rate,
            shortest_stall,
            longest_stall,
            breakdowns: Vec::new(),
            breakdown_rate: 0.0,
            repair_time: 300.0,
            period,
            deadline: None,
            manager: fleet::Options::default(),
            record: None,
            threads: 0,
            control: Control::new(),
        }
    }
}

impl ShiftOptions {
    /// The defaults, except that the robots of a problem of the League of Robot Runners stall as its file says.
    pub fn for_site(site: &Problem) -> Self {
        let options = Self::default();
        let Some(league) = &site.league else { return options };
        let [shortest_stall, longest_stall] =
            league.stall_range.unwrap_or([options.shortest_stall, options.longest_stall]);
        Self { stall_rate: league.stall_rate, shortest_stall, longest_stall, ..options }
    }

    setters! {
        duration: f64, robots: Vec<usize>, runs: usize, seed: u64, stall_rate: f64, shortest_stall: f64,
        longest_stall: f64, breakdowns: Vec<Breakdown>, breakdown_rate: f64, repair_time: f64, period: f64,
        deadline: f64, manager: fleet::Options, record: usize, threads: usize, control: Control,
    }

    /// `sizes` are those of the fleets, in ascending order.
    pub(super) fn check(&self, sizes: &[usize]) -> Result<(), String> {
        for &robots in sizes {
            within("the number of robots", robots as f64, 1.0..=limits::AGENTS as f64)?;
        }
        let largest = sizes.last().copied().unwrap_or_default();
        if let Some(Breakdown { agent, .. }) = self.breakdowns.iter().find(|each| each.agent >= largest) {
            let robots = counted(largest, "robot");
            return Err(format!("robot {agent} cannot break down: the fleet has {robots}, numbered from 0"));
        }
        let shared = SimulationOptions::default()
            .runs(self.runs)
            .stall_rate(self.stall_rate)
            .shortest_stall(self.shortest_stall)
            .longest_stall(self.longest_stall)
            .period(self.period)
            .breakdowns(self.breakdowns.clone());
        shared.check(largest)?;
        within("the number of all runs", (self.runs * sizes.len()) as f64, 1.0..=MOST_RUNS as f64)?;
        self.duration.map_or(Ok(()), |duration| within("the duration", duration, self.period..=LONGEST))?;
        self.deadline.map_or(Ok(()), |deadline| within("the deadline", deadline, 0.0..=LONGEST))?;
        self.record
            .map_or(Ok(()), |run| within("the run to show", run as f64, 0.0..=(self.runs - 1) as f64))?;
        within("the breakdown rate", self.breakdown_rate, 0.0..=100.0)?;
        within("the repair time", self.repair_time, 0.0..=LONGEST)
    }
}

/// Refuses a value outside its range, with a whole sentence.
pub(super) fn within(what: &str, value: f64, range: RangeInclusive<f64>) -> Result<(), String> {
    if range.contains(&value) {
        return Ok(());
    }
    Err(format!("{what} must be from {} to {}, not {value}", range.start(), range.end()))
}
