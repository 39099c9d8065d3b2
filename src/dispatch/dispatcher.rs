//! The state of a fleet under way: what each robot has reported, and what it is allowed.
//!
//! A robot's allowance is the least limit of its dependencies. Limits only grow, so an old value is a lower bound, and
//! only the dependency with the least one ever has to be worked out again.

use std::collections::{BTreeMap, BinaryHeap};
use std::sync::Arc;

use super::TOLERANCE;
use super::graph::DependencyGraph;
use super::refusal::{Cause, Refusal};
use super::route::Route;
use super::stretch::Dependency;

/// An allowance short of the whole route is rounded down to six decimals, so that it prints briefly.
const STEPS_PER_UNIT: f64 = 1e6;

/// Tells each robot how far along its route it may drive, given how far all have reported.
///
/// Agents are named by their index in the instance. Clones share what they know of the plan, so they are cheap.
#[derive(Clone, Debug)]
pub struct Dispatcher {
    pub(super) graph: Arc<DependencyGraph>,
    robots: Vec<Robot>,
    queues: Vec<Queue>,
    /// For each robot, those whose leader it is.
    followers: Vec<Vec<usize>>,
    /// The robots whose `driven` or `is_finished` the report at hand has changed.
    moved: Vec<usize>,
    unfinished: usize,
}

/// The answer to a report.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
#[must_use]
pub struct Reply {
    /// The allowances that have grown, by agent.
    pub allowed: BTreeMap<usize, f64>,
    /// The entries of the report that were not accepted.
    pub refused: Vec<Refusal>,
}

#[derive(Clone, Copy, Debug)]
struct Robot {
    /// `None` until a robot that enters has reported.
    driven: Option<f64>,
    /// `None` until a robot that enters may appear.
    allowed: Option<f64>,
    is_finished: bool,
    /// The agent whose progress limits this one's allowance, unless that is the whole route.
    leader: Option<usize>,
}

/// The dependencies that may still hold one robot back.
#[derive(Clone, Debug, Default)]
struct Queue {
    /// How many of its dependencies in the graph have been taken up. The others still have their first limits.
    taken: usize,
    /// Those that have been taken up and are not known to be over.
    open: BinaryHeap<Dependency>,
}

impl Dispatcher {
    pub(super) fn at_start(graph: Arc<DependencyGraph>) -> Self {
        let robot = |route: &Route| {
            let start = (!route.agent.enters).then_some(0.0);
            // One that enters or leaves has to say so, even if it never moves.
            let is_finished = route.length() <= TOLERANCE && !route.agent.enters && !route.agent.leaves;
            Robot { driven: start, allowed: start, is_finished, leader: None }
        };
        let robots: Vec<Robot> = graph.routes.iter().map(robot).collect();
        let mut dispatcher = Self {
            queues: vec![Queue::default(); robots.len()],
            followers: vec![Vec::new(); robots.len()],
            moved: Vec::new(),
            unfinished: robots.iter().filter(|robot| !robot.is_finished).count(),
            robots,
            graph,
        };
        for agent in 0..dispatcher.robots.len() {
            dispatcher.extend_allowance(agent);
        }
        dispatcher
    }

    /// Takes pairs of an agent and the distance that it has driven, and returns the allowances that have grown.
    ///
    /// An entry is refused if its agent is unknown, or if its distance is less than the agent's last or more than its
    /// allowance. A refused entry changes nothing, and the others count as usual.
    pub fn report(&mut self, driven: impl IntoIterator<Item = (usize, f64)>) -> Reply {
        let mut refused = Vec::new();
        for (agent, distance) in driven {
            match self.check_progress(agent, distance).and_then(|()| self.check_allowance(agent, distance)) {
                Ok(allowed) => self.advance(agent, distance, allowed),
                Err(refusal) => refused.push(refusal),
            }
        }
        Reply { allowed: self.extend_allowances(), refused }
    }

