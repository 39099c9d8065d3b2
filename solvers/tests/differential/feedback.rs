//! Feeds a plan back: some agents are planned again, with the paths of the others as moving obstacles.
//!
//! Their old paths still fit among those, so no claim of the new solve may contradict them. And if the new paths are
//! cheaper, they make a cheaper plan for all, which no claim about the whole case may contradict.

use anyangle_mapf_solvers::{Instance, InstanceError, Low, Obstacle, Path, Planner, Solver, validate};

use crate::case::Case;
use crate::claims::{self, Witness};
use crate::finding::{Finding, Kind};
use crate::run::{Run, Subject};
use crate::setting::Setting;
use crate::{json, reference};

/// Enough polls for nearly every exact search of one agent on the maps that are drawn.
const POLLS_FOR_ONE: u64 = 2000;

/// The polls for a pair of agents.
const POLLS_FOR_A_PAIR: u64 = 200;

/// No more agents of one plan are planned again by themselves than this. They are spread evenly over the fleet.
const MOST_AGENTS: usize = 4;

/// What has come of feeding a plan back.
#[derive(Default)]
pub struct Feedback {
    pub findings: Vec<Finding>,
    /// Plans for the whole case in which some paths are new.
    pub witnesses: Vec<Witness>,
}

/// Plans single agents again with an exact low level, and one pair with the setting of `run`, whose plan is valid.
pub fn check(subject: Subject, run: &Run) -> Feedback {
    let paths = run.solution().map_or(&[][..], |solution| &solution.paths);
    let mut feedback = Feedback::default();
    for agent in (0..paths.len()).step_by(paths.len().div_ceil(MOST_AGENTS).max(1)) {
        let low = if agent.is_multiple_of(2) { Low::Ito } else { Low::Nto };
        let setting =
            Setting { low: Some(low), heuristic: run.setting.heuristic, ..Setting::of(Solver::Ccbs) };
        feedback.replan(subject, run, &[agent], &setting);
    }
    if paths.len() > 2 {
        feedback.replan(subject, run, &[0, paths.len() - 1], &run.setting);
    }
    feedback
}

impl Feedback {
    fn replan(&mut self, subject: Subject, run: &Run, agents: &[usize], setting: &Setting) {
        let mut plan = run.solution().expect("the run has a plan").paths.clone();
        let case = match among_the_others(&run.case.instance, &plan, agents) {
            Ok(instance) => Case { instance, ..*run.case },
            Err(error) => {
                let message = format!("its paths are refused as obstacles: {error}");
                return self.findings.push(Finding::new(Kind::Feedback, run, message));
            }
        };
        let polls = if agents.len() == 1 { POLLS_FOR_ONE } else { POLLS_FOR_A_PAIR };
        let again = Run::new(subject, &Planner::new(), &case, setting, polls);
        let old_paths: Vec<Path> = agents.iter().map(|&agent| plan[agent].clone()).collect();
        // The reference is slow, so it sees one agent of each plan.
        let finding = (claims::by_itself(&again).or_else(|| against_old_paths(&again, run, &old_paths)))
            .or_else(|| (agents == [0]).then(|| against_reference(&again))?);
        self.findings.extend(finding);

        let new_paths = again.solution().map_or(&[][..], |solution| &solution.paths);
        agents.iter().zip(new_paths).for_each(|(&agent, path)| plan[agent].clone_from(path));
        if validate(&run.case.instance, &plan, case.moves).is_empty() {
            let source = format!("planning again among the paths of the others, {}", json::plan(&plan));
            self.witnesses.push(Witness { cost: run.case.cost(&plan), source });
        }
    }
}

fn against_old_paths(again: &Run, first: &Run, paths: &[Path]) -> Option<Finding> {
    let source = format!("`{}`, before the others became obstacles, {}", first.flags(), json::plan(paths));
    let mut finding = claims::against_witness(again, &Witness { cost: again.case.cost(paths), source })?;
    finding.class.kind = Kind::Feedback;
    Some(finding)
}

fn against_reference(again: &Run) -> Option<Finding> {
    match reference::witness(again) {
        Ok(witness) => claims::against_witness(again, &witness?),
        Err(finding) => Some(*finding),
    }
}

/// The instance of some agents, for which the others are obstacles that follow their paths.
fn among_the_others(
    instance: &Instance,
    paths: &[Path],
    agents: &[usize],
) -> Result<Instance, InstanceError> {
    let others = instance.agents().iter().zip(paths).enumerate().filter(|(index, _)| !agents.contains(index));
    let others = others.map(|(_, (other, path))| {
        Obstacle::new(other.planned_radius(), path.clone()).enters(other.enters).leaves(other.leaves)
    });
    let obstacles = instance.obstacles().iter().cloned().chain(others).collect();
    // Some of an agent's goals may now lie under obstacles, so it keeps only the one that it has reached.
    let settled = |&index: &usize| {
        let (agent, end) = (instance.agents()[index].clone(), paths[index].position(f64::INFINITY));
        let reached =
            agent.listed_goals().iter().copied().filter(|&goal| instance.map().position(goal) == end);
        if agent.goals.is_some() { agent.clone().goals(reached) } else { agent }
    };
    let agents = agents.iter().map(settled).collect();
    Instance::new(instance.map().clone(), agents, obstacles)
}
