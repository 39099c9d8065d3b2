//! `mapf solve`.

use std::io::{self, IsTerminal};
use std::path::PathBuf;
use std::process::ExitCode;

use anyangle_mapf::bench::trace_to_csv;
use anyangle_mapf::formats::SolutionFile;
use anyangle_mapf::{Solution, Status, solve};
use anyhow::ensure;

use super::input::{InputArgs, show_warnings};
use super::options::OptionArgs;
use super::view::{ViewArgs, resolve};
use super::{allocator, output, watch};

/// Plan collision-free paths for all agents of an instance
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  mapf solve instances/crossing.json -o plan.json
  mapf solve --map instances/rooms.map --scen instances/rooms.scen --agents 6 -o rooms-plan.json
  mapf solve instances/rooms.scen --solver lns --time-limit 2 -o fleet-plan.json

Ctrl-C ends the search and keeps the best plan so far.")]
pub struct Args {
    /// Write the solution here [default: standard output, unless that is a terminal]
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Write the cost and the lower bound against time here, as CSV; - is standard output
    #[arg(long, value_name = "FILE")]
    trace: Option<PathBuf>,
    #[command(flatten)]
    view: ViewArgs,
    #[command(flatten)]
    input: InputArgs,
    #[command(flatten)]
    options: OptionArgs,
}

pub fn run(args: Args) -> anyhow::Result<ExitCode> {
    let mut options = args.options.options();
    if args.trace.is_some() {
        options.control = options.control.traced();
    }
    allocator::suit(options.memory_limit);
    let problem = args.input.load()?;
    let is_stdout_free = !io::stdout().is_terminal() && !args.trace.as_deref().is_some_and(output::is_stdout);
    let target = args.output.or_else(|| is_stdout_free.then(|| "-".into()));
    if let Some(path) = &target {
        output::check(path, &problem.files)?;
    }
    args.view.check(&problem, target.as_deref())?;
    if let Some(path) = &args.trace {
        output::check(path, &problem.files)?;
        args.view.check_apart_from(path, "trace")?;
        let is_shared = |target: &PathBuf| {
            resolve(target) == resolve(path) || [target, path].iter().all(|it| output::is_stdout(it))
        };
        ensure!(
            !target.as_ref().is_some_and(is_shared),
            "{}: the solution and the trace cannot both go here",
            path.display()
        );
    }
    show_warnings(&args.options.warnings(problem.instance.agents().len()));
    if args.input.acceleration.is_some() {
        show_warnings(&["--acceleration has no effect on a solve; it is for fleets".to_owned()]);
    }
    show_warnings(problem.warning_of_missing_goals().as_slice());
    let instance = &problem.instance;
    let solution = watch::watching(&options.control, instance.agents().len(), || solve(instance, &options))??;

    let file = SolutionFile::new(&problem, &solution, options.moves);
    output::note(summary(&file.solution));
    show_warnings(&file.warnings);
    if let Some(frame) = problem.frame.filter(|_| solution.status == Status::Timeout) {
        output::note(format_args!(
            "a larger --cell-size than {} m makes planning quicker",
            frame.cell_size()
        ));
    }
    match &target {
        Some(path) => output::write(path, file.to_json())?,
        None if solution.status.has_plan() => output::note("add -o FILE to save the plan"),
        None => {}
    }
    if let Some(path) = &args.trace {
        output::write(path, trace_to_csv(&options.control.trace()))?;
    }
    args.view.write(&problem, &file)?;
    Ok(if solution.status.has_plan() { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}

fn summary(solution: &Solution) -> String {
    let seconds = solution.stats.runtime.as_secs_f64();
    let time = if seconds < 1.0 { format!("{:.1} ms", seconds * 1e3) } else { format!("{seconds:.1} s") };
    let (status, reason) = (solution.status, solution.reason.as_deref());
    let Some(cost) = solution.cost() else {
        return format!("{status} after {time}: {}", reason.unwrap_or("there is no plan"));
    };
    let bound = solution.lower_bound.filter(|_| status != Status::Optimal);
    let bound = bound.map(|bound| format!(", lower bound {bound:.4}{}", watch::gap(cost, bound)));
    let reason = reason.map(|reason| format!("\n{reason}"));
    format!(
        "{status} in {time}: {}{}{}",
        output::costs(solution),
        bound.unwrap_or_default(),
        reason.unwrap_or_default()
    )
}
