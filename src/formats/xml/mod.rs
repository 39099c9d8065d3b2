//! The XML of Continuous-CBS and of AA-SIPP(m), and GraphML roadmaps.

mod document;
mod graphml;
mod grid;
mod tasks;

use document::{Document, Element};

use super::draft::{Draft, MapSource};
use super::error::Result;
use super::source::Source;

pub(super) fn read(source: &Source) -> Result<Draft> {
    let document = Document::parse(source)?;
    let root = document.root();
    if root.is("graphml") {
        return graphml::read(root);
    }
    let mut ignored = tasks::Ignored::default();
    let agents = tasks::agents(section(root, "agents")?.unwrap_or(root), &mut ignored)?;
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

/// A part of the file, which stands in `<root>` or is the whole file.
fn section<'a>(root: Element<'a>, name: &'static str) -> Result<Option<Element<'a>>> {
    if root.is(name) { Ok(Some(root)) } else { root.child(name) }
}
