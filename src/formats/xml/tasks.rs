//! `<agent>` in the spellings of Continuous-CBS and of AA-SIPP(m), and the latter's `<obstacle>`.

use std::collections::BTreeSet;

use super::document::Element;
use super::turning;
use crate::formats::draft::{AgentDraft, Discs, End, ObstacleDraft, Settings, check_count};
use crate::formats::error::{Result, check_stray_key, listing};
use crate::formats::files::source::{Source, number};
use crate::{Agent, Path, Point, Waypoint, limits};

/// The radius that Continuous-CBS gives its agents, √2/4.
const CCBS_RADIUS: f64 = std::f64::consts::SQRT_2 / 4.0;

const ENDS: [&str; 4] = ["start.x", "start.y", "goal.x", "goal.y"];
const CCBS_ENDS: [&str; 6] = ["start_i", "start_j", "goal_i", "goal_j", "start_id", "goal_id"];

/// The elements in which old files of AA-SIPP give a start and a goal.
const OLD_ENDS: [&str; 4] = ["startx", "starty", "finishx", "finishy"];

/// What was in the file but has no meaning here.
#[derive(Default)]
pub(super) struct Ignored {
    unknown: BTreeSet<String>,
    remarks: Vec<String>,
}

impl Ignored {
    /// Notes the attributes and children of `element` that are not among those `known`.
    pub fn check(&mut self, element: Element, known: &[&[&'static str]]) -> Result<()> {
        let known = || known.iter().copied().flatten().copied().chain(["id"]);
        for name in element.attribute_names().chain(element.elements().map(Element::name)) {
            let lower = name.to_ascii_lowercase();
            // An obstacle is a disc with given times, so its headings change nothing.
            if !known().chain(turning::ATTRIBUTES).any(|other| other == lower) {
                check_stray_key(name, known()).map_err(|cause| element.error(cause))?;
                self.unknown.insert(name.to_owned());
            }
        }
        Ok(())
    }

    pub fn warnings(mut self, source: &Source) -> Vec<String> {
        if !self.unknown.is_empty() {
            self.remarks.push(format!("unknown and ignored: {}", listing(&self.unknown)));
        }
        self.remarks.iter().map(|remark| source.warning(remark)).collect()
    }
}

/// The agents directly inside `list`, which is `<agents>` or the root.
pub(super) fn agents(list: Element, ignored: &mut Ignored) -> Result<Option<Discs<AgentDraft>>> {
    let held = list.children("agent").count();
    if held == 0 && !list.is("agents") {
        return Ok(None);
    }
    check_count("agents", held, limits::AGENTS).map_err(|cause| list.error(cause))?;
    if list.optional_number("number")?.is_some_and(|number| number != held as f64) {
        ignored.remarks.push(format!("<agents> gives another number than the {held} agents that it holds"));
    }
    let mut agents = Discs { in_cells: true, ..Discs::new(&list.source().name, Vec::new()) };
    for (k, element) in list.children("agent").enumerate() {
        ignored
            .check(element, &[&ENDS, &CCBS_ENDS, &OLD_ENDS, &turning::ATTRIBUTES, &["size", "movespeed"]])?;
        let [start, goal] = ends(element)?;
        agents.list.push(AgentDraft {
            name: element.attribute("id").filter(|&id| id != k.to_string()).map(str::to_owned),
            settings: Settings {
                radius: element.optional_number("size")?,
                speed: element.optional_number("movespeed")?,
                ..Settings::default()
            },
            ..AgentDraft::new(Some(element.line()), start, Some(goal))
        });
    }
    if let Some(defaults) = list.child("defaultparameters")? {
        ignored.check(defaults, &[&turning::ATTRIBUTES, &["size", "movespeed"]])?;
        agents.defaults.radius = defaults.optional_number("size")?;
        agents.defaults.speed = defaults.optional_number("movespeed")?;
    } else if are_of_ccbs(list) {
        agents.defaults.radius = Some(CCBS_RADIUS);
    }
    Ok(Some(agents))
}

/// Whether the agents directly inside `list` are spelt as Continuous-CBS spells them.
pub(super) fn are_of_ccbs(list: Element) -> bool {
    list.children("agent")
        .all(|agent| agent.attribute("start.x").is_none() && agent.children("startx").next().is_none())
}

/// The agents of an old file, whose starts and goals stand inside `<map>`.
pub(super) fn agents_in_map(map: Element) -> Result<Option<Discs<AgentDraft>>> {
    let list = old_agents(map)?;
    Ok((!list.is_empty()).then(|| Discs { in_cells: true, ..Discs::new(&map.source().name, list) }))
}

/// An agent for each set of the [`OLD_ENDS`] directly inside `parent`.
fn old_agents(parent: Element) -> Result<Vec<AgentDraft>> {
    let columns = OLD_ENDS.map(|name| parent.children(name).take(limits::AGENTS + 1).collect::<Vec<_>>());
    let most = columns.iter().map(Vec::len).max().unwrap_or_default();
    check_count("agents", most, limits::AGENTS).map_err(|cause| parent.error(cause))?;
    if let Some(k) = columns.iter().position(|column| column.len() < most) {
        return Err(parent.error(format!("an agent in <{}> lacks its <{}>", parent.name(), OLD_ENDS[k])));
    }
    let agent = |k: usize| {
        let [x0, y0, x1, y1] = columns.each_ref().map(|column| {
            number(column[k].name(), &column[k].text()).map_err(|cause| column[k].error(cause))
        });
        let (start, goal) = (Point::new(x0?, y0?), Point::new(x1?, y1?));
        Ok(AgentDraft::new(Some(columns[0][k].line()), End::Point(start), Some(End::Point(goal))))
    };
    (0..most).map(agent).collect()
}

fn ends(agent: Element) -> Result<[End; 2]> {
    match old_agents(agent)?.pop() {
        Some(AgentDraft { start, goal: Some(goal), .. }) => Ok([start, goal]),
        _ => Ok([end(agent, "start")?, end(agent, "goal")?]),
    }
}

fn end(agent: Element, which: &str) -> Result<End> {
    let [id, row, column] = ["id", "i", "j"].map(|part| format!("{which}_{part}"));
    if agent.attribute(&id).is_some() {
        Ok(End::Index(agent.count(&id)?))
    } else if agent.attribute(&row).or(agent.attribute(&column)).is_some() {
        Ok(End::Point(Point::new(agent.number(&column)?, agent.number(&row)?)))
    } else {
        point(agent, which).map(End::Point)
    }
}

pub(super) fn point(element: Element, which: &str) -> Result<Point> {
    Ok(Point::new(element.number(&format!("{which}.x"))?, element.number(&format!("{which}.y"))?))
}

pub(super) fn obstacles(list: Element, ignored: &mut Ignored) -> Result<Discs<ObstacleDraft>> {
    ignored.check(list, &[&["obstacle", "defaultparameters", "number"]])?;
    let mut size = None;
    if let Some(defaults) = list.child("defaultparameters")? {
        ignored.check(defaults, &[&["size"]])?;
        size = defaults.optional_number("size")?;
    }
    let mut obstacles = Discs::new(&list.source().name, Vec::new());
    (obstacles.in_cells, obstacles.defaults.radius) = (true, Some(Agent::DEFAULT_RADIUS));
    for obstacle in list.children("obstacle") {
        ignored.check(obstacle, &[&["section", "size"]])?;
        // The size given for obstacles is their own, and no option for the agents replaces it.
        let radius = obstacle.optional_number("size")?.or(size);
        obstacles.list.push(ObstacleDraft {
            radius,
            ..ObstacleDraft::new(Some(obstacle.line()), sections(obstacle, "obstacle", ignored)?)
        });
    }
    Ok(obstacles)
}

/// The path of the `<section>`s inside `parent`, from time 0. `disc` is what a message calls its owner.
pub(super) fn sections(parent: Element, disc: &str, ignored: &mut Ignored) -> Result<Path> {
    let mut waypoints = Vec::new();
    for section in parent.children("section") {
        ignored.check(section, &[&ENDS, &["duration"]])?;
        let (start, duration) = (point(section, "start")?, section.number("duration")?);
        if waypoints.is_empty() {
            waypoints.push(Waypoint::new(start, 0.0));
        }
        let last = waypoints[waypoints.len() - 1];
        if last.point() != start {
            let cause = format!(
                "the {disc} jumps: this section starts at {start}, but the last ended at {}",
                last.point()
            );
            return Err(section.error(cause));
        }
        if duration < 0.0 {
            return Err(section.error(format!("time runs backwards: the duration is {duration}")));
        }
        waypoints.push(Waypoint::new(point(section, "goal")?, last.t + duration));
    }
    Ok(Path::new(waypoints))
}
