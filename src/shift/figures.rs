//! The figures of one run.

use serde::Serialize;

use crate::dispatch::Clearance;

/// The figures of one run. Times are in seconds, and lengths and positions in the units of the site's files.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Figures {
    /// The source of this run's random choices.
    pub seed: u64,
    /// How long the shift lasted.
    pub duration: f64,
    /// The orders that were done, for each hour of that.
    pub orders_an_hour: f64,
    /// The number of orders that came.
    pub orders: usize,
    /// How many of them were done.
    pub done: usize,
    /// How many of them the manager dropped as impossible.
    pub dropped: usize,
    /// The id of the first that it dropped, and the reason.
    pub first_dropped: Option<(String, String)>,
    /// How many of them were still open at the end.
    pub open: usize,
    /// The age of the oldest of those.
    pub oldest_open: Option<f64>,
    /// The times from an order's coming until a robot stood at its first stop, over the orders that were done.
    pub waiting_time: Option<Percentiles>,
    /// The times from an order's coming until its last stop was served, over the orders that were done.
    pub lead_time: Option<Percentiles>,
    /// The share of the orders that were done within the [deadline](field@super::ShiftOptions::deadline), if there is
    /// one. Dropped orders are late, and so are open ones that are older. Younger open ones do not count.
    pub on_time: Option<f64>,
    /// How the robots spent their time.
    pub time_shares: TimeShares,
    /// How far all robots drove together.
    pub distance: f64,
    /// The number of stalls.
    pub stalls: usize,
    /// The number of breakdowns.
    pub breakdowns: usize,
    /// The closest that two robots were at any of their reports, if there are two.
    pub clearance: Option<Clearance>,
    /// The ten spots at which robots waited longest, the worst first.
    pub hot_spots: Vec<HotSpot>,
}

/// How some times are distributed. Each percentile is the least of them that so many do not exceed.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Percentiles {
    /// Their mean.
    pub mean: f64,
    /// The median.
    pub p50: f64,
    /// The 90th percentile.
    pub p90: f64,
    /// The 95th percentile.
    pub p95: f64,
    /// The 99th percentile.
    pub p99: f64,
    /// The longest.
    pub max: f64,
}

/// The shares of all robots' time, which add up to 1.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct TimeShares {
    /// Driving to the first stop of an order.
    pub driving_empty: f64,
    /// Driving from one stop of an order to the next.
    pub driving_loaded: f64,
    /// Driving without an order, to park or to make way.
    pub driving_idle: f64,
    /// Turning on the spot.
    pub turning: f64,
    /// Standing at a stop for its wait.
    pub serving: f64,
    /// Standing at the end of the route, with further to go.
    pub waiting: f64,
    /// Stalled.
    pub stalled: f64,
    /// Broken down.
    pub broken_down: f64,
    /// Standing with nothing to do.
    pub idle: f64,
}

/// A square of about a robot's size in which robots waited.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct HotSpot {
    /// Its centre.
    pub at: [f64; 2],
    /// The waits of all robots there, added up.
    pub seconds: f64,
}

impl Percentiles {
    pub(super) fn of(mut times: Vec<f64>) -> Option<Self> {
        times.sort_unstable_by(f64::total_cmp);
        let max = *times.last()?;
        let [p50, p90, p95, p99] =
            [50, 90, 95, 99].map(|percent| times[(times.len() * percent).div_ceil(100) - 1]);
        Some(Self { mean: times.iter().sum::<f64>() / times.len() as f64, p50, p90, p95, p99, max })
    }
}

impl TimeShares {
    /// Each share after its name in words.
    pub fn named(&self) -> Vec<(&'static str, f64)> {
        vec![
            ("driving empty", self.driving_empty),
            ("driving loaded", self.driving_loaded),
            ("driving idle", self.driving_idle),
            ("turning", self.turning),
            ("serving", self.serving),
            ("waiting", self.waiting),
            ("stalled", self.stalled),
            ("broken down", self.broken_down),
            ("idle", self.idle),
        ]
    }
}
