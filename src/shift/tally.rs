//! What a run adds up about its robots: how they spend their time, where they wait, and how close they come.

use std::collections::BTreeMap;

use itertools::Itertools;

use super::figures::{HotSpot, TimeShares};
use crate::dispatch::Clearance;
use crate::render::{Activity, Heat};
use crate::site::{Problem, tidy};
use crate::{Agent, Point};

const HOT_SPOTS: usize = 10;

/// What a robot is busy with, as far as only the manager and the orders can tell.
#[derive(Clone, Copy, Default)]
pub(super) struct Duty {
    /// The number of the order that it is working on or heading for.
    pub order: Option<usize>,
    /// Whether it has served a stop of that order.
    pub is_loaded: bool,
    /// Whether the manager holds it back from where it has to go, with an order or without.
    pub is_held: bool,
    /// The robot that it waits for.
    pub leader: Option<usize>,
}

pub(super) struct Tally<'a> {
    site: &'a Problem,
    /// In seconds.
    time: TimeShares,
    /// The side of the squares by which waits are added up.
    side: f64,
    /// The corner of square `[0, 0]` has this for both coordinates.
    corner: f64,
    waits: BTreeMap<[i64; 2], f64>,
    largest_radius: f64,
    /// The robots in order of their x at the last report.
    by_x: Vec<usize>,
    /// In the units of the instance.
    least: Option<Clearance>,
}

impl<'a> Tally<'a> {
    pub fn new(site: &'a Problem) -> Self {
        let agents = site.instance.agents();
        let width = 2.0 * agents.iter().map(Agent::planned_radius).fold(f64::INFINITY, f64::min);
        let is_grid = site.instance.map().as_grid().is_some();
        let side = if is_grid { width.round().max(1.0) } else { width };
        Self {
            site,
            time: TimeShares::default(),
            side,
            corner: if is_grid { -0.5 } else { -side / 2.0 },
            waits: BTreeMap::new(),
            largest_radius: agents.iter().map(|agent| agent.radius).fold(0.0, f64::max),
            by_x: (0..agents.len()).collect(),
            least: None,
        }
    }

    pub fn spend(&mut self, activity: Activity, duty: Duty, seconds: f64, at: Point) {
        let time = &mut self.time;
        *match activity {
            Activity::Drives if duty.is_loaded => &mut time.driving_loaded,
            Activity::Drives if duty.order.is_some() => &mut time.driving_empty,
            Activity::Drives => &mut time.driving_idle,
            Activity::Turns => &mut time.turning,
            Activity::Serves => &mut time.serving,
            Activity::Waits | Activity::Unreleased => &mut time.waiting,
            Activity::Stalls => &mut time.stalled,
            Activity::Broken => &mut time.broken_down,
            Activity::Rests => &mut time.idle,
        } += seconds;
        if activity == Activity::Waits {
            let square = [at.x, at.y].map(|value| ((value - self.corner) / self.side).floor() as i64);
            *self.waits.entry(square).or_default() += seconds;
        }
    }

    /// Measures the gaps between the robots at one time. Only those that are near each other in x are compared.
    pub fn measure(&mut self, time: f64, at: impl Fn(usize) -> Point) {
        let agents = self.site.instance.agents();
        self.by_x.sort_by(|&a, &b| at(a).x.total_cmp(&at(b).x));
        for (rank, &a) in self.by_x.iter().enumerate() {
            for &b in &self.by_x[rank + 1..] {
                let least = self.least.as_ref().map_or(f64::INFINITY, |least| least.distance);
                if at(b).x - at(a).x - 2.0 * self.largest_radius >= least {
                    break;
                }
                let distance = at(a).distance(at(b)) - agents[a].radius - agents[b].radius;
                if distance < least {
                    self.least = Some(Clearance { distance, agents: [a.min(b), a.max(b)], time });
                }
            }
        }
    }

    pub fn clearance(&self) -> Option<Clearance> {
        let unit = self.site.frame.map_or(1.0, |frame| frame.cell_size());
        self.least.clone().map(|least| Clearance { distance: least.distance * unit, ..least })
    }

    pub fn time_shares(&self) -> TimeShares {
        let time = self.time;
        let total = time.named().iter().map(|(_, seconds)| seconds).sum::<f64>().max(f64::MIN_POSITIVE);
        TimeShares {
            driving_empty: time.driving_empty / total,
            driving_loaded: time.driving_loaded / total,
            driving_idle: time.driving_idle / total,
            turning: time.turning / total,
            serving: time.serving / total,
            waiting: time.waiting / total,
            stalled: time.stalled / total,
            broken_down: time.broken_down / total,
            idle: time.idle / total,
        }
    }

    pub fn heat(&self) -> Heat {
        let centre =
            |square: [i64; 2]| Point::from(square.map(|k| tidy(self.corner + (k as f64 + 0.5) * self.side)));
        Heat {
            side: self.side,
            squares: self.waits.iter().map(|(&square, &seconds)| (centre(square), seconds)).collect(),
        }
    }

    pub fn hot_spots(&self) -> Vec<HotSpot> {
        let worst = self.heat().squares.into_iter().sorted_by(|a, b| b.1.total_cmp(&a.1)).take(HOT_SPOTS);
        let spot = |(centre, seconds)| {
            let Point { x, y } = self.site.frame.map_or(centre, |frame| frame.to_metres(centre));
            HotSpot { at: [x, y], seconds }
        };
        worst.map(spot).collect()
    }
}
