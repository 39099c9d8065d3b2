//! The low level: the earliest arrival of one agent among moving obstacles, other agents and constraints.
//!
//! A high level states one agent's problem as a [`Query`], and a [`LowLevel`] answers it. The three that come with this
//! crate are all forms of safe interval path planning (SIPP), whose states are vertices with their safe intervals:
//!
//! | Type | Algorithm | With any-angle moves |
//! |---|---|---|
//! | [`AaSipp`] | AA-SIPP | the quickest, but neither complete nor optimal |
//! | [`Nto`] | nTO-AA-SIPP | complete and optimal, and slow |
//! | [`Ito`] | iTO-AA-SIPP | complete and optimal |
//!
//! All three support every [`Feature`] of a task, and have every [`Capability`].

mod aa;
mod arrival;
mod band;
mod capability;
mod ito;
mod labels;
mod nto;
mod states;
mod tuning;

use std::cell::{OnceCell, RefCell};
use std::ops::{AddAssign, Range};
use std::sync::MutexGuard;

pub use aa::AaSipp;
pub(crate) use aa::WeightedAStar;
pub use capability::Capability;
pub use ito::Ito;
pub use nto::Nto;

use crate::control::{Budget, Stopped};
pub use crate::geometry::Interval;
pub use crate::hazards::Hazards;
use crate::heuristic::{LegTable, LegTables, TableView};
pub use crate::model::Vertex;
use crate::model::{Agent, Feature, Path};
pub use crate::space::Space;
use crate::task::Task;
use tuning::{HEAVY_TRAFFIC_PIECES, LARGE_MAP_VERTICES, STEPS_PER_POLL};

/// A planner for one agent. Every high level works with any implementation, through
/// [`Planner::solve_with`](crate::Planner::solve_with).
///
/// Each thread gets a value of its own, which may keep scratch memory between calls. For plans to be
/// reproducible, the outcome must depend on the query alone.
pub trait LowLevel: Send {
    /// Finds a path that begins at the start at time 0, waits only within safe intervals, begins each move
    /// at a safe time, and makes its last arrival no earlier than [`Hazards::earliest_rest`].
    ///
    /// A feature that the low level [supports](Self::supports) changes this as the fields of [`Query::agent`] say. For
    /// an agent that leaves, [`Hazards::earliest_last_arrival`] takes the place of the earliest rest.
    fn plan(&mut self, query: &Query, counters: &mut Counters) -> Outcome;

    /// Whether, in this space, every path found is the earliest and [`Outcome::NoPath`] is a proof.
    /// Claims of optimality and infeasibility rest on this.
    fn is_exact(&self, space: &Space) -> bool;

    /// Whether this low level heeds a feature of an agent's task. An instance that needs a feature that its low level
    /// lacks is refused. By default there are none.
    fn supports(&self, feature: Feature) -> bool {
        let _ = feature;
        false
    }

    /// What else this low level can do. An instance that needs more is refused. By default there is nothing.
    fn capabilities(&self) -> &[Capability] {
        &[]
    }
}

/// How a low-level search ended.
#[derive(Clone, Debug, PartialEq)]
pub enum Outcome {
    /// A safe path to the goal.
    Found(Path),
    /// No path arrives before [`Query::cost_limit`], or an inexact search found none.
    NoPath,
    /// The search heeded [`Query::should_stop`].
    Stopped,
}

/// The work of low-level searches.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Counters {
    /// Entries taken from the open list and acted on.
    pub iterations: u64,
    /// Transitions validated against the hazards.
    pub validations: u64,
}

/// One agent's problem: its task, the space in which it moves, and the hazards that it must keep clear of.
pub struct Query<'a> {
    space: &'a Space,
    hazards: Hazards<'a>,
    agent: &'a Agent,
    task: &'a Task,
    /// The distance table of each leg of the task. They are the source of the heuristic.
    tables: &'a [LegTable],
    /// The limits on time and memory.
    budget: &'a Budget,
    speed: f64,
    /// The caller knows that this low level finds no path that costs less. If it is exact, then there is none.
    cost_lower_bound: f64,
    /// The caller has no use for a path of this cost or more.
    cost_limit: f64,
    /// For each vertex, a distance by which AA-SIPP orders its search in place of the heuristic. It need be no lower bound.
    priced_distances: Option<&'a [f32]>,
    /// The view behind [`time_to_goal`](Self::time_to_goal), which is made at the first call. The low levels of this
    /// crate take views of their own.
    heuristic: RefCell<Option<TableView<'a>>>,
    /// A search polls the budget when these bits of its count of steps are all set.
    poll_mask: u64,
    /// The permission to use more memory than a small search may. One search holds it at a time, from the moment at
    /// which it needs that memory until its query is dropped.
    large_search: OnceCell<MutexGuard<'a, ()>>,
}

