//! Robots that follow a manager, and the check of all that the manager promises. The geometry is its own.

use std::collections::BTreeMap;

use anyangle_mapf::fleet::{
    Manager, Options, Order, OrderStop, PlaceKey, Pose, Reply, Request, RobotKey, RoutePoint,
};
use anyangle_mapf::site::Problem;
use anyangle_mapf::{Place, Point};
use itertools::Itertools;

use crate::robot::{Position, Robot, between, distance};

const ROUNDING: f64 = 1e-6;

/// What the referee knows of an open order.
#[derive(Debug)]
struct OpenOrder {
    order: Order,
    robot: Option<usize>,
    granted: usize,
    served: usize,
}

pub struct Shift {
    pub problem: Problem,
    pub options: Options,
    pub manager: Manager,
    pub time: f64,
    pub period: f64,
    /// Reports are rounded to a multiple of this, if it is not 0.
    pub rounding: f64,
    /// The robots that are on the map.
    pub robots: BTreeMap<usize, Robot>,
    /// What the next request says beside the reports.
    pub next: Request,
    /// When each order has been done, and why each of the others has been dropped.
    pub done: BTreeMap<String, f64>,
    pub dropped: BTreeMap<String, String>,
    /// The robot that has been given the first stop of each order.
    pub doers: BTreeMap<String, usize>,
    joining: BTreeMap<usize, Position>,
    open: BTreeMap<String, OpenOrder>,
    blocked: Vec<Position>,
    is_paused: bool,
}

/// An order through some places, with the same wait at each.
pub fn order<P: Into<PlaceKey>>(id: &str, places: impl IntoIterator<Item = P>, wait: f64) -> Order {
    Order::new(id, places.into_iter().map(|place| OrderStop::new(place).wait(wait)))
}

fn gap_to_line(point: Position, [a, b]: [Position; 2]) -> f64 {
    let along = (point[0] - a[0]) * (b[0] - a[0]) + (point[1] - a[1]) * (b[1] - a[1]);
    distance(point, between(a, b, (along / distance(a, b).powi(2).max(1e-300)).clamp(0.0, 1.0)))
}

fn gap_between(ours: [Position; 2], theirs: [Position; 2]) -> f64 {
    let side =
        |[a, b]: [Position; 2], p: Position| (b[0] - a[0]) * (p[1] - a[1]) - (b[1] - a[1]) * (p[0] - a[0]);
    let separates = |line, [p, q]: [Position; 2]| side(line, p) * side(line, q) < -1e-18;
    if separates(ours, theirs) && separates(theirs, ours) {
        return 0.0;
    }
    let gaps =
        ours.map(|end| gap_to_line(end, theirs)).into_iter().chain(theirs.map(|end| gap_to_line(end, ours)));
    gaps.fold(f64::MAX, f64::min)
}

fn gap_to_cell(line: [Position; 2], [x, y]: Position) -> f64 {
    let corners = [[x - 0.5, y - 0.5], [x + 0.5, y - 0.5], [x + 0.5, y + 0.5], [x - 0.5, y + 0.5]];
    let is_inside = (line[0][0] - x).abs() < 0.5 && (line[0][1] - y).abs() < 0.5;
    let gaps = (0..4).map(|k| gap_between(line, [corners[k], corners[(k + 1) % 4]]));
    if is_inside { 0.0 } else { gaps.fold(f64::MAX, f64::min) }
}

impl Shift {
    pub fn new(problem: &Problem, options: &Options) -> Self {
        Self::of(problem, options, Manager::new(problem, options).unwrap())
    }

    pub fn of(problem: &Problem, options: &Options, manager: Manager) -> Self {
        let mut shift = Self {
            problem: problem.clone(),
            options: options.clone(),
            manager,
            time: 0.0,
            period: 0.2,
            rounding: 0.0,
            robots: BTreeMap::new(),
            next: Request::default(),
            done: BTreeMap::new(),
            dropped: BTreeMap::new(),
            doers: BTreeMap::new(),
            joining: BTreeMap::new(),
            open: BTreeMap::new(),
            blocked: Vec::new(),
            is_paused: false,
        };
        for (k, agent) in problem.instance.agents().iter().enumerate() {
            let start = problem.exact_starts.get(k).copied().or(problem.instance.map().position(agent.start));
            shift.put(k, shift.in_file(start.unwrap()));
        }
        shift
    }

    fn unit(&self) -> f64 {
        self.problem.frame.map_or(1.0, |frame| frame.cell_size())
    }

