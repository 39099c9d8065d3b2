//! The heuristics of the low levels: consistent lower bounds on the distance to an agent's goal.
//!
//! A distance table is filled by A* that runs backwards from the goal, is aimed at the start, and is resumed whenever a
//! low level asks about a vertex that it has not settled. This is known as Reverse Resumable A*. A table therefore
//! holds little more than the vertices that the agent's searches have a use for. Tables know of walls only, not of
//! hazards.

mod cache;
mod corners;
mod distances;
mod exact;
mod legs;
mod octile;
mod tuning;
mod wavefront;

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use crate::control::{Budget, Stopped, lock};
use crate::geometry::Point;
use crate::geometry::tolerance::TABLE_EXTENT;
use crate::space::{Field, Location, Space};
pub(crate) use cache::{DistanceTables, TableCache};
use corners::CornerSearch;
use exact::ExactSearch;
pub(crate) use legs::{LegTables, TABLE_BYTES_PER_VERTEX};
use octile::OctileSearch;

/// Which heuristic a table gives. Each is consistent.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum TableKind {
    /// The straight line, which needs no search.
    Euclid,
    /// The greater of the straight line and a scaled octile distance around walls. It is cheap, and counts at least
    /// 0.85 of the length of each step. It is only for grids.
    Octile,
    /// The shortest way round the corners of the inflated walls, which is nearly the true distance. It is only for
    /// grids. Where a grid has no [slabs](Space::slabs), the octile distance stands in for it.
    Corners,
    /// The true distance around walls: the perfect heuristic.
    Exact,
}

/// The distance table of one leg of an agent's task, which is shared by all the searches for that agent.
#[derive(Debug)]
pub(crate) struct DistanceTable {
    kind: TableKind,
    /// The two ends of the leg. The distances lead to `goal`.
    start: Location,
    goal: Location,
    /// The backward search as far as it has got, or `None` if it has not begun.
    search: Mutex<Option<Arc<BackwardSearch>>>,
    /// The time spent on the backward search.
    nanoseconds: AtomicU64,
}

/// The search that fills a table.
#[derive(Clone, Debug)]
#[expect(clippy::large_enum_variant, reason = "there is one for each agent, behind an `Arc`")]
enum BackwardSearch {
    Octile(OctileSearch),
    Corners(CornerSearch),
    Exact(ExactSearch),
}

/// One low-level search's view of a [`DistanceTable`].
///
/// The view reads a snapshot of the table without a lock, and takes the lock only to extend the table. The value of a
/// settled vertex does not depend on how far other searches have extended the table, so plans are reproducible.
pub(crate) struct TableView<'a> {
    table: &'a DistanceTable,
    space: &'a Space,
    budget: &'a Budget,
    goal: Point,
    /// The snapshot. It is `None` for the straight line, and for a table whose search has not begun.
    search: Option<Arc<BackwardSearch>>,
}

/// What one step of extending a table towards its start has done.
pub(crate) struct Approach {
    /// In iterations of a low level.
    pub work: u64,
    /// The heuristic at the start, if it is now settled.
    pub distance: Option<f64>,
}

impl DistanceTable {
    /// An empty table.
    pub(crate) fn new(kind: TableKind, [start, goal]: [Location; 2]) -> Self {
        Self { kind, start, goal, search: Mutex::default(), nanoseconds: AtomicU64::new(0) }
    }

    /// A view for one search. `space` must be the agent's own, and `budget` limits the work of extending the table.
    pub(crate) fn view<'a>(&'a self, space: &'a Space, budget: &'a Budget) -> TableView<'a> {
        TableView { table: self, space, budget, goal: self.goal.point, search: lock(&self.search).clone() }
    }

    /// Whether its values are the true distances, or nearly.
    pub(crate) fn is_tight(&self) -> bool {
        matches!(self.kind, TableKind::Corners | TableKind::Exact)
    }

    /// The time spent on the table.
    pub(crate) fn time(&self) -> Duration {
        Duration::from_nanos(self.nanoseconds.load(Relaxed))
    }

    pub(crate) fn bytes(&self) -> usize {
        match lock(&self.search).as_deref() {
            None => 0,
            Some(BackwardSearch::Octile(search)) => search.bytes(),
            Some(BackwardSearch::Corners(search)) => search.distances.bytes() + search.wavefront.bytes(),
            Some(BackwardSearch::Exact(search)) => search.distances.bytes() + search.bytes(),
        }
    }

    /// Frees the table. It is built again when it is next needed.
    pub(crate) fn forget(&self) {
        *lock(&self.search) = None;
    }
}

