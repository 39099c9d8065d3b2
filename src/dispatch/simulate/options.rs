//! The choices of a simulation.

use std::ops::RangeInclusive;

use crate::common::{counted, setters};
use crate::{Control, limits};

const MOST_RUNS: usize = 1_000_000;
const PERIOD: RangeInclusive<f64> = 1e-3..=1e4;
const STALL_RATE: RangeInclusive<f64> = 0.0..=100.0;
const TIME: RangeInclusive<f64> = 0.0..=limits::TIME;

/// How simulated robots misbehave. Start from [`SimulationOptions::default`], then set fields or chain their methods.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct SimulationOptions {
    /// The number of runs, 20 by default.
    pub runs: usize,
    /// The source of all random choices.
    pub seed: u64,
    /// How often a robot stalls on average in a second of driving, 0.05 by default.
    pub stall_rate: f64,
    /// A stall lasts at least this many seconds, 0.5 by default.
    pub shortest_stall: f64,
    /// A stall lasts at most this many seconds, 5 by default. All durations in between are equally likely.
    pub longest_stall: f64,
    /// The seconds from one report of all robots to the next, 0.1 by default.
    pub period: f64,
    /// The breakdowns, which are the same in every run.
    pub breakdowns: Vec<Breakdown>,
    /// The number of threads, or 0 for one on each core. The results do not depend on it.
    pub threads: usize,
    /// Cancelling it ends the work soon, with [`Error::Cancelled`](crate::dispatch::Error::Cancelled).
    pub control: Control,
}

/// A time for which one robot does nothing.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Breakdown {
    /// The robot's index.
    pub agent: usize,
    /// When it breaks down. If it has finished by then, nothing happens.
    pub time: f64,
    /// How many seconds the repair takes.
    pub duration: f64,
}

impl Breakdown {
    /// The robot `agent` stands still from `time` on, for `duration` seconds.
    pub fn new(agent: usize, time: f64, duration: f64) -> Self {
        Self { agent, time, duration }
    }
}

impl Default for SimulationOptions {
    fn default() -> Self {
        Self {
            runs: 20,
            seed: 0,
            stall_rate: 0.05,
            shortest_stall: 0.5,
            longest_stall: 5.0,
            period: 0.1,
            breakdowns: Vec::new(),
            threads: 0,
            control: Control::new(),
        }
    }
}

impl SimulationOptions {
    setters! {
        runs: usize, seed: u64, stall_rate: f64, shortest_stall: f64, longest_stall: f64, period: f64,
        breakdowns: Vec<Breakdown>, threads: usize, control: Control,
    }

    pub(crate) fn check(&self, agents: usize) -> Result<(), String> {
        let within = |what: &str, value: f64, range: RangeInclusive<f64>| {
            let (least, most) = (range.start(), range.end());
            range
                .contains(&value)
                .then_some(())
                .ok_or(format!("{what} must be from {least} to {most}, not {value}"))
        };
        within("the number of runs", self.runs as f64, 1.0..=MOST_RUNS as f64)?;
        within("the stall rate", self.stall_rate, STALL_RATE)?;
        within("the shortest stall", self.shortest_stall, TIME)?;
        within("the longest stall", self.longest_stall, self.shortest_stall..=limits::TIME)?;
        within("the period", self.period, PERIOD)?;
        for &Breakdown { agent, time, duration } in &self.breakdowns {
            if agent >= agents {
                let agents = counted(agents, "agent");
                return Err(format!(
                    "agent {agent} cannot break down: the plan has {agents}, numbered from 0"
                ));
            }
            within("the time of a breakdown", time, TIME)?;
            within("the duration of a breakdown", duration, TIME)?;
        }
        Ok(())
    }
}
