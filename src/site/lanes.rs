//! What a route graph says of its edges that a roadmap does not hold: their ids, and limits that depend on the robot.

use rustc_hash::FxHashMap;

use super::twins::key;
use crate::{Point, Roadmap};

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Lanes {
    /// One for each edge. It is empty if no edge has an id.
    ids: Vec<Option<String>>,
    /// The first edge with an id that leads from one position to another.
    by_ends: FxHashMap<[[u64; 2]; 2], usize>,
    /// One for each edge. It is empty if no limit depends on the robot.
    relative_limits: Vec<RelativeLimit>,
}

/// The two speed limits that an edge may have, of which the lower holds.
#[derive(Clone, Copy, Debug, PartialEq)]
struct RelativeLimit {
    share_of_speed: Option<f64>,
    absolute: Option<f64>,
}

impl Lanes {
    /// `ids` has an entry for each edge of the roadmap.
    pub fn new(roadmap: &Roadmap, ids: Vec<Option<String>>) -> Self {
        let mut by_ends = FxHashMap::default();
        for (edge, &[a, b]) in roadmap.edges().iter().enumerate().filter(|&(edge, _)| ids[edge].is_some()) {
            for ends in [[a, b], [b, a]].into_iter().take(if roadmap.is_directed() { 1 } else { 2 }) {
                by_ends.entry(ends.map(|end| key(roadmap.vertices()[end]))).or_insert(edge);
            }
        }
        Self { ids: if by_ends.is_empty() { Vec::new() } else { ids }, by_ends, relative_limits: Vec::new() }
    }

    /// With a share of the robot's speed for each edge, as a limit beside the roadmap's own.
    pub fn with_shares_of_speed(self, roadmap: &Roadmap, shares: Vec<Option<f64>>) -> Self {
        if shares.iter().all(Option::is_none) {
            return self;
        }
        let limit = |(edge, share_of_speed): (usize, _)| RelativeLimit {
            share_of_speed,
            absolute: roadmap.speed_limits().get(edge).copied().flatten(),
        };
        Self { relative_limits: shares.into_iter().enumerate().map(limit).collect(), ..self }
    }

    pub fn without_speed_limits(&self) -> Self {
        Self { relative_limits: Vec::new(), ..self.clone() }
    }

    /// The speed limit of each edge for a robot of this speed, if the limits depend on that.
    pub fn speed_limits_for(&self, speed: f64) -> Option<Vec<Option<f64>>> {
        let limit = |limit: &RelativeLimit| {
            limit.share_of_speed.map(|share| share * speed).into_iter().chain(limit.absolute).reduce(f64::min)
        };
        (!self.relative_limits.is_empty()).then(|| self.relative_limits.iter().map(limit).collect())
    }

    pub fn ids(&self) -> &[Option<String>] {
        &self.ids
    }

    pub fn id_between(&self, from: Point, to: Point) -> Option<&str> {
        self.ids[*self.by_ends.get(&[key(from), key(to)])?].as_deref()
    }
}
