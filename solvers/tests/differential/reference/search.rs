//! A* over everything that one agent can do next: serve a stop, drive to another vertex, or finish.
//!
//! An arrival is passed over only if the agent can be at that vertex earlier, with the same heading and the same stops
//! served, and wait there until then.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use anyangle_mapf_solvers::{Agent, Path, Place, Point, Waypoint};
use ordered_float::OrderedFloat;
use rustc_hash::FxHashMap;

use super::moves::{least_between, successors};
use super::traffic::Traffic;
use crate::case::Case;
use crate::draw;

/// After one safe interval of a vertex, the next is looked for from this much later on. A shorter interval may be
/// missed, which can only make the reference's path later.
const SKIP: f64 = 1e-5;

/// The agent at a vertex, free to act.
#[derive(Clone, Copy)]
struct Node {
    vertex: usize,
    served: usize,
    /// `None` if any heading will do.
    heading: Option<f64>,
    time: f64,
    /// For how long it has waited here for the releases of stops, which is time in which it can turn.
    idle: f64,
    /// It can stay until this time.
    until: f64,
    /// The node before this one, and the time at which the agent left it.
    parent: Option<(usize, f64)>,
    is_finished: bool,
}

struct Search<'a> {
    case: &'a Case,
    agent: &'a Agent,
    places: Vec<Place>,
    points: Vec<Point>,
    /// The successors of each vertex that has been expanded.
    successors: Vec<Option<Vec<usize>>>,
    traffic: Traffic,
    /// For each vertex, the spans of time for which it has been found safe.
    safe_spans: Vec<Vec<[f64; 2]>>,
    nodes: Vec<Node>,
    open: BinaryHeap<Reverse<(OrderedFloat<f64>, usize)>>,
    /// For a vertex, a number of served stops and a heading: the time and the end of each stay that has been queued.
    stays: FxHashMap<(usize, usize, Option<u64>), Vec<[f64; 2]>>,
}

/// The earliest path of the case's first agent, if it has any.
pub fn earliest_path(case: &Case) -> Option<Path> {
    let agent = &case.instance.agents()[0];
    let places = draw::places(case.instance.map());
    let mut search = Search {
        case,
        agent,
        points: places.iter().filter_map(|&place| case.instance.map().position(place)).collect(),
        successors: vec![None; places.len()],
        safe_spans: vec![Vec::new(); places.len()],
        places,
        traffic: Traffic::new(case.instance.obstacles(), agent.planned_radius()),
        nodes: Vec::new(),
        open: BinaryHeap::new(),
        stays: FxHashMap::default(),
    };
    search.begin();
    while let Some(Reverse((_, index))) = search.open.pop() {
        if search.nodes[index].is_finished {
            return Some(search.path_to(index));
        }
        search.serve_or_finish(index);
        search.drive_on(index);
    }
    None
}

