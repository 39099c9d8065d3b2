//! Sites for a fleet: robots, parking places and stations on a given map.

use std::collections::{BTreeMap, HashMap};

use itertools::Itertools;
use rand::SeedableRng;
use rand::seq::SliceRandom;
use rand_chacha::ChaCha8Rng;

use super::Error;
use super::region::{self, Vacancies};
use crate::common::{counted, setters};
use crate::site::Problem;
use crate::{Agent, Instance, Map, Place, Point, limits};

/// What a site holds. Start from [`SiteOptions::default`], then set fields or chain their methods.
///
/// Lengths are in the units of the map's file, which are metres on a ROS map.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct SiteOptions {
    /// The number of robots, 10 by default. Each starts on a parking place.
    pub robots: usize,
    /// The number of places in the group `pickups`, 40 by default.
    pub pickups: usize,
    /// The number of places in the group `drops`, 6 by default.
    pub drops: usize,
    /// The radius of every robot, 0.3 by default.
    pub radius: f64,
    /// Their margin, 0.1 by default.
    pub margin: f64,
    /// Their speed, 1 by default.
    pub speed: f64,
    /// Their acceleration, which is infinite by default.
    pub acceleration: f64,
    /// Their turn speed in radians a second, which is infinite by default.
    pub turn_speed: f64,
    /// The source of all random choices.
    pub seed: u64,
}

impl Default for SiteOptions {
    fn default() -> Self {
        Self {
            robots: 10,
            pickups: 40,
            drops: 6,
            radius: 0.3,
            margin: 0.1,
            speed: Agent::DEFAULT_SPEED,
            acceleration: f64::INFINITY,
            turn_speed: f64::INFINITY,
            seed: 0,
        }
    }
}

impl SiteOptions {
    setters! { robots: usize, pickups: usize, drops: usize, seed: u64 }
    setters! { radius: f64, margin: f64, speed: f64, acceleration: f64, turn_speed: f64 }

    fn check(&self) -> Result<(), String> {
        let counts = [("robots", self.robots), ("pickups", self.pickups), ("drops", self.drops)];
        if let Some((what, count)) =
            counts.into_iter().find(|(_, count)| !(1..=limits::AGENTS).contains(count))
        {
            return Err(format!("a site has from 1 to {} {what}, not {count}", limits::AGENTS));
        }
        let sizes = [("radius", self.radius), ("margin", self.margin), ("speed", self.speed)];
        if let Some((what, value)) = sizes.into_iter().find(|&(_, value)| !(value > 0.0 && value.is_finite()))
        {
            return Err(format!("the {what} must be a finite number above 0, not {value}"));
        }
        let rates = [("acceleration", self.acceleration), ("turn speed", self.turn_speed)];
        match rates.into_iter().find(|&(_, value)| value.is_nan() || value <= 0.0) {
            Some((what, value)) => Err(format!("the {what} must be above 0, not {value}")),
            None => Ok(()),
        }
    }
}

/// A site on the map of `floor`, with its units and names. The same map and options give the same site.
///
/// The group `drops` and the parking places lie along the rim of the map, with room to pass between them if the map
/// allows. The group `pickups` lies beside the walls within, as it would at shelves. A robot can get from each of these
/// places to every other.
///
/// # Errors
/// If an option is out of range, or the map has no room for so many places.
pub fn site(floor: &Problem, options: &SiteOptions) -> Result<Problem, Error> {
    options.check().map_err(Error::Options)?;
    let (map, unit) = (floor.instance.map(), floor.frame.map_or(1.0, |frame| frame.cell_size()));
    let robot = |start| {
        Agent::without_goal(start)
            .radius(options.radius / unit)
            .margin(options.margin / unit)
            .speed(options.speed / unit)
            .acceleration(options.acceleration / unit)
            .turn_speed(options.turn_speed)
    };
    let radius = (options.radius + options.margin) / unit;
    let mut places = region::largest(map, radius);
    places.shuffle(&mut ChaCha8Rng::seed_from_u64(options.seed));
    let no_room = || {
        let [robots, pickups, drops] =
            [(options.robots, "robot"), (options.pickups, "pickup"), (options.drops, "drop")]
                .map(|(count, noun)| counted(count, noun));
        Error::NoRoom(format!(
            "the map has no room for {robots}, {pickups} and {drops} at this radius and margin"
        ))
    };

    let depth = depth_within(map, &places);
    let from_rim = places.iter().copied().sorted_by(|&a, &b| depth(a).total_cmp(&depth(b))).collect_vec();
    let wanted = options.drops + options.robots;
    let spaced = |spacing: f64| {
        let mut vacancies = Vacancies::new(map, &[], spacing * radius);
        let rim = from_rim
            .iter()
            .copied()
            .filter(|&place| vacancies.take_if_vacant(place))
            .take(wanted)
            .collect_vec();
        (rim.len() == wanted).then_some(rim)
    };
    let mut drops = [2.0, 1.0].into_iter().find_map(spaced).ok_or_else(no_room)?;
    let mut vacancies = Vacancies::new(map, &[], radius);
    drops.iter().for_each(|&place| vacancies.take(place));
    let parking = drops.split_off(options.drops);

    places.sort_by_cached_key(|&place| (depth(place) < 1.0, !is_beside_wall(map, place, radius)));
    let pickups = places
        .into_iter()
        .filter(|&place| vacancies.take_if_vacant(place))
        .take(options.pickups)
        .collect_vec();
    if pickups.len() < options.pickups {
        return Err(no_room());
    }
    let instance = Instance::new(map.clone(), parking.iter().copied().map(robot).collect(), Vec::new());
    let mut site = floor.with_instance(instance.map_err(|error| Error::Options(error.cause))?);
    site.parking = parking;
    site.groups = BTreeMap::from([("pickups".to_owned(), pickups), ("drops".to_owned(), drops)]);
    Ok(site)
}

