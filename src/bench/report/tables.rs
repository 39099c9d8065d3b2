//! A sample's figures as tables, for the terminal and the page alike.

use std::fmt;

use itertools::Itertools;

use super::excess::Excess;
use super::sample::{Cell, Median, Sample};
use crate::Status;
use crate::bench::row::{Method, Row};
use crate::common::grouped;

/// Stands where there is nothing to measure.
const NONE: &str = "-";

/// Text in columns.
pub(super) struct Table {
    pub caption: &'static str,
    /// Headings over runs of columns, each with the length of its run. May be empty.
    pub groups: Vec<(String, usize)>,
    pub columns: Vec<&'static str>,
    /// How many of the first columns hold words, not numbers.
    pub words: usize,
    pub rows: Vec<Vec<String>>,
}

impl Sample {
    /// The tables that the terminal shows.
    pub(super) fn tables(&self) -> Vec<Table> {
        if self.one_agent {
            [self.medians()].into_iter().chain(self.costs()).collect()
        } else {
            vec![self.success()]
        }
    }

    /// A line for each method and number of obstacles.
    pub(super) fn medians(&self) -> Table {
        let line = |cell: &Cell| {
            let counts =
                [cell.size.1, cell.runs.len(), cell.solved(), cell.count(|run| run.is(Status::Timeout))];
            let times = [|run: &Row| run.runtime_s, |run: &Row| run.tables_s, |run: &Row| run.search_s];
            let times = times.map(|time| milliseconds(cell.median(time)));
            [&words(cell.method)[..], &counts.map(grouped), &times, &counters(cell)].concat()
        };
        let figures = ["runtime ms", "tables ms", "search ms", "iterations", "validations"];
        let columns = [&["obstacles", "runs", "solved", "timeout"][..], &figures].concat();
        Table::by_method("Medians", &columns, self.cells.iter().map(line).collect())
    }

    /// The medians with the low levels side by side.
    pub(super) fn side_by_side(&self) -> Table {
        let level = |cell: &Cell| (cell.method.solver, cell.method.low);
        let levels: Vec<_> = self.cells.iter().map(level).unique().collect();
        let setting = |cell: &Cell| (cell.method.heuristic as u8, cell.size);
        let line = |first: &Cell| {
            let figures = levels.iter().flat_map(|&wanted| {
                let cell =
                    self.cells.iter().find(|cell| setting(cell) == setting(first) && level(cell) == wanted);
                cell.map_or(vec![NONE.to_owned(); 3], |cell| {
                    [&[milliseconds(cell.median(|run| run.runtime_s))][..], &counters(cell)].concat()
                })
            });
            [first.method.heuristic.to_string(), grouped(first.size.1)].into_iter().chain(figures).collect()
        };
        let many = self.varies(|cell| cell.method.solver);
        let headings =
            levels.iter().map(|(solver, low)| if many { format!("{solver}/{low}") } else { low.to_string() });
        Table {
            caption: "Medians",
            groups: [(String::new(), 2)].into_iter().chain(headings.map(|heading| (heading, 3))).collect(),
            columns: [
                vec!["heuristic", "obstacles"],
                ["ms", "iterations", "validations"].repeat(levels.len()),
            ]
            .concat(),
            words: 1,
            rows: self
                .cells
                .iter()
                .unique_by(|cell| setting(cell))
                .sorted_by_key(|cell| setting(cell))
                .map(line)
                .collect(),
        }
    }

