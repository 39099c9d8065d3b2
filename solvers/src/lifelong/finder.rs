//! Searches for one robot among the reservations of the others. This file has the ways to stops, which the low level
//! finds. [`entrance`](super::entrance) gets a robot onto the graph first, [`refuge`](super::refuge) finds places of
//! rest, and [`straighten`](super::straighten) takes the needless bends and waits out of both.

use std::sync::Arc;

use super::bookings::{Bookings, Tails};
use super::floor::{Floor, trip};
use super::highways::Highways;
use super::messages::Spot;
use super::plan::{Call, Halt, Plan};
use super::refuge::RefugeMemory;
use super::robot::Body;
use super::tuning::*;
use crate::control::Budget;
use crate::geometry::{Interval, Point};
use crate::hazards::Hazards;
use crate::low::{AaSipp, Counters, Ito, LowLevel, Nto, Outcome, Query, WeightedAStar};
use crate::model::{Path, Roadmap, Vertex};
use crate::options::Low;
use crate::space::{Location, Space};
use crate::task::{Ending, Task};

/// What the searches keep between their calls.
pub(super) struct Searcher {
    low_level: Box<dyn LowLevel>,
    /// If the low level may give up, this one then heads for the goal more greedily, and does not.
    hasty: Option<AaSipp>,
    pub highways: Option<Highways>,
    pub refuge: RefugeMemory,
    pub intervals: Vec<Interval>,
    /// The work of all searches so far.
    pub work: f64,
}

/// The searches for one robot, whose own reservations have been cancelled.
pub(super) struct Finder<'a> {
    pub robot: usize,
    pub body: &'a Body,
    pub floor: &'a Floor,
    pub bookings: &'a Bookings,
    pub tails: Tails,
    pub hazards: Hazards<'a>,
    pub limits: Option<&'a Arc<Roadmap>>,
    pub searcher: &'a mut Searcher,
    /// Nothing new may happen before this time.
    pub fence: f64,
    /// The time after its last stop in which a robot is likely to get its next order.
    pub latency: f64,
}

/// What a search for a way to some stops is asked for.
#[derive(Clone, Copy, Debug)]
pub(super) struct Wish {
    /// No way is wanted that is done with the last stop at this time or later. If it is finite, the search may give up.
    pub deadline: f64,
    /// The last stop must be served in a safe interval that lasts beyond this time.
    pub after: f64,
}

impl Wish {
    pub(super) fn before(deadline: f64) -> Self {
        Self { deadline, after: f64::NEG_INFINITY }
    }
}

impl Searcher {
    pub(super) fn new(low: Low, highways: Option<Highways>) -> Self {
        let low_level: Box<dyn LowLevel> = match low {
            Low::Aa => Box::new(AaSipp::weighted(WeightedAStar::improving_with(SEARCH_WEIGHT, SEARCH_RAMP))),
            Low::Nto => Box::new(Nto::default()),
            Low::Ito => Box::new(Ito::default()),
        };
        let hasty = (low == Low::Aa).then(|| AaSipp::weighted(WeightedAStar::FIRST_PLAN));
        // The exact low levels have no use for them.
        let highways = highways.filter(|_| low == Low::Aa);
        Self { low_level, hasty, highways, refuge: RefugeMemory::default(), intervals: Vec::new(), work: 0.0 }
    }
}

