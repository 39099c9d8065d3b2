//! Finding the dependencies of a plan, in time and memory that grow in proportion to its length.
//!
//! The stretches are taken in the order of the plan's time, and each is paired with the earlier ones that share a
//! bucket of a grid with it. Two kinds of dependency are left out, because others always hold the follower back at
//! least as far:
//!
//! - One on a stretch of a leader, if the follower has already had to wait for a later stretch of that leader.
//! - One on a stretch that has since been driven again, to its end, by a robot of the same size. That robot cannot
//!   overtake on it, so whoever follows that robot follows the first one too.

use itertools::Itertools;
use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

use super::instants::INSTANT;
use super::refusal::PlanRefusal;
use super::route::Route;
use super::stretch::{Dependency, Stretch, Stretches};
use crate::Control;
use crate::plane::Buckets;

/// The most dependencies of a plan. They take 16 bytes each, so this many take 2 GiB.
const DEPENDENCIES: usize = 1 << 27;

/// A stretch of average length crosses about this many buckets, unless those would be narrower than a robot.
const BUCKETS_PER_STRETCH: f64 = 2.0;

/// The stretches of one agent that touch one bucket, in order.
struct Visits {
    agent: u32,
    stretches: SmallVec<[u32; 4]>,
}

struct Pairing<'a> {
    routes: &'a [Route],
    stretches: &'a Stretches,
    buckets: Buckets<Visits>,
    /// The latest stretch with each pair of ends and each radius.
    latest_alike: FxHashMap<[u64; 5], u32>,
    /// For each stretch, the time after which a later one like it stands in for it.
    superseded_at: Vec<f64>,
    /// For each stretch, the last one that it has been paired with, since two may share many buckets.
    paired_with: Vec<u32>,
    /// For each follower and each of its leaders, the latest stretch of that leader that it depends on so far.
    latest_awaited: Vec<FxHashMap<u32, u32>>,
}

/// For each agent, the dependencies in which it is the follower, in order of their limits.
pub(super) fn dependencies(
    routes: &[Route],
    stretches: &Stretches,
    control: &Control,
) -> Result<Vec<Vec<Dependency>>, PlanRefusal> {
    let mut pairing = Pairing::new(routes, stretches);
    let (mut dependencies, mut count) = (vec![Vec::new(); routes.len()], 0);
    let begins = |index: &u32| stretches.get(*index).time.start;
    for index in (0..stretches.all().len() as u32).sorted_by(|a, b| begins(a).total_cmp(&begins(b))) {
        PlanRefusal::if_cancelled(control)?;
        for dependency in pairing.add(index) {
            dependencies[stretches.get(dependency.follower).agent as usize].push(dependency);
            count += 1;
        }
        if count > DEPENDENCIES {
            return Err(PlanRefusal::TooManyDependencies { limit: DEPENDENCIES });
        }
    }
    for list in &mut dependencies {
        PlanRefusal::if_cancelled(control)?;
        list.sort_unstable_by(|a, b| b.cmp(a));
        list.shrink_to_fit();
    }
    Ok(dependencies)
}

impl<'a> Pairing<'a> {
    fn new(routes: &'a [Route], stretches: &'a Stretches) -> Self {
        let count = stretches.all().len();
        let mean_length = routes.iter().map(Route::length).sum::<f64>() / count.max(1) as f64;
        let diameters = routes.iter().map(|route| 2.0 * route.guarded_radius());
        Self {
            routes,
            stretches,
            buckets: Buckets::new(diameters.fold(mean_length / BUCKETS_PER_STRETCH, f64::max)),
            latest_alike: FxHashMap::default(),
            superseded_at: vec![f64::INFINITY; count],
            paired_with: vec![u32::MAX; count],
            latest_awaited: vec![FxHashMap::default(); routes.len()],
        }
    }

    /// Takes the next stretch in time, and returns its dependencies with the earlier ones, whichever leads.
    fn add(&mut self, index: u32) -> Vec<Dependency> {
        let (stretches, stretch) = (self.stretches, self.stretches.get(index));
        let mut found = Vec::new();
        for key in self.buckets.keys_along(&stretch.line, stretch.guarded_radius) {
            let mut bucket = std::mem::take(self.buckets.list_mut(key));
            bucket.retain_mut(|visits| {
                if visits.agent != stretch.agent {
                    self.pair(index, visits, &mut found);
                }
                !visits.stretches.is_empty()
            });
            match bucket.iter_mut().find(|visits| visits.agent == stretch.agent) {
                Some(visits) => visits.stretches.push(index),
                None => bucket.push(Visits { agent: stretch.agent, stretches: smallvec![index] }),
            }
            *self.buckets.list_mut(key) = bucket;
        }
        for &Dependency { follower, leader, .. } in &found {
            let awaited = &mut self.latest_awaited[stretches.get(follower).agent as usize];
            let latest = awaited.entry(stretches.get(leader).agent).or_default();
            *latest = leader.max(*latest);
        }
        self.supersede(index);
        found
    }

