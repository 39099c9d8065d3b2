//! Large neighbourhood search, after Li et al., "Anytime Multi-Agent Path Finding via Large Neighborhood Search" (IJCAI
//! 2021), in continuous time.
//!
//! It takes a valid plan, replans a few agents at a time by prioritized planning, and keeps their new paths if they
//! cost less. As in simulated annealing, it also keeps some that cost a little more, and remembers the cheapest plan
//! that it has had. The plan is valid throughout, but need not ever become optimal. The loop is [`Lns::improve`]. Of
//! the paper's neighbourhoods only the agent-based one is used. The others in [`neighbourhood`], and the adaptive
//! choice of their sizes, are ours. So is replanning those who had yielded to an agent as soon as its path has changed.
//! Under CCBS, further neighbourhoods [graft] paths of the constraint tree onto the plan. Agents with lists of goals
//! [trade] them. For the makespan, half of the neighbourhoods [aim] to hurry an agent that decides it, and the others
//! lower the sum of costs beneath it.
//!
//! The neighbourhoods of one round are replanned in parallel against the same plan, and then applied in a fixed order
//! where they still fit. So the plan depends on the seed and the iterations, but not on the threads.

mod aim;
mod bandit;
mod graft;
mod neighbourhood;
mod recipe;
mod repair;
mod trade;
mod tuning;

use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rustc_hash::FxHashMap;

use super::plan::Plan;
use super::{Errand, Router};
use crate::control::Stopped;
use crate::geometry::tolerance::{OPTIMAL, tied_with};
use crate::model::Path;
use crate::options::Objective;
use aim::Aim;
use bandit::Bandit;
use neighbourhood::{Chooser, Neighbourhood};
use repair::{NewPath, Repair, repair};
use trade::Market;
use tuning::*;

pub(super) struct Lns<'a> {
    router: &'a Router<'a>,
    /// The present plan, which is complete.
    plan: Plan,
    /// The errand of each agent in it.
    errands: Vec<Errand>,
    /// The cost of the cheapest plan so far, and those of its paths that the present plan no longer has.
    best_cost: Cost,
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
    /// Whether all neighbourhoods are to lower the makespan, and none the sum of costs.
    only_hurries: bool,
    bandit: Bandit,
    rng: ChaCha8Rng,
}

/// What one round has done.
pub(super) struct Round {
    /// The neighbourhoods replanned.
    pub neighbourhoods: u64,
    pub work: u64,
}

/// The cost of a plan. Of two with the same makespan, that with the lower sum of costs is the cheaper.
#[derive(Clone, Copy)]
struct Cost {
    objective: f64,
    sum: f64,
}

impl Cost {
    /// The cost of a plan that must be complete.
    fn of(router: &Router, plan: &Plan) -> Self {
        let sum = plan.cost(Objective::SumOfCosts).expect("the plan is complete");
        let is_sum = router.options.objective == Objective::SumOfCosts;
        Self { objective: if is_sum { sum } else { plan.cost(router.options.objective).unwrap_or(sum) }, sum }
    }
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
    /// It is this agent, which is to be hurried, with all that are in its way.
    Clearing(usize),
    /// It is a trade of goals. If its seed has none to make, it is drawn by the recipe with this index.
    Trade(usize),
}

/// One neighbourhood of a round, with random numbers of its own so that it does not matter which thread takes it.
struct Draw {
    source: Source,
    /// The agent that it is to hurry, if it is to lower the makespan.
    critical: Option<usize>,
    rng: ChaCha8Rng,
}

/// What has come of one neighbourhood.
struct Attempt {
    /// The agent around which the neighbourhood was made.
    seed_agent: usize,
    aim: Aim,
    repair: Repair,
}

/// Lowers the sum of costs of a plan whose makespan is settled, for as long as that gains and the budget lasts. Under
/// the other objective it returns the plan as it is.
pub(super) fn hurry_the_rest(router: &Router, paths: Vec<Path>) -> Vec<Path> {
    if router.options.objective != Objective::Makespan {
        return paths;
    }
    let makespan = router.cost_of(&paths);
    let mut lns = match Plan::of(router, paths) {
        Ok(plan) => Lns { temperature: 0.0, ..Lns::new(router, plan) },
        Err(paths) => return paths,
    };
    let (agents, mut tried, mut fruitless) = (router.len() as u64, 0, 0);
    while tried < MOST_PER_AGENT * agents && fruitless < FRUITLESS_PER_AGENT * agents {
        let sum = lns.best_cost.sum;
        let Ok(round) = lns.improve(u64::MAX, makespan) else { break };
        tried += round.neighbourhoods;
        fruitless = if lns.best_cost.sum < sum - OPTIMAL { 0 } else { fruitless + round.neighbourhoods };
    }
    lns.into_best_paths()
}

