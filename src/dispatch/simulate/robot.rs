//! One simulated robot, which does all that the manual leaves to a real one.

use itertools::Itertools;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::options::{Breakdown, SimulationOptions};
use crate::dispatch::TOLERANCE;
use crate::dispatch::route::Route;
use crate::render::{Halt, HaltCause, stop_and_go};
use crate::{Path, Waypoint};

pub(super) struct Robot<'a> {
    route: &'a Route,
    options: &'a SimulationOptions,
    rng: ChaCha8Rng,
    /// Those that are yet to come, with the latest first.
    breakdowns: Vec<Breakdown>,
    /// The time up to which the robot's doings are settled. It is ahead of the simulation during a stall or a stop.
    clock: f64,
    /// `None` until it has entered.
    driven: Option<f64>,
    /// The number of corners at which it has begun its stops and its turn.
    corners_reached: usize,
    /// The seconds of driving until its next stall.
    until_stall: f64,
    halts: Vec<Halt>,
    /// The robot that has to pass before this one is allowed more.
    pub leader: Option<usize>,
    is_finished: bool,
    trace: Vec<Waypoint>,
    /// Whether its last drive ended before a corner and before its allowance.
    is_cut_short: bool,
}

impl<'a> Robot<'a> {
    pub fn new(agent: usize, route: &'a Route, options: &'a SimulationOptions, run: usize) -> Self {
        // Each robot has a stream of its own, so it stalls at the same places whatever the others do.
        let mut rng = ChaCha8Rng::seed_from_u64(options.seed);
        rng.set_stream((run as u64) << 32 | agent as u64);
        let own = options.breakdowns.iter().filter(|breakdown| breakdown.agent == agent);
        let is_present = !route.agent.enters;
        let mut robot = Self {
            route,
            options,
            rng,
            breakdowns: own.copied().sorted_by(|a, b| b.time.total_cmp(&a.time)).collect(),
            clock: route.agent.release,
            driven: is_present.then_some(0.0),
            corners_reached: 0,
            until_stall: 0.0,
            halts: Vec::new(),
            leader: None,
            is_finished: false,
            trace: Vec::from_iter(is_present.then(|| Waypoint::new(route.position(0.0), 0.0))),
            is_cut_short: false,
        };
        while let Some(early) = robot.breakdowns.pop_if(|breakdown| breakdown.time < robot.clock) {
            robot.halts.push(Halt::new(early.time..early.time + early.duration, HaltCause::Breakdown));
            robot.clock = robot.clock.max(early.time + early.duration);
        }
        robot.until_stall = robot.time_to_next_stall();
        robot
    }

    /// Lets the robot work within its allowance, until the time `now`.
    pub fn work_until(&mut self, now: f64, allowed: Option<f64>) {
        while self.clock < now && !self.is_finished {
            if let Some(breakdown) = self.breakdowns.pop_if(|breakdown| breakdown.time <= self.clock) {
                self.halt(breakdown.duration, HaltCause::Breakdown);
                continue;
            }
            let horizon = self.breakdowns.last().map_or(now, |breakdown| breakdown.time.min(now));
            match (self.driven, allowed, self.route.corners().get(self.corners_reached)) {
                (None, Some(_), _) => {
                    self.driven = Some(0.0);
                    self.record(0.0);
                }
                (Some(driven), _, None) => {
                    self.is_finished = true;
                    self.record(driven);
                }
                (Some(driven), _, Some(corner)) if driven >= corner.distance => {
                    self.record(driven);
                    self.corners_reached += 1;
                    self.clock = (self.clock + corner.wait).max(corner.held_until);
                }
                (Some(driven), Some(allowed), Some(corner)) if driven < allowed => {
                    self.drive(driven, allowed.min(corner.distance), horizon);
                }
                _ => self.wait_until(horizon),
            }
        }
    }

