//! One agent's task among the moving obstacles, as a timed automaton whose locations are made as they are reached.
//!
//! An *activity* is what the agent does between two of its events: it is outside the map, stands within one safe
//! interval of a vertex, drives one move, or has finished. Each [`Event`] says when it may happen and what follows. The
//! runs of the automaton are exactly the valid paths of the agent, once any-angle moves are cut into prime moves.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::control::Stopped;
use crate::geometry::{Drive, Heading, Interval, Point};
use crate::hazards::{Hazards, Owner, ReservationTable};
use crate::heuristic::LegTables;
use crate::high::ccbs::tariff::Tariff;
use crate::high::ccbs::tuning::{COUPLED_MAX_MOVES, COUPLED_PIECES_PER_WORK};
use crate::high::{Errand, Router};
use crate::model::Vertex;
use crate::space::{Direction, Found, Location};
use crate::task::Task;

/// The index of an activity in its [`Automaton`].
pub(super) type ActivityId = u32;

/// The activity in which every agent begins.
pub(super) const OUTSIDE: ActivityId = 0;

/// What identifies an activity.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Doing {
    /// The agent has yet to appear at its start. Unless it enters, it must do so at time 0.
    Outside,
    /// `safe` is the index of a safe interval of the vertex.
    Standing { at: Vertex, safe: usize, progress: Progress },
    /// `progress` is that with which the agent will arrive.
    Driving { from: Vertex, to: Vertex, progress: Progress },
    /// The agent has ended on this vertex, with the [`Ending`] that has this index.
    Finished { at: Vertex, ending: usize },
}

/// One way in which the agent may end. It has several if it has a list of goals.
struct Ending {
    legs: Arc<LegTables>,
    price: f64,
}

/// What the rest of a task depends on, apart from the place and the time.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
struct Progress {
    /// The number of stops that have been served.
    served: usize,
    /// The two ends of the move that has given the agent its heading. It is `None` while the agent has its start
    /// heading, and if turns take no time.
    facing: Option<[Vertex; 2]>,
}

/// An activity as the other agents meet it.
#[derive(Clone, Copy, Debug)]
pub(super) enum Body {
    Absent,
    Standing(Point),
    Driving(Drive),
}

pub(super) struct Activity {
    doing: Doing,
    pub body: Body,
    /// The time by which the activity must end.
    pub deadline: f64,
    /// A lower bound on the time from the agent's mark until it has finished.
    pub left_after_mark: f64,
    /// A lower bound on the time from any moment of the activity until the agent has finished.
    pub left_after_now: f64,
    /// The events that can end the activity, once they have been listed.
    events: Option<Arc<[Event]>>,
}

/// The end of one activity and the beginning of the next.
#[derive(Clone, Copy, Debug)]
pub(super) struct Event {
    pub leads_to: ActivityId,
    /// The times at which it may happen.
    pub window: Interval,
    /// The least time from the agent's mark to the event. It is that of a turn or of a move.
    pub after_mark: f64,
    /// The time for which the agent serves stops, if the event begins a stay.
    pub service: f64,
}

pub(super) struct Automaton<'a> {
    router: &'a Router<'a>,
    agent: usize,
    pub task: &'a Task,
    pub radius: f64,
    endings: Vec<Ending>,
    /// The agent must finish before this time, so its cost plus price is below the limit.
    deadline: f64,
    pub cost_limit: f64,
    hazards: Hazards<'a>,
    /// For each leg, a lower bound on the time to serve the stop at its end and to do all later legs, without turns.
    after_leg: Vec<f64>,
    activities: Vec<Activity>,
    ids: FxHashMap<Doing, ActivityId>,
    event_count: usize,
    /// The work so far, in the units of the coupled search.
    pub work: u64,
}

impl Activity {
    pub(super) fn is_finished(&self) -> bool {
        self.ending().is_some()
    }

    /// If the agent has finished, the index of the offer that it has taken, or 0 if it has no list of goals.
    pub(super) fn ending(&self) -> Option<usize> {
        if let Doing::Finished { ending, .. } = self.doing { Some(ending) } else { None }
    }
}

impl std::ops::Index<ActivityId> for Automaton<'_> {
    type Output = Activity;

    fn index(&self, id: ActivityId) -> &Activity {
        &self.activities[id as usize]
    }
}

