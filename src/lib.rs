//! Multi-agent path finding in continuous time with any-angle moves.
//!
//! This is what `mapf solve` does:
//!
//! ```
//! use std::time::Duration;
//!
//! use anyangle_mapf::formats::{SolutionFile, read_instance, write_atomically};
//! use anyangle_mapf::{Options, Status, solve};
//!
//! let problem = read_instance("instances/crossing.json")?;
//! let options = Options::default().time_limit(Duration::from_secs(60));
//! let solution = solve(&problem.instance, &options)?;
//! assert_eq!(solution.status, Status::Optimal);
//!
//! for (agent, path) in problem.instance.agents().iter().zip(&solution.paths) {
//!     println!("the agent from {} arrives at time {:.2}", agent.start, path.cost());
//! }
//! # let folder = tempfile::tempdir()?;
//! # let plan = folder.path().join("plan.json");
//! write_atomically(plan, SolutionFile::new(&problem, &solution, options.moves).to_json())?;
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! [`Instance::new`] builds an instance without a file, and [`formats::Input`] gathers one from several.

mod common;

// Each module uses only those listed before it.
pub mod site;

pub mod formats;

pub mod generate;

pub mod bench;

pub mod render;

pub mod dispatch;

pub mod fleet;

pub mod shift;

pub mod vda5050;

pub use anyangle_mapf_solvers::*;

/// Runs the Rust examples of the manual as tests.
#[cfg(doctest)]
#[doc = include_str!("../docs/view.md")]
struct ViewManual;

#[cfg(doctest)]
#[doc = include_str!("../docs/dispatch.md")]
struct DispatchManual;

#[cfg(doctest)]
#[doc = include_str!("../docs/shifts.md")]
struct ShiftManual;

#[cfg(doctest)]
#[doc = include_str!("../docs/vda5050.md")]
struct Vda5050Manual;

#[cfg(doctest)]
#[doc = include_str!("../docs/architecture.md")]
struct ArchitectureManual;
