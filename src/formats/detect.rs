//! Choosing a reader by what a file holds.

use std::path::Path;

use super::draft::Draft;
use super::draft::orders::OrderFile;
use super::error::{Error, NOT_A_SOLUTION, NOT_AN_INSTANCE, Result};
use super::files::source::Source;
use super::plans::discrete;
use super::plans::solution::SolutionFile;
use super::yaml::Outline;
use super::{csv, json, movingai, xml, yaml};
use crate::common::quote;
use crate::site::{GraphChoice, Problem};

/// Keys of which every YAML file of another program has one, unless it holds only agents.
const YAML_KEYS: [&str; 7] =
    ["dimensions", "image", "roadmap", "levels", "schedule", "statistics", "dynamic_obstacles"];

/// The key under which LIF 1.0 has its layouts, and that of LIF 2.0.
const LIF_KEYS: [&str; 2] = ["layouts", "origins"];

/// The keys by which a problem of the League of Robot Runners names its other files.
const LEAGUE_KEYS: [&str; 3] = ["mapFile", "agentFile", "taskFile"];

/// The syntax of a file, as its first line shows it.
enum Syntax {
    /// JSON, or YAML in flow style.
    Braces,
    Xml,
    Map,
    Scenario,
    DiscretePlan,
    Yaml,
}

fn syntax(source: &Source) -> Option<Syntax> {
    let (_, first) = source.lines().next().unwrap_or_default();
    Some(match first {
        _ if first.starts_with(['{', '[', '/']) => Syntax::Braces,
        _ if first.starts_with('<') => Syntax::Xml,
        _ if movingai::begins_map(first) => Syntax::Map,
        _ if discrete::begins(first) => Syntax::DiscretePlan,
        _ if movingai::begins_scenario(first) => Syntax::Scenario,
        _ if yaml::begins(first) => Syntax::Yaml,
        _ => return None,
    })
}

/// Reads the parts of an instance. `choice` applies if the file holds several route graphs.
pub(super) fn read(source: &Source, choice: &GraphChoice) -> Result<Draft> {
    match syntax(source) {
        Some(Syntax::Braces) => json::read_instance(source).or_else(|error| {
            let keys = json::top_keys(source);
            if keys.iter().any(|key| key == "features") {
                json::read_nav2(source)
            } else if keys.iter().any(|key| LIF_KEYS.contains(&&**key)) {
                json::read_lif(source, choice)
            } else if keys.iter().any(|key| LEAGUE_KEYS.contains(&&**key)) {
                json::read_league(source)
            } else {
                flow_style(source, error)?.read_instance(source, choice)
            }
        }),
        Some(Syntax::Xml) => xml::read(source),
        Some(Syntax::Map) => movingai::read_map(source),
        Some(Syntax::Scenario) => movingai::read_scenario(source),
        Some(Syntax::Yaml) => Outline::of(source)?.read_instance(source, choice),
        // Files of many other kinds begin with `key=value` too.
        Some(Syntax::DiscretePlan)
            if [":(", ")->", "solved="].iter().any(|sign| source.text.contains(sign)) =>
        {
            Err(source.error("", NOT_AN_INSTANCE))
        }
        _ => Err(unknown(source, "JSON, XML, YAML, MovingAI map or scenario")),
    }
}

/// Reads a solution. Another planner's plan is matched to the `problem`, if there is one.
pub(super) fn read_solution(source: &Source, problem: Option<&Problem>) -> Result<SolutionFile> {
    let plan = match syntax(source) {
        Some(Syntax::Braces) => match json::read_solution(source) {
            Ok(mut file) => {
                if let Some(problem) = problem {
                    file.take_presence(problem);
                }
                return Ok(file);
            }
            Err(_)
                if json::top_keys(source)
                    .iter()
                    .any(|key| key == "features" || LIF_KEYS.contains(&&**key)) =>
            {
                return Err(source.error("", NOT_A_SOLUTION));
            }
            Err(error) => flow_style(source, error)?.read_plan(source)?,
        },
        Some(Syntax::DiscretePlan) => discrete::read(source)?,
        Some(Syntax::Yaml) => Outline::of(source)?.read_plan(source)?,
        Some(Syntax::Map | Syntax::Scenario) => return Err(source.error("", NOT_A_SOLUTION)),
        Some(Syntax::Xml) => xml::read_plan(source)?,
        _ => return Err(unknown(source, "JSON solution, schedule or discrete plan")),
    };
    plan.into_solution(source, problem)
}

/// Reads a file of orders, which is JSON or CSV.
pub(crate) fn read_orders(path: &Path) -> Result<OrderFile> {
    let source = Source::read(path)?;
    match syntax(&source) {
        Some(Syntax::Braces) => json::read_orders(&source),
        _ => csv::read_orders(&source),
    }
}

/// Reads orders from a JSON text.
pub(crate) fn orders_from_json(text: &str) -> Result<OrderFile> {
    json::read_orders(&Source::unnamed(text))
}

/// The outline of a file that begins with a brace but is YAML. If the file is rather meant as the project's own JSON,
/// then `json_error` is the fault that matters.
fn flow_style(source: &Source, json_error: Error) -> Result<Outline> {
    let Some(inside) = source.text.trim_start().strip_prefix('{') else { return Err(json_error) };
    let has_bare_key = inside.trim_start().starts_with(char::is_alphabetic);
    if !has_bare_key && !YAML_KEYS.iter().any(|key| source.text.contains(key)) {
        return Err(json_error);
    }
    match Outline::of(source) {
        Ok(outline) if !outline.has_json_map() && (has_bare_key || outline.is_foreign()) => Ok(outline),
        Err(yaml_error) if has_bare_key => Err(yaml_error),
        _ => Err(json_error),
    }
}

fn unknown(source: &Source, formats: &str) -> Error {
    let (line, first) = source.lines().next().unwrap_or_default();
    source.error_on(line, format!("no {formats} begins with {}", quote(first)))
}
