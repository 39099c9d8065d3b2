//! The XML of Continuous-CBS and of AA-SIPP(m), and GraphML roadmaps.

mod document;
mod graphml;
mod grid;
mod tasks;

use document::{Document, Element};

use super::draft::{AgentDraft, Discs, Draft, MapSource};
use super::error::Result;
use super::source::Source;

const SECTIONS: [&str; 5] = ["map", "agents", "dynamicobstacles", "algorithm", "options"];
const AGENT_LIST: [&str; 3] = ["agent", "defaultparameters", "number"];

pub(super) fn read(source: &Source) -> Result<Draft> {
    let document = Document::parse(source)?;
    let root = document.root();
    if root.is("graphml") {
        return graphml::read(root);
    }
    let mut ignored = tasks::Ignored::default();
    let agents = agents(root, &mut ignored)?;
    let obstacles = section(root, "dynamicobstacles")?.map(|list| tasks::obstacles(list, &mut ignored));
    let mut draft = Draft {
        map: section(root, "map")?.map(grid::read).transpose()?.map(MapSource::Inline),
        agents,
        obstacles: obstacles.transpose()?,
        warnings: ignored.warnings(source),
    };
    if draft.map.is_none() && draft.agents.is_none() && draft.obstacles.is_none() {
        return Err(root.error("this XML holds no <map>, <agent>, <dynamicobstacles> or <graphml>"));
    }
    if root.children("algorithm").next().is_some() {
        draft.warnings.push(source.warning("the settings in <algorithm> are ignored; mapf takes its own"));
    }
    Ok(draft)
}

fn agents(root: Element, ignored: &mut tasks::Ignored) -> Result<Option<Discs<AgentDraft>>> {
    match section(root, "agents")? {
        Some(list) => {
            ignored.check(list, &[&AGENT_LIST])?;
            if !root.is("agents") {
                ignored.check(root, &[&SECTIONS])?;
            }
            tasks::agents(list, ignored)
        }
        // Continuous-CBS lists its agents directly in the root.
        None if !root.is("map") && !root.is("dynamicobstacles") => {
            ignored.check(root, &[&SECTIONS, &AGENT_LIST])?;
            tasks::agents(root, ignored)
        }
        None => Ok(None),
    }
}

/// A part of the file, which stands in `<root>` or is the whole file.
fn section<'a>(root: Element<'a>, name: &'static str) -> Result<Option<Element<'a>>> {
    if root.is(name) { Ok(Some(root)) } else { root.child(name) }
}
