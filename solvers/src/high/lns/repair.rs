//! Planning the agents of a neighbourhood again, around the rest of the plan.

use super::aim::Aim;
use super::neighbourhood::Neighbourhood;
use super::tuning::{FIRST_AGENT_LOSS, WORK_PER_GRAFTED_PATH, WORK_PER_SEARCH, WORK_PER_SOLO_PATH};
use crate::control::Stopped;
use crate::hazards::Owner;
use crate::high::plan::Plan;
use crate::high::tidy::search_and_tidy;
use crate::high::{Errand, Router};
use crate::model::Path;

/// What has come of repairing one neighbourhood.
pub(super) struct Repair {
    /// One for each agent of the neighbourhood, or none at all.
    pub paths: Vec<NewPath>,
    pub work: u64,
}

pub(super) struct NewPath {
    pub errand: Errand,
    pub path: Path,
    /// What the errand costs with no other agent about, as far as is known.
    pub solo_cost: f64,
}

/// Plans a neighbourhood's agents in its order, and gives up as soon as they cannot meet the aim. `errands` has each
/// agent's present one, and `solo_costs` what that would cost by itself.
pub(super) fn repair(
    router: &Router,
    plan: &Plan,
    (errands, solo_costs): (&[Errand], &[f64]),
    Neighbourhood { errands: replanned, grafted, .. }: Neighbourhood,
    aim: Aim,
) -> Result<Repair, Stopped> {
    let cost_of = |agent: usize| plan.path(agent).map_or(0.0, Path::cost);
    let radius = |agent: usize| router.agent(agent).planned_radius();
    let mut work = 1 + WORK_PER_GRAFTED_PATH * grafted.len() as u64;
    let mut solo_cost_of = |errand: Errand| {
        if errand == errands[errand.agent] {
            return Ok(solo_costs[errand.agent]);
        }
        work += WORK_PER_SOLO_PATH;
        Ok(router.solo_of(errand)?.map_or(f64::INFINITY, |solo| solo.cost()))
    };
    let to_plan = replanned
        .into_iter()
        .map(|errand| Ok((errand, solo_cost_of(errand)?)))
        .collect::<Result<Vec<_>, Stopped>>()?;
    let mut paths = Vec::new();
    for (agent, path) in grafted {
        let errand = router.errand_on(agent, &path);
        paths.push(NewPath { errand, solo_cost: solo_cost_of(errand)?, path });
    }
    // The delay that the agents still to be planned may have between them.
    let mut spare_delay = aim.allowed_loss
        + to_plan.iter().map(|(errand, solo_cost)| cost_of(errand.agent) - solo_cost).sum::<f64>()
        + paths.iter().map(|new| cost_of(new.errand.agent) - new.path.cost()).sum::<f64>();
    if spare_delay < 0.0 || to_plan.iter().any(|(_, solo_cost)| solo_cost.is_infinite()) {
        return Ok(Repair { paths: Vec::new(), work });
    }
    // The new paths. Until an agent has one, its start is kept free for a moment, and so are its long stops.
    let mut new_paths = plan.reservations.blank();
    let mut ignored = Vec::new();
    for &(Errand { agent, .. }, _) in &to_plan {
        let moment = router.task(agent).stay_at_start(router.width_time(agent));
        new_paths.insert(agent as Owner, radius(agent), plan.long_stops(agent).iter().copied().chain(moment));
        ignored.push(agent as Owner);
    }
    for NewPath { errand: Errand { agent, .. }, path, .. } in &paths {
        new_paths.insert(*agent as Owner, radius(*agent), router.task(*agent).motion(path));
        ignored.push(*agent as Owner);
    }
    for (errand @ Errand { agent, .. }, solo_cost) in to_plan {
        new_paths.remove(agent as Owner);
        let mut limit = (solo_cost + spare_delay).min(aim.limit(agent, cost_of(agent)));
        if paths.is_empty() && errand == errands[agent] && aim.critical.is_none() {
            limit = limit.min(cost_of(agent) + FIRST_AGENT_LOSS * router.width_time(agent));
        }
        let hazards = plan.hazards(agent, &ignored).plus(&new_paths);
        let searched = search_and_tidy(router, errand, hazards, solo_cost.min(limit)..limit)?;
        work += searched.iterations + WORK_PER_SEARCH;
        let Some(path) = searched.path else { return Ok(Repair { paths: Vec::new(), work }) };
        spare_delay -= path.cost() - solo_cost;
        new_paths.insert(agent as Owner, radius(agent), router.task(agent).motion(&path));
        paths.push(NewPath { errand, path, solo_cost });
    }
    Ok(Repair { paths, work })
}
