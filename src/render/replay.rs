//! A simulated shift as it is shown: the tracks of its robots, their orders, and where they wait.

use super::track::Track;
use crate::Point;

/// Positions are in the units of the instance.
#[derive(Clone, Debug)]
pub(crate) struct Replay {
    pub tracks: Vec<Track>,
    /// For each robot, the times at which its order changes, each with the index of the new one.
    pub assignments: Vec<Vec<(f64, Option<usize>)>>,
    /// In the order of their coming.
    pub orders: Vec<ShownOrder>,
    /// The rows of the table beside the map.
    pub figures: Vec<(&'static str, String)>,
    pub time_shares: Vec<(&'static str, f64)>,
    pub heat: Heat,
}

#[derive(Clone, Debug)]
pub(crate) struct ShownOrder {
    pub id: String,
    /// When it comes.
    pub time: f64,
    /// The x and y of each stop, and when it has been served, if ever.
    pub stops: Vec<(f64, f64, Option<f64>)>,
    pub is_dropped: bool,
}

/// The time for which robots waited, by squares of the floor.
#[derive(Clone, Debug)]
pub(crate) struct Heat {
    pub side: f64,
    /// The centre of each square in which any did, with the seconds.
    pub squares: Vec<(Point, f64)>,
}

impl Heat {
    pub(super) fn most(&self) -> f64 {
        self.squares.iter().map(|&(_, seconds)| seconds).fold(0.0, f64::max)
    }
}

/// The opacity of a square with this share of the longest wait. The root keeps lesser spots visible beside a great one.
pub(super) fn opacity(share: f64) -> f64 {
    (900.0 * share.sqrt()).round() / 1000.0
}