impl TableView<'_> {
    /// The heuristic at a vertex, as a distance. The table is extended if need be. The value is infinite if the table
    /// proves that the goal cannot be reached from there.
    #[inline]
    pub(crate) fn at(&mut self, location: Location) -> Result<f64, Stopped> {
        if self.table.kind != TableKind::Euclid
            && !self.search.as_ref().is_some_and(|search| search.is_settled(location))
        {
            self.extend(|search| search.is_settled(location))?;
        }
        Ok(self.known(location))
    }

    /// Extends the table towards the start, by at most about `work`, in iterations of a low level.
    pub(crate) fn approach_start(&mut self, work: u64) -> Result<Approach, Stopped> {
        let start = self.table.start;
        let before = self.search.as_deref().map_or(0, BackwardSearch::work);
        if self.table.kind != TableKind::Euclid {
            self.extend(|search| search.is_settled(start) || search.work() >= before + work)?;
        }
        let is_known = self.search.as_deref().is_none_or(|search| search.is_settled(start));
        let work_done = self.search.as_deref().map_or(0, BackwardSearch::work) - before;
        Ok(Approach { work: work_done, distance: is_known.then(|| self.known(start)) })
    }

    /// Extends the table until it has settled every vertex on a route from start to goal of at most this length.
    pub(crate) fn extend_to_length(&mut self, length: f64) -> Result<(), Stopped> {
        let is_far_enough = |search: &BackwardSearch| {
            search.settled_below() == f64::INFINITY || search.settled_below() > length * (1.0 + TABLE_EXTENT)
        };
        if self.table.kind != TableKind::Euclid && !self.search.as_deref().is_some_and(is_far_enough) {
            self.extend(is_far_enough)?;
        }
        Ok(())
    }

    /// The heuristic at a vertex, without extending the table.
    ///
    /// If the vertex is not settled, the value may be too high. It is then so high that a route through the vertex
    /// seems longer than any length given to [`extend_to_length`](Self::extend_to_length), as it truly is.
    #[inline]
    pub(crate) fn known(&self, location: Location) -> f64 {
        match self.search.as_deref() {
            None => location.point.distance(self.goal),
            Some(BackwardSearch::Octile(search)) => {
                search.distance(location.vertex).max(location.point.distance(self.goal))
            }
            Some(BackwardSearch::Corners(search)) => search.distances.get(location.vertex),
            Some(BackwardSearch::Exact(search)) => search.distances.get(location.vertex),
        }
    }

    /// The table in single precision, for vector filters, with the factor that turns its values into distances.
    pub(crate) fn field(&self) -> Option<(&Field, f32)> {
        self.search.as_deref().map(|search| match search {
            BackwardSearch::Octile(search) => search.field(),
            BackwardSearch::Corners(search) => (&search.distances.rounded, 1.0),
            BackwardSearch::Exact(search) => (&search.distances.rounded, 1.0),
        })
    }

    /// Resumes the backward search until it is `done`, and takes a new snapshot.
    #[cold]
    fn extend(&mut self, done: impl Fn(&BackwardSearch) -> bool) -> Result<(), Stopped> {
        let DistanceTable { start, goal, .. } = *self.table;
        let space = self.space;
        // The old snapshot is dropped first, so that the search has to be copied only if another view still reads it.
        self.search = None;
        let mut slot = lock(&self.table.search);
        let clock = Instant::now();
        let shared = slot.get_or_insert_with(|| match self.table.kind {
            TableKind::Corners if space.slabs().is_some() => {
                Arc::new(BackwardSearch::Corners(CornerSearch::new(space, start, goal)))
            }
            TableKind::Corners | TableKind::Octile => {
                Arc::new(BackwardSearch::Octile(OctileSearch::new(space, start, goal)))
            }
            _ => Arc::new(BackwardSearch::Exact(ExactSearch::new(space, start, goal))),
        });
        let mut outcome = Ok(());
        while outcome.is_ok() && !done(shared) {
            outcome = Arc::make_mut(shared).advance(space, self.budget);
        }
        self.search = Some(shared.clone());
        self.table.nanoseconds.fetch_add(clock.elapsed().as_nanos() as u64, Relaxed);
        outcome
    }
}

