//! A robot that drives its route. It shares no code with the manager.

use std::collections::VecDeque;
use std::f64::consts::{PI, TAU};

use anyangle_mapf::fleet::RoutePoint;

pub type Position = [f64; 2];

pub fn distance(a: Position, b: Position) -> f64 {
    (a[0] - b[0]).hypot(a[1] - b[1])
}

pub fn between(a: Position, b: Position, share: f64) -> Position {
    [0, 1].map(|axis| a[axis] + (b[axis] - a[axis]) * share)
}

#[derive(Clone, Debug)]
pub struct Robot {
    pub at: Position,
    pub driven: f64,
    /// The points of its route that it has yet to finish.
    pub points: VecDeque<RoutePoint>,
    /// It does nothing before this time.
    pub stalled_until: f64,
    speed: f64,
    turn_speed: f64,
    heading: Option<f64>,
    /// The time that is left of a turn or a stop.
    busy: f64,
}

impl Robot {
    pub fn new(at: Position, speed: f64, turn_speed: f64) -> Self {
        let points = VecDeque::new();
        Self { at, driven: 0.0, points, stalled_until: 0.0, speed, turn_speed, heading: None, busy: 0.0 }
    }

    /// The end of its route.
    pub fn end(&self) -> Position {
        self.points.back().map_or(self.at, |point| point.at)
    }

    fn turn(&mut self, heading: f64) {
        let angle = self
            .heading
            .replace(heading)
            .map_or(0.0, |old| ((heading - old + PI).rem_euclid(TAU) - PI).abs());
        self.busy += angle / self.turn_speed;
    }

    /// Turns, drives and serves for so many seconds, and adds the stops that it finishes to `served`.
    pub fn work(&mut self, mut seconds: f64, served: &mut Vec<(String, usize)>) {
        loop {
            let spent = self.busy.min(seconds);
            (self.busy, seconds) = (self.busy - spent, seconds - spent);
            let Some(point) = self.points.front().filter(|_| self.busy == 0.0) else { return };
            let (to, left) = (point.at, distance(self.at, point.at));
            if left > 1e-9 {
                let speed = point.speed_limit.map_or(self.speed, |limit| limit.min(self.speed));
                let heading = (to[1] - self.at[1]).atan2(to[0] - self.at[0]);
                if self.heading.is_none_or(|old| (old - heading).abs() > 1e-3) {
                    self.turn(heading);
                    continue;
                } else if left > seconds * speed {
                    self.at = between(self.at, to, seconds * speed / left);
                    self.driven = point.distance - distance(self.at, to);
                    return;
                }
                seconds -= left / speed;
            }
            let point = &mut self.points[0];
            (self.at, self.driven) = (to, point.distance);
            self.busy = point.service.as_mut().map_or(0.0, |service| std::mem::take(&mut service.wait));
            if self.busy == 0.0 {
                let point = self.points.pop_front().unwrap();
                served.extend(point.service.map(|service| (service.order, service.stop)));
                point.face.inspect(|&heading| self.turn(heading));
            }
        }
    }
}
