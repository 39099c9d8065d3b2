//! Agents under sets of constraints, each planned once.

use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};

use rustc_hash::FxHashMap;

use super::route::Route;
use crate::control::Stopped;
use crate::hazards::Constraint;
use crate::high::Fleet;
use crate::model::Path;

pub(super) type VariantId = u32;

/// One agent under one set of constraints, with a cheapest path that keeps them.
pub(super) struct Variant {
    pub agent: usize,
    /// Infinite if there is no path.
    pub cost: f64,
    pub route: Route,
    /// The variant that this one adds a constraint to.
    origin: Option<(VariantId, Constraint)>,
    /// The sum of the constraints' hashes, which does not depend on their order.
    signature: u128,
}

pub(super) struct Variants<'a> {
    pub fleet: &'a Fleet<'a>,
    all: Vec<Variant>,
    known: FxHashMap<(usize, u128), VariantId>,
    /// The low-level iterations so far, and a few for each search.
    pub work: u64,
    pub bytes: usize,
}

impl std::ops::Index<VariantId> for Variants<'_> {
    type Output = Variant;

    fn index(&self, id: VariantId) -> &Variant {
        &self.all[id as usize]
    }
}

impl<'a> Variants<'a> {
    pub(super) fn new(fleet: &'a Fleet<'a>) -> Self {
        Self { fleet, all: Vec::new(), known: FxHashMap::default(), work: 0, bytes: 0 }
    }

    /// Plans agents without constraints.
    pub(super) fn roots(&mut self, agents: &[usize]) -> Result<Vec<VariantId>, Stopped> {
        let found = self.fleet.each(agents, |&agent| self.search(agent, &[], f64::INFINITY))?;
        Ok(agents.iter().zip(found).map(|(&agent, found)| self.add(agent, None, 0, found)).collect())
    }

    /// Each variant with one more constraint. Those not met before are planned in parallel.
    pub(super) fn children(&mut self, wanted: &[(VariantId, Constraint)]) -> Result<Vec<VariantId>, Stopped> {
        let key = |(parent, constraint): &(VariantId, Constraint)| {
            (self[*parent].agent, self[*parent].signature.wrapping_add(hash(constraint)))
        };
        let keys: Vec<(usize, u128)> = wanted.iter().map(key).collect();
        let new: Vec<usize> = (0..keys.len())
            .filter(|&k| !self.known.contains_key(&keys[k]) && !keys[..k].contains(&keys[k]))
            .collect();
        let found = self.fleet.each(&new, |&k| {
            let constraints: Vec<Constraint> =
                [wanted[k].1].into_iter().chain(self.constraints(wanted[k].0)).collect();
            self.search(keys[k].0, &constraints, f64::INFINITY)
        })?;
        for (k, found) in new.into_iter().zip(found) {
            let id = self.add(keys[k].0, Some(wanted[k]), keys[k].1, found);
            self.known.insert(keys[k], id);
        }
        Ok(keys.iter().map(|key| self.known[key]).collect())
    }

    /// A variant with the same constraints and cost whose path also keeps clear of those of `others`.
    pub(super) fn sidestep(
        &mut self,
        id: VariantId,
        others: &[VariantId],
    ) -> Result<Option<VariantId>, Stopped> {
        let Variant { agent, cost, origin, signature, .. } = self[id];
        let mut constraints: Vec<Constraint> = self.constraints(id).collect();
        for other in others.iter().map(|&other| &self[other].route) {
            let reach = other.radius + self[id].route.radius;
            constraints.extend(other.segments.iter().map(|&segment| Constraint::Avoid {
                segment,
                reach,
                slack: 0.0,
            }));
        }
        let (path, work) = self.search(agent, &constraints, cost + 1e-8)?;
        self.work += work;
        Ok(path.map(|path| self.add(agent, origin, signature, (Some(path), 0))))
    }

    pub(super) fn collide(&self, a: VariantId, b: VariantId) -> bool {
        self[a].route.collides(&self[b].route)
    }

    /// The newest first.
    pub(super) fn constraints(&self, id: VariantId) -> impl Iterator<Item = Constraint> {
        std::iter::successors(self[id].origin, |&(parent, _)| self[parent].origin)
            .map(|(_, constraint)| constraint)
    }

    fn search(
        &self,
        agent: usize,
        constraints: &[Constraint],
        limit: f64,
    ) -> Result<(Option<Path>, u64), Stopped> {
        let hazards = self.fleet.hazards(agent, self.fleet.obstacles).constrained(constraints);
        self.fleet.search(agent, hazards, limit).map(|(path, work)| (path, work + 16))
    }

    fn add(
        &mut self,
        agent: usize,
        origin: Option<(VariantId, Constraint)>,
        signature: u128,
        (path, work): (Option<Path>, u64),
    ) -> VariantId {
        let (cost, disc) = (path.as_ref().map_or(f64::INFINITY, Path::cost), self.fleet.agent(agent));
        let route = Route::new(path.unwrap_or_default(), disc.radius, disc.speed);
        self.work += work;
        self.bytes += 2 * (size_of::<Variant>() + 48) + route.bytes();
        self.all.push(Variant { agent, cost, route, origin, signature });
        self.all.len() as VariantId - 1
    }
}

/// 128 bits, so that two sets of constraints are never taken for one.
fn hash(constraint: &Constraint) -> u128 {
    let numbers = match *constraint {
        Constraint::Avoid { segment: s, reach, slack } => {
            [s.from.x, s.from.y, s.velocity.x, s.velocity.y, s.begin, s.end, reach, slack]
        }
        Constraint::Ban { from, to, during } => {
            [from.x, from.y, to.x, to.y, during.begin, during.end, 0.0, -1.0]
        }
        Constraint::ArriveFrom(time) => [time, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, -2.0],
    };
    let half = |salt: u8| {
        u128::from(BuildHasherDefault::<DefaultHasher>::default().hash_one((salt, numbers.map(f64::to_bits))))
    };
    half(0) << 64 | half(1)
}
