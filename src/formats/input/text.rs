//! Instances and solutions from JSON in memory, read by the same rules as files.

use super::Input;
use super::reading::Reading;
use crate::formats::draft::{Draft, MapDraft, MapSource};
use crate::formats::error::Result;
use crate::formats::files::source::Source;
use crate::formats::json;
use crate::formats::plans::solution::SolutionFile;
use crate::site::Problem;

impl Problem {
    /// The instance in a JSON text. A map file that it names is relative to the working directory.
    ///
    /// # Errors
    /// If the text is malformed or beyond the limits, or the instance is bad input.
    pub fn from_json(text: &str) -> Result<Self> {
        complete(json::read_instance(&Source::unnamed(text))?)
    }

    /// The agents and obstacles of a JSON text on this problem's map, which is shared and not copied.
    /// The text needs no `map`, is in metres if this problem is, and may use its names of places.
    ///
    /// ```
    /// let floor = anyangle_mapf::formats::read_map("instances/lab.yaml")?;
    /// let trip = r#"{"radius": 0.25, "agents": [{"start": [-1.1, 0.1], "goal": [6.9, 3.9]}]}"#;
    /// assert_eq!(floor.with_discs_from_json(trip)?.instance.agents()[0].radius, 2.5);
    /// # Ok::<(), anyangle_mapf::formats::Error>(())
    /// ```
    ///
    /// # Errors
    /// As for [`from_json`](Self::from_json).
    pub fn with_discs_from_json(&self, text: &str) -> Result<Self> {
        let mut draft = json::read_instance(&Source::unnamed(text))?;
        let map = MapDraft {
            frame: self.frame,
            names: self.names.clone(),
            lanes: self.lanes.clone(),
            walls: self.walls.clone(),
            is_metric_roadmap: self.is_metric_roadmap,
            choice: self.choice.clone(),
            ..MapDraft::new(self.instance.map().clone())
        };
        draft.map = Some(MapSource::Inline(map));
        complete(draft)
    }
}

/// The problem of a draft that stands alone, with that draft's warnings.
fn complete(mut draft: Draft) -> Result<Problem> {
    let mut reading = Reading::default();
    reading.warnings.append(&mut draft.warnings);
    Input::new("").complete(draft, reading)
}

impl SolutionFile {
    /// The solution in a JSON text.
    ///
    /// # Errors
    /// If the text is malformed. An invalid plan is no error here.
    pub fn from_json(text: &str) -> Result<Self> {
        json::read_solution(&Source::unnamed(text))
    }
}
