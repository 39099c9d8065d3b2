//! Makes a trial as small as it can while the trial still shows a class of finding.
//!
//! The search is greedy. Each step proposes simpler trials, and the first that still fails is taken, until no step has
//! one. Every proposal has fewer parts or rounder numbers, so this ends.

use anyangle_mapf_solvers::{Grid, Map, Moves, Objective, Obstacle, Path, Place, Point, Roadmap, Waypoint};

use crate::case::Case;
use crate::finding::{Class, Finding};
use crate::keys::{KEYS, with_places};
use crate::run::Subject;
use crate::trial::{Probe, Trial};

/// The steps that simplify a case, those that gain most first.
const CASE_STEPS: [fn(&Case) -> Vec<Case>; 6] =
    [fewer_discs, simpler_agents, smaller_grids, smaller_roadmaps, simpler_obstacles, default_rules];

/// The finding of the shrunk trial, or `None` if the trial does not show the class to begin with.
pub fn shrink(subject: Subject, trial: Trial, class: &Class) -> Option<Finding> {
    let find =
        |trial: &Trial| trial.examine(subject).findings.into_iter().find(|found| found.class == *class);
    let (mut finding, mut trial) = (find(&trial)?, trial);
    loop {
        let before = trial.clone();
        for step in 0..=CASE_STEPS.len() {
            // After a success the step goes on where it was, since the proposals before have just failed.
            let mut tried = 0;
            while let Some((index, simpler, found)) =
                (proposals(&trial, step).into_iter().enumerate().skip(tried))
                    .find_map(|(index, simpler)| find(&simpler).map(|found| (index, simpler, found)))
            {
                (tried, trial, finding) = (index, simpler, found);
            }
        }
        if trial == before {
            return Some(finding);
        }
    }
}

/// The first step simplifies the probes, and the others the case.
fn proposals(trial: &Trial, step: usize) -> Vec<Trial> {
    let mut trials: Vec<Trial> = match step.checked_sub(1) {
        None => (omissions(&trial.probes).chain(replacements(&trial.probes, simpler_probes)))
            .map(|probes| Trial { probes, ..trial.clone() })
            .collect(),
        Some(step) => {
            CASE_STEPS[step](&trial.case).into_iter().map(|case| Trial { case, ..trial.clone() }).collect()
        }
    };
    trials.retain(|simpler| simpler != trial);
    trials
}

fn simpler_probes(probe: &Probe) -> Vec<Probe> {
    let plainer = [
        Probe { cuts: Vec::new(), ..probe.clone() },
        Probe { compares_threads: false, ..probe.clone() },
        Probe { feeds_back: false, ..probe.clone() },
    ];
    let settings = probe.setting.simpler().into_iter().map(|setting| Probe { setting, ..probe.clone() });
    plainer.into_iter().chain(settings).collect()
}

fn fewer_discs(case: &Case) -> Vec<Case> {
    let (map, agents, obstacles) = (case.instance.map(), case.instance.agents(), case.instance.obstacles());
    let fewer_agents = omissions(agents).map(|agents| (agents, obstacles.to_vec()));
    let fewer_obstacles = omissions(obstacles).map(|obstacles| (agents.to_vec(), obstacles));
    let parts = fewer_agents.chain(fewer_obstacles).filter(|(agents, _)| !agents.is_empty());
    parts.filter_map(|(agents, obstacles)| case.with(map.clone(), agents, obstacles)).collect()
}

fn simpler_agents(case: &Case) -> Vec<Case> {
    let (map, obstacles) = (case.instance.map(), case.instance.obstacles());
    replacements(case.instance.agents(), |agent| KEYS.iter().flat_map(|key| (key.simpler)(agent)).collect())
        .filter_map(|agents| case.with(map.clone(), agents, obstacles.to_vec()))
        .collect()
}

fn simpler_obstacles(case: &Case) -> Vec<Case> {
    let rounder_waypoints = |&at: &Waypoint| {
        let places = rounder_points(&at.point()).into_iter().map(|point| Waypoint::new(point, at.t));
        places.chain(rounder(at.t).into_iter().map(|t| Waypoint { t, ..at })).collect()
    };
    let simpler = |old: &Obstacle| {
        let with = |radius, path| Obstacle::new(radius, path).enters(old.enters).leaves(old.leaves);
        let waypoints = old.path.waypoints();
        let paths = omissions(waypoints).chain(replacements(waypoints, rounder_waypoints));
        ([old.clone().enters(false), old.clone().leaves(false)].into_iter())
            .chain(paths.map(|waypoints| with(old.radius, Path::new(waypoints))))
            .chain(rounder(old.radius).into_iter().map(|radius| with(radius, old.path.clone())))
            .collect()
    };
    replacements(case.instance.obstacles(), simpler)
        .filter_map(|obstacles| {
            case.with(case.instance.map().clone(), case.instance.agents().to_vec(), obstacles)
        })
        .collect()
}

/// The case without one column, one row or one wall.
fn smaller_grids(case: &Case) -> Vec<Case> {
    let Some(grid) = case.instance.map().as_grid() else { return Vec::new() };
    let size = [grid.width(), grid.height()];
    let lines = (0..2).flat_map(|axis| (0..size[axis] as i64).map(move |line| (axis, line)));
    let cells = (0..size[1]).flat_map(|y| (0..size[0]).map(move |x| [x, y]));
    let without_wall = |wall: [usize; 2]| {
        let is_blocked = |x, y| [x, y] != wall && grid.is_blocked(x as i64, y as i64);
        on_map(case, Grid::from_fn(size[0], size[1], is_blocked).ok()?.into(), Some, |point| point)
    };
    let walls = cells.filter(|&[x, y]| grid.is_blocked(x as i64, y as i64));
    lines
        .filter_map(|(axis, line)| without_line(case, grid, axis, line))
        .chain(walls.filter_map(without_wall))
        .collect()
}

