//! One run of a shift that can be watched.

use super::book::{Book, Entry};
use super::figures::{Figures, Percentiles};
use super::trace::{Trace, rounded};
use crate::common::{counted, grouped};
use crate::render::{Heat, Replay, Scene, ShownOrder};
use crate::site::Problem;
use crate::{Path, Point};

/// One run of a shift, with the motion and the orders of its robots.
#[derive(Clone, Debug)]
pub struct Recording {
    site: Problem,
    replay: Replay,
    seed: u64,
}

impl Recording {
    pub(super) fn new(
        site: &Problem,
        figures: &Figures,
        book: &Book,
        mut traces: Vec<Trace>,
        heat: Heat,
    ) -> Self {
        let order = |entry: &Entry| {
            let stop =
                |(n, at): (usize, Point)| (at.x, at.y, entry.served.get(n).map(|time| rounded(time.end)));
            let places = entry.order.stops.iter().filter_map(|stop| site.instance.map().position(stop.at));
            ShownOrder {
                id: entry.order.id.clone(),
                time: rounded(entry.order.time),
                stops: places.enumerate().map(stop).collect(),
                is_dropped: entry.is_dropped,
            }
        };
        let replay = Replay {
            assignments: traces.iter_mut().map(|trace| std::mem::take(&mut trace.orders)).collect(),
            tracks: traces.into_iter().map(Trace::into_track).collect(),
            orders: book.entries.iter().map(order).collect(),
            figures: table(figures),
            time_shares: figures.time_shares.named(),
            heat,
        };
        Self { site: site.clone(), replay, seed: figures.seed }
    }

    /// The site, with the robots of this run.
    pub fn site(&self) -> &Problem {
        &self.site
    }

    /// Where each robot was at each time, to within a quarter of its margin. The paths are in the units of the site's
    /// instance, which are cells on a map in metres.
    pub fn paths(&self) -> impl Iterator<Item = &Path> {
        self.replay.tracks.iter().map(|track| &track.path)
    }

    /// The run as a page or a picture. The page shows each robot's present order, and can show where robots wait.
    pub fn scene(&self) -> Scene<'_> {
        Scene::new(&self.site).title("Shift").replay(&self.replay)
    }

    /// An SVG picture of the site that shows where robots waited.
    pub fn heat_map(&self) -> String {
        let robots = counted(self.replay.tracks.len(), "robot");
        let seconds = self.paths().map(Path::cost).fold(0.0, f64::max);
        let caption = format!(
            "Where {robots} waited in a shift of {} s, with seed {}.",
            grouped(seconds.round() as usize),
            self.seed
        );
        Scene::new(&self.site).title("Where robots wait").caption(caption).heat_map(&self.replay.heat)
    }
}

/// The rows of figures beside the map.
fn table(figures: &Figures) -> Vec<(&'static str, String)> {
    let times = |times: Percentiles| format!("{:.0} s, {:.0} s", times.p50, times.p95);
    let unless_zero = |count: usize| (count > 0).then(|| grouped(count));
    let rows = [
        ("Orders an hour", Some(grouped(figures.orders_an_hour.round() as usize))),
        ("Waiting 50%, 95%", figures.waiting_time.map(times)),
        ("Lead time 50%, 95%", figures.lead_time.map(times)),
        ("On time", figures.on_time.map(|share| format!("{:.1}%", 100.0 * share))),
        ("Dropped orders", unless_zero(figures.dropped)),
        ("Stalls", unless_zero(figures.stalls)),
        ("Breakdowns", unless_zero(figures.breakdowns)),
    ];
    rows.into_iter().filter_map(|(name, text)| Some((name, text?))).collect()
}
