//! The constraints of CCBS, and the unsafe intervals that they mean to the low level.
//!
//! The splits in `high/ccbs/` make the constraints. The low level only asks three questions of them: when the agent may
//! not stand at a vertex, when it may not begin a move, and how early it may make its last arrival.

use super::{Quadrant, Wedge};
use crate::geometry::tolerance::{PLAN, rounding};
use crate::geometry::{Drive, Interval, Point, Segment};

/// A restriction that CCBS puts on the path of one agent.
#[derive(Clone, Debug)]
pub(crate) enum Constraint {
    /// The agent's centre must keep the distance `reach` from a point that moves along `segment`.
    ///
    /// With a positive `slack`, only that is forbidden which comes too close for *every* delay of the segment from 0 to
    /// `slack`. Each unsafe interval that the segment itself would cause then begins `slack` later.
    Avoid { segment: Segment, reach: f64, slack: f64 },
    /// A positive constraint: the agent's centre must be within `reach` of `point` throughout the interval `during`.
    ///
    /// Every place further away is unsafe during the interval. It is also unsafe before and after the interval, for as
    /// long as the agent needs at its `speed` to drive between that place and the nearest allowed one.
    Positive { point: Point, reach: f64, during: Interval, speed: f64 },
    /// The agent must not begin the move between these two points during the interval. This is the constraint of the
    /// CCBS paper.
    Ban { from: Point, to: Point, during: Interval },
    /// The agent must make its last arrival at its goal no earlier than this time. It may pass through the goal before.
    ArriveFrom(f64),
    /// If the agent comes to rest at this point, it must make its last arrival no earlier than this time, which may be
    /// infinite. It is for agents whose goals are not fixed.
    RestFrom { at: Point, time: f64 },
    /// A positive constraint: the agent must come to rest at this point.
    RestAt(Point),
    /// The agent must keep out of a part of a corridor for a time.
    Wedge(Wedge),
    /// The agent must keep out of a quarter or a half of the plane for a moment.
    Quadrant(Quadrant),
}

impl Constraint {
    /// The time before which the last arrival is forbidden. It is 0 if the constraint says nothing about that arrival.
    pub(crate) fn earliest_rest(&self) -> f64 {
        if let Self::ArriveFrom(time) = self { *time } else { 0.0 }
    }

    /// The same for a last arrival at this point. It is infinite if the agent must not end there.
    pub(crate) fn earliest_rest_at(&self, point: Point) -> f64 {
        match *self {
            Self::RestFrom { at, time } if at == point => time,
            Self::RestAt(at) if at != point => f64::INFINITY,
            _ => self.earliest_rest(),
        }
    }

    /// The interval during which the agent must not stand at `point`, if there is one.
    #[inline]
    pub(crate) fn unsafe_stay(&self, point: Point) -> Option<Interval> {
        match self {
            Self::Avoid { segment, reach, slack } => {
                let near = segment.near(point, reach - PLAN)?;
                Some(Interval::new(near.begin + slack, near.end)).filter(|stay| stay.begin < stay.end)
            }
            Self::Positive { point: centre, reach, during, speed } => {
                let away = (point.distance(*centre) - reach) / speed;
                (away > 0.0).then_some(Interval::new(during.begin - away, during.end + away))
            }
            Self::Wedge(wedge) => wedge.unsafe_stay(point),
            Self::Quadrant(quadrant) => quadrant.unsafe_stay(point),
            Self::Ban { .. } | Self::ArriveFrom(_) | Self::RestFrom { .. } | Self::RestAt(_) => None,
        }
    }

    /// If the agent must not begin `drive` at `time`, returns the time from which this constraint allows it again.
    #[inline]
    pub(crate) fn blocks(&self, drive: &Drive, time: f64) -> Option<f64> {
        match self {
            Self::Avoid { segment, reach, slack } => {
                let reach = reach - PLAN;
                // Delaying the segment is the same as departing earlier. The unsafe departures form one interval, so it
                // is enough to test the least delay and the greatest.
                let hits = |time| segment.hits(&drive.departing(time), reach);
                if !hits(time) || (*slack > 0.0 && !hits(time - slack)) {
                    return None;
                }
                let clear = segment.clear_from(drive, reach)?;
                Some(clear + rounding(clear)).filter(|&clear| clear > time)
            }
            Self::Ban { from, to, during } => {
                (during.surrounds(time) && (*from, *to) == (drive.from, drive.to)).then_some(during.end)
            }
            Self::Positive { point, reach, during, .. } => {
                // Only a move that is under way when the interval begins is tested here. The others are left to the
                // unsafe stays at their ends. `driven` is the time for which the move has been under way by then.
                let driven = during.begin - time;
                let miss = drive.from + drive.velocity * driven - *point;
                if driven <= 0.0 || driven >= drive.duration || miss.dot(miss) <= reach * reach {
                    return None;
                }
                // A later departure puts the agent further back. That helps if it has overshot the allowed disc.
                // Otherwise, no departure before the interval begins is allowed.
                let clear = match drive.departing(0.0).near(*point, *reach) {
                    Some(near) if driven > near.end => during.begin - near.end,
                    Some(near) if driven >= near.begin => return None,
                    _ => during.begin,
                };
                (clear > time).then_some(clear)
            }
            Self::Wedge(wedge) => wedge.blocks(drive, time),
            Self::Quadrant(quadrant) => quadrant.blocks(drive, time),
            Self::ArriveFrom(_) | Self::RestFrom { .. } | Self::RestAt(_) => None,
        }
    }
}
