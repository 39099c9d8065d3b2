//! Showing the progress of a solve.

use std::io::{self, IsTerminal};
use std::time::{Duration, Instant};

use anyangle_mapf::{Control, Progress};
use indicatif::{ProgressBar, ProgressStyle};

use super::{output, signals};

/// A solve that ends sooner shows no live line.
const QUIET: Duration = Duration::from_millis(300);

/// The time to a log's first line. Each later line comes after twice as long, up to `SLOWEST_LOG`.
const FIRST_LOG: Duration = Duration::from_secs(2);
const SLOWEST_LOG: Duration = Duration::from_secs(60);

/// Runs `solve`, which is to heed `control`, on this thread while another watches.
pub fn watching<T>(control: &Control, agents: usize, solve: impl FnOnce() -> T) -> io::Result<T> {
    let started = Instant::now();
    let (mut live_line, mut next_log) = (None, FIRST_LOG);
    let show = || {
        let elapsed = started.elapsed();
        let line = || describe(elapsed, control.progress(), agents);
        if elapsed >= QUIET && has_live_line() {
            live_line.get_or_insert_with(new_live_line).set_message(line());
        } else if elapsed >= next_log {
            output::note(line());
            next_log = elapsed + elapsed.min(SLOWEST_LOG);
        }
    };
    let result = signals::cancelling(control, show, solve);
    if let Some(line) = live_line {
        line.finish_and_clear();
    }
    result
}

fn has_live_line() -> bool {
    io::stderr().is_terminal() && !indicatif::ProgressDrawTarget::stderr().is_hidden()
}

fn new_live_line() -> ProgressBar {
    let style = ProgressStyle::with_template("{wide_msg}").expect("the template is well-formed");
    ProgressBar::new_spinner().with_style(style)
}

fn describe(elapsed: Duration, progress: Progress, agents: usize) -> String {
    let Progress { lower_bound, nodes, planned, .. } = progress;
    let plan = match progress.cost {
        Some(cost) => format!("best cost {cost:.2}{}", gap(cost, lower_bound)),
        None => format!("{planned} of {agents} agents planned"),
    };
    format!("{:.1} s: lower bound {lower_bound:.2}, {plan}, {nodes} nodes", elapsed.as_secs_f64())
}

/// How far at most a cost is above the optimum, as a clause to append. Empty while there is no bound.
pub fn gap(cost: f64, lower_bound: f64) -> String {
    if lower_bound > 0.0 {
        format!(" (gap {:.2}%)", (cost / lower_bound - 1.0).max(0.0) * 100.0)
    } else {
        String::new()
    }
}
