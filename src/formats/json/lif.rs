//! VDMA's Layout Interchange Format: layouts of nodes and one-way edges in metres, each open to some vehicle types.
//!
//! Even the standard's own examples break its schema, so only what makes the graph is required.

use std::collections::{BTreeSet, HashMap, HashSet};
use std::f64::consts::TAU;

use itertools::Itertools;

use super::tree::{self, Node};
use crate::Point;
use crate::formats::draft::{Draft, GraphChoice};
use crate::formats::error::{Result, quote};
use crate::formats::routes::{Choices, RouteGraph};
use crate::formats::source::Source;

const NODE_TYPES: &str = "vehicleTypeNodeProperties";
const EDGE_TYPES: &str = "vehicleTypeEdgeProperties";

/// A trajectory whose control points are within this many metres of its edge is straight.
const STRAIGHT: f64 = 1e-3;

/// An orientation within this many radians of the edge's direction is that of driving forwards.
const FORWARDS: f64 = 1e-3;

/// The part of one layout that is open to one vehicle type, while it is being read.
struct Layout<'a> {
    graph: RouteGraph<'a>,
    /// `None` if the layout names no type, and so is open to all.
    vehicle_type: Option<String>,
    /// The vertex of each node of the layout, or `None` for a node that is closed to the vehicle type.
    vertices: HashMap<String, Option<usize>>,
    /// The ids of the nodes in other layouts.
    elsewhere: HashSet<String>,
}

pub(in crate::formats) fn read(source: &Source, choice: &GraphChoice) -> Result<Draft> {
    let value = tree::parse(source)?;
    let layouts: Vec<Node> = Node::root(source, &value).get("layouts").items()?.collect();
    let names: Vec<_> = layouts.iter().enumerate().map(|(k, layout)| names_of(k, layout)).collect();
    let chosen = Choices::LAYOUTS.pick(source, &names, choice.level.as_deref())?;
    let node = &layouts[chosen];
    let mut layout = Layout {
        graph: RouteGraph::new(source, choice.clone()),
        vehicle_type: vehicle_type(source, node, choice.vehicle_type.as_deref())?,
        vertices: HashMap::new(),
        elsewhere: HashSet::new(),
    };
    layout.add_nodes(node)?;
    for (k, other) in layouts.iter().enumerate().filter(|&(k, _)| k != chosen) {
        for id in other.get("nodes").items()?.filter_map(|node| node.get("nodeId").name().ok()) {
            layout.graph.explain_absence(id.clone(), format!("lies in the layout {}", quote(&names[k][0])));
            layout.elsewhere.insert(id);
        }
    }
    node.get("edges").items()?.try_for_each(|edge| layout.add_edge(&edge))?;
    node.get("stations").items()?.try_for_each(|station| layout.add_station(&station))?;
    layout.graph.finish()
}

/// The names by which the layout at `index` can be chosen. Its index stands in for a missing id.
fn names_of(index: usize, layout: &Node) -> Vec<String> {
    let id = layout.get("layoutId").name().unwrap_or_else(|_| index.to_string());
    let others = ["layoutName", "layoutLevelId"].into_iter().filter_map(|key| layout.get(key).name().ok());
    [id].into_iter().chain(others).collect()
}

fn vehicle_type(source: &Source, layout: &Node, wanted: Option<&str>) -> Result<Option<String>> {
    let mut types = BTreeSet::new();
    for (list, key) in [("nodes", NODE_TYPES), ("edges", EDGE_TYPES)] {
        for item in layout.get(list).items()? {
            for properties in item.get(key).items()? {
                types.insert(properties.get("vehicleTypeId").name()?);
            }
        }
    }
    if types.is_empty() && wanted.is_none() {
        return Ok(None);
    }
    let mut types: Vec<_> = types.into_iter().map(|name| vec![name]).collect();
    let chosen = Choices::VEHICLE_TYPES.pick(source, &types, wanted)?;
    Ok(types[chosen].pop())
}

