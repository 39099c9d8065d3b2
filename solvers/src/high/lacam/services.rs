//! What a task asks of an agent in LaCAM besides its moves: serving stops and leaving, and when it may enter.
//!
//! An agent serves a stop, or leaves, between two ticks, as soon as it stands in the right place. Once no obstacle
//! moves, that takes no tick, since only the order of events matters. Until then, the agent must have stood there long
//! enough.
//!
//! Entering is a move, which the generator makes for those agents that are *admitted* here.

use std::rc::Rc;

use super::generator::Setting;
use super::graph::{GONE, NOT_ENTERED, is_on_map};
use super::node::{Configuration, Moment};
use super::tuning::SITES_PER_ENTRANT;
use crate::geometry::Heading;
use crate::model::Feature;

pub(super) struct Services<'a> {
    setting: Setting<'a>,
    /// Whether any agent has stops or leaves.
    pub are_needed: bool,
    /// The agents that enter, in the order of their releases.
    entrants: Vec<usize>,
    /// How many of them may be under way at once.
    most_entrants: usize,
}

impl<'a> Services<'a> {
    /// The services for a run that follows so many rounds without a plan.
    pub(super) fn new(setting: Setting<'a>, failed_rounds: u32) -> Self {
        let Setting { router, graph, .. } = setting;
        let mut entrants: Vec<usize> =
            (0..router.len()).filter(|&agent| router.task(agent).enters()).collect();
        entrants.sort_by(|&a, &b| router.task(a).start_time.total_cmp(&router.task(b).start_time));
        let at_first = (graph.points.len() / SITES_PER_ENTRANT).min(entrants.len());
        Self {
            setting,
            are_needed: router.instance.uses(Feature::Stops) || router.instance.uses(Feature::Leaving),
            entrants,
            most_entrants: at_first.unbounded_shr(failed_rounds).max(1),
        }
    }

    /// The configuration and the moment before anything has happened.
    pub(super) fn beginning(&self) -> (Configuration, Moment) {
        let Setting { router, graph, clock } = self.setting;
        let site = |agent: usize| match router.task(agent) {
            task if task.is_never_on_map() => GONE,
            task if task.enters() => NOT_ENTERED,
            _ => graph.starts[agent],
        };
        let agents = 0..router.len();
        let is_timed = self.are_needed && clock.obstacles_may_move(0);
        let idle_from =
            agents.clone().filter(|_| is_timed).map(|agent| router.task(agent).start_time).collect();
        let sites = agents.clone().map(site).collect();
        let legs = agents.map(|agent| graph.legs(agent).start).collect();
        (Configuration { sites, legs }, Moment { tick: 0, idle_from })
    }

    /// The moment after a tick in which these agents have moved.
    pub(super) fn moment_after(&self, before: &Moment, movers: &[u32]) -> Moment {
        let Setting { clock, .. } = self.setting;
        let tick = (before.tick + 1).min(clock.last_tick);
        let mut idle_from = before.idle_from.clone();
        if self.are_needed && clock.obstacles_may_move(tick) {
            movers.iter().for_each(|&agent| idle_from[agent as usize] = clock.span(before.tick).end);
        }
        Moment { tick, idle_from }
    }

    /// Has the agents serve the stops at which they stand, and leave from their goals, before a tick begins. Returns an
    /// agent for each such deed, in order. While obstacles move, the time of the deeds is added to the moment.
    pub(super) fn serve_and_leave(&self, configuration: &mut Configuration, moment: &mut Moment) -> Vec<u32> {
        let Setting { router, graph, clock } = self.setting;
        if !self.are_needed {
            return Vec::new();
        }
        let Moment { tick, ref mut idle_from } = *moment;
        let now = clock.span(tick).begin;
        let mut deeds = Vec::new();
        for agent in 0..router.len() {
            while configuration.sites[agent] == graph.target(configuration.legs[agent]) {
                let task = router.task(agent);
                let stop = task.stops.get((configuration.legs[agent] - graph.legs(agent).start) as usize);
                let duration = match stop {
                    Some(stop) => stop.wait,
                    None if task.rests() => break,
                    None if task.goal_heading == Heading::ANY => 0.0,
                    None => task.half_turn_time(),
                };
                let done = |begin: f64| (begin + duration).max(stop.map_or(0.0, |stop| stop.done_from));
                match idle_from.get_mut(agent).filter(|_| clock.obstacles_may_move(tick)) {
                    Some(idle_from) if done(*idle_from) > now => break,
                    Some(idle_from) => *idle_from = done(*idle_from),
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
        let Setting { graph, clock, .. } = self.setting;
        let is_under_way = |&&agent: &&usize| {
            is_on_map(sites[agent]) && graph.steps_left(agent, legs[agent], sites[agent]) > 0
        };
        let room = self.most_entrants.saturating_sub(self.entrants.iter().filter(is_under_way).count());
        let may_enter = |&&agent: &&usize| sites[agent] == NOT_ENTERED && clock.may_enter(agent, tick);
        self.entrants.iter().filter(may_enter).take(room).map(|&agent| agent as u32).collect()
    }
}
