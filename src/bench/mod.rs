//! Experiments that compare solvers on folders of instances, on one machine or on a Slurm cluster.
//!
//! ```
//! use anyangle_mapf::bench::{Experiment, Options, Report, RunOptions};
//! use anyangle_mapf::generate::{self, MapKind, MapOptions, SaveOptions, ScenarioOptions, Scenarios};
//!
//! let folder = tempfile::tempdir()?;
//! let map = generate::map(MapKind::Random, &MapOptions::default())?;
//! let scenarios = Scenarios::new(map, &ScenarioOptions::default().obstacles(8))?;
//! scenarios.save(&folder, "random", &SaveOptions::default().count(3), || {})?;
//!
//! let results = folder.path().join("results.csv");
//! let experiment = Experiment::load(&[&folder], &Options::default().obstacles(vec![4, 8]))?;
//! let outcome = experiment.run(&results, &RunOptions::default(), |_| {})?;
//! assert_eq!(outcome.tally.done, 3 * 2 * 3);
//! assert!(outcome.errors.is_empty());
//! println!("{}", Report::read(&[results])?);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod agreement;
mod columns;
mod digest;
mod experiment;
mod machine;
mod method;
mod options;
mod parameter;
mod report;
mod results;
mod row;
mod run;
mod shard;
mod shifts;
mod slurm;
mod suite;
mod trace;
mod trial;

use std::fmt::Display;
use std::path::{Path, PathBuf};

pub use experiment::Experiment;
pub use options::{Options, StopAt};
pub use parameter::Parameter;
pub use report::{ChartKind, Report, ReportFormat, Selection, TableKind};
pub use results::results_to_json;
pub use run::{Outcome, RunOptions, Tally};
pub use shard::Shard;
pub use slurm::{SbatchOutput, SlurmJob, SlurmOptions};
pub use trace::trace_to_csv;

use crate::formats;

/// Why an experiment cannot be run or reported.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// An option is out of range.
    #[error("{0}")]
    Options(String),
    /// An instance cannot be read.
    #[error(transparent)]
    Instance(#[from] formats::Error),
    /// A file cannot be used.
    #[error("{}: {cause}", path.display())]
    #[non_exhaustive]
    File {
        /// The file or folder.
        path: PathBuf,
        /// What is wrong with it.
        cause: String,
    },
    /// The job was not submitted.
    #[error("{0}")]
    Slurm(String),
}

impl Error {
    fn file(path: &Path, cause: impl Display) -> Self {
        Self::File { path: path.to_owned(), cause: cause.to_string() }
    }

    fn io<E: Display>(path: &Path) -> impl Fn(E) -> Self {
        move |cause| Self::file(path, cause)
    }
}
