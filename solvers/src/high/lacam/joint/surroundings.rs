//! What one agent can do where it stands, as far as that does not depend on the other agents.

use std::sync::Arc;

use super::{JointSearch, Repertoire};
use crate::control::Stopped;
use crate::geometry::{Interval, Point};
use crate::high::lacam::graph::{GONE, NOT_ENTERED, is_on_map};
use crate::model::Vertex;
use crate::space::{Direction, Found, Location};

/// One agent's part of a joint position.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Stance {
    pub agent: usize,
    /// It may also be [`NOT_ENTERED`] or [`GONE`].
    pub vertex: Vertex,
    /// How many stops the agent has served.
    pub served: usize,
}

/// One agent in one stance.
pub(super) struct Surroundings {
    /// Where the agent stands, unless it is off the map.
    pub point: Option<Point>,
    safe: Vec<Interval>,
    /// The heuristic, as a time.
    pub time_to_goal: f64,
    pub exits: Vec<Exit>,
}

/// The far end of one of an agent's moves. For an agent that has not entered, that is its start.
pub(super) struct Exit {
    pub to: Location,
    pub safe: Vec<Interval>,
    pub time_to_goal: f64,
}

impl JointSearch<'_> {
    pub(super) fn surroundings_of_all(
        &mut self,
        position: &[Vertex],
    ) -> Result<Vec<Arc<Surroundings>>, Stopped> {
        (0..self.router.len()).map(|agent| self.surroundings_of(self.stance(position, agent))).collect()
    }

    fn surroundings_of(&mut self, stance: Stance) -> Result<Arc<Surroundings>, Stopped> {
        if let Some(known) = self.surroundings.get(&stance) {
            return Ok(known.clone());
        }
        let Stance { agent, vertex, served } = stance;
        let router = self.router;
        router.budget.check()?;
        let (space, task) = (&router.spaces[agent], router.task(agent));
        let hazards = router.hazards(agent, router.obstacles);
        let mut time_after_leg = 0.0;
        for (stop, table) in task.stops.iter().zip(&router.tables[agent].legs[1..]).skip(served) {
            time_after_leg += stop.wait + table.view(space, router.budget).at(stop.at)? / task.speed;
        }
        let mut table = router.tables[agent].legs[served].view(space, router.budget);
        let mut exit = |to: Location| {
            Ok(Exit {
                to,
                safe: hazards.safe_intervals(to.point),
                time_to_goal: table.at(to)? / task.speed + time_after_leg,
            })
        };
        let mut exits =
            self.far_ends(stance).into_iter().map(&mut exit).collect::<Result<Vec<Exit>, Stopped>>()?;
        exits.retain(|exit| exit.time_to_goal.is_finite());
        self.successors += exits.len() as u64;
        self.bytes +=
            exits.iter().map(|exit| 2 * size_of::<Exit>() + size_of_val(&exit.safe[..])).sum::<usize>();
        let surroundings = if is_on_map(vertex) {
            let Exit { to, safe, time_to_goal } = exit(space.location(vertex))?;
            Surroundings { point: Some(to.point), safe, time_to_goal, exits }
        } else {
            let time_to_goal = exits.first().map_or(0.0, |start| start.time_to_goal);
            Surroundings { point: None, safe: vec![Interval::new(0.0, f64::INFINITY)], time_to_goal, exits }
        };
        drop(table);
        router.trim(agent);
        Ok(self.surroundings.entry(stance).or_insert(Arc::new(surroundings)).clone())
    }

    /// The far ends of the moves of the present repertoire.
    fn far_ends(&self, stance: Stance) -> Vec<Location> {
        let space = &self.router.spaces[stance.agent];
        let here = match stance.vertex {
            GONE => return Vec::new(),
            NOT_ENTERED => return vec![self.router.task(stance.agent).start],
            vertex => space.location(vertex),
        };
        let mut found = Found::default();
        if self.repertoire == Some(Repertoire::All) {
            space.all(here, Direction::Forward, f64::INFINITY, &mut found);
        } else {
            space.neighbours(here, Direction::Forward, &mut found);
        }
        if self.repertoire == Some(Repertoire::Strides) {
            found.locations.iter_mut().for_each(|to| *to = self.stride(stance, here, *to));
        }
        found.locations
    }

    /// The end of the stride that begins with the step from `from` to `to`.
    fn stride(&self, Stance { agent, served, .. }: Stance, from: Location, mut to: Location) -> Location {
        let space = &self.router.spaces[agent];
        let goal = self.router.task(agent).target(served).point;
        let step = to.point - from.point;
        let lines_up = |at: Point| (step.x != 0.0 && at.x == goal.x) || (step.y != 0.0 && at.y == goal.y);
        let is_short = |at: Point| {
            (at.x - from.point.x).abs().max((at.y - from.point.y).abs())
                < 2.0 * self.router.agent(agent).planned_radius()
        };
        while is_short(to.point)
            && !lines_up(to.point)
            && let Some(next) = space.vertex_at(to.point + step).filter(|&next| space.joins(to, next))
        {
            to = next;
        }
        to
    }
}

impl Surroundings {
    /// The end of the safe interval that holds `time`.
    pub(super) fn safe_until(&self, time: f64) -> f64 {
        self.safe.iter().map(|safe| safe.end).find(|&end| end >= time).unwrap_or(time)
    }
}
