//! Merging results files into tables and charts.

mod anytime;
mod axis;
mod batch;
mod chart;
mod excess;
mod export;
mod figures;
mod foreign;
mod naming;
mod page;
mod sample;
mod selection;
mod source;
mod table;
mod tables;
mod throughput;
mod totals;
mod view;

use std::fmt;
use std::path::Path;

use indexmap::IndexMap;
use itertools::Itertools;

pub use selection::{ChartKind, ReportFormat, Selection, TableKind};

use super::Error;
use super::agreement::Agreement;
use super::results::{self, Content};
use super::row::{Row, Settings, printable};
use super::trace::Moment;
use crate::common::{counted, quote};
use sample::Sample;
use source::Source;
use view::View;

/// The figures of one or more results files. It prints as the tables that `mapf report` shows.
///
/// Solvers are compared only on instances that all of them ran, and a run that is in several files counts once.
#[derive(Debug)]
pub struct Report {
    sources: Vec<Source>,
    samples: Vec<Sample>,
    /// The files of `mapf solve --trace`, each with its name.
    traces: Vec<(String, Vec<Moment>)>,
    agreement: Agreement,
    gaps: Vec<String>,
    warnings: Vec<String>,
}

impl Report {
    /// Reads results files: shards of one experiment, several experiments, other programs' rows, and traces of solves.
    ///
    /// # Errors
    /// If a file cannot be read or is no results file, or none of them holds a run.
    pub fn read(files: &[impl AsRef<Path>]) -> Result<Self, Error> {
        let mut sources: IndexMap<(Settings, Option<String>), Source> = IndexMap::new();
        let (mut traces, mut gaps) = (Vec::new(), Vec::new());
        for path in files.iter().map(AsRef::as_ref).unique() {
            let name = printable(&path.to_string_lossy());
            let rows = match results::read(path)? {
                Content::Rows(rows) => rows,
                Content::Trace(trace) => {
                    traces.push((name, trace));
                    continue;
                }
            };
            gaps.extend(rows.is_empty().then(|| format!("{name} holds no run yet")));
            for row in rows {
                let key = (row.settings.clone(), row.method.is_foreign.then(|| name.clone()));
                let source = sources.entry(key).or_insert_with(|| Source::new(&row.settings));
                if source.files.last() != Some(&name) {
                    source.files.push(name.clone());
                }
                source.rows.push(row);
            }
        }
        if sources.is_empty() && traces.is_empty() {
            return Err(Error::Options(format!("there is nothing to report: {}", gaps.join("; "))));
        }
        let mut sources: Vec<Source> = sources.into_values().collect();
        // Repeated runs are checked against each other before all but one are dropped.
        let agreement = Agreement::of(sources.iter().flat_map(|source| &source.rows));
        for source in sources.iter_mut().filter(|source| !source.is_foreign()) {
            gaps.extend(source.gaps());
            source.rows.sort_by_key(|row| row.run);
            source.rows.dedup_by_key(|row| row.run);
        }
        let mut warnings = foreign::match_instances(&mut sources)?;
        foreign::complete_ladders(&mut sources);
        let mut samples = batch::samples(&sources);
        samples.extend(throughput::samples(sources.iter().flat_map(|source| &source.rows)));
        warnings.extend(samples.iter().filter_map(mixed_machines).unique());
        Ok(Self { sources, samples, traces, agreement, gaps, warnings })
    }

    /// One sentence for each experiment that lacks shards, and for each shard that lacks runs.
    pub fn gaps(&self) -> &[String] {
        &self.gaps
    }

    /// What makes a comparison doubtful: times from several machines, and other programs' rows that fit none of ours.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// Each invalid plan and each disagreement between exact solvers. Any is a bug in a solver.
    pub fn errors(&self) -> &[String] {
        &self.agreement.errors
    }

    /// One self-contained page with the charts and tables.
    pub fn html(&self) -> String {
        page::html(View { report: self, selection: &Selection::default() })
    }

