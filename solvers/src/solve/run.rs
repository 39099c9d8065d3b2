//! One solve: its tables, and the high level.

use std::sync::Mutex;
use std::time::Instant;

use super::conclude::conclude;
use super::map_cache::{MapCache, MapTables};
use super::obstruction::obstruction;
use super::vet::vet;
use super::{Solution, Stats, table_kind};
use crate::control::{Budget, Memory, Progress, Stopped, lock};
use crate::hazards::{Lattice, ReservationTable};
use crate::heuristic::SolveTables;
use crate::high::anytime::{self, Stages};
use crate::high::{
    Context, Effort, End, Pool, Router, Verdict, alone, ccbs, is_within, lacam, prioritized, sum_of_costs,
};
use crate::model::Instance;
use crate::options::{Low, Options, Solver};

/// A low level, and which built-in one it is, if any.
#[derive(Clone, Copy)]
pub(super) struct LowChoice<'a> {
    pub pool: &'a Pool,
    pub kind: Option<Low>,
}

/// The low levels of a solve.
#[derive(Clone, Copy)]
pub(super) struct Lows<'a> {
    /// For the constraint tree, and for an agent by itself.
    pub chosen: LowChoice<'a>,
    /// For prioritized planning, under any solver.
    pub first: LowChoice<'a>,
    /// For LNS, under any solver.
    pub improving: LowChoice<'a>,
    /// Whether `first` finds dearer paths than `improving`, for the sake of speed.
    pub first_is_hasty: bool,
}

/// Solves an instance on the `threads` of the current pool, with a time limit that runs from `clock`.
pub(super) fn run(
    instance: &Instance,
    options: &Options,
    cache: &Mutex<MapCache>,
    lows: Lows,
    clock: Instant,
    threads: usize,
) -> Solution {
    let memory =
        Memory::new(options.memory_limit, instance.agents().len(), instance.map().vertex_count(), threads);
    let budget = Budget::new(clock.checked_add(options.time_limit), options.control.clone(), memory);
    options.control.report(|progress| *progress = Progress::default());
    let effort = Mutex::default();
    let mut stats = Stats::default();
    let kept = lock(cache).tables_for(instance, options.moves, &budget);
    let verdict = kept.and_then(|MapTables { spaces, tables }| {
        let obstacles = reserve_obstacles(instance, &budget)?;
        let context = Context {
            instance,
            options,
            budget: &budget,
            obstacles: &obstacles,
            spaces: &spaces,
            effort: &effort,
        };
        let tables = SolveTables::new(tables, instance, &spaces, &budget);
        stats.tables = clock.elapsed();
        let verdict = search(context, &tables, lows);
        stats.tables += tables.hand_back();
        verdict
    });
    let mut verdict = verdict.unwrap_or(Verdict::STOPPED);
    let Effort { searches, counters } = *lock(&effort);
    let stats = Stats {
        runtime: clock.elapsed(),
        searches,
        iterations: counters.iterations,
        validations: counters.validations,
        nodes: verdict.nodes,
        ..stats
    };
    let discarded = vet(&mut verdict, instance, options.moves);
    Solution { stats, discarded, ..conclude(verdict, instance, options, &budget, lows.chosen.kind.is_some()) }
}

/// Runs the high level that the options choose, unless the instance is plainly infeasible.
fn search(context: Context, tables: &SolveTables, lows: Lows) -> Result<Verdict, Stopped> {
    let Context { instance, options, .. } = context;
    let tables_for =
        |low: LowChoice, replans_often| tables.of_kind(table_kind::choose(context, low.kind, replans_often));
    let agents = instance.agents().len();
    let chosen = Router::new(context, lows.chosen.pool, tables_for(lows.chosen, agents > 1));
    let first = Router::new(context, lows.first.pool, tables_for(lows.first, false));
    let improving = Router::new(context, lows.improving.pool, tables_for(lows.improving, true));
    if let Some(obstruction) = obstruction(&chosen, tables)? {
        return Ok(Verdict { end: End::Infeasible, detail: Some(obstruction), ..Verdict::STOPPED });
    }
    let stages = Stages { first: &first, improving: &improving, first_is_hasty: lows.first_is_hasty };
    Ok(match options.solver {
        _ if agents == 0 => Verdict { paths: Some(Vec::new()), end: End::Finished, ..Verdict::STOPPED },
        _ if agents == 1 => alone::solve(&chosen, &first),
        Solver::Pp => prioritized::solve(&first),
        Solver::Lns => with_bound_of_pp(anytime::solve(stages), &first),
        Solver::Lacam => lacam::solve(&first),
        Solver::Ccbs => with_bound_of_pp(ccbs::solve(&chosen, stages), &first),
    })
}

/// Raises the lower bound of a plan without a proof to the one that `pp` has. A search can end before prioritized
/// planning has begun, as when LaCAM's first plan is good enough.
fn with_bound_of_pp(mut verdict: Verdict, first: &Router) -> Verdict {
    if verdict.end != End::Stopped
        && verdict
            .paths
            .as_ref()
            .is_some_and(|paths| !is_within(sum_of_costs(paths), 1.0, verdict.lower_bound))
        && let Ok(bounds) = first.heuristic_bounds()
    {
        verdict.lower_bound = verdict.lower_bound.max(bounds.iter().sum());
    }
    verdict
}

fn reserve_obstacles(instance: &Instance, budget: &Budget) -> Result<ReservationTable, Stopped> {
    let (agents, obstacles) = (instance.agents(), instance.obstacles());
    let radius = instance.largest_radius();
    ReservationTable::of(
        obstacles,
        Lattice::new(instance.map(), radius, agents.len(), obstacles.len()),
        radius,
        budget,
    )
}
