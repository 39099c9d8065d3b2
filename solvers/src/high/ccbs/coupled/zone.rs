//! Zones: the sets of timings that one order of events allows, as difference bound matrices.
//!
//! A zone is a conjunction of [`Precedence`]s between a few [`Moment`]s. It is kept closed, so that each entry is the
//! strongest precedence that follows from all. One zone then includes another exactly if it asks no more in any entry,
//! and one timing of the zone has every moment at its earliest at once.

use crate::geometry::greater;
use crate::high::ccbs::tuning::COUPLED_MAX_MEMBERS;

/// A time that a zone leaves open.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Moment(u8);

impl Moment {
    /// Time 0.
    pub(super) const ORIGIN: Self = Self(0);
    /// The latest event.
    pub(super) const NOW: Self = Self(1);
    /// The next event, whichever member will have it.
    pub(super) const NEXT: Self = Self(2);

    pub(super) const COUNT: usize = 3 + COUPLED_MAX_MEMBERS;

    /// The moment from which a member's present activity is timed: when it has departed, when it has served its stops
    /// and may turn, or when it has finished.
    pub(super) fn mark(member: usize) -> Self {
        Self(3 + member as u8)
    }

    pub(super) fn index(self) -> usize {
        usize::from(self.0)
    }

    /// Demands that this moment is at least `gap` after `earlier`.
    pub(super) fn at_least(self, earlier: Self, gap: f64) -> Precedence {
        Precedence { earlier, later: self, gap }
    }

    /// Demands that this moment is at most `gap` after `other`.
    pub(super) fn at_most(self, other: Self, gap: f64) -> Precedence {
        other.at_least(self, -gap)
    }
}

/// The demand `later ≥ earlier + gap`. The gap may be negative, and one of minus infinity demands nothing.
#[derive(Clone, Copy, Debug)]
pub(super) struct Precedence {
    pub earlier: Moment,
    pub later: Moment,
    pub gap: f64,
}

/// A set of timings that is not empty.
#[derive(Clone, Debug)]
pub(super) struct Zone {
    /// `gaps[a][b]` is the least value of `b - a`, or minus infinity if there is none.
    gaps: [[f64; Moment::COUNT]; Moment::COUNT],
}

impl Zone {
    /// All timings.
    pub(super) fn unbounded() -> Self {
        let row = |a| std::array::from_fn(|b| if a == b { 0.0 } else { f64::NEG_INFINITY });
        Self { gaps: std::array::from_fn(row) }
    }

    /// The earliest time of a moment.
    pub(super) fn earliest(&self, moment: Moment) -> f64 {
        self.gaps[Moment::ORIGIN.index()][moment.index()]
    }

    /// Whether some timing misses the precedence by no more than `slack`.
    pub(super) fn allows(&self, Precedence { earlier, later, gap }: Precedence, slack: f64) -> bool {
        let back = self.gaps[later.index()][earlier.index()];
        gap < f64::INFINITY && gap + back <= slack
    }

    /// Keeps only the timings that meet a precedence, or that come nearest if all miss it by up to `slack`. If all miss
    /// it by more, this changes nothing and returns `false`.
    pub(super) fn demand(&mut self, precedence: Precedence, slack: f64) -> bool {
        if !self.allows(precedence, slack) {
            return false;
        }
        let (earlier, later) = (precedence.earlier.index(), precedence.later.index());
        let gap = precedence.gap.min(-self.gaps[later][earlier]);
        if gap > self.gaps[earlier][later] {
            let from_later = self.gaps[later];
            for (own, row) in self.gaps.iter_mut().enumerate() {
                let to_later = row[earlier] + gap;
                for (entry, onward) in row.iter_mut().zip(from_later) {
                    *entry = greater(*entry, to_later + onward);
                }
                // Rounding must not put a moment after itself.
                row[own] = 0.0;
            }
        }
        true
    }

    /// Lets a moment be any time. What it has implied for the other moments still holds.
    pub(super) fn forget(&mut self, moment: Moment) {
        let index = moment.index();
        self.gaps[index].fill(f64::NEG_INFINITY);
        self.gaps.iter_mut().for_each(|row| row[index] = f64::NEG_INFINITY);
        self.gaps[index][index] = 0.0;
    }

    /// Makes the next event the latest one, and leaves the one after it open.
    pub(super) fn advance(&mut self) {
        let (now, next) = (Moment::NOW.index(), Moment::NEXT.index());
        self.gaps.swap(now, next);
        self.gaps.iter_mut().for_each(|row| row.swap(now, next));
        self.forget(Moment::NEXT);
    }

    /// Whether this zone has every timing of `other`, give or take `slack`.
    pub(super) fn includes(&self, other: &Self, slack: f64) -> bool {
        self.gaps
            .as_flattened()
            .iter()
            .zip(other.gaps.as_flattened())
            .all(|(ours, theirs)| *ours <= theirs + slack)
    }
}
