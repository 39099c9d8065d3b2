//! The dependency graph: the places where two routes come near each other, and who passes first at each.

use super::refusal::{Location, PlanRefusal, RobotId};
use super::route::Route;
use super::stretch::{Dependency, Stretches};
use super::{instants, pairing};
use crate::common::counted;
use crate::site::Problem;
use crate::{Control, Path};

/// What a dispatcher knows of a plan. It never changes.
#[derive(Debug)]
pub(super) struct DependencyGraph {
    pub routes: Vec<Route>,
    /// The cost of each agent in the plan.
    pub costs: Vec<f64>,
    pub stretches: Stretches,
    /// For each agent, those in which it is the follower, in order of their limits.
    pub dependencies: Vec<Vec<Dependency>>,
    pub warnings: Vec<String>,
}

impl DependencyGraph {
    /// `paths` are a valid plan, in the units of the solvers.
    pub fn new(
        problem: &Problem,
        paths: &[Path],
        tolerance: f64,
        control: &Control,
    ) -> Result<Self, PlanRefusal> {
        let instance = &problem.instance;
        let mut routes: Vec<Route> = instance
            .agents()
            .iter()
            .zip(paths)
            .map(|(agent, path)| Route::new(problem, agent, path, tolerance))
            .collect();
        instants::make_room(problem, &mut routes, control)?;
        let stretches = Stretches::new(&routes);
        let dependencies = pairing::dependencies(&routes, &stretches, control)?;
        let warnings = Vec::from_iter((!instance.obstacles().is_empty()).then(|| {
            format!(
                "the instance has {}. Obstacles keep to the clock and not to the order of passing, so they are not \
                 covered: the robots must avoid them by themselves",
                counted(instance.obstacles().len(), "moving obstacle")
            )
        }));
        let costs = paths.iter().map(Path::cost).collect();
        let graph = Self { routes, costs, stretches, dependencies, warnings };
        graph.check_starts(problem)?;
        Ok(graph)
    }

    /// An agent that leaves at time 0 may stand on another's start in a valid plan. Two robots cannot.
    fn check_starts(&self, problem: &Problem) -> Result<(), PlanRefusal> {
        for (k, (route, dependencies)) in self.routes.iter().zip(&self.dependencies).enumerate() {
            if let Some(first) = dependencies.first().filter(|first| first.limit < 0.0 && !route.agent.enters)
            {
                return Err(PlanRefusal::OverlapAtStart {
                    follower: self.robot(k),
                    leader: self.robot(self.leader(first)),
                    at: Location::start_of(problem, &route.agent),
                });
            }
        }
        Ok(())
    }

    /// How a refusal names the agent with this index, even if there is none.
    pub fn robot(&self, agent: usize) -> RobotId {
        RobotId { agent, name: self.routes.get(agent).and_then(|route| route.agent.name.clone()) }
    }

    pub fn leader(&self, dependency: &Dependency) -> usize {
        self.stretches.get(dependency.leader).agent as usize
    }
}
