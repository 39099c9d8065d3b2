//! Obstacles, other agents and constraints, turned into unsafe intervals.

mod block;
mod constraint;
mod index;
mod lattice;
#[cfg(test)]
mod tests;

pub(crate) use constraint::Constraint;
pub(crate) use index::{Index, Owner, Piece};
pub(crate) use lattice::Lattice;

use crate::geometry::{Drive, Interval, Point, Segment, tolerance};
use crate::model::Path;
use crate::simd::{Lanes, dispatch};

/// All that one agent must keep clear of in time.
///
/// Moving obstacles, agents of higher priority and the constraints of CCBS all look alike here: they
/// make some times unsafe for standing at a vertex, or for beginning a move.
#[derive(Clone, Copy)]
pub struct Hazards<'a> {
    radius: f64,
    speed: f64,
    shared: &'a Index,
    /// Owners in `shared` that are not there.
    ignored: &'a [Owner],
    extra: Option<&'a Index>,
    constraints: &'a [Constraint],
}

/// The piece that last blocked a move. Moves that are tried in a row are alike, so it is tested first.
pub(crate) type Blocker = Option<Piece>;

impl<'a> Hazards<'a> {
    pub(crate) fn new(radius: f64, speed: f64, shared: &'a Index) -> Self {
        Self { radius, speed, shared, ignored: &[], extra: None, constraints: &[] }
    }

    pub(crate) fn ignoring(self, ignored: &'a [Owner]) -> Self {
        Self { ignored, ..self }
    }

    pub(crate) fn plus(self, extra: &'a Index) -> Self {
        Self { extra: Some(extra), ..self }
    }

    pub(crate) fn constrained(self, constraints: &'a [Constraint]) -> Self {
        Self { constraints, ..self }
    }

    /// The times at which the agent may stand at `point`, in order. The first begins at 0 unless the
    /// point is covered then, and the last is unbounded unless the point is covered for ever.
    pub fn safe_intervals(&self, point: Point) -> Vec<Interval> {
        let mut intervals = Vec::new();
        self.append_safe_intervals(point, &mut intervals);
        intervals
    }

    /// The first time from `earliest` to `latest` at which the agent may begin to drive from `from` to `to`.
    ///
    /// This covers the move alone. To wait for it, the agent must keep within a safe interval.
    pub fn earliest_departure(&self, from: Point, to: Point, earliest: f64, latest: f64) -> Option<f64> {
        self.departure(&Drive::new(from, to, from.distance(to) / self.speed), earliest, latest, &mut None)
    }

    /// The earliest time at which the agent may end its path at `goal`, or `None` if it never may.
    ///
    /// The last move must arrive then or later: it does not count to come early and wait.
    pub fn earliest_rest(&self, goal: Point) -> Option<f64> {
        let last = self.safe_intervals(goal).pop().filter(|last| last.end == f64::INFINITY)?;
        Some(self.constraints.iter().map(Constraint::earliest_rest).fold(last.begin, f64::max))
    }

    pub(crate) fn speed(&self) -> f64 {
        self.speed
    }

    /// Whether anything but constraints moves about.
    pub(crate) fn has_traffic(&self) -> bool {
        !self.shared.is_empty() || self.extra.is_some()
    }

    pub(crate) fn append_safe_intervals(&self, point: Point, list: &mut Vec<Interval>) {
        let first = list.len();
        list.extend(self.constraints.iter().filter_map(|constraint| constraint.unsafe_stay(point)));
        if self.has_traffic() {
            let stay = Segment::rest(point, 0.0, f64::INFINITY);
            dispatch!(|lanes| self.find(lanes, (&stay, point), |piece| {
                list.extend(piece.segment.near(point, self.reach(piece)));
                None::<()>
            }));
        }
        Interval::complement(list, first);
    }

    /// Validates a transition: finds any one blocker, skips to the end of its unsafe interval, and repeats.
    #[inline]
    pub(crate) fn departure(
        &self,
        drive: &Drive,
        earliest: f64,
        latest: f64,
        last: &mut Blocker,
    ) -> Option<f64> {
        let mut time = earliest;
        while time <= latest && time < f64::INFINITY {
            let constrained = self.constraints.iter().find_map(|constraint| constraint.blocks(drive, time));
            match constrained.or_else(|| self.traffic_blocks(drive, (time, latest), last)) {
                Some(clear) => time = clear,
                None => return Some(time),
            }
        }
        None
    }

    #[inline]
    fn traffic_blocks(&self, drive: &Drive, (time, latest): (f64, f64), last: &mut Blocker) -> Option<f64> {
        if !self.has_traffic() {
            return None;
        }
        let motion = drive.departing(time);
        let blocks = |piece: &Piece| {
            let reach = self.reach(piece);
            if !piece.segment.hits(&motion, reach) {
                return None;
            }
            // The unsafe departures are one interval, so if the latest is among them, all between are.
            if latest < piece.segment.end && piece.segment.hits(&drive.departing(latest), reach) {
                return Some(f64::INFINITY);
            }
            piece.segment.clear_from(drive, reach).filter(|&clear| clear > time)
        };
        if let Some(clear) = last.as_ref().and_then(blocks) {
            return Some(clear);
        }
        dispatch!(|lanes| self
            .find(lanes, (&motion, drive.to), |piece| blocks(piece).inspect(|_| *last = Some(*piece))))
    }

    /// The last departure within a window that the traffic allows. Constraints are left out.
    pub(crate) fn latest_departure(&self, drive: &Drive, window: Interval) -> Option<f64> {
        let mut time = window.end;
        while time >= window.begin {
            let motion = drive.departing(time);
            let blocks = |piece: &Piece| {
                let reach = self.reach(piece);
                if !piece.segment.hits(&motion, reach) {
                    return None;
                }
                piece.segment.clear_until(drive, reach).filter(|&clear| clear < time)
            };
            match dispatch!(|lanes| self.find(lanes, (&motion, drive.to), blocks)) {
                Some(clear) => time = clear,
                None => return Some(time),
            }
        }
        None
    }

    /// Tells `report` of each piece that a path overlaps, perhaps more than once, with the time of it.
    pub(crate) fn conflicts(&self, path: &Path, mut report: impl FnMut(&Piece, f64)) {
        for segment in path.segments() {
            dispatch!(|lanes| self.find(lanes, (&segment, segment.to()), |piece| {
                let reach = self.radius + piece.radius - tolerance::CONFLICT;
                let (time, _) =
                    piece.segment.approach(&segment).filter(|&(_, square)| square < reach * reach)?;
                report(piece, time);
                None::<()>
            }));
        }
    }

    #[inline(always)]
    fn find<L: Lanes, T>(
        &self,
        lanes: L,
        motion: (&Segment, Point),
        mut visit: impl FnMut(&Piece) -> Option<T>,
    ) -> Option<T> {
        let present = |piece: &Piece| if self.ignored.contains(&piece.owner) { None } else { visit(piece) };
        match (self.shared.find(lanes, motion, self.radius, present), self.extra) {
            (None, Some(extra)) => extra.find(lanes, motion, self.radius, visit),
            (found, _) => found,
        }
    }

    #[inline]
    fn reach(&self, piece: &Piece) -> f64 {
        (self.radius + piece.radius - tolerance::PLAN).max(0.0)
    }
}
