//! A site as a fleet needs it: checked, and with its robots and places by the names and in the units of its files.

use std::collections::HashMap;

use itertools::Itertools;
use xxhash_rust::xxh3::Xxh3;

use super::error::{Code, Error};
use super::options::Options;
use super::request::{PlaceKey, Pose, RobotKey};
use crate::common::{counted, quote};
use crate::dispatch::{MARGIN_IN_TOLERANCES, TOLERANCE};
use crate::lifelong::{self, Impossible, RoutePoint, Settings, Spot};
use crate::site::{Problem, tidy};
use crate::{Agent, Moves, Place, Point};

/// A margin is at least this share of the radius.
const MARGIN_IN_RADII: f64 = 1e-3;

#[derive(Debug)]
pub(super) struct Site {
    pub problem: Problem,
    /// The length of a cell in the site's units.
    pub unit: f64,
    /// How far a report may be from the truth, in cells.
    pub tolerance: f64,
    /// The robot of each name, or `None` for a name that several share.
    robots: HashMap<String, Option<usize>>,
    /// The different planned radii, the largest first.
    radii: Vec<f64>,
}

impl Site {
    pub(super) fn new(problem: &Problem, options: &Options) -> Result<Self, Error> {
        check_options(problem, options).map_err(Error::Site)?;
        let unit = problem.frame.map_or(1.0, |frame| frame.cell_size());
        let agents = problem.instance.agents();
        let mut robots = HashMap::new();
        for (k, name) in agents.iter().enumerate().filter_map(|(k, agent)| Some((k, agent.name.clone()?))) {
            robots.entry(name).and_modify(|shared| *shared = None).or_insert(Some(k));
        }
        let radii =
            agents.iter().map(Agent::planned_radius).sorted_by(|a, b| b.total_cmp(a)).dedup().collect();
        let tolerance = options.tolerance.max(TOLERANCE) / unit;
        let site = Self { problem: problem.clone(), unit, tolerance, robots, radii };
        site.check_robots().and_then(|()| site.check_parking()).map_err(Error::Site)?;
        Ok(site)
    }

    pub(super) fn agents(&self) -> &[Agent] {
        self.problem.instance.agents()
    }

    pub(super) fn settings(&self, options: &Options) -> Settings {
        let Options { whole_edges, lookahead, patience, low, moves, seed, .. } = *options;
        let think = options.think_for(self.agents().len());
        let (tolerance, parking) = (self.tolerance, self.problem.parking.clone());
        Settings { think, whole_edges, tolerance, lookahead, patience, low, moves, seed, parking }
    }

    fn check_robots(&self) -> Result<(), String> {
        if self.agents().is_empty() {
            return Err(
                "the site has no robots; list them under \"agents\", each with its \"start\"".to_owned()
            );
        }
        for (k, agent) in self.agents().iter().enumerate() {
            let least = (MARGIN_IN_TOLERANCES * self.tolerance).max(MARGIN_IN_RADII * agent.radius);
            if agent.margin == 0.0 {
                return Err(format!(
                    "{} has no margin. In a fleet every robot needs one: set \"margin\" in the site, for example to a \
                     quarter of the radius",
                    self.label(k)
                ));
            } else if agent.margin < least * (1.0 - 1e-9) {
                return Err(format!(
                    "{} has a margin of {}, but needs {} or more: five times the tolerance, and a thousandth of its \
                     radius",
                    self.label(k),
                    tidy(agent.margin * self.unit),
                    tidy(least * self.unit)
                ));
            }
        }
        Ok(())
    }

    fn check_parking(&self) -> Result<(), String> {
        let stray =
            self.problem.parking.iter().find(|&&place| self.problem.instance.map().position(place).is_none());
        stray.map_or(Ok(()), |place| Err(format!("the parking place {place} is not on the map")))
    }

    /// Where each robot starts. No two may be nearer to each other than routes can be.
    pub(super) fn starts(&self) -> Result<Vec<RoutePoint>, Error> {
        let start = |(k, agent): (usize, &Agent)| {
            let on_place = self.on_place(agent.start).expect("instances are checked");
            match self.problem.exact_starts.get(k).filter(|&&at| at != on_place.at) {
                Some(&at) => {
                    self.at_position(k, at).map_err(|cause| format!("{} starts {cause}", self.label(k)))
                }
                None => Ok(on_place),
            }
        };
        let starts: Vec<_> =
            self.agents().iter().enumerate().map(start).try_collect().map_err(Error::Site)?;
        let reach = |k: usize| self.agents()[k].radius + self.agents()[k].margin / 2.0 + 2.0 * self.tolerance;
        let order =
            (0..starts.len()).sorted_by(|&a, &b| starts[a].at.x.total_cmp(&starts[b].at.x)).collect_vec();
        for (rank, &a) in order.iter().enumerate() {
            let near = order[rank + 1..]
                .iter()
                .take_while(|&&b| starts[b].at.x < starts[a].at.x + 2.0 * self.radii[0]);
            if let Some(&b) =
                near.into_iter().find(|&&b| starts[a].at.distance(starts[b].at) < reach(a) + reach(b))
            {
                let (first, second) = (self.label(a.min(b)), self.label(a.max(b)));
                return Err(Error::Site(format!("{first} and {second} start too near each other")));
            }
        }
        Ok(starts)
    }

