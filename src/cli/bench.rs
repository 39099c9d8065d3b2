//! `mapf bench`.

use std::ffi::OsString;
use std::path::PathBuf;
use std::process::ExitCode;

use anyangle_mapf::bench::{
    Experiment, Options, Parameter, Report, ReportFormat, RunOptions, SbatchOutput, Selection, Shard,
    SlurmOptions, StopAt, Tally,
};
use anyangle_mapf::{Control, Heuristic, Low, Solver};
use anyhow::Context;

use super::lists::{ListArgs, range};
use super::options::one_of;
use super::view::resolve;
use super::{allocator, output, report, signals};

/// So many errors are listed, and the rest counted.
const LISTED: usize = 20;

/// Compare solvers on folders of instances, one CSV row for each run
///
/// Each instance is run with every combination of the lists. A list has commas between its items, and
/// whole numbers may be ranges, such as 2..100 or 10..100:10. Rows are saved as they come: after any
/// interruption, the same command goes on where it stopped.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  mapf bench scenarios --low aa,nto,ito --heuristic euclid,perfect --obstacles 32,64,96,128 -o results.csv
  mapf bench fleets --solver ccbs,pp --agents 5,10,20,40 --time-limit 2 -o fleets.csv
  mapf bench scens --agents 2..100 --stop-at failure --without none,spot,all -o ladder.csv --report -
  mapf bench sites --shift 10m --from racks --to docks --agents 4..12:4 --think 0,0.05 --seed 0..2 -o shifts.csv
  mapf bench scenarios -o results.csv --slurm 16 -- --partition=cpu --time=2:00:00")]
pub struct Args {
    /// Instance files, or folders of .json instances and .scen scenarios
    #[arg(value_name = "SOURCE", required = true)]
    sources: Vec<PathBuf>,
    /// The results file, to begin or to continue
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    /// Then write the report too, in the format of this file's ending; - prints its tables
    #[arg(long, value_name = "FILE", conflicts_with_all = ["shard", "slurm"])]
    report: Option<PathBuf>,
    /// Run with the first so many agents [default: all]
    #[arg(long, value_name = "LIST", value_delimiter = ',', value_parser = range)]
    agents: Vec<Vec<u64>>,
    /// Give a method no more agents on an instance once it has failed to finish in time, or has found no plan
    #[arg(long, value_name = "WHEN", value_parser = one_of::<StopAt>(), ignore_case = true)]
    stop_at: Option<StopAt>,
    /// Run with the first so many obstacles [default: all]
    #[arg(long, value_name = "LIST", value_delimiter = ',', value_parser = range)]
    obstacles: Vec<Vec<u64>>,
    /// Run on a sample: the first N instances of each map
    #[arg(long, value_name = "N")]
    first: Option<usize>,
    /// How many threads the runs share; a run takes one, or --solve-threads [default: all cores; 1 under Slurm]
    #[arg(long, value_name = "N")]
    threads: Option<usize>,
    /// The high levels [default: pp with one agent, else ccbs]
    #[arg(long, value_name = "LIST", value_delimiter = ',', value_parser = one_of::<Solver>(), ignore_case = true)]
    #[arg(help_heading = "Solver")]
    solver: Vec<Solver>,
    /// The low levels [default: all with one agent, else each solver's own]
    #[arg(long, value_name = "LIST", value_delimiter = ',', value_parser = one_of::<Low>(), ignore_case = true)]
    #[arg(help_heading = "Solver")]
    low: Vec<Low>,
    /// The heuristics [default: auto]
    #[arg(long, value_name = "LIST", value_delimiter = ',', value_parser = one_of::<Heuristic>(), ignore_case = true)]
    #[arg(help_heading = "Solver")]
    heuristic: Vec<Heuristic>,
    #[command(flatten)]
    lists: ListArgs,
    /// The group of each site at which a shift's orders begin [default: a League's problem has its own tasks]
    #[arg(long, value_name = "GROUP", requires = "to", help_heading = "Shifts")]
    from: Option<String>,
    /// The group at which they end
    #[arg(long, value_name = "GROUP", requires = "from", help_heading = "Shifts")]
    to: Option<String>,
    /// The map of all instances, or a folder of .map files with whose names theirs begin
    #[arg(long, value_name = "PATH", help_heading = "Input")]
    map: Option<PathBuf>,
    /// A ROS map beside a route graph
    #[arg(long, value_name = "MAP", help_heading = "Input")]
    walls: Option<PathBuf>,
    /// The level of an Open-RMF graph, or the layout of a LIF file
    #[arg(long, visible_alias = "layout", value_name = "NAME", help_heading = "Input")]
    level: Option<String>,
    /// Take the nodes and edges of a LIF file that are open to this vehicle type
    #[arg(long, value_name = "NAME", help_heading = "Input")]
    vehicle_type: Option<String>,
    /// Run only part I of N, counted from 1
    #[arg(long, value_name = "I/N", help_heading = "Several machines")]
    shard: Option<Shard>,
    /// Submit a Slurm array job of N shards, or of those that are still missing
    #[arg(long, value_name = "N", conflicts_with = "shard", help_heading = "Several machines")]
    slurm: Option<usize>,
    /// Print the job's script and submit nothing
    #[arg(long, requires = "slurm", conflicts_with = "shard", help_heading = "Several machines")]
    dry_run: bool,
    /// Options for sbatch
    #[arg(
        last = true,
        value_name = "SBATCH_OPTION",
        requires = "slurm",
        conflicts_with = "shard",
        help_heading = "Several machines"
    )]
    sbatch: Vec<OsString>,
}

