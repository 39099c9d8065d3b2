//! The record of one robot, thinned out as it grows so that a page can hold hours of a large fleet.

use std::ops::Range;

use super::tally::Duty;
use crate::render::{Activity, Keyframe, Track, stop_and_go};
use crate::{Agent, Path, Point};

/// A recorded position is within about this share of the robot's margin of the true one, on each axis. Robots keep half
/// their margins apart, so their records never touch.
const SHARE_OF_MARGIN: f64 = 0.125;

/// A recorded heading is within this many radians of the true one.
const HEADING_TOLERANCE: f64 = 0.02;

/// Times are kept to a thousandth of a second.
const TICKS: f64 = 1000.0;

pub(super) struct Trace {
    track: Track,
    positions: Thinned<2>,
    headings: Thinned<1>,
    /// Each time at which the robot's order changes, with the number of the new one.
    pub orders: Vec<(f64, Option<usize>)>,
    stop_and_go: f64,
}

pub(super) fn rounded(time: f64) -> f64 {
    (time * TICKS).round() / TICKS
}

impl Trace {
    pub fn new(agent: &Agent, at: Point, heading: Option<f64>, period: f64) -> Self {
        let mut trace = Self {
            track: Track::standing(agent, at),
            positions: Thinned::new(SHARE_OF_MARGIN * agent.margin.min(agent.radius)),
            headings: Thinned::new(HEADING_TOLERANCE),
            orders: Vec::new(),
            stop_and_go: stop_and_go(period),
        };
        trace.pose(0.0, at, heading);
        trace
    }

    pub fn pose(&mut self, time: f64, at: Point, heading: Option<f64>) {
        self.positions.add(time, [at.x, at.y]);
        heading.into_iter().for_each(|heading| self.headings.add(time, [heading]));
    }

    pub fn spend(&mut self, activity: Activity, duty: Duty, time: &Range<f64>) {
        if self.orders.last().and_then(|&(_, order)| order) != duty.order {
            self.orders.push((rounded(time.start), duty.order));
        }
        // A short drive between two waits is stop-and-go, and becomes part of one wait.
        if let [.., before, last] = &self.track.spans[..]
            && [before.activity, last.activity, activity]
                == [Activity::Waits, Activity::Drives, Activity::Waits]
            && last.time.end - last.time.start <= self.stop_and_go
        {
            self.track.creeping += last.time.end - last.time.start;
            self.track.spans.pop();
        }
        let leader = duty.leader.filter(|_| activity == Activity::Waits);
        self.track.spend_behind(activity, leader, rounded(time.end));
    }

    pub fn serve(&mut self, time: &Range<f64>) {
        self.track.services.push(rounded(time.start)..rounded(time.end));
    }

    pub fn into_track(self) -> Track {
        Track {
            path: Path::new(self.positions.into_samples().map(|(t, [x, y])| [x, y, t])),
            headings: self.headings.into_samples().map(|(t, [angle])| Keyframe { t, angle }).collect(),
            ..self.track
        }
    }
}

/// Values over time, of which only so many are kept that straight lines between them pass within a tolerance of all.
///
/// Each sample narrows the slopes that a line from the last kept one may have. Once a sample lies outside those, the
/// one before it is kept. This is the fan algorithm, and takes constant time for a sample.
struct Thinned<const N: usize> {
    tolerance: f64,
    kept: Vec<(f64, [f64; N])>,
    latest: Option<(f64, [f64; N])>,
    slopes: [(f64, f64); N],
}

impl<const N: usize> Thinned<N> {
    const ANY_SLOPE: [(f64, f64); N] = [(f64::NEG_INFINITY, f64::INFINITY); N];

    fn new(tolerance: f64) -> Self {
        Self { tolerance, kept: Vec::new(), latest: None, slopes: Self::ANY_SLOPE }
    }

    /// Each time must be later than the one before.
    fn add(&mut self, time: f64, values: [f64; N]) {
        let Some(&(mut anchor)) = self.kept.last() else { return self.kept.push((time, values)) };
        let slope = |(since, from): (f64, [f64; N]), k: usize, offset: f64| {
            (values[k] + offset - from[k]) / (time - since)
        };
        let is_in_fan =
            (0..N).all(|k| (self.slopes[k].0..=self.slopes[k].1).contains(&slope(anchor, k, 0.0)));
        if let Some(latest) = self.latest.filter(|_| !is_in_fan) {
            self.kept.push(latest);
            (anchor, self.slopes) = (latest, Self::ANY_SLOPE);
        }
        for (k, (least, most)) in self.slopes.iter_mut().enumerate() {
            *least = least.max(slope(anchor, k, -self.tolerance));
            *most = most.min(slope(anchor, k, self.tolerance));
        }
        self.latest = Some((time, values));
    }

    /// The samples, with no more digits than the tolerance calls for.
    fn into_samples(self) -> impl Iterator<Item = (f64, [f64; N])> {
        let scale = 10_f64.powf((2.0 / self.tolerance).log10().ceil());
        let samples = self.kept.into_iter().chain(self.latest);
        samples
            .map(move |(time, values)| (rounded(time), values.map(|value| (value * scale).round() / scale)))
    }
}