    /// What the site has that a fleet makes no use of, each as a sentence.
    pub(super) fn warnings(&self) -> Vec<String> {
        let has_task = |agent: &Agent| {
            agent.fixed_goal().is_some() || !agent.listed_goals().is_empty() || !agent.stops.is_empty()
        };
        let tasks = self.agents().iter().any(has_task);
        let obstacles = self.problem.instance.obstacles().len();
        let on_obstacles = || {
            let obstacles = counted(obstacles, "moving obstacle");
            format!(
                "the site has {obstacles}, which a fleet does not heed: the robots must avoid them by themselves"
            )
        };
        let on_tasks =
            || "the agents' goals and stops are ignored, since a fleet works through orders".to_owned();
        tasks.then(on_tasks).into_iter().chain((obstacles > 0).then(on_obstacles)).collect()
    }

    /// A number that stands for all on which the safety of a route depends: the map, and the robots' sizes.
    pub(super) fn fingerprint(&self) -> u64 {
        let (map, mut hash) = (self.problem.instance.map(), Xxh3::new());
        for row in map.as_grid().iter().flat_map(|grid| grid.rows()) {
            hash.update(row.as_bytes());
            hash.update(b"\n");
        }
        let mut add = |numbers: &[f64]| numbers.iter().for_each(|number| hash.update(&number.to_le_bytes()));
        if let Some(roadmap) = map.as_roadmap() {
            roadmap.vertices().iter().for_each(|point| add(&[point.x, point.y]));
            roadmap.edges().iter().for_each(|edge| add(&edge.map(|end| end as f64)));
            add(&[f64::from(roadmap.is_directed())]);
        }
        self.problem.frame.inspect(|frame| add(&frame.origin()));
        add(&[self.unit]);
        self.agents().iter().for_each(|agent| add(&[agent.radius, agent.margin]));
        hash.digest()
    }

    /// How messages refer to a robot: `robot 3`, or `robot 3 ("cart")`.
    pub(super) fn label(&self, robot: usize) -> String {
        let name = self.agents()[robot].name.as_ref().map(|name| format!(" ({})", quote(name)));
        format!("robot {robot}{}", name.unwrap_or_default())
    }

    pub(super) fn robot(&self, key: &RobotKey) -> Result<usize, Error> {
        let index = match key {
            RobotKey::Index(index) => Some(*index),
            RobotKey::Name(name) => match self.robots.get(name) {
                Some(None) => {
                    return Err(
                        Code::UnknownRobot.because(format!("several robots are named {}", quote(name)))
                    );
                }
                Some(&index) => index,
                None => name.parse().ok(),
            },
        };
        index.filter(|&index| index < self.agents().len()).ok_or_else(|| {
            let robots = counted(self.agents().len(), "robot");
            Code::UnknownRobot.because(format!("{key} is unknown: the site has {robots}, numbered from 0"))
        })
    }

    /// The cell that holds a position, or a vertex. The error completes a sentence about the place.
    pub(super) fn place(&self, key: &PlaceKey) -> Result<Place, String> {
        let map = self.problem.instance.map();
        let place = match (key, map.as_grid()) {
            (PlaceKey::Position(at), Some(_)) => {
                let cell = self.to_cells(*at);
                Place::Cell([cell.x.round() as i64, cell.y.round() as i64])
            }
            (PlaceKey::Position(_), None) => {
                return Err("must be a vertex on a roadmap, not a position".to_owned());
            }
            (_, Some(_)) => return Err("must be a position [x, y] on a grid, not a vertex".to_owned()),
            (PlaceKey::Vertex(index), None) => Place::Vertex(*index),
            (PlaceKey::Name(name), None) => Place::Vertex(self.problem.names.resolve(name)?),
        };
        match (map.position(place), key) {
            (_, PlaceKey::Position(at)) if !at.x.is_finite() || !at.y.is_finite() => {
                Err("is not finite".to_owned())
            }
            (Some(_), _) => Ok(place),
            (None, PlaceKey::Position(at)) => Err(format!("at {at} is outside the map")),
            (None, _) => Err(format!("is {place}, which the map does not have")),
        }
    }