impl<'a> Automaton<'a> {
    pub(super) fn new(router: &'a Router<'a>, tariff: &Tariff, agent: usize) -> Result<Self, Stopped> {
        let task = router.open_task(agent);
        let ending = |goal, price| Ending { legs: router.legs(Errand { agent, goal }), price };
        let endings: Vec<Ending> = match tariff.offers(agent) {
            [] => vec![ending(task.destination(), 0.0)],
            offers => offers.iter().map(|offer| ending(offer.goal, offer.price)).collect(),
        };
        // An agent may be where an obstacle enters if it leaves in that instant. The caller checks that it does.
        let ignored: &[Owner] = if task.rests() { &[] } else { &[ReservationTable::ENTRANCES] };
        let mut automaton = Self {
            router,
            agent,
            task,
            radius: router.agent(agent).planned_radius(),
            deadline: tariff.deadline,
            cost_limit: tariff.deadline + endings.iter().map(|ending| ending.price).fold(0.0, f64::max),
            endings,
            hazards: router.hazards(agent, router.obstacles).ignoring(ignored),
            after_leg: vec![0.0; task.stops.len() + 1],
            activities: Vec::new(),
            ids: FxHashMap::default(),
            event_count: 0,
            work: 0,
        };
        for (leg, stop) in task.stops.iter().enumerate().rev() {
            automaton.after_leg[leg] = stop.wait + automaton.time_left(stop.at, leg + 1)?;
        }
        automaton.activity(Doing::Outside)?;
        automaton.trim();
        Ok(automaton)
    }

    /// The events that can end an activity, or `None` if the agent stands where it has too many moves to try.
    pub(super) fn events(&mut self, id: ActivityId) -> Result<Option<Arc<[Event]>>, Stopped> {
        if self[id].events.is_none() {
            let events = match self[id].doing {
                Doing::Outside => {
                    Some(self.arrivals(self.task.start, Progress::default(), f64::NEG_INFINITY)?)
                }
                Doing::Standing { at, progress, .. } => {
                    self.departures(self.location(at), progress, self[id].deadline)?
                }
                Doing::Driving { from, to, progress } => {
                    Some(self.arrivals(self.location(to), progress, self.drive(from, to).duration)?)
                }
                Doing::Finished { .. } => Some(Vec::new()),
            };
            self.trim();
            self.event_count += events.as_ref().map_or(0, Vec::len);
            self.activities[id as usize].events = events.map(Arc::from);
        }
        Ok(self[id].events.clone())
    }

    /// The events that begin a stay: one for each safe interval, and for each number of stops that can be served there.
    fn arrivals(&mut self, at: Location, progress: Progress, after_mark: f64) -> Result<Vec<Event>, Stopped> {
        let mut choices = vec![(progress.served, 0.0)];
        for stop in self.task.stops[progress.served..].iter().take_while(|stop| stop.at.vertex == at.vertex) {
            let (served, service) = choices[choices.len() - 1];
            if stop.wait == 0.0 && stop.done_from == 0.0 {
                // There is no reason to pass a stop by that takes no time.
                choices.pop();
            }
            choices.push((served + 1, service + stop.wait));
        }
        let mut events = Vec::new();
        for (safe, interval) in self.hazards.safe_intervals(at.point).into_iter().enumerate() {
            let window = Interval::new(interval.begin.max(self.task.first_moment()), interval.end);
            for &(served, service) in &choices {
                let progress = Progress { served, ..progress };
                let leads_to = self.activity(Doing::Standing { at: at.vertex, safe, progress })?;
                self.activities[leads_to as usize].deadline = interval.end;
                events.push(Event { leads_to, window, after_mark, service });
            }
        }
        Ok(events)
    }

    /// The events that end a stay which may last until `deadline`: one for each safe interval of each move, and one for
    /// finishing the task.
    fn departures(
        &mut self,
        at: Location,
        progress: Progress,
        deadline: f64,
    ) -> Result<Option<Vec<Event>>, Stopped> {
        let (task, heading) = (self.task, self.heading(progress));
        let free_from = task.start_time.max(task.held_until(progress.served));
        let mut found = Found::default();
        self.router.spaces[self.agent].all_prime(at, Direction::Forward, f64::INFINITY, &mut found);
        if found.locations.len() > COUPLED_MAX_MOVES {
            return Ok(None);
        }
        let mut events = Vec::new();
        for to in found.locations {
            self.router.budget.check()?;
            self.work += 1 + (self.hazards.piece_count() / COUPLED_PIECES_PER_WORK) as u64;
            let onward = Heading::between(at.point, to.point);
            let changes_heading = task.turns() && onward != Heading::ANY;
            let facing = if changes_heading { Some([at.vertex, to.vertex]) } else { progress.facing };
            let progress = Progress { facing, ..progress };
            let leads_to = self.activity(Doing::Driving { from: at.vertex, to: to.vertex, progress })?;
            // An agent that is held may go over to a twin, and turn there meanwhile.
            let earliest = if at.point == to.point { task.start_time } else { free_from };
            for safe in self.hazards.departures_among_obstacles(&self.drive(at.vertex, to.vertex)) {
                let window = Interval::new(safe.begin.max(earliest), safe.end);
                events.push(Event {
                    leads_to,
                    window,
                    after_mark: task.turn_time(heading, onward),
                    service: 0.0,
                });
            }
        }
        let may_end = progress.served == task.stops.len() && (deadline == f64::INFINITY || !task.rests());
        for ending in (0..self.endings.len()).filter(|_| may_end) {
            if self.endings[ending].legs.task.destination().is_some_and(|goal| goal != at.vertex) {
                continue;
            }
            events.push(Event {
                leads_to: self.activity(Doing::Finished { at: at.vertex, ending })?,
                window: Interval::new(free_from, self.deadline),
                after_mark: task.turn_time(heading, task.goal_heading),
                service: 0.0,
            });
        }
        Ok(Some(events))
    }

