//! `mapf simulate SITE`: a shift of orders under the fleet manager.

use std::path::PathBuf;
use std::process::ExitCode;

use anyangle_mapf::shift::{Error, Flow, Orders, Report, Shift, ShiftOptions};
use anyangle_mapf::site::Problem;
use anyangle_mapf::{fleet, limits};
use anyhow::{Context, anyhow, ensure};
use itertools::Itertools;

use super::{RunArgs, summary};
use crate::cli::fleet::ManagerArgs;
use crate::cli::input::{InputArgs, show_warnings};
use crate::cli::options::time_span;
use crate::cli::{output, view};

const RUNS_OF_A_SWEEP: usize = 3;

#[derive(clap::Args)]
pub struct ShiftArgs {
    #[command(flatten, next_help_heading = "A shift")]
    own: OwnArgs,
    #[command(flatten)]
    manager: ManagerArgs,
}

#[derive(clap::Args, Default, PartialEq)]
struct OwnArgs {
    /// The orders with their times, as JSON or CSV
    #[arg(long, value_name = "FILE", conflicts_with_all = ["from", "to", "rate", "wait", "backlog"])]
    orders: Option<PathBuf>,
    /// Draw orders that begin at a place of this group of the site; repeat --from, --to and --rate for further flows
    #[arg(long, value_name = "GROUP", requires = "to")]
    from: Vec<String>,
    /// The group at which those orders end
    #[arg(long, value_name = "GROUP", requires = "from")]
    to: Vec<String>,
    /// How many of them come in an hour, at random times [default: as many as the fleet can do]
    #[arg(long, value_name = "PER_HOUR", requires = "from")]
    rate: Vec<f64>,
    /// For how long a robot stands at each of their stops [default: 0]
    #[arg(long, value_name = "SECONDS", requires = "from")]
    wait: Option<f64>,
    /// Without a rate, so many orders are always open for each robot [default: 1.5]
    #[arg(long, value_name = "N", requires = "from", conflicts_with = "rate")]
    backlog: Option<f64>,
    /// The length of the shift: seconds, or as in 90m or 8h [default: 1h, or until a file's orders are done]
    #[arg(long, value_name = "TIME", value_parser = time_span)]
    duration: Option<f64>,
    /// The size of the fleet, or the sizes of a sweep: 4..20, in steps as in 4..20:2, or 4,8,16 [default: the site's]
    #[arg(long, value_name = "SIZES", value_parser = sizes)]
    robots: Option<Sizes>,
    /// The lead time that orders should keep; the report names the fewest robots that keep it for 95%
    #[arg(long, value_name = "TIME", value_parser = time_span)]
    deadline: Option<f64>,
    /// How often a robot breaks down at random, on average in an hour [default: 0]
    #[arg(long, value_name = "PER_HOUR")]
    breakdown_rate: Option<f64>,
    /// How long such a breakdown lasts [default: 300]
    #[arg(long, value_name = "TIME", value_parser = time_span, requires = "breakdown_rate")]
    repair_time: Option<f64>,
    /// Chart the orders an hour and the lead times against the size of the fleet, as SVG
    #[arg(long, value_name = "FILE")]
    chart: Option<PathBuf>,
    /// Show where robots wait in one run, as SVG. Like --view, it takes the largest fleet
    #[arg(long, value_name = "FILE")]
    heat_map: Option<PathBuf>,
}

#[derive(Clone, PartialEq)]
struct Sizes(Vec<usize>);

impl ShiftArgs {
    pub fn is_unused(&self) -> bool {
        self.own == OwnArgs::default() && self.manager.options() == fleet::Options::default()
    }

    pub fn has_heat_map(&self) -> bool {
        self.own.heat_map.is_some()
    }

    pub(super) fn run(&self, input: &InputArgs, args: &RunArgs) -> anyhow::Result<ExitCode> {
        let site = input.input()?.any_start(true).read()?;
        show_warnings(&site.warnings);
        let orders = self.own.orders(&site)?;
        let shift = Shift::new(&site, &orders, &self.options(&site, args)?);
        let shift = shift.map_err(|error| match (&error, site.files.first()) {
            (Error::Manager(_), Some(file)) => anyhow!("{}: {error}", file.display()),
            _ => error.into(),
        })?;
        show_warnings(shift.warnings());

        let format = args.view.as_deref().map(view::Format::of).transpose()?;
        let pictures = self.own.chart.iter().chain(&self.own.heat_map);
        for file in pictures.clone() {
            let is_svg = file.extension().is_none_or(|extension| extension.eq_ignore_ascii_case("svg"));
            ensure!(is_svg, "{}: a chart or a heat map is a picture (.svg)", file.display());
        }
        let outputs = args.output.iter().chain(&args.view).chain(pictures);
        let inputs = site.files.iter().chain(&self.own.orders).cloned().collect_vec();
        outputs.clone().try_for_each(|file| output::check(file, &inputs))?;
        ensure!(outputs.clone().map(|file| view::resolve(file)).all_unique(), "the outputs need a file each");

        let bar = output::progress_bar("simulated seconds");
        bar.set_length(shift.seconds() as u64);
        let report = shift.run(|seconds| bar.inc(seconds.round() as u64))?;
        drop(bar);

        let summary = summary::text(&site, &report);
        if outputs.clone().any(|file| output::is_stdout(file)) {
            output::note(summary);
        } else {
            output::print(summary + "\n")?;
        }
        self.write(&report, args, format)?;
        Ok(ExitCode::SUCCESS)
    }

