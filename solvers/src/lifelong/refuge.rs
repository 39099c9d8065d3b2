//! The search for a tail: a way to any place where a robot can rest for ever.
//!
//! This is SIPP over the steps to neighbours. It prefers a short way to an early one, since a robot that makes way should
//! not wander off while it waits for others to pass. And it prefers states that stay safe for long, since the traffic
//! thins out with time.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::finder::Finder;
use super::messages::Spot;
use super::plan::Plan;
use super::tuning::*;
use crate::geometry::{Drive, Heading, Interval, Point, Segment};
use crate::model::Vertex;
use crate::queue::Queue;
use crate::space::{Direction, Found, Location};

/// The scratch memory of the search.
#[derive(Default)]
pub(super) struct RefugeMemory {
    /// The states of each vertex that the search has come to.
    known: FxHashMap<Vertex, Range<usize>>,
    /// Each state's safe interval, and the earliest arrival in it so far.
    states: Vec<(Interval, f64)>,
    nodes: Vec<Node>,
    steps: Vec<Step>,
    open: Queue,
    found: Found,
    /// The time at which the robot can set out.
    ready: f64,
}

/// An arrival in a state.
#[derive(Clone, Copy)]
struct Node {
    at: Location,
    safe_until: f64,
    departure: f64,
    arrival: f64,
    heading: Heading,
    driving_time: f64,
    origin: Origin,
}

#[derive(Clone, Copy)]
enum Origin {
    Entrance(usize),
    Node(usize),
}

/// An entry of OPEN.
#[derive(Clone, Copy)]
enum Step {
    Expand(usize),
    /// A move from a node that has not been validated yet.
    Try {
        from: usize,
        to: Location,
    },
}

