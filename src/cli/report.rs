//! `mapf report`.

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyangle_mapf::bench::{ChartKind, Report, ReportFormat, Selection, TableKind};

use super::input::show_warnings;
use super::options::one_of;
use super::{bench, output};

/// Merge the results of `mapf bench` into tables and charts
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  mapf report results*.csv -o report.html
  mapf report ladder.csv --table totals -o ladder.tex
  mapf report ours.csv theirs.csv --chart success,cactus -o success.svg")]
pub struct Args {
    /// Results files: shards, experiments, other programs' rows, or traces of `mapf solve`
    #[arg(required = true)]
    results: Vec<PathBuf>,
    /// The file to write; - puts it on standard output in place of the tables
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// What to write [default: by the ending of the output, or else html]
    #[arg(long, value_name = "FORMAT", value_parser = one_of::<ReportFormat>(), ignore_case = true)]
    to: Option<ReportFormat>,
    /// Only these charts
    #[arg(long, value_name = "LIST", value_delimiter = ',', value_parser = one_of::<ChartKind>(), ignore_case = true)]
    chart: Vec<ChartKind>,
    /// Only these tables
    #[arg(long, value_name = "LIST", value_delimiter = ',', value_parser = one_of::<TableKind>(), ignore_case = true)]
    table: Vec<TableKind>,
    /// Only this map; may be repeated
    #[arg(long, value_name = "NAME")]
    map: Vec<String>,
}

pub fn run(args: Args) -> anyhow::Result<ExitCode> {
    let report = Report::read(&args.results)?;
    let selection = Selection::default().charts(args.chart).tables(args.table).maps(args.map);
    let (path, format) = match args.output {
        Some(path) => (path.clone(), args.to.unwrap_or_else(|| format_of(&path))),
        None => ("-".into(), args.to.unwrap_or(ReportFormat::Text)),
    };
    if !selection.charts.is_empty() && !matches!(format, ReportFormat::Html | ReportFormat::Svg) {
        output::note(format_args!(
            "warning: --chart has no effect on {format}; write a page or an .svg file"
        ));
    }
    check(&path, &args.results)?;
    output::write(&path, report.render(format, &selection)?)?;
    if !output::is_stdout(&path) {
        output::print(report.render(ReportFormat::Text, &selection)?)?;
    }
    show_warnings(report.gaps());
    show_warnings(report.warnings());
    Ok(bench::verdict(report.errors()))
}

/// Refuses an output that cannot be written, or that would replace any results.
pub fn check(path: &Path, results: &[PathBuf]) -> anyhow::Result<()> {
    output::check(path, results)?;
    if output::is_stdout(path) { Ok(()) } else { Ok(Report::check_output(path)?) }
}

/// A name that stands for no format gets the page.
pub fn format_of(path: &Path) -> ReportFormat {
    ReportFormat::of(path).unwrap_or_else(|| {
        if path.extension().is_some() {
            let name = path.display();
            output::note(format_args!(
                "warning: {name} gets HTML; the other endings are .tex, .csv, .svg and .txt"
            ));
        }
        ReportFormat::Html
    })
}
