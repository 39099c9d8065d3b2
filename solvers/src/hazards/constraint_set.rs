//! The constraints of one search, laid out so that a move is compared with eight of them at a time.

use super::block::{Block, BucketEntry, RoundedDisc};
use super::{Constraint, Quadrant};
use crate::geometry::{Drive, Point, Segment};
use crate::simd::{Lanes, WIDTH, ones};

/// The radius of a disc that covers every map.
const EVERYWHERE: f64 = 1e12;

/// All the constraints on one agent.
pub(crate) struct ConstraintSet<'a> {
    pub(super) list: Vec<&'a Constraint>,
    /// The [envelopes](Constraint::envelope) of the constraints. Their ids are indices into the list.
    envelopes: Vec<Block>,
}

/// The set of a search that has no constraints.
pub(super) static UNCONSTRAINED: ConstraintSet = ConstraintSet { list: Vec::new(), envelopes: Vec::new() };

impl<'a> FromIterator<&'a Constraint> for ConstraintSet<'a> {
    fn from_iter<I: IntoIterator<Item = &'a Constraint>>(constraints: I) -> Self {
        let list: Vec<&Constraint> = constraints.into_iter().collect();
        let entry =
            |(id, constraint): (u32, &&Constraint)| Some(BucketEntry { id, disc: constraint.envelope()? });
        let entries: Vec<BucketEntry> = (0..).zip(&list).filter_map(entry).collect();
        Self { list, envelopes: entries.chunks(WIDTH).map(|entries| Block::new(entries.iter())).collect() }
    }
}

impl ConstraintSet<'_> {
    /// If a constraint forbids beginning `drive` at `time`, returns the time from which that constraint allows it
    /// again.
    #[inline(always)]
    pub(super) fn blocks<L: Lanes>(&self, lanes: L, drive: &Drive, time: f64) -> Option<f64> {
        if self.envelopes.is_empty() {
            return None;
        }
        let centre = RoundedDisc::new(&drive.departing(time), 0.0);
        for block in &self.envelopes {
            for lane in ones(block.touching(lanes, &centre)) {
                if let Some(clear) = self.list[block.ids[lane] as usize].blocks(drive, time) {
                    return Some(clear);
                }
            }
        }
        None
    }
}

impl Constraint {
    /// A moving disc that the agent's centre touches on every move that the constraint [blocks](Self::blocks). There is
    /// none if the constraint blocks no move.
    fn envelope(&self) -> Option<RoundedDisc> {
        let resting =
            |at, begin: f64, end, radius| RoundedDisc::new(&Segment::rest(at, begin.max(0.0), end), radius);
        Some(match self {
            Self::Avoid { segment, reach, .. } => RoundedDisc::new(segment, *reach),
            Self::Ban { from, during, .. } => resting(*from, during.begin, during.end, 0.0),
            Self::Positive { point, during, .. } => resting(*point, during.begin, during.begin, EVERYWHERE),
            Self::Wedge(wedge) => {
                resting(Point::default(), wedge.longest().begin, wedge.longest().end, EVERYWHERE)
            }
            Self::Quadrant(Quadrant { corner, during, .. }) => {
                resting(*corner, during.begin, during.end, EVERYWHERE)
            }
            Self::ArriveFrom(_) | Self::RestFrom { .. } | Self::RestAt(_) => return None,
        })
    }
}
