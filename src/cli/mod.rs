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

// Only the chosen command's flags are built, since building all takes as long as a small solve. Each summary is therefore
// needed here as well as on the command's own arguments.
#[derive(Subcommand)]
#[command(defer = true)]
enum Command {
    /// Plan collision-free paths for all agents of an instance
    Solve(solve::Args),
    /// Check a solution against its instance, and list every fault
    Validate(validate::Args),
    /// Show an instance and its plan as an interactive page or an SVG picture
    View(view::Args),
    /// Tell unpunctual robots how far each may drive, so that they follow a plan safely
    Dispatch(dispatch::Args),
    /// Run robots through an endless stream of orders
    Fleet(fleet::Args),
    /// Try a fleet on a shift of orders, or try a plan, with robots that stall
    Simulate(Box<simulate::Args>),
    /// Turn an instance of any format into JSON, or a plan into CSV, a schedule or JSON
    Convert(convert::Args),
    /// Make maps, benchmark scenarios and sites for fleets
    Generate(generate::Args),
    /// Compare solvers on folders of instances, one CSV row for each run
    Bench(bench::Args),
    /// Merge the results of `mapf bench` into tables and charts
    Report(report::Args),
    /// Print a script that completes mapf's commands and flags in a shell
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

#[cfg(test)]
mod tests {
    use clap::CommandFactory;

    use super::Cli;

    #[test]
    fn each_command_has_one_summary() {
        let (listed, mut built) = (Cli::command(), Cli::command());
        built.build();
        for (listed, built) in listed.get_subcommands().zip(built.get_subcommands()) {
            assert_eq!(listed.get_about(), built.get_about());
        }
    }
}
