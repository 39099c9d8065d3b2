//! The low-level planners of a solve, one for each thread that is searching.

use std::sync::{Arc, Mutex};

use crate::control::lock;
use crate::low::{Capability, Counters, LowLevel, Outcome, Query};
use crate::model::Feature;
use crate::space::Space;

/// Low-level planners that are lent out, so that their scratch memory is reused by whichever thread is free.
pub(crate) struct Pool {
    make: Box<dyn Fn() -> Box<dyn LowLevel> + Send + Sync>,
    idle: Mutex<Vec<Box<dyn LowLevel>>>,
}

impl Pool {
    pub(crate) fn new<L: LowLevel + 'static>(make: impl Fn() -> L + Send + Sync + 'static) -> Self {
        Self { make: Box::new(move || Box::new(make())), idle: Mutex::default() }
    }

    /// Whether the low level is exact in all these spaces.
    pub(super) fn is_exact(&self, spaces: &[Arc<Space>]) -> bool {
        let planner = self.take();
        let is_exact = spaces.iter().all(|space| planner.is_exact(space));
        lock(&self.idle).push(planner);
        is_exact
    }

    /// Whether the low level supports this feature.
    pub(crate) fn supports(&self, feature: Feature) -> bool {
        let planner = self.take();
        let supports = planner.supports(feature);
        lock(&self.idle).push(planner);
        supports
    }

    /// Whether the low level has this capability.
    pub(crate) fn has(&self, capability: Capability) -> bool {
        let planner = self.take();
        let has = planner.capabilities().contains(&capability);
        lock(&self.idle).push(planner);
        has
    }

    /// Answers a query. A planner whose scratch memory has grown large is dropped afterwards, while the query still
    /// keeps other large searches waiting.
    pub(super) fn plan(&self, query: Query, counters: &mut Counters) -> Outcome {
        let mut planner = self.take();
        let outcome = planner.plan(&query, counters);
        if !query.was_large() {
            lock(&self.idle).push(planner);
        }
        outcome
    }

    fn take(&self) -> Box<dyn LowLevel> {
        let idle = lock(&self.idle).pop();
        idle.unwrap_or_else(|| (self.make)())
    }
}
