//! The dependency graph: the places where two routes come near each other, and who passes first at each.
//!
//! A *leg* is a straight part of a route, whatever waits lie on it. Two legs are too near over one convex region of the
//! pairs (distance along one, distance along the other). The plan never enters that region, so one agent, the *leader*,
//! passes first throughout it. The other, the *follower*, has a [`Dependency`] on it.

use std::cmp::Ordering;

use itertools::Itertools;

use super::error::Error;
use super::geometry::{Bounds, Segment, Sweep};
use super::instants::{self, hands_over};
use super::route::{Route, describe_start, unit};
use crate::common::{counted, grouped};
use crate::formats::{Problem, SolutionFile};
use crate::{Control, Path};

/// Discs that overlap by less than this only touch. Robots in lanes that are exactly far enough apart do not wait for
/// each other because of rounding.
const TOUCH: f64 = 1e-8;

/// A corner that is this near the line of a leg does not end it.
const STRAIGHT: f64 = 2e-9;

/// The least margin: ten times the tolerance of the validator, which it has to outweigh. That tolerance holds for
/// cells and for time, so the least margin grows with cells larger than 1 and with speeds above 1.
const LEAST_MARGIN: f64 = 1e-5;

/// The most dependencies of a plan. They take 16 bytes each, so this many take 2 GiB.
const DEPENDENCIES: usize = 1 << 27;

/// An invalid plan is refused with this many of its faults.
const FAULTS_SHOWN: usize = 3;

/// What a dispatcher knows of a plan. It never changes.
#[derive(Debug)]
pub(super) struct Graph {
    pub routes: Vec<Route>,
    /// The cost of each agent in the plan.
    pub costs: Vec<f64>,
    legs: Vec<Leg>,
    /// For each agent, those in which it is the follower, in order of their limits.
    pub dependencies: Vec<Vec<Dependency>>,
    pub warnings: Vec<String>,
}

#[derive(Debug)]
struct Leg {
    segment: Segment,
    /// The distance along the route at which the leg begins.
    begin: f64,
    guarded_radius: f64,
    agent: u32,
    is_last: bool,
}

/// A follower must keep clear of the part of a leader's leg that the leader has yet to drive.
#[derive(Clone, Copy, Debug)]
pub(super) struct Dependency {
    /// How far the follower may drive, as of the last time that this was worked out. It only grows. It is negative if
    /// the follower may not even enter.
    pub limit: f64,
    follower_leg: u32,
    leader_leg: u32,
}

impl Graph {
    pub fn new(problem: &Problem, plan: &SolutionFile, control: &Control) -> Result<Self, Error> {
        check_margins(problem)?;
        check_plan(problem, plan)?;
        let (instance, paths) = (&problem.instance, plan.paths_on(problem));
        let mut routes: Vec<Route> = instance
            .agents()
            .iter()
            .zip(&paths)
            .map(|(agent, path)| Route::new(problem, agent, path))
            .collect();
        instants::make_room(problem, &mut routes, control)?;
        let legs = routes.iter().enumerate().flat_map(|(agent, route)| legs(agent, route)).collect();
        let warnings = Vec::from_iter((!instance.obstacles().is_empty()).then(|| {
            format!(
                "the instance has {}. Obstacles keep to the clock and not to the order of passing, so they are not \
                 covered: the robots must avoid them by themselves",
                counted(instance.obstacles().len(), "moving obstacle")
            )
        }));
        let costs = paths.iter().map(Path::cost).collect();
        let mut graph = Self { routes, costs, legs, dependencies: Vec::new(), warnings };
        graph.dependencies = graph.find_dependencies(control)?;
        graph.check_starts(problem)?;
        Ok(graph)
    }

