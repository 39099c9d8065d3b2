//! The open orders, and the choice of which robot does which.
//!
//! A robot is given its next order shortly before it is done with the last. It takes the one with the least *score*: the
//! time to drive to it, less a bonus for its priority and its age. Since the bonus for age has no bound, no order starves.

use std::collections::{BTreeSet, VecDeque};

use rustc_hash::FxHashMap;

use super::Scheduler;
use super::bookings::Tails;
use super::floor::Layer;
use super::messages::{Impossible, Order, OrderId, OrderStop};
use super::plan::Call;
use super::tuning::*;
use crate::model::Vertex;

#[derive(Debug)]
pub(super) struct OpenOrder {
    pub order: Order,
    /// The vertex of each stop.
    pub vertices: Vec<Vertex>,
    /// The robot that has been given it.
    pub robot: Option<usize>,
    /// The length of straight lines through its stops.
    length: f64,
    /// How often in a row no plan has been found for it, when to try again, and which robot has failed last.
    pub failures: u32,
    pub retry_at: f64,
    pub shunned: Option<usize>,
    /// Since when it has had no plan only because other robots could not make way.
    pub crowded_since: Option<f64>,
}

#[derive(Debug, Default)]
pub(super) struct OrderBook {
    pub open: FxHashMap<OrderId, OpenOrder>,
    /// The orders that any robot may do, and that none has been given.
    pool: BTreeSet<OrderId>,
    /// The orders that have not been checked for being possible.
    unchecked: VecDeque<OrderId>,
    /// Those that have been found impossible since the last grant.
    pub impossible: Vec<(OrderId, Impossible)>,
    /// An order that has been crowded out for so long that no other is begun before it.
    pub starving: Option<OrderId>,
    /// For each place, how many stops there belong to orders that robots have been given, and are yet to be served.
    demand: FxHashMap<Vertex, u32>,
}

impl Scheduler {
    pub(super) fn open(&mut self, id: OrderId, order: Order) {
        let map = &self.floor.map;
        let vertices: Vec<Vertex> =
            order.stops.iter().map(|stop| map.vertex(stop.at).expect("stops are on the map")).collect();
        let length = vertices.windows(2).map(|leg| map.point(leg[0]).distance(map.point(leg[1]))).sum();
        let (owner, holder) = (order.owner, order.holder);
        let open = OpenOrder {
            order,
            vertices,
            robot: None,
            length,
            failures: 0,
            retry_at: f64::NEG_INFINITY,
            shunned: None,
            crowded_since: None,
        };
        self.orders.open.insert(id, open);
        self.orders.unchecked.push_back(id);
        match (holder, owner) {
            (Some(robot), _) => {
                self.assign(id, robot);
                self.restore_waits(id, robot);
            }
            (None, Some(robot)) => self.robots[robot].queue.push_back(id),
            (None, None) => _ = self.orders.pool.insert(id),
        }
    }

    /// Gives the stops of an order that are on a robot's route their waits.
    fn restore_waits(&mut self, id: OrderId, robot: usize) {
        let stops = &self.orders.open[&id].order.stops;
        for halt in &mut self.robots[robot].plan.0 {
            if let Some(call) = &mut halt.call
                && let Some((_, index)) = call.stop.filter(|stop| stop.0 == id)
            {
                (call.wait, halt.dwell) = (stops[index].wait, stops[index].wait);
            }
        }
    }

    pub(super) fn close(&mut self, id: OrderId) {
        self.take_back(id);
        let Some(open) = self.orders.open.remove(&id) else { return };
        self.orders.pool.remove(&id);
        self.orders.starving.take_if(|&mut starving| starving == id);
        if let Some(owner) = open.order.owner {
            self.robots[owner].queue.retain(|&other| other != id);
        }
    }

    /// Notes that the next stop of an order has been served, and returns its robot and the stop's index.
    pub(super) fn count_served(&mut self, id: OrderId) -> Option<(usize, usize)> {
        let open = self.orders.open.get_mut(&id)?;
        let stop = open.order.served;
        open.order.served += 1;
        self.orders.demand.entry(open.vertices[stop]).and_modify(|count| *count -= 1);
        Some((open.robot?, stop))
    }

