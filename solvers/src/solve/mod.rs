//! From an instance and options to a solution.

mod conclude;
mod map_cache;
mod obstruction;
mod run;
mod solution;
mod table_kind;
#[cfg(test)]
mod tests;
mod vet;

use std::sync::Mutex;
use std::time::Instant;

pub use solution::{Solution, Stats, Status};

use crate::control::Memory;
use crate::high::Pool;
use crate::low::{AaSipp, Capability, Ito, LowLevel, Nto, WeightedAStar};
use crate::model::limits::THREADS;
use crate::model::{Agent, Feature, Instance, Moves};
use crate::options::{Heuristic, Low, Options, Solver};
use crate::validate::Fault;
use map_cache::MapCache;
use run::{LowChoice, Lows};

/// With more trips than this, AA-SIPP under the `auto` heuristic is weighted A*, which trades a little cost for time.
/// For a first plan each agent counts as one trip. For LNS, which replans them again and again, each leg does.
const MOST_TRIPS_UNWEIGHTED: usize = 32;

/// If LNS has to stand in for a constraint tree that has made an invalid plan, it replans this many neighbourhoods.
const FALLBACK_ITERATIONS: u64 = 1000;

/// Why a solve could not give a [`Solution`].
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum SolveError {
    /// An option is out of range, or does not suit the instance.
    #[error("{0}")]
    Options(String),
    /// The plan failed validation and is withheld, and there is no other. With the built-in low levels this is a bug.
    #[error("the plan found is invalid: {0}")]
    InvalidPlan(Box<Fault>),
}

/// Solves instances, and keeps what it has learnt of the latest map for the next one: which cells are in sight of each
/// other, and the distance table of each goal. Each solve holds what is kept to its own memory limit.
///
/// A table that was made for a trip from another start may round its distances differently, and so break a tie between
/// two paths the other way. Apart from that, the plans are those of [`solve`].
///
/// Many threads may use one planner at once.
pub struct Planner {
    map: Mutex<MapCache>,
    ito: Pool,
    nto: Pool,
    aa: Pool,
    /// AA-SIPP as weighted A*, for the prioritized planning and for the LNS of a large fleet.
    pp_aa: Pool,
    lns_aa: Pool,
}

impl Planner {
    /// A planner without tables.
    pub fn new() -> Self {
        Self {
            map: Mutex::default(),
            ito: Pool::new(Ito::default),
            nto: Pool::new(Nto::default),
            aa: Pool::new(AaSipp::default),
            pp_aa: Pool::new(|| AaSipp::weighted(WeightedAStar::FIRST_PLAN)),
            lns_aa: Pool::new(|| AaSipp::weighted(WeightedAStar::IMPROVEMENT)),
        }
    }

    /// Solves an instance. Any plan it returns has passed [`validate`](crate::validate()).
    ///
    /// # Errors
    /// If the options are out of range. Having no plan is not an error, but a [`Status`].
    pub fn solve(&self, instance: &Instance, options: &Options) -> Result<Solution, SolveError> {
        let built_in = |pool, low| LowChoice { pool, kind: Some(low) };
        let chosen = match options.chosen_low() {
            Low::Ito => built_in(&self.ito, Low::Ito),
            Low::Nto => built_in(&self.nto, Low::Nto),
            Low::Aa => built_in(&self.aa, Low::Aa),
        };
        // The incumbent of CCBS is planned by AA-SIPP, whatever plans the constraint tree.
        let quick = |weighted, trips: usize| match options.solver {
            Solver::Pp | Solver::Lns | Solver::Lacam if chosen.kind != Some(Low::Aa) => chosen,
            _ if trips > MOST_TRIPS_UNWEIGHTED && options.heuristic == Heuristic::Auto => {
                built_in(weighted, Low::Aa)
            }
            _ => built_in(&self.aa, Low::Aa),
        };
        let first = quick(&self.pp_aa, instance.agents().len());
        let improving = quick(&self.lns_aa, instance.leg_count());
        let lows = Lows { chosen, first, improving, first_is_hasty: std::ptr::eq(first.pool, &self.pp_aa) };
        let solution = self.run(instance, options, lows)?;
        debug_assert_eq!(solution.discarded, None, "a part of the solver has made an invalid plan");
        Ok(solution)
    }