impl<'a> Finder<'a> {
    /// The robot's space on the map as it is now.
    pub(super) fn space(&self) -> &'a Space {
        &self.floor.present.spaces[self.robot]
    }

    /// The time from which a new plan may have the robot turn or leave at a halt.
    pub(super) fn ready(&self, halt: &Halt) -> f64 {
        halt.done().max(self.fence)
    }

    /// The safe intervals of a point, from a time on.
    pub(super) fn safe_intervals(&mut self, point: Point, since: f64) -> &[Interval] {
        let Searcher { intervals, work, .. } = self.searcher;
        let from = (since - LOOK_BACK).max(self.fence);
        intervals.clear();
        self.hazards.append_safe_during(point, Interval::new(from, f64::INFINITY), intervals);
        *work += WORK_PER_LOOK_UP + WORK_PER_SAFE_INTERVAL * intervals.len() as f64;
        intervals
    }

    /// The safe interval of a point that holds this time. It may be cut so as to begin only a little earlier.
    pub(super) fn safe_around(&mut self, point: Point, time: f64) -> Option<Interval> {
        self.safe_around_since(point, time, time)
    }

    /// The same, but cut only before `since`.
    pub(super) fn safe_around_since(&mut self, point: Point, time: f64, since: f64) -> Option<Interval> {
        let Searcher { intervals, work, .. } = self.searcher;
        let mut from = (since - LOOK_BACK).max(self.fence);
        loop {
            intervals.clear();
            let has_more = self.hazards.append_safe_from(point, from, intervals);
            *work += WORK_PER_LOOK_UP + WORK_PER_SAFE_INTERVAL * intervals.len() as f64;
            if let Some(safe) = intervals.iter().find(|safe| time <= safe.end) {
                return (safe.begin <= time).then_some(*safe);
            }
            from = intervals.last().filter(|_| has_more)?.end;
        }
    }

    /// The beginning of a plan, continued through some calls. It has no tail yet.
    pub(super) fn serve(&mut self, beginning: &Plan, calls: &[Call], wish: Wish) -> Option<Plan> {
        let mut plan = beginning.clone();
        if !calls.is_empty() && self.floor.touches_block([plan.last().at; 2], self.body.planned) {
            plan = self.get_off_block(&plan)?;
        }
        for (k, call) in calls.iter().enumerate() {
            let time_after: f64 = calls[k..].iter().map(|call| call.wait).sum::<f64>()
                + calls[k..].windows(2).map(|pair| self.least_time(pair[0].at, pair[1].at)).sum::<f64>();
            let is_last = k + 1 == calls.len();
            let ending = Ending::Stop {
                wait: call.wait + if is_last { self.latency } else { 0.0 },
                after: (call.release + call.wait).max(if is_last { wish.after } else { f64::NEG_INFINITY }),
            };
            plan = self.drive_to(&plan, call, ending, wish.deadline - time_after)?;
        }
        (plan.last().done() < wish.deadline).then_some(plan)
    }

    /// A lower bound on the time to drive from one vertex to another.
    pub(super) fn least_time(&mut self, from: Vertex, to: Vertex) -> f64 {
        let (distance, growth) = self.floor.present.distance(self.robot, from, to);
        self.searcher.work += WORK_PER_DISTANCE + WORK_PER_TABLE_BYTE * growth as f64;
        distance / self.body.agent.speed
    }

    /// A plan continued to one call, at which it arrives before `deadline`.
    fn drive_to(&mut self, beginning: &Plan, call: &Call, ending: Ending, deadline: f64) -> Option<Plan> {
        let space = self.space();
        let goal = space.can_stand(call.at).then(|| space.location(call.at))?;
        let work_before = self.searcher.work;
        let mut entrances = self.entrances_towards(beginning, goal);
        let mut plan = loop {
            // Another entrance helps only if the robot was trapped near this one.
            if self.searcher.work - work_before > MOST_WORK_BEFORE_OTHER_ENTRANCE && entrances.has_been_used()
            {
                return None;
            }
            let (mut plan, start) = entrances.next(self)?;
            if let Some(path) = self.search_leg(plan.last(), [start, goal], ending, deadline) {
                self.append(&mut plan, &path, [start.vertex, goal.vertex]);
                break plan;
            }
        };
        let first = beginning.0.len() - 1;
        self.straighten(&mut plan, first);
        let end = *plan.last();
        let begin = self.ready(&end).max(call.release);
        if plan.0.len() == first + 1
            || call.release > self.fence
            || begin > end.arrival
            || end.spot != Spot::Vertex(call.at)
        {
            plan.push(begin, end.at, Spot::Vertex(call.at), begin);
        }
        *plan.last_mut() = Halt { call: Some(*call), dwell: call.wait, ..*plan.last() };
        Some(plan)
    }

    /// One call to the low level.
    fn search_leg(
        &mut self,
        from: &Halt,
        [start, goal]: [Location; 2],
        ending: Ending,
        deadline: f64,
    ) -> Option<Path> {
        let (space, body, ready) = (self.space(), self.body, self.ready(from));
        if space.reaches(start, goal) == Some(false) {
            return None;
        }
        let task = Task {
            speed: body.agent.speed,
            limits: self.limits.cloned(),
            turn_speed: body.turn_speed,
            start_heading: from.heading,
            start_time: ready,
            standing_since: Some(ready),
            ending,
            ..trip(start, goal)
        };
        let (budget, mut counters) = (Budget::default(), Counters::default());
        // Highways know nothing of blocked places.
        let highways = self.searcher.highways.as_mut().filter(|_| !self.floor.has_blocks);
        let priced_distances = highways.map(|highways| highways.table(goal.vertex));
        let (outcome, growth) = self.floor.present.with_table(self.robot, task, |tables| {
            let distance = tables.distance(space, &budget).expect("there is no limit");
            if ready + distance / body.agent.speed >= deadline {
                return Outcome::NoPath;
            }
            let limit = deadline.min(FAR_DEADLINE);
            let query = Query::new(space, &body.agent, tables, self.hazards, 0.0..limit, &budget)
                .ordered_by(priced_distances);
            let outcome = self.searcher.low_level.plan(&query, &mut counters);
            let may_have_given_up = outcome == Outcome::NoPath && counters.iterations >= LONG_SEARCH as u64;
            match self.searcher.hasty.as_mut().filter(|_| may_have_given_up && deadline == f64::INFINITY) {
                Some(hasty) => hasty.plan(&query, &mut counters),
                None => outcome,
            }
        });
        let turns = body.turn_speed.is_finite();
        let per_iteration = if turns { WORK_PER_ITERATION_WITH_TURNS } else { WORK_PER_ITERATION };
        self.searcher.work += WORK_PER_SEARCH
            + per_iteration * counters.iterations as f64
            + WORK_PER_VALIDATION * counters.validations as f64
            + WORK_PER_TABLE_BYTE * growth as f64;
        match outcome {
            Outcome::Found(path) => Some(path),
            Outcome::NoPath | Outcome::Stopped => None,
        }
    }

    /// Appends a path between two vertices to a plan that ends where it begins.
    fn append(&self, plan: &mut Plan, path: &Path, ends: [Vertex; 2]) {
        let stays: Vec<_> = path.waypoints().chunk_by(|a, b| a.point() == b.point()).collect();
        let vertices = trace(self.space(), stays.iter().map(|stay| stay[0].point()), ends);
        for (pair, &vertex) in stays.windows(2).zip(&vertices[1..]) {
            plan.push(pair[0][pair[0].len() - 1].t, pair[1][0].point(), Spot::Vertex(vertex), pair[1][0].t);
        }
    }
}

