//! Plans for crowds and puzzles, in which agents have to make way for each other and no order of priorities will do.
//!
//! | Part | File |
//! |---|---|
//! | LaCAM's search over configurations | [`search`], with its [`node`]s |
//! | Its successors: PIBT with the swap rule, where discs fit the graph | [`pibt`] |
//! | Guide paths for PIBT | [`guidance`] |
//! | Its successors for any other discs | [`discs`] |
//! | Moving obstacles | [`obstacles`], [`clock`] |
//! | Stops, entering and leaving | [`services`] |
//! | A* over joint positions, for what LaCAM cannot do | [`joint`] |
//! | From an order of moves to continuous time | [`timetable`] |
//!
//! This file chooses among them, round by round. The plans are valid, but not optimal.

mod clock;
mod discs;
mod generator;
mod graph;
mod guidance;
mod joint;
mod node;
mod obstacles;
mod pibt;
mod search;
mod services;
mod timetable;
mod tuning;

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

use super::plan::tidy_all;
use super::{End, Router, Verdict, waypoints};
use crate::control::Stopped;
use crate::model::Path;
use crate::reason::Reason;
use crate::task::Task;
use clock::Clock;
use discs::DiscPibt;
use generator::{Generator, Setting};
use graph::{Graph, Layout};
use guidance::Guidance;
use joint::JointSearch;
use pibt::Pibt;
use search::{RunOutcome, Search};
use services::Services;
use tuning::*;

/// Looks for a plan, a round at a time. A round is one or two runs of LaCAM, and perhaps a turn of the joint search.
/// A round's result does not depend on the threads.
pub(super) struct Lacam<'a> {
    router: &'a Router<'a>,
    /// The graph for PIBT and the one for any discs, while runs on them can still find a plan.
    pibt_graph: Option<Graph>,
    disc_graph: Option<Graph>,
    joint: JointSearch<'a>,
    /// The rounds in search of a first plan.
    rounds: u32,
    /// The work of all but the joint search, in low-level iterations.
    work: u64,
    /// Whether some agent has to be gone at once from under an obstacle. LaCAM's moves take too long for that.
    is_too_slow: bool,
    rng: ChaCha8Rng,
}

/// One run of LaCAM, by how it makes successors.
#[derive(Clone, Copy)]
enum Run {
    Pibt,
    /// PIBT with guide paths over a window of so many ticks.
    Guided(usize),
    Discs,
}

/// The solver `lacam`: a first plan, a better one from guided runs if they are quick, and then tidying.
pub(crate) fn solve(router: &Router) -> Verdict {
    let mut best = None;
    let mut lower_bound = router.lower_bound((0..router.len()).map(|agent| router.straight_bound(agent)));
    let outcome = search_alone(router, &mut best).and_then(|()| {
        lower_bound = router.lower_bound(router.heuristic_bounds()?);
        best = best.take().map(|paths| tidy_all(router, paths));
        router.budget.check()
    });
    let detail = match best {
        Some(_) => Reason::LacamFirstPlan,
        None if graph::fits_in_memory(router) == Ok(false) => Reason::LacamOutOfMemory,
        None => Reason::LacamExhausted,
    };
    let end = if outcome.is_ok() { End::Finished } else { End::Stopped };
    Verdict { paths: best, lower_bound, end, detail: Some(detail), ..Verdict::STOPPED }
}

fn search_alone(router: &Router, best: &mut Option<Vec<Path>>) -> Result<(), Stopped> {
    let mut lacam = Lacam::new(router);
    while best.is_none() && lacam.can_find_first_plan() {
        *best = lacam.find_first_plan()?;
    }
    router.budget.set_aside_time_for(waypoints(best.iter().flatten()));
    router.budget.control.report(|progress| progress.cost = best.as_ref().map(|paths| router.cost_of(paths)));
    if best.is_some() && lacam.work() < MOST_WORK_BEFORE_GUIDED_RUN {
        let better = lacam.find_better_plan()?;
        *best = cheapest(router, best.take().into_iter().chain(better));
    }
    Ok(())
}

/// About how much work the first round takes, in low-level iterations.
pub(super) fn expected_work(router: &Router) -> u64 {
    let vertices = router.spaces[0].vertex_count() as u64;
    let ticks = TRIES_PER_STEP_OF_LONGEST_TRIP * vertices.isqrt();
    router.len() as u64 * (vertices / DISTANCES_PER_WORK + ticks / DECISIONS_PER_WORK)
}

