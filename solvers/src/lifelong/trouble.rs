//! What upsets the timetable: robots that do not move, places that are blocked, and robots that join.
//!
//! Each makes the plans of some robots invalid. Such a robot is planned anew if it can be. Otherwise its plan is cut back
//! to its route, and then those who would run into it there are dealt with in the same way. At worst every plan ends
//! with its route, which is valid, since routes never come too near each other.

use super::Scheduler;
use super::bookings::Room;
use super::plan::Plan;
use super::robot::Presence;
use super::tuning::{JOIN_PAUSE, MOST_PUSHES_IN_A_ROW};
use crate::geometry::{Point, Segment, passes_through};

impl Scheduler {
    /// Notes which robots have not moved for too long.
    pub(super) fn watch_progress(&mut self) {
        let (now, period) = (self.clock.now, self.clock.period);
        for (robot, body) in self.robots.iter_mut().zip(&self.bodies) {
            if !robot.has_route_ahead() {
                (robot.last_progress, robot.is_stuck) = (now, false);
            }
            let halt = &robot.plan.0[0];
            let busy = if robot.driven > halt.distance { 0.0 } else { halt.dwell + body.half_turn_time() };
            robot.is_stuck |= now - robot.last_progress > self.settings.patience + busy + period;
        }
    }

    fn should_be_obstacle(&self, robot: usize) -> bool {
        let state = &self.robots[robot];
        state.is_on_map() && (state.is_stuck || state.is_suspended)
    }

    /// Makes the timetable valid again.
    pub(super) fn mend(&mut self) {
        for robot in 0..self.robots.len() {
            match (self.robots[robot].is_obstacle, self.should_be_obstacle(robot)) {
                (false, true) => self.make_obstacle(robot),
                (true, false) => {
                    (self.robots[robot].is_obstacle, self.needs_retiming) = (false, true);
                    self.rebook(robot);
                }
                _ => {}
            }
        }
        self.reroute_disturbed();
        for robot in 0..self.robots.len() {
            if self.robots[robot].presence == Presence::Joining {
                self.try_to_join(robot);
                self.reroute_disturbed();
            }
        }
    }

    /// Keeps all that is left of a robot's route for it for ever, and gives its orders to others as far as possible.
    fn make_obstacle(&mut self, robot: usize) {
        self.take_back_unbegun(robot);
        let state = &mut self.robots[robot];
        (state.plan, state.is_obstacle, state.is_stale) = (state.plan.route(state.granted), true, false);
        self.rebook(robot);
        let rests: Vec<_> =
            self.obstacle_points(robot).into_iter().map(|at| Segment::rest(at, 0.0, f64::INFINITY)).collect();
        self.disturbed.extend(self.bookings.all_colliders(robot, &rests, Room::Planned));
    }

    /// Notes the robots that would drive over a blocked place.
    pub(super) fn find_blocked_plans(&mut self) {
        let blocked =
            (0..self.robots.len()).filter(|&robot| !self.is_unblocked(robot, &self.robots[robot].plan));
        self.disturbed.extend(blocked.collect::<Vec<_>>());
    }

    /// Whether a plan of a robot keeps off the blocked places, beyond its route.
    fn is_unblocked(&self, robot: usize, plan: &Plan) -> bool {
        let mut from = plan.point_at(self.robots[robot].granted);
        plan.0.iter().filter(|halt| !halt.is_granted).all(|halt| {
            let ends = [std::mem::replace(&mut from, halt.at), halt.at];
            ends[0] == ends[1] || self.floor.is_unblocked(ends, self.bodies[robot].planned)
        })
    }

    fn reroute_disturbed(&mut self) {
        let mut has_been_tried = Vec::new();
        while let Some(robot) = self.disturbed.pop_front() {
            self.disturbed.retain(|&other| other != robot);
            if !self.robots[robot].can_move() || self.robots[robot].plan.last().is_granted {
                continue;
            }
            let may_replan = !has_been_tried.contains(&robot) && self.is_valid_up_to_fence(robot);
            has_been_tried.push(robot);
            if !(may_replan && self.replan(robot)) {
                self.cut_back_to_route(robot);
            }
        }
    }

    fn is_valid_up_to_fence(&self, robot: usize) -> bool {
        let beginning = self.cut(robot);
        let end = beginning.last().done().max(self.clock.fence);
        let until_end = |segment: Segment| Segment { end: segment.end.min(end), ..segment };
        let motion: Vec<_> = beginning.motion_from(beginning.last_granted()).map(until_end).collect();
        self.is_unblocked(robot, &beginning)
            && self.bookings.all_colliders(robot, &motion, Room::Least).is_empty()
    }

    fn cut_back_to_route(&mut self, robot: usize) {
        let state = &mut self.robots[robot];
        state.plan = state.plan.route(state.granted);
        self.stand_for_ever(robot);
    }

    /// Reserves a plan that ends where others may have planned to go.
    fn stand_for_ever(&mut self, robot: usize) {
        self.rebook(robot);
        let end = self.robots[robot].plan.last();
        let rest = Segment::rest(end.at, end.arrival, f64::INFINITY);
        self.disturbed.extend(self.bookings.all_colliders(robot, &[rest], Room::Planned));
    }

    /// Puts a robot on the map if no route is in its way. Otherwise those that would rest there are sent away.
    fn try_to_join(&mut self, robot: usize) {
        let at = self.robots[robot].plan.last().at;
        let others = || (0..self.robots.len()).filter(|&other| self.robots[other].is_on_map());
        let is_in_way = |other: usize| {
            let reach = self.bodies[robot].stopping_radius() + self.bodies[other].stopping_radius();
            self.robots[other].claim().into_iter().any(|ends| passes_through(ends, at, reach))
        };
        if !others().any(is_in_way) {
            self.robots[robot].presence = Presence::Joined;
            // Robots that are late have yet to drive what the timetable has in the past.
            self.robots[robot].plan.0[0].arrival = 0.0;
            return self.stand_for_ever(robot);
        } else if self.robots[robot].retry_at > self.clock.now {
            return;
        }
        let reaches: Vec<f64> =
            self.bodies.iter().map(|body| body.planned + self.bodies[robot].planned).collect();
        let is_clear = |other: usize, point: Point| point.distance(at) >= reaches[other];
        let resting = others().filter(|&other| !is_clear(other, self.robots[other].plan.last().at));
        for other in resting.filter(|&other| self.robots[other].can_move()).collect::<Vec<_>>() {
            let has_left = self.settle(other, &is_clear, MOST_PUSHES_IN_A_ROW).is_ok();
            if self.conclude(has_left) {
                // As a tail, the move would be dropped as needless.
                self.robots[other].plan.0.iter_mut().for_each(|halt| halt.is_tail = false);
                self.robots[other].park_at = self.clock.now + JOIN_PAUSE;
                self.rebook(other);
            }
        }
        self.robots[robot].retry_at = self.clock.now + JOIN_PAUSE;
    }
}
