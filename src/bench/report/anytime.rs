//! The chart of cost and lower bound against time.

use itertools::Itertools;

use super::axis::Scale;
use super::chart::{Chart, Line, Look, Stroke};
use super::sample::{Cell, Sample, Size, mean};
use crate::bench::trace::Moment;
use crate::common::counted;

/// Of the points that lie within this factor of time, a line keeps only the first.
const RESOLUTION: f64 = 1.03;

/// The mean over instances at one size: the largest at which the most methods have plans for the same instances.
pub(super) fn of_sample(sample: &Sample) -> Option<Chart> {
    let has_history = |cell: &Cell, k: usize| cell.runs[k].measures.trace.iter().any(|at| at.cost.is_some());
    let candidate = |size: Size| {
        let of_size = sample.cells.iter().filter(|cell| cell.size == size);
        let cells: Vec<&Cell> =
            of_size.filter(|cell| (0..cell.runs.len()).any(|k| has_history(cell, k))).collect();
        let common =
            (0..cells.first()?.runs.len()).filter(|&k| cells.iter().all(|cell| has_history(cell, k)));
        Some((cells.len(), size, common.collect::<Vec<_>>())).filter(|found| !found.2.is_empty())
    };
    let (_, size, common) = sample.cells.iter().map(|cell| cell.size).unique().filter_map(candidate).max()?;
    let lines = sample.lines().into_iter().filter_map(|(cells, label, look)| {
        let cell = cells.into_iter().find(|cell| cell.size == size)?;
        Some(lines(label, look, &common.iter().map(|&k| &*cell.runs[k].measures.trace).collect::<Vec<_>>()))
    });
    let subtitle = format!("{}, mean of {}", counted(size.0, "agent"), counted(common.len(), "instance"));
    chart([&sample.map, &subtitle], lines.flatten())
}

/// One pair of lines for each named trace.
pub(super) fn of_traces(traces: &[(String, Vec<Moment>)]) -> Option<Chart> {
    let lines = traces
        .iter()
        .enumerate()
        .flat_map(|(k, (name, trace))| lines(name.clone(), Look::numbered(k), &[trace]));
    chart(["Cost and lower bound", ""], lines)
}

fn chart(titles: [&str; 2], lines: impl Iterator<Item = Line>) -> Option<Chart> {
    Chart::new(titles, ("time (s)", Scale::Log), ("cost (thick) and bound (thin)", Scale::Fitted), lines)
}

fn lines(label: String, look: Look, traces: &[&[Moment]]) -> [Line; 2] {
    let costs = mean_over_time(traces, |at| at.cost);
    let bounds = mean_over_time(traces, |at| at.lower_bound.filter(|&bound| bound > 0.0));
    // The legend shows the cost's line, unless there is none.
    let [of_cost, of_bound] = if costs.is_empty() { [String::new(), label] } else { [label, String::new()] };
    // The cost comes last, so that its marker is the one seen where the two meet.
    [
        Line { stroke: Stroke::ThinSteps, ..Line::new(of_bound, look, bounds) },
        Line { stroke: Stroke::Steps, ..Line::new(of_cost, look, costs) },
    ]
}

/// From the time at which all traces have the value, until the last one ends. A trace that has ended keeps its value.
fn mean_over_time(traces: &[&[Moment]], value: impl Fn(&Moment) -> Option<f64>) -> Vec<(f64, f64, bool)> {
    let mean_at = |time: f64| {
        let latest =
            |trace: &&[Moment]| value(trace[..trace.partition_point(|at| at.time_s <= time)].last()?);
        Some((time, mean(traces.iter().map(latest).collect::<Option<Vec<_>>>()?.into_iter())?, false))
    };
    let times = traces.iter().flat_map(|trace| trace.iter().map(|at| at.time_s)).sorted_by(f64::total_cmp);
    let points: Vec<_> = times.filter_map(mean_at).collect();
    let spaced =
        points.iter().copied().coalesce(|a, b| if b.0 <= a.0 * RESOLUTION { Ok(a) } else { Err((a, b)) });
    spaced.chain(points.last().copied()).dedup().collect()
}
