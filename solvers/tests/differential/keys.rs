//! The keys of an agent, apart from its start and its goal: how each is drawn, written and simplified.
//!
//! A new key needs an entry in [`KEYS`]. If it holds places, it also needs a line in [`with_places`], and if it changes
//! the rules for one agent, `reference/search.rs` has to follow them.

use std::f64::consts::{FRAC_PI_2, PI, SQRT_2};

use anyangle_mapf_solvers::{Agent, Place, Stop};
use rand::RngExt;

use crate::draw::{Rng, Site, pick};
use crate::json;
use crate::shrink::{omissions, rounder};

pub struct Key {
    /// Its name in an instance file.
    pub name: &'static str,
    /// Gives an agent a random value.
    pub draw: fn(Agent, &mut Rng, &Site) -> Agent,
    /// Its value as JSON, unless that is the default.
    pub write: fn(&Agent) -> Option<String>,
    /// The agent with simpler values, the simplest first.
    pub simpler: fn(&Agent) -> Vec<Agent>,
}

/// Radii at which discs just touch each other or a wall, on side steps, diagonals and knight's moves, or just fail to.
const EXACT_FITS: [f64; 8] =
    [0.5, 0.25, SQRT_2 / 4.0, 0.353_553, 0.223_606_797_749_979, SQRT_2 / 2.0, 1.0, 0.499_999];

pub const KEYS: &[Key] = &[
    Key {
        name: "radius",
        draw: |agent, rng, _| {
            let radii = [pick(rng, &EXACT_FITS), rng.random_range(0.05..0.5), rng.random_range(0.3..0.9)];
            agent.radius(pick(rng, &[radii[0], radii[0], radii[1], radii[1], radii[2], 0.1, 0.4]))
        },
        write: |agent| number(agent.radius, Agent::DEFAULT_RADIUS),
        simpler: |agent| numbers(agent, agent.radius, Agent::DEFAULT_RADIUS, Agent::radius),
    },
    Key {
        name: "speed",
        draw: |agent, rng, _| {
            let any = rng.random_range(0.3..3.0);
            agent.speed(pick(rng, &[any, any, any, 0.5, 2.0, 0.2, 5.0, 0.05, 20.0]))
        },
        write: |agent| number(agent.speed, Agent::DEFAULT_SPEED),
        simpler: |agent| numbers(agent, agent.speed, Agent::DEFAULT_SPEED, Agent::speed),
    },
    Key {
        name: "margin",
        draw: |agent, rng, _| {
            // Most margins are taken out of the radius, so that exact fits stay exact up to rounding.
            let (margin, radius) = (pick(rng, &[0.01, 0.05, 0.1]), agent.radius);
            let is_inside = radius > 2.0 * margin && rng.random_bool(0.7);
            agent.margin(margin).radius(if is_inside { radius - margin } else { radius })
        },
        write: |agent| number(agent.margin, 0.0),
        simpler: |agent| {
            let merged = agent.clone().radius(agent.planned_radius()).margin(0.0);
            vec![agent.clone().margin(0.0), merged]
        },
    },
    Key {
        name: "release",
        draw: |agent, rng, site| agent.release(site.epoch + duration(rng)),
        write: |agent| number(agent.release, 0.0),
        simpler: |agent| numbers(agent, agent.release, 0.0, Agent::release),
    },
    Key {
        name: "enters",
        draw: |agent, _, _| agent.enters(true),
        write: |agent| agent.enters.then(|| true.to_string()),
        simpler: |agent| vec![agent.clone().enters(false)],
    },
    Key {
        name: "leaves",
        draw: |agent, _, _| agent.leaves(true),
        write: |agent| agent.leaves.then(|| true.to_string()),
        simpler: |agent| vec![agent.clone().leaves(false)],
    },
    Key { name: "stops", draw: draw_stops, write: write_stops, simpler: simpler_stops },
    Key {
        name: "goals",
        draw: |agent, rng, site| {
            let count = pick(rng, &[0, 0, 1, 2, 2, 3, 4]);
            let goals: Vec<_> = (0..count).map(|_| site.sought_place(rng)).collect();
            agent.goals(if rng.random_bool(0.3) { site.sought_places.clone() } else { goals })
        },
        write: |agent| agent.goals.as_ref().map(|goals| json::list(goals.iter().copied().map(json::place))),
        simpler: |agent| {
            let fixed = agent.listed_goals().iter().map(|&goal| with_goal(agent, goal));
            fixed.chain(omissions(agent.listed_goals()).map(|goals| agent.clone().goals(goals))).collect()
        },
    },
    Key {
        name: "turn_speed",
        draw: |agent, rng, _| {
            let any = rng.random_range(0.3..6.0);
            agent.turn_speed(pick(rng, &[any, any, FRAC_PI_2, PI, 0.2, 50.0]))
        },
        write: |agent| number(agent.turn_speed, f64::INFINITY),
        simpler: |agent| numbers(agent, agent.turn_speed, f64::INFINITY, Agent::turn_speed),
    },
    Key {
        name: "start_heading",
        draw: |agent, rng, _| agent.start_heading(heading(rng)),
        write: |agent| agent.start_heading.map(json::number),
        simpler: |agent| headings(agent, |agent| &mut agent.start_heading),
    },
    Key {
        name: "goal_heading",
        draw: |agent, rng, _| agent.goal_heading(heading(rng)),
        write: |agent| agent.goal_heading.map(json::number),
        simpler: |agent| headings(agent, |agent| &mut agent.goal_heading),
    },
];

