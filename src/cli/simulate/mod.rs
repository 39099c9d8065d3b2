//! `mapf simulate`: the flags that the simulation of a plan and that of a shift share.

mod plan;
mod shift;
mod summary;

use std::path::PathBuf;
use std::process::ExitCode;

use anyangle_mapf::dispatch::{Breakdown, SimulationOptions};
use anyangle_mapf::site::Problem;
use anyhow::{Context, anyhow, ensure};
use itertools::Itertools;

use super::dispatch::PlanArgs;
use super::output;
use shift::ShiftArgs;

const EXAMPLES: &str = "\
A shift, from a site and its orders:
  mapf simulate instances/stockroom.json --from racks --to docks --duration 2m --view shift.html
  mapf simulate instances/stockroom.json --orders instances/stockroom-orders.csv
  mapf simulate instances/stockroom.json --from racks --to docks --duration 1m --robots 2..4

A plan, from an instance and its solution:
  mapf solve instances/lab.json --margin 0.05 -o plan.json
  mapf simulate instances/lab.json plan.json --margin 0.05 --runs 100 --view worst.html
  mapf simulate instances/lab.json plan.json --margin 0.05 --breakdown mail:5:30";

/// Try a fleet on a shift of orders, or try a plan, with robots that stall
#[derive(clap::Args)]
#[command(after_help = EXAMPLES, allow_negative_numbers = true)]
#[command(mut_arg("solution", |arg| arg.help("The plan to try; without one, INSTANCE is the site of a shift")))]
pub struct Args {
    #[command(flatten)]
    files: PlanArgs,
    #[command(flatten)]
    run: RunArgs,
    #[command(flatten)]
    shift: ShiftArgs,
}

#[derive(clap::Args)]
struct RunArgs {
    /// The number of runs [default: 20 of a plan, 1 of a shift, 3 for each fleet of a sweep]
    #[arg(long, value_name = "N")]
    runs: Option<usize>,
    /// The source of all random choices
    #[arg(long, value_name = "N", default_value_t = SimulationOptions::default().seed)]
    seed: u64,
    /// How often a robot stalls on average in a second of driving [default: 0.05, or that of a League's file]
    #[arg(long, value_name = "RATE")]
    stall_rate: Option<f64>,
    /// A stall lasts at least this long [default: 0.5]
    #[arg(long, value_name = "SECONDS")]
    shortest_stall: Option<f64>,
    /// A stall lasts at most this long [default: 5]
    #[arg(long, value_name = "SECONDS")]
    longest_stall: Option<f64>,
    /// In every run this agent, given by its index or name, stands still from TIME on for SECONDS; may be repeated
    #[arg(long, value_name = "AGENT:TIME:SECONDS")]
    breakdown: Vec<String>,
    /// The time from one report of all robots to the next
    #[arg(long, value_name = "SECONDS", default_value_t = SimulationOptions::default().period)]
    period: f64,
    /// The number of threads; 0 is one for each core
    #[arg(long, value_name = "N", default_value_t = SimulationOptions::default().threads)]
    threads: usize,
    /// Write the figures of every run as JSON; - is standard output
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Show one run, as a page (.html) or an animated picture (.svg)
    #[arg(long, value_name = "FILE")]
    view: Option<PathBuf>,
    /// The number of the run to show, from 0 [default: the worst of a plan, the first of a shift]
    #[arg(long, value_name = "N")]
    view_run: Option<usize>,
}

pub fn run(Args { files, run, shift }: Args) -> anyhow::Result<ExitCode> {
    let shows_run = run.view.is_some() || shift.has_heat_map();
    ensure!(run.view_run.is_none() || shows_run, "--view-run chooses the run for --view, which is not given");
    if !files.names_solution() {
        return shift.run(&files.input, &run);
    }
    ensure!(
        shift.is_unused(),
        "a solution is given, and so are flags of a shift; leave out the solution for a shift, or those flags to try \
         the plan. A file of orders goes after --orders"
    );
    plan::run(files, &run)
}

impl RunArgs {
    fn breakdowns(&self, problem: &Problem) -> anyhow::Result<Vec<Breakdown>> {
        let read = |text: &String| breakdown(problem, text).with_context(|| format!("--breakdown {text:?}"));
        self.breakdown.iter().map(read).collect()
    }
}

/// Reads `AGENT:TIME:SECONDS`. A name may hold colons itself.
fn breakdown(problem: &Problem, text: &str) -> anyhow::Result<Breakdown> {
    let malformed = || anyhow!("expected an agent and two numbers, such as 3:10:60");
    let (duration, time, agent) = text.rsplitn(3, ':').collect_tuple().ok_or_else(malformed)?;
    let (time, duration) = time.parse().ok().zip(duration.parse().ok()).ok_or_else(malformed)?;
    let named = problem.instance.agents().iter().positions(|other| other.name.as_deref() == Some(agent));
    let index = agent.parse().or_else(|_| named.exactly_one());
    let index = index
        .map_err(|named| anyhow!("there are {} of that name", output::counted(named.count(), "agent")))?;
    Ok(Breakdown::new(index, time, duration))
}
