//! When an agent may begin a move: the validation of a transition.
//!
//! One piece makes one open interval of departure times unsafe for one move. The earliest safe departure is found by
//! taking any one piece that blocks the move, skipping to the end of its unsafe interval, and trying again.

use super::{Hazards, Piece};
use crate::geometry::tolerance::rounding;
use crate::geometry::{Drive, Interval, Point};
use crate::simd::{Lanes, dispatch};

/// The piece that last blocked a move, if any has. Moves that are tried in a row are alike, so this piece is tested
/// before the reservation table is searched.
pub(crate) type Blocker = Option<Piece>;

impl Hazards<'_> {
    /// The first time from `earliest` to `latest` at which the agent may begin to drive from `from` to `to`.
    ///
    /// Only the move itself is tested. To wait for it, the agent must keep within a safe interval.
    pub fn earliest_departure(&self, from: Point, to: Point, earliest: f64, latest: f64) -> Option<f64> {
        self.departure(&Drive::new(from, to, self.drive_time(from, to)), earliest, latest, &mut None)
    }

    /// [`earliest_departure`](Self::earliest_departure) for a search, which keeps `last_blocker` between its calls.
    #[inline]
    pub(crate) fn departure(
        &self,
        drive: &Drive,
        earliest: f64,
        latest: f64,
        last_blocker: &mut Blocker,
    ) -> Option<f64> {
        if !self.has_traffic() {
            if !self.holds.is_empty() {
                return self.departure_among_holds(drive, earliest, latest);
            }
            return dispatch!(|lanes| self.first_clear(lanes, drive, earliest, latest, |_| None));
        }
        dispatch!(|lanes| self.first_clear(
            lanes,
            drive,
            earliest,
            latest,
            #[inline(always)]
            |time| {
                let motion = drive.departing(time);
                if let Some(piece) = last_blocker.as_ref()
                    && let Some(clear) = self.blocks(piece, drive, time, latest)
                {
                    return Some(clear);
                }
                self.find(
                    lanes,
                    &motion,
                    drive.to,
                    #[inline(always)]
                    |piece| self.blocks(piece, drive, time, latest).inspect(|_| *last_blocker = Some(*piece)),
                )
            }
        ))
    }

    /// The first departure from `time` to `latest` that neither a constraint nor a moving disc blocks.
    ///
    /// `traffic` is given a departure time. If some disc blocks it, `traffic` returns the time from which that disc no
    /// longer does.
    #[inline(always)]
    fn first_clear<L: Lanes>(
        &self,
        lanes: L,
        drive: &Drive,
        mut time: f64,
        latest: f64,
        mut traffic: impl FnMut(f64) -> Option<f64>,
    ) -> Option<f64> {
        while time <= latest && time < f64::INFINITY {
            time = match self.constraints.blocks(lanes, drive, time) {
                Some(clear) => clear,
                None if let Some(clear) = traffic(time) => clear,
                None => return Some(time),
            }
        }
        None
    }

    /// If a piece blocks a departure at `time`, the next departure that it does not block. That may be given as
    /// infinity if the piece blocks all departures up to `latest`.
    #[inline(always)]
    fn blocks(&self, piece: &Piece, drive: &Drive, time: f64, latest: f64) -> Option<f64> {
        let segment = &piece.segment;
        let reach = self.blocking_distance(piece);
        if !segment.hits(&drive.departing(time), reach) {
            return None;
        }
        // The unsafe departures are one interval, so if `time` and `latest` are both among them, all between are.
        if segment.end == f64::INFINITY
            || (latest < segment.end && segment.hits(&drive.departing(latest), reach))
        {
            return Some(f64::INFINITY);
        }
        let clear = segment.clear_from(drive, self.clear_distance(piece))?;
        Some(clear + rounding(clear)).filter(|&clear| clear > time)
    }

    /// The last departure within a window that no moving disc blocks. Constraints are not tested, so the result is an
    /// upper bound on the last departure that is really safe. Each look into the reservation table is added to `look_ups`.
    pub(crate) fn latest_departure(
        &self,
        drive: &Drive,
        window: Interval,
        last_blocker: &mut Blocker,
        look_ups: &mut u64,
    ) -> Option<f64> {
        let mut time = window.end;
        while time >= window.begin {
            let motion = drive.departing(time);
            let blocks = |piece: &Piece| {
                let reach = self.blocking_distance(piece);
                if !piece.segment.hits(&motion, reach) {
                    return None;
                }
                Some((piece.segment.clear_until(drive, reach).filter(|&clear| clear < time)?, *piece))
            };
            let search_table = || {
                *look_ups += 1;
                dispatch!(|lanes| self.find(lanes, &motion, drive.to, blocks))
            };
            match last_blocker.as_ref().and_then(blocks).or_else(search_table) {
                Some((clear, piece)) => (time, *last_blocker) = (clear, Some(piece)),
                None => return Some(time),
            }
        }
        None
    }
}