    fn assign(&mut self, id: OrderId, robot: usize) {
        let open = self.orders.open.get_mut(&id).expect("the order is open");
        open.robot = Some(robot);
        open.vertices[open.order.served..]
            .iter()
            .for_each(|&at| *self.orders.demand.entry(at).or_default() += 1);
        self.orders.pool.remove(&id);
        self.robots[robot].queue.retain(|&other| other != id);
        if open.order.granted < open.vertices.len() {
            self.robots[robot].orders.push(id);
        }
    }

    /// Takes an order from its robot, and its stops off that robot's plan. It then waits for a robot again.
    pub(super) fn take_back(&mut self, id: OrderId) {
        let Some(open) = self.orders.open.get_mut(&id) else { return };
        let Some(robot) = open.robot.take() else { return };
        for &at in &open.vertices[open.order.served..] {
            self.orders.demand.entry(at).and_modify(|count| *count -= 1);
        }
        open.order.granted = open.order.served;
        let robot = &mut self.robots[robot];
        robot.orders.retain(|&other| other != id);
        for halt in robot.plan.0.iter_mut().filter(|halt| halt.stop().is_some_and(|stop| stop.0 == id)) {
            halt.call = None;
            robot.is_stale |= !halt.is_granted;
        }
        match open.order.owner {
            Some(_) => robot.queue.insert(robot.queue.partition_point(|&other| other < id), id),
            None => _ = self.orders.pool.insert(id),
        }
    }

    /// Takes back those of a robot's orders of which no stop is on its route.
    pub(super) fn take_back_unbegun(&mut self, robot: usize) {
        for id in self.robots[robot].orders.clone() {
            if self.orders.open[&id].order.granted == 0 {
                self.take_back(id);
            }
        }
    }

    /// The stops of a robot's orders that are not on its route, in turn.
    pub(super) fn calls_of(&self, robot: usize) -> impl Iterator<Item = Call> {
        self.robots[robot].orders.iter().flat_map(move |&id| {
            let OpenOrder { order, vertices, .. } = &self.orders.open[&id];
            (order.granted..vertices.len()).map(move |index| Call {
                stop: Some((id, index)),
                at: vertices[index],
                wait: order.stops[index].wait,
                release: self.clock.of_fleet(order.stops[index].release),
            })
        })
    }

    /// Closes those of the new orders that no robot could do, until so much work has been done in all.
    pub(super) fn check_new_orders(&mut self, until: f64) {
        while self.work() < until
            && let Some(id) = self.orders.unchecked.pop_front()
        {
            self.close_if_impossible(id);
        }
    }

    pub(super) fn close_if_impossible(&mut self, id: OrderId) {
        let Some(open) = self.orders.open.get(&id) else { return };
        let bound_to = open.order.owner.or(open.robot.filter(|_| open.order.granted > 0));
        let mut cause = None;
        for robot in bound_to.map_or(0..self.robots.len(), |robot| robot..robot + 1) {
            match self.obstruction(&self.floor.open.clone(), robot, id) {
                None => return,
                Some(found) if !matches!(cause, Some(Impossible::NoWay(_))) => cause = Some(found),
                Some(_) => {}
            }
        }
        self.orders.impossible.extend(cause.map(|cause| (id, cause)));
        self.close(id);
    }

    /// What on a map keeps a robot from the rest of an order. One that is off the map may yet join anywhere.
    fn obstruction(&mut self, layer: &Layer, robot: usize, id: OrderId) -> Option<Impossible> {
        let (open, state, space) = (&self.orders.open[&id], &self.robots[robot], &layer.spaces[robot]);
        let stops = open.vertices.iter().copied().enumerate().skip(open.order.granted);
        if let Some((stop, _)) = stops.clone().find(|&(_, at)| !space.can_stand(at)) {
            return Some(Impossible::NoRoom(stop));
        }
        let end = &state.plan.0[state.plan.last_granted()];
        let is_placed =
            state.is_on_map() && !self.floor.touches_block([end.at; 2], self.bodies[robot].planned);
        let mut from = self.floor.vertex_near(space, end.at, end.spot).filter(|_| is_placed);
        for (stop, to) in stops {
            if from.replace(to).is_some_and(|from| !layer.leads(robot, from, to, &mut self.searcher.work)) {
                return Some(Impossible::NoWay(stop));
            }
        }
        None
    }

