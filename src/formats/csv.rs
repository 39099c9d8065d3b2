//! Orders in CSV, as a spreadsheet or a warehouse's database exports them.
//!
//! A row is either a whole order, with the columns `from` and `to`, or one stop, with the column `at`. Rows of stops
//! that share an `id` are one order.

use std::collections::BTreeSet;

use csv::{ReaderBuilder, StringRecord, Trim};
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::draft::moments::Moment;
use super::draft::orders::{OrderDraft, OrderFile, OrderStopDraft};
use super::draft::{End, check_count};
use super::error::{Result, check_stray_key, listing};
use super::files::source::{Source, number};
use super::limits::ORDERS;
use crate::common::quote;

const DELIMITERS: [u8; 4] = *b",;\t|";

/// The header may follow this many rows of titles.
const TITLE_ROWS: usize = 20;

const COLUMNS: [&str; 15] = [
    "time", "id", "from", "from_x", "from_y", "to", "to_x", "to_y", "at", "x", "y", "wait", "release",
    "robot", "priority",
];

/// Other names of those columns.
const ALIASES: [(&str, &str); 5] =
    [("arrival", "time"), ("arrival_time", "time"), ("order", "id"), ("order_id", "id"), ("place", "at")];

/// The columns that give one place: by a text, or by x and y.
type PlaceColumns = [&'static str; 3];

const FROM_AND_TO: [PlaceColumns; 2] = [["from", "from_x", "from_y"], ["to", "to_x", "to_y"]];
const ONE_STOP: [PlaceColumns; 1] = [["at", "x", "y"]];

type Fallible<T> = std::result::Result<T, String>;

struct Header {
    /// The index of each known column.
    columns: FxHashMap<&'static str, usize>,
    width: usize,
    places: &'static [PlaceColumns],
    ignored: BTreeSet<String>,
}

pub(super) fn read_orders(source: &Source) -> Result<OrderFile> {
    let find_header = |delimiter| {
        let mut rows = rows(source, delimiter);
        let names_time =
            |row: &StringRecord| row.len() > 1 && row.iter().any(|name| column(name) == Some("time"));
        let header = rows.by_ref().take(TITLE_ROWS + 1).find(|(_, row)| names_time(row))?;
        Some((header, rows))
    };
    let ((line, header), rows) = DELIMITERS.into_iter().find_map(find_header).ok_or_else(|| {
        source.error(
            "",
            "orders are JSON, or CSV with a header such as time,from,to; there is no column \"time\"",
        )
    })?;
    let header = Header::new(&header).map_err(|cause| source.error_on(line, cause))?;
    let (mut orders, mut by_id) = (Vec::<OrderDraft<Moment>>::new(), FxHashMap::default());
    for (line, row) in rows {
        let failed = |cause| source.error_on(line, cause);
        let id = header.cell(&row, "id").filter(|_| header.places.len() == 1);
        if let Some(&earlier) = id.and_then(|id| by_id.get(id)) {
            header.continue_order(&mut orders[earlier], &row).map_err(failed)?;
        } else {
            by_id.extend(id.map(|id| (id.to_owned(), orders.len())));
            orders.push(header.order(line, &row).map_err(failed)?);
            check_count("orders", orders.len(), ORDERS).map_err(failed)?;
        }
    }
    let mut file = OrderFile::new(source, orders)?;
    if !header.ignored.is_empty() {
        file.warnings
            .push(source.warning(format_args!("these columns are ignored: {}", listing(&header.ignored))));
    }
    Ok(file)
}

/// The rows that hold anything, each with the number of its line.
fn rows(source: &Source, delimiter: u8) -> impl Iterator<Item = (usize, StringRecord)> {
    let mut builder = ReaderBuilder::new();
    builder.delimiter(delimiter).has_headers(false).flexible(true).trim(Trim::All);
    // Rows of any length are allowed and the text is Unicode already, so reading cannot fail.
    let rows = builder.from_reader(source.text.as_bytes()).into_records().flatten();
    rows.filter(|row| row.iter().any(|cell| !cell.is_empty())).map(|row| {
        // The reader's position is that before any empty lines.
        let (line, byte) = row.position().map_or((0, 0), |at| (at.line() as usize, at.byte() as usize));
        (line + source.text.as_bytes()[byte..].iter().take_while(|&&byte| byte == b'\n').count(), row)
    })
}

fn normal(name: &str) -> String {
    let name = name.to_lowercase();
    let name = ["(s)", "(m)"].iter().fold(name.trim(), |name, unit| name.trim_end_matches(unit));
    name.split(|letter: char| letter.is_whitespace() || matches!(letter, '-' | '_' | '"'))
        .filter(|word| !word.is_empty())
        .join("_")
}

/// The known column that a header's cell names.
fn column(name: &str) -> Option<&'static str> {
    let name = normal(name);
    let known = COLUMNS.into_iter().map(|column| (column, column)).chain(ALIASES);
    known.into_iter().find(|&(spelling, _)| spelling == name).map(|(_, column)| column)
}