    /// The selected parts in this format.
    ///
    /// # Errors
    /// If a selected map is not in the report, or a format of only tables or only charts would have none.
    pub fn render(&self, format: ReportFormat, selection: &Selection) -> Result<String, Error> {
        let maps: Vec<&String> = self.samples.iter().map(|sample| &sample.map).unique().collect();
        if let Some(map) = selection.maps.iter().find(|map| !maps.contains(map)) {
            let cause = format!("the results have no map {}, only: {}", quote(map), maps.iter().join(", "));
            return Err(Error::Options(cause));
        }
        let (view, whole) =
            (View { report: self, selection }, Selection::default().maps(selection.maps.clone()));
        let lacking = |what: &str, present: String| {
            let hint = if present.is_empty() { present } else { format!("; they have: {present}") };
            Error::Options(format!("the results give no such {what}{hint}"))
        };
        let tables = match format {
            ReportFormat::Html => return Ok(page::html(view)),
            ReportFormat::Text => return Ok(view.text()),
            ReportFormat::Svg => {
                let has = |&kind: &ChartKind| view.samples().any(|sample| sample.chart(kind).is_some());
                return match view.charts() {
                    charts if charts.is_empty() => {
                        Err(lacking("chart", ChartKind::all().filter(has).join(", ")))
                    }
                    charts => Ok(chart::sheet(&charts)),
                };
            }
            ReportFormat::Csv if selection.tables.is_empty() => {
                view.samples().filter_map(|sample| view.tables_of(sample).next()).collect()
            }
            ReportFormat::Csv | ReportFormat::Latex => view.tables(),
        };
        if tables.is_empty() {
            let all = View { report: self, selection: &whole }.tables();
            return Err(lacking("table", all.iter().map(|table| table.kind.to_string()).unique().join(", ")));
        }
        Ok(if format == ReportFormat::Csv { export::csv(&tables) } else { export::latex(&tables) })
    }

    /// Refuses to let a report replace a results file, which a slip in `-o` could otherwise do to days of work.
    ///
    /// # Errors
    /// If `mapf bench` has written the file at `path`.
    pub fn check_output(path: impl AsRef<Path>) -> Result<(), Error> {
        if results::holds_results(path.as_ref()) {
            return Err(Error::file(
                path.as_ref(),
                "the report would overwrite these results; choose another name",
            ));
        }
        Ok(())
    }

    fn summary(&self) -> String {
        if self.sources.is_empty() {
            return format!(
                "{} of a solve, for a page or a picture to show.",
                counted(self.traces.len(), "trace")
            );
        }
        let rows = || self.sources.iter().flat_map(Source::made);
        let instances = counted(rows().map(Row::scenario).unique().count(), "instance");
        let maps = counted(rows().map(|row| &row.map).unique().count(), "map");
        let foreign = self.sources.iter().filter(|source| source.is_foreign()).count();
        let Agreement { confirmed, spread, errors } = &self.agreement;
        let valid = match (rows().all(Row::is_lifelong), foreign) {
            (true, _) => "No robots of mapf have met.",
            (false, 0) => "Every plan is valid.",
            (false, _) => "Every plan of mapf is valid.",
        };
        let verdict = match (errors.len(), *confirmed) {
            (0, 0) => valid.to_owned(),
            (0, _) => format!(
                "{valid} Two or more solvers proved the optimum of {}, and their costs {}.",
                counted(*confirmed, "problem"),
                if *spread > 0.0 {
                    format!("differ by at most {spread:.1e}")
                } else {
                    "are equal".to_owned()
                }
            ),
            (errors, _) => format!("The checks found {}.", counted(errors, "error")),
        };
        let verdicts = [
            (foreign < self.sources.len()).then_some(&*verdict),
            (foreign > 0).then_some("The rows of other programs are not checked."),
        ];
        format!(
            "{} on {instances} of {maps}. {}",
            counted(rows().count(), "run"),
            verdicts.iter().flatten().join(" ")
        )
    }
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&View { report: self, selection: &Selection::default() }.text())
    }
}

fn mixed_machines(sample: &Sample) -> Option<String> {
    let machines = sample.cells.iter().flat_map(|cell| &cell.runs).map(|run| &run.machine);
    let machines: Vec<_> = machines.filter(|name| !name.is_empty()).unique().sorted().collect();
    (machines.len() > 1)
        .then(|| format!("times from several machines are compared: {}", machines.iter().join("; ")))
}
