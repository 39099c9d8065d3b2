//! The best plan known while the tree is searched.

use crate::control::Stopped;
use crate::high::Fleet;
use crate::high::lns::Lns;
use crate::high::prioritized::Step;
use crate::model::Path;
use crate::options::Technique;

pub(super) struct Incumbent<'a> {
    lns: Lns<'a>,
    started: bool,
    /// Switched off, or without hope of a plan.
    idle: bool,
    /// How many agents had a path before the last round.
    planned: usize,
    /// The work that it may have done by now.
    granted: u64,
}

impl<'a> Incumbent<'a> {
    pub(super) fn new(fleet: &'a Fleet<'a>) -> Self {
        Self {
            lns: Lns::new(fleet),
            started: false,
            idle: !fleet.options.uses(Technique::Incumbent),
            planned: 0,
            granted: 0,
        }
    }

    pub(super) fn cost(&self) -> Option<f64> {
        self.lns.base.plan.cost()
    }

    /// A proven bound on each agent's cost.
    pub(super) fn bounds(&mut self) -> &mut [f64] {
        &mut self.lns.base.bounds
    }

    pub(super) fn into_paths(self) -> Option<Vec<Path>> {
        self.lns.base.plan.into_paths()
    }

    /// Whether the last round has given more agents a path.
    pub(super) fn is_gaining(&self) -> bool {
        self.lns.base.plan.planned() > self.planned
    }

    /// Does its share of a round.
    pub(super) fn advance(&mut self, work: u64) -> Result<(), Stopped> {
        if self.idle {
            return Ok(());
        }
        if !std::mem::replace(&mut self.started, true) {
            self.lns.base.order()?;
            // A first plan is worth more than any bound, so the first pass is not held to the round.
            for _ in 0..self.lns.base.bounds.len() {
                self.lns.repair()?;
            }
            self.granted = self.lns.base.work;
        }
        self.planned = self.lns.base.plan.planned();
        self.granted += work;
        while self.lns.base.work < self.granted && !self.idle {
            match self.lns.repair()? {
                Step::Went => {}
                Step::Complete => self.lns.improve(u64::MAX)?,
                Step::Hopeless(_) => self.idle = true,
            }
        }
        Ok(())
    }
}
