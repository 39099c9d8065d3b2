//! Planning the agents of a neighbourhood again, around the rest of the plan.

use super::neighbourhood::Neighbourhood;
use super::tuning::{FIRST_AGENT_LOSS, WORK_PER_GRAFTED_PATH, WORK_PER_SEARCH};
use crate::control::Stopped;
use crate::hazards::Owner;
use crate::high::Router;
use crate::high::plan::Plan;
use crate::high::tidy::search_and_tidy;
use crate::model::Path;

/// What has come of repairing one neighbourhood.
pub(super) struct Repair {
    /// A new path for each agent of the neighbourhood, or none at all.
    pub paths: Vec<(usize, Path)>,
    pub work: u64,
}

/// Plans a neighbourhood's agents in its order. It gives up as soon as they cannot come out dearer than before by less
/// than `allowed_loss`. `solo_costs` has what each agent would cost by itself.
pub(super) fn repair(
    router: &Router,
    plan: &Plan,
    solo_costs: &[f64],
    Neighbourhood { agents, grafted, .. }: Neighbourhood,
    allowed_loss: f64,
) -> Result<Repair, Stopped> {
    let cost_of = |agent: usize| plan.path(agent).map_or(0.0, Path::cost);
    let radius = |agent: usize| router.agent(agent).planned_radius();
    // The delay that the agents still to be planned may have between them.
    let mut spare_delay = allowed_loss
        + agents.iter().map(|&agent| cost_of(agent) - solo_costs[agent]).sum::<f64>()
        + grafted.iter().map(|(agent, path)| cost_of(*agent) - path.cost()).sum::<f64>();
    // The new paths. Until an agent has one, its start is kept free for a moment, and so are its long stops.
    let mut new_paths = plan.reservations.blank();
    for &agent in &agents {
        let moment = router.task(agent).stay_at_start(router.width_time(agent));
        new_paths.insert(agent as Owner, radius(agent), plan.long_stops(agent).iter().copied().chain(moment));
    }
    for (agent, path) in &grafted {
        new_paths.insert(*agent as Owner, radius(*agent), router.task(*agent).motion(path));
    }
    let ignored: Vec<Owner> =
        agents.iter().chain(grafted.iter().map(|(agent, _)| agent)).map(|&agent| agent as Owner).collect();
    let mut work = 1 + WORK_PER_GRAFTED_PATH * grafted.len() as u64;
    let mut paths = grafted;
    for agent in agents {
        new_paths.remove(agent as Owner);
        let solo_cost = solo_costs[agent];
        let mut limit = solo_cost + spare_delay;
        if paths.is_empty() {
            limit = limit.min(cost_of(agent) + FIRST_AGENT_LOSS * router.width_time(agent));
        }
        let hazards = plan.hazards(agent, &ignored).plus(&new_paths);
        let searched = search_and_tidy(router, agent, hazards, solo_cost.min(limit)..limit)?;
        work += searched.iterations + WORK_PER_SEARCH;
        let Some(path) = searched.path else { return Ok(Repair { paths: Vec::new(), work }) };
        spare_delay -= path.cost() - solo_cost;
        new_paths.insert(agent as Owner, radius(agent), router.task(agent).motion(&path));
        paths.push((agent, path));
    }
    Ok(Repair { paths, work })
}
