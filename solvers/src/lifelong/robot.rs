//! What the scheduler knows of one robot.

use std::collections::VecDeque;
use std::f64::consts::FRAC_PI_2;

use super::messages::{OrderId, RoutePoint, Settings};
use super::plan::{Halt, Plan};
use super::tuning::GUARD_HYSTERESIS;
use crate::geometry::{Heading, Interval, Point};
use crate::model::Agent;

/// How a robot takes up room and drives. It never changes.
#[derive(Clone, Debug)]
pub(super) struct Body {
    pub agent: Agent,
    /// The radius by which plans keep robots apart: that of the disc, and the whole margin.
    pub planned: f64,
    /// The radius by which routes keep robots apart: that of the disc, half the margin, and room for wrong reports.
    pub guarded: f64,
    /// The time that the robot loses by braking to a stand and setting out again.
    pub braking_time: f64,
    /// Radians a second as plans count them. A robot brakes for a corner, so a quarter turn also takes the braking time.
    pub turn_speed: f64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Presence {
    Removed,
    /// It waits for the place of its plan's one halt to be free.
    Joining,
    /// That place is now kept for it, but it has not been told.
    Joined,
    OnMap,
}

#[derive(Debug)]
pub(super) struct Robot {
    pub presence: Presence,
    pub plan: Plan,
    /// Its last report.
    pub driven: f64,
    /// The length of its route.
    pub granted: f64,
    /// The orders that it has been given, as long as some of their stops are not on its route.
    pub orders: Vec<OrderId>,
    /// The orders that only it may do, and that it has not been given yet.
    pub queue: VecDeque<OrderId>,
    /// When it last drove or served, or had nothing to do.
    pub last_progress: f64,
    /// When it last served a stop.
    pub last_served: f64,
    pub is_stuck: bool,
    pub is_suspended: bool,
    /// Where it has been found off its route.
    pub stray: Option<Point>,
    /// Whether the timetable has it as an obstacle on all that is left of its route.
    pub is_obstacle: bool,
    /// Whether its plan leads to a stop that is no longer wanted.
    pub is_stale: bool,
    /// How often in a row no plan has been found for it, and when to try again.
    pub failures: u32,
    pub retry_at: f64,
    /// It is not sent to a parking place before this time.
    pub park_at: f64,
    /// How often of late LNS has tried in vain to lower its delay.
    pub futile_tries: f64,
    pub waits_for: Option<usize>,
}

impl Body {
    pub(super) fn new(agent: &Agent, settings: &Settings) -> Self {
        let braking_time = agent.speed / agent.acceleration;
        Self {
            planned: agent.planned_radius(),
            // A robot that reports the end of its route, less the tolerance, is taken to be there.
            guarded: agent.radius + agent.margin / 2.0 + 2.0 * settings.tolerance,
            braking_time,
            turn_speed: (agent.turn_speed.recip() + braking_time / FRAC_PI_2).recip(),
            agent: agent.clone(),
        }
    }

    /// The radius at which a route stops short of another robot. It is a little above the guarded one, so that rounding
    /// cannot make the two block each other.
    pub(super) fn stopping_radius(&self) -> f64 {
        self.guarded + GUARD_HYSTERESIS * (self.planned - self.guarded)
    }

    #[inline]
    pub(super) fn turn_time(&self, from: Heading, to: Heading) -> f64 {
        if self.turn_speed < f64::INFINITY { from.angle_to(to) / self.turn_speed } else { 0.0 }
    }

    /// The time of the turn at a halt towards a point.
    pub(super) fn turn_at(&self, halt: &Halt, towards: Point) -> f64 {
        self.turn_time(halt.heading, Heading::between(halt.at, towards))
    }

    pub(super) fn half_turn_time(&self) -> f64 {
        std::f64::consts::PI / self.turn_speed
    }

    /// The time in which it drives its own width. Tuning constants measure delays in this unit.
    pub(super) fn width_time(&self) -> f64 {
        2.0 * self.planned / self.agent.speed
    }
}

impl Robot {
    /// A robot that stands at a point, and has nothing to do.
    pub(super) fn new(presence: Presence, point: &RoutePoint, heading: Option<f64>, now: f64) -> Self {
        let heading = heading.map_or(Heading::ANY, Heading::from_angle);
        Self {
            presence,
            plan: Plan(vec![Halt::standing(point, heading, now)]),
            driven: point.distance,
            granted: point.distance,
            orders: Vec::new(),
            queue: VecDeque::new(),
            last_progress: now,
            last_served: now,
            is_stuck: false,
            is_suspended: false,
            stray: None,
            is_obstacle: false,
            is_stale: false,
            failures: 0,
            retry_at: f64::NEG_INFINITY,
            park_at: now,
            futile_tries: 0.0,
            waits_for: None,
        }
    }

    pub(super) fn is_on_map(&self) -> bool {
        matches!(self.presence, Presence::Joined | Presence::OnMap)
    }

    /// Whether its plan may be changed and its route may grow.
    pub(super) fn can_move(&self) -> bool {
        self.is_on_map() && !(self.is_obstacle || self.is_stuck || self.is_suspended)
    }

    /// Whether some of its route is left to drive, or a stop on it to serve.
    pub(super) fn has_route_ahead(&self) -> bool {
        let mut route = self.plan.0.iter().take_while(|halt| halt.is_granted);
        self.driven < self.granted || route.any(|halt| halt.stop().is_some())
    }

    /// Forgets the halts that it has passed. A halt with a stop has been passed once the robot is beyond it, or has
    /// served it, which takes the call off the halt.
    pub(super) fn forget_passed(&mut self) {
        let is_passed = |pair: &&[Halt]| {
            let has_left = pair[0].stop().is_none() || self.driven > pair[0].distance;
            pair[1].is_granted && pair[1].distance <= self.driven && has_left
        };
        let passed = self.plan.0.windows(2).take_while(is_passed).count();
        self.plan.0.drain(..passed);
    }

    /// The times at which its plan has it where its reports put it.
    pub(super) fn planned_time(&self) -> Interval {
        let halt = &self.plan.0[0];
        match self.plan.0.get(1).filter(|_| self.driven > halt.distance) {
            Some(next) => {
                let time = halt.on_way_at(next, self.driven).arrival;
                Interval::new(time, time)
            }
            None if halt.stop().is_some() => Interval::new(halt.arrival, halt.done()),
            None => Interval::new(halt.arrival, halt.departure),
        }
    }

    /// The straight parts of its route that it may still drive, or its position.
    pub(super) fn claim(&self) -> Vec<[Point; 2]> {
        let within = |halt: &&Halt| self.driven < halt.distance && halt.distance < self.granted;
        let mut corners = vec![self.plan.point_at(self.driven)];
        corners.extend(self.plan.0.iter().filter(within).map(|halt| halt.at));
        corners.push(self.plan.point_at(self.granted));
        corners.windows(2).map(|pair| [pair[0], pair[1]]).chain(self.stray.map(|at| [at; 2])).collect()
    }
}