    /// Solves an instance with a low level of your own in place of [`Options::low`](field@Options::low).
    /// `make` is called about once for each thread.
    ///
    /// # Errors
    /// If the options are out of range, or the low level's paths make an invalid plan.
    pub fn solve_with<L: LowLevel + 'static>(
        &self,
        instance: &Instance,
        options: &Options,
        make: impl Fn() -> L + Send + Sync + 'static,
    ) -> Result<Solution, SolveError> {
        let pool = Pool::new(make);
        let low = LowChoice { pool: &pool, kind: None };
        self.run(instance, options, Lows { chosen: low, first: low, improving: low, first_is_hasty: false })
    }

    fn run(&self, instance: &Instance, options: &Options, lows: Lows) -> Result<Solution, SolveError> {
        check(instance, options).map_err(SolveError::Options)?;
        check_support(instance, lows.chosen.pool).map_err(SolveError::Options)?;
        let clock = Instant::now();
        let asked = match options.threads {
            _ if instance.agents().len() < 2 => 1,
            0 => rayon::current_num_threads(),
            asked => asked,
        };
        let threads = asked.min(Memory::most_threads(options.memory_limit));
        let run_with = |options: &Options| run::run(instance, options, &self.map, lows, clock, threads);
        let run = || match run_with(options)? {
            // The constraint tree has made an invalid plan before the other parts had their turn.
            Solution { discarded: fault @ Some(_), status: Status::Failed, .. }
                if options.solver == Solver::Ccbs =>
            {
                let others = options.clone().solver(Solver::Lns).iterations(FALLBACK_ITERATIONS);
                Ok(Solution { discarded: fault, ..run_with(&others)? })
            }
            solution => Ok(solution),
        };
        let solution = if threads > 1 && (options.threads > 0 || threads < asked) {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build();
            pool.map_err(|error| SolveError::Options(format!("cannot start {threads} threads: {error}")))?
                .install(run)?
        } else {
            run()?
        };
        match solution.discarded {
            Some(fault) if !solution.status.has_plan() || lows.chosen.kind.is_none() => {
                Err(SolveError::InvalidPlan(Box::new(fault)))
            }
            _ => Ok(solution),
        }
    }
}

impl Default for Planner {
    fn default() -> Self {
        Self::new()
    }
}

impl std::fmt::Debug for Planner {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Planner").finish_non_exhaustive()
    }
}

/// Solves one instance from a cold start. To solve many on one map, keep a [`Planner`].
///
/// # Errors
/// As for [`Planner::solve`].
pub fn solve(instance: &Instance, options: &Options) -> Result<Solution, SolveError> {
    Planner::new().solve(instance, options)
}

fn check(instance: &Instance, options: &Options) -> Result<(), String> {
    if !(1.0..f64::INFINITY).contains(&options.suboptimality) {
        Err(format!("the suboptimality must be a finite number of at least 1, not {}", options.suboptimality))
    } else if let Some(time) = options.protect_starts.filter(|time| time.is_nan() || *time < 0.0) {
        Err(format!("starts must be protected for a time of 0 or more, not {time}"))
    } else if options.threads > THREADS {
        Err(format!("{} threads are more than the limit of {THREADS}", options.threads))
    } else if options.moves != Moves::Any && instance.map().as_grid().is_none() {
        Err(format!("{} moves are for grids: on a roadmap, agents follow its edges", options.moves))
    } else {
        Ok(())
    }
}

/// Refuses an instance in which an agent needs a feature that the low level does not support.
fn check_support(instance: &Instance, low: &Pool) -> Result<(), String> {
    for &feature in Feature::ALL {
        if let Some(index) = instance.agents().iter().position(|agent| agent.uses(feature))
            && !low.supports(feature)
        {
            let agent = instance.agents()[index].label(index);
            return Err(format!("{agent} has `{feature}`, which this low level does not support"));
        }
    }
    for &capability in Capability::ALL {
        let needs = |agent: &Agent| match capability {
            Capability::NoGoal => agent.goals.as_ref().is_some_and(|goals| goals.is_empty()),
            Capability::StopRelease => agent.stops.iter().any(|stop| stop.release > 0.0),
            Capability::SpeedLimits => instance.map().limits_below(agent.speed).is_some(),
        };
        if let Some(index) = instance.agents().iter().position(needs).filter(|_| !low.has(capability)) {
            let agent = instance.agents()[index].label(index);
            return Err(format!("{agent} has {capability}, which this low level does not support"));
        }
    }
    Ok(())
}
