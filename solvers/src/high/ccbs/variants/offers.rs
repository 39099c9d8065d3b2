//! Replans an agent that has a list of goals: it takes the offer whose cost plus price is least.
//!
//! The low level plans for one goal at a time. Constraints never make a goal cheaper, so a variant inherits its parent's
//! lower bounds, and few goals besides its present one need a search.

use std::ops::Range;

use crate::control::Stopped;
use crate::geometry::tolerance::OTHER_GOAL;
use crate::hazards::Hazards;
use crate::high::ccbs::tariff::Tariff;
use crate::high::ccbs::tuning::WORK_PER_LOW_LEVEL_CALL;
use crate::high::{Errand, Router, Searched};

/// What the searches for a variant and its ancestors have found out about the offers to their agent.
#[derive(Clone, Default)]
pub(super) struct Shopping {
    /// The index of the offer that the variant has taken.
    pub taken: usize,
    /// For each offer that has been searched for, its index and a lower bound on its cost plus price.
    pub bounds: Vec<(usize, f64)>,
}

impl Shopping {
    /// A cheapest path whose cost plus price is within `costs`, if there is one. The offer that is taken so far is kept
    /// unless another is cheaper.
    pub(super) fn search(
        &mut self,
        router: &Router,
        (agent, tariff): (usize, &Tariff),
        hazards: Hazards,
        costs: Range<f64>,
    ) -> Result<Searched, Stopped> {
        let (offers, first) = (tariff.offers(agent), self.taken);
        let (mut best, mut limit) = (Searched { path: None, iterations: 0 }, costs.end);
        for index in [first].into_iter().chain((0..offers.len()).filter(|&index| index != first)) {
            let offer = offers[index];
            // After the first of all, the offers are sorted.
            if offer.least >= limit && index != first && index > 0 {
                break;
            }
            let known = self.bounds.iter().position(|&(other, _)| other == index);
            let bound = known.map_or(offer.least, |known| self.bounds[known].1);
            if bound >= limit {
                continue;
            }
            let time_limit = (limit - offer.price).min(tariff.deadline);
            let rest = offer
                .goal
                .filter(|_| router.task(agent).rests())
                .map(|goal| router.spaces[agent].position(goal));
            let Searched { path, iterations } = match rest.map(|goal| hazards.earliest_rest(goal)) {
                Some(None) => Searched { path: None, iterations: 0 },
                _ => {
                    let least = (bound.max(costs.start) - offer.price - OTHER_GOAL).max(0.0);
                    best.iterations += WORK_PER_LOW_LEVEL_CALL;
                    router.search_between(Errand { agent, goal: offer.goal }, hazards, least..time_limit)?
                }
            };
            best.iterations += iterations;
            let no_path_below = if time_limit == tariff.deadline { f64::INFINITY } else { limit };
            let bound = path.as_ref().map_or(no_path_below, |path| path.cost() + offer.price);
            match known {
                Some(known) => self.bounds[known].1 = bound,
                None => self.bounds.push((index, bound)),
            }
            if path.is_some() {
                (best.path, self.taken, limit) = (path, index, bound - OTHER_GOAL);
            }
        }
        Ok(best)
    }

    pub(super) fn bytes(&self) -> usize {
        size_of::<Self>() + size_of_val(&self.bounds[..])
    }
}
