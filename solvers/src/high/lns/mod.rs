//! Large neighbourhood search, after Li et al., "Anytime Multi-Agent Path Finding via Large Neighborhood
//! Search" (IJCAI 2021) and "MAPF-LNS2" (AAAI 2022), in continuous time.
//!
//! The prioritized planner, with no limit on its passes and with help in a [`jam`], repairs the plan until
//! every agent has a path. From then on small groups are replanned, and kept when they cost less.
//!
//! The groups of one round are replanned in parallel against the same plan, and then applied in a fixed
//! order where they still fit. So the plan depends on the seed and the iterations, but not on the threads.

mod bandit;
mod neighbourhood;

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

use super::plan::Plan;
use super::prioritized::{Prioritized, Step};
use super::{End, Fleet, Verdict, is_within, jam};
use crate::control::Stopped;
use crate::geometry::{Segment, tolerance::VALID};
use crate::hazards::Owner;
use crate::model::Path;
use bandit::Bandit;
use neighbourhood::{Chooser, RECIPES};

/// A round replans one group for so many agents. More would get in each other's way.
const AGENTS_PER_GROUP: u64 = 16;

/// So many steps of single agents in a jam take about as long as one iteration of the low level.
const PUSHES: u64 = 16;

pub(super) struct Lns<'a> {
    pub base: Prioritized<'a>,
    /// The groups replanned.
    pub iterations: u64,
    /// The work at the last attempt at pushing.
    pushed: u64,
    bandit: Bandit,
    rng: ChaCha8Rng,
}

/// What came of replanning one group.
struct Attempt {
    /// New paths that together cost less. Empty if there are none.
    paths: Vec<(usize, Path)>,
    work: u64,
}

pub(crate) fn solve(fleet: &Fleet) -> Verdict {
    let mut lns = Lns::new(fleet);
    let mut limited = false;
    let outcome = lns.base.order().and_then(|()| {
        let mut tight = 0;
        loop {
            let step = lns.repair()?;
            if step == Step::Went {
                continue;
            }
            let Some(cost) = lns.base.plan.cost() else { return Ok(step) };
            tight = lns.tighten_bounds(tight)?;
            let (lower_bound, nodes) = (lns.base.lower_bound(), lns.iterations);
            fleet.budget.control.report(|progress| {
                (progress.lower_bound, progress.cost, progress.nodes) = (lower_bound, Some(cost), nodes)
            });
            if is_within(cost, fleet.options.suboptimality, lower_bound) {
                return Ok(step);
            }
            let left = fleet.options.iterations.map_or(u64::MAX, |limit| limit - lns.iterations);
            limited = left == 0;
            if limited {
                return Ok(step);
            }
            lns.improve(left)?;
        }
    });
    let verdict = Verdict { nodes: lns.iterations, ..lns.base.verdict(outcome) };
    if limited { Verdict { end: End::Iterations, ..verdict } } else { verdict }
}

impl<'a> Lns<'a> {
    pub(super) fn new(fleet: &'a Fleet<'a>) -> Self {
        let rng = ChaCha8Rng::seed_from_u64(fleet.options.seed);
        Self {
            base: Prioritized::new(fleet),
            iterations: 0,
            pushed: 0,
            bandit: Bandit::new(RECIPES.len()),
            rng,
        }
    }

    /// One step of the prioritized planner. Whenever that has stalled again, the agents try pushing instead.
    pub(super) fn repair(&mut self) -> Result<Step, Stopped> {
        let restarts = self.base.restarts;
        let step = self.base.step()?;
        if restarts > 0 && self.base.restarts > restarts {
            let work = self.base.work - self.pushed;
            match jam::solve(self.base.plan.fleet, PUSHES * work, &mut self.rng)? {
                Some(paths) => self.base.adopt(paths),
                None => self.base.work += work,
            }
            self.pushed = self.base.work;
        }
        Ok(step)
    }

