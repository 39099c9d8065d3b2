//! Lists all moves from a vertex and to it, for the steps that find a corridor.

use crate::control::{Budget, Stopped};
use crate::space::{Field, Filter, Found, Location, Space};

/// The moves of one disc, with the scratch memory to list them.
pub(super) struct MoveLister<'a> {
    pub space: &'a Space,
    /// Infinite at every vertex, so that the filter lets every move pass.
    no_ceiling: Field,
    /// The result of the latest query.
    found: Found,
    budget: &'a Budget,
}

impl<'a> MoveLister<'a> {
    pub(super) fn new(space: &'a Space, budget: &'a Budget) -> Self {
        let no_ceiling = Field::new(space.vertex_count(), f32::INFINITY);
        Self { space, no_ceiling, found: Found::default(), budget }
    }

    /// Visits the other end of each move that begins or ends at the vertex `from`. A move through the centre of another
    /// cell may be left out, since it is a chain of shorter moves.
    pub(super) fn each(&mut self, from: Location, mut visit: impl FnMut(Location)) -> Result<(), Stopped> {
        self.budget.check()?;
        let filter = Filter {
            focus: from.point,
            length: f64::INFINITY,
            heuristic: None,
            ceiling: &self.no_ceiling,
            offset: 0.0,
        };
        for &direction in self.space.directions() {
            if !self.space.few_prime_moves(from, &mut self.found) {
                self.space.select(from, direction, &filter, &mut self.found);
            }
            for (count, &to) in (0..).zip(self.found.locations.iter().filter(|to| to.vertex != from.vertex)) {
                self.budget.poll(count)?;
                visit(to);
            }
        }
        Ok(())
    }
}
