//! The graph that an agent searches: where its disc may stand, and which straight moves it may make.
//!
//! Only walls count here. Moving obstacles and other agents are [hazards](crate::hazards). This file defines
//! [`Space`] and answers questions about its vertices, and [`successors`] answers those about its moves.
//!
//! | Question | Module |
//! |---|---|
//! | Where does a disc fit on a grid, and is the line between two cells clear for it? | [`inflated`] |
//! | Which cells are *in sight* of a cell, which means that the disc can slide straight to them? | [`shadows`] and [`strips`], cached by [`visibility`] |
//! | Which of those cells could improve a search? | [`filter`] |
//! | Which any-angle moves leave a cell that is surrounded by walls? | [`primes`] |
//! | Which fixed moves leave a cell, and which edges leave a roadmap's vertex? | [`steps`], [`edges`] |
//! | Which cells are connected, and how far apart are they at least? | [`regions`], [`trail`], [`slabs`] |
//! | Where can agents not pass each other? | [`doorway`], [`corridor`] |

pub(crate) mod corridor;
mod doorway;
mod edges;
mod field;
mod filter;
mod found;
mod inflated;
mod location;
mod places;
mod primes;
mod regions;
mod shadows;
mod slabs;
mod steps;
mod strips;
mod successors;
#[cfg(test)]
mod tests;
mod trail;
mod tuning;
mod visibility;

use std::sync::OnceLock;

pub(crate) use field::Field;
pub(crate) use filter::Filter;
pub(crate) use found::{Direction, Found};
pub(crate) use inflated::NEIGHBOURS;
pub(crate) use location::Location;

pub(crate) use slabs::{Corner, Slabs};
pub(crate) use trail::Trails;
pub(crate) use visibility::Allowance;

use crate::control::{Budget, Stopped};
use crate::geometry::{Point, Segment};
use crate::model::{Map, Moves, Vertex};
use edges::Edges;
use inflated::InflatedGrid;
use places::Places;
use primes::PrimeMoveTree;
use regions::Regions;
use slabs::SlabCache;
use steps::Steps;
use visibility::VisibilityCache;

/// The graph that a map offers to a disc of one radius: its vertices, and the straight moves between them.
///
/// It is read-only to its users and shared by all threads. Its tables fill as they are used.
#[derive(Debug)]
pub struct Space {
    map: Map,
    key: SpaceKey,
    tables: Tables,
}

/// The tables for each kind of map.
#[derive(Debug)]
enum Tables {
    Grid(Box<GridTables>),
    Roadmap {
        /// The edges that leave each vertex.
        forward: Edges,
        /// The edges that enter each vertex.
        backward: Edges,
        /// The vertex at each position.
        places: Places,
    },
}

/// The tables of a grid, for one radius and one set of moves.
#[derive(Debug)]
struct GridTables {
    radius: f64,
    inflated: InflatedGrid,
    moves: Moves,
    /// The fixed moves that are open from each cell. With any-angle moves, these are the moves to its eight neighbours.
    steps: Steps,
    /// The cells in sight of each cell. This is `None` unless the moves are any-angle.
    visibility: Option<VisibilityCache>,
    /// The tree of short any-angle moves, which is built when it is first needed.
    prime_moves: OnceLock<PrimeMoveTree>,
    /// The inflated walls as rectangles, which are set up when they are first needed.
    slabs: OnceLock<Option<SlabCache>>,
    regions: Regions,
    trails: Trails,
}

/// What tells the spaces of one map apart. On a roadmap, all agents have the same one unless walls close edges to them
/// or speed limits slow them down.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct SpaceKey {
    radius_bits: u64,
    speed_bits: Option<u64>,
    moves: Moves,
}