/// How far a place is from the sides of the rectangle around all `places`.
fn depth_within<'a>(map: &'a Map, places: &[Place]) -> impl Fn(Place) -> f64 + use<'a> {
    let span = |axis: fn(Point) -> f64| {
        places
            .iter()
            .filter_map(|&place| map.position(place))
            .map(axis)
            .minmax()
            .into_option()
            .unwrap_or_default()
    };
    let ((left, right), (top, bottom)) = (span(|point| point.x), span(|point| point.y));
    move |place| {
        let Point { x, y } = map.position(place).unwrap_or_default();
        (x - left).min(right - x).min(y - top).min(bottom - y)
    }
}

fn is_beside_wall(map: &Map, place: Place, radius: f64) -> bool {
    let (Some(grid), Place::Cell([x, y])) = (map.as_grid(), place) else { return false };
    [[x + 1, y], [x - 1, y], [x, y + 1], [x, y - 1]].into_iter().any(|[x, y]| !grid.fits(x, y, radius))
}

/// The site with this many robots. It keeps its first ones. Further robots are like those, in turn, and start on the
/// free parking places and then anywhere but at a station. So each fleet is the beginning of every larger one.
pub(crate) fn with_robots(site: &Problem, count: usize) -> Result<Problem, Error> {
    let (map, own) = (site.instance.map(), site.instance.agents());
    let mut agents = own.iter().take(count).cloned().collect_vec();
    let mut resized = site.clone();
    resized.exact_starts.truncate(count);
    if count > own.len() {
        let radius = own.iter().map(Agent::planned_radius).fold(0.0, f64::max);
        let mut places = region::largest(map, radius);
        let mut vacancies = Vacancies::new(map, &[], radius);
        own.iter().for_each(|agent| vacancies.take(agent.start));
        site.exact_starts.iter().for_each(|&start| vacancies.take_point(start));
        places.shuffle(&mut ChaCha8Rng::seed_from_u64(0));
        let stations = site.groups.values().flatten().map(|&place| (place, usize::MAX));
        let parking = site.parking.iter().enumerate().map(|(rank, &place)| (place, rank));
        let ranks: HashMap<Place, usize> = stations.chain(parking).collect();
        places.sort_by_key(|place| ranks.get(place).copied().unwrap_or(usize::MAX - 1));
        let starts = places.into_iter().filter(|&place| vacancies.take_if_vacant(place));
        for (start, model) in starts.zip(own.iter().cycle()).take(count - own.len()) {
            let mut agent = model.clone();
            (agent.name, agent.start, agent.goal, agent.enters) = (None, start, start, false);
            agents.push(agent);
            resized.exact_starts.extend(map.position(start).filter(|_| !site.exact_starts.is_empty()));
        }
    }
    if agents.len() < count {
        return Err(Error::NoRoom(format!("the site has room for only {}", counted(agents.len(), "robot"))));
    }
    let instance = Instance::new(map.clone(), agents, site.instance.obstacles().to_vec());
    resized.instance = instance.map_err(|error| Error::NoRoom(error.cause))?;
    Ok(resized)
}
