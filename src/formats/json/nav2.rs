//! The route graphs of Nav2: GeoJSON whose points are vertices and whose other features are one-way edges, in metres.

use std::collections::HashMap;

use super::tree::{self, Node};
use crate::Point;
use crate::common::quote;
use crate::formats::draft::Draft;
use crate::formats::draft::route_graph::{RouteGraph, is_bent};
use crate::formats::error::Result;
use crate::formats::files::source::Source;
use crate::site::GraphChoice;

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
    }
    if vertices.is_empty() {
        return Err(source.error("features", "this GeoJSON has no Point, so it is no route graph"));
    }
    if vertices.len() > 1 && !features.clone().any(|feature| is_edge(&feature)) {
        let cause = "this GeoJSON has no edge: in a route graph, an edge is a feature whose properties `startid` and \
                     `endid` give the ids of two points";
        return Err(source.error("features", cause));
    }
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
        graph.add_edge(end("startid")?, end("endid")?);
        graph.cannot_honour(beyond_the_model(&properties));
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

fn beyond_the_model(properties: &Node) -> [(&'static str, bool); 3] {
    // Editors without nested values write the metadata among the properties.
    let holders = [properties.get("metadata"), properties.clone()];
    let number = |key| holders.iter().find_map(|holder| holder.get(key).number().ok());
    let is_limited =
        number("speed_limit").is_some_and(|limit| limit != FULL_SPEED) || number("abs_speed_limit").is_some();
    let has_cost = ["cost", "penalty"].iter().any(|key| number(key).is_some_and(|cost| cost != 0.0));
    [
        ("speed limits", is_limited),
        ("costs and penalties", has_cost),
        ("operations", properties.has("operations")),
    ]
}
