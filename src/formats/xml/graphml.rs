//! GraphML roadmaps, as Continuous-CBS, NetworkX and OSMnx write them.

use std::collections::{HashMap, HashSet};

use super::document::Element;
use crate::common::quote;
use crate::formats::draft::{Draft, MapDraft, index_in};
use crate::formats::error::Result;
use crate::formats::files::source::number;
use crate::site::VertexNames;
use crate::{Point, Roadmap};

/// One attribute of nodes, edges or the graph. NetworkX declares a key for each type that its values have.
struct Attribute<'a> {
    key_ids: HashSet<&'a str>,
    default: Option<String>,
}

/// The attributes that hold a node's position.
enum Position<'a> {
    /// `x,y` in the attribute `coords`.
    Joined(Attribute<'a>),
    /// One number each in the attributes `x` and `y`.
    Apart(Attribute<'a>, Attribute<'a>),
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
    if Attribute::declared_in(root, "edge", "geometry").is_some() {
        draft
            .warnings
            .push(root.source().warning("the edges' geometry is ignored: every edge is a straight line"));
    }
    if Attribute::declared_in(root, "graph", "crs")
        .and_then(|crs| crs.of(graph))
        .is_some_and(|crs| is_in_degrees(&crs))
    {
        draft.warnings.push(root.source().warning(
            "the positions are degrees of longitude and latitude, in which lengths are distorted and a radius or a \
             speed in metres means nothing; project the graph first, as osmnx.project_graph does",
        ));
    }
    Ok(draft)
}

impl<'a> Position<'a> {
    fn declared_in(root: Element<'a>) -> Result<Self> {
        match ["coords", "x", "y"].map(|name| Attribute::declared_in(root, "node", name)) {
            [Some(coords), ..] => Ok(Self::Joined(coords)),
            [_, Some(x), Some(y)] => Ok(Self::Apart(x, y)),
            _ => Err(root.error("the nodes have no positions: no <key> is named coords, or x and y")),
        }
    }

    fn of(&self, node: Element) -> Result<Point> {
        let text =
            |attribute: &Attribute| attribute.of(node).ok_or_else(|| node.error("this node has no position"));
        let point = |x: &str, y: &str| Ok(Point::new(number("x", x)?, number("y", y)?));
        let point = match self {
            Self::Apart(x, y) => point(&text(x)?, &text(y)?),
            Self::Joined(coords) => {
                let text = text(coords)?;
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
    let Some(weight) = Attribute::declared_in(root, "edge", "weight") else { return false };
    let mut weights = graph.children("edge").filter_map(|edge| number("", &weight.of(edge)?).ok());
    weights.next().is_some_and(|first| weights.any(|weight| weight != first))
}

/// Whether a coordinate reference system is geographic. A projected one may name the geographic one that it is based on.
fn is_in_degrees(crs: &str) -> bool {
    const GEOGRAPHIC: [&str; 9] =
        ["4326", "4269", "4258", "crs84", "wgs84", "longlat", "latlong", "geogcs", "geogcrs"];
    let crs = crs.to_ascii_lowercase();
    let words: Vec<&str> = crs.split(|c: char| !c.is_ascii_alphanumeric()).collect();
    let is_projected = words.iter().any(|word| ["projcs", "projcrs", "utm"].contains(word))
        || words.windows(2).any(|pair| pair[0] == "proj" && !GEOGRAPHIC.contains(&pair[1]));
    !is_projected && words.iter().any(|word| GEOGRAPHIC.contains(word))
}

impl<'a> Attribute<'a> {
    /// The attribute of this name that applies to a `node`, an `edge` or the `graph`.
    fn declared_in(root: Element<'a>, applies_to: &str, name: &str) -> Option<Self> {
        let applies = |key: &Element| {
            key.attribute("for").is_none_or(|scope| scope == "all" || scope.eq_ignore_ascii_case(applies_to))
        };
        let keys = || root.children("key").filter(applies);
        // `X` may stand in for `x`, but where a file has both they are two attributes.
        let names = || keys().filter_map(|key| key.attribute("attr.name"));
        let name = names()
            .find(|&found| found == name)
            .or_else(|| names().find(|found| found.eq_ignore_ascii_case(name)))?;
        let keys: Vec<Element> = keys().filter(|key| key.attribute("attr.name") == Some(name)).collect();
        Some(Self {
            key_ids: keys.iter().filter_map(|key| key.attribute("id")).collect(),
            default: keys.iter().find_map(|key| key.children("default").next()).map(Element::text),
        })
    }

    fn of(&self, element: Element) -> Option<String> {
        let is_ours = |data: &Element| data.attribute("key").is_some_and(|id| self.key_ids.contains(id));
        element.children("data").find(is_ours).map(Element::text).or_else(|| self.default.clone())
    }
}
