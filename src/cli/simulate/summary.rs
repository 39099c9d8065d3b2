//! The figures of a shift as text.

use anyangle_mapf::Point;
use anyangle_mapf::shift::{Figures, Fleet, Percentiles, Report, TimeShares};
use anyangle_mapf::site::Problem;
use itertools::Itertools;

use crate::cli::output::counted;

/// The spots of the longest waits that are named.
const SPOTS_TOLD: usize = 3;

pub fn text(site: &Problem, report: &Report) -> String {
    let mut lines = match &report.fleets[..] {
        [fleet] => of_one_fleet(site, fleet),
        fleets => of_sweep(fleets, report.deadline.is_some()),
    };
    let runs = || report.fleets.iter().flat_map(|fleet| &fleet.runs);
    let gaps = runs().filter_map(|run| Some(run.clearance.as_ref()?.distance));
    lines.extend(gaps.reduce(f64::min).map(|gap| format!("least clearance: {gap:.4}{}", metres(site))));
    let dropped = runs().find_map(|run| run.first_dropped.as_ref());
    lines.extend(dropped.map(|(id, reason)| format!("order {id:?} was dropped: {reason}")));
    if let Some(deadline) = report.deadline.filter(|_| report.fleets.len() > 1) {
        let aim = format!("{}% of the orders within {deadline} s in every run", 100.0 * Report::ON_TIME);
        lines.push(match report.fewest_robots {
            Some(robots) => {
                format!("the smallest of these fleets that does {aim} has {}", counted(robots, "robot"))
            }
            None => format!("none of these fleets does {aim}"),
        });
    }
    lines.join("\n")
}

fn metres(site: &Problem) -> &'static str {
    if site.in_metres() { " m" } else { "" }
}

/// `seed 0`, or `means of 3 runs with the seeds 0 to 2`.
fn seeds(fleet: &Fleet) -> String {
    match &fleet.runs[..] {
        [first, .., last] => {
            format!("means of {} runs with the seeds {} to {}", fleet.runs.len(), first.seed, last.seed)
        }
        runs => runs.iter().map(|run| format!("seed {}", run.seed)).collect(),
    }
}

/// The mean, and if there are several runs, the least and the greatest.
fn throughput(fleet: &Fleet) -> String {
    let figure = |run: &Figures| Some(run.orders_an_hour);
    let spread = fleet.spread(figure).filter(|_| fleet.runs.len() > 1);
    decimal(fleet.mean(figure))
        + &spread.map(|(least, most)| format!(" ({least:.0} to {most:.0})")).unwrap_or_default()
}

fn decimal(value: Option<f64>) -> String {
    value.map_or("-".to_owned(), |value| format!("{value:.1}"))
}

fn percent(share: Option<f64>) -> String {
    share.map_or("-".to_owned(), |share| format!("{:.1}%", 100.0 * share))
}

/// The mean of a count, which has a decimal only if there are several runs.
fn count(fleet: &Fleet, figure: fn(&Figures) -> usize) -> String {
    let mean = fleet.mean(|run| Some(figure(run) as f64)).unwrap_or_default();
    format!("{mean:.*}", usize::from(fleet.runs.len() > 1))
}

