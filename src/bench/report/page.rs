//! The report as one HTML page without scripts or outside files.

use itertools::Itertools;
use percent_encoding::{AsciiSet, CONTROLS, utf8_percent_encode};

use super::Report;
use super::chart::Chart;
use super::sample::Sample;
use super::tables::Table;
use crate::common::{escape, grouped};

const RUNTIME: &str = "One agent, from a cold start on one thread, tables included. All lines of a chart are \
    over the same instances. A hollow marker is a lower bound: half the runs or more met the time limit.";
const WORK: &str = "Medians. An iteration takes an entry from the open list, and a validation checks one \
    transition against the moving obstacles. A figure after ≥ is a lower bound, from a run that met the time limit.";
const COST: &str = "Over the problems that an exact solver proved solvable and on which aa ended within the time \
    limit. There aa finds an optimal path, a dearer one, or no path. The mean and the worst are over the paths it finds.";
const SUCCESS: &str = "A run is solved if it ends with a valid plan, and optimal if it also proves that none is \
    cheaper. Each run has one thread. A hollow marker is a lower bound: half the runs or more ended without a plan \
    at the time limit. Runtime and nodes are medians, and cost is the mean over the instances that every \
    solver solved.";

pub(super) fn html(report: &Report) -> String {
    let (single, multi): (Vec<&Sample>, Vec<&Sample>) =
        report.samples.iter().partition(|sample| sample.one_agent);
    let work = |sample: &&Sample| {
        let all = table(&sample.medians());
        titled(sample, &sample.side_by_side())
            + &format!("<details><summary>Outcomes and times</summary>{all}</details>\n")
    };
    let costs: String = single.iter().filter_map(|sample| Some(titled(sample, &sample.costs()?))).collect();
    let success = |sample: &&Sample| figures(sample.success_charts()) + &titled(sample, &sample.success());
    let body = [
        format!("<p class=\"lead\">{}</p>\n", escape(&report.summary())),
        notice("error", "Errors", report.errors()),
        notice("gap", "These results are incomplete", report.gaps()),
        section(
            "Runtime against obstacles",
            RUNTIME,
            &figures(single.iter().filter_map(|sample| sample.runtime_chart())),
        ),
        section("Iterations and validations", WORK, &single.iter().map(work).join("")),
        section(
            "Cost of aa against the optimum",
            COST,
            &(figures(single.iter().filter_map(|sample| sample.cost_chart())) + &costs),
        ),
        section("Success against agents", SUCCESS, &multi.iter().map(success).join("")),
        section(
            "Experiments",
            "The results files, and the settings that they were made with.",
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
        let settings = source
            .settings
            .pairs()
            .map(|(key, value)| format!("<code>{}={}</code>", escape(key), escape(value)));
        let (files, runs) = (escape(&source.files.join(", ")), grouped(source.rows.len()));
        format!("<dt>{files} <small>runs: {runs}</small></dt><dd>{}</dd>\n", settings.format(" "))
    });
    format!("<dl>\n{}</dl>\n", entries.format(""))
}

fn figures(charts: impl Iterator<Item = Chart>) -> String {
    const UNSAFE: &AsciiSet = &CONTROLS.add(b' ').add(b'"').add(b'#').add(b'%').add(b'&').add(b'<').add(b'>');
    let figures = charts.map(|chart| {
        let about = format!("{}: {} against {}", chart.title, chart.y_label, chart.x_label);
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

fn titled(sample: &Sample, content: &Table) -> String {
    format!("<h3>{} <small>{}</small></h3>\n{}", escape(&sample.map), escape(&sample.detail), table(content))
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
            let cells = row.iter().enumerate().map(|(k, text)| match (n, k < table.words) {
                (_, false) => format!("<td>{}</td>", escape(text)),
                (0, true) => format!("<th rowspan=\"{}\"{}>{}</th>", block.len(), align(k), escape(text)),
                (_, true) => String::new(),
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
