//! Maps, benchmark scenarios and fleets' sites, reproducible from a seed.
//!
//! ```
//! use anyangle_mapf::generate::{self, MapKind, MapOptions, ScenarioOptions, Scenarios};
//!
//! let map = generate::map(MapKind::Arena, &MapOptions::default().seed(7))?;
//! let scenarios = Scenarios::new(map, &ScenarioOptions::default().agents(2).obstacles(10))?;
//! let instance = scenarios.get(0)?;
//! assert_eq!((instance.agents().len(), instance.obstacles().len()), (2, 10));
//! # Ok::<(), generate::Error>(())
//! ```

mod folder;
mod maps;
mod options;
mod region;
mod scenarios;
mod sites;
mod tasks;

use std::path::PathBuf;

pub use folder::SaveOptions;
pub use maps::{MapKind, MapOptions, map};
pub use options::ScenarioOptions;
pub use scenarios::Scenarios;
pub(crate) use sites::with_robots;
pub use sites::{SiteOptions, site};

use crate::{SolveError, formats};

/// Why a map or a scenario cannot be made.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// An option is out of range.
    #[error("{0}")]
    Options(String),
    /// The map cannot hold so many discs of that size.
    #[error("{0}")]
    NoRoom(String),
    /// [`ScenarioOptions::control`](field@ScenarioOptions::control) was cancelled.
    #[error("cancelled")]
    Cancelled,
    /// This file is in the way, and may not be replaced.
    #[error("{}: this file exists already, and is not part of what is asked for", .0.display())]
    Exists(PathBuf),
    /// The folder cannot be made or cleared.
    #[error("{}: {cause}", path.display())]
    #[non_exhaustive]
    Folder {
        /// The folder, or a file in it.
        path: PathBuf,
        /// What the system said.
        cause: std::io::Error,
    },
    /// A file cannot be written.
    #[error(transparent)]
    File(#[from] formats::Error),
    /// The planner refused a trip.
    #[error(transparent)]
    Solve(#[from] SolveError),
}
