//! Agents in YAML: those of libMultiRobotPlanning, with the further keys of the project's own JSON.

use std::sync::Arc;

use serde::Deserialize;
use serde_saphyr::Spanned;

use super::parse::{Ignored, Strays};
use super::values::{Number, PlaceYaml, value};
use crate::formats::draft::values::List;
use crate::formats::draft::{AgentDraft, End, Settings, StopDraft};
use crate::formats::files::source::Source;
use crate::limits;

const KEYS: [&str; 16] = [
    "name",
    "start",
    "goal",
    "goals",
    "potentialGoals",
    "radius",
    "speed",
    "acceleration",
    "margin",
    "turn_speed",
    "start_heading",
    "goal_heading",
    "release",
    "enters",
    "leaves",
    "stops",
];

#[derive(Deserialize)]
pub(super) struct AgentYaml {
    name: Option<String>,
    start: Option<Spanned<PlaceYaml>>,
    goal: Option<Spanned<PlaceYaml>>,
    radius: Option<Number>,
    speed: Option<Number>,
    acceleration: Option<Number>,
    margin: Option<Number>,
    turn_speed: Option<Number>,
    start_heading: Option<Number>,
    goal_heading: Option<Number>,
    release: Option<Number>,
    enters: Option<bool>,
    leaves: Option<bool>,
    stops: Option<List<StopYaml, { limits::STOPS }>>,
    #[serde(alias = "potentialGoals")]
    goals: Option<GoalsYaml>,
    #[serde(flatten)]
    strays: Strays,
}

/// Goals to choose from.
#[derive(Deserialize)]
#[serde(transparent)]
pub(super) struct GoalsYaml(List<Spanned<PlaceYaml>, { limits::GOALS }>);

impl GoalsYaml {
    pub fn ends(self, source: &Source) -> Arc<[End]> {
        self.0.0.into_iter().map(|place| PlaceYaml::end(place, source)).collect()
    }
}

#[derive(Deserialize)]
struct StopYaml {
    at: Spanned<PlaceYaml>,
    wait: Option<Number>,
    release: Option<Number>,
    #[serde(flatten)]
    strays: Strays,
}

impl AgentYaml {
    pub fn into_draft(
        self,
        source: &Source,
        line: usize,
        ignored: &mut Ignored,
    ) -> Result<AgentDraft, String> {
        ignored.add(&self.strays, &KEYS)?;
        let end = |place: Option<_>| place.map(|place| PlaceYaml::end(place, source));
        let start = end(self.start).ok_or("missing key `start`")?;
        let mut agent = AgentDraft::new(Some(line), start, end(self.goal));
        agent.goals = self.goals.map(|goals| goals.ends(source));
        agent.name = self.name;
        agent.release = value(self.release).unwrap_or(0.0);
        agent.settings = Settings {
            radius: value(self.radius),
            speed: value(self.speed),
            acceleration: value(self.acceleration),
            margin: value(self.margin),
            turn_speed: value(self.turn_speed),
            start_heading: value(self.start_heading),
            goal_heading: value(self.goal_heading),
            enters: self.enters,
            leaves: self.leaves,
        };
        for stop in self.stops.into_iter().flat_map(|stops| stops.0) {
            ignored.add(&stop.strays, &["wait", "release"])?;
            agent.stops.push(StopDraft {
                at: PlaceYaml::end(stop.at, source),
                wait: value(stop.wait).unwrap_or(0.0),
                release: value(stop.release).unwrap_or(0.0),
            });
        }
        Ok(agent)
    }
}
