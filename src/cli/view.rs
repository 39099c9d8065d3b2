//! `mapf view`: a plan as a page or a picture.

use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::time::Duration;

use anyangle_mapf::formats::SolutionFile;
use anyangle_mapf::render::{Scene, Theme};
use anyangle_mapf::site::Problem;
use anyhow::{bail, ensure};

use super::input::{InputArgs, load_solution};
use super::options::one_of;
use super::output;

const EXAMPLES: &str = "\
Examples:
  mapf view instances/crossing.json plan.json -o plan.html
  mapf view instances/crossing.json ito.json aa.json -o both.html
  mapf view instances/crossing.json plan.json -o animation.svg
  mapf view instances/crossing.json plan.json --at 4.5 -o figure.svg";

/// Show an instance and its plan as an interactive page or an SVG picture
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    #[command(flatten)]
    input: InputArgs,
    /// The solution, valid or not; without one, the instance is shown alone
    solution: Option<PathBuf>,
    /// A second solution to lay over the first
    overlay: Option<PathBuf>,
    /// The page (.html) or picture (.svg) to write; - is standard output
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    /// What to write, whatever the name of the output
    #[arg(long)]
    format: Option<Format>,
    /// Make the picture a still one at this time, or open the page paused there
    #[arg(long, value_name = "TIME", allow_negative_numbers = true, value_parser = time)]
    at: Option<f64>,
    /// Play the whole plan in this long [default: 4 to 30, by the length of the plan]
    #[arg(long, value_name = "SECONDS", allow_negative_numbers = true, value_parser = duration)]
    duration: Option<Duration>,
    /// The colours [default: light for a still picture, otherwise auto, which follows the reader's browser]
    #[arg(long, value_parser = one_of::<Theme>())]
    theme: Option<Theme>,
    /// The title [default: the name of the instance's file]
    #[arg(long, value_name = "TEXT")]
    title: Option<String>,
}

#[derive(Clone, Copy, clap::ValueEnum)]
pub enum Format {
    Html,
    Svg,
}

/// The `--view` of `mapf solve`.
#[derive(clap::Args)]
pub struct ViewArgs {
    /// Also show the result, as a page (.html) or an animated picture (.svg)
    #[arg(long, value_name = "FILE")]
    view: Option<PathBuf>,
}

impl ViewArgs {
    /// Refuses, before the search, a view that cannot be written or would replace the solution.
    pub fn check(&self, problem: &Problem, solution: Option<&Path>) -> anyhow::Result<()> {
        let Some(path) = &self.view else { return Ok(()) };
        Format::of(path)?;
        output::check(path, &problem.files)?;
        solution.map_or(Ok(()), |solution| self.check_apart_from(solution, "solution"))
    }

    /// Refuses a view that would replace the `other` output, which holds `what`.
    pub fn check_apart_from(&self, other: &Path, what: &str) -> anyhow::Result<()> {
        let shared = self.view.as_ref().filter(|path| resolve(other) == resolve(path));
        if let Some(path) = shared {
            bail!("{}: the {what} and the view cannot both go here", path.display());
        }
        Ok(())
    }

    pub fn write(&self, problem: &Problem, file: &SolutionFile) -> anyhow::Result<()> {
        let Some(path) = &self.view else { return Ok(()) };
        let scene = Scene::new(problem).title(title(problem)).solution("solution", file);
        output::write(path, Format::of(path)?.render(&scene))
    }
}

pub fn run(mut args: Args) -> anyhow::Result<ExitCode> {
    let misplaced = args.input.take_misplaced();
    let paths: Vec<_> = [misplaced, args.solution, args.overlay].into_iter().flatten().collect();
    ensure!(paths.len() <= 2, "give either INSTANCE, or --map and --scen, and at most two solutions");
    let format = args.format.map_or_else(|| Format::of(&args.output), Ok)?;
    let problem = args.input.load_with(paths.is_empty())?;
    output::check(&args.output, &[&problem.files[..], &paths].concat())?;
    let files = paths.iter().map(|path| load_solution(&problem, path)).collect::<Result<Vec<_>, _>>()?;

    let mut scene = Scene::new(&problem).title(args.title.unwrap_or_else(|| title(&problem)));
    for (k, (label, file)) in labels(&paths).into_iter().zip(&files).enumerate() {
        scene = if k == 0 { scene.solution(label, file) } else { scene.overlay(label, file) };
    }
    if let Some(time) = args.at {
        scene = scene.at(time);
    }
    if let Some(duration) = args.duration {
        scene = scene.duration(duration);
    }
    if let Some(theme) = args.theme {
        scene = scene.theme(theme);
    }
    output::write(&args.output, format.render(&scene))?;
    Ok(ExitCode::SUCCESS)
}

impl Format {
    /// By the extension. A name without one, such as `-`, gets the page.
    pub fn of(path: &Path) -> anyhow::Result<Self> {
        match path.extension().map(|extension| extension.to_string_lossy().to_lowercase()).as_deref() {
            None | Some("html" | "htm") => Ok(Self::Html),
            Some("svg") => Ok(Self::Svg),
            Some(_) => bail!("{}: a view is a page (.html) or a picture (.svg)", path.display()),
        }
    }

    pub fn render(self, scene: &Scene) -> String {
        match self {
            Self::Html => scene.html(),
            Self::Svg => scene.svg(),
        }
    }
}

/// One name for a file that need not exist yet, however it is reached.
pub fn resolve(path: &Path) -> PathBuf {
    let in_folder = || {
        let path = std::path::absolute(path).ok()?;
        Some(path.parent()?.canonicalize().ok()?.join(path.file_name()?))
    };
    path.canonicalize().ok().or_else(in_folder).unwrap_or_else(|| path.to_owned())
}

pub fn title(problem: &Problem) -> String {
    problem.files.first().map_or_else(|| "Plan".to_owned(), |file| stem(file))
}

/// The files' short names, or their paths if those would not tell them apart.
fn labels(paths: &[PathBuf]) -> Vec<String> {
    let alike = matches!(paths, [first, second] if stem(first) == stem(second));
    paths.iter().map(|path| if alike { path.display().to_string() } else { stem(path) }).collect()
}

fn stem(path: &Path) -> String {
    path.file_stem().unwrap_or(path.as_os_str()).to_string_lossy().into_owned()
}

fn time(text: &str) -> Result<f64, &'static str> {
    text.parse().ok().filter(|time: &f64| time.is_finite() && *time >= 0.0).ok_or("expected a time from 0 on")
}

fn duration(text: &str) -> Result<Duration, &'static str> {
    let seconds = text.parse().ok().filter(|seconds| (0.1..=86_400.0).contains(seconds));
    seconds.map(Duration::from_secs_f64).ok_or("expected from 0.1 to 86400 seconds")
}