/// The case without a column (`axis` 0) or a row (`axis` 1). What lies beyond it moves up by one cell.
fn without_line(case: &Case, grid: &Grid, axis: usize, line: i64) -> Option<Case> {
    let mut size = [grid.width(), grid.height()];
    size[axis] -= 1;
    let is_blocked = |x, y| {
        let mut cell = [x as i64, y as i64];
        cell[axis] += i64::from(cell[axis] >= line);
        grid.is_blocked(cell[0], cell[1])
    };
    let move_place = |place| {
        let Place::Cell(mut cell) = place else { return None };
        cell[axis] -= i64::from(cell[axis] > line);
        Some(Place::Cell(cell))
    };
    let move_point = |point: Point| {
        let mut point = [point.x, point.y];
        point[axis] -= f64::from(point[axis] > line as f64);
        Point::from(point)
    };
    on_map(case, Grid::from_fn(size[0], size[1], is_blocked).ok()?.into(), move_place, move_point)
}

/// An edge with its speed limit and its clearance.
#[derive(Clone, Copy)]
struct Edge {
    ends: [usize; 2],
    limits: [Option<f64>; 2],
}

/// The case without one vertex, one edge or the limits of one, with edges that go both ways, or with a vertex at a
/// rounder position.
fn smaller_roadmaps(case: &Case) -> Vec<Case> {
    let Some(roadmap) = case.instance.map().as_roadmap() else { return Vec::new() };
    let (vertices, is_directed) = (roadmap.vertices(), roadmap.is_directed());
    let limits = |k: usize| [roadmap.speed_limits(), roadmap.clearances()].map(|list| *list.get(k)?);
    let edges: Vec<_> =
        roadmap.edges().iter().enumerate().map(|(k, &ends)| Edge { ends, limits: limits(k) }).collect();
    let without_vertex = |(gone, vertices): (usize, Vec<Point>)| {
        let renumber = |vertex: usize| (vertex != gone).then(|| vertex - usize::from(vertex > gone));
        let renumbered =
            |edge: &Edge| Some(Edge { ends: [renumber(edge.ends[0])?, renumber(edge.ends[1])?], ..*edge });
        let edges: Vec<_> = edges.iter().filter_map(renumbered).collect();
        let move_place = |place| match place {
            Place::Vertex(vertex) => renumber(vertex).map(Place::Vertex),
            _ => None,
        };
        on_map(case, build(vertices, &edges, is_directed)?, move_place, |point| point)
    };
    let other_edges =
        omissions(&edges).chain(replacements(&edges, |edge| vec![Edge { limits: [None; 2], ..*edge }]));
    let others = (other_edges.map(|edges| build(vertices.to_vec(), &edges, is_directed)))
        .chain([build(vertices.to_vec(), &edges, false)])
        .chain(replacements(vertices, rounder_points).map(|points| build(points, &edges, is_directed)))
        .filter_map(|map| on_map(case, map?, Some, |point| point));
    omissions(vertices).enumerate().filter_map(without_vertex).chain(others).collect()
}

fn build(vertices: Vec<Point>, edges: &[Edge], is_directed: bool) -> Option<Map> {
    let [speed_limits, clearances] = [0, 1].map(|kind| edges.iter().map(|edge| edge.limits[kind]).collect());
    let roadmap = Roadmap::new(vertices, edges.iter().map(|edge| edge.ends).collect(), is_directed).ok()?;
    Some(roadmap.with_speed_limits(speed_limits).ok()?.with_clearances(clearances).ok()?.into())
}

fn default_rules(case: &Case) -> Vec<Case> {
    vec![Case { moves: Moves::Any, ..case.clone() }, Case { objective: Objective::default(), ..case.clone() }]
}

/// The case on another map, to which its agents' places and its obstacles' waypoints are moved.
fn on_map(
    case: &Case,
    map: Map,
    move_place: impl Fn(Place) -> Option<Place>,
    move_point: impl Fn(Point) -> Point,
) -> Option<Case> {
    let agents = case.instance.agents().iter().map(|agent| with_places(agent, &move_place));
    let mut obstacles = case.instance.obstacles().to_vec();
    for Obstacle { path, .. } in &mut obstacles {
        *path = Path::new(path.waypoints().iter().map(|at| Waypoint::new(move_point(at.point()), at.t)));
    }
    case.with(map, agents.collect::<Option<_>>()?, obstacles)
}

/// The list without each of its items in turn.
pub fn omissions<T: Clone>(items: &[T]) -> impl Iterator<Item = Vec<T>> {
    (0..items.len()).map(|index| [&items[..index], &items[index + 1..]].concat())
}

/// The list with one item replaced by one of its `simpler` forms, in every way.
fn replacements<T: Clone>(items: &[T], simpler: impl Fn(&T) -> Vec<T>) -> impl Iterator<Item = Vec<T>> {
    items.iter().enumerate().flat_map(move |(index, item)| {
        simpler(item).into_iter().map(move |item| [&items[..index], &[item], &items[index + 1..]].concat())
    })
}

/// The number with fewer decimals, the fewest first.
pub fn rounder(value: f64) -> Vec<f64> {
    let rounded = [1.0, 10.0, 100.0, 1e4].into_iter().map(|scale| (value * scale).round() / scale + 0.0);
    rounded.take_while(|&rounded| rounded != value).collect()
}

fn rounder_points(&Point { x, y }: &Point) -> Vec<Point> {
    let in_x = rounder(x).into_iter().map(|x| Point::new(x, y));
    in_x.chain(rounder(y).into_iter().map(|y| Point::new(x, y))).collect()
}