    pub fn in_file(&self, cells: Point) -> Position {
        let at = self.problem.frame.map_or(cells, |frame| frame.to_metres(cells));
        [at.x, at.y]
    }

    fn in_cells(&self, at: Position) -> Position {
        let at = self.problem.frame.map_or(at.into(), |frame| frame.to_cells(at.into()));
        [at.x, at.y]
    }

    fn position(&self, place: &PlaceKey) -> Position {
        match place {
            PlaceKey::Position(at) => [at.x, at.y],
            PlaceKey::Vertex(vertex) => self.vertex(Place::Vertex(*vertex)),
            PlaceKey::Name(name) => self.vertex(self.problem.place_named(name).unwrap()),
        }
    }

    fn vertex(&self, place: Place) -> Position {
        self.in_file(self.problem.instance.map().position(place).unwrap())
    }

    fn put(&mut self, k: usize, at: Position) {
        let agent = &self.problem.instance.agents()[k];
        self.robots.insert(k, Robot::new(at, agent.speed * self.unit(), agent.turn_speed));
    }

    pub fn open_orders(&self) -> Vec<String> {
        self.open.keys().cloned().collect()
    }

    pub fn join(&mut self, robot: usize, at: impl Into<PlaceKey>) {
        self.next.join.push((robot.into(), Pose::new(at)));
    }

    /// Runs for so many seconds.
    pub fn run_for(&mut self, seconds: f64) {
        let end = self.time + seconds;
        while self.time < end {
            _ = self.step();
        }
    }

    /// Runs until all orders have ended and all robots have joined, which must take no more than so many seconds.
    #[track_caller]
    pub fn finish_within(&mut self, seconds: f64) {
        let end = self.time + seconds;
        _ = self.step();
        while !self.open.is_empty() || !self.joining.is_empty() {
            assert!(self.time < end, "not finished at {}: {:#?}", self.time, self.manager.status());
            _ = self.step();
        }
    }

    /// Lets the robots work for a period, and has the manager answer their reports.
    pub fn step(&mut self) -> Reply {
        let request = self.request();
        let reply = self.manager.handle(&request).unwrap_or_else(|error| panic!("at {}: {error}", self.time));
        self.hear(&reply);
        reply
    }

    /// Lets the robots work for a period, and returns the request that follows.
    pub fn request(&mut self) -> Request {
        let mut request = std::mem::take(&mut self.next);
        self.time += self.period;
        (request.time, request.line) = (Some(self.time), Some(self.time));
        for (&k, robot) in self.robots.iter_mut().filter(|(_, robot)| robot.stalled_until <= self.time) {
            robot.work(self.period, &mut request.served);
            let rounded = || (robot.driven / self.rounding).round() * self.rounding;
            request.driven.push((k.into(), if self.rounding > 0.0 { rounded() } else { robot.driven }));
        }
        request.served.iter().for_each(|(id, _)| self.open.get_mut(id).unwrap().served += 1);
        let index = |key: &RobotKey| if let RobotKey::Index(k) = key { *k } else { panic!("{key}") };
        for robot in request.remove.iter().map(index) {
            self.robots.remove(&robot);
            for open in self.open.values_mut().filter(|open| open.robot == Some(robot) && open.served == 0) {
                (open.robot, open.granted) = (None, 0);
            }
        }
        for (robot, pose) in &request.join {
            self.joining.insert(index(robot), self.position(&pose.at));
        }
        let opened = request.unblock.iter().map(|place| self.position(place)).collect_vec();
        self.blocked.retain(|at| !opened.contains(at));
        self.blocked.extend(request.block.iter().map(|place| self.position(place)).collect_vec());
        for order in request.orders.iter().cloned() {
            self.open.insert(order.id.clone(), OpenOrder { order, robot: None, granted: 0, served: 0 });
        }
        self.is_paused = request.pause.unwrap_or(self.is_paused);
        request
    }

    pub fn hear(&mut self, reply: &Reply) {
        for id in &reply.done {
            let open = self.open.remove(id).expect("an order ends once");
            assert_eq!(open.served, open.order.stops.len());
            self.done.insert(id.clone(), self.time);
        }
        for (id, reason) in &reply.dropped {
            self.open.remove(id).expect("an order ends once");
            for point in self.robots.values_mut().flat_map(|robot| &mut robot.points) {
                point.service.take_if(|service| service.order == *id);
            }
            self.dropped.insert(id.clone(), reason.clone());
        }
        for &k in &reply.joined {
            let at = self.joining.remove(&k).unwrap();
            self.put(k, at);
            self.check_room(k, [at; 2]);
        }
        assert!(!self.is_paused || reply.go.is_empty());
        for (&k, point) in reply.go.iter().flat_map(|(k, points)| points.iter().map(move |point| (k, point)))
        {
            let line = [self.robots[&k].end(), point.at];
            if line[0] != line[1] {
                self.check_room(k, line);
                self.check_map(k, line.map(|end| self.in_cells(end)));
            }
            self.check_stop(k, point);
            self.robots.get_mut(&k).unwrap().points.push_back(point.clone());
        }
    }

