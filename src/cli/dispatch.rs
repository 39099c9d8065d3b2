//! `mapf dispatch`, and the reading of a plan that it shares with `mapf simulate`.

use std::io;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyangle_mapf::Control;
use anyangle_mapf::dispatch::{Dispatcher, Error};
use anyangle_mapf::formats::SolutionFile;
use anyangle_mapf::site::Problem;
use anyhow::{Context, anyhow, bail, ensure};

use super::input::{InputArgs, load_solution};
use super::output;

const AFTER_HELP: &str = r#"Examples:
  mapf solve instances/lab.json --margin 0.05 -o plan.json
  mapf dispatch instances/lab.json plan.json --margin 0.05

It reads and writes one JSON object a line. A key is an agent's index, and a value is a distance along its path:
  out  {"allowed": {"0": 3.5, "1": 0.0}}    first, unasked
  in   {"driven": {"0": 1.25}}              where robots are now
  out  {"allowed": {"1": 2.1}}              one reply to each line: what has changed, and any "error"
  in   {"ask": "waiting"}                   who is waiting for whom; "robots" gives each robot's state and route
  in   {"resume": {"0": 7.5, "1": 4.0}}     where all robots are, after a restart

Every agent needs a margin above 0. Moving obstacles are not covered. It ends when its input does."#;

/// Tell unpunctual robots how far each may drive, so that they follow a plan safely
#[derive(clap::Args)]
#[command(after_help = AFTER_HELP)]
pub struct Args {
    #[command(flatten)]
    plan: PlanArgs,
    /// How far a report of a distance may be from the truth; at most a fifth of each margin
    #[arg(long, value_name = "LENGTH", default_value_t = 0.0, allow_negative_numbers = true)]
    tolerance: f64,
}

/// An instance and its solution.
#[derive(clap::Args)]
pub struct PlanArgs {
    #[command(flatten)]
    pub input: InputArgs,
    /// The solution
    solution: Option<PathBuf>,
}

/// What [`PlanArgs`] name, ready to be dispatched.
pub struct Loaded {
    pub problem: Problem,
    pub plan: SolutionFile,
    /// The file of the plan.
    pub path: PathBuf,
    pub dispatcher: Dispatcher,
}

impl PlanArgs {
    pub fn names_solution(&self) -> bool {
        let InputArgs { instance, map, scen, .. } = &self.input;
        self.solution.is_some() || (instance.is_some() && (map.is_some() || scen.is_some()))
    }

    /// Reads the files, builds the dispatcher, and shows the warnings.
    pub fn load(self) -> anyhow::Result<Loaded> {
        self.load_with_tolerance(0.0)
    }

    fn load_with_tolerance(mut self, tolerance: f64) -> anyhow::Result<Loaded> {
        let Some(path) = self.solution.or_else(|| self.input.take_misplaced()) else {
            bail!("no solution is given: name the instance and then the solution");
        };
        let problem = self.input.load()?;
        let plan = load_solution(&problem, &path)?;
        let dispatcher = Dispatcher::with_tolerance(&problem, &plan, tolerance, &Control::new()).map_err(
            |error| match (&error, problem.files.first()) {
                (Error::Margin(_), Some(file)) => anyhow!(
                    "{}: {error}. The flag --margin does the same, and then has to be given here too",
                    file.display()
                ),
                (Error::Options(_), _) => error.into(),
                _ => anyhow!("{}: {error}", path.display()),
            },
        )?;
        for warning in dispatcher.warnings() {
            output::note(format_args!("warning: {warning}"));
        }
        Ok(Loaded { problem, plan, path, dispatcher })
    }
}

pub fn run(Args { plan, tolerance }: Args) -> anyhow::Result<ExitCode> {
    let reads_stdin = plan.input.reads_stdin() || plan.solution.as_deref() == Some(Path::new("-"));
    ensure!(
        !reads_stdin,
        "standard input carries the robots' reports, so the instance and the plan must be files"
    );
    let Loaded { mut dispatcher, .. } = plan.load_with_tolerance(tolerance)?;
    match dispatcher.serve(io::stdin().lock(), io::stdout().lock()) {
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => {}
        result => result.context("cannot read a report or write a reply")?,
    }
    Ok(ExitCode::SUCCESS)
}
