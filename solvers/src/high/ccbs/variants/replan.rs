//! Replans an agent under its constraints. All of the constraint tree's calls to the low level are made here.
//!
//! The low level is called only if neither the cache nor a close relative of the new variant has a path for it.

use std::ops::Range;
use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::offers::Shopping;
use super::{Variant, VariantId, VariantKey, Variants};
use crate::control::Stopped;
use crate::geometry::tolerance;
use crate::hazards::Constraint;
use crate::high::ccbs::condition::Condition;
use crate::high::ccbs::route::Route;
use crate::high::ccbs::tariff::Tariff;
use crate::high::ccbs::tuning::{REUSE_MAX_ANCESTORS, WORK_PER_LOW_LEVEL_CALL, WORK_PER_REUSED_PATH};
use crate::high::{Router, Searched};

/// A variant that is not stored yet, and the work that it took to make.
pub(super) struct NewVariant {
    pub variant: Variant,
    pub work: u64,
}

/// One call to the low level. It borrows no variant, so it can be made while others are added.
struct Call<'a> {
    router: &'a Router<'a>,
    tariff: Arc<Tariff>,
    agent: usize,
    parent: Option<VariantId>,
    shopping: Option<Shopping>,
    constraints: Vec<Constraint>,
    /// No path is cheaper than the start of this range, and none is wanted from its end on.
    costs: Range<f64>,
    is_cheapest: bool,
}

impl<'a> Variants<'a> {
    /// Plans some agents without constraints, in parallel.
    pub(in crate::high::ccbs) fn roots(&mut self, agents: &[usize]) -> Result<Vec<VariantId>, Stopped> {
        let planned = self.router.each(agents, |&agent| self.call(agent, None, &[], f64::INFINITY).make())?;
        self.work += planned.iter().map(|new| new.work).sum::<u64>();
        Ok(planned.into_iter().map(|new| self.add(new.variant, &[])).collect())
    }

    /// Plans some deferred variants without a limit on their costs, in parallel.
    pub(in crate::high::ccbs) fn resolve(&mut self, mut ids: Vec<VariantId>) -> Result<(), Stopped> {
        let mut seen = FxHashSet::default();
        ids.retain(|&id| seen.insert(self.key(id, &[])));
        let planned =
            self.router.each(&ids, |&id| self.call(self[id].agent, Some(id), &[], f64::INFINITY).make())?;
        for (id, new) in ids.into_iter().zip(planned) {
            self.work += new.work;
            self.add_known(self.key(id, &[]), new.variant, &[]);
        }
        Ok(())
    }

    /// The variant that replaces a deferred one, once that has been [resolved](Self::resolve).
    pub(in crate::high::ccbs) fn resolved(&self, id: VariantId) -> Option<VariantId> {
        self.known.get(&self.key(id, &[])).copied().filter(|&known| !self[known].deferred)
    }

    /// Looks for a variant with the same conditions and cost as `id` whose path also keeps clear of the paths of
    /// `others`. Those paths do not become constraints of the new variant.
    pub(in crate::high::ccbs) fn plan_around(
        &mut self,
        id: VariantId,
        others: &[VariantId],
    ) -> Result<Option<VariantId>, Stopped> {
        let mut avoided = Vec::new();
        for other in others.iter().map(|&other| &self[other].route) {
            let reach = other.radius + self[id].route.radius;
            let avoid = |&segment| Condition::from(Constraint::Avoid { segment, reach, slack: 0.0 });
            avoided.extend(other.segments.iter().map(avoid));
        }
        let Variant { agent, cost, signature, .. } = self[id];
        let NewVariant { variant, work } =
            self.call(agent, Some(id), &avoided, cost + tolerance::BYPASS).make()?;
        self.work += work;
        Ok(variant.cost.is_finite().then(|| self.add(Variant { signature, ..variant }, &[])))
    }

    /// Looks for a variant whose path can be reused for the child of `parent` that has the conditions `added`, and so
    /// this signature. That may be `parent` itself.
    ///
    /// Or another branch may have added the same conditions to an ancestor of `parent`. The resulting variant lacks only
    /// the conditions that `parent` has gained since that ancestor. If its path happens to keep those too, then it is
    /// also a cheapest path for the child, whose constraints are a superset.
    pub(super) fn relative_with_path(
        &self,
        parent: VariantId,
        added: &[Condition],
        signature: u128,
    ) -> Option<VariantId> {
        if added.iter().all(|condition| !condition.is_broken_by(&self[parent].route, 0.0)) {
            return Some(parent);
        }
        let agent = self[parent].agent;
        let added = signature.wrapping_sub(self[parent].signature);
        let ancestors = std::iter::successors(self[parent].parent, |&id| self[id].parent);
        let mut lacking_count = 0;
        let mut descendant = parent;
        ancestors.take(REUSE_MAX_ANCESTORS).find_map(|ancestor| {
            lacking_count += self[descendant].added.len();
            descendant = ancestor;
            let key = VariantKey { agent, signature: self[ancestor].signature.wrapping_add(added) };
            let relative = *self.known.get(&key)?;
            let mut lacking = self.conditions(parent).take(lacking_count);
            lacking.all(|condition| !condition.is_broken_by(&self[relative].route, 0.0)).then_some(relative)
        })
    }

