//! Large neighbourhood search, after Li et al., "Anytime Multi-Agent Path Finding via Large Neighborhood Search" (IJCAI
//! 2021), in continuous time.
//!
//! It takes a valid plan, replans a few agents at a time by prioritized planning, and keeps their new paths if they
//! cost less. As in simulated annealing, it also keeps some that cost a little more, and remembers the cheapest plan
//! that it has had. The plan is valid throughout, but need not ever become optimal. The loop is [`Lns::improve`]. Of
//! the paper's neighbourhoods only the agent-based one is used. The others in [`neighbourhood`], and the adaptive
//! choice of their sizes, are ours. So is replanning those who had yielded to an agent as soon as its path has changed.
//! Under CCBS, further neighbourhoods [graft] paths of the constraint tree onto the plan.
//!
//! The neighbourhoods of one round are replanned in parallel against the same plan, and then applied in a fixed order
//! where they still fit. So the plan depends on the seed and the iterations, but not on the threads.

mod bandit;
mod graft;
mod neighbourhood;
mod recipe;
mod repair;
mod tuning;

use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rustc_hash::FxHashMap;

use super::Router;
use super::plan::Plan;
use crate::control::Stopped;
use crate::model::Path;
use bandit::Bandit;
use neighbourhood::{Chooser, Neighbourhood};
use repair::{Repair, repair};
use tuning::*;

pub(super) struct Lns<'a> {
    router: &'a Router<'a>,
    /// The present plan, which is complete.
    plan: Plan,
    /// The cost of the cheapest plan so far, and those of its paths that the present plan no longer has.
    best_cost: f64,
    best_paths: FxHashMap<usize, Path>,
    /// What each agent would cost by itself: the cost of its solo path, or of a cheaper path that it has had. With an
    /// inexact low level this is no lower bound, but it tells delays apart far better than one. It is empty until the
    /// first round.
    solo_costs: Vec<f64>,
    /// For each agent, the recent work on neighbourhoods around it that has gained nothing.
    wasted_work: Vec<f64>,
    /// The delayed agents that no longer have to yield to one whose path has changed, the latest last.
    unblocked: Vec<usize>,
    /// Sets of one path for each agent, from which neighbourhoods may be [grafted](graft). They keep clear of the
    /// obstacles, but may collide with each other.
    pub suggestions: Vec<Vec<Path>>,
    /// The temperature of the annealing, in widths.
    temperature: f64,
    bandit: Bandit,
    rng: ChaCha8Rng,
}

/// What one round has done.
pub(super) struct Round {
    /// The neighbourhoods replanned.
    pub neighbourhoods: u64,
    pub work: u64,
}

/// Where a neighbourhood comes from.
#[derive(Clone, Copy)]
enum Source {
    /// It is just this agent, which has had something taken out of its way.
    Unblocked(usize),
    /// It is drawn at random, by the recipe with this index.
    Recipe(usize),
    /// It is a graft from a suggestion, of the kind with this index.
    Graft(usize),
}

/// One neighbourhood of a round, with random numbers of its own so that it does not matter which thread takes it.
struct Draw {
    source: Source,
    rng: ChaCha8Rng,
}

/// What has come of one neighbourhood.
struct Attempt {
    /// The delayed agent around which the neighbourhood was made.
    seed_agent: usize,
    /// By how much the new paths may be dearer than the old.
    allowed_loss: f64,
    repair: Repair,
}

