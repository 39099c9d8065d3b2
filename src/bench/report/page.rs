//! The report as one HTML page without scripts or outside files.

use itertools::Itertools;
use percent_encoding::{AsciiSet, CONTROLS, utf8_percent_encode};

use super::chart::Chart;
use super::sample::Sample;
use super::table::Table;
use super::view::View;
use super::{ChartKind, Report, TableKind};
use crate::common::{escape, grouped};

/// A table with more rows than this is folded away until it is asked for.
const MOST_UNFOLDED_ROWS: usize = 30;

const RUNTIME: &str = "One agent, from a cold start, tables included. All lines of a chart are over the same \
    instances. A hollow marker is a lower bound: half the runs or more met the time limit.";
const SEARCH_TIME: &str = "The same runs, less the time for the map's tables, the obstacle index and the heuristic. \
    This is the view of papers whose heuristic is computed beforehand.";
const WORK: &str = "Medians. An iteration takes an entry from the open list, and a validation checks one \
    transition against the moving obstacles. A figure after ≥ is a lower bound, from a run that met the time limit.";
const COST: &str = "Over the problems that an exact solver proved solvable and on which aa ended within the time \
    limit. There aa finds an optimal path, a dearer one, or no path. The mean and the worst are over the paths it finds.";
const SUCCESS: &str = "A run is a success if the solver finishes with an answer within its limits. One that meets a \
    limit is none, though it may have a plan, and nor is one that was skipped after a failure. A hollow marker or a ≥ \
    is a lower bound: half the runs or more met a limit. The gap is how far a plan's cost is above its run's own lower \
    bound. Costs are compared on the instances for which every solver has a plan.";
const THROUGHPUT: &str = "Each run is a simulated shift whose orders never run out. The lead time is from an order's \
    coming until it is done. The runtime is that of the manager and the simulated robots together.";
const TOTALS: &str = "Each number of agents on each instance counts once.";
const TRACES: &str = "The cost of the best plan and the proven lower bound, in the course of single solves.";

pub(super) fn html(view: View<'_>) -> String {
    let report = view.report;
    let (single, multi): (Vec<&Sample>, Vec<&Sample>) = view.samples().partition(|sample| sample.one_agent);
    let (shifts, multi): (Vec<&Sample>, Vec<&Sample>) = multi.iter().partition(|sample| sample.is_lifelong);
    let charts = |kind| figures(single.iter().filter_map(|sample| view.chart(sample, kind)));
    let work = |sample: &&Sample| {
        let medians = view.table(sample, TableKind::Medians);
        match view.table(sample, TableKind::Work) {
            Some(work) => {
                titled(&work) + &medians.iter().map(|all| folded("Outcomes and times", all)).join("")
            }
            None => medians.iter().map(titled).join(""),
        }
    };
    let costs = single
        .iter()
        .filter_map(|sample| view.table(sample, TableKind::AaCost))
        .map(|it| titled(&it))
        .join("");
    let whole = |sample: &&Sample| {
        let tables = view.tables_of(sample).map(|it| match it.rows.len() {
            ..=MOST_UNFOLDED_ROWS => format!("<h4>{}</h4>\n{}", it.caption, table(&it)),
            _ => folded(it.caption, &it),
        });
        let charts = figures(ChartKind::all().filter_map(|kind| view.chart(sample, kind)));
        heading(&sample.map, &sample.detail) + &charts + &tables.collect::<String>()
    };
    let body = [
        format!("<p class=\"lead\">{}</p>\n", escape(&report.summary())),
        notice("error", "Errors", report.errors()),
        notice("gap", "These results are incomplete", report.gaps()),
        notice("gap", "Compare with care", report.warnings()),
        section("Runtime against obstacles", RUNTIME, &charts(ChartKind::Runtime)),
        section("Runtime without tables", SEARCH_TIME, &charts(ChartKind::SearchTime)),
        section("Iterations and validations", WORK, &single.iter().map(work).join("")),
        section("Cost of aa against the optimum", COST, &(charts(ChartKind::AaCost) + &costs)),
        section("Successes by map", TOTALS, &view.totals().iter().map(titled).join("")),
        section("Success against agents", SUCCESS, &multi.iter().map(whole).join("")),
        section("Throughput against agents", THROUGHPUT, &shifts.iter().map(whole).join("")),
        section("Cost and bound against time", TRACES, &figures(view.chart_of_traces().into_iter())),
        section(
            "Experiments",
            "The results files, and the settings and the machines that they were made with.",
            &sources(report),
        ),
    ];
    format!(include_str!("page.html"), style = include_str!("page.css"), body = body.concat())
}