    /// Tells a new dispatcher where robots are that drove under an earlier one, and returns every allowance.
    ///
    /// Unlike a [`report`](Self::report), the distances may be beyond what this dispatcher has allowed, as long as
    /// together they keep the plan's order of passing. A robot that is left out stays where it was.
    ///
    /// # Errors
    /// The entries that cannot be true. Nothing has changed then.
    pub fn resume(
        &mut self,
        driven: impl IntoIterator<Item = (usize, f64)>,
    ) -> Result<BTreeMap<usize, f64>, Vec<Refusal>> {
        let mut trial = self.clone();
        let mut refused = Vec::new();
        for (agent, distance) in driven {
            match trial.check_progress(agent, distance) {
                Ok(()) => trial.advance(agent, distance, trial.graph.routes[agent].length()),
                Err(refusal) => refused.push(refusal),
            }
        }
        if !refused.is_empty() {
            return Err(refused);
        }
        trial.extend_allowances();
        for agent in 0..trial.robots.len() {
            let Some(driven) = trial.robots[agent].driven else { continue };
            match trial.check_allowance(agent, driven) {
                // A distance within the tolerance must not raise the allowance, or repeating it would creep on.
                Ok(allowed) => trial.robots[agent].driven = Some(driven.min(allowed)),
                Err(refusal) => refused.push(refusal),
            }
        }
        if !refused.is_empty() {
            return Err(refused);
        }
        *self = trial;
        Ok(self.allowances())
    }

    /// The allowance of every robot that has one. A robot that enters has none until it may appear.
    pub fn allowances(&self) -> BTreeMap<usize, f64> {
        self.robots.iter().enumerate().filter_map(|(agent, robot)| Some((agent, robot.allowed?))).collect()
    }

    /// How far a robot may drive. `None` if it may not appear yet, or if there is no such agent.
    pub fn allowed(&self, agent: usize) -> Option<f64> {
        self.robots.get(agent)?.allowed
    }

    /// How far a robot has driven. `None` if it has not appeared yet, or if there is no such agent.
    pub fn driven(&self, agent: usize) -> Option<f64> {
        self.robots.get(agent)?.driven
    }

    /// Whether a robot has reached the end of its route.
    pub fn is_finished(&self, agent: usize) -> bool {
        self.robots.get(agent).is_some_and(|robot| robot.is_finished)
    }

    /// Whether every robot has reached the end of its route.
    pub fn all_finished(&self) -> bool {
        self.unfinished == 0
    }

    /// The route of each agent.
    pub fn routes(&self) -> &[Route] {
        &self.graph.routes
    }

    /// The number of pairs of straight parts of two routes that come near each other, without those whose order
    /// follows from the others. Each takes 16 bytes.
    pub fn dependencies(&self) -> usize {
        self.graph.dependencies.iter().map(Vec::len).sum()
    }

    /// What the guarantees do not cover in this instance, each a sentence. Show them to the user.
    pub fn warnings(&self) -> &[String] {
        &self.graph.warnings
    }

    /// The agent that has to drive on before this one is allowed more.
    pub(super) fn leader(&self, agent: usize) -> Option<usize> {
        self.robots.get(agent)?.leader
    }

    fn tolerance(&self, agent: usize) -> f64 {
        self.graph.routes[agent].tolerance
    }

    /// Refuses an unknown agent, and a distance that is not on the rest of its route.
    fn check_progress(&self, agent: usize, distance: f64) -> Result<(), Refusal> {
        let Some(robot) = self.robots.get(agent) else {
            return Err(self.refusal(agent, distance, Cause::UnknownAgent { agents: self.robots.len() }));
        };
        let (driven, length) = (robot.driven.unwrap_or(0.0), self.graph.routes[agent].length());
        let cause = if distance.is_nan() {
            Cause::NotANumber
        } else if distance < driven - TOLERANCE - 2.0 * self.tolerance(agent) {
            Cause::Backwards { driven }
        } else if distance > length + TOLERANCE + self.tolerance(agent) {
            Cause::PastEnd { length }
        } else {
            return Ok(());
        };
        Err(self.refusal(agent, distance, cause))
    }

