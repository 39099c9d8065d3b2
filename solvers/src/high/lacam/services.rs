//! What a task asks of an agent in LaCAM besides its moves: serving stops and leaving, and when it may enter.
//!
//! An agent serves a stop, or leaves, between two ticks, as soon as it stands in the right place. Once no obstacle
//! moves, that takes no tick, since only the order of events matters. Until then, the agent must have stood there long
//! enough.
//!
//! Entering is a move, which the generator makes for those agents that are *admitted* here.

use std::rc::Rc;

use super::graph::{GONE, LegId, NOT_ENTERED, Site, is_on_map};
use super::search::Search;
use crate::geometry::Heading;

/// How far the agents have got with their tasks.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Configuration {
    pub sites: Vec<Site>,
    /// The leg that each agent is on. It is shared with the configuration before, unless a stop has been served.
    pub legs: Rc<[LegId]>,
}

impl Search<'_> {
    /// The configuration before anything has happened.
    pub(super) fn first_configuration(&self) -> Configuration {
        let site = |agent: usize| match self.fleet.task(agent) {
            task if task.is_never_on_map() => GONE,
            task if task.enters() => NOT_ENTERED,
            _ => self.graph.starts[agent],
        };
        let agents = 0..self.fleet.len();
        Configuration {
            sites: agents.clone().map(site).collect(),
            legs: agents.map(|agent| self.graph.legs(agent).start).collect(),
        }
    }

    /// Has the agents serve the stops at which they stand, and leave from their goals, before a tick begins. Returns an
    /// agent for each such deed, in order.
    ///
    /// While obstacles move, `idle_from` holds for each agent a time from which it has stood where it is with nothing
    /// to do. The deeds are added to it.
    pub(super) fn serve_and_leave(
        &self,
        configuration: &mut Configuration,
        tick: u64,
        idle_from: &mut [f64],
    ) -> Vec<u32> {
        let now = self.clock.span(tick).begin;
        let mut deeds = Vec::new();
        for agent in 0..self.fleet.len() {
            while configuration.sites[agent] == self.graph.target(configuration.legs[agent]) {
                let task = self.fleet.task(agent);
                let stop =
                    task.stops.get((configuration.legs[agent] - self.graph.legs(agent).start) as usize);
                let duration = match stop {
                    Some(stop) => stop.wait,
                    None if task.rests() => break,
                    None if task.goal_heading == Heading::ANY => 0.0,
                    None => task.half_turn_time(),
                };
                match idle_from.get_mut(agent).filter(|_| self.clock.obstacles_may_move(tick)) {
                    Some(idle_from) if *idle_from + duration > now => break,
                    Some(idle_from) => *idle_from += duration,
                    None => {}
                }
                match stop {
                    Some(_) => Rc::make_mut(&mut configuration.legs)[agent] += 1,
                    None => configuration.sites[agent] = GONE,
                }
                deeds.push(agent as u32);
            }
        }
        deeds
    }

    /// The agents that may try to enter in a tick. They are those released first, as far as there is room for them
    /// beside the agents that have entered and are still under way.
    pub(super) fn admitted(&self, Configuration { sites, legs }: &Configuration, tick: u64) -> Vec<u32> {
        let is_under_way = |&&agent: &&usize| {
            is_on_map(sites[agent]) && self.graph.steps_left(agent, legs[agent], sites[agent]) > 0
        };
        let room = self.most_entrants.saturating_sub(self.entrants.iter().filter(is_under_way).count());
        let may_enter = |&&agent: &&usize| sites[agent] == NOT_ENTERED && self.clock.may_enter(agent, tick);
        self.entrants.iter().filter(may_enter).take(room).map(|&agent| agent as u32).collect()
    }
}