    /// An agent that leaves at time 0 may stand on another's start in a valid plan. Two robots cannot.
    fn check_starts(&self, problem: &Problem) -> Result<(), Error> {
        for (k, (route, dependencies)) in self.routes.iter().zip(&self.dependencies).enumerate() {
            if let Some(first) = dependencies.first().filter(|first| first.limit < 0.0 && !route.agent.enters)
            {
                return Err(Error::Plan(format!(
                    "{} and {} are too near each other from the outset, at {}; give one of them \"enters\", and solve \
                     again",
                    self.label(k),
                    self.label(self.leader(first)),
                    describe_start(problem, &route.agent)
                )));
            }
        }
        Ok(())
    }

    pub fn label(&self, agent: usize) -> String {
        self.routes[agent].agent.label(agent)
    }

    pub fn leader(&self, dependency: &Dependency) -> usize {
        self.legs[dependency.leader_leg as usize].agent as usize
    }

    /// How far the follower may drive while the leader is at `driven` or beyond. `None` if this dependency no longer
    /// holds it back.
    pub fn limit(&self, dependency: &Dependency, driven: f64) -> Option<f64> {
        let leader = &self.legs[dependency.leader_leg as usize];
        // The end of a leg is also the beginning of the next. The end of the route stays taken.
        if driven - leader.begin >= leader.segment.length && !leader.is_last {
            return None;
        }
        let follower = &self.legs[dependency.follower_leg as usize];
        let near =
            follower.segment.near(&leader.segment.after(driven - leader.begin), reach(follower, leader))?;
        let covers_start = follower.begin == 0.0 && near.start < 0.0;
        Some(if covers_start { -1.0 } else { follower.begin + near.start.max(0.0) })
    }

    fn find_dependencies(&self, control: &Control) -> Result<Vec<Vec<Dependency>>, Error> {
        let bounds = |Leg { segment, guarded_radius, .. }: &Leg| {
            Bounds::around([segment.from, segment.at(segment.length)], *guarded_radius)
        };
        let sweep = Sweep::new(self.legs.iter().map(bounds).zip(0..).collect());
        let mut dependencies = vec![Vec::new(); self.routes.len()];
        let mut count = 0;
        for (rank, ours) in sweep.items().enumerate() {
            Error::if_cancelled(control)?;
            for dependency in sweep.neighbours(rank, 0.0).filter_map(|theirs| self.dependency(ours, theirs)) {
                dependencies[self.legs[dependency.follower_leg as usize].agent as usize].push(dependency);
                count += 1;
            }
            if count > DEPENDENCIES {
                return Err(Error::Plan(format!(
                    "the paths come near each other in more than {} places, which is the limit; dispatch fewer agents \
                     or shorter paths at a time",
                    grouped(DEPENDENCIES)
                )));
            }
        }
        for list in &mut dependencies {
            Error::if_cancelled(control)?;
            list.sort_unstable_by(|a, b| b.cmp(a));
            list.shrink_to_fit();
        }
        Ok(dependencies)
    }

    /// The dependency between two legs, if they belong to different agents and come too near.
    fn dependency(&self, ours: u32, theirs: u32) -> Option<Dependency> {
        let (a, b) = (&self.legs[ours as usize], &self.legs[theirs as usize]);
        if a.agent == b.agent {
            return None;
        }
        // Any one pair of points that are too near shows the order for the whole region.
        let near = a.segment.near(&b.segment, reach(a, b))?;
        let along_a = near.start.max(0.0).midpoint(near.end.min(a.segment.length));
        let along_b = b.segment.nearest(a.segment.at(along_a));
        let (route_a, route_b) = (&self.routes[a.agent as usize], &self.routes[b.agent as usize]);
        let a_leads = match (hands_over(route_a, route_b), hands_over(route_b, route_a)) {
            (false, false) => {
                route_a.planned_time(a.begin + along_a) < route_b.planned_time(b.begin + along_b)
            }
            // Both are there for the same instant, so any order will do that is the same for all such agents.
            (true, true) => (midpoint(route_a), a.agent) < (midpoint(route_b), b.agent),
            (a_hands_over, _) => a_hands_over,
        };
        let (leader_leg, follower_leg) = if a_leads { (ours, theirs) } else { (theirs, ours) };
        let dependency = Dependency { limit: 0.0, follower_leg, leader_leg };
        Some(Dependency { limit: self.limit(&dependency, 0.0)?, ..dependency })
    }
}