impl SpaceKey {
    pub(crate) fn new(map: &Map, radius: f64, speed: f64, moves: Moves) -> Self {
        let radius_matters = map.as_roadmap().is_none_or(|roadmap| roadmap.closes_edges_to(radius));
        Self {
            radius_bits: if radius_matters { radius.to_bits() } else { 0 },
            speed_bits: map.limits_below(speed).map(|_| speed.to_bits()),
            moves,
        }
    }
}

impl Space {
    /// The space that a key stands for. Its cache of the cells in sight takes its memory from `allowance`.
    pub(crate) fn new(
        map: &Map,
        key: SpaceKey,
        allowance: &Allowance,
        budget: &Budget,
    ) -> Result<Self, Stopped> {
        let (radius, moves) = (f64::from_bits(key.radius_bits), key.moves);
        let tables = match map {
            Map::Grid(grid) => {
                let inflated = InflatedGrid::new(grid.clone(), radius, budget)?;
                let visibility = (moves == Moves::Any)
                    .then(|| VisibilityCache::new(grid.width() * grid.height(), allowance.clone()));
                Tables::Grid(Box::new(GridTables {
                    radius,
                    moves,
                    steps: Steps::new(&inflated, moves),
                    visibility,
                    prime_moves: OnceLock::new(),
                    slabs: OnceLock::new(),
                    regions: Regions::new(&inflated, budget)?,
                    trails: Trails::new(&inflated, budget)?,
                    inflated,
                }))
            }
            Map::Roadmap(roadmap) => {
                let arcs = roadmap.arcs().filter(move |&arc| radius == 0.0 || roadmap.has_room(arc, radius));
                Tables::Roadmap {
                    forward: Edges::new(map.vertex_count(), arcs.clone(), budget)?,
                    backward: Edges::new(map.vertex_count(), arcs.map(|[a, b]| [b, a]), budget)?,
                    places: Places::new(roadmap, budget)?,
                }
            }
        };
        Ok(Self { map: map.clone(), key, tables })
    }

    /// The map.
    pub fn map(&self) -> &Map {
        &self.map
    }

    pub(crate) fn key(&self) -> SpaceKey {
        self.key
    }

    /// The length of a move as distance tables count it: how far the agent would get at its top speed in the time that
    /// the move takes. Under a speed limit that is more than the move's true length.
    #[inline]
    pub(crate) fn length(&self, from: Location, to: Location) -> f64 {
        let length = from.point.distance(to.point);
        let slowdown = |speed: f64| speed / self.map.speed_between(from.point, to.point, speed);
        self.key.speed_bits.map_or(length, |speed| length * slowdown(f64::from_bits(speed)))
    }

    /// The radius of the disc. It is `None` on a roadmap.
    pub(crate) fn radius(&self) -> Option<f64> {
        self.grid().map(|grid| grid.radius)
    }

    /// One more than the greatest vertex. On a grid, walls are counted too.
    pub fn vertex_count(&self) -> usize {
        self.map.vertex_count()
    }

    /// Where a vertex lies.
    ///
    /// # Panics
    /// If a roadmap has no such vertex.
    #[inline]
    pub fn position(&self, vertex: Vertex) -> Point {
        self.map.point(vertex)
    }

    /// Whether a move may end at any cell in sight, rather than follow edges or fixed offsets.
    pub fn is_any_angle(&self) -> bool {
        self.visibility().is_some()
    }

    /// Whether the vertex exists and the disc fits on it.
    pub(crate) fn can_stand(&self, vertex: Vertex) -> bool {
        (vertex as usize) < self.vertex_count()
            && self.grid().is_none_or(|grid| grid.inflated.fits(self.location(vertex).cell()))
    }

    #[inline]
    pub(crate) fn location(&self, vertex: Vertex) -> Location {
        Location { vertex, point: self.position(vertex) }
    }

