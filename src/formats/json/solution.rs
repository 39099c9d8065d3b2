//! The solution file. The comments on its types are the descriptions in its JSON Schema.
//!
//! Unknown keys are passed over: other programs add their own, and none can change what the paths mean.

use std::str::FromStr;
use std::time::Duration;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Deserializer, Serialize};
use strum::VariantNames;

use super::layout;
use super::parse::{check_version, parse};
use super::tree::top_keys;
use crate::common::quote;
use crate::formats::draft::check_count;
use crate::formats::draft::values::{List, METRES, Waypoints, Whole, says_metres};
use crate::formats::error::{Error, NOT_A_SOLUTION, Result};
use crate::formats::files::source::Source;
use crate::formats::plans::solution::{EdgesDriven, Presence, SolutionFile, Stated};
use crate::{Moves, Objective, Solution, Stats, Status, limits};

/// The version of this format that is written, and the newest that is read.
const VERSION: usize = 1;

/// How a solve ended, and its plan if it found one.
#[derive(Deserialize, Serialize)]
#[serde(expecting = "a solution")]
#[cfg_attr(test, derive(schemars::JsonSchema), schemars(rename = "Solution"))]
pub(super) struct SolutionJson {
    /// The version of this format.
    #[cfg_attr(test, schemars(range(min = 1, max = VERSION)))]
    version: Option<Whole>,
    /// How the solve ended. Only `optimal` and `feasible` come with a plan.
    #[cfg_attr(test, schemars(extend("enum" = Status::VARIANTS)))]
    status: Option<String>,
    /// Why there is no plan, or which limit ended the search for a better one.
    #[serde(skip_serializing_if = "Option::is_none")]
    reason: Option<String>,
    /// A word for the kind of that reason. Unlike the sentence, it stays the same in later versions.
    #[serde(default, deserialize_with = "if_ours", skip_serializing_if = "Option::is_none")]
    code: Option<String>,
    /// The sum of the agents' costs.
    #[serde(skip_serializing_if = "Option::is_none")]
    sum_of_costs: Option<f64>,
    /// The largest of the agents' costs.
    #[serde(skip_serializing_if = "Option::is_none")]
    makespan: Option<f64>,
    /// Present if the makespan was minimized, in place of the sum of costs.
    #[serde(default, deserialize_with = "if_ours", skip_serializing_if = "Option::is_none")]
    objective: Option<String>,
    /// A proven bound on the least sum of costs, or on the least makespan if that is the objective.
    #[serde(skip_serializing_if = "Option::is_none")]
    lower_bound: Option<f64>,
    /// The moves that were allowed on the grid; `any` if absent.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[cfg_attr(test, schemars(extend("enum" = Moves::VARIANTS)))]
    moves: Option<String>,
    /// Present if the coordinates are metres in the frame of the instance's map.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[cfg_attr(test, schemars(extend("enum" = METRES)))]
    units: Option<String>,
    /// One entry for each agent, in the order of the instance. Empty if there is no plan.
    agents: Option<List<PlanJson, { limits::AGENTS }>>,
    /// The work done.
    stats: Option<StatsJson>,
}

