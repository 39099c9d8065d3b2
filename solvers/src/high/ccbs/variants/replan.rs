//! Replans an agent under its constraints. All of the constraint tree's calls to the low level are made here.
//!
//! The low level is called only if neither the cache nor a close relative of the new variant has a path for it.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::{Extension, Variant, VariantId, VariantKey, Variants};
use crate::control::Stopped;
use crate::geometry::tolerance;
use crate::hazards::Constraint;
use crate::high::Searched;
use crate::high::ccbs::condition::Condition;
use crate::high::ccbs::route::Route;
use crate::high::ccbs::tuning::{REUSE_MAX_ANCESTORS, WORK_PER_LOW_LEVEL_CALL, WORK_PER_REUSED_PATH};

/// A variant that is not stored yet, and the work that it took to make.
struct NewVariant {
    variant: Variant,
    work: u64,
}

impl Variants<'_> {
    /// Plans some agents without constraints, in parallel.
    pub(in crate::high::ccbs) fn roots(&mut self, agents: &[usize]) -> Result<Vec<VariantId>, Stopped> {
        let planned = self.router.each(agents, |&agent| self.plan(agent, None, &[], f64::INFINITY))?;
        self.work += planned.iter().map(|new| new.work).sum::<u64>();
        Ok(planned.into_iter().map(|new| self.add(new.variant, &[])).collect())
    }

    /// Returns the variant for each extension. Those that are not in the cache are planned in parallel, and may come
    /// out [deferred](Variant::deferred). An extension that adds nothing yields its parent.
    pub(in crate::high::ccbs) fn replan(
        &mut self,
        extensions: &[Extension],
    ) -> Result<Vec<VariantId>, Stopped> {
        let keys: Vec<VariantKey> =
            extensions.iter().map(|extension| self.key(extension.parent, &extension.added)).collect();
        let mut seen = FxHashSet::default();
        let missing: Vec<usize> = (0..keys.len())
            .filter(|&k| !extensions[k].added.is_empty() && !self.known.contains_key(&keys[k]))
            .filter(|&k| seen.insert(keys[k]))
            .collect();
        let planned = self.router.each(&missing, |&k| {
            let Extension { parent, ref added } = extensions[k];
            let keeps_path = added.iter().all(|condition| !condition.is_broken_by(&self[parent].route, 0.0));
            match keeps_path.then_some(parent).or_else(|| self.relative_with_path(parent, keys[k].signature))
            {
                Some(relative) => Ok(NewVariant {
                    variant: self.with_path_of(relative, parent),
                    work: WORK_PER_REUSED_PATH,
                }),
                None => self.plan_or_defer(parent, added),
            }
        })?;
        for (k, new) in missing.into_iter().zip(planned) {
            self.work += new.work;
            self.add_known(keys[k], new.variant, &extensions[k].added);
        }
        let variant_for = |(extension, key): (&Extension, &VariantKey)| {
            if extension.added.is_empty() { extension.parent } else { self.known[key] }
        };
        Ok(extensions.iter().zip(&keys).map(variant_for).collect())
    }

    /// Plans some deferred variants without a limit on their costs, in parallel.
    pub(in crate::high::ccbs) fn resolve(&mut self, mut ids: Vec<VariantId>) -> Result<(), Stopped> {
        let mut seen = FxHashSet::default();
        ids.retain(|&id| seen.insert(self.key(id, &[])));
        let planned =
            self.router.each(&ids, |&id| self.plan(self[id].agent, Some(id), &[], f64::INFINITY))?;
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
        let NewVariant { variant, work } = self.plan(agent, Some(id), &avoided, cost + tolerance::BYPASS)?;
        self.work += work;
        Ok(variant.cost.is_finite().then(|| self.add(Variant { signature, ..variant }, &[])))
    }

    /// Looks in the cache for a variant whose path can be reused for the child of `parent` that has this signature.
    ///
    /// Another branch may have added the same conditions to an ancestor of `parent`. The resulting variant lacks only
    /// the conditions that `parent` has gained since that ancestor. If its path happens to keep those too, then it is
    /// also a cheapest path for the child, whose constraints are a superset.
    fn relative_with_path(&self, parent: VariantId, signature: u128) -> Option<VariantId> {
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

    /// Plans a child of `parent`. The search gives up at a cost that rules out beating the incumbent, and the child is
    /// then deferred. With any-angle moves it gives up after a small rise in cost too, because proving a large rise, or
    /// that there is no path at all, takes far longer.
    fn plan_or_defer(&self, parent: VariantId, added: &[Condition]) -> Result<NewVariant, Stopped> {
        let Variant { agent, cost, .. } = self[parent];
        let mut limit = self.useless_costs.get(agent).map_or(f64::INFINITY, |useless| useless.max(cost));
        if self.router.spaces[agent].is_any_angle() {
            limit = limit.min(cost + self.router.width_time(agent));
        }
        let NewVariant { mut variant, work } = self.plan(agent, Some(parent), added, limit)?;
        if !variant.cost.is_finite() && limit != f64::INFINITY {
            let arrivals = added.iter().filter_map(Condition::constraint).map(Constraint::earliest_rest);
            variant.cost = arrivals.fold(limit, f64::max);
            variant.deferred = true;
        }
        Ok(NewVariant { variant, work })
    }

    /// Calls the low level for an agent under the constraints of `parent` and those in `added`. The variant's cost is
    /// infinite if no path costs less than `cost_limit`. Its signature and its conditions are set when it is stored.
    fn plan(
        &self,
        agent: usize,
        parent: Option<VariantId>,
        added: &[Condition],
        cost_limit: f64,
    ) -> Result<NewVariant, Stopped> {
        let inherited = parent.into_iter().flat_map(|id| self.conditions(id));
        let constraints = added.iter().chain(inherited).filter_map(Condition::constraint).collect();
        let hazards = self.router.hazards(agent, self.router.obstacles).constrained(&constraints);
        // More constraints cannot make a path cheaper, so the parent's cost is a lower bound.
        let is_cheapest = parent.is_none_or(|id| self[id].is_cheapest);
        let least_cost = parent.filter(|_| is_cheapest).map_or(0.0, |id| self[id].cost);
        let Searched { path, iterations } =
            self.router.search_between(agent, hazards, least_cost..cost_limit)?;
        let cost = path.as_ref().map_or(f64::INFINITY, |path| path.cost());
        let route = Route::new(
            self.router.task(agent),
            path.unwrap_or_default(),
            self.router.agent(agent).planned_radius(),
        );
        let variant = Variant {
            agent,
            cost,
            deferred: false,
            is_cheapest,
            route: Arc::new(route),
            parent,
            added: 0..0,
            signature: 0,
        };
        Ok(NewVariant { variant, work: iterations + WORK_PER_LOW_LEVEL_CALL })
    }
}