impl<'a> Lns<'a> {
    /// One round of at most `limit` neighbourhoods. Each is destroyed and repaired, and accepted if it is good enough.
    pub(super) fn improve(&mut self, limit: u64) -> Result<Round, Stopped> {
        let mut work = self.plan_solo_paths()?;
        let draws = self.draw(limit);
        let chooser = Chooser::new(self.router, &self.plan, &self.solo_costs, &self.wasted_work);
        let attempts = self.router.each(&draws, |Draw { source, rng }| {
            let mut rng = rng.clone();
            let neighbourhood = self.destroy(&chooser, *source, &mut rng)?;
            let seed_agent = neighbourhood.seed_agent;
            let allowed_loss =
                -self.temperature * self.router.width_time(seed_agent) * (1.0 - rng.random::<f64>()).ln();
            let repair = repair(self.router, &self.plan, &self.solo_costs, neighbourhood, allowed_loss)?;
            Ok(Attempt { seed_agent, allowed_loss, repair })
        })?;
        for (draw, attempt) in draws.iter().zip(attempts) {
            self.router.budget.check()?;
            let gain = self.accept(attempt.repair.paths, attempt.allowed_loss, draw.source);
            self.learn(draw.source, attempt.seed_agent, gain, attempt.repair.work);
            work += attempt.repair.work;
        }
        Ok(Round { neighbourhoods: draws.len() as u64, work })
    }

    /// Draws the sources of a round's neighbourhoods, of which there are at most `limit`.
    fn draw(&mut self, limit: u64) -> Vec<Draw> {
        let count = (self.router.len() as u64 / AGENTS_PER_NEIGHBOURHOOD)
            .clamp(*NEIGHBOURHOODS_PER_ROUND.start(), *NEIGHBOURHOODS_PER_ROUND.end())
            .min(limit);
        let draw = |place: u64| {
            let may_be_unblocked = (place as f64) < UNBLOCKED_SHARE * count as f64;
            let source = match self.unblocked.pop_if(|_| may_be_unblocked) {
                Some(agent) => Source::Unblocked(agent),
                None if !self.suggestions.is_empty() && self.rng.random_bool(GRAFT_SHARE) => {
                    Source::Graft(self.rng.random_range(0..GRAFTS.len()))
                }
                None => Source::Recipe(self.bandit.choose(&mut self.rng)),
            };
            Draw { source, rng: ChaCha8Rng::from_rng(&mut self.rng) }
        };
        (0..count).map(draw).collect()
    }

    /// Chooses the agents whose paths are to be replaced. The plan is left as it is, since other threads are reading it.
    fn destroy(
        &self,
        chooser: &Chooser,
        source: Source,
        rng: &mut ChaCha8Rng,
    ) -> Result<Neighbourhood, Stopped> {
        match source {
            Source::Unblocked(agent) => {
                Ok(Neighbourhood { seed_agent: agent, agents: vec![agent], grafted: Vec::new() })
            }
            Source::Recipe(recipe) => chooser.neighbourhood(RECIPES[recipe], rng),
            Source::Graft(kind) => {
                let suggestion =
                    self.suggestions.choose(rng).expect("grafts are drawn only if there are suggestions");
                Ok(graft::graft(self.router, &self.plan, suggestion, GRAFTS[kind], rng))
            }
        }
    }

    /// Puts new paths into the plan, unless the round's earlier changes have made them collide or too dear. Returns the
    /// gain.
    fn accept(&mut self, paths: Vec<(usize, Path)>, allowed_loss: f64, source: Source) -> f64 {
        let gain: f64 = paths.iter().map(|(agent, path)| self.cost_of(*agent) - path.cost()).sum();
        let is_replaced = |other: usize| paths.iter().any(|&(agent, _)| agent == other);
        let fits = |(agent, path): &(usize, Path)| {
            self.plan.colliders(*agent, path).iter().all(|other| is_replaced(other.agent))
        };
        if paths.is_empty() || gain < -allowed_loss || !paths.iter().all(fits) {
            return 0.0;
        }
        let changed: Vec<usize> = paths.iter().map(|&(agent, _)| agent).collect();
        for (agent, path) in paths {
            self.solo_costs[agent] = self.solo_costs[agent].min(path.cost());
            let old = self.plan.set(agent, Some(path)).expect("the plan is complete");
            self.note_unblocked(agent, &old);
            self.best_paths.entry(agent).or_insert(old);
        }
        if let Source::Graft(_) = source {
            changed.into_iter().for_each(|agent| self.plan.tidy_path(self.router, agent));
        }
        if let Some(cost) = self.plan.cost().filter(|&cost| cost < self.best_cost) {
            self.best_cost = cost;
            self.best_paths.clear();
        }
        gain
    }

