//! What the corridor splits know about one of the two agents: its present route, lower bounds on its distances, and
//! what earlier splits have settled. See "What is known about an agent" in `docs/corridors.md`.

use std::sync::Arc;

use super::facts::Fact;
use super::survey::Survey;
use super::track::Track;
use crate::geometry::Interval;
use crate::geometry::tolerance::CORRIDOR_LENGTH;
use crate::hazards::{Constraint, Wedge};
use crate::high::ccbs::condition::Condition;
use crate::high::ccbs::route::Route;
use crate::space::corridor::Corridor;

/// One of two agents in a corridor, in one node of the constraint tree.
pub(super) struct Traveller<'a> {
    /// The agent's index in the instance.
    pub agent: usize,
    pub route: &'a Route,
    /// The station of the route over time.
    pub track: Track,
    pub survey: Survey,
    pub commitments: Commitments,
}

/// What earlier splits in the branch have settled about one agent in one corridor.
pub(super) struct Commitments {
    /// Whether the branch is responsible only for [direct](Survey) paths of the agent.
    pub is_direct: bool,
    /// `visit[m]`: for each mouth, the agent's last visit to it lies within this interval. The interval begins at minus
    /// infinity if the agent need not come there at all.
    pub last_visits: [Interval; 2],
    /// The agent's lead over the other agent of the encounter, if a passing split has given it one.
    pub lead: Option<SettledLead>,
    /// For each mouth, whether a single-file split has already pushed the agent away from it.
    pub was_pushed_from: [bool; 2],
}

/// From the time `from` on, an agent is further from `mouth` than the other agent is. See [`Fact::Lead`].
#[derive(Clone, Copy)]
pub(super) struct SettledLead {
    pub mouth: usize,
    pub from: f64,
}

impl Commitments {
    /// Reads an agent's conditions, the newest first. `ends` has the stations of the agent's start and goal, and
    /// `partner` is the other agent's index in the instance.
    ///
    /// If the two agents `leave_together` by one mouth, either may go through with this partner first and come back
    /// later for a third agent. Its visits for others then say nothing about this pass, and are left out.
    pub(super) fn read<'c>(
        conditions: impl Iterator<Item = &'c Condition>,
        corridor: &Arc<Corridor>,
        ends: [f64; 2],
        partner: usize,
        leave_together: bool,
    ) -> Self {
        let mut known = Self {
            is_direct: false,
            last_visits: [Interval::new(f64::NEG_INFINITY, f64::INFINITY); 2],
            lead: None,
            was_pushed_from: [false; 2],
        };
        for condition in conditions {
            match condition {
                Condition::Fact(Fact::Course { corridor: about, other, ends: course_ends, visits })
                    if Arc::ptr_eq(corridor, about) =>
                {
                    known.is_direct |= *course_ends == ends;
                    if leave_together && *other != partner {
                        continue;
                    }
                    for (last_visit, from) in known.last_visits.iter_mut().zip(visits) {
                        last_visit.begin = from.max(last_visit.begin);
                    }
                }
                Condition::Fact(Fact::Lead { corridor: about, other, mouth, from })
                    if Arc::ptr_eq(corridor, about) && *other == partner =>
                {
                    known.lead = known.lead.or(Some(SettledLead { mouth: *mouth, from: *from }));
                }
                Condition::Constraint(Constraint::Wedge(wedge)) if Arc::ptr_eq(corridor, &wedge.corridor) => {
                    known.read_wedge(wedge);
                }
                _ => {}
            }
        }
        known
    }

    /// Tells by its shape what a wedge says about the mouth at its base.
    fn read_wedge(&mut self, wedge: &Wedge) {
        let mouths = wedge.corridor.mouths;
        let mouth = usize::from(wedge.base == mouths[1]);
        let closes_mouth_for_ever = wedge.during.end == f64::INFINITY && wedge.tip == mouths[mouth];
        if closes_mouth_for_ever {
            self.last_visits[mouth].end = wedge.during.begin.min(self.last_visits[mouth].end);
        }
        // Only the single-file split forbids a whole range of stations for one and the same interval.
        self.was_pushed_from[mouth] |= wedge.pace == [0.0; 2] && wedge.tip != wedge.base;
    }
}

impl Traveller<'_> {
    pub(super) fn start_station(&self) -> f64 {
        self.survey.ends[0]
    }

    pub(super) fn goal_station(&self) -> f64 {
        self.survey.ends[1]
    }

    /// `visit[m]`: the interval within which the agent is at a mouth for the last time.
    pub(super) fn last_visit(&self, mouth: usize) -> Interval {
        self.commitments.last_visits[mouth]
    }

    /// `τ(d)`: a lower bound on the time that it takes to drive a distance, which allows for the distance's rounding.
    pub(super) fn drive_time(&self, distance: f64) -> f64 {
        (distance - CORRIDOR_LENGTH) / self.route.speed
    }

    /// `in[m]`: on a direct path, the agent's centre has the station of a mouth no sooner than this.
    pub(super) fn earliest_in_mouth(&self, mouth: usize) -> f64 {
        self.drive_time(self.survey.before[mouth])
    }

    /// `out[m]`: on a direct path, the agent is at a mouth or beyond it no sooner than this. Unlike
    /// [`earliest_in_mouth`](Self::earliest_in_mouth), it does not make an agent that starts out there drive up.
    pub(super) fn earliest_out(&self, corridor: &Corridor, mouth: usize) -> f64 {
        if self.start_station() == corridor.mouths[mouth] {
            f64::NEG_INFINITY
        } else {
            self.earliest_in_mouth(mouth)
        }
    }
}
