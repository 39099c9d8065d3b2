//! The selected parts of a report, as charts and tables.

use super::chart::Chart;
use super::sample::Sample;
use super::table::Table;
use super::{ChartKind, Report, Selection, TableKind, anytime, totals};

/// A report, as far as a selection lets it be seen.
#[derive(Clone, Copy)]
pub(super) struct View<'a> {
    pub report: &'a Report,
    pub selection: &'a Selection,
}

impl<'a> View<'a> {
    pub fn samples(self) -> impl Iterator<Item = &'a Sample> + Clone {
        self.report.samples.iter().filter(|sample| self.selection.has_map(&sample.map))
    }

    pub fn chart(self, sample: &Sample, kind: ChartKind) -> Option<Chart> {
        self.selection.has_chart(kind).then(|| sample.chart(kind))?
    }

    pub fn table(self, sample: &Sample, kind: TableKind) -> Option<Table> {
        self.selection.has_table(kind).then(|| sample.table(kind))?
    }

    /// The chart of the files of `mapf solve --trace`.
    pub fn chart_of_traces(self) -> Option<Chart> {
        self.selection.has_chart(ChartKind::Anytime).then(|| anytime::of_traces(&self.report.traces))?
    }

    pub fn totals(self) -> Vec<Table> {
        if self.selection.has_table(TableKind::Totals) { totals::tables(self.samples()) } else { Vec::new() }
    }

    /// All charts. Those of one kind follow each other, so that maps can be compared.
    pub fn charts(self) -> Vec<Chart> {
        let of_kind = |kind| self.samples().filter_map(move |sample| self.chart(sample, kind));
        ChartKind::all().flat_map(of_kind).chain(self.chart_of_traces()).collect()
    }

    /// The tables of a sample, with the main one first.
    pub fn tables_of(self, sample: &'a Sample) -> impl Iterator<Item = Table> {
        use TableKind::{AaCost, Cost, Medians, Success, Throughput, Work};
        let repeats_medians = move |&kind: &TableKind| kind == Work && self.selection.tables.is_empty();
        let kinds = [Success, Cost, Medians, Work, AaCost, Throughput]
            .into_iter()
            .filter(move |kind| !repeats_medians(kind));
        kinds.filter_map(move |kind| self.table(sample, kind))
    }

    pub fn tables(self) -> Vec<Table> {
        self.samples().flat_map(|sample| self.tables_of(sample)).chain(self.totals()).collect()
    }

    /// The tables for a terminal, under the titles of their samples.
    pub fn text(self) -> String {
        let mut text = String::new();
        let mut title = None;
        for table in self.tables() {
            if title.replace(table.title()) != Some(table.title()) {
                text += &format!("{}\n\n", table.title());
            }
            text += &format!("{table}\n");
        }
        text + &self.report.summary() + "\n"
    }
}
