//! VDMA's Layout Interchange Format: layouts of nodes and one-way edges in metres, each open to some vehicle types.
//!
//! Versions 1.0 and 2.0 are read. Even the standard's own examples break its schema, so only what makes the graph is required.

mod floors;
mod vehicles;

use std::collections::{HashMap, HashSet};
use std::f64::consts::TAU;

use itertools::Itertools;

use super::tree::{self, Node};
use crate::Point;
use crate::common::quote;
use crate::formats::draft::Draft;
use crate::formats::draft::route_graph::{LaneDraft, RouteGraph, is_bent};
use crate::formats::error::Result;
use crate::formats::files::source::Source;
use crate::site::GraphChoice;
use vehicles::{EDGES, Kind, NODES};

/// An orientation within this many radians of the edge's direction is that of driving forwards.
const FORWARDS: f64 = 1e-3;

/// The keys of an edge's limits, as LIF 1.0 and then as LIF 2.0 spells them.
const SPEED_LIMITS: [&str; 2] = ["maxSpeed", "maximumSpeed"];
const ROTATION_LIMITS: [&str; 2] = ["maxRotationSpeed", "maximumRotationSpeed"];
const HEIGHT_LIMITS: [&str; 4] =
    ["minHeight", "maxHeight", "minimumLoadHandlingDeviceHeight", "maximumMobileRobotHeight"];

/// The part of one floor that is open to one vehicle type, while it is being read.
struct Floor<'a> {
    graph: RouteGraph<'a>,
    /// The vehicle type that a node must name to be open. `None` if no node names any, so that all are open.
    node_type: Option<String>,
    /// The same for edges.
    edge_type: Option<String>,
    /// The vertex of each node of the floor, or `None` for a node that is closed to the vehicle type.
    vertices: HashMap<String, Option<usize>>,
    /// The `mapId` of each open node.
    maps: HashSet<String>,
    /// The ids of the nodes in other layouts.
    elsewhere: HashSet<String>,
}

pub(in crate::formats) fn read(source: &Source, choice: &GraphChoice) -> Result<Draft> {
    let value = tree::parse(source)?;
    let all = floors::layouts(&Node::root(source, &value))?;
    let chosen = floors::choose(source, &all, choice.level.as_deref())?;
    let layouts = chosen.iter().map(|&k| &all[k].node).collect_vec();
    let mut floor = Floor::new(source, choice, &layouts)?;
    layouts.iter().try_for_each(|layout| floor.add_nodes(layout))?;
    for other in (0..all.len()).filter(|k| chosen.binary_search(k).is_err()).map(|k| &all[k]) {
        for id in other.node.get("nodes").items()?.filter_map(|node| node.get("nodeId").name().ok()) {
            floor.graph.explain_absence(id.clone(), format!("lies in the layout {}", quote(&other.id)));
            floor.elsewhere.insert(id);
        }
    }
    for layout in layouts {
        layout.get("edges").items()?.try_for_each(|edge| floor.add_edge(&edge))?;
        layout.get("stations").items()?.try_for_each(|station| floor.add_station(&station))?;
    }
    floor.graph.finish()
}

impl<'a> Floor<'a> {
    fn new(source: &'a Source, choice: &GraphChoice, layouts: &[&Node]) -> Result<Self> {
        let mut graph = RouteGraph::new(source, choice.clone());
        let [of_nodes, of_edges] = [NODES.types(layouts)?, EDGES.types(layouts)?];
        let types = of_nodes.clone().into_iter().chain(of_edges.clone()).collect();
        let vehicle_type = vehicles::choose(source, types, choice.vehicle_type.as_deref())?;
        // Some editors give types only to nodes. By the letter of the standard, nothing could move in their layouts.
        let [node_type, edge_type] = [(NODES.list, of_nodes), (EDGES.list, of_edges)].map(|(list, types)| {
            if types.is_empty() && vehicle_type.is_some() && layouts.iter().any(|layout| layout.has(list)) {
                graph.warn(format!("none of the {list} names a vehicle type, so all are taken to be open"));
            }
            vehicle_type.clone().filter(|_| !types.is_empty())
        });
        let (vertices, maps, elsewhere) = Default::default();
        Ok(Self { graph, node_type, edge_type, vertices, maps, elsewhere })
    }

