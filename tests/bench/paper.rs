//! A report as LaTeX, CSV and SVG.

use crate::{Lab, assert_has, words};

const NAME: &str = r"=[a]_{b}\input&100%<i>";

fn lab() -> Lab {
    let lab = Lab::with_scens();
    lab.run(0, "bench scens --solver pp,lns --iterations 20 --agents 2..4 -o ours.csv");
    let rows = [(1, 2, "0.0123456,7"), (2, 2, "0.5,9"), (1, 3, "30,"), (2, 3, "1,9")];
    let rows = rows.map(|(scen, agents, outcome)| format!("{NAME},rooms-random-{scen},{agents},{outcome}\n"));
    lab.write("theirs.csv", &format!("solver,instance,agents,runtime_s,cost\n{}", rows.concat()));
    lab
}

#[test]
fn the_format_is_that_of_the_flag_or_else_of_the_ending() {
    let lab = lab();
    for (flags, file, start) in [
        ("", "t.TEX", "% These tables"),
        ("", "t.csv", "table,map,sample,solver"),
        ("", "t.svg", "<svg"),
        ("", "t.txt", "rooms ("),
        ("", "t", "<!doctype html>"),
        ("--to latex", "t.html", "% These tables"),
    ] {
        assert_eq!(lab.run(0, &format!("report ours.csv {flags} -o {file}")).err, "");
        assert!(lab.read(file).starts_with(start), "{file}");
    }
    assert_eq!(lab.run(0, "report ours.csv --to latex").out, lab.read("t.TEX"));
    assert!(lab.run(0, "report ours.csv -o -").out.starts_with("<!doctype html>"));
    assert_has(&lab.run(0, "report ours.csv -o t.pdf").err, "t.pdf gets HTML");
    assert_has(&lab.run(0, "report ours.csv --chart gap -o t.tex").err, "--chart has no effect");
}

#[test]
fn latex_keeps_names_as_text_and_rows_as_wide_as_their_table() {
    let latex = lab().run(0, "report ours.csv theirs.csv --to latex").out;
    assert_has(&latex, r"={[}a{]}\_\{b\}\textbackslash{}input\&100\%\textless{}i\textgreater{} & ");
    assert_has(&latex, r" & $\geq$15,500 & ");
    assert!(!latex.contains(r"\input") && latex.is_ascii());
    let tables: Vec<&str> = latex.split("\\begin{tabular}{").skip(1).collect();
    assert_eq!(tables.len(), 3);
    for table in tables {
        let rows = table.lines().filter(|line| line.ends_with(r"\\") && !line.starts_with(r"\multicolumn"));
        assert!(
            rows.map(|row| row.split(" & ").count()).all(|count| Some(count) == table.find('}')),
            "{table}"
        );
    }
}

#[test]
fn csv_has_unrounded_figures_and_names_that_are_no_formulas() {
    let lab = lab();
    lab.run(0, "report ours.csv theirs.csv -o t.csv");
    let rows = lab.rows("t.csv");
    let theirs = rows.iter().filter(|row| row["solver"] == format!("'{NAME}"));
    let theirs: Vec<_> =
        theirs.map(|row| words(row, "table map agents runs success runtime_ms at_least")).collect();
    assert_eq!(theirs[..2], ["success rooms 2 2 2 256.1728 ", "success rooms 3 2 1 15500 runtime_ms"]);

    lab.run(0, "report ours.csv theirs.csv --table cost,totals -o t.csv");
    let rows = lab.rows("t.csv");
    assert!(rows.iter().any(|row| words(row, "table agents common cost") == "cost 2 2 8"), "{rows:?}");
    assert!(rows.iter().any(|row| words(row, "table method") == "totals pp"), "{rows:?}");
}

#[test]
fn svg_has_the_charts_that_are_asked_for() {
    let lab = lab();
    let texts = |flags: &str| -> Vec<String> {
        let svg = lab.run(0, &format!("report ours.csv theirs.csv --to svg {flags}")).out;
        let document = roxmltree::Document::parse(&svg).unwrap();
        let texts = document.descendants().filter(|node| node.has_tag_name("text"));
        texts.map(|node| node.text().unwrap_or_default().trim().to_owned()).collect()
    };
    let count = |texts: &[String], wanted: &str| texts.iter().filter(|text| *text == wanted).count();
    let all = texts("");
    for label in
        ["success (%)", "successful runs", "mean gap to the bound (%)", "cost (thick) and bound (thin)"]
    {
        assert_eq!(count(&all, label), 1, "{label}");
    }
    let two = texts("--chart cactus,success --map rooms");
    assert_eq!([count(&two, "rooms"), count(&two, NAME), count(&two, "successful runs")], [2, 2, 1]);

    lab.refuses("report ours.csv --chart search-time -o t.svg", "no such chart; they have: success, plans");
    lab.refuses(
        "report ours.csv --table medians -o t.tex",
        "no such table; they have: success, cost, totals",
    );
    lab.refuses("report ours.csv --map hall", "no map \"hall\", only: rooms");
}
