//! One distance table: its backward search, and the views through which low levels read and extend it.

use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use super::corners::CornerSearch;
use super::exact::ExactSearch;
use super::octile::OctileSearch;
use crate::control::{Budget, Stopped, lock};
use crate::geometry::Point;
use crate::geometry::tolerance::TABLE_EXTENT;
use crate::space::{Field, Location, Space};

/// Which heuristic a table gives. Each is consistent.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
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
    /// The distance is 0 everywhere, since the leg may end anywhere.
    Zero,
}

impl TableKind {
    #[inline]
    fn needs_search(self) -> bool {
        !matches!(self, Self::Euclid | Self::Zero)
    }
}

/// The distances to one goal, which are shared by all the searches that lead there.
#[derive(Debug)]
pub(super) struct DistanceTable {
    pub kind: TableKind,
    /// The start of the leg for which the table was made. The search is aimed there, but serves any other start too.
    aim: Location,
    goal: Location,
    filling: Mutex<Filling>,
    /// The time spent on the backward search since it was last [taken](Self::take_time).
    nanoseconds: AtomicU64,
    /// The bytes that the table had when it was last [counted](Self::recount).
    counted_bytes: AtomicUsize,
}

/// How far the backward search has got.
#[derive(Debug, Default)]
struct Filling {
    /// It is `None` if the search has not begun.
    search: Option<Arc<TableSearch>>,
    /// Where the search stood after each of its steps.
    milestones: Vec<Milestone>,
}

#[derive(Clone, Copy, Debug, Default)]
struct Milestone {
    work: u64,
    settled_below: f64,
}

/// The search that fills a table.
#[derive(Clone, Debug)]
#[expect(clippy::large_enum_variant, reason = "there is one for each goal, behind an `Arc`")]
enum TableSearch {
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
    /// The start of the leg that is being searched.
    start: Location,
    space: &'a Space,
    budget: &'a Budget,
    goal: Point,
    /// The snapshot. It is `None` for the straight line, and for a table whose search has not begun.
    search: Option<Arc<TableSearch>>,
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
    pub(super) fn new(kind: TableKind, [aim, goal]: [Location; 2]) -> Self {
        Self {
            kind,
            aim,
            goal,
            filling: Mutex::default(),
            nanoseconds: AtomicU64::new(0),
            counted_bytes: AtomicUsize::new(0),
        }
    }

    /// A view for one search from `start`. `space` must be the table's own, and `budget` limits the work of extending
    /// the table.
    pub(super) fn view<'a>(&'a self, start: Location, space: &'a Space, budget: &'a Budget) -> TableView<'a> {
        let search = lock(&self.filling).search.clone();
        TableView { table: self, start, space, budget, goal: self.goal.point, search }
    }

    /// The time spent on the table since the last call.
    pub(super) fn take_time(&self) -> Duration {
        Duration::from_nanos(self.nanoseconds.swap(0, Relaxed))
    }

    pub(super) fn counted_bytes(&self) -> usize {
        self.counted_bytes.load(Relaxed)
    }

    /// Counts the table's memory, and brings a `total` that includes its last count up to date.
    pub(super) fn recount(&self, total: &AtomicUsize) -> usize {
        let filling = lock(&self.filling);
        let bytes = size_of_val(&filling.milestones[..])
            + match filling.search.as_deref() {
                None => 0,
                Some(TableSearch::Octile(search)) => search.bytes(),
                Some(TableSearch::Corners(search)) => search.distances.bytes() + search.wavefront.bytes(),
                Some(TableSearch::Exact(search)) => search.distances.bytes() + search.bytes(),
            };
        // If the table has shrunk, the difference wraps around and the addition subtracts.
        total.fetch_add(bytes.wrapping_sub(self.counted_bytes.swap(bytes, Relaxed)), Relaxed);
        bytes
    }

    /// Frees the table. It is built again when it is next needed.
    pub(super) fn forget(&self) {
        *lock(&self.filling) = Filling::default();
    }
}

