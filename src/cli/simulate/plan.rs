//! `mapf simulate INSTANCE SOLUTION`: a plan under the dispatcher, with robots that stall.

use std::process::ExitCode;

use anyangle_mapf::dispatch::{Outcome, Simulation, SimulationOptions, Simulator};
use anyangle_mapf::render::Scene;
use anyangle_mapf::site::Problem;
use anyhow::ensure;
use itertools::Itertools;

use super::RunArgs;
use crate::cli::dispatch::{Loaded, PlanArgs};
use crate::cli::{output, view};

pub fn run(files: PlanArgs, args: &RunArgs) -> anyhow::Result<ExitCode> {
    let Loaded { problem, plan, path, dispatcher } = files.load()?;
    let defaults = SimulationOptions::default();
    let options = SimulationOptions::default()
        .runs(args.runs.unwrap_or(defaults.runs))
        .seed(args.seed)
        .stall_rate(args.stall_rate.unwrap_or(defaults.stall_rate))
        .shortest_stall(args.shortest_stall.unwrap_or(defaults.shortest_stall))
        .longest_stall(args.longest_stall.unwrap_or(defaults.longest_stall))
        .breakdowns(args.breakdowns(&problem)?)
        .period(args.period)
        .threads(args.threads);
    let simulator = Simulator::new(&dispatcher, &options)?;
    ensure!(
        args.view_run < Some(options.runs),
        "--view-run: the runs are numbered from 0 to {}",
        options.runs - 1
    );
    let format = args.view.as_deref().map(view::Format::of).transpose()?;
    let outputs = args.output.iter().chain(&args.view);
    let inputs = [&problem.files[..], &[path]].concat();
    outputs.clone().try_for_each(|file| output::check(file, &inputs))?;
    ensure!(
        outputs.clone().map(|file| view::resolve(file)).all_unique(),
        "the figures and the view need a file each"
    );

    let bar = output::progress_bar("runs");
    bar.set_length(options.runs as u64);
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