impl BackwardSearch {
    /// Does a little more of the backward search, and checks its time and memory against the budget.
    fn advance(&mut self, space: &Space, budget: &Budget) -> Result<(), Stopped> {
        let touched_bytes = match self {
            Self::Octile(search) => search.advance(space, budget).map(|()| search.touched_bytes()),
            Self::Corners(search) => search
                .advance(space, budget)
                .map(|()| search.distances.touched_bytes() + search.wavefront.bytes()),
            Self::Exact(search) => {
                search.advance(space, budget).map(|()| search.distances.touched_bytes() + search.bytes())
            }
        };
        budget.check_memory(touched_bytes?, budget.memory.search)
    }

    /// The work that has gone into the table. An octile one is too cheap to count.
    fn work(&self) -> u64 {
        match self {
            Self::Octile(_) => 0,
            Self::Corners(search) => search.wavefront.work(),
            Self::Exact(search) => search.work(),
        }
    }

    /// A vertex is settled if its value plus its straight distance from the start is below this length.
    fn settled_below(&self) -> f64 {
        match self {
            Self::Octile(search) => search.settled_below(),
            Self::Corners(search) => search.wavefront.settled_below(),
            Self::Exact(search) => search.settled_below(),
        }
    }

    /// Whether a vertex has its final value.
    #[inline]
    fn is_settled(&self, location: Location) -> bool {
        match self {
            Self::Octile(search) => search.is_settled(location),
            Self::Corners(search) => search.distances.is_settled(location, self.settled_below()),
            Self::Exact(search) => search.distances.is_settled(location, self.settled_below()),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::{Map, Moves};
    use crate::testing::{free_cells, random_grid, rng, space};

    #[test]
    fn exact_is_the_true_distance_and_the_others_are_consistent_bounds() {
        let mut rng = rng(4);
        let budget = Budget::default();
        // These discs just fit between two corners.
        let squeezes = [2.0, 5.0, 8.0].map(|square: f64| square.sqrt() / 2.0);
        let (mut reached, mut corner_sum, mut exact_sum) = (0, 0.0, 0.0);
        for radius in [1e-9, 0.1, 0.3, 2f64.sqrt() / 4.0, 0.5, 0.7, 1.0, 1.2, 1.5, 2.3]
            .into_iter()
            .chain(squeezes)
            .cycle()
            .take(100)
        {
            let grid = random_grid(&mut rng, 22, 19, (0.025 / (radius * radius)).clamp(0.005, 0.1) * 2.0);
            let cells = free_cells(&grid, radius);
            let map = Map::from(grid);
            let space = space(&map, radius, Moves::Any);
            let all: Vec<Location> =
                cells.iter().map(|&cell| space.location(map.vertex(cell.into()).unwrap())).collect();
            let (start, goal) = (all[0], all[all.len() / 2]);
            let tables = [TableKind::Exact, TableKind::Octile, TableKind::Corners]
                .map(|kind| DistanceTable::new(kind, [start, goal]));
            let [mut exact, mut octile, mut corner] =
                tables.each_ref().map(|table| table.view(&space, &budget));
            assert_eq!(corner.at(goal).unwrap(), 0.0);
            for &from in all.iter().filter(|from| from.vertex != goal.vertex) {
                let mut best = f64::INFINITY;
                for to in space.successors(from.vertex).into_iter().map(|to| space.location(to)) {
                    let length = from.point.distance(to.point);
                    best = best.min(length + exact.at(to).unwrap());
                    for bound in [&mut octile, &mut corner] {
                        let [here, there] = [from, to].map(|at| bound.at(at).unwrap());
                        assert!(here <= length + there + 1e-9, "{from:?} to {to:?} at radius {radius}");
                    }
                }
                let distance = exact.at(from).unwrap();
                assert!(distance == best || (distance - best).abs() < 1e-9, "{distance} against {best}");
                assert!(space.reaches(from, goal).is_none_or(|reaches| reaches == distance.is_finite()));
                if distance.is_finite() {
                    let without_table =
                        corners::distance(space.slabs().unwrap(), [from, goal], &budget).unwrap().0;
                    let by_table = corner.at(from).unwrap();
                    assert!(
                        (without_table - by_table).abs() < 1e-9,
                        "{without_table} against {by_table} at radius {radius}"
                    );
                    (reached, corner_sum, exact_sum) =
                        (reached + 1, corner_sum + without_table, exact_sum + distance);
                }
            }
        }
        assert!(reached > 10_000);
        assert!(corner_sum > 0.9 * exact_sum, "{corner_sum} against {exact_sum}");
    }
}
