//! One simulated robot. It drives its route, turns, serves its stops, stalls and breaks down.

use std::f64::consts::{PI, TAU};
use std::ops::Range;

use super::mishaps::Mishaps;
use super::motion::Drive;
use super::route::Route;
use crate::render::Activity;
use crate::{Agent, Point};

/// A turn by less than this many radians is rounding.
const NO_TURN: f64 = 1e-6;

pub(super) enum Event {
    /// What the robot did for a time, and its pose after that. Without any route left, it [`Waits`](Activity::Waits).
    Spent { activity: Activity, time: Range<f64>, at: Point, heading: Option<f64> },
    /// It has finished a stop, at which it stood for this time.
    Served { order: usize, stop: usize, time: Range<f64> },
}

pub(super) struct Robot<'a> {
    pub route: Route,
    pub mishaps: Mishaps<'a>,
    /// In the units of the instance.
    pub at: Point,
    /// How far along its route it is. This, its speeds and its acceleration are in the units of the site's files.
    pub driven: f64,
    speed: f64,
    top_speed: f64,
    acceleration: f64,
    turn_speed: f64,
    /// It is not wrapped round, so that it changes smoothly. A robot that turns in no time has none.
    pub heading: Option<f64>,
    /// The heading to which it turns while it has no route left.
    face: Option<f64>,
    clock: f64,
}

impl<'a> Robot<'a> {
    /// `unit` is the length of a cell in the site's files.
    pub fn new(agent: &Agent, at: Point, unit: f64, mishaps: Mishaps<'a>) -> Self {
        Self {
            route: Route::new(at),
            mishaps,
            at,
            driven: 0.0,
            speed: 0.0,
            top_speed: agent.speed * unit,
            acceleration: agent.acceleration * unit,
            turn_speed: agent.turn_speed,
            heading: agent.start_heading.filter(|_| agent.turn_speed.is_finite()),
            face: None,
            clock: 0.0,
        }
    }

    /// Works until the time `now`, and adds what happens to `events`.
    pub fn work_until(&mut self, now: f64, events: &mut Vec<Event>) {
        while self.clock < now {
            let begin = self.clock;
            let horizon = self.mishaps.break_down(begin).min(now);
            let halts = [
                (Activity::Broken, self.mishaps.broken_until),
                (Activity::Stalls, self.mishaps.stalled_until),
            ];
            let halt = halts.into_iter().find(|&(_, end)| begin < end);
            let activity = match halt {
                // This is an emergency stop, which takes no time.
                Some((activity, end)) => {
                    (self.clock, self.speed) = (end.min(horizon), 0.0);
                    activity
                }
                None => self.step(horizon),
            };
            if self.clock > begin {
                events.push(Event::Spent {
                    activity,
                    time: begin..self.clock,
                    at: self.at,
                    heading: self.heading,
                });
            }
            if halt.is_none() {
                self.finish_legs(events);
            }
        }
    }

    /// Does one thing, until it is finished or until the time `horizon`.
    fn step(&mut self, horizon: f64) -> Activity {
        let Some(leg) = self.route.legs.front_mut() else {
            if self.turn(self.face, horizon) {
                return Activity::Turns;
            }
            self.clock = horizon;
            return Activity::Waits;
        };
        if self.driven < leg.end {
            let heading = leg.heading().filter(|_| self.driven <= leg.begin && self.speed == 0.0);
            return if self.turn(heading, horizon) { Activity::Turns } else { self.drive(horizon) };
        }
        if let Some(job) = &mut leg.job {
            job.reached.get_or_insert(self.clock);
            let spent = job.wait.min(horizon - self.clock);
            self.clock = if spent < job.wait { horizon } else { (self.clock + spent).min(horizon) };
            job.wait -= spent;
        }
        Activity::Serves
    }

    /// Turns towards a heading, and says whether that takes any time.
    fn turn(&mut self, target: Option<f64>, horizon: f64) -> bool {
        let Some(target) = target.filter(|_| self.turn_speed.is_finite()) else { return false };
        let heading = self.heading.get_or_insert(target);
        let angle = (target - *heading + PI).rem_euclid(TAU) - PI;
        if angle.abs() < NO_TURN {
            return false;
        }
        let most = self.turn_speed * (horizon - self.clock);
        *heading += angle.clamp(-most, most);
        self.clock = (self.clock + angle.abs() / self.turn_speed).min(horizon);
        true
    }

    fn drive(&mut self, horizon: f64) -> Activity {
        let leg = &self.route.legs[0];
        let drive = Drive {
            length: leg.end - self.driven,
            speed: self.speed,
            top_speed: self.top_speed.min(leg.speed_limit),
            end_speed: self.route.end_speed(self.acceleration),
            acceleration: self.acceleration,
        };
        let left = horizon - self.clock;
        let progress = drive.advance(left.min(self.mishaps.until_stall));
        self.driven = if progress.distance < drive.length {
            leg.end.min(self.driven + progress.distance)
        } else {
            leg.end
        };
        self.speed = if self.driven < leg.end { progress.speed } else { progress.speed.min(drive.end_speed) };
        self.at = leg.position(self.driven);
        self.clock =
            if progress.seconds < left { (self.clock + progress.seconds).min(horizon) } else { horizon };
        self.mishaps.drive(progress.seconds, self.clock);
        Activity::Drives
    }

    fn finish_legs(&mut self, events: &mut Vec<Event>) {
        let (driven, now) = (self.driven, self.clock);
        let legs = &mut self.route.legs;
        while let Some(leg) =
            legs.pop_front_if(|leg| driven >= leg.end && leg.job.as_ref().is_none_or(|job| job.wait <= 0.0))
        {
            self.face = leg.face;
            if let Some(job) = leg.job {
                events.push(Event::Served {
                    order: job.order,
                    stop: job.stop,
                    time: job.reached.unwrap_or(now)..now,
                });
            }
        }
    }
}
