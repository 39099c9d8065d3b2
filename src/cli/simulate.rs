//! `mapf simulate`: a plan under the dispatcher, with robots that stall.

use std::path::PathBuf;
use std::process::ExitCode;

use anyangle_mapf::dispatch::{Breakdown, Outcome, Simulation, SimulationOptions, Simulator};
use anyangle_mapf::render::Scene;
use anyangle_mapf::site::Problem;
use anyhow::{Context, anyhow, ensure};
use itertools::Itertools;

use super::dispatch::{Loaded, PlanArgs};
use super::{output, view};

const EXAMPLES: &str = "\
Examples:
  mapf solve instances/lab.json --margin 0.05 -o plan.json
  mapf simulate instances/lab.json plan.json --margin 0.05 --runs 100 --view worst.html
  mapf simulate instances/lab.json plan.json --margin 0.05 --breakdown mail:5:30";

/// Try a plan with robots that stall, and report the delay and the least clearance
#[derive(clap::Args)]
#[command(after_help = EXAMPLES, allow_negative_numbers = true)]
pub struct Args {
    #[command(flatten)]
    plan: PlanArgs,
    /// The number of runs
    #[arg(long, value_name = "N", default_value_t = SimulationOptions::default().runs)]
    runs: usize,
    /// The source of all random choices
    #[arg(long, value_name = "N", default_value_t = SimulationOptions::default().seed)]
    seed: u64,
    /// How often a robot stalls on average in a second of driving
    #[arg(long, value_name = "RATE", default_value_t = SimulationOptions::default().stall_rate)]
    stall_rate: f64,
    /// A stall lasts at least this long
    #[arg(long, value_name = "SECONDS", default_value_t = SimulationOptions::default().shortest_stall)]
    shortest_stall: f64,
    /// A stall lasts at most this long
    #[arg(long, value_name = "SECONDS", default_value_t = SimulationOptions::default().longest_stall)]
    longest_stall: f64,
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
    /// Show one run beside the plan, as a page (.html) or an animated picture (.svg)
    #[arg(long, value_name = "FILE")]
    view: Option<PathBuf>,
    /// The number of the run to show, from 0 [default: that with the largest sum of costs]
    #[arg(long, value_name = "N", requires = "view")]
    view_run: Option<usize>,
}

pub fn run(args: Args) -> anyhow::Result<ExitCode> {
    let Loaded { problem, plan, path, dispatcher } = args.plan.load()?;
    let breakdown =
        |text: &String| breakdown(&problem, text).with_context(|| format!("--breakdown {text:?}"));
    let options = SimulationOptions::default()
        .runs(args.runs)
        .seed(args.seed)
        .stall_rate(args.stall_rate)
        .shortest_stall(args.shortest_stall)
        .longest_stall(args.longest_stall)
        .breakdowns(args.breakdown.iter().map(breakdown).try_collect()?)
        .period(args.period)
        .threads(args.threads);
    let simulator = Simulator::new(&dispatcher, &options)?;
    ensure!(args.view_run < Some(args.runs), "--view-run: the runs are numbered from 0 to {}", args.runs - 1);
    let format = args.view.as_deref().map(view::Format::of).transpose()?;
    let outputs = args.output.iter().chain(&args.view);
    let inputs = [&problem.files[..], &[path]].concat();
    outputs.clone().try_for_each(|file| output::check(file, &inputs))?;
    ensure!(
        outputs.clone().map(|file| view::resolve(file)).all_unique(),
        "the figures and the view need a file each"
    );

    let bar = output::progress_bar("runs");
    bar.set_length(args.runs as u64);
    let simulation = simulator.run_all(|| bar.inc(1))?;
    drop(bar);

    let summary = summary(&problem, &simulation);
    if outputs.clone().any(|file| output::is_stdout(file)) {
        output::note(summary);
    } else {
        output::print(summary + "\n")?;
    }
    if let Some(file) = &args.output {
        output::write(file, simulation.to_json())?;
    }
    if let Some((file, format)) = args.view.as_ref().zip(format) {
        let number = args.view_run.unwrap_or_else(|| simulation.worst_run());
        let run = simulator.run(number)?;
        let caption = format!(
            "Run {number} of seed {}, with {} and {}: sum of costs {}. Least clearance: {}.",
            args.seed,
            output::counted(run.outcome.stalls, "stall"),
            output::counted(run.outcome.breakdowns, "breakdown"),
            beside(run.outcome.sum_of_costs, simulation.planned_sum_of_costs),
            clearance(&problem, &run.outcome)
        );
        let paths = run.paths_on(&problem);
        let scene = Scene::new(&problem).title(view::title(&problem)).caption(caption).halts(&run.halts);
        output::write(
            file,
            format.render(&scene.recording(format!("run {number}"), &paths).overlay("plan", &plan)),
        )?;
    }
    Ok(ExitCode::SUCCESS)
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

fn summary(problem: &Problem, simulation: &Simulation) -> String {
    let (runs, worst) = (&simulation.runs, simulation.worst_run());
    let (planned_sum, planned_makespan) = (simulation.planned_sum_of_costs, simulation.planned_makespan);
    let row = |label: &str, sum: &str, makespan: &str| format!("{label:<20} {sum:<24} {makespan}");
    let figures = |label: &str, sum, makespan| {
        row(label, &beside(sum, planned_sum), &beside(makespan, planned_makespan))
    };
    let mean = |figure: fn(&Outcome) -> f64| runs.iter().map(figure).sum::<f64>() / runs.len() as f64;
    let closest = simulation.closest_run();
    let whereabouts =
        if runs[closest].clearance.is_some() { format!(" of run {closest}") } else { String::new() };
    [
        row("", "sum of costs", "makespan"),
        row("plan", &format!("{planned_sum:.2}"), &format!("{planned_makespan:.2}")),
        figures("punctual robots", simulation.punctual.sum_of_costs, simulation.punctual.makespan),
        figures(
            &format!("mean of {}", output::counted(runs.len(), "run")),
            mean(|run| run.sum_of_costs),
            mean(|run| run.makespan),
        ),
        figures(&format!("worst, run {worst}"), runs[worst].sum_of_costs, runs[worst].makespan),
        format!("stalls in a run: {:.1} on average", mean(|run| run.stalls as f64)),
        format!("least clearance: {}{whereabouts}", clearance(problem, &runs[closest])),
    ]
    .join("\n")
}

/// A figure, and how much later than the plan's it is.
fn beside(figure: f64, planned: f64) -> String {
    let delay = (planned > 0.0).then(|| format!(" ({:+.1}%)", 100.0 * (figure / planned - 1.0)));
    format!("{figure:.2}{}", delay.unwrap_or_default())
}

fn clearance(problem: &Problem, run: &Outcome) -> String {
    let Some(clearance) = &run.clearance else { return "no two robots are on the map together".to_owned() };
    let [first, second] = clearance.agents.map(|agent| problem.instance.agents()[agent].label(agent));
    let unit = if problem.in_metres() { " m" } else { "" };
    format!("{:.4}{unit}, between {first} and {second} at time {:.2}", clearance.distance, clearance.time)
}