fn section(heading: &str, text: &str, content: &str) -> String {
    if content.is_empty() {
        return String::new();
    }
    format!("<section>\n<h2>{heading}</h2>\n<p>{text}</p>\n{content}</section>\n")
}

fn notice(class: &str, heading: &str, items: &[String]) -> String {
    if items.is_empty() {
        return String::new();
    }
    let items = items.iter().map(|item| format!("<li>{}</li>", escape(item))).join("\n");
    format!("<aside class=\"{class}\"><strong>{heading}</strong><ul>\n{items}\n</ul></aside>\n")
}

fn sources(report: &Report) -> String {
    let entries = report.sources.iter().map(|source| {
        let settings = source.settings.pairs().map(|(key, value)| format!("{key}={value}"));
        let machines = source.rows.iter().map(|row| &row.machine).filter(|name| !name.is_empty()).unique();
        let words = settings.chain(machines.cloned()).map(|text| format!("<code>{}</code>", escape(&text)));
        let (files, runs) = (escape(&source.files.join(", ")), grouped(source.made().count()));
        let origin = if source.is_foreign() { ", of another program" } else { "" };
        format!("<dt>{files} <small>runs: {runs}{origin}</small></dt><dd>{}</dd>\n", words.format(" "))
    });
    if report.sources.is_empty() { String::new() } else { format!("<dl>\n{}</dl>\n", entries.format("")) }
}

fn figures(charts: impl Iterator<Item = Chart>) -> String {
    const UNSAFE: &AsciiSet = &CONTROLS.add(b' ').add(b'"').add(b'#').add(b'%').add(b'&').add(b'<').add(b'>');
    let figures = charts.map(|chart| {
        let about = format!("{}: {} against {}", chart.title, chart.y.0, chart.x.0);
        let file = about.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty()).join("-");
        let svg = chart.svg();
        let link = format!(
            "<a download=\"{file}.svg\" href=\"data:image/svg+xml,{}\">Save as SVG</a>",
            utf8_percent_encode(&svg, UNSAFE)
        );
        format!("<figure><div role=\"img\" aria-label=\"{}\">{svg}</div>{link}</figure>\n", escape(&about))
    });
    match figures.collect::<String>() {
        none if none.is_empty() => none,
        figures => format!("<div class=\"figures\">\n{figures}</div>\n"),
    }
}

fn heading(map: &str, detail: &str) -> String {
    format!(
        "<h3>{} <small>{}</small></h3>\n",
        escape(if map.is_empty() { "All maps" } else { map }),
        escape(detail)
    )
}

fn titled(content: &Table) -> String {
    heading(&content.map, &content.detail) + &table(content)
}

fn folded(summary: &str, content: &Table) -> String {
    format!("<details><summary>{summary}</summary>{}</details>\n", table(content))
}

fn table(table: &Table) -> String {
    let align = |k: usize| if k < table.words { " class=\"word\"" } else { "" };
    let groups = table.groups.iter().map(|(heading, span)| match heading.as_str() {
        "" => format!("<td colspan=\"{span}\"></td>"),
        _ => format!("<th colspan=\"{span}\" class=\"group\"><span>{}</span></th>", escape(heading)),
    });
    let groups =
        if table.groups.is_empty() { String::new() } else { format!("<tr>{}</tr>", groups.format("")) };
    let columns =
        table.columns.iter().enumerate().map(|(k, column)| format!("<th{}>{column}</th>", align(k))).join("");
    // Rows that begin with the same words make a block, which says the words once.
    let blocks = table.rows.chunk_by(|a, b| a[..table.words] == b[..table.words]).map(|block| {
        let rows = block.iter().enumerate().map(|(n, row)| {
            let cells =
                row.iter().map(|entry| escape(&entry.to_string())).enumerate().map(|(k, text)| {
                    match (n, k < table.words) {
                        (_, false) => format!("<td>{text}</td>"),
                        (0, true) => format!("<th rowspan=\"{}\"{}>{text}</th>", block.len(), align(k)),
                        (_, true) => String::new(),
                    }
                });
            format!("<tr>{}</tr>\n", cells.format(""))
        });
        format!("<tbody>\n{}</tbody>", rows.format(""))
    });
    let (caption, blocks) = (table.caption, blocks.format(""));
    format!(
        "<div class=\"scroll\"><table aria-label=\"{caption}\"><thead>{groups}<tr>{columns}</tr></thead>{blocks}</table></div>\n"
    )
}
