//! The dispatcher with 1,000 robots in a warehouse: the time until it is ready, its memory, and the time of a reply.
//!
//! `cargo bench --bench dispatch` prints a table. It gives the slowest reply of a whole run, which Criterion cannot.

use std::error::Error;
use std::io::{self, Write};
use std::time::{Duration, Instant};

use anyangle_mapf::dispatch::Dispatcher;
use anyangle_mapf::formats::{Problem, SolutionFile};
use anyangle_mapf::generate::{self, MapKind, MapOptions, ScenarioOptions, Scenarios};
use anyangle_mapf::{Instance, Options, Solver, solve};
use itertools::Itertools;
use serde_json::json;

const ROBOTS: usize = 1000;

/// The radius and the margin add up to this, so that one plan serves for every margin.
const PLANNED_RADIUS: f64 = 0.5;

/// Each time is the least of this many repetitions, which leaves out the machine's own hiccups.
const REPETITIONS: usize = 3;

/// An output that notes the time of each flush, and so of each reply.
struct Stopwatch(Vec<Instant>);

impl Write for Stopwatch {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.push(Instant::now());
        Ok(())
    }
}

/// The lines of a whole run in which every robot reports each time, and drives at most `step` in between.
fn reports(mut dispatcher: Dispatcher, step: f64) -> String {
    let mut lines = String::new();
    while !dispatcher.all_finished() {
        let mut driven = dispatcher.allowances();
        for (&agent, distance) in &mut driven {
            *distance = distance.min(dispatcher.driven(agent).unwrap_or(0.0) + step);
        }
        lines += &format!("{}\n", json!({"driven": driven}));
        assert!(dispatcher.report(driven).refused.is_empty());
    }
    lines
}

/// The median and the longest time from a line to its reply, with the reading and writing of the JSON.
fn reply_times(dispatcher: &Dispatcher, step: f64) -> io::Result<String> {
    let lines = reports(dispatcher.clone(), step);
    let mut times = vec![Duration::MAX; lines.lines().count()];
    for _ in 0..REPETITIONS {
        let mut stopwatch = Stopwatch(Vec::new());
        dispatcher.clone().serve(lines.as_bytes(), &mut stopwatch)?;
        for (time, (before, after)) in times.iter_mut().zip(stopwatch.0.into_iter().tuple_windows()) {
            *time = (after - before).min(*time);
        }
    }
    times.sort();
    let [median, longest] = [times.len() / 2, times.len() - 1].map(|rank| times[rank].as_secs_f64() * 1e3);
    Ok(format!("{median:.2} / {longest:.2} ms"))
}

fn main() -> Result<(), Box<dyn Error>> {
    println!(
        "| Warehouse | Margin | Ready | Dependencies | Their memory | Reply, steps of 0.1 | Reply, whole allowances |"
    );
    println!("|---|---|---|---|---|---|---|");
    for (width, height) in [(170, 84), (340, 164)] {
        let map = generate::map(MapKind::Warehouse, &MapOptions::default().width(width).height(height))?;
        let scenario = ScenarioOptions::default().agents(ROBOTS).radius(PLANNED_RADIUS);
        let instance = Scenarios::new(map, &scenario)?.get(0)?;
        let options = Options::default().solver(Solver::Pp).time_limit(Duration::from_secs(300));
        let solution = solve(&instance, &options)?;
        for margin in [0.1, 0.01, 0.001] {
            let agents = instance
                .agents()
                .iter()
                .map(|agent| agent.clone().radius(PLANNED_RADIUS - margin).margin(margin));
            let problem = Problem::from(Instance::new(instance.map().clone(), agents.collect(), Vec::new())?);
            let plan = SolutionFile::new(&problem, &solution, options.moves);
            let dispatcher = Dispatcher::new(&problem, &plan)?;
            let time_to_build = |_| {
                let clock = Instant::now();
                Dispatcher::new(&problem, &plan).map(|_| clock.elapsed())
            };
            let ready = (0..REPETITIONS).map(time_to_build).fold_ok(Duration::MAX, Duration::min)?;
            println!(
                "| {width} × {height} | {margin} | {:.2} s | {} | {:.0} MiB | {} | {} |",
                ready.as_secs_f64(),
                dispatcher.dependencies(),
                dispatcher.dependencies() as f64 * 16.0 / f64::from(1 << 20),
                reply_times(&dispatcher, 0.1)?,
                reply_times(&dispatcher, f64::INFINITY)?,
            );
        }
    }
    Ok(())
}
