//! Putting a robot's next stops into the timetable, with ever stronger means of getting others out of its way.
//!
//! 1. It plans through the tails of the others, who then get new ones. Whoever cannot is planned around instead.
//! 2. Those in its way go first, to places that are clear of all of it. That empties a dead end.
//! 3. If that keeps failing, the others are [shunted](super::shunting) one at a time.

use super::Scheduler;
use super::bookings::Tails;
use super::finder::Wish;
use super::plan::{Call, Plan};
use super::revision::Trapped;
use super::tuning::*;
use crate::geometry::{Point, passes_through};

/// Why a robot has got no plan.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Failure {
    /// It would find none even if all robots that can make way did so.
    NoWay,
    /// Some robot could not make way.
    Crowded,
}

/// What a robot is to do: to go on from the beginning of its plan through some calls.
#[derive(Clone, Copy)]
pub(super) struct Errand<'a> {
    pub robot: usize,
    pub beginning: &'a Plan,
    pub calls: &'a [Call],
}

impl Scheduler {
    /// Gives a robot a plan for an errand, by the first two means.
    pub(super) fn insert(&mut self, errand: Errand) -> Result<(), Failure> {
        let (mut wish, mut pinned, mut first_way) = (Wish::before(f64::INFINITY), Vec::new(), None);
        for _ in 0..MOST_ATTEMPTS {
            pinned.iter().for_each(|&robot| self.pin(robot));
            let Some(way) = self.find_way(errand, wish) else { break };
            let end = *way.last();
            let stay = self.finder(errand.robot, Tails::Ignored).safe_around(end.at, end.done());
            first_way.get_or_insert_with(|| way.clone());
            self.put_without_tail(errand.robot, way);
            match self.complete(errand.robot) {
                Ok(()) => return self.conclude_with(Ok(())),
                Err(Trapped(other)) if other != errand.robot => pinned.push(other),
                Err(_) if let Some(stay) = stay.filter(|stay| stay.end.is_finite()) => wish.after = stay.end,
                Err(_) => break,
            }
            self.conclude(false);
        }
        self.conclude(false);
        let way = first_way.ok_or(Failure::NoWay)?;
        if self.searcher.highways.is_some()
            && self.robots[errand.robot].failures < FAILURES_BEFORE_CLEARING_IN_CROWD
        {
            return Err(Failure::Crowded);
        }
        let result = self.clear_way(errand, &way);
        self.conclude_with(result.ok_or(Failure::Crowded))
    }

    pub(super) fn conclude_with(&mut self, result: Result<(), Failure>) -> Result<(), Failure> {
        self.conclude(result.is_ok());
        result
    }

    /// A way that may run through tails. It goes round idle robots if that costs less than a toll for each.
    pub(super) fn find_way(
        &mut self,
        Errand { robot, beginning, calls }: Errand,
        wish: Wish,
    ) -> Option<Plan> {
        self.take_out(robot);
        let way = self.finder(robot, Tails::Ignored).serve(beginning, calls, wish)?;
        let toll = self.toll(robot, &way, beginning);
        if toll == 0.0 {
            return Some(way);
        }
        let wish = Wish { deadline: way.last().done() + toll, ..wish };
        self.finder(robot, Tails::Heeded).serve(beginning, calls, wish).or(Some(way))
    }

    /// What it is worth not to disturb the idle robots that a `way` passes through after its `beginning`.
    pub(super) fn toll(&mut self, robot: usize, way: &Plan, beginning: &Plan) -> f64 {
        let mut motion = self.motion_after_fence(way, beginning.0.len() - 1);
        motion.pop();
        let in_way = self.tails_in_way(robot, &motion);
        let idle = in_way.into_iter().filter(|&other| self.has_long_been_idle(other)).count();
        PUSH_TOLL * self.bodies[robot].width_time() * idle as f64
    }

    /// Sends all whose tails are in a robot's `way` clear of it, and then plans the robot again.
    fn clear_way(&mut self, errand: Errand, way: &Plan) -> Option<()> {
        let first = errand.beginning.0.len() - 1;
        let motion = self.motion_after_fence(way, first);
        let radii: Vec<f64> = self.bodies.iter().map(|body| body.planned).collect();
        let is_clear = |robot: usize, at: Point| {
            let reach = radii[robot] + radii[errand.robot];
            robot == errand.robot
                || !motion.iter().any(|part| passes_through([part.from, part.to()], at, reach))
        };
        let mut cleared = Vec::new();
        while let Some(other) =
            self.tails_in_way(errand.robot, &motion).into_iter().find(|other| !cleared.contains(other))
        {
            cleared.push(other);
            self.settle(other, &is_clear, MOST_PUSHES_IN_A_ROW).ok()?;
            self.pin(other);
        }
        let way = self.find_way(errand, Wish::before(f64::INFINITY))?;
        self.put_without_tail(errand.robot, way);
        self.complete(errand.robot).ok()
    }
}
