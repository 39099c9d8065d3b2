//! The agents of one solve, each with what a low-level query needs.

use std::ops::Range;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex, OnceLock};
use std::time::Duration;

use rayon::prelude::*;

use super::Pool;
use crate::control::{Budget, Stopped, lock};
use crate::estimate::{Bound, Guide};
use crate::hazards::{Hazards, Index};
use crate::low::{Counters, Outcome, Query};
use crate::model::{Agent, Instance, Path};
use crate::options::Options;
use crate::space::Space;

/// The share of the memory limit that a fleet's heuristic tables may keep between searches.
const TABLE_SHARE: usize = 4;

/// The one door from the high levels to the low level.
pub(crate) struct Fleet<'a> {
    pub instance: &'a Instance,
    pub options: &'a Options,
    pub budget: &'a Budget,
    pub obstacles: &'a Index,
    pub spaces: &'a [Arc<Space>],
    pub guides: Vec<Guide>,
    /// Whether the low level is exact for every agent.
    pub exact: bool,
    pool: &'a Pool,
    solos: Vec<OnceLock<Option<Path>>>,
    /// The bytes of each guide's table, and of all.
    sizes: Vec<AtomicUsize>,
    bytes: AtomicUsize,
    work: Mutex<(u64, Counters)>,
}

impl<'a> Fleet<'a> {
    pub(crate) fn new(
        (instance, options, budget): (&'a Instance, &'a Options, &'a Budget),
        (spaces, obstacles): (&'a [Arc<Space>], &'a Index),
        pool: &'a Pool,
        bound: Bound,
    ) -> Self {
        let guide = |(agent, space): (&Agent, &Arc<Space>)| {
            let [start, goal] = [agent.start, agent.goal]
                .map(|place| space.map().vertex(place).expect("instances are checked"));
            Guide::new(bound, space.target(start), space.target(goal))
        };
        let guides: Vec<Guide> = instance.agents().iter().zip(spaces).map(guide).collect();
        let exact = pool.lend(|low| spaces.iter().all(|space| low.is_exact(space)));
        let solos = guides.iter().map(|_| OnceLock::new()).collect();
        let sizes = guides.iter().map(|_| AtomicUsize::new(0)).collect();
        Self {
            instance,
            options,
            budget,
            obstacles,
            spaces,
            guides,
            exact,
            pool,
            solos,
            sizes,
            bytes: 0.into(),
            work: Mutex::default(),
        }
    }

    pub(crate) fn len(&self) -> usize {
        self.guides.len()
    }

    pub(crate) fn agent(&self, agent: usize) -> &'a Agent {
        &self.instance.agents()[agent]
    }

    pub(crate) fn label(&self, agent: usize) -> String {
        self.agent(agent).label(agent)
    }

