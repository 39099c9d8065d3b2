//! Robots that follow a dispatcher on a hostile schedule, and a check of both guarantees that shares no code with it.

use std::collections::BTreeMap;

use anyangle_mapf::Point;
use anyangle_mapf::dispatch::Dispatcher;
use itertools::Itertools;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::plans::Plan;

pub struct Fleet {
    pub robots: Vec<Robot>,
    rng: ChaCha8Rng,
}

pub struct Robot {
    corners: Vec<Point>,
    length: f64,
    /// The radius and half the margin.
    reach: f64,
    margin: f64,
    leaves: bool,
    pub driven: Option<f64>,
    allowed: Option<f64>,
    pub has_reported: bool,
    is_finished: bool,
}

impl Fleet {
    pub fn new(plan: &Plan, seed: u64) -> Self {
        let unit = plan.problem.frame.map_or(1.0, |frame| frame.cell_size());
        let robots =
            plan.problem.instance.agents().iter().zip(&plan.file.solution.paths).map(|(agent, path)| Robot {
                corners: path.waypoints().iter().map(|waypoint| waypoint.point()).dedup().collect(),
                length: path.length(),
                reach: (agent.radius + agent.margin / 2.0) * unit,
                margin: agent.margin * unit,
                leaves: agent.leaves,
                driven: (!agent.enters).then_some(0.0),
                allowed: None,
                has_reported: false,
                is_finished: false,
            });
        Self { robots: robots.collect(), rng: ChaCha8Rng::seed_from_u64(seed) }
    }

    /// Takes allowances. Fails if one has shrunk, or if two robots could now come too near.
    #[track_caller]
    pub fn grant(&mut self, allowed: &BTreeMap<usize, f64>) {
        for (&agent, &distance) in allowed {
            let robot = &mut self.robots[agent];
            assert!(distance >= robot.allowed.unwrap_or(0.0), "agent {agent} is allowed less than before");
            robot.allowed = Some(distance);
        }
        let stretches = self.robots.iter().map(Robot::stretch).collect_vec();
        for (&a, b) in allowed.keys().cartesian_product(0..self.robots.len()).filter(|&(&a, b)| a != b) {
            let pairs = stretches[a].iter().cartesian_product(&stretches[b]);
            let distance = pairs.map(|(&p, &q)| distance(p, q)).fold(f64::INFINITY, f64::min);
            let reach = self.robots[a].reach + self.robots[b].reach;
            assert!(distance > reach - 1e-6, "agents {a} and {b} may come within {distance}, not {reach}");
        }
    }

    /// Lets some robots drive some of the way, and returns their reports. `None` if all have finished. Fails if no
    /// robot may go on by a real step.
    #[track_caller]
    pub fn drive(&mut self) -> Option<BTreeMap<usize, f64>> {
        if self.robots.iter().all(|robot| robot.is_finished) {
            return None;
        }
        let free = self.robots.iter().positions(Robot::may_go_on).collect_vec();
        assert!(free.iter().any(|&agent| self.robots[agent].has_room()), "no robot may go on");
        let count = *[1, 2, free.len()].choose(&mut self.rng).unwrap();
        let mut reports = BTreeMap::new();
        for agent in free.sample(&mut self.rng, count).copied().collect_vec() {
            let robot = &mut self.robots[agent];
            let step = *[0.01, 0.3, 2.0, 1e9].choose(&mut self.rng).unwrap() * self.rng.random::<f64>();
            let driven = (robot.driven.unwrap_or(0.0) + step).min(robot.allowed.unwrap());
            (robot.driven, robot.is_finished) = (Some(driven), driven >= robot.length - 1e-6);
            robot.has_reported = true;
            reports.insert(agent, driven);
        }
        Some(reports)
    }

    /// Drives to the end under `dispatcher`, with every check after every reply.
    #[track_caller]
    pub fn finish(&mut self, dispatcher: &mut Dispatcher) {
        self.grant(&dispatcher.allowances());
        while let Some(reports) = self.drive() {
            let reply = dispatcher.report(reports);
            assert_eq!(reply.refused, []);
            self.grant(&reply.allowed);
        }
        assert!(dispatcher.all_finished());
    }
}

impl Robot {
    pub fn may_go_on(&self) -> bool {
        let is_through = self.allowed.is_some_and(|allowed| allowed >= self.length - 1e-6);
        !self.is_finished && (self.allowed > self.driven || is_through)
    }

    /// Whether it may enter, finish, or drive half its margin. Ever smaller steps would not bring it to its goal.
    fn has_room(&self) -> bool {
        let wanted = self.driven.map(|driven| self.length.min(driven + self.margin / 2.0) - 3e-6);
        self.allowed > wanted
    }

    /// The straight pieces on which the robot may be.
    fn stretch(&self) -> Vec<[Point; 2]> {
        let Some(allowed) = self.allowed.filter(|_| !(self.leaves && self.is_finished)) else {
            return Vec::new();
        };
        if let [place] = self.corners[..] {
            return vec![[place; 2]];
        }
        let (mut pieces, mut begin) = (Vec::new(), 0.0);
        for (&from, &to) in self.corners.iter().tuple_windows() {
            let length = from.distance(to);
            let shares = [self.driven.unwrap_or(0.0), allowed].map(|distance| (distance - begin) / length);
            if shares[0] <= 1.0 + 1e-9 && shares[1] >= 0.0 {
                pieces.push(shares.map(|share| from + (to - from) * share.clamp(0.0, 1.0)));
            }
            begin += length;
        }
        pieces
    }
}

/// The distance between two line segments.
fn distance(first: [Point; 2], second: [Point; 2]) -> f64 {
    let side = |[a, b]: [Point; 2], p: Point| (b.x - a.x) * (p.y - a.y) - (b.y - a.y) * (p.x - a.x);
    let separates = |line, [p, q]: [Point; 2]| side(line, p) * side(line, q) < -1e-18;
    if separates(first, second) && separates(second, first) {
        return 0.0;
    }
    let to_point = |[a, b]: [Point; 2], p: Point| {
        let share =
            ((p.x - a.x) * (b.x - a.x) + (p.y - a.y) * (b.y - a.y)) / a.distance(b).powi(2).max(1e-300);
        p.distance(a + (b - a) * share.clamp(0.0, 1.0))
    };
    let ends = first.map(|p| to_point(second, p)).into_iter().chain(second.map(|p| to_point(first, p)));
    ends.fold(f64::INFINITY, f64::min)
}
