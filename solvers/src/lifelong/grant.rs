//! Extends the routes by the next part of the timetable, as far as the robots' reports allow.
//!
//! **Safe:** a new part keeps clear of all that any other robot may still drive, whatever the timetable says.
//!
//! **Live:** it also keeps clear of what another robot is planned to drive sooner. So robots pass each place in the
//! timetable's order, and the one that is furthest behind the timetable waits for nobody.

use super::Scheduler;
use super::messages::{Grants, RoutePoint};
use super::plan::Halt;
use super::robot::Presence;
use super::tuning::*;
use crate::geometry::tolerance::{PLAN, VALID};
use crate::geometry::{Buckets, Heading, Line};

/// A straight part of a plan that its robot has yet to drive, and that is due within the lookahead.
#[derive(Clone, Copy)]
struct Stretch {
    robot: usize,
    line: Line,
    /// The distance along the route at which it begins.
    distance: f64,
    /// When it begins, and the time for each unit of its length. A whole edge is taken all at once.
    begin: f64,
    pace: f64,
}

/// The stretches of all robots, filed by place.
struct Traffic {
    stretches: Vec<Stretch>,
    buckets: Buckets<u32>,
}

impl Stretch {
    fn time_at(&self, along: f64) -> f64 {
        self.begin + self.pace * along
    }
}

impl Scheduler {
    /// Extends the routes, unless the fleet `is_paused`, and says what the robots may be told.
    pub fn grant(&mut self, is_paused: bool) -> Grants {
        let mut grants =
            Grants { impossible: std::mem::take(&mut self.orders.impossible), ..Grants::default() };
        let traffic = self.traffic();
        for robot in 0..self.robots.len() {
            if self.robots[robot].presence == Presence::Joined {
                self.robots[robot].presence = Presence::OnMap;
                grants.joined.push(robot);
            }
            self.robots[robot].waits_for = None;
            if self.robots[robot].can_move() && !is_paused {
                let mut points = Vec::new();
                while self.grant_next(robot, &traffic, &mut points) {}
                self.grant_turn(robot, &mut points);
                grants.go.extend((!points.is_empty()).then_some((robot, points)));
            }
        }
        let work = WORK_PER_ROBOT_AND_TICK * self.robots.len() as f64;
        self.searcher.work += work.min(GRANTING_SHARE * self.clock.earned_in_tick);
        self.has_granted = !grants.go.is_empty();
        grants
    }

    /// The time up to which the timetable is granted.
    fn limit(&self) -> f64 {
        self.clock.now + self.clock.lookahead()
    }

    /// The part of a move between two distances along the route.
    fn stretch(&self, robot: usize, [from, to]: [&Halt; 2], [begin, end]: [f64; 2]) -> Stretch {
        let (line, length) = (Line::new(from.at, to.at), to.distance - from.distance);
        let pace = if self.settings.whole_edges { 0.0 } else { (to.arrival - from.departure) / length };
        let line = Line { length: end - begin, ..line.after(begin - from.distance) };
        Stretch { robot, line, distance: begin, begin: from.departure + pace * (begin - from.distance), pace }
    }

    /// The distance along the route up to which a move is due.
    fn due_until(&self, [from, to]: [&Halt; 2]) -> f64 {
        match self.limit() {
            limit if from.departure > limit => from.distance,
            limit if to.arrival <= limit || self.settings.whole_edges => to.distance,
            limit => from.on_way_to(to, (limit - from.departure) / (to.arrival - from.departure)).distance,
        }
    }

    fn traffic(&self) -> Traffic {
        let mut stretches = Vec::with_capacity(2 * self.robots.len());
        for (index, robot) in self.robots.iter().enumerate().filter(|(_, robot)| robot.is_on_map()) {
            let count = stretches.len();
            for pair in robot.plan.0.windows(2) {
                let (from, to) = (&pair[0], &pair[1]);
                let end = self.due_until([from, to]).max(robot.granted.min(to.distance));
                let begin = from.distance.max(robot.driven);
                if begin < end {
                    stretches.push(self.stretch(index, [from, to], [begin, end]));
                }
                if end < to.distance {
                    break;
                }
            }
            let here = (stretches.len() == count).then(|| robot.plan.point_at(robot.driven));
            stretches.extend(here.into_iter().chain(robot.stray).map(|at| Stretch {
                robot: index,
                line: Line::new(at, at),
                distance: robot.driven,
                begin: f64::NEG_INFINITY,
                pace: 0.0,
            }));
        }
        let widest = self.bodies.iter().map(|body| body.planned).fold(PLAN, f64::max);
        let mut buckets = Buckets::new(GRANT_BUCKET_IN_RADII * widest);
        for (k, stretch) in (0..).zip(&stretches) {
            for key in buckets.keys_beside(&stretch.line, 2.0 * widest) {
                buckets.list_mut(key).push(k);
            }
        }
        Traffic { stretches, buckets }
    }

