//! Who is waiting for whom, and which robots hold up the rest.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use itertools::Itertools;

use super::TOLERANCE;
use super::dispatcher::Dispatcher;

/// A robot that is free to drive on, and the robots that are waiting until it does.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Holdup {
    /// The robot that the others are waiting for.
    pub agent: usize,
    /// Those that wait for it, directly or behind others, in order of their indices.
    pub holds_up: Vec<usize>,
}

impl Dispatcher {
    /// For each robot that is waiting, the robot that it is waiting for.
    ///
    /// A robot is waiting if it may not enter yet or has used up its allowance. Real robots brake a little early, so
    /// it also counts as waiting within its margin of its allowance, if the other robot is further behind in the plan.
    pub fn waiting(&self) -> BTreeMap<usize, usize> {
        let planned_time =
            |agent: usize| self.routes()[agent].planned_time(self.driven(agent).unwrap_or(0.0));
        let waits_for = |agent: usize| {
            let leader = self.leader(agent).filter(|_| !self.is_finished(agent))?;
            let Some(allowed) = self.allowed(agent) else { return Some(leader) };
            let room = allowed - self.driven(agent)?;
            let is_close =
                room <= self.routes()[agent].agent.margin && planned_time(leader) < planned_time(agent);
            (room <= TOLERANCE || is_close).then_some(leader)
        };
        (0..self.routes().len()).filter_map(|agent| Some((agent, waits_for(agent)?))).collect()
    }

    /// The robots at the heads of the queues that [`waiting`](Self::waiting) shows, with the longest queue first.
    pub fn holdups(&self) -> Vec<Holdup> {
        let waiting = self.waiting();
        let behind = waiting.iter().map(|(&agent, &leader)| (leader, agent)).into_group_map();
        let holdup = |&agent: &usize| {
            let (mut holds_up, mut unvisited) = (Vec::new(), vec![agent]);
            while let Some(followers) =
                unvisited.pop().map(|next| behind.get(&next).map_or(&[][..], Vec::as_slice))
            {
                holds_up.extend(followers);
                unvisited.extend(followers);
            }
            holds_up.sort_unstable();
            Holdup { agent, holds_up }
        };
        let heads = behind.keys().filter(|agent| !waiting.contains_key(agent));
        heads.map(holdup).sorted_by_key(|holdup| (Reverse(holdup.holds_up.len()), holdup.agent)).collect()
    }
}