    /// Returns the allowance if the distance is within it.
    fn check_allowance(&self, agent: usize, distance: f64) -> Result<f64, Refusal> {
        let Robot { allowed, leader, .. } = self.robots[agent];
        allowed.filter(|&allowed| distance <= allowed + TOLERANCE + self.tolerance(agent)).ok_or_else(|| {
            let leader = leader.map(|leader| self.graph.robot(leader));
            self.refusal(agent, distance, Cause::PastAllowance { allowed, leader })
        })
    }

    fn refusal(&self, agent: usize, distance: f64, cause: Cause) -> Refusal {
        Refusal { agent, name: self.graph.robot(agent).name, distance, cause }
    }

    /// Records a distance that is within the tolerance of the range from the robot's last to `most`.
    fn advance(&mut self, agent: usize, distance: f64, most: f64) {
        let distance = if distance >= most - self.tolerance(agent) { distance.max(most) } else { distance };
        let robot = &mut self.robots[agent];
        let driven = Some(distance.min(most).max(robot.driven.unwrap_or(0.0)));
        let is_finished = robot.is_finished || distance >= self.graph.routes[agent].length() - TOLERANCE;
        if driven != robot.driven || is_finished != robot.is_finished {
            self.moved.push(agent);
        }
        self.unfinished -= usize::from(is_finished != robot.is_finished);
        (robot.driven, robot.is_finished) = (driven, is_finished);
    }

    /// Extends the allowances of the robots whose leaders have moved, and returns those that have grown.
    fn extend_allowances(&mut self) -> BTreeMap<usize, f64> {
        let followers = self.moved.drain(..).flat_map(|leader| std::mem::take(&mut self.followers[leader]));
        let grown = followers.collect::<Vec<_>>().into_iter().filter_map(|agent| {
            let before = self.robots[agent].allowed;
            self.extend_allowance(agent);
            Some((agent, self.robots[agent].allowed.filter(|&allowed| Some(allowed) != before)?))
        });
        grown.collect()
    }

    fn extend_allowance(&mut self, agent: usize) {
        let (graph, robots) = (&*self.graph, &self.robots);
        let nearest = self.queues[agent].nearest(&graph.dependencies[agent], |dependency| {
            let leader = graph.leader(dependency);
            let is_gone = robots[leader].is_finished && graph.routes[leader].agent.leaves;
            // A robot that has yet to enter has all of its route ahead of it.
            if is_gone {
                None
            } else {
                graph.stretches.limit(dependency, robots[leader].driven.unwrap_or(0.0))
            }
        });
        let length = graph.routes[agent].length();
        let limit =
            nearest.map_or(length, |nearest| (nearest.limit * STEPS_PER_UNIT).floor() / STEPS_PER_UNIT);
        let robot = &mut self.robots[agent];
        robot.leader = nearest.map(|nearest| graph.leader(&nearest));
        if let Some(leader) = robot.leader {
            self.followers[leader].push(agent);
        }
        if limit >= robot.allowed.unwrap_or(0.0) {
            robot.allowed = Some(limit.min(length));
        }
    }
}

impl Queue {
    /// The dependency with the least limit now. `all` are the robot's dependencies in order of their first limits, and
    /// `limit` gives the present limit of one, or `None` if it is over.
    fn nearest(
        &mut self,
        all: &[Dependency],
        limit: impl Fn(&Dependency) -> Option<f64>,
    ) -> Option<Dependency> {
        loop {
            let next = all.get(self.taken);
            let mut least = if next > self.open.peek() {
                self.taken += 1;
                *next?
            } else {
                self.open.pop()?
            };
            let Some(limit) = limit(&least) else { continue };
            let has_grown = limit > least.limit;
            least.limit = least.limit.max(limit);
            self.open.push(least);
            if !has_grown {
                return Some(least);
            }
        }
    }
}
