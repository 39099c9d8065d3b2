//! The options of a solve or a shift that an experiment can vary, each with one value.

use std::fmt;
use std::time::Duration;

use itertools::Itertools;
use strum::{IntoStaticStr, VariantNames};

use crate::formats::Input;
use crate::limits::THREADS;
use crate::{Moves, Objective, Order, Solver, Technique};

/// A century stands for no time limit, since the limit is written into results and job scripts.
const NEVER: Duration = Duration::from_secs(3_200_000_000);

/// The least memory limit that the command line, and so a job script, can state.
const LEAST_MEMORY: usize = 1024;

/// The flags that only a shift heeds.
const OF_SHIFTS: [&str; 5] = ["shift", "think", "stall-rate", "wait", "acceleration"];

/// The flags about goals and about coming and going, of which a fleet's robots know nothing.
const OF_TASKS: [&str; 4] = ["goal-heading", "any-goal", "enter", "leave"];

/// One value for an option of `mapf solve` or `mapf simulate`. It prints as the command line of `mapf bench` writes
/// that value.
///
/// Most stand for the field of the same name in [`Options`](crate::Options) or in [`Input`].
#[derive(Clone, Debug, PartialEq, IntoStaticStr, VariantNames)]
#[strum(serialize_all = "kebab-case")]
#[non_exhaustive]
pub enum Parameter {
    /// The moves allowed on a grid.
    Moves(Moves),
    /// What is minimized, and what the results give as the cost.
    Objective(Objective),
    /// The factor of the optimum that is good enough.
    Suboptimality(f64),
    /// The parts of CCBS that are switched off together.
    Without(Vec<Technique>),
    /// The prioritized planner's first order.
    Order(Order),
    /// For how long the prioritized planner keeps others off an agent's start.
    ProtectStarts(f64),
    /// The most neighbourhoods that LNS replans.
    Iterations(u64),
    /// The time that a run may take.
    TimeLimit(Duration),
    /// The bytes that a run may take.
    MemoryLimit(usize),
    /// The threads of one run, 1 by default.
    SolveThreads(usize),
    /// The source of a run's random choices.
    Seed(u64),
    /// The seconds of a [shift](crate::shift). With this, each run simulates a fleet on its site, and solves nothing.
    Shift(f64),
    /// The seconds that the fleet manager may plan for each second of a shift.
    Think(f64),
    /// How often a robot stalls on average in a second of driving.
    StallRate(f64),
    /// The seconds for which a robot stands at each stop of the orders of a [flow](field@super::Options::flow).
    Wait(f64),
    /// The radius of the discs that give none.
    Radius(f64),
    /// The speed of the agents that give none.
    Speed(f64),
    /// The acceleration of the robots that give none, in a shift.
    Acceleration(f64),
    /// The margin of the agents that give none.
    Margin(f64),
    /// The turn speed of the agents that give none.
    TurnSpeed(f64),
    /// The start heading of the agents that give none.
    StartHeading(f64),
    /// The goal heading of the agents that give none.
    GoalHeading(f64),
    /// The side of a cell, on a ROS map.
    CellSize(f64),
    /// Whether the solver chooses which agent takes which of their goals.
    AnyGoal(bool),
    /// Whether the agents that do not say are off the map until they set out.
    Enter(bool),
    /// Whether the agents that do not say are off the map once they finish.
    Leave(bool),
    /// Whether the speed limits of the map's edges are dropped.
    IgnoreSpeedLimits(bool),
    /// Whether the headings and rotation speeds of AA-SIPP(m)'s agents count.
    PlanForTurns(bool),
}

/// The flags that change the instance and not the search. They are the last of [`Parameter::VARIANTS`].
pub(super) fn changes_instance(flag: &str) -> bool {
    Parameter::VARIANTS.iter().skip_while(|&&known| known != "radius").any(|&known| known == flag)
}

/// Whether the option of this flag makes any difference to the solver.
pub(super) fn affects(flag: &str, solver: Solver) -> bool {
    !OF_SHIFTS.contains(&flag) && !solver.ignored_options().contains(&&*flag.replace('-', "_"))
}

/// Whether the option of this flag makes any difference to a shift.
pub(super) fn affects_shift(flag: &str) -> bool {
    matches!(flag, "low" | "agents" | "first" | "moves" | "seed")
        || OF_SHIFTS.contains(&flag)
        || (changes_instance(flag) && !OF_TASKS.contains(&flag))
}

