//! The dispatcher and the simulator, through the library and the command line.

mod cases;
mod command;
#[path = "../cli/support.rs"]
#[allow(dead_code, reason = "the tests of the command line use the rest")]
mod desk;
mod fleet;
mod long_plans;
mod plans;
mod properties;
mod protocol;
mod simulation;
