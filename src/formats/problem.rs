use std::path::PathBuf;

use super::frame::Frame;
use crate::Instance;

/// An instance together with what its files said beyond it.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Problem {
    /// What the solvers take. On a grid it is in cells, whatever the units of the files.
    pub instance: Instance,
    /// How cells relate to metres, if the files are in metres.
    pub frame: Option<Frame>,
    /// What was ignored or adjusted, each a sentence that begins with its file if it has one.
    /// Show them to the user.
    pub warnings: Vec<String>,
    /// Every file that was read, those named by other files included.
    pub files: Vec<PathBuf>,
}

impl From<Instance> for Problem {
    fn from(instance: Instance) -> Self {
        Self { instance, frame: None, warnings: Vec::new(), files: Vec::new() }
    }
}
