//! A node of LaCAM's high-level search, and its parts.

use std::collections::VecDeque;
use std::rc::Rc;

use super::graph::{LegId, Site};

pub(super) struct Node {
    pub configuration: Rc<Configuration>,
    pub origin: Origin,
    pub moment: Moment,
    pub priorities: Priorities,
    pub constraints: Constraints,
    pub progress: Progress,
}

/// How far the agents have got with their tasks.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Configuration {
    pub sites: Vec<Site>,
    /// The leg that each agent is on. It is shared with the configuration before, unless a stop has been served.
    pub legs: Rc<[LegId]>,
}

/// How a node was reached.
pub(super) struct Origin {
    pub parent: Option<usize>,
    /// The agents that have moved on the way from the parent.
    pub movers: Vec<u32>,
    /// Those that have then served a stop or left, once for each such deed.
    pub deeds: Vec<u32>,
}

/// When the agents are in a configuration. That matters only while obstacles move.
pub(super) struct Moment {
    pub tick: u64,
    /// A time for each agent from which it has stood where it is with nothing to do. It is empty if no agent has stops
    /// or leaves.
    pub idle_from: Vec<f64>,
}

/// The priorities of PIBT.
pub(super) struct Priorities {
    /// For each agent, the ticks since it was last at the end of a leg.
    pub ticks_under_way: Vec<u16>,
    /// The agents that are on the map or may enter it, by priority, the highest first.
    pub order: Vec<u32>,
}

/// The paper's low-level search.
pub(super) struct Constraints {
    /// The forced moves that are still to be tried, each for the first agents of the order.
    pub untried: VecDeque<Vec<Site>>,
    pub tries: u32,
}

/// Whether the agents are getting nearer to the end of their tasks.
#[derive(Clone, Copy)]
pub(super) struct Progress {
    /// The sum of the agents' [steps left](super::graph::Graph::steps_left).
    pub steps_left: u64,
    /// The least such sum on the way here.
    least_steps_left: u64,
    /// The ticks since that last fell, or since the agents last waited for an obstacle.
    pub ticks_without: u32,
}

impl Default for Constraints {
    /// The first try forces nothing.
    fn default() -> Self {
        Self { untried: [Vec::new()].into(), tries: 0 }
    }
}

impl Progress {
    pub(super) fn at_start(steps_left: u64) -> Self {
        Self { steps_left, least_steps_left: u64::MAX, ticks_without: 0 }
    }

    /// The progress after a tick that leaves so many steps.
    pub(super) fn then(self, steps_left: u64) -> Self {
        let ticks_without = if steps_left < self.least_steps_left { 0 } else { self.ticks_without + 1 };
        Self { steps_left, least_steps_left: steps_left.min(self.least_steps_left), ticks_without }
    }

    pub(super) fn is_complete(self) -> bool {
        self.steps_left == 0
    }
}
