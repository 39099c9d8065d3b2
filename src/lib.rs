//! Multi-agent path finding in continuous time with any-angle moves.

pub mod formats;

pub use anyangle_mapf_solvers::*;
