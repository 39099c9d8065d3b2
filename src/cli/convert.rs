//! `mapf convert`.

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyangle_mapf::Feature;
use anyangle_mapf::formats::{Input, SolutionFile, grid_to_movingai, read_solution};
use anyangle_mapf::site::Problem;
use anyhow::{Context, bail, ensure};

use super::input::{InputArgs, load_solution, show_warnings};
use super::output;

/// Turn an instance of any format into JSON, or a plan into CSV, a schedule or JSON
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  mapf convert --map instances/rooms.map --scen instances/rooms.scen --agents 6 -o rooms.json
  mapf convert plan.json --step 0.1 -o plan.csv
  mapf convert instances/crossing.json plan.json -o with-headings.csv")]
#[command(mut_arg("instance", |arg| {
    arg.index(1).value_name("FILE").help("An instance or a map in any format, or a solution; - is standard input")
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
    /// Keep the ids of a roadmap's vertices in an instance's JSON, even if only they need format version 2
    #[arg(long)]
    keep_names: bool,
    /// Keep the ids of a route graph's edges, and its names, even if the file then needs format version 3
    #[arg(long)]
    keep_edge_ids: bool,
    #[command(flatten)]
    input: InputArgs,
    /// A solution of the instance, to convert in its place. CSV then has headings
    #[arg(index = 2)]
    solution: Option<PathBuf>,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Format {
    /// An instance with its map inside, or another planner's plan as a solution
    Json,
    /// An instance's grid, as a MovingAI map
    Map,
    /// A solution, as rows of agent, name, t, x, y
    Csv,
    /// A solution, as libMultiRobotPlanning's YAML
    Schedule,
}

/// The converted text, and the files that it came from.
struct Converted {
    text: String,
    inputs: Vec<PathBuf>,
}

pub fn run(mut args: Args) -> anyhow::Result<ExitCode> {
    let by_default = if args.step.is_some() { Format::Csv } else { Format::Json };
    let format = args.to.or_else(|| by_extension(&args.output)).unwrap_or(by_default);
    let is_export = matches!(format, Format::Csv | Format::Schedule);
    ensure!(
        is_export || args.step.is_none(),
        "--step samples a solution, and goes with --to csv or --to schedule"
    );
    let Converted { text, inputs } = match args.solution.take().or_else(|| args.input.take_misplaced()) {
        Some(path) => solution_of_instance(&args, format, &path)?,
        None if is_export => solution_alone(&args, format)?,
        None => instance(&args, format)?,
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

fn instance(args: &Args, format: Format) -> anyhow::Result<Converted> {
    let input = args.input.input()?.agents_optional(true);
    let problem = match if format == Format::Map { input.read_map() } else { input.read() } {
        // Standard input and pipes cannot be read a second time.
        Err(error) if error.is_wrong_kind() && args.input.only_file().is_some_and(Path::is_file) => {
            return solution_alone(args, format);
        }
        Err(error) if error.is_wrong_kind() && args.input.only_file().is_some() => {
            bail!("{error}; choose --to csv or --to schedule, or name its instance first")
        }
        read => read?,
    };
    show_warnings(&problem.warnings);
    let text = if format == Format::Map {
        map(&input, &problem)?
    } else if args.keep_edge_ids {
        problem.to_json_with_edge_ids()
    } else if args.keep_names {
        problem.to_json_with_names()
    } else {
        if problem.json_drops_names() {
            output::note(
                "warning: the vertices' ids become indices, so that older programs can read the file; \
                 --keep-names keeps them",
            );
        }
        problem.to_json()
    };
    Ok(Converted { text, inputs: problem.files })
}

fn map(input: &Input, problem: &Problem) -> anyhow::Result<String> {
    let grid = problem.instance.map().as_grid().context("a roadmap cannot be written as a MovingAI map")?;
    if problem.frame.is_some() {
        output::note("warning: a MovingAI map is in cells and keeps no frame in metres; JSON does");
    }
    let is_map_alone = problem.files.iter().all(|file| file.is_file())
        && input.read().is_ok_and(|whole| whole.instance == problem.instance);
    if !is_map_alone {
        output::note(
            "warning: a MovingAI map holds only the grid, and no agents, tasks or moving obstacles; JSON does",
        );
    }
    Ok(grid_to_movingai(grid))
}

fn solution_alone(args: &Args, format: Format) -> anyhow::Result<Converted> {
    let advice =
        "CSV and schedules are made from a solution file alone, or from an instance and then its solution";
    let path = args.input.only_file().context(advice)?;
    let file = match read_solution(path) {
        Err(error) if error.is_wrong_kind() => {
            bail!("{error}; an instance can be written as --to json or --to map")
        }
        read => read?,
    };
    ensure!(
        format != Format::Json || file.is_foreign,
        "{}: this is a solution; choose --to csv or --to schedule",
        path.display()
    );
    show_warnings(&file.warnings);
    Ok(Converted { text: export(args, format, path, &file, None)?, inputs: vec![path.to_owned()] })
}

fn solution_of_instance(args: &Args, format: Format, path: &Path) -> anyhow::Result<Converted> {
    let problem = args.input.load()?;
    let file = load_solution(&problem, path)?;
    let text = export(args, format, path, &file, Some(&problem))?;
    Ok(Converted { text, inputs: problem.files.into_iter().chain([path.to_owned()]).collect() })
}

/// The solution that was read from `path`, in this format.
fn export(
    args: &Args,
    format: Format,
    path: &Path,
    file: &SolutionFile,
    problem: Option<&Problem>,
) -> anyhow::Result<String> {
    let text = match (format, problem) {
        (Format::Json, _) => return Ok(file.to_json()),
        (Format::Map, _) => bail!(
            "{}: this is a solution, which holds no map; choose --to csv or --to schedule",
            path.display()
        ),
        (Format::Csv, Some(problem)) => file.to_csv_with_headings(problem, args.step),
        (Format::Csv, None) => file.to_csv(args.step),
        (Format::Schedule, _) => file.to_schedule(args.step),
    };
    let text = text.with_context(|| path.display().to_string())?;
    if file.has_absences() {
        output::note(
            "warning: some agents are off the map before their first entries or after their last, which \
             this format cannot say",
        );
    }
    let turns = problem.is_some_and(|problem| problem.instance.uses(Feature::Turning));
    if turns && format == Format::Schedule {
        output::note("warning: a schedule has no headings, so turns show as waits; CSV has them");
    }
    Ok(text)
}
