//! What an experiment compares, and which part of it one process runs.

use std::fmt;
use std::hash::Hash;
use std::str::FromStr;
use std::time::Duration;

use itertools::Itertools;

use super::Error;
use crate::common::setters;
use crate::{Heuristic, Low, Moves, Objective, Solver};

/// A century stands for no time limit, since the limit is written into results and job scripts.
const NEVER: Duration = Duration::from_secs(3_200_000_000);

/// The least memory limit that the command line, and so a job script, can state.
const LEAST_MEMORY: usize = 1024;

/// What to compare. Each instance is run once with every combination of the lists.
///
/// Start from [`Options::default`], then set fields or chain their methods.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// The high levels. Empty means [`Solver::Pp`] if every run has one agent, and else [`Solver::Ccbs`].
    pub solvers: Vec<Solver>,
    /// The low levels. Empty means all three if every run has one agent, and else each solver's own.
    pub lows: Vec<Low>,
    /// The heuristics. Empty means [`Heuristic::Auto`].
    pub heuristics: Vec<Heuristic>,
    /// How many of an instance's first agents to keep. Empty means all.
    pub agents: Vec<usize>,
    /// How many of an instance's first obstacles to keep. Empty means all.
    pub obstacles: Vec<usize>,
    /// Run only this many instances of each map, the first by name.
    pub first: Option<usize>,
    /// The moves allowed on a grid.
    pub moves: Moves,
    /// What each run minimizes. It is what the results give as the cost.
    pub objective: Objective,
    /// The limit for each run, 30 seconds by default.
    pub time_limit: Duration,
    /// The bytes that each run may take, 2 GiB by default. Runs that go at once each have this much.
    pub memory_limit: usize,
    /// The seed of each run.
    pub seed: u64,
}

impl Default for Options {
    fn default() -> Self {
        let crate::Options { moves, objective, time_limit, memory_limit, seed, .. } =
            crate::Options::default();
        let (solvers, lows, heuristics, agents, obstacles) = Default::default();
        Self {
            solvers,
            lows,
            heuristics,
            agents,
            obstacles,
            first: None,
            moves,
            objective,
            time_limit,
            memory_limit,
            seed,
        }
    }
}

impl Options {
    setters! {
        solvers: Vec<Solver>, lows: Vec<Low>, heuristics: Vec<Heuristic>, agents: Vec<usize>,
        obstacles: Vec<usize>, first: usize, moves: Moves, time_limit: Duration, memory_limit: usize,
        seed: u64, objective: Objective,
    }

    pub(super) fn check(&self) -> Result<(), Error> {
        let cause = if self.agents.contains(&0) {
            "a run needs at least one agent"
        } else if self.first == Some(0) {
            "the sample needs at least one instance"
        } else if self.time_limit.is_zero() {
            "the time limit must be above 0"
        } else if self.memory_limit < LEAST_MEMORY {
            "the memory limit must be at least 1,024 bytes"
        } else {
            return Ok(());
        };
        Err(Error::Options(cause.to_owned()))
    }

    /// With the defaults filled in and each list in one order, so that equal experiments read the same.
    pub(super) fn settled(mut self, one_agent: bool) -> Self {
        if self.solvers.is_empty() {
            self.solvers.push(if one_agent { Solver::Pp } else { Solver::Ccbs });
        }
        if self.lows.is_empty() && one_agent {
            self.lows = vec![Low::Aa, Low::Nto, Low::Ito];
        }
        if self.heuristics.is_empty() {
            self.heuristics.push(Heuristic::Auto);
        }
        fn by_name<T: Copy + Eq + Hash + ToString>(list: &[T]) -> Vec<T> {
            list.iter().copied().unique().sorted_by_key(T::to_string).collect()
        }
        let by_size = |list: &[usize]| list.iter().copied().sorted().dedup().collect();
        Self {
            solvers: by_name(&self.solvers),
            lows: by_name(&self.lows),
            heuristics: by_name(&self.heuristics),
            agents: by_size(&self.agents),
            obstacles: by_size(&self.obstacles),
            time_limit: self.time_limit.min(NEVER),
            ..self
        }
    }

    /// The flags of `mapf bench` that give these options, without their dashes.
    pub(super) fn flags(&self) -> impl Iterator<Item = (&'static str, String)> {
        // These defaults are left out, so that results which state neither belong to the same experiment.
        let objective = Some(self.objective).filter(|&objective| objective != Objective::default());
        let memory_limit = Some(self.memory_limit).filter(|&limit| limit != Self::default().memory_limit);
        let flags = [
            ("solver", self.solvers.iter().join(",")),
            ("low", self.lows.iter().join(",")),
            ("heuristic", self.heuristics.iter().join(",")),
            ("agents", self.agents.iter().join(",")),
            ("obstacles", self.obstacles.iter().join(",")),
            ("first", self.first.iter().join(",")),
            ("moves", self.moves.to_string()),
            ("objective", objective.iter().join(",")),
            ("time-limit", self.time_limit.as_secs_f64().to_string()),
            ("memory-limit", memory_limit.map(with_unit).unwrap_or_default()),
            ("seed", self.seed.to_string()),
        ];
        flags.into_iter().filter(|(_, value)| !value.is_empty())
    }
}

/// A size in the largest unit that divides it, such as `512M`.
fn with_unit(bytes: usize) -> String {
    let units = ["", "K", "M", "G"];
    let power = (bytes.trailing_zeros() as usize / 10).min(units.len() - 1);
    format!("{}{}", bytes >> (10 * power), units[power])
}

/// One of several equal parts of an experiment, written `2/8`. Parts are numbered from 1.
///
/// The instances are dealt out in turn, so that all runs of one instance share a part and a machine.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Shard {
    pub(super) number: usize,
    pub(super) count: usize,
}

impl Shard {
    /// The whole experiment.
    pub const WHOLE: Self = Self { number: 1, count: 1 };

    /// Part `number` of `count`.
    ///
    /// # Errors
    /// Unless `number` is from 1 to `count`.
    pub fn new(number: usize, count: usize) -> Result<Self, Error> {
        if !(1..=count).contains(&number) {
            return Err(Error::Options(format!(
                "there is no shard {number}/{count}: I/N needs I from 1 to N"
            )));
        }
        Ok(Self { number, count })
    }

    pub(super) fn holds(self, instance: usize) -> bool {
        instance % self.count + 1 == self.number
    }
}

impl FromStr for Shard {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        match text.split_once('/').map(|(number, count)| (number.parse(), count.parse())) {
            Some((Ok(number), Ok(count))) => Self::new(number, count),
            _ => Err(Error::Options(format!("a shard is written I/N, as in 2/8, not {text:?}"))),
        }
    }
}

impl fmt::Display for Shard {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}/{}", self.number, self.count)
    }
}
