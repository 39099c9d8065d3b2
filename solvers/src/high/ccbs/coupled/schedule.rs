//! Turns an order of events into paths, with every event as early as its precedences allow.
//!
//! A zone forgets the earlier events, and a later precedence can still put one of them off. So the precedences of all
//! steps are collected into one simple temporal network, whose earliest times are its longest paths from time 0.

use super::Step;
use super::automaton::{Automaton, Body, OUTSIDE};
use super::zone::{Moment, Precedence};
use crate::control::{Budget, Stopped};
use crate::geometry::tolerance::tied_with;
use crate::model::Path;

/// A precedence between two nodes of the network: `later ≥ earlier + gap`.
struct Link {
    earlier: usize,
    later: usize,
    gap: f64,
}

/// The node of time 0. Step `k` has the two nodes that follow those of the step before.
const ORIGIN_NODE: usize = 0;

fn event_node(step: usize) -> usize {
    2 * step + 1
}

fn mark_node(step: usize) -> usize {
    2 * step + 2
}

/// The path of each member that takes these steps. No precedence is missed by more than `slack`, and there are no paths
/// if rounding does not allow that.
pub(super) fn paths(
    members: &[Automaton],
    steps: &[&Step],
    slack: f64,
    budget: &Budget,
) -> Result<Option<Vec<Path>>, Stopped> {
    let Some(times) = earliest_times(&network(steps), event_node(steps.len()) + 1, slack, budget)? else {
        return Ok(None);
    };
    let path_of = |(member, automaton): (usize, &Automaton)| {
        let mut path = Path::default();
        let mut activity = OUTSIDE;
        for (index, step) in steps.iter().enumerate().filter(|(_, step)| step.member == member) {
            // An event that follows the one before at once gets no wait, however its time was rounded.
            let time = Some(times[event_node(index)]).filter(|&time| time > tied_with(path.cost()));
            let time = time.unwrap_or(path.cost());
            match automaton[step.leads_to].body {
                _ if activity == OUTSIDE => {
                    path = automaton.task.unmoved_path(time.max(automaton.task.start_time))
                }
                _ if automaton[step.leads_to].is_finished() => path.wait_until(time),
                Body::Driving(drive) => path.drive(time, drive.to, time + drive.duration),
                Body::Standing(_) | Body::Absent => {}
            }
            activity = step.leads_to;
        }
        path
    };
    Ok(Some(members.iter().enumerate().map(path_of).collect()))
}

/// The precedences of all steps, between the nodes for which their moments stood at the time.
fn network(steps: &[&Step]) -> Vec<Link> {
    let mut nodes = [ORIGIN_NODE; Moment::COUNT];
    let mut links = Vec::new();
    for (index, step) in steps.iter().enumerate() {
        let mark = Moment::mark(step.member).index();
        links.push(Link { earlier: nodes[mark], later: event_node(index), gap: step.after_mark });
        nodes[mark] = mark_node(index);
        nodes[Moment::NOW.index()] = event_node(index);
        nodes[Moment::NEXT.index()] = event_node(index + 1);
        links.extend(step.precedences.iter().map(|&Precedence { earlier, later, gap }| Link {
            earlier: nodes[earlier.index()],
            later: nodes[later.index()],
            gap,
        }));
    }
    links
}

/// The earliest time of each node, by the algorithm of Bellman and Ford.
fn earliest_times(
    links: &[Link],
    node_count: usize,
    slack: f64,
    budget: &Budget,
) -> Result<Option<Vec<f64>>, Stopped> {
    let mut times = vec![f64::NEG_INFINITY; node_count];
    times[ORIGIN_NODE] = 0.0;
    for _ in 0..=node_count {
        budget.check()?;
        let mut is_settled = true;
        for &Link { earlier, later, gap } in links {
            if times[earlier] + gap > times[later] + slack {
                times[later] = times[earlier] + gap;
                is_settled = false;
            }
        }
        if is_settled {
            return Ok((times[ORIGIN_NODE] == 0.0).then_some(times));
        }
    }
    Ok(None)
}
