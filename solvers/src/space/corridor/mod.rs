//! Corridors: passages in which two agents cannot get past each other. `docs/corridors.md` has a figure.
//!
//! A corridor is defined by the moves, not by the walls, so it may be of any shape, on any map. It is found in three
//! steps:
//!
//! 1. [`outline`] guesses which vertices belong to it.
//! 2. [`stations`] gives a *station*, which is a position along the corridor, to each of these vertices, and thereby
//!    to each point of each move that touches one.
//! 3. [`mouths`] finds a range of stations in which the two discs cannot be side by side. Its ends are the *mouths*.
//!
//! The corridor splits of CCBS rely on two guarantees. Along a move, the station changes by no more than the distance
//! driven. Two discs whose centres have the same station, from one mouth to the other, overlap. The last step checks
//! every move for the second guarantee, so a poor guess gives a short corridor, but never a wrong one.

mod mouths;
mod moves;
mod outline;
mod porch;
mod spread;
mod stations;
#[cfg(test)]
mod tests;
mod tuning;

use rustc_hash::FxHashMap;

use super::{Location, Space};
use crate::control::{Budget, Stopped};
use crate::geometry::{Bits, Point, bits};
use crate::model::gcd;
use moves::MoveLister;
use outline::Outline;
use porch::Porch;
use spread::CrossSection;
use tuning::LEAST_LENGTH_IN_REACHES;

/// A passage for two discs of given radii. A mouth goes by its index: 0 at the low stations, and 1 at the high ones.
#[derive(Debug)]
pub(crate) struct Corridor {
    /// The vertex from which the corridor was found.
    pub seed: Location,
    /// The stations `M₀` and `M₁` of the two mouths.
    pub mouths: [f64; 2],
    /// For each mouth, whether anything lies beyond it. A mouth that is not open is a dead end.
    pub is_open: [bool; 2],
    /// `R`, the sum of the two radii, which is the distance that the agents' centres must keep.
    pub reach: f64,
    /// The station of each vertex of the outline, by its position. Some of these vertices may lie beyond the mouths.
    /// All other vertices are *outside*.
    stations: FxHashMap<Bits, f64>,
    /// The *through moves*, which cross the corridor from one outside vertex to another. The keys are the move's first
    /// and last vertex, and the value has the stations that the move has there.
    through_moves: FxHashMap<Bits, FxHashMap<Bits, [f64; 2]>>,
    /// A cross-section for each station that a vertex has, in order from mouth 0 to mouth 1.
    sections: Vec<CrossSection>,
    /// For each end of the outline, its *porch*: the vertices just beyond that end.
    porches: [Porch; 2],
    on_grid: bool,
}

/// A part of a move along which the station changes at a constant rate.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Hop {
    /// The stations at which the hop begins and ends.
    pub stations: [f64; 2],
    /// Where the hop begins and ends, as shares of the move's length.
    pub shares: [f64; 2],
}

impl Corridor {
    /// Finds the corridor that runs through the vertex `seed`, roughly along `direction`, if there is one.
    ///
    /// `spaces` has the moves of the two discs, those of the thinner first, and `reach` is the sum of their radii.
    pub(crate) fn around(
        spaces: [&Space; 2],
        reach: f64,
        seed: Location,
        direction: Point,
        budget: &Budget,
    ) -> Result<Option<Self>, Stopped> {
        // The thinner disc can make every move that the wider one can, so stations are given to its moves.
        let [thinner, wider] = spaces;
        let Some(Outline { fronts, porches, length }) =
            Outline::around(thinner, seed, direction, reach, budget)?
        else {
            return Ok(None);
        };
        let has_no_way_out = porches.iter().all(Vec::is_empty);
        let least_length = if has_no_way_out { 0.0 } else { LEAST_LENGTH_IN_REACHES * reach };
        let vertices: Vec<Location> = fronts.iter().flatten().flatten().copied().collect();
        if length <= least_length || vertices.iter().any(|at| thinner.vertex_at(at.point).is_none()) {
            return Ok(None);
        }
        let mut corridor = Self {
            seed,
            mouths: [0.0; 2],
            is_open: [false; 2],
            reach,
            stations: vertices.iter().map(|at| (bits(at.point), f64::INFINITY)).collect(),
            through_moves: FxHashMap::default(),
            sections: Vec::new(),
            porches: porches.map(|vertices| Porch::new(&vertices)),
            on_grid: thinner.map().as_grid().is_some(),
        };
        let mut moves = MoveLister::new(thinner, budget);
        let lowest_front = &fronts[0][fronts[0].len() - 1];
        corridor.assign_stations(&vertices, lowest_front, &mut moves)?;
        let mut move_ends = corridor.find_through_moves(&vertices, &mut moves)?;
        move_ends.extend(&vertices);
        let has_mouths = corridor.find_mouths(&move_ends, wider, &mut moves)?;
        Ok((has_mouths && corridor.length() > least_length).then_some(corridor))
    }

