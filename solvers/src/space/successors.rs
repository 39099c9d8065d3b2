//! The moves of a [`Space`]: testing one move, and listing those that leave or enter a vertex.
//!
//! On a roadmap or with fixed moves, a vertex has a few [neighbours](Space::neighbours) and no other successors. With
//! any-angle moves every cell in sight is a successor. There can be thousands, so a search usually does not ask for
//! [all](Space::all) of them, but [selects](Space::select) those that pass a filter.

use super::filter::Filter;
use super::found::{Direction, Found};
use super::location::Location;
use super::primes::{PrimeMoveTree, is_prime};
use super::{GridTables, Space, Tables};
use crate::control::meter;
use crate::geometry::Point;
use crate::model::{Moves, Vertex};
use crate::simd::dispatch;

/// Every fixed move is shorter than this many cells. The longest has the offsets 3 and 2.
const FIXED_MOVE_LENGTH_LIMIT: f64 = 4.0;

/// For the [`meter`], filtering this many spans counts as one unit of work.
const SPANS_PER_METERED_WORK: usize = 16;

impl Space {
    /// Every vertex that is one straight move from `from`. There is none if the disc cannot stand there.
    pub fn successors(&self, from: Vertex) -> Vec<Vertex> {
        let mut found = Found::default();
        if self.can_stand(from) {
            self.all(self.location(from), Direction::Forward, f64::INFINITY, &mut found);
        }
        found.locations.iter().map(|location| location.vertex).collect()
    }

    /// Whether one straight move leads from `from` to `to`.
    pub fn connects(&self, from: Vertex, to: Vertex) -> bool {
        self.can_stand(from) && self.can_stand(to) && self.joins(self.location(from), self.location(to))
    }

    /// Whether one straight move leads from `from` to `to`. The disc must fit on both.
    #[inline]
    pub(crate) fn joins(&self, from: Location, to: Location) -> bool {
        match &self.tables {
            Tables::Grid(grid) if grid.moves == Moves::Any => {
                from.vertex != to.vertex && grid.inflated.slides(from.cell(), to.cell())
            }
            Tables::Grid(grid) => {
                from.point.distance(to.point) < FIXED_MOVE_LENGTH_LIMIT
                    && grid.steps(from.cell()).any(|step| step.vertex == to.vertex)
            }
            Tables::Roadmap { forward, .. } => forward.from(from.vertex).binary_search(&to.vertex).is_ok(),
        }
    }

    /// Like [`joins`](Self::joins), except that an any-angle move must also be [prime](super::primes).
    #[inline]
    pub(crate) fn joins_by_prime_move(&self, from: Location, to: Location) -> bool {
        let ([x0, y0], [x1, y1]) = (from.cell(), to.cell());
        (!self.is_any_angle() || is_prime(x1 - x0, y1 - y0)) && self.joins(from, to)
    }

    /// Whether a path may drive straight between two of its waypoints, by one move or by repeating one move. It is
    /// false on a roadmap.
    pub(crate) fn allows_run(&self, from: Point, to: Point) -> bool {
        let [a, b] = [from, to].map(|point| [point.x as i64, point.y as i64]);
        self.grid()
            .is_some_and(|grid| grid.moves.allows(b[0] - a[0], b[1] - a[1]) && grid.inflated.slides(a, b))
    }

    /// Finds the far ends of a vertex's edges or fixed moves. With any-angle moves, it finds those of the eight
    /// neighbours to which the disc can slide.
    #[inline]
    pub(crate) fn neighbours(&self, from: Location, direction: Direction, found: &mut Found) {
        meter::count(1);
        found.locations.clear();
        match &self.tables {
            Tables::Grid(grid) => found.locations.extend(grid.steps(from.cell())),
            Tables::Roadmap { forward, backward, .. } => {
                let edges = if direction == Direction::Forward { forward } else { backward };
                found.locations.extend(edges.from(from.vertex).iter().map(|&vertex| self.location(vertex)));
            }
        }
    }

    /// Finds every vertex that is one move away and within the distance `range`. It may find further ones too.
    pub(crate) fn all(&self, from: Location, direction: Direction, range: f64, found: &mut Found) {
        let Some((inflated, cache)) = self.visibility() else {
            return self.neighbours(from, direction, found);
        };
        found.locations.clear();
        let in_sight = cache.in_sight(inflated, from.cell(), range, &mut found.caster);
        for span in in_sight.spans.iter().chain(in_sight.lane) {
            let cells = (span.first..=span.last).map(|x| [i64::from(x), i64::from(span.y)]);
            let locations = cells.map(|cell| inflated.location(cell));
            found.locations.extend(locations.filter(|location| location.vertex != from.vertex));
        }
    }

    /// Like [`all`](Self::all), but without the any-angle moves that are not [prime](super::primes).
    pub(crate) fn all_prime(&self, from: Location, direction: Direction, range: f64, found: &mut Found) {
        self.all(from, direction, range, found);
        if self.is_any_angle() {
            let [x, y] = from.cell();
            found.locations.retain(|to| is_prime(to.cell()[0] - x, to.cell()[1] - y));
        }
    }

    /// Finds every vertex that is one move away and passes the filter. It may find others too: without any-angle
    /// moves, the filter is not applied at all.
    #[inline]
    pub(crate) fn select(&self, from: Location, direction: Direction, filter: &Filter, found: &mut Found) {
        let Some((inflated, cache)) = self.visibility() else {
            return self.neighbours(from, direction, found);
        };
        let spans = cache.spans_for(inflated, from, filter, &mut found.caster);
        meter::count(1 + spans.len() / SPANS_PER_METERED_WORK);
        found.locations.clear();
        found.cells_filtered +=
            dispatch!(|lanes| filter.apply(lanes, spans, from.point, inflated.width(), &mut found.locations));
    }

    /// Tries to find all [prime](super::primes) any-angle moves from a cell without casting shadows. That succeeds if
    /// walls leave the cell only short moves. If this returns false, the contents of `found` are of no use.
    #[inline]
    pub(crate) fn few_prime_moves(&self, from: Location, found: &mut Found) -> bool {
        let Some(GridTables { inflated, prime_moves, moves: Moves::Any, .. }) = self.grid() else {
            return false;
        };
        let [x, y] = from.cell();
        found.locations.clear();
        !PrimeMoveTree::is_too_open(inflated, [x, y])
            && prime_moves.get_or_init(|| PrimeMoveTree::new(inflated)).moves(inflated, [x, y], |[dx, dy]| {
                found.locations.push(inflated.location([x + dx, y + dy]));
            })
    }

    /// How many cells in sight of a vertex a filter would have to look at. It is `u32::MAX` if the view reaches
    /// further than the cache does, and 0 without any-angle moves.
    pub(crate) fn cells_in_sight(&self, from: Location, found: &mut Found) -> u32 {
        self.visibility().map_or(0, |(inflated, cache)| cache.count(inflated, from.cell(), &mut found.caster))
    }
}

impl GridTables {
    /// The far ends of the fixed moves that are open from a cell.
    #[inline]
    fn steps(&self, cell: [i64; 2]) -> impl Iterator<Item = Location> {
        self.steps.from(&self.inflated, cell).map(|(vertex, cell)| Location::on_grid(vertex, cell))
    }
}
