//! Which agents to replan together.
//!
//! A neighbourhood grows from one delayed agent, its *seed*. An agent is the likelier to be drawn the longer its delay,
//! the shorter its trip, and the less work has lately been spent on it in vain.

use rand::RngExt;
use rand::seq::{IndexedRandom, SliceRandom};
use rand_chacha::ChaCha8Rng;

use super::bandit::{roulette, running_totals};
use super::recipe::{Company, Recipe};
use super::tuning::{LEAD, PATIENCE_WORK, SEED_GOES_FIRST, SHORTEST_TRIP};
use crate::control::Stopped;
use crate::high::plan::Plan;
use crate::high::{Errand, Router};
use crate::model::Path;

pub(super) struct Neighbourhood {
    pub seed_agent: usize,
    /// The agents to plan again, in order, each with the goal that it is to have.
    pub errands: Vec<Errand>,
    /// The agents that [take over](super::graft) a path instead, each with that path.
    pub grafted: Vec<(usize, Path)>,
}

pub(super) struct Chooser<'a> {
    router: &'a Router<'a>,
    plan: &'a Plan,
    errands: &'a [Errand],
    /// The running totals of the agents' chances to be drawn as the seed.
    chances: Vec<f64>,
}

impl<'a> Chooser<'a> {
    pub(super) fn new(
        router: &'a Router<'a>,
        plan: &'a Plan,
        errands: &'a [Errand],
        solo_costs: &[f64],
        wasted_work: &[f64],
    ) -> Self {
        let chance = |agent: usize| {
            let delay = (plan.path(agent).map_or(0.0, Path::cost) - solo_costs[agent]).max(0.0);
            let trip = (solo_costs[agent] / router.width_time(agent)).max(SHORTEST_TRIP);
            let discouragement = 1.0 + wasted_work[agent] / PATIENCE_WORK;
            delay / (discouragement * (discouragement * trip).sqrt())
        };
        Self { router, plan, errands, chances: running_totals((0..solo_costs.len()).map(chance)) }
    }

    pub(super) fn draw_seed(&self, rng: &mut ChaCha8Rng) -> usize {
        roulette(&self.chances, rng)
    }

    pub(super) fn neighbourhood(
        &self,
        seed_agent: usize,
        Recipe { company, size }: Recipe,
        rng: &mut ChaCha8Rng,
    ) -> Result<Neighbourhood, Stopped> {
        let mut agents = vec![seed_agent];
        for _ in 0..size {
            if agents.len() == size {
                break;
            }
            let member = *agents.choose(rng).expect("a neighbourhood is never empty");
            let others = match company {
                Company::Alone => Vec::new(),
                Company::InTheWay => self.in_the_way_of(member, rng)?,
                Company::JustAhead => self.just_ahead_of(member, rng),
            };
            for other in others {
                if agents.len() < size && !agents.contains(&other) {
                    agents.push(other);
                }
            }
        }
        let kept_in_front = usize::from(rng.random_bool(SEED_GOES_FIRST));
        agents[kept_in_front..].shuffle(rng);
        let errands = agents.into_iter().map(|agent| self.errands[agent]).collect();
        Ok(Neighbourhood { seed_agent, errands, grafted: Vec::new() })
    }

    /// An agent with all those in the way of its solo path, who are to be planned after it.
    pub(super) fn clearing(&self, seed_agent: usize, rng: &mut ChaCha8Rng) -> Result<Neighbourhood, Stopped> {
        let solo = self.router.solo_of(self.errands[seed_agent])?;
        let mut others = solo.map_or_else(Vec::new, |solo| self.colliders(seed_agent, &solo, 0.0));
        others.sort_unstable();
        others.dedup();
        others.shuffle(rng);
        let errands = [seed_agent].into_iter().chain(others).map(|agent| self.errands[agent]).collect();
        Ok(Neighbourhood { seed_agent, errands, grafted: Vec::new() })
    }

    /// Who is in the way if an agent drives its solo path, setting out at some time at which it would still gain.
    fn in_the_way_of(&self, agent: usize, rng: &mut ChaCha8Rng) -> Result<Vec<usize>, Stopped> {
        let (Some(solo), Some(path)) = (self.router.solo_of(self.errands[agent])?, self.plan.path(agent))
        else {
            return Ok(Vec::new());
        };
        // The product of two draws favours early times, which gain the most.
        let delay = (path.cost() - solo.cost()).max(0.0) * rng.random::<f64>() * rng.random::<f64>();
        let mut others = self.colliders(agent, &solo, delay);
        others.shuffle(rng);
        Ok(others)
    }

    /// Who is in the way if an agent drives its own path a little sooner. Half the time, the last of them come first.
    fn just_ahead_of(&self, agent: usize, rng: &mut ChaCha8Rng) -> Vec<usize> {
        let Some(path) = self.plan.path(agent) else { return Vec::new() };
        let lead = rng.random_range(LEAD) * self.router.width_time(agent);
        let mut others = self.colliders(agent, path, -lead);
        if rng.random_bool(0.5) {
            others.reverse();
        } else {
            others.shuffle(rng);
        }
        others
    }

    /// The agents that a path would collide with if it were driven `delay` later, in order of time.
    fn colliders(&self, agent: usize, path: &Path, delay: f64) -> Vec<usize> {
        self.plan.colliders(agent, &path.delayed(delay)).iter().map(|other| other.agent).collect()
    }
}
