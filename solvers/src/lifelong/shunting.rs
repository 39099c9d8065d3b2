//! The last resorts for a robot that others cannot make way for. Both move one robot at a time, from the end of its plan and
//! without disturbing anybody, so time does not matter to them, and only the places of rest do.

use super::Scheduler;
use super::bookings::Tails;
use super::finder::Wish;
use super::insertion::{Errand, Failure};
use super::messages::Spot;
use super::plan::{Call, Plan};
use super::tuning::{MOST_SHUNTS, WORK_PER_SCORE};
use crate::geometry::{Point, passes_through};
use crate::model::Vertex;

/// The straight parts of a way, and the robot that is to drive them.
struct Way {
    robot: usize,
    parts: Vec<[Point; 2]>,
}

impl Way {
    /// The part of a plan that comes after its `beginning`.
    fn of(robot: usize, plan: &Plan, beginning: &Plan) -> Self {
        let halts = &plan.0[beginning.0.len() - 1..];
        Self { robot, parts: halts.windows(2).map(|pair| [pair[0].at, pair[1].at]).collect() }
    }

    /// The index of the last part that passes within reach of a point.
    fn passes(&self, at: Point, reach: f64) -> Option<usize> {
        self.parts.iter().rposition(|&part| passes_through(part, at, reach))
    }
}

impl Scheduler {
    /// Gives a robot a plan for some calls once no other rests in its way. Robots that stand in a row move up, the one
    /// that is nearest to a free place first, as in the push of Luna and Bekris's Push and Swap (IJCAI 2011).
    pub(super) fn insert_after_shunting(&mut self, robot: usize, calls: &[Call]) -> Result<(), Failure> {
        let result = self.shunt_for(robot, calls).and_then(|()| self.go_last(robot, calls));
        self.conclude_with(result.ok_or(Failure::Crowded))
    }

    fn shunt_for(&mut self, robot: usize, calls: &[Call]) -> Option<()> {
        let mut way = self.way_through_tails(robot, calls)?;
        for _ in 0..MOST_SHUNTS {
            let in_way = self.resting_in(&way);
            let Some(&first) = in_way.first() else { return Some(()) };
            let has_left = in_way.iter().any(|&other| {
                let reach = self.bodies[other].planned + self.bodies[robot].planned;
                self.move_on(other, &|at| way.passes(at, reach).is_none())
            });
            if !has_left && self.move_up_for(first, &way)? == robot {
                way = self.way_through_tails(robot, calls)?;
            }
        }
        None
    }

    /// A robot's way from the end of its plan through some calls, if all who can made way.
    fn way_through_tails(&mut self, robot: usize, calls: &[Call]) -> Option<Way> {
        let beginning = self.whole_plan(robot);
        self.take_out(robot);
        let plan = self.finder(robot, Tails::Ignored).serve(&beginning, calls, Wish::before(f64::INFINITY));
        self.rebook(robot);
        Some(Way::of(robot, &plan?, &beginning))
    }

    /// The other robots whose plans end in a way, in the order in which it passes them.
    fn resting_in(&mut self, way: &Way) -> Vec<usize> {
        self.searcher.work += WORK_PER_SCORE * self.robots.len() as f64;
        let passed = |other: usize| {
            let at = self.robots[other].plan.last().at;
            let part = way.passes(at, self.bodies[other].planned + self.bodies[way.robot].planned)?;
            Some((part, way.parts[part][0].distance(at), other))
        };
        let others =
            (0..self.robots.len()).filter(|&other| other != way.robot && self.robots[other].can_move());
        let mut resting: Vec<_> = others.filter_map(passed).collect();
        resting.sort_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
        resting.into_iter().map(|(.., other)| other).collect()
    }

    /// For a robot that is shut in: finds the nearest free place that is clear of a way, and sends there the last of those
    /// who rest between the two. That leaves a free place nearer by. Returns the robot that has moved.
    fn move_up_for(&mut self, robot: usize, way: &Way) -> Option<usize> {
        let others = (0..self.robots.len()).filter(|&other| other != robot && self.robots[other].is_on_map());
        let reach = |other: usize| self.bodies[robot].planned + self.bodies[other].planned;
        let rests: Vec<_> = others.map(|other| (self.robots[other].plan.last().at, reach(other))).collect();
        let (beginning, reach) = (self.whole_plan(robot), reach(way.robot));
        let is_free = |at: Point| {
            way.passes(at, reach).is_none() && rests.iter().all(|&(rest, reach)| rest.distance(at) >= reach)
        };
        self.take_out(robot);
        let escape = self.finder(robot, Tails::Ignored).rest(&beginning, &is_free);
        self.rebook(robot);
        let (escape, free) = escape.map(|plan| (Way::of(robot, &plan, &beginning), plan.last().at))?;
        self.resting_in(&escape).into_iter().rev().find(|&other| self.move_on(other, &|at| at == free))
    }

