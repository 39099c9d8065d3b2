//! One solve: its tables, and the high level.

use std::sync::Mutex;
use std::time::Instant;

use super::conclude::conclude;
use super::map_cache::{MapCache, MapTables};
use super::obstruction::{covered_start, obstruction};
use super::vet::vet;
use super::{Solution, SolveError, Stats, table_kind};
use crate::control::{Budget, Memory, Stopped, lock};
use crate::hazards::{Lattice, ReservationTable};
use crate::heuristic::SolveTables;
use crate::high::anytime::{self, Stages};
use crate::high::goals::GoalChoice;
use crate::high::{Context, Effort, End, Pool, Router, Verdict, alone, ccbs, is_within, lacam, prioritized};
use crate::low::Capability;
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
) -> Result<Solution, SolveError> {
    let memory =
        Memory::new(options.memory_limit, instance.agents().len(), instance.map().vertex_count(), threads);
    let budget = Budget::new(clock.checked_add(options.time_limit), options.control.clone(), memory);
    options.control.begin(clock);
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
            choice: None,
        };
        let tables = SolveTables::new(tables, instance, &spaces, &budget);
        stats.tables = clock.elapsed();
        let verdict = prepare_and_search(context, &tables, lows);
        stats.tables += tables.hand_back();
        verdict
    });
    let mut verdict = verdict.unwrap_or(Ok(Verdict::STOPPED))?;
    let Effort { searches, counters } = *lock(&effort);
    let stats = Stats {
        runtime: clock.elapsed(),
        searches,
        iterations: counters.iterations,
        validations: counters.validations,
        nodes: verdict.nodes,
        ..stats
    };
    let discarded = vet(&mut verdict, instance, options);
    let solution = conclude(verdict, instance, options, &budget, lows.chosen.kind.is_some());
    let solution = Solution { stats, discarded, objective: options.objective, ..solution };
    options.control.end(stats.runtime, solution.cost(), solution.lower_bound);
    Ok(solution)
}

/// Chooses the goals that are open and searches, unless the instance is plainly infeasible or too much for the low level.
fn prepare_and_search(
    context: Context,
    tables: &SolveTables,
    lows: Lows,
) -> Result<Result<Verdict, SolveError>, Stopped> {
    let infeasible =
        |reason| Ok(Ok(Verdict { end: End::Infeasible, detail: Some(reason), ..Verdict::STOPPED }));
    let agents = context.instance.agents();
    let kind = table_kind::choose(context, lows.chosen.kind, agents.len() > 1);
    let router = Router::new(context, lows.chosen.pool, tables.of_kind(kind));
    if let Some(obstruction) = obstruction(&router, tables)? {
        return infeasible(obstruction);
    } else if agents.iter().all(|agent| agent.listed_goals().is_empty()) {
        return Ok(Ok(search(context, tables, lows)));
    }
    let choice = match GoalChoice::new(&router, table_kind::for_choosing_goals(context))? {
        Ok(choice) => choice,
        Err(reason) => return infeasible(reason),
    };
    if let Some(agent) =
        choice.who_may_end_anywhere().next().filter(|_| !lows.chosen.pool.has(Capability::NoGoal))
    {
        let agent = agents[agent].label(agent);
        let refusal =
            format!("{agent} may be left with {}, which this low level does not support", Capability::NoGoal);
        return Ok(Err(SolveError::Options(refusal)));
    }
    let tables = tables.with_goals(context.instance, choice.assignment());
    // An agent that leaves gets its nearest goal. If it cannot vanish at once even so, it has to keep clear at its start.
    let router = Router::new(context, lows.chosen.pool, tables.of_kind(kind));
    for agent in (0..agents.len()).filter(|&agent| agents[agent].leaves) {
        if let Some(reason) = covered_start(&router, agent, &tables)? {
            return infeasible(reason);
        }
    }
    Ok(Ok(search(Context { choice: Some(&choice), ..context }, &tables, lows)))
}

/// Runs the high level that the options choose.
fn search(context: Context, tables: &SolveTables, lows: Lows) -> Verdict {
    let Context { instance, options, .. } = context;
    let tables_for =
        |low: LowChoice, replans_often| tables.of_kind(table_kind::choose(context, low.kind, replans_often));
    let agents = instance.agents().len();
    let chosen = Router::new(context, lows.chosen.pool, tables_for(lows.chosen, agents > 1));
    let first = Router::new(context, lows.first.pool, tables_for(lows.first, false));
    let improving = Router::new(context, lows.improving.pool, tables_for(lows.improving, true));
    let stages = Stages { first: &first, improving: &improving, first_is_hasty: lows.first_is_hasty };
    match options.solver {
        _ if agents == 0 => Verdict { paths: Some(Vec::new()), end: End::Finished, ..Verdict::STOPPED },
        // The root of the constraint tree tries all goals.
        _ if agents == 1 && context.choice.is_some() => ccbs::solve(&chosen, stages),
        _ if agents == 1 => alone::solve(&chosen, &first),
        Solver::Pp => prioritized::solve(&first),
        Solver::Lns => with_bound_of_pp(anytime::solve(stages), &first),
        Solver::Lacam => lacam::solve(&first),
        Solver::Ccbs => with_bound_of_pp(ccbs::solve(&chosen, stages), &first),
    }
}

/// Raises the lower bound of a plan without a proof to the one that `pp` has. A search can end before prioritized
/// planning has begun, as when LaCAM's first plan is good enough.
fn with_bound_of_pp(mut verdict: Verdict, first: &Router) -> Verdict {
    if verdict.end != End::Stopped
        && verdict
            .paths
            .as_ref()
            .is_some_and(|paths| !is_within(first.cost_of(paths), 1.0, verdict.lower_bound))
        && let Ok(bounds) = first.heuristic_bounds()
    {
        verdict.lower_bound = verdict.lower_bound.max(first.lower_bound(bounds));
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
