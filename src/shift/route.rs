//! What a robot has yet to drive. The manager grants it in short pieces, which are joined into straight legs here.

use std::collections::VecDeque;

use super::motion::reachable;
use crate::Point;
use crate::fleet::RoutePoint;
use crate::site::Frame;

/// A point this near a line is on it, and a leg this short has no direction, in the units of the instance.
const ROUNDING: f64 = 1e-5;

/// A straight part of a route. Points and headings are in the units of the instance, and distances and speeds in those
/// of the site's files, as the manager has them.
pub(super) struct Leg {
    from: Point,
    to: Point,
    /// How far along the route it begins and ends.
    pub begin: f64,
    pub end: f64,
    pub speed_limit: f64,
    /// The stop at its end.
    pub job: Option<Job>,
    /// The heading to which the robot may turn at its end.
    pub face: Option<f64>,
}

/// A stop that is on a route.
pub(super) struct Job {
    /// The number of its order in the run.
    pub order: usize,
    pub stop: usize,
    /// The seconds for which the robot has yet to stand there.
    pub wait: f64,
    /// When the robot got there.
    pub reached: Option<f64>,
}

pub(super) struct Route {
    pub legs: VecDeque<Leg>,
    /// The last point, and how far along the route it lies.
    end: (Point, f64),
}

impl Leg {
    pub fn heading(&self) -> Option<f64> {
        let way = self.to - self.from;
        (self.from.distance(self.to) > ROUNDING).then(|| way.y.atan2(way.x))
    }

    pub fn position(&self, distance: f64) -> Point {
        if distance >= self.end {
            return self.to;
        }
        self.from + (self.to - self.from) * ((distance - self.begin) / (self.end - self.begin))
    }

    /// Whether a robot can drive on to this point without stopping at the leg's end.
    fn leads_straight_to(&self, point: Point) -> bool {
        let (own, whole) = (self.to - self.from, point - self.from);
        let (across, along) = (own.x * whole.y - own.y * whole.x, own.x * whole.x + own.y * whole.y);
        let (length, reach) = (self.from.distance(self.to), self.from.distance(point));
        let goes_on = along >= length * (length - ROUNDING);
        self.job.is_none() && goes_on && across.abs() <= ROUNDING * reach
    }
}

impl Route {
    pub fn new(start: Point) -> Self {
        Self { legs: VecDeque::new(), end: (start, 0.0) }
    }

    pub fn extend(&mut self, point: &RoutePoint, job: Option<Job>, frame: Option<&Frame>) {
        let to = frame.map_or(point.at.into(), |frame| frame.to_cells(point.at.into()));
        let face = point.face.map(|face| frame.map_or(face, |frame| frame.heading_to_cells(face)));
        let speed_limit = point.speed_limit.unwrap_or(f64::INFINITY);
        let (from, begin) = std::mem::replace(&mut self.end, (to, point.distance));
        let end = point.distance;
        match self.legs.back_mut() {
            Some(last) if last.leads_straight_to(to) && (last.speed_limit == speed_limit || end == begin) => {
                (last.to, last.end, last.job, last.face) = (to, end, job, face);
            }
            _ => self.legs.push_back(Leg { from, to, begin, end, speed_limit, job, face }),
        }
    }

    /// The most speed that a robot may have at the end of its first leg. It stops at each corner and each stop, and at
    /// the end of the route, and slows down before a lower speed limit.
    pub fn end_speed(&self, acceleration: f64) -> f64 {
        let later = self.legs.iter().zip(self.legs.iter().skip(1)).rev();
        later.fold(0.0, |speed, (leg, next)| {
            let entry = reachable(speed, acceleration, next.end - next.begin).min(next.speed_limit);
            if leg.leads_straight_to(next.to) { entry } else { 0.0 }
        })
    }

    /// The order of the next stop.
    pub fn next_order(&self) -> Option<usize> {
        self.legs.iter().find_map(|leg| Some(leg.job.as_ref()?.order))
    }

    /// Takes the stops of an order off the route.
    pub fn drop_order(&mut self, order: usize) {
        for leg in &mut self.legs {
            leg.job.take_if(|job| job.order == order);
        }
    }
}
