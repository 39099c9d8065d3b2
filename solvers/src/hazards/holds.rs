//! Reservations for vehicles that can only be sent from vertex to vertex.
//!
//! Such a vehicle cannot be stopped on an edge. So it *holds* all of the edge from the moment at which it sets out, and
//! gives each point up only when it has passed it. Two moves are safe if they never hold points that are too near.

use rustc_hash::FxHashMap;

use super::{Hazards, Owner, Piece};
use crate::geometry::tolerance::rounding;
use crate::geometry::{Buckets, Drive, Interval, Line, Point, Segment};

/// The moves and waits of such vehicles, filed by place.
#[derive(Debug)]
pub(crate) struct Holds {
    buckets: Buckets<Piece>,
    /// The radius of the largest agent. A piece is listed wherever its disc, grown by this radius, passes.
    pad: f64,
    /// The buckets that list each owner's pieces.
    owned: FxHashMap<Owner, Vec<[i64; 2]>>,
}

impl Holds {
    /// An empty table with buckets of this side, for agents whose radius is at most `pad`.
    pub(crate) fn new(side: f64, pad: f64) -> Self {
        Self { buckets: Buckets::new(side), pad, owned: FxHashMap::default() }
    }

    pub(crate) fn insert(&mut self, piece: Piece) {
        let line = Line::new(piece.segment.from, piece.segment.to());
        for key in self.buckets.keys_along(&line, piece.radius + self.pad) {
            self.buckets.list_mut(key).push(piece);
            self.owned.entry(piece.owner).or_default().push(key);
        }
    }

    pub(crate) fn remove(&mut self, owner: Owner) {
        for key in self.owned.remove(&owner).unwrap_or_default() {
            self.buckets.list_mut(key).retain(|piece| piece.owner != owner);
        }
    }

    /// The pieces that may touch an agent on a line. One may come more than once.
    pub(crate) fn near(&self, from: Point, to: Point) -> impl Iterator<Item = &Piece> {
        self.buckets.along(&Line::new(from, to), 0.0).flatten()
    }

    /// The open interval of times at which a move may not begin, since it would come within `reach` of a point that
    /// `held` holds. A wait is a move of no length.
    pub(crate) fn unsafe_departures(held: &Segment, drive: &Drive, reach: f64) -> Option<Interval> {
        let (ours, theirs) = (Line::new(drive.from, drive.to), Line::new(held.from, held.to()));
        let share_until_clear = |line: &Line, other: &Line| {
            let near = line.near(other, reach)?;
            Some(if near.end < line.length { near.end / line.length } else { 1.0 })
        };
        let we_hold_for = share_until_clear(&ours, &theirs)? * drive.duration;
        let they_hold_for = share_until_clear(&theirs, &ours)? * (held.end - held.begin);
        Some(Interval::new(held.begin - we_hold_for, (held.begin + they_hold_for).min(held.end)))
    }
}

impl Hazards<'_> {
    /// Appends the intervals in which the holds forbid standing at a point.
    #[cold]
    pub(super) fn append_held(&self, point: Point, list: &mut Vec<Interval>) {
        let stay = Drive::new(point, point, 0.0);
        let pieces = self.holds.iter().flat_map(|holds| holds.near(point, point));
        list.extend(pieces.filter_map(|piece| {
            Holds::unsafe_departures(&piece.segment, &stay, self.blocking_distance(piece))
        }));
    }

    /// The first departure from `earliest` to `latest` that the holds allow.
    #[cold]
    pub(super) fn departure_among_holds(&self, drive: &Drive, earliest: f64, latest: f64) -> Option<f64> {
        let pieces = self.holds.iter().flat_map(|holds| holds.near(drive.from, drive.to));
        let mut blocked: Vec<Interval> = pieces
            .filter(|piece| piece.segment.end > earliest)
            .filter_map(|piece| {
                Holds::unsafe_departures(&piece.segment, drive, self.blocking_distance(piece))
            })
            .collect();
        blocked.sort_unstable_by(|a, b| a.begin.total_cmp(&b.begin));
        let mut time = earliest;
        for interval in blocked {
            // Of two moves that would begin in the same instant, neither could be told to go first.
            if interval.begin <= time && time < interval.end {
                time = interval.end + rounding(interval.end);
            }
        }
        (time <= latest && time < f64::INFINITY).then_some(time)
    }
}
