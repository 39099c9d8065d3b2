//! The dependency graph: the places where two routes come near each other, and who passes first at each.

use itertools::Itertools;

use super::error::Error;
use super::route::{Route, describe_start, unit};
use super::stretch::{Dependency, Stretches};
use super::{instants, pairing};
use crate::common::counted;
use crate::formats::SolutionFile;
use crate::site::Problem;
use crate::{Control, Path};

/// The least margin: ten times the tolerance of the validator, which it has to outweigh. That tolerance holds for
/// cells and for time, so the least margin grows with cells larger than 1 and with speeds above 1.
const LEAST_MARGIN: f64 = 1e-5;

/// An invalid plan is refused with this many of its faults.
const FAULTS_SHOWN: usize = 3;

/// What a dispatcher knows of a plan. It never changes.
#[derive(Debug)]
pub(super) struct Graph {
    pub routes: Vec<Route>,
    /// The cost of each agent in the plan.
    pub costs: Vec<f64>,
    pub stretches: Stretches,
    /// For each agent, those in which it is the follower, in order of their limits.
    pub dependencies: Vec<Vec<Dependency>>,
    pub warnings: Vec<String>,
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
        self.stretches.get(dependency.leader).agent as usize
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