fn cheapest(router: &Router, plans: impl IntoIterator<Item = Vec<Path>>) -> Option<Vec<Path>> {
    plans.into_iter().min_by(|a, b| router.cost_of(a).total_cmp(&router.cost_of(b)))
}

impl<'a> Lacam<'a> {
    pub(super) fn new(router: &'a Router<'a>) -> Self {
        let rng = ChaCha8Rng::seed_from_u64(router.options.seed);
        Self {
            router,
            pibt_graph: None,
            disc_graph: None,
            joint: JointSearch::new(router),
            rounds: 0,
            work: 0,
            is_too_slow: (0..router.len()).any(|agent| {
                let task = router.task(agent);
                task.may_be_fleeting() && task.is_overrun_at_start(&router.hazards(agent, router.obstacles))
            }),
            rng,
        }
    }

    /// All the work so far, in low-level iterations.
    pub(super) fn work(&self) -> u64 {
        self.work + self.joint.work()
    }

    pub(super) fn bytes(&self) -> usize {
        self.pibt_graph.iter().chain(&self.disc_graph).map(Graph::bytes).sum::<usize>() + self.joint.bytes()
    }

    /// Whether another round can still find a first plan.
    pub(super) fn can_find_first_plan(&self) -> bool {
        let has_graph = self.rounds < 2 || self.pibt_graph.is_some() || self.disc_graph.is_some();
        !self.is_too_slow && (!self.joint.is_over() || (has_graph && self.rounds < MOST_ROUNDS))
    }

    /// Whether the joint search is still looking for the plan that it would find for few agents.
    pub(super) fn has_unfinished_search(&self) -> bool {
        !self.is_too_slow && self.router.len() <= FEW_AGENTS && !self.joint.is_over()
    }

    /// One round in search of any plan. The first is a single quick run. Each later one may take twice as long as the
    /// one before, tries other generators beside the first, and gives the joint search a turn.
    pub(super) fn find_first_plan(&mut self) -> Result<Option<Vec<Path>>, Stopped> {
        if self.is_too_slow {
            return Ok(None);
        }
        self.rounds += 1;
        self.make_graphs()?;
        let work_before = self.work;
        let runs = match (&self.pibt_graph, &self.disc_graph) {
            _ if self.rounds > MOST_ROUNDS => vec![],
            (Some(_), None) if self.rounds == 1 => vec![Run::Pibt],
            (Some(_), None) => vec![Run::Pibt, Run::Guided(WINDOWS[1])],
            (Some(_), Some(_)) => vec![Run::Pibt, Run::Discs],
            (None, Some(_)) => vec![Run::Discs; 2],
            (None, None) => vec![],
        };
        let plan = self.run_all(&runs)?;
        if plan.is_some() || self.rounds == 1 {
            return Ok(plan);
        }
        let share = if self.router.len() <= FEW_AGENTS { JOINT_SHARE_FOR_FEW } else { 1 };
        self.joint.advance((share * (self.work - work_before)).max(LEAST_JOINT_WORK))
    }

    /// One round in search of a cheaper plan than the first: guided runs, and for few agents a turn of the joint
    /// search.
    pub(super) fn find_better_plan(&mut self) -> Result<Option<Vec<Path>>, Stopped> {
        if self.is_too_slow {
            return Ok(None);
        } else if self.rounds == 0 {
            self.rounds = 1;
            self.pibt_graph = self.make_pibt_graph()?;
        }
        let runs = if self.pibt_graph.is_some() { WINDOWS.map(Run::Guided).to_vec() } else { Vec::new() };
        let guided = self.run_all(&runs)?;
        // If the budget stops the joint search, the guided plan is still returned. The caller's next poll stops it too.
        let joint = self
            .has_unfinished_search()
            .then(|| self.joint.advance(LEAST_JOINT_WORK).ok())
            .flatten()
            .flatten();
        if guided.is_none() && joint.is_none() {
            self.router.budget.check()?;
        }
        Ok(cheapest(self.router, guided.into_iter().chain(joint)))
    }

    /// Makes the graphs in the round that first needs them. The one for discs is needed at once if there is none for
    /// PIBT, and in the second round if that one lacks some edges.
    fn make_graphs(&mut self) -> Result<(), Stopped> {
        if self.rounds == 1 {
            self.pibt_graph = self.make_pibt_graph()?;
        }
        let needs_discs = match &self.pibt_graph {
            None => self.rounds == 1,
            Some(graph) => self.rounds == 2 && graph.lacks_edges,
        };
        if needs_discs {
            self.disc_graph = self.make_graph(Layout::Discs)?;
        }
        Ok(())
    }

