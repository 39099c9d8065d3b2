//! XML within the limits, with names in any letter case and errors that give the line.

use roxmltree::{Node, ParsingOptions};

use crate::formats::error::{Error, Result};
use crate::formats::files::source::{self, Source};
use crate::formats::limits::{NESTING, NODES};

/// The parser compares each attribute of an element with all the others.
const ATTRIBUTES: usize = 10_000;

pub(super) struct Document<'a> {
    source: &'a Source,
    tree: roxmltree::Document<'a>,
    /// The lines of white space that were cut off, as XML allows none before its declaration.
    skipped: usize,
    line_ends: Vec<usize>,
}

#[derive(Clone, Copy)]
pub(super) struct Element<'a> {
    node: Node<'a, 'a>,
    document: &'a Document<'a>,
}

impl<'a> Document<'a> {
    pub fn parse(source: &'a Source) -> Result<Self> {
        let text = source.text.trim_start();
        let skipped = source.text[..source.text.len() - text.len()].matches('\n').count();
        check_size(text).map_err(|cause| source.error("", cause))?;
        let options = ParsingOptions { allow_dtd: true, nodes_limit: NODES as u32, ..Default::default() };
        let tree = roxmltree::Document::parse_with_options(text, options).map_err(|error| {
            use roxmltree::Error::{NodesLimitReached, UnclosedRootNode, UnexpectedEndOfStream};
            let at = error.pos();
            match error {
                UnclosedRootNode | UnexpectedEndOfStream => {
                    source.error("", "the file ends before its XML is complete")
                }
                NodesLimitReached => source.error("", too_many()),
                _ => source.error(
                    format!("line {}, column {}", at.row as usize + skipped, at.col),
                    format!("not valid XML: {}", error.to_string().replace(&format!(" at {at}"), "")),
                ),
            }
        })?;
        let line_ends = text.match_indices('\n').map(|(at, _)| at).take(NODES).collect();
        let document = Self { source, tree, skipped, line_ends };
        if let Some(node) =
            document.tree.descendants().find(|node| node.ancestors().nth(NESTING + 1).is_some())
        {
            let element = Element { node, document: &document };
            return Err(element.error(format!("elements are nested beyond the limit of {NESTING}")));
        }
        Ok(document)
    }

    pub fn root(&'a self) -> Element<'a> {
        Element { node: self.tree.root_element(), document: self }
    }
}

/// The parser reserves memory for every `<` and `=` before it reads any.
fn check_size(text: &str) -> std::result::Result<(), String> {
    let crowded = |tag: &str| tag.matches('=').count().min(tag.matches(['"', '\'']).count() / 2) > ATTRIBUTES;
    if text.contains("<!ENTITY") {
        Err("the file defines XML entities, which are refused because they can expand without end".to_owned())
    } else if text.matches('<').count().max(text.matches('=').count()) > 2 * NODES {
        Err(too_many())
    } else if text.split('<').any(|tag| tag.len() > ATTRIBUTES && crowded(tag)) {
        Err(format!("an element has more attributes than the limit of {ATTRIBUTES}"))
    } else {
        Ok(())
    }
}

fn too_many() -> String {
    format!("the file has more XML nodes than the limit of {NODES}")
}

impl<'a> Element<'a> {
    pub fn source(self) -> &'a Source {
        self.document.source
    }

    pub fn name(self) -> &'a str {
        self.node.tag_name().name()
    }

    pub fn is(self, name: &str) -> bool {
        self.name().eq_ignore_ascii_case(name)
    }

    pub fn elements(self) -> impl Iterator<Item = Self> {
        self.node.children().filter(Node::is_element).map(move |node| Self { node, ..self })
    }

    pub fn children(self, name: &'static str) -> impl Iterator<Item = Self> {
        self.elements().filter(move |child| child.is(name))
    }

    /// The child of this name, of which there may be one at most.
    pub fn child(self, name: &'static str) -> Result<Option<Self>> {
        match self.children(name).nth(1) {
            Some(second) => Err(second.error(format!("<{name}> appears twice in <{}>", self.name()))),
            None => Ok(self.children(name).next()),
        }
    }

    /// The text inside, without any comments.
    pub fn text(self) -> String {
        self.node.children().filter(Node::is_text).filter_map(|node| node.text()).collect()
    }

    pub fn attribute_names(self) -> impl Iterator<Item = &'a str> {
        self.node.attributes().map(|attribute| attribute.name())
    }

    pub fn attribute(self, name: &str) -> Option<&'a str> {
        let found = self.node.attributes().find(|attribute| attribute.name().eq_ignore_ascii_case(name));
        found.map(|attribute| attribute.value().trim())
    }

    pub fn required(self, name: &str) -> Result<&'a str> {
        self.attribute(name)
            .ok_or_else(|| self.error(format!("<{}> lacks the attribute {name}", self.name())))
    }

    pub fn number(self, name: &str) -> Result<f64> {
        source::number(name, self.required(name)?).map_err(|cause| self.error(cause))
    }

    pub fn optional_number(self, name: &str) -> Result<Option<f64>> {
        self.attribute(name).map(|_| self.number(name)).transpose()
    }

    pub fn count(self, name: &str) -> Result<usize> {
        source::count(name, self.required(name)?).map_err(|cause| self.error(cause))
    }

    pub fn line(self) -> usize {
        let start = self.node.range().start;
        self.document.skipped + self.document.line_ends.partition_point(|&end| end < start) + 1
    }

    pub fn error(self, cause: impl Into<String>) -> Error {
        self.source().error_on(self.line(), cause)
    }
}
