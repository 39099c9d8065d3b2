//! GraphML roadmaps, as Continuous-CBS and NetworkX write them.

use std::collections::HashMap;

use super::document::Element;
use crate::formats::draft::{Draft, MapDraft, index_in};
use crate::formats::error::{Result, quote};
use crate::formats::places::VertexNames;
use crate::formats::source::number;
use crate::{Point, Roadmap};

/// The ids of the data keys that hold a node's position.
enum Position<'a> {
    /// `x,y` under the key named `coords`.
    Joined(&'a str),
    /// One number each under the keys named `x` and `y`.
    Apart(&'a str, &'a str),
}

pub(super) fn read(root: Element) -> Result<Draft> {
    let graph = root.child("graph")?.ok_or_else(|| root.error("<graphml> holds no <graph>"))?;
    let nested = graph.children("node").flat_map(|node| node.children("graph"));
    if let Some(element) = graph.children("hyperedge").chain(nested).next() {
        return Err(element.error("a roadmap cannot have hyperedges or nested graphs"));
    }
    let position = Position::declared_in(root)?;
    let (mut vertices, mut vertex_names) = (Vec::new(), HashMap::new());
    for node in graph.children("node") {
        let id = node.required("id")?;
        if vertex_names.insert(id.to_owned(), vertices.len()).is_some() {
            return Err(node.error(format!("two nodes have the id {}", quote(id))));
        }
        vertices.push(position.of(node)?);
    }
    let (edges, directed) = edges(graph, &vertex_names)?;
    let roadmap = Roadmap::new(vertices, edges, directed).map_err(|error| {
        index_in(&error).and_then(|k| graph.children("node").nth(k)).unwrap_or(graph).error(error.cause)
    })?;
    let names =
        VertexNames::ids(graph.children("node").filter_map(|node| node.attribute("id")).map(str::to_owned));
    let mut draft = Draft::from(MapDraft { names: names.into(), ..MapDraft::new(roadmap) });
    if weights_differ(root, graph) {
        draft.warnings.push(root.source().warning("edge weights are ignored: an edge costs its length"));
    }
    Ok(draft)
}

impl<'a> Position<'a> {
    fn declared_in(root: Element<'a>) -> Result<Self> {
        match ["coords", "x", "y"].map(|name| key(root, "node", name)) {
            [Some(coords), ..] => Ok(Self::Joined(coords)),
            [_, Some(x), Some(y)] => Ok(Self::Apart(x, y)),
            _ => Err(root.error("the nodes have no positions: no <key> is named coords, or x and y")),
        }
    }

    fn of(&self, node: Element) -> Result<Point> {
        let text = |key| data(node, key).ok_or_else(|| node.error("this node has no position"));
        let point = |x: &str, y: &str| Ok(Point::new(number("x", x)?, number("y", y)?));
        let point = match *self {
            Self::Apart(x, y) => point(&text(x)?, &text(y)?),
            Self::Joined(key) => {
                let text = text(key)?;
                match text.splitn(3, ',').collect::<Vec<_>>()[..] {
                    [x, y] => point(x, y),
                    _ => Err(format!("a position is x,y with decimal points, not {}", quote(&text))),
                }
            }
        };
        point.map_err(|cause: String| node.error(cause))
    }
}

/// The edges, and whether they are directed. Where only some are, the others become two.
fn edges(graph: Element, index: &HashMap<String, usize>) -> Result<(Vec<[usize; 2]>, bool)> {
    let by_default = choice(graph, "edgedefault", ["undirected", "directed"])?.unwrap_or(true);
    let mut edges = Vec::new();
    for edge in graph.children("edge") {
        let end = |side| {
            let id = edge.required(side)?;
            index.get(id).copied().ok_or_else(|| edge.error(format!("there is no node {}", quote(id))))
        };
        edges.push((
            end("source")?,
            end("target")?,
            choice(edge, "directed", ["false", "true"])?.unwrap_or(by_default),
        ));
    }
    let directed = edges.iter().any(|edge| edge.2);
    let back = edges.iter().filter(|edge| directed && !edge.2).map(|&(from, to, _)| [to, from]);
    Ok((edges.iter().map(|&(from, to, _)| [from, to]).chain(back).collect(), directed))
}

fn choice(element: Element, name: &str, [no, yes]: [&str; 2]) -> Result<Option<bool>> {
    match element.attribute(name) {
        None => Ok(None),
        Some(word) if word.eq_ignore_ascii_case(no) => Ok(Some(false)),
        Some(word) if word.eq_ignore_ascii_case(yes) => Ok(Some(true)),
        Some(word) => Err(element.error(format!("{name} must be {yes} or {no}, not {}", quote(word)))),
    }
}

/// Continuous-CBS gives every edge the weight 1, which is worth no warning.
fn weights_differ(root: Element, graph: Element) -> bool {
    let Some(key) = key(root, "edge", "weight") else { return false };
    let mut weights = graph.children("edge").filter_map(|edge| number("", &data(edge, key)?).ok());
    weights.next().is_some_and(|first| weights.any(|weight| weight != first))
}

/// The id of the key of this name that applies to nodes or to edges.
fn key<'a>(root: Element<'a>, applies_to: &str, name: &str) -> Option<&'a str> {
    let matches = |key: &Element| {
        key.attribute("attr.name").is_some_and(|found| found.eq_ignore_ascii_case(name))
            && key
                .attribute("for")
                .is_none_or(|scope| scope == "all" || scope.eq_ignore_ascii_case(applies_to))
    };
    root.children("key").find(matches)?.attribute("id")
}

fn data(element: Element, key: &str) -> Option<String> {
    element.children("data").find(|data| data.attribute("key") == Some(key)).map(Element::text)
}