impl Layout<'_> {
    /// What a node or an edge says for the vehicle type, or `None` if it is closed to that type.
    fn properties<'n>(&mut self, item: &Node<'n>, key: &str) -> Result<Option<Node<'n>>> {
        let Some(wanted) = &self.vehicle_type else { return Ok(Some(item.get(key))) };
        self.graph.cannot_honour([("nodes or edges that are open to no vehicle type", !item.has(key))]);
        Ok(item.get(key).items()?.find(|entry| entry.get("vehicleTypeId").name().as_ref() == Ok(wanted)))
    }

    fn closed(&self) -> String {
        format!("is closed to the vehicle type {}", quote(self.vehicle_type.as_deref().unwrap_or_default()))
    }

    fn add_nodes(&mut self, layout: &Node) -> Result<()> {
        let mut maps = HashSet::new();
        for node in layout.get("nodes").items()? {
            let id = node.get("nodeId").name()?;
            if self.vertices.insert(id.clone(), None).is_some() {
                return Err(node.get("nodeId").error(format!("two nodes have the id {}", quote(&id))));
            }
            let Some(properties) = self.properties(&node, NODE_TYPES)? else {
                self.graph.explain_absence(id, self.closed());
                continue;
            };
            let vertex =
                self.graph.add_vertex(&node.path, Some(id.clone()), point(&node.get("nodePosition"))?)?;
            self.vertices.insert(id, Some(vertex));
            if let Ok(name) = node.get("nodeName").name() {
                self.graph.add_alias(name, vertex);
            }
            maps.extend(node.get("mapId").name());
            self.graph.cannot_honour([
                ("fixed orientations", properties.has("theta")),
                ("required actions", requires_action(&properties)),
                ("differences between the nodes' maps", maps.len() > 1),
            ]);
        }
        Ok(())
    }

    fn add_edge(&mut self, edge: &Node) -> Result<()> {
        let Some(properties) = self.properties(edge, EDGE_TYPES)? else { return Ok(()) };
        let ends = [self.end(&edge.get("startNodeId"))?, self.end(&edge.get("endNodeId"))?];
        let [Some(from), Some(to)] = ends else { return Ok(()) };
        self.graph.add_edge(from, to);
        let is_restricted = |key| properties.has(key) && !properties.get(key).is("BOTH");
        let load = properties.get("loadRestriction");
        self.graph.cannot_honour([
            ("speed limits", properties.has("maxSpeed") || properties.has("maxRotationSpeed")),
            ("curved trajectories", is_curved(&properties, self.graph.point(from), self.graph.point(to))),
            ("fixed orientations", fixes_orientation(&properties)),
            (
                "limits on turning",
                is_restricted("rotationAtStartNodeAllowed") || is_restricted("rotationAtEndNodeAllowed"),
            ),
            ("height limits", properties.has("minHeight") || properties.has("maxHeight")),
            (
                "load restrictions",
                load.value["loaded"] == false || load.value["unloaded"] == false || load.has("loadSetNames"),
            ),
            ("required actions", requires_action(&properties)),
        ]);
        Ok(())
    }

    /// The vertex at one end of an edge, or `None` if that node is closed or in another layout.
    fn end(&mut self, id: &Node) -> Result<Option<usize>> {
        let name = id.name()?;
        if let Some(&vertex) = self.vertices.get(&name) {
            return Ok(vertex);
        }
        if !self.elsewhere.contains(&name) {
            return Err(id.error(format!("there is no node {}", quote(&name))));
        }
        self.graph.cannot_honour([("edges to other layouts", true)]);
        Ok(None)
    }

    /// Lets agents name a station in place of the one node from which it is served.
    fn add_station(&mut self, station: &Node) -> Result<()> {
        let ids = station.get("interactionNodeIds").items()?.filter_map(|id| id.name().ok());
        let open: Vec<_> = ids.filter_map(|id| Some((self.vertices.get(&id).copied()??, id))).collect();
        for name in ["stationId", "stationName"].into_iter().filter_map(|key| station.get(key).name().ok()) {
            match &open[..] {
                [(vertex, _)] => self.graph.add_alias(name, *vertex),
                [] => self.graph.explain_absence(name, "is a station without a node that is open".to_owned()),
                _ => {
                    let nodes = open.iter().take(8).map(|(_, id)| quote(id)).join(", ");
                    self.graph.explain_absence(
                        name,
                        format!("is a station with several nodes; name one of {nodes}"),
                    );
                }
            }
        }
        Ok(())
    }
}

fn point(position: &Node) -> Result<Point> {
    Ok(Point::new(position.get("x").number()?, position.get("y").number()?))
}

fn requires_action(properties: &Node) -> bool {
    properties
        .get("actions")
        .items()
        .into_iter()
        .flatten()
        .any(|action| action.get("requirementType").is("REQUIRED"))
}

fn fixes_orientation(properties: &Node) -> bool {
    properties.get("vehicleOrientation").number().is_ok_and(|angle| {
        properties.get("orientationType").is("GLOBAL")
            || (angle - TAU * (angle / TAU).round()).abs() > FORWARDS
    })
}

/// Whether a control point of the trajectory lies off the straight edge, in whose convex hull the curve stays.
fn is_curved(properties: &Node, from: Point, to: Point) -> bool {
    let along = to - from;
    let projected = |offset: Point| offset.x * along.x + offset.y * along.y;
    let is_off = |control: Point| {
        let share = (projected(control - from) / projected(along).max(f64::MIN_POSITIVE)).clamp(0.0, 1.0);
        control.distance(from + along * share) > STRAIGHT
    };
    let controls = properties.get("trajectory").get("controlPoints").items();
    controls.into_iter().flatten().any(|control| point(&control).map_or(true, is_off))
}
