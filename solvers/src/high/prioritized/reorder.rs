//! Changing the priorities locally, to make room for an agent that has found no path.
//!
//! An agent nearly always fails for one of two reasons. Either it is *trapped*, which means that others run it over
//! before it can get away from its start, or [parked](super::parked) agents close its way. In both cases the culprits
//! are among the *suspects*: the agents that collide with its *solo path*, which is the path that it would take if
//! there were no other agents. So the agent is promoted above a few suspects, and only those are planned again.

use rand::RngExt;
use rand::seq::SliceRandom;

use super::Prioritized;
use super::tuning::{
    DELAY_AFTER_REORDERINGS, DELAY_MAX_WIDTHS, DELAY_PROBABILITY, EXTRA_FAILURE_PERIOD, MAX_EXTRA_SUSPECTS,
    SHUFFLE_MAX_AGENTS, SHUFFLE_PERIOD, TRAPPED_MAX_WORK,
};
use crate::control::Stopped;
use crate::hazards::Owner;
use crate::high::plan::Collider;
use crate::model::Path;

impl Prioritized<'_> {
    /// Makes room for `agent`, which is the first waiting agent. It has just found no path, in a search that took
    /// `search_work`.
    pub(super) fn reorder(&mut self, agent: usize, solo: &Path, search_work: u64) -> Result<(), Stopped> {
        self.pass.futile_reorderings += 1;
        self.pass.failures[agent] += 1;
        if self.pass.futile_reorderings.is_multiple_of(SHUFFLE_PERIOD) {
            self.shuffle_nearby(agent, solo);
            return Ok(());
        }
        let is_trapped = search_work < TRAPPED_MAX_WORK;
        let path = self.path_through_few(agent, solo, is_trapped)?;
        let colliders = self.plan.colliders(agent, &path);
        // A parked agent that shuts this one out would probably shut out others that are still waiting.
        for other in colliders.iter().filter(|other| other.parked && !is_trapped) {
            if !self.pass.deferred[other.agent] && self.waiting.len() > 1 {
                self.defer(other.agent);
            }
        }
        let displaced =
            colliders.iter().map(|other| other.agent).filter(|&other| self.plan.path(other).is_some());
        self.promote(agent, path, displaced.collect())
    }

    /// Gives the first waiting agent `path`, and plans the `displaced` agents, which collide with it, again in a
    /// random order.
    ///
    /// One of them may fail and be the next to be planned, since that leaves as many agents planned as before. If
    /// more fail, the promotion is undone. So it is if the budget stops a search, since a caller may step on after that.
    fn promote(&mut self, agent: usize, path: Path, mut displaced: Vec<usize>) -> Result<(), Stopped> {
        displaced.shuffle(&mut self.rng);
        let old_paths: Vec<Option<Path>> =
            displaced.iter().map(|&other| self.plan.set(other, None)).collect();
        self.plan.set(agent, Some(path));
        let outcome = self.replan_displaced(&displaced);
        if let Ok(Some(failed)) = &outcome {
            self.waiting.pop_front();
            failed.iter().for_each(|&other| self.waiting.push_front(other));
        } else {
            for (&other, old_path) in displaced.iter().zip(old_paths) {
                self.plan.set(other, old_path);
            }
            self.plan.set(agent, None);
        }
        outcome.map(drop)
    }

    /// Plans the displaced agents in order, and returns those that find no path, or `None` if too many do. Now and then
    /// a second failure is accepted, to get out of a local optimum.
    fn replan_displaced(&mut self, displaced: &[usize]) -> Result<Option<Vec<usize>>, Stopped> {
        let allowed_failures =
            1 + usize::from(self.pass.futile_reorderings.is_multiple_of(EXTRA_FAILURE_PERIOD));
        let mut failed = Vec::new();
        for &other in displaced {
            if let Some(path) = self.search_around_all(other)? {
                self.plan.set(other, Some(path));
                continue;
            }
            self.pass.failures[other] += 1;
            failed.push(other);
            if failed.len() > allowed_failures {
                return Ok(None);
            }
        }
        Ok(Some(failed))
    }

    /// A path that avoids all agents but a few suspects. The likeliest culprits are ignored first, and their number
    /// doubles until there is a path. The last resort is the solo path.
    fn path_through_few(&mut self, agent: usize, solo: &Path, is_trapped: bool) -> Result<Path, Stopped> {
        // For a trapped agent the likeliest culprit is the first moving agent that it meets. For any other, the
        // likeliest are all the parked ones. The sort is stable, so it keeps the order of time within each kind.
        let mut suspects = self.plan.colliders(agent, solo);
        suspects.sort_by_key(|other| is_trapped == other.parked);
        let likeliest = if is_trapped { 1 } else { suspects.partition_point(|other| other.parked).max(1) };
        let extra = self.rng.random_range(0..=self.pass.futile_reorderings.min(MAX_EXTRA_SUSPECTS) as usize);
        let mut count = (likeliest + extra).min(suspects.len());
        if self.pass.futile_reorderings > DELAY_AFTER_REORDERINGS
            && self.rng.random_bool(DELAY_PROBABILITY)
            && let Some(path) = self.path_past_delayed(agent, &suspects[..count])?
        {
            return Ok(path);
        }
        loop {
            if let Some(path) = self.search(agent, &suspects[..count], None, f64::INFINITY)? {
                return Ok(path);
            } else if count == suspects.len() {
                return Ok(solo.clone());
            }
            count = (2 * count).min(suspects.len());
        }
    }

    /// A path that avoids `others` as if each of them set out later by a random time, and all other agents as they are.
    ///
    /// Two agents that meet head-on in a single lane trap each other in either order of priority, because the first
    /// never gives way. Planning against a delayed copy of the second makes the first leave room for it.
    fn path_past_delayed(&mut self, agent: usize, others: &[Collider]) -> Result<Option<Path>, Stopped> {
        let router = self.router;
        let longest_delay =
            f64::from(self.pass.futile_reorderings.min(DELAY_MAX_WIDTHS)) * router.width_time(agent);
        let mut delayed = self.plan.reservations.blank();
        for other in others.iter().map(|other| other.agent) {
            let path =
                self.plan.path(other).map(|path| path.delayed(longest_delay * self.rng.random::<f64>()));
            let task = router.task(other);
            let motion = path.iter().flat_map(|path| task.motion(path));
            delayed.insert(other as Owner, router.agent(other).planned_radius(), motion);
        }
        self.search(agent, others, Some(&delayed), f64::INFINITY)
    }

    /// Takes away the paths of a few suspects and of a few agents that start near `agent`. These agents and `agent`,
    /// which is the first waiting agent, are planned next in a random order.
    fn shuffle_nearby(&mut self, agent: usize, solo: &Path) {
        let router = self.router;
        let start = |agent: usize| router.task(agent).start.point;
        let distance = |other: usize| start(other).distance(start(agent));
        let mut nearest: Vec<usize> =
            (0..router.len()).filter(|&other| self.plan.path(other).is_some()).collect();
        nearest.sort_by(|&a, &b| distance(a).total_cmp(&distance(b)));
        let count = self.rng.random_range(1..=SHUFFLE_MAX_AGENTS);
        let suspects = self.plan.colliders(agent, solo);
        let others =
            suspects.iter().map(|other| other.agent).take(count).chain(nearest.into_iter().take(count));
        let mut shuffled: Vec<usize> = others.filter(|&other| self.plan.set(other, None).is_some()).collect();
        shuffled.extend(self.waiting.pop_front());
        shuffled.shuffle(&mut self.rng);
        shuffled.into_iter().for_each(|other| self.waiting.push_front(other));
    }
}