    /// The time from which the robot can do something. `None` if it first needs a larger allowance.
    pub fn next_move(&self, allowed: Option<f64>) -> Option<f64> {
        let next_corner = self.route.corners().get(self.corners_reached);
        let is_at_corner = self.driven.is_some_and(|driven| next_corner.is_none_or(|c| driven >= c.distance));
        (is_at_corner || allowed > self.driven).then_some(self.clock)
    }

    /// What it tells the dispatcher. To report the whole route is to have finished, so that waits until it has.
    pub fn report(&self) -> Option<f64> {
        let most = if self.is_finished { f64::INFINITY } else { self.route.length() - 2.0 * TOLERANCE };
        self.driven.map(|driven| driven.min(most)).filter(|&driven| driven >= 0.0)
    }

    pub fn is_finished(&self) -> bool {
        self.is_finished
    }

    /// Where it was, and what held it up.
    pub fn into_record(self) -> (Path, Vec<Halt>) {
        (Path::new(self.trace), self.halts)
    }

    fn halt(&mut self, duration: f64, cause: HaltCause) {
        self.halts.push(Halt::new(self.clock..self.clock + duration, cause));
        self.clock += duration;
    }

    /// A wait that follows closely on another goes on from its end.
    fn wait_until(&mut self, end: f64) {
        let begin = std::mem::replace(&mut self.clock, end);
        let Some(cause) = self.leader.filter(|_| end - begin > TOLERANCE).map(HaltCause::WaitFor) else {
            return;
        };
        let is_recent_wait = |last: &&mut Halt| {
            matches!(last.cause, HaltCause::WaitFor(_))
                && begin - last.time.end <= stop_and_go(self.options.period)
        };
        match self.halts.last_mut().filter(is_recent_wait) {
            Some(last) if last.cause == cause => last.time.end = end,
            last => {
                let begin = last.map_or(begin, |last| last.time.end);
                self.halts.push(Halt::new(begin..end, cause));
            }
        }
    }

    /// Drives from `driven` towards `target`, until it gets there or stalls, or until the time `horizon`.
    fn drive(&mut self, driven: f64, target: f64, horizon: f64) {
        // The trace has a waypoint only where the motion changes. A drive that was cut short just goes on.
        let goes_on = self.trace.last().is_some_and(|last| last.t == self.clock) && self.is_cut_short;
        if goes_on {
            self.trace.pop();
        } else {
            self.record(driven);
        }
        let limit = self.route.corners()[self.corners_reached - 1].speed_limit.unwrap_or(f64::INFINITY);
        let (speed, time_left) = (self.route.agent.speed.min(limit), horizon - self.clock);
        let to_target = (target - driven) / speed;
        let duration = to_target.min(self.until_stall).min(time_left);
        let reached = if duration == to_target { target } else { target.min(driven + speed * duration) };
        self.clock = if duration == time_left { horizon } else { self.clock + duration };
        self.driven = Some(reached);
        self.trace.push(Waypoint::new(self.route.position(reached), self.clock));
        self.is_cut_short = reached < target;
        self.until_stall -= duration;
        if self.until_stall <= 0.0 {
            let duration = self.rng.random_range(self.options.shortest_stall..=self.options.longest_stall);
            self.halt(duration, HaltCause::Stall);
            self.until_stall = self.time_to_next_stall();
        }
    }

    /// Adds to the trace that the robot is at this distance now, unless the trace ends with that.
    fn record(&mut self, driven: f64) {
        let waypoint = Waypoint::new(self.route.position(driven), self.clock);
        if self.trace.last() != Some(&waypoint) {
            self.trace.push(waypoint);
        }
    }

    /// Stalls are a Poisson process, so the time between two is exponentially distributed.
    fn time_to_next_stall(&mut self) -> f64 {
        let rate = self.options.stall_rate;
        if rate > 0.0 { -(1.0 - self.rng.random::<f64>()).ln() / rate } else { f64::INFINITY }
    }
}