impl<'a> Lns<'a> {
    /// One round of at most `limit` neighbourhoods. Each is destroyed and repaired, and accepted if it is good enough.
    /// No plan is taken to cost less than `lower_bound`.
    pub(super) fn improve(&mut self, limit: u64, lower_bound: f64) -> Result<Round, Stopped> {
        let mut work = self.plan_solo_paths()?;
        let ceiling =
            if self.router.options.objective == Objective::Makespan { lower_bound } else { f64::INFINITY };
        let draws = self.draw(limit, ceiling);
        let chooser =
            Chooser::new(self.router, &self.plan, &self.errands, &self.solo_costs, &self.wasted_work);
        let market = Market::new(self.router, &self.plan, &self.errands);
        let attempts = self.router.each(&draws, |draw| {
            let mut rng = draw.rng.clone();
            let (neighbourhood, aim) = self.destroy((&chooser, market.as_ref()), draw, ceiling, &mut rng)?;
            let seed_agent = neighbourhood.seed_agent;
            let repair =
                repair(self.router, &self.plan, (&self.errands, &self.solo_costs), neighbourhood, aim)?;
            Ok(Attempt { seed_agent, aim, repair })
        })?;
        for (draw, attempt) in draws.iter().zip(attempts) {
            self.router.budget.check()?;
            let gain = self.accept(attempt.repair.paths, attempt.aim, draw.source);
            if draw.critical.is_none() {
                self.learn(draw.source, attempt.seed_agent, gain, attempt.repair.work);
            }
            work += attempt.repair.work;
        }
        Ok(Round { neighbourhoods: draws.len() as u64, work })
    }

    /// Draws the sources of a round's neighbourhoods, of which there are at most `limit`. Agents above the `ceiling` may
    /// have to be hurried.
    fn draw(&mut self, limit: u64, ceiling: f64) -> Vec<Draw> {
        let most =
            if self.only_hurries { NEIGHBOURHOODS_PER_ROUND.start() } else { NEIGHBOURHOODS_PER_ROUND.end() };
        let count = (self.router.len() as u64 / AGENTS_PER_NEIGHBOURHOOD)
            .clamp(*NEIGHBOURHOODS_PER_ROUND.start(), *most)
            .min(limit);
        let latest = self.latest_agents(ceiling);
        let draw = |place: u64| {
            let hurries = !latest.is_empty() && (self.only_hurries || self.rng.random_bool(CRITICAL_SHARE));
            // The cube favours the latest.
            let critical =
                hurries.then(|| latest[(self.rng.random::<f64>().powi(3) * latest.len() as f64) as usize]);
            let may_be_unblocked = !hurries && (place as f64) < UNBLOCKED_SHARE * count as f64;
            let source = match self.unblocked.pop_if(|_| may_be_unblocked) {
                Some(agent) => Source::Unblocked(agent),
                None if let Some(agent) = critical.filter(|_| self.rng.random_bool(CLEARING_SHARE)) => {
                    Source::Clearing(agent)
                }
                None if !self.suggestions.is_empty() && self.rng.random_bool(GRAFT_SHARE) => {
                    Source::Graft(self.rng.random_range(0..GRAFTS.len()))
                }
                None => {
                    let recipe = if hurries {
                        self.rng.random_range(0..RECIPES.len())
                    } else {
                        self.bandit.choose(&mut self.rng)
                    };
                    let trades = self.router.choice.is_some() && self.rng.random_bool(TRADE_SHARE);
                    if trades { Source::Trade(recipe) } else { Source::Recipe(recipe) }
                }
            };
            Draw { source, critical, rng: ChaCha8Rng::from_rng(&mut self.rng) }
        };
        (0..count).map(draw).collect()
    }

    /// The agents that arrive after the `ceiling`, the latest first.
    fn latest_agents(&self, ceiling: f64) -> Vec<usize> {
        let agents = (0..self.router.len()).take_while(|_| ceiling.is_finite());
        let mut late: Vec<usize> = agents.filter(|&agent| self.cost_of(agent) > ceiling + OPTIMAL).collect();
        late.sort_by(|&a, &b| self.cost_of(b).total_cmp(&self.cost_of(a)));
        late.truncate(MOST_CRITICAL_AGENTS);
        late
    }

