//! `mapf validate`.

use std::path::PathBuf;
use std::process::ExitCode;

use anyangle_mapf::Moves;
use anyhow::bail;

use super::input::{InputArgs, load_solution};
use super::options::one_of;
use super::output;

/// Check a solution against its instance, and list every fault
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  mapf validate instances/crossing.json plan.json
  mapf validate --map instances/rooms.map --scen instances/rooms.scen --agents 6 rooms-plan.json

Give the same input flags as to solve. Exit code 1 means invalid.")]
pub struct Args {
    #[command(flatten)]
    input: InputArgs,
    /// The solution: JSON, or a plan of libMultiRobotPlanning, AA-SIPP(m), LaCAM, EECBS or MAPF-LNS2; - is standard input
    solution: Option<PathBuf>,
    /// The moves allowed on a grid [default: those that the solution records]
    #[arg(long, value_parser = one_of::<Moves>(), ignore_case = true)]
    moves: Option<Moves>,
    /// Print the verdict, the costs and the faults as JSON
    #[arg(long)]
    json: bool,
}

pub fn run(mut args: Args) -> anyhow::Result<ExitCode> {
    let Some(path) = args.solution.or_else(|| args.input.take_misplaced()) else {
        bail!("no solution is given: name the instance and then the solution");
    };
    let problem = args.input.load()?;
    let file = load_solution(&problem, path)?;
    let moves = args.moves.unwrap_or(file.moves);
    if args.json {
        let (verdict, is_valid) = file.verdict_to_json(&problem, moves);
        output::print(verdict)?;
        return Ok(if is_valid { ExitCode::SUCCESS } else { ExitCode::FAILURE });
    }
    let faults = file.faults(&problem, moves);
    if faults.is_empty() {
        output::print(format!("valid: {}\n", output::costs(&file.solution)))?;
        return Ok(ExitCode::SUCCESS);
    }
    output::print(format!("{}\ninvalid: {}\n", faults.join("\n"), output::counted(faults.len(), "fault")))?;
    Ok(ExitCode::FAILURE)
}
