//! Multi-agent path finding in continuous time with any-angle moves.

mod common;

pub mod formats;

pub mod generate;

pub mod bench;

pub mod render;

pub use anyangle_mapf_solvers::*;