    /// The discs of `index` as hazards for an agent.
    pub(crate) fn hazards<'h>(&self, agent: usize, index: &'h Index) -> Hazards<'h> {
        Hazards::new(self.agent(agent).radius, self.agent(agent).speed, index)
    }

    /// A path that costs less than `limit`, if the low level finds one, and the iterations that it took.
    pub(crate) fn search(
        &self,
        agent: usize,
        hazards: Hazards,
        limit: f64,
    ) -> Result<(Option<Path>, u64), Stopped> {
        self.search_between(agent, hazards, 0.0..limit)
    }

    /// [`search`](Self::search), when it is known that no path costs less than the range's start.
    pub(crate) fn search_between(
        &self,
        agent: usize,
        hazards: Hazards,
        costs: Range<f64>,
    ) -> Result<(Option<Path>, u64), Stopped> {
        let (guide, limit) = (&self.guides[agent], costs.end);
        self.budget.check()?;
        let mut counters = Counters::default();
        let outcome = self.pool.lend(|low| {
            low.plan(&Query::new(&self.spaces[agent], guide, hazards, costs, self.budget), &mut counters)
        });
        self.trim(agent);
        let mut work = lock(&self.work);
        work.0 += 1;
        work.1 += counters;
        match outcome {
            Outcome::Found(path) => Ok((Some(path).filter(|path| path.cost() < limit), counters.iterations)),
            Outcome::NoPath => Ok((None, counters.iterations)),
            Outcome::Stopped => Err(Stopped),
        }
    }

    /// An agent's path among the obstacles alone.
    pub(crate) fn solo(&self, agent: usize) -> Result<Option<&Path>, Stopped> {
        if let Some(known) = self.solos[agent].get() {
            return Ok(known.as_ref());
        }
        let (path, _) = self.search(agent, self.hazards(agent, self.obstacles), f64::INFINITY)?;
        Ok(self.solos[agent].get_or_init(|| path).as_ref())
    }

    /// The time in which an agent drives its own width, or one cell if that is more: its scale of delays.
    pub(crate) fn width_time(&self, agent: usize) -> f64 {
        let cell = if self.instance.map().as_grid().is_some() { 1.0 } else { 0.0 };
        (2.0 * self.agent(agent).radius).max(cell) / self.agent(agent).speed
    }

    /// A proven bound on an agent's cost, from its heuristic and from when obstacles leave its goal.
    pub(crate) fn bound(&self, agent: usize) -> Result<f64, Stopped> {
        let bound = self.bound_with(&self.guides[agent], agent);
        self.trim(agent);
        bound
    }

    /// The best bound on an agent's cost that ignores the other agents.
    pub(crate) fn tight_bound(&self, agent: usize) -> Result<f64, Stopped> {
        let guide = &self.guides[agent];
        if self.exact {
            Ok(self.solo(agent)?.map_or(f64::INFINITY, Path::cost))
        } else if guide.bound() == Bound::Exact {
            self.bound(agent)
        } else {
            self.bound_with(&Guide::new(Bound::Exact, guide.start, guide.goal), agent)
        }
    }

    fn bound_with(&self, guide: &Guide, agent: usize) -> Result<f64, Stopped> {
        let distance = guide.view(&self.spaces[agent], self.budget).at(guide.start)?;
        let rest = self.hazards(agent, self.obstacles).earliest_rest(guide.goal.point);
        Ok((distance / self.agent(agent).speed).max(rest.unwrap_or(f64::INFINITY)))
    }

    /// The straight-line bound on an agent's cost, which needs no table.
    pub(crate) fn straight_bound(&self, agent: usize) -> f64 {
        self.guides[agent].start.point.distance(self.guides[agent].goal.point) / self.agent(agent).speed
    }

    /// Frees an agent's table if the tables have outgrown their share of memory. One is always allowed.
    pub(crate) fn trim(&self, agent: usize) {
        let mut size = self.guides[agent].bytes();
        let others = self.bytes.load(Relaxed).saturating_sub(self.sizes[agent].load(Relaxed));
        if others > 0 && others + size > self.options.memory_limit / TABLE_SHARE {
            self.guides[agent].forget();
            size = 0;
        }
        self.bytes.fetch_add(size.wrapping_sub(self.sizes[agent].swap(size, Relaxed)), Relaxed);
    }

    /// The bytes that the heuristic tables hold.
    pub(crate) fn bytes(&self) -> usize {
        self.bytes.load(Relaxed)
    }

    /// The searches made, their counters, and the time spent on heuristic tables.
    pub(crate) fn work(&self) -> (u64, Counters, Duration) {
        let (searches, counters) = *lock(&self.work);
        (searches, counters, self.guides.iter().map(Guide::time).sum())
    }

    /// Does a job for each item, on all threads if there are several. The results keep their order.
    pub(crate) fn each<I: Sync, T: Send>(
        &self,
        items: &[I],
        job: impl Fn(&I) -> Result<T, Stopped> + Sync,
    ) -> Result<Vec<T>, Stopped> {
        if self.options.threads == 1 || items.len() < 2 {
            items.iter().map(job).collect()
        } else {
            items.par_iter().with_max_len(1).map(&job).collect()
        }
    }
}
