//! One solve: the tables, the quick proofs of infeasibility, and the high level.

use std::sync::Mutex;
use std::time::Instant;

use super::conclude::conclude;
use super::space_cache::SpaceCache;
use super::{Solution, Stats};
use crate::control::{Budget, Memory, Progress, Stopped, lock};
use crate::hazards::{Lattice, ReservationTable};
use crate::heuristic::{TableCache, TableKind};
use crate::high::anytime::{self, Stages};
use crate::high::{Effort, End, Fleet, Pool, Problem, Verdict, alone, ccbs, lacam, prioritized};
use crate::model::{Instance, Moves};
use crate::options::{Heuristic, Low, Options, Solver};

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
}

/// Solves an instance on the `threads` of the current pool, with a time limit that runs from `clock`.
pub(super) fn run(
    instance: &Instance,
    options: &Options,
    cache: &Mutex<SpaceCache>,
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
    let spaces = lock(cache).spaces(instance, options, &budget);
    let verdict = spaces.and_then(|spaces| {
        let obstacles = reserve_obstacles(instance, &budget)?;
        let problem = Problem {
            instance,
            options,
            budget: &budget,
            obstacles: &obstacles,
            spaces: &spaces,
            effort: &effort,
        };
        let tables = TableCache::new(instance, &spaces);
        stats.tables = clock.elapsed();
        let verdict = search(problem, &tables, lows);
        stats.tables += tables.time();
        verdict
    });
    let verdict = verdict.unwrap_or(Verdict::STOPPED);
    let Effort { searches, counters } = *lock(&effort);
    let stats = Stats {
        runtime: clock.elapsed(),
        searches,
        iterations: counters.iterations,
        validations: counters.validations,
        nodes: verdict.nodes,
        ..stats
    };
    Solution { stats, ..conclude(verdict, instance, options, &budget, lows.chosen.kind.is_some()) }
}

/// Runs the high level that the options choose, unless the instance is plainly infeasible.
fn search(problem: Problem, tables: &TableCache, lows: Lows) -> Result<Verdict, Stopped> {
    let Problem { instance, options, .. } = problem;
    let tables_for = |low: LowChoice, replans_often| {
        tables.of_kind(choose_table_kind(instance, options, low.kind, replans_often))
    };
    let agents = instance.agents().len();
    let chosen = Fleet::new(problem, lows.chosen.pool, tables_for(lows.chosen, agents > 1));
    let first = Fleet::new(problem, lows.first.pool, tables_for(lows.first, false));
    let improving = Fleet::new(problem, lows.improving.pool, tables_for(lows.improving, true));
    if let Some(obstruction) = obstruction(&chosen, tables)? {
        return Ok(Verdict { end: End::Infeasible, detail: Some(obstruction), ..Verdict::STOPPED });
    }
    let stages = Stages { first: &first, improving: &improving };
    Ok(match options.solver {
        _ if agents == 0 => Verdict { paths: Some(Vec::new()), end: End::Finished, ..Verdict::STOPPED },
        _ if agents == 1 => alone::solve(&chosen, &first),
        Solver::Pp => prioritized::solve(&first),
        Solver::Lns => anytime::solve(stages),
        Solver::Lacam => lacam::solve(&first),
        Solver::Ccbs => ccbs::solve(&chosen, stages),
    })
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

/// The kind of distance table for a low level, which is `None` if it is a user's own.
fn choose_table_kind(
    instance: &Instance,
    options: &Options,
    low: Option<Low>,
    replans_often: bool,
) -> TableKind {
    let any_angle = options.moves == Moves::Any && instance.map().as_grid().is_some();
    match options.heuristic {
        Heuristic::Euclid => TableKind::Euclid,
        Heuristic::Perfect => TableKind::Exact,
        // Exact any-angle distances are dear, and pay only if an exact search uses them many times.
        Heuristic::Auto if any_angle && (low == Some(Low::Aa) || !replans_often) => TableKind::Octile,
        Heuristic::Auto => TableKind::Exact,
    }
}

/// A reason why there is no plan, if there is one that needs no search in time.
fn obstruction(fleet: &Fleet, tables: &TableCache) -> Result<Option<String>, Stopped> {
    for agent in 0..fleet.len() {
        let task = fleet.task(agent);
        let space = &fleet.spaces[agent];
        let hazards = fleet.hazards(agent, fleet.obstacles);
        let disc = fleet.agent(agent);
        fleet.budget.poll(agent as u64)?;
        let is_reachable_by = |kind| {
            let distance = tables.of_kind(kind)[agent].view(space, fleet.budget).at(task.start);
            tables.of_kind(kind).trim(agent, fleet.budget.memory.tables);
            distance.map(f64::is_finite)
        };
        let reachable = match space.reaches(task.start, task.goal) {
            Some(reachable) => reachable,
            None => {
                (space.trails().is_none() || is_reachable_by(TableKind::Octile)?)
                    && is_reachable_by(TableKind::Exact)?
            }
        };
        let cause = if !reachable {
            format!(
                "cannot reach its goal {} from its start {}: there is no way for a disc of radius {}",
                disc.goal,
                disc.start,
                disc.planned_radius()
            )
        } else if !hazards
            .safe_intervals(task.start.point)
            .first()
            .is_some_and(|&first| task.can_begin_in(first))
        {
            format!("is covered by a moving obstacle at its start {} at time 0", disc.start)
        } else if task.earliest_end(&hazards).is_none() {
            format!("cannot stay at its goal {}: an obstacle comes to rest on it", disc.goal)
        } else {
            continue;
        };
        return Ok(Some(format!("{} {cause}", fleet.label(agent))));
    }
    Ok(None)
}
