//! What an experiment compares.

use std::hash::Hash;
use std::path::PathBuf;
use std::time::Duration;

use itertools::Itertools;
use strum::{Display, EnumString, VariantNames};

use super::method::{default_of, value_rank};
use super::parameter::{affects, affects_shift};
use super::{Error, Parameter};
use crate::common::{setters, unknown};
use crate::{Heuristic, Low, Moves, Objective, Solver, UnknownName};

/// The settings of an experiment state these flags even if they have their defaults. They leave out other defaults.
const ALWAYS_STATED: [&str; 3] = ["moves", "time-limit", "seed"];

/// So many evenly spaced counts are written as a range.
const SHORTEST_RANGE: usize = 5;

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
    /// How many of an instance's first agents to keep. Empty means all. An instance skips the counts that it lacks.
    pub agents: Vec<usize>,
    /// How many of an instance's first obstacles to keep. Empty means all.
    pub obstacles: Vec<usize>,
    /// Values for any other options. Those of one option make a list, which replaces the field of that name below.
    /// A solver runs only once for the values of an option that it ignores.
    pub parameters: Vec<Parameter>,
    /// When to stop adding agents to an instance. Each method stops by itself.
    pub stop_at: Option<StopAt>,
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
    /// The map of all instances, or a folder of `.map` files. From a folder, an instance takes the map with the longest
    /// name that its own begins with, as `den312d-random-1.scen` does `den312d.map`.
    pub map: Option<PathBuf>,
    /// A ROS map of the site, beside a route graph.
    pub walls: Option<PathBuf>,
    /// The level to take from an Open-RMF graph, or the layout from a LIF file.
    pub level: Option<String>,
    /// The vehicle type whose nodes and edges to take from a LIF file.
    pub vehicle_type: Option<String>,
    /// For a [shift](Parameter::Shift): the groups of each site from which and to which its endless orders go. Without
    /// them, each site must be a problem of the League of Robot Runners, which has its own tasks.
    pub flow: Option<(String, String)>,
}

/// The run after which a method gets no more agents on an instance. Its further runs are recorded as skipped.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Display, EnumString, VariantNames)]
#[strum(serialize_all = "kebab-case", parse_err_ty = UnknownName, parse_err_fn = unknown::<Self>)]
#[non_exhaustive]
pub enum StopAt {
    /// The first that does not finish with an answer within its limits of time and memory.
    Failure,
    /// The first that ends without a plan. This suits a solver that always uses its whole time.
    NoPlan,
}

impl Default for Options {
    fn default() -> Self {
        let crate::Options { moves, objective, time_limit, memory_limit, seed, .. } =
            crate::Options::default();
        let (solvers, lows, heuristics, agents, obstacles, parameters) = Default::default();
        let (stop_at, first, map, walls, level, vehicle_type) = Default::default();
        Self {
            solvers,
            lows,
            heuristics,
            agents,
            obstacles,
            parameters,
            stop_at,
            first,
            moves,
            objective,
            time_limit,
            memory_limit,
            seed,
            map,
            walls,
            level,
            vehicle_type,
            flow: None,
        }
    }
}

impl Options {
    setters! {
        solvers: Vec<Solver>, lows: Vec<Low>, heuristics: Vec<Heuristic>, agents: Vec<usize>,
        obstacles: Vec<usize>, first: usize, moves: Moves, time_limit: Duration, memory_limit: usize,
        seed: u64, objective: Objective, stop_at: StopAt, map: PathBuf, walls: PathBuf, level: String,
        vehicle_type: String, flow: (String, String),
    }

    /// With these [`parameters`](field@Self::parameters) as well.
    #[must_use]
    pub fn vary(mut self, values: impl IntoIterator<Item = Parameter>) -> Self {
        self.parameters.extend(values);
        self
    }

    pub(super) fn check(&self) -> Result<(), Error> {
        let cause = if self.agents.contains(&0) {
            "a run needs at least one agent"
        } else if self.first == Some(0) {
            "the sample needs at least one instance"
        } else if self.flow.is_some() && !self.is_lifelong() {
            "--from and --to give the orders of a shift, so they need --shift"
        } else if self.stop_at.is_some() && self.agents.is_empty() {
            "--stop-at ends a series of runs with more and more agents, so it needs --agents"
        } else {
            return self.lists().iter().flatten().try_for_each(Parameter::check).map_err(Error::Options);
        };
        Err(Error::Options(cause.to_owned()))
    }

