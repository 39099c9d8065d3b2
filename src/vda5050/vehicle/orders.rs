//! Writing orders: the track becomes the base, and the plan beyond it the horizon.
//!
//! An order runs from where the vehicle stands to its next stop, and grows by updates. What lies beyond a stop is held
//! back until the stop is served, and then goes into a new order. That is how a vehicle is made to wait, and why it
//! does not drive on after a failed action.

use super::{Context, Sent, Vehicle};
use crate::Point;
use crate::plane::Line;
use crate::vda5050::event::Condition;
use crate::vda5050::messages::{Edge, Node, NodePosition, Order, State};
use crate::vda5050::track::{Track, Waypoint, gap};

/// The most nodes in a horizon.
const HORIZON: usize = 10;

/// The most edges that one message adds to a base.
const BASE: usize = 100;

/// A horizon that has changed while the base has not is sent at most this often, in seconds.
const HORIZON_INTERVAL: f64 = 1.0;

/// A vehicle that is not where the fleet manager has planned for.
#[derive(Clone, Copy, Debug)]
pub struct Obstacle {
    pub position: Point,
    pub radius: f64,
}

/// A message that may be sent.
pub(super) struct Draft {
    order: Order,
    /// The index in the track of its first node.
    first: usize,
}

impl Vehicle {
    /// Whether orders may be sent at all.
    pub(super) fn takes_orders(&self, state: &State, context: Context<'_>) -> bool {
        matches!(self.condition(context).0, Condition::Ready | Condition::Rejected)
            && state.paused != Some(true)
            && !state.is_obstructed()
            && context.has_passed(self.factsheet.order_interval, self.ordered.0)
    }

    /// The last message again, if it is overdue.
    pub(super) fn resend(&mut self, state: &State, context: Context<'_>) -> Option<String> {
        let sent = self.record.sent.as_ref().filter(|sent| !sent.is_confirmed)?;
        if !context.has_passed(context.options.resend, self.ordered.0) {
            return None;
        }
        let order = sent.order.clone();
        if self.ordered.1 == 10 {
            self.warn(format!("it has not confirmed order {} after 10 sends", order.order_id), context.now);
        }
        Some(self.send(&order, state, context))
    }

    /// The next order or update, if there is anything to say.
    pub(super) fn draft(
        &mut self,
        state: &State,
        obstacles: &[Obstacle],
        context: Context<'_>,
    ) -> Option<Draft> {
        let first = match &self.record.sent {
            None if self.is_settled => 0,
            Some(sent) if sent.is_confirmed && !sent.is_final => {
                self.record.track.released().checked_sub(1)?
            }
            _ => return None,
        };
        // A stop that the factsheet rules out is taken off the track at the next step.
        let mut stops = self.record.track.points.iter().filter_map(|point| point.stop.as_ref());
        if stops.any(|stop| self.factsheet.objection_to(&stop.actions).is_some()) {
            return None;
        }
        let is_new = self.record.sent.is_none();
        // The first node of a new order is ahead of the vehicle for a moment too.
        let ahead = self
            .factsheet
            .nodes_ahead
            .map(|most| if is_new { (most - 1).max(1) } else { most.saturating_sub(first) });
        let room = [ahead, self.factsheet.edges_in_order].into_iter().flatten().fold(BASE, usize::min);
        let mut last = self.end_of_base(first, room, obstacles);
        let points = &self.record.track.points;
        if last == first && points[first].stop.is_none() {
            if is_new || !context.has_passed(HORIZON_INTERVAL, self.horizon_checked) {
                return None;
            }
        } else if self.is_too_little(first, last) {
            return None;
        }
        self.horizon_checked = context.now;
        let mut horizon = self.horizon_after(last, context);
        horizon.truncate(HORIZON.min(room - (last - first)));
        loop {
            let order = self.compose(first..=last, &horizon, state, context);
            let length = |most| self.header(u32::MAX, context.now).order(&order).len() <= most;
            if self.factsheet.message_bytes.is_none_or(length) {
                let is_same = |sent: &Sent| last == first && sent.order.horizon().eq(order.horizon());
                return (!self.record.sent.as_ref().is_some_and(is_same)).then_some(Draft { order, first });
            }
            if horizon.pop().is_none() {
                if last <= first + 1 {
                    self.give_up_on_length(last);
                    return None;
                }
                last -= 1;
            }
        }
    }

