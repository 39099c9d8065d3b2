//! What a roadmap's edges allow: the speed limits that hold, and the room that walls leave.

use std::sync::Arc;

use itertools::Itertools;

use super::assemble::Parts;
use crate::common::{counted, quote};
use crate::formats::draft::MapDraft;
use crate::formats::error::{Error, Result};
use crate::site::{Problem, Walls};
use crate::{Agent, Place, limits};

/// The closed lanes that a warning names.
const LANES_TOLD: usize = 20;

impl MapDraft {
    pub(super) fn drop_speed_limits(&mut self) {
        if let Some(roadmap) = self.map.as_roadmap() {
            self.map = roadmap.clone().without_speed_limits().into();
            self.lanes = Arc::new(self.lanes.without_speed_limits());
        }
    }

    /// Gives each edge of this roadmap its clearance from the walls of another map. An error is a whole sentence.
    pub(super) fn surround_with(&mut self, other: Self) -> std::result::Result<(), String> {
        let (Some(grid), Some(frame)) = (other.map.as_grid(), other.frame) else {
            return Err("walls must be a grid in metres, such as a ROS map".to_owned());
        };
        let Some(roadmap) = self.map.as_roadmap() else {
            return Err("walls go beside a route graph, but the map is a grid, which has its own".to_owned());
        };
        let walls = Walls { grid: grid.clone(), frame };
        let clearances = walls.clearances(roadmap).into_iter().map(Some).collect();
        self.map = roadmap.clone().with_clearances(clearances).map_err(|error| error.cause)?.into();
        (self.walls, self.is_metric_roadmap) = (Some(Arc::new(walls)), true);
        self.files.extend(other.files);
        Ok(())
    }
}

impl Parts {
    /// Settles the speed limits that are shares of a robot's speed. An edge has one limit for all agents, so the share
    /// is taken of the slowest, which keeps every agent within its own.
    pub(super) fn settle_speed_limits(&mut self, warnings: &mut Vec<String>) -> Result<()> {
        let by_default = self.agents.defaults.speed.unwrap_or(Agent::DEFAULT_SPEED);
        let speeds = self.agents.list.iter().map(|agent| agent.settings.speed.unwrap_or(by_default));
        let (slowest, fastest) = speeds.minmax().into_option().unwrap_or((by_default, by_default));
        let settled = self.map.lanes.speed_limits_for(slowest).filter(|_| limits::SPEED.contains(&slowest));
        let (Some(roadmap), Some(settled)) = (self.map.map.as_roadmap(), settled) else { return Ok(()) };
        let in_file = |text| Error::new(&self.agents.file, "", text);
        self.map.map =
            roadmap.clone().with_speed_limits(settled).map_err(|error| in_file(error.cause))?.into();
        if slowest < fastest {
            let remark = format!(
                "the agents differ in speed, so the map's speed limits in percent are taken of the slowest, {slowest} m/s"
            );
            warnings.push(in_file(remark).to_string());
        }
        Ok(())
    }
}

/// A sentence that names the lanes which walls close to the largest agent.
pub(super) fn closed_lanes(problem: &Problem) -> Option<String> {
    let roadmap = problem.instance.map().as_roadmap()?;
    let radii = problem.instance.agents().iter().map(Agent::planned_radius);
    let (smallest, largest) = radii.minmax().into_option()?;
    let closed = roadmap.edges().iter().positions(|&edge| !roadmap.has_room(edge, largest)).collect_vec();
    let vertex =
        |vertex: usize| problem.place_name(Place::Vertex(vertex)).map_or_else(|| vertex.to_string(), quote);
    let lane = |&edge: &usize| {
        let [from, to] = roadmap.edges()[edge].map(vertex);
        let id =
            problem.edge_ids().get(edge).and_then(Option::as_ref).map(|id| format!("edge {} ", quote(id)));
        let room = roadmap.clearances()[edge].unwrap_or_default();
        format!("{}from {from} to {to} ({room:.3})", id.unwrap_or_default())
    };
    let whom = if smallest < largest { "the largest agent" } else { "the agents" };
    (!closed.is_empty()).then(|| {
        format!(
            "walls close {} to {whom}, whose radius and margin need {}; each with its distance from a wall: {}{}",
            counted(closed.len(), "lane"),
            crate::site::tidy(largest),
            closed.iter().take(LANES_TOLD).map(lane).join(", "),
            if closed.len() > LANES_TOLD { " and more" } else { "" }
        )
    })
}
