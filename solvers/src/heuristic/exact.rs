//! The perfect heuristic: true distances to the goal, by A* over all moves, backwards from the goal.
//!
//! Here `g` is a vertex's distance to the goal, `h` is the straight line from the start, and `f` is their sum.
//!
//! On an open map a vertex has a move to nearly every other, and few of them are ever needed. Such a vertex is expanded
//! partially: it relaxes only the moves whose `f` is within a limit. When the open list has nothing left below that
//! limit, the limit is raised and those vertices are expanded again.

use super::distances::Distances;
use super::tuning::{
    CELLS_PER_WORK, DETOUR_GROWTH, EXACT_WORK_PER_CALL, FIRST_DETOUR, MAX_CELLS_COUNTED,
    MAX_DETOUR_PER_VERTEX, PARTIAL_EXPANSION_CELLS,
};
use crate::control::{Budget, Stopped};
use crate::geometry::tolerance::SHORTER_ROUTE;
use crate::model::Vertex;
use crate::queue::Queue;
use crate::space::{Direction, Filter, Found, Location, Space};

/// The backward search of an exact table, as far as it has got.
#[derive(Clone, Debug)]
pub(super) struct ExactSearch {
    pub distances: Distances,
    /// The length of the straight line from start to goal.
    straight: f64,
    /// The open list: vertices by `f`. An entry is stale if its vertex has since got a shorter distance.
    open: Queue,
    /// The vertices that have been expanded partially.
    partially_expanded: Vec<Vertex>,
    /// A partial expansion relaxes the moves whose `f` is at most this.
    f_limit: f64,
    /// How many of `partially_expanded`, from the first on, have been expanded up to the present `f_limit`.
    up_to_date: usize,
    /// Every vertex whose `f` is below this has its final distance. It is infinite once the search has ended.
    settled_below: f64,
    /// The work so far, in units of about one iteration of a low level.
    work: u64,
}

impl ExactSearch {
    /// A search that has reached only the goal.
    pub(super) fn new(space: &Space, start: Location, goal: Location) -> Self {
        let straight = start.point.distance(goal.point);
        let mut table = Self {
            distances: Distances::new(space, start),
            straight,
            open: Queue::default(),
            partially_expanded: Vec::new(),
            f_limit: straight + FIRST_DETOUR,
            up_to_date: 0,
            settled_below: 0.0,
            work: 0,
        };
        table.improve(goal, 0.0);
        table
    }

    /// Does a little more of the search.
    pub(super) fn advance(&mut self, space: &Space, budget: &Budget) -> Result<(), Stopped> {
        let until = self.work + EXACT_WORK_PER_CALL;
        budget.check()?;
        Found::with(|found| {
            while self.work < until {
                self.work += 1;
                self.step(space, found);
            }
        });
        Ok(())
    }

    /// Does the first of these that is due: brings a partial expansion up to the limit on `f`, raises that limit, or
    /// expands the best vertex of the open list.
    fn step(&mut self, space: &Space, found: &mut Found) {
        if let Some(&vertex) = self.partially_expanded.get(self.up_to_date) {
            self.up_to_date += 1;
            self.work += u64::from(PARTIAL_EXPANSION_CELLS / CELLS_PER_WORK);
            return self.relax(space, space.location(vertex), self.f_limit, found);
        }
        if self.open.least() >= self.f_limit && self.f_limit < f64::INFINITY {
            let detour = DETOUR_GROWTH * (self.f_limit - self.straight);
            let max_detour = MAX_DETOUR_PER_VERTEX * space.vertex_count() as f64;
            self.f_limit = if detour < max_detour { self.straight + detour } else { f64::INFINITY };
            self.up_to_date = 0;
            return;
        }
        self.settled_below = self.open.least();
        let Some((f, vertex)) = self.open.pop() else { return };
        let from = space.location(vertex as Vertex);
        if f > self.distances.f(from) {
            return;
        }
        let in_sight = space.cells_in_sight(from, found);
        self.work += u64::from(in_sight.min(MAX_CELLS_COUNTED) / CELLS_PER_WORK);
        if in_sight <= PARTIAL_EXPANSION_CELLS {
            self.relax(space, from, f64::INFINITY, found);
        } else {
            self.partially_expanded.push(from.vertex);
            self.up_to_date += 1;
            self.relax(space, from, self.f_limit, found);
        }
    }

    /// Relaxes the moves that lead to the vertex `from`: all whose `f` is at most `f_limit`, and perhaps more.
    fn relax(&mut self, space: &Space, from: Location, f_limit: f64, found: &mut Found) {
        let here = self.distances.get(from.vertex);
        // A vertex passes if its `f` is within the limit, and the move could shorten its distance.
        let filter = Filter {
            focus: self.distances.start,
            length: f_limit - here,
            heuristic: None,
            ceiling: &self.distances.rounded,
            offset: -here,
        };
        space.select(from, Direction::Backward, &filter, found);
        for &location in &found.locations {
            let there = here + space.length(location, from);
            if there < self.distances.get(location.vertex) - SHORTER_ROUTE {
                self.improve(location, there);
            }
        }
    }

    /// Gives a vertex a shorter distance, and puts it into the open list.
    fn improve(&mut self, location: Location, distance: f64) {
        self.distances.set(location.vertex, distance);
        self.open.push(self.distances.f(location), u64::from(location.vertex));
    }

    pub(super) fn settled_below(&self) -> f64 {
        self.settled_below
    }

    pub(super) fn work(&self) -> u64 {
        self.work
    }

    /// The memory of the search, without that of its distances.
    pub(super) fn bytes(&self) -> usize {
        self.open.bytes() + size_of_val(&self.partially_expanded[..])
    }
}
