//! Agents with tasks, drawn so that the scenario as a whole has a plan.
//!
//! Each agent is planned among the obstacles and the agents before it, and is drawn again if it has no path. Those
//! paths prove that there is a plan, and are then thrown away.

use std::f64::consts::PI;

use rand::RngExt;
use rand_chacha::ChaCha8Rng;

use super::scenarios::Draft;
use super::{Error, ScenarioOptions, Scenarios};
use crate::{Agent, Low, Obstacle, Place, Stop};

impl Scenarios {
    /// The agents of a scenario whose obstacles are in `draft`.
    pub(super) fn draw_tasks(&self, draft: &mut Draft<'_>) -> Result<Vec<Agent>, Error> {
        let options = &self.options;
        let stations = self.draw_stations(draft)?;
        let no_obstacles = draft.obstacles.is_empty();
        // Agents that enter and leave can take turns, so on an empty map they need no more proof than one agent does.
        let needs_proof = !(no_obstacles && (options.agents == 1 || options.agents_pass_through()));
        // An exact search judges a single agent, so that the trips that AA-SIPP misses stay in the sample.
        let low = if options.agents == 1 { Low::Ito } else { Low::Aa };

        let mut traffic = draft.obstacles.clone();
        let mut agents = Vec::new();
        while agents.len() < options.agents {
            let agent = self.attempt(|| {
                let Some(agent) = draw_agent(options, &stations, draft) else { return Ok(None) };
                if needs_proof {
                    // Without obstacles, any plan can be put off until the last release. Planning from time 0 then
                    // proves as much, and does not reject the agents that stand long at their starts.
                    let planned = agent.clone().release(if no_obstacles { 0.0 } else { agent.release });
                    let Some(path) = self.plan(&planned, &traffic, low)? else { return Ok(None) };
                    traffic.push(
                        Obstacle::new(agent.planned_radius(), path).enters(agent.enters).leaves(agent.leaves),
                    );
                }
                Ok(Some(agent))
            })?;
            let agent = agent.ok_or_else(|| self.full(draft, "agents", agents.len()))?;
            if !agent.enters {
                draft.starts.take(agent.start);
            }
            if !agent.leaves {
                draft.goals.take(agent.goal);
            }
            agents.push(agent);
        }
        Ok(agents)
    }

    /// Places that overlap neither each other nor any place at which an obstacle or an agent rests.
    fn draw_stations(&self, draft: &mut Draft<'_>) -> Result<Vec<Place>, Error> {
        let mut stations = Vec::new();
        while stations.len() < self.stations {
            let station = draft.starts.draw(&mut draft.rng);
            let station = station.ok_or_else(|| self.full(draft, "stations", stations.len()))?;
            draft.starts.take(station);
            draft.goals.take(station);
            stations.push(station);
        }
        Ok(stations)
    }
}

/// An agent for which each place differs from the one before. There is none if no place is left for it to rest, or if
/// it would have nowhere to go.
fn draw_agent(options: &ScenarioOptions, stations: &[Place], draft: &mut Draft<'_>) -> Option<Agent> {
    let Draft { rng, starts, goals, .. } = draft;
    let mut visits = draw_visits(stations, options.visits(), rng);
    let start = if options.enters { visits.remove(0) } else { starts.draw(rng)? };
    let goal = if options.leaves { visits.pop()? } else { goals.draw(rng)? };
    if start == goal && visits.is_empty() {
        return None;
    }
    let mut agent = Agent::new(start, goal)
        .radius(options.radius)
        .speed(options.speed)
        .margin(options.margin)
        .turn_speed(options.turn_speed)
        .enters(options.enters)
        .leaves(options.leaves)
        .stops(visits.into_iter().map(|station| Stop::new(station).wait(options.wait)))
        .release(in_thousandths(rng.random_range(0.0..=options.latest_release)));
    if options.headings {
        let mut heading = || in_thousandths(rng.random_range(-PI..PI));
        agent = agent.start_heading(heading()).goal_heading(heading());
    }
    Some(agent)
}

/// So many stations, with none twice in a row.
fn draw_visits(stations: &[Place], count: usize, rng: &mut ChaCha8Rng) -> Vec<Place> {
    let mut previous = None;
    let mut next = || {
        let index = match previous {
            None => rng.random_range(0..stations.len()),
            Some(previous) => (previous + rng.random_range(1..stations.len())) % stations.len(),
        };
        previous = Some(index);
        stations[index]
    };
    (0..count).map(|_| next()).collect()
}

/// Rounds towards 0 to three decimals, which keeps files readable and the value within its range.
fn in_thousandths(value: f64) -> f64 {
    // Adding 0 turns -0 into 0.
    (value * 1000.0).trunc() / 1000.0 + 0.0
}
