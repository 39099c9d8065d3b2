//! What a sample's tables show.

use itertools::{Itertools, chain};

use super::TableKind;
use super::excess::Excess;
use super::sample::{Cell, Sample, mean};
use super::table::{Entry, Table};
use crate::Status;
use crate::bench::method::Method;
use crate::bench::row::{Measures, Row};

impl Sample {
    /// `None` if the kind is not for this number of agents, or the runs lack the figures.
    pub(super) fn table(&self, kind: TableKind) -> Option<Table> {
        let table = match (kind, self.one_agent) {
            (TableKind::Throughput, _) if self.is_lifelong => self.throughput_table(),
            _ if self.is_lifelong => return None,
            (TableKind::Medians, true) => self.medians(),
            (TableKind::Work, true) => self.side_by_side(),
            (TableKind::AaCost, true) => self.cost_of_aa(),
            (TableKind::Success, false) => self.success(),
            (TableKind::Cost, false) => self.costs(),
            _ => return None,
        };
        (!table.rows.is_empty()).then_some(table)
    }

    /// A line for each method and number of obstacles.
    fn medians(&self) -> Table {
        let line = |cell: &Cell| {
            let counts = [
                cell.size.1,
                cell.runs.len(),
                cell.count(Row::has_plan),
                cell.count(|run| run.is(Status::Timeout)),
            ];
            let times =
                [|it: &Measures| it.runtime_s, |it: &Measures| it.tables_s, |it: &Measures| it.search_s];
            let times = times.map(|time| Entry::milliseconds(cell.median(|run| time(&run.measures))));
            chain!(self.words(&cell.method), counts.map(Entry::Count), times, counters(cell)).collect()
        };
        let figures = ["runtime ms", "tables ms", "search ms", "iterations", "validations"];
        let columns = [&["obstacles", "runs", "solved", "timeout"][..], &figures].concat();
        self.by_method(TableKind::Medians, "Medians", &columns, self.cells.iter().map(line).collect())
    }

    /// The medians with the low levels side by side.
    fn side_by_side(&self) -> Table {
        let level = |cell: &Cell| (cell.method.solver.clone(), cell.method.low.clone());
        let levels: Vec<_> = self.cells.iter().map(level).unique().collect();
        let setting = |cell: &Cell| (self.words(&cell.method).split_off(2), cell.size);
        let mut settings = Vec::new();
        for cell in self.cells.iter().sorted_by_key(|cell| &cell.method.heuristic) {
            if !settings.contains(&setting(cell)) {
                settings.push(setting(cell));
            }
        }
        let line = |wanted: &(Vec<Entry>, (usize, usize))| {
            let figures = levels.iter().flat_map(|of_level| {
                let cell =
                    self.cells.iter().find(|cell| level(cell) == *of_level && setting(cell) == *wanted);
                cell.map_or(vec![Entry::None; 3], |cell| chain!([runtime(cell)], counters(cell)).collect())
            });
            chain!(wanted.0.clone(), [Entry::Count(wanted.1.1)], figures).collect()
        };
        let many = self.varies(|cell| &cell.method.solver);
        let heading = |(solver, low): &(String, String)| match low.is_empty() {
            true => solver.clone(),
            false if many => format!("{solver}/{low}"),
            false => low.clone(),
        };
        let words = 1 + self.varied.len();
        let figures = ["ms", "iterations", "validations"].repeat(levels.len());
        Table {
            groups: chain!([(String::new(), words + 1)], levels.iter().map(|level| (heading(level), 3)))
                .collect(),
            columns: [&["heuristic"][..], &self.varied, &["obstacles"], &figures].concat(),
            words,
            ..self.by_method(TableKind::Work, "Medians", &[], settings.iter().map(line).collect())
        }
    }

