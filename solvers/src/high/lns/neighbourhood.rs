//! Which agents to replan together.

use rand::RngExt;
use rand::seq::{IndexedRandom, SliceRandom};
use rand_chacha::ChaCha8Rng;

use super::bandit::{roulette, running_totals};
use crate::control::Stopped;
use crate::high::plan::Plan;
use crate::model::Path;

/// Every group begins with an agent that is drawn in proportion to its delay. The kind says who joins it.
#[derive(Clone, Copy, Debug)]
pub(super) enum Kind {
    /// Those in the way of its solo path.
    Blockers,
    /// Those that it yields to on its present path.
    Neighbours,
    /// Other delayed agents.
    Delayed,
}

/// A kind of group, and the most agents in it.
pub(super) const RECIPES: [(Kind, usize); 10] = [
    (Kind::Delayed, 1),
    (Kind::Delayed, 4),
    (Kind::Blockers, 2),
    (Kind::Blockers, 4),
    (Kind::Blockers, 8),
    (Kind::Blockers, 16),
    (Kind::Neighbours, 2),
    (Kind::Neighbours, 4),
    (Kind::Neighbours, 8),
    (Kind::Neighbours, 16),
];

pub(super) struct Chooser<'a> {
    plan: &'a Plan<'a>,
    /// The running totals of the agents' delays.
    delays: Vec<f64>,
}

impl<'a> Chooser<'a> {
    pub(super) fn new(plan: &'a Plan<'a>, bounds: &[f64]) -> Self {
        let delay =
            |(agent, bound): (usize, &f64)| (plan.path(agent).map_or(0.0, Path::cost) - bound).max(0.0);
        Self { plan, delays: running_totals(bounds.iter().enumerate().map(delay)) }
    }

    /// A group, in the order in which to plan it.
    pub(super) fn group(
        &self,
        (kind, size): (Kind, usize),
        rng: &mut ChaCha8Rng,
    ) -> Result<Vec<usize>, Stopped> {
        let mut group = vec![roulette(&self.delays, rng)];
        for _ in 0..size {
            if group.len() == size {
                break;
            }
            let member = *group.choose(rng).expect("a group is never empty");
            let others = match kind {
                Kind::Blockers => self.blockers(member, rng)?,
                Kind::Neighbours => self.neighbours(member, rng),
                Kind::Delayed => vec![roulette(&self.delays, rng)],
            };
            for other in others {
                if group.len() < size && !group.contains(&other) {
                    group.push(other);
                }
            }
        }
        // The delayed agent usually gains by going first.
        let fixed = usize::from(rng.random_bool(0.7));
        group[fixed..].shuffle(rng);
        Ok(group)
    }

    /// Who is in the way if an agent drives its solo path, setting out at any time that would still gain.
    fn blockers(&self, agent: usize, rng: &mut ChaCha8Rng) -> Result<Vec<usize>, Stopped> {
        let (Some(solo), Some(path)) = (self.plan.fleet.solo(agent)?, self.plan.path(agent)) else {
            return Ok(Vec::new());
        };
        let delay = (path.cost() - solo.cost()).max(0.0) * rng.random::<f64>() * rng.random::<f64>();
        let mut blockers = self.colliders(agent, solo, delay);
        blockers.shuffle(rng);
        Ok(blockers)
    }

    /// Who is in the way if an agent drives its own path a little sooner: those it yields to.
    fn neighbours(&self, agent: usize, rng: &mut ChaCha8Rng) -> Vec<usize> {
        let Some(path) = self.plan.path(agent) else { return Vec::new() };
        let lead = rng.random_range(0.1..4.0) * self.plan.fleet.width_time(agent);
        let mut neighbours = self.colliders(agent, path, -lead);
        if rng.random_bool(0.5) {
            neighbours.reverse();
        } else {
            neighbours.shuffle(rng);
        }
        neighbours
    }

    fn colliders(&self, agent: usize, path: &Path, delay: f64) -> Vec<usize> {
        self.plan.colliders(agent, &path.delayed(delay)).iter().map(|other| other.agent).collect()
    }
}
