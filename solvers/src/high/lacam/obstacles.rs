//! What moving obstacles add to LaCAM's search. None of this has any effect once they are all at rest.

use std::cmp::Reverse;

use super::clock::Clock;
use super::graph::NOT_ENTERED;
use super::node::{Configuration, Constraints, Moment, Node, Progress};
use super::tuning::{TICKS_WITHOUT_PROGRESS_TO_WAIT, TRIES_AMONG_OBSTACLES};

/// Has all agents stand still until an obstacle comes near, if they are done or are getting nowhere.
pub(super) fn wait_if_idle(
    clock: &Clock,
    configuration: &Configuration,
    moment: &mut Moment,
    progress: &mut Progress,
) {
    if clock.obstacles_may_move(moment.tick)
        && (progress.is_complete() || progress.ticks_without >= TICKS_WITHOUT_PROGRESS_TO_WAIT)
    {
        // Agents that are stuck may not be waiting for an obstacle at all, so they wait no longer than they have been
        // going.
        let latest = if progress.is_complete() { u64::MAX } else { 2 * moment.tick };
        moment.tick = clock.last_tick_to_stand_still(&configuration.sites, moment.tick).min(latest);
        progress.ticks_without = 0;
    }
}

/// Gives the highest priorities to the agents that an obstacle is about to reach.
pub(super) fn put_endangered_first(clock: &Clock, node: &mut Node) {
    let (sites, tick) = (&node.configuration.sites, node.moment.tick);
    if clock.obstacles_may_move(tick) {
        let danger = |agent: usize| clock.danger(agent, sites[agent], tick);
        node.priorities.order.sort_by_cached_key(|&agent| Reverse(danger(agent as usize)));
    }
}

/// Whether the search should back up from a node, since it may be too late there for an agent to get away.
pub(super) fn has_had_enough_tries(clock: &Clock, node: &Node) -> bool {
    clock.obstacles_may_move(node.moment.tick) && node.constraints.tries > TRIES_AMONG_OBSTACLES
}

/// The search cannot go back to an earlier visit of a configuration, as time has passed. So the new node goes on with
/// the forced moves of the old one, or else the agents would keep going round the same cycle.
pub(super) fn take_over_constraints(clock: &Clock, node: &mut Node, earlier: &mut Node) {
    let (sites, tick) = (&node.configuration.sites, node.moment.tick);
    // Endangered agents come first in the order, so if the first is safe then all are.
    let is_safe = |&agent: &u32| clock.danger(agent as usize, sites[agent as usize], tick) == 0;
    let is_under_way = !node.progress.is_complete() && clock.obstacles_may_move(tick);
    // Who may enter changes with the tick.
    let has_same_agents = !sites.contains(&NOT_ENTERED);
    if node.priorities.order.first().is_some_and(is_safe)
        && is_under_way
        && has_same_agents
        && !earlier.constraints.untried.is_empty()
    {
        node.priorities.order.clone_from(&earlier.priorities.order);
        node.constraints.untried =
            std::mem::replace(&mut earlier.constraints.untried, Constraints::default().untried);
    }
}