#[derive(Deserialize, Serialize)]
#[serde(expecting = "an object with a \"path\"")]
#[cfg_attr(test, derive(schemars::JsonSchema), schemars(rename = "Plan"))]
struct PlanJson {
    /// The agent's name in the instance.
    #[serde(skip_serializing_if = "Option::is_none")]
    name: Option<String>,
    /// The time of its last waypoint.
    cost: Option<f64>,
    /// Present if the agent is off the map before its first waypoint.
    #[serde(default, deserialize_with = "if_ours", skip_serializing_if = "Option::is_none")]
    enters: Option<bool>,
    /// Present if the agent is off the map after its last waypoint.
    #[serde(default, deserialize_with = "if_ours", skip_serializing_if = "Option::is_none")]
    leaves: Option<bool>,
    /// Waypoints [x, y, t] from the start to the goal. A wait or a turn is two waypoints at one place.
    path: Waypoints,
    /// The name of the vertex at each waypoint, or null. Present if the roadmap names any of them.
    #[serde(default, deserialize_with = "if_ours", skip_serializing_if = "Option::is_none")]
    places: Option<List<Option<String>, { limits::WAYPOINTS }>>,
    /// The id of the edge on which the agent leaves each waypoint, or null. Present if any of them has one.
    #[serde(default, deserialize_with = "if_ours", skip_serializing_if = "Option::is_none")]
    edge_ids: Option<List<Option<String>, { limits::WAYPOINTS }>>,
    /// The speed limit of the edge on which the agent leaves each waypoint, or null. Present if any of them has one.
    #[serde(default, deserialize_with = "if_ours", skip_serializing_if = "Option::is_none")]
    speed_limits: Option<List<Option<f64>, { limits::WAYPOINTS }>>,
}

#[derive(Default, Deserialize, Serialize)]
#[serde(default, expecting = "an object")]
#[cfg_attr(test, derive(schemars::JsonSchema), schemars(rename = "Stats"))]
struct StatsJson {
    /// Seconds from the parsed instance to the finished plan, every table included.
    runtime_s: f64,
    /// Seconds spent on tables, summed over threads.
    tables_s: f64,
    /// The calls to the low level.
    searches: Whole,
    /// The entries that the low level took from its open list.
    iterations: Whole,
    /// The transitions that the low level validated against moving hazards.
    validations: Whole,
    /// The nodes that CCBS split, or the groups that LNS replanned.
    nodes: Whole,
}

pub(in crate::formats) fn read(source: &Source) -> Result<SolutionFile> {
    let mistaken = |error: Error| {
        let keys = top_keys(source);
        let has = |name: &str| keys.iter().any(|key| key == name);
        let has_only_agents = error.cause == "missing key `path`" && source.text.contains("\"goal\"");
        if (has("map") || has_only_agents) && !has("status") {
            source.error("", NOT_A_SOLUTION)
        } else {
            error
        }
    };
    let file: SolutionJson = parse(source, VERSION).map_err(mistaken)?;
    check_version(source, file.version, VERSION)?;
    // A converted map has an empty list of agents, which would pass for an empty plan.
    let is_bare = file.status.is_none() && file.agents.as_ref().is_some_and(|List(plans)| plans.is_empty());
    if is_bare && top_keys(source).iter().any(|key| key == "map") {
        return Err(source.error("", NOT_A_SOLUTION));
    }
    let status = one_of(source, "status", file.status, Status::VARIANTS)?.unwrap_or(Status::Feasible);
    let moves = one_of(source, "moves", file.moves, Moves::VARIANTS)?.unwrap_or_default();
    let in_metres = says_metres(file.units.as_deref()).map_err(|cause| source.error("units", cause))?;
    let plans = match file.agents {
        Some(List(plans)) => plans,
        None if status.has_plan() => return Err(mistaken(source.error("", "missing key `agents`"))),
        None => Vec::new(),
    };
    let waypoints = plans.iter().map(|plan| plan.path.0.len()).sum();
    check_count("waypoints", waypoints, limits::WAYPOINTS).map_err(|cause| source.error("agents", cause))?;

    let costs = plans.iter().map(|plan| plan.cost).collect();
    let presence =
        |plan: &PlanJson| Presence { enters: plan.enters == Some(true), leaves: plan.leaves == Some(true) };
    let presence = plans.iter().map(presence).collect();
    let (mut names, mut paths, mut places, mut edges) = (Vec::new(), Vec::new(), Vec::new(), Vec::new());
    for plan in plans {
        names.push(plan.name);
        places.push(plan.places.map(|places| places.0).unwrap_or_default());
        edges.push(EdgesDriven {
            ids: plan.edge_ids.map(|ids| ids.0),
            speed_limits: plan.speed_limits.map(|limits| limits.0),
        });
        paths.push(plan.path.into());
    }
    let mut solution = Solution::new(status, paths);
    solution.reason = file.reason;
    solution.objective = file.objective.and_then(|name| name.parse().ok()).unwrap_or_default();
    solution.lower_bound = file.lower_bound;
    solution.stats = file.stats.unwrap_or_default().into_stats(source)?;
    let stated = Stated { sum_of_costs: file.sum_of_costs, makespan: file.makespan, costs };
    Ok(SolutionFile {
        code: file.code,
        names,
        in_metres,
        places,
        edges,
        presence,
        stated,
        ..SolutionFile::bare(solution, moves)
    })
}

