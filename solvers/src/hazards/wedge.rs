//! The constraint of the corridor splits: a range of a corridor's stations, each of which is forbidden for a time.
//!
//! A station is a position along a [`Corridor`]. In a diagram of station against time, the forbidden region is a wedge.
//! `docs/corridors.md` has a figure, and writes a wedge as `W(tip, base, during, pace)`.

use std::sync::Arc;

use crate::geometry::{Drive, Interval, Point};
use crate::space::corridor::Corridor;

/// Forbids an agent's centre to have a station from `tip` to `base` at certain times. At a distance `d` from the tip,
/// these times are the open interval from `during.begin - d * pace[0]` to `during.end + d * pace[1]`.
#[derive(Clone, Debug)]
pub(crate) struct Wedge {
    pub corridor: Arc<Corridor>,
    /// The station that is forbidden for the shortest time.
    pub tip: f64,
    /// The station at the other end, which may be above the tip or below it.
    pub base: f64,
    /// When the tip is forbidden.
    pub during: Interval,
    /// How much sooner the interval begins, and how much later it ends, for each unit of distance from the tip.
    /// Neither is negative.
    pub pace: [f64; 2],
}

impl Wedge {
    /// A wedge that forbids a single station, so that the agent can neither stand there nor drive across.
    pub(crate) fn fence(corridor: &Arc<Corridor>, station: f64, during: Interval) -> Self {
        Self { corridor: corridor.clone(), tip: station, base: station, during, pace: [0.0; 2] }
    }

    /// When a station between the tip and the base is forbidden.
    fn at(&self, station: f64) -> Interval {
        let from_tip = (station - self.tip).abs();
        Interval::new(self.during.begin - from_tip * self.pace[0], self.during.end + from_tip * self.pace[1])
    }

    /// When the base is forbidden, which includes the times of all other stations.
    pub(super) fn longest(&self) -> Interval {
        self.at(self.base)
    }

    /// When standing at a vertex is forbidden, if ever.
    pub(super) fn unsafe_stay(&self, vertex: Point) -> Option<Interval> {
        let is_within = |station: &f64| (self.tip.min(self.base)..=self.tip.max(self.base)).contains(station);
        let station = self.corridor.station(vertex).filter(is_within)?;
        Some(self.at(station)).filter(|stay| stay.begin < stay.end)
    }

    /// If departing on a move at `time` is forbidden, returns the end of the unsafe interval that `time` lies in.
    ///
    /// The wedge is convex in station and time. So each hop of the move has one interval of unsafe departures, which
    /// follows from the two ends of the hop's part within the wedge's stations.
    pub(super) fn blocks(&self, drive: &Drive, time: f64) -> Option<f64> {
        let longest = self.longest();
        if time >= longest.end || time + drive.duration <= longest.begin {
            return None;
        }
        self.corridor.hops(drive.from, drive.to).find_map(|hop| {
            let hop = hop.between(self.tip.min(self.base), self.tip.max(self.base))?;
            // For each end of the hop, the departures that bring the agent there at a forbidden time.
            let [first, last] = [0, 1].map(|k| {
                let forbidden = self.at(hop.stations[k]);
                let time_driven = hop.shares[k] * drive.duration;
                Interval::new(forbidden.begin - time_driven, forbidden.end - time_driven)
            });
            let departures = Interval::new(first.begin.min(last.begin), first.end.max(last.end));
            departures.surrounds(time).then_some(departures.end)
        })
    }
}