impl Finder<'_> {
    /// A plan with a tail that ends on a position that `is_allowed`.
    pub(super) fn rest(&mut self, beginning: &Plan, is_allowed: &dyn Fn(Point) -> bool) -> Option<Plan> {
        let end = *beginning.last();
        let ready = self.ready(&end);
        if is_allowed(end.at) && self.safe_around(end.at, ready).is_some_and(|safe| safe.end == f64::INFINITY)
        {
            return Some(beginning.clone());
        }
        // A robot that has just served its stop waits for a moment, in case its next order comes.
        let first = beginning.0.len() - 1;
        let mut lingering = beginning.clone();
        lingering.0[first].dwell += if end.call.is_some() { self.latency } else { 0.0 };
        let is_refuge = |safe_until, at| safe_until == f64::INFINITY && is_allowed(at);
        let Some(mut plan) = self.search_refuge(&lingering, &is_refuge) else {
            let may_stay =
                is_allowed(end.at) && self.has_least_room([Segment::rest(end.at, ready, f64::INFINITY)]);
            return may_stay.then(|| beginning.clone());
        };
        self.straighten(&mut plan, first);
        plan.0[first].dwell = end.dwell;
        plan.0[first + 1..].iter_mut().for_each(|halt| halt.is_tail = true);
        Some(plan)
    }

    /// A plan continued until the robot touches no blocked place.
    pub(super) fn get_off_block(&mut self, beginning: &Plan) -> Option<Plan> {
        let (floor, radius) = (self.floor, self.body.planned);
        self.search_refuge(beginning, &|_, at| !floor.touches_block([at; 2], radius))
    }

    /// The main loop. `is_goal` is given the end of a state's safe interval, and its position.
    fn search_refuge(&mut self, beginning: &Plan, is_goal: &dyn Fn(f64, Point) -> bool) -> Option<Plan> {
        let mut memory = std::mem::take(&mut self.searcher.refuge);
        memory.known.clear();
        memory.states.clear();
        memory.nodes.clear();
        memory.steps.clear();
        memory.open.clear();
        memory.ready = self.ready(beginning.last());
        let entered = self.enter(beginning, &mut memory);
        let mut plan = None;
        while let Some((_, step)) = memory.open.pop().filter(|_| memory.nodes.len() < MOST_REFUGE_STEPS) {
            self.searcher.work += WORK_PER_REFUGE_STEP;
            match memory.steps[step as usize] {
                Step::Try { from, to } => self.try_step(from, to, &mut memory),
                Step::Expand(node) => {
                    let Node { at, safe_until, .. } = memory.nodes[node];
                    if is_goal(safe_until, at.point) && self.can_return(at, beginning) {
                        plan = Some(memory.plan_to(node, &entered));
                        break;
                    }
                    self.expand(node, &mut memory);
                }
            }
        }
        self.searcher.refuge = memory;
        plan
    }

    /// Makes a node for each entrance, and returns their plans.
    fn enter(&mut self, beginning: &Plan, memory: &mut RefugeMemory) -> Vec<Plan> {
        let (mut entrances, mut plans) = (self.entrances(beginning), Vec::new());
        while let Some((plan, at)) = entrances.next(self) {
            let (ready, heading) = (self.ready(plan.last()), plan.last().heading);
            if let Some(safe) = self.safe_around(at.point, ready) {
                let driving_time = beginning.last().at.distance(at.point) / self.body.agent.speed;
                let origin = Origin::Entrance(plans.len());
                let safe_until = safe.end;
                memory.add(Node {
                    at,
                    safe_until,
                    departure: ready,
                    arrival: ready,
                    heading,
                    driving_time,
                    origin,
                });
                plans.push(plan);
            }
        }
        plans
    }

    /// Whether a vertex is no trap: one-way edges lead from it back to where the robot set out, or to the main part of
    /// the roadmap.
    fn can_return(&self, from: Location, beginning: &Plan) -> bool {
        let (Some(hub), Spot::Vertex(start) | Spot::Edge([_, start])) =
            (self.floor.hub, beginning.last().spot)
        else {
            return true;
        };
        [hub, start].into_iter().any(|to| self.floor.open.distance(self.robot, from.vertex, to).0.is_finite())
    }

    fn expand(&mut self, id: usize, memory: &mut RefugeMemory) {
        let RefugeMemory { nodes, steps, open, found, .. } = memory;
        let node = nodes[id];
        self.floor.open.spaces[self.robot].neighbours(node.at, Direction::Forward, found);
        for &to in &found.locations {
            let duration = self.hazards.drive_time(node.at.point, to.point);
            open.push(node.key(duration), steps.len() as u64);
            steps.push(Step::Try { from: id, to });
        }
    }

    /// Makes a node for each state of a neighbour that the step from a node reaches earlier than any before.
    fn try_step(&mut self, from: usize, to: Location, memory: &mut RefugeMemory) {
        let node = memory.nodes[from];
        let ends = [node.at.point, to.point];
        if !self.floor.is_unblocked(ends, self.body.planned) {
            return;
        }
        let drive = Drive::new(ends[0], ends[1], self.hazards.drive_time(ends[0], ends[1]));
        let heading = Heading::between(ends[0], ends[1]).or(node.heading);
        let ready = node.arrival + self.body.turn_time(node.heading, heading);
        let states = memory.known.entry(to.vertex).or_insert_with(|| {
            let first = memory.states.len();
            let intervals = self.safe_intervals(to.point, memory.ready);
            memory.states.extend(intervals.iter().map(|&safe| (safe, f64::INFINITY)));
            first..memory.states.len()
        });
        for state in states.clone() {
            let (safe, best) = memory.states[state];
            let earliest = ready.max(safe.begin - drive.duration);
            let latest = node.safe_until.min(safe.end - drive.duration);
            if earliest > latest || (earliest + drive.duration).max(safe.begin) >= best {
                continue;
            }
            self.searcher.work += WORK_PER_VALIDATION;
            let Some(departure) = self.hazards.departure(&drive, earliest, latest, &mut None) else {
                continue;
            };
            let arrival = (departure + drive.duration).max(safe.begin);
            if arrival < best {
                memory.states[state].1 = arrival;
                let (driving_time, origin) = (node.driving_time + drive.duration, Origin::Node(from));
                memory.add(Node {
                    at: to,
                    safe_until: safe.end,
                    departure,
                    arrival,
                    heading,
                    driving_time,
                    origin,
                });
            }
        }
    }
}

impl Node {
    /// Its key in OPEN, or that of a step from it which takes this long.
    fn key(&self, step: f64) -> f64 {
        let unsafe_time = (FAR_FUTURE - self.safe_until).max(0.0);
        self.driving_time + step + REFUGE_TIME_WEIGHT * self.arrival + REFUGE_SAFETY_WEIGHT * unsafe_time
    }
}

impl RefugeMemory {
    fn add(&mut self, node: Node) {
        self.open.push(node.key(0.0), self.steps.len() as u64);
        self.steps.push(Step::Expand(self.nodes.len()));
        self.nodes.push(node);
    }

    /// The plan that leads to a node, from one of those that have `entered` the graph.
    fn plan_to(&self, last: usize, entered: &[Plan]) -> Plan {
        let (mut way, mut node) = (Vec::new(), &self.nodes[last]);
        let mut plan = loop {
            match node.origin {
                Origin::Entrance(entrance) => break entered[entrance].clone(),
                Origin::Node(parent) => way.push(std::mem::replace(&mut node, &self.nodes[parent])),
            }
        };
        for node in way.into_iter().rev() {
            plan.push(node.departure, node.at.point, Spot::Vertex(node.at.vertex), node.arrival);
        }
        plan
    }
}