    /// Grants a robot as much of its next move as it may have, and says whether that is all of it.
    fn grant_next(&mut self, robot: usize, traffic: &Traffic, points: &mut Vec<RoutePoint>) -> bool {
        let state = &self.robots[robot];
        let index = state.plan.last_granted();
        let (from, Some(&to)) = (state.plan.0[index], state.plan.0.get(index + 1)) else { return false };
        if state.granted == from.distance && !self.may_set_out(robot, &from, &to) {
            return false;
        }
        let end = match to.distance > state.granted {
            true => self.clear_until(robot, [&from, &to], traffic),
            false => to.distance,
        };
        let is_whole = end == to.distance;
        let state = &mut self.robots[robot];
        if !is_whole
            && (self.settings.whole_edges || end < state.granted + LEAST_STEP * self.bodies[robot].planned)
        {
            return false;
        }
        let halt = if is_whole { to } else { from.on_way_at(&to, end) };
        let ends = [state.plan.point_at(state.granted), halt.at];
        let radius = self.bodies[robot].planned;
        if self.floor.touches_block(ends, radius) && !self.floor.touches_block([ends[0]; 2], radius) {
            self.disturbed.push_back(robot);
            return false;
        }
        if !state.has_route_ahead() {
            state.last_progress = self.clock.now;
        }
        state.granted = end;
        let time = if self.settings.whole_edges { from.departure } else { halt.arrival };
        self.clock.fence = self.clock.fence.max(time + VALID);
        points.push(halt.route_point());
        if is_whole {
            self.note_granted(robot, index + 1);
        }
        is_whole
    }

    /// Whether it is time for a move to begin. A robot that waits is not sent off early, since it would then drive up to
    /// the end of its route and have to brake. And a stop takes as long as it takes.
    fn may_set_out(&self, robot: usize, from: &Halt, to: &Halt) -> bool {
        let waits = from.departure > from.arrival + self.bodies[robot].turn_at(from, to.at) + VALID;
        let latest = if waits { self.limit().min(self.clock.now + self.clock.period) } else { self.limit() };
        from.departure <= latest
            && !from.call.is_some_and(|call| call.wait > 0.0)
            && to.call.is_none_or(|call| call.release <= self.clock.now)
    }

    /// The distance along its route up to which a robot may be given a move. It also notes for whom the robot waits.
    fn clear_until(&mut self, robot: usize, [from, to]: [&Halt; 2], traffic: &Traffic) -> f64 {
        let (state, body) = (&self.robots[robot], &self.bodies[robot]);
        let ahead = body.agent.speed * self.clock.lookahead();
        let furthest = state.driven + MOST_LOOKAHEADS * ahead;
        let due = match self.due_until([from, to]) {
            due if self.settings.whole_edges => {
                if state.granted < furthest {
                    due
                } else {
                    state.granted
                }
            }
            due => due.min(furthest),
        };
        let is_worth_telling = due == to.distance || state.granted - state.driven < REFILL_SHARE * ahead;
        if due <= state.granted || !is_worth_telling {
            return state.granted;
        }
        let ours = self.stretch(robot, [from, to], [state.granted, due]);
        let (mut clear, mut leader) = (ours.line.length, None);
        for theirs in
            traffic.buckets.along(&ours.line, 0.0).flatten().map(|&k| &traffic.stretches[k as usize])
        {
            if let Some(limit) = self.limit_by(&ours, theirs).filter(|&limit| limit < clear) {
                (clear, leader) = (limit, Some(theirs.robot));
            }
        }
        let end = if leader.is_some() { state.granted + clear } else { due };
        self.robots[robot].waits_for = leader;
        end
    }

    /// How far along our stretch another robot's lets us go, if it holds us back.
    fn limit_by(&self, ours: &Stretch, theirs: &Stretch) -> Option<f64> {
        let [our_body, their_body] = [ours.robot, theirs.robot].map(|robot| &self.bodies[robot]);
        let reach = our_body.guarded + their_body.guarded;
        let near = ours.line.near(&theirs.line, reach).filter(|_| ours.robot != theirs.robot)?;
        // Any one pair of points that are too near shows the order of passing for all.
        let along = near.start.max(0.0).midpoint(near.end.min(ours.line.length));
        let they_lead = theirs.time_at(theirs.line.nearest(ours.line.at(along))) < ours.time_at(along);
        let claimed = self.robots[theirs.robot].granted - theirs.distance;
        let line = match they_lead {
            true => theirs.line,
            false => Line { length: claimed.min(theirs.line.length), ..theirs.line },
        };
        ours.line.near(&line, reach).filter(|_| line.length >= 0.0)?;
        let stop = ours.line.near(&line, our_body.stopping_radius() + their_body.stopping_radius())?;
        Some(stop.start.max(0.0))
    }

    fn note_granted(&mut self, robot: usize, index: usize) {
        let state = &mut self.robots[robot];
        let halt = &mut state.plan.0[index];
        halt.is_granted = true;
        halt.call.take_if(|call| call.stop.is_none());
        if let Some((id, _)) = halt.stop() {
            let order = &mut self.orders.open.get_mut(&id).expect("closed orders leave the plans").order;
            order.granted += 1;
            if order.granted == order.stops.len() {
                state.orders.retain(|&other| other != id);
            }
        }
    }

    /// Tells a robot whose route ends at a halt to turn towards its next move, once it is time to.
    fn grant_turn(&mut self, robot: usize, points: &mut Vec<RoutePoint>) {
        let (state, body) = (&mut self.robots[robot], &self.bodies[robot]);
        let index = state.plan.last_granted();
        let Some(&next) = state.plan.0.get(index + 1).filter(|_| body.agent.turn_speed.is_finite()) else {
            return;
        };
        let halt = &mut state.plan.0[index];
        let turn = body.turn_at(halt, next.at);
        if state.granted > halt.distance
            || turn < VALID
            || halt.departure - turn > self.clock.now + self.clock.period
        {
            return;
        }
        (halt.heading, halt.dwell) = (Heading::between(halt.at, next.at), halt.departure - halt.arrival);
        if points.is_empty() {
            points.push(RoutePoint { stop: None, ..halt.route_point() });
        }
        points.last_mut().expect("there is one now").face = Some(halt.heading.angle());
    }
}
