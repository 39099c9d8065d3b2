//! What a sample's charts show.

use indexmap::IndexMap;
use itertools::Itertools;

use super::chart::{Chart, Line, Scale};
use super::excess::Excess;
use super::sample::{Cell, Sample};
use crate::{Heuristic, Low, Status};

impl Sample {
    pub(super) fn runtime_chart(&self) -> Option<Chart> {
        self.chart("median runtime (ms)", Scale::Log, |cell| {
            let median = cell.median(|run| run.runtime_s);
            Some((median.value * 1e3, median.at_least))
        })
    }

    pub(super) fn cost_chart(&self) -> Option<Chart> {
        self.chart("mean cost above the optimum (%)", Scale::Linear, |cell| {
            let mean = (cell.method.low == Low::Aa).then(|| Excess::of(self, [cell]).mean())??;
            Some((mean, false))
        })
    }

    pub(super) fn success_charts(&self) -> impl Iterator<Item = Chart> {
        let share = |cell: &Cell, count: usize| Some((100.0 * count as f64 / cell.runs.len() as f64, false));
        let solved = self.chart("solved (%)", Scale::Percent, |cell| share(cell, cell.solved()));
        let optimal = self.chart("proven optimal (%)", Scale::Percent, |cell| {
            share(cell, cell.count(|run| run.is(Status::Optimal)))
        });
        [solved, optimal, self.runtime_chart()].into_iter().flatten()
    }

    /// A measure against obstacles where there is one agent, and else against agents.
    fn chart(
        &self,
        y_label: &'static str,
        scale: Scale,
        measure: impl Fn(&Cell) -> Option<(f64, bool)>,
    ) -> Option<Chart> {
        let mut lines: IndexMap<String, Line> = IndexMap::new();
        for cell in &self.cells {
            let Some((y, at_least)) = measure(cell) else { continue };
            let (hue, dash) = self.style(cell);
            let line = lines.entry(self.label(cell));
            let line =
                line.or_insert_with_key(|label| Line { label: label.clone(), hue, dash, points: Vec::new() });
            line.points.push((if self.one_agent { cell.size.1 } else { cell.size.0 } as f64, y, at_least));
        }
        (!lines.is_empty()).then(|| Chart {
            title: self.map.clone(),
            subtitle: self.detail.clone(),
            x_label: if self.one_agent { "moving obstacles" } else { "agents" },
            y_label,
            scale,
            lines: lines.into_values().collect(),
        })
    }

    /// Names the level that is compared, and whatever else tells the cell's line from the others.
    fn label(&self, cell: &Cell) -> String {
        let method = cell.method;
        let chosen_low = self
            .cells
            .iter()
            .any(|other| other.method.solver == method.solver && other.method.low != method.low);
        let parts = [
            (!self.one_agent || self.varies(|cell| cell.method.solver), method.solver.to_string()),
            (self.one_agent || chosen_low, method.low.to_string()),
            (self.varies(|cell| cell.method.heuristic), method.heuristic.to_string()),
            (!self.one_agent && self.varies(|cell| cell.size.1), format!("{} obstacles", cell.size.1)),
        ];
        parts.into_iter().filter(|part| part.0).map(|part| part.1).join(", ")
    }

    /// The level that is compared keeps its colour from chart to chart.
    fn style(&self, cell: &Cell) -> (usize, usize) {
        let method = cell.method;
        if self.one_agent {
            let low = [Low::Aa, Low::Nto, Low::Ito].iter().position(|&low| low == method.low);
            let heuristic =
                [Heuristic::Euclid, Heuristic::Perfect].iter().position(|&one| one == method.heuristic);
            let dash = if self.varies(|cell| cell.method.heuristic) { heuristic.unwrap_or(2) } else { 0 };
            let solvers = self.cells.iter().map(|cell| cell.method.solver).dedup();
            return (
                low.unwrap_or(0) + 3 * solvers.take_while(|&solver| solver != method.solver).count(),
                dash,
            );
        }
        let variant = |cell: &Cell| (cell.method, cell.size.1);
        let variants =
            self.cells.iter().filter(|other| other.method.solver == method.solver).map(variant).unique();
        let nth = variants.take_while(|&other| other != variant(cell)).count();
        (2 - (method.solver as usize).min(2) + 3 * (nth / 3), nth)
    }
}