impl TableView<'_> {
    /// The heuristic at a vertex, as a distance. The table is extended if need be. The value is infinite if the table
    /// proves that the goal cannot be reached from there.
    #[inline]
    pub(crate) fn at(&mut self, location: Location) -> Result<f64, Stopped> {
        if self.table.kind.needs_search()
            && !self.search.as_ref().is_some_and(|search| search.is_settled(location))
        {
            self.extend(|search, _| search.is_settled(location))?;
        }
        Ok(self.known(location))
    }

    /// Follows the backward search towards the start, by at most about `work`, in iterations of a low level. `steps` is
    /// how many of the search's steps the caller has followed so far.
    ///
    /// A step counts as work whether or not somebody else has taken it before. So the work depends neither on other
    /// threads nor on earlier solves.
    pub(super) fn approach_start(&mut self, steps: &mut usize, work: u64) -> Result<Approach, Stopped> {
        let start = self.start;
        if !self.table.kind.needs_search() {
            return Ok(Approach { work: 0, distance: Some(self.known(start)) });
        }
        let before = self.milestone(*steps)?.work;
        loop {
            let milestone = self.milestone(*steps)?;
            let is_known =
                self.search.as_ref().is_some_and(|search| search.was_settled(start, milestone.settled_below));
            if is_known || milestone.work >= before + work {
                return Ok(Approach {
                    work: milestone.work - before,
                    distance: is_known.then(|| self.known(start)),
                });
            }
            *steps += 1;
        }
    }

    /// Where the backward search stands after so many steps. It takes them if need be.
    fn milestone(&mut self, steps: usize) -> Result<Milestone, Stopped> {
        let mut milestone = Milestone::default();
        if steps > 0 {
            self.extend(|_, milestones| {
                milestones.get(steps - 1).inspect(|&&found| milestone = found).is_some()
            })?;
        }
        Ok(milestone)
    }

    /// Extends the table until it has settled every vertex on a route from start to goal of at most this length.
    pub(crate) fn extend_to_length(&mut self, length: f64) -> Result<(), Stopped> {
        // No vertex is further from the table's aim than by way of the start.
        let from_aim = length + self.table.aim.point.distance(self.start.point);
        let is_far_enough = |search: &TableSearch| {
            search.settled_below() == f64::INFINITY
                || search.settled_below() > from_aim * (1.0 + TABLE_EXTENT)
        };
        if self.table.kind.needs_search() && !self.search.as_deref().is_some_and(is_far_enough) {
            self.extend(|search, _| is_far_enough(search))?;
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
            None if self.table.kind == TableKind::Zero => 0.0,
            None => location.point.distance(self.goal),
            Some(TableSearch::Octile(search)) => {
                search.distance(location.vertex).max(location.point.distance(self.goal))
            }
            Some(TableSearch::Corners(search)) => search.distances.get(location.vertex),
            Some(TableSearch::Exact(search)) => search.distances.get(location.vertex),
        }
    }

    /// The table in single precision, for vector filters, with the factor that turns its values into distances.
    pub(crate) fn field(&self) -> Option<(&Field, f32)> {
        self.search.as_deref().map(|search| match search {
            TableSearch::Octile(search) => search.field(),
            TableSearch::Corners(search) => (&search.distances.rounded, 1.0),
            TableSearch::Exact(search) => (&search.distances.rounded, 1.0),
        })
    }

    /// Resumes the backward search until it is `done`, and takes a new snapshot.
    #[cold]
    fn extend(&mut self, mut done: impl FnMut(&TableSearch, &[Milestone]) -> bool) -> Result<(), Stopped> {
        let DistanceTable { aim, goal, .. } = *self.table;
        let space = self.space;
        // The old snapshot is dropped first, so that the search has to be copied only if another view still reads it.
        self.search = None;
        let Filling { search, milestones } = &mut *lock(&self.table.filling);
        let clock = Instant::now();
        let shared = search.get_or_insert_with(|| match self.table.kind {
            TableKind::Corners if space.slabs().is_some() => {
                Arc::new(TableSearch::Corners(CornerSearch::new(space, aim, goal)))
            }
            TableKind::Corners | TableKind::Octile => {
                Arc::new(TableSearch::Octile(OctileSearch::new(space, aim, goal)))
            }
            _ => Arc::new(TableSearch::Exact(ExactSearch::new(space, aim, goal))),
        });
        let mut outcome = Ok(());
        while outcome.is_ok() && !done(shared, milestones) {
            outcome = Arc::make_mut(shared).advance(space, self.budget).and_then(|touched_bytes| {
                milestones.push(Milestone { work: shared.work(), settled_below: shared.settled_below() });
                self.budget.check_memory(touched_bytes, self.budget.memory.search)
            });
        }
        self.search = Some(shared.clone());
        self.table.nanoseconds.fetch_add(clock.elapsed().as_nanos() as u64, Relaxed);
        outcome
    }
}

impl TableSearch {
    /// Does a little more of the backward search, and returns the bytes that it has written to so far.
    fn advance(&mut self, space: &Space, budget: &Budget) -> Result<usize, Stopped> {
        match self {
            Self::Octile(search) => search.advance(space, budget).map(|()| search.touched_bytes()),
            Self::Corners(search) => search
                .advance(space, budget)
                .map(|()| search.distances.touched_bytes() + search.wavefront.bytes()),
            Self::Exact(search) => {
                search.advance(space, budget).map(|()| search.distances.touched_bytes() + search.bytes())
            }
        }
    }

    /// The work that has gone into the table. An octile one is too cheap to count.
    fn work(&self) -> u64 {
        match self {
            Self::Octile(_) => 0,
            Self::Corners(search) => search.wavefront.work(),
            Self::Exact(search) => search.work(),
        }
    }

    /// A vertex is settled if its value plus its straight distance from the aim is below this length.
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
            _ => self.was_settled(location, self.settled_below()),
        }
    }

    /// Whether a vertex had its final value when the search had [settled](Self::settled_below) this far. An octile
    /// search counts no work, so for it the moment does not matter.
    #[inline]
    fn was_settled(&self, location: Location, settled_below: f64) -> bool {
        match self {
            Self::Octile(search) => search.is_settled(location),
            Self::Corners(search) => search.distances.is_settled(location, settled_below),
            Self::Exact(search) => search.distances.is_settled(location, settled_below),
        }
    }
}
