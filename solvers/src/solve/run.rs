//! One solve: the tables, the quick proofs of infeasibility, the high level, and the status.

use std::sync::Mutex;
use std::time::Instant;

use super::tables::Tables;
use super::{Solution, Stats, Status};
use crate::control::{Budget, Progress, Stopped, lock};
use crate::estimate::{Bound, Guide};
use crate::hazards::{Index, Lattice};
use crate::high::{End, Fleet, Pool, Verdict, alone, ccbs, is_within, lns, prioritized};
use crate::model::{Instance, Moves};
use crate::options::{Heuristic, Low, Options, Solver};

/// The low levels of a solve.
#[derive(Clone, Copy)]
pub(super) struct Lows<'a> {
    pub chosen: &'a Pool,
    /// For the incumbent of CCBS.
    pub quick: &'a Pool,
    /// Which built-in one is chosen, if any.
    pub kind: Option<Low>,
}

pub(super) fn run(
    instance: &Instance,
    options: &Options,
    tables: &Mutex<Tables>,
    lows: Lows,
    clock: Instant,
) -> Solution {
    let budget = Budget::new(options.time_limit, options.control.clone());
    options.control.report(|progress| *progress = Progress::default());
    let spaces = lock(tables).spaces(instance, options, &budget);
    let mut stats = Stats::default();
    let verdict = spaces.and_then(|spaces| {
        let obstacles = index_obstacles(instance, &budget)?;
        let fleet =
            |pool, bound| Fleet::new((instance, options, &budget), (&spaces, &obstacles), pool, bound);
        let chosen = fleet(lows.chosen, choose_bound(instance, options, lows.kind));
        let obstruction = obstruction(&chosen)?;
        stats.tables = clock.elapsed();
        let verdict = match options.solver {
            _ if obstruction.is_some() => {
                Verdict { end: End::Infeasible, detail: obstruction, ..Verdict::STOPPED }
            }
            _ if chosen.len() == 0 => {
                Verdict { paths: Some(Vec::new()), end: End::Finished, ..Verdict::STOPPED }
            }
            _ if chosen.len() == 1 => alone::solve(&chosen),
            Solver::Pp => prioritized::solve(&chosen),
            Solver::Lns => lns::solve(&chosen),
            Solver::Ccbs => {
                let quick = fleet(lows.quick, choose_bound(instance, options, lows.kind.and(Some(Low::Aa))));
                let verdict = ccbs::solve(&chosen, &quick);
                stats.add(&quick);
                verdict
            }
        };
        stats.add(&chosen);
        Ok(verdict)
    });
    let verdict = verdict.unwrap_or(Verdict::STOPPED);
    let stats = Stats { nodes: verdict.nodes, runtime: clock.elapsed(), ..stats };
    Solution { stats, ..conclude(verdict, options) }
}

impl Stats {
    fn add(&mut self, fleet: &Fleet) {
        let (searches, counters, tables) = fleet.work();
        self.searches += searches;
        self.iterations += counters.iterations;
        self.validations += counters.validations;
        self.tables += tables;
    }
}

fn index_obstacles(instance: &Instance, budget: &Budget) -> Result<Index, Stopped> {
    let (agents, obstacles) = (instance.agents(), instance.obstacles());
    let radius = instance.largest_radius();
    Index::of(obstacles, Lattice::new(instance.map(), radius, agents.len(), obstacles.len()), radius, budget)
}

fn choose_bound(instance: &Instance, options: &Options, low: Option<Low>) -> Bound {
    let any_angle = options.moves == Moves::Any && instance.map().as_grid().is_some();
    let replans_often = options.solver != Solver::Pp && instance.agents().len() > 1;
    match options.heuristic {
        Heuristic::Euclid => Bound::Euclid,
        Heuristic::Perfect => Bound::Exact,
        // Exact any-angle distances are dear, and pay only if an exact search uses them many times.
        Heuristic::Auto if any_angle && (low == Some(Low::Aa) || !replans_often) => Bound::Octile,
        Heuristic::Auto => Bound::Exact,
    }
}

/// A reason why there is no plan, if there is one that needs no search in time.
fn obstruction(fleet: &Fleet) -> Result<Option<String>, Stopped> {
    for (agent, guide) in fleet.guides.iter().enumerate() {
        let (space, hazards, disc) =
            (&fleet.spaces[agent], fleet.hazards(agent, fleet.obstacles), fleet.agent(agent));
        let is_finite = |guide: &Guide| guide.view(space, fleet.budget).at(guide.start).map(f64::is_finite);
        let by = |bound| {
            if guide.bound() == bound {
                is_finite(guide)
            } else {
                is_finite(&Guide::new(bound, guide.start, guide.goal))
            }
        };
        let reachable = match space.reaches(guide.start, guide.goal) {
            Some(reachable) => reachable,
            None => (space.trails().is_none() || by(Bound::Octile)?) && by(Bound::Exact)?,
        };
        fleet.trim(agent);
        let cause = if !reachable {
            format!(
                "cannot reach its goal {} from its start {}: there is no way for a disc of radius {}",
                disc.goal, disc.start, disc.radius
            )
        } else if hazards.safe_intervals(guide.start.point).first().is_none_or(|first| first.begin > 0.0) {
            format!("is covered by a moving obstacle at its start {} at time 0", disc.start)
        } else if hazards.earliest_rest(guide.goal.point).is_none() {
            format!("cannot stay at its goal {}: an obstacle comes to rest on it", disc.goal)
        } else {
            continue;
        };
        return Ok(Some(format!("{} {cause}", fleet.label(agent))));
    }
    Ok(None)
}

fn conclude(verdict: Verdict, options: &Options) -> Solution {
    let limit = match verdict.end {
        End::Stopped if options.control.is_cancelled() => Some("the search was interrupted".to_owned()),
        End::Stopped => Some(format!("the time limit of {} s was reached", options.time_limit.as_secs_f64())),
        End::Memory => Some(format!(
            "the memory limit of {} MiB was reached",
            options.memory_limit as f64 / f64::from(1 << 20)
        )),
        End::Iterations => Some(format!("the limit of {} iterations was reached", verdict.nodes)),
        End::Finished | End::Infeasible => None,
    };
    let Some(paths) = verdict.paths else {
        let (status, reason) = match (limit, verdict.detail) {
            (Some(limit), Some(detail)) => (Status::Timeout, Some(format!("{limit}: {detail}"))),
            (Some(limit), None) => (Status::Timeout, Some(limit)),
            (None, detail) => {
                (if verdict.end == End::Infeasible { Status::Infeasible } else { Status::Failed }, detail)
            }
        };
        let lower_bound = (status != Status::Infeasible).then_some(verdict.lower_bound);
        return Solution { reason, lower_bound, ..Solution::new(status, Vec::new()) };
    };
    let solution = Solution::new(Status::Feasible, paths);
    let cost = solution.sum_of_costs().unwrap_or_default();
    let (status, reason) = if is_within(cost, 1.0, verdict.lower_bound) {
        (Status::Optimal, None)
    } else {
        (Status::Feasible, limit)
    };
    Solution { status, reason, lower_bound: Some(verdict.lower_bound.min(cost)), ..solution }
}