impl Header {
    fn new(row: &StringRecord) -> Fallible<Self> {
        let (mut columns, mut ignored) = (FxHashMap::default(), BTreeSet::new());
        for (index, name) in row.iter().enumerate().filter(|(_, name)| !name.is_empty()) {
            match column(name) {
                Some(known) if columns.insert(known, index).is_some() => {
                    return Err(format!("two columns give the {known:?}"));
                }
                Some(_) => {}
                None => {
                    check_stray_key(&normal(name), COLUMNS)?;
                    ignored.insert(name.to_owned());
                }
            }
        }
        let has = |[text, x, y]: &PlaceColumns| {
            columns.contains_key(text) || [x, y].iter().all(|name| columns.contains_key(*name))
        };
        let places: &[PlaceColumns] = match (
            FROM_AND_TO.iter().filter(|place| has(place)).count(),
            has(&ONE_STOP[0]),
        ) {
            (2, false) => &FROM_AND_TO,
            (0, true) => &ONE_STOP,
            _ => {
                return Err("the places need either the columns from and to (or from_x, from_y, to_x and to_y), or the \
                            column at (or x and y)"
                    .to_owned());
            }
        };
        Ok(Self { columns, width: row.len(), places, ignored })
    }

    /// The text in a column, unless that is absent or empty.
    fn cell<'a>(&self, row: &'a StringRecord, column: &str) -> Option<&'a str> {
        // The reader keeps the quotes of a cell that has a space before them.
        let text = row.get(*self.columns.get(column)?)?;
        let text = text.strip_prefix('"').and_then(|text| text.strip_suffix('"')).unwrap_or(text);
        Some(text.trim()).filter(|text| !text.is_empty())
    }

    fn number(&self, row: &StringRecord, column: &str) -> Fallible<Option<f64>> {
        self.cell(row, column).map(|text| number(&format!("the {column}"), text)).transpose()
    }

    fn order(&self, line: usize, row: &StringRecord) -> Fallible<OrderDraft<Moment>> {
        let stops = self.stops(row)?;
        Ok(OrderDraft {
            place: format!("line {line}"),
            id: self.cell(row, "id").map(str::to_owned),
            time: Moment::of_text(self.cell(row, "time").ok_or("the time is missing")?)?,
            stops,
            robot: self.cell(row, "robot").map(|name| End::Name(name.to_owned())),
            priority: self.number(row, "priority")?.unwrap_or(0.0),
        })
    }

    /// Adds a further stop. Its row may repeat what the first says of the whole order, or leave that out.
    fn continue_order(&self, order: &mut OrderDraft<Moment>, row: &StringRecord) -> Fallible<()> {
        order.stops.extend(self.stops(row)?);
        let time = self.cell(row, "time").map(Moment::of_text).transpose()?;
        let robot = self.cell(row, "robot").map(|name| End::Name(name.to_owned()));
        let differences = [
            ("time", time.is_some_and(|time| time.since(order.time) != Ok(0.0))),
            ("robot", robot.is_some() && robot != order.robot),
            ("priority", self.number(row, "priority")?.is_some_and(|priority| priority != order.priority)),
        ];
        match differences.into_iter().find(|&(_, differs)| differs) {
            Some((column, _)) => Err(format!("this order has another {column} on {}", order.place)),
            None => Ok(()),
        }
    }

    fn stops(&self, row: &StringRecord) -> Fallible<Vec<OrderStopDraft<Moment>>> {
        if let Some(surplus) = row.iter().skip(self.width).find(|cell| !cell.is_empty()) {
            return Err(format!(
                "the row has more cells than the header, from {} on; put a cell that holds a comma in quotes",
                quote(surplus)
            ));
        }
        let wait = self.number(row, "wait")?.unwrap_or(0.0);
        let release = self.cell(row, "release").map(Moment::of_text).transpose()?;
        let stop = |&[text, x, y]: &PlaceColumns| {
            let at = match (self.cell(row, text), self.number(row, x)?, self.number(row, y)?) {
                (Some(text), None, None) => End::Name(text.to_owned()),
                (None, Some(x), Some(y)) => End::Point([x, y].into()),
                (None, ..) => {
                    return Err(format!("the place {text:?} is missing, or one of its coordinates"));
                }
                _ => return Err(format!("the place {text:?} has both a name and coordinates")),
            };
            Ok(OrderStopDraft { at, wait, release })
        };
        self.places.iter().map(stop).collect()
    }
}
