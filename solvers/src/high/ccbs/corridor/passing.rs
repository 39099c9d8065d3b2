//! The passing split: it branches on where and when two agents in a corridor get into their final order.
//!
//! Two agents on [direct](super::survey::Survey) paths change their order only while both are at one mouth. So either
//! they have their final order from the start, or there is a last moment `t*` at which both are at some mouth, and at
//! which one of them, the *leader*, drives in ahead of the *follower*. Every valid plan is in one of these cases:
//!
//! | Case | The plans in it | Function |
//! |---|---|---|
//! | Kept order | The final order holds from the start. | [`Encounter::kept_order_case`] |
//! | Early pass | `t*` is in a short window that begins as early as it can. | [`Encounter::early_pass`] |
//! | Late pass | `t*` is after that window. | [`Encounter::pass_from`] |
//! | Way around, long path | An agent's path is not direct. | [`Encounter::indirect_cases`] |
//!
//! "The passing split" in `docs/corridors.md` has the formulas, with the symbols that are used here.

use super::Encounter;
use super::facts::Fact;
use super::tuning::{WINDOW_IN_REACHES, WINDOW_IN_UNITS};
use crate::geometry::Interval;
use crate::geometry::tolerance::{CONFLICT, CORRIDOR_LENGTH};
use crate::hazards::{Constraint, Wedge};
use crate::high::ccbs::condition::Condition;
use crate::high::ccbs::splits::Case;

/// An order of the two agents as seen from a mouth: `leader` is further from `mouth` than the follower is.
#[derive(Clone, Copy)]
struct Lead {
    leader: usize,
    mouth: usize,
}

impl Lead {
    fn follower(self) -> usize {
        1 - self.leader
    }

    fn far_mouth(self) -> usize {
        1 - self.mouth
    }
}

