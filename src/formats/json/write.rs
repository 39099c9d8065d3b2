//! Writing an instance file, in the oldest format version that can hold the instance.

use std::sync::Arc;

use itertools::Itertools;

use super::instance::InstanceJson;
use super::layout;
use super::map::MapJson;
use crate::formats::draft::values::{ByName, List, Whole};
use crate::formats::draft::{AgentDraft, End, ObstacleDraft, Settings, StopDraft};
use crate::site::Problem;
use crate::{Agent, Obstacle, Place, Stop};

impl Problem {
    /// The instance as one JSON file that holds its map too. It is in metres if the problem is.
    ///
    /// The file has the oldest format version whose keys it needs. The vertex ids of GraphML and of
    /// libMultiRobotPlanning are no such need: version 1 has indices in their place. Nor are the ids of edges, which
    /// are written only if the file has version 3 anyway.
    pub fn to_json(&self) -> String {
        if self.json_drops_names() {
            return self.json_with(MapJson::inline(self, false), false);
        }
        self.to_json_with_names()
    }

    /// As [`to_json`](Self::to_json), but any names of vertices are kept, for which the file has format version 2.
    pub fn to_json_with_names(&self) -> String {
        self.json_with(MapJson::inline(self, true), true)
    }

    /// As [`to_json_with_names`](Self::to_json_with_names), but any ids of edges are kept too, for which the file has
    /// format version 3.
    pub fn to_json_with_edge_ids(&self) -> String {
        let mut map = MapJson::inline(self, true);
        map.add_edge_ids(self);
        self.json_with(map, true)
    }

    /// Whether [`to_json`](Self::to_json) leaves out the vertices' ids, so that the file can have format version 1.
    pub fn json_drops_names(&self) -> bool {
        self.names.are_ids && self.file_with(MapJson::inline(self, false), false).oldest_version() == 1
    }

    /// The instance as JSON that refers to `map_file` for its map, by a path relative to the JSON file.
    pub fn to_json_with_map_file(&self, map_file: &str) -> String {
        self.json_with(MapJson::in_file(self, map_file), !self.names.are_ids)
    }

    fn json_with(&self, map: MapJson, by_name: bool) -> String {
        let mut file = self.file_with(map, by_name);
        let version = file.oldest_version();
        file.version = Some(Whole(version));
        if let Some(map) = file.map.as_mut().filter(|_| version == 3) {
            map.add_edge_ids(self);
        }
        layout::to_string(&file)
    }

    fn file_with(&self, map: MapJson, by_name: bool) -> InstanceJson {
        let shared_goals = self.shared_goals();
        let agents = self.instance.agents().iter();
        let mut agents: Vec<_> = agents.map(|agent| self.agent(agent, shared_goals, by_name)).collect();
        for ((draft, agent), &exact) in agents.iter_mut().zip(self.instance.agents()).zip(&self.exact_starts)
        {
            if self.instance.map().position(agent.start) != Some(exact) {
                draft.start = End::Point(self.frame.map_or(exact, |frame| frame.to_metres(exact)));
            }
        }
        let groups =
            self.groups.iter().map(|(name, places)| (name.clone(), List(self.ends(places, by_name))));
        let obstacles = self.instance.obstacles();
        InstanceJson {
            _schema: None,
            version: None,
            map: Some(map),
            radius: take_shared(&mut agents, |settings| &mut settings.radius),
            speed: take_shared(&mut agents, |settings| &mut settings.speed),
            acceleration: take_shared(&mut agents, |settings| &mut settings.acceleration),
            margin: take_shared(&mut agents, |settings| &mut settings.margin),
            turn_speed: take_shared(&mut agents, |settings| &mut settings.turn_speed),
            enters: take_shared(&mut agents, |settings| &mut settings.enters),
            leaves: take_shared(&mut agents, |settings| &mut settings.leaves),
            goals: shared_goals.map(|goals| List(self.ends(goals, by_name))),
            parking: (!self.parking.is_empty()).then(|| List(self.ends(&self.parking, by_name))),
            groups: (!self.groups.is_empty()).then(|| ByName(groups.collect())),
            agents: Some(agents.into_iter().map(Into::into).collect()),
            obstacles: (!obstacles.is_empty())
                .then(|| obstacles.iter().map(|obstacle| self.obstacle(obstacle).into()).collect()),
        }
    }