pub fn run(args: Args) -> anyhow::Result<ExitCode> {
    anyhow::ensure!(args.output.as_os_str() != "-", "results go to a file, so that a run can be resumed");
    let options = args.options();
    if args.slurm.is_none() {
        let limits = options.parameters.iter().filter_map(|value| match value {
            Parameter::MemoryLimit(bytes) => Some(*bytes),
            _ => None,
        });
        allocator::suit(limits.min().unwrap_or(options.memory_limit));
    }
    if let Some(path) = &args.report {
        let shared = resolve(path) == resolve(&args.output);
        anyhow::ensure!(!shared, "{}: the results and the report cannot both go here", path.display());
        report::check(path, &args.sources)?;
    }
    let experiment = Experiment::load(&args.sources, &options)?;
    experiment.warnings().iter().for_each(|warning| output::note(format_args!("warning: {warning}")));
    match args.slurm {
        Some(shards) => args.submit(&experiment, shards).map(|()| ExitCode::SUCCESS),
        None => args.run_here(&experiment),
    }
}

impl Args {
    fn options(&self) -> Options {
        let counts = |ranges: &[Vec<u64>]| ranges.iter().flatten().map(|&count| count as usize).collect();
        let mut options = Options::default()
            .solvers(self.solver.clone())
            .lows(self.low.clone())
            .heuristics(self.heuristic.clone())
            .agents(counts(&self.agents))
            .obstacles(counts(&self.obstacles))
            .vary(self.lists.0.iter().cloned());
        (options.first, options.stop_at) = (self.first, self.stop_at);
        (options.map, options.walls) = (self.map.clone(), self.walls.clone());
        (options.level, options.vehicle_type) = (self.level.clone(), self.vehicle_type.clone());
        options.flow = self.from.clone().zip(self.to.clone());
        options
    }

    fn run_here(&self, experiment: &Experiment) -> anyhow::Result<ExitCode> {
        let control = Control::new();
        let options = RunOptions::default()
            .shard(self.shard.unwrap_or(Shard::WHOLE))
            .threads(self.threads.unwrap_or(0))
            .control(control.clone());
        let bar = output::progress_bar("runs");
        let run = || {
            experiment.run(&self.output, &options, |tally| {
                bar.set_length(tally.total as u64);
                bar.set_position(tally.done as u64);
                if tally.done == tally.resumed {
                    bar.reset_eta();
                }
            })
        };
        let outcome = signals::cancelling(&control, || (), run)??;
        bar.finish_and_clear();

        let Tally { total, done, resumed, skipped, .. } = outcome.tally;
        let (file, seconds) = (self.output.display(), bar.elapsed().as_secs_f64());
        let earlier = if resumed > 0 { format!(", {resumed} from before") } else { String::new() };
        let skipped = if skipped > 0 { format!(", {skipped} skipped after failures") } else { String::new() };
        output::note(format_args!("{file}: {done} of {total} runs{earlier}{skipped}, in {seconds:.1} s"));
        if done < total {
            output::note("interrupted: the same command goes on from here");
        } else if let Some(path) = &self.report {
            let format = if output::is_stdout(path) { ReportFormat::Text } else { report::format_of(path) };
            output::write(path, Report::read(&[&self.output])?.render(format, &Selection::default())?)?;
        }
        let verdict = verdict(&outcome.errors);
        Ok(if done < total { ExitCode::FAILURE } else { verdict })
    }

    fn submit(&self, experiment: &Experiment, shards: usize) -> anyhow::Result<()> {
        let program = std::env::current_exe().context("cannot find the path of this program")?;
        let options =
            SlurmOptions::default().shards(shards).threads(self.threads.unwrap_or(0)).program(program);
        let job = experiment.slurm_job(&self.output, &options)?;
        let (missing, running) = (job.shards.len(), job.running.len());
        let complete = shards - missing - running;
        let rest = if missing == 0 { "nothing".to_owned() } else { missing.to_string() };
        output::note(format_args!("shards: {complete} complete, {running} running, {rest} to submit"));
        if let (Some(first), Some(last)) = (job.files.first(), job.files.last()) {
            output::note(format_args!("results: {} to {}", first.display(), last.display()));
        }
        match &job.script {
            None => Ok(()),
            Some(script) if self.dry_run => {
                if !self.sbatch.is_empty() {
                    output::note(format_args!("sbatch would also get: {:?}", self.sbatch));
                }
                output::print(script)
            }
            Some(_) => {
                let SbatchOutput { answer, remarks, .. } = job.sbatch(&self.sbatch)?;
                remarks.lines().for_each(output::note);
                if answer.is_empty() { Ok(()) } else { output::print(answer + "\n") }
            }
        }
    }
}

/// Shows the errors that the checks of an experiment found, and gives the exit code.
pub fn verdict(errors: &[String]) -> ExitCode {
    errors.iter().take(LISTED).for_each(|error| output::note(format_args!("error: {error}")));
    if errors.len() > LISTED {
        output::note(format_args!("and {} more errors", errors.len() - LISTED));
    }
    if errors.is_empty() { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}