    /// Chooses the agents whose paths are to be replaced, and what the new ones must achieve. The plan is left as it is,
    /// since other threads are reading it.
    fn destroy(
        &self,
        (chooser, market): (&Chooser, Option<&Market>),
        &Draw { source, critical, .. }: &Draw,
        ceiling: f64,
        rng: &mut ChaCha8Rng,
    ) -> Result<(Neighbourhood, Aim), Stopped> {
        let aim_for = |seed_agent: usize, rng: &mut ChaCha8Rng| match critical {
            Some(agent) => Aim::hurry(agent, self.cost_of(agent)),
            None => {
                let mean_loss = self.temperature * self.router.width_time(seed_agent);
                Aim::lower_sum(-mean_loss * (1.0 - rng.random::<f64>()).ln(), ceiling)
            }
        };
        let neighbourhood = match source {
            Source::Unblocked(agent) => {
                Neighbourhood { seed_agent: agent, errands: vec![self.errands[agent]], grafted: Vec::new() }
            }
            Source::Clearing(agent) => chooser.clearing(agent, rng)?,
            Source::Graft(kind) => {
                let suggestion =
                    self.suggestions.choose(rng).expect("grafts are drawn only if there are suggestions");
                graft::graft(self.router, &self.plan, suggestion, GRAFTS[kind], rng)
            }
            Source::Recipe(recipe) | Source::Trade(recipe) => {
                let seed_agent = critical.unwrap_or_else(|| chooser.draw_seed(rng));
                let trade = match market.filter(|_| matches!(source, Source::Trade(_))) {
                    Some(market) => market.trade(seed_agent, aim_for(seed_agent, rng), rng)?,
                    None => None,
                };
                trade.map_or_else(|| chooser.neighbourhood(seed_agent, RECIPES[recipe], rng), Ok)?
            }
        };
        let aim = aim_for(neighbourhood.seed_agent, rng);
        Ok((neighbourhood, aim))
    }

    /// Puts new paths into the plan, unless the round's earlier changes have made them collide or too dear. Returns the
    /// gain.
    fn accept(&mut self, paths: Vec<NewPath>, aim: Aim, source: Source) -> f64 {
        let gain: f64 = paths.iter().map(|new| self.cost_of(new.errand.agent) - new.path.cost()).sum();
        let is_replaced = |other: usize| paths.iter().any(|new| new.errand.agent == other);
        let fits = |&NewPath { errand: Errand { agent, .. }, ref path, .. }: &NewPath| {
            path.cost() < aim.limit(agent, self.cost_of(agent))
                && self.plan.colliders(agent, path).iter().all(|other| is_replaced(other.agent))
        };
        let with_goals_now = paths.iter().filter(|new| self.errands[new.errand.agent].goal.is_some()).count();
        let keeps_goals_taken =
            paths.iter().filter(|new| new.errand.goal.is_some()).count() >= with_goals_now;
        let is_outdone = aim.critical.is_some_and(|agent| self.cost_of(agent) < aim.ceiling);
        if paths.is_empty()
            || gain < -aim.allowed_loss
            || is_outdone
            || !keeps_goals_taken
            || !paths.iter().all(fits)
        {
            return 0.0;
        }
        let changed: Vec<usize> = paths.iter().map(|new| new.errand.agent).collect();
        for NewPath { errand, path, solo_cost } in paths {
            let agent = errand.agent;
            let known = if errand == self.errands[agent] { self.solo_costs[agent] } else { solo_cost };
            (self.errands[agent], self.solo_costs[agent]) = (errand, known.min(path.cost()));
            let old = self.plan.set(agent, Some(path)).expect("the plan is complete");
            self.note_unblocked(agent, &old);
            self.best_paths.entry(agent).or_insert(old);
        }
        if let Source::Graft(_) = source {
            changed.into_iter().for_each(|agent| self.plan.tidy_path(self.router, agent));
        }
        let cost = Cost::of(self.router, &self.plan);
        if cost.objective < self.best_cost.objective
            || (cost.objective <= tied_with(self.best_cost.objective) && cost.sum < self.best_cost.sum)
        {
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
            errands: (0..router.len())
                .filter_map(|agent| Some(router.errand_on(agent, plan.path(agent)?)))
                .collect(),
            best_cost: Cost::of(router, &plan),
            best_paths: FxHashMap::default(),
            solo_costs: Vec::new(),
            wasted_work: vec![0.0; router.len()],
            unblocked: Vec::new(),
            suggestions: Vec::new(),
            temperature: TEMPERATURE,
            only_hurries: false,
            bandit: Bandit::new(RECIPES.len()),
            rng: ChaCha8Rng::seed_from_u64(router.options.seed),
            router,
            plan,
        }
    }

    /// The same, for an exact low level and a plan that is nearly optimal.
    pub(super) fn polishing(router: &'a Router<'a>, plan: Plan) -> Self {
        let only_hurries = router.options.objective == Objective::Makespan;
        Self { temperature: EXACT_TEMPERATURE, only_hurries, ..Self::new(router, plan) }
    }

    /// The cost of the cheapest plan so far, by the objective.
    pub(super) fn best_cost(&self) -> f64 {
        self.best_cost.objective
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
            // To hurry a few agents, it is not worth planning all of them.
            let cost = match self.only_hurries {
                true => router.legs(self.errands[agent]).task.straight_bound(),
                false => router.solo_of(self.errands[agent])?.map_or(f64::INFINITY, |solo| solo.cost()),
            };
            Ok(cost.min(self.cost_of(agent)))
        };
        let costs = router.each(&agents, solo_cost)?;
        self.solo_costs.extend(costs);
        Ok(agents.len() as u64 * WORK_PER_SOLO_PATH)
    }

    fn cost_of(&self, agent: usize) -> f64 {
        self.plan.path(agent).map_or(0.0, Path::cost)
    }
}
