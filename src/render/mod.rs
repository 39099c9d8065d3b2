//! Plans as pictures: an interactive page, an animated SVG and a still one.
//!
//! Each is one self-contained text that needs no network and no other file.
//!
//! ```
//! use anyangle_mapf::formats::SolutionFile;
//! use anyangle_mapf::site::Problem;
//! use anyangle_mapf::render::Scene;
//! use anyangle_mapf::{Agent, Grid, Instance, Moves, Path, Solution, Status};
//!
//! let grid = Grid::from_rows(&["....", ".@@.", "...."])?;
//! let problem = Problem::from(Instance::new(grid, vec![Agent::new([0, 0], [3, 0]).name("cart")], vec![])?);
//! let solution = Solution::new(Status::Optimal, vec![Path::new([[0.0, 0.0, 0.0], [3.0, 0.0, 3.0]])]);
//! let plan = SolutionFile::new(&problem, &solution, Moves::Any);
//!
//! let scene = Scene::new(&problem).title("Depot").solution("by the wall", &plan);
//! assert!(scene.html().contains("cart"));
//! assert!(scene.svg().contains("<animate"));
//! assert!(!scene.at(1.5).svg().contains("<animate"));
//! # Ok::<(), anyangle_mapf::InstanceError>(())
//! ```

mod alone;
mod drawing;
mod halt;
mod page;
mod palette;
mod plan;
mod replay;
mod svg;
mod track;

use std::time::Duration;

use crate::Path;
use crate::common::escape;
use crate::formats::SolutionFile;
use crate::site::Problem;
use drawing::Drawing;
pub(crate) use halt::stop_and_go;
pub use halt::{Halt, HaltCause};
pub use palette::Theme;
use plan::Source;
pub(crate) use replay::{Heat, Replay, ShownOrder};
pub(crate) use track::{Activity, Keyframe, Track};

/// An instance, up to two solutions of it, and how to show them.
///
/// Any solution can be shown. Its paths are validated, and each fault is marked. Without a plan, the
/// agents stand at their starts. A problem in metres has its readouts in metres.
#[derive(Clone, Debug)]
#[must_use]
pub struct Scene<'a> {
    problem: &'a Problem,
    solution: Option<(String, Source<'a>)>,
    overlay: Option<(String, Source<'a>)>,
    halts: &'a [Vec<Halt>],
    title: String,
    caption: Option<String>,
    at: Option<f64>,
    duration: Option<Duration>,
    theme: Option<Theme>,
}

impl<'a> Scene<'a> {
    /// The instance alone.
    pub fn new(problem: &'a Problem) -> Self {
        Self {
            problem,
            solution: None,
            overlay: None,
            halts: &[],
            title: "Plan".to_owned(),
            caption: None,
            at: None,
            duration: None,
            theme: None,
        }
    }

    /// With this solution. Its label tells it from an overlay.
    pub fn solution(self, label: impl Into<String>, solution: &'a SolutionFile) -> Self {
        Self { solution: Some((label.into(), Source::Solution(solution))), ..self }
    }

    /// With a recorded run in place of a solution: where each agent really was, at any speeds and times.
    ///
    /// `paths` are in the units of the problem's instance, which are cells on a map in metres. A run is not held to the
    /// rules of a plan. Its only faults are collisions of the discs themselves, without their margins. To compare it
    /// with its plan, give that as the [`overlay`](Self::overlay).
    pub fn recording(self, label: impl Into<String>, paths: &'a [Path]) -> Self {
        Self { solution: Some((label.into(), Source::Recording(paths))), ..self }
    }

    /// With what held up each agent of the [`recording`](Self::recording), in order of time. Stalls and breakdowns are
    /// then marked, and a wait says for whom.
    pub fn halts(self, halts: &'a [Vec<Halt>]) -> Self {
        Self { halts, ..self }
    }

    /// With a simulated shift in place of a solution.
    pub(crate) fn replay(self, replay: &'a Replay) -> Self {
        Self { solution: Some(("shift".to_owned(), Source::Replay(replay))), ..self }
    }

    /// With a second solution laid over the first, in hollow discs and dashed lines.
    pub fn overlay(self, label: impl Into<String>, solution: &'a SolutionFile) -> Self {
        Self { overlay: Some((label.into(), Source::Solution(solution))), ..self }
    }

    /// With this title.
    pub fn title(self, title: impl Into<String>) -> Self {
        Self { title: title.into(), ..self }
    }

    /// With this text beside the figures of a page, or below a picture. It may have several lines.
    pub fn caption(self, caption: impl Into<String>) -> Self {
        Self { caption: Some(caption.into()), ..self }
    }

    /// At one time: the picture is still, and the page opens paused. A time below 0, or not a number,
    /// counts as 0.
    pub fn at(self, time: f64) -> Self {
        Self { at: Some(if time > 0.0 { time.min(plan::FAR) } else { 0.0 }), ..self }
    }

    /// Playing the whole plan in this long. The default is 4 to 30 seconds, by the length of the plan.
    pub fn duration(self, duration: Duration) -> Self {
        Self { duration: Some(duration), ..self }
    }

    /// In these colours. By default a still picture is light, and all else follows the reader's setting.
    pub fn theme(self, theme: Theme) -> Self {
        Self { theme: Some(theme), ..self }
    }

    /// An interactive page.
    ///
    /// To give each agent's delay, this plans for each agent alone, for a few seconds at most.
    pub fn html(&self) -> String {
        page::write(&Drawing::new(self))
    }

    /// The interactive page as an `<iframe>` element, `height` pixels high, for a notebook or another page.
    pub fn iframe(&self, height: u32) -> String {
        let (title, page) = (escape(&self.title), escape(&self.html()));
        let style = format!("width:100%;height:{height}px;border:1px solid #8884;border-radius:8px");
        format!(
            r#"<iframe title="{title}" sandbox="allow-scripts" style="{style}" srcdoc="{page}"></iframe>"#
        )
    }

    /// An SVG picture: still if [`at`](Self::at) gave a time, and otherwise animated in a loop. It has no
    /// script, so it also plays in an `<img>` element.
    pub fn svg(&self) -> String {
        svg::write(&Drawing::new(self), None)
    }

    /// A still picture of the map with this heat on it, and without agents.
    pub(crate) fn heat_map(self, heat: &Heat) -> String {
        svg::write(&Drawing::new(&self.at(0.0)), Some(heat))
    }
}
