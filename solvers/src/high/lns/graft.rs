//! Neighbourhoods that take paths over from a *suggestion*: one cheap path for each agent, of which a few collide.
//!
//! An agent that would gain takes its suggested path. Those whose present paths are then in its way take theirs, and
//! so on. An agent whose suggested path collides with one that has been taken is planned again instead. So a graft
//! changes one knot of agents, and leaves the others as they are.

use rand::RngExt;
use rand::seq::SliceRandom;
use rand_chacha::ChaCha8Rng;

use super::bandit::{roulette, running_totals};
use super::neighbourhood::Neighbourhood;
use crate::hazards::Owner;
use crate::high::Router;
use crate::high::plan::Plan;
use crate::model::Path;

/// A graft from a suggestion. Each agent but the first is planned again anyway with the chance `replanned_share`.
pub(super) fn graft(
    router: &Router,
    plan: &Plan,
    suggestion: &[Path],
    replanned_share: f64,
    rng: &mut ChaCha8Rng,
) -> Neighbourhood {
    let gain = |agent: usize| (plan.path(agent).map_or(0.0, Path::cost) - suggestion[agent].cost()).max(0.0);
    let seed_agent = roulette(&running_totals((0..suggestion.len()).map(|agent| gain(agent).sqrt())), rng);
    let mut neighbourhood = Neighbourhood { seed_agent, errands: Vec::new(), grafted: Vec::new() };
    let mut is_member = vec![false; suggestion.len()];
    is_member[seed_agent] = true;
    let mut undecided = vec![seed_agent];
    let mut taken = plan.reservations.blank();
    while !undecided.is_empty() {
        let agent = undecided.swap_remove(rng.random_range(0..undecided.len()));
        let (path, task) = (&suggestion[agent], router.task(agent));
        let errand = router.errand_on(agent, path);
        if agent != seed_agent && rng.random_bool(replanned_share) {
            neighbourhood.errands.push(errand);
            continue;
        }
        let mut collides = false;
        router.hazards(agent, &taken).conflicts(task.motion(path), |_, _| collides = true);
        if collides {
            neighbourhood.errands.push(errand);
        } else {
            taken.insert(agent as Owner, router.agent(agent).planned_radius(), task.motion(path));
            neighbourhood.grafted.push((agent, path.clone()));
        }
        let in_the_way = plan.colliders(agent, path).into_iter().map(|other| other.agent);
        undecided.extend(in_the_way.filter(|&other| !std::mem::replace(&mut is_member[other], true)));
    }
    neighbourhood.errands.shuffle(rng);
    neighbourhood
}
