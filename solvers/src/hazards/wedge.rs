//! A range of a corridor's levels that is forbidden for a time.

use std::sync::Arc;

use crate::geometry::{Drive, Interval, Point};
use crate::space::Corridor;

/// It is forbidden `during` an interval at its `tip`, and for longer the further a level is from there.
#[derive(Clone, Debug)]
pub(crate) struct Wedge {
    pub corridor: Arc<Corridor>,
    /// The levels of its two ends.
    pub tip: f64,
    pub base: f64,
    pub during: Interval,
    /// How much sooner the interval begins, and how much later it ends, for each unit from the tip.
    pub pace: [f64; 2],
}

impl Wedge {
    /// Forbids one level alone.
    pub(crate) fn fence(corridor: &Arc<Corridor>, level: f64, during: Interval) -> Self {
        Self { corridor: corridor.clone(), tip: level, base: level, during, pace: [0.0; 2] }
    }

    fn at(&self, level: f64) -> Interval {
        let far = (level - self.tip).abs();
        Interval::new(self.during.begin - far * self.pace[0], self.during.end + far * self.pace[1])
    }

    pub(super) fn unsafe_stay(&self, vertex: Point) -> Option<Interval> {
        let is_within = |level: &f64| (self.tip.min(self.base)..=self.tip.max(self.base)).contains(level);
        Some(self.at(self.corridor.level(vertex).filter(is_within)?)).filter(|stay| stay.begin < stay.end)
    }

    /// The wedge is convex in level and time, so each leg of a move has one interval of unsafe departures.
    pub(super) fn blocks(&self, drive: &Drive, time: f64) -> Option<f64> {
        let longest = self.at(self.base);
        if time >= longest.end || time + drive.duration <= longest.begin {
            return None;
        }
        self.corridor.legs(drive.from, drive.to).find_map(|leg| {
            let leg = leg.between(self.tip.min(self.base), self.tip.max(self.base))?;
            let [first, last] = [0, 1].map(|k| (self.at(leg.levels[k]), leg.shares[k] * drive.duration));
            let begin = (first.0.begin - first.1).min(last.0.begin - last.1);
            let end = (first.0.end - first.1).max(last.0.end - last.1);
            (begin < time && time < end).then_some(end)
        })
    }
}
