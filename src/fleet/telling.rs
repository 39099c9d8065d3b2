//! The ledger in the terms of the site's files: points of routes, and the fleet's status.

use std::collections::HashMap;

use super::ledger::Ledger;
use super::records::{PointRecord, Presence, RobotRecord};
use super::reply::{OrderStatus, RobotState, RobotStatus, RoutePoint, Service, Status};
use super::site::Site;
use crate::Place;
use crate::lifelong::{self, Outlook, Spot};

impl Ledger {
    /// A point of a route, which comes after the point `from`.
    pub(super) fn tell(&self, site: &Site, from: &PointRecord, point: &PointRecord) -> RoutePoint {
        let roadmap = site.problem.instance.map().as_roadmap();
        let way = lifelong::RoutePoint::from(*from).spot.towards(lifelong::RoutePoint::from(*point).spot);
        let speed_limit = match (roadmap, way) {
            (Some(roadmap), Spot::Edge(ends)) if from.at != point.at => {
                let [from, to] = ends.map(|vertex| roadmap.vertices()[vertex as usize]);
                site.problem.speed_limit_between(from, to)
            }
            _ => None,
        };
        let service = point.stop.and_then(|(number, stop)| {
            let order = self.orders.get(&number)?;
            let (wait, actions) = (order.stops[stop].wait, order.stops[stop].actions.clone());
            Some(Service { order: order.id.clone(), stop, wait, actions })
        });
        RoutePoint {
            at: site.to_file(point.at.into()),
            distance: point.distance * site.unit,
            vertex: point.vertex.filter(|_| roadmap.is_some()).map(|vertex| vertex as usize),
            speed_limit,
            service,
            face: point
                .face
                .map(|face| site.problem.frame.map_or(face, |frame| frame.heading_to_world(face))),
        }
    }

    /// Points of a route in a row, of which the first comes after the point `from`.
    pub(super) fn tell_all(
        &self,
        site: &Site,
        mut from: PointRecord,
        points: impl Iterator<Item = PointRecord>,
    ) -> Vec<RoutePoint> {
        points.map(|point| self.tell(site, &std::mem::replace(&mut from, point), &point)).collect()
    }

    /// The fleet's status, given what each robot is about to do.
    pub(super) fn status(&self, site: &Site, outlooks: &[Outlook]) -> Status {
        let mut robots_of_orders = HashMap::new();
        let mut held = vec![None; self.robots.len()];
        for (robot, outlook) in outlooks.iter().enumerate() {
            robots_of_orders.extend(outlook.orders.iter().map(|&number| (number, robot)));
        }
        let order = |(number, order): (&u64, &super::records::OrderRecord)| {
            order.holder.inspect(|&robot| _ = held[robot].get_or_insert(*number));
            OrderStatus {
                id: order.id.clone(),
                robot: order.holder.or(order.owner).or(robots_of_orders.get(number).copied()),
                stops: order.stops.len(),
                granted: order.granted,
                served: order.served,
                age: self.head.time - order.placed,
            }
        };
        let orders = self.orders.iter().map(order).collect();
        let robot = |(robot, (record, outlook)): (usize, (&RobotRecord, &Outlook))| {
            let on_route = record.route.iter().find_map(|point| Some(point.stop?.0));
            let number = on_route.or(held[robot]).or(outlook.orders.first().copied());
            RobotStatus {
                name: site.agents()[robot].name.clone(),
                state: state(record, outlook),
                at: (record.presence == Presence::OnMap).then(|| site.to_file(record.position())),
                driven: record.driven * site.unit,
                granted: record.end().distance * site.unit,
                order: number.and_then(|number| self.orders.get(&number)).map(|order| order.id.clone()),
                waits_for: outlook.waits_for,
            }
        };
        let position = |place: Place| site.problem.position_in_file(place).map(|at| [at.x, at.y]);
        Status {
            paused: self.head.is_paused,
            robots: self.robots.iter().zip(outlooks).enumerate().map(robot).collect(),
            orders,
            blocked: self.blocked.iter().filter_map(|&place| position(place.into())).collect(),
        }
    }
}

fn state(record: &RobotRecord, outlook: &Outlook) -> RobotState {
    let here = record.route[0];
    match record.presence {
        Presence::Removed => RobotState::Removed,
        Presence::Joining => RobotState::Joining,
        _ if record.is_suspended => RobotState::Suspended,
        _ if outlook.is_stuck => RobotState::Stuck,
        _ if here.stop.is_some() && record.driven == here.distance => RobotState::Serving,
        _ if record.driven < record.end().distance => RobotState::Driving,
        _ if outlook.orders.is_empty() && outlook.horizon.is_empty() => RobotState::Idle,
        _ => RobotState::Waiting,
    }
}
