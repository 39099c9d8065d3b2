//! Large neighbourhood search, after Li et al., "Anytime Multi-Agent Path Finding via Large Neighborhood Search" (IJCAI
//! 2021), in continuous time.
//!
//! It takes a valid plan, replans a few agents at a time by prioritized planning, and keeps their new paths if they
//! cost less. As in simulated annealing, it also keeps some that cost a little more, and remembers the cheapest plan
//! that it has had. The plan is valid throughout, but need not ever become optimal. The loop is [`Lns::improve`]. Of
//! the paper's neighbourhoods only the agent-based one is used. The others in [`neighbourhood`], and the adaptive
//! choice of their sizes, are ours. So is replanning those who had yielded to an agent as soon as its path has changed.
//!
//! The neighbourhoods of one round are replanned in parallel against the same plan, and then applied in a fixed order
//! where they still fit. So the plan depends on the seed and the iterations, but not on the threads.

mod bandit;
mod neighbourhood;
mod recipe;
mod tuning;

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rustc_hash::FxHashMap;

use super::Router;
use super::plan::Plan;
use super::tidy::search_and_tidy;
use crate::control::Stopped;
use crate::hazards::Owner;
use crate::model::Path;
use bandit::Bandit;
use neighbourhood::{Chooser, Neighbourhood};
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
}

/// One neighbourhood of a round, with random numbers of its own so that it does not matter which thread takes it.
struct Draw {
    source: Source,
    rng: ChaCha8Rng,
}

/// What has come of replanning one neighbourhood.
struct Attempt {
    /// The delayed agent around which the neighbourhood was made.
    seed_agent: usize,
    /// By how much the new paths may be dearer than the old.
    allowed_loss: f64,
    /// A new path for each agent of the neighbourhood, or none at all.
    paths: Vec<(usize, Path)>,
    work: u64,
}

impl<'a> Lns<'a> {
    /// One round of at most `limit` neighbourhoods. Each is destroyed and repaired, and accepted if it is good enough.
    pub(super) fn improve(&mut self, limit: u64) -> Result<Round, Stopped> {
        let mut work = self.plan_solo_paths()?;
        let draws = self.draw(limit);
        let chooser = Chooser::new(self.router, &self.plan, &self.solo_costs, &self.wasted_work);
        let attempts = self.router.each(&draws, |Draw { source, rng }| {
            let mut rng = rng.clone();
            let neighbourhood = destroy(&chooser, *source, &mut rng)?;
            self.repair(&neighbourhood, &mut rng)
        })?;
        for (draw, attempt) in draws.iter().zip(attempts) {
            self.router.budget.check()?;
            let gain = self.accept(attempt.paths, attempt.allowed_loss);
            self.learn(draw.source, attempt.seed_agent, gain, attempt.work);
            work += attempt.work;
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
                None => Source::Recipe(self.bandit.choose(&mut self.rng)),
            };
            Draw { source, rng: ChaCha8Rng::from_rng(&mut self.rng) }
        };
        (0..count).map(draw).collect()
    }

    /// Plans a neighbourhood's agents again, in its order. It gives up as soon as they cannot come out cheap enough.
    fn repair(
        &self,
        Neighbourhood { seed_agent, agents }: &Neighbourhood,
        rng: &mut ChaCha8Rng,
    ) -> Result<Attempt, Stopped> {
        let router = self.router;
        let allowed_loss = -TEMPERATURE * router.width_time(*seed_agent) * (1.0 - rng.random::<f64>()).ln();
        let mut attempt = Attempt { seed_agent: *seed_agent, allowed_loss, paths: Vec::new(), work: 1 };
        // The delay that the agents still to be planned may have between them.
        let mut spare_delay = allowed_loss
            + agents.iter().map(|&agent| self.cost_of(agent) - self.solo_costs[agent]).sum::<f64>();
        // The new paths. Until an agent has one, its start is kept free for a moment, so that it can get away.
        let mut new_paths = self.plan.reservations.blank();
        for &agent in agents {
            let moment = router.task(agent).stay_at_start(router.width_time(agent));
            new_paths.insert(agent as Owner, router.agent(agent).planned_radius(), moment);
        }
        let ignored: Vec<Owner> = agents.iter().map(|&agent| agent as Owner).collect();
        for &agent in agents {
            new_paths.remove(agent as Owner);
            let solo_cost = self.solo_costs[agent];
            let mut limit = solo_cost + spare_delay;
            if attempt.paths.is_empty() {
                limit = limit.min(self.cost_of(agent) + FIRST_AGENT_LOSS * router.width_time(agent));
            }
            let searched = search_and_tidy(
                router,
                agent,
                self.plan.hazards(agent, &ignored).plus(&new_paths),
                solo_cost.min(limit)..limit,
            )?;
            attempt.work += searched.iterations + WORK_PER_SEARCH;
            let Some(path) = searched.path else { return Ok(Attempt { paths: Vec::new(), ..attempt }) };
            spare_delay -= path.cost() - solo_cost;
            new_paths.insert(
                agent as Owner,
                router.agent(agent).planned_radius(),
                router.task(agent).motion(&path),
            );
            attempt.paths.push((agent, path));
        }
        Ok(attempt)
    }

    /// Puts new paths into the plan, unless the round's earlier changes have made them collide or too dear. Returns the
    /// gain.
    fn accept(&mut self, paths: Vec<(usize, Path)>, allowed_loss: f64) -> f64 {
        let gain: f64 = paths.iter().map(|(agent, path)| self.cost_of(*agent) - path.cost()).sum();
        let is_replaced = |other: usize| paths.iter().any(|&(agent, _)| agent == other);
        let fits = |(agent, path): &(usize, Path)| {
            self.plan.colliders(*agent, path).iter().all(|other| is_replaced(other.agent))
        };
        if paths.is_empty() || gain < -allowed_loss || !paths.iter().all(fits) {
            return 0.0;
        }
        for (agent, path) in paths {
            self.solo_costs[agent] = self.solo_costs[agent].min(path.cost());
            let old = self.plan.set(agent, Some(path)).expect("the plan is complete");
            self.note_unblocked(agent, &old);
            self.best_paths.entry(agent).or_insert(old);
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
            bandit: Bandit::new(RECIPES.len()),
            rng: ChaCha8Rng::seed_from_u64(router.options.seed),
            router,
            plan,
        }
    }

    /// The sum of costs of the cheapest plan so far.
    pub(super) fn best_cost(&self) -> f64 {
        self.best_cost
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

/// Chooses the agents whose paths are to be replaced. The plan is left as it is, since other threads are reading it.
fn destroy(chooser: &Chooser, source: Source, rng: &mut ChaCha8Rng) -> Result<Neighbourhood, Stopped> {
    match source {
        Source::Unblocked(agent) => Ok(Neighbourhood { seed_agent: agent, agents: vec![agent] }),
        Source::Recipe(recipe) => chooser.neighbourhood(RECIPES[recipe], rng),
    }
}