    /// `L`, the difference between the stations of the mouths.
    pub(crate) fn length(&self) -> f64 {
        self.mouths[1] - self.mouths[0]
    }

    /// The scale of the moves around the corridor: one cell on a grid, and the sum of the radii on a roadmap.
    pub(crate) fn unit(&self) -> f64 {
        if self.on_grid { 1.0 } else { self.reach }
    }

    /// The station of a vertex, or `None` if the vertex is outside.
    #[inline]
    pub(crate) fn station(&self, vertex: Point) -> Option<f64> {
        self.stations.get(&bits(vertex)).copied()
    }

    /// Whether a through move begins or ends at a vertex.
    pub(crate) fn is_through_end(&self, vertex: Point) -> bool {
        self.through_moves.contains_key(&bits(vertex))
    }

    /// Whether a station lies at a mouth or between the two.
    pub(crate) fn contains(&self, station: f64) -> bool {
        self.mouths[0] <= station && station <= self.mouths[1]
    }

    /// Replaces a station that lies beyond a mouth by the station of that mouth.
    pub(crate) fn clamp(&self, station: f64) -> f64 {
        station.clamp(self.mouths[0], self.mouths[1])
    }

    /// `σ`, the sign of the change in station for an agent that drives into the corridor from a mouth.
    #[inline]
    pub(crate) fn inward_sign(mouth: usize) -> f64 {
        [1.0, -1.0][mouth]
    }

    /// The positions of the vertices from one mouth to the other, in no particular order.
    pub(crate) fn vertices(&self) -> impl Iterator<Item = Bits> {
        self.stations.iter().filter(|(_, station)| self.contains(**station)).map(|(&vertex, _)| vertex)
    }

    /// The parts of a move that have stations. A move through the centres of other cells counts as a chain of moves
    /// from each centre to the next.
    #[inline]
    pub(crate) fn hops(&self, from: Point, to: Point) -> impl Iterator<Item = Hop> {
        let offset = to - from;
        let count = if self.on_grid { gcd(offset.x as i64, offset.y as i64).max(1) } else { 1 };
        let step = Point::new(offset.x / count as f64, offset.y / count as f64);
        let centre = move |k: i64| if k == count { to } else { from + step * k as f64 };
        (0..count).filter_map(move |k| {
            Some(Hop {
                shares: [k, k + 1].map(|k| k as f64 / count as f64),
                ..self.hop(centre(k), centre(k + 1))?
            })
        })
    }

    /// A whole move as one hop, if one of its ends has a station or if it is a through move.
    ///
    /// If just one end is outside, the station changes by the full length of the move, so that end is beyond a mouth.
    #[inline]
    pub(crate) fn hop(&self, from: Point, to: Point) -> Option<Hop> {
        let outer_station = |outer: Point, inner: Point, inner_station: f64| {
            inner_station - Self::inward_sign(self.entry_mouth(outer, inner)) * outer.distance(inner)
        };
        let stations = match (self.station(from), self.station(to)) {
            (Some(first), Some(last)) => [first, last],
            (Some(first), None) => [first, outer_station(to, from, first)],
            (None, Some(last)) => [outer_station(from, to, last), last],
            (None, None) => *self.through_moves.get(&bits(from))?.get(&bits(to))?,
        };
        Some(Hop { stations, shares: [0.0, 1.0] })
    }

    /// The mouth by which a move from the outside vertex `outer` comes in: the one whose porch the move passes closer.
    fn entry_mouth(&self, outer: Point, inner: Point) -> usize {
        let [low, high] = self.porches.each_ref().map(|porch| porch.distance_from_move(outer, inner));
        usize::from(high < low)
    }

    /// An estimate of the memory that the corridor takes.
    pub(crate) fn bytes(&self) -> usize {
        let through_moves: usize = self.through_moves.values().map(FxHashMap::capacity).sum();
        let entries = self.stations.capacity() + through_moves;
        let porches: usize = self.porches.iter().map(Porch::bytes).sum();
        size_of::<Self>()
            + porches
            + size_of_val(&self.sections[..])
            + entries * size_of::<(Bits, [f64; 2])>()
    }
}

impl Hop {
    /// The part of the hop whose stations are from `low` to `high`, if there is any.
    #[inline]
    pub(crate) fn between(self, low: f64, high: f64) -> Option<Self> {
        let Self { stations: [first, last], shares: [begin, end] } = self;
        if first.max(last) < low || first.min(last) > high {
            return None;
        }
        let stations = self.stations.map(|station| station.clamp(low, high));
        let share = |station: f64| begin + (end - begin) * (station - first) / (last - first);
        Some(if first == last { self } else { Self { stations, shares: stations.map(share) } })
    }
}
