//! The fleet manager, through the library and the command line.

mod command;
#[path = "../cli/support.rs"]
#[allow(dead_code, reason = "the tests of the command line use the rest")]
mod desk;
mod journal;
mod orders;
mod properties;
mod protocol;
mod referee;
mod robot;
mod sites;
mod trouble;