    /// The cost of AA-SIPP against the optimum, if both were run.
    pub(super) fn costs(&self) -> Option<Table> {
        let line = |cells: &[Cell]| {
            let excess = Excess::of(self, cells);
            let obstacles = if let [cell] = cells { grouped(cell.size.1) } else { "all".to_owned() };
            let percents = [excess.mean(), excess.worst()]
                .map(|value| value.map_or(NONE.to_owned(), |value| format!("{value:.2}")));
            let counts = [excess.compared(), excess.dearer, excess.missed].map(grouped);
            (excess.compared() > 0)
                .then(|| [&words(cells[0].method)[..], &[obstacles], &counts, &percents].concat())
        };
        let parts = self
            .greedy_series()
            .flat_map(|series| series.chunks(1).chain((series.len() > 1).then_some(series)));
        let rows: Vec<_> = parts.filter_map(line).collect();
        let columns = ["obstacles", "solvable", "dearer", "no path", "mean +%", "worst +%"];
        (!rows.is_empty()).then(|| Table::by_method("Cost of aa against the optimum", &columns, rows))
    }

    /// A line for each method and number of agents.
    pub(super) fn success(&self) -> Table {
        let line = |cell: &Cell| {
            let (agents, obstacles) = cell.size;
            let counts = [
                agents,
                obstacles,
                cell.runs.len(),
                cell.solved(),
                cell.count(|run| run.is(Status::Optimal)),
            ];
            // Each method fails on its own hard instances, so costs compare only where none failed.
            let solved_by_all = |&k: &usize| self.rivals(cell).all(|rival| rival.runs[k].cost.is_some());
            let costs: Vec<f64> =
                (0..cell.runs.len()).filter(solved_by_all).filter_map(|k| cell.runs[k].cost).collect();
            let cost = match costs.len() {
                0 => NONE.to_owned(),
                count => format!("{:.2}", costs.iter().sum::<f64>() / count as f64),
            };
            let medians =
                [milliseconds(cell.median(|run| run.runtime_s)), whole(cell.median(|run| run.nodes as f64))];
            [&words(cell.method)[..], &counts.map(grouped), &medians, &[cost]].concat()
        };
        let columns = ["agents", "obstacles", "runs", "solved", "optimal", "runtime ms", "nodes", "cost"];
        let caption = "Success, median work, and mean cost where every solver has a plan";
        Table::by_method(caption, &columns, self.cells.iter().map(line).collect())
    }
}

impl Table {
    fn by_method(caption: &'static str, figures: &[&'static str], rows: Vec<Vec<String>>) -> Self {
        let columns = [&["solver", "low", "heuristic"], figures].concat();
        Self { caption, groups: Vec::new(), columns, words: 3, rows }
    }
}

impl fmt::Display for Table {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let heading: Vec<String> = self.columns.iter().map(ToString::to_string).collect();
        let lines = || [&heading].into_iter().chain(&self.rows);
        let widest = |k: usize| lines().map(|line| line[k].chars().count()).max().unwrap_or(0);
        let widths: Vec<usize> = (0..heading.len()).map(widest).collect();
        writeln!(f, "  {}", self.caption)?;
        for line in lines() {
            for (k, (text, width)) in line.iter().zip(&widths).enumerate() {
                if k < self.words { write!(f, "  {text:<width$}") } else { write!(f, "  {text:>width$}") }?;
            }
            writeln!(f)?;
        }
        Ok(())
    }
}

fn words(method: Method) -> [String; 3] {
    [method.solver.to_string(), method.low.to_string(), method.heuristic.to_string()]
}

fn counters(cell: &Cell) -> [String; 2] {
    [cell.median(|run| run.iterations as f64), cell.median(|run| run.validations as f64)].map(whole)
}

/// To three significant digits, and no finer than a microsecond.
fn milliseconds(seconds: Median) -> String {
    let value = seconds.value * 1e3;
    match [100.0, 10.0, 1.0].iter().take_while(|&&step| value < step).count() {
        0 => whole(Median { value, ..seconds }),
        decimals => format!("{}{value:.decimals$}", bound(seconds)),
    }
}

fn whole(median: Median) -> String {
    format!("{}{}", bound(median), grouped(median.value.round() as usize))
}

fn bound(median: Median) -> &'static str {
    if median.at_least { "≥" } else { "" }
}
