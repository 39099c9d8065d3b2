//! Draws the agents of a case.

use anyangle_mapf_solvers::{Agent, Instance};
use rand::RngExt;

use super::{Rng, Site, pick};
use crate::keys::KEYS;

/// So many draws are allowed for each agent, since many are bad input: a disc does not fit, or two must overlap.
const ATTEMPTS_PER_AGENT: usize = 30;

/// A legal fleet of `count` agents, unless the site seems to have no room for one.
pub fn fleet(rng: &mut Rng, site: &Site, count: usize) -> Option<Vec<Agent>> {
    // A key is had by no agent, by some or by all, so that fleets with few features are drawn too.
    let share_of_keys = pick(rng, &[0.15, 0.4, 0.4, 0.8]);
    let shares: Vec<f64> = KEYS
        .iter()
        .map(|_| if rng.random_bool(share_of_keys) { pick(rng, &[0.5, 1.0]) } else { 0.0 })
        .collect();
    let mut fleet: Vec<Agent> = Vec::new();
    for _ in 0..ATTEMPTS_PER_AGENT * count {
        let [start, goal] = [(); 2].map(|()| {
            if fleet.is_empty() || rng.random_bool(0.7) {
                return site.place(rng);
            }
            let other = &fleet[rng.random_range(0..fleet.len())];
            pick(rng, &[other.start, other.goal])
        });
        let mut agent = Agent::new(start, goal).radius(site.usual_radius);
        for (key, &share) in KEYS.iter().zip(&shares) {
            if rng.random_bool(share) {
                agent = (key.draw)(agent, rng, site);
            }
        }
        fleet.push(agent);
        if Instance::new(site.map.clone(), fleet.clone(), Vec::new()).is_err() {
            fleet.pop();
        } else if fleet.len() == count {
            return Some(fleet);
        }
    }
    None
}
