//! The route graphs of Nav2: GeoJSON whose points are vertices and whose other features are one-way edges, in metres.

use std::collections::HashMap;

use super::tree::{self, Node};
use crate::Point;
use crate::common::quote;
use crate::formats::draft::Draft;
use crate::formats::draft::route_graph::{LaneDraft, RouteGraph, is_bent};
use crate::formats::error::Result;
use crate::formats::files::source::Source;
use crate::site::{GraphChoice, tidy};

/// A speed limit is a percentage of the robot's speed, so this one limits nothing.
const FULL_SPEED: f64 = 100.0;

pub(in crate::formats) fn read(source: &Source) -> Result<Draft> {
    let value = tree::parse(source)?;
    let features = Node::root(source, &value).get("features").items()?;
    let is_edge = |feature: &Node| ["startid", "endid"].iter().any(|key| feature.get("properties").has(key));
    let mut graph = RouteGraph::new(source, GraphChoice::default());
    let (mut vertices, mut first_frame) = (HashMap::new(), None);
    for feature in features.clone().filter(|feature| !is_edge(feature)) {
        let (properties, geometry) = (feature.get("properties"), feature.get("geometry"));
        if !geometry.get("type").is("Point") {
            graph.cannot_honour([("features that are no Point and have no startid and endid", true)]);
            continue;
        }
        let id =
            if feature.has("id") && !properties.has("id") { feature.get("id") } else { properties.get("id") };
        let name = id.name()?;
        let vertex =
            graph.add_vertex(&feature.path, Some(name.clone()), position(&geometry.get("coordinates"))?)?;
        if vertices.insert(name.clone(), vertex).is_some() {
            return Err(id.error(format!("two points have the id {}", quote(&name))));
        }
        let frame = properties.get("frame").name().unwrap_or_else(|_| "map".to_owned());
        graph.cannot_honour([(
            "differences between the points' frames",
            *first_frame.get_or_insert(frame.clone()) != frame,
        )]);
        graph.cannot_honour(beyond_the_model(&properties));
        let is_limited =
            ["speed_limit", "abs_speed_limit"].iter().any(|key| metadata(&properties, key).is_some());
        graph.cannot_honour([("speed limits on points", is_limited)]);
    }
    if vertices.is_empty() {
        return Err(source.error("features", "this GeoJSON has no Point, so it is no route graph"));
    }
    if vertices.len() > 1 && !features.clone().any(|feature| is_edge(&feature)) {
        let cause = "this GeoJSON has no edge: in a route graph, an edge is a feature whose properties `startid` and \
                     `endid` give the ids of two points";
        return Err(source.error("features", cause));
    }
    let mut tiny_percentages = Vec::new();
    for feature in features.filter(is_edge) {
        let properties = feature.get("properties");
        graph.cannot_honour([("bends in edges", is_drawn_bent(&feature.get("geometry")))]);
        let end = |key| {
            let (id, name) = (properties.get(key), properties.get(key).name()?);
            vertices
                .get(&name)
                .copied()
                .ok_or_else(|| id.error(format!("there is no point with the id {}", quote(&name))))
        };
        let percentage = speed_limit(&properties, "speed_limit")?.filter(|&limit| limit < FULL_SPEED);
        tiny_percentages.extend(percentage.filter(|&limit| limit <= 1.0));
        let lane = LaneDraft {
            id: properties.get("id").name().or_else(|_| feature.get("id").name()).ok(),
            speed_limit: speed_limit(&properties, "abs_speed_limit")?,
            share_of_speed: percentage.map(|limit| limit / FULL_SPEED),
        };
        graph.add_edge(&feature.path, [end("startid")?, end("endid")?], lane)?;
        graph.cannot_honour(beyond_the_model(&properties));
    }
    if let Some(limit) = tiny_percentages.first() {
        graph.warn(format!(
            "a `speed_limit` is a percentage, so {limit} leaves a robot {limit}% of its speed, as it does in Nav2's \
             controller; if {0}% is meant, write {0}",
            tidy(limit * FULL_SPEED)
        ));
    }
    graph.finish()
}

/// Whether the `LineString` or `MultiLineString` of an edge is not straight. Its ends need not lie on the vertices.
fn is_drawn_bent(geometry: &Node) -> bool {
    let items =
        |list: &Node| list.items().into_iter().flatten().map(|item| position(&item)).collect::<Vec<_>>();
    let coordinates = geometry.get("coordinates");
    let lines = coordinates.items().into_iter().flatten().flat_map(|line| items(&line));
    let points: Vec<Point> = items(&coordinates).into_iter().chain(lines).flatten().collect();
    matches!(&points[..], [from, through @ .., to] if is_bent(*from, through, *to))
}

/// A position of GeoJSON, whose third number would be a height.
fn position(coordinates: &Node) -> Result<Point> {
    match &coordinates.items()?.take(4).collect::<Vec<_>>()[..] {
        [x, y] | [x, y, _] => Ok(Point::new(x.number()?, y.number()?)),
        _ => Err(coordinates.error("a position is [x, y]")),
    }
}

/// The value of a key of a feature's metadata. Editors without nested values write that among the properties.
fn metadata<'n>(properties: &Node<'n>, key: &str) -> Option<Node<'n>> {
    let holders = [properties.get("metadata"), properties.clone()];
    holders.iter().find(|holder| holder.has(key)).map(|holder| holder.get(key))
}

/// One of an edge's two kinds of speed limit. To Nav2, 0 means none.
fn speed_limit(properties: &Node, key: &str) -> Result<Option<f64>> {
    let Some(value) = metadata(properties, key) else { return Ok(None) };
    match value.number()? {
        limit if limit >= 0.0 => Ok((limit > 0.0).then_some(limit)),
        limit => Err(value.error(format!("a speed limit must be above 0, or 0 for none, not {limit}"))),
    }
}

fn beyond_the_model(properties: &Node) -> [(&'static str, bool); 2] {
    let is_set =
        |key| metadata(properties, key).is_some_and(|cost| cost.number().is_ok_and(|cost| cost != 0.0));
    [
        ("costs and penalties", is_set("cost") || is_set("penalty")),
        ("operations", properties.has("operations")),
    ]
}