fn of_one_fleet(site: &Problem, fleet: &Fleet) -> Vec<String> {
    let count = |figure| count(fleet, figure);
    let duration = fleet.mean(|run| Some(run.duration)).unwrap_or_default();
    let oldest = fleet.spread(|run| run.oldest_open).map(|(_, age)| format!(", the oldest for {age:.0} s"));
    let mut lines = vec![
        format!("{} for {duration:.0} s, {}", counted(fleet.robots, "robot"), seeds(fleet)),
        format!("orders an hour: {}", throughput(fleet)),
        format!(
            "orders: {} came, {} done, {} dropped, {} still open{}",
            count(|run| run.orders),
            count(|run| run.done),
            count(|run| run.dropped),
            count(|run| run.open),
            oldest.unwrap_or_default()
        ),
    ];
    lines.extend(fleet.mean(|run| run.on_time).map(|share| format!("on time: {}", percent(Some(share)))));

    let columns: [fn(Percentiles) -> f64; 6] =
        [|of| of.mean, |of| of.p50, |of| of.p90, |of| of.p95, |of| of.p99, |of| of.max];
    let row = |label: &str, cells: [String; 6]| {
        format!("{label:<14}{}", cells.map(|cell| format!("{cell:>9}")).concat())
    };
    let times = |times: fn(&Figures) -> Option<Percentiles>| {
        columns.map(|column| decimal(fleet.mean(|run| times(run).map(column))))
    };
    lines.extend([
        String::new(),
        row("seconds", ["mean", "median", "90%", "95%", "99%", "longest"].map(str::to_owned)),
        row("waiting time", times(|run| run.waiting_time)),
        row("lead time", times(|run| run.lead_time)),
        String::new(),
        "the robots' time".to_owned(),
    ]);
    for (n, (name, _)) in TimeShares::default().named().into_iter().enumerate() {
        let share = fleet.mean(|run| Some(run.time_shares.named()[n].1)).filter(|&share| share > 0.0);
        lines.extend(share.map(|share| format!("  {name:<15}{:>6}", percent(Some(share)))));
    }
    lines.push(String::new());
    lines.push(format!("stalls: {}, breakdowns: {}", count(|run| run.stalls), count(|run| run.breakdowns)));
    lines.extend(hot_spots(site, fleet));
    lines
}

fn hot_spots(site: &Problem, fleet: &Fleet) -> Option<String> {
    let run = fleet.runs.first().filter(|run| !run.hot_spots.is_empty())?;
    let mut spots = run
        .hot_spots
        .iter()
        .take(SPOTS_TOLD)
        .map(|spot| format!("{:.0} s at {}{}", spot.seconds, Point::from(spot.at), metres(site)));
    let which = if fleet.runs.len() > 1 { format!(" with seed {}", run.seed) } else { String::new() };
    Some(format!("most waiting{which}: {}", spots.join(", ")))
}

fn of_sweep(fleets: &[Fleet], has_deadline: bool) -> Vec<String> {
    let head = [
        [
            "", "", "still", "waiting", "waiting", "lead", "lead", "robots", "robots", "robots", "robots",
            "orders",
        ],
        [
            "robots",
            "orders an hour",
            "open",
            "median",
            "95%",
            "median",
            "95%",
            "at work",
            "waiting",
            "stalled",
            "idle",
            "on time",
        ],
    ];
    let row = |fleet: &Fleet| {
        let share = |share: fn(TimeShares) -> f64| percent(fleet.mean(|run| Some(share(run.time_shares))));
        [
            fleet.robots.to_string(),
            throughput(fleet),
            count(fleet, |run| run.open),
            decimal(fleet.mean(|run| Some(run.waiting_time?.p50))),
            decimal(fleet.mean(|run| Some(run.waiting_time?.p95))),
            decimal(fleet.mean(|run| Some(run.lead_time?.p50))),
            decimal(fleet.mean(|run| Some(run.lead_time?.p95))),
            share(|time| time.driving_empty + time.driving_loaded + time.turning + time.serving),
            share(|time| time.waiting),
            share(|time| time.stalled + time.broken_down),
            share(|time| time.idle + time.driving_idle),
            percent(fleet.mean(|run| run.on_time)),
        ]
    };
    let rows = head.map(|row| row.map(str::to_owned)).into_iter().chain(fleets.iter().map(row)).collect_vec();
    let shown = if has_deadline { head[0].len() } else { head[0].len() - 1 };
    let widths = (0..shown).map(|n| rows.iter().map(|row| row[n].len()).max().unwrap_or(0)).collect_vec();
    let line = |row: &[String; 12]| {
        row.iter()
            .zip(&widths)
            .map(|(cell, &width)| format!("{cell:>width$}"))
            .join("  ")
            .trim_end()
            .to_owned()
    };
    let title = fleets.first().map(|fleet| format!("times in seconds, {}", seeds(fleet)));
    title.into_iter().chain(rows.iter().map(line)).collect()
}
