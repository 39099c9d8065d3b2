//! Feeds a plan back: one agent is planned again, exactly, with the paths of the others as moving obstacles.
//!
//! Its old path still fits among them, so the new one must exist and be no dearer.

use anyangle_mapf_solvers::{Instance, InstanceError, Low, Obstacle, Path, Planner, Solver};

use crate::case::Case;
use crate::claims::{self, Witness};
use crate::finding::{Finding, Kind};
use crate::run::{Run, Subject};
use crate::setting::Setting;
use crate::{json, reference};

/// Enough polls for nearly every exact search on the maps that are drawn.
const POLL_LIMIT: u64 = 2000;

/// No more agents of one plan are planned again than this. They are spread evenly over the fleet.
const MOST_AGENTS: usize = 4;

/// The faults that the valid plan of `run` brings out.
pub fn check(subject: Subject, run: &Run) -> Vec<Finding> {
    let paths = run.solution().map_or(&[][..], |solution| &solution.paths);
    let agents = (0..paths.len()).step_by(paths.len().div_ceil(MOST_AGENTS).max(1));
    agents.filter_map(|agent| replan(subject, run, paths, agent)).collect()
}

fn replan(subject: Subject, run: &Run, paths: &[Path], agent: usize) -> Option<Finding> {
    let case = match among_the_others(&run.case.instance, paths, agent) {
        Ok(instance) => Case { instance, ..*run.case },
        Err(error) => {
            return Some(Finding::new(
                Kind::Feedback,
                run,
                format!("its paths are refused as obstacles: {error}"),
            ));
        }
    };
    let low = if agent.is_multiple_of(2) { Low::Ito } else { Low::Nto };
    let setting = Setting { low: Some(low), heuristic: run.setting.heuristic, ..Setting::of(Solver::Ccbs) };
    let again = Run::new(subject, &Planner::new(), &case, &setting, POLL_LIMIT);
    let against_old_path = || {
        let old = Witness { cost: paths[agent].cost(), source: String::new() };
        claims::against_witness(&again, &old)?;
        let message = format!(
            "{}; yet in the plan of `{}` it had the path {}",
            claims::outline(&again),
            run.flags(),
            json::path(&paths[agent])
        );
        Some(Finding::new(Kind::Feedback, &again, message))
    };
    let against_reference = || match reference::witness(&again) {
        Ok(witness) => claims::against_witness(&again, &witness?),
        Err(finding) => Some(*finding),
    };
    // The reference is slow, so it sees one agent of each plan.
    claims::by_itself(&again).or_else(against_old_path).or_else(|| (agent == 0).then(against_reference)?)
}

/// The instance of one agent, for which the others are obstacles that follow their paths.
fn among_the_others(instance: &Instance, paths: &[Path], agent: usize) -> Result<Instance, InstanceError> {
    let others = instance.agents().iter().zip(paths).enumerate().filter(|&(index, _)| index != agent);
    let others = others.map(|(_, (other, path))| {
        Obstacle::new(other.planned_radius(), path.clone()).enters(other.enters).leaves(other.leaves)
    });
    let obstacles = instance.obstacles().iter().cloned().chain(others).collect();
    Instance::new(instance.map().clone(), vec![instance.agents()[agent].clone()], obstacles)
}
