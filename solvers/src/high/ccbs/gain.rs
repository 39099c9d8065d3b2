//! What a part of the search has lately been worth.

use super::tuning::GAIN_MEMORY_WORK;

/// How fast one part has lately closed the gap between the lower bound and the incumbent's cost.
#[derive(Default)]
pub(super) struct RecentGain {
    /// The average gain in cost for each unit of work.
    pub per_work: f64,
    /// The work over which that average was taken.
    work: u64,
}

impl RecentGain {
    /// Adds one round to the average, in which older rounds count for a limited amount of work.
    pub(super) fn add(&mut self, gain: f64, work: u64) {
        let remembered = self.work.min(GAIN_MEMORY_WORK);
        self.work = remembered + work;
        self.per_work = (self.per_work * remembered as f64 + gain) / self.work.max(1) as f64;
    }
}
