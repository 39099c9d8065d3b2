//! What a sample's charts show.

use itertools::Itertools;

use super::axis::Scale;
use super::chart::{Chart, Line};
use super::excess::Excess;
use super::sample::{Cell, Median, Sample};
use super::{ChartKind, anytime};
use crate::bench::row::Row;
use crate::{Low, Status};

/// A line of a cactus plot has at most about so many points.
const MOST_CACTUS_POINTS: usize = 200;

impl Sample {
    /// `None` if the kind is not for this number of agents, or the runs lack the figures.
    pub(super) fn chart(&self, kind: ChartKind) -> Option<Chart> {
        let exact = |value: Option<f64>| Some((value?, false));
        let time = |label, median: &dyn Fn(&Cell) -> Option<Median>| {
            self.against_size(label, Scale::Log, |cell| median(cell).map(|it| (it.value * 1e3, it.at_least)))
        };
        let share = |label, test: fn(&Row) -> bool| {
            let percent = |cell: &Cell| 100.0 * cell.count(test) as f64 / cell.runs.len() as f64;
            self.against_size(label, Scale::Percent, |cell| exact(Some(percent(cell))))
        };
        match (kind, self.one_agent) {
            (ChartKind::Throughput, _) => self.throughput_chart(),
            _ if self.is_lifelong => None,
            (ChartKind::Runtime, _) => {
                time("median runtime (ms)", &|cell| cell.median(|run| run.measures.runtime_s))
            }
            (ChartKind::SearchTime, true) => {
                time("median time without tables (ms)", &|cell| cell.median(|run| run.measures.search_s))
            }
            (ChartKind::AaCost, true) => {
                self.against_size("mean cost above the optimum (%)", Scale::Linear, |cell| {
                    exact((cell.method.own_low() == Some(Low::Aa)).then(|| Excess::of(self, [cell]).mean())?)
                })
            }
            (ChartKind::Success, false) => share("success (%)", |run| run.success),
            (ChartKind::Plans, false) => share("plan found (%)", Row::has_plan),
            (ChartKind::Optimal, false) => share("proven optimal (%)", |run| run.is(Status::Optimal)),
            (ChartKind::FirstPlan, false) => time("median time to a first plan (ms)", &Cell::first_plan),
            (ChartKind::Gap, false) => {
                self.against_size("mean gap to the bound (%)", Scale::Linear, |cell| exact(cell.gap()))
            }
            (ChartKind::Cost, false) if self.varies(|cell| &cell.method) => {
                self.against_size("mean cost above the best (%)", Scale::Linear, |cell| {
                    exact(self.cost_above_best(cell))
                })
            }
            (ChartKind::Cactus, false) => self.cactus(),
            (ChartKind::Anytime, false) => anytime::of_sample(self),
            _ => None,
        }
    }

    /// A measure against obstacles where there is one agent, and else against agents.
    pub(super) fn against_size(
        &self,
        y_label: &'static str,
        scale: Scale,
        measure: impl Fn(&Cell) -> Option<(f64, bool)>,
    ) -> Option<Chart> {
        let point = |cell: &Cell| {
            let (y, at_least) = measure(cell)?;
            Some((if self.one_agent { cell.size.1 } else { cell.size.0 } as f64, y, at_least))
        };
        let lines = self.lines().into_iter();
        let lines = lines.map(|(cells, label, look)| {
            Line::new(label, look, cells.into_iter().filter_map(point).collect())
        });
        let x_label = if self.one_agent { "moving obstacles" } else { "agents" };
        Chart::new([&self.map, &self.detail], (x_label, Scale::Counts), (y_label, scale), lines)
    }

    /// Over the numbers of agents that every line has, so that all had the same runs to succeed in.
    fn cactus(&self) -> Option<Chart> {
        let lines = self.lines();
        let lines_by_count = lines.iter().flat_map(|line| &line.0).map(|cell| cell.size.0).counts();
        let is_common = |cell: &&&Cell| lines_by_count[&cell.size.0] == lines.len();
        let lines = lines.iter().map(|(cells, label, look)| {
            let successes =
                cells.iter().filter(is_common).flat_map(|cell| &cell.runs).filter(|run| run.success);
            let times: Vec<f64> =
                successes.filter_map(|run| run.measures.runtime_s).sorted_by(f64::total_cmp).collect();
            let step = times.len().div_ceil(MOST_CACTUS_POINTS);
            let ranks = (1..=times.len()).filter(|&rank| (rank - 1) % step == 0 || rank == times.len());
            Line::new(
                label.clone(),
                *look,
                ranks.map(|rank| (rank as f64, times[rank - 1] * 1e3, false)).collect(),
            )
        });
        Chart::new(
            [&self.map, &self.detail],
            ("successful runs", Scale::Tally),
            ("runtime (ms)", Scale::Log),
            lines,
        )
    }
}