    /// Notes what a neighbourhood has gained for its work, so that later rounds choose better.
    fn learn(&mut self, source: Source, seed_agent: usize, gain: f64, work: u64) {
        if let Source::Recipe(recipe) = source {
            self.bandit.reward(recipe, gain.max(0.0), work);
        }
        let is_success = gain > LEAST_GAIN * self.router.width_time(seed_agent);
        let wasted = &mut self.wasted_work[seed_agent];
        *wasted = if is_success { *wasted / 2.0 } else { *wasted + work as f64 };
    }

    /// Notes the delayed agents that were just behind an agent on its `old` path, and are not on its present one.
    fn note_unblocked(&mut self, agent: usize, old: &Path) {
        let router = self.router;
        let just_behind = |path: &Path| -> Vec<usize> {
            let later = path.delayed(JUST_BEHIND * router.width_time(agent));
            self.plan.colliders(agent, &later).iter().map(|other| other.agent).collect()
        };
        let still_behind = self.plan.path(agent).map(just_behind).unwrap_or_default();
        for other in just_behind(old) {
            let is_delayed =
                self.cost_of(other) > self.solo_costs[other] + LEAST_GAIN * router.width_time(other);
            if is_delayed && !still_behind.contains(&other) && !self.unblocked.contains(&other) {
                self.unblocked.push(other);
            }
        }
    }

    /// Begins with a plan that must be complete.
    pub(super) fn new(router: &'a Router<'a>, plan: Plan) -> Self {
        Self {
            best_cost: plan.cost().expect("the plan is complete"),
            best_paths: FxHashMap::default(),
            solo_costs: Vec::new(),
            wasted_work: vec![0.0; router.len()],
            unblocked: Vec::new(),
            suggestions: Vec::new(),
            temperature: TEMPERATURE,
            bandit: Bandit::new(RECIPES.len()),
            rng: ChaCha8Rng::seed_from_u64(router.options.seed),
            router,
            plan,
        }
    }

    /// The same, for an exact low level and a plan that is nearly optimal.
    pub(super) fn polishing(router: &'a Router<'a>, plan: Plan) -> Self {
        Self { temperature: EXACT_TEMPERATURE, ..Self::new(router, plan) }
    }

    /// The sum of costs of the cheapest plan so far.
    pub(super) fn best_cost(&self) -> f64 {
        self.best_cost
    }

    /// A copy of the cheapest plan so far.
    pub(super) fn best_paths(&self) -> Vec<Path> {
        let path = |agent: usize| {
            self.best_paths.get(&agent).or(self.plan.path(agent)).expect("the plan is complete").clone()
        };
        (0..self.router.len()).map(path).collect()
    }

    pub(super) fn into_best_paths(self) -> Vec<Path> {
        let mut paths = self.plan.into_paths().expect("the plan is complete");
        self.best_paths.into_iter().for_each(|(agent, path)| paths[agent] = path);
        paths
    }

    pub(super) fn bytes(&self) -> usize {
        self.plan.bytes()
    }

    /// Works out the solo costs if this is the first round, and returns the work.
    fn plan_solo_paths(&mut self) -> Result<u64, Stopped> {
        let router = self.router;
        let agents: Vec<usize> = (self.solo_costs.len()..router.len()).collect();
        let solo_cost = |&agent: &usize| {
            Ok(router.solo(agent)?.map_or(f64::INFINITY, Path::cost).min(self.cost_of(agent)))
        };
        let costs = router.each(&agents, solo_cost)?;
        self.solo_costs.extend(costs);
        Ok(agents.len() as u64 * WORK_PER_SOLO_PATH)
    }

    fn cost_of(&self, agent: usize) -> f64 {
        self.plan.path(agent).map_or(0.0, Path::cost)
    }
}
