//! Simulated shifts, from the library and from `mapf simulate`.

mod command;
mod figures;
mod league;
mod orders;
mod robots;
mod sites;
mod support;