impl Search<'_> {
    /// Queues the agent at its start: at its release, or in every safe interval from then on if it enters.
    fn begin(&mut self) {
        let vertex = self.vertex(self.agent.start);
        let (point, heading) = (self.points[vertex], self.agent.start_heading);
        let node = |time, until| Node {
            vertex,
            served: 0,
            heading,
            time,
            idle: 0.0,
            until,
            parent: None,
            is_finished: false,
        };
        let mut earliest = self.agent.release;
        if !self.agent.enters {
            return self.queue(node(earliest, self.traffic.safe_until(point, 0.0)));
        }
        while let Some(time) = self.traffic.departure([point; 2], SKIP, earliest, f64::INFINITY) {
            let until = self.traffic.safe_until(point, time);
            self.queue(node(time, until));
            earliest = until + SKIP;
        }
    }

    fn serve_or_finish(&mut self, index: usize) {
        let node = self.nodes[index];
        let (place, parent) = (self.places[node.vertex], Some((index, node.time)));
        match self.agent.stops.get(node.served) {
            Some(stop) if stop.at == place => {
                let time = node.time.max(stop.release) + stop.wait;
                let idle = node.idle + (stop.release - node.time).max(0.0);
                self.queue(Node { served: node.served + 1, time, idle, parent, ..node });
            }
            None if self.may_end_at(place) && (self.agent.leaves || node.until == f64::INFINITY) => {
                let time = node.time + self.turn_time(node, self.agent.goal_heading);
                self.queue(Node { time, parent, is_finished: true, ..node });
            }
            _ => {}
        }
    }

    fn may_end_at(&self, place: Place) -> bool {
        self.agent
            .goals
            .as_ref()
            .map_or(self.agent.goal == place, |goals| goals.is_empty() || goals.contains(&place))
    }

    /// Queues the first arrival in each safe interval of each successor.
    fn drive_on(&mut self, index: usize) {
        let node = self.nodes[index];
        let radius = self.agent.planned_radius();
        let known = self.successors[node.vertex].take();
        let vertices = known.unwrap_or_else(|| successors(self.case, &self.places, node.vertex, radius));
        for &vertex in &vertices {
            let (from, to) = (self.points[node.vertex], self.points[vertex]);
            if from == to {
                // An edge between two vertices at one position takes neither time nor a turn.
                self.queue(Node { vertex, parent: Some((index, node.time)), ..node });
                continue;
            }
            let roadmap = self.case.instance.map().as_roadmap();
            let limit =
                roadmap.map_or(f64::INFINITY, |map| least_between(map, map.speed_limits(), [from, to]));
            let duration = from.distance(to) / self.agent.speed.min(limit);
            let heading = self.agent.turn_speed.is_finite().then(|| (to.y - from.y).atan2(to.x - from.x));
            let mut earliest = node.time + self.turn_time(node, heading);
            while let Some(departure) = self.traffic.departure([from, to], duration, earliest, node.until) {
                let time = departure + duration;
                let until = self.safe_until(vertex, time);
                self.queue(Node {
                    vertex,
                    heading,
                    time,
                    idle: 0.0,
                    until,
                    parent: Some((index, departure)),
                    ..node
                });
                earliest = until - duration + SKIP;
            }
        }
        self.successors[node.vertex] = Some(vertices);
    }

    fn safe_until(&mut self, vertex: usize, time: f64) -> f64 {
        let spans = &mut self.safe_spans[vertex];
        if let Some(&[_, until]) = spans.iter().find(|&&[since, until]| (since..=until).contains(&time)) {
            return until;
        }
        let until = self.traffic.safe_until(self.points[vertex], time);
        spans.push([time, until]);
        until
    }

    fn queue(&mut self, node: Node) {
        if node.time > node.until {
            return;
        }
        if !node.is_finished {
            let stays =
                self.stays.entry((node.vertex, node.served, node.heading.map(f64::to_bits))).or_default();
            if stays.iter().any(|&[since, until]| (since..=until).contains(&node.time)) {
                return;
            }
            stays.push([node.time, node.until]);
        }
        self.open.push(Reverse((OrderedFloat(node.time + self.least_time_left(node)), self.nodes.len())));
        self.nodes.push(node);
    }

    /// The time to drive in straight lines through the stops that are left, and to wait at them.
    fn least_time_left(&self, node: Node) -> f64 {
        let stops = self.agent.stops[node.served..].iter().map(|stop| (stop.at, stop.wait));
        let (mut time, mut here) = (0.0, self.points[node.vertex]);
        for (place, wait) in stops.chain(self.agent.fixed_goal().map(|goal| (goal, 0.0))) {
            let next = self.case.instance.map().position(place).expect("the instance is legal");
            (time, here) = (time + here.distance(next) / self.agent.speed + wait, next);
        }
        time
    }

    /// The time that a turn adds.
    fn turn_time(&self, node: Node, to: Option<f64>) -> f64 {
        let angle =
            node.heading.zip(to).map_or(0.0, |(from, to)| (to - from).sin().atan2((to - from).cos()).abs());
        (angle / self.agent.turn_speed - node.idle).max(0.0)
    }

    fn vertex(&self, place: Place) -> usize {
        self.places.iter().position(|&other| other == place).expect("the instance is legal")
    }

    fn path_to(&self, last: usize) -> Path {
        let mut node = self.nodes[last];
        let mut waypoints = vec![Waypoint::new(self.points[node.vertex], node.time)];
        while let Some((parent, departure)) = node.parent {
            node = self.nodes[parent];
            waypoints
                .extend([departure, node.time].map(|time| Waypoint::new(self.points[node.vertex], time)));
        }
        waypoints.extend((!self.agent.enters).then_some(Waypoint::new(self.points[node.vertex], 0.0)));
        waypoints.dedup();
        Path::new(waypoints.into_iter().rev())
    }
}