    /// Whether the runs are shifts.
    pub(super) fn is_lifelong(&self) -> bool {
        self.parameters.iter().any(|value| matches!(value, Parameter::Shift(_)))
    }

    /// Whether the option of this flag makes a difference to any run.
    pub(super) fn heeds(&self, flag: &str) -> bool {
        match self.is_lifelong() {
            true => affects_shift(flag) && (flag != "wait" || self.flow.is_some()),
            false if self.solvers.is_empty() => affects(flag, Solver::Ccbs) || affects(flag, Solver::Pp),
            false => self.solvers.iter().any(|&solver| affects(flag, solver)),
        }
    }

    /// The values of each option that has any, defaults included. They have one order, however they were given.
    pub(super) fn lists(&self) -> Vec<Vec<Parameter>> {
        let fields = [
            Parameter::Moves(self.moves),
            Parameter::Objective(self.objective),
            Parameter::TimeLimit(self.time_limit),
            Parameter::MemoryLimit(self.memory_limit),
            Parameter::Seed(self.seed),
        ];
        let list = |flag: &&str| {
            let of_flag = |values: &[Parameter]| -> Vec<Parameter> {
                let values = values.iter().filter(|value| value.flag() == *flag).cloned();
                let values = values.unique_by(Parameter::to_string);
                values.sorted_by_cached_key(|value| value_rank(flag, &value.to_string())).collect()
            };
            [&self.parameters[..], &fields, &Parameter::defaults()]
                .into_iter()
                .map(of_flag)
                .find(|list| !list.is_empty())
        };
        Parameter::VARIANTS.iter().filter_map(list).collect()
    }

    /// The most threads that one run takes.
    pub(super) fn threads_of_a_run(&self) -> usize {
        let threads = self.parameters.iter().map(|value| match value {
            Parameter::SolveThreads(threads) => *threads,
            _ => 1,
        });
        threads.fold(1, usize::max)
    }

    /// With the defaults filled in and each list in one order, so that equal experiments read the same.
    pub(super) fn settled(mut self, one_agent: bool) -> Self {
        if self.is_lifelong() {
            self.lows.extend(self.lows.is_empty().then(|| crate::fleet::Options::default().low));
        } else {
            if self.solvers.is_empty() {
                self.solvers.push(if one_agent { Solver::Pp } else { Solver::Ccbs });
            }
            if self.lows.is_empty() && one_agent {
                self.lows = vec![Low::Aa, Low::Nto, Low::Ito];
            }
            if self.heuristics.is_empty() {
                self.heuristics.push(Heuristic::Auto);
            }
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
            ..self
        }
    }

    /// The flags of `mapf bench` that give these lists, without their dashes. No value holds a user's text.
    pub(super) fn flags(&self) -> impl Iterator<Item = (&'static str, String)> {
        let flags = [
            ("solver", self.solvers.iter().join(",")),
            ("low", self.lows.iter().join(",")),
            ("heuristic", self.heuristics.iter().join(",")),
            ("agents", counts(&self.agents)),
            ("obstacles", counts(&self.obstacles)),
            ("first", self.first.iter().join(",")),
            ("stop-at", self.stop_at.iter().join(",")),
        ];
        let lists = self.lists().into_iter().map(|list| (list[0].flag(), list.iter().join(",")));
        let lists =
            lists.filter(|(flag, list)| ALWAYS_STATED.contains(flag) || default_of(flag) != Some(list));
        flags.into_iter().filter(|(_, value)| !value.is_empty()).chain(lists)
    }
}

/// Ascending counts as a list of the command line, such as `1,5..50:5`.
fn counts(mut rest: &[usize]) -> String {
    let mut parts = Vec::new();
    while let Some(&first) = rest.first() {
        let step = rest.get(1).map_or(1, |second| second - first);
        let length = 1 + rest.windows(2).take_while(|pair| pair[1] - pair[0] == step).count();
        let taken = if length < SHORTEST_RANGE { 1 } else { length };
        parts.push(match (taken, step) {
            (1, _) => first.to_string(),
            (_, 1) => format!("{first}..{}", rest[taken - 1]),
            _ => format!("{first}..{}:{step}", rest[taken - 1]),
        });
        rest = &rest[taken..];
    }
    parts.join(",")
}
