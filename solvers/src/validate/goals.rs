//! The rule for goals that the solver chooses: as many agents as possible end on one of theirs.
//!
//! An agent that leaves always can. Among those that rest, the plan is a matching of agents to goals. It is as large
//! as any just if it has no *augmenting path*: a chain from an agent without a goal, through goals and the agents on
//! them, to a goal that nobody has.

use std::collections::VecDeque;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Breach, Fault};
use crate::geometry::bits;
use crate::model::{Instance, Path, Place};

/// A fault for each agent that leaves from none of its goals, and one for the first that could rest on one and does not.
pub(super) fn check(instance: &Instance, paths: &[Path]) -> Vec<Fault> {
    let agents = instance.agents();
    let position = |&goal: &Place| bits(instance.map().position(goal).unwrap_or_default());
    let fault = |agent: usize, end, free_goal| {
        Fault::new(agents[agent].reference(agent), end, Breach::NoneOfGoals { free_goal })
    };
    let mut faults = Vec::new();
    // The agent that rests on each goal, and those that rest on none of theirs.
    let (mut holders, mut goalless) = (FxHashMap::default(), Vec::new());
    for (k, (agent, path)) in agents.iter().zip(paths).enumerate() {
        let Some(&end) = path.waypoints().last().filter(|_| !agent.listed_goals().is_empty()) else {
            continue;
        };
        let is_on_goal = agent.listed_goals().iter().any(|goal| position(goal) == bits(end.point()));
        match (is_on_goal, agent.leaves) {
            (true, true) => {}
            (false, true) => faults.push(fault(k, end, agent.listed_goals()[0])),
            (true, false) => _ = holders.insert(bits(end.point()), k),
            (false, false) => goalless.push((k, end)),
        }
    }
    if goalless.is_empty() {
        return faults;
    }
    // No chain leads through the fixed goal of an agent that rests.
    let resting = agents.iter().filter(|agent| !agent.leaves);
    let mut seen: FxHashSet<_> =
        resting.filter_map(|agent| agent.fixed_goal().as_ref().map(position)).collect();
    for (first, end) in goalless {
        let mut chain_ends = VecDeque::from([first]);
        while let Some(agent) = chain_ends.pop_front() {
            for goal in agents[agent].listed_goals().iter().filter(|goal| seen.insert(position(goal))) {
                let Some(&holder) = holders.get(&position(goal)) else {
                    faults.push(fault(first, end, *goal));
                    return faults;
                };
                chain_ends.push_back(holder);
            }
        }
    }
    faults
}