/// The middle of the time for which an agent is on the map.
fn midpoint(route: &Route) -> f64 {
    route.presence().start.midpoint(route.presence().end)
}

/// The distance that the centres of two robots must keep.
fn reach(a: &Leg, b: &Leg) -> f64 {
    a.guarded_radius + b.guarded_radius - TOUCH
}

/// The legs of a route. A robot that never moves has one, of length 0.
fn legs(agent: usize, route: &Route) -> Vec<Leg> {
    let (mut legs, mut rest) = (Vec::new(), route.corners());
    loop {
        let line = Segment::new(rest[0].point, rest.get(1).unwrap_or(&rest[0]).point);
        let goes_straight_on =
            |from, to| line.local(to).y.abs() < STRAIGHT && line.local(to).x > line.local(from).x;
        let onward =
            rest.iter().skip(1).tuple_windows().take_while(|(a, b)| goes_straight_on(a.point, b.point));
        let end = (1 + onward.count()).min(rest.len() - 1);
        let is_last = end == rest.len() - 1;
        legs.push(Leg {
            segment: Segment::new(rest[0].point, rest[end].point),
            begin: rest[0].distance,
            guarded_radius: route.guarded_radius(),
            agent: agent as u32,
            is_last,
        });
        if is_last {
            return legs;
        }
        rest = &rest[end..];
    }
}

fn check_margins(problem: &Problem) -> Result<(), Error> {
    let (agents, unit) = (problem.instance.agents(), unit(problem));
    let scale = agents.iter().map(|agent| agent.speed * unit).fold(unit.max(1.0), f64::max);
    let least = LEAST_MARGIN * scale;
    // The division of a margin in metres into cells may have rounded it down.
    let mut lacking =
        agents.iter().enumerate().filter(|(_, agent)| agent.margin * unit < least * (1.0 - 1e-9));
    let Some((k, agent)) = lacking.next() else { return Ok(()) };
    let has = if agent.margin > 0.0 {
        format!("has a margin below {least:.1e}, which is lost in rounding")
    } else {
        "has no margin".to_owned()
    };
    let others = match lacking.count() {
        0 => String::new(),
        count => format!(" (the same goes for {})", counted(count, "other agent")),
    };
    Err(Error::Margin(format!(
        "{} {has}{others}. To dispatch a plan, every agent needs a margin above 0: set \"margin\" in the instance, for \
         example to a quarter of the radius, and solve again",
        agent.label(k)
    )))
}

fn check_plan(problem: &Problem, plan: &SolutionFile) -> Result<(), Error> {
    let faults = plan.faults(problem, plan.moves);
    if faults.is_empty() {
        return Ok(());
    }
    let more = match faults.len().saturating_sub(FAULTS_SHOWN) {
        0 => String::new(),
        count => format!("; and {}", counted(count, "more fault")),
    };
    Err(Error::Plan(format!(
        "the plan is invalid for this instance: {}{more}. Give the instance and the options that it was solved with, \
         or solve again",
        faults.iter().take(FAULTS_SHOWN).join("; ")
    )))
}

/// The dependency with the least limit is the greatest, so it is at the top of a heap.
impl Ord for Dependency {
    fn cmp(&self, other: &Self) -> Ordering {
        let legs = |dependency: &Self| (dependency.leader_leg, dependency.follower_leg);
        other.limit.total_cmp(&self.limit).then_with(|| legs(other).cmp(&legs(self)))
    }
}

impl PartialOrd for Dependency {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Dependency {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Dependency {}