    /// Continues a robot's plan to a place of rest that `is_allowed`, and says whether there is one.
    fn move_on(&mut self, robot: usize, is_allowed: &dyn Fn(Point) -> bool) -> bool {
        let beginning = self.whole_plan(robot);
        self.take_out(robot);
        let plan = self.finder(robot, Tails::Heeded).rest(&beginning, is_allowed);
        self.put_if_any(robot, plan)
    }

    /// Gives a robot a plan for some calls after all robots have gone home, or as many as can. This is what makes a fleet
    /// live on a well-formed site.
    pub(super) fn insert_after_parking_all(&mut self, robot: usize, calls: &[Call]) -> Result<(), Failure> {
        let homes: Vec<Vertex> =
            self.homes.iter().copied().filter(|&home| calls.iter().all(|call| call.at != home)).collect();
        let is_home = |spot: Spot| matches!(spot, Spot::Vertex(vertex) if homes.contains(&vertex));
        let mut away: Vec<usize> = (0..self.robots.len())
            .filter(|&other| self.robots[other].can_move() && !is_home(self.robots[other].plan.last().spot))
            .collect();
        loop {
            let before = away.len();
            away.retain(|&other| !self.send_home(other, &homes));
            if away.len() == before {
                break;
            }
        }
        let result = self.go_last(robot, calls);
        self.conclude_with(result.ok_or(Failure::Crowded))
    }

    /// Continues a robot's plan to the nearest of these places that is free, and says whether it can get there.
    fn send_home(&mut self, robot: usize, homes: &[Vertex]) -> bool {
        let beginning = self.whole_plan(robot);
        let Some(call) = self.nearest_free(robot, homes) else { return false };
        self.take_out(robot);
        let for_ever = Wish { deadline: f64::INFINITY, after: f64::MAX };
        let mut plan = self.finder(robot, Tails::Heeded).serve(&beginning, &[call], for_ever);
        plan.iter_mut().for_each(|plan| plan.last_mut().call = None);
        self.put_if_any(robot, plan)
    }

    /// Continues a robot's plan through some calls, once the others have been moved.
    fn go_last(&mut self, robot: usize, calls: &[Call]) -> Option<()> {
        let beginning = self.whole_plan(robot);
        let errand = Errand { robot, beginning: &beginning, calls };
        let wish = Wish::before(f64::INFINITY);
        self.take_out(robot);
        let way = self.finder(robot, Tails::Heeded).serve(&beginning, calls, wish);
        let way = way.or_else(|| self.find_way(errand, wish))?;
        self.put_without_tail(robot, way);
        self.complete(robot).ok()
    }

    /// A robot's plan with its tail, as the beginning of a longer one.
    fn whole_plan(&self, robot: usize) -> Plan {
        let plan = &self.robots[robot].plan;
        plan.up_to(plan.0.len() - 1)
    }

    /// Puts a robot that has been taken out back with a new plan, if there is one, and says whether there is.
    fn put_if_any(&mut self, robot: usize, plan: Option<Plan>) -> bool {
        let has_plan = plan.map(|plan| self.robots[robot].plan = plan).is_some();
        self.rebook(robot);
        has_plan
    }

    /// A call at the nearest of these places on which no other robot's plan ends.
    pub(super) fn nearest_free(&mut self, robot: usize, places: &[Vertex]) -> Option<Call> {
        let end = *self.robots[robot].plan.last();
        let from = self.floor.vertex_near(&self.floor.present.spaces[robot], end.at, end.spot)?;
        let mut by_line: Vec<(f64, Vertex)> =
            places.iter().map(|&place| (self.floor.map.point(place).distance(end.at), place)).collect();
        by_line.sort_by(|a, b| a.0.total_cmp(&b.0));
        let (mut least, mut nearest) = (f64::INFINITY, None);
        for (line, place) in by_line {
            if line / self.bodies[robot].agent.speed >= least {
                break;
            } else if !self.is_taken(robot, self.floor.map.point(place)) {
                let time = self.finder(robot, Tails::Ignored).least_time(from, place);
                (least, nearest) = if time < least { (time, Some(place)) } else { (least, nearest) };
            }
        }
        nearest.map(|at| Call { stop: None, at, wait: 0.0, release: f64::NEG_INFINITY })
    }
}
