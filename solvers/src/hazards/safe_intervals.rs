//! When an agent may stand at a point: the safe intervals of SIPP.

use super::{Constraint, Hazards, Piece};
use crate::geometry::tolerance::rounding;
use crate::geometry::{Interval, Point, Segment};
use crate::simd::dispatch;

impl Hazards<'_> {
    /// The times at which the agent may stand at `point`, in order. The first begins at 0 unless the
    /// point is unsafe then, and the last is unbounded unless the point is unsafe for ever.
    pub fn safe_intervals(&self, point: Point) -> Vec<Interval> {
        let mut intervals = Vec::new();
        self.append_safe_during(point, Interval::new(0.0, f64::INFINITY), &mut intervals);
        intervals
    }

    /// The earliest time at which the agent may end its path at `goal` and stay there for ever, or `None` if it never
    /// may.
    ///
    /// The last move must arrive then or later: it does not count to come early and wait.
    pub fn earliest_rest(&self, goal: Point) -> Option<f64> {
        let last = self.safe_intervals(goal).pop().filter(|last| last.end == f64::INFINITY)?;
        Some(last.begin.max(self.earliest_last_arrival_at(goal))).filter(|time| time.is_finite())
    }

    /// For an agent that may end anywhere: the time before which it may not make its last arrival at this point, however
    /// safe the point is. It is infinite if the agent must not end there.
    pub fn earliest_last_arrival_at(&self, point: Point) -> f64 {
        self.constraints.list.iter().map(|constraint| constraint.earliest_rest_at(point)).fold(0.0, f64::max)
    }

    /// The points on which the agent may come to rest, but only after some time.
    pub(crate) fn late_rests(&self) -> impl Iterator<Item = Point> {
        self.constraints.list.iter().filter_map(|constraint| match **constraint {
            Constraint::RestFrom { at, time } if time.is_finite() => Some(at),
            _ => None,
        })
    }

    /// The time before which the agent may not make its last arrival at its goal, however safe the goal is. This also
    /// binds an agent that leaves.
    pub fn earliest_last_arrival(&self) -> f64 {
        self.constraints.list.iter().map(|constraint| constraint.earliest_rest()).fold(0.0, f64::max)
    }

    /// Appends the next batch of a point's safe intervals to `list`, and says whether more may follow. The batch has
    /// at least one interval if any is left. Its first is cut so as to begin no earlier than `from`.
    ///
    /// Intervals come in batches because a busy place has hundreds, of which a search needs two or three.
    #[inline]
    pub(crate) fn append_safe_from(&self, point: Point, from: f64, list: &mut Vec<Interval>) -> bool {
        let old_len = list.len();
        let mut window = Interval::new(from, from);
        while list.len() == old_len && window.end < f64::INFINITY {
            window.end = match self.reservations.is_empty() {
                true => f64::INFINITY,
                false => dispatch!(|lanes| self.reservations.batch_end(lanes, point, window.end)),
            };
            window.begin = self.append_safe_during(point, window, list);
            window.end = window.end.max(window.begin);
        }
        window.end < f64::INFINITY
    }

    /// Appends the safe intervals that end within a window. Returns the earliest time at which the next safe interval
    /// could begin.
    #[inline]
    pub(crate) fn append_safe_during(&self, point: Point, window: Interval, list: &mut Vec<Interval>) -> f64 {
        // The unsafe intervals are collected at the end of the list, and then replaced by the gaps between them.
        let old_len = list.len();
        list.extend(self.constraints.list.iter().filter_map(|constraint| constraint.unsafe_stay(point)));
        if self.has_traffic() {
            let stay = Segment::rest(point, window.begin, window.end);
            dispatch!(|lanes| self.find(
                lanes,
                &stay,
                point,
                #[inline(always)]
                |piece| {
                    if let Some(unsafe_stay) = self.unsafe_stay(piece, point) {
                        list.push(unsafe_stay);
                    }
                    None::<()>
                }
            ));
        } else if !self.holds.is_empty() {
            self.append_held(point, list);
        }
        Interval::complement(list, old_len, window)
    }

    /// The interval in which a piece forbids standing at `point`. It begins when the piece comes within the blocking
    /// distance, and ends when the piece is beyond the clear distance.
    #[inline(always)]
    fn unsafe_stay(&self, piece: &Piece, point: Point) -> Option<Interval> {
        let segment = &piece.segment;
        let Interval { begin, mut end } = segment.near(point, self.blocking_distance(piece))?;
        if end < segment.end {
            end = segment.near(point, self.clear_distance(piece)).map_or(end, |near| near.end);
        }
        Some(Interval::new(begin - rounding(begin), end + rounding(end)))
    }
}
