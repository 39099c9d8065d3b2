//! `mapf convert`.

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyangle_mapf::formats::{grid_to_movingai, read_solution};
use anyhow::{Context, bail, ensure};

use super::input::{InputArgs, show_warnings};
use super::output;

/// Turn an instance of any format into JSON, or a solution into CSV or a schedule
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  mapf convert --map instances/rooms.map --scen instances/rooms.scen --agents 6 -o rooms.json
  mapf convert plan.json --step 0.1 -o plan.csv")]
#[command(mut_arg("instance", |arg| {
    arg.value_name("FILE").help("An instance or a map in any format, or a solution; - is standard input")
}))]
pub struct Args {
    /// Write here
    #[arg(short, long, value_name = "FILE", default_value = "-")]
    output: PathBuf,
    /// What to write [default: by the extension of the output, or else json]
    #[arg(long, value_name = "FORMAT", ignore_case = true)]
    to: Option<Format>,
    /// Sample a solution's paths at this step in time, in place of their waypoints
    #[arg(long, value_name = "SECONDS", allow_negative_numbers = true)]
    step: Option<f64>,
    #[command(flatten)]
    input: InputArgs,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Format {
    /// An instance, with its map inside
    Json,
    /// An instance's grid, as a MovingAI map
    Map,
    /// A solution, as rows of agent, name, t, x, y
    Csv,
    /// A solution, as libMultiRobotPlanning's YAML
    Schedule,
}

pub fn run(args: Args) -> anyhow::Result<ExitCode> {
    let by_default = if args.step.is_some() { Format::Csv } else { Format::Json };
    let format = args.to.or_else(|| by_extension(&args.output)).unwrap_or(by_default);
    let (text, inputs) = match format {
        Format::Json | Format::Map => instance(&args, format)?,
        Format::Csv | Format::Schedule => solution(&args, format)?,
    };
    output::check(&args.output, &inputs)?;
    output::write(&args.output, text)?;
    Ok(ExitCode::SUCCESS)
}

fn by_extension(path: &Path) -> Option<Format> {
    match &*path.extension()?.to_str()?.to_lowercase() {
        "json" => Some(Format::Json),
        "map" => Some(Format::Map),
        "csv" => Some(Format::Csv),
        "yaml" | "yml" => Some(Format::Schedule),
        _ => None,
    }
}

/// The converted text, and the files that it came from.
type Converted = (String, Vec<PathBuf>);

fn instance(args: &Args, format: Format) -> anyhow::Result<Converted> {
    ensure!(args.step.is_none(), "--step samples a solution, and goes with --to csv or --to schedule");
    let input = args.input.input()?.agents_optional(true);
    let problem = match if format == Format::Map { input.read_map() } else { input.read() } {
        Err(_) if input.file.is_file() && read_solution(&input.file).is_ok() => {
            bail!("{}: this is a solution; choose --to csv or --to schedule", input.file.display())
        }
        read => read?,
    };
    show_warnings(&problem);
    if format == Format::Json {
        return Ok((problem.to_json(), problem.files));
    }
    let grid = problem.instance.map().as_grid().context("a roadmap cannot be written as a MovingAI map")?;
    if problem.frame.is_some() {
        output::note("warning: a MovingAI map is in cells and keeps no frame in metres; JSON does");
    }
    Ok((grid_to_movingai(grid), problem.files))
}

fn solution(args: &Args, format: Format) -> anyhow::Result<Converted> {
    let path = args.input.only_file().context("CSV and schedules are made from a solution file alone")?;
    let file = read_solution(path)?;
    let text = if format == Format::Csv { file.to_csv(args.step) } else { file.to_schedule(args.step) };
    Ok((text.with_context(|| path.display().to_string())?, vec![path.to_owned()]))
}