/// The agent with each of its places replaced, unless one of them has no replacement.
pub fn with_places(agent: &Agent, replace: impl Fn(Place) -> Option<Place>) -> Option<Agent> {
    let mut agent = agent.clone();
    let stops = agent.stops.iter_mut().map(|stop| &mut stop.at);
    for place in [&mut agent.start, &mut agent.goal].into_iter().chain(stops) {
        *place = replace(*place)?;
    }
    if let Some(goals) = &mut agent.goals {
        *goals = goals.iter().map(|&goal| replace(goal)).collect::<Option<_>>()?;
    }
    Some(agent)
}

/// The agent with this goal, and no choice.
pub fn with_goal(agent: &Agent, goal: Place) -> Agent {
    let mut agent = agent.clone();
    (agent.goal, agent.goals) = (goal, None);
    agent
}

fn draw_stops(agent: Agent, rng: &mut Rng, site: &Site) -> Agent {
    let mut stops: Vec<Stop> = Vec::new();
    for _ in 0..pick(rng, &[1, 1, 1, 2, 2, 3, 5]) {
        let previous = stops.last().map_or(agent.start, |stop| stop.at);
        let at = if rng.random_bool(0.2) { pick(rng, &[previous, agent.goal]) } else { site.place(rng) };
        let release = if rng.random_bool(0.2) { site.epoch + 3.0 * duration(rng) } else { 0.0 };
        stops.push(
            Stop::new(at).wait(if rng.random_bool(0.5) { duration(rng) } else { 0.0 }).release(release),
        );
    }
    agent.stops(stops)
}

fn write_stops(agent: &Agent) -> Option<String> {
    let stop = |stop: &Stop| {
        json::object([
            ("at", Some(json::place(stop.at))),
            ("wait", number(stop.wait, 0.0)),
            ("release", number(stop.release, 0.0)),
        ])
    };
    (!agent.stops.is_empty()).then(|| json::list(agent.stops.iter().map(stop)))
}

fn simpler_stops(agent: &Agent) -> Vec<Agent> {
    let mut simpler: Vec<Agent> = omissions(&agent.stops).map(|stops| agent.clone().stops(stops)).collect();
    for (index, stop) in agent.stops.iter().enumerate() {
        simpler.extend(numbers(agent, stop.wait, 0.0, |mut agent, wait| {
            agent.stops[index].wait = wait;
            agent
        }));
        simpler.extend(numbers(agent, stop.release, 0.0, |mut agent, release| {
            agent.stops[index].release = release;
            agent
        }));
    }
    simpler
}

/// Whole numbers are common, so that events often fall on the same instant.
fn duration(rng: &mut Rng) -> f64 {
    let any = rng.random_range(0.0..5.0);
    pick(rng, &[any, any, 0.5, 1.0, 1.0, 2.0, 3.0])
}

fn heading(rng: &mut Rng) -> f64 {
    if rng.random_bool(0.5) {
        f64::from(rng.random_range(-4..=4)) * FRAC_PI_2
    } else {
        rng.random_range(-7.0..7.0)
    }
}

fn number(value: f64, default: f64) -> Option<String> {
    (value != default).then(|| json::number(value))
}

/// The agent with the default in place of `value`, and with rounder numbers.
fn numbers(agent: &Agent, value: f64, default: f64, set: impl Fn(Agent, f64) -> Agent) -> Vec<Agent> {
    let values = [default].into_iter().chain(rounder(value)).filter(|_| value != default);
    values.map(|value| set(agent.clone(), value)).collect()
}

/// The agent without one of its headings, and with rounder ones.
fn headings(agent: &Agent, field: fn(&mut Agent) -> &mut Option<f64>) -> Vec<Agent> {
    let rounded = field(&mut agent.clone()).map(rounder).unwrap_or_default();
    let with = |heading| {
        let mut agent = agent.clone();
        *field(&mut agent) = heading;
        agent
    };
    [None].into_iter().chain(rounded.into_iter().map(Some)).map(with).collect()
}
