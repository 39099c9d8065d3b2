//! The closest approach of any two robots in a run, exactly and at all times.
//!
//! Time is cut into slabs. In each, only robots whose bounding boxes are nearer than the least clearance so far are
//! compared.

use std::collections::BTreeSet;

use itertools::Itertools;
use serde::Serialize;

use super::sweep::{Bounds, Sweep};
use crate::dispatch::error::Error;
use crate::dispatch::route::Route;
use crate::{Control, Path, Point};

/// A moment at which two robots are closest.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Clearance {
    /// The gap between their discs, without the margins.
    pub distance: f64,
    /// The two robots, with the lower index first.
    pub agents: [usize; 2],
    /// When they are this close.
    pub time: f64,
}

/// A robot's recorded motion.
struct Trace<'a> {
    path: &'a Path,
    radius: f64,
    appears: f64,
    vanishes: f64,
}

pub(super) fn least(routes: &[Route], paths: &[Path], control: &Control) -> Result<Option<Clearance>, Error> {
    let traces = routes.iter().zip(paths).map(|(Route { agent, .. }, path)| Trace {
        path,
        radius: agent.radius,
        appears: path.waypoints().first().map_or(0.0, |first| first.t),
        vanishes: if agent.leaves { path.cost() } else { f64::INFINITY },
    });
    let traces = traces.collect_vec();
    let times = paths.iter().flat_map(Path::waypoints).map(|at| at.t).sorted_unstable_by(f64::total_cmp);
    let times = times.collect_vec();
    let mut to_appear =
        (0..traces.len()).sorted_by(|&a, &b| traces[a].appears.total_cmp(&traces[b].appears)).peekable();
    let (mut present, mut first) = (BTreeSet::new(), 0);
    let mut least: Option<Clearance> = None;
    while let Some(&begin) = times.get(first) {
        Error::if_cancelled(control)?;
        present.extend(to_appear.peeking_take_while(|&agent| traces[agent].appears <= begin));
        present.retain(|&agent| traces[agent].vanishes >= begin);
        // A slab holds about one waypoint for each robot that is on the map.
        first += present.len().max(1);
        let end = times[first.min(times.len() - 1)];
        present.extend(to_appear.peeking_take_while(|&agent| traces[agent].appears <= end));
        let boxes = present.iter().map(|&agent| {
            let trace = &traces[agent];
            let times = [begin, end].into_iter().chain(trace.times_within(begin, end));
            (Bounds::around(times.map(|time| trace.at(time)), trace.radius), agent)
        });
        let sweep: Sweep<usize> = Sweep::new(boxes.collect());
        for (rank, a) in sweep.items().enumerate() {
            let gap = least.as_ref().map_or(f64::INFINITY, |least| least.distance.max(0.0));
            let approaches = sweep
                .neighbours(rank, gap)
                .filter_map(|b| closest(&traces, [a.min(b), a.max(b)], begin, end));
            least = least.into_iter().chain(approaches).min_by(|p, q| p.distance.total_cmp(&q.distance));
        }
    }
    Ok(least)
}

/// The closest approach of two robots from `begin` to `end`, if they are on the map together.
fn closest(traces: &[Trace], agents: [usize; 2], begin: f64, end: f64) -> Option<Clearance> {
    let [a, b] = agents.map(|agent| &traces[agent]);
    let (appear, vanish) = (a.appears.max(b.appears), a.vanishes.min(b.vanishes));
    let (begin, end) = (begin.max(appear), end.min(vanish));
    // One may appear at the instant at which the other vanishes.
    if appear >= vanish || begin > end {
        return None;
    }
    let times =
        [begin].into_iter().chain(a.times_within(begin, end).merge(b.times_within(begin, end))).chain([end]);
    let approaches =
        times.map(|time| (time, a.at(time) - b.at(time))).tuple_windows().map(|((t0, from), (t1, to))| {
            let (way, square) = (to - from, from.distance(to).powi(2));
            let share = if square > 0.0 {
                (-(from.x * way.x + from.y * way.y) / square).clamp(0.0, 1.0)
            } else {
                0.0
            };
            let distance = (from + way * share).distance(Point::default()) - a.radius - b.radius;
            Clearance { distance, agents, time: t0 + (t1 - t0) * share }
        });
    approaches.min_by(|p, q| p.distance.total_cmp(&q.distance))
}

impl Trace<'_> {
    fn at(&self, time: f64) -> Point {
        self.path.position(time).unwrap_or_default()
    }

    /// The times of the waypoints that lie strictly between two times.
    fn times_within(&self, begin: f64, end: f64) -> impl Iterator<Item = f64> {
        let waypoints = self.path.waypoints();
        let later = &waypoints[waypoints.partition_point(|at| at.t <= begin)..];
        later.iter().map(|at| at.t).take_while(move |&time| time < end)
    }
}