    fn options(&self, site: &Problem, args: &RunArgs) -> anyhow::Result<ShiftOptions> {
        let (own, defaults) = (&self.own, ShiftOptions::for_site(site));
        let robots = own.robots.clone().map_or(Vec::new(), |sizes| sizes.0);
        let mut options = ShiftOptions::default()
            .runs(args.runs.unwrap_or(if robots.len() > 1 { RUNS_OF_A_SWEEP } else { defaults.runs }))
            .robots(robots)
            .seed(args.seed)
            .stall_rate(args.stall_rate.unwrap_or(defaults.stall_rate))
            .shortest_stall(args.shortest_stall.unwrap_or(defaults.shortest_stall))
            .longest_stall(args.longest_stall.unwrap_or(defaults.longest_stall))
            .breakdowns(args.breakdowns(site)?)
            .breakdown_rate(own.breakdown_rate.unwrap_or(defaults.breakdown_rate))
            .repair_time(own.repair_time.unwrap_or(defaults.repair_time))
            .period(args.period)
            .manager(self.manager.options())
            .threads(args.threads);
        (options.duration, options.deadline) = (own.duration, own.deadline);
        options.record = (args.view.is_some() || self.has_heat_map()).then(|| args.view_run.unwrap_or(0));
        Ok(options)
    }

    fn write(&self, report: &Report, args: &RunArgs, format: Option<view::Format>) -> anyhow::Result<()> {
        if let Some(file) = &args.output {
            output::write(file, report.to_json())?;
        }
        if let Some(file) = &self.own.chart {
            output::write(file, report.chart())?;
        }
        let Some(recording) = &report.recording else { return Ok(()) };
        if let Some(file) = &self.own.heat_map {
            output::write(file, recording.heat_map())?;
        }
        if let Some((file, format)) = args.view.as_ref().zip(format) {
            output::write(file, format.render(&recording.scene().title(view::title(recording.site()))))?;
        }
        Ok(())
    }
}

impl OwnArgs {
    fn orders(&self, site: &Problem) -> anyhow::Result<Orders> {
        if let Some(file) = &self.orders {
            return Ok(Orders::read(file)?);
        }
        if self.from.is_empty() {
            return Orders::of_league(site).context(
                "no solution is given, and no orders: to try a plan, name the instance and then the solution; for a \
                 shift, give --orders FILE, or --from and --to with groups of the site",
            );
        }
        let count = self.from.len();
        ensure!(self.to.len() == count, "each --from needs a --to of its own");
        ensure!([0, count].contains(&self.rate.len()), "give one --rate for each --from, or none at all");
        let flows = self
            .from
            .iter()
            .zip(&self.to)
            .map(|(from, to)| Flow::new(from, to).wait(self.wait.unwrap_or(0.0)));
        Ok(if self.rate.is_empty() {
            Orders::endless(flows, self.backlog.unwrap_or(Orders::USUAL_BACKLOG))
        } else {
            Orders::at_rates(flows.zip(&self.rate).map(|(flow, &rate)| flow.rate(rate)))
        })
    }
}

fn sizes(text: &str) -> Result<Sizes, String> {
    let number = |text: &str| text.trim().parse().ok().filter(|number| (1..=limits::AGENTS).contains(number));
    let range = |text: &str| {
        let (range, step) = text.split_once(':').unwrap_or((text, "1"));
        let (first, last) = range.split_once("..").unwrap_or((range, range));
        let range = number(first)?..=number(last.trim_start_matches('='))?;
        (!range.is_empty()).then_some(range.step_by(number(step)?))
    };
    let ranges: Option<Vec<_>> = text.split(',').map(range).collect();
    ranges.map(|ranges| Sizes(ranges.into_iter().flatten().collect())).ok_or_else(|| {
        format!("expected sizes from 1 to {}, such as 12, 4..20, 4..20:2 or 4,8,16", limits::AGENTS)
    })
}
