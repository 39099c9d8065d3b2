//! Keeps every robot's plan going: with its next stop, its next order, or a way to a parking place.

use super::Scheduler;
use super::bookings::{Room, Tails};
use super::insertion::{Errand, Failure};
use super::messages::{OrderId, Spot};
use super::plan::{Call, Halt, Plan};
use super::tuning::*;
use crate::geometry::{Point, Segment};

impl Scheduler {
    /// Plans for the robots whose stops will soon run out, until so much work has been done in all.
    pub(super) fn plan_errands(&mut self, until: f64) {
        let mut due: Vec<usize> = (0..self.robots.len()).filter(|&robot| self.is_due(robot)).collect();
        due.sort_by(|&a, &b| self.free_from(a).done().total_cmp(&self.free_from(b).done()));
        let mut free = Vec::new();
        for robot in due {
            while self.work() < until && self.is_due(robot) && self.extend(robot) {}
            if self.is_due(robot) && self.next_call(robot).is_none() {
                free.push(robot);
            }
        }
        free.reverse();
        let idle = free.clone();
        while let Some(robot) = self.assign_one(&mut free, until) {
            self.extend(robot);
        }
        for robot in idle {
            if self.work() < until && self.is_due(robot) && self.robots[robot].orders.is_empty() {
                self.park(robot);
            }
        }
    }

    fn is_due(&self, robot: usize) -> bool {
        let state = &self.robots[robot];
        state.can_move()
            && state.retry_at <= self.clock.now
            && (state.is_stale || self.free_from(robot).done() < self.clock.now + PLANNING_WINDOW)
    }

    /// The halt of a robot's last planned stop, or else the last one on its route.
    pub(super) fn free_from(&self, robot: usize) -> Halt {
        let plan = &self.robots[robot].plan;
        plan.0[plan.last_stop().unwrap_or(0).max(plan.last_granted())]
    }

    /// Whether a robot has had no order for so long that it is unlikely to get one at once.
    pub(super) fn has_long_been_idle(&self, robot: usize) -> bool {
        let state = &self.robots[robot];
        state.orders.is_empty()
            && state.queue.is_empty()
            && state.plan.last_stop().is_none()
            && state.last_served + IDLE_LATENCIES * self.clock.latency() <= self.clock.now
    }

    /// The number of stops in a plan that are not on the route.
    fn planned_stops(plan: &Plan) -> usize {
        plan.0.iter().filter(|halt| !halt.is_granted && halt.stop().is_some()).count()
    }

    fn next_call(&self, robot: usize) -> Option<Call> {
        self.calls_of(robot).nth(Self::planned_stops(&self.robots[robot].plan))
    }

    /// Adds a robot's next stop to its plan, and says whether it has.
    fn extend(&mut self, robot: usize) -> bool {
        if std::mem::take(&mut self.robots[robot].is_stale) {
            self.replan(robot);
            return true;
        }
        let Some(call) = self.next_call(robot) else { return false };
        let beginning = self.cut_after(robot, self.robots[robot].plan.last_stop().unwrap_or(0));
        let least_end = self.least_end(robot, &beginning, &[Call { release: 0.0, ..call }]);
        if call.release > least_end + PLANNING_WINDOW {
            return false;
        }
        if let (Some(highways), Spot::Vertex(start)) = (&mut self.searcher.highways, beginning.last().spot) {
            highways.note_trip(start, call.at);
        }
        let (id, _) = call.stop.expect("the call is of an order");
        let keeps_failing = self.robots[robot].failures.max(self.orders.open[&id].failures)
            >= self.failures_before_shunting();
        let errand = Errand { robot, beginning: &beginning, calls: &[call] };
        let work_before = self.work();
        let mut result = self.insert(errand);
        if result == Err(Failure::Crowded) && keeps_failing {
            result = self.insert_after_shunting(robot, &[call]);
        }
        let is_last_resort = result == Err(Failure::Crowded) && keeps_failing && self.is_at_standstill();
        if is_last_resort {
            result = self.insert_after_parking_all(robot, &[call]);
        }
        match result {
            Ok(()) => self.note_success(robot, id),
            Err(failure) => self.note_failure(robot, id, failure, is_last_resort, self.work() - work_before),
        }
        result.is_ok()
    }

    fn failures_before_shunting(&self) -> u32 {
        if self.searcher.highways.is_some() {
            FAILURES_BEFORE_SHUNTING_IN_CROWD
        } else {
            FAILURES_BEFORE_SHUNTING
        }
    }

    /// Plans a robot anew from the fence on, through the stops that its plan has, or else to any place of rest. Says
    /// whether it has a new plan.
    pub(super) fn replan(&mut self, robot: usize) -> bool {
        let beginning = self.cut(robot);
        let calls = self.calls_after(robot, &beginning);
        let errand = Errand { robot, beginning: &beginning, calls: &calls };
        self.insert(errand).is_ok()
            || (!calls.is_empty() && self.insert(Errand { calls: &[], ..errand }).is_ok())
    }

    /// The calls of a robot's plan that come after its `beginning`.
    pub(super) fn calls_after(&self, robot: usize, beginning: &Plan) -> Vec<Call> {
        self.robots[robot].plan.calls_from(0).skip(beginning.calls_from(0).count()).collect()
    }

