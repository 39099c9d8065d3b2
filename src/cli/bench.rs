//! `mapf bench`.

use std::ffi::OsString;
use std::path::PathBuf;
use std::process::ExitCode;
use std::time::Duration;

use anyangle_mapf::bench::{Experiment, Options, RunOptions, SbatchOutput, Shard, SlurmOptions, Tally};
use anyangle_mapf::{Control, Heuristic, Low, Moves, Objective, Solver};
use anyhow::Context;

use super::options::{one_of, size};
use super::{allocator, output, signals};

/// So many errors are listed, and the rest counted.
const LISTED: usize = 20;

/// Compare solvers on folders of instances, one CSV row for each run
///
/// Each instance is run with every combination of the lists. Rows are saved as they come: after any
/// interruption, the same command goes on where it stopped.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  mapf bench scenarios --low aa,nto,ito --heuristic euclid,perfect --obstacles 32,64,96,128 -o results.csv
  mapf bench fleets --solver ccbs,pp --agents 5,10,20,40 --time-limit 2 -o fleets.csv
  mapf bench scenarios -o results.csv --slurm 16 -- --partition=cpu --time=2:00:00")]
pub struct Args {
    /// Instance files, or folders of .json instances
    #[arg(value_name = "SOURCE", required = true)]
    sources: Vec<PathBuf>,
    /// The results file, to begin or to continue
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    /// The low levels [default: all with one agent, else each solver's own]
    #[arg(long, value_name = "LIST", value_delimiter = ',', value_parser = one_of::<Low>(), ignore_case = true)]
    low: Vec<Low>,
    /// The heuristics [default: auto]
    #[arg(long, value_name = "LIST", value_delimiter = ',', value_parser = one_of::<Heuristic>(), ignore_case = true)]
    heuristic: Vec<Heuristic>,
    /// The high levels [default: pp with one agent, else ccbs]
    #[arg(long, value_name = "LIST", value_delimiter = ',', value_parser = one_of::<Solver>(), ignore_case = true)]
    solver: Vec<Solver>,
    /// Run with the first so many obstacles [default: all]
    #[arg(long, value_name = "LIST", value_delimiter = ',')]
    obstacles: Vec<usize>,
    /// Run with the first so many agents [default: all]
    #[arg(long, value_name = "LIST", value_delimiter = ',')]
    agents: Vec<usize>,
    /// Run on a sample: the first N instances of each map
    #[arg(long, value_name = "N")]
    first: Option<usize>,
    /// The moves allowed on a grid
    #[arg(long, value_parser = one_of::<Moves>(), ignore_case = true, default_value_t)]
    moves: Moves,
    /// What each run minimizes, and the results give as its cost
    #[arg(long, value_parser = one_of::<Objective>(), ignore_case = true, default_value_t)]
    objective: Objective,
    /// The limit for each run; may be inf [default: 30]
    #[arg(long, value_name = "SECONDS", allow_negative_numbers = true, value_parser = seconds)]
    time_limit: Option<Duration>,
    /// The memory that each run may take, such as 512M or 8G [default: 2G]
    #[arg(long, value_name = "SIZE", value_parser = size)]
    memory_limit: Option<usize>,
    /// The seed of each run
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// How many runs go at once, each on one thread [default: all cores; 1 under Slurm]
    #[arg(long, value_name = "N")]
    threads: Option<usize>,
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
        allocator::suit(options.memory_limit);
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
        let mut options = Options::default()
            .solvers(self.solver.clone())
            .lows(self.low.clone())
            .heuristics(self.heuristic.clone())
            .agents(self.agents.clone())
            .obstacles(self.obstacles.clone())
            .moves(self.moves)
            .objective(self.objective)
            .seed(self.seed);
        options.first = self.first;
        options.time_limit = self.time_limit.unwrap_or(options.time_limit);
        options.memory_limit = self.memory_limit.unwrap_or(options.memory_limit);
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

        let Tally { total, done, resumed, .. } = outcome.tally;
        let (file, seconds) = (self.output.display(), bar.elapsed().as_secs_f64());
        let earlier = if resumed > 0 { format!(", {resumed} from before") } else { String::new() };
        output::note(format_args!("{file}: {done} of {total} runs{earlier}, in {seconds:.1} s"));
        if done < total {
            output::note("interrupted: the same command goes on from here");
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

fn seconds(text: &str) -> anyhow::Result<Duration> {
    let seconds: f64 = text.parse()?;
    anyhow::ensure!(seconds > 0.0, "expected a number above 0");
    Ok(Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX))
}
