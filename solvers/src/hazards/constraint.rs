use crate::geometry::{Drive, Interval, Point, Segment, tolerance::PLAN};

/// What CCBS forbids one agent. To the low level it is only more unsafe intervals.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Constraint {
    /// Keep the centre `reach` away from a segment, whichever delay up to `slack` the segment gets. Each
    /// unsafe interval that the segment itself would cause therefore begins `slack` later.
    Avoid { segment: Segment, reach: f64, slack: f64 },
    /// Do not begin this move during the interval.
    Ban { from: Point, to: Point, during: Interval },
    /// Make the last arrival at the goal no earlier than this.
    ArriveFrom(f64),
}

impl Constraint {
    /// When standing at `point` is forbidden.
    #[inline]
    pub(crate) fn unsafe_stay(&self, point: Point) -> Option<Interval> {
        let Self::Avoid { segment, reach, slack } = self else { return None };
        let near = segment.near(point, reach - PLAN)?;
        Some(Interval::new(near.begin + slack, near.end)).filter(|interval| interval.begin < interval.end)
    }

    /// If departing at `time` is forbidden, the time from which it is allowed again.
    #[inline]
    pub(crate) fn blocks(&self, drive: &Drive, time: f64) -> Option<f64> {
        match self {
            Self::Avoid { segment, reach, slack } => {
                let reach = reach - PLAN;
                // The unsafe departures are one interval, so it is enough to test the window's two ends.
                let hits = |time| {
                    segment.approach(&drive.departing(time)).is_some_and(|(_, square)| square < reach * reach)
                };
                if !hits(time) || (*slack > 0.0 && !hits(time - slack)) {
                    return None;
                }
                segment.clear_from(drive, reach).filter(|&clear| clear > time)
            }
            Self::Ban { from, to, during } => {
                (during.surrounds(time) && (*from, *to) == (drive.from, drive.to)).then_some(during.end)
            }
            Self::ArriveFrom(_) => None,
        }
    }
}
