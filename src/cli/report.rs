//! `mapf report`.

use std::path::PathBuf;
use std::process::ExitCode;

use anyangle_mapf::bench::Report;

use super::{bench, output};

/// Merge the results of `mapf bench` into tables and a page of charts
#[derive(clap::Args)]
#[command(after_help = "Example:\n  mapf report results*.csv -o report.html")]
pub struct Args {
    /// Results files: shards of one experiment, several experiments, or both
    #[arg(required = true)]
    results: Vec<PathBuf>,
    /// The self-contained page to write; - puts it on standard output in place of the tables
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
}

pub fn run(args: Args) -> anyhow::Result<ExitCode> {
    let report = Report::read(&args.results)?;
    if let Some(page) = &args.output {
        output::check(page, &args.results)?;
        output::write(page, report.html())?;
    }
    if args.output.is_none_or(|page| page.as_os_str() != "-") {
        output::print(report.to_string())?;
    }
    report.gaps().iter().for_each(|gap| output::note(format_args!("warning: {gap}")));
    Ok(bench::verdict(report.errors()))
}