impl Encounter<'_> {
    /// Cases that together hold every valid plan. Returns `None` if the agents have no final order, or if the split
    /// would make no progress because a case also holds the present routes.
    pub(super) fn passing_split(&self) -> Option<Vec<Case>> {
        let mut cases = Vec::new();
        let mut late_cases = Vec::new();
        for order in self.final_orders()? {
            for &lead in &order {
                if let Some(window) = self.window(lead) {
                    cases.push(self.early_pass(lead, window));
                    late_cases.push(self.pass_from(lead, window.end));
                }
            }
            cases.extend(self.kept_order_case(&order));
        }
        cases.extend((0..2).flat_map(|k| self.indirect_cases(k)));
        // A late case may hold the present routes. It still makes progress, since its next window begins later.
        cases
            .iter()
            .all(|case| self.excludes_routes(case))
            .then(|| cases.into_iter().chain(late_cases).collect())
    }

    /// Whether one of the present routes breaks a constraint of the case.
    fn excludes_routes(&self, case: &Case) -> bool {
        (0..2).any(|k| {
            case[k].iter().any(|condition| condition.is_broken_by(self.travellers[k].route, CONFLICT))
        })
    }

    /// The final orders that the agents can have. Each is given as its lead from every mouth at which it can arise.
    fn final_orders(&self) -> Option<Vec<Vec<Lead>>> {
        let [ours, theirs] = &self.travellers;
        if self.goals_differ() {
            // This relies on both agents resting at their goals for ever.
            let upper = usize::from(theirs.goal_station() > ours.goal_station());
            return Some(vec![vec![Lead { leader: upper, mouth: 0 }, Lead { leader: 1 - upper, mouth: 1 }]]);
        }
        // Both leave by one mouth, and either may get there first. If both also start there, they need never enter.
        let exit = ours.goal_station();
        let both_start_at_exit = ours.start_station() == exit && theirs.start_station() == exit;
        let mouth = usize::from(exit == self.corridor.mouths[0]);
        (!both_start_at_exit).then(|| vec![vec![Lead { leader: 0, mouth }], vec![Lead { leader: 1, mouth }]])
    }

    /// The case in which a final order holds from the start, unless the starts or earlier splits rule that out.
    fn kept_order_case(&self, order: &[Lead]) -> Option<Case> {
        let mut case = Case::default();
        for &lead in order {
            let stay_behind = self.stay_behind(lead)?;
            case[lead.follower()].extend([stay_behind.into(), self.course(lead.follower())]);
            case[lead.leader].extend([self.course(lead.leader), self.lead_fact(lead, f64::NEG_INFINITY)]);
        }
        Some(case)
    }

    /// The constraint on a follower that is behind from the start: it is at no station sooner than the leader could be.
    ///
    /// Returns `None` if the leader does not start ahead, or if it has to visit the mouth behind the follower.
    fn stay_behind(&self, lead: Lead) -> Option<Constraint> {
        let leader = &self.travellers[lead.leader];
        let follower = &self.travellers[lead.follower()];
        let starts_ahead = self.distance_from(lead.mouth, leader.start_station())
            > self.distance_from(lead.mouth, follower.start_station());
        let must_visit_mouth = leader.last_visit(lead.mouth).begin != f64::NEG_INFINITY;
        (starts_ahead && !must_visit_mouth).then(|| {
            Constraint::Wedge(Wedge {
                corridor: self.corridor.clone(),
                tip: leader.start_station(),
                base: self.corridor.mouths[lead.far_mouth()],
                during: Interval::new(f64::NEG_INFINITY, leader.drive_time(0.0)),
                pace: [0.0, 1.0 / leader.route.speed],
            })
        })
    }

    /// The window `[b, e]` of an early pass, where `b` is a lower bound on `t*`. Returns `None` if the agents cannot
    /// pass at this mouth at all.
    fn window(&self, lead: Lead) -> Option<Interval> {
        let leader = &self.travellers[lead.leader];
        let follower = &self.travellers[lead.follower()];
        let both_there =
            leader.earliest_in_mouth(lead.mouth).max(follower.earliest_out(self.corridor, lead.mouth));
        let last_visit = leader.last_visit(lead.mouth);
        let mut begin = both_there.max(last_visit.begin);
        if self.goals_differ() {
            // The follower stays behind for ever after the pass, so any visit to the far mouth comes before the pass.
            let back_from_far_mouth =
                follower.last_visit(lead.far_mouth()).begin + follower.drive_time(self.corridor.length());
            begin = begin.max(back_from_far_mouth);
        }
        if !self.corridor.is_open[lead.mouth] || begin == f64::INFINITY || begin > last_visit.end {
            return None;
        }
        let distance = (WINDOW_IN_UNITS * self.corridor.unit()).max(WINDOW_IN_REACHES * self.corridor.reach);
        Some(Interval::new(begin, begin + distance / leader.route.speed.max(follower.route.speed)))
    }

    /// The case in which `t*` lies within the window.
    fn early_pass(&self, lead: Lead, window: Interval) -> Case {
        let leader = &self.travellers[lead.leader];
        let mut case = self.pass_from(lead, window.begin);
        for (conditions, traveller) in case.iter_mut().zip(&self.travellers) {
            // On the way out an agent has its own speed. On the way in it cannot get ahead of the leader.
            let speed = traveller.route.speed;
            let pace = [speed, speed.min(leader.route.speed)].map(f64::recip);
            conditions.extend(self.near_mouth(lead.mouth, window, pace).map(Condition::from));
        }
        // The leader does not come back to the mouth while the order holds. If both agents leave by the far mouth, the
        // order is known to hold only until the leader can be there.
        let order_end = if self.goals_differ() {
            f64::INFINITY
        } else {
            window.begin + leader.drive_time(self.corridor.length())
        };
        let mouth_station = self.corridor.mouths[lead.mouth];
        let no_return = Wedge::fence(self.corridor, mouth_station, Interval::new(window.end, order_end));
        case[lead.leader].push(Constraint::Wedge(no_return).into());
        case[lead.leader].push(self.lead_fact(lead, window.end));
        case
    }

    /// The constraint on an agent that is at a mouth at some time in a window: it is never so far inside that it could
    /// neither get out by the window's end nor have driven in since the window's beginning.
    ///
    /// `pace` has the least time for a unit of distance on the way out and on the way in. Returns `None` if the window
    /// is so long that it rules out no station.
    fn near_mouth(&self, mouth: usize, window: Interval, pace: [f64; 2]) -> Option<Constraint> {
        let mouth_station = self.corridor.mouths[mouth];
        let base = self.corridor.mouths[1 - mouth];
        // At this distance from the mouth, the last time to set out equals the first time to be back.
        let apex = (window.end - window.begin) / (pace[0] + pace[1]);
        let apex_time = window.begin + apex * pace[1];
        let wedge = Wedge {
            corridor: self.corridor.clone(),
            tip: mouth_station + (apex + CORRIDOR_LENGTH).copysign(base - mouth_station),
            base,
            during: Interval::new(apex_time, apex_time),
            pace,
        };
        (apex >= 0.0 && apex + CORRIDOR_LENGTH < self.corridor.length()).then_some(Constraint::Wedge(wedge))
    }

    /// The case in which `t*` is no earlier than `from`. An agent whose goal is not at the mouth of the pass still has
    /// to drive in then, which delays its last arrival.
    fn pass_from(&self, lead: Lead, from: f64) -> Case {
        let leader = &self.travellers[lead.leader];
        [0, 1].map(|k| {
            let traveller = &self.travellers[k];
            let after = traveller.survey.after;
            let inside = self.distance_from(lead.mouth, traveller.goal_station());
            if inside == 0.0 {
                return vec![self.course(k)];
            }
            let beyond = if inside == self.corridor.length() { after[lead.far_mouth()] } else { 0.0 };
            let at_own_speed = traveller.drive_time(after[lead.mouth]);
            let behind_leader = leader.drive_time(inside) + traveller.drive_time(beyond);
            let mut visits = [f64::NEG_INFINITY; 2];
            visits[lead.mouth] = from;
            let arrival = Constraint::ArriveFrom(from + at_own_speed.max(behind_leader));
            vec![self.course_with_visits(k, visits), arrival.into()]
        })
    }

    /// The cases in which the path of traveller `k` is not direct. There are none if an earlier split has left those
    /// paths to another branch.
    fn indirect_cases(&self, k: usize) -> Vec<Case> {
        let traveller = &self.travellers[k];
        if traveller.commitments.is_direct {
            return Vec::new();
        }
        // A path that strays either keeps off the halfway station, or is at least as long as the survey's limit.
        let survey = &traveller.survey;
        let always = Interval::new(f64::NEG_INFINITY, f64::INFINITY);
        let way_around = survey
            .has_way_around
            .then(|| Constraint::Wedge(Wedge::fence(self.corridor, survey.halfway(), always)));
        let long_path =
            survey.limit.is_finite().then(|| Constraint::ArriveFrom(traveller.drive_time(survey.limit)));
        let case_with = |constraint: Constraint| {
            let mut case = Case::default();
            case[k] = vec![constraint.into()];
            case
        };
        way_around.into_iter().chain(long_path).map(case_with).collect()
    }

    /// How far a station is from a mouth.
    fn distance_from(&self, mouth: usize, station: f64) -> f64 {
        (station - self.corridor.mouths[mouth]).abs()
    }

    /// The fact that the path of traveller `k` is direct.
    fn course(&self, k: usize) -> Condition {
        self.course_with_visits(k, [f64::NEG_INFINITY; 2])
    }

    /// The fact that the path of traveller `k` is direct, and visits each mouth at or after its time in `visits`.
    fn course_with_visits(&self, k: usize, visits: [f64; 2]) -> Condition {
        let other = self.travellers[1 - k].agent;
        Fact::Course { corridor: self.corridor.clone(), other, ends: self.travellers[k].survey.ends, visits }
            .into()
    }

    /// The fact, for the leader, that its lead holds from the time `from` on.
    fn lead_fact(&self, lead: Lead, from: f64) -> Condition {
        let other = self.travellers[lead.follower()].agent;
        Fact::Lead { corridor: self.corridor.clone(), other, mouth: lead.mouth, from }.into()
    }
}