    fn make_pibt_graph(&mut self) -> Result<Option<Graph>, Stopped> {
        match self.router.instance.map().as_grid() {
            None => self.make_graph(Layout::ClearEdges),
            Some(_) if self.router.instance.largest_radius() <= 0.5 => self.make_graph(Layout::Cells),
            Some(_) => Ok(None),
        }
    }

    fn make_graph(&mut self, layout: Layout) -> Result<Option<Graph>, Stopped> {
        let taken = self.pibt_graph.as_ref().map_or(0, Graph::bytes);
        let memory = self.router.budget.memory.high_level_share(DISTANCES_MEMORY).saturating_sub(taken);
        let graph = Graph::new(self.router, layout, memory)?;
        self.work += graph.as_ref().map_or(0, Graph::work);
        Ok(graph)
    }

    /// Makes some runs side by side, and returns the cheapest plan. A graph on which a run has tried everything is
    /// dropped.
    fn run_all(&mut self, runs: &[Run]) -> Result<Option<Vec<Path>>, Stopped> {
        let jobs: Vec<(Run, ChaCha8Rng)> =
            runs.iter().map(|&run| (run, ChaCha8Rng::from_rng(&mut self.rng))).collect();
        // A plan that one run has found is kept even if the budget stops the other.
        let results = self.router.each(&jobs, |(run, rng)| Ok(self.run(*run, &mut rng.clone())))?;
        let mut plans = Vec::new();
        for (run, (outcome, work)) in runs.iter().zip(results) {
            self.work += work + 1;
            match (outcome, run) {
                (Ok(RunOutcome::Plan(paths)), _) => plans.push(paths),
                // Among moving obstacles a run gives up on configurations early, so it has not tried everything.
                (Ok(RunOutcome::Exhausted), _) if self.router.instance.obstacles_rest_from() > 0.0 => {}
                (Ok(RunOutcome::Exhausted), Run::Discs) => self.disc_graph = None,
                (Ok(RunOutcome::Exhausted), _) => self.pibt_graph = None,
                (Ok(RunOutcome::Unfinished) | Err(Stopped), _) => {}
            }
        }
        cheapest(self.router, plans)
            .map_or_else(|| self.router.budget.check().map(|()| None), |plan| Ok(Some(plan)))
    }

    /// What one run finds, and its work.
    fn run(&self, run: Run, rng: &mut ChaCha8Rng) -> (Result<RunOutcome, Stopped>, u64) {
        let graph = if matches!(run, Run::Discs) { &self.disc_graph } else { &self.pibt_graph };
        let graph = graph.as_ref().expect("runs are chosen for the graphs that exist");
        let memory = self.router.budget.memory.high_level.saturating_sub(self.bytes()) / RUN_MEMORY_DIVISOR;
        let has_room = matches!(run, Run::Guided(_)) && 2 * Guidance::bytes(graph) <= memory;
        let memory = if has_room { memory - Guidance::bytes(graph) } else { memory };
        let router = self.router;
        let setting = Setting { router, graph, clock: &Clock::new(router, graph) };
        let search = Search { setting, services: Services::new(setting, self.rounds - 1), memory };
        // Agents may have to take turns at a place where they enter, serve a stop or leave.
        let turns_at_places =
            |task: &Task| usize::from(task.enters()) + task.stops.len() + usize::from(!task.rests());
        let turns: usize = (0..router.len()).map(|agent| turns_at_places(router.task(agent))).sum();
        let tries = (TRIES_PER_STEP_OF_LONGEST_TRIP * (u64::from(graph.longest_trip()) + turns as u64)
            + LEAST_TRIES)
            << (self.rounds - 1).min(MOST_ROUNDS);
        let mut generator: Box<dyn Generator> = match run {
            Run::Guided(window) if has_room => {
                Box::new(Pibt::new(setting, Some(Guidance::new(setting, window))))
            }
            Run::Guided(_) | Run::Pibt => Box::new(Pibt::new(setting, None)),
            Run::Discs => Box::new(DiscPibt::new(setting)),
        };
        (search.run(generator.as_mut(), tries, rng), generator.work())
    }
}
