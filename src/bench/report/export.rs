//! Tables for a paper: as LaTeX, and as CSV for one's own plots.

use indexmap::IndexSet;
use itertools::{Itertools, chain};

use super::table::{Entry, Table};
use crate::bench::row::inert;

/// A floating table for each.
pub(super) fn latex(tables: &[Table]) -> String {
    format!("% These tables need \\usepackage{{booktabs}}.\n{}", tables.iter().map(latex_table).format(""))
}

/// One sheet with the columns of all the tables. The first three say where a row is from, and the last names the
/// columns whose figures are only lower bounds.
pub(super) fn csv(tables: &[Table]) -> String {
    let origin = ["table", "map", "sample"].map(str::to_owned);
    let columns: IndexSet<String> = chain!(origin, tables.iter().flat_map(column_names)).collect();
    let mut records = vec![chain!(columns.iter().map(|name| inert(name)), ["at_least".to_owned()]).collect()];
    for table in tables {
        let names = column_names(table);
        for row in &table.rows {
            let mut record = vec![table.kind.to_string(), inert(&table.map), inert(&table.detail)];
            record.resize(columns.len(), String::new());
            for (name, entry) in names.iter().zip(row) {
                record[columns.get_index_of(name).expect("the sheet has every table's columns")] =
                    unrounded(entry);
            }
            let bounds = names.iter().zip(row).filter(|(_, entry)| entry.is_lower_bound());
            record.push(inert(&bounds.map(|(name, _)| name).join(" ")));
            records.push(record);
        }
    }
    let mut writer = csv::Writer::from_writer(Vec::new());
    for record in &records {
        writer.write_record(record).expect("the records are equally long, and go to memory");
    }
    String::from_utf8_lossy(&writer.into_inner().expect("the records go to memory")).into_owned()
}

/// Such as `runtime_ms`, or `ccbs: successes` under the heading of a group.
fn column_names(table: &Table) -> Vec<String> {
    let name = |(k, (group, &column)): (usize, (&str, &&str))| match group {
        // The option has its name in results files, since the low level's counter has the plain one.
        "" if column == "iterations" && k < table.words => "iteration_limit".to_owned(),
        "" => column.replace('+', "").replace('%', "percent").replace([' ', '-'], "_"),
        _ => format!("{group}: {column}"),
    };
    table.group_of_columns().zip(&table.columns).enumerate().map(name).collect()
}

fn unrounded(entry: &Entry) -> String {
    match entry {
        Entry::None => String::new(),
        Entry::Text(number) if number.parse::<f64>().is_ok_and(f64::is_finite) => number.clone(),
        Entry::Text(text) => inert(text),
        Entry::Count(count) => count.to_string(),
        Entry::Amount(value) | Entry::Rate(value) => value.to_string(),
        Entry::Milliseconds(median) | Entry::MedianCount(median) => median.value.to_string(),
    }
}

/// To save width, a column that says the same of the method or the instance in every row moves into the caption.
fn latex_table(table: &Table) -> String {
    let is_constant = |&k: &usize| {
        let describes = k < table.words || table.columns[k] == "obstacles";
        describes && table.groups.is_empty() && table.rows.iter().map(|row| &row[k]).all_equal()
    };
    let (constant, kept): (Vec<usize>, Vec<usize>) = (0..table.columns.len()).partition(is_constant);
    let constant = constant.iter().filter(|&&k| table.rows[0][k] != Entry::None);
    let constant = constant.map(|&k| format!("; {} {}", table.columns[k], table.rows[0][k])).join("");
    let caption = escape(&format!("{}: {}{constant}.", table.caption, table.title()));
    let align: String = kept.iter().map(|&k| if k < table.words { 'l' } else { 'r' }).collect();
    let headings = kept.iter().map(|&k| escape(table.columns[k])).join(" & ");
    let entry =
        |entry: &Entry| if *entry == Entry::None { "--".to_owned() } else { escape(&entry.to_string()) };
    let rows =
        table.rows.iter().map(|row| kept.iter().map(|&k| entry(&row[k])).join(" & ") + " \\\\\n").join("");
    format!(
        "\n\\begin{{table*}}\n\\centering\\footnotesize\\setlength{{\\tabcolsep}}{{4pt}}\n\\caption{{{caption}}}\n\\begin{{tabular}}{{{align}}}\n\
         \\toprule\n{}{headings} \\\\\n\\midrule\n{rows}\\bottomrule\n\\end{{tabular}}\n\\end{{table*}}\n",
        latex_groups(table)
    )
}

fn latex_groups(table: &Table) -> String {
    let (mut headings, mut rules, mut last) = (Vec::new(), String::new(), 0);
    for (heading, span) in &table.groups {
        headings.push(format!("\\multicolumn{{{span}}}{{c}}{{{}}}", escape(heading)));
        if !heading.is_empty() {
            rules += &format!("\\cmidrule(lr){{{}-{}}}", last + 1, last + span);
        }
        last += span;
    }
    if headings.is_empty() { String::new() } else { format!("{} \\\\\n{rules}\n", headings.join(" & ")) }
}

/// Text that LaTeX prints as it stands, also at the start of a row.
fn escape(text: &str) -> String {
    let letter = |letter: char| match letter {
        '&' | '%' | '$' | '#' | '_' | '{' | '}' => format!("\\{letter}"),
        '[' | ']' | '*' | '"' | '`' => format!("{{{letter}}}"),
        '\\' => "\\textbackslash{}".to_owned(),
        '~' => "\\textasciitilde{}".to_owned(),
        '^' => "\\textasciicircum{}".to_owned(),
        '<' => "\\textless{}".to_owned(),
        '>' => "\\textgreater{}".to_owned(),
        '|' => "\\textbar{}".to_owned(),
        '≥' => "$\\geq$".to_owned(),
        _ => letter.to_string(),
    };
    text.chars().map(letter).collect::<String>().replace("--", "-{}-{}")
}
