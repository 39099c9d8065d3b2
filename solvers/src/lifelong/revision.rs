//! Changing the timetable, all or nothing. A *revision* replaces the plans of some robots. It is kept only if every one
//! of them again has a plan that meets nobody and ends in a rest, so a search that fails costs nothing but time.

use super::Scheduler;
use super::bookings::{Part, Room, Tails};
use super::finder::Finder;
use super::plan::Plan;
use super::tuning::{ESCAPE_TIME, MOST_PUSHES_IN_A_ROW, OBSTACLE_SPACING, WORK_PER_COLLISION_TEST};
use crate::geometry::{Point, Segment};

/// What is needed to undo the revision at hand.
#[derive(Debug, Default)]
pub(super) struct Revision {
    /// The robots that it has touched, with their old plans.
    old_plans: Vec<(usize, Plan)>,
    /// The robots whose tails count as firm until it ends.
    pinned: Vec<usize>,
}

/// This robot has nowhere to rest.
#[derive(Clone, Copy, Debug)]
pub(super) struct Trapped(pub usize);

/// Says whether a robot may come to rest at a position.
pub(super) type RestRule<'a> = &'a dyn Fn(usize, Point) -> bool;

pub(super) const ANYWHERE: RestRule = &|_, _| true;

impl Scheduler {
    /// The searches for a robot that has been [taken out](Self::take_out).
    pub(super) fn finder(&mut self, robot: usize, tails: Tails) -> Finder<'_> {
        let body = &self.bodies[robot];
        let limits = self.floor.map.limits_below(body.agent.speed);
        Finder {
            robot,
            body,
            floor: &self.floor,
            bookings: &self.bookings,
            tails,
            hazards: self.bookings.hazards(body, limits.map(|limits| &**limits), tails),
            limits,
            searcher: &mut self.searcher,
            fence: self.clock.fence,
            latency: self.clock.latency(),
        }
    }

    /// The part of a robot's plan that can no longer change.
    pub(super) fn cut(&self, robot: usize) -> Plan {
        self.robots[robot].plan.cut(self.clock.fence, !self.settings.whole_edges)
    }

    /// A robot's plan up to the halt at an index, or the part that can no longer change if that is more.
    pub(super) fn cut_after(&self, robot: usize, index: usize) -> Plan {
        let plan = &self.robots[robot].plan;
        if index > plan.last_kept(self.clock.fence) { plan.up_to(index) } else { self.cut(robot) }
    }

    /// Brings a robot's reservations up to date.
    pub(super) fn rebook(&mut self, robot: usize) {
        self.bookings.cancel(robot);
        let state = &self.robots[robot];
        if state.is_obstacle {
            self.obstacle_points(robot).into_iter().for_each(|at| self.bookings.book_obstacle(robot, at));
        } else if state.is_on_map() {
            self.bookings.book(robot, &state.plan, self.firm_end(robot), f64::INFINITY);
        }
    }

    /// The centres of discs that cover all that a robot may still drive.
    pub(super) fn obstacle_points(&self, robot: usize) -> Vec<Point> {
        let body = &self.bodies[robot];
        let spacing = OBSTACLE_SPACING * (body.planned.powi(2) - body.guarded.powi(2)).sqrt();
        let along = |[from, to]: [Point; 2]| {
            let gaps = (from.distance(to) / spacing).ceil();
            (0..=gaps as usize).map(move |k| from + (to - from) * (k as f64 / gaps.max(1.0)))
        };
        self.robots[robot].claim().into_iter().flat_map(along).collect()
    }

    /// The time until which a robot's plan is firm. That includes time to get a new order and turn, and to get away.
    fn firm_end(&self, robot: usize) -> f64 {
        if self.revision.pinned.contains(&robot) {
            return f64::INFINITY;
        }
        let plan = &self.robots[robot].plan;
        let halt = &plan.0[plan.last_firm()];
        let grace = self.clock.latency() + self.bodies[robot].half_turn_time();
        let end = halt.done().max(self.clock.fence) + grace;
        if halt.departure == f64::INFINITY || self.has_long_been_idle(robot) {
            return end.min(halt.departure);
        }
        (end + ESCAPE_TIME * self.bodies[robot].width_time()).min(plan.last().arrival)
    }

    /// Cancels a robot's reservations, as part of the revision.
    pub(super) fn take_out(&mut self, robot: usize) {
        if self.revision.old_plans.iter().all(|&(other, _)| other != robot) {
            self.revision.old_plans.push((robot, self.robots[robot].plan.clone()));
        }
        self.revision.pinned.retain(|&other| other != robot);
        self.bookings.cancel(robot);
    }

    /// Gives a robot a plan that has no tail yet.
    pub(super) fn put_without_tail(&mut self, robot: usize, plan: Plan) {
        self.take_out(robot);
        self.robots[robot].plan = plan;
        let end = self.firm_end(robot);
        self.bookings.book(robot, &self.robots[robot].plan, end, end);
    }

    /// Gives a robot a whole plan.
    pub(super) fn put(&mut self, robot: usize, plan: Plan) {
        self.take_out(robot);
        self.robots[robot].plan = plan;
        self.rebook(robot);
    }

    /// Makes a robot's tail firm for the rest of the revision.
    pub(super) fn pin(&mut self, robot: usize) {
        self.take_out(robot);
        self.revision.pinned.push(robot);
        self.rebook(robot);
    }

    /// Ends the revision. It is kept if it has succeeded, and is undone otherwise.
    pub(super) fn conclude(&mut self, has_succeeded: bool) -> bool {
        let Revision { old_plans, pinned } = std::mem::take(&mut self.revision);
        if has_succeeded {
            pinned.into_iter().for_each(|robot| self.rebook(robot));
        } else {
            for (robot, plan) in old_plans {
                self.robots[robot].plan = plan;
                self.rebook(robot);
            }
        }
        has_succeeded
    }

    /// Completes the revision for a robot that has a new firm plan: it gets a tail, and so does everybody whose tail it
    /// runs into.
    pub(super) fn complete(&mut self, robot: usize) -> Result<(), Trapped> {
        self.settle(robot, ANYWHERE, MOST_PUSHES_IN_A_ROW)?;
        self.push_away(robot, ANYWHERE, MOST_PUSHES_IN_A_ROW)
    }

    /// Gives a robot a new tail. If the tails of others leave it none, it pushes them away, and they may push others in
    /// turn, up to a `depth`.
    pub(super) fn settle(&mut self, robot: usize, rule: RestRule, depth: u32) -> Result<(), Trapped> {
        let beginning = self.cut_after(robot, self.robots[robot].plan.last_firm());
        self.take_out(robot);
        if let Some(plan) = self.finder(robot, Tails::Heeded).rest(&beginning, &|at| rule(robot, at)) {
            self.put(robot, plan);
            return Ok(());
        }
        let depth = depth.checked_sub(1).ok_or(Trapped(robot))?;
        let plan = self.finder(robot, Tails::Ignored).rest(&beginning, &|at| rule(robot, at));
        self.robots[robot].plan = plan.ok_or(Trapped(robot))?;
        self.pin(robot);
        self.push_away(robot, rule, depth).map_err(|_| Trapped(robot))
    }

    /// Gives a new tail to each robot whose tail this one runs into.
    fn push_away(&mut self, robot: usize, rule: RestRule, depth: u32) -> Result<(), Trapped> {
        let motion = self.motion_after_fence(&self.robots[robot].plan, 0);
        let mut pushed = Vec::new();
        while let Some(other) =
            self.tails_in_way(robot, &motion).into_iter().find(|other| !pushed.contains(other))
        {
            pushed.push(other);
            self.settle(other, rule, depth)?;
        }
        Ok(())
    }

    /// The motion of a plan from the halt at an index on, as far as it comes after the fence.
    pub(super) fn motion_after_fence(&self, plan: &Plan, index: usize) -> Vec<Segment> {
        let fence = self.clock.fence;
        let from_fence = |segment: Segment| match segment.begin < fence && !self.settings.whole_edges {
            true => Segment { from: segment.at(fence), begin: fence, ..segment },
            false => segment,
        };
        plan.motion_from(index).filter(|segment| segment.end > fence).map(from_fence).collect()
    }

    /// The other robots whose tails some motion of this one runs into.
    pub(super) fn tails_in_way(&mut self, robot: usize, motion: &[Segment]) -> Vec<usize> {
        self.searcher.work += WORK_PER_COLLISION_TEST * motion.len() as f64;
        self.bookings.colliders(robot, motion.iter().copied(), Part::Tails, Room::Planned)
    }
}
