//! The timetable as reservations, so that a search for one robot can keep clear of all others.
//!
//! The firm parts of the plans and their tails are kept apart, since a search may ignore the tails.

use super::plan::Plan;
use super::robot::Body;
use super::tuning::{HOLD_BUCKET_IN_RADII, WORK_PER_BOOKED_LENGTH, WORK_PER_BOOKED_SEGMENT};
use crate::geometry::tolerance::CONFLICT;
use crate::geometry::{Drive, Interval, Point, Segment};
use crate::hazards::{Hazards, Holds, Lattice, Owner, Piece, ReservationTable};
use crate::model::{Map, Roadmap};

/// One of the two sets of reservations.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Part {
    Firm,
    Tails,
}

/// What a search makes of the tails of other robots.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Tails {
    Heeded,
    Ignored,
}

/// How far apart two robots are to stay.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Room {
    /// By their planned radii, as all searches keep them.
    Planned,
    /// By the least distance at which their routes can still be granted.
    Least,
}

pub(super) struct Bookings {
    /// By [`Part`]. They stay empty if the robots hold whole edges.
    tables: [ReservationTable; 2],
    empty: ReservationTable,
    /// By [`Part`]. There are none unless the robots hold whole edges.
    holds: Vec<Holds>,
    /// Each robot's radius, by [`Room`].
    radii: Vec<[f64; 2]>,
    /// The work of all changes so far.
    pub work: f64,
}

impl Bookings {
    pub(super) fn new(map: &Map, bodies: &[Body], whole_edges: bool) -> Self {
        let widest = bodies.iter().map(|body| body.planned).fold(CONFLICT, f64::max);
        let table = ReservationTable::new(Lattice::new(map, widest, bodies.len().max(2), 0), widest);
        let parts = if whole_edges { 2 } else { 0 };
        Self {
            tables: [table.blank(), table.blank()],
            empty: table,
            holds: (0..parts).map(|_| Holds::new(HOLD_BUCKET_IN_RADII * widest, widest)).collect(),
            radii: bodies
                .iter()
                .map(|body| [body.planned, body.guarded.midpoint(body.stopping_radius())])
                .collect(),
            work: 0.0,
        }
    }

    pub(super) fn holds_whole_edges(&self) -> bool {
        !self.holds.is_empty()
    }

    /// Reserves a robot's plan until `end`. It is firm until `firm_end`.
    pub(super) fn book(&mut self, robot: usize, plan: &Plan, firm_end: f64, end: f64) {
        for segment in plan.motion_from(0).filter(|segment| segment.begin < end) {
            let segment =
                if segment.rests() { Segment { end: segment.end.min(end), ..segment } } else { segment };
            if segment.begin >= firm_end {
                self.insert(Part::Tails, robot, segment);
            } else if segment.end > firm_end && segment.rests() {
                self.insert(Part::Firm, robot, Segment { end: firm_end, ..segment });
                self.insert(Part::Tails, robot, Segment { begin: firm_end, ..segment });
            } else {
                self.insert(Part::Firm, robot, segment);
            }
        }
    }

    /// Reserves a robot's standing at a point for all time.
    pub(super) fn book_obstacle(&mut self, robot: usize, at: Point) {
        self.insert(Part::Firm, robot, Segment::rest(at, 0.0, f64::INFINITY));
    }

    fn insert(&mut self, part: Part, robot: usize, segment: Segment) {
        let (owner, radius) = (robot as Owner, self.radii[robot][Room::Planned as usize]);
        let widths = segment.from.distance(segment.to()) / (2.0 * radius);
        self.work += WORK_PER_BOOKED_SEGMENT + WORK_PER_BOOKED_LENGTH * widths;
        match self.holds.get_mut(part as usize) {
            Some(holds) => holds.insert(Piece { segment, radius, owner }),
            None => self.tables[part as usize].insert(owner, radius, [segment]),
        }
    }

    /// Takes back all of a robot's reservations.
    pub(super) fn cancel(&mut self, robot: usize) {
        self.tables.iter_mut().for_each(|table| table.remove(robot as Owner));
        self.holds.iter_mut().for_each(|holds| holds.remove(robot as Owner));
    }

    /// What a robot has to keep clear of. Its own reservations must have been cancelled.
    pub(super) fn hazards<'a>(
        &'a self,
        body: &Body,
        limits: Option<&'a Roadmap>,
        tails: Tails,
    ) -> Hazards<'a> {
        let hazards = Hazards::new(body.planned, body.agent.speed, &self.tables[0]).under_limits(limits);
        match tails {
            Tails::Heeded if self.holds_whole_edges() => hazards.among_holds(&self.holds),
            Tails::Ignored if self.holds_whole_edges() => hazards.among_holds(&self.holds[..1]),
            Tails::Heeded => hazards.plus(&self.tables[1]),
            Tails::Ignored => hazards,
        }
    }

    /// The hazards of a robot that is alone.
    pub(super) fn no_hazards<'a>(&'a self, body: &Body, limits: Option<&'a Roadmap>) -> Hazards<'a> {
        Hazards::new(body.planned, body.agent.speed, &self.empty).under_limits(limits)
    }

    /// The [colliders](Self::colliders) in either part. One may be listed twice.
    pub(super) fn all_colliders(&self, robot: usize, motion: &[Segment], room: Room) -> Vec<usize> {
        [Part::Firm, Part::Tails]
            .map(|part| self.colliders(robot, motion.iter().copied(), part, room))
            .concat()
    }

    /// The other robots that have a reservation in one part too near to some motion of this robot. They are in the order
    /// in which the motion meets them.
    pub(super) fn colliders(
        &self,
        robot: usize,
        motion: impl Iterator<Item = Segment>,
        part: Part,
        room: Room,
    ) -> Vec<usize> {
        let mut found = Vec::new();
        for segment in motion {
            let mut test = |piece: &Piece| {
                let other = piece.owner as usize;
                if other != robot && !found.contains(&other) {
                    let reach = self.reach([robot, other], room) - CONFLICT;
                    if self.collide(&piece.segment, &segment, reach) {
                        found.push(other);
                    }
                }
            };
            match self.holds.get(part as usize) {
                Some(holds) => holds.near(segment.from, segment.to()).for_each(test),
                None => {
                    Hazards::new(self.radii[robot][Room::Planned as usize], 1.0, &self.tables[part as usize])
                        .conflicts([segment].into_iter(), |piece, _| test(piece))
                }
            }
        }
        found
    }

    /// The distance that the centres of two robots are to keep.
    pub(super) fn reach(&self, robots: [usize; 2], room: Room) -> f64 {
        robots.into_iter().map(|robot| self.radii[robot][room as usize]).sum()
    }

    fn collide(&self, theirs: &Segment, ours: &Segment, reach: f64) -> bool {
        if !self.holds_whole_edges() {
            return theirs.hits(ours, reach);
        }
        let drive = Drive::new(ours.from, ours.to(), ours.end - ours.begin);
        Holds::unsafe_departures(theirs, &drive, reach)
            .is_some_and(|times| times.begin + CONFLICT < ours.begin && ours.begin < times.end - CONFLICT)
    }

    /// The times at which a move may not begin, since it would come within `reach` of another robot's move.
    pub(super) fn unsafe_departures(&self, theirs: &Segment, ours: &Drive, reach: f64) -> Option<Interval> {
        if self.holds_whole_edges() {
            return Holds::unsafe_departures(theirs, ours, reach);
        }
        Some(Interval::new(theirs.clear_until(ours, reach)?, theirs.clear_from(ours, reach)?))
    }
}
