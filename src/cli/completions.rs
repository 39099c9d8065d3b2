//! `mapf completions`.

use std::process::ExitCode;

use clap::CommandFactory;

use super::{Cli, output};

/// Print a script that completes mapf's commands and flags in a shell
#[derive(clap::Args)]
#[command(after_help = "Example:\n  mapf completions bash > ~/.local/share/bash-completion/completions/mapf")]
pub struct Args {
    /// The shell to write for
    shell: clap_complete::Shell,
}

pub fn run(args: Args) -> anyhow::Result<ExitCode> {
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut Cli::command(), "mapf", &mut script);
    output::print(script)?;
    Ok(ExitCode::SUCCESS)
}
