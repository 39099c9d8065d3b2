//! The `.map` and `.scen` files of the MovingAI benchmarks (Sturtevant 2012), and the maps of CBSH2 and RHCR.

use std::collections::BTreeSet;

use super::draft::{AgentDraft, Discs, Draft, End, MapDraft, MapSource, check_count, index_in};
use super::error::{Result, listing};
use super::files::source::{Source, count, file_name, number};
use crate::common::quote;
use crate::site::GraphChoice;
use crate::{Grid, Point, limits};

/// A grid as the text of a MovingAI `.map` file.
pub fn grid_to_movingai(grid: &Grid) -> String {
    format!(
        "type octile\nheight {}\nwidth {}\nmap\n{}\n",
        grid.height(),
        grid.width(),
        grid.rows().join("\n")
    )
}

/// Whether a file that begins with this line is a map.
pub(super) fn begins_map(line: &str) -> bool {
    let (key, value) = header(line);
    matches!(&*key, "type" | "height" | "width") && !value.is_empty() || rows_and_columns(line).is_some()
}

/// The two numbers of a line `rows,columns`.
fn rows_and_columns(line: &str) -> Option<[usize; 2]> {
    let (rows, columns) = line.trim_end_matches(',').split_once(',')?;
    Some([count("", rows).ok()?, count("", columns).ok()?])
}

/// Whether a file that begins with this line is a scenario. The oldest have no header.
pub(super) fn begins_scenario(line: &str) -> bool {
    let (key, value) = header(line);
    key == "version" || (key.parse::<f64>().is_ok() && value.split_whitespace().count() >= 6)
}

pub(super) fn read_map(source: &Source) -> Result<Draft> {
    let mut lines = source.lines().peekable();
    if let Some((line, Some([height, width]))) =
        lines.peek().map(|&(line, text)| (line, rows_and_columns(text)))
    {
        // RHCR goes on with the numbers of endpoints and of agents, and a time limit. It marks endpoints with `e` and
        // the robots' homes with `r`.
        let rows = lines.skip(1).skip_while(|(_, text)| count("", text).is_ok());
        return read_rows(
            source,
            line,
            [width, height],
            rows.map(|(line, row)| (line, row.replace(['e', 'r'], "."))),
        );
    }
    let (mut width, mut height) = (None, None);
    let (line, width, height) = loop {
        let Some((line, text)) = lines.next() else {
            return Err(source.error("", "the file ends before the line \"map\""));
        };
        let (key, value) = header(text);
        let size = || count(&format!("the {key}"), value).map_err(|cause| source.error_on(line, cause));
        match (&*key, width, height) {
            ("type", ..) => {}
            ("width", None, _) => width = Some(size()?),
            ("height", _, None) => height = Some(size()?),
            ("map", Some(width), Some(height)) => break (line, width, height),
            ("map", ..) => return Err(source.error_on(line, "the header must give a height and a width")),
            _ => {
                let cause = format!("expected one each of type, height, width and map, not {}", quote(text));
                return Err(source.error_on(line, cause));
            }
        }
    };
    read_rows(source, line, [width, height], lines)
}

/// The grid of these numbered lines, whose size the header gives on `line`.
fn read_rows<T: AsRef<str>>(
    source: &Source,
    line: usize,
    [width, height]: [usize; 2],
    lines: impl Iterator<Item = (usize, T)>,
) -> Result<Draft> {
    Grid::check_size(width, height).map_err(|error| source.error_on(line, error.cause))?;

    let (numbers, rows): (Vec<usize>, Vec<T>) = lines.take(limits::GRID_SIDE + 1).unzip();
    if let Some(y) = rows.iter().take(height).position(|row| row.as_ref().chars().count() != width) {
        let cells = rows[y].as_ref().chars().count();
        let hint = if (cells, rows.len()) == (height, width) { "; width and height are swapped" } else { "" };
        let cause = format!("this row has {cells} cells, but the header gives a width of {width}{hint}");
        return Err(source.error_on(numbers[y], cause));
    }
    if rows.len() != height {
        let cause = format!("the map has {} rows, but the header gives a height of {height}", rows.len());
        return Err(source.error_on(*numbers.get(height).or(numbers.last()).unwrap_or(&line), cause));
    }
    let grid = Grid::from_rows(&rows)
        .map_err(|error| source.error_on(index_in(&error).map_or(line, |y| numbers[y]), error.cause))?;
    Ok(MapDraft::new(grid).into())
}

