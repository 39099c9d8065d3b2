//! An instance with the units and the names of its files.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::Arc;

use super::frame::Frame;
use super::lanes::Lanes;
use super::league::League;
use super::names::VertexNames;
use super::terms::SiteTerms;
use super::twins::Positions;
use super::walls::Walls;
use crate::{Agent, Fault, FaultKind, Instance, Path, Place, Point, Terms};

/// An instance together with what its files said beyond it.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Problem {
    /// What the solvers take. On a grid it is in cells, whatever the units of the files.
    pub instance: Instance,
    /// How cells relate to metres, if the map is a grid in metres.
    pub frame: Option<Frame>,
    /// What was ignored or adjusted, each a sentence that begins with its file if it has one.
    /// Show them to the user.
    pub warnings: Vec<String>,
    /// Every file that was read, those named by other files included.
    pub files: Vec<PathBuf>,
    /// The places to which a fleet's idle robots go.
    pub parking: Vec<Place>,
    /// Named lists of places, between which a simulated shift draws its orders.
    pub groups: BTreeMap<String, Vec<Place>>,
    /// Where exactly each robot of a fleet starts, in the units of the instance. It may be between cell centres or
    /// vertices. The list is empty if every agent stands on its `start`.
    pub exact_starts: Vec<Point>,
    pub(crate) names: Arc<VertexNames>,
    pub(crate) lanes: Arc<Lanes>,
    /// The walls around a roadmap.
    pub(crate) walls: Option<Arc<Walls>>,
    /// Whether the map is a roadmap whose coordinates are metres.
    pub(crate) is_metric_roadmap: bool,
    pub(crate) choice: GraphChoice,
    pub(crate) league: Option<Arc<League>>,
}

/// The part to take from a file that holds several route graphs.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct GraphChoice {
    pub level: Option<String>,
    pub vehicle_type: Option<String>,
}

impl Problem {
    /// Whether the files count in metres. A grid then has a [`frame`](Self::frame), and a roadmap's own coordinates
    /// are metres.
    pub fn in_metres(&self) -> bool {
        self.frame.is_some() || self.is_metric_roadmap
    }

    /// The name that the map's file gives to a place. Only the vertices of a roadmap can have one.
    pub fn place_name(&self, place: Place) -> Option<&str> {
        match place {
            Place::Vertex(vertex) => self.names.name(vertex),
            _ => None,
        }
    }

    /// The name of the roadmap vertex at a point of a path. Of several at one point, the first named one counts, and
    /// [`names_along`](Self::names_along) tells them apart.
    pub fn place_name_at(&self, point: Point) -> Option<&str> {
        self.positions()?.at(point).iter().find_map(|&vertex| self.names.name(vertex))
    }

    /// The name of the vertex at each waypoint, or an empty list if none of them has one. Of several vertices at one
    /// point, it is the one to which the edges and the agent's task lead.
    pub fn names_along(&self, agent: &Agent, path: &Path) -> Vec<Option<String>> {
        let vertices = self.positions().map(|positions| positions.trace(agent, path.waypoints()));
        let name = |vertex: Option<usize>| self.names.name(vertex?).map(str::to_owned);
        let names: Vec<_> = vertices.into_iter().flatten().map(name).collect();
        if names.iter().any(Option::is_some) { names } else { Vec::new() }
    }

    /// The name of the vertex of each of the [stays](crate::Itinerary::stays) of a path.
    pub fn names_of_stays(&self, agent: &Agent, path: &Path) -> Vec<Option<String>> {
        let mut names = self.names_along(agent, path).into_iter();
        let stays = path.waypoints().chunk_by(|a, b| a.point() == b.point());
        stays.map(|stay| names.by_ref().take(stay.len()).flatten().last()).collect()
    }

    /// The id that the map's file gives to each edge of the roadmap. The list is empty if no edge has one.
    pub fn edge_ids(&self) -> &[Option<String>] {
        self.lanes.ids()
    }

    /// The id of the edge from one position of the roadmap to another. Of several such edges, the first counts.
    pub fn edge_id_between(&self, from: Point, to: Point) -> Option<&str> {
        self.lanes.id_between(from, to).filter(|_| from != to)
    }

