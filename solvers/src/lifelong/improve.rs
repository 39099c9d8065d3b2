//! Large neighbourhood search on all that has not been granted, after Li et al. (IJCAI 2021).
//!
//! A neighbourhood is a robot that is delayed, and some of those in the way of the path that it would take if it were
//! alone. They are planned again one by one, and the revision is kept if the sum of their times is lower.

use rand::RngExt;
use rand::seq::SliceRandom;

use super::Scheduler;
use super::bookings::{Part, Room, Tails};
use super::finder::Wish;
use super::plan::{Call, Plan};
use super::tuning::*;

/// A robot of a neighbourhood.
struct Member {
    robot: usize,
    beginning: Plan,
    calls: Vec<Call>,
    /// When its plan is done with those calls, and when it would be if it were alone.
    end: f64,
    least_end: f64,
}

impl Scheduler {
    /// Improves the timetable until so much work has been done in all, or little is left to gain.
    pub(super) fn improve(&mut self, until: f64) {
        let mut misses = 0;
        while self.work() < until && misses < MOST_MISSES {
            match self.draw_seed() {
                Some(seed) => self.replan_around(seed),
                None => misses += 1,
            }
        }
    }

    /// A robot as a member, if it has calls that can still be replanned.
    fn member(&mut self, robot: usize) -> Option<Member> {
        let state = &self.robots[robot];
        let last = state.plan.0.iter().rposition(|halt| halt.call.is_some()).filter(|_| state.can_move())?;
        let (end, beginning) = (state.plan.0[last].done(), self.cut(robot));
        let calls = Some(self.calls_after(robot, &beginning)).filter(|calls| !calls.is_empty())?;
        self.searcher.work += WORK_PER_MEMBER;
        let least_end = self.least_end(robot, &beginning, &calls).min(end);
        Some(Member { robot, beginning, calls, end, least_end })
    }

    /// Of a few robots drawn at random, the one with most to gain.
    fn draw_seed(&mut self) -> Option<Member> {
        let (mut most, mut best) = (0.0, None);
        for _ in 0..SEED_CANDIDATES {
            let robot = self.rng.random_range(0..self.robots.len());
            let Some(member) = self.member(robot) else { continue };
            let delay = (member.end - member.least_end) / self.bodies[robot].width_time();
            let tries = self.robots[robot].futile_tries;
            let promise = delay / (1.0 + tries);
            if promise > most && delay > LEAST_DELAY && tries < FUTILE_TRIES_PER_THINK * self.settings.think {
                (most, best) = (promise, Some(member));
            }
        }
        best
    }

    fn replan_around(&mut self, seed: Member) {
        let robot = seed.robot;
        let mut in_way = self.in_ideal_way(&seed);
        in_way.shuffle(&mut self.rng);
        let size = self.rng.random_range(1..=LARGEST_NEIGHBOURHOOD);
        let mut members = vec![seed];
        for other in in_way {
            if members.len() < size {
                members.extend(self.member(other));
            }
        }
        let is_better = self.replan_members(&members).is_some();
        let state = &mut self.robots[robot];
        state.futile_tries = if is_better { 0.0 } else { state.futile_tries + 1.0 };
        self.conclude(is_better);
    }

    /// The robots that a member would run into if it planned as though it were alone.
    fn in_ideal_way(&mut self, Member { robot, beginning, calls, .. }: &Member) -> Vec<usize> {
        let mut finder = self.finder(*robot, Tails::Ignored);
        finder.hazards = finder.bookings.no_hazards(finder.body, finder.limits.map(|limits| &**limits));
        let Some(ideal) = finder.serve(beginning, calls, Wish::before(FAR_DEADLINE)) else {
            return Vec::new();
        };
        let mut motion = self.motion_after_fence(&ideal, beginning.0.len() - 1);
        motion.last_mut().expect("a plan ends in a rest").end = ideal.last().done() + self.clock.latency();
        self.searcher.work += WORK_PER_COLLISION_TEST * motion.len() as f64;
        self.bookings.colliders(*robot, motion.into_iter(), Part::Firm, Room::Planned)
    }

    /// Revises the members' plans, unless that would not lower the sum of their times.
    fn replan_members(&mut self, members: &[Member]) -> Option<()> {
        let least_gain = LEAST_GAIN * self.bodies[members[0].robot].width_time();
        let mut spare = members.iter().map(|member| member.end - member.least_end).sum::<f64>() - least_gain;
        for member in &members[1..] {
            self.put_without_tail(member.robot, member.beginning.clone());
        }
        for (k, Member { robot, beginning, calls, end, least_end }) in members.iter().enumerate() {
            // The others have made room for the first, so it has to gain.
            let deadline = if k == 0 { end - least_gain } else { least_end + spare };
            self.take_out(*robot);
            let plan = self.finder(*robot, Tails::Ignored).serve(beginning, calls, Wish::before(deadline))?;
            spare -= plan.last().done() - least_end + self.toll(*robot, &plan, beginning);
            (spare >= 0.0).then_some(())?;
            self.put_without_tail(*robot, plan);
        }
        members.iter().try_for_each(|member| self.complete(member.robot).ok())
    }
}