impl<'a> Query<'a> {
    /// A query for the task of `tables`. No path costs less than `costs.start`, and none is wanted from `costs.end` on.
    pub(crate) fn new(
        space: &'a Space,
        agent: &'a Agent,
        tables: &'a LegTables,
        hazards: Hazards<'a>,
        costs: Range<f64>,
        budget: &'a Budget,
    ) -> Self {
        let steps_are_slow =
            space.vertex_count() > LARGE_MAP_VERTICES || hazards.piece_count() > HEAVY_TRAFFIC_PIECES;
        Self {
            space,
            hazards,
            agent,
            task: &tables.task,
            tables: &tables.legs,
            budget,
            speed: hazards.speed(),
            cost_lower_bound: costs.start,
            cost_limit: costs.end,
            priced_distances: None,
            heuristic: RefCell::default(),
            poll_mask: if steps_are_slow { 0 } else { STEPS_PER_POLL - 1 },
            large_search: OnceCell::new(),
        }
    }

    /// The same query with these distances, if there are any, to order a search of AA-SIPP.
    pub(crate) fn ordered_by(self, priced_distances: Option<&'a [f32]>) -> Self {
        Self { priced_distances, ..self }
    }

    /// The query for one leg, which is given as a task of its own. No path is wanted from `cost_limit` on.
    fn for_leg<'l>(&self, leg: usize, task: &'l Task, cost_limit: f64) -> Query<'l>
    where
        'a: 'l,
    {
        Query {
            space: self.space,
            hazards: self.hazards,
            agent: self.agent,
            task,
            tables: &self.tables[leg..=leg],
            budget: self.budget,
            speed: self.speed,
            cost_lower_bound: 0.0,
            cost_limit,
            priced_distances: None,
            heuristic: RefCell::default(),
            poll_mask: self.poll_mask,
            large_search: OnceCell::new(),
        }
    }

    /// The agent, with all of its task. If the solver chooses its goal, it has the chosen one as its `goal`.
    pub fn agent(&self) -> &Agent {
        self.agent
    }

    /// The vertex of each of the agent's stops, in order.
    pub fn stops(&self) -> Vec<Vertex> {
        self.task.stops.iter().map(|stop| stop.at.vertex).collect()
    }

    /// Where the agent may stand and drive.
    pub fn space(&self) -> &Space {
        self.space
    }

    /// What the agent must keep clear of.
    pub fn hazards(&self) -> &Hazards<'a> {
        &self.hazards
    }

    /// Where the path begins.
    pub fn start(&self) -> Vertex {
        self.task.start.vertex
    }

    /// Whether the path may end on any vertex. Only a low level that has [`Capability::NoGoal`] is asked for that.
    pub fn ends_anywhere(&self) -> bool {
        self.task.ends_anywhere
    }

    /// Where the path ends, unless it [may end anywhere](Self::ends_anywhere).
    pub fn goal(&self) -> Vertex {
        self.task.goal.vertex
    }

    /// The speed of every move on which no lower speed limit holds.
    pub fn speed(&self) -> f64 {
        self.speed
    }

    /// The caller has no use for a path of this cost or more, so a search may give up there. May be infinite.
    pub fn cost_limit(&self) -> f64 {
        self.cost_limit
    }

    /// The chosen heuristic: a consistent lower bound on the time from a vertex to the goal. It may be infinite.
    /// `None` means that the search should stop.
    ///
    /// # Panics
    /// If the space has no such vertex.
    pub fn time_to_goal(&self, vertex: Vertex) -> Option<f64> {
        let mut heuristic = self.heuristic.borrow_mut();
        let distance = heuristic.get_or_insert_with(|| self.heuristic()).at(self.space.location(vertex));
        distance.ok().map(|distance| distance / self.speed)
    }

    /// Whether the time is up or the solve is cancelled. A search should ask every millisecond or so.
    pub fn should_stop(&self) -> bool {
        self.budget.check().is_err()
    }

    /// Whether the search has taken so much memory that its low level should not be kept for the next.
    pub(crate) fn was_large(&self) -> bool {
        self.large_search.get().is_some()
    }

    /// Calls [`check`](Self::check) if a poll is due after this `count` of steps. Only then is `bytes` evaluated.
    #[inline]
    fn poll(&self, count: u64, bytes: impl FnOnce() -> usize) -> Result<(), Stopped> {
        if count & self.poll_mask == self.poll_mask { self.check(bytes()) } else { Ok(()) }
    }

    /// Asks the budget whether a search that takes `bytes` of memory may go on. A large search may have to wait here
    /// until another has ended.
    fn check(&self, bytes: usize) -> Result<(), Stopped> {
        // A list that grows is copied, so for a moment it takes more than its size.
        let bytes = bytes + bytes / 2;
        if bytes > self.budget.memory.small_search {
            self.large_search.get_or_init(|| self.budget.admit_large_search());
            self.budget.check_memory(bytes, self.budget.memory.search)?;
        }
        self.budget.check()
    }

    /// A new view of the distance table of the last leg. Its values are distances, which the speed turns into times.
    fn heuristic(&self) -> TableView<'a> {
        self.tables[self.tables.len() - 1].view(self.space, self.budget)
    }
}

impl std::fmt::Debug for Query<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Query")
            .field("start", &self.start())
            .field("goal", &self.goal())
            .finish_non_exhaustive()
    }
}

impl Outcome {
    /// The public form of what a search returns.
    fn of(result: Result<Option<Path>, Stopped>) -> Self {
        result.map_or(Self::Stopped, |path| path.map_or(Self::NoPath, Self::Found))
    }
}

impl AddAssign for Counters {
    fn add_assign(&mut self, other: Self) {
        self.iterations += other.iterations;
        self.validations += other.validations;
    }
}