/// The vertex on which a path arrives at each of its positions. Of several twins, it is one that the edges lead to and
/// from.
fn trace(space: &Space, points: impl Iterator<Item = Point>, [start, goal]: [Vertex; 2]) -> Vec<Vertex> {
    let map = space.map();
    let leads_on = |from: Location, to: Location| {
        space.vertices_at(from.point).any(|twin| {
            map.is_within_no_distance(map.place(from.vertex), map.place(twin.vertex)) && space.joins(twin, to)
        })
    };
    let mut candidates = vec![vec![space.location(start)]];
    for point in points.skip(1) {
        let before = &candidates[candidates.len() - 1];
        let is_reached =
            |&to: &Location| !map.has_twins_at(point) || before.iter().any(|&from| leads_on(from, to));
        candidates.push(space.vertices_at(point).filter(is_reached).collect());
    }
    let mut next: Option<Location> = None;
    let mut choose = |here: &Vec<Location>| {
        let is_right = |from: &&Location| match next {
            _ if here.len() == 1 => true,
            Some(to) => leads_on(**from, to),
            None => map.is_within_no_distance(map.place(from.vertex), map.place(goal)),
        };
        next = Some(*here.iter().find(is_right).expect("the low level has followed the edges"));
        next.map_or(goal, |location| location.vertex)
    };
    let mut vertices: Vec<Vertex> = candidates.iter().rev().map(&mut choose).collect();
    vertices.reverse();
    vertices
}
