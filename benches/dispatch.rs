//! `mapf dispatch` with 1,000 robots in a warehouse: the time until it is ready, its memory, the time of a reply, and
//! what punctual robots lose against the plan.
//!
//! `cargo bench --bench dispatch` prints a table. It runs the program itself, so the times include reading the files,
//! the JSON and the pipes. It gives the slowest reply of a whole run, which Criterion cannot.

use std::fs;
use std::io::{BufRead, BufReader, Write};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use anyangle_mapf::dispatch::{Dispatcher, SimulationOptions, Simulator};
use anyangle_mapf::formats::{Problem, SolutionFile, read_map};
use anyangle_mapf::generate::{self, MapKind, MapOptions, ScenarioOptions, Scenarios};
use anyangle_mapf::{Instance, Options, Solver, solve};
use anyhow::{Context, Result, ensure};
use clap::Parser;
use itertools::Itertools;
use serde_json::json;

/// The radius and the margin add up to this, so that one plan serves for every margin.
const PLANNED_RADIUS: f64 = 0.5;

/// Each time is the least of this many repetitions, which leaves out the machine's own hiccups.
const REPETITIONS: usize = 3;

#[derive(Parser)]
struct Args {
    /// The number of robots
    #[arg(long, default_value_t = 1000)]
    robots: usize,
    /// A map in cells [default: a generated warehouse of 170 × 84]
    #[arg(long)]
    map: Option<PathBuf>,
    /// Cargo passes this.
    #[arg(long, hide = true)]
    bench: bool,
}

/// What one process took.
struct Measurement {
    ready: Duration,
    replies: Vec<Duration>,
    /// The peak of its resident memory, where the system tells it.
    kibibytes: Option<u64>,
}

impl Measurement {
    /// Starts the program on the files of a folder, and sends it each line once the last has been answered.
    fn take(folder: &Path, lines: &[String]) -> Result<Self> {
        let clock = Instant::now();
        let mut process = Command::new(env!("CARGO_BIN_EXE_mapf"))
            .args(["dispatch", "instance.json", "plan.json"])
            .current_dir(folder)
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()?;
        let mut input = process.stdin.take().expect("it is piped");
        let mut output = BufReader::new(process.stdout.take().expect("it is piped"));
        let mut exchange = |line: &str, clock: Instant| {
            let mut reply = String::new();
            input.write_all(line.as_bytes())?;
            output.read_line(&mut reply)?;
            let time = clock.elapsed();
            ensure!(reply.contains("allowed") && !reply.contains("error"), "the reply is {reply:?}");
            Ok(time)
        };
        let ready = exchange("", clock)?;
        let replies = lines.iter().map(|line| exchange(line, Instant::now())).try_collect()?;
        let kibibytes = peak_memory(process.id());
        drop(input);
        ensure!(process.wait()?.success(), "the dispatcher failed");
        Ok(Self { ready, replies, kibibytes })
    }

    /// The lesser of each time, and the greater memory.
    fn merge(self, other: Self) -> Self {
        Self {
            ready: self.ready.min(other.ready),
            replies: self.replies.into_iter().zip(other.replies).map(|(a, b)| a.min(b)).collect(),
            kibibytes: self.kibibytes.max(other.kibibytes),
        }
    }

    fn repeated(folder: &Path, lines: &[String]) -> Result<Self> {
        let first = Self::take(folder, lines)?;
        (1..REPETITIONS).map(|_| Self::take(folder, lines)).fold_ok(first, Self::merge)
    }

    /// The median and the longest time from a line to its reply.
    fn reply_times(&self) -> String {
        let times =
            self.replies.iter().map(|time| time.as_secs_f64() * 1e3).sorted_by(f64::total_cmp).collect_vec();
        format!("{:.2} / {:.2} ms", times[times.len() / 2], times[times.len() - 1])
    }
}

/// In kibibytes. Only Linux has this file.
fn peak_memory(process: u32) -> Option<u64> {
    let status = fs::read_to_string(format!("/proc/{process}/status")).ok()?;
    status.split_once("VmHWM:")?.1.split_whitespace().next()?.parse().ok()
}

/// The lines of a whole run in which every robot reports each time, and drives at most `step` in between.
fn reports(mut dispatcher: Dispatcher, step: f64) -> Vec<String> {
    let mut lines = Vec::new();
    while !dispatcher.all_finished() {
        let mut driven = dispatcher.allowances();
        for (&agent, distance) in &mut driven {
            *distance = distance.min(dispatcher.driven(agent).unwrap_or(0.0) + step);
        }
        lines.push(format!("{}\n", json!({"driven": driven})));
        assert!(dispatcher.report(driven).refused.is_empty());
    }
    lines
}

fn main() -> Result<()> {
    let args = Args::parse();
    let map = match &args.map {
        Some(file) => read_map(file)?.instance.map().clone(),
        None => generate::map(MapKind::Warehouse, &MapOptions::default().width(170).height(84))?.into(),
    };
    let scenario = ScenarioOptions::default().agents(args.robots).radius(PLANNED_RADIUS);
    let instance = Scenarios::new(map, &scenario)?.get(0)?;
    let options = Options::default().solver(Solver::Pp).time_limit(Duration::from_secs(300));
    let solution = solve(&instance, &options)?;
    let planned = solution.sum_of_costs().context("no plan was found")?;
    let folder = tempfile::tempdir()?;

    println!(
        "| Margin | Ready | Dependencies | Peak memory | Reply, steps of 0.1 | Reply, whole allowances | Punctual robots |"
    );
    println!("|---|---|---|---|---|---|---|");
    for margin in [0.1, 0.01, 0.001] {
        let agents = instance
            .agents()
            .iter()
            .map(|agent| agent.clone().radius(PLANNED_RADIUS - margin).margin(margin));
        let problem = Problem::from(Instance::new(instance.map().clone(), agents.collect(), Vec::new())?);
        let plan = SolutionFile::new(&problem, &solution, options.moves);
        fs::write(folder.path().join("instance.json"), problem.to_json())?;
        fs::write(folder.path().join("plan.json"), plan.to_json())?;

        let dispatcher = Dispatcher::new(&problem, &plan)?;
        let steps = Measurement::repeated(folder.path(), &reports(dispatcher.clone(), 0.1))?;
        let leaps = Measurement::repeated(folder.path(), &reports(dispatcher.clone(), f64::INFINITY))?;
        let memory = steps.kibibytes.max(leaps.kibibytes);
        let punctual = Simulator::new(&dispatcher, &SimulationOptions::default().stall_rate(0.0))?.run(0)?;
        println!(
            "| {margin} | {:.2} s | {} | {} | {} | {} | {:+.2}% |",
            steps.ready.as_secs_f64(),
            dispatcher.dependencies(),
            memory.map_or("unknown".to_owned(), |kibibytes| format!("{} MiB", kibibytes >> 10)),
            steps.reply_times(),
            leaps.reply_times(),
            100.0 * (punctual.outcome.sum_of_costs / planned - 1.0),
        );
    }
    Ok(())
}