    /// The place of a stop. Between the centres of cells, it is the nearest one on which the largest robot fits that fits
    /// on any of the four around it.
    pub(super) fn place_of_stop(&self, key: &PlaceKey, owner: Option<usize>) -> Result<Place, String> {
        let place = self.place(key)?;
        let (PlaceKey::Position(at), Some(grid)) = (key, self.problem.instance.map().as_grid()) else {
            return Ok(place);
        };
        let at = self.to_cells(*at);
        let around = [at.x.floor(), at.x.ceil()].into_iter().cartesian_product([at.y.floor(), at.y.ceil()]);
        let around =
            around.map(|(x, y)| Point::new(x, y)).sorted_by(|a, b| a.distance(at).total_cmp(&b.distance(at)));
        let cells = around.map(|centre| [centre.x as i64, centre.y as i64]).collect_vec();
        let radii =
            owner.map_or_else(|| self.radii.clone(), |robot| vec![self.agents()[robot].planned_radius()]);
        let fitting =
            radii.into_iter().find_map(|radius| cells.iter().find(|&&[x, y]| grid.fits(x, y, radius)));
        Ok(fitting.map_or(place, |&cell| Place::Cell(cell)))
    }

    /// The beginning of the route of a robot that joins, and the way in which it faces there.
    pub(super) fn pose(&self, robot: usize, pose: &Pose) -> Result<(RoutePoint, Option<f64>), Error> {
        let refused = |cause| Code::BadPlace.because(format!("{} would join {cause}", self.label(robot)));
        let point = match &pose.at {
            PlaceKey::Position(at) => self.at_position(robot, self.to_cells(*at)).map_err(refused)?,
            key => {
                let place = self.place(key).map_err(|cause| refused(format!("at a place that {cause}")))?;
                self.on_place(place).expect("the place is on the map")
            }
        };
        let in_cells = |heading| self.problem.frame.map_or(heading, |frame| frame.heading_to_cells(heading));
        Ok((point, pose.heading.map(in_cells).or(self.agents()[robot].start_heading)))
    }

    fn on_place(&self, place: Place) -> Option<RoutePoint> {
        let map = self.problem.instance.map();
        let at = map.position(place)?;
        let vertex = match place {
            Place::Vertex(vertex) => vertex,
            _ => at.y as usize * map.as_grid()?.width() + at.x as usize,
        };
        Some(RoutePoint { at, spot: Spot::Vertex(vertex as u32), distance: 0.0, stop: None, face: None })
    }

    /// The beginning of a robot's route at any position. The error completes a sentence on where the robot is.
    fn at_position(&self, robot: usize, at: Point) -> Result<RoutePoint, String> {
        let (map, radius) = (self.problem.instance.map(), self.agents()[robot].planned_radius());
        let spot = lifelong::locate(map, at, radius).filter(|_| at.x.is_finite() && at.y.is_finite());
        spot.map(|spot| RoutePoint { at, spot, distance: 0.0, stop: None, face: None }).ok_or_else(|| {
            let (at, radius) = (Point::from(self.to_file(at)), tidy(radius * self.unit));
            match map.as_grid() {
                Some(_) => {
                    format!("at {at}, which is nearer to a wall than its radius and margin of {radius}")
                }
                None => format!(
                    "at {at}, which is further from every edge than its radius and margin of {radius}"
                ),
            }
        })
    }

    pub(super) fn to_cells(&self, at: Point) -> Point {
        self.problem.frame.map_or(at, |frame| frame.to_cells(at))
    }

    pub(super) fn to_file(&self, at: Point) -> [f64; 2] {
        let at = self.problem.frame.map_or(at, |frame| frame.to_metres(at));
        [at.x, at.y]
    }

    /// The reason for which an order with these stops is dropped.
    pub(super) fn explain(&self, cause: Impossible, stops: &[Place], robot: Option<usize>) -> String {
        let (Impossible::NoRoom(stop) | Impossible::NoWay(stop)) = cause;
        let place = match self.problem.place_name(stops[stop]) {
            Some(name) => quote(name),
            None => self.problem.position_in_file(stops[stop]).unwrap_or_default().to_string(),
        };
        match (cause, robot.map(|robot| self.label(robot))) {
            (Impossible::NoRoom(_), Some(robot)) => {
                format!("impossible: {robot} does not fit at stop {stop}, {place}")
            }
            (Impossible::NoRoom(_), None) => format!("impossible: no robot fits at stop {stop}, {place}"),
            (_, Some(robot)) => format!("impossible: {robot} has no way to stop {stop}, {place}"),
            (_, None) => format!("impossible: no robot has a way to stop {stop}, {place}"),
        }
    }
}

fn check_options(problem: &Problem, options: &Options) -> Result<(), String> {
    let within = |name: &str, value: f64, least: f64, most: f64| match (least..=most).contains(&value) {
        true => Ok(()),
        false => Err(format!("{name} must be from {least} to {most}, not {value}")),
    };
    within("the time to think", options.think.unwrap_or_default(), 0.0, 100.0)?;
    within("the tolerance", options.tolerance, 0.0, crate::limits::COORDINATE)?;
    within("the lookahead", options.lookahead.unwrap_or(1.0), 0.01, 600.0)?;
    within("the patience", options.patience, 0.1, super::limits::WAIT)?;
    match problem.instance.map().as_grid() {
        Some(_) if options.whole_edges => Err("whole edges need a roadmap, but the map is a grid".to_owned()),
        None if options.moves != Moves::Any => {
            Err("moves are for grids, but the map is a roadmap".to_owned())
        }
        _ => Ok(()),
    }
}
