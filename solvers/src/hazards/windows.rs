//! All the times at which an agent may begin a move, for a search that does not only depart as early as it can.

use super::Hazards;
use crate::control::meter;
use crate::geometry::tolerance::rounding;
use crate::geometry::{Drive, Interval};

/// For the [`meter`], testing this many pieces counts as one unit of work.
const PIECES_PER_METERED_WORK: usize = 16;

impl Hazards<'_> {
    /// The intervals in which no moving obstacle keeps the agent from beginning `drive`, in order. Other agents and
    /// constraints are not tested.
    ///
    /// As for a stay, an unsafe interval begins at the blocking distance and ends at the clear distance.
    pub(crate) fn departures_among_obstacles(&self, drive: &Drive) -> Vec<Interval> {
        let pieces = if drive.duration > 0.0 { self.reservations.obstacle_pieces() } else { &[] };
        meter::count(pieces.len() / PIECES_PER_METERED_WORK);
        let unsafe_intervals =
            pieces.iter().filter(|piece| !self.ignored.contains(&piece.owner)).filter_map(|piece| {
                let begin = piece.segment.clear_until(drive, self.blocking_distance(piece))?;
                let end = piece.segment.clear_from(drive, self.clear_distance(piece))?;
                Some(Interval::new(begin - rounding(begin), end + rounding(end)))
            });
        let mut intervals = unsafe_intervals.collect();
        Interval::complement(&mut intervals, 0, Interval::new(f64::NEG_INFINITY, f64::INFINITY));
        intervals
    }
}