    /// The cost of AA-SIPP against the optimum, where both were run.
    fn cost_of_aa(&self) -> Table {
        let line = |cells: &[Cell]| {
            let excess = Excess::of(self, cells);
            let obstacles = if let [cell] = cells { Entry::Count(cell.size.1) } else { Entry::text("all") };
            let percents = [excess.mean(), excess.worst()].map(Entry::amount);
            let counts = [excess.compared(), excess.dearer, excess.missed].map(Entry::Count);
            (excess.compared() > 0)
                .then(|| chain!(self.words(&cells[0].method), [obstacles], counts, percents).collect())
        };
        let parts = self
            .greedy_series()
            .flat_map(|series| series.chunks(1).chain((series.len() > 1).then_some(series)));
        let columns = ["obstacles", "solvable", "dearer", "no path", "mean +%", "worst +%"];
        self.by_method(
            TableKind::AaCost,
            "Cost of aa against the optimum",
            &columns,
            parts.filter_map(line).collect(),
        )
    }

    /// A line for each method and number of agents, until the method has stopped on all instances.
    fn success(&self) -> Table {
        let line = |cell: &Cell| {
            let outcomes: [fn(&Row) -> bool; 3] =
                [|run| run.success, Row::has_plan, |run| run.is(Status::Optimal)];
            let counts =
                chain!([cell.size.0, cell.size.1, cell.runs.len()], outcomes.map(|test| cell.count(test)));
            let medians = [runtime(cell), counter(cell, |it| it.nodes)];
            chain!(self.words(&cell.method), counts.map(Entry::Count), medians).collect()
        };
        let columns = ["agents", "obstacles", "runs", "success", "plans", "optimal", "runtime ms", "nodes"];
        let rows = self.cells.iter().filter(|cell| !cell.is_skipped()).map(line).collect();
        self.by_method(TableKind::Success, "Success within the limit, and median work", &columns, rows)
    }

    /// A line for each method and number of agents at which it has plans.
    fn costs(&self) -> Table {
        let line = |cell: &Cell| {
            let common = self.solved_by_all(cell);
            let measures =
                [|it: &Measures| it.cost, |it: &Measures| it.makespan, |it: &Measures| it.first_cost];
            let means = measures.map(|measure| {
                let values: Option<Vec<f64>> =
                    common.iter().map(|&k| measure(&cell.runs[k].measures)).collect();
                Entry::amount(values.and_then(|values| mean(values.into_iter())))
            });
            let counts = [cell.size.0, cell.size.1, common.len()].map(Entry::Count);
            let own = [Entry::milliseconds(cell.first_plan()), Entry::amount(cell.gap())];
            chain!(self.words(&cell.method), counts, means, own).collect()
        };
        let columns =
            ["agents", "obstacles", "common", "cost", "makespan", "first cost", "first plan ms", "gap %"];
        let rows = self.cells.iter().filter(|cell| cell.count(Row::has_plan) > 0).map(line).collect();
        let caption = "Mean costs on the instances with a plan from every solver, median time to a first plan, and mean gap";
        self.by_method(TableKind::Cost, caption, &columns, rows)
    }

    /// A table whose rows begin with the [`words`](Self::words) of a method.
    pub(super) fn by_method(
        &self,
        kind: TableKind,
        caption: &'static str,
        figures: &[&'static str],
        rows: Vec<Vec<Entry>>,
    ) -> Table {
        let columns = [&["solver", "low", "heuristic"][..], &self.varied, figures].concat();
        let (map, detail, words) = (self.map.clone(), self.detail.clone(), 3 + self.varied.len());
        Table { kind, caption, map, detail, groups: Vec::new(), columns, words, rows }
    }

    pub(super) fn words(&self, method: &Method) -> Vec<Entry> {
        let options = self.varied.iter().map(|flag| method.option(flag).unwrap_or_default());
        chain!([&*method.solver, &method.low, &method.heuristic], options).map(Entry::text).collect()
    }
}

fn runtime(cell: &Cell) -> Entry {
    Entry::milliseconds(cell.median(|run| run.measures.runtime_s))
}

fn counter(cell: &Cell, count: fn(&Measures) -> Option<u64>) -> Entry {
    Entry::median_count(cell.median(|run| count(&run.measures).map(|count| count as f64)))
}

fn counters(cell: &Cell) -> [Entry; 2] {
    [counter(cell, |it| it.iterations), counter(cell, |it| it.validations)]
}