    /// Replaces the quick bounds of a few more agents, from `first` on, by tight ones. On a large map that
    /// is dear, so it is spread over the rounds. Returns the next agent.
    fn tighten_bounds(&mut self, first: usize) -> Result<usize, Stopped> {
        let fleet = self.base.plan.fleet;
        let count = (200_000 / fleet.spaces[0].vertex_count()).max(2);
        let agents: Vec<usize> = (first..fleet.len()).take(count).collect();
        let bounds = fleet.each(&agents, |&agent| fleet.tight_bound(agent))?;
        agents.iter().zip(bounds).for_each(|(&agent, bound)| self.base.bounds[agent] = bound);
        Ok(first + agents.len())
    }

    /// One round of at most `limit` groups, on a complete plan.
    pub(super) fn improve(&mut self, limit: u64) -> Result<(), Stopped> {
        let fleet = self.base.plan.fleet;
        let count = limit.min((fleet.len() as u64 / AGENTS_PER_GROUP).clamp(4, 64));
        let jobs: Vec<_> = (0..count)
            .map(|_| (self.bandit.choose(&mut self.rng), ChaCha8Rng::from_rng(&mut self.rng)))
            .collect();
        let chooser = Chooser::new(&self.base.plan, &self.base.bounds);
        let attempts = fleet
            .each(&jobs, |(recipe, rng)| self.replan(&chooser.group(RECIPES[*recipe], &mut rng.clone())?))?;
        for ((recipe, _), attempt) in jobs.iter().zip(attempts) {
            let gain = apply(&mut self.base.plan, attempt.paths);
            self.bandit.reward(*recipe, gain, attempt.work);
            self.base.work += attempt.work;
        }
        self.iterations += count;
        Ok(())
    }

    /// Plans a group again, in its order, and gives up as soon as it cannot come out cheaper.
    fn replan(&self, group: &[usize]) -> Result<Attempt, Stopped> {
        let (plan, fleet, bounds) = (&self.base.plan, self.base.plan.fleet, &self.base.bounds);
        let ignored: Vec<Owner> = group.iter().map(|&agent| agent as Owner).collect();
        let mut spare =
            group.iter().map(|&agent| plan.path(agent).map_or(0.0, Path::cost) - bounds[agent]).sum::<f64>()
                - VALID;
        let (mut fresh, mut attempt) = (plan.index.blank(), Attempt { paths: Vec::new(), work: 1 });
        for &agent in group {
            let moment = Segment::rest(fleet.guides[agent].start.point, 0.0, fleet.width_time(agent));
            fresh.insert(agent as Owner, fleet.agent(agent).radius, [moment]);
        }
        for &agent in group {
            fresh.remove(agent as Owner);
            // A group in which the first to be planned loses hardly ever gains.
            let old = plan.path(agent).filter(|_| attempt.paths.is_empty()).map_or(f64::INFINITY, Path::cost);
            let limit = (bounds[agent] + spare).min(old + VALID);
            let (path, work) = plan.search(agent, plan.hazards(agent, &ignored).plus(&fresh), limit)?;
            attempt.work += work + 16;
            let Some(path) = path else { return Ok(Attempt { paths: Vec::new(), ..attempt }) };
            spare -= path.cost() - bounds[agent];
            fresh.insert(agent as Owner, fleet.agent(agent).radius, path.segments());
            attempt.paths.push((agent, path));
        }
        Ok(attempt)
    }
}

/// Puts a group's new paths in, if they still gain and collide with nothing. Returns the gain.
fn apply(plan: &mut Plan, paths: Vec<(usize, Path)>) -> f64 {
    let gain: f64 =
        paths.iter().map(|(agent, path)| plan.path(*agent).map_or(0.0, Path::cost) - path.cost()).sum();
    let in_group = |other: usize| paths.iter().any(|&(agent, _)| agent == other);
    let fits = |(agent, path): &(usize, Path)| {
        plan.colliders(*agent, path).iter().all(|other| in_group(other.agent))
    };
    if gain <= 0.0 || !paths.iter().all(fits) {
        return 0.0;
    }
    paths.into_iter().for_each(|(agent, path)| drop(plan.set(agent, Some(path))));
    gain
}