impl Parameter {
    /// The flag of `mapf bench` that takes this value, without its dashes.
    pub fn flag(&self) -> &'static str {
        self.into()
    }

    /// The value of each option that has one without being given any.
    pub(super) fn defaults() -> [Self; 9] {
        let options = crate::Options::default();
        [
            Self::Moves(options.moves),
            Self::Objective(options.objective),
            Self::Suboptimality(options.suboptimality),
            Self::Without(options.without),
            Self::Order(options.order),
            Self::TimeLimit(options.time_limit),
            Self::MemoryLimit(options.memory_limit),
            Self::SolveThreads(1),
            Self::Seed(options.seed),
        ]
    }

    /// The values that change the instance are checked when it is read, and those of a shift when it is set up.
    pub(super) fn check(&self) -> Result<(), String> {
        Err(match *self {
            Self::TimeLimit(limit) if limit.is_zero() => "the time limit must be above 0".to_owned(),
            Self::MemoryLimit(..LEAST_MEMORY) => "the memory limit must be at least 1,024 bytes".to_owned(),
            Self::Suboptimality(factor) if !(1.0..f64::INFINITY).contains(&factor) => {
                format!("the suboptimality must be a finite number of at least 1, not {factor}")
            }
            Self::ProtectStarts(time) if time.is_nan() || time < 0.0 => {
                format!("starts must be protected for a time of 0 or more, not {time}")
            }
            Self::SolveThreads(threads) if !(1..=THREADS).contains(&threads) => {
                format!("a run takes 1 to {THREADS} threads, not {threads}")
            }
            _ => return Ok(()),
        })
    }

    pub(super) fn apply_to_options(&self, options: &mut crate::Options) {
        match *self {
            Self::Moves(moves) => options.moves = moves,
            Self::Objective(objective) => options.objective = objective,
            Self::Suboptimality(factor) => options.suboptimality = factor,
            Self::Without(ref parts) => options.without.clone_from(parts),
            Self::Order(order) => options.order = order,
            Self::ProtectStarts(time) => options.protect_starts = Some(time),
            Self::Iterations(count) => options.iterations = Some(count),
            Self::TimeLimit(limit) => options.time_limit = limit.min(NEVER),
            Self::MemoryLimit(bytes) => options.memory_limit = bytes,
            Self::SolveThreads(threads) => options.threads = threads,
            Self::Seed(seed) => options.seed = seed,
            _ => debug_assert!(changes_instance(self.flag())),
        }
    }

    pub(super) fn apply_to_input(&self, input: &mut Input) {
        match *self {
            Self::Radius(radius) => input.radius = Some(radius),
            Self::Speed(speed) => input.speed = Some(speed),
            Self::Acceleration(acceleration) => input.acceleration = Some(acceleration),
            Self::Margin(margin) => input.margin = Some(margin),
            Self::TurnSpeed(speed) => input.turn_speed = Some(speed),
            Self::StartHeading(heading) => input.start_heading = Some(heading),
            Self::GoalHeading(heading) => input.goal_heading = Some(heading),
            Self::CellSize(size) => input.cell_size = Some(size),
            Self::AnyGoal(is_on) => input.any_goal = is_on,
            Self::Enter(is_on) => input.enters = Some(is_on),
            Self::Leave(is_on) => input.leaves = Some(is_on),
            Self::IgnoreSpeedLimits(is_on) => input.ignore_speed_limits = is_on,
            Self::PlanForTurns(is_on) => input.plan_for_turns = is_on,
            _ => debug_assert!(!changes_instance(self.flag())),
        }
    }
}

impl fmt::Display for Parameter {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Moves(moves) => moves.fmt(f),
            Self::Objective(objective) => objective.fmt(f),
            Self::Order(order) => order.fmt(f),
            Self::Without(parts) if parts.is_empty() => f.write_str("none"),
            Self::Without(parts) if Technique::all().all(|part| parts.contains(&part)) => f.write_str("all"),
            Self::Without(parts) => Technique::all().filter(|part| parts.contains(part)).format("+").fmt(f),
            Self::TimeLimit(limit) => (*limit).min(NEVER).as_secs_f64().fmt(f),
            Self::MemoryLimit(bytes) => f.write_str(&with_unit(*bytes)),
            Self::SolveThreads(threads) => threads.fmt(f),
            Self::Iterations(count) | Self::Seed(count) => count.fmt(f),
            Self::Suboptimality(number)
            | Self::ProtectStarts(number)
            | Self::Radius(number)
            | Self::Speed(number)
            | Self::Shift(number)
            | Self::Think(number)
            | Self::StallRate(number)
            | Self::Wait(number)
            | Self::Acceleration(number)
            | Self::Margin(number)
            | Self::TurnSpeed(number)
            | Self::StartHeading(number)
            | Self::GoalHeading(number)
            | Self::CellSize(number) => number.fmt(f),
            Self::AnyGoal(is_on)
            | Self::Enter(is_on)
            | Self::Leave(is_on)
            | Self::IgnoreSpeedLimits(is_on)
            | Self::PlanForTurns(is_on) => f.write_str(if *is_on { "yes" } else { "no" }),
        }
    }
}

/// A size in the largest unit that divides it, such as `512M`.
fn with_unit(bytes: usize) -> String {
    let units = ["", "K", "M", "G"];
    let power = (bytes.trailing_zeros() as usize / 10).min(units.len() - 1);
    format!("{}{}", bytes >> (10 * power), units[power])
}
