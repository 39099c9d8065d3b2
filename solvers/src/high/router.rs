//! The agents of one solve, and the calls to the low level on their behalf.

use std::ops::{Deref, Range};
use std::sync::{Arc, Mutex, OnceLock};

use rayon::prelude::*;

use super::Pool;
use crate::control::{Budget, Stopped, lock};
use crate::geometry::tolerance::OBSTACLE_HANDOVER;
use crate::hazards::{Hazards, ReservationTable};
use crate::heuristic::DistanceTables;
use crate::low::{Counters, Outcome, Query};
use crate::model::{Agent, AgentRef, Instance, Itinerary, Path};
use crate::options::Options;
use crate::space::Space;
use crate::task::Task;

/// What all parts of one solve share.
#[derive(Clone, Copy)]
pub(crate) struct Context<'a> {
    pub instance: &'a Instance,
    pub options: &'a Options,
    pub budget: &'a Budget,
    pub obstacles: &'a ReservationTable,
    /// One for each agent.
    pub spaces: &'a [Arc<Space>],
    pub effort: &'a Mutex<Effort>,
}

/// The calls to the low level so far, and what they have counted.
#[derive(Clone, Copy, Default)]
pub(crate) struct Effort {
    pub searches: u64,
    pub counters: Counters,
}

/// What one call to the low level has given.
pub(crate) struct Searched {
    /// `None` if the low level found no path below the cost limit.
    pub path: Option<Path>,
    pub iterations: u64,
}

/// Finds paths for the agents of a solve, with one low level and one heuristic. It is the only way from the high levels to the low level.
pub(crate) struct Router<'a> {
    context: Context<'a>,
    /// The heuristic: the distance tables of each agent.
    pub tables: &'a DistanceTables,
    /// Whether the low level is exact for every agent.
    pub exact: bool,
    pool: &'a Pool,
    /// Each agent's solo path, once it has been planned.
    solos: Vec<OnceLock<Option<Path>>>,
    /// The [heuristic bounds](Self::heuristic_bounds), once they are known.
    bounds: OnceLock<Vec<f64>>,
}

impl<'a> Deref for Router<'a> {
    type Target = Context<'a>;

    fn deref(&self) -> &Context<'a> {
        &self.context
    }
}

impl<'a> Router<'a> {
    pub(crate) fn new(context: Context<'a>, pool: &'a Pool, tables: &'a DistanceTables) -> Self {
        let exact = pool.is_exact(context.spaces);
        let solos = vec![OnceLock::new(); tables.len()];
        Self { context, tables, exact, pool, solos, bounds: OnceLock::new() }
    }

    /// The same router under another budget.
    pub(crate) fn with_budget(&self, budget: &'a Budget) -> Self {
        let context = Context { budget, ..self.context };
        Self { context, solos: self.solos.clone(), bounds: self.bounds.clone(), ..*self }
    }

    /// Whether two routers have the same low level.
    pub(crate) fn plans_like(&self, other: &Self) -> bool {
        std::ptr::eq(self.pool, other.pool)
    }

    /// The number of agents.
    pub(crate) fn len(&self) -> usize {
        self.tables.len()
    }

