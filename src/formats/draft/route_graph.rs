//! What the readers of fleets' route graphs share: choosing a part of the file, and building a directed roadmap in
//! metres with the file's names.

use std::collections::BTreeSet;

use itertools::Itertools;

use super::{Draft, MapDraft};
use crate::common::quote;
use crate::formats::error::Result;
use crate::formats::files::source::Source;
use crate::site::{GraphChoice, Lanes, VertexNames};
use crate::{Point, Roadmap, limits};

/// The most alternatives that a message lists.
const LISTED: usize = 40;

/// An edge whose course stays within this many metres of the straight line is straight.
const STRAIGHT: f64 = 1e-3;

/// A kind of part of which a file may hold several, and the flag that chooses one.
pub(in crate::formats) struct Choices {
    noun: &'static str,
    flag: &'static str,
}

/// What a file says of an edge besides its ends.
#[derive(Default)]
pub(in crate::formats) struct LaneDraft {
    pub id: Option<String>,
    /// In metres a second.
    pub speed_limit: Option<f64>,
    /// A speed limit as a share of the robot's own speed.
    pub share_of_speed: Option<f64>,
}

/// A roadmap while it is being read.
pub(in crate::formats) struct RouteGraph<'a> {
    source: &'a Source,
    choice: GraphChoice,
    points: Vec<Point>,
    names: Vec<Option<String>>,
    edges: Vec<[usize; 2]>,
    lanes: Vec<LaneDraft>,
    aliases: Vec<(String, usize)>,
    absences: Vec<(String, String)>,
    unhonoured: BTreeSet<&'static str>,
    warnings: Vec<String>,
}

impl Choices {
    pub const LEVELS: Self = Self { noun: "level", flag: "--level" };
    pub const LAYOUTS: Self = Self { noun: "layout", flag: "--level" };
    pub const VEHICLE_TYPES: Self = Self { noun: "vehicle type", flag: "--vehicle-type" };

    /// The index of the only part that has edges, as `is_in_use` tells. Generators also write parts without any.
    pub fn pick_in_use(
        &self,
        source: &Source,
        parts: &[Vec<String>],
        is_in_use: impl Fn(usize) -> bool,
    ) -> Result<usize> {
        let (indices, in_use): (Vec<_>, Vec<_>) =
            parts.iter().cloned().enumerate().filter(|&(k, _)| is_in_use(k)).unzip();
        if in_use.is_empty() {
            self.pick(source, parts, None)
        } else {
            Ok(indices[self.pick(source, &in_use, None)?])
        }
    }

    /// The index of the part that is `wanted`, or of the only one. Each part has a list of names, its id first.
    pub fn pick(&self, source: &Source, parts: &[Vec<String>], wanted: Option<&str>) -> Result<usize> {
        let Self { noun, flag } = self;
        let list = |indices: &[usize]| {
            let ids =
                indices.iter().take(LISTED).filter_map(|&k| parts[k].first()).map(|id| quote(id)).join(", ");
            if indices.len() > LISTED { ids + " and more" } else { ids }
        };
        let all: Vec<usize> = (0..parts.len()).collect();
        let with_id: Vec<usize> =
            parts.iter().positions(|names| names.first().map(|id| &**id) == wanted).collect();
        let matching = match wanted {
            None => all.clone(),
            Some(_) if !with_id.is_empty() => with_id,
            Some(wanted) => parts.iter().positions(|names| names.iter().any(|name| name == wanted)).collect(),
        };
        let cause = match (&matching[..], wanted) {
            ([only], _) => return Ok(*only),
            _ if parts.is_empty() => format!("the file has no {noun}s"),
            ([], Some(wanted)) => {
                format!("there is no {noun} {}; the file has {}", quote(wanted), list(&all))
            }
            _ => format!("there are several {noun}s; choose one of {} with {flag}", list(&matching)),
        };
        Err(source.error("", cause))
    }
}

