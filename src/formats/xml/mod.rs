//! The XML of Continuous-CBS and of AA-SIPP(m), and GraphML roadmaps.

mod document;
mod graphml;
mod grid;
mod log;
mod tasks;
mod turning;

use document::{Document, Element};

use super::draft::{Draft, MapSource};
use super::error::{NOT_A_SOLUTION, NOT_AN_INSTANCE, Result};
use super::files::source::Source;
use super::plans::foreign::ForeignPlan;

const SECTIONS: [&str; 6] = ["map", "agents", "dynamicobstacles", "algorithm", "options", "log"];
const AGENT_LIST: [&str; 3] = ["agent", "defaultparameters", "number"];

pub(super) fn read(source: &Source) -> Result<Draft> {
    let document = Document::parse(source)?;
    let root = document.root();
    if root.is("graphml") {
        return graphml::read(root);
    }
    if root.is("log") {
        return Err(source.error("", NOT_AN_INSTANCE));
    }
    let mut ignored = tasks::Ignored::default();
    let (list, map) = (agent_list(root, &mut ignored)?, section(root, "map")?);
    let mut agents = list.map(|list| tasks::agents(list, &mut ignored)).transpose()?.flatten();
    let is_aa_sipp = |list: &Element| agents.is_some() && !tasks::are_of_ccbs(*list);
    let turning = list.filter(is_aa_sipp).map(turning::read);
    if let Some(map) = map.filter(|_| agents.is_none()) {
        agents = tasks::agents_in_map(map)?;
    }
    let obstacles = section(root, "dynamicobstacles")?.map(|list| tasks::obstacles(list, &mut ignored));
    let mut draft = Draft {
        places: None,
        map: map.map(grid::read).transpose()?.map(MapSource::Inline),
        agents,
        obstacles: obstacles.transpose()?,
        turning,
        plans_for_turns: turning::is_switched_on(root)?,
        warnings: ignored.warnings(source),
    };
    if draft.map.is_none() && draft.agents.is_none() && draft.obstacles.is_none() {
        if root.child("log")?.is_some() {
            return Err(source.error("", NOT_AN_INSTANCE));
        }
        return Err(root.error("this XML holds no <map>, <agent>, <dynamicobstacles> or <graphml>"));
    }
    if root.children("algorithm").flat_map(Element::elements).any(|setting| !setting.is("planforturns")) {
        draft.warnings.push(
            source.warning(
                "the settings in <algorithm> are ignored, except <planforturns>; mapf takes its own",
            ),
        );
    }
    Ok(draft)
}

/// Reads the result of AA-SIPP(m), which is its input with a `<log>` added.
pub(super) fn read_plan(source: &Source) -> Result<ForeignPlan> {
    let document = Document::parse(source)?;
    match section(document.root(), "log")? {
        Some(element) => log::read(element),
        None if read(source).is_ok() => Err(source.error("", NOT_A_SOLUTION)),
        None => Err(document.root().error("this XML holds no <log> with a plan")),
    }
}

/// The element that would hold the agents.
fn agent_list<'a>(root: Element<'a>, ignored: &mut tasks::Ignored) -> Result<Option<Element<'a>>> {
    match section(root, "agents")? {
        Some(list) => {
            ignored.check(list, &[&AGENT_LIST])?;
            if !root.is("agents") {
                ignored.check(root, &[&SECTIONS])?;
            }
            Ok(Some(list))
        }
        // Continuous-CBS lists its agents directly in the root.
        None if !root.is("map") && !root.is("dynamicobstacles") => {
            ignored.check(root, &[&SECTIONS, &AGENT_LIST])?;
            Ok(Some(root))
        }
        None => Ok(None),
    }
}

/// A part of the file, which stands in `<root>` or is the whole file.
fn section<'a>(root: Element<'a>, name: &'static str) -> Result<Option<Element<'a>>> {
    if root.is(name) { Ok(Some(root)) } else { root.child(name) }
}