    pub(crate) fn agent(&self, agent: usize) -> &'a Agent {
        &self.instance.agents()[agent]
    }

    pub(crate) fn task(&self, agent: usize) -> &'a Task {
        &self.tables[agent].task
    }

    /// How a reason refers to an agent.
    pub(crate) fn reference(&self, agent: usize) -> AgentRef {
        self.agent(agent).reference(agent)
    }

    /// The discs of a reservation table as hazards for an agent.
    pub(crate) fn hazards<'h>(&self, agent: usize, reservations: &'h ReservationTable) -> Hazards<'h> {
        Hazards::new(self.agent(agent).planned_radius(), self.agent(agent).speed, reservations)
    }

    /// Asks the low level for a path that costs less than `limit`.
    pub(crate) fn search(&self, agent: usize, hazards: Hazards, limit: f64) -> Result<Searched, Stopped> {
        self.search_between(agent, hazards, 0.0..limit)
    }

    /// [`search`](Self::search), for a path whose cost is in a range. The range's start must be a true lower bound if
    /// the low level is exact. For an inexact one it is a hint, and a wrong hint can only make the path dearer.
    pub(crate) fn search_between(
        &self,
        agent: usize,
        hazards: Hazards,
        costs: Range<f64>,
    ) -> Result<Searched, Stopped> {
        if self.may_be_fleeting(agent) {
            let ignored = [hazards.ignored(), &ReservationTable::ALL_OBSTACLES].concat();
            let searched = self.ask(agent, hazards.ignoring(&ignored), costs.clone())?;
            let appears = |path: &Path| self.task(agent).standing_since.unwrap_or(path.waypoints()[0].t);
            if searched.path.as_ref().is_none_or(|path| path.cost() <= appears(path) + OBSTACLE_HANDOVER) {
                return Ok(searched);
            }
        }
        if self.task(agent).rests() || !self.obstacles.has_entrances() {
            return self.ask(agent, hazards, costs);
        }
        // An agent may be where an obstacle enters if it leaves in the same instant. Low levels know no such rule, so
        // they first plan without those instants. Only by chance does a path use one and stay on the map.
        let ignored = [hazards.ignored(), &[ReservationTable::ENTRANCES]].concat();
        let relaxed = self.ask(agent, hazards.ignoring(&ignored), costs.clone())?;
        let Some(path) = &relaxed.path else { return Ok(relaxed) };
        if self.outstays_entrance(agent, hazards, path) {
            self.ask(agent, hazards, costs)
        } else {
            Ok(relaxed)
        }
    }

    /// Whether an agent may do all its task within an instant, in which no obstacle can block it.
    pub(crate) fn may_be_fleeting(&self, agent: usize) -> bool {
        let task = self.task(agent);
        !task.rests() && self.straight_bound(agent) <= task.first_moment() + OBSTACLE_HANDOVER
    }

    /// Whether a path is where an obstacle enters, and does not end in that instant.
    pub(crate) fn outstays_entrance(&self, agent: usize, hazards: Hazards, path: &Path) -> bool {
        let mut outstays = false;
        hazards.conflicts(self.task(agent).motion(path), |piece, _| {
            outstays |= piece.owner == ReservationTable::ENTRANCES && piece.segment.end < path.cost();
        });
        outstays
    }

    /// One call to the low level.
    fn ask(&self, agent: usize, hazards: Hazards, costs: Range<f64>) -> Result<Searched, Stopped> {
        let limit = costs.end;
        self.budget.check()?;
        let mut counters = Counters::default();
        let query = Query::new(
            &self.spaces[agent],
            self.agent(agent),
            &self.tables[agent],
            hazards,
            costs,
            self.budget,
        );
        let outcome = self.pool.plan(query, &mut counters);
        self.trim(agent);
        let mut effort = lock(self.effort);
        effort.searches += 1;
        effort.counters += counters;
        let path = match outcome {
            Outcome::Found(path) => Some(self.entering_late(agent, path)).filter(|path| path.cost() < limit),
            Outcome::NoPath => None,
            Outcome::Stopped => return Err(Stopped),
        };
        Ok(Searched { path, iterations: counters.iterations })
    }

    /// The same path, except that an agent that enters does so as late as it can, and so is in the way of fewer others.
    pub(crate) fn entering_late(&self, agent: usize, mut path: Path) -> Path {
        if self.task(agent).enters()
            && let [first, _, ..] = Itinerary::new(self.agent(agent), self.instance.map(), &path).stays()
        {
            path.begin_at(first.departure - (first.turning.end - first.service.start));
        }
        path
    }

    /// An agent's solo path: the one that it would take among the moving obstacles if there were no other agents.
    pub(crate) fn solo(&self, agent: usize) -> Result<Option<&Path>, Stopped> {
        if let Some(known) = self.solos[agent].get() {
            return Ok(known.as_ref());
        }
        let path = self.search(agent, self.hazards(agent, self.obstacles), f64::INFINITY)?.path;
        Ok(self.solos[agent].get_or_init(|| path).as_ref())
    }

    /// The time in which an agent drives its own width, or one cell if that is more. Tuning constants measure delays
    /// in this unit.
    pub(crate) fn width_time(&self, agent: usize) -> f64 {
        let cell = if self.instance.map().as_grid().is_some() { 1.0 } else { 0.0 };
        (2.0 * self.agent(agent).planned_radius()).max(cell) / self.agent(agent).speed
    }

    /// A proven bound on an agent's cost, from its heuristic and from when obstacles leave its goal.
    pub(crate) fn bound(&self, agent: usize) -> Result<f64, Stopped> {
        let distance = self.tables[agent].distance(&self.spaces[agent], self.budget);
        self.trim(agent);
        Ok(self.bound_from_distance(agent, distance?))
    }

    /// [`bound`](Self::bound) for every agent.
    pub(crate) fn heuristic_bounds(&self) -> Result<Vec<f64>, Stopped> {
        if let Some(known) = self.bounds.get() {
            return Ok(known.clone());
        }
        let agents: Vec<usize> = (0..self.len()).collect();
        let bounds = self.each(&agents, |&agent| self.budget.check().and_then(|()| self.bound(agent)))?;
        Ok(self.bounds.get_or_init(|| bounds).clone())
    }

    /// A proven bound on the cost of an agent whose legs are at least `distance` long in all.
    pub(crate) fn bound_from_distance(&self, agent: usize, distance: f64) -> f64 {
        self.task(agent).least_cost(distance).max(self.earliest_end(agent).unwrap_or(f64::INFINITY))
    }

    /// A proven bound on an agent's last arrival, from the obstacles at its goal. It is `None` if they never let its
    /// path end.
    pub(crate) fn earliest_end(&self, agent: usize) -> Option<f64> {
        let ignored: &[_] = if self.may_be_fleeting(agent) {
            &ReservationTable::ALL_OBSTACLES
        } else {
            &[ReservationTable::ENTRANCES]
        };
        let hazards = self.hazards(agent, self.obstacles).ignoring(ignored);
        self.task(agent).earliest_end(&hazards)
    }

    /// The straight-line bound on an agent's cost, which needs no table.
    pub(crate) fn straight_bound(&self, agent: usize) -> f64 {
        let task = self.task(agent);
        task.least_cost(task.straight_distance())
    }

    /// Frees an agent's distance table if the tables have outgrown their share of memory.
    pub(crate) fn trim(&self, agent: usize) {
        self.tables.trim(agent);
    }

    /// Fails if the high level, which takes `bytes`, has outgrown its share of memory.
    pub(crate) fn check_memory(&self, bytes: usize) -> Result<(), Stopped> {
        self.budget.check_memory(bytes + self.obstacles.bytes(), self.budget.memory.high_level)
    }

    /// Does a job for each item, on all threads if there are several. The results keep their order.
    pub(crate) fn each<I: Sync, T: Send>(
        &self,
        items: &[I],
        job: impl Fn(&I) -> Result<T, Stopped> + Sync,
    ) -> Result<Vec<T>, Stopped> {
        if self.options.threads == 1 || items.len() < 2 {
            items.iter().map(job).collect()
        } else {
            items.par_iter().with_max_len(1).map(&job).collect()
        }
    }
}