    /// A new part of a route must keep clear of all that the other robots may truly still drive.
    fn check_room(&self, k: usize, line: [Position; 2]) {
        let agents = self.problem.instance.agents();
        let reach = |k: usize| (agents[k].radius + agents[k].margin / 2.0) * self.unit();
        for (&other, robot) in self.robots.iter().filter(|(other, _)| **other != k) {
            let corners = [robot.at, robot.at].into_iter().chain(robot.points.iter().map(|point| point.at));
            let gap =
                corners.tuple_windows().map(|(a, b)| gap_between(line, [a, b])).fold(f64::MAX, f64::min);
            assert!(
                gap > reach(k) + reach(other) - ROUNDING,
                "at {}: {k} may meet {other} on {line:?}",
                self.time
            );
        }
    }

    fn check_map(&self, k: usize, line: [Position; 2]) {
        let (map, radius) = (self.problem.instance.map(), self.problem.instance.agents()[k].planned_radius());
        let touches_block = |line| {
            let gap =
                |at| if map.as_grid().is_some() { gap_to_cell(line, at) } else { gap_to_line(at, line) };
            self.blocked.iter().any(|&at| gap(self.in_cells(at)) < radius - ROUNDING)
        };
        assert!(
            !touches_block(line) || touches_block([line[0]; 2]),
            "{k} enters a blocked place on {line:?}"
        );
        if let Some(grid) = map.as_grid() {
            let span = |axis: usize| {
                let (low, high) = (line[0][axis].min(line[1][axis]), line[0][axis].max(line[1][axis]));
                (low - radius).round() as i64..=(high + radius).round() as i64
            };
            for (x, y) in span(0).cartesian_product(span(1)).filter(|&(x, y)| grid.is_blocked(x, y)) {
                assert!(
                    gap_to_cell(line, [x as f64, y as f64]) > radius - ROUNDING,
                    "{k} hits a wall on {line:?}"
                );
            }
        }
        if let Some(roadmap) = map.as_roadmap() {
            let back = roadmap.edges().iter().filter(|_| !roadmap.is_directed()).map(|&[a, b]| [b, a]);
            let mut arcs = roadmap.edges().iter().copied().chain(back);
            let follows = |arc: [usize; 2]| {
                let [from, to] = arc.map(|end| [roadmap.vertices()[end].x, roadmap.vertices()[end].y]);
                let begins_on_it = gap_to_line(line[0], [from, to]) < ROUNDING;
                let is_first_part = self.robots[&k].driven == 0.0 && self.robots[&k].points.is_empty();
                match self.options.whole_edges {
                    true => line[1] == to && (line[0] == from || (is_first_part && begins_on_it)),
                    false => begins_on_it && gap_to_line(line[1], [line[0], to]) < ROUNDING,
                }
            };
            assert!(arcs.any(follows), "at {}: {k} leaves the edges on {line:?}", self.time);
        }
    }

    fn check_stop(&mut self, k: usize, point: &RoutePoint) {
        let Some(service) = &point.service else { return };
        let (open, id) = (&self.open[&service.order], &service.order);
        let stop = &open.order.stops[service.stop];
        assert_eq!(service.stop, open.granted, "{id}");
        assert!(open.robot.is_none_or(|robot| robot == k), "{id} has changed its robot");
        assert!(
            open.order.robot.as_ref().is_none_or(|robot| *robot == k.into()),
            "{id} is for another robot"
        );
        assert!(
            distance(self.position(&stop.at), point.at) < self.unit() * 0.75,
            "{id} has its stop elsewhere"
        );
        assert!(stop.release.is_none_or(|release| release <= self.time + ROUNDING), "{id} is not released");
        let is_unfinished =
            |other: &OpenOrder| other.robot == Some(k) && other.granted < other.order.stops.len();
        assert!(
            self.open.iter().all(|(other, open)| other == id || !is_unfinished(open)),
            "{k} mixes two orders"
        );
        let open = self.open.get_mut(id).unwrap();
        (open.robot, open.granted) = (Some(k), open.granted + 1);
        self.doers.insert(id.clone(), k);
    }
}