/// The value of a key that other programs may use for something else. It is passed over unless it has our form.
fn if_ours<'de, D: Deserializer<'de>, T: DeserializeOwned>(
    deserializer: D,
) -> std::result::Result<Option<T>, D::Error> {
    Ok(T::deserialize(serde_json::Value::deserialize(deserializer)?).ok())
}

fn one_of<T: FromStr>(source: &Source, key: &str, word: Option<String>, known: &[&str]) -> Result<Option<T>> {
    let Some(word) = word else { return Ok(None) };
    let value = word.parse().ok().filter(|_| known.contains(&&*word));
    value
        .map(Some)
        .ok_or_else(|| source.error(key, format!("{} is not among {}", quote(&word), known.join(", "))))
}

impl SolutionFile {
    /// The solution as JSON.
    pub fn to_json(&self) -> String {
        let solution = &self.solution;
        let plans = solution.paths.iter().enumerate().map(|(k, path)| PlanJson {
            name: self.name(k).map(str::to_owned),
            cost: Some(path.cost()),
            enters: self.presence_of(k).enters.then_some(true),
            leaves: self.presence_of(k).leaves.then_some(true),
            path: path.into(),
            places: self.places_along(k).map(|places| List(places.to_vec())),
            edge_ids: self.edges.get(k).and_then(|edges| edges.ids.clone()).map(List),
            speed_limits: self.edges.get(k).and_then(|edges| edges.speed_limits.clone()).map(List),
        });
        layout::to_string(&SolutionJson {
            version: Some(Whole(VERSION)),
            status: Some(solution.status.to_string()),
            reason: solution.reason.clone(),
            code: self.code.clone(),
            sum_of_costs: solution.sum_of_costs(),
            makespan: solution.makespan(),
            objective: (solution.objective != Objective::SumOfCosts).then(|| solution.objective.to_string()),
            lower_bound: solution.lower_bound,
            moves: (self.moves != Moves::Any).then(|| self.moves.to_string()),
            units: self.in_metres.then(|| METRES[0].to_owned()),
            agents: Some(plans.collect()),
            stats: Some(StatsJson::new(&solution.stats)),
        })
    }
}

impl StatsJson {
    fn new(stats: &Stats) -> Self {
        let count = |value: u64| Whole(value as usize);
        Self {
            runtime_s: stats.runtime.as_secs_f64(),
            tables_s: stats.tables.as_secs_f64(),
            searches: count(stats.searches),
            iterations: count(stats.iterations),
            validations: count(stats.validations),
            nodes: count(stats.nodes),
        }
    }

    fn into_stats(self, source: &Source) -> Result<Stats> {
        let duration = |key: &str, seconds: f64| {
            Duration::try_from_secs_f64(seconds)
                .map_err(|_| source.error(format!("stats.{key}"), format!("{seconds:?} is not a duration")))
        };
        let mut stats = Stats::default();
        stats.runtime = duration("runtime_s", self.runtime_s)?;
        stats.tables = duration("tables_s", self.tables_s)?;
        stats.searches = self.searches.0 as u64;
        stats.iterations = self.iterations.0 as u64;
        stats.validations = self.validations.0 as u64;
        stats.nodes = self.nodes.0 as u64;
        Ok(stats)
    }
}
