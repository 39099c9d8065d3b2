//! The cache of single-agent plans.
//!
//! A *variant* is one agent under one set of constraints, together with a cheapest path that keeps them. A node of the
//! constraint tree is a list of variants, so nodes share their paths and their constraints. A set of constraints is
//! recognized by its [signature](super::signature), and is planned only once, however many branches arrive at it.
//!
//! This file stores the variants. `replan.rs` makes new ones with the low level, and `batch.rs` has many made at once.

mod batch;
mod offers;
mod replan;

use std::ops::{Index, Range};
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::condition::Condition;
use super::ids::{Conflict, Slot};
use super::route::Route;
use super::signature::hash;
use super::tariff::Tariff;
use crate::hazards::Constraint;
use crate::high::Router;
use crate::high::goals::Offer;
use crate::model::Path;
pub(super) use batch::Batch;
use offers::Shopping;

/// The index of a variant in [`Variants`].
pub(super) type VariantId = u32;

/// The bytes that are counted for a variant's entry in the hash table.
const TABLE_ENTRY_BYTES: usize = 48;

/// One agent under one set of conditions, with a cheapest path that keeps the constraints among them.
pub(super) struct Variant {
    pub agent: usize,
    /// The cost of the path, plus the price of its goal. It is infinite if there is no path, and only a lower bound if
    /// the variant is deferred.
    pub cost: f64,
    /// Whether the low level gave up at a limit on the cost. The search is [finished](Variants::resolve) only if the
    /// constraint tree reaches a node with this variant, which for most deferred variants it never does.
    pub deferred: bool,
    /// Whether no path under its constraints is cheaper. That fails only for the paths of a coupled search.
    is_cheapest: bool,
    /// The path, which is empty if there is none or the variant is deferred.
    pub route: Arc<Route>,
    /// For an agent with a list of goals: which it has taken, and what is known of the others.
    shopping: Option<Arc<Shopping>>,
    /// The variant whose conditions this one has too.
    parent: Option<VariantId>,
    /// The conditions that it has beyond those of its parent, as a range of the list that [`Variants`] keeps.
    added: Range<usize>,
    /// The signature of all its conditions.
    signature: u128,
}

/// A request for the variant that has the conditions of `parent` and also those in `added`.
pub(super) struct Extension {
    pub parent: VariantId,
    pub added: Vec<Condition>,
}

/// What identifies a variant in the cache.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct VariantKey {
    agent: usize,
    signature: u128,
}

/// All the variants of one search. None is ever changed or removed.
pub(super) struct Variants<'a> {
    pub router: &'a Router<'a>,
    pub tariff: Arc<Tariff>,
    all: Vec<Variant>,
    /// The conditions that the variants add to their parents, one variant after another.
    conditions: Vec<Condition>,
    /// The variant to use for each agent and set of conditions.
    known: FxHashMap<VariantKey, VariantId>,
    /// For each agent, the cost from which a path of its is part of no plan that is of use. It is empty if none is
    /// known.
    useless_costs: Vec<f64>,
    /// The work so far: the iterations of the low level, and a little more for each call.
    pub work: u64,
    /// An estimate of the memory in use.
    pub bytes: usize,
}

impl Index<VariantId> for Variants<'_> {
    type Output = Variant;

    fn index(&self, id: VariantId) -> &Variant {
        &self.all[id as usize]
    }
}

impl<'a> Variants<'a> {
    pub(super) fn new(router: &'a Router<'a>) -> Self {
        Self {
            router,
            tariff: Arc::default(),
            all: Vec::new(),
            conditions: Vec::new(),
            known: FxHashMap::default(),
            useless_costs: Vec::new(),
            work: 0,
            bytes: 0,
        }
    }

    /// All the conditions of a variant: first those that it adds, then those that its parent adds, and so on.
    pub(super) fn conditions(&self, id: VariantId) -> impl Iterator<Item = &Condition> {
        let lineage = std::iter::successors(Some(id), |&id| self[id].parent);
        lineage.flat_map(|id| &self.conditions[self[id].added.clone()])
    }

    /// The constraint that `child` has beyond the conditions of `parent`, if they differ in exactly one constraint.
    pub(super) fn only_added_constraint(&self, parent: VariantId, child: VariantId) -> Option<&Constraint> {
        // The child may come from the cache, where another branch has added the same constraints in another order. So
        // the constraint is found by its hash, and not by its position.
        let added = self[child].signature.wrapping_sub(self[parent].signature);
        self.conditions(child).find(|condition| hash(condition) == added)?.constraint()
    }