    /// About the earliest time by which a robot that is alone could go on from a plan and serve some calls.
    pub(super) fn least_end(&mut self, robot: usize, beginning: &Plan, calls: &[Call]) -> f64 {
        let end = *beginning.last();
        let mut finder = self.finder(robot, Tails::Ignored);
        let mut time = finder.ready(&end);
        let mut from = finder.floor.vertex_near(finder.space(), end.at, end.spot);
        if let Some(near) = from.filter(|_| !finder.space().is_any_angle()) {
            time += end.at.distance(finder.floor.map.point(near)) / finder.body.agent.speed;
        }
        for call in calls {
            time += from.replace(call.at).map_or(0.0, |from| finder.least_time(from, call.at));
            time = time.max(call.release) + call.wait;
        }
        time
    }

    fn note_success(&mut self, robot: usize, id: OrderId) {
        let open = self.orders.open.get_mut(&id).expect("the order is open");
        (open.failures, open.shunned, open.crowded_since) = (0, None, None);
        self.orders.starving.take_if(|&mut starving| starving == id);
        let state = &mut self.robots[robot];
        (state.failures, state.futile_tries) = (0, 0.0);
        // A robot that stands need not wait for the fence, if nobody has to pass first.
        let is_held_by_fence = self.clock.fence > self.clock.now + self.clock.latency();
        self.needs_retiming |= is_held_by_fence && !state.has_route_ahead();
    }

    /// Puts the next attempt off. An order that has not begun may go to another robot meanwhile.
    fn note_failure(
        &mut self,
        robot: usize,
        id: OrderId,
        failure: Failure,
        was_last_resort: bool,
        work: f64,
    ) {
        let (now, tolerated) = (self.clock.now, self.failures_before_shunting());
        let pause = |failures: u32| {
            let doubling = (FIRST_PAUSE * f64::from(failures.min(16)).exp2()).min(LONGEST_PAUSE);
            let by_work = if failures > tolerated { PAUSE_FOR_WORK * work } else { 0.0 };
            doubling.max(self.clock.time_to_earn(by_work).min(LONGEST_PAUSE_FOR_WORK))
        };
        let (state, open) =
            (&mut self.robots[robot], self.orders.open.get_mut(&id).expect("the order is open"));
        state.retry_at = now + pause(state.failures);
        state.failures += 1;
        open.retry_at = now + pause(open.failures);
        (open.failures, open.shunned) = (open.failures + 1, Some(robot));
        self.orders.starving.take_if(|&mut starving| starving == id);
        if failure == Failure::NoWay || was_last_resort {
            open.crowded_since = None;
        } else if *open.crowded_since.get_or_insert(now) + STARVATION_TIME < now {
            self.orders.starving.get_or_insert(id);
        }
        let is_first_stop = self.next_call(robot).is_some_and(|call| call.stop == Some((id, 0)));
        if is_first_stop {
            self.take_back(id);
        } else if failure == Failure::NoWay {
            self.close_if_impossible(id);
        }
    }

    /// Whether no robot that can move has anywhere to go.
    pub(super) fn is_at_standstill(&self) -> bool {
        let rests = |plan: &Plan| plan.last().is_granted && plan.last_stop().is_none();
        self.robots
            .iter()
            .all(|robot| !robot.can_move() || rests(&robot.plan) && robot.driven == robot.granted)
    }

    /// Sends a robot that has nothing to do to the nearest free parking place, unless its plan ends on one.
    fn park(&mut self, robot: usize) {
        let end = self.robots[robot].plan.last().spot;
        let is_parked = matches!(end, Spot::Vertex(vertex) if self.homes.contains(&vertex));
        let may_try = self.robots[robot].park_at <= self.clock.now && self.has_long_been_idle(robot);
        if self.settings.parking.is_empty() || is_parked || !may_try {
            return;
        }
        let call = self.nearest_free(robot, &self.homes.clone());
        let beginning = self.cut(robot);
        let errand = |calls| Errand { robot, beginning: &beginning, calls };
        self.robots[robot].park_at = self.clock.now + LONGEST_PAUSE;
        if call.is_some() {
            // If this fails, it is tried again after the pause.
            _ = self.insert(errand(call.as_slice()));
        }
    }

    /// Whether another robot's plan ends too near a point for this one to rest there.
    pub(super) fn is_taken(&self, robot: usize, at: Point) -> bool {
        let at_last = Segment::rest(at, FAR_DEADLINE, f64::INFINITY);
        !self.bookings.all_colliders(robot, &[at_last], Room::Planned).is_empty()
    }

    /// Keeps robots where they are that were about to make way for one that no longer comes.
    pub(super) fn drop_needless_tails(&mut self) {
        let soon = self.clock.now + self.clock.lookahead() + self.clock.period;
        for robot in 0..self.robots.len() {
            let state = &self.robots[robot];
            let last = state.plan.last_firm().max(state.plan.last_granted());
            let halt = state.plan.0[last];
            if halt.departure > soon || state.granted > halt.distance {
                continue;
            }
            self.searcher.work += WORK_PER_COLLISION_TEST;
            let rest = Segment::rest(halt.at, halt.departure, f64::INFINITY);
            if self.bookings.all_colliders(robot, &[rest], Room::Planned).is_empty() {
                self.robots[robot].plan = state.plan.up_to(last);
                self.rebook(robot);
            }
        }
    }
}
