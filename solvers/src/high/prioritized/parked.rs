//! Lowering the priority of parked agents that are in the way.
//!
//! An agent is *parked* once it has made its last arrival. Since it then rests at its goal for ever, others cannot
//! wait for it to leave. If its goal is in a doorway, it shuts out every later agent that needs the doorway, or sends
//! it a long way round. The cure is to *defer* the parked agent: it is planned again after all others.

use super::Prioritized;
use super::tuning::{
    DETOUR_CHECK_MIN_WORK, DETOUR_CHECK_WORK_DIVISOR, DETOUR_MIN_SHARE_OF_SOLO_COST, DETOUR_MIN_WIDTHS,
};
use crate::control::Stopped;
use crate::model::Path;

impl Prioritized<'_> {
    /// Takes away an agent's path and sends the agent to the back of the order. One that has no path stays where it
    /// is in the order. Callers defer an agent only once in a pass, so that two cannot defer each other for ever.
    pub(super) fn defer(&mut self, agent: usize) {
        self.pass.deferred[agent] = true;
        if self.plan.set(agent, None).is_some() {
            self.waiting.push_back(agent);
        }
    }

    /// The *detour check*: returns a much cheaper path than `path` if only parked agents stand in its way, and defers
    /// those agents. Otherwise it returns `path`.
    ///
    /// The check costs a search. So it is made only if `search_work`, the work that it took to find `path`, hints at
    /// a detour, and only while failed checks have not used up their share of the work.
    pub(super) fn shorten_detour(
        &mut self,
        agent: usize,
        path: Path,
        search_work: u64,
    ) -> Result<Path, Stopped> {
        self.detour_check_credit += search_work as i64 / DETOUR_CHECK_WORK_DIVISOR;
        if self.detour_check_credit <= 0 || search_work <= DETOUR_CHECK_MIN_WORK {
            return Ok(path);
        }
        let router = self.router;
        let least_gain = |solo_cost: f64| {
            (DETOUR_MIN_SHARE_OF_SOLO_COST * solo_cost).max(DETOUR_MIN_WIDTHS * router.width_time(agent))
        };
        // The agent's lower bound rules most detours out without a search for its solo path.
        if path.cost() - least_gain(self.bounds[agent]) < self.bounds[agent] {
            return Ok(path);
        }
        let Some(solo) = router.solo(agent)? else { return Ok(path) };
        let cost_limit = path.cost() - least_gain(solo.cost());
        let mut parked = self.plan.colliders(agent, solo);
        parked.retain(|other| other.parked && !self.pass.deferred[other.agent]);
        if parked.is_empty() || cost_limit < solo.cost() {
            return Ok(path);
        }
        let work_before = self.work;
        let Some(cheaper) = self.search(agent, &parked, None, cost_limit)? else {
            self.detour_check_credit -= (self.work - work_before) as i64;
            return Ok(path);
        };
        self.plan.colliders(agent, &cheaper).iter().for_each(|other| self.defer(other.agent));
        Ok(cheaper)
    }
}