    fn add_nodes(&mut self, layout: &Node) -> Result<()> {
        let mut ids = HashSet::new();
        for node in layout.get("nodes").items()? {
            let id = node.get("nodeId").name()?;
            let position = point(&node.get("nodePosition"));
            // Two layouts of a floor may both list a node at which they meet.
            let earlier = self.vertices.get(&id).copied().flatten().map(|vertex| self.graph.point(vertex));
            if !ids.insert(id.clone()) || earlier.is_some_and(|earlier| position != Ok(earlier)) {
                return Err(node.get("nodeId").error(format!("two nodes have the id {}", quote(&id))));
            }
            if earlier.is_some() {
                continue;
            }
            let vehicle_type = self.node_type.as_deref();
            let Some(properties) = properties(&mut self.graph, &NODES, &node, vehicle_type)? else {
                let reason =
                    format!("is closed to the vehicle type {}", quote(vehicle_type.unwrap_or_default()));
                self.vertices.insert(id.clone(), None);
                self.graph.explain_absence(id, reason);
                continue;
            };
            let vertex = self.graph.add_vertex(&node.path, Some(id.clone()), position?)?;
            self.vertices.insert(id, Some(vertex));
            if let Ok(name) = node.get("nodeName").name() {
                self.graph.add_alias(name, vertex);
            }
            self.maps.extend(node.get("mapId").name());
            self.graph.cannot_honour([
                ("fixed orientations", properties.has("theta")),
                ("load restrictions", restricts_load(&properties)),
                ("required actions", requires_action(&properties)),
                ("differences between the nodes' maps", self.maps.len() > 1),
            ]);
        }
        Ok(())
    }

    fn add_edge(&mut self, edge: &Node) -> Result<()> {
        let Some(properties) = properties(&mut self.graph, &EDGES, edge, self.edge_type.as_deref())? else {
            return Ok(());
        };
        let ends = [self.end(&edge.get("startNodeId"))?, self.end(&edge.get("endNodeId"))?];
        let [Some(from), Some(to)] = ends else { return Ok(()) };
        let limit = SPEED_LIMITS.iter().find(|key| properties.has(key)).map(|key| properties.get(key));
        let speed_limit = limit.as_ref().map(Node::number).transpose()?;
        let lane = LaneDraft { id: edge.get("edgeId").name().ok(), speed_limit, share_of_speed: None };
        self.graph.add_edge(&limit.as_ref().unwrap_or(edge).path, [from, to], lane)?;
        let is_restricted = |key| properties.has(key) && !properties.get(key).is("BOTH");
        self.graph.cannot_honour([
            ("limits on rotation speed", ROTATION_LIMITS.iter().any(|key| properties.has(key))),
            ("curved trajectories", is_curved(&properties, self.graph.point(from), self.graph.point(to))),
            ("fixed orientations", fixes_orientation(&properties)),
            (
                "limits on turning",
                is_restricted("rotationAtStartNodeAllowed") || is_restricted("rotationAtEndNodeAllowed"),
            ),
            ("height limits", HEIGHT_LIMITS.iter().any(|key| properties.has(key))),
            ("load restrictions", restricts_load(&properties)),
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

/// What a node or an edge says for the vehicle type, or `None` if it is closed to that type.
fn properties<'n>(
    graph: &mut RouteGraph,
    kind: &Kind,
    item: &Node<'n>,
    vehicle_type: Option<&str>,
) -> Result<Option<Node<'n>>> {
    let properties = kind.properties(item, vehicle_type)?;
    let is_closed_to_all = properties.is_none() && !kind.names_a_type(item)?;
    graph.cannot_honour([("nodes or edges that are open to no vehicle type", is_closed_to_all)]);
    Ok(properties)
}

fn restricts_load(properties: &Node) -> bool {
    let load = properties.get("loadRestriction");
    load.value["loaded"] == false || load.value["unloaded"] == false || load.has("loadSetNames")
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

/// Whether the edge prescribes orientations, of which none is that of driving forwards.
fn fixes_orientation(properties: &Node) -> bool {
    let single = ["vehicleOrientation", "mobileRobotOrientation"].map(|key| properties.get(key));
    let listed = properties.get("mobileRobotOrientations").items().into_iter().flatten();
    let angles = single.into_iter().chain(listed).filter_map(|angle| angle.number().ok()).collect_vec();
    let is_forwards = |angle: &f64| (angle - TAU * (angle / TAU).round()).abs() <= FORWARDS;
    !angles.is_empty() && (properties.get("orientationType").is("GLOBAL") || !angles.iter().any(is_forwards))
}

/// Whether a control point of the trajectory lies off the straight edge. The curve stays in their convex hull.
fn is_curved(properties: &Node, from: Point, to: Point) -> bool {
    let controls = properties.get("trajectory").get("controlPoints").items().into_iter().flatten();
    let points: Result<Vec<_>> = controls.map(|control| point(&control)).collect();
    points.map_or(true, |points| is_bent(from, &points, to))
}
