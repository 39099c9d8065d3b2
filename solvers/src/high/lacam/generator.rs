//! What LaCAM asks of the procedure that makes a configuration's successors.

use rand_chacha::ChaCha8Rng;

use super::clock::Clock;
use super::graph::{Graph, LegId, Site};
use crate::control::Stopped;
use crate::high::Router;

/// What one run of LaCAM takes place in. The search and its generator share it.
#[derive(Clone, Copy)]
pub(super) struct Setting<'a> {
    pub router: &'a Router<'a>,
    pub graph: &'a Graph,
    pub clock: &'a Clock<'a>,
}

/// Makes one successor of a configuration.
pub(super) trait Generator {
    /// The moves of one tick, or `None` if none were found that obey the request.
    fn generate(&mut self, request: &Request, rng: &mut ChaCha8Rng) -> Result<Option<Successor>, Stopped>;

    /// The work so far, in low-level iterations.
    fn work(&self) -> u64;
}

pub(super) struct Request<'a> {
    /// Each agent's site.
    pub from: &'a [Site],
    /// The leg that each agent is on.
    pub legs: &'a [LegId],
    /// The agents that are on the map or may enter it, by priority, the highest first.
    pub order: &'a [u32],
    /// Where the first agents of the order must go.
    pub forced: &'a [Site],
    pub tick: u64,
    /// For how many ticks the fleet has come no nearer to its goals, counted from its last wait if that is later.
    pub ticks_without_progress: u32,
}

/// The moves of one tick, which lead to the next configuration.
pub(super) struct Successor {
    /// Each agent's site after them.
    pub to: Vec<Site>,
    /// The agents that move, in an order in which they can do so one at a time. The exception is a rotation, whose
    /// agents stand together in the list, each after the one whose site it takes.
    pub movers: Vec<u32>,
}