    /// Gives an order to one of some robots that have none left to plan, and returns that robot. It is taken out of the
    /// list, as is any for which there is no order. This stops once so much work has been done in all.
    pub(super) fn assign_one(&mut self, free: &mut Vec<usize>, until: f64) -> Option<usize> {
        while let Some(&last) = free.last().filter(|_| self.work() < until) {
            let (robot, id) = match self.best_order(last) {
                None => (last, None),
                // With robots to spare, the order goes to the one that can be there first.
                Some(id) if self.orders.open[&id].order.owner.is_none() => {
                    (self.best_robot(free, id), Some(id))
                }
                Some(id) => (last, Some(id)),
            };
            free.retain(|&other| other != robot);
            if let Some(id) = id {
                self.assign(id, robot);
                return Some(robot);
            }
        }
        None
    }

    fn best_order(&mut self, robot: usize) -> Option<OrderId> {
        let is_due = |id: &OrderId| {
            self.orders.open[id].retry_at <= self.clock.now
                && self.orders.starving.is_none_or(|only| only == *id)
        };
        let candidates = self.robots[robot].queue.front().into_iter().chain(&self.orders.pool);
        let pairs: Vec<_> = candidates.copied().filter(is_due).map(|id| (robot, id)).collect();
        self.best_pair(pairs).map(|(_, id)| id)
    }

    fn best_robot(&mut self, free: &[usize], id: OrderId) -> usize {
        let rivals = free.iter().filter(|&&robot| self.robots[robot].queue.is_empty());
        let last = free[free.len() - 1];
        self.best_pair(rivals.chain([&last]).map(|&robot| (robot, id)).collect())
            .map_or(last, |(robot, _)| robot)
    }

    /// Of some pairs of a robot and an order, the one with the least score. Ways round walls are measured only for those
    /// that the straight line does not rule out.
    fn best_pair(&mut self, pairs: Vec<(usize, OrderId)>) -> Option<(usize, OrderId)> {
        self.searcher.work += WORK_PER_SCORE * pairs.len() as f64;
        let by_line = |(robot, id): (usize, OrderId)| {
            let (from, to) =
                (self.free_from(robot).at, self.floor.map.point(self.orders.open[&id].vertices[0]));
            (self.score(robot, id, from.distance(to) / self.bodies[robot].agent.speed), robot, id)
        };
        let mut ranked: Vec<_> = pairs.into_iter().map(by_line).filter(|pair| pair.0.is_finite()).collect();
        ranked.sort_by(|a, b| a.0.total_cmp(&b.0));
        let (mut least, mut best) = (f64::INFINITY, None);
        for (bound, robot, id) in ranked {
            if bound >= least {
                break;
            }
            let (halt, to) = (self.free_from(robot), self.orders.open[&id].vertices[0]);
            let is_placed = !self.floor.touches_block([halt.at; 2], self.bodies[robot].planned);
            let from = self.floor.vertex_near(&self.floor.present.spaces[robot], halt.at, halt.spot);
            let score = match from.filter(|_| is_placed) {
                Some(from) => {
                    let driving = self.finder(robot, Tails::Ignored).least_time(from, to);
                    self.score(robot, id, driving)
                }
                None => bound,
            };
            if score < least && self.obstruction(&self.floor.present.clone(), robot, id).is_none() {
                (least, best) = (score, Some((robot, id)));
            }
        }
        best
    }

    /// The score of an order for a robot that would drive to it for so long. It is infinite if the robot would be far too
    /// early for the order's release.
    fn score(&self, robot: usize, id: OrderId, driving: f64) -> f64 {
        let OpenOrder { order, vertices, length, shunned, .. } = &self.orders.open[&id];
        let now = self.clock.now;
        let arrival = self.free_from(robot).done().max(now) + driving;
        if self.clock.of_fleet(order.stops[0].release) > arrival + PLANNING_WINDOW {
            return f64::INFINITY;
        }
        let queueing = |(stop, at): (&OrderStop, _)| {
            stop.wait * f64::from(self.orders.demand.get(at).copied().unwrap_or(0))
        };
        let age = now - self.clock.of_fleet(order.placed);
        arrival - now
            + LENGTH_WEIGHT * length / self.bodies[robot].agent.speed
            + QUEUE_WEIGHT * order.stops.iter().zip(vertices).map(queueing).sum::<f64>()
            + if *shunned == Some(robot) { SHUNNING_PENALTY } else { 0.0 }
            - AGE_WEIGHT * age
            - PRIORITY_WEIGHT * order.priority
    }
}