    /// The speed limit of the edge from one position of the roadmap to another, if it has one.
    pub fn speed_limit_between(&self, from: Point, to: Point) -> Option<f64> {
        let limit = self.instance.map().speed_between(from, to, f64::INFINITY);
        (from != to && limit.is_finite()).then_some(limit)
    }

    /// A warning of the agents that have no goal, in case it was forgotten.
    pub fn warning_of_missing_goals(&self) -> Option<String> {
        let has_none =
            |(_, agent): &(usize, &Agent)| agent.goals.as_ref().is_some_and(|goals| goals.is_empty());
        let mut lacking = self.instance.agents().iter().enumerate().filter(has_none);
        let first = lacking.next().map(|(k, agent)| agent.label(k))?;
        Some(match lacking.count() {
            0 => format!("{first} has no goal, so it moves only to make way or to serve its stops"),
            more => format!(
                "{first} and {more} more have no goal, so they move only to make way or to serve their stops"
            ),
        })
    }

    /// The positions of the vertices, if the map is a roadmap with names.
    pub(crate) fn positions(&self) -> Option<&Positions> {
        let roadmap = self.instance.map().as_roadmap().filter(|_| !self.names.is_empty())?;
        Some(self.names.positions(roadmap))
    }

    /// The roadmap vertex of this name, if there is exactly one.
    pub fn place_named(&self, name: &str) -> Option<Place> {
        self.names.vertex(name).map(Place::Vertex)
    }

    /// Another instance on the same map, with this problem's units and names of places.
    #[must_use]
    pub fn with_instance(&self, instance: Instance) -> Self {
        Self {
            frame: self.frame,
            parking: self.parking.clone(),
            groups: self.groups.clone(),
            names: Arc::clone(&self.names),
            lanes: Arc::clone(&self.lanes),
            walls: self.walls.clone(),
            is_metric_roadmap: self.is_metric_roadmap,
            choice: self.choice.clone(),
            ..Self::from(instance)
        }
    }

    /// Where a place lies in the files' coordinates.
    pub(crate) fn position_in_file(&self, place: Place) -> Option<Point> {
        let point = self.instance.map().position(place)?;
        Some(self.frame.map_or(point, |frame| frame.to_metres(point)))
    }

    /// The terms in which the files speak of the map: metres on a grid with a frame, and the names of a roadmap's
    /// vertices. The `in_terms` of a [`Reason`](crate::Reason) or a [`Fault`] takes them.
    pub fn terms(&self) -> impl Terms {
        SiteTerms { map: self.instance.map(), frame: self.frame.as_ref(), names: &self.names }
    }

    /// A fault as a sentence in the units of this problem's files. The fault has all that it takes, so the paths that
    /// were validated may be left empty.
    pub fn describe(&self, fault: &Fault, _paths: &[Path]) -> String {
        fault.in_terms(&self.terms())
    }

    /// The faults of one plan as sentences. If it breaks nothing but speed limits, the first says how to drop those.
    pub(crate) fn describe_all(&self, faults: &[Fault]) -> Vec<String> {
        let mut sentences: Vec<_> = faults.iter().map(|fault| fault.in_terms(&self.terms())).collect();
        if let Some(first) = sentences.first_mut()
            && faults.iter().all(|fault| fault.kind == FaultKind::SpeedLimit)
        {
            *first += "; the plan breaks only speed limits, so if it was made without them, give --ignore-speed-limits";
        }
        sentences
    }

    /// The warning for a solution that has [discarded](crate::Solution::discarded) an invalid plan with this fault.
    pub(crate) fn describe_discarded(&self, fault: &Fault) -> String {
        format!(
            "one part of the solver made an invalid plan, which is a bug; this is the best valid plan of the others ({})",
            fault.in_terms(&self.terms())
        )
    }
}

impl From<Instance> for Problem {
    fn from(instance: Instance) -> Self {
        Self {
            instance,
            frame: None,
            warnings: Vec::new(),
            files: Vec::new(),
            parking: Vec::new(),
            groups: BTreeMap::new(),
            exact_starts: Vec::new(),
            names: Arc::default(),
            lanes: Arc::default(),
            walls: None,
            is_metric_roadmap: false,
            choice: GraphChoice::default(),
            league: None,
        }
    }
}
