//! From an instance and options to a solution.

mod run;
mod solution;
mod tables;

use std::sync::Mutex;
use std::time::Instant;

pub use solution::{Solution, Stats, Status};

use crate::high::Pool;
use crate::low::{AaSipp, Haste, Ito, LowLevel, Nto};
use crate::model::limits::THREADS;
use crate::model::{Instance, Moves};
use crate::options::{Heuristic, Low, Options, Solver};
use crate::validate::{Fault, validate};
use run::Lows;
use tables::Tables;

/// With more agents than this, AA-SIPP under the `auto` heuristic trades a little cost for time.
const FLEET: usize = 32;

/// Why a solve could not give a [`Solution`].
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum SolveError {
    /// An option is out of range, or does not suit the instance.
    #[error("{0}")]
    Options(String),
    /// The plan failed validation and is withheld. With the built-in low levels this is a bug.
    #[error("the plan found is invalid: {0}")]
    InvalidPlan(Box<Fault>),
}

/// Solves instances, and keeps the tables of the latest map and its searches' memory for the next one.
///
/// Many threads may use one planner at once.
pub struct Planner {
    tables: Mutex<Tables>,
    ito: Pool,
    nto: Pool,
    aa: Pool,
    pp_aa: Pool,
    lns_aa: Pool,
}

impl Planner {
    /// A planner without tables.
    pub fn new() -> Self {
        Self {
            tables: Mutex::default(),
            ito: Pool::new(Ito::default),
            nto: Pool::new(Nto::default),
            aa: Pool::new(AaSipp::default),
            pp_aa: Pool::new(|| AaSipp::hasty(Haste::FULL)),
            lns_aa: Pool::new(|| AaSipp::hasty(Haste::IN_JAMS)),
        }
    }

    /// Solves an instance. Any plan it returns has passed [`validate`].
    ///
    /// # Errors
    /// If the options are out of range. Having no plan is not an error, but a [`Status`].
    pub fn solve(&self, instance: &Instance, options: &Options) -> Result<Solution, SolveError> {
        let low = options.chosen_low();
        let is_fleet = instance.agents().len() > FLEET && options.heuristic == Heuristic::Auto;
        let quick = match options.solver {
            _ if !is_fleet => &self.aa,
            Solver::Pp => &self.pp_aa,
            _ => &self.lns_aa,
        };
        let chosen = match low {
            Low::Ito => &self.ito,
            Low::Nto => &self.nto,
            Low::Aa if options.solver == Solver::Ccbs => &self.aa,
            Low::Aa => quick,
        };
        self.run(instance, options, Lows { chosen, quick, kind: Some(low) })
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
        self.run(instance, options, Lows { chosen: &pool, quick: &pool, kind: None })
    }

    fn run(&self, instance: &Instance, options: &Options, lows: Lows) -> Result<Solution, SolveError> {
        check(instance, options).map_err(SolveError::Options)?;
        let clock = Instant::now();
        let run = || run::run(instance, options, &self.tables, lows, clock);
        let solution = if options.threads > 1 && instance.agents().len() > 1 {
            let threads = rayon::ThreadPoolBuilder::new().num_threads(options.threads).build();
            threads
                .map_err(|error| {
                    SolveError::Options(format!("cannot start {} threads: {error}", options.threads))
                })?
                .install(run)
        } else {
            run()
        };
        let faults = if solution.status.has_plan() {
            validate(instance, &solution.paths, options.moves)
        } else {
            Vec::new()
        };
        faults.into_iter().next().map_or(Ok(solution), |fault| Err(SolveError::InvalidPlan(Box::new(fault))))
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
