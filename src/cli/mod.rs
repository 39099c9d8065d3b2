//! The command line: flags into options, and results into text.

mod allocator;
mod bench;
mod completions;
mod convert;
mod dispatch;
mod fleet;
mod generate;
mod input;
mod lists;
#[cfg(feature = "mqtt")]
mod mqtt;
mod options;
mod output;
mod report;
mod signals;
mod simulate;
mod solve;
mod validate;
mod view;
mod watch;

use std::process::ExitCode;

use clap::{Parser, Subcommand};

/// Multi-agent path finding in continuous time with any-angle moves.
#[derive(Parser)]
#[command(name = "mapf", version, max_term_width = 110, after_help = AFTER_HELP)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

const AFTER_HELP: &str = "\
Example:
  mapf solve instances/crossing.json -o plan.json

Exit codes: 0 success, 1 no plan or an invalid plan, 2 bad input or usage.";

#[derive(Subcommand)]
enum Command {
    Solve(solve::Args),
    Validate(validate::Args),
    View(view::Args),
    Dispatch(dispatch::Args),
    Fleet(fleet::Args),
    Simulate(Box<simulate::Args>),
    Convert(convert::Args),
    Generate(generate::Args),
    Bench(bench::Args),
    Report(report::Args),
    Completions(completions::Args),
}

/// Runs the command that the process was started with.
pub fn run() -> ExitCode {
    let result = match Cli::parse().command {
        Command::Solve(args) => solve::run(args),
        Command::Validate(args) => validate::run(args),
        Command::View(args) => view::run(args),
        Command::Dispatch(args) => dispatch::run(args),
        Command::Fleet(args) => fleet::run(args),
        Command::Simulate(args) => simulate::run(*args),
        Command::Convert(args) => convert::run(args),
        Command::Generate(args) => generate::run(args),
        Command::Bench(args) => bench::run(args),
        Command::Report(args) => report::run(args),
        Command::Completions(args) => completions::run(args),
    };
    result.unwrap_or_else(|error| {
        output::note(format_args!("error: {error:#}"));
        ExitCode::from(2)
    })
}
