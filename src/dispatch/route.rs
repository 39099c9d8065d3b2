//! An agent's path, measured by the distance along it, in the instance's units.

use std::ops::Range;

use super::TOLERANCE;
use crate::site::Problem;
use crate::{Agent, Itinerary, Path, Point};

/// The line that a robot drives along, and what it has to do on the way.
#[derive(Clone, Debug)]
pub struct Route {
    /// There is at least one.
    pub(super) corners: Vec<Corner>,
    /// The indices of the corners that have names.
    named: Vec<usize>,
    /// The agent, with its radius, margin and speed in the instance's units.
    pub(super) agent: Agent,
    /// How far the robot's reports may be from the truth.
    pub(super) tolerance: f64,
}

/// A place of the plan's path. The robot drives in a straight line from each to the next.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Corner {
    /// Where it lies.
    pub point: Point,
    /// The name that the map's file gives to it.
    pub place: Option<String>,
    /// How far along the route it lies.
    pub distance: f64,
    /// The stops that the robot serves here, as indices into the agent's.
    pub stops: Range<usize>,
    /// How long the robot has to stand here, to serve those stops and to turn.
    pub wait: f64,
    /// The releases of those stops keep the robot here until this time, however early it comes. It is 0 without any.
    pub held_until: f64,
    /// The speed limit of the edge to the next corner.
    pub speed_limit: Option<f64>,
    /// The id that the map's file gives to the edge to the next corner.
    pub edge_id: Option<String>,
    /// When the plan has the agent arrive.
    pub(super) arrival: f64,
    /// When the plan has the agent set out again. At the last corner this is the time of the last waypoint.
    pub(super) departure: f64,
}

/// How many of the instance's units one unit of the solvers is.
pub(super) fn unit(problem: &Problem) -> f64 {
    problem.frame.map_or(1.0, |frame| frame.cell_size())
}

impl Route {
    /// `agent` and its valid `path` are in the units of the solvers.
    pub(super) fn new(problem: &Problem, agent: &Agent, path: &Path, tolerance: f64) -> Self {
        let mut corners: Vec<Corner> = Vec::new();
        let itinerary = Itinerary::new(agent, problem.instance.map(), path);
        let mut names = problem.names_of_stays(agent, path).into_iter();
        for (n, stay) in itinerary.stays().iter().enumerate() {
            let next = itinerary.stays().get(n + 1).unwrap_or(stay).point;
            let stops = &agent.stops[stay.served.clone()];
            let released = stops.iter().skip_while(|stop| stop.release == 0.0);
            let point = problem.frame.map_or(stay.point, |frame| frame.to_metres(stay.point));
            corners.push(Corner {
                point,
                place: names.next().flatten(),
                distance: corners.last().map_or(0.0, |last| last.distance + last.point.distance(point)),
                stops: stay.served.clone(),
                wait: stops.iter().fold(stay.turn.abs() / agent.turn_speed, |sum, stop| sum + stop.wait),
                held_until: released.fold(0.0, |done, stop| stop.release.max(done) + stop.wait),
                speed_limit: problem.speed_limit_between(stay.point, next),
                edge_id: problem.edge_id_between(stay.point, next).map(str::to_owned),
                arrival: stay.arrival,
                departure: stay.departure,
            });
        }
        let unit = unit(problem);
        let agent =
            agent.clone().radius(agent.radius * unit).margin(agent.margin * unit).speed(agent.speed * unit);
        let named = (0..corners.len()).filter(|&n| corners[n].place.is_some()).collect();
        Self { corners, named, agent, tolerance }
    }

    /// The corners from the start to the goal. A robot that never moves has one.
    pub fn corners(&self) -> &[Corner] {
        &self.corners
    }

    /// The distance from the start to the goal.
    pub fn length(&self) -> f64 {
        self.goal().distance
    }

    /// The point at a distance along the route. Before the start that is the start, and past the goal the goal.
    pub fn position(&self, distance: f64) -> Point {
        let (from, to, share) = self.locate(distance);
        from.point + (to.point - from.point) * share
    }

    /// The name of the last named place that a robot has reached when it has driven this far.
    pub fn last_place(&self, distance: f64) -> Option<&str> {
        let reached = self.named.partition_point(|&n| self.corners[n].distance <= distance + TOLERANCE);
        self.corners[self.named[reached.checked_sub(1)?]].place.as_deref()
    }

    pub(super) fn goal(&self) -> &Corner {
        &self.corners[self.corners.len() - 1]
    }

    /// The time at which the plan has the agent leave the point at a distance along the route.
    pub(super) fn planned_time(&self, distance: f64) -> f64 {
        let (from, to, share) = self.locate(distance);
        from.departure + (to.arrival - from.departure) * share
    }

    /// When the plan has the agent on the map. An agent that does not enter has always been there.
    pub(super) fn presence(&self) -> Range<f64> {
        let begin = if self.agent.enters { self.corners[0].arrival } else { f64::NEG_INFINITY };
        begin..if self.agent.leaves { self.goal().departure } else { f64::INFINITY }
    }

    /// The radius of the disc that the dispatcher keeps clear. The rest of the margin keeps it live.
    ///
    /// A report may be wrong by the tolerance, and one that falls short of the allowance by as much counts as reaching it.
    pub(super) fn guarded_radius(&self) -> f64 {
        self.agent.radius + self.agent.margin / 2.0 + 2.0 * self.tolerance
    }

    /// The corners before and after a distance, and how far the distance is from the first to the second.
    fn locate(&self, distance: f64) -> (&Corner, &Corner, f64) {
        let next = self.corners.partition_point(|corner| corner.distance <= distance);
        let from = &self.corners[next.saturating_sub(1)];
        match self.corners.get(next) {
            Some(to) if next > 0 => (from, to, (distance - from.distance) / (to.distance - from.distance)),
            _ => (from, from, 0.0),
        }
    }
}
