//! Ticks and moving obstacles.
//!
//! Ticks are counted from time 0.
//!
//! Without obstacles, LaCAM needs no clock: only the order of the moves matters. While obstacles move, each tick is a
//! fixed span of time in which all its moves take place, so that it is known which sites are safe in it. It begins with
//! the time for any turn. From the last tick on all obstacles are at rest, and time no longer matters.

use std::sync::OnceLock;

use super::graph::{Graph, Layout, Site, is_on_map};
use super::tuning::{MOVES_PER_TICK, WARNING_TICKS};
use crate::geometry::{Interval, tolerance::PLAN};
use crate::hazards::Hazards;
use crate::high::Router;
use crate::model::Feature;

pub(super) struct Clock<'a> {
    router: &'a Router<'a>,
    graph: &'a Graph,
    tick_duration: f64,
    /// The longest that any turn takes.
    turning_time: f64,
    /// The tick from which no obstacle moves. Ticks are not counted beyond it.
    pub last_tick: u64,
    /// For each site, the safe intervals of the widest agent. There are none without obstacles.
    safe: Vec<OnceLock<Vec<Interval>>>,
    widest_radius: f64,
}

/// Whether an agent can always enter a site at the moment at which another leaves it, in any direction.
///
/// On a grid, the two centres then come within √2/2 of each other at a corner.
pub(super) fn can_follow_freely(router: &Router, graph: &Graph) -> bool {
    graph.layout == Layout::Cells
        && 2.0 * router.instance.largest_radius() <= std::f64::consts::FRAC_1_SQRT_2 + PLAN
        && router.instance.agents().iter().all(|agent| agent.speed == router.agent(0).speed)
        && !router.instance.uses(Feature::Entering)
        && !router.instance.uses(Feature::Leaving)
}

impl<'a> Clock<'a> {
    pub(super) fn new(router: &'a Router<'a>, graph: &'a Graph) -> Self {
        let slowest = router.instance.agents().iter().map(|agent| agent.speed).fold(f64::INFINITY, f64::min);
        let slowest =
            router.instance.map().as_roadmap().map_or(slowest, |roadmap| roadmap.lowest_speed(slowest));
        let moves = if can_follow_freely(router, graph) { 1.0 } else { MOVES_PER_TICK };
        let widest_radius = router.instance.largest_radius();
        let turning_time =
            (0..router.len()).map(|agent| router.task(agent).half_turn_time()).fold(0.0, f64::max);
        let tick_duration = turning_time + moves * graph.longest_edge.max(widest_radius.min(1.0)) / slowest;
        let sites = if router.instance.obstacles().is_empty() { 0 } else { graph.points.len() };
        let last_tick = (router.instance.obstacles_rest_from() / tick_duration).ceil() as u64;
        Self {
            router,
            graph,
            tick_duration,
            turning_time,
            last_tick,
            safe: vec![OnceLock::new(); sites],
            widest_radius,
        }
    }

    /// Whether obstacles may move during a tick.
    #[inline]
    pub(super) fn obstacles_may_move(&self, tick: u64) -> bool {
        tick < self.last_tick
    }

    /// The time within which the moves of a tick must begin and end.
    pub(super) fn span(&self, tick: u64) -> Interval {
        let end = if self.obstacles_may_move(tick) {
            (tick + 1) as f64 * self.tick_duration
        } else {
            f64::INFINITY
        };
        Interval::new(tick as f64 * self.tick_duration, end)
    }

    /// The earliest departure of a move in a tick.
    pub(super) fn first_departure(&self, tick: u64) -> f64 {
        self.span(tick).begin + if self.obstacles_may_move(tick) { self.turning_time } else { 0.0 }
    }

    /// Whether obstacles and its release let an agent enter in a tick.
    pub(super) fn may_enter(&self, agent: usize, tick: u64) -> bool {
        let (span, start) = (self.span(tick), self.graph.starts[agent]);
        self.router.task(agent).start_time < span.end
            && (self.safe.is_empty() || self.safe_until(agent, start, span.begin) >= span.end)
    }

    /// The time up to which an agent that stands on a site at `time` is safe there. It is below `time` if it is not.
    pub(super) fn safe_until(&self, agent: usize, site: Site, time: f64) -> f64 {
        if !is_on_map(site) {
            return f64::INFINITY;
        }
        let end = |intervals: &[Interval]| {
            let holding = intervals.iter().find(|safe| safe.begin <= time && time <= safe.end);
            holding.map_or(f64::NEG_INFINITY, |safe| safe.end)
        };
        let point = self.graph.point(site);
        let for_widest =
            || Hazards::new(self.widest_radius, 1.0, self.router.obstacles).safe_intervals(point);
        let until = end(self.safe[site as usize].get_or_init(for_widest));
        if until == f64::INFINITY || self.router.agent(agent).planned_radius() == self.widest_radius {
            return until;
        }
        end(&self.router.hazards(agent, self.router.obstacles).safe_intervals(point))
    }

    /// How urgent it is to leave a site at the beginning of a tick: [`WARNING_TICKS`] if an obstacle comes within the
    /// tick, one less if in the next, and 0 if it is further off than that many ticks.
    #[inline]
    pub(super) fn danger(&self, agent: usize, site: Site, tick: u64) -> u64 {
        if self.obstacles_may_move(tick) {
            WARNING_TICKS - self.safe_ticks(agent, site, tick).min(WARNING_TICKS)
        } else {
            0
        }
    }

    /// The tick up to which all agents can stand still where they are at `tick`, with time left to make way after it.
    pub(super) fn last_tick_to_stand_still(&self, configuration: &[Site], tick: u64) -> u64 {
        if !self.obstacles_may_move(tick) {
            return tick;
        }
        let calm =
            configuration.iter().enumerate().map(|(agent, &site)| self.safe_ticks(agent, site, tick)).min();
        tick.saturating_add(calm.unwrap_or(u64::MAX).saturating_sub(2 * WARNING_TICKS)).min(self.last_tick)
    }

    fn safe_ticks(&self, agent: usize, site: Site, tick: u64) -> u64 {
        let begin = self.span(tick).begin;
        ((self.safe_until(agent, site, begin) - begin) / self.tick_duration) as u64
    }
}