    /// Pairs a stretch with those of another agent that still matter to it, and forgets those that matter to nobody.
    fn pair(&mut self, index: u32, visits: &mut Visits, found: &mut Vec<Dependency>) {
        // This is by far the commonest case, since stretches that run alongside share many buckets.
        if visits.stretches.iter().all(|&other| self.paired_with[other as usize] == index) {
            return;
        }
        let stretch = self.stretches.get(index);
        let awaited = self.latest_awaited[stretch.agent as usize].get(&visits.agent).copied().unwrap_or(0);
        let first = visits.stretches.partition_point(|&other| other < awaited);
        let mut kept = first;
        for n in first..visits.stretches.len() {
            let other = visits.stretches[n];
            if self.superseded_at[other as usize] < stretch.time.start {
                continue;
            }
            visits.stretches[kept] = other;
            kept += 1;
            if std::mem::replace(&mut self.paired_with[other as usize], index) != index {
                found.extend(self.stretches.dependency(self.routes, other, index));
            }
        }
        visits.stretches.truncate(kept);
    }

    /// Lets a stretch stand in for the last one like it, once the plan has it driven.
    fn supersede(&mut self, index: u32) {
        let Stretch { line, guarded_radius, time, agent, .. } = self.stretches.get(index);
        let (from, to) = (line.from, line.at(line.length));
        let key = [from.x, from.y, to.x, to.y, *guarded_radius].map(f64::to_bits);
        let Some(earlier) = self.latest_alike.insert(key, index) else { return };
        // The times of a handover may be out of order by an instant, and so do not tell who leads.
        let dependency = || self.stretches.dependency(self.routes, earlier, index);
        if self.stretches.get(earlier).agent == *agent
            || dependency().is_some_and(|pair| pair.leader == earlier)
        {
            self.superseded_at[earlier as usize] = time.end + 2.0 * INSTANT;
        }
    }
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};
    use rand_chacha::ChaCha8Rng;

    use super::*;
    use crate::site::Problem;
    use crate::{Agent, Grid, Instance, Moves, Path, Point, Waypoint, validate};

    /// Robots that come and go, and wander among a few places, so that they often drive a stretch again.
    fn wanderers(rng: &mut ChaCha8Rng) -> Vec<Route> {
        let grid = Grid::from_fn(7, 7, |_, _| false).unwrap();
        let (mut agents, mut paths) = (Vec::new(), Vec::new());
        let instance = |agents: &Vec<Agent>| Instance::new(grid.clone(), agents.clone(), Vec::new()).unwrap();
        for _ in 0..60 {
            let (mut path, mut time) = (Vec::<Waypoint>::new(), rng.random_range(0.0..150.0));
            for _ in 0..rng.random_range(2..16) {
                let to = Point::from([(); 2].map(|()| f64::from(3 * rng.random_range(0..3))));
                time += path.last().map_or(0.1, |last| last.point().distance(to).max(0.1));
                path.push(Waypoint::new(to, time));
            }
            let [start, goal] = [path[0], path[path.len() - 1]].map(|at| [at.x as i64, at.y as i64]);
            let radius = [0.2, 0.4][rng.random_range(0..2)];
            agents.push(Agent::new(start, goal).radius(radius).margin(0.1).enters(true).leaves(true));
            paths.push(Path::new(path));
            if !validate(&instance(&agents), &paths, Moves::Any).is_empty() {
                agents.pop();
                paths.pop();
            }
        }
        let problem = Problem::from(instance(&agents));
        agents.iter().zip(&paths).map(|(agent, path)| Route::new(&problem, agent, path, 0.0)).collect()
    }

    #[test]
    fn the_dependencies_that_are_left_out_never_lower_an_allowance() {
        let (mut kept, mut total) = (0, 0);
        for seed in 0..20 {
            let mut rng = ChaCha8Rng::seed_from_u64(seed);
            let routes = wanderers(&mut rng);
            let stretches = Stretches::new(&routes);
            let agent = |index: u32| stretches.get(index).agent as usize;
            let few = dependencies(&routes, &stretches, &Control::new()).unwrap();
            let pairs =
                (0..stretches.all().len() as u32).array_combinations().filter(|&[a, b]| agent(a) != agent(b));
            let mut all = vec![Vec::new(); routes.len()];
            for dependency in pairs.filter_map(|[a, b]| stretches.dependency(&routes, a, b)) {
                all[agent(dependency.follower)].push(dependency);
            }
            (kept, total) = (kept + few.concat().len(), total + all.concat().len());

            let mut driven = vec![0.0; routes.len()];
            while routes.iter().zip(&driven).any(|(route, &driven)| driven < route.length()) {
                let k = rng.random_range(0..routes.len());
                let allowance = |list: &[Dependency]| {
                    let open = list
                        .iter()
                        .filter(|pair| driven[agent(pair.leader)] < routes[agent(pair.leader)].length());
                    let limits = open.filter_map(|pair| stretches.limit(pair, driven[agent(pair.leader)]));
                    limits.fold(routes[k].length(), f64::min)
                };
                let (ours, exact) = (allowance(&few[k]), allowance(&all[k]));
                assert!((ours - exact).abs() < 1e-9, "seed {seed}, agent {k}: {ours} against {exact}");
                driven[k] = exact.min(driven[k] + rng.random_range(0.0..8.0)).max(driven[k]);
            }
        }
        assert!(kept > 1000 && 3 * kept < 2 * total, "{kept} of {total}");
    }
}