    /// On a grid, the cell nearest to a point, if the disc fits on it. On a roadmap, the vertex exactly at the point,
    /// if there is just one.
    pub(crate) fn vertex_at(&self, point: Point) -> Option<Location> {
        match &self.tables {
            Tables::Grid(grid) => {
                let cell = nearest_cell(point);
                grid.inflated.fits(cell).then(|| grid.inflated.location(cell))
            }
            Tables::Roadmap { places, .. } => Some(self.location(places.get(point)?)),
        }
    }

    /// The vertex at a point, or all of them if they are twins.
    pub(crate) fn vertices_at(&self, point: Point) -> impl Iterator<Item = Location> {
        let twins = self.map.as_roadmap().map(|roadmap| roadmap.twins()).filter(|twins| twins.lie_at(point));
        let twins = twins.into_iter().flat_map(move |twins| twins.vertices_at(point));
        self.vertex_at(point).into_iter().chain(twins.map(|&twin| self.location(twin as Vertex)))
    }

    /// A vertex near an agent that follows `motion`: on a grid its nearest cell at `time`, and on a roadmap the vertex
    /// at which the motion begins.
    pub(crate) fn vertex_near(&self, motion: &Segment, time: f64) -> Option<Location> {
        self.vertex_at(if self.grid().is_some() { motion.at(time) } else { motion.from })
    }

    /// The directions in which to look to find every move that leaves or enters a vertex.
    fn directions(&self) -> &'static [Direction] {
        match self.map.as_roadmap() {
            Some(roadmap) if roadmap.is_directed() => &[Direction::Forward, Direction::Backward],
            _ => &[Direction::Forward],
        }
    }

    /// Whether some sequence of moves leads from `from` to `to`, or `None` if only a search could tell.
    pub(crate) fn reaches(&self, from: Location, to: Location) -> Option<bool> {
        let grid = self.grid()?;
        let same_region = grid.regions.of(from.cell()) == grid.regions.of(to.cell());
        // Regions are joined by side steps. A disc wider than a cell may get through a slanted gap that those do not.
        let regions_are_exact = grid.inflated.pad == 0 || grid.moves == Moves::Four;
        (same_region || regions_are_exact).then_some(same_region)
    }

    /// Whether an agent that stays on this vertex leaves others no short way around. It is false on a roadmap.
    pub(crate) fn is_doorway(&self, at: Location) -> bool {
        self.grid().is_some_and(|grid| doorway::is_doorway(&grid.inflated, at.cell()))
    }

    /// Whether walls keep the disc from many of the eight neighbours of the cell nearest to a point. It is false on
    /// a roadmap.
    pub(crate) fn is_narrow(&self, at: Point) -> bool {
        self.grid().is_some_and(|grid| {
            grid.inflated.open_neighbours(nearest_cell(at), true).count_ones()
                <= tuning::NARROW_MAX_NEIGHBOURS
        })
    }

    /// The graph in which the octile heuristic measures its distances. Only a grid has one.
    pub(crate) fn trails(&self) -> Option<&Trails> {
        self.grid().map(|grid| &grid.trails)
    }

    /// The slabs in which the corner heuristic measures its distances. Only a grid has them, unless it is very
    /// cluttered.
    pub(crate) fn slabs(&self) -> Option<Slabs<'_>> {
        let GridTables { inflated, slabs, .. } = self.grid()?;
        Some(slabs.get_or_init(|| SlabCache::new(inflated)).as_ref()?.view(inflated))
    }

    #[inline]
    fn grid(&self) -> Option<&GridTables> {
        match &self.tables {
            Tables::Grid(grid) => Some(grid),
            Tables::Roadmap { .. } => None,
        }
    }

    /// What is needed to find the cells in sight, if this is a grid with any-angle moves.
    #[inline]
    fn visibility(&self) -> Option<(&InflatedGrid, &VisibilityCache)> {
        self.grid().and_then(|grid| Some((&grid.inflated, grid.visibility.as_ref()?)))
    }
}

fn nearest_cell(point: Point) -> [i64; 2] {
    [point.x.round() as i64, point.y.round() as i64]
}