    /// The earliest time at which a variant's constraints and the obstacles let its agent be at its start and act.
    pub(super) fn earliest_act(&self, id: VariantId) -> Option<f64> {
        let (agent, task) = (self[id].agent, self.router.task(self[id].agent));
        let constraints = self.conditions(id).filter_map(Condition::constraint).collect();
        let hazards = self.router.hazards(agent, self.router.obstacles).constrained(&constraints);
        hazards.safe_intervals(task.start.point).into_iter().find_map(|safe| task.ready_in(safe))
    }

    /// Notes that no plan is of use from this sum of costs on. `solos` are all agents' variants without constraints.
    pub(super) fn limit_rises(&mut self, solos: &[VariantId], useless_cost: f64) {
        let greatest_rise = useless_cost - self.cost(solos);
        self.useless_costs = solos.iter().map(|&id| self[id].cost + greatest_rise).collect();
    }

    /// The offer that a variant has taken, if its agent has a list of goals.
    pub(super) fn offer_taken(&self, id: VariantId) -> Option<Offer> {
        Some(self.tariff.offers(self[id].agent)[self[id].shopping.as_ref()?.taken])
    }

    /// The sum of the costs of some variants.
    pub(super) fn cost(&self, members: &[VariantId]) -> f64 {
        members.iter().map(|&id| self[id].cost).sum()
    }

    /// Whether the paths of two variants have a conflict.
    pub(super) fn collide(&self, a: VariantId, b: VariantId) -> bool {
        self[a].route.collides(&self[b].route)
    }

    /// The conflicts of the member in `slot` with all the other members.
    pub(super) fn conflicts_of(&self, members: &[VariantId], slot: Slot) -> impl Iterator<Item = Conflict> {
        let collides = move |&other: &Slot| {
            other != slot && self.collide(members[slot as usize], members[other as usize])
        };
        (0..members.len() as Slot).filter(collides).map(move |other| [other.min(slot), other.max(slot)])
    }

    /// The variant with the same path and some more conditions. The caller must know that the path keeps them.
    pub(super) fn with_kept(&mut self, id: VariantId, added: &[Condition]) -> VariantId {
        let key = self.key(id, added);
        match self.known.get(&key) {
            Some(&known) if self[known].route.path == self[id].route.path => known,
            _ => self.add_known(key, self.with_path_of(id, id), added),
        }
    }

    /// A variant with the same conditions and another path, which may be dearer. It serves only in a plan. If the agent
    /// has a list of goals, the path takes the offer with this index.
    pub(super) fn with_path(&mut self, id: VariantId, path: Path, offer: usize) -> VariantId {
        let agent = self[id].agent;
        let price = self.tariff.offers(agent).get(offer).map(|offer| offer.price);
        let (cost, path) = (path.cost() + price.unwrap_or(0.0), self.router.entering_late(agent, path));
        let route = Arc::new(Route::new(self.router.task(agent), path, self[id].route.radius));
        let shopping = price.map(|_| Arc::new(Shopping { taken: offer, bounds: Vec::new() }));
        self.add(Variant { cost, route, shopping, is_cheapest: false, ..self.with_path_of(id, id) }, &[])
    }

    /// The key of the variant that has the conditions of `parent` and those in `added`.
    fn key(&self, parent: VariantId, added: &[Condition]) -> VariantKey {
        let signature = added.iter().map(hash).fold(self[parent].signature, u128::wrapping_add);
        VariantKey { agent: self[parent].agent, signature }
    }

    /// A child of `parent` that shares the path and the cost of `source`. It is not stored yet.
    fn with_path_of(&self, source: VariantId, parent: VariantId) -> Variant {
        Variant {
            route: self[source].route.clone(),
            shopping: self[source].shopping.clone(),
            parent: Some(parent),
            added: 0..0,
            ..self[source]
        }
    }

    /// Stores a variant, and makes it the one that the cache returns for `key`.
    fn add_known(&mut self, key: VariantKey, variant: Variant, added: &[Condition]) -> VariantId {
        let id = self.add(Variant { signature: key.signature, ..variant }, added);
        self.known.insert(key, id);
        id
    }

    /// Stores a variant with the conditions that it adds to its parent.
    fn add(&mut self, variant: Variant, added: &[Condition]) -> VariantId {
        // The factor of two allows for the spare capacity of the lists and of the table.
        self.bytes += 2 * (size_of::<Variant>() + size_of_val(added) + TABLE_ENTRY_BYTES)
            + variant.shopping.as_ref().map_or(0, |shopping| shopping.bytes() / Arc::strong_count(shopping))
            + variant.route.bytes() / Arc::strong_count(&variant.route);
        let first = self.conditions.len();
        self.all.push(Variant { added: first..first + added.len(), ..variant });
        self.conditions.extend_from_slice(added);
        self.all.len() as VariantId - 1
    }
}