    /// The index of the last point that can join a base which ends at `first`, with at most `room` more nodes.
    fn end_of_base(&self, first: usize, room: usize, obstacles: &[Obstacle]) -> usize {
        let track = &self.record.track;
        let is_open = |pair: &&[Waypoint]| {
            let line = Line::new(pair[0].point(), pair[1].point());
            // What was granted before a vehicle was found in the way is held back. Driving away from one is harmless.
            let is_in_the_way = |obstacle: &Obstacle| {
                let least = gap(&line, obstacle.position);
                least < self.radius + self.reach + obstacle.radius
                    && least < line.from.distance(obstacle.position)
            };
            !pair[1].repeats && !obstacles.iter().any(is_in_the_way)
        };
        first
            + track.points[first..track.leg().max(first + 1)]
                .windows(2)
                .take(room)
                .take_while(is_open)
                .count()
    }

    /// On a grid, routes grow by short pieces. They are gathered while the vehicle has twice as much left to drive.
    fn is_too_little(&self, first: usize, last: usize) -> bool {
        let Track { points, driven } = &self.record.track;
        let (from, to) = (&points[first], &points[last]);
        let may_grow = last + 1 == points.len() && to.vertex.is_none() && to.stop.is_none();
        may_grow && 2.0 * (to.distance - from.distance) < from.distance - driven
    }

    /// What is planned after a point of the track, as far as the next stop.
    fn horizon_after(&self, last: usize, context: Context<'_>) -> Vec<Waypoint> {
        let mut plan = Track { points: self.record.track.points[last..].to_vec(), driven: 0.0 };
        if plan.points.iter().all(|point| point.stop.is_none()) {
            let planned = context.manager.horizon(self.index);
            let leg = planned
                .iter()
                .position(|point| point.service.is_some())
                .map_or(planned.len(), |stop| stop + 1);
            planned[..leg].iter().for_each(|point| plan.push(point, None));
        }
        plan.points[1..plan.leg()].iter().take_while(|point| !point.repeats).cloned().collect()
    }

    fn compose(
        &mut self,
        base: std::ops::RangeInclusive<usize>,
        horizon: &[Waypoint],
        state: &State,
        context: Context<'_>,
    ) -> Order {
        let base = self.record.track.points[base].to_vec();
        let earlier = self.record.sent.as_ref().map(|sent| &sent.order);
        let stitch = earlier.and_then(Order::base_end).cloned();
        let (order_id, order_update_id) = match earlier {
            Some(order) => (order.order_id.clone(), order.order_update_id + 1),
            None => {
                let id = self.new_id(context.now);
                (if id == state.order_id { self.new_id(context.now) } else { id }, 0)
            }
        };
        let mut nodes = vec![stitch.unwrap_or_else(|| self.first_node(&base[0], state, context))];
        let mut edges = Vec::new();
        let points: Vec<_> = base.iter().chain(horizon).collect();
        for (k, pair) in points.windows(2).enumerate() {
            let from = &nodes[k];
            let node = self.node(pair[1], from.sequence_id + 2, k + 1 < base.len(), state, context);
            let takes_limit = self.factsheet.takes("maxspeed");
            if pair[1].speed_limit.is_some() && !takes_limit {
                self.warn(
                    "its factsheet does not list maxSpeed, so it is told no speed limits".to_owned(),
                    context.now,
                );
            }
            let ids = [from.node_id.as_str(), node.node_id.as_str()];
            edges.push(Edge {
                edge_id: context.layout().edge_id([pair[0], pair[1]], ids, &self.factsheet),
                sequence_id: from.sequence_id + 1,
                released: node.released,
                start_node_id: from.node_id.clone(),
                end_node_id: node.node_id.clone(),
                max_speed: pair[1].speed_limit.filter(|_| takes_limit),
                actions: Vec::new(),
            });
            nodes.push(node);
        }
        Order { order_id, order_update_id, nodes, edges }
    }