    /// A child of `parent` that has the path of `relative`.
    pub(super) fn reusing(&self, relative: VariantId, parent: VariantId) -> NewVariant {
        NewVariant { variant: self.with_path_of(relative, parent), work: WORK_PER_REUSED_PATH }
    }

    /// The job of planning a child of `parent`. The search gives up at a cost that rules out beating the incumbent, and
    /// the child is then deferred. With any-angle moves it gives up after a small rise in cost too, because proving a
    /// large rise, or that there is no path at all, takes far longer.
    pub(super) fn search_or_deferral(
        &self,
        parent: VariantId,
        added: &[Condition],
    ) -> impl FnOnce() -> Result<NewVariant, Stopped> + Send + use<'a> {
        let Variant { agent, cost, .. } = self[parent];
        let mut limit = self.useless_costs.get(agent).map_or(f64::INFINITY, |useless| useless.max(cost));
        if self.router.spaces[agent].is_any_angle() {
            limit = limit.min(cost + self.router.width_time(agent));
        }
        let arrivals = added.iter().filter_map(Condition::constraint).map(Constraint::earliest_rest);
        let cost_if_deferred = arrivals.fold(limit, f64::max);
        let call = self.call(agent, Some(parent), added, limit);
        // A search that the deadline has ended has no more to find.
        let may_be_cut_short =
            limit < if call.shopping.is_some() { f64::INFINITY } else { self.tariff.deadline };
        move || {
            let mut new = call.make()?;
            if !new.variant.cost.is_finite() && may_be_cut_short {
                new.variant = Variant { cost: cost_if_deferred, deferred: true, ..new.variant };
            }
            Ok(new)
        }
    }

    /// The call for an agent under the constraints of `parent` and those in `added`.
    fn call(
        &self,
        agent: usize,
        parent: Option<VariantId>,
        added: &[Condition],
        cost_limit: f64,
    ) -> Call<'a> {
        let inherited = parent.into_iter().flat_map(|id| self.conditions(id));
        let constraints = added.iter().chain(inherited).filter_map(Condition::constraint).cloned().collect();
        // More constraints cannot make a path cheaper, so the parent's cost is a lower bound.
        let is_cheapest = parent.is_none_or(|id| self[id].is_cheapest);
        let least_cost = parent.filter(|_| is_cheapest).map_or(0.0, |id| self[id].cost);
        let shopping = self
            .router
            .has_list(agent)
            .then(|| parent.and_then(|id| self[id].shopping.as_deref().cloned()).unwrap_or_default());
        let (router, tariff) = (self.router, self.tariff.clone());
        Call {
            router,
            tariff,
            agent,
            parent,
            shopping,
            constraints,
            costs: least_cost..cost_limit,
            is_cheapest,
        }
    }
}

impl Call<'_> {
    /// The variant's cost is infinite if no path is cheap enough. Its signature and its conditions are set when it is
    /// stored.
    fn make(self) -> Result<NewVariant, Stopped> {
        let Self { router, tariff, agent, parent, mut shopping, constraints, costs, is_cheapest } = self;
        let constraints = constraints.iter().collect();
        let hazards = router.hazards(agent, router.obstacles).constrained(&constraints);
        let Searched { path, iterations } = match &mut shopping {
            Some(shopping) => shopping.search(router, (agent, &tariff), hazards, costs)?,
            None => router.search_between(
                router.errand(agent),
                hazards,
                costs.start..costs.end.min(tariff.deadline),
            )?,
        };
        let price = shopping.as_ref().map_or(0.0, |shopping| tariff.offers(agent)[shopping.taken].price);
        let cost = path.as_ref().map_or(f64::INFINITY, |path| path.cost() + price);
        let route =
            Route::new(router.task(agent), path.unwrap_or_default(), router.agent(agent).planned_radius());
        let variant = Variant {
            agent,
            cost,
            deferred: false,
            is_cheapest,
            route: Arc::new(route),
            shopping: shopping.map(Arc::new),
            parent,
            added: 0..0,
            signature: 0,
        };
        Ok(NewVariant { variant, work: iterations + WORK_PER_LOW_LEVEL_CALL })
    }
}
