//! What one agent must keep clear of: moving obstacles, other agents and the constraints of CCBS.
//!
//! [`Hazards`] answers the two questions of safe interval path planning: when the agent may stand at a point
//! ([`safe_intervals`]), and when it may begin a move ([`departures`]).
//!
//! The moving discs, which we call the *traffic*, are kept in a [`ReservationTable`]. The table cuts the map into
//! square buckets ([`lattice`]). Each bucket lists the discs that pass it, roughly in order of time ([`timeline`]) and
//! eight to a [`block`], so that one vector test rules most of them out.

mod block;
mod constraint;
mod constraint_set;
mod departures;
mod holds;
mod lattice;
mod quadrant;
mod rectangles;
mod reservations;
mod safe_intervals;
#[cfg(test)]
mod tests;
mod timeline;
mod tuning;
mod wedge;
mod windows;

pub(crate) use constraint::Constraint;
pub(crate) use constraint_set::ConstraintSet;
use constraint_set::UNCONSTRAINED;
pub(crate) use departures::Blocker;
pub(crate) use holds::Holds;
pub(crate) use lattice::Lattice;
pub(crate) use quadrant::Quadrant;
pub(crate) use reservations::{Owner, Piece, ReservationTable};
pub(crate) use wedge::Wedge;

use crate::control::meter;
use crate::geometry::tolerance::{CONFLICT, OBSTACLE, PLAN};
use crate::geometry::{Point, Segment, greater};
use crate::model::Roadmap;
use crate::simd::{Lanes, dispatch};

/// All that one agent must keep clear of in time.
///
/// Moving obstacles, agents of higher priority and the constraints of CCBS all look alike here: they
/// make some times unsafe for standing at a vertex, or for beginning a move.
#[derive(Clone, Copy)]
pub struct Hazards<'a> {
    /// The agent's own radius and speed.
    radius: f64,
    speed: f64,
    /// The roadmap, if some of its speed limits are below that speed.
    limits: Option<&'a Roadmap>,
    /// The moving obstacles, and the paths of other agents if there are any.
    reservations: &'a ReservationTable,
    /// The owners in `reservations` whose discs are treated as absent.
    ignored: &'a [Owner],
    /// A second table, for discs that only this search must avoid. The `ignored` owners do not apply to it.
    extra: Option<&'a ReservationTable>,
    constraints: &'a ConstraintSet<'a>,
    /// For a vehicle that [holds] whole edges, these take the place of all the above.
    holds: &'a [Holds],
}

impl<'a> Hazards<'a> {
    /// The discs of a reservation table, as hazards for an agent of this radius and speed.
    pub(crate) fn new(radius: f64, speed: f64, reservations: &'a ReservationTable) -> Self {
        Self {
            radius,
            speed,
            limits: None,
            reservations,
            ignored: &[],
            extra: None,
            constraints: &UNCONSTRAINED,
            holds: &[],
        }
    }

    /// The same hazards for an agent that keeps the speed limits of a roadmap, if there is one.
    pub(crate) fn under_limits(self, limits: Option<&'a Roadmap>) -> Self {
        Self { limits, ..self }
    }

    /// The time that the agent takes to drive from one vertex to another, at its speed or at the edge's speed limit.
    #[inline]
    pub fn drive_time(&self, from: Point, to: Point) -> f64 {
        from.distance(to) / self.limits.map_or(self.speed, |map| map.speed_between(from, to, self.speed))
    }

    /// The same hazards without the discs that these owners have in the first table.
    pub(crate) fn ignoring(self, ignored: &'a [Owner]) -> Self {
        Self { ignored, ..self }
    }

    /// The owners whose discs are treated as absent.
    pub(crate) fn ignored(&self) -> &'a [Owner] {
        self.ignored
    }

    /// The same hazards with the discs of a second table.
    pub(crate) fn plus(self, extra: &'a ReservationTable) -> Self {
        Self { extra: Some(extra), ..self }
    }

    /// The same hazards with these constraints.
    pub(crate) fn constrained(self, constraints: &'a ConstraintSet<'a>) -> Self {
        Self { constraints, ..self }
    }

    /// The same hazards for a vehicle that holds whole edges, among others that do. There must be no traffic besides.
    pub(crate) fn among_holds(self, holds: &'a [Holds]) -> Self {
        Self { holds, ..self }
    }

    /// The agent's speed.
    pub(crate) fn speed(&self) -> f64 {
        self.speed
    }

    /// How many segments of moving discs the first table holds.
    pub(crate) fn piece_count(&self) -> usize {
        self.reservations.len()
    }

    /// Whether there may be moving discs, and not only constraints.
    pub(crate) fn has_traffic(&self) -> bool {
        !self.reservations.is_empty() || self.extra.is_some()
    }

    /// Calls `report` for each piece that the agent overlaps during its `motion`, with the time at which the two are
    /// nearest. A piece may be reported more than once. Constraints are not tested.
    pub(crate) fn conflicts(
        &self,
        motion: impl Iterator<Item = Segment>,
        mut report: impl FnMut(&Piece, f64),
    ) {
        for segment in motion {
            dispatch!(|lanes| self.find(lanes, &segment, segment.to(), |piece| {
                let reach = self.blocking_distance(piece);
                let (time, _) =
                    piece.segment.approach(&segment).filter(|&(_, square)| square < reach * reach)?;
                report(piece, time);
                None::<()>
            }));
        }
    }

    /// [`ReservationTable::find`] over both tables, without the ignored owners, for the agent's disc as it follows
    /// `motion` to the point `to`.
    #[inline(always)]
    fn find<L: Lanes, T>(
        &self,
        lanes: L,
        motion: &Segment,
        to: Point,
        mut visit: impl FnMut(&Piece) -> Option<T>,
    ) -> Option<T> {
        meter::count(1);
        for (table, ignored) in [(Some(self.reservations), self.ignored), (self.extra, &[])] {
            let found = table?.find(
                lanes,
                motion,
                to,
                self.radius,
                #[inline(always)]
                |piece| {
                    if ignored.contains(&piece.owner) { None } else { visit(piece) }
                },
            );
            if found.is_some() {
                return found;
            }
        }
        None
    }

    /// A piece blocks the agent if their centres would come closer than this.
    #[inline(always)]
    fn blocking_distance(&self, piece: &Piece) -> f64 {
        let forgiven = if piece.owner >= ReservationTable::ENTRANCES { OBSTACLE } else { CONFLICT };
        greater(self.radius + piece.radius - forgiven, 0.0)
    }

    /// An agent that a piece has blocked waits until their centres stay this far apart. This is a little more than the
    /// blocking distance, so the path that results does not count as blocked when it is tested again.
    #[inline(always)]
    fn clear_distance(&self, piece: &Piece) -> f64 {
        self.radius + piece.radius - PLAN
    }
}

impl std::fmt::Debug for Hazards<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Hazards").finish_non_exhaustive()
    }
}