impl<'a> RouteGraph<'a> {
    /// An empty graph. `choice` holds those of the user's choices that the format has a use for.
    pub fn new(source: &'a Source, choice: GraphChoice) -> Self {
        Self {
            source,
            choice,
            points: Vec::new(),
            names: Vec::new(),
            edges: Vec::new(),
            lanes: Vec::new(),
            aliases: Vec::new(),
            absences: Vec::new(),
            unhonoured: BTreeSet::new(),
            warnings: Vec::new(),
        }
    }

    /// Adds the vertex that stands at `place` in the file, and returns its index.
    pub fn add_vertex(&mut self, place: &str, name: Option<String>, point: Point) -> Result<usize> {
        if !(point.x.abs() <= limits::COORDINATE && point.y.abs() <= limits::COORDINATE) {
            let rule = format!("a coordinate must be a finite number within ±{:e}", limits::COORDINATE);
            return Err(self.source.error(place, format!("{rule}, not [{:?}, {:?}]", point.x, point.y)));
        }
        self.points.push(point);
        self.names.push(name);
        Ok(self.points.len() - 1)
    }

    pub fn point(&self, vertex: usize) -> Point {
        self.points[vertex]
    }

    /// Adds the edge that stands at `place` in the file.
    pub fn add_edge(&mut self, place: &str, ends: [usize; 2], lane: LaneDraft) -> Result<()> {
        let (least, most) = limits::SPEED.into_inner();
        if let Some(limit) = lane.speed_limit.filter(|limit| !limits::SPEED.contains(limit)) {
            let cause = format!("a speed limit must be from {least} to {most} m/s, not {limit}");
            return Err(self.source.error(place, cause));
        }
        self.edges.push(ends);
        self.lanes.push(lane);
        Ok(())
    }

    /// Lets agents call a vertex by a further name, such as that of its station.
    pub fn add_alias(&mut self, name: String, vertex: usize) {
        self.aliases.push((name, vertex));
    }

    /// Records why a name of the file is no vertex of this graph. The reason completes "which …".
    pub fn explain_absence(&mut self, name: String, reason: String) {
        self.absences.push((name, reason));
    }

    /// Records those of these things that the file asks for. The model has none of them.
    pub fn cannot_honour(&mut self, things: impl IntoIterator<Item = (&'static str, bool)>) {
        self.unhonoured.extend(things.into_iter().filter(|&(_, is_asked)| is_asked).map(|(thing, _)| thing));
    }

    pub fn warn(&mut self, remark: String) {
        self.warnings.push(self.source.warning(remark));
    }

    pub fn finish(self) -> Result<Draft> {
        let (ids, speed_limits, shares): (Vec<_>, Vec<_>, Vec<_>) =
            self.lanes.into_iter().map(|lane| (lane.id, lane.speed_limit, lane.share_of_speed)).multiunzip();
        let roadmap = Roadmap::new(self.points, self.edges, true)
            .and_then(|roadmap| roadmap.with_speed_limits(speed_limits))
            .map_err(|error| self.source.error("", error.cause))?;
        let names = VertexNames::new(self.names).with_aliases(self.aliases).with_absences(self.absences);
        let map = MapDraft {
            names: names.into(),
            lanes: Lanes::new(&roadmap, ids).with_shares_of_speed(&roadmap, shares).into(),
            is_metric_roadmap: true,
            choice: self.choice,
            ..MapDraft::new(roadmap)
        };
        let mut draft = Draft { warnings: self.warnings, ..Draft::from(map) };
        if !self.unhonoured.is_empty() {
            let things = self.unhonoured.iter().join(", ");
            draft.warnings.push(self.source.warning(format!("not modelled, and so ignored: {things}")));
        }
        Ok(draft)
    }
}

/// Whether any of the points that an edge runs through lies off the straight line between its ends.
pub(in crate::formats) fn is_bent(from: Point, through: &[Point], to: Point) -> bool {
    let along = to - from;
    let projected = |offset: Point| offset.x * along.x + offset.y * along.y;
    through.iter().any(|&point| {
        let share = (projected(point - from) / projected(along).max(f64::MIN_POSITIVE)).clamp(0.0, 1.0);
        point.distance(from + along * share) > STRAIGHT
    })
}