pub(super) fn read_scenario(source: &Source) -> Result<Draft> {
    let mut lines = source.lines().peekable();
    if let Some((line, text)) = lines.next_if(|(_, text)| header(text).0 == "version") {
        let version = header(text).1;
        if !matches!(version.parse(), Ok(0.0 | 1.0)) {
            return Err(source.error_on(line, format!("only version 1 is known, not {}", quote(version))));
        }
    }
    let (mut agents, mut map, mut map_names) = (Vec::new(), None, BTreeSet::new());
    for (line, text) in lines {
        let (name, agent) = scenario_row(line, text).map_err(|cause| source.error_on(line, cause))?;
        agents.push(agent);
        check_count("agents", agents.len(), limits::AGENTS).map_err(|cause| source.error_on(line, cause))?;
        map.get_or_insert_with(|| named_map(source, line, &name));
        map_names.insert(file_name(&name).to_owned());
    }
    if agents.is_empty() {
        return Err(source.error("", "the scenario has no rows"));
    }
    let agents = Discs { in_cells: true, ..Discs::new(&source.name, agents) };
    let several = (map_names.len() > 1).then(|| {
        source.warning(format!(
            "the rows name different maps ({}), but all agents are put on one",
            listing(&map_names)
        ))
    });
    Ok(Draft { map, agents: Some(agents), warnings: several.into_iter().collect(), ..Draft::default() })
}

/// A header line's first word in lower case, and the rest.
fn header(line: &str) -> (String, &str) {
    let (key, value) = line.split_once(char::is_whitespace).unwrap_or((line, ""));
    (key.to_ascii_lowercase(), value.trim())
}

/// The name of a row's map, and its agent. Fields are counted from the right, as the name may hold spaces.
fn scenario_row(line: usize, text: &str) -> std::result::Result<(String, AgentDraft), String> {
    let fields: Vec<&str> = text.split_whitespace().take(64).collect();
    let is_word = |field: &&str| field.parse::<f64>().is_err();
    let (name, map_size, ends) = match &fields[..] {
        [_, name @ .., width, height, x0, y0, x1, y1, _] if name.last().is_some_and(is_word) => (
            name.join(" "),
            Some([count("the width", width)?, count("the height", height)?]),
            [x0, y0, x1, y1],
        ),
        [_, name, x0, y0, x1, y1, _] if is_word(name) => ((*name).to_owned(), None, [x0, y0, x1, y1]),
        _ => {
            return Err(format!(
                "a row needs 9 fields, separated by tabs or spaces (bucket, map, width, height, start x, start \
                 y, goal x, goal y, length), but this has {}",
                text.split_whitespace().count()
            ));
        }
    };
    let start = Point::new(number("start x", ends[0])?, number("start y", ends[1])?);
    let goal = Point::new(number("goal x", ends[2])?, number("goal y", ends[3])?);
    Ok((
        name,
        AgentDraft { map_size, ..AgentDraft::new(Some(line), End::Point(start), Some(End::Point(goal))) },
    ))
}

/// The map of a scenario that is given none. Its name is often a path on the author's machine.
fn named_map(source: &Source, line: usize, name: &str) -> MapSource {
    let path = Some(source.beside(name))
        .filter(|path| path.exists())
        .unwrap_or_else(|| source.beside(file_name(name)));
    MapSource::File {
        path,
        cell_size: None,
        choice: GraphChoice::default(),
        named_in: source.name.clone(),
        place: format!("line {line}"),
    }
}