    /// The list of goals that the most agents have, if several do. It is written once, at the top of the file.
    fn shared_goals(&self) -> Option<&Arc<[Place]>> {
        let lists = self.instance.agents().iter().filter_map(|agent| agent.goals.as_ref());
        let counts = lists.clone().filter(|goals| !goals.is_empty()).counts();
        let most = *counts.values().max().filter(|&&most| most > 1)?;
        lists.into_iter().find(|goals| counts.get(goals) == Some(&most))
    }

    fn agent(&self, agent: &Agent, shared_goals: Option<&Arc<[Place]>>, by_name: bool) -> AgentDraft {
        let heading = |angle| self.frame.map_or(angle, |frame| frame.heading_to_world(angle));
        let end = |place| self.end(place, by_name);
        let stop = |stop: &Stop| StopDraft { at: end(stop.at), wait: stop.wait, release: stop.release };
        let own_goals = agent.goals.as_ref().filter(|&goals| Some(goals) != shared_goals);
        AgentDraft {
            name: agent.name.clone(),
            goals: own_goals.map(|goals| self.ends(goals, by_name).into()),
            settings: Settings {
                radius: Some(self.length(agent.radius)),
                speed: Some(self.length(agent.speed)),
                acceleration: agent.acceleration.is_finite().then(|| self.length(agent.acceleration)),
                margin: (agent.margin > 0.0).then(|| self.length(agent.margin)),
                turn_speed: agent.turn_speed.is_finite().then_some(agent.turn_speed),
                start_heading: agent.start_heading.map(heading),
                goal_heading: agent.goal_heading.map(heading),
                enters: agent.enters.then_some(true),
                leaves: agent.leaves.then_some(true),
            },
            release: agent.release,
            stops: agent.stops.iter().map(stop).collect(),
            ..AgentDraft::new(None, end(agent.start), agent.fixed_goal().map(end))
        }
    }

    fn obstacle(&self, obstacle: &Obstacle) -> ObstacleDraft {
        let path =
            self.frame.map_or_else(|| obstacle.path.clone(), |frame| frame.path_to_metres(&obstacle.path));
        ObstacleDraft {
            radius: Some(self.length(obstacle.radius)),
            enters: obstacle.enters,
            leaves: obstacle.leaves,
            ..ObstacleDraft::new(None, path)
        }
    }

    fn length(&self, cells: f64) -> f64 {
        self.frame.map_or(cells, |frame| frame.length_to_metres(cells))
    }

    fn ends(&self, places: &[Place], by_name: bool) -> Vec<End> {
        places.iter().map(|&place| self.end(place, by_name)).collect()
    }

    fn end(&self, place: Place, by_name: bool) -> End {
        if let Place::Vertex(index) = place {
            let name = self.place_name(place).filter(|name| by_name && self.place_named(name).is_some());
            return name.map_or(End::Index(index), |name| End::Name(name.to_owned()));
        }
        End::Point(self.position_in_file(place).unwrap_or_default())
    }
}

/// Takes a setting from the agents if they all share it. It is then written once, as a default that flags can replace.
fn take_shared<T: Copy + PartialEq>(
    agents: &mut [AgentDraft],
    setting: fn(&mut Settings) -> &mut Option<T>,
) -> Option<T> {
    let shared = agents.iter_mut().map(|agent| *setting(&mut agent.settings)).all_equal_value().ok()??;
    agents.iter_mut().for_each(|agent| *setting(&mut agent.settings) = None);
    Some(shared)
}
