//! `mapf fleet`, and the flags of the manager that it shares with `mapf simulate`.

use std::io;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyangle_mapf::fleet::{Error, Manager, Options};
use anyangle_mapf::site::Problem;
use anyangle_mapf::{Low, Moves};
use anyhow::{anyhow, ensure};

use super::input::{InputArgs, show_warnings};
use super::options::one_of;

const AFTER_HELP: &str = r#"Example:
  mapf fleet instances/shop.json --journal shop.journal

It reads one JSON object a line, and answers each with one. Send a line several times a second, with or without news:
  in   {"time": 0, "orders": [{"id": "A7", "stops": [{"at": [4, 0], "wait": 3}, {"at": [4, 6]}]}]}
  out  {"go": {"0": [{"at": [2.5, 0], "distance": 2.5}]}}              points that are added to robot 0's route
  in   {"time": 2, "driven": {"0": 2}}                                 how far it has driven
  out  {"go": {"0": [{"at": [4, 0], "distance": 4, "order": "A7", "stop": 0, "wait": 3}]}}
  in   {"time": 7, "driven": {"0": 4}, "served": [["A7", 0]]}
  in   {"ask": "status"}                                               where each robot and order is

Further keys: cancel, fail, block, unblock, remove, join, suspend, strayed, resume, pause and line.
Without a time in the first line, it runs on the real clock. Every robot needs a margin. It ends when its input does."#;

/// Run robots through an endless stream of orders
#[derive(clap::Args)]
#[command(after_help = AFTER_HELP)]
pub struct Args {
    #[command(flatten)]
    input: InputArgs,

    /// Keep all orders and routes in this file, and go on from it if it exists
    #[arg(long, value_name = "FILE")]
    journal: Option<PathBuf>,

    /// How far a report of a distance may be from the truth; at most a fifth of each margin
    #[arg(long, value_name = "LENGTH", default_value_t = 0.0, allow_negative_numbers = true)]
    tolerance: f64,

    /// The seed of the planner's random choices
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,

    #[command(flatten)]
    manager: ManagerArgs,

    #[cfg(feature = "mqtt")]
    #[command(flatten)]
    mqtt: super::mqtt::MqttArgs,
}

/// How the fleet manager plans.
#[derive(clap::Args)]
pub struct ManagerArgs {
    /// About how long planning may take for each second of the fleet's time [default: 0.05, or 0.0002 for each
    /// robot if that is more]
    #[arg(long, value_name = "SECONDS", allow_negative_numbers = true, help_heading = "Fleet manager")]
    think: Option<f64>,

    /// On a roadmap, send robots only from vertex to vertex
    #[arg(long, help_heading = "Fleet manager")]
    whole_edges: bool,

    /// How many seconds of driving are granted ahead [default: until the next line, and then to brake]
    #[arg(long, value_name = "SECONDS", allow_negative_numbers = true, help_heading = "Fleet manager")]
    lookahead: Option<f64>,

    /// How long a robot may stand still with route ahead of it before the others drive round it
    #[arg(long, value_name = "SECONDS", default_value_t = Options::default().patience)]
    #[arg(allow_negative_numbers = true, help_heading = "Fleet manager")]
    patience: f64,

    /// The low level
    #[arg(long, value_parser = one_of::<Low>(), ignore_case = true, default_value_t = Options::default().low)]
    #[arg(help_heading = "Fleet manager")]
    low: Low,

    /// The moves on a grid
    #[arg(long, value_parser = one_of::<Moves>(), ignore_case = true, default_value_t = Moves::Any, help_heading = "Fleet manager")]
    moves: Moves,
}

impl ManagerArgs {
    pub fn options(&self) -> Options {
        let mut options = Options::default().whole_edges(self.whole_edges);
        (options.think, options.lookahead) = (self.think, self.lookahead);
        options.patience(self.patience).low(self.low).moves(self.moves)
    }
}

impl Args {
    /// Reads the site, and starts something on it with the manager's options and the journal.
    fn start<T>(
        &self,
        start: impl FnOnce(&Problem, &Options, Option<&Path>) -> Result<T, Error>,
    ) -> anyhow::Result<T> {
        ensure!(
            !self.input.reads_stdin(),
            "standard input carries the orders and reports, so the site must be a file"
        );
        let problem = self.input.input()?.any_start(true).read()?;
        show_warnings(&problem.warnings);
        let options = self.manager.options().tolerance(self.tolerance).seed(self.seed);
        start(&problem, &options, self.journal.as_deref()).map_err(|error| {
            match (&error, problem.files.first()) {
                (Error::Site(_), Some(file)) => anyhow!("{}: {error}", file.display()),
                _ => error.into(),
            }
        })
    }
}

pub fn run(args: Args) -> anyhow::Result<ExitCode> {
    #[cfg(feature = "mqtt")]
    if let Some(broker) = args.mqtt.broker()? {
        let master = args.start(|problem, options, journal| args.mqtt.master(problem, options, journal))?;
        return super::mqtt::run(master, &broker);
    }
    let mut manager = args.start(|problem, options, journal| match journal {
        Some(journal) => Manager::with_journal(problem, options, journal),
        None => Manager::new(problem, options),
    })?;
    show_warnings(&manager.warnings());
    match manager.serve(io::stdin().lock(), io::stdout().lock()) {
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => {}
        result => result?,
    }
    Ok(ExitCode::SUCCESS)
}