    /// A vehicle takes an order only within the deviation of its first node, so that is widened to where it stands.
    fn first_node(&mut self, point: &Waypoint, state: &State, context: Context<'_>) -> Node {
        let mut node = self.node(point, 0, true, state, context);
        let offset = state.agv_position.as_ref().map(|position| position.point().distance(point.point()));
        if let Some(deviation) =
            node.node_position.as_mut().and_then(|position| position.allowed_deviation.as_mut())
        {
            *deviation += offset.or(state.distance_since_last_node).unwrap_or(0.0).max(0.0);
        }
        node
    }

    fn node(
        &mut self,
        point: &Waypoint,
        sequence_id: u32,
        released: bool,
        state: &State,
        context: Context<'_>,
    ) -> Node {
        let map_id =
            context.options.map_id.as_ref().or(state.agv_position.as_ref().map(|position| &position.map_id));
        let node_position = map_id.filter(|_| self.factsheet.takes_positions()).map(|map_id| NodePosition {
            x: point.at[0],
            y: point.at[1],
            map_id: map_id.clone(),
            allowed_deviation: self.factsheet.takes("alloweddeviationxy").then_some(self.deviation),
        });
        let mut actions =
            point.stop.as_ref().filter(|_| released).map(|stop| stop.actions.clone()).unwrap_or_default();
        for action in &mut actions {
            action.action_id = self.new_id(context.now);
        }
        Node {
            node_id: context.layout().node_id(point, &self.factsheet),
            sequence_id,
            released,
            node_position,
            actions,
        }
    }

    /// Even the shortest message, which ends at the point of index `last`, is too long for the vehicle.
    fn give_up_on_length(&mut self, last: usize) {
        let most = self.factsheet.message_bytes.unwrap_or_default();
        let objection = format!("its factsheet allows only {most} bytes in a message");
        match self.record.track.points[last].stop.take_if(|stop| !stop.actions.is_empty()) {
            Some(stop) => {
                let reason = format!("{} cannot serve stop {}: {objection}", self.name, stop.index);
                self.news.failed = Some((stop.order, reason));
            }
            None => self.objection = Some(objection),
        }
    }

    /// Takes a draft as sent, and returns its payload.
    pub(super) fn release(
        &mut self,
        Draft { order, first }: Draft,
        state: &State,
        context: Context<'_>,
    ) -> String {
        let mut is_final = false;
        let base = order.nodes.iter().filter(|node| node.released);
        for (point, node) in self.record.track.points[first..].iter_mut().zip(base) {
            point.node = Some((node.sequence_id, node.node_id.clone()));
            if let Some(stop) = &mut point.stop {
                (stop.actions, is_final) = (node.actions.clone(), true);
            }
        }
        self.ordered.1 = 0;
        let payload = self.send(&order, state, context);
        let confirmed_end = self.record.sent.as_ref().and_then(|sent| sent.confirmed_end);
        self.record.last_order = Some(order.order_id.clone());
        self.record.sent = Some(Sent { order, is_confirmed: false, confirmed_end, is_final });
        payload
    }

    fn send(&mut self, order: &Order, state: &State, context: Context<'_>) -> String {
        if self.ordered.1 == 0 {
            self.earlier_errors.clone_from(&state.errors);
        }
        self.ordered = (context.now, self.ordered.1.saturating_add(1));
        self.still_since = context.now;
        let id = self.header_ids[0];
        self.header_ids[0] = id.wrapping_add(1);
        self.header(id, context.now).order(order)
    }
}