    /// The activity that `doing` identifies, which is made if it is new.
    fn activity(&mut self, doing: Doing) -> Result<ActivityId, Stopped> {
        self.work += 1;
        self.router.budget.poll(self.work)?;
        if let Some(&id) = self.ids.get(&doing) {
            return Ok(id);
        }
        let task = self.task;
        let (body, left_after_mark, left_after_now) = match doing {
            Doing::Outside => {
                let left =
                    self.time_left(task.start, 0)? + self.turning_left(task.start, Progress::default());
                (Body::Absent, 0.0, left)
            }
            Doing::Standing { at, progress, .. } => {
                let at = self.location(at);
                let left = self.time_left(at, progress.served)?;
                (Body::Standing(at.point), left + self.turning_left(at, progress), left)
            }
            Doing::Driving { from, to, progress } => {
                let (drive, to) = (self.drive(from, to), self.location(to));
                let left = self.time_left(to, progress.served)? + self.turning_left(to, progress);
                (Body::Driving(drive), drive.duration + left, left)
            }
            Doing::Finished { at, ending } => (
                if task.rests() { Body::Standing(self.location(at).point) } else { Body::Absent },
                self.endings[ending].price,
                f64::NEG_INFINITY,
            ),
        };
        let deadline = task.standing_since.filter(|_| doing == Doing::Outside).unwrap_or(f64::INFINITY);
        let id = self.activities.len() as ActivityId;
        self.activities.push(Activity {
            doing,
            body,
            deadline,
            left_after_mark,
            left_after_now,
            events: None,
        });
        self.ids.insert(doing, id);
        Ok(id)
    }

    /// A lower bound on the time to drive and serve all that is left from a vertex, once so many stops are `served`, plus
    /// the price of the goal.
    fn time_left(&self, at: Location, served: usize) -> Result<f64, Stopped> {
        // Only the last leg differs from one ending to another.
        let is_last = served == self.task.stops.len();
        let mut least = f64::INFINITY;
        for Ending { legs, price } in self.endings.iter().take(if is_last { usize::MAX } else { 1 }) {
            let distance =
                legs.legs[served].view(&self.router.spaces[self.agent], self.router.budget).at(at)?;
            least =
                least.min(distance / self.task.speed + if is_last { *price } else { self.after_leg[served] });
        }
        Ok(least)
    }

    /// A lower bound on the time of the turns that are left from a vertex.
    fn turning_left(&self, at: Location, progress: Progress) -> f64 {
        let heading = self.heading(progress);
        let onward = self.task.heading_to_target(at.point, progress.served).or(heading);
        self.task.turn_time(heading, onward) + self.task.least_turning_after(progress.served, onward)
    }

    fn trim(&self) {
        self.endings.iter().for_each(|ending| self.router.tables.trim(&ending.legs));
    }

    fn heading(&self, progress: Progress) -> Heading {
        let along =
            |[from, to]: [Vertex; 2]| Heading::between(self.location(from).point, self.location(to).point);
        progress.facing.map_or(self.task.start_heading, along)
    }

    fn drive(&self, from: Vertex, to: Vertex) -> Drive {
        let [from, to] = [from, to].map(|vertex| self.location(vertex).point);
        Drive::new(from, to, self.task.drive_time(from, to))
    }

    fn location(&self, vertex: Vertex) -> Location {
        self.router.spaces[self.agent].location(vertex)
    }

    /// An estimate of the memory in use.
    pub(super) fn bytes(&self) -> usize {
        self.activities.capacity() * size_of::<Activity>()
            + self.ids.capacity() * size_of::<(Doing, ActivityId)>()
            + self.event_count * size_of::<Event>()
    }
}
